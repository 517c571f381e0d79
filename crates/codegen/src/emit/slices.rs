//! Indexing and slicing, and the built-in functions on slices.

use gyre_bytecode::{Address, Bound, Cond, Kind, MAX_SMALL_SIZE, Op, Operand, Reg, Scalar};
use gyre_syntax::ast::{ExprId, ExprKind};
use gyre_types::{Builtin, Mode, TypeId};

use super::Emitter;
use super::compare::Branch;
use super::memory::{Place, Region};
use super::value::{Classify, Input, Value, Values, is_among};
use crate::Ty;

/// An `append` with more arguments than this gathers them into a slice first.
const MAX_INLINE_APPEND: usize = 64;

impl Emitter<'_> {
    /// Evaluates an index or a size, which may be a constant of any numeric type.
    pub(super) fn index_operand(&mut self, input: impl Into<Input>) -> Operand {
        let input = input.into();
        match self.constant(input) {
            Some(constant) => Operand::Const(constant.as_bits().unwrap_or_default()),
            None => self.operand(input),
        }
    }

    /// Whether an index could be too large to report as a signed number.
    fn may_be_huge(&self, index: ExprId) -> bool {
        self.ty(index).scalar() == Scalar::U64 && !self.is_non_negative(index)
    }

    /// The place of an element of an array, a slice or a string.
    pub(super) fn index(&mut self, expr: ExprId, base: ExprId, index: ExprId) -> Place {
        let (items, region) = match self.ty(base).kind {
            Kind::Slice | Kind::String => (self.value(base).reg, Region::ELEMENT),
            _ => {
                let array = self.array_place(expr, base);
                let (elem, known) =
                    (array.ty.element(), self.constant(index).and_then(|constant| constant.as_bits()));
                if let Some(known) = known.map(|known| known as usize).filter(|&known| known < array.ty.len) {
                    return array.part(elem, known * elem.size, 0, array.region.elements());
                }
                let items = self.local(base).and_then(|(_, variable)| variable.items);
                (items.unwrap_or_else(|| self.array_items(array)), array.region.elements())
            }
        };
        let position = self.index_operand(index);
        let position = self.in_register(position);
        self.at_expr(expr);
        if self.may_be_huge(index) {
            self.code.check_bound(Bound::Index, true, position, items + 1);
        }
        Place::element(items, position, self.ty(expr), region)
    }

    /// The place of the array that `base` is or points to, as an operand of `expr`.
    pub(super) fn array_place(&mut self, expr: ExprId, base: ExprId) -> Place {
        let place = self.base_place(base);
        self.at_expr(expr);
        if place.ty.kind == Kind::Pointer { self.dereference(place) } else { place }
    }

    /// New registers that hold an array's address and its length.
    pub(super) fn array_items(&mut self, array: Place) -> Reg {
        let items = self.code.alloc(2);
        self.address_into(items, array);
        self.code.constant(items + 1, array.ty.len as u64);
        items
    }

    pub(super) fn slice(&mut self, expr: ExprId, base: ExprId, bounds: [Option<ExprId>; 3], dst: Reg) {
        let (ty, is_slice) = (self.ty(expr), self.ty(base).kind == Kind::Slice);
        let (pointer, len, cap): (Reg, Operand, Operand) = if is_slice || ty.kind == Kind::String {
            let whole = match self.view(base) {
                Some(whole) => whole,
                None if self.overwritten == Some(dst) => self.value(base).reg,
                None => {
                    self.compute(base, dst);
                    dst
                }
            };
            (whole, (whole + 1).into(), (whole + if is_slice { 2 } else { 1 }).into())
        } else {
            let array = self.array_place(expr, base);
            let len = Operand::Const(array.ty.len as u64);
            (self.pointer_to(array), len, len)
        };
        let [low, high, max] = bounds.map(|bound| {
            let operand = match self.index_operand(bound?) {
                Operand::Reg(reg) if is_among(reg, dst, ty.slot_count()) => {
                    self.push_slots(&slots![reg]).into()
                }
                operand => operand,
            };
            Some((operand, self.may_be_huge(bound?)))
        });
        self.at_expr(expr);
        let (end, capacity) = (high.map_or(len, |(high, _)| high), max.map_or(cap, |(max, _)| max));
        let checks = match (max, is_slice) {
            (Some(_), true) => [Bound::MaxCap, Bound::High3, Bound::Low3],
            (Some(_), false) => [Bound::MaxLen, Bound::High3, Bound::Low3],
            (None, true) => [Bound::MaxCap, Bound::HighCap, Bound::Low],
            (None, false) => [Bound::MaxLen, Bound::HighLen, Bound::Low],
        };
        for (check, (bound, limit)) in checks.into_iter().zip([(max, cap), (high, capacity), (low, end)]) {
            match (bound, limit) {
                (None | Some((Operand::Const(0), _)), _) => {}
                (Some((Operand::Const(value), _)), Operand::Const(limit)) if value <= limit => {}
                (Some((value, is_unsigned)), _) => self.code.check_bound(check, is_unsigned, value, limit),
            }
        }
        let start = low.map_or(Operand::Const(0), |(low, _)| low);
        let pointer = if is_among(pointer, dst + 1, 2) { self.push_slots(&slots![pointer]) } else { pointer };
        // Go does not advance the pointer of a result that has no capacity. Only `unsafe` can tell.
        let start_in_memory = match start {
            Operand::Const(0) => start,
            _ if self.unit.imports_unsafe && !self.unit.is_bundled => {
                self.unless_at_end(start, if ty.kind == Kind::String { end } else { capacity })
            }
            _ => start,
        };
        self.code.pointer_add(dst, pointer, start_in_memory, ty.elem.map_or(1, |elem| elem.size));
        for (slot, limit) in (1..ty.slot_count()).zip([end, capacity]) {
            match (limit, start) {
                (_, Operand::Const(0)) => self.code.assign(dst + slot, limit),
                (Operand::Const(limit), Operand::Const(start)) => {
                    self.code.constant(dst + slot, limit.wrapping_sub(start))
                }
                _ => self.code.binary(Op::Sub, dst + slot, limit, start),
            }
        }
    }

    /// `index`, or zero if it is `end`.
    fn unless_at_end(&mut self, index: Operand, end: Operand) -> Operand {
        let result = self.code.alloc(1);
        self.code.compare(Cond::Ne, Scalar::I64, result, index, end);
        self.code.binary(Op::Mul, result, result, index);
        result.into()
    }

    pub(super) fn make_slice(&mut self, expr: ExprId, sizes: &[Input], dst: Reg) {
        let elem = self.ty(expr).element();
        let len = self.index_operand(sizes[0]);
        let cap = sizes.get(1).map_or(len, |&cap| self.index_operand(cap));
        let is_small = |cap: u64| (cap as usize).saturating_mul(elem.size) <= MAX_SMALL_SIZE;
        self.at_expr(expr);
        self.staged(dst, 3, |this, slice| {
            match (len, cap) {
                (Operand::Const(len), Operand::Const(cap)) if len <= cap && is_small(cap) => {
                    this.allocate(slice, this.array_type(cap as usize, elem));
                }
                (Operand::Reg(length), Operand::Const(capacity)) if is_small(capacity) => {
                    let fits = this.code.label();
                    this.code.branch(true, Cond::Le, Scalar::U64, length, cap, fits);
                    // This panics.
                    this.runtime("makeSlice", slots![elem, len, cap]);
                    this.code.bind(fits);
                    this.allocate(slice, this.array_type(capacity as usize, elem));
                }
                _ => {
                    let pointer = this.runtime("makeSlice", slots![elem, len, cap]);
                    this.code.moves(slice, pointer, 1);
                }
            }
            this.fill(slice + 1, &[len, cap]);
        });
    }

    /// `[]byte("text")`, as an array that the optimiser may keep in the frame. As in Go, it has no spare capacity.
    pub(super) fn constant_bytes(&mut self, text: ExprId, length: usize, elem: Ty, dst: Reg) {
        let (text, size) = (self.value(text).reg, Operand::Const(length as u64));
        self.staged(dst, 3, |this, slice| {
            this.allocate(slice, this.array_type(length, elem));
            let access = this.access(elem, Region::ELEMENT);
            this.code.copy_memory(slice, text, text + 1, access);
            this.fill(slice + 1, &[size, size]);
        });
    }

    pub(super) fn append(&mut self, expr: ExprId, inputs: &[Input], is_spread: bool, dst: Reg) {
        let (ty, elem) = (self.ty(expr), self.ty(expr).element());
        if is_spread {
            return self.append_slice(expr, inputs[0], inputs[1], dst);
        }
        if inputs.len() > MAX_INLINE_APPEND {
            let more = self.code.alloc(3);
            self.gather(elem, &inputs[1..], more);
            return self.append_slice(expr, inputs[0], Value { reg: more, ty }.into(), dst);
        }
        let slice = if self.overwritten == Some(dst) {
            self.coerce(inputs[0], ty).reg
        } else {
            self.coerce_into(inputs[0], ty, dst);
            dst
        };
        let mut values = Values::new();
        for &input in &inputs[1..] {
            // Storing one element may overwrite the memory of the next.
            let value = if inputs.len() > 2 && elem.in_memory() {
                self.own(input, elem)
            } else {
                self.coerce(input, elem)
            };
            let is_overwritten = (0..elem.slot_count()).any(|slot| is_among(value.reg + slot, dst, 3));
            values.push(if is_overwritten { self.duplicate(value) } else { value });
        }
        self.code.moves(dst, slice, 3);
        if values.is_empty() {
            return;
        }
        self.at_expr(expr);
        let count = Operand::Const(values.len() as u64);
        let end = self.reserve(dst, elem, count);
        for (index, value) in values.iter().enumerate() {
            self.store(
                Place::memory(Address::at(end).plus(index * elem.size), elem, Region::ELEMENT),
                value.reg,
            );
        }
        self.code.binary(Op::Add, dst + 1, dst + 1, count);
    }

    /// Makes room in a slice for `count` more elements, and returns a pointer to the first of them.
    fn reserve(&mut self, slice: Reg, elem: Ty, count: Operand) -> Reg {
        let (len, cap, end) = (slice + 1, slice + 2, self.code.alloc(1));
        self.skippable(|this, fits| {
            if count == Operand::Const(1) {
                this.branch(Branch::if_true(fits), Cond::Lt, Scalar::I64, len, cap);
                this.code.mark_cold();
                this.code.binary(Op::Add, end, len, count);
            } else {
                this.code.binary(Op::Add, end, len, count);
                this.branch(Branch::if_true(fits), Cond::Le, Scalar::U64, end, cap);
                this.code.mark_cold();
            }
            let grown = this.runtime("growSlice", slots![elem, slice, len, cap, end]);
            this.code.moves(slice, grown, 1);
            this.code.moves(cap, grown + 1, 1);
            this.code.release(grown);
        });
        self.code.pointer_add(end, slice, len, elem.size);
        end
    }

    /// The `s` and `n` of `append(s, make([]T, n)...)`, which needs no temporary slice.
    pub(super) fn appended_zeroes(&self, expr: ExprId) -> Option<(ExprId, ExprId)> {
        let arguments = |call: ExprId, builtin: Builtin, is_spread: bool| match &self.tree[call].kind {
            ExprKind::Call { func, args, ellipsis, .. }
                if self.info.mode(*func) == Mode::Builtin(builtin) =>
            {
                (args.len() == 2 && ellipsis.is_some() == is_spread).then(|| (args[0], args[1]))
            }
            _ => None,
        };
        let (slice, made) = arguments(expr, Builtin::Append, true)?;
        let (_, len) = arguments(made, Builtin::Make, false)?;
        self.ty(len).is_integer().then_some((slice, len))
    }

    fn append_slice(&mut self, expr: ExprId, slice: Input, more: Input, dst: Reg) {
        let (ty, elem) = (self.ty(expr), self.ty(expr).element());
        let made = self.appended_zeroes(expr).map(|(_, len)| len);
        // The registers are copied, since `dst` may be where they are.
        let (source, count) = (self.code.alloc(1), self.code.alloc(1));
        match made {
            Some(len) => self.compute(len, count),
            None if self.is_nil(more) => self.code.clear(source, 2),
            None => self.scoped(|this| {
                let items = this.borrow_string(more);
                this.code.moves(source, items, 2);
            }),
        }
        self.at_expr(expr);
        if made.is_some() {
            self.skippable(|this, is_valid| {
                this.branch(Branch::if_true(is_valid), Cond::Ge, Scalar::I64, count, Operand::Const(0));
                this.runtime_panic("panicRuntime", slots![this.image.string(b"makeslice: len out of range")]);
            });
        }
        self.coerce_into(slice, ty, dst);
        self.at_expr(expr);
        let end = self.reserve(dst, elem, count.into());
        let (bytes, access) = (self.byte_count(count, elem), self.access(elem, Region::ELEMENT));
        match made {
            Some(_) => self.code.zero_memory(end, bytes, access),
            None => self.code.copy_memory(end, source, bytes, access),
        }
        self.code.binary(Op::Add, dst + 1, dst + 1, count);
    }

    fn byte_count(&mut self, count: Reg, elem: Ty) -> Reg {
        if elem.size == 1 {
            return count;
        }
        let bytes = self.code.alloc(1);
        self.code.binary(Op::Mul, bytes, count, Operand::Const(elem.size as u64));
        bytes
    }

    pub(super) fn copy(&mut self, to: Input, from: Input, dst: Reg) {
        let (to, from, count) = (self.evaluate(to), self.borrow_string(from), self.code.alloc(1));
        let elem = to.ty.elem.unwrap_or_else(|| self.predeclared(TypeId::UINT8));
        self.code.binary(Op::Min, count, to.reg + 1, from + 1);
        let (bytes, access) = (self.byte_count(count, elem), self.access(elem, Region::ELEMENT));
        self.code.copy_memory(to.reg, from, bytes, access);
        self.code.moves(dst, count, 1);
    }

    pub(super) fn clear_slice(&mut self, slice: Value) {
        let elem = slice.ty.element();
        let (bytes, access) = (self.byte_count(slice.reg + 1, elem), self.access(elem, Region::ELEMENT));
        self.code.zero_memory(slice.reg, bytes, access);
    }
}
