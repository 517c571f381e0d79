//! Internal to gyre: generates Go programs, and compares their results in every tier.
//!
//! A seed gives one program: a valid, terminating function whose result Go's specification fixes. Several
//! share a source file, to save on processes, and each prints one line.

#![forbid(unsafe_code)]

mod compare;
mod expression;
mod generator;
mod loops;
mod program;
mod shrink;
mod statement;

pub use compare::{Difference, Runner};
pub use program::{Program, source};
