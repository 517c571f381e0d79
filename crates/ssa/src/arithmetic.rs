//! The value of each scalar operation, on bits.

use crate::ir::*;

fn float(ty: Type, bits: u64) -> f64 {
    if ty == Type::F32 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) }
}

/// Rounding twice is harmless here: an `f64` has more than twice the digits of an `f32`.
fn bits(ty: Type, value: f64) -> u64 {
    if ty == Type::F32 { (value as f32).to_bits().into() } else { value.to_bits() }
}

fn sign_bit(ty: Type) -> u64 {
    if ty == Type::F32 { 1 << 31 } else { 1 << 63 }
}

pub(crate) fn is_nan(ty: Type, bits: u64) -> bool {
    ty.is_float() && float(ty, bits).is_nan()
}

/// `None` where the back end chooses the result.
pub(crate) fn unary(op: Unary, from: Type, to: Type, a: u64) -> Option<u64> {
    use Unary::*;
    let x = float(from, a);
    Some(match op {
        Neg => a.wrapping_neg(),
        Not => !a,
        Sext8 => a as i8 as u64,
        Sext16 => a as i16 as u64,
        Sext32 => a as i32 as u64,
        Zext8 => a & 0xff,
        Zext16 => a & 0xffff,
        Zext32 => a & 0xffff_ffff,
        Popcount => a.count_ones().into(),
        Clz => a.leading_zeros().into(),
        Ctz => a.trailing_zeros().into(),
        Bswap => a.swap_bytes(),
        FNeg => a ^ sign_bit(to),
        FAbs => a & !sign_bit(to),
        Sqrt => bits(to, x.sqrt()),
        Floor => bits(to, x.floor()),
        Ceil => bits(to, x.ceil()),
        Trunc => bits(to, x.trunc()),
        Nearest => bits(to, x.round_ties_even()),
        SignedToFloat if to == Type::F32 => (a as i64 as f32).to_bits().into(),
        SignedToFloat => (a as i64 as f64).to_bits(),
        UnsignedToFloat if to == Type::F32 => (a as f32).to_bits().into(),
        UnsignedToFloat => (a as f64).to_bits(),
        FloatToSigned if x.abs() < i64::MAX as f64 => x as i64 as u64,
        FloatToUnsigned if x > -1.0 && x < u64::MAX as f64 => x as u64,
        FloatResize => bits(to, x),
        Bitcast if to == Type::F32 => a & 0xffff_ffff,
        Bitcast => a,
        FloatToSigned | FloatToUnsigned | Splat => return None,
    })
}

/// `None` if the operands break the operation's precondition.
pub(crate) fn binary(op: Binary, ty: Type, a: u64, b: u64) -> Option<u64> {
    use Binary::*;
    let (sa, sb, x, y) = (a as i64, b as i64, float(ty, a), float(ty, b));
    Some(match op {
        Add | PtrAdd | Advance => a.wrapping_add(b),
        Sub | Charge => a.wrapping_sub(b),
        Mul => a.wrapping_mul(b),
        MulHiS => ((i128::from(sa) * i128::from(sb)) >> 64) as u64,
        MulHiU => ((u128::from(a) * u128::from(b)) >> 64) as u64,
        DivS => sa.checked_div(sb)? as u64,
        RemS if sb == -1 => 0,
        RemS => sa.checked_rem(sb)? as u64,
        DivU => a.checked_div(b)?,
        RemU => a.checked_rem(b)?,
        DivU32 => u32::try_from(a).ok()?.checked_div(u32::try_from(b).ok()?)?.into(),
        RemU32 => u32::try_from(a).ok()?.checked_rem(u32::try_from(b).ok()?)?.into(),
        And => a & b,
        Or => a | b,
        Xor => a ^ b,
        Shl => a.wrapping_shl(b as u32),
        ShrU => a.wrapping_shr(b as u32),
        ShrS => sa.wrapping_shr(b as u32) as u64,
        Rotl => a.rotate_left(b as u32),
        Rotl32 => (a as u32).rotate_left(b as u32).into(),
        MinS => sa.min(sb) as u64,
        MaxS => sa.max(sb) as u64,
        MinU => a.min(b),
        MaxU => a.max(b),
        FAdd => bits(ty, x + y),
        FSub => bits(ty, x - y),
        FMul => bits(ty, x * y),
        FDiv => bits(ty, x / y),
        FMin | FMax if x.is_nan() || y.is_nan() => bits(ty, f64::NAN),
        FMin => bits(ty, std::cmp::min_by(x, y, f64::total_cmp)),
        FMax => bits(ty, std::cmp::max_by(x, y, f64::total_cmp)),
        Copysign => a & !sign_bit(ty) | b & sign_bit(ty),
        Pair => return None,
    })
}

pub(crate) fn compare(cond: Cond, ty: Type, a: u64, b: u64) -> bool {
    let (x, y) = (float(ty, a), float(ty, b));
    match cond {
        Cond::Eq => a == b,
        Cond::Ne => a != b,
        Cond::LtS => (a as i64) < b as i64,
        Cond::LeS => a as i64 <= b as i64,
        Cond::LtU => a < b,
        Cond::LeU => a <= b,
        Cond::FEq => x == y,
        Cond::FNe => x != y,
        Cond::FLt => x < y,
        Cond::FLe => x <= y,
    }
}

/// Member `index` of the result.
pub(crate) fn wide(op: Wide, args: &[u64], index: u32) -> u64 {
    let pair = |at: usize| u128::from(args[at]) | u128::from(args[at + 1]) << 64;
    let result = match op {
        Wide::Add => pair(0).wrapping_add(pair(2)),
        Wide::Sub => pair(0).wrapping_sub(pair(2)),
        Wide::Less => (pair(0) < pair(2)).into(),
        Wide::Mul => u128::from(args[0]) * u128::from(args[1]),
    };
    (result >> (64 * index)) as u64
}

/// `None` on overflow.
pub(crate) fn checked(op: Checked, a: i64, b: i64) -> Option<i64> {
    match op {
        Checked::Add => a.checked_add(b),
        Checked::Sub => a.checked_sub(b),
        Checked::Mul => a.checked_mul(b),
    }
}
