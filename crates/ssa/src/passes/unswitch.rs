//! Makes a choice that is the same in every iteration once, before the loop, which gets a copy for each outcome.

use super::Context;
use crate::analysis::loops::{Loop, Nest};
use crate::edit::{duplicate, isolate};
use crate::ir::*;
use crate::variables;

/// Of all the copies of one loop together.
const MAX_COST: usize = 160;

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    let nest = Nest::canonical(graph);
    let choices: Vec<_> =
        nest.kernels().filter_map(|natural| Some((natural, choice(graph, &nest, natural)?))).collect();
    if choices.is_empty() {
        return false;
    }
    let ends: Vec<_> = choices.iter().map(|&(_, block)| graph[block].end.clone()).collect();
    isolate(graph, choices.iter().map(|(natural, _)| &natural.blocks[..]));
    for ((natural, block), end) in choices.into_iter().zip(ends) {
        graph.note_loop(natural, "unswitched: a choice that never changes is made before it");
        let entry = graph.edge(natural.entries[0]).clone();
        let mut edges = smallvec::SmallVec::new();
        for index in 0..end.edges.len() {
            let copies = duplicate(graph, &natural.blocks);
            graph.decide(copies[&block], index);
            graph[copies[&natural.header]].loop_site = graph[natural.header].loop_site;
            edges.push(Edge { target: copies[&natural.header], ..entry.clone() });
        }
        graph[natural.preheader()].end = Terminator { edges, ..end };
    }
    variables::resolve(graph);
    true
}

/// The block that ends in such a choice, if the loop is small enough for it to matter.
fn choice(graph: &Graph, nest: &Nest, natural: &Loop) -> Option<Block> {
    let is_invariant = |&block: &Block| {
        let end = &graph[block].end;
        // A value of another loop would have to pass through a variable.
        let is_settled = |&value: &Value| {
            graph[value].op.is_leaf()
                || nest.loop_of[nest.homes[value]].is_none_or(|id| !nest.loops[id].innermost)
        };
        end.args.first().is_some_and(is_settled)
            && end.edges.iter().all(|edge| !edge.cold && !nest.cold[edge.target])
            && end.edges.len() * graph.cost(&natural.blocks) <= MAX_COST
    };
    natural.blocks.iter().copied().find(is_invariant).filter(|_| !nest.calls(graph, natural))
}
