//! The EVM's arithmetic on 256-bit words. Operands are in stack order: `a` is the top.
//!
//! Most words are small, so the costly operations try machine arithmetic first.

pub(crate) mod division;

use std::ptr::read_volatile;

use revm::bytecode::opcode as op;
use revm::primitives::U256;

pub(crate) const SIGN_BIT: U256 = U256::from_limbs([0, 0, 0, 1 << 63]);

/// The result of an opcode that depends on its operands alone, or `None` for any other.
#[inline(always)]
pub(crate) fn evaluate(opcode: u8, operands: &[U256]) -> Option<U256> {
    Some(match (opcode, operands) {
        (op::ISZERO, &[a]) => flag(is_zero(a)),
        (op::NOT, &[a]) => !a,
        (op::CLZ, &[a]) => from_u64(a.leading_zeros() as u64),
        (op::ADD, &[a, b]) => a.wrapping_add(b),
        (op::MUL, &[a, b]) => a.wrapping_mul(b),
        (op::SUB, &[a, b]) => a.wrapping_sub(b),
        (op::DIV, &[a, b]) => div(a, b),
        (op::SDIV, &[a, b]) => sdiv(a, b),
        (op::MOD, &[a, b]) => rem(a, b),
        (op::SMOD, &[a, b]) => srem(a, b),
        (op::SIGNEXTEND, &[a, b]) => sign_extend(a, b),
        (op::LT, &[a, b]) => flag(lt(a, b)),
        (op::GT, &[a, b]) => flag(lt(b, a)),
        (op::SLT, &[a, b]) => flag(slt(a, b)),
        (op::SGT, &[a, b]) => flag(slt(b, a)),
        (op::EQ, &[a, b]) => flag(eq(a, b)),
        (op::AND, &[a, b]) => a & b,
        (op::OR, &[a, b]) => a | b,
        (op::XOR, &[a, b]) => a ^ b,
        (op::BYTE, &[a, b]) => byte(a, b),
        (op::SHL, &[a, b]) => shl(a, b),
        (op::SHR, &[a, b]) => shr(a, b),
        (op::SAR, &[a, b]) => sar(a, b),
        (op::ADDMOD, &[a, b, n]) => add_mod(a, b, n),
        (op::MULMOD, &[a, b, n]) => mul_mod(a, b, n),
        _ => return None,
    })
}

/// Whether [`evaluate`] knows the opcode.
pub(crate) fn is_arithmetic(opcode: u8) -> bool {
    matches!(opcode, op::ADD..=op::MULMOD | op::SIGNEXTEND | op::LT..=op::CLZ)
}

/// Copies a word limb by limb. Words are mostly written that way, and a wider load of what was just
/// written would stall the processor.
#[inline(always)]
pub(crate) fn read(word: &U256) -> U256 {
    let [a, b, c, d] = word.as_limbs();
    // SAFETY: the limbs are read through references.
    unsafe { U256::from_limbs([read_volatile(a), read_volatile(b), read_volatile(c), read_volatile(d)]) }
}

#[inline(always)]
pub(crate) const fn from_u64(value: u64) -> U256 {
    U256::from_limbs([value, 0, 0, 0])
}

#[inline(always)]
pub(crate) const fn from_i64(value: i64) -> U256 {
    let sign = (value >> 63) as u64;
    U256::from_limbs([value as u64, sign, sign, sign])
}

#[inline(always)]
pub(crate) fn flag(value: bool) -> U256 {
    from_u64(value.into())
}

#[inline(always)]
pub(crate) fn to_u64(a: U256) -> Option<u64> {
    let [low, b, c, d] = a.into_limbs();
    (b | c | d == 0).then_some(low)
}

pub(crate) fn to_i64(a: U256) -> Option<i64> {
    let low = a.as_limbs()[0] as i64;
    eq(a, from_i64(low)).then_some(low)
}

#[inline(always)]
pub(crate) fn saturate(a: U256) -> u64 {
    to_u64(a).unwrap_or(u64::MAX)
}

#[inline(always)]
pub(crate) fn is_zero(a: U256) -> bool {
    let [a, b, c, d] = a.into_limbs();
    a | b | c | d == 0
}

