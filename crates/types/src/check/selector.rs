//! Selectors: qualified identifiers, fields, method values and method expressions.

use gyre_syntax::ast::{ExprId, Ident};

use super::generic::Generic;
use super::{Operand, Unit};
use crate::query::Miss;
use crate::{Member, Mode, ObjectKind, PackageId, Selection, Target, Type, TypeId};

impl Unit<'_> {
    pub(super) fn selector(&mut self, expr: ExprId, base: ExprId, field: Ident) -> Option<Operand> {
        if let Some(object) = self.tree.ident(base).and_then(|ident| self.find(ident.name))
            && let ObjectKind::Package(package) = self.cx[object].kind
        {
            self.info.entry_mut(base).object = Some(object);
            return self.qualified(expr, package, field);
        }
        let x = self.operand(base)?;
        let x = match x.mode {
            Mode::Builtin(_) => return fail!(self, base, "invalid use of {} in selector expression", x),
            Mode::Type => self.instantiated(x)?,
            _ => self.single_value(x).and_then(|x| self.instantiated(x))?,
        };
        let selection = match self.cx.select(x.ty, Member::new(field.name, self.package)) {
            Ok(selection) => selection,
            Err(Miss::Unknowable) => return None,
            Err(Miss::Ambiguous) => return fail!(self, field, "ambiguous selector {}", expr),
            Err(Miss::Absent) => return self.report_absent(expr, x.ty, field),
        };
        let result = match (selection.target, x.mode) {
            (Target::Field, Mode::Type) => {
                return fail!(
                    self,
                    expr,
                    "operand for field selector {} must be value of type {}",
                    field,
                    x.ty
                );
            }
            (Target::Field, mode) if mode == Mode::Variable || selection.is_indirect => {
                Operand::new(expr, Mode::Variable, selection.ty)
            }
            (Target::Field, _) => Operand::value(expr, selection.ty),
            (_, Mode::Type) if selection.needs_address() => {
                return fail!(
                    self,
                    field,
                    "invalid method expression {} (needs pointer receiver (*{}).{})",
                    expr,
                    x.ty,
                    field
                );
            }
            (_, mode) if mode != Mode::Variable && selection.needs_address() => {
                return fail!(self, field, "cannot call pointer method {} on {}", field, x.ty);
            }
            (_, mode) => self.method(expr, &selection, (mode == Mode::Type).then_some(x.ty)),
        };
        self.info.selections.insert(expr, selection);
        Some(result)
    }

    /// A method value, or a method expression on the type `receiver`.
    fn method(&mut self, expr: ExprId, selection: &Selection, receiver: Option<TypeId>) -> Operand {
        let ty = receiver.map_or(selection.ty, |receiver| self.with_receiver_param(receiver, selection.ty));
        let mut x = Operand::value(expr, ty);
        if let Target::Method { func, base, .. } = selection.target {
            self.references.push(func);
            if self.cx.is_generic_method(selection)
                && let Type::Named { args, .. } = &self.cx[base]
            {
                let args = args.iter().copied().take(self.cx[func].inherited_params).collect();
                x.generic = Some(Box::new(Generic { object: func, args, written: Vec::new(), receiver }));
            }
        }
        x
    }

    fn qualified(&mut self, expr: ExprId, package: PackageId, field: Ident) -> Option<Operand> {
        let found = self.cx.find_in_package(package, field.name);
        match found {
            // The import failed, which has been reported.
            _ if package == PackageId::UNIVERSE => None,
            Some(object) if field.name.is_exported() => {
                self.info.entry_mut(field.id).object = Some(object);
                self.named_operand(expr, field, object)
            }
            Some(_) => {
                fail!(self, field, "name {} not exported by package {}", field, self.cx[package].header.name)
            }
            None if self.cx[package].has_errors => None,
            None => {
                self.report_unknown(field, message!(self, "undefined: {}", expr), |unit| {
                    unit.cx[package].scope.keys().copied().filter(|name| name.is_exported()).collect()
                });
                None
            }
        }
    }

    fn report_absent(&mut self, expr: ExprId, ty: TypeId, field: Ident) -> Option<Operand> {
        let near = self.cx.member_ignoring_case(ty, Member::new(field.name, self.package));
        let kind =
            if near.as_ref().is_some_and(|near| near.target == Target::Field) { "field" } else { "method" };
        let why = match (self.cx.pointer_to_abstract(ty), near.map(|near| near.member)) {
            (Some(why), _) => why,
            (_, Some(near)) if near.name == field.name => {
                message!(self, "cannot refer to unexported {} {}", kind, field)
            }
            (_, Some(near)) => {
                let access = if near == Member::new(near.name, self.package) { "" } else { "unexported " };
                message!(
                    self,
                    "type {} has no field or method {}, but does have {}{} {}",
                    ty,
                    field,
                    access,
                    kind,
                    near.name
                )
            }
            _ => message!(self, "type {} has no field or method {}", ty, field),
        };
        self.report_unknown(field, message!(self, "{} undefined ({})", expr, why), |unit| {
            unit.visible_members(ty)
        });
        None
    }

    pub(super) fn visible_members(&mut self, ty: TypeId) -> Vec<gyre_syntax::Name> {
        let members = self.cx.members(ty).into_iter();
        members
            .filter(|member| *member == Member::new(member.name, self.package))
            .map(|member| member.name)
            .collect()
    }
}
