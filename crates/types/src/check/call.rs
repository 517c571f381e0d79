//! Calls and conversions.

use gyre_syntax::Pos;
use gyre_syntax::ast::ExprId;

use super::{Operand, Unit};
use crate::constant::Unfit;
use crate::{Basic, Constant, Mode, Signature, Type, TypeId};

impl Unit<'_> {
    pub(super) fn call(
        &mut self,
        expr: ExprId,
        func: ExprId,
        args: &[ExprId],
        is_spread: bool,
    ) -> Option<Operand> {
        let callee = match self.operand(func) {
            Some(x) if x.mode == Mode::Type => match self.instantiated(x) {
                Some(x) => return self.conversion_call(expr, x.ty, args, is_spread),
                None => None,
            },
            Some(Operand { mode: Mode::Builtin(builtin), .. }) => {
                let result = self.builtin_call(expr, builtin, args, is_spread)?;
                self.effects += usize::from(result.value.is_none());
                return Some(result);
            }
            x => x.and_then(|x| self.single_value(x)),
        };
        self.effects += 1;
        let Some((signature, mut callee)) = callee.and_then(|x| Some((self.callable(&x)?, x))) else {
            self.use_all(args.iter().copied());
            return None;
        };
        let is_generic = callee.generic.is_some();
        let passed = self.arguments(expr, &mut callee, &signature, args, is_spread);
        // A mistake in the arguments leaves the results known, unless they had to be inferred from them.
        let signature = match is_generic {
            true if passed.is_none() && callee.generic.is_some() => return None,
            true => self.cx.signature(callee.ty)?,
            false => signature,
        };
        let mode = if signature.results.is_empty() { Mode::Void } else { Mode::Value };
        Some(Operand::new(expr, mode, self.cx.results_type(&signature.results)))
    }

    fn callable(&mut self, x: &Operand) -> Option<std::sync::Arc<Signature>> {
        match self.cx.common_underlying(x.ty).map(|common| &self.cx[common]) {
            Ok(Type::Func(signature)) => Some(signature.clone()),
            Ok(_) => fail!(self, x, "invalid operation: cannot call {}: {} is not a function", x, x.ty),
            Err(why) => fail!(self, x, "invalid operation: cannot call {}: {}", x, why),
        }
    }

    fn arguments(
        &mut self,
        call: ExprId,
        callee: &mut Operand,
        signature: &Signature,
        exprs: &[ExprId],
        is_spread: bool,
    ) -> Option<()> {
        let mut args = self.values(exprs)?;
        let func = callee.expr;
        if is_spread {
            if !signature.is_variadic {
                return fail!(self, call, "cannot use ... in call to non-variadic {}", func);
            } else if args.len() > exprs.len() {
                return fail!(self, call, "cannot use ... with {}-valued {}", args.len(), exprs[0]);
            }
        }
        let mut params = self.parameter_types(signature, args.len(), is_spread);
        if args.len() != params.len() {
            let counts = self.have_and_want(&args, &signature.params, signature.is_variadic);
            return match args.get(params.len()) {
                Some(extra) => fail!(self, extra, "too many arguments in call to {}{}", func, counts),
                None => fail!(
                    self,
                    args.last().map_or(call, |last| last.expr),
                    "not enough arguments in call to {}{}",
                    func,
                    counts
                ),
            };
        }
        if callee.generic.is_some() || args.iter().any(|arg| arg.generic.is_some()) {
            if callee.generic.is_some() {
                self.require_version(18, func, "implicit function instantiation");
            }
            self.infer_call(call, callee, &mut args, is_spread)?;
            let instantiated = self.callable(callee)?;
            params = self.parameter_types(&instantiated, args.len(), is_spread);
        }
        for (arg, param) in args.iter_mut().zip(params) {
            self.assign_in(arg, param, &|unit| message!(unit, "argument to {}", func));
        }
        Some(())
    }

    /// The position of the bracket that ends an expression.
    pub(super) fn closing(&self, expr: ExprId) -> Pos {
        Pos(self.tree[expr].span.end.0 - 1)
    }

    /// The parameter for each of `count` arguments, where the variadic one stands for all that are left.
    pub(super) fn parameter_types(
        &self,
        signature: &Signature,
        count: usize,
        is_spread: bool,
    ) -> Vec<TypeId> {
        let mut params = signature.params.clone();
        if signature.is_variadic
            && !is_spread
            && let Some(&Type::Slice(elem)) = params.pop().map(|last| &self.cx[last])
        {
            params.resize(count.max(params.len()), elem);
        }
        params
    }

    fn conversion_call(
        &mut self,
        expr: ExprId,
        ty: TypeId,
        args: &[ExprId],
        is_spread: bool,
    ) -> Option<Operand> {
        let &[arg] = args else {
            self.use_all(args.iter().copied());
            return match args.last() {
                Some(last) => fail!(self, last, "too many arguments in conversion to {}", ty),
                None => fail!(self, expr, "missing argument in conversion to {}", ty),
            };
        };
        let mut x = self.assignable_expr(arg)?;
        if self.cx.is_invalid(ty) {
            return None;
        } else if is_spread {
            return fail!(self, x, "invalid use of ... in conversion to {}", ty);
        } else if self.cx.interface(ty).is_some_and(|interface| !interface.is_basic()) {
            return fail!(
                self,
                expr,
                "cannot use interface {} in conversion (contains specific type constraints or is comparable)",
                ty
            );
        } else if x.generic.is_some() {
            self.infer_function(&mut x, Some(ty))?;
        }
        match (&x.value, self.cx.basic(ty).filter(|basic| basic.has_constants())) {
            (Some(value), Some(basic)) => match self.convert_constant(value, x.ty, basic) {
                Ok(value) => Some(Operand::constant(expr, ty, value)),
                Err(Unfit::Overflows) if self.cx.all_basic(x.ty, Basic::is_integer) && basic.is_integer() => {
                    fail!(self, x, "constant {} overflows {}", value, ty)
                }
                Err(_) => fail!(self, x, "cannot convert {} to type {}", x, ty),
            },
            _ => self.convert_value(x, ty).map(|()| Operand::value(expr, ty)),
        }
    }

    fn convert_constant(&mut self, value: &Constant, from: TypeId, to: Basic) -> Result<Constant, Unfit> {
        if to.is_string() && self.cx.all_basic(from, Basic::is_integer) {
            let code = value.as_i64().and_then(|code| u32::try_from(code).ok());
            let rune = code.and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER);
            return Ok(rune.to_string().as_bytes().into());
        }
        value.represent(to)
    }

    /// A conversion whose result is not constant.
    fn convert_value(&mut self, mut x: Operand, ty: TypeId) -> Option<()> {
        let original = x.clone();
        let is_possible = match &original.value {
            Some(value) if self.cx.is_param(ty) => {
                let targets = self.cx.specific_types(ty);
                let converts = |unit: &mut Self, to| match unit.cx.basic(to) {
                    Some(basic) => unit.convert_constant(value, original.ty, basic).is_ok(),
                    None => unit.cx.is_convertible(original.ty.default_type(), to),
                };
                let all_convert = !targets.is_empty() && targets.into_iter().all(|to| converts(self, to));
                if all_convert && self.convert_untyped(&mut x, ty).is_err() {
                    self.give_default_type(&mut x, "conversion")?;
                }
                all_convert
            }
            _ => match self.convert_untyped(&mut x, ty) {
                Ok(settled) => settled.map(|()| self.cx.is_convertible(x.ty, ty))?,
                Err(_) if x.is_nil() => false,
                // A shift takes its type from the conversion, whatever that is.
                Err(_)
                    if x.value.is_none()
                        && x.ty.is_untyped_number()
                        && self.cx.all_basic(ty, Basic::is_string) =>
                {
                    return self.settle(x.expr, ty);
                }
                Err(_) => {
                    self.give_default_type(&mut x, "conversion").map(|()| self.cx.is_convertible(x.ty, ty))?
                }
            },
        };
        if !is_possible {
            let why = if x.ty.is_untyped() { String::new() } else { self.cx.why_not_assignable(x.ty, ty) };
            return fail!(self, x, "cannot convert {} to type {}{}", original, ty, why);
        }
        if self.version < 20 && matches!(self.cx.shape(x.ty), Type::Slice(_)) {
            match self.cx.shape(ty) {
                Type::Array { .. } => self.require_version(20, x.expr, "conversion of slice to array"),
                Type::Pointer(_) => self.require_version(17, x.expr, "conversion of slice to array pointer"),
                _ => {}
            }
        }
        Some(())
    }
}
