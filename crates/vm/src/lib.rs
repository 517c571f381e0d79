//! Internal to gyre: the interpreter, tiering and lifting to SSA.
//!
//! It knows bytecode and the runtime, and nothing of the AST.

mod interpreter;
mod program;
mod tier;

pub use program::{Observer, Program, Tiering};
