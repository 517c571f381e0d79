//! What the interpreter asks of the native tier.
//!
//! Every method that takes the worker is called on a goroutine's stack, with its frames exact,
//! so compiling there goes through [`Worker::on_thread_stack`]. The other way round, compiled
//! code reaches the interpreter by [`Program::call_function`](crate::Program::call_function).

use std::ops::ControlFlow;
use std::time::Instant;

use gyre_bytecode::{Body, Func, Ref};
use gyre_runtime::{Place, Worker};

/// A call that is about to be made. Its arguments must lie where the collector sees them: on a stack.
#[derive(Clone, Copy)]
pub(crate) struct Invocation {
    pub func: Ref<Func>,
    pub closure: u64,
    pub arguments: *const u64,
    /// May overlap the arguments.
    pub results: *mut u64,
}

/// Machine code that can take over an interpreted call, at the beginning of a loop.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "jit"), expect(dead_code, reason = "only the tier reads it"))]
pub(crate) struct LoopCode {
    pub entry: usize,
    /// Where baseline code is to begin. An extracted loop has only one beginning.
    pub place: usize,
}

pub(crate) trait NativeTier: Send + Sync {
    /// The mean number of back edges and calls between two samples.
    fn sample_period(&self) -> usize;

    /// Whether `func` has machine code. Having installed it, the tier also clears [`Func::interpreted`], both
    /// with sequential consistency.
    fn has_code(&self, func: Ref<Func>) -> bool;

    /// In strict mode, the diagnostic for a compilation that was refused.
    fn refusal(&self) -> Option<&str>;

    /// The time now, if the run is being recorded.
    fn start_timing(&self) -> Option<Instant>;

    /// A function is about to run for the first time. Its body was `asked` for then.
    fn first_call(&self, worker: &mut Worker, body: Ref<Body>, asked: Option<Instant>);

    /// A function that has run before is about to be interpreted. Says whether it has been given machine code instead.
    fn promote(&self, worker: &mut Worker, body: Ref<Body>) -> bool;

    /// A sample fell on a call to this function, which has no optimised code.
    fn sample_call(&self, worker: &mut Worker, body: Ref<Body>);

    /// A sample fell on a back edge to `begin`. Returns machine code for the loop, if any is ready.
    fn sample_loop(&self, worker: &mut Worker, body: Ref<Body>, begin: usize) -> Option<LoopCode>;

    /// The code to go on in, when `left`, the code of the loop at `begin`, has returned `resume`.
    fn after_loop(
        &self,
        _: &mut Worker,
        _left: LoopCode,
        _: Ref<Body>,
        _begin: usize,
        _resume: usize,
    ) -> Option<LoopCode> {
        None
    }

    /// As [`gyre_runtime::Executor::optimise_calls`].
    fn optimise_calls(&self, worker: &mut Worker, func: Ref<Func>);

    /// A request to poll is about to be answered.
    fn end_slice(&self, worker: &mut Worker);

    /// Runs a loop's code on the frame at `base`, and returns the pc at which to go on. Meanwhile, traces
    /// leave that frame out, as the code reports it.
    ///
    /// # Safety
    /// The code must be from `sample_loop` for this frame's body, and the frame at the loop's beginning.
    unsafe fn run_loop(&self, worker: &mut Worker, code: LoopCode, body: Ref<Body>, base: *mut u64) -> usize;

    /// Calls a function that [`has_code`](Self::has_code).
    ///
    /// # Safety
    /// The arguments must suit the function.
    unsafe fn call(&self, worker: &mut Worker, invocation: &Invocation);

    /// In those of the frames that [`walk`](Self::walk) visits whose registers it knows, zeroes the dead ones.
    ///
    /// # Safety
    /// As for `walk`.
    unsafe fn clear_dead_registers(&self, exit_fp: usize);

    /// Visits the compiled frames above the stub whose frame pointer is `exit_fp`, innermost first.
    ///
    /// # Safety
    /// That stub must still be running.
    unsafe fn walk(
        &self,
        exit_fp: usize,
        visit: &mut dyn FnMut(&Place) -> ControlFlow<()>,
    ) -> ControlFlow<()>;
}
