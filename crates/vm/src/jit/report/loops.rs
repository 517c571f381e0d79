//! Each loop of the user's code: its tier, its share of the time, and what the optimiser left in it.
//!
//! The counts come from the graph that ran. For a loop that stayed in the interpreter, its function is optimised
//! now, so they say what compiling it would leave.

use std::cell::OnceCell;
use std::time::Duration;

use gyre_bytecode::{Body, Flow, Image, Loop, Op, Pos, Ref};
use gyre_ssa::{self as ssa, Callee, CheckKind, Graph, LoopReport, Value, loop_reports};
use rustc_hash::FxHashMap;

use super::listing::position;
use crate::jit::compiler::Compiler;
use crate::jit::hooks::Hosts;
use crate::jit::journal::{Compilation, Entries};
use crate::jit::lift::{Part, marker};

#[derive(Clone, Debug, Default)]
pub struct LoopSummary {
    pub pos: Pos,
    pub last_line: u32,
    pub function: String,
    pub is_native: bool,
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
    hosts: &'a Hosts,
    reports: Vec<LoopReport>,
}

impl<'a> Optimised<'a> {
    fn new(graph: &'a Graph, hosts: &'a Hosts) -> Self {
        Self { graph, hosts, reports: loop_reports(graph) }
    }

    fn find(&self, body: &Body, found: &Loop) -> Option<&LoopReport> {
        self.reports.iter().find(|report| {
            let site = &self.graph.sites[report.site];
            site.function == body.func.address() && site.pc as usize == marker(body, found.begin)
        })
    }

    fn describe(&self, image: &Image, body: &Body, found: &Loop, summary: &mut LoopSummary) {
        let Some(report) = self.find(body, found) else {
            return summary.notes.push("no loop is left after optimisation".to_owned());
        };
        summary.header_params = report.header_params;
        summary.range_tests = report.range_tests;
        summary.overflow_checks = report.overflow_checks;
        summary.bounds_checks = report.bounds_checks;
        summary.notes.extend(report.notes.iter().cloned());
        for &inst in &report.costs {
            let mut frames = self.graph.frames(self.graph[inst].site);
            let own = frames.find(|site| site.function == body.func.address());
            let line = own.and_then(|site| position(image, site)).map_or(summary.pos.line, |pos| pos.line);
            summary.costs.push((line, self.cost(image, inst)));
        }
        summary.costs.sort();
    }

    fn cost(&self, image: &Image, inst: Value) -> String {
        match self.graph[inst].op {
            ssa::Op::Check(CheckKind::Other, _) => "a check".to_owned(),
            ssa::Op::Check(CheckKind::Overflow, _) | ssa::Op::Checked(..) => "an overflow check".to_owned(),
            ssa::Op::Check(kind, _) => format!("a {} check", kind.name()),
            ssa::Op::Alloc { size, .. } => format!("an allocation of {size} bytes"),
            ssa::Op::Call(Callee::Host(host), _) => {
                format!("a call to {}", self.hosts.get(host.address).map_or("the runtime", |(name, _)| name))
            }
            _ => match self
                .graph
                .as_int(self.graph[inst].args[0])
                .and_then(|known| image.func_at(known as u64))
            {
                Some(func) => format!("a call to {}", func.name),
                None => "an indirect call".to_owned(),
            },
        }
    }
}

pub(super) fn summarise(compiler: &Compiler, bodies: &[Ref<Body>], entries: &Entries) -> Vec<LoopSummary> {
    let mut native = Vec::new();
    for entry in entries.compilations.iter().rev() {
        let Ok(compiled) = &entry.outcome else { continue };
        let how = match (entry.part, entries.entered.get(&compiled.code.entry())) {
            (Part::Function, _) => format!("compiled with {}", entry.body.func.name),
            (_, Some(times)) => format!(
                "extracted with {} (entries from the interpreter: {times})",
                entry.part.describe(&entry.body)
            ),
            (_, None) => continue,
        };
        native.push((entry, Optimised::new(&compiled.graph, &compiled.hosts), how));
    }
    // The instances of a generic function share their loops: the busiest stands for all.
    let mut summaries = FxHashMap::<(Pos, usize), LoopSummary>::default();
    for &body in bodies {
        let (flow, offline) = (Flow::new(&body), OnceCell::new());
        let mut earlier_on_line = FxHashMap::<Pos, usize>::default();
        for found in &flow.loops {
            let mut summary = from_bytecode(&body, &flow, found, entries);
            let covers = |entry: &Compilation| entry.body == body && covers(entry.part, &body, &flow, found);
            let own = native.iter().find(|(entry, ..)| covers(entry));
            if let Some((entry, optimised, how)) =
                own.or_else(|| native.iter().find(|(_, it, _)| it.find(&body, found).is_some()))
            {
                (summary.is_native, summary.compile_time) = (true, entry.took);
                summary.notes.push(how.clone());
                optimised.describe(compiler.image(), &body, found, &mut summary);
            } else {
                let mut attempts = entries.compilations.iter().filter(|entry| covers(entry));
                let refusal = attempts.find_map(|entry| entry.outcome.as_ref().err());
                let reason = refusal.map_or(
                    if entries.is_off { "the JIT is off" } else { "it did not run long enough" },
                    String::as_str,
                );
                summary.notes.push(format!("not compiled: {reason}"));
                if let Ok((graph, hosts)) =
                    offline.get_or_init(|| compiler.optimise(&body, Part::Function, None))
                {
                    Optimised::new(graph, hosts).describe(compiler.image(), &body, found, &mut summary);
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

fn covers(part: Part, body: &Body, flow: &Flow, inner: &Loop) -> bool {
    let pcs = part.pcs(body, flow);
    pcs.contains(&inner.begin) && pcs.contains(&inner.back_edge)
}

fn from_bytecode(body: &Body, flow: &Flow, found: &Loop, entries: &Entries) -> LoopSummary {
    let pos = body.pos(marker(body, found.begin));
    let pcs = found.begin..=found.back_edge;
    let last_line = pcs.clone().map(|pc| body.pos(pc).line).fold(pos.line, u32::max);

    // The loop's own control stands at its end, on the line of its header.
    let is_inner = |pc| flow.loops.iter().any(|other| other.begin > found.begin && other.back_edge == pc);
    let tail = pcs.rev().take_while(|&pc| body.pos(pc) == body.pos(found.back_edge) && !is_inner(pc));
    let steers =
        |&pc: &usize| body.targets(pc).any(|target| target == found.begin || target == found.back_edge + 1);
    let control_instructions =
        if body.code[found.back_edge].op == Op::ForLoop { 1 } else { tail.filter(steers).count() };

    let is_inside = |frame: &gyre_runtime::Frame| {
        frame.func == body.func
            && frame.pos.file == pos.file
            && (pos.line..=last_line).contains(&frame.pos.line)
    };
    let inside = entries.stacks.iter().filter(|(stack, _)| stack.iter().any(is_inside));
    let (own, all): (Duration, Duration) =
        (inside.map(|(_, time)| time).sum(), entries.stacks.values().sum());
    let remarks = body.loop_notes.iter().filter(|note| note.0 as usize == found.begin);
    LoopSummary {
        pos,
        last_line,
        function: body.func.name.to_string(),
        share: if all.is_zero() { 0.0 } else { own.div_duration_f64(all) },
        control_instructions,
        notes: remarks.map(|note| note.1.to_owned()).collect(),
        ..LoopSummary::default()
    }
}
