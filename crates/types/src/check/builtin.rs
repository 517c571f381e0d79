//! Calls of the predeclared functions.

use gyre_syntax::ast::{BinaryOp, ChanDir, ExprId};

use super::{Operand, Unit};
use crate::deferred::Requirement;
use crate::{Basic, Builtin, Constant, Mode, Type, TypeId};

impl Builtin {
    /// The least and greatest number of arguments.
    fn arity(self) -> (usize, usize) {
        match self {
            Builtin::Print | Builtin::Println => (0, usize::MAX),
            Builtin::Append | Builtin::Make | Builtin::Max | Builtin::Min => (1, usize::MAX),
            Builtin::Recover => (0, 0),
            Builtin::Complex
            | Builtin::Copy
            | Builtin::Delete
            | Builtin::Add
            | Builtin::Slice
            | Builtin::String => (2, 2),
            _ => (1, 1),
        }
    }

    /// `N`, where it came with Go 1.`N`.
    fn since(self) -> u32 {
        match self {
            Builtin::Add | Builtin::Slice => 17,
            Builtin::SliceData | Builtin::String | Builtin::StringData => 20,
            Builtin::Clear | Builtin::Max | Builtin::Min => 21,
            _ => 0,
        }
    }

    /// Whether a call may stand as a statement.
    pub(super) fn is_statement(self) -> bool {
        use Builtin::{Clear, Close, Copy, Delete, Panic, Print, Println, Recover};
        matches!(self, Clear | Close | Copy | Delete | Panic | Print | Println | Recover)
    }
}

