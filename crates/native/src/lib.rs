//! Internal to gyre: SSA to machine code, the memory that holds it, and the thread that compiles it.
//!
//! A [`Backend`] makes plain C functions. A [`GuestBackend`] makes functions that call each other, run on a
//! runtime's stacks and allocate from its heap. Cranelift only selects instructions and allocates registers.
//! Neither knows a source language, raises a signal, or keeps process-wide state.

mod backend;
mod code;
mod guest;
mod layout;
mod lower;
mod memory;
mod stubs;
mod worker;

pub use backend::{Backend, Settings};
pub use code::{Code, Line};
pub use guest::{Entry, GuestBackend, HostConvention, Linker, Placement, REGISTER_WORDS, Runtime};
pub use worker::Worker;

/// Why there is no machine code. The caller carries on in its interpreter.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("native code needs Linux on x86-64 with SSE4.1")]
    UnsupportedHost,
    #[error("cannot map executable memory: {0}")]
    NoMemory(String),
    #[error("the code space is full")]
    Full,
    #[error("its stack frame would take {0} bytes")]
    LargeFrame(u32),
    #[error("a call passes more values than native code can")]
    LargeSignature,
    #[error("only guest functions can use `{0}`")]
    NeedsRuntime(&'static str),
    #[error("Cranelift failed: {0}")]
    Cranelift(String),
}
