//! Assignments of every kind: to variables, by `:=`, and by `return`.

use gyre_syntax::ast::{ChanDir, ExprId, ExprKind, Ident, StmtId, UnaryOp};
use gyre_syntax::{Diagnostic, Name, Pos};
use rustc_hash::FxHashSet;

use super::message::counted;
use super::{Operand, Unit};
use crate::constant::Unfit;
use crate::{Mode, ObjectKind, Type, TypeId};

/// The left side of an assignment.
#[derive(Clone, Copy)]
pub(super) enum Destination {
    Blank,
    /// The invalid type, after an error.
    Typed(TypeId),
}

impl Unit<'_> {
    /// Checks that `x` may be assigned to a `target`. `context` names the construct in messages.
    pub(super) fn assign(&mut self, x: &mut Operand, target: TypeId, context: &str) -> Option<()> {
        self.assign_in(x, target, &|_| context.to_owned())
    }

    /// As [`Unit::assign`], for a context whose name takes work to make.
    pub(super) fn assign_in(
        &mut self,
        x: &mut Operand,
        target: TypeId,
        context: &dyn Fn(&Self) -> String,
    ) -> Option<()> {
        if x.ty == target && x.generic.is_none() {
            return Some(());
        } else if target == TypeId::INVALID {
            return None;
        } else if x.generic.is_some() {
            self.infer_function(x, Some(target))?;
        }
        let untyped = x.ty.is_untyped().then(|| x.clone());
        let boxed = if !x.is_nil() && untyped.is_some() && self.cx.is_interface(target) {
            x.ty.default_type()
        } else {
            target
        };
        match self.convert_untyped(x, boxed) {
            Ok(settled) => settled?,
            Err(unfit) => {
                let why = match unfit {
                    Unfit::Mismatched => "",
                    Unfit::Overflows => " (overflows)",
                    Unfit::Truncated => " (truncated)",
                };
                return fail!(self, x, "cannot use {} as {} value in {}{}", x, boxed, context(self), why);
            }
        }
        if self.cx.is_assignable(x.ty, target) {
            return Some(());
        }
        let why = self.cx.why_not_assignable(x.ty, target);
        fail!(self, x, "cannot use {} as {} value in {}{}", x, target, context(self), why)
    }

    /// Makes `x` a typed value, where nothing says which type it should have.
    pub(super) fn give_default_type(&mut self, x: &mut Operand, context: &str) -> Option<()> {
        if x.generic.is_some() {
            self.infer_function(x, None)
        } else if x.ty == TypeId::UNTYPED_NIL {
            fail!(self, x, "use of untyped nil in {}", context)
        } else {
            self.assign(x, x.ty.default_type(), context)
        }
    }

    /// The values for `count` variables. There are always `count`.
    pub(super) fn assigned_values(&mut self, count: usize, exprs: &[ExprId]) -> Vec<Option<Operand>> {
        let tree = self.tree;
        let call = match exprs {
            &[only] if let ExprKind::Call { func, .. } = tree[tree.unparen(only)].kind => Some(func),
            _ => None,
        };
        if count == exprs.len() && call.is_none() {
            return exprs.iter().map(|&expr| self.assignable_expr(expr)).collect();
        }
        let Some(mut values) = self.values(exprs) else { return vec![None; count] };
        if let ([x], 2) = (&values[..], count)
            && self.has_ok_form(x)
        {
            let mut wrapper = Some(x.expr);
            while let Some(expr) = wrapper {
                self.info.entry_mut(expr).mode = Mode::CommaOk;
                wrapper = if let ExprKind::Paren(inner) = tree[expr].kind { Some(inner) } else { None };
            }
            values.push(Operand::value(x.expr, TypeId::UNTYPED_BOOL));
        }
        if values.len() == count {
            return values.into_iter().map(Some).collect();
        }
        let source = call.map_or(String::new(), |func| message!(self, "{} returns ", func));
        let (variables, values) = (counted(count, "variable"), counted(values.len(), "value"));

        error!(self, exprs[0], "assignment mismatch: {} but {}{}", variables, source, values);
        vec![None; count]
    }

    fn has_ok_form(&self, x: &Operand) -> bool {
        let kind = &self.tree[self.tree.unparen(x.expr)].kind;
        x.mode == Mode::MapIndex
            || matches!(kind, ExprKind::Assert { .. } | ExprKind::Unary { op: UnaryOp::Recv, .. })
    }

    /// Checks the left side of an assignment. Assigning to a variable does not use it.
    pub(super) fn destination(&mut self, expr: ExprId) -> Destination {
        let name = self.tree.ident(self.tree.unparen(expr)).map(|ident| ident.name);
        if name == Some(Name::BLANK) {
            return Destination::Blank;
        }
        let local = name.and_then(|name| self.scopes.get(name)).map(|local| (local, self.cx[local].is_used));
        let x = self.expr(expr);
        if let Some((local, was_used)) = local {
            self.cx[local].is_used = was_used;
        }
        Destination::Typed(
            x.and_then(|x| self.check_assignable_to(&x).map(|()| x.ty)).unwrap_or(TypeId::INVALID),
        )
    }

    pub(super) fn check_assignable_to(&mut self, x: &Operand) -> Option<()> {
        match (x.mode, &self.tree[x.expr].kind) {
            (Mode::Variable | Mode::MapIndex, _) => Some(()),
            (_, ExprKind::Selector { base, .. }) if self.info.mode(*base) == Mode::MapIndex => {
                fail!(self, x, "cannot assign to struct field {} in map", x.expr)
            }
            _ => {
                fail!(self, x, "cannot assign to {} (neither addressable nor a map index expression)", x.expr)
            }
        }
    }

    pub(super) fn assign_to(
        &mut self,
        destination: Destination,
        x: &mut Operand,
        context: &str,
    ) -> Option<()> {
        match destination {
            Destination::Blank if x.is_nil() => self.give_default_type(x, "assignment"),
            Destination::Blank => self.give_default_type(x, context),
            Destination::Typed(ty) => self.assign(x, ty, context),
        }
    }

    pub(super) fn assignment(&mut self, targets: &[ExprId], values: &[ExprId]) {
        let errors = self.cx.error_count;
        let destinations: Vec<_> = targets.iter().map(|&target| self.destination(target)).collect();
        let operands = self.assigned_values(targets.len(), values);
        for (destination, x) in destinations.into_iter().zip(operands) {
            x.and_then(|mut x| self.assign_to(destination, &mut x, "assignment"));
        }
        if self.cx.error_count != errors {
            for object in targets.iter().filter_map(|&target| self.info.object(target)) {
                self.cx[object].is_used = true;
            }
        }
    }

    /// `targets := values`.
    pub(super) fn short_declaration(&mut self, targets: &[ExprId], op: Pos, values: &[ExprId]) {
        let errors = self.cx.error_count;
        let operands = self.assigned_values(targets.len(), values);
        let (mut fresh, mut seen) = (Vec::<(Ident, TypeId)>::new(), FxHashSet::default());
        let mut is_well_formed = true;
        for (&target, mut x) in targets.iter().zip(operands) {
            let Some(ident) = self.tree.ident(target) else {
                self.use_all([target]);
                is_well_formed = false;
                error!(self, target, "non-name {} on left side of :=", target);
                continue;
            };
            if targets.len() > 1 && !ident.name.is_blank() && !seen.insert(ident.name) {
                is_well_formed = false;
                error!(self, target, "{} repeated on left side of :=", target);
            } else if ident.name.is_blank() || self.scopes.get_in_block(ident.name).is_some() {
                let destination = self.destination(target);
                x.and_then(|mut x| self.assign_to(destination, &mut x, "assignment"));
            } else {
                let ty = x.as_mut().and_then(|x| self.give_default_type(x, "assignment").map(|()| x.ty));
                fresh.push((ident, ty.unwrap_or(TypeId::INVALID)));
            }
        }
        if fresh.is_empty() && is_well_formed {
            error!(self, op, "no new variables on left side of :=");
        }
        for (ident, ty) in fresh {
            self.declare_local(ident, ty, self.cx.error_count != errors);
        }
    }

    pub(super) fn return_statement(&mut self, stmt: StmtId, exprs: &[ExprId]) {
        let results = self.function.as_ref().map(|function| function.results.clone()).unwrap_or_default();
        if exprs.is_empty() && results.first().is_none_or(|&first| self.cx[first].name != Name::EMPTY) {
            for result in results {
                let name = self.cx[result].name;
                if let Some(inner) = self.scopes.get(name).filter(|&inner| inner != result) {
                    let error = message!(self, "result parameter {} not in scope at return", name);
                    let kind = if let ObjectKind::Local = self.cx[inner].kind { "var " } else { "" };
                    let note = message!(self, "inner declaration of {}{}", kind, name);
                    self.report(
                        Diagnostic::new(self.tree[stmt].span, error).with_note(self.cx[inner].pos, note),
                    );
                }
            }
            return;
        }
        let Some(mut values) = self.values(exprs) else { return };
        let types: Vec<_> = results.iter().map(|&result| self.cx[result].ty).collect();
        if values.len() != types.len() {
            let amount = if values.len() < types.len() { "not enough" } else { "too many" };
            let at = values
                .get(types.len())
                .or(values.last())
                .map_or(self.tree[stmt].span, |x| self.tree[x.expr].span);
            return error!(
                self,
                at,
                "{} return values{}",
                amount,
                self.have_and_want(&values, &types, false)
            );
        }
        for (x, ty) in values.iter_mut().zip(types) {
            self.assign(x, ty, "return statement");
        }
    }

    /// The element type of a channel, which must not be restricted to the direction `forbidden`.
    pub(super) fn channel_element(&mut self, x: &Operand, forbidden: ChanDir) -> Option<TypeId> {
        let (operation, only) = match forbidden {
            ChanDir::Send => ("receive from", "send-only"),
            _ => ("send to", "receive-only"),
        };
        match self.cx.common_underlying(x.ty).map(|common| &self.cx[common]) {
            Ok(&Type::Chan { dir, elem }) if dir != forbidden => Some(elem),
            Ok(Type::Chan { .. }) => {
                fail!(self, x, "invalid operation: cannot {} {} channel {}", operation, only, x)
            }
            Ok(_) => fail!(self, x, "invalid operation: cannot {} non-channel {} {}", operation, x.ty, x),
            Err(why) => fail!(self, x, "invalid operation: cannot {} {}: {}", operation, x, why),
        }
    }
}
