//! Arithmetic on words that are split into 64-bit SSA values. Nothing here can fail, and each operation
//! computes only as many limbs as its result's shape has.

use gyre_ssa::{Binary, Builder, Cond, Unary, Value, Wide};
use revm::primitives::U256;

use super::shape::Shape;

#[derive(Clone, Copy, Debug)]
pub(super) struct Word {
    /// Low first. Those beyond the shape's mean nothing: see [`Limbs::limb`].
    limbs: [Value; 4],
    pub shape: Shape,
}

impl Word {
    pub fn new(limbs: &[Value], shape: Shape) -> Self {
        debug_assert!(limbs.len() >= shape.limbs());
        Self { limbs: std::array::from_fn(|index| limbs[index.min(limbs.len() - 1)]), shape }
    }

    pub fn from_fn(shape: Shape, limb: impl FnMut(usize) -> Value) -> Self {
        Self::new(&(0..shape.limbs()).map(limb).collect::<gyre_ssa::Values>(), shape)
    }

    pub fn low(&self) -> Value {
        self.limbs[0]
    }

    /// The limbs that its shape has.
    pub fn limbs(&self) -> &[Value] {
        &self.limbs[..self.shape.limbs()]
    }
}

/// Word operations for the SSA builder.
pub(super) struct Limbs<'a>(pub &'a mut Builder);

