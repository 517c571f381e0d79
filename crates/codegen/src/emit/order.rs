//! The order of evaluation.
//!
//! The specification fixes the order of calls, receives and logical operators, and leaves the rest open.
//! Programs rely on what Go's compiler does with the rest: it reads variables *after* those events. So the
//! events in an expression are first evaluated left to right into temporaries ("hoisted"), and what remains
//! is evaluated when it is needed. That costs nothing, since a call's result lands in a temporary anyway.

use gyre_bytecode::{Kind, Reg};
use gyre_syntax::ast::{BinaryOp, ExprId, ExprKind, UnaryOp};
use gyre_syntax::{Node, with_stack};
use gyre_types::{Builtin, Mode, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Emitter;
use super::value::Value;

/// A longer composite literal is evaluated an element at a time, to keep few registers alive.
const MAX_ORDERED_ELEMENTS: usize = 64;
/// Above this register nothing is hoisted. Events still happen in order, but variables are read among them.
const HOISTING_LIMIT: Reg = Reg(20_000);

/// What has been done for the current statement.
#[derive(Default)]
pub(super) struct Order {
    hoisted: FxHashMap<ExprId, Value>,
    /// Expressions in which no event remains to be hoisted.
    settled: FxHashSet<ExprId>,
}

impl Order {
    pub fn reset(&mut self) {
        if !self.settled.is_empty() {
            *self = Order::default();
        }
    }

    /// The value of an expression that has been evaluated already.
    pub fn hoisted(&self, expr: ExprId) -> Option<Value> {
        self.hoisted.get(&expr).copied()
    }
}

impl Emitter<'_> {
    pub(super) fn has_effect(&self, expr: ExprId) -> bool {
        self.unit.facts.effectful.contains(&expr)
    }

    fn is_unsettled(&self, expr: ExprId) -> bool {
        self.has_effect(expr) && !self.order.settled.contains(&expr)
    }

    /// Hoists the events among the operands of `expr`.
    pub(super) fn order_operands(&mut self, expr: ExprId) {
        if self.is_unsettled(expr) {
            self.order.settled.insert(expr);
            if !self.orders_itself(expr) {
                self.hoist_operands(expr);
            }
        }
    }

    /// Hoists the events in expressions that are evaluated together.
    pub(super) fn order_all(&mut self, exprs: impl IntoIterator<Item = ExprId> + Clone) {
        if exprs.clone().into_iter().any(|expr| self.is_unsettled(expr)) {
            exprs.into_iter().for_each(|expr| self.hoist(expr));
        }
    }

    fn hoist_operands(&mut self, expr: ExprId) {
        self.tree.for_each_child(expr, |child| {
            if let Node::Expr(child) = child {
                self.hoist(
                    self.appended_zeroes(expr)
                        .filter(|&(made, _)| made == child)
                        .map_or(child, |(_, len)| len),
                );
            }
        });
    }

    fn hoist(&mut self, expr: ExprId) {
        let is_inert = matches!(self.info.mode(expr), Mode::Constant | Mode::Type | Mode::Builtin(_))
            || matches!(self.tree[expr].kind, ExprKind::Name(_) | ExprKind::FuncLit { .. });
        // Whatever takes several values evaluates them itself.
        let is_taken_later = self.is_tuple(expr) || self.info.mode(expr) == Mode::CommaOk;
        if is_inert
            || is_taken_later
            || self.order.settled.contains(&expr)
            || self.code.top() > HOISTING_LIMIT
        {
            return;
        }
        with_stack(|| {
            if self.is_event(expr) {
                let value = self.value(expr);
                self.order.hoisted.insert(expr, value);
            } else {
                self.hoist_operands(expr);
            }
        });
        self.order.settled.insert(expr);
    }

    pub(super) fn is_tuple(&self, expr: ExprId) -> bool {
        matches!(self.compiler.checker[self.info.ty(expr)], Type::Tuple(_))
    }

    /// Whether the operands of `expr` must wait until it is evaluated.
    fn orders_itself(&self, expr: ExprId) -> bool {
        match &self.tree[expr].kind {
            ExprKind::Paren(_) | ExprKind::Binary { op: BinaryOp::AndAnd | BinaryOp::OrOr, .. } => true,
            ExprKind::Composite { elements, .. } => {
                elements.len() > MAX_ORDERED_ELEMENTS || self.ty(expr).kind == Kind::Map
            }
            ExprKind::Call { func, .. } => {
                matches!(
                    self.info.mode(*func),
                    Mode::Builtin(Builtin::Sizeof | Builtin::Alignof | Builtin::Offsetof)
                )
            }
            _ => false,
        }
    }

    /// Whether Go's compiler evaluates `expr` in its turn among the calls.
    fn is_event(&self, expr: ExprId) -> bool {
        match &self.tree[expr].kind {
            ExprKind::Call { func, args, .. } if self.info.mode(*func) == Mode::Type => {
                self.ty(expr).kind == Kind::Slice && self.ty(args[0]).kind == Kind::String
            }
            ExprKind::Call { .. } | ExprKind::Slice { .. } | ExprKind::Assert { .. } => true,
            ExprKind::Unary { op, .. } => *op == UnaryOp::Recv,
            ExprKind::Paren(_) => false,
            _ => self.orders_itself(expr),
        }
    }
}
