//! Range clauses.

use gyre_syntax::ast::{ChanDir, ExprId};

use super::assign::Destination;
use super::{Operand, Unit};
use crate::{Basic, Signature, Type, TypeId};

impl Unit<'_> {
    /// Checks `key, value := range subject`, and declares any variables in the current block.
    pub(super) fn range_clause(&mut self, variables: [Option<ExprId>; 2], is_define: bool, subject: ExprId) {
        let errors = self.cx.error_count;
        let destinations =
            variables.map(|variable| variable.filter(|_| !is_define).map(|expr| self.destination(expr)));
        let types = self.iteration_types(subject, variables, destinations[0]).unwrap_or_default();
        let mut declares = false;
        for (index, variable) in variables.into_iter().enumerate() {
            let (Some(variable), ty) = (variable, types.get(index).copied().unwrap_or(TypeId::INVALID))
            else {
                continue;
            };
            match (destinations[index], self.tree.ident(variable)) {
                (Some(destination), _) => {
                    _ = self.assign_to(destination, &mut Operand::value(variable, ty), "range clause")
                }
                (None, Some(name)) => {
                    declares |= !name.name.is_blank();
                    self.declare_local(name, ty, self.cx.error_count != errors);
                }
                (None, None) => error!(self, variable, "non-name {} on left side of :=", variable),
            }
        }
        if let Some(key) = variables[0].filter(|_| is_define && !declares && self.cx.error_count == errors) {
            error!(self, key, "no new variables on left side of :=");
        }
    }

    /// The types of the values that each iteration gives.
    fn iteration_types(
        &mut self,
        subject: ExprId,
        variables: [Option<ExprId>; 2],
        key: Option<Destination>,
    ) -> Option<Vec<TypeId>> {
        let mut x = self.expr(subject)?;
        let common = match self.cx.common_underlying(x.ty) {
            Ok(common) => common,
            Err(why) => return fail!(self, x, "cannot range over {}: {}", x, why),
        };
        let types = match self.cx.shape_through_array_pointer(common) {
            Type::Basic(Basic::Invalid) => return None,
            Type::Basic(basic) if basic.is_string() => {
                self.give_default_type(&mut x, "range clause")?;
                vec![TypeId::INT, TypeId::INT32]
            }
            Type::Basic(basic) if basic.is_integer() => {
                self.require_version(22, subject, "range over an integer");
                match key {
                    Some(Destination::Typed(ty)) if x.ty.is_untyped() => {
                        self.assign(&mut x, ty, "range clause")?
                    }
                    _ => self.give_default_type(&mut x, "range clause")?,
                }
                if !self.cx.all_basic(x.ty, Basic::is_integer) {
                    return fail!(self, variables[0]?, "cannot use iteration variable of type {}", x.ty);
                }
                vec![x.ty]
            }
            Type::Array { elem, .. } | Type::Slice(elem) => vec![TypeId::INT, elem],
            Type::Map { key, value } => vec![key, value],
            Type::Chan { dir: ChanDir::Send, .. } => {
                return fail!(self, x, "cannot range over {}: receive from send-only channel", x);
            }
            Type::Chan { elem, .. } => vec![elem],
            Type::Func(signature) => {
                self.require_version(23, subject, "range over a function");
                match self.yielded_types(&signature) {
                    Ok(types) => types,
                    Err(why) => {
                        return fail!(
                            self,
                            x,
                            "cannot range over {}: func must be func(yield func(...) bool): {}",
                            x,
                            why
                        );
                    }
                }
            }
            _ => return fail!(self, x, "cannot range over {}", x),
        };
        if let Some(&Some(extra)) = variables.get(types.len()) {
            let allowed =
                if types.is_empty() { "no iteration variables" } else { "only one iteration variable" };
            error!(self, extra, "range over {} permits {}", x, allowed);
        }
        Some(types)
    }

    fn yielded_types(&mut self, iterator: &Signature) -> Result<Vec<TypeId>, &'static str> {
        let &[callback] = &iterator.params[..] else { return Err("wrong argument count") };
        if !iterator.results.is_empty() {
            return Err("unexpected results");
        }
        let Some(Type::Func(callback)) = self.cx.common_shape(callback) else {
            return Err("argument is not func");
        };
        match callback.results[..] {
            _ if callback.params.len() > 2 => Err("yield func has too many parameters"),
            _ if callback.is_variadic => Err("yield func cannot be variadic"),
            [TypeId::BOOL] => Ok(callback.params.clone()),
            [other] if self.cx.underlying(other) == TypeId::BOOL => {
                Err("yield func returns user-defined boolean, not bool")
            }
            _ => Err("yield func does not return bool"),
        }
    }
}
