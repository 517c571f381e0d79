//! What the fused and native tiers know about bytecode: its blocks, the control-flow graph of a region,
//! the loops in that graph and their counters.

mod code;
mod counter;
mod graph;
mod loops;

pub(crate) use code::{Code, End, Instruction};
pub(crate) use counter::{Bound, Counter, changed_slots};
pub(crate) use graph::{Edge, Graph, Next, Scope, Skips};
pub(crate) use loops::{Loop, find_loops};
