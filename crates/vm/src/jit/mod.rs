//! The native tiers: what is compiled, by which compiler, and when.
//!
//! Heat is counted in events (back edges and calls), of which the interpreter and baseline code report a sample. A
//! function is optimised whole when calls to it are hot, and a loop is extracted when its back edges are. The compile
//! thread takes whatever is hottest when it becomes free.
//!
//! Making the back end takes longer than many programs run, so that is left to the first such compilation. From then on,
//! whatever is sampled, or called again from machine code, gets baseline code at once.
//!
//! A loop's code can be entered only at a sample. So when the code returns, the next event is sampled at once: that
//! is the back edge of the enclosing loop, or the next call of the function, and they soon follow.

mod baseline;
mod compiler;
mod facts;
mod guesses;
mod hooks;
mod installed;
mod journal;
mod kept;
mod lift;
mod promotion;
pub mod report;
mod shared;
mod symbols;
mod times;
mod units;

use std::ops::ControlFlow;
use std::sync::{Arc, LazyLock, Mutex, OnceLock};
use std::time::Instant;

use gyre_bytecode::{Body, Func, Image, Ref, Scalar};
use gyre_native::CompileQueue;
use gyre_runtime::{Place, Worker};

use self::baseline::Form;
use self::compiler::Compiler;
pub use self::journal::Journal;
pub use self::kept::Keeping;
use self::lift::Part;
use self::promotion::Baselines;
use self::shared::Shared;
pub use self::times::{Phase, Times};
use self::units::{Key, State};
use crate::tier::{Invocation, LoopCode, NativeTier};
use crate::{JitOptions, Tiering};

/// The mean number of events between samples.
const SAMPLE_PERIOD: u32 = 100;
/// Likewise, once there is baseline code, whose events come faster.
const BASELINE_SAMPLE_PERIOD: u32 = 400;
/// The events after which a function or loop is optimised.
const HOT: u32 = 3000;
/// What baseline code adds to that for each instruction, as there is less to gain.
const HEAT_PER_INSTRUCTION: u32 = 100;
/// More would mostly compile what will not repay it, and each has memory of its own.
const MAX_COMPILE_THREADS: usize = 4;
/// The entries to an outermost loop that show its function to be called again and again.
const REENTERED: u32 = 4;

pub(crate) struct Jit {
    tiering: Tiering,
    shared: Arc<Shared>,
    queue: CompileQueue,
    baselines: Mutex<Baselines>,
}

impl Jit {
    pub fn new(image: Arc<Image>, tiering: Tiering, options: JitOptions) -> Self {
        let journal = options.journal.clone();
        journal.iter().for_each(|journal| journal.entries().is_off = tiering == Tiering::Off);
        let compiler = Compiler::new(image, options, tiering != Tiering::Eager);
        Self {
            tiering,
            shared: Arc::new(Shared { compiler, units: Mutex::default(), journal, refusal: OnceLock::new() }),
            queue: CompileQueue::new(spare_cores),
            baselines: Mutex::default(),
        }
    }

    #[inline]
    fn uses_baseline(&self) -> bool {
        match self.tiering {
            Tiering::Auto => self.shared.compiler.existing_backend().is_some(),
            Tiering::Baseline | Tiering::Steps => true,
            Tiering::Off | Tiering::Eager | Tiering::Loops => false,
        }
    }

    fn sample_lines(&self, worker: &Worker) {
        self.shared.journal.iter().for_each(|journal| journal.sample(worker));
    }

    pub fn save_code(&self) {
        self.shared.compiler.kept().into_iter().for_each(|kept| kept.save());
    }

    fn may_restore(&self, (body, part): Key) -> bool {
        self.shared.compiler.kept().is_some_and(|kept| kept.may_have(&body, part))
    }

    /// Restoring code costs little more than baseline code does, so the program waits for it.
    fn restore(&self, worker: &mut Worker, key: Key) -> Option<State> {
        let restored = worker.compile(|_| {
            let _hold = gyre_sys::fork::hold_off();
            self.shared.restore(key)
        });
        // SAFETY: the tier is called on a goroutine's stack, and its frames hold nothing with a destructor here.
        restored.unwrap_or_else(|fault| unsafe { worker.raise(fault) })
    }

    fn is_due(&self, (body, part): Key, heat: u32) -> bool {
        let size = if part == Part::Function && self.uses_baseline() { body.code.len() as u32 } else { 0 };
        match self.tiering {
            Tiering::Auto => heat >= HOT.saturating_add(size.saturating_mul(HEAT_PER_INSTRUCTION)),
            Tiering::Off | Tiering::Baseline => false,
            Tiering::Eager | Tiering::Loops | Tiering::Steps => true,
        }
    }

