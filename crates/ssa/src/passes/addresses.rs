//! Moves the constant part of an index into the access's offset: `p + (i + 1) * 8` becomes `p + i * 8`,
//! offset 8.
//!
//! The new address may lie outside its object, where a conservative collector would not count it. So it is
//! made right before the access, and no pass that moves code comes after this one.

use super::Context;
use crate::ir::*;

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    let mut changed = false;
    for block in graph.order() {
        graph.rewrite(block, |emit, inst| {
            if let Op::Load(access) | Op::Store(access) = emit.graph[inst].op
                && let Some((base, index, shift, offset)) =
                    split(emit.graph, emit.graph[inst].args[0], access.offset)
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

/// The base, index, shift and new offset of an address that a machine can form in one operand.
fn split(graph: &Graph, address: Value, offset: i32) -> Option<(Value, Value, i64, i32)> {
    let (base, scaled) = graph.as_binary(Binary::PtrAdd, address)?;
    let (index, shift) = graph.as_binary_imm(Binary::Shl, scaled).unwrap_or((scaled, 0));
    let (index, constant) = graph.as_binary_imm(Binary::Add, index).filter(|_| (0..=3).contains(&shift))?;
    Some((base, index, shift, i32::try_from(constant).ok()?.checked_mul(1 << shift)?.checked_add(offset)?))
}
