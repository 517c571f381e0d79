//! The passes, and the order in which they run.
//!
//! A pass reports whether it changed the graph. Its follow-ups run only if it did, and a pass that found
//! nothing is not run again until another has changed something, so repetition is cheap.

mod addresses;
mod between;
mod blocks;
mod bytes;
mod carry;
mod charges;
mod dead_code;
mod dead_stores;
mod devirtualise;
mod divide;
mod extensions;
mod flatten;
mod fold;
mod forward;
mod hoist;
mod inline;
mod lend;
mod meter;
mod multiply;
mod order;
mod params;
mod peel;
mod polls;
mod promote;
mod ranges;
mod retype;
mod rotate;
mod scalars;
mod select;
mod sink;
mod thread;
mod unroll;
mod unswitch;
mod vectorise;
mod version;

use crate::ir::Graph;
use crate::program::Program;
use crate::verify::verify;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Verify the graph after each pass, and panic if it is broken.
    pub verify: bool,
    /// The names of passes to leave out.
    pub disabled: Vec<String>,
    /// Leave the graph as it stood after the last run of this pass, to be printed.
    pub stop_after: Option<String>,
    /// Assume that other threads write to memory at a poll, so that no race can tear a value of several words.
    pub polls_clobber_memory: bool,
    /// Bit `n` is set if alias classes of kind `n` are exempt from that: a stale value of theirs does no harm.
    pub polls_spare: u32,
    /// In place of the usual bound on the work, after which the graph is only tidied.
    pub budget: Option<usize>,
}

/// What a pass may use besides the graph.
pub(crate) struct Context<'a> {
    program: &'a mut dyn Program,
    inliner: inline::State,
    lender: lend::State,
}

impl<'a> Context<'a> {
    fn new(program: &'a mut dyn Program) -> Self {
        Self { program, inliner: inline::State::default(), lender: lend::State::default() }
    }
}

