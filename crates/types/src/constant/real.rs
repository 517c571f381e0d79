//! Real numbers for constant arithmetic: `numerator / denominator * 2^exponent`.
//!
//! A value is an exact fraction while its terms are of moderate size. Beyond that it is rounded to
//! [`PRECISION`] bits and stays rounded, so no operation costs more than a fixed amount.

use std::cmp::Ordering;
use std::fmt;

use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// The size, in bits, up to which the terms of a fraction are kept exact.
const EXACT_BITS: u64 = 4096;
/// The mantissa of a rounded value, in bits. The specification asks for 256.
const PRECISION: u64 = 512;
/// The largest binary exponent. The specification asks for 16 bits.
const MAX_EXPONENT: i64 = i32::MAX as i64;

/// A real number, in lowest terms with both terms odd.
#[derive(Clone, Debug)]
pub struct Real {
    numerator: BigInt,
    denominator: BigInt,
    exponent: i64,
    rounded: bool,
}

impl Real {
    pub(super) fn zero() -> Real {
        Real { numerator: BigInt::zero(), denominator: BigInt::one(), exponent: 0, rounded: false }
    }

    /// `mantissa * 2^exponent`.
    pub(super) fn binary(mantissa: BigInt, exponent: i64) -> Real {
        Real::reduced(mantissa, BigInt::one(), exponent, false)
    }

    /// `mantissa * 10^exponent`.
    pub(super) fn decimal(mantissa: BigInt, exponent: i64) -> Real {
        let (mut power, mut square) = (Real::binary(1.into(), 0), Real::binary(10.into(), 0));
        let mut remaining = exponent.unsigned_abs();
        while remaining != 0 {
            if remaining & 1 == 1 {
                power = power.mul(&square);
            }
            remaining >>= 1;
            if remaining != 0 {
                square = square.mul(&square);
            }
        }
        let mantissa = Real::binary(mantissa, 0);
        if exponent < 0 { mantissa.div(&power) } else { mantissa.mul(&power) }
    }

    /// The exact value of a finite float.
    pub(super) fn from_f64(value: f64) -> Real {
        let (mantissa, exponent, sign) = num_traits::Float::integer_decode(value);
        Real::binary(BigInt::from(mantissa) * sign, exponent.into())
    }

    fn reduced(mut numerator: BigInt, mut denominator: BigInt, exponent: i64, rounded: bool) -> Real {
        let Some(twos) = numerator.trailing_zeros() else { return Real::zero() };
        numerator >>= twos;
        if !denominator.is_one() {
            let common = numerator.gcd(&denominator) * denominator.signum();
            numerator /= &common;
            denominator /= &common;
        }
        let exact = Real { numerator, denominator, exponent: exponent + twos as i64, rounded };
        if exact.exponent < -MAX_EXPONENT * 2 {
            return Real::zero();
        }
        let limit = if rounded { PRECISION } else { EXACT_BITS };
        let is_short = exact.numerator.bits().max(exact.denominator.bits()) <= limit;
        if is_short && (!rounded || exact.denominator.is_one()) { exact } else { exact.round(PRECISION) }
    }

    fn round(&self, precision: u64) -> Real {
        let (mantissa, exponent) = self.nearest(precision, i64::MIN / 2);
        let mantissa = BigInt::from_biguint(self.numerator.sign(), mantissa);
        Real { rounded: true, ..Real::binary(mantissa, exponent) }
    }

    /// The magnitude as `mantissa * 2^exponent`, rounded half to even, for a non-zero value.
    fn nearest(&self, precision: u64, min_exponent: i64) -> (BigUint, i64) {
        let scale = (precision + 2 + self.denominator.bits()).saturating_sub(self.numerator.bits());
        let (quotient, remainder) =
            (self.numerator.magnitude() << scale).div_rem(self.denominator.magnitude());
        let exponent = self.exponent - scale as i64;
        let excess = ((quotient.bits() - precision) as i64).max(min_exponent - exponent) as u64;
        if excess > quotient.bits() {
            return (BigUint::zero(), 0);
        }
        let kept = &quotient >> excess;
        let above_half = !remainder.is_zero() || quotient.trailing_zeros() < Some(excess - 1);
        let rounds_up = quotient.bit(excess - 1) && (above_half || kept.bit(0));
        (kept + u8::from(rounds_up), exponent + excess as i64)
    }

    /// The base 2 logarithm of the magnitude, to within one.
    fn scale(&self) -> i64 {
        self.numerator.bits() as i64 - self.denominator.bits() as i64 + self.exponent
    }

