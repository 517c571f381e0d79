//! Multiplies by a constant with shifts and one addition, where that is quicker. A final shift of up to three
//! places then disappears into an address, so an index into 24-byte elements costs one instruction.

use super::Context;
use crate::ir::*;

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    let mut changed = false;
    for block in graph.order() {
        graph.rewrite(block, |emit, inst| {
            let product = emit.graph.as_binary_imm(Binary::Mul, inst);
            let Some((x, (op, first, last))) = product.and_then(|(x, by)| Some((x, steps(by)?))) else {
                return emit.keep(inst);
            };
            let shifted = emit.binary_imm(Binary::Shl, x, first.into());
            let odd = emit.binary(op, shifted, x);
            let value = if last == 0 { odd } else { emit.binary_imm(Binary::Shl, odd, last.into()) };
            emit.graph.replace(inst, value);
            changed = true;
        });
    }
    if changed {
        graph.sweep();
    }
    changed
}

/// `(op, first, last)` such that `x * by` is `((x << first) op x) << last`.
fn steps(by: i64) -> Option<(Binary, u32, u32)> {
    let (by, last) = (u64::try_from(by).ok().filter(|&by| by > 2)?, by.trailing_zeros());
    match by >> last {
        odd @ (3 | 5 | 9) => Some((Binary::Add, odd.ilog2(), last)),
        _ if (by - 1).is_power_of_two() => Some((Binary::Add, by.ilog2(), 0)),
        _ if (by + 1).is_power_of_two() => Some((Binary::Sub, by.ilog2() + 1, 0)),
        _ => None,
    }
}
