//! The native tier: a region is lifted to the shared SSA, optimised by the shared passes and compiled.

mod calls;
mod compiler;
mod lift;
mod limbs;
mod owners;
mod profile;
mod region;
mod shape;

#[cfg(test)]
pub(crate) use self::compiler::NOTES;
pub(crate) use compiler::{Compiler, Request};
pub(crate) use lift::MAX_CHECKPOINT_AGE;
pub(crate) use profile::Profile;
pub(crate) use region::Region;
