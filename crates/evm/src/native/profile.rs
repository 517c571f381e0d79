//! What was seen while the reference tier ran a hot contract: which code runs, how wide its words are, and
//! where memory grows. Machine code is specialised to this, and checks each guess.
//!
//! Facts are only ever added, so recompiling after a wrong guess converges. Threads may race to record them.

use std::array::from_fn;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use revm::bytecode::opcode as op;
use revm::interpreter::interpreter_types::Jumps;
use revm::primitives::U256;

use super::owners::Owners;
use super::shape::Shape;
use crate::analysis::Code;
use crate::machine::{Flow, Machine};
use crate::rules::arity;
use crate::word;

/// How many words from the top are recorded at a `JUMPDEST`.
const STACK_DEPTH: usize = 16;

// An instruction's record is eight bytes. The first three are its operands' misfits.
const RESULT_OF_NARROW: usize = 3;
const RESULT: usize = 4;
const RAN: u64 = 1 << 40;
const RAN_NARROW: u64 = 1 << 41;
const GREW_MEMORY: u64 = 1 << 42;

/// Bit `n` is set if the word is outside `Shape::CLASSES[n]`.
fn misfits(value: &U256) -> u64 {
    /// By sign, then by the number of bits that differ from the sign.
    static MISFITS: LazyLock<[[u8; 256]; 2]> = LazyLock::new(|| {
        let misfits = |shape: Shape| {
            Shape::CLASSES.iter().rev().fold(0, |mask, &class| mask << 1 | u8::from(!shape.fits(class)))
        };
        [
            from_fn(|bits| misfits(Shape::unsigned(bits as u16))),
            from_fn(|bits| misfits(Shape::signed(bits as u16 + 1))),
        ]
    });
    let value = word::read(value);
    let is_negative = word::is_negative(value);
    MISFITS[usize::from(is_negative)][if is_negative { !value } else { value }.bit_len()].into()
}

/// Puts a word's misfits in the record's byte `index`.
fn pack(record: u64, (index, value): (usize, &U256)) -> u64 {
    record | misfits(value) << (8 * index)
}

/// The best class with no misfit, in the record's byte `index`.
fn class(record: u64, index: usize) -> Shape {
    let first_fit = ((record >> (8 * index)) as u8).trailing_ones();
    Shape::CLASSES.get(first_fit as usize).copied().unwrap_or(Shape::WIDE)
}

pub(crate) struct Profile {
    instructions: Box<[AtomicU64]>,
    /// By block: the misfits of the top words, a byte each.
    stacks: Box<[[AtomicU64; STACK_DEPTH / 8]]>,
    version: AtomicU32,
    /// How many instructions the first profile has taken, and how many it had when it last saw news.
    steps: AtomicU32,
    steps_to_news: AtomicU32,
    pub(super) owners: Owners,
}

impl Profile {
    pub fn new(code: &Code) -> Self {
        Self {
            instructions: (0..code.len()).map(|_| AtomicU64::new(0)).collect(),
            stacks: code.blocks.iter().map(|_| Default::default()).collect(),
            version: AtomicU32::new(0),
            steps: AtomicU32::new(0),
            steps_to_news: AtomicU32::new(0),
            owners: Owners::new(code),
        }
    }

    pub fn footprint(&self) -> usize {
        size_of_val(&*self.instructions) + size_of_val(&*self.stacks)
    }

    /// Changes whenever something new is seen.
    pub fn version(&self) -> u32 {
        self.version.load(Relaxed)
    }

    /// Whether the profile that comes before any compiling should go on: it ends at `most` instructions, or
    /// when the last three quarters have shown nothing new.
    pub fn is_young(&self, most: u32) -> bool {
        let steps = self.steps.load(Relaxed);
        steps < most && steps / 4 <= self.steps_to_news.load(Relaxed)
    }

    /// Adds up to `count` instructions to that first profile.
    pub fn mature(&self, code: &Code, machine: &mut Machine, count: u32) -> Flow {
        let (version, mut steps) = (self.version(), 0);
        let outcome = (0..count).try_for_each(|_| {
            steps += 1;
            self.observe(code, machine)
        });
        let total = self.steps.fetch_add(steps, Relaxed).saturating_add(steps);
        if self.version() != version {
            self.steps_to_news.store(total, Relaxed);
        }
        outcome
    }

    /// Runs one instruction on the reference tier, and records it.
    pub fn observe(&self, code: &Code, machine: &mut Machine) -> Flow {
        let pc = machine.interpreter.bytecode.pc();
        let Some(record) = self.instructions.get(pc) else { return machine.step() };
        let opcode = code.opcode(pc as u32);
        let mut top_down = machine.interpreter.stack.data().iter().rev();
        if let (op::JUMPDEST, Some(block)) = (opcode, code.block_at(pc)) {
            for record in &self.stacks[block] {
                self.add(record, top_down.by_ref().take(8).enumerate().fold(0, pack));
            }
        }
        if !word::is_arithmetic(opcode) && !matches!(opcode, op::CALLDATALOAD | op::MLOAD..=op::MSTORE8) {
            self.add(record, RAN);
            return machine.step();
        }
        let (inputs, outputs) = arity(opcode);
        let mut facts = top_down.take(inputs).enumerate().fold(RAN, pack);
        let is_narrow = (0..inputs).all(|index| class(facts, index).limbs() == 1);
        let words = machine.interpreter.gas.memory().words_num;
        machine.step()?;
        if machine.interpreter.gas.memory().words_num != words {
            facts |= GREW_MEMORY;
        }
        if let Some(result) = machine.interpreter.stack.data().last().filter(|_| outputs > 0) {
            facts = pack(facts, (RESULT, result));
            if is_narrow {
                facts = pack(facts | RAN_NARROW, (RESULT_OF_NARROW, result));
            }
        }
        self.add(record, facts);
        Ok(())
    }

    fn add(&self, record: &AtomicU64, facts: u64) {
        if facts & !record.load(Relaxed) != 0 {
            record.fetch_or(facts, Relaxed);
            self.version.fetch_add(1, Relaxed);
        }
    }

    fn record(&self, pc: u32) -> Option<u64> {
        Some(self.instructions.get(pc as usize)?.load(Relaxed)).filter(|record| record & RAN != 0)
    }

    pub(super) fn has_run(&self, pc: u32) -> bool {
        self.record(pc).is_some()
    }

    pub(super) fn may_grow_memory(&self, pc: u32) -> bool {
        self.record(pc).is_none_or(|record| record & GREW_MEMORY != 0)
    }

    pub(super) fn operand(&self, pc: u32, index: usize) -> Shape {
        self.record(pc).map_or(Shape::WIDE, |record| class(record, index))
    }

    /// A helper function may serve both counters and hashes, so results of narrow operands are kept apart.
    pub(super) fn result(&self, pc: u32, operands_are_narrow: bool) -> Shape {
        self.record(pc).map_or(Shape::WIDE, |record| {
            class(
                record,
                if operands_are_narrow && record & RAN_NARROW != 0 { RESULT_OF_NARROW } else { RESULT },
            )
        })
    }

    /// The word this far below the top, on arriving at the `JUMPDEST` at `pc`.
    pub(super) fn stack_word(&self, code: &Code, pc: u32, depth: usize) -> Shape {
        match code.block_at(pc as usize) {
            Some(block) if depth < STACK_DEPTH && code.opcode(pc) == op::JUMPDEST && self.has_run(pc) => {
                class(self.stacks[block][depth / 8].load(Relaxed), depth % 8)
            }
            _ => Shape::WIDE,
        }
    }
}
