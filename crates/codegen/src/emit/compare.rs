//! Conditions and comparisons. A condition is a branch, and becomes a value only where one is needed.

use gyre_bytecode::{Access, Address, Cond, Kind, Label, Operand, Reg, Scalar, flag};
use gyre_syntax::ast::{BinaryOp, ExprId, ExprKind, UnaryOp};
use gyre_syntax::with_stack;

use super::Emitter;
use super::memory::Place;
use super::value::{Classify, Input, Value};

/// Up to this many bytes are compared a word at a time, without a call.
pub(super) const MAX_INLINE_COMPARISON: usize = 32;

/// A conditional jump: to `target`, if the condition is `when`.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub when: bool,
    pub target: Label,
}

impl Branch {
    pub fn if_true(target: Label) -> Branch {
        Branch { when: true, target }
    }

    pub fn if_false(target: Label) -> Branch {
        Branch { when: false, target }
    }

    fn negated(self) -> Branch {
        Branch { when: !self.when, ..self }
    }
}

pub(super) fn condition_of(op: BinaryOp) -> Option<Cond> {
    Some(match op {
        BinaryOp::Eq => Cond::Eq,
        BinaryOp::Ne => Cond::Ne,
        BinaryOp::Lt => Cond::Lt,
        BinaryOp::Le => Cond::Le,
        BinaryOp::Gt => Cond::Gt,
        BinaryOp::Ge => Cond::Ge,
        _ => return None,
    })
}

