//! Moves the constant part of an index into the access's offset: `p + (i + 1) * 8` becomes `p + i * 8`,
//! offset 8. An index that is checked stays whole: it must be computed anyway, and `i` can then die early.
//!
//! The new address may lie outside its object, where a conservative collector would not count it. So it is
//! made right before the access, and no later pass moves it away.

use super::Context;
use crate::analysis::alias::Element;
use crate::ir::*;

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    let order = graph.order();
    let mut checked = graph.value_table(false);
    for check in graph.insts_in(&order).filter(|&inst| matches!(graph[inst].op, Op::Check(..))) {
        graph[graph[check].args[0]].args.iter().for_each(|&compared| checked[compared] = true);
    }
    let mut changed = false;
    for block in order {
        graph.rewrite(block, |emit, inst| {
            let graph = &*emit.graph;
            if let Some(Element { base, index, shift: shift @ 0..=3, offset, .. }) = Element::of(graph, inst)
                && let Ok(offset) = i32::try_from(offset)
                && let scaled = graph[graph[inst].args[0]].args[1]
                && let whole = graph.as_binary_imm(Binary::Shl, scaled).map_or(scaled, |(whole, _)| whole)
                && whole != index
                && !checked[whole]
            {
                let scaled = if shift == 0 { index } else { emit.binary_imm(Binary::Shl, index, shift) };
                emit.graph[inst].args[0] = emit.binary(Binary::PtrAdd, base, scaled);
                if let Op::Load(access) | Op::Store(access) = &mut emit.graph[inst].op {
                    access.offset = offset;
                }
                changed = true;
            }
            emit.keep(inst);
        });
    }
    changed
}
