//! The order of evaluation.
//!
//! The specification fixes the order of calls, receives and logical operators, and leaves the rest open.
//! Programs rely on what Go's compiler does with the rest: it reads variables *after* those events. So the
//! events in an expression are first evaluated left to right into temporaries ("hoisted"), and what remains
//! is evaluated when it is needed. That costs nothing, since a call's result lands in a temporary anyway.

use gyre_bytecode::{Kind, Reg, flag};
use gyre_syntax::ast::{BinaryOp, ExprId, ExprKind, UnaryOp};
use gyre_syntax::{Node, with_stack};
use gyre_types::{Builtin, Mode, Type};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::Emitter;
use super::arithmetic::Precision;
use super::value::{Classify, Value};
use crate::Ty;

/// A longer composite literal is evaluated an element at a time, to keep few registers alive.
const MAX_ORDERED_ELEMENTS: usize = 64;
/// Above this register nothing is hoisted. Events still happen in order, but variables are read among them.
const HOISTING_LIMIT: Reg = Reg(20_000);

/// Expressions, each with the type that it is assigned to where that is of interest.
pub(super) type Operands = SmallVec<[(ExprId, Option<Ty>); 8]>;

/// What has been done for the current statement.
#[derive(Default)]
pub(super) struct Order {
    hoisted: FxHashMap<ExprId, Value>,
    /// Expressions in which no event remains to be hoisted.
    settled: FxHashSet<ExprId>,
}

impl Order {
    pub fn reset(&mut self) {
        if !self.settled.is_empty() || !self.hoisted.is_empty() {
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
                self.hoist_all(&self.operands(expr), false);
            }
        }
    }

    /// Hoists the events in expressions that are evaluated together.
    pub(super) fn order_all(&mut self, exprs: impl IntoIterator<Item = ExprId>) {
        self.hoist_all(&exprs.into_iter().map(|expr| (expr, None)).collect::<Operands>(), false);
    }

    /// Evaluates the first operand of an operation into the operation's own destination, where that is free.
    /// A chain such as `a + b + c` or `p.next.next` then needs one register, however long it is.
    pub(super) fn chain(&mut self, operand: ExprId, dst: Reg, precision: Precision) {
        let (operand, ty) = (self.tree.unparen(operand), self.ty(operand));
        let is_link = matches!(self.tree[operand].kind, ExprKind::Binary { .. } | ExprKind::Selector { .. });
        if is_link
            && ty.is_scalar()
            && self.overwritten != Some(dst)
            && self.constant(operand).is_none()
            && self.view(operand).is_none()
        {
            self.scoped(|this| this.compute_with(operand, dst, precision));
            self.order.hoisted.insert(operand, Value { reg: dst, ty });
        }
    }

    fn operands(&self, expr: ExprId) -> Operands {
        if let Some((slice, len)) = self.appended_zeroes(expr) {
            return smallvec![(slice, None), (len, None)];
        }
        let mut operands = Operands::new();
        self.tree.for_each_child(expr, |child| {
            if let Node::Expr(child) = child {
                operands.push((child, self.destination(expr, operands.len())));
            }
        });
        operands
    }

    /// The type that an argument or an element is assigned to, by its position among the children of `parent`.
    fn destination(&self, parent: ExprId, position: usize) -> Option<Ty> {
        match self.tree[parent].kind {
            ExprKind::Composite { .. } => self.ty(parent).elem,
            ExprKind::Call { func, ellipsis, .. } if position > 0 => match self.info.mode(func) {
                Mode::Type => Some(self.ty(parent)),
                Mode::Builtin(Builtin::Append) if position > 1 => self.ty(parent).elem,
                Mode::Builtin(_) => None,
                _ => {
                    let ty = self.ty(func);
                    let is_gathered =
                        ty.has(flag::VARIADIC) && ellipsis.is_none() && position >= ty.params.len();
                    if is_gathered { ty.params.last()?.elem } else { ty.params.get(position - 1).copied() }
                }
            },
            _ => None,
        }
    }

    /// Hoists from operands as far as the last effect. `is_followed` says that there is one after them all.
    pub(super) fn hoist_all(&mut self, operands: &[(ExprId, Option<Ty>)], is_followed: bool) {
        let last = if is_followed {
            Some(operands.len())
        } else {
            operands.iter().rposition(|&(expr, _)| self.has_effect(expr))
        };
        let Some(last) = last else { return };
        for (index, &(expr, destination)) in operands.iter().enumerate().take(last + 1) {
            self.hoist(expr, destination, index < last);
        }
    }

    fn hoist(&mut self, expr: ExprId, destination: Option<Ty>, is_followed: bool) {
        let expr = self.tree.unparen(expr);
        // Whatever takes several values evaluates them itself.
        let is_operand = matches!(self.info.mode(expr), Mode::Variable | Mode::MapIndex | Mode::Value)
            && !self.is_tuple(expr);
        if !is_operand || self.order.settled.contains(&expr) || self.code.top() > HOISTING_LIMIT {
            return;
        }
        with_stack(|| {
            if is_followed && destination.is_some_and(|to| self.is_boxed_in_turn(expr, to)) {
                let value = self.detached(expr.into(), self.ty(expr));
                self.order.hoisted.insert(expr, value);
            } else if self.is_event(expr) {
                let value = self.value(expr);
                self.order.hoisted.insert(expr, value);
            } else if !matches!(self.tree[expr].kind, ExprKind::FuncLit { .. }) {
                self.hoist_all(&self.operands(expr), is_followed);
            }
        });
        self.order.settled.insert(expr);
    }

    /// Whether Go's compiler copies `expr` in its turn, to pass its address to a conversion to `to`.
    fn is_boxed_in_turn(&self, expr: ExprId, to: Ty) -> bool {
        let ty = self.ty(expr);
        let is_plain_word =
            matches!(ty.size, 2 | 4 | 8) && usize::from(ty.align) == ty.size && !ty.has(flag::HAS_POINTERS);
        let goes_by_value = is_plain_word || matches!(ty.kind, Kind::String | Kind::Slice | Kind::Interface);
        let has_address = self.info.mode(expr) == Mode::Variable && self.local(expr).is_none();
        to.is_interface() && !goes_by_value && !has_address
    }

    pub(super) fn is_tuple(&self, expr: ExprId) -> bool {
        matches!(self.compiler.checker[self.info.ty(expr)], Type::Tuple(_))
    }

    /// Whether the operands of `expr` must wait until it is evaluated.
    fn orders_itself(&self, expr: ExprId) -> bool {
        match &self.tree[expr].kind {
            ExprKind::Binary { op: BinaryOp::AndAnd | BinaryOp::OrOr, .. } => true,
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
            _ => self.orders_itself(expr),
        }
    }
}
