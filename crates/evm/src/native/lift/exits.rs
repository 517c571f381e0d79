//! The ways out of a region.
//!
//! An ordinary exit writes the stack itself. Side exits are many and seldom taken, so they only spill the
//! limbs that are in registers, and a table says how to make the stack from those.

use std::mem::offset_of;

use gyre_ssa::{Access, Binary, Block, Value, Width};

use super::words::WordId;
use super::{FIELDS, INPUT, Lifter, SPILL, State, field, stack_limb};
use crate::machine::Machine;
use crate::native::region::{SideExit, Source, Way};

pub(super) struct Checkpoint {
    pc: u32,
    state: State,
    /// Its side exit, once a guard needs it.
    exit: Option<Block>,
}

impl Lifter<'_> {
    /// Makes the current instruction a checkpoint, unless an earlier one is still good. They are marked as
    /// early as possible, which is mostly between statements, where the stack is lowest.
    pub(super) fn mark_checkpoint(&mut self) -> usize {
        if let Some((index, _)) = self.state.checkpoint {
            return index;
        }
        self.checkpoints.push(Checkpoint { pc: self.pc, state: self.state.clone(), exit: None });
        self.state.checkpoint.insert((self.checkpoints.len() - 1, 0)).0
    }

    /// A side exit that is right for the current instruction.
    pub(super) fn checkpoint(&mut self) -> Block {
        let index = self.mark_checkpoint();
        let exit = self.checkpoints[index].exit.unwrap_or_else(|| {
            std::mem::swap(&mut self.state, &mut self.checkpoints[index].state);
            let exit = self.aside(|lifter| lifter.side_exit_to(lifter.checkpoints[index].pc));
            std::mem::swap(&mut self.state, &mut self.checkpoints[index].state);
            exit
        });
        *self.checkpoints[index].exit.insert(exit)
    }

    /// The exit for a failed host operation, after which the stack does not matter.
    pub(super) fn failure(&mut self) -> Block {
        let block = self.failure.unwrap_or_else(|| self.aside(|lifter| lifter.return_by(Way::FAILED)));
        *self.failure.insert(block)
    }

    fn aside(&mut self, fill: impl FnOnce(&mut Self)) -> Block {
        let (current, block) = (self.builder.current_block(), self.builder.block());
        self.builder.switch_to(block);
        fill(self);
        self.builder.switch_to(current);
        block
    }

    pub(super) fn side_exit_to(&mut self, pc: u32) {
        let spill = self.load_field(offset_of!(Machine, spill), FIELDS);
        let mut spilled: Vec<Value> = Vec::new();
        let mut repairs = Vec::new();
        for (position, id) in self.moved_words() {
            let source = if let Some(home) = self.home(id) {
                Source::Stack(home)
            } else if let Some(value) = self.as_constant(id) {
                Source::Constant(value)
            } else {
                let word = self.word(id);
                let known = spilled.windows(word.limbs().len()).position(|limbs| limbs == word.limbs());
                let start = known.unwrap_or_else(|| {
                    spilled.extend(word.limbs());
                    spilled.len() - word.limbs().len()
                });
                Source::Spill { start, shape: word.shape }
            };
            repairs.push((position, source));
        }
        for (index, limb) in (0..).zip(spilled) {
            self.builder.store(Access::new(Width::I64, index * 8, SPILL), spill, limb);
        }
        self.builder.store(field(offset_of!(Machine, gas), FIELDS), self.machine, self.state.gas);
        self.return_by(Way::SIDE | self.exits.len() as u64);
        self.exits.push(SideExit {
            pc,
            height: self.height(),
            owed: self.state.owed,
            repairs: repairs.into(),
        });
    }

    pub(super) fn leave_for(&mut self, pc: u32) {
        self.write_back();
        self.return_by(Way::TO | u64::from(pc));
    }

    pub(super) fn leave_by_jump(&mut self, target: WordId) {
        let target = self.word(target);
        let target = self.limbs().saturate(&target);
        let target = self.builder.binary_imm(Binary::MinU, target, u32::MAX.into());
        let result = self.builder.binary_imm(Binary::Or, target, Way::JUMP as i64);
        self.write_back();
        self.builder.ret(&[result]);
    }

    fn height(&self) -> i32 {
        self.state.stack.len() as i32 - self.graph.need
    }

    /// The words that are not where the region found them, with their positions.
    fn moved_words(&self) -> Vec<(i32, WordId)> {
        let words = (-self.graph.need..).zip(self.state.stack.iter().copied());
        words.filter(|&(position, id)| self.home(id) != Some(position)).collect()
    }

    fn write_back(&mut self) {
        // All are read before any is written.
        let words: Vec<_> =
            self.moved_words().into_iter().map(|(position, id)| (position, self.word(id))).collect();
        for (position, word) in words {
            for (index, limb) in self.limbs().all(&word).into_iter().enumerate() {
                self.builder.store(stack_limb(position, index), self.top, limb);
            }
        }
        let gas = self.builder.binary_imm(Binary::Sub, self.state.gas, self.state.owed.into());
        self.builder.store(field(offset_of!(Machine, gas), FIELDS), self.machine, gas);
        let top = self.builder.binary_imm(Binary::Add, self.top, 32 * i64::from(self.height()));
        self.builder.store(field(offset_of!(Machine, top), INPUT), self.machine, top);
    }

    fn return_by(&mut self, way: u64) {
        let result = self.builder.int(way as i64);
        self.builder.ret(&[result]);
    }
}
