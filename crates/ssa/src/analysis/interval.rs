//! Signed 64-bit intervals, and what each operation does to them.

use crate::ir::*;

/// The integers from `lo` to `hi` inclusive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Interval {
    pub lo: i64,
    pub hi: i64,
}

impl Interval {
    pub const EMPTY: Self = Self::new(i64::MAX, i64::MIN);
    pub const FULL: Self = Self::new(i64::MIN, i64::MAX);
    pub const BOOL: Self = Self::new(0, 1);
    pub const NON_NEGATIVE: Self = Self::new(0, i64::MAX);
    pub const U32: Self = Self::new(0, u32::MAX as i64);

    pub const fn new(lo: i64, hi: i64) -> Self {
        Self { lo, hi }
    }

    pub const fn exactly(value: i64) -> Self {
        Self::new(value, value)
    }

    pub fn of_truth(truth: Option<bool>) -> Self {
        truth.map_or(Self::BOOL, |truth| Self::exactly(truth.into()))
    }

    /// What an extension can yield.
    pub fn of_extension(op: Unary) -> Option<Self> {
        let (bits, signed) = op.extension()?;
        Some(if signed {
            Self::new(-1 << (bits - 1), (1 << (bits - 1)) - 1)
        } else {
            Self::new(0, (1 << bits) - 1)
        })
    }

    fn fitting(lo: i128, hi: i128) -> Option<Self> {
        Some(Self::new(lo.try_into().ok()?, hi.try_into().ok()?))
    }

    pub fn is_empty(self) -> bool {
        self.lo > self.hi
    }

    pub fn as_constant(self) -> Option<i64> {
        (self.lo == self.hi).then_some(self.lo)
    }

    pub fn contains(self, value: i64) -> bool {
        self.lo <= value && value <= self.hi
    }

    pub fn within(self, other: Self) -> bool {
        other.lo <= self.lo && self.hi <= other.hi
    }

    /// Whether it is nonzero, if that is known.
    pub fn truth(self) -> Option<bool> {
        if self.contains(0) { self.as_constant().map(|_| false) } else { Some(true) }
    }

    pub fn union(self, other: Self) -> Self {
        Self::new(self.lo.min(other.lo), self.hi.max(other.hi))
    }

    pub fn intersect(self, other: Self) -> Self {
        let both = Self::new(self.lo.max(other.lo), self.hi.min(other.hi));
        if both.is_empty() { Self::EMPTY } else { both }
    }

    /// The least and greatest members, read as unsigned.
    fn unsigned(self) -> (u64, u64) {
        if self.lo < 0 && self.hi >= 0 { (0, u64::MAX) } else { (self.lo as u64, self.hi as u64) }
    }

    fn of_unsigned(lo: u64, hi: u64) -> Self {
        if lo as i64 <= hi as i64 { Self::new(lo as i64, hi as i64) } else { Self::FULL }
    }

    /// The members that can stand on the left (or the right) of `cond` when it holds against `other`.
    pub fn satisfying(self, cond: Cond, on_left: bool, other: Self) -> Self {
        if other.is_empty() {
            return Self::EMPTY;
        }
        let gap = i64::from(matches!(cond, Cond::LtS | Cond::LtU));
        self.intersect(match (cond, on_left) {
            (Cond::Eq, _) => other,
            (Cond::Ne, _) => match other.as_constant() {
                Some(value) if value == self.lo => Self::new(value.saturating_add(1), i64::MAX),
                Some(value) if value == self.hi => Self::new(i64::MIN, value.saturating_sub(1)),
                _ => Self::FULL,
            },
            (Cond::LtS | Cond::LeS, true) => Self::new(i64::MIN, other.hi.saturating_sub(gap)),
            (Cond::LtS | Cond::LeS, false) => Self::new(other.lo.saturating_add(gap), i64::MAX),
            (Cond::LtU | Cond::LeU, true) if other.lo >= 0 => Self::new(0, other.hi - gap),
            (Cond::LtU | Cond::LeU, false) if self.lo >= 0 => {
                Self::new(other.lo.max(0).saturating_add(gap), i64::MAX)
            }
            _ => Self::FULL,
        })
    }

    pub fn compare(cond: Cond, a: Self, b: Self) -> Option<bool> {
        let ordered = |always: bool, never: bool| (always || never).then_some(always);
        let (ua, ub) = (a.unsigned(), b.unsigned());
        match cond {
            Cond::Eq => ordered(a == b && a.lo == a.hi, a.intersect(b).is_empty()),
            Cond::Ne => Self::compare(Cond::Eq, a, b).map(|equal| !equal),
            Cond::LtS => ordered(a.hi < b.lo, a.lo >= b.hi),
            Cond::LeS => ordered(a.hi <= b.lo, a.lo > b.hi),
            Cond::LtU => ordered(ua.1 < ub.0, ua.0 >= ub.1),
            Cond::LeU => ordered(ua.1 <= ub.0, ua.0 > ub.1),
            _ => None,
        }
    }

    /// The results before any wrapping.
    fn exact(op: Checked, a: Self, b: Self) -> (i128, i128) {
        let [a0, a1, b0, b1] = [a.lo, a.hi, b.lo, b.hi].map(i128::from);
        match op {
            Checked::Add => (a0 + b0, a1 + b1),
            Checked::Sub => (a0 - b1, a1 - b0),
            Checked::Mul => {
                let [p, q, r, s] = [a0 * b0, a0 * b1, a1 * b0, a1 * b1];
                (p.min(q).min(r).min(s), p.max(q).max(r).max(s))
            }
        }
    }

