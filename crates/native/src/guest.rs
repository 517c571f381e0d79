//! The convention of guest functions, and what it asks of a runtime.
//!
//! The context is in a pinned register. A guest function takes its closure, then its arguments, in registers;
//! what does not fit goes through the context's *transfer buffer*, and results likewise. As nothing is passed
//! on the stack, one stub serves every signature in each direction: it copies all the argument registers to
//! or from the start of that buffer, where [`Placement`] finds them.

use gyre_ssa::Graph;

use crate::backend::StackCheck;
use crate::lower::{self, Guest};
use crate::stubs::Stubs;
use crate::{Backend, Code, Error, Settings};

pub(crate) const INTEGER_ARGUMENTS: usize = 6;
pub(crate) const INTEGER_RESULTS: usize = 8;
pub(crate) const SHORT_RESULTS: usize = 2;
pub(crate) const FLOAT_REGISTERS: usize = 8;
/// The words at the start of the transfer buffer that stand for registers: integers, then floats.
pub const REGISTER_WORDS: usize = INTEGER_RESULTS + FLOAT_REGISTERS;

/// Frames up to this size need no stack check when their function calls no other guest.
const UNCHECKED_FRAME_BYTES: u32 = 4 << 10;

/// Hands out the word of the transfer buffer for each argument, or each result, in turn.
pub struct Placement {
    integer_registers: usize,
    integers: usize,
    floats: usize,
    spilled: usize,
}

impl Placement {
    /// The closure is the first argument.
    pub fn arguments() -> Self {
        Self { integer_registers: INTEGER_ARGUMENTS, integers: 0, floats: 0, spilled: 0 }
    }

    pub fn results() -> Self {
        Self { integer_registers: INTEGER_RESULTS, ..Self::arguments() }
    }

    /// Whether so many integer arguments, and results, suit [`GuestBackend::enter_short`]. They take the first
    /// words of the buffer, in order.
    #[inline]
    pub fn is_short(arguments: usize, results: usize) -> bool {
        arguments <= INTEGER_ARGUMENTS && results <= SHORT_RESULTS
    }

    /// The word of a `float32` has it in the low half, and garbage in the high.
    #[inline]
    pub fn place(&mut self, is_float: bool) -> usize {
        let (first, used) = match is_float {
            false if self.integers < self.integer_registers => (0, &mut self.integers),
            true if self.floats < FLOAT_REGISTERS => (INTEGER_RESULTS, &mut self.floats),
            _ => (REGISTER_WORDS, &mut self.spilled),
        };
        *used += 1;
        first + *used - 1
    }
}

/// What guest code needs of its runtime. Offsets are into the context, and each function is `extern "C"`,
/// takes the context first, and is called with `exit_frame` set.
#[derive(Clone, Copy, Debug)]
pub struct Runtime {
    /// A stack pointer below this word sends prologues to `grow`, and polls to `poll`.
    pub stack_limit: i32,
    /// The largest frame that fits in the room below the limit.
    pub max_frame_bytes: u32,
    /// The frame pointer of the stub by which guest code last left for the runtime. Frame pointers chain from
    /// there, each followed by a return address.
    pub exit_frame: i32,
    /// The word in which a poll leaves its meter for other threads, and from which it takes it back.
    pub meter: i32,
    pub transfer: i32,
    pub transfer_words: usize,
    /// The offset, in a function object, of the address to call.
    pub function_code: i32,
    /// `fn(context)`: runs the call in the transfer buffer without machine code, and leaves its results there.
    pub interpret: usize,
    /// `fn(context)`: polls or finds more stack, then makes the call in the transfer buffer again.
    pub grow: usize,
    /// `fn(context)`
    pub poll: usize,
    /// `fn(context, class) -> object`, for when a cursor (two words: next, end) has run out.
    pub allocate: usize,
}

/// How to call a host function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HostConvention {
    /// A plain C function that does not look at the stack.
    Plain,
    /// `fn(context, slots)`, where the results replace the arguments. `exit_frame` is set if it `exits`.
    Slots { exits: bool },
}

/// What the addresses in a graph stand for.
pub trait Linker {
    /// The entry of a function object's code, if this back end made it and it will outlive the caller.
    fn code(&self, function: u64) -> Option<usize>;

    fn convention(&self, host: u64) -> HostConvention;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    /// The code of the function object that the graph's sites begin in.
    Function,
    /// Code that only the runtime enters, having checked the stack itself.
    Fragment,
}

/// A compiler of guest functions, which must not run once it has been dropped.
pub struct GuestBackend {
    backend: Backend,
    runtime: Runtime,
    stubs: Stubs,
}

impl GuestBackend {
    pub fn new(settings: Settings, runtime: Runtime) -> Result<Self, Error> {
        let backend = Backend::with_pinned_register(settings, true)?;
        let stubs = Stubs::new(&backend, &runtime)?;
        Ok(Self { backend, runtime, stubs })
    }

    /// The address of an `extern "C" fn(context, code)` that makes the call in the transfer buffer, and leaves
    /// its results there.
    #[inline]
    pub fn enter(&self) -> usize {
        self.stubs.enter.entry()
    }

    /// As [`enter`](Self::enter), but quicker, for a call with no floats that [`Placement::is_short`].
    #[inline]
    pub fn enter_short(&self) -> usize {
        self.stubs.enter_short.entry()
    }

    /// The code of a function that has none of its own.
    pub fn interpret(&self) -> usize {
        self.stubs.interpret.entry()
    }

    pub fn compile(
        &self,
        graph: &Graph,
        name: &str,
        entry: Entry,
        linker: &dyn Linker,
    ) -> Result<Code, Error> {
        let guest = Guest { runtime: &self.runtime, stubs: &self.stubs, linker, entry };
        let emitted = self.backend.emit(lower::translate(graph, Some(guest))?)?;
        let frame = emitted.frame_bytes();
        if frame > self.runtime.max_frame_bytes {
            return Err(Error::LargeFrame(frame));
        }
        let checks =
            entry == Entry::Function && (frame > UNCHECKED_FRAME_BYTES || lower::calls_guests(graph));
        let check = StackCheck { limit: self.runtime.stack_limit, stub: self.stubs.grow.entry() };
        self.backend.link(emitted, checks.then_some(check), name, graph.sites.clone())
    }

    /// The name of the stub that `address` lies in.
    pub fn stub_at(&self, address: usize) -> Option<&'static str> {
        self.stubs.name_at(address)
    }
}
