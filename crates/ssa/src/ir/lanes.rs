//! The operations that only vectors have.

use super::Type;
use super::op::named;

named! {
    /// Each comment lists the operands first. Lane 0 is the one at the lowest address.
    Lanes {
        /// `(a)`: the same bits, as another vector.
        Cast "cast",
        /// `(a)`: the first half of the lanes, each twice as wide.
        WidenLowS "widen_low_s",
        WidenLowU "widen_low_u",
        WidenHighS "widen_high_s",
        WidenHighU "widen_high_u",
        /// `(a)`: the sum of each two neighbours, twice as wide.
        PairSumS "pair_sum_s",
        PairSumU "pair_sum_u",
        /// `(a, b)`: the sum of each two neighbouring products of signed 16-bit lanes, in 32 bits.
        Dot "dot",
        /// `(a, b)`: the signed lanes of both, each clamped to half its width.
        NarrowS "narrow_s",
        /// As `NarrowS`, but clamped to the unsigned range.
        NarrowU "narrow_u",
        /// `(a)`
        Abs "abs",
        /// `(a, b)`: these clamp their results, of 8 or 16 bits.
        AddSatS "add_sat_s",
        AddSatU "add_sat_u",
        SubSatS "sub_sat_s",
        SubSatU "sub_sat_u",
        /// `(a, b)`: the unsigned mean, rounded up.
        Average "average",
        /// `(mask, if_set, if_clear)`
        Blend "blend",
        /// `(a, b, low, high)`: the two constants give, for each byte, its index among the 32 of `a` and `b`. If those
        /// are one value, an index of 128 gives zero.
        Shuffle "shuffle",
        /// `(a)`: an integer with the top bit of each lane.
        TopBits "top_bits",
        /// `(a)`: converts between `I32x4` and floats, or between the kinds of float. Where one side has two lanes, they go
        /// with the first two of the other, and the rest of a result is zero. A float that does not fit gives any integer.
        Convert "convert",
    }
}

impl Lanes {
    pub(crate) fn is_well_typed(self, args: &[Type], to: Type) -> bool {
        use Lanes::*;
        use Type::*;
        let is_integers = |ty: Type| ty.is_vector() && ty.scalar() == I64;
        let doubles =
            |from: Type, to: Type| is_integers(from) && is_integers(to) && from.lanes() == 2 * to.lanes();
        match (self, args) {
            (Cast, &[a]) => a.is_vector() && to.is_vector(),
            (WidenLowS | WidenLowU | WidenHighS | WidenHighU, &[a]) => doubles(a, to),
            (PairSumS | PairSumU, &[a]) => doubles(a, to) && to != I64x2,
            (Dot, [I16x8, I16x8]) => to == I32x4,
            (NarrowS | NarrowU, &[a, b]) => a == b && doubles(to, a) && a != I64x2,
            (Abs, &[a]) => a == to && is_integers(a),
            (AddSatS | AddSatU | SubSatS | SubSatU | Average, &[a @ (I8x16 | I16x8), b]) => a == b && a == to,
            (Blend, &[mask, a, b]) => is_integers(mask) && mask.lanes() == to.lanes() && a == to && b == to,
            (Shuffle, &[a, b, I64, I64]) => a.is_vector() && a == b && to.is_vector(),
            (TopBits, &[a]) => is_integers(a) && to == I64,
            (Convert, &[a]) => a != to && [a, to].iter().all(|ty| matches!(ty, I32x4 | F32x4 | F64x2)),
            _ => false,
        }
    }
}
