//! Operators on constants. The checker has already brought both operands to one form.

use std::cmp::Ordering;
use std::sync::Arc;

use gyre_syntax::ast::BinaryOp;
use num_bigint::BigInt;

use super::{Constant, Integer, Real};
use crate::Basic;

/// Why a value cannot have a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unfit {
    Mismatched,
    Overflows,
    Truncated,
}

impl Constant {
    /// The value as a constant of a basic type: in that type's form, and rounded to it.
    pub(crate) fn represent(&self, basic: Basic) -> Result<Constant, Unfit> {
        let is_untyped = basic.size() == 0;
        let round = |value: Constant, bits| {
            if is_untyped { Ok(value) } else { value.rounded(bits).ok_or(Unfit::Overflows) }
        };
        match self {
            Constant::Bool(_) if basic.is_boolean() => Ok(self.clone()),
            Constant::String(_) if basic.is_string() => Ok(self.clone()),
            Constant::Bool(_) | Constant::String(_) => Err(Unfit::Mismatched),
            _ if basic.is_integer() => {
                let whole = self.to_int().ok_or(Unfit::Truncated)?;
                let bits = basic.size() * 8;
                let fits = |n: i128| {
                    if basic.is_unsigned() { n >> bits == 0 } else { matches!(n >> (bits - 1), 0 | -1) }
                };
                if is_untyped || whole.as_i128().is_some_and(fits) {
                    Ok(whole)
                } else {
                    Err(Unfit::Overflows)
                }
            }
            _ if basic.is_float() => round(self.to_real().ok_or(Unfit::Truncated)?.into(), basic.size() * 8),
            _ if basic.is_complex() => {
                let (re, im) = self.parts().ok_or(Unfit::Mismatched)?;
                round(Constant::complex(re, im), basic.size() * 4)
            }
            _ => Err(Unfit::Mismatched),
        }
    }

    pub(crate) fn negated(&self) -> Option<Constant> {
        Some(match self {
            Constant::Bool(value) => Constant::Bool(!value),
            Constant::Int(_) => Constant::from(0).apply(BinaryOp::Sub, self)?,
            Constant::Float(real) => real.neg().into(),
            Constant::Complex(parts) => Constant::complex(parts.0.neg(), parts.1.neg()),
            Constant::String(_) => return None,
        })
    }

    /// `^x`, for an operand of type `basic`.
    pub(crate) fn complement(&self, basic: Basic) -> Option<Constant> {
        let ones = if basic.is_unsigned() {
            ((BigInt::from(1) << (basic.size() * 8)) - 1u8).into()
        } else {
            Constant::from(-1)
        };
        ones.apply(BinaryOp::Xor, self)
    }

    /// An operator other than a comparison. A divisor is not zero, and a shift count is small.
    pub(crate) fn apply(self, op: BinaryOp, right: &Constant) -> Option<Constant> {
        Some(match (self, right) {
            (Constant::Bool(a), &Constant::Bool(b)) => {
                Constant::Bool(if op == BinaryOp::OrOr { a || b } else { a && b })
            }
            (Constant::String(mut a), Constant::String(b)) => {
                Arc::make_mut(&mut a).extend_from_slice(b);
                Constant::String(a)
            }
            (Constant::Int(a), Constant::Int(b)) => match small_operation(&a, op, b) {
                Some(small) => small.into(),
                None => big_operation(a.to_big(), op, b.to_big())?.into(),
            },
            (Constant::Float(a), Constant::Float(b)) => real_operation(&a, op, b)?.into(),
            (Constant::Complex(a), Constant::Complex(b)) => complex_operation(&a, op, b)?,
            _ => return None,
        })
    }

    pub(crate) fn compare(&self, op: BinaryOp, right: &Constant) -> Option<bool> {
        let order = match (self, right) {
            (Constant::Bool(a), Constant::Bool(b)) => a.cmp(b),
            (Constant::String(a), Constant::String(b)) => a.cmp(b),
            (Constant::Int(a), Constant::Int(b)) => a.to_big().cmp(&b.to_big()),
            _ => {
                let (a, b) = (self.parts()?, right.parts()?);
                a.0.compare(&b.0).then(a.1.compare(&b.1))
            }
        };
        let holds = match op {
            BinaryOp::Eq => Ordering::is_eq,
            BinaryOp::Ne => Ordering::is_ne,
            BinaryOp::Lt => Ordering::is_lt,
            BinaryOp::Le => Ordering::is_le,
            BinaryOp::Gt => Ordering::is_gt,
            _ => Ordering::is_ge,
        };
        Some(holds(order))
    }
}

/// The common cases, without allocating. `None` when the general path is needed.
fn small_operation(a: &Integer, op: BinaryOp, b: &Integer) -> Option<i64> {
    let (&Integer::Small(a), &Integer::Small(b)) = (a, b) else { return None };
    match op {
        BinaryOp::Add => a.checked_add(b),
        BinaryOp::Sub => a.checked_sub(b),
        BinaryOp::Mul => a.checked_mul(b),
        BinaryOp::Or => Some(a | b),
        BinaryOp::Shl if (0..63).contains(&b) => a.checked_mul(1 << b),
        _ => None,
    }
}

fn big_operation(a: BigInt, op: BinaryOp, b: BigInt) -> Option<BigInt> {
    Some(match op {
        BinaryOp::Add => a + b,
        BinaryOp::Sub => a - b,
        BinaryOp::Mul => a * b,
        BinaryOp::Div => a / b,
        BinaryOp::Rem => a % b,
        BinaryOp::And => a & b,
        BinaryOp::Or => a | b,
        BinaryOp::Xor => a ^ b,
        BinaryOp::AndNot => a & !b,
        BinaryOp::Shl => a << u16::try_from(b).ok()?,
        BinaryOp::Shr => a >> u16::try_from(b).ok()?,
        _ => return None,
    })
}

fn real_operation(a: &Real, op: BinaryOp, b: &Real) -> Option<Real> {
    match op {
        BinaryOp::Add => Some(a.add(b)),
        BinaryOp::Sub => Some(a.sub(b)),
        BinaryOp::Mul => Some(a.mul(b)),
        BinaryOp::Div if !b.is_zero() => Some(a.div(b)),
        _ => None,
    }
}

fn complex_operation((a, b): &(Real, Real), op: BinaryOp, (c, d): &(Real, Real)) -> Option<Constant> {
    let (re, im) = match op {
        BinaryOp::Mul => (a.mul(c).sub(&b.mul(d)), a.mul(d).add(&b.mul(c))),
        BinaryOp::Div => {
            let norm = c.mul(c).add(&d.mul(d));
            (
                real_operation(&a.mul(c).add(&b.mul(d)), op, &norm)?,
                real_operation(&b.mul(c).sub(&a.mul(d)), op, &norm)?,
            )
        }
        _ => (real_operation(a, op, c)?, real_operation(b, op, d)?),
    };
    Some(Constant::complex(re, im))
}
