//! Removes the instructions, parameters and slots that nothing with an effect depends on.

use super::Context;
use crate::analysis::cfg::Cfg;
use crate::ir::*;

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    let cfg = Cfg::new(graph);
    let mut positions = graph.value_table((Graph::ENTRY, 0));
    let mut work = graph.params().to_vec();
    for &block in &cfg.order {
        let data = &graph[block];
        data.params.iter().zip(0u32..).for_each(|(&param, index)| positions[param] = (block, index));
        work.extend(data.insts.iter().filter(|&&inst| graph[inst].op.has_effect()));
        work.extend(&data.end.args);
    }
    let mut needed = graph.value_table(false);
    let mut used_slots = crate::entity::Table::filled(graph.slots.len(), false);
    while let Some(value) = work.pop() {
        if std::mem::replace(&mut needed[value], true) {
            continue;
        }
        match graph[value].op {
            Op::Param => {
                let (block, index) = positions[value];
                work.extend(cfg.preds[block].iter().map(|&pred| graph.edge(pred).args[index as usize]));
            }
            Op::SlotAddr(slot) => used_slots[slot] = true,
            _ => work.extend_from_slice(&graph[value].args),
        }
    }
    for slot in graph.slots.keys() {
        if !used_slots[slot] && graph.catch.is_none_or(|catch| catch.slot != slot) {
            graph.slots[slot].size = 0;
        }
    }
    let definitions = cfg.order.iter().flat_map(|&block| graph[block].definitions());
    let dead: Vec<_> = definitions.filter(|&value| !needed[value]).collect();
    dead.iter().for_each(|&value| graph.remove(value));
    if !dead.is_empty() {
        graph.sweep();
    }
    if graph
        .is_sparse(cfg.order.len(), cfg.order.iter().map(|&block| graph[block].definitions().count()).sum())
    {
        graph.compact(&cfg.order);
    }
    !dead.is_empty()
}
