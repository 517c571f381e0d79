//! Copies the first iteration out of a loop that still repeats an invariant check or load.
//!
//! Such an instruction could not be hoisted because something that must come first is in the way. The copy
//! keeps the order and dominates the loop, so folding and forwarding then remove the repeats.

use super::{Context, polls};
use crate::analysis::alias::{Aliases, Place, writes_in};
use crate::analysis::cfg::Pred;
use crate::analysis::loops::{Loop, Nest};
use crate::edit::{duplicate, isolate};
use crate::ir::*;
use crate::variables;

const MAX_COST: usize = 90;

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    let nest = Nest::canonical(graph);
    let small = |natural: &&Loop| graph.cost(&natural.blocks) <= MAX_COST && !nest.calls(graph, natural);
    let mut loops: Vec<_> = nest.kernels().filter(small).collect();
    if !loops.is_empty() {
        let aliases = Aliases::new(graph, &nest.cfg.order);
        loops.retain(|natural| gains(graph, &nest, &aliases, natural));
    }
    if loops.is_empty() {
        return false;
    }
    isolate(graph, loops.iter().map(|natural| &natural.blocks[..]));
    for natural in loops {
        graph.note_loop(natural, "peeled the first iteration, to take invariant checks and loads out");
        peel_iteration(graph, natural, natural.entries[0]);
    }
    variables::resolve(graph);
    true
}

/// Puts one iteration of an isolated loop on `entry`, and returns the edge that now enters the loop.
pub(super) fn peel_iteration(graph: &mut Graph, natural: &Loop, entry: Pred) -> Pred {
    let copies = duplicate(graph, &natural.blocks);
    polls::remove(graph, &copies.values().copied().collect::<Vec<_>>());
    let onward = Pred { block: copies[&natural.latch()], ..natural.back_edges[0] };
    graph.edge_mut(entry).target = copies[&natural.header];
    graph.edge_mut(onward).target = natural.header;
    onward
}

fn gains(graph: &Graph, nest: &Nest, aliases: &Aliases, natural: &Loop) -> bool {
    let writes = writes_in(graph, &natural.blocks);
    let spine: Vec<_> =
        natural.blocks.iter().copied().filter(|&block| nest.is_on_spine(natural, block)).collect();
    graph.insts_in(&spine).any(|inst| match graph[inst].op {
        Op::Check(..) => nest.is_invariant(natural, graph[inst].args[0]),
        Op::Load(_) if let Some(place) = Place::read_by(graph, inst) => {
            let replaces = |write: Value| {
                let same = |written: Place| written.is_same(place);
                matches!(graph[write].op, Op::Store(_)) && Place::written_by(graph, write).is_some_and(same)
            };
            let others: Vec<_> = writes.iter().copied().filter(|&write| !replaces(write)).collect();
            nest.is_invariant(natural, place.base) && aliases.survives(graph, inst, &others)
        }
        _ => false,
    })
}
