//! Analyses. Each returns its own tables.

pub(crate) mod alias;
pub(crate) mod cfg;
pub(crate) mod induction;
pub(crate) mod interval;
pub(crate) mod loops;
pub(crate) mod prover;
pub(crate) mod ranges;
