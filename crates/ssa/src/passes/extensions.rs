//! Removes an extension whose high bits nothing reads.
//!
//! The low bits of a sum, product or logical operation depend only on the low bits of its operands, so a
//! chain of narrow arithmetic needs one extension at its end, even when the chain runs round a loop.

use super::Context;
use crate::analysis::cfg::Cfg;
use crate::ir::*;

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    let kept_bits = |graph: &Graph, inst: Value| match graph[inst].op {
        Op::Unary(op) => op.extension().map(|(bits, _)| bits),
        _ => None,
    };
    let extensions: Vec<_> =
        graph.insts_in(&graph.order()).filter(|&inst| kept_bits(graph, inst).is_some()).collect();
    if extensions.is_empty() {
        return false;
    }
    let cfg = Cfg::new(graph);
    let homes = cfg.homes(graph);
    let mut work: Vec<_> = graph
        .insts_in(&cfg.order)
        .filter(|&inst| graph[inst].op.has_effect())
        .map(|inst| (inst, 64))
        .collect();
    work.extend(cfg.order.iter().flat_map(|&block| &graph[block].end.args).map(|&arg| (arg, 64)));
    // How many low bits of each value are read.
    let mut demanded = graph.value_table(0);
    while let Some((value, bits)) = work.pop() {
        if demanded[value] >= bits {
            continue;
        }
        demanded[value] = bits;
        let args = graph[value].args.iter().enumerate();
        work.extend(args.map(|(index, &arg)| (arg, demand(graph, value, index, bits))));
        if graph[value].op == Op::Param
            && let Some(index) = graph[homes[value]].params.iter().position(|&param| param == value)
        {
            work.extend(cfg.preds[homes[value]].iter().map(|&pred| (graph.edge(pred).args[index], bits)));
        }
    }
    let mut changed = false;
    for inst in extensions {
        if kept_bits(graph, inst) >= Some(demanded[inst]) {
            graph.replace(inst, graph[inst].args[0]);
            changed = true;
        }
    }
    graph.sweep();
    changed
}

/// How many low bits of operand `index` decide the low `bits` of `inst`.
fn demand(graph: &Graph, inst: Value, index: usize, bits: u32) -> u32 {
    use Binary::*;
    let constant = || graph.as_int(graph[inst].args[1]);
    match (graph[inst].op, index) {
        (Op::Unary(op), _) if let Some((kept, _)) = op.extension() => bits.min(kept),
        (Op::Binary(And), 0) if let Some(mask) = constant() => bits.min(64 - (mask | 1).leading_zeros()),
        (Op::Unary(Unary::Neg | Unary::Not) | Op::Binary(Add | Sub | Mul | And | Or | Xor), _) => bits,
        (Op::Binary(Shl), 0) | (Op::Select, 1 | 2) => bits,
        (Op::Binary(op), 1) if op.is_shift() => 6,
        (Op::Binary(Rotl32), _) => 32,
        (Op::Store(access), 1) => 8 * access.width.bytes().min(8),
        _ => 64,
    }
}
