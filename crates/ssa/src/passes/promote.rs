//! Keeps in a register the fields that a loop keeps loading, as an interpreter does its counter and its stack.
//!
//! Each is loaded before the loop, and again after whatever rare thing may change it. `forward` then finds it known on
//! every path. The stores stay, so memory is always up to date.

use super::Context;
use crate::analysis::alias::{Aliases, Place, writes_in};
use crate::analysis::loops::{Loop, Nest};
use crate::ir::*;

/// More would only be spilled.
const MAX_FIELDS: usize = 5;
const MAX_WRITES: usize = 300;

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    let nest = Nest::canonical(graph);
    let (outlying, aliases) = (graph.outlying_blocks(), Aliases::new(graph, &nest.cfg.order));
    let mut changed = false;
    for (_, natural) in nest.loops.iter().filter(|(_, natural)| !outlying[natural.header]) {
        let is_usual = |inst: Value| nest.homes.get(inst).is_some_and(|&home| !outlying[home]);
        let writes = writes_in(graph, &natural.blocks);
        if writes.len() > MAX_WRITES
            || writes
                .iter()
                .any(|&write| is_usual(write) && matches!(graph[write].op, Op::Call(Callee::Guest, _)))
        {
            continue;
        }
        let mut room = MAX_FIELDS;
        for (load, place) in busiest_loads(graph, &nest, natural, is_usual) {
            let is_own = |write: Value| {
                matches!(graph[write].op, Op::Store(_))
                    && Place::written_by(graph, write).is_some_and(|own| own.is_same(place))
            };
            let others: Vec<_> = writes
                .iter()
                .copied()
                .filter(|&write| !is_own(write) && aliases.may_write(graph, write, place))
                .collect();
            if room == 0
                || others.iter().any(|&write| is_usual(write))
                || !is_valid_before(graph, &nest, natural, place.base)
            {
                continue;
            }
            room -= 1;
            let copy = |graph: &mut Graph| graph.values.push(graph[load].clone());
            let first = copy(graph);
            graph[natural.preheader()].insts.push(first);
            for write in others {
                let (again, block) = (copy(graph), nest.homes[write]);
                let at =
                    graph[block].insts.iter().position(|&inst| inst == write).expect("it is in its block");
                graph[block].insts.insert(at + 1, again);
            }
        }
        if room < MAX_FIELDS {
            graph.note_loop(natural, format!("keeps {} fields in registers", MAX_FIELDS - room));
            changed = true;
        }
    }
    changed
}

/// A load of each typed place at a fixed address that the loop itself loads, the most often loaded first.
fn busiest_loads(
    graph: &Graph,
    nest: &Nest,
    natural: &Loop,
    is_usual: impl Fn(Value) -> bool,
) -> Vec<(Value, Place)> {
    let mut loads: Vec<(Value, Place, u32)> = Vec::new();
    for inst in graph.insts_in(&natural.blocks).filter(|&inst| is_usual(inst)) {
        let (Op::Load(access), Some(place), home) =
            (graph[inst].op, Place::read_by(graph, inst), nest.homes[inst])
        else {
            continue;
        };
        if access.class == AliasClass::ANY
            || graph.touches_meter(inst)
            || nest.loop_of[home] != Some(natural.id)
            || !nest.is_invariant(natural, graph[inst].args[0])
        {
            continue;
        }
        let weight = if nest.is_on_spine(natural, home) { 8 } else { 1 };
        match loads.iter_mut().find(|known| known.1.is_same(place)) {
            Some(known) => known.2 += weight,
            None => loads.push((inst, place, weight)),
        }
    }
    loads.retain(|load| load.2 > 1);
    loads.sort_by_key(|load| std::cmp::Reverse(load.2));
    loads.into_iter().map(|(inst, place, _)| (inst, place)).collect()
}

/// Whether `base` is known to point to something before the loop. A typed access then finds its field there.
fn is_valid_before(graph: &Graph, nest: &Nest, natural: &Loop, base: Value) -> bool {
    let above = |&block: &Block| (block != Graph::ENTRY).then(|| nest.cfg.idom[block]);
    let mut earlier =
        std::iter::successors(Some(natural.preheader()), above).flat_map(|block| &graph[block].insts);
    let vouches = |&inst: &Value| match graph[inst].op {
        Op::Check(CheckKind::Nil, _) => graph[inst].args[0] == base,
        Op::Load(access) | Op::Store(access) => {
            access.class != AliasClass::ANY && graph[inst].args[0] == base
        }
        _ => false,
    };
    graph.as_symbol(base).is_some() || matches!(graph[base].op, Op::Alloc { .. }) || earlier.any(vouches)
}
