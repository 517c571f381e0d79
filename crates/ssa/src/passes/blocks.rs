//! Simplifies control flow: edges skip blocks that only jump, a branch whose edges agree becomes a jump,
//! and a block joins its only predecessor.

use super::Context;
use crate::entity::Table;
use crate::ir::*;

/// The longest chain of empty blocks that one edge skips. An empty endless loop is such a chain.
const MAX_SKIPS: usize = 8;

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    let merged = merge_chains(graph);
    let skipped = skip_empty_blocks(graph);
    if skipped {
        merge_chains(graph);
    }
    merged || skipped
}

fn skip_empty_blocks(graph: &mut Graph) -> bool {
    let order = graph.order();
    let is_empty =
        |data: &BlockData| data.insts.is_empty() && data.end.kind == Exit::Jump && data.loop_site.is_none();
    let mut uses: Option<Table<Value, u32>> = None;
    let mut skippable = graph.block_table(false);
    for &block in order[1..].iter().filter(|&&block| is_empty(&graph[block])) {
        let edge = &graph[block].end.edges[0];
        let only_passed_on = |&param: &Value| {
            let passed = edge.args.iter().filter(|&&arg| arg == param).count();
            uses.get_or_insert_with(|| graph.use_counts(&order))[param] as usize == passed
        };
        skippable[block] = edge.target != block && graph[block].params.iter().all(only_passed_on);
    }
    let mut changed = false;
    for &block in &order {
        for index in 0..graph[block].end.edges.len() {
            for _ in 0..MAX_SKIPS {
                let edge = &graph[block].end.edges[index];
                if !skippable[edge.target] || edge.target == block {
                    break;
                }
                let empty = &graph[edge.target];
                let mut onward = empty.end.edges[0].clone();
                for arg in &mut onward.args {
                    *arg =
                        empty.params.iter().position(|param| param == arg).map_or(*arg, |at| edge.args[at]);
                }
                (onward.cold, onward.share) = (onward.cold || edge.cold, edge.share);
                graph[block].end.edges[index] = onward;
                changed = true;
            }
        }
        if let [first, rest @ ..] = &graph[block].end.edges[..]
            && graph[block].end.kind != Exit::Jump
            && rest.iter().all(|edge| edge.target == first.target && edge.args == first.args)
        {
            graph.decide(block, 0);
            changed = true;
        }
    }
    changed
}

fn merge_chains(graph: &mut Graph) -> bool {
    let order = graph.order();
    let mut entries = graph.block_table(0);
    order.iter().flat_map(|&block| &graph[block].end.edges).for_each(|edge| entries[edge.target] += 1);
    for block in graph.blocks.keys().filter(|&block| block != Graph::ENTRY && entries[block] == 0) {
        graph[block] = BlockData::default();
    }
    let (mut changed, mut replaced) = (false, false);
    for &block in &order {
        while graph[block].end.kind == Exit::Jump && entries[graph[block].end.edges[0].target] == 1 {
            let edge = graph[block].end.edges.swap_remove(0);
            let next = std::mem::take(&mut graph[edge.target]);
            next.params.iter().zip(edge.args).for_each(|(&param, arg)| graph.replace(param, arg));
            replaced |= !next.params.is_empty();
            let data = &mut graph[block];
            data.insts.extend(next.insts);
            data.end = next.end;
            data.loop_site = data.loop_site.or(next.loop_site);
            changed = true;
        }
    }
    if replaced {
        graph.sweep();
    }
    changed
}
