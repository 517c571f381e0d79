//! A program that stores can run: its image, and the tiers that execute it.

use std::ops::ControlFlow;
use std::sync::Arc;

use gyre_bytecode::{Body, Func, Image, Ref};
use gyre_runtime::{Executor, Place, Stop, Worker};

use crate::interpreter::{self, Activation};
use crate::tier::{Invocation, NativeTier};

/// Without a native tier, a sample only polls.
const POLL_PERIOD: usize = 1000;

/// When code is compiled.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Tiering {
    /// What is hot, in the background.
    #[default]
    Auto,
    Off,
    /// Every function, at its first call.
    Eager,
    /// Every loop, at one of its first back edges, and no function. It is for tests.
    Loops,
    /// Every function by the baseline compiler, at its first call, and nothing by the optimiser. It is for tests.
    Baseline,
    /// Every call and loop moves up a tier as soon as it can, as far as an optimised loop. It is for tests.
    Steps,
}

/// Settings of the native tier, most of them for looking into it and testing it.
#[derive(Clone, Debug)]
pub struct JitOptions {
    /// Verify after every pass, and let a bug in the compiler be a Rust panic. Debug builds do.
    pub verify: bool,
    /// Compile functions of any size, and stop the program if a compilation is refused.
    pub strict: bool,
    /// Name machine code in `/tmp/perf-PID.map`.
    pub perf_map: bool,
    /// Link machine code in the portable way, even where the architecture has a layout of its own.
    pub portable: bool,
    pub disabled_passes: Vec<String>,
    /// Load memory afresh after every poll, so that not even a data race can tear a slice or an interface.
    pub distrust_races: bool,
    /// Where to keep optimised code for later runs.
    #[cfg(feature = "jit")]
    pub keeping: Option<crate::jit::Keeping>,
    /// Where to record the run.
    #[cfg(feature = "jit")]
    pub journal: Option<Arc<crate::jit::Journal>>,
}

impl Default for JitOptions {
    fn default() -> Self {
        Self {
            verify: cfg!(debug_assertions),
            strict: false,
            perf_map: false,
            portable: false,
            disabled_passes: Vec::new(),
            distrust_races: false,
            #[cfg(feature = "jit")]
            keeping: None,
            #[cfg(feature = "jit")]
            journal: None,
        }
    }
}

/// Sees the body and pc of each instruction before the interpreter runs it.
#[derive(Clone)]
pub struct Observer(pub(crate) Arc<Observe>);

type Observe = dyn Fn(&Body, usize) + Send + Sync;

impl Observer {
    pub fn new(observe: impl Fn(&Body, usize) + Send + Sync + 'static) -> Observer {
        Observer(Arc::new(observe))
    }
}

impl std::fmt::Debug for Observer {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("Observer")
    }
}

/// Named where it exists, so that the way into machine code has no indirect call.
#[cfg(feature = "jit")]
type Tier = crate::jit::Jit;
#[cfg(not(feature = "jit"))]
type Tier = dyn NativeTier;

pub struct Program {
    // Dropped before the image, which its compile thread reads.
    pub(crate) tier: Option<Box<Tier>>,
    pub(crate) observer: Option<Observer>,
    image: Arc<Image>,
}

impl Program {
    /// Where there is no native tier, every `tiering` interprets.
    pub fn new(image: Arc<Image>, tiering: Tiering) -> Arc<Program> {
        Program::with_options(image, tiering, JitOptions::default())
    }

    /// An image can belong to only one program that compiles it.
    pub fn with_options(image: Arc<Image>, tiering: Tiering, options: JitOptions) -> Arc<Program> {
        Arc::new(Program { tier: native_tier(&image, tiering, options), observer: None, image })
    }

    /// A program that is only interpreted, one instruction at a time, in view of `observer`.
    pub fn observed(image: Arc<Image>, observer: Observer) -> Arc<Program> {
        Arc::new(Program { tier: None, observer: Some(observer), image })
    }

