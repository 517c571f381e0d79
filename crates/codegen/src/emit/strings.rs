//! Comparing and joining strings.

use gyre_bytecode::{Cond, Kind, Operand, Reg, Scalar};
use gyre_syntax::ast::{BinaryOp, ExprId, ExprKind};
use gyre_types::Mode;

use super::Emitter;
use super::compare::{Branch, MAX_INLINE_COMPARISON};
use super::memory::Place;
use super::value::{Input, Slots};

/// Only the optimiser can tell that a new string may be made in the frame.
pub(super) const NO_BUFFER: Operand = Operand::Const(0);

/// The runtime's functions for joining two, three and four strings.
const CONCATENATIONS: [&str; 3] = ["stringConcat2", "stringConcat3", "stringConcat4"];

impl Emitter<'_> {
    /// The operand of a conversion between a string and bytes, in either direction.
    pub(super) fn converted_bytes(&self, expr: ExprId) -> Option<ExprId> {
        let expr = self.tree.unparen(expr);
        let ExprKind::Call { func, args, .. } = &self.tree[expr].kind else { return None };
        if self.info.mode(*func) != Mode::Type
            || self.constant(expr).is_some()
            || self.order.hoisted(expr).is_some()
        {
            return None;
        }
        let types = [self.ty(expr), self.ty(args[0])];
        let has_bytes = types.iter().any(|ty| ty.kind == Kind::Slice && ty.element().kind == Kind::Uint8);
        (has_bytes && types.iter().any(|ty| ty.kind == Kind::String)).then_some(args[0])
    }

    /// The pointer and length of a string that is used at once and not kept, so `string(b)` need not copy.
    pub(super) fn borrow_string(&mut self, input: Input) -> Reg {
        match input {
            Input::Expr(expr) => self.value(self.converted_bytes(expr).unwrap_or(expr)).reg,
            Input::Value(value) => value.reg,
        }
    }

    /// As [`borrow_string`](Self::borrow_string), but a constant takes no register.
    pub(super) fn string_slots(&mut self, input: Input) -> Slots {
        match self.constant(input).and_then(|constant| constant.as_bytes()) {
            Some(bytes) => slots![self.image.string(bytes)],
            None => {
                let string = self.borrow_string(input);
                slots![string, string + 1]
            }
        }
    }

    pub(super) fn compare_strings(&mut self, cond: Cond, left: Input, right: Input, branch: Branch) {
        if self.constant(left).is_some() && self.constant(right).is_none() {
            return self.compare_strings(cond.swapped(), right, left, branch);
        }
        let lhs = self.borrow_string(left);
        if !matches!(cond, Cond::Eq | Cond::Ne) {
            let rhs = self.string_slots(right);
            let order = self.runtime("stringCompare", slots![lhs, lhs + 1, rhs]);
            return self.branch(branch, cond, Scalar::I64, order, Operand::Const(0));
        }
        let branch = Branch { when: branch.when == (cond == Cond::Eq), ..branch };
        match self.constant(right).and_then(|constant| constant.as_bytes()) {
            Some([]) => self.branch_on_word(branch, lhs + 1, 0),
            Some(bytes) => self.conjunction(branch, |this, differ| {
                this.branch_on_word(differ, lhs + 1, bytes.len() as u64);
                this.has_bytes(lhs, bytes, branch);
            }),
            None => {
                let rhs = self.string_slots(right);
                self.strings_equal(lhs, rhs, branch);
            }
        }
    }

    pub(super) fn strings_equal(&mut self, lhs: Reg, rhs: Slots, branch: Branch) {
        self.conjunction(branch, |this, differ| {
            this.branch(differ, Cond::Eq, Scalar::I64, lhs + 1, rhs[1]);
            this.branch_on_runtime(branch, "stringEqual", slots![lhs, lhs + 1, rhs]);
        });
    }

    /// Branches on whether a string that is known to be as long as `bytes` is equal to it.
    pub(super) fn has_bytes(&mut self, string: Reg, bytes: &[u8], branch: Branch) {
        if bytes.len() > MAX_INLINE_COMPARISON {
            let constant = self.image.string(bytes);
            return self.branch_on_runtime(branch, "stringEqual", slots![string, string + 1, constant]);
        }
        self.memory_equal(string, bytes.len(), branch, |_, offset, scalar| {
            let piece = &bytes[offset..offset + usize::from(scalar.width().bytes)];
            Operand::Const(piece.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)))
        });
    }

    /// Joins the terms of a sum of strings, after the one in `prefix` if there is one.
    pub(super) fn concatenate(&mut self, prefix: Option<Place>, sum: ExprId, dst: Reg) {
        let (mut terms, mut pending) = (Vec::new(), vec![sum]);
        while let Some(term) = pending.pop() {
            match self.tree[self.tree.unparen(term)].kind {
                ExprKind::Binary { op: BinaryOp::Add, left, right, .. } if self.constant(term).is_none() => {
                    pending.extend([right, left]);
                }
                _ => terms.push(term),
            }
        }
        let (first, pos) = (self.code.top(), self.code.pos());
        if let Some(prefix) = prefix {
            self.code.alloc(2);
            self.load(first, prefix);
        }
        let mut count = usize::from(prefix.is_some());
        for (index, &term) in terms.iter().enumerate() {
            self.own(term, self.ty(term));
            count += 1;
            if count == CONCATENATIONS.len() + 1 || index + 1 == terms.len() {
                self.code.set_pos(pos);
                let buffer = self.code.alloc(1);
                self.fill(buffer, &[NO_BUFFER]);
                self.runtime_in_place(CONCATENATIONS[count - 2], first, 2 * count + 1);
                count = 1;
            }
        }
        self.code.moves(dst, first, 2);
    }
}
