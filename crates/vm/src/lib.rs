//! Internal to gyre: the interpreter, tiering and lifting to SSA.
//!
//! It knows bytecode and the runtime, and nothing of the AST.

mod interpreter;
#[cfg(feature = "jit")]
pub mod jit;
mod program;
mod tier;

pub use program::{JitOptions, Observer, Program, Tiering};
