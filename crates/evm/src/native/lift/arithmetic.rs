//! Arithmetic opcodes: narrow the operands as the profile suggests, then pick the cheapest exact form.

use gyre_ssa::{Binary, Cond};
use revm::bytecode::opcode as op;
use revm::primitives::U256;
use smallvec::SmallVec;

use super::Lifter;
use super::words::{Origin, WordId};
use crate::native::limbs::Word;
use crate::native::shape::Shape;
use crate::rules::arity;
use crate::word;

impl Lifter<'_> {
    pub(super) fn arithmetic(&mut self, opcode: u8) -> WordId {
        let inputs = arity(opcode).0;
        let constants: Option<SmallVec<[U256; 3]>> =
            (0..inputs).map(|depth| self.as_constant(self.operand(depth))).collect();
        if let Some(value) = constants.and_then(|constants| word::evaluate(opcode, &constants)) {
            return self.constant(value);
        }
        let expected = self.narrow_operands(opcode, inputs);
        let [a, b, c] = [0, 1, 2].map(|depth: usize| self.operand(depth.min(inputs - 1)));
        let result = match opcode {
            op::ADD => self.add(a, b, expected),
            op::SUB => self.sub(a, b, expected),
            op::MUL => self.mul(a, b),
            op::DIV | op::SDIV | op::MOD | op::SMOD => self.divide(opcode, a, b),
            op::ADDMOD | op::MULMOD => self.modular(opcode, [a, b, c]),
            op::LT | op::SLT => self.less(a, b, opcode == op::SLT),
            op::GT | op::SGT => self.less(b, a, opcode == op::SGT),
            op::EQ => self.equal(a, b),
            op::ISZERO => self.is_zero(a),
            op::AND => self.bitwise(Binary::And, a, b),
            op::OR => self.bitwise(Binary::Or, a, b),
            op::XOR => self.bitwise(Binary::Xor, a, b),
            op::NOT | op::CLZ => {
                let a = self.word(a);
                let word =
                    if opcode == op::NOT { self.limbs().not(&a) } else { self.limbs().leading_zeros(&a) };
                self.define(word)
            }
            _ => self.shift(opcode, a, b),
        };
        self.shorten(result, expected)
    }

    /// Returns the class that the result is expected to be in.
    fn narrow_operands(&mut self, opcode: u8, inputs: usize) -> Shape {
        let Some(profile) = self.profile else { return Shape::WIDE };
        let shapes = |lifter: &Self| -> SmallVec<[Shape; 3]> {
            (0..inputs).map(|depth| lifter.shape(lifter.operand(depth))).collect()
        };
        // A small mask ignores the other operand's high limbs.
        if opcode == op::AND && shapes(self).iter().any(|shape| shape.fits(Shape::U64)) {
            return Shape::WIDE;
        }
        for depth in 0..inputs {
            self.shorten(self.operand(depth), profile.operand(self.pc, depth));
        }
        let shapes = shapes(self);
        let expected = profile.result(self.pc, shapes.iter().all(|shape| shape.limbs() == 1));
        let needs_naturals = matches!(opcode, op::DIV | op::MOD | op::ADDMOD | op::MULMOD | op::SHR);
        let needs_signs = matches!(opcode, op::SDIV | op::SMOD)
            || expected.is_signed
            || shapes.iter().any(|shape| shape.is_signed);
        for (depth, shape) in shapes.into_iter().enumerate() {
            let class = profile.operand(self.pc, depth);
            let has_no_room_for_sign = shape.is_natural() && shape.bits % 64 == 0;
            let is_worth_a_guard = if needs_naturals {
                shape.is_signed && class.is_natural()
            } else {
                needs_signs && has_no_room_for_sign
            };
            if is_worth_a_guard && class.limbs() <= shape.limbs() {
                self.narrow(self.operand(depth), class);
            }
        }
        expected
    }

    fn add(&mut self, a: WordId, b: WordId, expected: Shape) -> WordId {
        for (term, other) in [(a, b), (b, a)] {
            match self.as_constant(other) {
                Some(U256::ZERO) => return term,
                Some(value) if word::is_negative(value) && word::to_u64(value.wrapping_neg()).is_some() => {
                    let subtrahend = self.constant(value.wrapping_neg());
                    return self.sub(term, subtrahend, expected);
                }
                _ => {}
            }
        }
        let (a, b) = (self.word(a), self.word(b));
        let may_overflow = expected.limbs() == 1 && a.shape.sum(b.shape).limbs() > 1;
        let sum = if may_overflow && expected.is_natural() && both_fit(&a, &b, Shape::U64) {
            let sum = self.builder.binary(Binary::Add, a.low(), b.low());
            let has_wrapped = self.builder.compare(Cond::LtU, sum, a.low());
            self.guard(has_wrapped);
            Word::new(&[sum], Shape::U64)
        } else if may_overflow && expected.fits(Shape::I64) && both_fit(&a, &b, Shape::I64) {
            self.without_signed_overflow(Binary::Add, &a, &b)
        } else {
            self.limbs().add(&a, &b)
        };
        self.define(sum)
    }

    fn sub(&mut self, a: WordId, b: WordId, expected: Shape) -> WordId {
        let (a, b) = (self.word(a), self.word(b));
        let may_overflow = a.shape.difference(b.shape).limbs() > 1;
        let difference = if expected.is_natural() && a.shape.is_natural() && b.shape.is_natural() {
            let would_wrap = self.limbs().less(&a, &b, false);
            self.guard(would_wrap);
            match a.shape.limbs() {
                1 => Word::new(&[self.builder.binary(Binary::Sub, a.low(), b.low())], a.shape),
                _ => {
                    let difference = self.limbs().sub(&a, &b);
                    self.limbs().reshape(&difference, a.shape)
                }
            }
        } else if may_overflow && expected.fits(Shape::I64) && both_fit(&a, &b, Shape::I64) {
            self.without_signed_overflow(Binary::Sub, &a, &b)
        } else {
            self.limbs().sub(&a, &b)
        };
        self.define(difference)
    }

    fn without_signed_overflow(&mut self, operation: Binary, a: &Word, b: &Word) -> Word {
        let (a, b) = (a.low(), b.low());
        let result = self.builder.binary(operation, a, b);
        // A sum has overflowed if its sign differs from both of its terms'.
        let (sum, terms) = if operation == Binary::Add { (result, [a, b]) } else { (a, [result, b]) };
        let [first, second] = terms.map(|term| self.builder.binary(Binary::Xor, sum, term));
        let both = self.builder.binary(Binary::And, first, second);
        let has_overflowed = self.builder.compare_imm(Cond::LtS, both, 0);
        self.guard(has_overflowed);
        Word::new(&[result], Shape::I64)
    }

    fn mul(&mut self, a: WordId, b: WordId) -> WordId {
        let (x, y) = (self.word(a), self.word(b));
        let product = match [a, b].map(|factor| self.power_of_two(factor)) {
            [Some(exponent), _] => self.limbs().shift_left_by(&y, exponent),
            [_, Some(exponent)] => self.limbs().shift_left_by(&x, exponent),
            _ => self.limbs().mul(&x, &y),
        };
        let id = self.define(product);
        if x.shape.bits + y.shape.bits < 256 {
            self.words[id].origin = Origin::Product(a, b);
        }
        id
    }

    pub(super) fn power_of_two(&mut self, id: WordId) -> Option<u16> {
        self.as_constant(id)
            .filter(|value| value.is_power_of_two())
            .map(|value| value.trailing_zeros() as u16)
    }

    /// The least and the greatest value that a word can have, with the sign bit flipped if `is_signed`.
    fn range(&mut self, id: WordId, is_signed: bool) -> (U256, U256) {
        let bias = if is_signed { word::SIGN_BIT } else { U256::ZERO };
        let shape = self.shape(id);
        let greatest = || (U256::ONE << (shape.signed_bits() - 1)).wrapping_sub(U256::ONE);
        match self.as_constant(id) {
            Some(value) => (value ^ bias, value ^ bias),
            None if shape.is_natural() => (bias, greatest() ^ bias),
            None if shape.is_signed && is_signed => (!greatest() ^ bias, greatest() ^ bias),
            None => (U256::ZERO, U256::MAX),
        }
    }

    fn less(&mut self, a: WordId, b: WordId, is_signed: bool) -> WordId {
        let ((a_least, a_most), (b_least, b_most)) = (self.range(a, is_signed), self.range(b, is_signed));
        if a_most < b_least || a_least >= b_most {
            return self.constant(word::flag(a_most < b_least));
        }
        let (x, y) = (self.word(a), self.word(b));
        let flag = self.limbs().less(&x, &y, is_signed);
        self.define_flag(flag, if is_signed { Origin::Unknown } else { Origin::Less(a, b, true) })
    }

    fn equal(&mut self, a: WordId, b: WordId) -> WordId {
        let ((a_least, a_most), (b_least, b_most)) = (self.range(a, true), self.range(b, true));
        let is_same = self.is_same(a, b);
        if is_same || a_most < b_least || b_most < a_least {
            return self.constant(word::flag(is_same));
        }
        let (a, b) = (self.word(a), self.word(b));
        let flag = self.limbs().equal(&a, &b);
        self.define_flag(flag, Origin::Unknown)
    }

    fn is_zero(&mut self, a: WordId) -> WordId {
        let word = self.word(a);
        let any = self.limbs().any(word.limbs());
        let flag = self.builder.compare_imm(Cond::Eq, any, 0);
        let origin = match self.words[a].origin {
            Origin::Less(a, b, when_set) => Origin::Less(a, b, !when_set),
            _ => Origin::Unknown,
        };
        self.define_flag(flag, origin)
    }

    pub(super) fn bitwise(&mut self, operation: Binary, a: WordId, b: WordId) -> WordId {
        for (kept, other) in [(a, b), (b, a)] {
            match (operation, self.as_constant(other)) {
                (Binary::And, Some(U256::ZERO)) => return other,
                (Binary::And, Some(mask))
                    if self.shape(kept).fits(Shape::unsigned(mask.trailing_ones() as u16)) =>
                {
                    return kept;
                }
                (Binary::Or | Binary::Xor, Some(U256::ZERO)) => return kept,
                _ => {}
            }
        }
        let (a, b) = (self.word(a), self.word(b));
        let word = self.limbs().bitwise(operation, &a, &b);
        self.define(word)
    }

    /// The opcodes whose first operand picks bits of the second.
    fn shift(&mut self, opcode: u8, count: WordId, value: WordId) -> WordId {
        let constant = self.as_constant(count).map(|count| word::saturate(count).min(256) as u16);
        let (count, value) = (self.word(count), self.word(value));
        let variable = self.limbs().saturate(&count);
        let word = match (opcode, constant) {
            (op::SHL, Some(count)) => self.limbs().shift_left_by(&value, count),
            (op::SHL, None) => self.limbs().shift_left(&value, variable),
            (op::SHR | op::SAR, Some(count)) => self.limbs().shift_right_by(&value, count, opcode == op::SAR),
            (op::SHR | op::SAR, None) => self.limbs().shift_right(&value, variable, opcode == op::SAR),
            (op::BYTE, _) => self.limbs().byte(&value, variable),
            (_, Some(last_byte)) => self.limbs().sign_extend(&value, 8 * (last_byte + 1)),
            (_, None) => self.evaluate(opcode, &[count, value], Shape::WIDE),
        };
        self.define(word)
    }
}

pub(super) fn both_fit(a: &Word, b: &Word, shape: Shape) -> bool {
    a.shape.fits(shape) && b.shape.fits(shape)
}
