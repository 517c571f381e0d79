//! Moves to the frame an object that is only lent: to calls that keep no pointer to it, through merges, and to other
//! objects that are themselves only lent. A short result of a host function, such as a string, gets a buffer there likewise.

mod flows;
mod follow;

use rustc_hash::FxHashSet;

use self::flows::Flows;
pub(super) use self::follow::State;
use self::follow::{Lifetime, stays};
use super::Context;
use super::scalars::{FRAME_BUDGET, frame_bytes, move_to_stack};
use crate::analysis::alias::root;
use crate::analysis::cfg::Cfg;
use crate::ir::*;

pub(super) fn run(graph: &mut Graph, context: &mut Context<'_>) -> bool {
    let makes_object = |inst: Value| match graph[inst].op {
        Op::Call(Callee::Host(host), _) => host.takes_buffer,
        op => matches!(op, Op::Alloc { .. }),
    };
    if !graph.insts_in(&graph.order()).any(makes_object) {
        return false;
    }
    let cfg = Cfg::new(graph);
    let (flows, cold) = (Flows::new(graph, &cfg.order), graph.cold_among(&cfg.order));
    let may_repeat = may_repeat(graph, &cfg);
    let (mut lent, mut buffered) = (FxHashSet::<Value>::default(), Vec::new());
    for &block in cfg.order.iter().filter(|&&block| !cold[block]) {
        let lifetime = if may_repeat[block] { Lifetime::UntilNext(&cfg, block) } else { Lifetime::Whole };
        for &inst in graph[block].insts.iter().filter(|&&inst| makes_object(inst)) {
            if matches!(graph[inst].op, Op::Alloc { .. }) {
                lent.extend(stays(graph, &flows, [inst], lifetime, context).then_some(inst));
            } else if stays(graph, &flows, flows.results(graph, inst, 0), lifetime, context) {
                buffered.push(inst);
            }
        }
    }
    let moved = !lent.is_empty() && move_to_stack(graph, &cfg.order, |_, object| lent.contains(&object));
    if moved {
        forget_immutability(graph, &cfg.order);
    }
    buffered.truncate((FRAME_BUDGET.saturating_sub(frame_bytes(graph)) / HostFn::BUFFER_BYTES) as usize);
    buffered.iter().for_each(|&call| give_buffer(graph, call));
    moved || !buffered.is_empty()
}

/// The blocks that lie between the ends of an edge that goes back, which includes all that are in a cycle.
fn may_repeat(graph: &Graph, cfg: &Cfg) -> crate::entity::Table<Block, bool> {
    let (mut places, mut may_repeat) = (graph.block_table(0), graph.block_table(false));
    cfg.order.iter().enumerate().for_each(|(place, &block)| places[block] = place);
    let mut earliest = usize::MAX;
    for (place, &block) in cfg.order.iter().enumerate().rev() {
        earliest = graph[block].end.edges.iter().map(|edge| places[edge.target]).fold(earliest, usize::min);
        may_repeat[block] = earliest <= place;
    }
    may_repeat
}

/// A slot is used again, and a pointer that is loaded or chosen may now lead to one.
fn forget_immutability(graph: &mut Graph, order: &[Block]) {
    for inst in graph.insts_in(order).collect::<Vec<_>>() {
        if let Op::Load(access) = graph[inst].op
            && !graph[root(graph, graph[inst].args[0])].op.is_leaf()
        {
            graph[inst].op = Op::Load(Access { immutable: false, ..access });
        }
    }
}

fn give_buffer(graph: &mut Graph, call: Value) {
    let slot = graph.slots.push(SlotData { size: HostFn::BUFFER_BYTES, align: 8 });
    let (address, last) = (graph.leaf(Op::SlotAddr(slot), Type::I64), graph[call].args.len() - 1);
    graph[call].args[last] = address;
    if let Op::Call(Callee::Host(host), _) = &mut graph[call].op {
        host.borrows &= !(1 << last);
        host.takes_buffer = false;
    }
}
