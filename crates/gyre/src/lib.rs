//! Run Go source inside a Rust program, at the speed of compiled Go.

#![warn(missing_docs)]

mod diagnostic;
mod engine;
mod error;
mod linker;
mod load;
mod sandbox;
mod source;
#[doc(hidden)]
pub mod tooling;

pub use diagnostic::{Diagnostic, Location};
pub use engine::{Config, Engine, Jit, Overflow};
pub use error::Error;
pub use linker::Linker;
pub use sandbox::Capability;
pub use source::{Source, SourceFile};
