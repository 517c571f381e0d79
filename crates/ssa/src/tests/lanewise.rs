//! The value of each operation on vectors.

use super::evaluator::plain_nan;
use crate::arithmetic;
use crate::ir::*;

pub fn lane(ty: Type, vector: u128, index: u32) -> u64 {
    (vector >> (ty.lane_bits() * index)) as u64 & u64::MAX >> (64 - ty.lane_bits())
}

/// `from` is the type of the first operand.
pub fn lanewise(op: Op, from: Type, to: Type, args: &[u128]) -> u128 {
    match op {
        Op::Lanes(Lanes::Cast) => args[0],
        Op::Lanes(Lanes::Blend) => args[0] & args[1] | !args[0] & args[2],
        Op::Lanes(Lanes::TopBits) => (0..from.lanes())
            .map(|at| u128::from(lane(from, args[0], at) >> (from.lane_bits() - 1)) << at)
            .sum(),
        Op::Lanes(Lanes::Shuffle) => {
            let bytes = [args[0].to_le_bytes(), args[1].to_le_bytes()].concat();
            let indices = (args[3] << 64 | args[2]).to_le_bytes();
            u128::from_le_bytes(indices.map(|index| if index == 128 { 0 } else { bytes[usize::from(index)] }))
        }
        _ => {
            let placed = |at| {
                u128::from(lane(to, one_lane(op, from, to, args, at).into(), 0)) << (to.lane_bits() * at)
            };
            (0..to.lanes()).map(placed).sum()
        }
    }
}

fn one_lane(op: Op, from: Type, to: Type, args: &[u128], at: u32) -> u64 {
    use Binary::*;
    use Lanes::*;
    let (spare, scalar) = (64 - to.lane_bits(), to.scalar());
    let unsigned = |operand: usize, at| lane(from, args[operand], at) as i64;
    let signed = |operand, at| unsigned(operand, at) << (64 - from.lane_bits()) >> (64 - from.lane_bits());
    let clamp_signed = |value: i64| value.clamp(i64::MIN >> spare, i64::MAX >> spare);
    let clamp_unsigned = |value: i64| value.clamp(0, (u64::MAX >> spare) as i64);
    let binary =
        |op, a: i64, b: i64| plain_nan(scalar, arithmetic::binary(op, scalar, a as u64, b as u64).unwrap());
    (match op {
        Op::Unary(Unary::Splat) => return args[0] as u64,
        Op::Binary(Pair) => return args[at as usize] as u64,
        Op::Unary(op) => {
            let result = arithmetic::unary(op, scalar, scalar, unsigned(0, at) as u64).unwrap();
            return if op == Unary::Sqrt { plain_nan(scalar, result) } else { result };
        }
        Op::Binary(op) if op.is_shift() => {
            let count = args[1] as i64 & (i64::from(to.lane_bits()) - 1);
            return binary(op, if op == ShrS { signed(0, at) } else { unsigned(0, at) }, count);
        }
        Op::Binary(op @ (MinS | MaxS)) => return binary(op, signed(0, at), signed(1, at)),
        Op::Binary(op) => return binary(op, unsigned(0, at), unsigned(1, at)),
        Op::Mask(cond) => {
            let read =
                |operand| if cond.is_float() { unsigned(operand, at) } else { signed(operand, at) } as u64;
            -i64::from(arithmetic::compare(cond, from.scalar(), read(0), read(1)))
        }
        Op::Lanes(WidenLowS) => signed(0, at),
        Op::Lanes(WidenLowU) => unsigned(0, at),
        Op::Lanes(WidenHighS) => signed(0, at + to.lanes()),
        Op::Lanes(WidenHighU) => unsigned(0, at + to.lanes()),
        Op::Lanes(PairSumS) => signed(0, 2 * at) + signed(0, 2 * at + 1),
        Op::Lanes(PairSumU) => unsigned(0, 2 * at) + unsigned(0, 2 * at + 1),
        Op::Lanes(Dot) => [2 * at, 2 * at + 1].map(|at| signed(0, at) * signed(1, at)).iter().sum(),
        Op::Lanes(NarrowS) => clamp_signed(signed((at / from.lanes()) as usize, at % from.lanes())),
        Op::Lanes(NarrowU) => clamp_unsigned(signed((at / from.lanes()) as usize, at % from.lanes())),
        Op::Lanes(Abs) => signed(0, at).wrapping_abs(),
        Op::Lanes(AddSatS) => clamp_signed(signed(0, at) + signed(1, at)),
        Op::Lanes(AddSatU) => clamp_unsigned(unsigned(0, at) + unsigned(1, at)),
        Op::Lanes(SubSatS) => clamp_signed(signed(0, at) - signed(1, at)),
        Op::Lanes(SubSatU) => clamp_unsigned(unsigned(0, at) - unsigned(1, at)),
        Op::Lanes(Average) => (unsigned(0, at) + unsigned(1, at) + 1) / 2,
        Op::Lanes(Convert) if at >= from.lanes() => 0,
        Op::Lanes(Convert) => {
            let (op, a) = match (from, to) {
                (Type::I32x4, _) => (Unary::SignedToFloat, signed(0, at)),
                (_, Type::I32x4) => (Unary::FloatToSigned, unsigned(0, at)),
                _ => (Unary::FloatResize, unsigned(0, at)),
            };
            let result =
                plain_nan(scalar, arithmetic::unary(op, from.scalar(), scalar, a as u64).unwrap_or(0));
            if to == Type::I32x4 { clamp_signed(result as i64) } else { result as i64 }
        }
        _ => panic!("{op:?} is no operation on vectors"),
    }) as u64
}
