//! If-conversion: a branch around a little integer arithmetic becomes conditional moves.
//!
//! A move cannot be mispredicted, but it makes its users wait for the condition. So a branch stays if the
//! profile shows it to be predictable, or if the value chosen leads to a load's address, where speculation lets the
//! load start early.

use super::Context;
use crate::analysis::cfg::Cfg;
use crate::edit::Emitter;
use crate::entity::Table;
use crate::ir::*;

const MAX_ARM_INSTS: usize = 3;
const MAX_SELECTS: usize = 2;

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    let cfg = Cfg::new(graph);
    let addresses = feeds_address(graph, &cfg);
    let mut changed = false;
    for &block in cfg.order.iter().rev() {
        let end = &graph[block].end;
        if end.kind != Exit::Branch || end.edges.iter().any(|edge| edge.cold || edge.is_seldom()) {
            continue;
        }
        let [(then_insts, then), (else_insts, otherwise)] =
            [0, 1].map(|side| arm(graph, &cfg, &end.edges[side]));
        let differing: Vec<_> =
            (0..then.args.len()).filter(|&at| otherwise.args.get(at) != Some(&then.args[at])).collect();
        let suits =
            |&at: &usize| graph[then.args[at]].ty == Type::I64 && !addresses[graph[then.target].params[at]];
        if then.target != otherwise.target || differing.len() > MAX_SELECTS || !differing.iter().all(suits) {
            continue;
        }
        let (condition, mut joined, otherwise) = (end.args[0], then.clone(), otherwise.clone());
        let speculated = [then_insts, else_insts].concat();
        let mut emit = Emitter::new(graph, block);
        speculated.into_iter().for_each(|inst| emit.keep(inst));
        for at in differing {
            joined.args[at] =
                emit.push(Op::Select, Type::I64, &[condition, joined.args[at], otherwise.args[at]]);
        }
        emit.jump(Edge { share: None, ..joined });
        changed = true;
    }
    changed
}

/// The instructions on one side of a branch and the edge after them, if they are cheap enough to run anyway.
/// Otherwise no instructions, and the edge itself.
fn arm<'g>(graph: &'g Graph, cfg: &Cfg, edge: &'g Edge) -> (&'g [Value], &'g Edge) {
    let data = &graph[edge.target];
    let is_cheap = |&inst: &Value| graph[inst].op.is_pure() && graph[inst].ty == Type::I64;
    let plain = cfg.preds[edge.target].len() == 1 && data.params.is_empty() && data.end.kind == Exit::Jump;
    if plain && data.insts.len() <= MAX_ARM_INSTS && data.insts.iter().all(is_cheap) {
        (&data.insts, &data.end.edges[0])
    } else {
        (&[], edge)
    }
}

/// The values that the address of some load is computed from.
fn feeds_address(graph: &Graph, cfg: &Cfg) -> Table<Value, bool> {
    let homes = cfg.homes(graph);
    let loads = graph.insts_in(&cfg.order).filter(|&inst| matches!(graph[inst].op, Op::Load(_)));
    let mut work: Vec<_> = loads.map(|load| graph[load].args[0]).collect();
    let mut feeds = graph.value_table(false);
    while let Some(value) = work.pop() {
        if std::mem::replace(&mut feeds[value], true) {
            continue;
        }
        if graph[value].op.is_pure() {
            work.extend_from_slice(&graph[value].args);
        } else if let Some(index) = graph[homes[value]].params.iter().position(|&param| param == value) {
            work.extend(cfg.preds[homes[value]].iter().map(|&pred| graph.edge(pred).args[index]));
        }
    }
    feeds
}