    /// Credits a sample, and returns the entry of the optimised code for `key` if that is ready.
    fn sample(&self, worker: &mut Worker, key: Key, borrowed: u32) -> Option<usize> {
        self.sample_lines(worker);
        self.queue.notice_fork();
        let period = self.sample_period() as u32;
        let mut units = self.shared.units();
        let credited = units.beneficiary(key, period);
        let unit = units.all.entry(credited).or_default();
        unit.heat = unit.heat.saturating_add(period);
        let (mut state, heat) = (unit.state, unit.heat);
        drop(units);
        if state == State::Counting {
            let is_due = self.is_due(credited, heat.saturating_add(borrowed));
            // What kept code guesses at may appear at any time, so it is tried whenever the heat has doubled.
            if (is_due || (heat / period).is_power_of_two()) && self.may_restore(credited) {
                state = self.restore(worker, credited).unwrap_or(state);
            }
            if is_due && state == State::Counting {
                state = self.request(worker, credited);
            }
        }
        match state {
            State::Ready(entry) if credited == key => Some(entry),
            _ => None,
        }
    }

    /// Asks for the optimiser. Only the default tiering does not wait for it.
    fn request(&self, worker: &mut Worker, key: Key) -> State {
        let mut units = self.shared.units();
        let unit = units.all.entry(key).or_default();
        if unit.state != State::Counting {
            return unit.state;
        }
        unit.state = State::Requested;
        let shared = Arc::clone(&self.shared);
        if self.tiering != Tiering::Auto {
            drop(units);
            let compiled = worker.optimise(move || shared.compile(key));
            // SAFETY: the tier is called on a goroutine's stack, and this frame now holds nothing with a destructor.
            return compiled.unwrap_or_else(|fault| unsafe { worker.raise(fault) });
        }
        units.waiting.push(key);
        drop(units);
        let backing = worker.store().background_backing();
        worker.on_thread_stack(|_| self.queue.submit(move || backing.run(|| shared.compile_hottest())));
        State::Requested
    }

    /// Adds a sample to a function's heat, and returns what it was.
    fn warm(&self, func: Ref<Func>) -> u32 {
        let Some(profile) = func.profile() else { return 0 };
        let heat = profile.heat.get();
        profile.heat.add(self.sample_period() as u32);
        heat
    }

    /// Credits a sample to a loop, and returns its optimised code if that is ready.
    fn optimised_loop(&self, worker: &mut Worker, body: Ref<Body>, begin: usize) -> Option<LoopCode> {
        self.warm(body.func);
        let key = (body, Part::Loop(begin));
        let entry = self.sample(worker, key, 0)?;
        // Its loop may take every sample, so that none ever falls on the call.
        let entries = self.shared.units().enter(key);
        if entries == REENTERED && self.tiering == Tiering::Auto && is_outermost(&body, begin) {
            self.sample(worker, (body, Part::Function), u32::MAX);
        }
        Some(LoopCode { entry, place: 0 })
    }

    /// # Safety
    /// As for [`hooks::enter`].
    #[inline(always)]
    unsafe fn enter(
        &self,
        worker: &mut Worker,
        code: usize,
        types: (&[Scalar], &[Scalar]),
        invocation: Invocation,
    ) {
        let backend = self.shared.compiler.existing_backend().expect("it made the code");
        // SAFETY: the caller vouches for the code and the slots.
        unsafe { hooks::enter(worker, (backend, code), types, invocation) }
    }
}

impl Drop for Jit {
    fn drop(&mut self) {
        self.save_code();
    }
}

/// Those that the program's own thread leaves idle.
fn spare_cores() -> usize {
    static CORES: LazyLock<usize> =
        LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
    (*CORES - 1).min(MAX_COMPILE_THREADS)
}

fn is_outermost(body: &Body, begin: usize) -> bool {
    !(begin..body.code.len()).any(|pc| body.targets(pc).any(|target| target < begin))
}

impl NativeTier for Jit {
    fn sample_period(&self) -> usize {
        match self.tiering {
            Tiering::Loops | Tiering::Steps => 1,
            _ if self.uses_baseline() => BASELINE_SAMPLE_PERIOD as usize,
            _ => SAMPLE_PERIOD as usize,
        }
    }

    #[inline(always)]
    fn has_code(&self, func: Ref<Func>) -> bool {
        self.shared.compiler.installed.has_code(func)
    }

    fn start_timing(&self) -> Option<Instant> {
        self.shared.journal.as_ref().map(|_| Instant::now())
    }

    fn refusal(&self) -> Option<&str> {
        self.shared.refusal.get().map(String::as_str)
    }

