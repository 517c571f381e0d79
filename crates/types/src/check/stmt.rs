//! Statements: the dispatch on syntax, and those that need no file of their own.

use gyre_syntax::ast::{BinaryOp, Block, ChanDir, ExprId, ExprKind, StmtId, StmtKind, UnaryOp};
use gyre_syntax::with_stack;

use super::{Operand, Unit};
use crate::{Basic, Mode};

impl Unit<'_> {
    pub(super) fn statements(&mut self, stmts: &[StmtId]) {
        stmts.iter().for_each(|&stmt| self.statement(stmt));
    }

    pub(super) fn block(&mut self, block: &Block) {
        self.in_block(|unit| unit.statements(&block.stmts));
    }

    pub(super) fn optional_statement(&mut self, stmt: Option<StmtId>) {
        self.statements(stmt.as_slice());
    }

    pub(super) fn statement(&mut self, stmt: StmtId) {
        let tree = self.tree;
        with_stack(|| match &tree[stmt].kind {
            StmtKind::Bad | StmtKind::Empty => {}
            // Where these may stand is checked with the labels.
            StmtKind::Break(_) | StmtKind::Continue(_) | StmtKind::Goto(_) | StmtKind::Fallthrough => {}
            StmtKind::Decl(decls) => decls.iter().for_each(|decl| self.local_declaration(decl)),
            StmtKind::Labeled { stmt, .. } => self.statement(*stmt),
            StmtKind::Expr(expr) => _ = self.expression_statement(*expr),
            &StmtKind::Send { chan, value, .. } => _ = self.send(chan, value),
            StmtKind::IncDec { target, op, .. } => _ = self.step(*target, *op),
            StmtKind::Assign { targets, values, .. } => self.assignment(targets, values),
            &StmtKind::OpAssign { target, op, value, .. } => _ = self.operation_assignment(target, op, value),
            StmtKind::Define { targets, op_pos, values } => self.short_declaration(targets, *op_pos, values),
            StmtKind::Go(call) => _ = self.suspended_call("go", *call),
            StmtKind::Defer(call) => _ = self.suspended_call("defer", *call),
            StmtKind::Return(values) => self.return_statement(stmt, values),
            StmtKind::Block(block) => self.block(block),
            StmtKind::If { init, cond, then, otherwise } => self.in_block(|unit| {
                unit.optional_statement(*init);
                unit.condition(*cond, "if");
                unit.block(then);
                unit.optional_statement(*otherwise);
            }),
            StmtKind::Switch { init, tag, clauses } => self.in_block(|unit| {
                unit.optional_statement(*init);
                unit.expression_switch(*tag, clauses);
            }),
            StmtKind::TypeSwitch { init, binding, subject, clauses } => self.in_block(|unit| {
                unit.optional_statement(*init);
                unit.type_switch(*binding, *subject, clauses);
            }),
            StmtKind::Select(clauses) => self.select(clauses),
            StmtKind::For { init, cond, post, body } => self.in_block(|unit| {
                unit.optional_statement(*init);
                cond.map(|cond| unit.condition(cond, "for"));
                if let Some(post) = post.filter(|&post| matches!(tree[post].kind, StmtKind::Define { .. })) {
                    error!(unit, post, "cannot declare in post statement of for loop");
                }
                unit.optional_statement(*post);
                unit.block(body);
            }),
            &StmtKind::Range { key, value, is_define, subject, ref body } => self.in_block(|unit| {
                unit.range_clause([key, value], is_define, subject);
                unit.block(body);
            }),
        });
    }

    fn condition(&mut self, expr: ExprId, statement: &str) -> Option<()> {
        let x = self.expr(expr)?;
        if !self.cx.all_basic(x.ty, Basic::is_boolean) {
            return fail!(self, x, "non-boolean condition in {} statement", statement);
        }
        self.settle(expr, x.ty.default_type())
    }

    /// The mode of what an expression calls, if it is a call or conversion.
    pub(super) fn callee_mode(&self, expr: ExprId) -> Option<Mode> {
        match self.tree[self.tree.unparen(expr)].kind {
            ExprKind::Call { func, .. } => Some(self.info.mode(func)),
            _ => None,
        }
    }

    pub(super) fn is_receive(&self, expr: ExprId) -> bool {
        matches!(self.tree[self.tree.unparen(expr)].kind, ExprKind::Unary { op: UnaryOp::Recv, .. })
    }

    fn expression_statement(&mut self, expr: ExprId) -> Option<Operand> {
        let x = self.operand(expr)?;
        let may_stand = match self.callee_mode(expr) {
            Some(Mode::Builtin(builtin)) => builtin.is_statement(),
            Some(mode) => mode != Mode::Type,
            None => self.is_receive(expr),
        };
        if may_stand {
            return Some(x);
        }
        let x = self.single_value(x).and_then(|x| self.instantiated(x))?;
        fail!(self, x, "{} is not used", x)
    }

    /// The call of a `go` or `defer` statement.
    fn suspended_call(&mut self, keyword: &str, expr: ExprId) -> Option<()> {
        let x = self.operand(expr)?;
        match self.callee_mode(expr) {
            None => fail!(self, expr, "expression in {} must be function call", keyword),

            Some(Mode::Type) => fail!(self, x, "{} requires function call, not conversion {}", keyword, x),
            Some(Mode::Builtin(builtin)) if !builtin.is_statement() => {
                fail!(self, x, "{} discards result of {}", keyword, x)
            }
            Some(_) => Some(()),
        }
    }

    fn send(&mut self, chan: ExprId, value: ExprId) -> Option<()> {
        let (chan, value) = (self.expr(chan), self.assignable_expr(value));
        let elem = self.channel_element(&chan?, ChanDir::Recv)?;
        self.assign(&mut value?, elem, "send")
    }

    /// `x++` or `x--`.
    fn step(&mut self, target: ExprId, op: BinaryOp) -> Option<()> {
        let x = self.expr(target)?;
        if !self.cx.all_basic(x.ty, Basic::is_numeric) {
            return fail!(self, x, "invalid operation: {}{}{} (non-numeric type {})", target, op, op, x.ty);
        }
        self.check_assignable_to(&x)
    }

    fn operation_assignment(&mut self, target: ExprId, op: BinaryOp, value: ExprId) -> Option<Operand> {
        let (x, y) = (self.expr(target), self.expr(value));
        let x = x?;
        self.check_assignable_to(&x)?;
        self.binary(target, op, x, y?)
    }
}