impl Unit<'_> {
    pub(super) fn builtin_call(
        &mut self,
        call: ExprId,
        builtin: Builtin,
        exprs: &[ExprId],
        is_spread: bool,
    ) -> Option<Operand> {
        if self.version < builtin.since() {
            let prefix = if builtin.is_unsafe() { "unsafe." } else { "built-in " };
            self.require_version(builtin.since(), call, &format!("{prefix}{}", builtin.name()));
        }
        if is_spread && builtin != Builtin::Append {
            self.use_all(exprs.iter().copied());
            return fail!(
                self,
                call,
                "invalid operation: invalid use of ... with built-in {}",
                builtin.name()
            );
        }
        if let Builtin::Make | Builtin::New | Builtin::Offsetof = builtin {
            if self.check_arity(call, builtin, exprs.len()).is_none() {
                self.use_all(exprs.iter().copied());
                return None;
            }
            return match builtin {
                Builtin::Make => self.make(call, exprs[0], &exprs[1..]),
                Builtin::New => self.allocation(call, exprs[0]),
                _ => self.offset_of(call, exprs[0]),
            };
        }
        let effects = self.effects;
        let mut args = self.values(exprs)?;
        self.check_arity(call, builtin, args.len())?;
        if !matches!(builtin, Builtin::Append | Builtin::Delete) {
            args = args.into_iter().map(|x| self.instantiated(x)).collect::<Option<_>>()?;
        }
        let done = |()| Operand::new(call, Mode::Void, TypeId::VOID);
        match (builtin, &mut args[..]) {
            (Builtin::Append, [slice, rest @ ..]) => self.append(call, slice, rest, is_spread),
            (Builtin::Len | Builtin::Cap, [x]) => self.length(call, builtin, x, self.effects == effects),
            (Builtin::Clear, [x]) => self.clear(x).map(done),
            (Builtin::Close, [x]) => self.close(x).map(done),
            (Builtin::Complex, [re, im]) => self.complex(call, re, im),
            (Builtin::Copy, [to, from]) => self.copy(to, from).map(|()| Operand::value(call, TypeId::INT)),
            (Builtin::Delete, [map, key]) => self.delete(map, key).map(done),
            (Builtin::Real | Builtin::Imag, [x]) => self.complex_part(call, builtin, x),
            (Builtin::Max | Builtin::Min, _) => self.extreme(call, builtin, &mut args),
            (Builtin::Panic, [x]) => self.assign(x, TypeId::ANY, "argument to panic").map(done),
            (Builtin::Print | Builtin::Println, args) => {
                for x in args {
                    self.print_argument(builtin, x);
                }
                Some(done(()))
            }
            (Builtin::Recover, _) => Some(Operand::value(call, TypeId::ANY)),
            (_, args) => {
                let result = self.unsafe_call(call, builtin, args)?;
                // The operand of a constant Sizeof is not evaluated.
                self.effects = if result.value.is_some() { effects } else { self.effects };
                Some(result)
            }
        }
    }

    fn check_arity(&mut self, call: ExprId, builtin: Builtin, count: usize) -> Option<()> {
        let (least, most) = builtin.arity();
        if (least..=most).contains(&count) {
            return Some(());
        }
        let amount = if count < least { "not enough" } else { "too many" };
        fail!(
            self,
            call,
            "invalid operation: {} arguments for {} (expected {}, found {})",
            amount,
            call,
            least,
            count
        )
    }

    fn print_argument(&mut self, builtin: Builtin, x: &mut Operand) -> Option<()> {
        self.give_default_type(x, &format!("argument to built-in {}", builtin.name()))?;
        match self.cx.shape(x.ty) {
            Type::Struct(_) | Type::Array { .. } => {
                fail!(self, x, "illegal types for operand: {}\n\t{}", builtin.name(), x.ty)
            }
            _ => Some(()),
        }
    }

    /// The element type that all the specific types of `x` have, being slices.
    fn slice_element(&mut self, x: &Operand, builtin: &str) -> Option<TypeId> {
        match self.cx.common_shape(x.ty) {
            Some(Type::Slice(elem)) => Some(elem),
            _ if x.is_nil() => {
                fail!(self, x, "invalid {}: argument must be a slice; have untyped nil", builtin)
            }
            _ => fail!(self, x, "invalid {}: argument must be a slice; have {}", builtin, x),
        }
    }

    fn append(
        &mut self,
        call: ExprId,
        slice: &Operand,
        rest: &mut [Operand],
        is_spread: bool,
    ) -> Option<Operand> {
        let elem = self.slice_element(slice, "append")?;
        match rest {
            _ if !is_spread => {
                for x in rest {
                    self.assign(x, elem, "argument to append");
                }
            }
            [] => error!(self, self.closing(call), "not enough arguments in call to append"),
            [_, extra, ..] => error!(self, extra, "too many arguments in call to append"),
            [more] if more.expr == slice.expr => {
                error!(self, more, "cannot use ... with 2-valued {}", more.expr)
            }
            [more] if elem == TypeId::UINT8 && self.cx.is_byte_sequence(more.ty) => {
                self.give_default_type(more, "argument to append")?
            }
            [more] => {
                let ty = self.cx.intern(Type::Slice(elem));
                self.assign(more, ty, "argument to append");
            }
        }
        Some(Operand::value(call, slice.ty))
    }

    fn copy(&mut self, to: &Operand, from: &mut Operand) -> Option<()> {
        let elem = self.slice_element(to, "copy")?;
        let source =
            if self.cx.is_byte_sequence(from.ty) { TypeId::UINT8 } else { self.slice_element(from, "copy")? };
        if elem != source {
            return fail!(
                self,
                to,
                "invalid copy: arguments {} and {} have different element types {} and {}",
                to,
                from,
                elem,
                source
            );
        }
        self.give_default_type(from, "argument to copy")
    }

    fn length(&mut self, call: ExprId, builtin: Builtin, x: &Operand, is_pure: bool) -> Option<Operand> {
        let is_len = builtin == Builtin::Len;
        let is_measurable = self.cx.all_types(x.ty, |cx, ty| match cx.shape_through_array_pointer(ty) {
            Type::Array { .. } | Type::Slice(_) | Type::Chan { .. } => true,
            Type::Map { .. } => is_len,
            Type::Basic(basic) => is_len && basic.is_string() || basic == Basic::Invalid,
            _ => false,
        });
        if !is_measurable {
            return fail!(self, x, "invalid argument: {} for built-in {}", x, builtin.name());
        }
        let known = match self.cx.shape_through_array_pointer(x.ty) {
            Type::Array { len, .. } if is_pure => Some(len as i64),
            Type::Basic(Basic::Invalid) => return None,
            _ => x.value.as_ref().and_then(Constant::as_bytes).map(|bytes| bytes.len() as i64),
        };
        Some(known.map_or(Operand::value(call, TypeId::INT), |len| {
            Operand::constant(call, TypeId::INT, len.into())
        }))
    }

    fn clear(&mut self, x: &Operand) -> Option<()> {
        match self.cx.all_types(x.ty, |cx, ty| matches!(cx.shape(ty), Type::Map { .. } | Type::Slice(_))) {
            true => Some(()),
            false => fail!(
                self,
                x,
                "invalid argument: cannot clear {}: argument must be (or constrained by) map or slice",
                x
            ),
        }
    }

    fn close(&mut self, x: &Operand) -> Option<()> {
        if !self.cx.all_types(x.ty, |cx, ty| matches!(cx.shape(ty), Type::Chan { .. })) {
            fail!(self, x, "invalid operation: cannot close non-channel {}", x)
        } else if !self
            .cx
            .all_types(x.ty, |cx, ty| !matches!(cx.shape(ty), Type::Chan { dir: ChanDir::Recv, .. }))
        {
            fail!(self, x, "invalid operation: cannot close receive-only channel {}", x)
        } else {
            Some(())
        }
    }

    fn delete(&mut self, map: &Operand, key: &mut Operand) -> Option<()> {
        let types = self.cx.specific_types(map.ty);
        let key_of = |ty| if let Type::Map { key, .. } = self.cx.shape(ty) { Some(key) } else { None };
        let keys: Option<Vec<_>> = types.into_iter().map(key_of).collect();
        match keys.as_deref() {
            Some([first, rest @ ..]) if rest.iter().all(|other| other == first) => {
                self.assign(key, *first, "argument to delete")
            }
            Some([_, ..]) => {
                fail!(self, map, "invalid argument: maps of {} must have identical key types", map)
            }
            _ => fail!(self, map, "invalid argument: {} is not a map", map),
        }
    }

    fn complex(&mut self, call: ExprId, re: &mut Operand, im: &mut Operand) -> Option<Operand> {
        let both_untyped = re.ty.is_untyped() && im.ty.is_untyped();
        if both_untyped && re.value.is_some() && im.value.is_some() {
            for x in [&mut *re, &mut *im] {
                if let Some(real) = x.value.as_ref().and_then(Constant::to_real) {
                    (x.ty, x.value) = (TypeId::UNTYPED_FLOAT, Some(real.into()));
                }
            }
        } else {
            let ty = [re.ty, im.ty].into_iter().find(|ty| !ty.is_untyped()).unwrap_or(TypeId::FLOAT64);
            self.convert_untyped_or_report(re, ty)?;
            self.convert_untyped_or_report(im, ty)?;
        }
        let ty = match self.cx.basic(re.ty) {
            _ if re.ty != im.ty => {
                return fail!(
                    self,
                    re,
                    "invalid operation: {} (mismatched types {} and {})",
                    call,
                    re.ty,
                    im.ty
                );
            }
            Some(Basic::Float32) => TypeId::COMPLEX64,
            Some(Basic::Float64) => TypeId::COMPLEX128,
            Some(Basic::UntypedFloat) => TypeId::UNTYPED_COMPLEX,
            _ => {
                return fail!(
                    self,
                    re,
                    "invalid argument: arguments have type {}, expected floating-point",
                    re.ty
                );
            }
        };
        let (Some(re), Some(im)) = (&re.value, &im.value) else { return Some(Operand::value(call, ty)) };
        Some(Operand::constant(call, ty, Constant::complex(re.to_real()?, im.to_real()?)))
    }

    fn complex_part(&mut self, call: ExprId, builtin: Builtin, x: &mut Operand) -> Option<Operand> {
        if x.ty.is_untyped_number() {
            let ty = if x.value.is_some() { TypeId::UNTYPED_COMPLEX } else { TypeId::COMPLEX128 };
            self.convert_untyped_or_report(x, ty)?;
        }
        let ty = match self.cx.basic(x.ty) {
            Some(Basic::Complex64) => TypeId::FLOAT32,
            Some(Basic::Complex128) => TypeId::FLOAT64,
            Some(Basic::UntypedComplex) => TypeId::UNTYPED_FLOAT,
            _ => {
                return fail!(self, x, "invalid argument: argument has type {}, expected complex type", x.ty);
            }
        };
        let Some((re, im)) = x.value.as_ref().and_then(Constant::parts) else {
            return Some(Operand::value(call, ty));
        };
        Some(Operand::constant(call, ty, if builtin == Builtin::Real { re } else { im }.into()))
    }

    /// `min` and `max`.
    fn extreme(&mut self, call: ExprId, builtin: Builtin, args: &mut [Operand]) -> Option<Operand> {
        let mut ty = args[0].ty;
        for x in args.iter() {
            if !self.cx.all_basic(x.ty, Basic::is_ordered) {
                return fail!(self, x, "invalid argument: {} cannot be ordered", x);
            }
            let common = match (ty.is_untyped(), x.ty.is_untyped()) {
                (true, true) => super::untyped::wider(ty, x.ty),
                (true, false) => Some(x.ty),
                (false, is_untyped) => (is_untyped || ty == x.ty).then_some(ty),
            };
            let Some(common) = common else {
                return fail!(
                    self,
                    x,
                    "invalid argument: mismatched types {} (previous argument) and {} (type of {})",
                    ty,
                    x.ty,
                    x.expr
                );
            };
            ty = common;
        }
        let is_constant = args.iter().all(|x| x.value.is_some());
        let ty = if is_constant { ty } else { ty.default_type() };
        args.iter_mut().try_for_each(|x| self.convert_untyped_or_report(x, ty))?;
        if !is_constant {
            return Some(Operand::value(call, ty));
        }
        let op = if builtin == Builtin::Min { BinaryOp::Lt } else { BinaryOp::Gt };
        let values = args.iter().filter_map(|x| x.value.as_ref());
        let best =
            values.reduce(|best, next| if next.compare(op, best) == Some(true) { next } else { best })?;
        Some(Operand::constant(call, ty, best.clone()))
    }

    fn make(&mut self, call: ExprId, type_expr: ExprId, sizes: &[ExprId]) -> Option<Operand> {
        let ty = self.value_type(type_expr);
        let values: Vec<_> = sizes.iter().map(|&size| self.index_value(size, None).flatten()).collect();
        let least = match self.cx.common_underlying(ty).map(|common| &self.cx[common]) {
            Ok(Type::Basic(Basic::Invalid)) => return None,
            Ok(Type::Slice(_)) => 2,
            Ok(Type::Map { .. } | Type::Chan { .. }) => 1,
            Ok(_) => {
                return fail!(
                    self,
                    type_expr,
                    "invalid argument: cannot make {}: type must be slice, map, or channel",
                    type_expr
                );
            }
            Err(why) => {
                return fail!(self, type_expr, "invalid argument: cannot make {}: {}", type_expr, why);
            }
        };
        let count = sizes.len() + 1;
        if count < least || count > least + 1 {
            return fail!(
                self,
                call,
                "invalid operation: {} expects {} or {} arguments; found {}",
                call,
                least,
                least + 1,
                count
            );
        }
        if let [Some(len), Some(cap)] = values[..]
            && len > cap
        {
            error!(self, sizes[0], "invalid argument: length and capacity swapped");
        }
        Some(Operand::value(call, ty))
    }

    /// `new(T)`, or `new(value)`.
    fn allocation(&mut self, call: ExprId, arg: ExprId) -> Option<Operand> {
        let mut x = self.operand(arg).and_then(|x| self.instantiated(x))?;
        if x.mode == Mode::Type {
            self.require(x.ty, Requirement::ValueType, arg);
        } else {
            x = self.single_value(x)?;
            self.require_version(26, call, &message!(self, "new({})", arg));
            self.give_default_type(&mut x, "argument to new")?;
        }
        Some(Operand::value(call, self.cx.pointer_to(x.ty)))
    }
}
