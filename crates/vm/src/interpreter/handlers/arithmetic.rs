//! Moves, and integer arithmetic.

use gyre_bytecode::Width;

use crate::interpreter::dispatch::{Cursor, Event, Step, define_handlers, verified};

verified! {
    fn unary(&mut self, operation: impl FnOnce(u64) -> u64) -> Step {
        self.give(operation(*self.b()))
    }

    fn binary(&mut self, operation: impl FnOnce(u64, u64) -> u64) -> Step {
        self.give(operation(*self.b(), *self.c()))
    }

    fn binary_constant(&mut self, operation: impl FnOnce(u64, u64) -> u64) -> Step {
        self.give(operation(*self.b(), self.constant((*self.pc).c)))
    }

    fn binary_immediate(&mut self, operation: impl FnOnce(u64, u64) -> u64) -> Step {
        self.give(operation(*self.b(), (*self.pc).c as i16 as u64))
    }

    fn divide(&mut self, operation: impl FnOnce(u64, u64) -> u64) -> Step {
        if *self.c() == 0 { Err(Event::Fault) } else { self.binary(operation) }
    }

    fn divide_constant(&mut self, operation: impl FnOnce(u64, u64) -> u64) -> Step {
        let divisor = self.constant((*self.pc).c);
        std::hint::assert_unchecked(divisor != 0 && divisor != u64::MAX);
        self.give(operation(*self.b(), divisor))
    }

    /// Gives a result, unless it has overflowed 64 bits or the width in the flags.
    fn checked(&mut self, result: Option<i64>) -> Step {
        match result.map(|result| result as u64) {
            Some(result) if Width::from_flags((*self.pc).flags).wrap(result) == result => self.give(result),
            _ => Err(Event::Fault),
        }
    }
}

/// Copies words one by one. A wider load could not be fed by the narrower stores that came just before.
#[inline(always)]
pub unsafe fn copy_words<const N: usize>(to: *mut u64, from: *const u64) {
    // SAFETY: the caller passes `N` words at each.
    unsafe {
        let words: [u64; N] = std::array::from_fn(|index| from.add(index).read_volatile());
        (0..N).for_each(|index| to.add(index).write_volatile(words[index]));
    }
}

/// As `copy_words`, for any number of registers that may overlap.
#[inline(always)]
pub unsafe fn copy_registers(to: *mut u64, from: *const u64, count: usize) {
    // SAFETY: the caller passes `count` words at each.
    let copy = |index: usize| unsafe { to.add(index).write_volatile(from.add(index).read_volatile()) };
    if to.cast_const() <= from { (0..count).for_each(copy) } else { (0..count).rev().for_each(copy) }
}

fn quotient(x: u64, y: u64) -> u64 {
    (x as i64).wrapping_div(y as i64) as u64
}

fn remainder(x: u64, y: u64) -> u64 {
    (x as i64).wrapping_rem(y as i64) as u64
}

define_handlers! { |m|
    Move => m.unary(|x| x),
    Move2 => { copy_words::<2>(m.a(), m.b()); m.next() },
    Move3 => { copy_words::<3>(m.a(), m.b()); m.next() },
    MoveRun => { copy_registers(m.a(), m.b(), (*m.pc).c.into()); m.next() },
    Clear => { (0..(*m.pc).c.into()).for_each(|index| m.a().add(index).write_volatile(0)); m.next() },
    Int => m.give(m.bc() as i32 as u64),
    Const => m.give(m.wide_constant()),

    Add => m.binary(u64::wrapping_add),
    Sub => m.binary(u64::wrapping_sub),
    Mul => m.binary(u64::wrapping_mul),
    MulHigh => m.binary(|x, y| x.carrying_mul(y, 0).1),
    Div => m.divide(quotient),
    DivU => m.divide(|x, y| x / y),
    Rem => m.divide(remainder),
    RemU => m.divide(|x, y| x % y),
    And => m.binary(|x, y| x & y),
    Or => m.binary(|x, y| x | y),
    Xor => m.binary(|x, y| x ^ y),
    AndNot => m.binary(|x, y| x & !y),
    Shl => m.binary(|x, y| if y < 64 { x << y } else { 0 }),
    Shr => m.binary(|x, y| (x as i64 >> y.min(63)) as u64),
    ShrU => m.binary(|x, y| if y < 64 { x >> y } else { 0 }),
    Rotate => m.binary(|x, y| x.rotate_left(y as u32)),
    Rotate32 => m.binary(|x, y| (x as u32).rotate_left(y as u32).into()),
    Min => m.binary(|x, y| (x as i64).min(y as i64) as u64),
    Max => m.binary(|x, y| (x as i64).max(y as i64) as u64),
    MinU => m.binary(u64::min),
    MaxU => m.binary(u64::max),
    AddImm => m.binary_immediate(u64::wrapping_add),
    AddK => m.binary_constant(u64::wrapping_add),
    MulK => m.binary_constant(u64::wrapping_mul),
    DivK => m.divide_constant(quotient),
    DivUK => m.divide_constant(|x, y| x / y),
    RemK => m.divide_constant(remainder),
    RemUK => m.divide_constant(|x, y| x % y),
    AndK => m.binary_constant(|x, y| x & y),
    OrK => m.binary_constant(|x, y| x | y),
    XorK => m.binary_constant(|x, y| x ^ y),
    ShlImm => m.binary_immediate(|x, y| x.wrapping_shl(y as u32)),
    ShrImm => m.binary_immediate(|x, y| (x as i64).wrapping_shr(y as u32) as u64),
    ShrUImm => m.binary_immediate(|x, y| x.wrapping_shr(y as u32)),
    Neg => m.unary(u64::wrapping_neg),
    Trunc => m.give(Width::from_flags((*m.pc).flags).wrap(*m.b())),
    OnesCount => m.unary(|x| x.count_ones().into()),
    LeadingZeros => m.unary(|x| x.leading_zeros().into()),
    TrailingZeros => m.unary(|x| x.trailing_zeros().into()),
    SwapBytes => m.unary(u64::swap_bytes),
    AddChecked => m.checked((*m.b() as i64).checked_add(*m.c() as i64)),
    SubChecked => m.checked((*m.b() as i64).checked_sub(*m.c() as i64)),
    MulChecked => m.checked((*m.b() as i64).checked_mul(*m.c() as i64)),
    NegChecked => m.checked((*m.b() as i64).checked_neg()),

    Eq => m.binary(|x, y| (x == y).into()),
    Ne => m.binary(|x, y| (x != y).into()),
    Lt => m.binary(|x, y| ((x as i64) < y as i64).into()),
    Le => m.binary(|x, y| (x as i64 <= y as i64).into()),
    LtU => m.binary(|x, y| (x < y).into()),
    LeU => m.binary(|x, y| (x <= y).into()),
}
