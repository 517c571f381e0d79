//! Unrolls a tiny counted loop, so that its test, step and poll are paid once for several iterations.
//!
//! The unrolled loop runs first and the original finishes off. The original always gets at least one
//! iteration, so the code after it needs no change.

use rustc_hash::FxHashMap;

use super::Context;
use crate::analysis::induction::{Counted, Induction};
use crate::analysis::loops::Nest;
use crate::edit::Emitter;
use crate::ir::*;

const FACTOR: u32 = 4;
const MAX_COST: usize = 10;

/// A loop that does several iterations of a one-block loop at a time, before it.
struct Prefix {
    header: Block,
    /// The counter in the last iteration that the prefix does.
    stop: Value,
}

impl Prefix {
    /// Leaves `emit` in the preheader, past the test that there is work for it.
    fn begin(emit: &mut Emitter<'_>, induction: &mut Induction<'_>, counted: Counted, factor: u32) -> Self {
        let entry = emit.graph.edge(induction.natural.entries[0]).clone();
        emit.graph[entry.target].widened = true;
        let skip = Edge::from(emit.graph.add_block());
        emit.graph[skip.target].end = Terminator::jump(entry);
        let count = induction.back_edges(emit, counted, &skip);
        let whole = emit.binary_imm(Binary::And, count, -i64::from(factor));
        emit.guard(whole, skip.clone());
        let (first, span) =
            (induction.first(emit, counted.counter), emit.binary_imm(Binary::Mul, whole, counted.step));
        let first = emit.binary_imm(Binary::Sub, first, counted.step);
        let header = emit.graph.blocks.push(BlockData { widened: true, ..BlockData::default() });
        Self { header, stop: emit.binary(Binary::Add, first, span) }
    }

    /// Ends the prefix's body, given the counter of its last iteration. Leaves `emit` after the loop.
    fn repeat(&self, emit: &mut Emitter<'_>, counter: Value, next: &[Value]) {
        let (more, after) = (emit.compare(Cond::Ne, counter, self.stop), emit.graph.add_block());
        emit.graph[emit.block].end = Terminator::branch(more, Edge::new(self.header, next), after.into());
        emit.block = after;
    }
}

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    let nest = Nest::canonical(graph);
    let mut changed = false;
    for natural in nest.kernels().filter(|natural| natural.blocks.len() == 1) {
        let mut induction = Induction::new(graph, &nest, natural);
        let Some(counted) = induction.counted(graph) else { continue };
        if graph[natural.header].widened || !is_tiny(graph, natural.header) {
            continue;
        }
        graph.note_loop(natural, format!("unrolled {FACTOR} times"));
        let mut args = graph.edge(natural.entries[0]).args.clone();
        let mut emit = Emitter::new(graph, natural.preheader());
        let prefix = Prefix::begin(&mut emit, &mut induction, counted, FACTOR);
        emit.jump(Edge::new(prefix.header, &args));
        emit.block = prefix.header;
        args.iter_mut().for_each(|arg| *arg = emit.graph.add_param(prefix.header, emit.graph[*arg].ty));
        let mut copies = FxHashMap::default();
        for round in 0..FACTOR {
            let body = emit.graph[natural.header].clone();
            copies.extend(body.params.into_iter().zip(args));
            for inst in body.insts {
                let mut data = emit.graph[inst].clone();
                if data.op != Op::Poll || !data.args.is_empty() || round == FACTOR - 1 {
                    data.args.iter_mut().for_each(|arg| *arg = *copies.get(arg).unwrap_or(arg));
                    copies.insert(inst, emit.graph.values.push(data));
                    emit.keep(copies[&inst]);
                }
            }
            args = emit
                .graph
                .edge(natural.back_edges[0])
                .args
                .iter()
                .map(|arg| *copies.get(arg).unwrap_or(arg))
                .collect();
        }
        prefix.repeat(&mut emit, copies[&counted.counter], &args);
        emit.jump(Edge::new(natural.header, &args));
        changed = true;
    }
    changed
}

/// Whether the loop's own upkeep is much of its cost. A slow operation would hide it.
fn is_tiny(graph: &Graph, body: Block) -> bool {
    let is_quick = |&inst: &Value| match graph[inst].op {
        Op::Binary(op) => !op.is_division() && op != Binary::FDiv,
        Op::Call(..) | Op::Alloc { .. } | Op::Copy { .. } | Op::Zero { .. } | Op::Unary(Unary::Sqrt) => false,
        op => !op.is_check(),
    };
    graph.cost(&[body]) <= MAX_COST && graph[body].insts.iter().all(is_quick)
}
