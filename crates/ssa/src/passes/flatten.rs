//! Unrolls a small loop with a constant trip count completely. Its indices become constants, so the small
//! arrays that it walks can become scalars.

use super::{Context, peel, polls};
use crate::analysis::induction::Induction;
use crate::analysis::loops::Nest;
use crate::edit::isolate;
use crate::ir::*;
use crate::variables;

const MAX_TRIPS: u32 = 8;
const MAX_COST: usize = 160;

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    let nest = Nest::canonical(graph);
    let plan = |natural| {
        let induction = Induction::new(graph, &nest, natural);
        let trips = induction.constant_trips(graph, induction.counted(graph)?, MAX_TRIPS)?;
        (graph.cost(&natural.blocks) * trips as usize <= MAX_COST).then_some((natural, trips))
    };
    let plans: Vec<_> = nest.kernels().filter_map(plan).collect();
    if plans.is_empty() {
        return false;
    }
    isolate(graph, plans.iter().map(|(natural, _)| &natural.blocks[..]));
    for (natural, trips) in plans {
        graph.note_loop(natural, format!("unrolled completely, {trips} times"));
        let site = graph[natural.header].loop_site.take();
        graph.flattened.extend(site);
        polls::remove(graph, &natural.blocks);
        (1..trips).fold(natural.entries[0], |entry, _| peel::peel_iteration(graph, natural, entry));
        graph.decide(natural.latch(), 1 - natural.back_edges[0].edge as usize);
    }
    variables::resolve(graph);
    true
}
