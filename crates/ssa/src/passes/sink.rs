//! Moves arithmetic down to the branch that uses it, so that other paths do not pay for it; and moves a
//! counter's step to the end of its block, so that the old and new values can share a register.

use super::Context;
use crate::analysis::loops::Nest;
use crate::ir::*;

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    let nest = Nest::new(graph);
    let cfg = &nest.cfg;
    // The deepest block that dominates every use seen so far. Uses are seen before definitions.
    let mut needed_by = graph.value_table(None::<Block>);
    let mut arrivals = graph.block_table(Vec::new());
    let mut changed = false;
    for &block in cfg.order.iter().rev() {
        let mut insts = std::mem::take(&mut graph[block].insts);
        let need = |entry: &mut Option<Block>, user: Block| {
            *entry = Some(entry.map_or(user, |other| cfg.common_dominator(other, user)));
        };
        graph[block].end.uses().for_each(|value| need(&mut needed_by[value], block));
        insts.reverse();
        insts.retain(|&inst| {
            let movable = graph[inst].op.is_pure() && !matches!(graph[inst].op, Op::Result(_));
            let target =
                needed_by[inst].filter(|_| movable).map_or(block, |user| destination(&nest, block, user));
            let operands = graph[inst].args.iter().filter(|&&arg| !graph[arg].op.is_leaf());
            operands.for_each(|&arg| need(&mut needed_by[arg], target));
            if target != block {
                arrivals[target].push(inst);
                changed = true;
            }
            target == block
        });
        insts.reverse();
        graph[block].insts = insts;
    }
    for &block in &cfg.order {
        graph[block].insts.splice(..0, arrivals[block].iter().rev().copied());
    }
    for (_, natural) in nest.loops.iter() {
        changed |= step_last(graph, natural.latch(), natural.header);
    }
    changed
}

/// The deepest dominator of `user` that runs no more often than `home`, and is not sure to follow it.
fn destination(nest: &Nest, home: Block, user: Block) -> Block {
    let dominators = std::iter::successors(Some(user), |&block| Some(nest.cfg.idom[block]));
    let suits = |&block: &Block| {
        let no_more_often = nest.loop_of[block] == nest.loop_of[home]
            || nest.cold[block] && nest.depth(block) < nest.depth(home);
        no_more_often && nest.cfg.preds[block].len() == 1
    };
    dominators.take_while(|&block| block != home).find(suits).unwrap_or(home)
}

fn step_last(graph: &mut Graph, latch: Block, header: Block) -> bool {
    let is_step = |inst| {
        graph.as_binary_imm(Binary::Add, inst).is_some_and(|(base, _)| graph[header].params.contains(&base))
    };
    let mut used = rustc_hash::FxHashSet::default();
    let (mut body, mut tail) = (Vec::new(), Vec::new());
    for &inst in graph[latch].insts.iter().rev() {
        if !used.contains(&inst) && (is_step(inst) || graph.as_compare(inst).is_some()) {
            tail.push(inst);
        } else {
            used.extend(graph[inst].args.iter().copied());
            body.push(inst);
        }
    }
    let insts: Vec<_> = tail.into_iter().chain(body).rev().collect();
    std::mem::replace(&mut graph[latch].insts, insts) != graph[latch].insts
}
