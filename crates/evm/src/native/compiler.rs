//! From a root to machine code, through the passes and the back end that Go uses too.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use gyre_native::{Backend, Settings};
use gyre_ssa::{Options, Standalone};

use super::calls::Functions;
use super::lift::lift;
use super::profile::Profile;
use super::region::Region;
use crate::analysis::{Code, Graph, Scope, Skips};

/// The costlier passes, which unspecialised code does without: it is replaced if it runs for long.
const NOT_WORTH_IT_COLD: &[&str] = &[
    "thread",
    "forward",
    "ranges",
    "version",
    "peel",
    "promote",
    "unswitch",
    "vectorise",
    "unroll",
    "rotate",
    "sink",
];

/// Exploring this many instructions costs about as much as compiling one SSA value.
const INSTRUCTIONS_PER_EFFORT: usize = 32;

#[cfg(test)]
thread_local! {
    /// What the optimiser has said of all that this thread compiled.
    pub(crate) static NOTES: std::cell::RefCell<Vec<String>> = const { std::cell::RefCell::new(Vec::new()) };
}

/// What to compile.
#[derive(Clone, Copy)]
pub(crate) struct Request {
    /// The block that the region starts at.
    pub root: usize,
    /// The stack's length when control was there.
    pub stack_len: usize,
}

#[derive(Default)]
pub(crate) struct Compiler {
    backend: OnceLock<Option<Backend>>,
    regions: AtomicUsize,
    nanoseconds: AtomicU64,
}

impl Compiler {
    /// `None` on a machine that there is no back end for.
    pub fn backend(&self) -> Option<&Backend> {
        let settings = Settings { verify: cfg!(test), ..Settings::default() };
        self.backend.get_or_init(|| Backend::new(settings).ok()).as_ref()
    }

    pub fn regions(&self) -> usize {
        self.regions.load(Relaxed)
    }

    pub fn time(&self) -> Duration {
        Duration::from_nanos(self.nanoseconds.load(Relaxed))
    }

    /// Compiles a region, specialised to the profile if there is one. `effort` grows by a measure of the
    /// work done, even if the region turns out too large.
    pub fn compile(
        &self,
        code: &Code,
        request: Request,
        profile: Option<&Profile>,
        effort: &mut usize,
    ) -> Option<Region> {
        let start = Instant::now();
        let region = compile(self.backend()?, code, request, profile, effort);
        self.nanoseconds.fetch_add(start.elapsed().as_nanos() as u64, Relaxed);
        self.regions.fetch_add(region.is_some().into(), Relaxed);
        region
    }
}

fn compile(
    backend: &Backend,
    code: &Code,
    request: Request,
    profile: Option<&Profile>,
    effort: &mut usize,
) -> Option<Region> {
    let is_likely = |pc| profile.map_or_else(|| !code.is_doomed(pc), |profile| profile.has_run(pc));
    // Code that has not been seen to run may never run, so less of it is taken.
    let (max_instructions, max_callee) = if profile.is_some() { (2500, 200) } else { (250, 80) };
    let stack_len = Some(request.stack_len);
    let scope = Scope {
        max_instructions,
        max_callee,
        stack_len,
        skips: Skips::Nothing,
        borders: &[],
        is_likely: &is_likely,
    };
    let mut graph = Graph::explore(code, request.root, scope);
    if let Some(Profile { owners, .. }) = profile {
        let borders = owners.borders(code, &graph);
        if !borders.is_empty() {
            graph = Graph::explore(code, request.root, Scope { borders: &borders, ..scope });
        }
        owners.claim(code, &graph);
    }
    *effort += graph.effort / INSTRUCTIONS_PER_EFFORT;
    let mut lifted = lift(code, &graph, profile, effort)?;
    let skipped = if profile.is_some() { &[] } else { NOT_WORTH_IT_COLD };
    let disabled = skipped.iter().map(|&pass| pass.to_owned()).collect();
    let options = Options { verify: cfg!(test), disabled, ..Options::default() };
    gyre_ssa::optimise(&mut lifted.ssa, &mut Standalone, &options);
    #[cfg(test)]
    NOTES.with_borrow_mut(|notes| notes.extend(lifted.ssa.notes.iter().map(|note| note.1.clone())));
    let machine_code =
        backend.compile(&lifted.ssa, &format!("evm@{:#x}", graph.nodes[0].block.start), &Functions);
    #[cfg(test)]
    let machine_code = machine_code.inspect_err(|error| panic!("{error}"));
    Some(Region::new(machine_code.ok()?, lifted.exits, &graph))
}
