//! The operations of a schedule.

use revm::primitives::U256;

use crate::analysis::Counter;

const WORD: i32 = size_of::<U256>() as i32;

/// A stack slot, as a byte offset from the top of the stack at the region's root.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Slot(pub i32);

impl Slot {
    pub fn at(position: i32) -> Self {
        Self(position * WORD)
    }
}

/// A slot's byte offset, or a constant's with the lowest bit set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Operand(pub i32);

impl Operand {
    pub fn constant(index: usize) -> Self {
        Self(index as i32 * WORD + 1)
    }

    #[inline(always)]
    pub fn is_constant(self) -> bool {
        self.0 & 1 != 0
    }
}

impl From<Slot> for Operand {
    fn from(slot: Slot) -> Self {
        Self(slot.0)
    }
}

/// The index of an operation.
pub(super) type Target = u32;

/// The result comes first. `owed` is the static gas spent so far and not yet taken from the slice.
#[derive(Clone, Copy, Debug)]
pub(super) enum Op {
    Move(Slot, Operand),
    Add(Slot, Operand, Operand),
    Sub(Slot, Operand, Operand),
    Mul(Slot, Operand, Operand),
    Div(Slot, Operand, Operand),
    SignedDiv(Slot, Operand, Operand),
    Rem(Slot, Operand, Operand),
    Less(Slot, Operand, Operand),
    SignedLess(Slot, Operand, Operand),
    Equal(Slot, Operand, Operand),
    And(Slot, Operand, Operand),
    Or(Slot, Operand, Operand),
    Xor(Slot, Operand, Operand),
    Shl(Slot, Operand, Operand),
    Shr(Slot, Operand, Operand),
    IsZero(Slot, Operand),
    Not(Slot, Operand),
    /// Any other arithmetic.
    Evaluate {
        opcode: u8,
        inputs: u8,
        result: Slot,
        list: u32,
    },
    /// `ADDRESS`, `CALLER`, `CALLVALUE` or `CALLDATASIZE`.
    Input {
        opcode: u8,
        result: Slot,
    },
    CallDataLoad(Slot, Operand),
    Load {
        result: Slot,
        offset: Operand,
        owed: i32,
    },
    Store {
        offset: Operand,
        value: Operand,
        owed: i32,
    },
    StoreByte {
        offset: Operand,
        value: Operand,
        owed: i32,
    },
    Host {
        opcode: u8,
        inputs: u8,
        has_result: bool,
        result: Slot,
        list: u32,
        owed: i32,
    },
    /// Branches when the test's outcome equals the flag.
    IfLess(bool, Operand, Operand, Target),
    IfSignedLess(bool, Operand, Operand, Target),
    IfEqual(bool, Operand, Operand, Target),
    IfZero(bool, Operand, Target),
    Jump {
        target: Target,
        cost: i32,
    },
    /// Closes a cycle, or runs on into an exit when the slice is spent.
    Repeat {
        target: Target,
        cost: i32,
    },
    /// Pays in advance for the iterations of a counted loop that are certain to pass its test.
    LoopEntry(u32),
    /// Steps the counter. While paid iterations remain, it goes straight to the loop's body.
    LoopBack {
        counter: Slot,
        step: i32,
        body: Target,
    },
    Exit {
        pc: u32,
        height: i32,
        owed: i32,
    },
    ExitByJump {
        target: Operand,
        height: i32,
        owed: i32,
    },
}

impl Op {
    pub fn target_mut(&mut self) -> Option<&mut Target> {
        match self {
            Op::IfLess(.., target)
            | Op::IfSignedLess(.., target)
            | Op::IfEqual(.., target)
            | Op::IfZero(.., target)
            | Op::Jump { target, .. }
            | Op::Repeat { target, .. }
            | Op::LoopBack { body: target, .. } => Some(target),
            _ => None,
        }
    }
}

/// An innermost loop with a counter and a fixed bound.
#[derive(Debug)]
pub(super) struct CountedLoop {
    pub header: u32,
    pub counter: Counter,
    pub bound: Operand,
    /// Whether the header is the test and nothing else. Otherwise the test is the loop's last act.
    pub is_tested_first: bool,
    /// Known once its `LoopBack` is in place.
    pub gas_per_iteration: Option<i32>,
}