    /// Writes out the code that is to be kept for later runs. Dropping the program does so too.
    pub fn save_code(&self) {
        #[cfg(feature = "jit")]
        self.tier.iter().for_each(|tier| tier.save_code());
    }

    pub fn shared_image(&self) -> &Arc<Image> {
        &self.image
    }

    /// The program that `worker` is running.
    ///
    /// # Safety
    /// The worker's executor must be a `Program`, and the result must not outlive the worker's store.
    #[cfg(feature = "jit")]
    #[inline(always)]
    pub(crate) unsafe fn of<'a>(worker: &Worker) -> &'a Program {
        // SAFETY: the caller vouches for the type.
        unsafe { &*std::ptr::from_ref(worker.executor()).cast() }
    }

    /// Calls a function in whichever tier has it, from anywhere on a goroutine's stack.
    ///
    /// # Safety
    /// The arguments must suit the function, and the frames below must hold nothing with a destructor.
    #[inline]
    pub(crate) unsafe fn call_function(&self, worker: &mut Worker, invocation: Invocation) {
        // SAFETY: the caller vouches for the arguments and the frames.
        unsafe {
            if worker.machine_stack_is_full() {
                return worker.with_machine_room(|worker| self.call_function(worker, invocation));
            }
            worker.countdown -= 1;
            match self.resolve(worker, invocation.func) {
                Some(body) => interpreter::run(self, worker, body, invocation),
                None => self.call_compiled(worker, &invocation),
            }
        }
    }

    /// # Safety
    /// As for [`call_function`](Self::call_function), and [`resolve`](Self::resolve) must have given none.
    #[inline(always)]
    pub(crate) unsafe fn call_compiled(&self, worker: &mut Worker, invocation: &Invocation) {
        let exit_fp = worker.frames().exit_fp;
        // Machine code that is called from the runtime needs a link back to the machine code before it.
        let mut link = Activation::link(worker);
        // SAFETY: the caller vouches for the call. The link lasts for as long as the frames name it.
        unsafe {
            worker.frames_mut().activation = &raw mut link as usize;
            self.tier.iter().for_each(|tier| tier.call(worker, invocation));
            let frames = worker.frames_mut();
            (frames.activation, frames.exit_fp) = (link.parent, exit_fp);
        }
    }

    /// Takes the sample on a call, if one is due. Returns the body to interpret, or none for machine code.
    ///
    /// # Safety
    /// As for [`Worker::raise`].
    #[inline]
    pub(crate) unsafe fn resolve(&self, worker: &mut Worker, func: Ref<Func>) -> Option<Ref<Body>> {
        // SAFETY: the caller vouches for the frames.
        unsafe {
            let sampled = worker.countdown == 0;
            if sampled {
                self.begin_sample(worker, func);
            }
            let (body, is_first) = match func.interpreted() {
                Some(body) => (body, false),
                None if self.has_code(func) => return None,
                None => (self.first_call(worker, func)?, true),
            };
            let Some(tier) = &self.tier else { return Some(body) };
            if sampled {
                tier.sample_call(worker, body);
            }
            // Much is called only once, and the largest functions are among that: they initialise tables.
            (is_first || !tier.promote(worker, body)).then_some(body)
        }
    }

    /// Restarts the countdown, and polls on behalf of `func`.
    ///
    /// # Safety
    /// As for [`Worker::raise`].
    pub(crate) unsafe fn begin_sample(&self, worker: &mut Worker, func: Ref<Func>) {
        // A fixed period could keep falling on the same one of two nested loops.
        let period = self.tier.as_ref().map_or(POLL_PERIOD, |tier| tier.sample_period());
        worker.countdown = 1 + period / 2 + worker.random() as usize % period;
        if worker.poll_requested() {
            self.tier.iter().for_each(|tier| tier.end_slice(worker));
            // SAFETY: the caller vouches for the frames.
            unsafe { worker.poll(!func.flags.no_preempt) };
        }
        // SAFETY: as above.
        unsafe { self.stop_if_refused(worker) };
    }

