//! Each loop of the user's code: its tier, its share of the time, and what the optimiser left in it.
//!
//! The counts come from the graph that ran. For a loop that stayed in the interpreter, its function is optimised
//! now, so they say what compiling it would leave.

use std::cell::OnceCell;
use std::ops::Range;
use std::time::Duration;

use gyre_bytecode::{Body, Flow, Loop, Op, Pos, Ref, Symbol};
use gyre_runtime::Frame;
use gyre_ssa::{self as ssa, Callee, CheckKind, Graph, LoopReport, Value, loop_reports};
use rustc_hash::FxHashMap;

use super::listing::position;
use crate::jit::compiler::Compiler;
use crate::jit::journal::{Compilation, Entries};
use crate::jit::lift::{Part, marker};
use crate::jit::symbols::Names;

#[derive(Clone, Debug, Default)]
pub struct LoopSummary {
    pub pos: Pos,
    pub last_line: u32,
    pub function: String,
    pub is_native: bool,
    /// It was not optimised, but its function had baseline code.
    pub is_baseline: bool,
    /// Of the sampled time, with that of the loops and calls inside it.
    pub share: f64,
    pub control_instructions: usize,
    pub header_params: usize,
    pub range_tests: usize,
    pub overflow_checks: usize,
    pub bounds_checks: usize,
    /// Of the function or loop that it was compiled with.
    pub compile_time: Duration,
    /// What was done or declined, and why.
    pub notes: Vec<String>,
    /// The checks, allocations and calls that an iteration still makes, each with its line.
    pub costs: Vec<(u32, String)>,
}

struct Optimised<'a> {
    graph: &'a Graph,
    names: &'a Names,
    reports: Vec<LoopReport>,
}

impl<'a> Optimised<'a> {
    fn new(graph: &'a Graph, names: &'a Names) -> Self {
        Self { graph, names, reports: loop_reports(graph) }
    }

    fn find(&self, subject: &Subject) -> Option<&LoopReport> {
        let (function, _) = self.names.iter().find(|&(_, named)| named == Symbol::Func(subject.body.func))?;
        self.reports.iter().find(|report| match subject.found {
            Some(found) => {
                let site = &self.graph.sites[report.site];
                site.function == function && site.pc as usize == marker(subject.body, found.begin)
            }
            None => {
                report.functions.contains(&function)
                    && self.graph.frames(report.site).all(|site| site.function != function)
            }
        })
    }

    fn describe(&self, subject: &Subject, summary: &mut LoopSummary) {
        let Some(report) = self.find(subject) else {
            let note = match subject.found {
                Some(_) => "no loop is left after optimisation",
                None => "the iterator calls its body as a function",
            };
            return summary.notes.push(note.to_owned());
        };
        summary.header_params = report.header_params;
        summary.range_tests = report.range_tests;
        summary.overflow_checks = report.overflow_checks;
        summary.bounds_checks = report.bounds_checks;
        let prefix = if summary.is_native { "" } else { "if compiled: " };
        summary.notes.extend(report.notes.iter().map(|note| format!("{prefix}{note}")));
        let line_of = |site| {
            let own = self
                .graph
                .frames(site)
                .find(|site| self.names.func(site.function) == Some(subject.body.func));
            own.and_then(|site| position(self.names, site)).map_or(summary.pos.line, |pos| pos.line)
        };
        if let Some(ssa::Obstacle { reason, site }) = report.obstacle {
            let line = site.filter(|&site| site != Graph::START).map_or(summary.pos.line, line_of);
            summary.notes.push(format!("{prefix}not vectorised: {reason} (line {line})"));
        }
        summary
            .costs
            .extend(report.costs.iter().map(|&inst| (line_of(self.graph[inst].site), self.cost(inst))));
        summary.costs.sort();
    }

    fn cost(&self, inst: Value) -> String {
        match self.graph[inst].op {
            ssa::Op::Check(CheckKind::Other, _) => "a check".to_owned(),
            ssa::Op::Check(CheckKind::Overflow, _) | ssa::Op::Checked(..) => "an overflow check".to_owned(),
            ssa::Op::Check(kind, _) => format!("a {} check", kind.name()),
            ssa::Op::Alloc { size, .. } => format!("an allocation of {size} bytes"),
            ssa::Op::Call(Callee::Host(host), _) => format!("a call to {}", self.names.get(host.symbol)),
            _ => match self.graph.as_symbol(self.graph[inst].args[0]) {
                Some(callee) => format!("a call to {}", self.names.get(callee)),
                None => "an indirect call".to_owned(),
            },
        }
    }
}

/// A loop of the source.
struct Subject<'a> {
    body: &'a Body,
    flow: &'a Flow,
    /// Without it, the loop ranges over a function, and `body` is what that calls for each iteration.
    found: Option<&'a Loop>,
}

/// Machine code that was in use.
struct Native<'a> {
    entry: &'a Compilation,
    optimised: Optimised<'a>,
    note: String,
}

fn native_code(entries: &Entries) -> Vec<Native<'_>> {
    let native = entries.compilations.iter().rev().filter_map(|entry| {
        let (compiled, name) = (entry.outcome.as_ref().ok()?, entry.part.describe(&entry.body));
        let note = match entry.part {
            Part::Function => format!("compiled with {name}"),
            Part::Loop(_) => {
                let times = entries.entered.get(&compiled.code.entry())?;
                format!("extracted with {name} (entries from the interpreter: {times})")
            }
        };
        Some(Native { entry, optimised: Optimised::new(&compiled.graph, &compiled.symbols.names), note })
    });
    native.collect()
}