    /// The results, if none overflows.
    pub fn without_overflow(op: Checked, a: Self, b: Self) -> Option<Self> {
        let (lo, hi) = Self::exact(op, a, b);
        Self::fitting(lo, hi)
    }

    /// The results that do not overflow.
    pub fn checked(op: Checked, a: Self, b: Self) -> Self {
        let (lo, hi) = Self::exact(op, a, b);
        let clamp = |bound: i128| bound.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        Self::new(clamp(lo), clamp(hi))
    }

    pub fn unary(op: Unary, a: Self) -> Self {
        match op {
            _ if let Some(all) = Self::of_extension(op) => {
                if a.within(all) {
                    a
                } else {
                    all
                }
            }
            Unary::Neg => Self::binary(Binary::Sub, Self::exactly(0), a),
            Unary::Not => Self::new(!a.hi, !a.lo),
            Unary::Clz | Unary::Ctz if !a.contains(0) => Self::new(0, 63),
            Unary::Popcount | Unary::Clz | Unary::Ctz => Self::new(0, 64),
            Unary::Bswap if a == Self::exactly(0) => a,
            _ => Self::FULL,
        }
    }

    pub fn binary(op: Binary, a: Self, b: Self) -> Self {
        use Binary::*;
        let wrapping = |op, a, b| Self::without_overflow(op, a, b).unwrap_or(Self::FULL);
        let natural = a.lo >= 0 && b.lo >= 0;
        let counts = if b.within(Self::new(0, 63)) { b } else { Self::new(0, 63) };
        let (ua, ub) = (a.unsigned(), b.unsigned());
        match op {
            Add => wrapping(Checked::Add, a, b),
            Sub | Charge => wrapping(Checked::Sub, a, b),
            Mul => wrapping(Checked::Mul, a, b),
            MulHiU => Self::of_unsigned(0, ((u128::from(ua.1) * u128::from(ub.1)) >> 64) as u64),
            Shl if counts.hi < 63 => wrapping(Checked::Mul, a, Self::new(1 << counts.lo, 1 << counts.hi)),
            ShrU => Self::of_unsigned(ua.0 >> counts.hi, ua.1 >> counts.lo),
            ShrS => Self::new(
                (a.lo >> counts.lo).min(a.lo >> counts.hi),
                (a.hi >> counts.lo).max(a.hi >> counts.hi),
            ),
            Rotl32 => Self::U32,
            And if natural => Self::new(0, a.hi.min(b.hi)),
            And if a.lo >= 0 => Self::new(0, a.hi),
            And if b.lo >= 0 => Self::new(0, b.hi),
            And | Or | Xor => {
                let magnitude = a.hi.max(b.hi).max(!a.lo).max(!b.lo);
                let ones = u64::MAX.checked_shr(magnitude.leading_zeros()).unwrap_or(0) as i64;
                Self::new(
                    if !natural {
                        !ones
                    } else if op == Or {
                        a.lo.max(b.lo)
                    } else {
                        0
                    },
                    ones,
                )
            }
            DivS if b.lo > 0 => Self::new((a.lo / b.lo).min(a.lo / b.hi), (a.hi / b.lo).max(a.hi / b.hi)),
            DivU | DivU32 => Self::of_unsigned(ua.0 / ub.1.max(1), ua.1 / ub.0.max(1)),
            RemU | RemU32 => Self::of_unsigned(0, ua.1.min(ub.1.saturating_sub(1))),
            RemS => {
                let most = b.lo.unsigned_abs().max(b.hi.unsigned_abs()).saturating_sub(1) as i64;
                Self::new(a.lo.clamp(-most, 0), a.hi.clamp(0, most))
            }
            MinS => Self::new(a.lo.min(b.lo), a.hi.min(b.hi)),
            MaxS => Self::new(a.lo.max(b.lo), a.hi.max(b.hi)),
            MinU => Self::of_unsigned(ua.0.min(ub.0), ua.1.min(ub.1)),
            MaxU => Self::of_unsigned(ua.0.max(ub.0), ua.1.max(ub.1)),
            _ => Self::FULL,
        }
    }

    /// Member `index` of a wide operation's result.
    pub fn wide(op: Wide, args: &[Self], index: u32) -> Self {
        let borrow = || Self::of_truth(Self::compare(Cond::LtU, args[0], args[2]));
        match (op, index) {
            (Wide::Mul, 0) => Self::binary(Binary::Mul, args[0], args[1]),
            (Wide::Mul, _) => Self::binary(Binary::MulHiU, args[0], args[1]),
            (Wide::Add, 0) => Self::binary(Binary::Add, args[0], args[2]),
            (Wide::Add, _) => {
                let may_carry = args[0].unsigned().1.checked_add(args[2].unsigned().1).is_none();
                Self::binary(
                    Binary::Add,
                    Self::binary(Binary::Add, args[1], args[3]),
                    Self::new(0, may_carry.into()),
                )
            }
            (Wide::Sub, 0) => Self::binary(Binary::Sub, args[0], args[2]),
            (Wide::Sub, _) => {
                Self::binary(Binary::Sub, Self::binary(Binary::Sub, args[1], args[3]), borrow())
            }
            (Wide::Less, _) if Self::compare(Cond::Eq, args[1], args[3]) == Some(true) => borrow(),
            (Wide::Less, _) => Self::BOOL,
        }
    }
}