    /// # Safety
    /// As for [`Worker::raise`].
    unsafe fn stop_if_refused(&self, worker: &mut Worker) {
        if let Some(refusal) = self.tier.as_ref().and_then(|tier| tier.refusal()) {
            // SAFETY: the caller vouches for the frames.
            unsafe { worker.stop(Stop::Compile(refusal.to_owned())) }
        }
    }

    fn has_code(&self, func: Ref<Func>) -> bool {
        self.tier.as_ref().is_some_and(|tier| tier.has_code(func))
    }

    #[cold]
    unsafe fn first_call(&self, worker: &mut Worker, func: Ref<Func>) -> Option<Ref<Body>> {
        let asked = self.tier.as_ref().and_then(|tier| tier.start_timing());
        let compiled =
            worker.compile(|image| image.body(func)).and_then(|body| Ok(body.map_err(Stop::Compile)?));
        // SAFETY: `resolve`'s caller vouches for the frames.
        let body = compiled.unwrap_or_else(|fault| unsafe { worker.raise(fault) });
        self.tier.iter().for_each(|tier| tier.first_call(worker, body, asked));
        // SAFETY: as above.
        unsafe { self.stop_if_refused(worker) };
        func.set_interpreted(true);
        // Looking after the store means that code which another thread installs is never missed.
        if self.has_code(func) {
            func.set_interpreted(false);
            return None;
        }
        Some(body)
    }
}

#[cfg(feature = "jit")]
fn native_tier(image: &Arc<Image>, tiering: Tiering, options: JitOptions) -> Option<Box<Tier>> {
    let is_needed = tiering != Tiering::Off || options.journal.is_some();
    is_needed.then(|| Box::new(crate::jit::Jit::new(Arc::clone(image), tiering, options)))
}

#[cfg(not(feature = "jit"))]
fn native_tier(_: &Arc<Image>, _: Tiering, _: JitOptions) -> Option<Box<Tier>> {
    None
}

impl Executor for Program {
    fn image(&self) -> &Image {
        &self.image
    }

    unsafe fn call(&self, worker: &mut Worker, closure: u64, slots: *mut u64) {
        // SAFETY: a closure begins with its function's address, and the caller vouches for the slots.
        unsafe {
            let func = Ref::from_address(*(closure as *const u64));
            self.call_function(worker, Invocation { func, closure, arguments: slots, results: slots });
        }
    }

    fn optimise_calls(&self, worker: &mut Worker, func: Ref<Func>) {
        self.tier.iter().for_each(|tier| tier.optimise_calls(worker, func));
    }

    unsafe fn clear_dead_registers(&self, mut activation: usize, mut exit_fp: usize) {
        // SAFETY: activations and stubs are linked only while they run, and the goroutine is not running Go.
        unsafe {
            loop {
                self.tier.iter().filter(|_| exit_fp != 0).for_each(|tier| tier.clear_dead_registers(exit_fp));
                let Some(current) = (activation as *const Activation).as_ref() else { return };
                current.clear_dead_registers();
                (activation, exit_fp) = (current.parent, current.entered_from);
            }
        }
    }

    unsafe fn walk(
        &self,
        activation: usize,
        mut exit_fp: usize,
        visit: &mut dyn FnMut(&Place) -> ControlFlow<()>,
    ) {
        let mut next = activation as *const Activation;
        // SAFETY: activations and stubs are linked only while they run, and the goroutine is not running Go.
        let mut walk = || unsafe {
            loop {
                if let Some(tier) = self.tier.as_ref().filter(|_| exit_fp != 0) {
                    tier.walk(exit_fp, visit)?;
                }
                let Some(activation) = next.as_ref() else { return ControlFlow::Continue(()) };
                activation.walk(visit)?;
                (next, exit_fp) = (activation.parent as *const Activation, activation.entered_from);
            }
        };
        let _: ControlFlow<()> = walk();
    }
}
