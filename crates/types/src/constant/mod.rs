//! Exact constant values.
//!
//! A constant of a numeric type is always held in that type's form (`Int`, `Float` or `Complex`), and a
//! typed floating-point constant has been rounded to its type.

mod arithmetic;
mod literal;
mod real;

use std::fmt;
use std::sync::Arc;

use num_bigint::BigInt;
use num_traits::{Signed, ToPrimitive};

pub(crate) use arithmetic::Unfit;
pub use real::Real;

/// The most bits in an integer constant. The specification asks for 256.
const MAX_INTEGER_BITS: u64 = 512;

/// The value of a constant expression. Cheap to clone.
#[derive(Clone, Debug)]
pub enum Constant {
    Bool(bool),
    String(Arc<Vec<u8>>),
    Int(Integer),
    Float(Arc<Real>),
    /// The real and imaginary parts.
    Complex(Arc<(Real, Real)>),
}

/// An integer of any size.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Integer {
    Small(i64),
    /// Only for values that do not fit `Small`.
    Big(Arc<BigInt>),
}

impl Integer {
    fn to_big(&self) -> BigInt {
        match self {
            Integer::Small(n) => BigInt::from(*n),
            Integer::Big(n) => BigInt::clone(n),
        }
    }
}

impl From<i64> for Constant {
    fn from(n: i64) -> Constant {
        Constant::Int(Integer::Small(n))
    }
}

impl From<BigInt> for Constant {
    fn from(n: BigInt) -> Constant {
        Constant::Int(n.to_i64().map_or_else(|| Integer::Big(Arc::new(n)), Integer::Small))
    }
}

impl From<Real> for Constant {
    fn from(real: Real) -> Constant {
        Constant::Float(Arc::new(real))
    }
}

impl From<&[u8]> for Constant {
    fn from(bytes: &[u8]) -> Constant {
        Constant::String(Arc::new(bytes.to_vec()))
    }
}

impl Constant {
    pub fn as_bool(&self) -> Option<bool> {
        if let Constant::Bool(value) = self { Some(*value) } else { None }
    }

    pub fn as_bytes(&self) -> Option<&[u8]> {
        if let Constant::String(bytes) = self { Some(bytes) } else { None }
    }

    /// The value of a whole number, in whichever numeric form it is held. Every typed integer fits.
    pub fn as_i128(&self) -> Option<i128> {
        match self.to_int()? {
            Constant::Int(Integer::Small(n)) => Some(n.into()),
            Constant::Int(Integer::Big(n)) => n.to_i128(),
            _ => None,
        }
    }

    pub fn as_i64(&self) -> Option<i64> {
        self.as_i128()?.try_into().ok()
    }

    /// A whole number as a register holds it: its low 64 bits, in two's complement.
    pub fn as_bits(&self) -> Option<u64> {
        self.as_i128().map(|n| n as u64)
    }

    /// The nearest `f64` to a real number.
    pub fn as_f64(&self) -> Option<f64> {
        self.to_real().map(|real| real.to_f64())
    }

    /// The nearest `f32` to a real number, rounded once.
    pub fn as_f32(&self) -> Option<f32> {
        self.to_real().map(|real| real.to_f32())
    }

    /// The parts of any number, as the nearest `f64`s.
    pub fn as_complex128(&self) -> Option<(f64, f64)> {
        self.parts().map(|(re, im)| (re.to_f64(), im.to_f64()))
    }

    /// The parts of any number, as the nearest `f32`s.
    pub fn as_complex64(&self) -> Option<(f32, f32)> {
        self.parts().map(|(re, im)| (re.to_f32(), im.to_f32()))
    }

    pub(crate) fn complex(re: Real, im: Real) -> Constant {
        Constant::Complex(Arc::new((re, im)))
    }

    /// The real and imaginary parts of any number.
    pub(crate) fn parts(&self) -> Option<(Real, Real)> {
        match self {
            Constant::Complex(parts) => Some((**parts).clone()),
            _ => Some((self.to_real()?, Real::zero())),
        }
    }

    pub(crate) fn to_real(&self) -> Option<Real> {
        match self {
            Constant::Int(n) => Some(Real::binary(n.to_big(), 0)),
            Constant::Float(real) => Some(Real::clone(real)),
            Constant::Complex(parts) if parts.1.is_zero() => Some(parts.0.clone()),
            _ => None,
        }
    }

