//! How a block ends.

use gyre_bytecode::{Counting, Inst, Op};
use gyre_ssa::{Binary, Cond, Edge, Type, Value};

use super::{Lifter, ends_block, ssa_type};

impl Lifter<'_> {
    /// `inst` is the block's last, and has been lifted already unless it transfers control.
    pub(super) fn end_block(&mut self, inst: Inst, successors: &[usize]) {
        let next = self.pc + 1;
        match inst.op {
            Op::Return0 | Op::Return1 | Op::Return if self.frame.is_some() => {
                self.resume_interpreter(self.pc, self.body.uses(inst).flatten().collect());
            }
            Op::Return0 | Op::Return1 | Op::Return => {
                let results = self.body.func.signature.results.iter().zip(usize::from(inst.a)..);
                let values: Vec<_> = results.map(|(&scalar, reg)| self.get(reg, ssa_type(scalar))).collect();
                self.leave_block(successors);
                self.store_fuel();
                self.builder.ret(&values);
            }
            Op::Unreachable | Op::Exit => self.leave_block(successors),
            Op::Switch => {
                let index = self.int(inst.a);
                self.leave_block(successors);
                let cases: Vec<_> = self.body.targets(self.pc).map(|pc| self.edge(pc).target).collect();
                let default = self.edge(next);
                self.builder.switch(index, &cases, default);
            }
            op if op == Op::Jump || !ends_block(op) => {
                self.leave_block(successors);
                let edge = self.edge(inst.target(self.pc).unwrap_or(next));
                self.builder.jump(edge);
            }
            _ => {
                let (condition, jumps_if) = self.branch_condition(inst);
                self.leave_block(successors);
                let target = inst.target(self.pc).expect("a branch has a target");
                let share = self.body.func.profile().and_then(|profile| profile.branches[self.pc].share());
                let onward = Edge { share, ..self.edge(next) };
                let away = Edge { share: share.map(|share| 100 - share), ..self.edge(target) };
                let (then, otherwise) = if jumps_if { (away, onward) } else { (onward, away) };
                self.builder.branch(condition, then, otherwise);
            }
        }
    }

    /// A condition, and the value of it that makes the branch jump. Where it can, the condition is the one for
    /// falling through, so that the order of the source becomes the order of the machine code.
    fn branch_condition(&mut self, inst: Inst) -> (Value, bool) {
        let (cond, jumps_if) = match inst.op {
            Op::ForLoop => return (self.step(inst), true),
            Op::BrEq | Op::BrEqK => (Cond::Eq, true),
            Op::BrNe | Op::BrNeK => (Cond::Eq, false),
            Op::BrLt | Op::BrLtK => (Cond::LtS, true),
            Op::BrGeK => (Cond::LtS, false),
            Op::BrLe | Op::BrLeK => (Cond::LeS, true),
            Op::BrGtK => (Cond::LeS, false),
            Op::BrLtU => (Cond::LtU, true),
            Op::BrLeU => (Cond::LeU, true),
            Op::BrFEq => (Cond::FEq, true),
            Op::BrFNe => (Cond::FEq, false),
            Op::BrFLt => (Cond::FLt, true),
            Op::BrFNotLt => (Cond::FLt, false),
            Op::BrFLe => (Cond::FLe, true),
            Op::BrFNotLe => (Cond::FLe, false),
            op => unreachable!("{op:?} is not a branch"),
        };
        let ty = if cond.is_float() { Type::F64 } else { Type::I64 };
        let (a, b) = (self.get(inst.a, ty), self.operand(inst, 1, ty));
        match cond.negate(a, b).filter(|_| jumps_if) {
            Some((opposite, a, b)) => (self.builder.compare(opposite, a, b), false),
            None => (self.builder.compare(cond, a, b), jumps_if),
        }
    }

    /// Steps a `ForLoop`'s index, and returns whether the loop goes on.
    fn step(&mut self, inst: Inst) -> Value {
        let counting = Counting::from_flags(inst.flags);
        let (index, limit) = (self.int(inst.a), self.int(inst.b));
        let next = self.builder.binary_imm(Binary::Add, index, if counting.down { -1 } else { 1 });
        let next = self.wrap(next, counting.width);
        self.set(inst.a, next);
        self.goes_on(counting, next, limit)
    }

    pub(super) fn goes_on(
        &mut self,
        Counting { width, down, inclusive }: Counting,
        next: Value,
        limit: Value,
    ) -> Value {
        let cond = match (width.signed, inclusive) {
            (true, false) => Cond::LtS,
            (true, true) => Cond::LeS,
            (false, false) => Cond::LtU,
            (false, true) => Cond::LeU,
        };
        if down { self.builder.compare(cond, limit, next) } else { self.builder.compare(cond, next, limit) }
    }
}