#[inline(always)]
pub(crate) fn is_negative(a: U256) -> bool {
    (a.as_limbs()[3] as i64) < 0
}

#[inline(always)]
pub(crate) fn eq(a: U256, b: U256) -> bool {
    is_zero(a ^ b)
}

#[inline(always)]
pub(crate) fn lt(a: U256, b: U256) -> bool {
    a.overflowing_sub(b).1
}

#[inline(always)]
pub(crate) fn slt(a: U256, b: U256) -> bool {
    lt(a ^ SIGN_BIT, b ^ SIGN_BIT)
}

#[inline(always)]
fn negate_if(negative: bool, a: U256) -> U256 {
    if negative { a.wrapping_neg() } else { a }
}

/// Quotient and remainder, both zero for a zero divisor.
#[inline(always)]
fn div_rem(a: U256, b: U256) -> (U256, U256) {
    match (to_u64(a), to_u64(b)) {
        (_, Some(0)) => (U256::ZERO, U256::ZERO),
        (Some(a), Some(b)) => (from_u64(a / b), from_u64(a % b)),
        (None, Some(divisor)) => {
            let (quotient, remainder) = division::by_limb(a.into_limbs(), divisor);
            (U256::from_limbs(quotient), from_u64(remainder))
        }
        (_, None) if lt(a, b) => (U256::ZERO, a),
        (_, None) => division::by_limbs(a, b),
    }
}

#[inline]
pub(crate) fn div(a: U256, b: U256) -> U256 {
    div_rem(a, b).0
}

#[inline]
pub(crate) fn rem(a: U256, b: U256) -> U256 {
    div_rem(a, b).1
}

#[inline]
pub(crate) fn sdiv(a: U256, b: U256) -> U256 {
    let (a_negative, b_negative) = (is_negative(a), is_negative(b));
    negate_if(a_negative != b_negative, div(negate_if(a_negative, a), negate_if(b_negative, b)))
}

#[inline]
pub(crate) fn srem(a: U256, b: U256) -> U256 {
    let a_negative = is_negative(a);
    negate_if(a_negative, rem(negate_if(a_negative, a), negate_if(is_negative(b), b)))
}

#[inline]
pub(crate) fn add_mod(a: U256, b: U256, n: U256) -> U256 {
    if !(lt(a, n) && lt(b, n)) {
        return a.add_mod(b, n);
    }
    let (sum, carry) = a.overflowing_add(b);
    let (reduced, borrow) = sum.overflowing_sub(n);
    if carry || !borrow { reduced } else { sum }
}

#[inline]
pub(crate) fn mul_mod(a: U256, b: U256, n: U256) -> U256 {
    match (a.into_limbs(), b.into_limbs()) {
        ([_, _, 0, 0], [_, _, 0, 0]) => rem(a.wrapping_mul(b), n),
        _ => a.mul_mod(b, n),
    }
}

pub(crate) fn pow(base: U256, exponent: U256) -> U256 {
    if base.is_power_of_two() {
        shl(from_u64(saturate(exponent).saturating_mul(base.trailing_zeros() as u64)), U256::ONE)
    } else {
        base.wrapping_pow(exponent)
    }
}

#[inline]
pub(crate) fn sign_extend(last_byte: U256, value: U256) -> U256 {
    let unused = from_u64(8 * 31u64.saturating_sub(saturate(last_byte)));
    sar(unused, shl(unused, value))
}

#[inline]
pub(crate) fn byte(index: U256, value: U256) -> U256 {
    match saturate(index) {
        index @ 0..32 => from_u64(value.byte(31 - index as usize).into()),
        _ => U256::ZERO,
    }
}

#[inline]
pub(crate) fn shl(count: U256, value: U256) -> U256 {
    match saturate(count) {
        count @ 0..256 => value << count as usize,
        _ => U256::ZERO,
    }
}

#[inline]
pub(crate) fn shr(count: U256, value: U256) -> U256 {
    match saturate(count) {
        count @ 0..256 => value >> count as usize,
        _ => U256::ZERO,
    }
}

#[inline]
pub(crate) fn sar(count: U256, value: U256) -> U256 {
    let sign = from_i64(-i64::from(is_negative(value)));
    shr(count, value ^ sign) ^ sign
}
