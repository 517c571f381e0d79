//! Removes, within a block, a write that is overwritten before anything could see it, and a write of zero to
//! memory that has just been allocated.

use super::Context;
use crate::analysis::alias::{Aliases, Place, root};
use crate::ir::*;

/// How many places are remembered at a time.
const WINDOW: usize = 32;

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    let order = graph.order();
    let aliases = Aliases::new(graph, &order);
    let mut dead = Vec::new();
    for &block in &order {
        find_needless_zeros(graph, &aliases, block, &mut dead);
    }
    // One sort at a time: a needless write may be what overwrites another store.
    dead.iter().for_each(|&inst| graph.remove(inst));
    for &block in &order {
        find_overwritten(graph, &aliases, block, &mut dead);
    }
    dead.iter().for_each(|&inst| graph.remove(inst));
    graph.sweep();
    !dead.is_empty()
}

fn find_overwritten(graph: &Graph, aliases: &Aliases, block: Block, dead: &mut Vec<Value>) {
    let mut doomed: Vec<Place> = Vec::new();
    for &inst in graph[block].insts.iter().rev().filter(|&&inst| graph.is_live(inst)) {
        match Place::written_by(graph, inst) {
            Some(place) if doomed.iter().any(|later| later.covers(place)) => {
                dead.push(inst);
                continue;
            }
            Some(place) if doomed.len() < WINDOW => doomed.push(place),
            None if graph[inst].op.has_effect() || matches!(graph[inst].op, Op::Call(..)) => doomed.clear(),
            _ => {}
        }
        if let Some(read) = Place::read_by(graph, inst) {
            doomed.retain(|&place| !aliases.may_overlap(graph, place, read));
        }
    }
}

fn find_needless_zeros(graph: &Graph, aliases: &Aliases, block: Block, dead: &mut Vec<Value>) {
    // Each fresh allocation, with the writes since.
    let mut fresh: Vec<(Value, Vec<Value>)> = Vec::new();
    for &inst in &graph[block].insts {
        let op = graph[inst].op;
        if let Op::Alloc { .. } = op {
            fresh.push((inst, Vec::new()));
        } else if op.writes_memory() {
            let zeroes = matches!(op, Op::Zero { .. })
                || matches!(op, Op::Store(_)) && graph[graph[inst].args[1]].op == Op::Const(0);
            let untouched = |place: Place| {
                let writes = fresh.iter().find(|(object, _)| *object == root(graph, place.base));
                writes.is_some_and(|(_, writes)| {
                    writes.iter().all(|&write| !aliases.may_write(graph, write, place))
                })
            };
            if zeroes && Place::written_by(graph, inst).is_some_and(untouched) {
                dead.push(inst);
            } else {
                fresh.retain(|(_, writes)| writes.len() < WINDOW);
                fresh.iter_mut().for_each(|(_, writes)| writes.push(inst));
            }
        }
    }
}
