//! Index and slice expressions.

use gyre_syntax::ast::ExprId;

use super::{Operand, Unit};
use crate::{Basic, Mode, Type, TypeId};

/// What indexing one specific type gives.
#[derive(Clone, Copy)]
struct Indexed {
    /// Only for a map.
    key: Option<TypeId>,
    elem: TypeId,
    mode: Mode,
    len: Option<u64>,
}

impl Unit<'_> {
    /// `base[indices]`: an index expression or an instantiation.
    pub(super) fn index(&mut self, expr: ExprId, base: ExprId, indices: &[ExprId]) -> Option<Operand> {
        let indexed = match self.operand(base) {
            Some(x) if x.generic.is_some() => return self.apply_type_args(expr, x, indices),
            Some(x) if x.mode == Mode::Type => {
                fail!(self, expr, "invalid operation: {} ({} is not a generic type)", expr, x.ty)
            }
            x => x.and_then(|x| self.single_value(x)).and_then(|x| self.indexed(x)),
        };
        let Some(Indexed { key, elem, mode, len }) = indexed else {
            self.use_all(indices.iter().copied());
            return None;
        };
        if let [_, extra @ ..] = indices
            && let Some(&second) = extra.first()
        {
            error!(self, second, "invalid operation: more than one index");
            self.use_all(extra.iter().copied());
        }
        match key {
            Some(key) => {
                _ = self.assignable_expr(indices[0]).and_then(|mut x| self.assign(&mut x, key, "map index"))
            }
            None => _ = self.index_value(indices[0], len),
        }
        Some(Operand::new(expr, mode, elem))
    }

    /// How `x` is indexed, which must be alike for all of its specific types.
    fn indexed(&mut self, x: Operand) -> Option<Indexed> {
        let each: Vec<_> =
            self.cx.specific_types(x.ty).into_iter().map(|ty| self.indexed_as(&x, ty)).collect();
        let merge = |a: Option<Indexed>, b: Option<Indexed>| {
            let (a, b) = a.zip(b).filter(|(a, b)| (a.key, a.elem) == (b.key, b.elem))?;
            let len = a.len.into_iter().chain(b.len).min();
            Some(Indexed { mode: if a.mode == b.mode { a.mode } else { Mode::Value }, len, ..a })
        };
        let Some(indexed) = each.into_iter().reduce(merge).flatten() else {
            return fail!(self, x, "cannot index {}", x);
        };
        self.settle(x.expr, x.ty.default_type())?;
        Some(indexed)
    }

    fn indexed_as(&mut self, x: &Operand, ty: TypeId) -> Option<Indexed> {
        let (key, elem, mode, len) = match self.cx.shape_through_array_pointer(ty) {
            Type::Basic(basic) if basic.is_string() => (None, TypeId::UINT8, Mode::Value, constant_length(x)),
            Type::Array { len, elem } => {
                let is_addressable = x.mode == Mode::Variable || self.cx.pointee(ty).is_some();
                (None, elem, if is_addressable { Mode::Variable } else { Mode::Value }, Some(len))
            }
            Type::Slice(elem) => (None, elem, Mode::Variable, None),
            Type::Map { key, value } => (Some(key), value, Mode::MapIndex, None),
            _ => return None,
        };
        Some(Indexed { key, elem, mode, len })
    }

    /// Checks an index or size, which must be below any `limit`. The inner option is a constant's value.
    pub(super) fn index_value(&mut self, expr: ExprId, limit: Option<u64>) -> Option<Option<u64>> {
        let mut x = self.expr(expr)?;
        self.integer_argument(&mut x, "index")?;
        let Some(value) = &x.value else { return Some(None) };
        if value.is_negative() {
            return fail!(self, x, "invalid argument: index {} must not be negative", x);
        }
        match (value.as_bits()?, limit) {
            (index, Some(limit)) if index >= limit => {
                fail!(self, x, "invalid argument: index {} out of bounds [0:{}]", index, limit)
            }
            (index, _) => Some(Some(index)),
        }
    }

    /// Checks for any integer type. An untyped operand becomes an `int`, and a constant must fit one.
    pub(super) fn integer_argument(&mut self, x: &mut Operand, role: &str) -> Option<()> {
        self.convert_untyped_or_report(x, TypeId::INT)?;
        if !self.cx.all_basic(x.ty, Basic::is_integer) {
            fail!(self, x, "invalid argument: {} {} must be integer", role, x)
        } else if x.value.as_ref().is_some_and(|value| value.as_i64().is_none()) {
            fail!(self, x, "invalid argument: {} {} overflows int", role, x)
        } else {
            Some(())
        }
    }

    pub(super) fn slice(
        &mut self,
        expr: ExprId,
        base: ExprId,
        bounds: [Option<ExprId>; 3],
    ) -> Option<Operand> {
        let Some((ty, len)) = self.expr(base).and_then(|x| self.sliced(&x, bounds[2])) else {
            self.use_all(bounds.into_iter().flatten());
            return None;
        };
        let mut highest = 0;
        for bound in bounds.into_iter().flatten() {
            if let Some(Some(value)) = self.index_value(bound, len.map(|len| len + 1)) {
                if value < highest {
                    error!(self, bound, "invalid slice indices: {} < {}", value, highest);
                }
                highest = highest.max(value);
            }
        }
        Some(Operand::value(expr, ty))
    }

    /// The type that slicing `x` gives, and the length of `x` if it is constant.
    fn sliced(&mut self, x: &Operand, max: Option<ExprId>) -> Option<(TypeId, Option<u64>)> {
        let is_string = |unit: &mut Self, ty| unit.cx.basic(ty).is_some_and(Basic::is_string);
        if self.cx.is_byte_sequence(x.ty)
            && self.cx.specific_types(x.ty).into_iter().any(|ty| is_string(self, ty))
        {
            if let Some(max) = max {
                return fail!(self, max, "invalid operation: 3-index slice of string");
            }
            self.settle(x.expr, x.ty.default_type())?;
            return Some((x.ty.default_type(), constant_length(x)));
        }
        let common = match self.cx.common_underlying(x.ty) {
            Ok(common) => common,
            Err(why) => return fail!(self, x, "cannot slice {}: {}", x, why),
        };
        match self.cx.shape_through_array_pointer(common) {
            Type::Slice(_) => Some((x.ty, None)),
            Type::Array { .. } if x.mode != Mode::Variable && self.cx.pointee(common).is_none() => {
                fail!(self, x, "cannot slice unaddressable value {}", x)
            }
            Type::Array { len, elem } => Some((self.cx.intern(Type::Slice(elem)), Some(len))),
            _ => fail!(self, x, "cannot slice {}", x),
        }
    }
}

fn constant_length(x: &Operand) -> Option<u64> {
    Some(x.value.as_ref()?.as_bytes()?.len() as u64)
}
