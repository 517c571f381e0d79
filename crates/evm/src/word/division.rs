//! Long division on the processor's own divide instruction, which on recent machines beats working out a
//! reciprocal for a few limbs.

use revm::primitives::U256;

/// Quotient and remainder of two limbs by one that is greater than `high`.
#[inline(always)]
fn two_by_one(high: u64, low: u64, divisor: u64) -> (u64, u64) {
    assert!(high < divisor);
    #[cfg(target_arch = "x86_64")]
    {
        let (quotient, remainder);
        // SAFETY: by the assertion the quotient fits a limb, so the instruction cannot trap.
        unsafe {
            std::arch::asm!(
                "div {}",
                in(reg) divisor,
                inout("rax") low => quotient,
                inout("rdx") high => remainder,
                options(pure, nomem, nostack),
            );
        }
        (quotient, remainder)
    }
    #[cfg(not(target_arch = "x86_64"))]
    {
        let quotient = (join(high, low) / u128::from(divisor)) as u64;
        (quotient, low.wrapping_sub(quotient.wrapping_mul(divisor)))
    }
}

#[inline(always)]
fn join(high: u64, low: u64) -> u128 {
    u128::from(high) << 64 | u128::from(low)
}

/// Divides limbs, low first, by a limb that is not zero.
#[inline(always)]
pub(crate) fn by_limb<const N: usize>(mut limbs: [u64; N], divisor: u64) -> ([u64; N], u64) {
    let mut remainder = 0;
    for limb in limbs.iter_mut().rev() {
        let is_short = remainder == 0 && *limb < divisor;
        (*limb, remainder) = if is_short { (0, *limb) } else { two_by_one(remainder, *limb, divisor) };
    }
    (limbs, remainder)
}

/// Quotient and remainder, both zero for a zero divisor.
#[inline(always)]
pub(crate) fn of_pairs(a: u128, b: u128) -> (u128, u128) {
    match u64::try_from(b) {
        Ok(0) => (0, 0),
        Ok(divisor) => {
            let ([low, high], remainder) = by_limb([a as u64, (a >> 64) as u64], divisor);
            (join(high, low), remainder.into())
        }
        Err(_) => (a / b, a % b),
    }
}

/// Divides by a word of two limbs or more.
#[inline(never)]
pub(crate) fn by_limbs(a: U256, b: U256) -> (U256, U256) {
    match b.into_limbs() {
        [x, y, 0, 0] => long_division(a, [x, y]),
        [x, y, z, 0] => long_division(a, [x, y, z]),
        limbs => long_division(a, limbs),
    }
}

/// Knuth's algorithm D, for a divisor whose last limb is not zero.
#[inline(always)]
fn long_division<const N: usize>(a: U256, divisor: [u64; N]) -> (U256, U256) {
    let shift = divisor[N - 1].leading_zeros() % 64;
    let raised = |limbs: &[u64], index: usize| {
        let limb = |index: usize| limbs.get(index).copied().unwrap_or(0);
        (join(limb(index), limb(index.wrapping_sub(1))) << shift >> 64) as u64
    };
    let divisor: [u64; N] = std::array::from_fn(|index| raised(&divisor, index));
    let mut rest: [u64; 5] = std::array::from_fn(|index| raised(a.as_limbs(), index));
    let mut quotient = [0; 4];
    for at in (0..=4 - N).rev() {
        let (high, low) = (rest[at + N], rest[at + N - 1]);
        if high == 0 && low < divisor[N - 1] {
            continue;
        }
        // The estimate is at most two too large.
        let mut digit =
            if high < divisor[N - 1] { two_by_one(high, low, divisor[N - 1]).0 } else { u64::MAX };
        let (mut carry, mut is_negative) = (0, false);
        for index in 0..N {
            let product;
            (product, carry) = digit.carrying_mul(divisor[index], carry);
            (rest[at + index], is_negative) = rest[at + index].borrowing_sub(product, is_negative);
        }
        (rest[at + N], is_negative) = high.borrowing_sub(carry, is_negative);
        while is_negative {
            digit -= 1;
            let mut carry = false;
            for index in 0..=N {
                let limb = divisor.get(index).copied().unwrap_or(0);
                (rest[at + index], carry) = rest[at + index].carrying_add(limb, carry);
            }
            is_negative = !carry;
        }
        quotient[at] = digit;
    }
    let remainder = std::array::from_fn(|index| (join(rest[index + 1], rest[index]) >> shift) as u64);
    (U256::from_limbs(quotient), U256::from_limbs(remainder))
}