impl Limbs<'_> {
    pub fn constant(&mut self, value: U256) -> Word {
        Word { limbs: value.into_limbs().map(|limb| self.0.int(limb as i64)), shape: Shape::of(value) }
    }

    pub fn as_constant(&self, word: &Word) -> Option<U256> {
        let mut limbs = [0; 4];
        for index in 0..4 {
            limbs[index] = match word.limbs().get(index) {
                Some(&limb) => self.0.graph().as_int(limb)?,
                None if word.shape.is_signed => limbs[index - 1] >> 63,
                None => 0,
            };
        }
        Some(U256::from_limbs(limbs.map(i64::cast_unsigned)))
    }

    /// Any limb, with the word extended without end.
    pub fn limb(&mut self, word: &Word, index: usize) -> Value {
        match word.limbs().get(index) {
            Some(&limb) => limb,
            None if word.shape.is_signed => self.sign(word),
            None => self.0.int(0),
        }
    }

    pub fn all(&mut self, word: &Word) -> [Value; 4] {
        std::array::from_fn(|index| self.limb(word, index))
    }

    /// The same word, given the limbs of another shape that it is known to fit.
    pub fn reshape(&mut self, word: &Word, shape: Shape) -> Word {
        Word::from_fn(shape, |index| self.limb(word, index))
    }

    /// The top bit of the word's top limb, in every bit.
    fn sign(&mut self, word: &Word) -> Value {
        let top = word.limbs[word.shape.limbs() - 1];
        match self.0.graph().as_int(top) {
            Some(constant) => self.0.int(constant >> 63),
            None => self.0.binary_imm(Binary::ShrS, top, 63),
        }
    }

    fn is_zero_limb(&self, limb: Value) -> bool {
        self.0.graph().as_int(limb) == Some(0)
    }

    /// Not zero if any of the values is not.
    pub fn any(&mut self, values: &[Value]) -> Value {
        let zero = self.0.int(0);
        let values = values.iter().copied().filter(|&value| value != zero);
        values.reduce(|a, b| self.0.binary(Binary::Or, a, b)).unwrap_or(zero)
    }

    /// The word if it is below 2^64, and otherwise at least 2^63.
    pub fn saturate(&mut self, word: &Word) -> Value {
        if word.shape.limbs() == 1 {
            return word.low();
        }
        let (high, most) = (self.any(&word.limbs()[1..]), self.0.int(-1));
        self.0.select(high, most, word.low())
    }

    /// Not zero if the word is outside `class`, which is unsigned or a whole number of limbs.
    pub fn misfit(&mut self, word: &Word, class: Shape) -> Value {
        let count = class.limbs();
        let mut excess: Vec<Value> = word.limbs().iter().copied().skip(count).collect();
        if class.is_signed {
            let sign = self.sign(&Word { shape: class, ..*word });
            excess.iter_mut().for_each(|limb| *limb = self.0.binary(Binary::Xor, *limb, sign));
        } else if !class.bits.is_multiple_of(64) {
            let top = self.limb(word, count - 1);
            excess.push(self.0.binary_imm(Binary::ShrU, top, (class.bits % 64).into()));
        } else if word.shape.is_signed && excess.is_empty() {
            excess.push(self.sign(word));
        }
        self.any(&excess)
    }

    pub fn select(&mut self, condition: Value, then: &Word, otherwise: &Word) -> Word {
        Word::from_fn(then.shape.join(otherwise.shape), |index| {
            let (then, otherwise) = (self.limb(then, index), self.limb(otherwise, index));
            self.0.select(condition, then, otherwise)
        })
    }

    pub fn add(&mut self, a: &Word, b: &Word) -> Word {
        self.carry_chain(Binary::Add, Wide::Add, a, b, a.shape.sum(b.shape))
    }

    pub fn sub(&mut self, a: &Word, b: &Word) -> Word {
        self.carry_chain(Binary::Sub, Wide::Sub, a, b, a.shape.difference(b.shape))
    }

    fn carry_chain(&mut self, single: Binary, double: Wide, a: &Word, b: &Word, shape: Shape) -> Word {
        if shape.limbs() == 1 {
            return Word::new(&[self.0.binary(single, a.low(), b.low())], shape);
        }
        let ([a0, a1, a2, a3], [b0, b1, b2, b3]) = (self.all(a), self.all(b));
        let mut limbs = self.0.wide(double, &[a0, a1, b0, b1]);
        if shape.limbs() > 2 {
            let wrapped = if double == Wide::Add { [limbs[0], limbs[1], a0, a1] } else { [a0, a1, b0, b1] };
            let (carry, zero) = (self.0.wide(Wide::Less, &wrapped)[0], self.0.int(0));
            let high = match [a2, a3, b2, b3] {
                [_, _, b2, b3] if [b2, b3] == [zero; 2] => [a2, a3][..].into(),
                [a2, a3, _, _] if [a2, a3] == [zero; 2] && double == Wide::Add => [b2, b3][..].into(),
                halves => self.0.wide(double, &halves),
            };
            limbs.extend(self.0.wide(double, &[high[0], high[1], carry, zero]));
        }
        Word::new(&limbs, shape)
    }

    pub fn mul(&mut self, a: &Word, b: &Word) -> Word {
        let shape = a.shape.product(b.shape);
        if shape.is_signed && shape.limbs() == 2 && a.shape.fits(Shape::I64) && b.shape.fits(Shape::I64) {
            let halves = [Binary::Mul, Binary::MulHiS].map(|half| self.0.binary(half, a.low(), b.low()));
            return Word::new(&halves, shape);
        }
        let (a, b) = (self.all(a), self.all(b));
        Word::new(&self.long_mul(&a, &b, shape.limbs()), shape)
    }

    /// The low `count` limbs of a product, by rows.
    fn long_mul(&mut self, a: &[Value], b: &[Value], count: usize) -> Vec<Value> {
        let zero = self.0.int(0);
        let mut sum = vec![zero; count];
        for (row, &x) in a.iter().enumerate().take(count).filter(|&(_, &x)| x != zero) {
            let mut carry = zero;
            for (column, total) in sum.iter_mut().enumerate().skip(row) {
                let y = b.get(column - row).copied().unwrap_or(zero);
                let mut pair = match (y == zero, column == count - 1) {
                    (true, _) => [zero, zero],
                    (false, true) => [self.0.binary(Binary::Mul, x, y), zero],
                    (false, false) => self.pair(Wide::Mul, &[x, y]),
                };
                for addend in [*total, carry].into_iter().filter(|&addend| addend != zero) {
                    pair = match pair {
                        _ if pair == [zero; 2] => [addend, zero],
                        [low, _] if column == count - 1 => [self.0.binary(Binary::Add, low, addend), zero],
                        [low, high] => self.pair(Wide::Add, &[low, high, addend, zero]),
                    };
                }
                [*total, carry] = pair;
            }
        }
        sum
    }

    fn pair(&mut self, op: Wide, operands: &[Value]) -> [Value; 2] {
        let results = self.0.wide(op, operands);
        [results[0], results[1]]
    }

    /// 1 if `a < b`, and otherwise 0.
    pub fn less(&mut self, a: &Word, b: &Word, is_signed: bool) -> Value {
        // Sign extension keeps the unsigned order too, so the limbs that either shape has are enough.
        let shape = a.shape.join(b.shape);
        let is_signed = is_signed && !shape.is_natural();
        let (mut a, mut b) = (self.all(a), self.all(b));
        if shape.limbs() == 1 {
            return self.0.compare(if is_signed { Cond::LtS } else { Cond::LtU }, a[0], b[0]);
        }
        if is_signed {
            let top = if shape.limbs() == 2 { 1 } else { 3 };
            a[top] = self.0.binary_imm(Binary::Xor, a[top], i64::MIN);
            b[top] = self.0.binary_imm(Binary::Xor, b[top], i64::MIN);
        }
        let low = self.0.wide(Wide::Less, &[a[0], a[1], b[0], b[1]])[0];
        if shape.limbs() == 2 {
            return low;
        }
        let differ = self.difference(&a[2..], &b[2..]);
        let high = match (&a[2..], &b[2..]) {
            (_, &[b2, b3]) if self.is_zero_limb(b2) && self.is_zero_limb(b3) => self.0.int(0),
            (&[a2, a3], _) if self.is_zero_limb(a2) && self.is_zero_limb(a3) => self.0.int(1),
            _ => self.0.wide(Wide::Less, &[a[2], a[3], b[2], b[3]])[0],
        };
        self.0.select(differ, high, low)
    }

    pub fn equal(&mut self, a: &Word, b: &Word) -> Value {
        let count = a.shape.join(b.shape).limbs();
        if count == 1 {
            return self.0.compare(Cond::Eq, a.low(), b.low());
        }
        let (a, b) = (self.all(a), self.all(b));
        let differ = self.difference(&a[..count], &b[..count]);
        self.0.compare_imm(Cond::Eq, differ, 0)
    }

    fn difference(&mut self, a: &[Value], b: &[Value]) -> Value {
        let limbs: Vec<Value> = a.iter().zip(b).map(|(&a, &b)| self.0.binary(Binary::Xor, a, b)).collect();
        self.any(&limbs)
    }

    pub fn bitwise(&mut self, op: Binary, a: &Word, b: &Word) -> Word {
        let natural = [a.shape, b.shape].into_iter().filter(|shape| shape.is_natural());
        let shape = natural.min_by_key(|shape| shape.bits).filter(|_| op == Binary::And);
        Word::from_fn(shape.unwrap_or(a.shape.join(b.shape)), |index| {
            let (a, b) = (self.limb(a, index), self.limb(b, index));
            self.0.binary(op, a, b)
        })
    }

    pub fn not(&mut self, a: &Word) -> Word {
        Word::from_fn(Shape::signed(a.shape.signed_bits()), |index| {
            let limb = self.limb(a, index);
            self.0.unary(Unary::Not, limb)
        })
    }

    pub fn leading_zeros(&mut self, a: &Word) -> Word {
        let mut count = self.0.int(256);
        for (above, limb) in [192, 128, 64, 0].into_iter().zip(self.all(a)) {
            let within = self.0.unary(Unary::Clz, limb);
            let total = self.0.binary_imm(Binary::Add, within, above);
            count = self.0.select(limb, total, count);
        }
        Word::new(&[count], Shape::unsigned(9))
    }

    /// Keeps the low `bits` bits, a multiple of 8, as a signed number.
    pub fn sign_extend(&mut self, a: &Word, bits: u16) -> Word {
        let shape = Shape::signed(bits);
        if a.shape.fits(shape) {
            return *a;
        }
        let mut word = self.reshape(a, shape);
        let (top, unused) = (&mut word.limbs[shape.limbs() - 1], i64::from((256 - bits) % 64));
        let raised = self.0.binary_imm(Binary::Shl, *top, unused);
        *top = self.0.binary_imm(Binary::ShrS, raised, unused);
        word
    }

    /// Bits `from..from + 64` of the 128 in `high` and `low`, for a constant `from` below 64.
    fn funnel(&mut self, high: Value, low: Value, from: u16) -> Value {
        if from == 0 {
            return low;
        }
        let parts = [(Binary::ShrU, low, from), (Binary::Shl, high, 64 - from)].map(|(op, limb, count)| {
            if self.is_zero_limb(limb) { limb } else { self.0.binary_imm(op, limb, count.into()) }
        });
        self.any(&parts)
    }

    /// `count` is at most 256.
    pub fn shift_left_by(&mut self, a: &Word, count: u16) -> Word {
        let bits = a.shape.bits + count;
        let shape = if a.shape.is_signed { Shape::signed(bits) } else { Shape::unsigned(bits) };
        let (whole, zero) = (usize::from(count.div_ceil(64)), self.0.int(0));
        Word::from_fn(shape, |index| {
            let [low, high] =
                [index, index + 1].map(|at| at.checked_sub(whole).map_or(zero, |at| self.limb(a, at)));
            self.funnel(high, low, (256 - count) % 64)
        })
    }

    /// `count` is at most 256.
    pub fn shift_right_by(&mut self, a: &Word, count: u16, is_arithmetic: bool) -> Word {
        let a = self.for_right_shift(a, is_arithmetic);
        let bits = a.shape.bits.saturating_sub(count);
        let shape = if a.shape.is_signed { Shape::signed(bits.max(1)) } else { Shape::unsigned(bits) };
        let (whole, top) = (usize::from(count / 64), a.shape.limbs() - 1);
        Word::from_fn(shape, |index| {
            let [low, high] = [index, index + 1].map(|at| self.limb(&a, at + whole));
            if a.shape.is_signed && index + whole == top {
                return self.0.binary_imm(Binary::ShrS, low, (count % 64).into());
            }
            self.funnel(high, low, count % 64)
        })
    }

    /// The word with the extension that the shift brings in. It may have a signed shape of all 256 bits.
    fn for_right_shift(&mut self, a: &Word, is_arithmetic: bool) -> Word {
        match (a.shape, is_arithmetic) {
            (Shape::WIDE, true) => Word { shape: Shape { bits: 256, is_signed: true }, ..*a },
            (Shape { is_signed: true, .. }, false) => self.reshape(a, Shape::WIDE),
            _ => *a,
        }
    }

    pub fn shift_left(&mut self, a: &Word, count: Value) -> Word {
        let (mut limbs, zero) = (self.all(a), self.0.int(0));
        limbs.reverse();
        let mut limbs = self.shift(&limbs, zero, count, Binary::Shl, Binary::ShrU);
        limbs.reverse();
        Word::new(&limbs, Shape::WIDE)
    }

    pub fn shift_right(&mut self, a: &Word, count: Value, is_arithmetic: bool) -> Word {
        let a = self.for_right_shift(a, is_arithmetic);
        let fill = self.limb(&a, 4);
        let limbs = self.shift(a.limbs(), fill, count, Binary::ShrU, Binary::Shl);
        Word::new(&limbs, if a.shape.limbs() == 4 { Shape::WIDE } else { a.shape })
    }

    /// Shifts towards the first of `limbs`, by `along` within a limb and by `against` between two.
    fn shift(
        &mut self,
        limbs: &[Value],
        fill: Value,
        count: Value,
        along: Binary,
        against: Binary,
    ) -> Vec<Value> {
        let rest = self.0.unary(Unary::Not, count);
        let mut limbs: Vec<Value> = (0..limbs.len())
            .map(|index| {
                let kept = self.0.binary(along, limbs[index], count);
                let entering = limbs.get(index + 1).copied().unwrap_or(fill);
                if self.is_zero_limb(entering) {
                    return kept;
                }
                let entering = self.0.binary_imm(against, entering, 1);
                let entering = self.0.binary(against, entering, rest);
                self.0.binary(Binary::Or, kept, entering)
            })
            .collect();
        let len = limbs.len();
        let mut move_down = |builder: &mut Builder, condition, whole: usize| {
            for index in 0..len {
                limbs[index] = builder.select(
                    condition,
                    limbs.get(index + whole).copied().unwrap_or(fill),
                    limbs[index],
                );
            }
        };
        for whole in [1, 2].into_iter().filter(|&whole| whole < len) {
            let bit = self.0.binary_imm(Binary::And, count, 64 * whole as i64);
            move_down(self.0, bit, whole);
        }
        let last = self.0.int(64 * len as i64 - 1);
        let is_too_far = self.0.compare(Cond::LtU, last, count);
        move_down(self.0, is_too_far, len);
        limbs
    }

    /// The byte at a big-endian `index`, or zero.
    pub fn byte(&mut self, a: &Word, index: Value) -> Word {
        let mut chosen = self.0.int(0);
        for (end, limb) in [32, 24, 16, 8].into_iter().zip(self.all(a)) {
            let is_before = self.0.compare_imm(Cond::LtU, index, end);
            chosen = self.0.select(is_before, limb, chosen);
        }
        let from_low = self.0.unary(Unary::Not, index);
        let count = self.0.binary_imm(Binary::Shl, from_low, 3);
        let shifted = self.0.binary(Binary::ShrU, chosen, count);
        Word::new(&[self.0.unary(Unary::Zext8, shifted)], Shape::unsigned(8))
    }
}
