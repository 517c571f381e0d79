//! The values of number literals, which the scanner has checked and normalised.

use gyre_syntax::ast::NumberKind;
use num_bigint::BigInt;

use super::{Constant, Real};

/// The longest number literal, in characters. Converting digits takes quadratic time.
const MAX_LITERAL_LENGTH: usize = 10_000;
/// Far past any exponent that a constant can have, and far from overflowing an `i64`.
const EXPONENT_CLAMP: f64 = 1e12;

impl Constant {
    /// The value of a literal, or `None` if it is too long.
    pub(crate) fn parse(kind: NumberKind, text: &str) -> Option<Constant> {
        if text.len() > MAX_LITERAL_LENGTH {
            return None;
        }
        let prefixed = |(prefix, radix)| Some((radix, text.strip_prefix(prefix)?));
        let (radix, digits) =
            [("0x", 16), ("0o", 8), ("0b", 2)].into_iter().find_map(prefixed).unwrap_or((10, text));
        Some(match kind {
            NumberKind::Int => BigInt::parse_bytes(digits.as_bytes(), radix)?.into(),
            NumberKind::Float => parse_real(radix, digits)?.into(),
            NumberKind::Imaginary => {
                Constant::complex(Real::zero(), parse_real(radix, digits.strip_suffix('i')?)?)
            }
        })
    }
}

fn parse_real(radix: u32, text: &str) -> Option<Real> {
    let (mantissa, exponent) = text.split_once(if radix == 10 { 'e' } else { 'p' }).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = BigInt::parse_bytes([whole, fraction].concat().as_bytes(), radix)?;
    let exponent = exponent.parse::<f64>().ok()?.clamp(-EXPONENT_CLAMP, EXPONENT_CLAMP) as i64;
    let places = fraction.len() as i64;
    Some(if radix == 10 {
        Real::decimal(digits, exponent - places)
    } else {
        Real::binary(digits, exponent - 4 * places)
    })
}
