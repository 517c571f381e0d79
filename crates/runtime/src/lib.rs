//! Internal to gyre: heap, maps, channels and goroutines.
//!
//! A running program has three kinds of state. A goroutine has its stacks. A [`Worker`] is a thread's: it has the
//! stack limit, allocation cursors and run queue. The [`Store`] has what they all share, such as the heap and timers.
//! None of them knows which tier calls it: they reach Go code through the [`Executor`] trait.
//!
//! Rust code that runs on a goroutine's stack must follow two rules. It may use 32 KiB of stack, and takes
//! deeper work to [`Worker::on_thread_stack`]. And it holds no value with a destructor while it parks or calls
//! Go, because a panic jumps over its frames and a stopped program's stacks are simply dropped.

mod alloc;
pub mod arch;
mod ceiling;
mod chan;
mod collect;
mod compiling;
mod due;
mod equality;
mod executor;
mod fault;
mod goroutine;
mod heap;
mod heritage;
mod host;
mod interface;
mod machine;
mod map;
mod native;
mod profiler;
mod runtime;
mod scheduler;
mod signal;
mod slices;
mod space;
mod stack;
mod store;
mod strings;
mod trace;
mod value;
mod work;
mod worker;

pub use chan::Chan;
pub use compiling::Backing;
pub use executor::Executor;
pub use fault::{Fault, Limit, Stop};
pub use goroutine::{Frames, GoroutineId};
pub use host::{Host, NetworkFilter, Stream};
pub use interface::Answer;
pub use map::{Map, MapIterator};
pub use native::{GoType, NativeFn, Outcome, Slots, native};
pub use runtime::{AfterFork, Config, Runtime};
pub use scheduler::{Call, Progress};
pub use signal::Interrupter;
pub use space::SpacePool;
pub use stack::{CatchPoint, RED_ZONE};
pub use store::Store;
pub use trace::{Frame, Place};
pub use value::{Closure, GoAny, GoSlice, GoSliceMut, GoStr, Number};
pub use work::{PIECE, pieces};
pub use worker::{SPILL_WORDS, Worker, offset};

#[doc(hidden)]
pub use gyre_bytecode::{Effects, Native};

/// The tables of the natives of the packages `runtime` and `internal/machine`.
pub static NATIVES: &[&[Native]] = &[
    chan::NATIVES,
    collect::NATIVES,
    equality::NATIVES,
    interface::NATIVES,
    machine::NATIVES,
    heritage::NATIVES,
    profiler::NATIVES,
    map::NATIVES,
    slices::NATIVES,
    strings::NATIVES,
    trace::NATIVES,
];