impl Emitter<'_> {
    pub(super) fn branch(
        &mut self,
        branch: Branch,
        cond: Cond,
        scalar: Scalar,
        lhs: impl Into<Operand>,
        rhs: impl Into<Operand>,
    ) {
        self.code.branch(branch.when, cond, scalar, lhs, rhs, branch.target);
    }

    /// Branches on whether a word is `bits`.
    pub(super) fn branch_on_word(&mut self, branch: Branch, word: Reg, bits: u64) {
        self.branch(branch, Cond::Eq, Scalar::I64, word, Operand::Const(bits));
    }

    pub(super) fn condition(&mut self, expr: ExprId, branch: Branch) {
        if let Some(constant) = self.constant(expr) {
            if constant.as_bool() == Some(branch.when) {
                self.code.jump(branch.target);
            }
            return;
        }
        let (expr, mark) = (self.tree.unparen(expr), self.mark());
        with_stack(|| match self.tree[expr].kind {
            ExprKind::Unary { op: UnaryOp::Not, operand } => self.condition(operand, branch.negated()),
            ExprKind::Binary { op, left, right, .. } if self.order.hoisted(expr).is_none() => {
                match condition_of(op) {
                    Some(cond) => {
                        self.order_operands(expr);
                        self.at_expr(expr);
                        self.compare(cond, left.into(), right.into(), branch);
                    }
                    // The left operand alone can decide that the jump is taken.
                    None if branch.when == (op == BinaryOp::OrOr) => {
                        self.condition(left, branch);
                        self.condition(right, branch);
                    }
                    None => self.skippable(|this, decided| {
                        this.condition(left, Branch { when: !branch.when, target: decided });
                        this.condition(right, branch);
                    }),
                }
            }
            _ => {
                let truth = self.value(expr);
                self.code.branch_on(branch.when, truth.reg, branch.target);
            }
        });
        self.release(mark);
    }

    /// Sets `dst` to whether a condition holds.
    pub(super) fn truth_value(&mut self, expr: ExprId, dst: Reg) {
        self.staged(dst, 1, |this, dst| {
            this.code.constant(dst, 0);
            this.skippable(|this, done| {
                this.condition(expr, Branch::if_false(done));
                this.code.constant(dst, 1);
            });
        });
    }

    pub(super) fn comparison(&mut self, expr: ExprId, op: BinaryOp, left: ExprId, right: ExprId, dst: Reg) {
        match (condition_of(op), self.scalar_operands(left.into(), right.into())) {
            (Some(cond), Some((scalar, lhs, rhs))) => self.code.compare(cond, scalar, dst, lhs, rhs),
            _ => self.truth_value(expr, dst),
        }
    }

    /// Evaluates the operands of a comparison, if one instruction can compare them.
    fn scalar_operands(&mut self, left: Input, right: Input) -> Option<(Scalar, Operand, Operand)> {
        if self.is_nil(left) || self.is_nil(right) {
            let other = self.evaluate(if self.is_nil(left) { right } else { left });
            return Some((Scalar::Pointer, other.reg.into(), Operand::Const(0)));
        }
        let ty = self.type_of(left);
        let are_scalars = ty.is_scalar() && self.type_of(right).is_scalar();
        are_scalars.then(|| (ty.scalar(), self.operand(left), self.operand(right)))
    }

    pub(super) fn compare(&mut self, cond: Cond, left: Input, right: Input, branch: Branch) {
        let (mark, pos) = (self.mark(), self.code.pos());
        if let Some((scalar, lhs, rhs)) = self.scalar_operands(left, right) {
            self.code.set_pos(pos);
            self.branch(branch, cond, scalar, lhs, rhs);
        } else if [left, right].iter().all(|&side| self.type_of(side).kind == Kind::String) {
            self.compare_strings(cond, left, right, branch);
        } else {
            let (lhs, rhs) = (self.evaluate(left), self.evaluate(right));
            self.code.set_pos(pos);
            self.equal(lhs, rhs, if cond == Cond::Eq { branch } else { branch.negated() });
        }
        self.release(mark);
    }

    /// Branches on a conjunction. `write` sends each failed test but the last to the branch that it is given.
    pub(super) fn conjunction(&mut self, branch: Branch, write: impl FnOnce(&mut Self, Branch)) {
        self.skippable(|this, end| {
            this.scoped(|this| write(this, Branch::if_false(if branch.when { end } else { branch.target })));
        });
    }

    /// Branches on whether two values are equal. Either may be an interface.
    pub(super) fn equal(&mut self, lhs: Value, rhs: Value, branch: Branch) {
        match lhs.ty.kind {
            Kind::Interface => self.interface_equal(lhs, rhs, branch),
            _ if rhs.ty.is_interface() => self.interface_equal(rhs, lhs, branch),
            _ if lhs.ty.size == 0 => self.branch_on_nothing(branch),
            _ if lhs.ty.in_memory()
                && lhs.ty.has(flag::EQUAL_BY_BYTES)
                && lhs.ty.size <= MAX_INLINE_COMPARISON =>
            {
                self.memory_equal(lhs.reg, lhs.ty.size, branch, |this, offset, scalar| {
                    this.load_bytes(rhs.reg, offset, scalar).into()
                });
            }
            _ if lhs.ty.in_memory() => {
                self.branch_on_runtime(branch, "valuesEqual", slots![lhs.ty, lhs, rhs])
            }
            Kind::String => self.strings_equal(lhs.reg, slots![rhs], branch),
            Kind::Struct => {
                self.conjunction(branch, |this, differ| this.fields_equal(lhs, rhs, differ, branch))
            }
            Kind::Complex64 | Kind::Complex128 => self.conjunction(branch, |this, differ| {
                this.branch(differ, Cond::Eq, lhs.ty.scalar(), lhs.reg, rhs.reg);
                this.branch(branch, Cond::Eq, lhs.ty.scalar(), lhs.reg + 1, rhs.reg + 1);
            }),
            _ => self.branch(branch, Cond::Eq, lhs.ty.scalar(), lhs.reg, rhs.reg),
        }
    }

    /// Branches on whether `len` bytes of memory are those that `other` gives for each offset and width. The
    /// last piece may overlap the one before.
    pub(super) fn memory_equal(
        &mut self,
        pointer: Reg,
        len: usize,
        branch: Branch,
        other: impl Fn(&mut Self, usize, Scalar) -> Operand,
    ) {
        let widest = [Scalar::U64, Scalar::U32, Scalar::U16, Scalar::U8]
            .into_iter()
            .find(|scalar| usize::from(scalar.width().bytes) <= len);
        let Some(scalar) = widest else { return self.branch_on_nothing(branch) };
        let width = usize::from(scalar.width().bytes);
        self.conjunction(branch, |this, differ| {
            for start in (0..len).step_by(width) {
                this.scoped(|this| {
                    let offset = start.min(len - width);
                    let (own, others) =
                        (this.load_bytes(pointer, offset, scalar), other(this, offset, scalar));
                    this.branch(
                        if start + width < len { differ } else { branch },
                        Cond::Eq,
                        scalar,
                        own,
                        others,
                    );
                });
            }
        });
    }

    fn load_bytes(&mut self, pointer: Reg, offset: usize, scalar: Scalar) -> Reg {
        let bytes = self.code.alloc(1);
        self.code.load(scalar, bytes, Address::at(pointer).plus(offset), Access::default());
        bytes
    }

    /// Branches on the equality of values in which there is nothing to compare.
    fn branch_on_nothing(&mut self, branch: Branch) {
        if branch.when {
            self.code.jump(branch.target);
        }
    }

    fn fields_equal(&mut self, lhs: Value, rhs: Value, differ: Branch, branch: Branch) {
        let is_compared =
            |&index: &usize| lhs.ty.fields[index].ty.size > 0 && *lhs.ty.fields[index].name != *b"_";
        let mut compared = (0..lhs.ty.fields.len()).filter(is_compared).peekable();
        if compared.peek().is_none() {
            self.branch_on_nothing(branch);
        }
        while let Some(index) = compared.next() {
            let [x, y] = [lhs, rhs].map(|whole| {
                let field = self.field(Place::of(whole), index);
                self.read(field)
            });
            with_stack(|| self.equal(x, y, if compared.peek().is_some() { differ } else { branch }));
        }
    }
}
