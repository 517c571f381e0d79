//! Jumps and branches.

use gyre_bytecode::{Counting, Inst, Op};
use gyre_native::{Arithmetic, Condition, FloatTest, Instruction, Label, Operand, Precision, Register};

use super::arithmetic::width_of;
use super::{Translator, label_of};

impl Translator<'_> {
    /// Translates `inst` if it steers a loop or a branch.
    pub(super) fn control(&mut self, inst: Inst) -> bool {
        use Condition::*;
        match inst.op {
            Op::Jump => self.emit(Instruction::Jump(self.target(inst))),
            Op::BrEq => self.branch(Equal, inst),
            Op::BrNe => self.branch(NotEqual, inst),
            Op::BrLt => self.branch(Less, inst),
            Op::BrLe => self.branch(LessOrEqual, inst),
            Op::BrLtU => self.branch(Below, inst),
            Op::BrLeU => self.branch(BelowOrEqual, inst),
            Op::BrEqK => self.branch_constant(Equal, inst),
            Op::BrNeK => self.branch_constant(NotEqual, inst),
            Op::BrLtK => self.branch_constant(Less, inst),
            Op::BrGeK => self.branch_constant(GreaterOrEqual, inst),
            Op::BrLeK => self.branch_constant(LessOrEqual, inst),
            Op::BrGtK => self.branch_constant(Greater, inst),
            Op::BrFEq => self.branch_float(FloatTest::Equal, true, inst),
            Op::BrFNe => self.branch_float(FloatTest::Equal, false, inst),
            Op::BrFLt => self.branch_float(FloatTest::Less, true, inst),
            Op::BrFNotLt => self.branch_float(FloatTest::Less, false, inst),
            Op::BrFLe => self.branch_float(FloatTest::LessOrEqual, true, inst),
            Op::BrFNotLe => self.branch_float(FloatTest::LessOrEqual, false, inst),
            Op::Switch => self.switch(inst),
            Op::ForLoop => self.step_loop(inst),
            Op::HintLoop => {}
            _ => return false,
        }
        true
    }

    fn target(&self, inst: Inst) -> Label {
        let offset = if inst.op == Op::Jump { inst.bc() as i32 } else { (inst.c as i16).into() };
        label_of((self.pc + 1).wrapping_add_signed(offset as isize))
    }

    fn counted_branch(&mut self, condition: Condition, left: Register, right: Operand, inst: Inst) {
        let (body, branch) = (self.body, Instruction::Branch(condition, left, right, self.target(inst)));
        let Some(counters) = body.func.profile().map(|profile| &profile.branches[self.pc]) else {
            return self.emit(branch);
        };
        let reached = self.address_of(&counters.reached);
        self.emit(Instruction::Count(reached));
        self.emit(branch);
        let fell_through = self.address_of(&counters.fell_through);
        self.emit(Instruction::Count(fell_through));
    }

    fn branch(&mut self, condition: Condition, inst: Inst) {
        let (left, right) = (self.get(inst.a), self.operand(inst.b));
        self.counted_branch(condition, left, right, inst);
    }

    fn branch_constant(&mut self, condition: Condition, inst: Inst) {
        let (left, right) =
            (self.get(inst.a), self.constant(self.body.constants.resolved()[usize::from(inst.b)]));
        self.counted_branch(condition, left, right, inst);
    }

    fn branch_float(&mut self, test: FloatTest, jumps_if: bool, inst: Inst) {
        let holds = self.test_floats(test, Precision::Double, inst.a, inst.b);
        let condition = if jumps_if { Condition::NotEqual } else { Condition::Equal };
        self.counted_branch(condition, holds, Operand::Number(0), inst);
    }

    fn switch(&mut self, inst: Inst) {
        let table = &self.body.tables[inst.bc() as usize];
        let (index, entries) = (self.get(inst.a), self.constant(table.len() as u64));
        self.emit(Instruction::Branch(Condition::AboveOrEqual, index, entries, label_of(self.pc + 1)));
        self.emit(Instruction::JumpTable(index, table));
    }

    fn step_loop(&mut self, inst: Inst) {
        let Counting { width, down, inclusive } = Counting::from_flags(inst.flags);
        // The limit is read first, as it may be the index's own register.
        let (limit, index) = (self.get(inst.b), self.copy_of(inst.a));
        self.emit(Instruction::Arithmetic(
            Arithmetic::Add,
            index,
            Operand::Number(if down { -1 } else { 1 }),
        ));
        if width.bytes < 8 {
            self.emit(Instruction::Extend(width_of(width), index));
        }
        self.set(inst.a, index);
        let goes_on = match (width.signed, inclusive) {
            (true, false) => Condition::Less,
            (true, true) => Condition::LessOrEqual,
            (false, false) => Condition::Below,
            (false, true) => Condition::BelowOrEqual,
        };
        let (low, high) = if down { (limit, index) } else { (index, limit) };
        self.emit(Instruction::Branch(goes_on, low, high.into(), self.target(inst)));
    }
}
