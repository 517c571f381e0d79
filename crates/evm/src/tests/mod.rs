//! Every test here compares gyre with plain revm. They are inside the crate because they set the tiering
//! policy, so that small programs pass through every tier and every recompilation.

mod arithmetic;
mod assembler;
mod compiled;
mod generated;
mod generator;
mod harness;
mod loops;
mod wrapper;
