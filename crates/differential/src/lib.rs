//! Internal to gyre: generates Go programs, and compares their results in every tier.
//!
//! A seed gives one program: a valid, terminating function whose result Go's specification fixes, or
//! else Go's compiler. Several share a module, to save on processes, and each prints one line.

#![forbid(unsafe_code)]

mod compare;
mod constant;
mod expression;
mod generator;
mod grammar;
mod kernels;
mod lending;
mod loops;
mod module;
mod nil;
mod order;
mod program;
mod shrink;
mod statement;
mod views;

pub use compare::{Difference, Runner, installed_go};
pub use module::Module;
pub use program::Program;
