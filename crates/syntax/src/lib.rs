//! Internal to gyre: Go text to syntax trees.
//!
//! Invariants:
//! - This crate knows nothing of types. Bad source yields diagnostics, never a Rust panic.
//! - A parsed [`ast::File`] is immutable, `Send` and `Sync`.
//! - No tree is deeper than [`MAX_DEPTH`]. A recursive walk calls [`with_stack`] at each level.
//! - There is no process-wide state: names and positions belong to one [`Sources`].

#![forbid(unsafe_code)]

pub mod ast;
mod diagnostic;
mod name;
mod source;

pub use diagnostic::Diagnostic;
pub use name::{Name, Names};
pub use source::{Location, Pos, SourceFile, Sources, Span};

/// The greatest depth of a syntax tree. Each link of an `a + b + c` or `else if` chain is a level.
pub const MAX_DEPTH: u32 = 50_000;

/// Runs one level of a recursive walk, first moving to a new stack segment if this one is nearly full.
#[inline]
pub fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(192 << 10, 4 << 20, level)
}
