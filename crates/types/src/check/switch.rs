//! Expression switches, type switches and `select`.

use gyre_syntax::ast::{BinaryOp, CaseClause, CommClause, ExprId, Ident, StmtId, StmtKind};
use gyre_syntax::{Diagnostic, Pos};
use rustc_hash::FxHashMap;

use super::{Operand, Unit};
use crate::{Constant, Mode, ObjectKind, TypeId};

impl Unit<'_> {
    fn check_one_default(&mut self, statement: &str, mut defaults: impl Iterator<Item = Pos>) {
        let Some(first) = defaults.next() else { return };
        for extra in defaults {
            let error = Diagnostic::new(extra, format!("multiple defaults in {statement}"));
            self.report(error.with_note(first, "first default"));
        }
    }

    fn check_case_defaults(&mut self, clauses: &[CaseClause]) {
        self.check_one_default(
            "switch",
            clauses.iter().filter(|clause| clause.values.is_empty()).map(|clause| clause.pos),
        );
    }

    /// Reports a case if `first`, the earliest with its value or type, is another.
    fn check_distinct_case(&mut self, case: ExprId, first: ExprId, text: impl FnOnce(&Self) -> String) {
        if case != first {
            let error = Diagnostic::new(self.tree[case].span, format!("duplicate case {}", text(self)));
            self.report(error.with_note(self.tree[first].span.start, "previous case"));
        }
    }

    pub(super) fn expression_switch(&mut self, tag: Option<ExprId>, clauses: &[CaseClause]) {
        let subject = tag.map(|tag| self.switch_tag(tag));
        self.check_case_defaults(clauses);
        let mut seen = FxHashMap::default();
        for clause in clauses {
            for &case in &clause.values {
                let Some(x) = self.expr(case) else { continue };
                let matched = match &subject {
                    Some(Some(tag)) => self.compare_case(x, tag.clone(), true),
                    Some(None) => None,
                    None => self.compare_case(x, Operand::value(case, TypeId::BOOL), false),
                };
                if let Some(x) = matched
                    && let Some(value @ (Constant::Int(_) | Constant::Float(_) | Constant::String(_))) =
                        &x.value
                {
                    let first = *seen.entry((x.ty, value.key())).or_insert(case);
                    self.check_distinct_case(case, first, |unit| {
                        message!(unit, "{} in expression switch", x)
                    });
                }
            }
            self.in_block(|unit| unit.statements(&clause.body));
        }
    }

    fn switch_tag(&mut self, tag: ExprId) -> Option<Operand> {
        let mut x = self.expr(tag)?;
        self.give_default_type(&mut x, "switch expression")?;
        if self.cx.is_comparable(x.ty) || self.cx.has_nil(x.ty) {
            Some(x)
        } else {
            fail!(self, x, "cannot switch on {}", x)
        }
    }

    /// Checks that a case can be compared with the tag, and returns it with its final type.
    fn compare_case(&mut self, mut case: Operand, mut tag: Operand, is_written: bool) -> Option<Operand> {
        let is_matched = match self.match_types(&mut case, &mut tag) {
            Ok(settled) => settled
                .map(|()| self.cx.is_assignable(case.ty, tag.ty) || self.cx.is_assignable(tag.ty, case.ty))?,
            Err(_) => false,
        };
        let why = match self.check_comparable(BinaryOp::Eq, &case, &tag) {
            _ if !is_matched => message!(self, "mismatched types {} and {}", case.ty, tag.ty),
            Ok(()) => return Some(case),
            Err((_, why)) => why,
        };
        let subject = if is_written { message!(self, " on {}", tag.expr) } else { String::new() };
        fail!(self, case, "invalid case {} in switch{} ({})", case.expr, subject, why)
    }

    pub(super) fn type_switch(
        &mut self,
        mut binding: Option<Ident>,
        subject: ExprId,
        clauses: &[CaseClause],
    ) {
        if let Some(blank) = binding.take_if(|name| name.name.is_blank()) {
            error!(self, blank, "no new variable on left side of :=");
        }
        let x = self.expr(subject).and_then(|x| match self.cx.is_interface(x.ty) {
            true => Some(x),
            false if self.cx.is_param(x.ty) => {
                fail!(self, x, "cannot use type switch on type parameter value {}", x)
            }
            false => fail!(self, x, "{} is not an interface", x),
        });
        self.check_case_defaults(clauses);
        let (mut seen, mut is_used) = (FxHashMap::default(), x.is_none());
        for clause in clauses {
            let mut narrowed = x.as_ref().map_or(TypeId::INVALID, |x| x.ty);
            for &case in &clause.values {
                let ty = self.case_type(case, x.as_ref());
                if clause.values.len() == 1 && ty != TypeId::UNTYPED_NIL {
                    narrowed = ty;
                }
                if ty != TypeId::INVALID {
                    let first = *seen.entry(ty).or_insert(case);
                    self.check_distinct_case(case, first, |unit| message!(unit, "{} in type switch", case));
                }
            }
            self.in_block(|unit| {
                let variable = binding.map(|name| {
                    let variable = unit.new_object(name, ObjectKind::Local, narrowed);
                    unit.bind(name, variable);
                    unit.info.case_variables.insert(clause.pos, variable);
                    variable
                });
                unit.statements(&clause.body);
                is_used |= variable.is_some_and(|variable| unit.cx[variable].is_used);
            });
        }
        if let Some(name) = binding.filter(|_| !is_used) {
            error!(self, name, "declared and not used: {}", name);
        }
    }

    /// The type that a case of a type switch names: the untyped one, for `nil`.
    fn case_type(&mut self, case: ExprId, subject: Option<&Operand>) -> TypeId {
        let named = self.tree.ident(self.tree.unparen(case)).and_then(|ident| self.find(ident.name));
        if named.is_some_and(|object| matches!(self.cx[object].kind, ObjectKind::Nil)) {
            self.record(&Operand::new(case, Mode::Nil, TypeId::UNTYPED_NIL));
            return TypeId::UNTYPED_NIL;
        }
        let ty = self.value_type(case);
        if let Some(x) = subject
            && let Some(why) = self.why_impossible(x.ty, ty)
        {
            error!(
                self,
                case,
                "impossible type switch case: {}\n\t{} cannot have dynamic type {} {}",
                case,
                x,
                ty,
                why
            );
        }
        ty
    }

    pub(super) fn select(&mut self, clauses: &[CommClause]) {
        self.check_one_default(
            "select",
            clauses.iter().filter(|clause| clause.comm.is_none()).map(|clause| clause.pos),
        );
        for clause in clauses {
            if let Some(comm) = clause.comm.filter(|&comm| !self.is_communication(comm)) {
                error!(self, comm, "select case must be send or receive (possibly with assignment)");
                continue;
            }
            self.in_block(|unit| {
                unit.optional_statement(clause.comm);
                unit.statements(&clause.body);
            });
        }
    }

    fn is_communication(&self, stmt: StmtId) -> bool {
        match &self.tree[stmt].kind {
            StmtKind::Send { .. } => true,
            StmtKind::Expr(expr) => self.is_receive(*expr),
            StmtKind::Assign { values, .. } | StmtKind::Define { values, .. } => {
                matches!(values[..], [only] if self.is_receive(only))
            }
            _ => false,
        }
    }
}
