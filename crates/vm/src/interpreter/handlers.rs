//! What each instruction does. The instruction table in `gyre_bytecode` is the reference.

mod arithmetic;
mod control;
mod float;
mod memory;

use super::dispatch::Handler;

pub const ALL: &[&[Handler]] = &[arithmetic::HANDLERS, control::HANDLERS, float::HANDLERS, memory::HANDLERS];
