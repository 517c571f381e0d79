//! Tests once, before a loop, that its checks will pass in every iteration, and runs it without them.
//!
//! That covers a check that never changes and, in a counted loop, a bounds check whose index moves by a fixed
//! stride: it passes throughout if it passes at both ends. Loads that only those checks held back move out
//! too, so the row of a matrix is found once. If any test fails, an untouched copy of the loop runs instead
//! and fails at the right moment, or leaves early.

use super::Context;
use crate::analysis::alias::{Aliases, writes_in};
use crate::analysis::induction::{Induction, Stride};
use crate::analysis::loops::{Loop, Nest};
use crate::edit::{Emitter, duplicate, isolate};
use crate::ir::*;
use crate::variables;

const MAX_COST: usize = 250;
/// Factors up to this cannot overflow when multiplied.
const SMALL: i64 = i32::MAX as i64;

/// Guards before a loop, which lead to a copy of it when they fail.
pub(super) struct Guards<'a> {
    pub natural: &'a Loop,
    pub failed: Edge,
    entry: Edge,
}

impl<'a> Guards<'a> {
    /// Emits guards with `build`, between the preheader and the header.
    pub fn new(graph: &mut Graph, natural: &'a Loop, build: impl FnOnce(&mut Emitter<'_>, &Edge)) -> Self {
        let entry = graph.edge(natural.entries[0]).clone();
        let failed = Edge::from(graph.add_block()).cold();
        graph[failed.target].end = Terminator::jump(entry.clone());
        let mut emit = Emitter::new(graph, natural.preheader());
        build(&mut emit, &failed);
        emit.jump(entry.clone());
        Self { natural, failed, entry }
    }

    /// Makes the copies. The originals may then be changed, and variables must be resolved.
    pub fn copy_loops<'g>(graph: &mut Graph, all: impl Iterator<Item = &'g Self> + Clone)
    where
        'a: 'g,
    {
        isolate(graph, all.clone().map(|guards| &guards.natural.blocks[..]));
        for guards in all {
            let copies = duplicate(graph, &guards.natural.blocks);
            graph[guards.failed.target].end.edges[0].target = copies[&guards.entry.target];
        }
    }
}

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    let nest = Nest::canonical(graph);
    let loops: Vec<_> = nest
        .kernels()
        .filter(|natural| graph.insts_in(&natural.blocks).any(|i| graph[i].op.is_check()))
        .collect();
    if loops.is_empty() {
        return false;
    }
    let aliases = Aliases::new(graph, &nest.cfg.order);
    let mut versions = Vec::new();
    for natural in loops {
        if graph.cost(&natural.blocks) > MAX_COST || nest.calls(graph, natural) {
            continue;
        }
        let mut induction = Induction::new(graph, &nest, natural);
        let counted = induction.counted(graph);
        let plan = choose(graph, &aliases, &mut induction, counted.is_some());
        let checks = plan.iter().filter(|&&inst| graph[inst].op.is_check()).count();
        if checks > 0 {
            graph.note_loop(natural, format!("versioned: {checks} of its checks are made once, before it"));
            let mut moved = Vec::new();
            let guards = Guards::new(graph, natural, |emit, failed| {
                let count = |emit: &mut Emitter<'_>, induction: &mut Induction<'_>| {
                    induction.back_edges(
                        emit,
                        counted.expect("an index moves only in a counted loop"),
                        failed,
                    )
                };
                moved = guard(emit, failed, &mut induction, count, &plan);
            });
            versions.push((guards, moved));
        }
    }
    if versions.is_empty() {
        return false;
    }
    Guards::copy_loops(graph, versions.iter().map(|version| &version.0));
    for (inst, earlier) in versions.into_iter().flat_map(|version| version.1) {
        match earlier {
            Some(load) => graph.replace(inst, load),
            None => graph.remove(inst),
        }
    }
    variables::resolve(graph);
    true
}

