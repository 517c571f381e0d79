//! Turns a loop that is tested at the top into one tested at the bottom, behind a copy of the test.
//!
//! An iteration then takes one branch, not two, and the body is known to run once the loop is entered: the
//! form that hoisting, versioning and unrolling need.

use super::Context;
use crate::analysis::loops::{Loop, Nest};
use crate::edit::{duplicate, isolate};
use crate::ir::*;
use crate::variables;

const MAX_COST: usize = 30;

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    let nest = Nest::canonical(graph);
    let loops = nest.loops.iter().map(|(_, natural)| natural).filter(|natural| !nest.cold[natural.header]);
    let plans: Vec<_> = loops.filter_map(|natural| Some((natural, plan(graph, &nest, natural)?))).collect();
    if plans.is_empty() {
        return false;
    }
    isolate(graph, plans.iter().map(|(_, (test, _))| &test[..]));
    for (natural, (test, body)) in plans {
        graph.edge_mut(natural.entries[0]).target = duplicate(graph, &test)[&natural.header];
        let site = graph[natural.header].loop_site.take();
        graph[body].loop_site = site;
    }
    variables::resolve(graph);
    true
}

/// The blocks from the header to the first likely exit, and the block after them.
fn plan(graph: &Graph, nest: &Nest, natural: &Loop) -> Option<(Vec<Block>, Block)> {
    let leaves = |block: Block| {
        graph[block]
            .end
            .edges
            .iter()
            .any(|edge| !nest.contains(natural, edge.target) && !edge.cold && !nest.cold[edge.target])
    };
    if leaves(natural.latch()) {
        return None;
    }
    let mut test = vec![natural.header];
    loop {
        let block = *test.last()?;
        let mut inside = graph[block].end.edges.iter().filter(|edge| nest.contains(natural, edge.target));
        let (Some(Edge { target: next, .. }), None) = (inside.next(), inside.next()) else { return None };
        if nest.cfg.preds[*next].len() > 1 || graph.cost(&test) > MAX_COST {
            return None;
        }
        if leaves(block) {
            return Some((test, *next));
        }
        test.push(*next);
    }
}
