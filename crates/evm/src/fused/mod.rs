//! The fused tier: a region, turned once into a schedule of three-address operations on stack slots.
//!
//! `PUSH`, `DUP`, `SWAP`, `POP` and resolved jumps vanish, and comparisons merge with their branches. The
//! stack is checked once for the whole region, and gas as [`crate::machine`] describes.

mod emit;
mod op;
mod run;
mod trace;

use revm::primitives::U256;

use crate::analysis::{Code, Graph, Scope, Skips};
use op::{CountedLoop, Op, Operand};
#[cfg(test)]
pub(crate) use run::DISPATCHES;

pub(crate) fn scope(is_likely: &dyn Fn(u32) -> bool, stack_len: Option<usize>) -> Scope<'_> {
    Scope {
        max_instructions: 2000,
        max_callee: 400,
        stack_len,
        skips: Skips::Nothing,
        borders: &[],
        is_likely,
    }
}

#[derive(Debug, Default)]
pub(crate) struct Schedule {
    /// Every jump stays inside, and the last one is a jump or an exit.
    ops: Vec<Op>,
    constants: Vec<U256>,
    /// The operand lists of the operations that have more than two.
    lists: Vec<Operand>,
    loops: Vec<CountedLoop>,
    /// The stack bounds of every slot that the operations name, temporaries included.
    pub need: i32,
    pub growth: i32,
}

impl Schedule {
    pub fn new(code: &Code, graph: &Graph) -> Self {
        emit::schedule(code, graph)
    }

    pub fn is_charged_in_bulk(&self, header: u32) -> bool {
        self.loops.iter().any(|counted| counted.header == header && counted.gas_per_iteration.is_some())
    }

    pub fn operations(&self) -> usize {
        self.ops.len()
    }

    pub fn footprint(&self) -> usize {
        size_of::<Self>()
            + size_of_val(&*self.ops)
            + size_of_val(&*self.constants)
            + size_of_val(&*self.lists)
            + size_of_val(&*self.loops)
    }
}