macro_rules! passes {
    ($($variant:ident $module:ident,)*) => {
        #[derive(Clone, Copy)]
        enum Pass { $($variant,)* }

        const PASSES: &[(&str, fn(&mut Graph, &mut Context<'_>) -> bool)] =
            &[$((stringify!($module), $module::run),)*];
    };
}

passes! {
    Fold fold,
    Blocks blocks,
    Params params,
    DeadCode dead_code,
    Inline inline,
    Devirtualise devirtualise,
    Thread thread,
    Scalars scalars,
    Lend lend,
    Forward forward,
    Meter meter,
    Retype retype,
    Rotate rotate,
    Flatten flatten,
    Ranges ranges,
    Hoist hoist,
    Unswitch unswitch,
    Charges charges,
    Version version,
    Peel peel,
    Promote promote,
    Carry carry,
    DeadStores dead_stores,
    Between between,
    Bytes bytes,
    Select select,
    Polls polls,
    Divide divide,
    Extensions extensions,
    Vectorise vectorise,
    Unroll unroll,
    Multiply multiply,
    Addresses addresses,
    Sink sink,
}

enum Step {
    Run(Pass),
    /// A pass, and if it changed anything, more steps.
    Then(Pass, &'static [Step]),
    /// Steps to repeat while they change anything, at most so many times.
    Repeat(u32, &'static [Step]),
    /// Steps for graphs that have a cycle.
    Loops(&'static [Step]),
}

use Pass::*;
use Step::*;

const TIDY: Step = Repeat(1, &[Run(Params), Run(Fold), Run(DeadCode), Run(Blocks)]);
const FORWARD: Step = Repeat(3, &[Then(Forward, &[Run(Retype), TIDY])]);

/// Each of these uncovers work for the others: an inlined call lets a closure become scalars, which makes
/// another callee a constant.
const SIMPLIFY: &[Step] = &[
    Then(Inline, &[Run(Fold), Repeat(32, &[Then(Inline, &[Run(Fold)])]), TIDY]),
    Repeat(6, &[Then(Scalars, &[TIDY])]),
    Repeat(6, &[Then(Thread, &[TIDY])]),
    Then(Retype, &[TIDY]),
    FORWARD,
];

/// What this order must respect is in [`order`], which checks it as the crate is compiled.
const PIPELINE: &[Step] = &[
    TIDY,
    Repeat(3, SIMPLIFY),
    Repeat(2, &[Then(Devirtualise, &[Repeat(2, SIMPLIFY)])]),
    TIDY,
    Then(Meter, &[TIDY]),
    Loops(&[Then(Rotate, &[TIDY]), Repeat(2, &[Then(Flatten, &[TIDY, Repeat(2, SIMPLIFY)])])]),
    Then(Ranges, &[TIDY, Then(Thread, &[TIDY])]),
    Loops(&[
        Then(Polls, &[Run(Fold), FORWARD]),
        Then(Hoist, &[TIDY]),
        Repeat(2, &[Then(Unswitch, &[TIDY, Then(Polls, &[Run(Fold), FORWARD]), Run(Hoist)])]),
        Then(Charges, &[TIDY, Run(Hoist)]),
        Then(Version, &[TIDY, Run(Hoist)]),
        Then(Peel, &[TIDY, FORWARD, Run(Hoist), Then(Ranges, &[TIDY])]),
        Then(Promote, &[FORWARD, TIDY]),
        Run(Carry),
        Run(Polls),
    ]),
    Run(DeadStores),
    Run(Lend),
    Run(Bytes),
    Then(Divide, &[Loops(&[Run(Hoist)])]),
    TIDY,
    Then(Between, &[Run(DeadCode), Run(Blocks)]),
    Repeat(2, &[Then(Select, &[TIDY])]),
    Loops(&[Run(Vectorise)]),
    Run(Extensions),
    TIDY,
    Loops(&[Then(Unroll, &[TIDY])]),
    Run(Multiply),
    Then(Addresses, &[Run(DeadCode)]),
    Run(Sink),
    Run(Blocks),
];

/// The values that the passes may visit between them, at some tens of nanoseconds each. It is counted and not timed, so
/// that a graph always gets the same code.
const BUDGET: usize = 3_000_000;

impl Pass {
    /// Whether it still runs when the budget is spent.
    fn is_tidying(self) -> bool {
        matches!(self, Params | Fold | DeadCode | Blocks | Sink)
    }
}

/// The names that [`Options`] accepts.
pub fn pass_names() -> impl Iterator<Item = &'static str> {
    PASSES.iter().map(|pass| pass.0)
}

/// Runs every pass, as far as the budget goes.
pub fn optimise(graph: &mut Graph, program: &mut dyn Program, options: &Options) {
    let context = Context::new(program);
    let budget = options.budget.unwrap_or(BUDGET);
    let mut runner = Runner { context, options, budget, idle: [false; PASSES.len()], snapshot: None };
    runner.check(graph, "building");
    graph.races_spare = options.polls_clobber_memory.then_some(options.polls_spare);
    runner.steps(graph, PIPELINE);
    runner.context.inliner.note_declined(graph);
    if let Some(snapshot) = runner.snapshot {
        *graph = snapshot;
    }
}

/// Runs one pass, and says whether it changed the graph.
#[cfg(test)]
pub(crate) fn run_pass(name: &str, graph: &mut Graph, program: &mut dyn Program) -> bool {
    let (_, run) = PASSES.iter().find(|pass| pass.0 == name).expect("the name of a pass");
    run(graph, &mut Context::new(program))
}

struct Runner<'a> {
    context: Context<'a>,
    options: &'a Options,
    /// What is left of it.
    budget: usize,
    /// The passes that have found nothing to do in the graph as it stands.
    idle: [bool; PASSES.len()],
    snapshot: Option<Graph>,
}

impl Runner<'_> {
    fn steps(&mut self, graph: &mut Graph, steps: &[Step]) -> bool {
        let mut changed = false;
        for step in steps {
            match *step {
                Run(pass) => changed |= self.run(graph, pass),
                Then(pass, rest) => {
                    if self.run(graph, pass) {
                        self.steps(graph, rest);
                        changed = true;
                    }
                }
                Loops(rest) => changed |= graph.has_cycle() && self.steps(graph, rest),
                Repeat(most, body) => {
                    changed |= (0..most).take_while(|_| self.steps(graph, body)).count() > 0
                }
            }
        }
        changed
    }

    fn run(&mut self, graph: &mut Graph, pass: Pass) -> bool {
        let (name, run) = PASSES[pass as usize];
        let skipped = self.idle[pass as usize]
            || (self.budget == 0 && !pass.is_tidying())
            || self.options.disabled.iter().any(|disabled| disabled == name);
        if !skipped {
            self.budget = self.budget.saturating_sub(graph.values.len());
        }
        let changed = !skipped && !self.context.program.is_cancelled() && run(graph, &mut self.context);
        self.idle[pass as usize] = true;
        if changed {
            self.idle.fill(false);
            self.check(graph, name);
        }
        if self.options.stop_after.as_deref() == Some(name) {
            self.snapshot = Some(graph.clone());
        }
        changed
    }

    fn check(&self, graph: &Graph, stage: &str) {
        if self.options.verify
            && let Err(error) = verify(graph)
        {
            panic!("invalid SSA after {stage}: {error}\n{graph}");
        }
    }
}
