//! Explicit conversions.

use gyre_bytecode::{Bound, Kind, MAX_SMALL_SIZE, Op, Operand, Reg, Scalar, Width};
use gyre_syntax::ast::ExprId;

use super::Emitter;
use super::arithmetic::Precision;
use super::strings::NO_BUFFER;
use super::value::{Classify, Value};
use crate::Ty;

/// Whether every integer of one width has the same register form in the other.
fn fits(from: Width, to: Width) -> bool {
    to.bytes == 8 || from == to || from.bytes < to.bytes && (to.signed || !from.signed)
}

impl Emitter<'_> {
    /// Whether converting `operand` to `to` changes none of its registers.
    pub(super) fn keeps_registers(&self, operand: ExprId, to: Ty) -> bool {
        let from = self.ty(operand);
        match (from.kind, to.kind) {
            _ if self.changes_form(operand.into(), to) => false,
            _ if from.is_integer() && to.is_integer() => fits(from.width(), to.width()),
            (Kind::UnsafePointer, _) | (_, Kind::UnsafePointer) => true,
            (from, to) => from == to,
        }
    }

    pub(super) fn convert(&mut self, expr: ExprId, operand: ExprId, dst: Reg) {
        let (from, to) = (self.ty(operand), self.ty(expr));
        let is_number = |ty: Ty| ty.is_integer() || ty.is_float() || ty.is_complex();
        if self.changes_form(operand.into(), to)
            || self.keeps_registers(operand, to) && self.constant(operand).is_none()
        {
            return self.coerce_into(operand, to, dst);
        }
        match self.constant(operand) {
            // A constant converted to a type parameter.
            Some(constant) if is_number(to) || from.kind == to.kind => {
                return self.constant_into(constant, to, dst);
            }
            Some(constant)
                if let Some(length @ 1..=MAX_SMALL_SIZE) = constant.as_bytes().map(<[u8]>::len)
                    && to.elem.is_some_and(|elem| to.kind == Kind::Slice && elem.kind == Kind::Uint8) =>
            {
                return self.constant_bytes(operand, length, to.element(), dst);
            }
            _ if from.is_integer() && to.is_integer() => {
                let precision = if to.size <= from.size { Precision::LowBits } else { Precision::Exact };
                let number = self.operand_with(operand, precision);
                let number = self.in_register(number);
                return self.code.trunc(dst, number, to.width());
            }
            _ => {}
        }
        let value = self.value(operand);
        self.at_expr(expr);
        match (from.kind, to.kind) {
            _ if is_number(to) && is_number(from) => self.convert_number(value, to, dst),
            (Kind::Slice, Kind::Array | Kind::Pointer) => {
                let len = if to.kind == Kind::Array { to.len } else { to.element().len };
                self.code.check_bound(Bound::Convert, false, Operand::Const(len as u64), value.reg + 1);
                self.code.moves(dst, value.reg, to.slot_count());
            }
            (_, Kind::String | Kind::Slice) => self.convert_text(value, to, dst),
            _ => self.code.moves(dst, value.reg, to.slot_count()),
        }
    }

    fn convert_text(&mut self, value: Value, to: Ty, dst: Reg) {
        let function = match (value.ty.elem.map(|elem| elem.kind), to.elem.map(|elem| elem.kind)) {
            (Some(Kind::Uint8), _) => "bytesToString",
            (Some(_), _) => "runesToString",
            (_, Some(Kind::Uint8)) => "stringToBytes",
            (_, Some(_)) => "stringToRunes",
            _ => "runeToString",
        };
        let mut arguments = slots![value];
        arguments.truncate(2);
        if matches!(function, "bytesToString" | "stringToBytes") {
            arguments.push(NO_BUFFER);
        }
        let result = self.runtime(function, arguments);
        self.code.moves(dst, result, to.slot_count());
    }

    /// Converts between numbers that are not both integers.
    fn convert_number(&mut self, value: Value, to: Ty, dst: Reg) {
        let mut src = value.reg;
        let instruction = match (value.ty.scalar(), to.scalar()) {
            (Scalar::F32, Scalar::F64) => Op::F32ToF64,
            (Scalar::F64, Scalar::F32) => Op::F64ToF32,
            (Scalar::U64, Scalar::F64) => Op::UintToF64,
            (Scalar::U64, Scalar::F32) => Op::UintToF32,
            (_, Scalar::F64) => Op::IntToF64,
            (_, Scalar::F32) => Op::IntToF32,
            (from, integer) => {
                if from == Scalar::F32 {
                    self.code.unary(Op::F32ToF64, dst, src);
                    src = dst;
                }
                self.code.unary(if integer == Scalar::U64 { Op::F64ToUint } else { Op::F64ToInt }, dst, src);
                return self.code.trunc(dst, dst, to.width());
            }
        };
        (0..to.leaves.len()).for_each(|part| self.code.unary(instruction, dst + part, src + part));
    }
}
