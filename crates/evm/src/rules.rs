//! What each opcode costs and who runs it, under one fork and one user's overrides.

use revm::bytecode::opcode::{self as op, OpCode};
use revm::interpreter::GasTable;
use revm::primitives::hardfork::SpecId;

/// The last fork whose opcodes gyre knows.
pub(crate) const NEWEST_FORK: SpecId = SpecId::OSAKA;

/// Opcodes that gyre would run itself go to revm when repriced above this, which bounds the gas that can
/// be spent between two checks.
const MAX_INLINE_COST: u16 = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    /// gyre implements it.
    Inline,
    /// It has a dynamic cost or needs the host, and execution continues after it.
    Host,
    /// Only the reference tier runs it: it halts, suspends the frame, is overridden or is unknown.
    Step,
}

/// Which opcodes the user has replaced.
pub(crate) type Overrides = [bool; 256];

#[derive(Debug)]
pub(crate) struct Rules {
    pub fork: SpecId,
    costs: GasTable,
    overrides: Overrides,
    classes: [Class; 256],
}

impl Rules {
    pub fn new(fork: SpecId, costs: &GasTable, overrides: &Overrides) -> Self {
        let classes = std::array::from_fn(|index| match standard_class(index as u8, fork) {
            _ if overrides[index] => Class::Step,
            Class::Inline if costs[index] > MAX_INLINE_COST => Class::Step,
            class => class,
        });
        Self { fork, costs: *costs, overrides: *overrides, classes }
    }

    pub fn is_for(&self, fork: SpecId, costs: &GasTable, overrides: &Overrides) -> bool {
        self.fork == fork && self.costs == *costs && self.overrides == *overrides
    }

    pub fn cost(&self, opcode: u8) -> i32 {
        self.costs[usize::from(opcode)].into()
    }

    pub fn class(&self, opcode: u8) -> Class {
        self.classes[usize::from(opcode)]
    }
}

fn standard_class(opcode: u8, fork: SpecId) -> Class {
    let inline_since = |first| if fork.is_enabled_in(first) { Class::Inline } else { Class::Step };
    match opcode {
        op::SHL | op::SHR | op::SAR => inline_since(SpecId::PETERSBURG),
        op::PUSH0 => inline_since(SpecId::SHANGHAI),
        // The machine runs this one itself when it can, so revm does not get to refuse it.
        op::MCOPY if !fork.is_enabled_in(SpecId::CANCUN) => Class::Step,
        op::CLZ => inline_since(SpecId::OSAKA),
        op::ADD..=op::MULMOD
        | op::SIGNEXTEND
        | op::LT..=op::BYTE
        | op::ADDRESS
        | op::CALLER..=op::CALLDATASIZE
        | op::CODESIZE
        | op::POP..=op::MSTORE8
        | op::JUMP..=op::PC
        | op::JUMPDEST
        | op::PUSH1..=op::SWAP16 => Class::Inline,
        op::EXP
        | op::KECCAK256
        | op::BALANCE
        | op::ORIGIN
        | op::CALLDATACOPY
        | op::CODECOPY..=op::BLOBBASEFEE
        | op::SLOAD
        | op::SSTORE
        | op::MSIZE
        | op::GAS
        | op::TLOAD..=op::MCOPY
        | op::LOG0..=op::LOG4 => Class::Host,
        _ => Class::Step,
    }
}

/// The most words that a [`Class::Host`] opcode pops: `LOG4`'s.
pub(crate) const MAX_INPUTS: usize = 6;

/// How many words an opcode pops and pushes.
pub(crate) fn arity(opcode: u8) -> (usize, usize) {
    OpCode::info_by_op(opcode).map_or((0, 0), |info| (info.inputs().into(), info.outputs().into()))
}

/// Whether the opcode waits for another frame, and then continues with the next instruction.
pub(crate) fn suspends(opcode: u8) -> bool {
    matches!(opcode, op::CREATE | op::CALL | op::CALLCODE | op::DELEGATECALL | op::CREATE2 | op::STATICCALL)
}