    fn first_call(&self, worker: &mut Worker, body: Ref<Body>, asked: Option<Instant>) {
        body.func.start_profile();
        if let Some((journal, asked)) = self.shared.journal.as_ref().zip(asked) {
            journal.spent(Phase::Translating, asked.elapsed());
            journal.entries().times.start(journal.elapsed());
            worker.start_time_slices();
        }
        match self.tiering {
            Tiering::Eager => _ = self.sample(worker, (body, Part::Function), 0),
            Tiering::Baseline => _ = self.promote(worker, body),
            Tiering::Auto if self.may_restore((body, Part::Function)) => {
                _ = self.restore(worker, (body, Part::Function))
            }
            _ => {}
        }
    }

    #[inline]
    fn promote(&self, worker: &mut Worker, body: Ref<Body>) -> bool {
        self.uses_baseline()
            && (self.has_code(body.func) || self.baseline(worker, body, Form::Function).is_some())
    }

    fn sample_call(&self, worker: &mut Worker, body: Ref<Body>) {
        // The heat of a function's loops counts for it, but only once calls to it turn up in the samples.
        let heat = self.warm(body.func);
        if self.tiering == Tiering::Auto {
            self.sample(worker, (body, Part::Function), heat / 2);
        } else {
            self.sample_lines(worker);
        }
    }

    fn sample_loop(&self, worker: &mut Worker, body: Ref<Body>, begin: usize) -> Option<LoopCode> {
        let optimised =
            if self.tiering == Tiering::Steps { None } else { self.optimised_loop(worker, body, begin) };
        optimised.or_else(|| {
            let code = self.uses_baseline().then(|| self.baseline(worker, body, Form::Continuation))??;
            Some(LoopCode { entry: code.entry(), place: code.place_of(begin) })
        })
    }

    /// The interpreter's calls would take the samples that the enclosing loop needs.
    fn after_loop(
        &self,
        worker: &mut Worker,
        left: LoopCode,
        body: Ref<Body>,
        begin: usize,
        resume: usize,
    ) -> Option<LoopCode> {
        let was_optimised = left.place == 0 && resume != begin;
        if self.tiering != Tiering::Auto || !was_optimised || is_outermost(&body, begin) {
            return None;
        }
        let code = self.baseline(worker, body, Form::Continuation)?;
        Some(LoopCode { entry: code.entry(), place: code.place_of(resume) })
    }

    fn optimise_calls(&self, worker: &mut Worker, func: Ref<Func>) {
        if self.tiering == Tiering::Auto {
            let shared = Arc::clone(&self.shared);
            let outcome = worker.optimise(move || shared.compile_call_tree(func));
            // SAFETY: the tier is called on a goroutine's stack, and this frame now holds nothing with a destructor.
            outcome.unwrap_or_else(|fault| unsafe { worker.raise(fault) });
        }
    }

    fn end_slice(&self, worker: &mut Worker) {
        let Shared { journal: Some(journal), compiler, .. } = &*self.shared else { return };
        journal.end_slice(worker, |address, func| match compiler.installed.phase_at(address) {
            Phase::Interpreting | Phase::Baseline if self.shared.units().is_awaited(func) => Phase::Waiting,
            phase => phase,
        });
        journal.sample(worker);
    }

    unsafe fn run_loop(&self, worker: &mut Worker, code: LoopCode, body: Ref<Body>, base: *mut u64) -> usize {
        self.shared
            .journal
            .iter()
            .for_each(|journal| *journal.entries().entered.entry(code.entry).or_default() += 1);
        let mut word = base as u64;
        let slot = &raw mut word;
        let invocation =
            Invocation { func: body.func, closure: code.place as u64, arguments: slot, results: slot };
        // SAFETY: an extracted loop and a continuation have this signature, and the caller vouches for the frame.
        unsafe { self.enter(worker, code.entry, (&[Scalar::Pointer], &[Scalar::U64]), invocation) };
        worker.countdown = 1;
        word as usize
    }

    #[inline(always)]
    unsafe fn call(&self, worker: &mut Worker, invocation: &Invocation) {
        let (code, signature) = (invocation.func.code(), &invocation.func.signature);
        // SAFETY: the caller has seen that the function has code, and vouches for the arguments.
        unsafe { self.enter(worker, code, (&signature.params, &signature.results), *invocation) }
    }

    unsafe fn clear_dead_registers(&self, exit_fp: usize) {
        // SAFETY: the caller vouches for the stub.
        unsafe { self.shared.compiler.installed.clear_dead_registers(exit_fp) }
    }

    unsafe fn walk(
        &self,
        exit_fp: usize,
        visit: &mut dyn FnMut(&Place) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        // SAFETY: the caller vouches for the stub.
        unsafe { self.shared.compiler.installed.walk(exit_fp, visit) }
    }
}