/// The checks and loads to do before the loop, in order.
fn choose(graph: &Graph, aliases: &Aliases, induction: &mut Induction<'_>, counted: bool) -> Vec<Value> {
    let (nest, natural) = (induction.nest, induction.natural);
    let writes = writes_in(graph, &natural.blocks);
    let mut plan = Vec::new();
    // Whether the first iteration is sure to get this far, once the guards have passed.
    let mut certain = true;
    for &block in &natural.blocks {
        let on_spine = nest.is_on_spine(natural, block);
        for &inst in &graph[block].insts {
            let ValueData { op, ref args, .. } = graph[inst];
            match op {
                Op::Check(kind, _)
                    if on_spine
                        && (induction.is_fixed(graph, args[0])
                            || counted
                                && kind == CheckKind::Bounds
                                && moving_index(graph, induction, inst).is_some()) =>
                {
                    plan.push(inst);
                }
                Op::Load(_)
                    if on_spine
                        && certain
                        && induction.is_fixed(graph, args[0])
                        && aliases.survives(graph, inst, &writes) =>
                {
                    plan.push(inst);
                    induction.settled.push(inst);
                }
                _ => certain &= !op.is_check() && !matches!(op, Op::Call(..)),
            }
        }
        certain &= !nest.exits(graph, natural, block);
    }
    plan
}

/// The comparison, index, stride and length of a bounds check whose index moves and whose length does not.
pub(super) fn moving_index(
    graph: &Graph,
    induction: &Induction<'_>,
    check: Value,
) -> Option<(Cond, Value, Stride, Value)> {
    let (cond @ (Cond::LtU | Cond::LeU), index, length) = graph.as_compare(graph[check].args[0])? else {
        return None;
    };
    let stride = induction.stride(graph, index)?;
    let modest = if stride.factor.is_some() {
        stride.constant == 1
    } else {
        (-SMALL..=SMALL).contains(&stride.constant)
    };
    (modest && induction.is_fixed(graph, length)).then_some((cond, index, stride, length))
}

/// Emits the plan, for a loop that `count` gives the back edges of. Returns each instruction of it, with its replacement if it is a load.
pub(super) fn guard(
    emit: &mut Emitter<'_>,
    failed: &Edge,
    induction: &mut Induction<'_>,
    mut count: impl FnMut(&mut Emitter<'_>, &mut Induction<'_>) -> Value,
    plan: &[Value],
) -> Vec<(Value, Option<Value>)> {
    let mut back_edges = None;
    let mut moved = Vec::new();
    for &inst in plan {
        if !emit.graph[inst].op.is_check() {
            moved.push((inst, Some(induction.first(emit, inst))));
            continue;
        }
        moved.push((inst, None));
        let moving = moving_index(emit.graph, induction, inst).filter(|found| found.2 != Stride::ZERO);
        let Some((cond, index, stride, length)) = moving else {
            let condition = induction.first(emit, emit.graph[inst].args[0]);
            emit.guard(condition, failed.clone());
            continue;
        };
        let count = *back_edges.get_or_insert_with(|| count(emit, induction));
        let (first, length) = (induction.first(emit, index), induction.first(emit, length));
        let step = stride.factor.unwrap_or_else(|| emit.graph.int(stride.constant.abs()));
        if emit.graph.as_int(step) != Some(1) {
            let larger = emit.binary(Binary::Or, count, step);
            let exact = emit.compare_imm(Cond::LeU, larger, SMALL);
            emit.guard(exact, failed.clone());
        }
        let span = emit.binary(Binary::Mul, count, step);
        let (low, high) = if stride.constant > 0 {
            (first, emit.binary(Binary::Add, first, span))
        } else {
            (emit.binary(Binary::Sub, first, span), first)
        };
        for (cond, a, b) in [(Cond::LeU, low, high), (cond, high, length)] {
            let holds = emit.compare(cond, a, b);
            emit.guard(holds, failed.clone());
        }
    }
    moved
}
