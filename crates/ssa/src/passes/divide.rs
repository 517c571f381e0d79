//! Division by a constant, as multiplication by its scaled reciprocal (Granlund and Montgomery).
//!
//! With `m = ceil(2^p / d)` and the excess `e = m * d - 2^p`, `x * m >> p` is `x / d` whenever `x * e < 2^p`.
//! So the smaller that range analysis shows `x` to be, the cheaper the sequence.

use rustc_hash::FxHashMap;

use super::Context;
use crate::analysis::cfg::Cfg;
use crate::analysis::interval::Interval;
use crate::analysis::ranges::{Point, Ranges};
use crate::edit::Emitter;
use crate::ir::*;

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    if !graph.insts_in(&graph.order()).any(|inst| by_constant(graph, inst).is_some()) {
        return false;
    }
    let cfg = Cfg::new(graph);
    let ranges = Ranges::new(graph, &cfg);
    let mut dividends = FxHashMap::default();
    for &block in &cfg.order {
        for (index, &inst) in ranges.graph[block].insts.iter().enumerate() {
            if let Some((_, x, _)) = by_constant(ranges.graph, inst) {
                dividends.insert(inst, ranges.at(x, Point::before(block, index)));
            }
        }
    }
    for &block in &cfg.order {
        graph.rewrite(block, |emit, inst| match by_constant(emit.graph, inst) {
            Some((op, x, divisor)) => {
                let value = expand(emit, op, x, dividends[&inst], divisor);
                emit.graph.replace(inst, value);
            }
            None => emit.keep(inst),
        });
    }
    graph.sweep();
    true
}

fn by_constant(graph: &Graph, inst: Value) -> Option<(Binary, Value, i64)> {
    let Op::Binary(op) = graph[inst].op else { return None };
    let (x, divisor) =
        graph.as_binary_imm(op, inst).filter(|&(_, divisor)| op.is_division() && divisor != 0)?;
    Some((op, x, divisor))
}

fn expand(emit: &mut Emitter<'_>, op: Binary, x: Value, range: Interval, divisor: i64) -> Value {
    let largest = if range.lo >= 0 && !range.is_empty() { range.hi as u64 } else { u64::MAX };
    let quotient = match op {
        Binary::DivS | Binary::RemS => {
            let magnitude = divisor.unsigned_abs();
            let quotient = if largest < u64::MAX {
                unsigned(emit, x, largest, magnitude)
            } else {
                signed(emit, x, magnitude)
            };
            if divisor < 0 { emit.unary(Unary::Neg, quotient) } else { quotient }
        }
        Binary::DivU32 | Binary::RemU32 => unsigned(emit, x, largest.min(u32::MAX.into()), divisor as u64),
        _ => unsigned(emit, x, largest, divisor as u64),
    };
    if matches!(op, Binary::DivS | Binary::DivU | Binary::DivU32) {
        return quotient;
    }
    let multiple = emit.binary_imm(Binary::Mul, quotient, divisor);
    emit.binary(Binary::Sub, x, multiple)
}

/// The least shift from `least` up, and its multiplier, that divides every number up to `largest` exactly.
fn reciprocal(divisor: u64, largest: u64, least: u32) -> (u32, u128) {
    let multiplier = |shift: u32| (1u128 << shift).div_ceil(divisor.into());
    let is_exact = |&shift: &u32| {
        (multiplier(shift) * u128::from(divisor) - (1 << shift)) * u128::from(largest) < 1 << shift
    };
    let shift = (least..127).find(is_exact).unwrap_or(127);
    (shift, multiplier(shift))
}

fn unsigned(emit: &mut Emitter<'_>, x: Value, largest: u64, divisor: u64) -> Value {
    if divisor.is_power_of_two() {
        return emit.binary_imm(Binary::ShrU, x, divisor.trailing_zeros().into());
    }
    if divisor >> 63 == 1 {
        let divisor = emit.graph.int(divisor as i64);
        return emit.compare(Cond::LeU, divisor, x);
    }
    let (shift, multiplier) = reciprocal(divisor, largest, 0);
    if shift < 64 && multiplier * u128::from(largest) <= u64::MAX.into() {
        let product = emit.binary_imm(Binary::Mul, x, multiplier as i64);
        return emit.binary_imm(Binary::ShrU, product, shift.into());
    }
    let (shift, multiplier) = reciprocal(divisor, largest, 64);
    let high = emit.binary_imm(Binary::MulHiU, x, multiplier as i64);
    if multiplier >> 64 == 0 {
        return emit.binary_imm(Binary::ShrU, high, (shift - 64).into());
    }
    // The multiplier has a 65th bit, so `x` is added in; halving first keeps the sum in range.
    let excess = emit.binary(Binary::Sub, x, high);
    let half = emit.binary_imm(Binary::ShrU, excess, 1);
    let mean = emit.binary(Binary::Add, half, high);
    emit.binary_imm(Binary::ShrU, mean, (shift - 65).into())
}

fn signed(emit: &mut Emitter<'_>, x: Value, divisor: u64) -> Value {
    if divisor == 1 {
        return x;
    }
    let sign = emit.binary_imm(Binary::ShrS, x, 63);
    if divisor.is_power_of_two() {
        let log = i64::from(divisor.trailing_zeros());
        let bias = emit.binary_imm(Binary::ShrU, if log == 1 { x } else { sign }, 64 - log);
        let biased = emit.binary(Binary::Add, x, bias);
        return emit.binary_imm(Binary::ShrS, biased, log);
    }
    let (shift, multiplier) = reciprocal(divisor, 1 << 63, 64);
    let mut high = emit.binary_imm(Binary::MulHiS, x, multiplier as i64);
    if multiplier >> 63 == 1 {
        high = emit.binary(Binary::Add, high, x);
    }
    let floor = emit.binary_imm(Binary::ShrS, high, (shift - 64).into());
    emit.binary(Binary::Sub, floor, sign)
}
