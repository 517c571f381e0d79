//! Removes the stores of a meter that nothing can read, as those round a call that has been inlined.

use super::Context;
use crate::ir::*;

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    if graph.meter.is_none() {
        return false;
    }
    let order = graph.order();
    let (mut is_read_from, mut dead) = (graph.block_table(false), Vec::new());
    let mut is_settled = false;
    while !std::mem::replace(&mut is_settled, true) {
        dead.clear();
        for &block in order.iter().rev() {
            let BlockData { insts, end, .. } = &graph[block];
            let mut is_read =
                end.kind == Exit::Return || end.edges.iter().any(|edge| is_read_from[edge.target]);
            for &inst in insts.iter().rev() {
                match graph[inst].op {
                    Op::Store(_) if graph.touches_meter(inst) => {
                        dead.extend((!std::mem::take(&mut is_read)).then_some(inst))
                    }
                    op => is_read |= graph.touches_meter(inst) || matches!(op, Op::Call(..)),
                }
            }
            is_settled &= std::mem::replace(&mut is_read_from[block], is_read) == is_read;
        }
    }
    dead.iter().for_each(|&store| graph.remove(store));
    graph.sweep();
    !dead.is_empty()
}
