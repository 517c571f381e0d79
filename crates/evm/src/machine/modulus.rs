//! `MULMOD` without a division, for code that uses one modulus again and again, as field arithmetic does.
//!
//! This is Möller and Granlund's division of two digits by one with a reciprocal, where a digit is a word.

use revm::primitives::{U256, alloy_primitives::U512};

use crate::word;

#[derive(Default)]
pub(crate) struct Modulus {
    /// The last modulus that was not `value`. Meeting it twice in a row pays for a new reciprocal.
    candidate: U256,
    /// Zero, or the modulus that the rest is for.
    value: U256,
    shift: u32,
    /// `value << shift`, whose top bit is set.
    divisor: U256,
    /// `(2^512 - 1) / divisor - 2^256`.
    reciprocal: U256,
}

impl Modulus {
    #[inline]
    pub fn multiply(&mut self, a: U256, b: U256, modulus: U256) -> U256 {
        if !(word::eq(modulus, self.value) && word::lt(a, modulus)) {
            return self.multiply_slowly(a, b, modulus);
        }
        let (low, high) = widening_mul(shift_left(a, self.shift), b);
        let (fraction, estimate) = widening_mul(self.reciprocal, high);
        let (fraction, carry) = fraction.overflowing_add(low);
        let quotient = estimate.wrapping_add(high).wrapping_add(word::from_u64(1 + u64::from(carry)));
        let remainder = low.wrapping_sub(quotient.wrapping_mul(self.divisor));
        let excess = word::from_i64(-i64::from(word::lt(fraction, remainder)));
        let mut remainder = remainder.wrapping_add(self.divisor & excess);
        if !word::lt(remainder, self.divisor) {
            remainder = remainder.wrapping_sub(self.divisor);
        }
        shift_right(remainder, self.shift)
    }

    #[inline(never)]
    fn multiply_slowly(&mut self, a: U256, b: U256, modulus: U256) -> U256 {
        let is_repeated = std::mem::replace(&mut self.candidate, modulus) == modulus;
        let shift = modulus.leading_zeros() as u32;
        if is_repeated && modulus != self.value && shift < u64::BITS {
            let divisor = shift_left(modulus, shift);
            let reciprocal = (U512::MAX / U512::from(divisor)).wrapping_to();
            *self = Self { candidate: U256::ZERO, value: modulus, shift, divisor, reciprocal };
        }
        word::mul_mod(a, b, modulus)
    }
}

/// The low and the high word of a product.
#[inline(always)]
fn widening_mul(a: U256, b: U256) -> (U256, U256) {
    let mut sum = [0; 8];
    for (row, x) in a.into_limbs().into_iter().enumerate() {
        let mut carry = 0;
        for (column, y) in b.into_limbs().into_iter().enumerate() {
            (sum[row + column], carry) = x.carrying_mul_add(y, sum[row + column], carry);
        }
        sum[row + 4] = carry;
    }
    let [a, b, c, d, e, f, g, h] = sum;
    (U256::from_limbs([a, b, c, d]), U256::from_limbs([e, f, g, h]))
}

/// `count` is below 64.
#[inline(always)]
fn shift_left(a: U256, count: u32) -> U256 {
    let [a, b, c, d] = a.into_limbs();
    let funnel = |high, low| ((u128::from(high) << 64 | u128::from(low)) << (count % 64) >> 64) as u64;
    U256::from_limbs([funnel(a, 0), funnel(b, a), funnel(c, b), funnel(d, c)])
}

/// `count` is below 64.
#[inline(always)]
fn shift_right(a: U256, count: u32) -> U256 {
    let [a, b, c, d] = a.into_limbs();
    let funnel = |high, low| ((u128::from(high) << 64 | u128::from(low)) >> (count % 64)) as u64;
    U256::from_limbs([funnel(b, a), funnel(c, b), funnel(d, c), funnel(0, d)])
}
