//! Internal to gyre: instructions, functions and type descriptors.
//!
//! Bytecode is the one meaning of a program: the interpreter runs it and the JIT lifts it. It knows
//! nothing of the AST. A [`Body`] can only come from [`Builder::finish`], which verifies it, so the
//! interpreter checks no operand. A body's constants are numbers or [`Symbol`]s, never bare addresses.
//!
//! The verifier does not know what registers hold, so building a body is safe and making it runnable is not:
//! see [`Image::define`]. Handles have no lifetime: see [`Image::new`].

mod body;
pub mod budget;
mod builder;
mod descriptor;
mod disassemble;
mod fingerprint;
mod flow;
mod func;
mod globals;
mod image;
mod interner;
mod key;
mod layout;
mod liveness;
mod op;
mod profile;
mod refs;
mod symbol;
#[cfg(test)]
mod tests;
mod verify;

pub use body::{
    Access, AccessKind, Body, CATCH_WORDS, Catch, HEADER_SLOTS, IndirectSite, Local, MAX_LOCALS_BYTES, Pos,
};
pub use builder::{Address, BuildError, Builder, Cond, Label, LocalId, Operand, Window};
pub use descriptor::{
    ChanDir, DataWords, Field, InterfaceMethod, Itab, Kind, Leaf, MAX_LEAVES, Method, Scalar, Type, flag,
};
pub use flow::{Block, Flow, Loop};
pub use func::{Effects, Func, FuncFlags, Native, NativeEntry, Retention, Signature};
pub use globals::{FIRST_GLOBALS_BYTES, Global, Globals};
pub use image::{
    Frontend, GOROUTINE_STATE_WORDS, Image, Implementation, MAX_GLOBALS_BYTES, MAX_PRECISE_BYTES,
};
pub use interner::{Shape, ShapeField, TypeInterner};
pub use key::{Identity, Key};
pub use layout::{Layout, MAX_CURSORS, MAX_SMALL_SIZE, Pattern, SIZE_CLASSES, size_class};
pub use liveness::{Liveness, RegSet};
pub use op::{
    BULK_BYTES_PER_FUEL, Bound, Counting, Inst, LoopHint, MAY_BE_NIL, Op, Reg, Role, UNSIGNED_INDEX, Width,
};
pub use profile::{CallProfile, Counter, Profile};
pub use refs::{List, Ref, Str};
pub use symbol::{Symbol, Word, Words, ZERO_BYTES, zeroes};
pub use verify::VerifyError;
