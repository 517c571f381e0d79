//! What is left in each loop of an optimised graph.

use crate::analysis::induction::{Induction, Stride};
use crate::analysis::loops::{Loop, Nest};
use crate::ir::*;

/// One iteration of a source loop, on its fast path and without its inner loops.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LoopReport {
    /// The site given by [`crate::Builder::mark_loop`].
    pub site: Site,
    pub header_params: usize,
    /// Branches that compare a counter with a limit, and may leave the loop.
    pub range_tests: usize,
    pub overflow_checks: usize,
    pub bounds_checks: usize,
    pub nil_checks: usize,
    pub polls: usize,
    /// The checks, allocations and calls.
    pub costs: Vec<Value>,
    /// The functions that its instructions come from, by inlining or not.
    pub functions: rustc_hash::FxHashSet<Symbol>,
    pub notes: Vec<String>,
    pub obstacle: Option<Obstacle>,
}

/// A report for each marked loop, in the order of the code, and then for those that were unrolled away. A
/// loop that was inlined twice has two.
pub fn loop_reports(graph: &Graph) -> Vec<LoopReport> {
    let mut graph = graph.clone();
    let nest = Nest::canonical(&mut graph);
    let mut reports: Vec<_> =
        nest.loops.keys().rev().filter_map(|id| report(&graph, &nest, &nest.loops[id])).collect();
    for &site in &graph.flattened {
        let notes = graph.notes.iter().filter(|note| note.0 == site).map(|note| note.1.clone()).collect();
        let [header_params, range_tests, overflow_checks, bounds_checks, nil_checks, polls] = [0; 6];
        reports.push(LoopReport {
            site,
            header_params,
            range_tests,
            overflow_checks,
            bounds_checks,
            nil_checks,
            polls,
            costs: Vec::new(),
            functions: Default::default(),
            notes,
            obstacle: None,
        });
    }
    reports
}

fn report(graph: &Graph, nest: &Nest, natural: &Loop) -> Option<LoopReport> {
    let site = graph[natural.header].loop_site?;
    let is_own = |&block: &Block| {
        nest.loop_of[block] == Some(natural.id) && nest.cold[block] == nest.cold[natural.header]
    };
    let blocks: Vec<_> = natural.blocks.iter().copied().filter(is_own).collect();
    let count = |test: fn(Op) -> bool| graph.insts_in(&blocks).filter(|&inst| test(graph[inst].op)).count();
    let induction = Induction::new(graph, nest, natural);
    let is_counter = |value: Value| match graph[value].op {
        Op::Checked(..) => induction.next(graph, graph[value].args[0]) == Some(value),
        _ => induction.stride(graph, value).is_some_and(|stride| stride != Stride::ZERO),
    };
    let tests_range = |&&block: &&Block| {
        let condition = graph[block].end.args.first().filter(|_| nest.exits(graph, natural, block));
        condition.is_some_and(|&condition| match graph.as_compare(condition) {
            Some((_, a, b)) => is_counter(a) || is_counter(b),
            None => is_counter(condition),
        })
    };
    Some(LoopReport {
        site,
        header_params: graph[natural.header].params.len(),
        range_tests: blocks.iter().filter(tests_range).count(),
        overflow_checks: count(|op| matches!(op, Op::Checked(..) | Op::Check(CheckKind::Overflow, _))),
        bounds_checks: count(|op| matches!(op, Op::Check(CheckKind::Bounds, _))),
        nil_checks: count(|op| matches!(op, Op::Check(CheckKind::Nil, _))),
        polls: count(|op| op == Op::Poll),
        costs: graph.insts_in(&blocks).filter(|&inst| is_costly(graph[inst].op)).collect(),
        functions: graph
            .insts_in(&blocks)
            .flat_map(|inst| graph.frames(graph[inst].site))
            .map(|site| site.function)
            .collect(),
        notes: notes(graph, site, &blocks),
        obstacle: graph.obstacles.iter().find(|entry| entry.0 == site).map(|entry| entry.1),
    })
}

fn is_costly(op: Op) -> bool {
    op.is_check() || matches!(op, Op::Alloc { .. } | Op::Call(..))
}

/// The notes on the loop itself, and on the calls that its code is, or was inlined through.
fn notes(graph: &Graph, site: Site, blocks: &[Block]) -> Vec<String> {
    let chain = |site| std::iter::successors(Some(site), |&site| graph.sites[site].parent);
    let mut sites: rustc_hash::FxHashSet<_> =
        graph.insts_in(blocks).flat_map(|inst| chain(graph[inst].site)).collect();
    for outer in chain(site) {
        sites.remove(&outer);
    }
    sites.insert(site);
    let mut notes: Vec<String> = Vec::new();
    for (_, note) in graph.notes.iter().filter(|note| sites.contains(&note.0)) {
        if !notes.contains(note) {
            notes.push(note.clone());
        }
    }
    notes
}
