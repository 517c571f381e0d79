//! Floating point.

use crate::interpreter::dispatch::{Cursor, Step, define_handlers, verified};

verified! {
    /// Gives a `float64`. Registers are read and written as floats, so that no value visits an integer one.
    fn give_float(&mut self, value: f64) -> Step {
        *self.a().cast() = value;
        self.next()
    }

    fn float_unary(&mut self, operation: impl FnOnce(f64) -> f64) -> Step {
        self.give_float(operation(*self.b().cast()))
    }

    fn float_binary(&mut self, operation: impl FnOnce(f64, f64) -> f64) -> Step {
        self.give_float(operation(*self.b().cast(), *self.c().cast()))
    }

    fn float_constant(&mut self, operation: impl FnOnce(f64, f64) -> f64) -> Step {
        self.give_float(operation(*self.b().cast(), f64::from_bits(self.constant((*self.pc).c))))
    }

    fn float_compare(&mut self, holds: impl FnOnce(f64, f64) -> bool) -> Step {
        self.binary(|x, y| holds(f64::from_bits(x), f64::from_bits(y)).into())
    }

    fn single_binary(&mut self, operation: impl FnOnce(f32, f32) -> f32) -> Step {
        self.binary(|x, y| from_single(operation(single(x), single(y))))
    }

    fn single_compare(&mut self, holds: impl FnOnce(f32, f32) -> bool) -> Step {
        self.binary(|x, y| holds(single(x), single(y)).into())
    }
}

fn single(bits: u64) -> f32 {
    f32::from_bits(bits as u32)
}

fn from_single(value: f32) -> u64 {
    value.to_bits().into()
}

const TWO_TO_63: f64 = (1u64 << 63) as f64;
const TOP_BIT: u64 = 1 << 63;

fn to_int(value: f64) -> u64 {
    if value.abs() < TWO_TO_63 { value as i64 as u64 } else { TOP_BIT }
}

fn to_uint(value: f64) -> u64 {
    if value < TWO_TO_63 { to_int(value) } else { to_int(value - TWO_TO_63) | TOP_BIT }
}

define_handlers! { |m|
    FAdd => m.float_binary(|x, y| x + y),
    FSub => m.float_binary(|x, y| x - y),
    FMul => m.float_binary(|x, y| x * y),
    FDiv => m.float_binary(|x, y| x / y),
    FAddK => m.float_constant(|x, y| x + y),
    FSubK => m.float_constant(|x, y| x - y),
    FMulK => m.float_constant(|x, y| x * y),
    FDivK => m.float_constant(|x, y| x / y),
    FNeg => m.float_unary(|x| -x),
    FAbs => m.float_unary(f64::abs),
    FSqrt => m.float_unary(f64::sqrt),
    FFloor => m.float_unary(f64::floor),
    FCeil => m.float_unary(f64::ceil),
    FTrunc => m.float_unary(f64::trunc),
    FNearest => m.float_unary(f64::round_ties_even),
    FAdd32 => m.single_binary(|x, y| x + y),
    FSub32 => m.single_binary(|x, y| x - y),
    FMul32 => m.single_binary(|x, y| x * y),
    FDiv32 => m.single_binary(|x, y| x / y),
    FNeg32 => m.unary(|x| from_single(-single(x))),

    IntToF64 => m.give_float(*m.b() as i64 as f64),
    UintToF64 => m.give_float(*m.b() as f64),
    IntToF32 => m.unary(|x| from_single(x as i64 as f32)),
    UintToF32 => m.unary(|x| from_single(x as f32)),
    F64ToInt => m.unary(|x| to_int(f64::from_bits(x))),
    F64ToUint => m.unary(|x| to_uint(f64::from_bits(x))),
    F32ToF64 => m.give_float(single(*m.b()).into()),
    F64ToF32 => m.unary(|x| from_single(f64::from_bits(x) as f32)),

    FEq => m.float_compare(|x, y| x == y),
    FNe => m.float_compare(|x, y| x != y),
    FLt => m.float_compare(|x, y| x < y),
    FLe => m.float_compare(|x, y| x <= y),
    FEq32 => m.single_compare(|x, y| x == y),
    FNe32 => m.single_compare(|x, y| x != y),
    FLt32 => m.single_compare(|x, y| x < y),
    FLe32 => m.single_compare(|x, y| x <= y),
}
