//! How much of a word matters. Most words fit one machine register, and the rest follows from it.

use revm::primitives::U256;

use crate::word;

/// A word is the zero or sign extension of its low `bits` bits. [`Shape::WIDE`] is any word at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub bits: u16,
    pub is_signed: bool,
}

impl Shape {
    pub const WIDE: Self = Self::unsigned(256);
    pub const FLAG: Self = Self::unsigned(1);
    pub const U64: Self = Self::unsigned(64);
    pub const I64: Self = Self::signed(64);
    pub const U128: Self = Self::unsigned(128);
    pub const I128: Self = Self::signed(128);

    /// The shapes that are worth a guess, best first. Those that are a bit short suit either sign.
    pub const CLASSES: [Self; 8] = [
        Self::unsigned(32),
        Self::unsigned(63),
        Self::I64,
        Self::U64,
        Self::unsigned(127),
        Self::I128,
        Self::U128,
        Self::unsigned(192),
    ];

    pub const fn unsigned(bits: u16) -> Self {
        Self { bits: if bits < 256 { bits } else { 256 }, is_signed: false }
    }

    pub const fn signed(bits: u16) -> Self {
        if bits < 256 { Self { bits, is_signed: true } } else { Self::WIDE }
    }

    #[inline]
    pub fn of(value: U256) -> Self {
        if word::is_negative(value) {
            Self::signed((!value).bit_len() as u16 + 1)
        } else {
            Self::unsigned(value.bit_len() as u16)
        }
    }

    pub fn limbs(self) -> usize {
        usize::from(self.bits.div_ceil(64)).max(1)
    }

    /// The bits that it takes with a sign.
    #[inline]
    pub fn signed_bits(self) -> u16 {
        self.bits + u16::from(!self.is_signed)
    }

    /// Whether its words are never negative.
    pub fn is_natural(self) -> bool {
        !self.is_signed && self != Self::WIDE
    }

    #[inline]
    pub fn fits(self, other: Self) -> bool {
        match other.is_signed {
            true => self.signed_bits() <= other.bits,
            false => other == Self::WIDE || (!self.is_signed && self.bits <= other.bits),
        }
    }

    pub fn join(self, other: Self) -> Self {
        if self.is_signed || other.is_signed {
            Self::signed(self.signed_bits().max(other.signed_bits()))
        } else {
            Self::unsigned(self.bits.max(other.bits))
        }
    }

    /// The first class that it fits. Loop variables take these, so that their shapes soon stop changing.
    pub fn rounded(self) -> Self {
        Self::CLASSES[1..].iter().copied().find(|&class| self.fits(class)).unwrap_or(Self::WIDE)
    }

    pub fn sum(self, other: Self) -> Self {
        let joined = self.join(other);
        if joined.is_signed { Self::signed(joined.bits + 1) } else { Self::unsigned(joined.bits + 1) }
    }

    pub fn difference(self, other: Self) -> Self {
        Self::signed(self.join(other).bits + 1)
    }

    pub fn product(self, other: Self) -> Self {
        if self.is_signed || other.is_signed {
            Self::signed(self.bits + other.bits)
        } else {
            Self::unsigned(self.bits + other.bits)
        }
    }
}