    /// A whole number in `Int` form.
    pub(crate) fn to_int(&self) -> Option<Constant> {
        match self {
            Constant::Int(_) => Some(self.clone()),
            _ => self.to_real()?.to_integer().map(Constant::from),
        }
    }

    /// A number in `Float` or `Complex` form, with each part rounded to `bits` (32 or 64).
    /// `None` on overflow.
    pub(crate) fn rounded(&self, bits: u64) -> Option<Constant> {
        let round = |real: &Real| {
            let nearest = if bits == 32 { real.to_f32().into() } else { real.to_f64() };
            nearest.is_finite().then(|| Real::from_f64(nearest))
        };
        match self {
            Constant::Complex(parts) => Some(Constant::complex(round(&parts.0)?, round(&parts.1)?)),
            _ => Some(round(&self.to_real()?)?.into()),
        }
    }

    pub(crate) fn is_negative(&self) -> bool {
        match self {
            Constant::Int(Integer::Small(n)) => *n < 0,
            Constant::Int(Integer::Big(n)) => n.is_negative(),
            _ => self.to_real().is_some_and(|real| real.sign().is_lt()),
        }
    }

    pub(crate) fn is_zero(&self) -> bool {
        match self {
            Constant::Int(n) => *n == Integer::Small(0),
            _ => self.parts().is_some_and(|(re, im)| re.is_zero() && im.is_zero()),
        }
    }

    /// Whether a number is past the checker's limits.
    pub(crate) fn is_too_large(&self) -> bool {
        match self {
            Constant::Bool(_) | Constant::String(_) | Constant::Int(Integer::Small(_)) => false,
            Constant::Int(Integer::Big(n)) => n.bits() > MAX_INTEGER_BITS,
            Constant::Float(real) => real.overflows(),
            Constant::Complex(parts) => parts.0.overflows() || parts.1.overflows(),
        }
    }

    /// A key that is equal for equal values of one type.
    pub(crate) fn key(&self) -> Option<ConstantKey> {
        match self {
            Constant::Bool(value) => Some(ConstantKey::Bool(*value)),
            Constant::String(bytes) => Some(ConstantKey::String(bytes.clone())),
            Constant::Int(n) => Some(ConstantKey::Int(n.clone())),
            _ => self.as_complex128().map(|(re, im)| ConstantKey::Parts(re.to_bits(), im.to_bits())),
        }
    }
}

/// Finds duplicate cases and map keys.
#[derive(PartialEq, Eq, Hash)]
pub(crate) enum ConstantKey {
    Bool(bool),
    String(Arc<Vec<u8>>),
    Int(Integer),
    Parts(u64, u64),
}

/// The short form used in messages.
impl fmt::Display for Constant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MAX_SHOWN: usize = 68;
        match self {
            Constant::Bool(value) => value.fmt(f),
            Constant::String(bytes) => {
                let shown = quoted(&bytes[..bytes.len().min(MAX_SHOWN)]);
                write!(f, "{shown}{}", if bytes.len() > MAX_SHOWN { "..." } else { "" })
            }
            Constant::Int(Integer::Small(n)) => n.fmt(f),
            Constant::Int(Integer::Big(n)) => n.fmt(f),
            Constant::Float(real) => real.fmt(f),
            Constant::Complex(parts) => write!(f, "({} + {}i)", parts.0, parts.1),
        }
    }
}

/// Bytes as a Go string literal.
pub(crate) fn quoted(bytes: &[u8]) -> String {
    let mut text = String::from('"');
    for chunk in bytes.utf8_chunks() {
        for c in chunk.valid().chars() {
            match "\x07\x08\x0c\n\r\t\x0b\"\\".find(c) {
                Some(at) => text.extend(['\\', char::from(b"abfnrtv\"\\"[at])]),
                None if c.is_ascii_control() => text += &format!("\\x{:02x}", u32::from(c)),
                None if c.is_control() => text += &format!("\\u{:04x}", u32::from(c)),
                None => text.push(c),
            }
        }
        text.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02x}")));
    }
    text + "\""
}