pub(super) fn summarise(compiler: &Compiler, bodies: &[Ref<Body>], entries: &Entries) -> Vec<LoopSummary> {
    let native = native_code(entries);
    // The instances of a generic function share their loops: the busiest stands for all.
    let mut summaries = FxHashMap::<(Pos, usize), LoopSummary>::default();
    for body in bodies {
        let (flow, offline) = (Flow::new(body), OnceCell::new());
        let mut earlier_on_line = FxHashMap::<Pos, usize>::default();
        for found in body.func.flags.range_body.then_some(None).into_iter().chain(flow.loops.iter().map(Some))
        {
            let subject = Subject { body, flow: &flow, found };
            let mut summary = subject.summarise_bytecode(entries);
            if let Some(Native { entry, optimised, note }) = subject.choose(&native) {
                (summary.is_native, summary.compile_time) = (true, entry.took);
                summary.notes.push(note.clone());
                optimised.describe(&subject, &mut summary);
            } else {
                summary.is_baseline = entries.baseline.contains(&body.func);
                let missed = if summary.is_baseline {
                    "it has baseline code, but was not optimised"
                } else {
                    "not compiled"
                };
                summary.notes.push(format!("{missed}: {}", subject.why_interpreted(entries)));
                if let Ok((graph, symbols)) =
                    offline.get_or_init(|| compiler.optimise(body, Part::Function, None))
                {
                    Optimised::new(graph, &symbols.names).describe(&subject, &mut summary);
                }
            }
            let ordinal = earlier_on_line.entry(summary.pos).and_modify(|count| *count += 1).or_default();
            let kept = summaries.entry((summary.pos, *ordinal)).or_insert_with(|| summary.clone());
            if (summary.is_native, summary.share) > (kept.is_native, kept.share) {
                *kept = summary;
            }
        }
    }
    let mut summaries: Vec<_> = summaries.into_iter().collect();
    summaries.sort_by_cached_key(|&((pos, ordinal), _)| (pos.file.to_string(), pos.line, ordinal));
    summaries.into_iter().map(|(_, summary)| summary).collect()
}

impl Subject<'_> {
    fn pcs(&self) -> Range<usize> {
        self.found.map_or(Part::Function, |found| Part::Loop(found.begin)).pcs(self.body, self.flow)
    }

    fn is_part_of(&self, entry: &Compilation) -> bool {
        entry.body.func == self.body.func && {
            let (outer, inner) = (entry.part.pcs(self.body, self.flow), self.pcs());
            outer.start <= inner.start && inner.end <= outer.end
        }
    }

    /// The latest code of its own function, or else some that it was inlined into. For the body of a loop over a
    /// function it is the other way round, as only inlining makes that a loop.
    fn choose<'a>(&self, native: &'a [Native<'a>]) -> Option<&'a Native<'a>> {
        let own = native.iter().find(|code| self.is_part_of(code.entry));
        let inlined = native.iter().find(|code| code.optimised.find(self).is_some());
        if self.found.is_some() { own.or(inlined) } else { inlined.or(own) }
    }

    fn why_interpreted<'a>(&self, entries: &'a Entries) -> &'a str {
        let mut attempts = entries.compilations.iter().filter(|entry| self.is_part_of(entry));
        match attempts.find_map(|entry| entry.outcome.as_ref().err()) {
            Some(refusal) => refusal,
            None if entries.is_off => "the JIT is off",
            None => "it did not run long enough",
        }
    }

    /// The loop's own control stands at its end, on the line of its header.
    fn control_instructions(&self, found: &Loop) -> usize {
        let Self { body, flow, .. } = self;
        if body.code[found.back_edge].op == Op::ForLoop {
            return 1;
        }
        let is_inner = |pc| flow.loops.iter().any(|other| other.begin > found.begin && other.back_edge == pc);
        let tail =
            self.pcs().rev().take_while(|&pc| body.pos(pc) == body.pos(found.back_edge) && !is_inner(pc));
        tail.filter(|&pc| {
            body.targets(pc).any(|target| target == found.begin || target == found.back_edge + 1)
        })
        .count()
    }

    fn summarise_bytecode(&self, entries: &Entries) -> LoopSummary {
        let Self { body, found, .. } = *self;
        let pos = found.map_or(body.declared, |found| body.pos(marker(body, found.begin)));
        let last_line = self.pcs().map(|pc| body.pos(pc).line).fold(pos.line, u32::max);
        let is_inside =
            |frame: &Frame| frame.pos.file == pos.file && (pos.line..=last_line).contains(&frame.pos.line);
        let inside = entries.stacks.iter().filter(|(stack, _)| stack.iter().any(is_inside));
        let (own, all): (Duration, Duration) =
            (inside.map(|(_, time)| time).sum(), entries.stacks.values().sum());
        let remarks =
            body.loop_notes.iter().filter(|note| found.is_some_and(|found| note.0 as usize == found.begin));
        let name = body.func.name.as_str();
        LoopSummary {
            pos,
            last_line,
            function: name.split("-range").next().unwrap_or(name).to_owned(),
            share: if all.is_zero() { 0.0 } else { own.div_duration_f64(all) },
            control_instructions: found.map_or(0, |found| self.control_instructions(found)),
            notes: remarks.map(|note| note.1.to_owned()).collect(),
            ..LoopSummary::default()
        }
    }
}