    pub(super) fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    pub(super) fn overflows(&self) -> bool {
        self.scale() > MAX_EXPONENT
    }

    pub(super) fn neg(&self) -> Real {
        Real { numerator: -&self.numerator, ..self.clone() }
    }

    pub(super) fn add(&self, other: &Real) -> Real {
        if self.is_zero() || other.is_zero() {
            return if self.is_zero() { other.clone() } else { self.clone() };
        }
        if self.scale().abs_diff(other.scale()) > 2 * EXACT_BITS {
            return if self.scale() > other.scale() { self.clone() } else { other.clone() };
        }
        let exponent = self.exponent.min(other.exponent);
        let term = |a: &Real, b: &Real| (&a.numerator * &b.denominator) << (a.exponent - exponent) as u64;
        let denominator = &self.denominator * &other.denominator;
        Real::reduced(
            term(self, other) + term(other, self),
            denominator,
            exponent,
            self.rounded || other.rounded,
        )
    }

    pub(super) fn sub(&self, other: &Real) -> Real {
        self.add(&other.neg())
    }

    pub(super) fn mul(&self, other: &Real) -> Real {
        Real::reduced(
            &self.numerator * &other.numerator,
            &self.denominator * &other.denominator,
            self.exponent + other.exponent,
            self.rounded || other.rounded,
        )
    }

    /// The quotient by a non-zero divisor.
    pub(super) fn div(&self, other: &Real) -> Real {
        Real::reduced(
            &self.numerator * &other.denominator,
            &self.denominator * &other.numerator,
            self.exponent - other.exponent,
            self.rounded || other.rounded,
        )
    }

    pub(super) fn sign(&self) -> Ordering {
        self.numerator.sign().cmp(&Sign::NoSign)
    }

    pub(super) fn compare(&self, other: &Real) -> Ordering {
        self.sub(other).sign()
    }

    /// The value, if it is a whole number of a size worth writing out. The last few bits of a rounded
    /// value are noise, and are ignored.
    pub(super) fn to_integer(&self) -> Option<BigInt> {
        let whole = |real: &Real| {
            let fits = real.denominator.is_one() && (0..=EXACT_BITS as i64).contains(&real.exponent);
            fits.then(|| &real.numerator << real.exponent as u64)
        };
        whole(self).or_else(|| self.rounded.then(|| whole(&self.round(PRECISION - 8)))?)
    }

    /// The nearest `f64`, which is infinite on overflow and never a negative zero.
    pub(super) fn to_f64(&self) -> f64 {
        self.to_float(f64::MANTISSA_DIGITS, f64::MIN_EXP)
    }

    /// The nearest `f32`, rounded once.
    pub(super) fn to_f32(&self) -> f32 {
        self.to_float(f32::MANTISSA_DIGITS, f32::MIN_EXP) as f32
    }

    fn to_float(&self, digits: u32, min_exponent: i32) -> f64 {
        if self.is_zero() {
            return 0.0;
        }
        let (mantissa, exponent) = self.nearest(digits.into(), i64::from(min_exponent) - i64::from(digits));
        // Two steps, because 2^exponent alone may be out of range where the product is not.
        let power_of_two = |n: i64| f64::from_bits(((n.clamp(-1022, 1023) + 1023) as u64) << 52);
        let mantissa = mantissa.to_f64().unwrap_or(0.0);
        let magnitude = mantissa * power_of_two(exponent / 2) * power_of_two(exponent - exponent / 2);
        if self.numerator.is_negative() && magnitude != 0.0 { -magnitude } else { magnitude }
    }
}

/// Six significant digits, as `%.6g` prints them.
impl fmt::Display for Real {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_zero() {
            return f.write_str("0");
        }
        let estimate = (self.scale() as f64 * std::f64::consts::LOG10_2) as i64;
        let scaled = format!("{:.5e}", self.mul(&Real::decimal(1.into(), -estimate)).to_f64());
        let (digits, correction) = scaled.split_once('e').unwrap_or((&scaled, "0"));
        let exponent = estimate + correction.parse::<i64>().unwrap_or(0);
        let trim = |text: &str| match text.contains('.') {
            true => text.trim_end_matches('0').trim_end_matches('.').to_owned(),
            false => text.to_owned(),
        };
        match exponent {
            -4..=5 => {
                let short = trim(&format!("{:.*}", (5 - exponent) as usize, self.to_f64()));
                // A fraction must not look like a whole number.
                if short.contains('.') { f.write_str(&short) } else { self.to_f64().fmt(f) }
            }
            _ => write!(f, "{}e{exponent:+03}", trim(digits)),
        }
    }
}
