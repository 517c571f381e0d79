//! Statements, and the jumps between them.

use gyre_bytecode::Label;
use gyre_syntax::ast::{Block, Decl, ExprId, StmtId, StmtKind};
use gyre_syntax::{Name, with_stack};

use super::Emitter;
use super::compare::Branch;

/// A statement that `break` can leave.
#[derive(Clone, Copy)]
pub(super) struct Breakable {
    pub label: Option<Name>,
    pub exit: Label,
    /// Where `continue` goes, if it is a loop.
    pub next: Option<Label>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Jump {
    Break(Option<Name>),
    Continue(Option<Name>),
    Goto(Name),
    /// With the results already assigned.
    Return,
}

impl Emitter<'_> {
    pub(super) fn block(&mut self, block: &Block) {
        self.scoped(|this| this.statements(&block.stmts));
    }

    pub(super) fn statements(&mut self, stmts: &[StmtId]) {
        stmts.iter().for_each(|&stmt| self.statement(stmt, None));
    }

    pub(super) fn statement(&mut self, stmt: StmtId, label: Option<Name>) {
        self.order.reset();
        self.at(self.tree[stmt].span.start);
        with_stack(|| match &self.tree[stmt].kind {
            StmtKind::Decl(decls) => {
                for decl in decls {
                    if let Decl::Var(spec) = decl {
                        self.var_spec(spec);
                    }
                }
            }
            StmtKind::Define { targets, values, .. } => {
                self.declaring(targets, |this| this.define(targets, values))
            }
            StmtKind::Labeled { label, stmt } => {
                if !label.name.is_blank() {
                    let target = self.goto_label(label.name);
                    self.code.bind(target);
                }
                self.statement(*stmt, Some(label.name));
            }
            _ => self.scoped(|this| this.scoped_statement(stmt, label)),
        });
    }

    /// A statement that declares nothing for those after it.
    fn scoped_statement(&mut self, stmt: StmtId, label: Option<Name>) {
        match self.tree[stmt].kind {
            StmtKind::Expr(expr) => self.discard(expr),
            StmtKind::Send { chan, value, .. } => self.send(chan, value),
            StmtKind::IncDec { target, op, .. } => self.operator_assignment(target, op, None),
            StmtKind::OpAssign { target, op, value, .. } => self.operator_assignment(target, op, Some(value)),
            StmtKind::Assign { ref targets, ref values, .. } => self.assignment(targets, values),
            StmtKind::Go(call) => self.go(call),
            StmtKind::Defer(call) => self.defer(call),
            StmtKind::Return(ref values) => self.return_stmt(values),
            StmtKind::Block(ref block) => self.statements(&block.stmts),
            StmtKind::If { init, cond, ref then, otherwise } => self.if_stmt(init, cond, then, otherwise),
            StmtKind::Switch { init, tag, ref clauses } => {
                self.simple_statement(init);
                self.switch(label, tag, clauses);
            }
            StmtKind::TypeSwitch { init, subject, ref clauses, .. } => {
                self.simple_statement(init);
                self.type_switch(label, subject, clauses);
            }
            StmtKind::Select(ref clauses) => self.select(label, clauses),
            StmtKind::For { .. } => self.for_stmt(stmt, label),
            StmtKind::Range { .. } => self.range_stmt(stmt, label),
            _ => self.jump_of(stmt).into_iter().for_each(|jump| self.jump(jump)),
        }
    }

    /// Emits a statement in the header of another.
    pub(super) fn simple_statement(&mut self, stmt: Option<StmtId>) {
        self.statements(stmt.as_slice());
        self.order.reset();
    }

    fn if_stmt(&mut self, init: Option<StmtId>, cond: ExprId, then: &Block, otherwise: Option<StmtId>) {
        self.simple_statement(init);
        self.at_expr(cond);
        if let [only] = then.stmts[..]
            && let Some(target) = self.jump_of(only).and_then(|jump| self.jump_target(jump))
        {
            self.condition(cond, Branch::if_true(target));
            return self.simple_statement(otherwise);
        }
        self.skippable(|this, end| {
            this.skippable(|this, is_false| {
                this.condition(cond, Branch::if_false(is_false));
                this.block(then);
                this.code.jump(end);
            });
            this.simple_statement(otherwise);
        });
    }

    /// Emits a `switch` or `select`, given the label of its end.
    pub(super) fn breakable(&mut self, label: Option<Name>, write: impl FnOnce(&mut Self, Label)) {
        self.skippable(|this, exit| {
            this.breakables.push(Breakable { label, exit, next: None });
            write(this, exit);
            this.breakables.pop();
        });
    }

    fn jump_of(&self, stmt: StmtId) -> Option<Jump> {
        match self.tree[stmt].kind {
            StmtKind::Break(label) => Some(Jump::Break(label.map(|label| label.name))),
            StmtKind::Continue(label) => Some(Jump::Continue(label.map(|label| label.name))),
            StmtKind::Goto(label) => Some(Jump::Goto(label.name)),
            _ => None,
        }
    }

    fn goto_label(&mut self, name: Name) -> Label {
        *self.labels.entry(name).or_insert_with(|| self.code.label())
    }

    /// Where a jump goes, if that is in this function.
    fn jump_target(&mut self, jump: Jump) -> Option<Label> {
        let named = |label: Option<Name>| {
            self.breakables.iter().rev().filter(move |it| label.is_none() || it.label == label)
        };
        match jump {
            Jump::Break(label) => named(label).next().map(|statement| statement.exit),
            Jump::Continue(label) => named(label).find_map(|statement| statement.next),
            Jump::Goto(name) => self
                .range_body
                .as_ref()
                .is_none_or(|body| body.has_label(name))
                .then(|| self.goto_label(name)),
            Jump::Return => None,
        }
    }

    pub(super) fn jump(&mut self, jump: Jump) {
        match self.jump_target(jump) {
            Some(target) => self.code.jump(target),
            None if self.range_body.is_some() => self.leave_range_body(jump),
            None => self.leave(),
        }
    }
}
