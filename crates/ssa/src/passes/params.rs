//! Removes block parameters that never vary, and those that always equal another.
//!
//! The search is optimistic: a parameter is taken to be the first value seen to arrive until a different one
//! does. So parameters that only feed each other, as in nested loops, all go at once.

use super::Context;
use crate::analysis::cfg::Cfg;
use crate::entity::Table;
use crate::ir::*;

/// Looking for equal parameters is quadratic in their number.
const MAX_COMPARED: usize = 48;

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    let cfg = Cfg::new(graph);
    let merges: Vec<_> =
        cfg.order[1..].iter().copied().filter(|&block| !graph[block].params.is_empty()).collect();
    let sources = find_sources(graph, &cfg, &merges);
    let mut changed = false;
    for &block in &merges {
        for index in 0..graph[block].params.len() {
            let param = graph[block].params[index];
            let earlier = index.saturating_sub(MAX_COMPARED)..index;
            let twin = || earlier.into_iter().find(|&other| are_twins(graph, &cfg, block, other, index));
            let source = sources[param].filter(|&source| source != param);
            if let Some(same) = source.or_else(|| Some(graph[block].params[twin()?])) {
                graph.replace(param, same);
                changed = true;
            }
        }
    }
    if changed {
        graph.sweep();
    }
    changed
}

/// For each parameter, the one value that reaches it, or itself.
fn find_sources(graph: &Graph, cfg: &Cfg, merges: &[Block]) -> Table<Value, Option<Value>> {
    let mut sources = graph.value_table(None);
    let is_merged = |value: Value| graph[value].op == Op::Param && !graph.params().contains(&value);
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &block in merges {
            for (index, &param) in graph[block].params.iter().enumerate() {
                let old = sources[param];
                if old == Some(param) {
                    continue;
                }
                // Forgetting the old answer lets a parameter follow its source when that turns out to vary.
                let args = cfg.preds[block].iter().map(|&pred| (pred.block, graph.edge(pred).args[index]));
                let mut arriving = args.filter_map(|(from, arg)| {
                    let source = if is_merged(arg) { sources[arg]? } else { arg };
                    let stale = is_merged(arg) && old == Some(source) && cfg.dominates(block, from);
                    (!stale).then_some(source)
                });
                let first = arriving.next();
                let new = if arriving.all(|source| Some(source) == first) { first } else { Some(param) };
                changed |= new != old;
                sources[param] = new;
            }
        }
    }
    sources
}

/// Whether two parameters get equal values on every edge, if they were equal before.
fn are_twins(graph: &Graph, cfg: &Cfg, block: Block, a: usize, b: usize) -> bool {
    let pair = (graph[block].params[a], graph[block].params[b]);
    cfg.preds[block].iter().all(|&pred| {
        let (x, y) = (graph.edge(pred).args[a], graph.edge(pred).args[b]);
        let stepped_alike = || {
            let ((x, c), (y, d)) = (graph.as_binary(Binary::Add, x)?, graph.as_binary(Binary::Add, y)?);
            Some((x, y) == pair && c == d)
        };
        x == y || (x, y) == pair || stepped_alike() == Some(true)
    })
}
