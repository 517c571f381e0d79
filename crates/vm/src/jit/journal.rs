//! A record of one run, for `gyre explain`: what was compiled, where the time went, and when memory was collected.
//!
//! Time is sampled where the program polls, so it needs no signal. A loop too short to poll counts towards the
//! loop or function around it.

use std::ops::ControlFlow;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use gyre_bytecode::{Body, Ref};
use gyre_runtime::{Ctx, Frame};
use rustc_hash::FxHashMap;

use super::compiler::Compiled;
use super::lift::Part;

const LEAST_INTERVAL: Duration = Duration::from_micros(200);
/// A longer gap between samples was spent waiting, and is not the sampled line's doing.
const LONGEST_INTERVAL: Duration = Duration::from_millis(50);
const MAX_FRAMES: usize = 256;

pub(super) struct Compilation {
    pub body: Ref<Body>,
    pub part: Part,
    /// From the start of the run.
    pub began: Duration,
    pub took: Duration,
    pub outcome: Result<Compiled, String>,
}

#[derive(Default)]
pub(super) struct Entries {
    pub compilations: Vec<Compilation>,
    /// The time spent under each set of the user's lines.
    pub stacks: FxHashMap<Vec<Frame>, Duration>,
    /// How often the interpreter entered each extracted loop, by the address of its code.
    pub entered: FxHashMap<usize, u64>,
    /// When a sample first saw each collection.
    pub collections: Vec<Duration>,
    /// Whether compiling was switched off.
    pub is_off: bool,
    last_sample: Duration,
}

pub struct Journal {
    start: Instant,
    entries: Mutex<Entries>,
}

impl Default for Journal {
    fn default() -> Self {
        Self { start: Instant::now(), entries: Mutex::default() }
    }
}

impl std::fmt::Debug for Journal {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Journal").finish_non_exhaustive()
    }
}

impl Journal {
    pub(super) fn entries(&self) -> MutexGuard<'_, Entries> {
        self.entries.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The time since it was made.
    pub fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    pub(super) fn compiled(
        &self,
        body: Ref<Body>,
        part: Part,
        started: Instant,
        outcome: Result<Compiled, String>,
    ) {
        let (began, took) = (started - self.start, started.elapsed());
        self.entries().compilations.push(Compilation { body, part, began, took, outcome });
    }

    pub(super) fn sample(&self, ctx: &Ctx) {
        let (mut entries, now) = (self.entries(), self.elapsed());
        let interval = now.saturating_sub(entries.last_sample);
        if interval < LEAST_INTERVAL {
            return;
        }
        let is_first = std::mem::replace(&mut entries.last_sample, now).is_zero();
        let collections = (ctx.collections() as usize).max(entries.collections.len());
        entries.collections.resize(collections, now);

        let (mut stack, mut frames) = (Vec::new(), 0..MAX_FRAMES);
        let mut visit = |frame: Frame| {
            if frame.func.flags.user && !stack.contains(&frame) {
                stack.push(frame);
            }
            frames.next().map_or(ControlFlow::Break(()), |_| ControlFlow::Continue(()))
        };
        // SAFETY: samples are taken inside the runtime, on the running goroutine.
        unsafe { ctx.executor().walk(ctx.activation, ctx.exit_fp, &mut visit) };
        if !is_first {
            *entries.stacks.entry(stack).or_default() += interval.min(LONGEST_INTERVAL);
        }
    }
}
