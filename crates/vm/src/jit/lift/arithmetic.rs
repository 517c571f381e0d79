//! The instructions that compute one register from others.

use gyre_bytecode::{Inst, Op, Role, Width};
use gyre_ssa::Type::{F32, F64, I64};
use gyre_ssa::{Binary, CheckKind, Checked, Cond, Type, Unary, Value};

use super::Lifter;

/// An instruction that is one operation of the IR.
enum Direct {
    /// From the first type to the second.
    Unary(Unary, Type, Type),
    Binary(Binary, Type),
    Compare(Cond, Type),
}

fn direct(op: Op) -> Option<Direct> {
    let int = |op| Direct::Binary(op, I64);
    let same = |op, ty| Direct::Unary(op, ty, ty);
    Some(match op {
        Op::Add | Op::AddImm | Op::AddK => int(Binary::Add),
        Op::Sub => int(Binary::Sub),
        Op::Mul | Op::MulK => int(Binary::Mul),
        Op::MulHigh => int(Binary::MulHiU),
        Op::DivK => int(Binary::DivS),
        Op::DivUK => int(Binary::DivU),
        Op::RemK => int(Binary::RemS),
        Op::RemUK => int(Binary::RemU),
        Op::And | Op::AndK => int(Binary::And),
        Op::Or | Op::OrK => int(Binary::Or),
        Op::Xor | Op::XorK => int(Binary::Xor),
        Op::ShlImm => int(Binary::Shl),
        Op::ShrImm => int(Binary::ShrS),
        Op::ShrUImm => int(Binary::ShrU),
        Op::Rotate => int(Binary::Rotl),
        Op::Rotate32 => int(Binary::Rotl32),
        Op::Min => int(Binary::MinS),
        Op::Max => int(Binary::MaxS),
        Op::MinU => int(Binary::MinU),
        Op::MaxU => int(Binary::MaxU),
        Op::Neg => same(Unary::Neg, I64),
        Op::OnesCount => same(Unary::Popcount, I64),
        Op::LeadingZeros => same(Unary::Clz, I64),
        Op::TrailingZeros => same(Unary::Ctz, I64),
        Op::SwapBytes => same(Unary::Bswap, I64),
        Op::FAdd | Op::FAddK => Direct::Binary(Binary::FAdd, F64),
        Op::FSub | Op::FSubK => Direct::Binary(Binary::FSub, F64),
        Op::FMul | Op::FMulK => Direct::Binary(Binary::FMul, F64),
        Op::FDiv | Op::FDivK => Direct::Binary(Binary::FDiv, F64),
        Op::FAdd32 => Direct::Binary(Binary::FAdd, F32),
        Op::FSub32 => Direct::Binary(Binary::FSub, F32),
        Op::FMul32 => Direct::Binary(Binary::FMul, F32),
        Op::FDiv32 => Direct::Binary(Binary::FDiv, F32),
        Op::FNeg => same(Unary::FNeg, F64),
        Op::FNeg32 => same(Unary::FNeg, F32),
        Op::FAbs => same(Unary::FAbs, F64),
        Op::FSqrt => same(Unary::Sqrt, F64),
        Op::FFloor => same(Unary::Floor, F64),
        Op::FCeil => same(Unary::Ceil, F64),
        Op::FTrunc => same(Unary::Trunc, F64),
        Op::FNearest => same(Unary::Nearest, F64),
        Op::IntToF64 => Direct::Unary(Unary::SignedToFloat, I64, F64),
        Op::IntToF32 => Direct::Unary(Unary::SignedToFloat, I64, F32),
        Op::UintToF64 => Direct::Unary(Unary::UnsignedToFloat, I64, F64),
        Op::UintToF32 => Direct::Unary(Unary::UnsignedToFloat, I64, F32),
        Op::F64ToInt => Direct::Unary(Unary::FloatToSigned, F64, I64),
        Op::F64ToUint => Direct::Unary(Unary::FloatToUnsigned, F64, I64),
        Op::F32ToF64 => Direct::Unary(Unary::FloatResize, F32, F64),
        Op::F64ToF32 => Direct::Unary(Unary::FloatResize, F64, F32),
        Op::Eq => Direct::Compare(Cond::Eq, I64),
        Op::Ne => Direct::Compare(Cond::Ne, I64),
        Op::Lt => Direct::Compare(Cond::LtS, I64),
        Op::Le => Direct::Compare(Cond::LeS, I64),
        Op::LtU => Direct::Compare(Cond::LtU, I64),
        Op::LeU => Direct::Compare(Cond::LeU, I64),
        Op::FEq => Direct::Compare(Cond::FEq, F64),
        Op::FNe => Direct::Compare(Cond::FNe, F64),
        Op::FLt => Direct::Compare(Cond::FLt, F64),
        Op::FLe => Direct::Compare(Cond::FLe, F64),
        Op::FEq32 => Direct::Compare(Cond::FEq, F32),
        Op::FNe32 => Direct::Compare(Cond::FNe, F32),
        Op::FLt32 => Direct::Compare(Cond::FLt, F32),
        Op::FLe32 => Direct::Compare(Cond::FLe, F32),
        _ => return None,
    })
}

impl Lifter<'_> {
    /// The value of field `b` (1) or `c` (2), be it a register, a constant or an immediate.
    pub(super) fn operand(&mut self, inst: Inst, field: usize, ty: Type) -> Value {
        let bits = [inst.a, inst.b, inst.c][field];
        match inst.op.roles()[field] {
            Role::Const => self.constant(bits, ty),
            Role::Imm if inst.op == Op::AddImm => self.builder.int((bits as i16).into()),
            Role::Imm => self.builder.int(bits.into()),
            _ => self.get(bits, ty),
        }
    }

    /// The value for register `a`, if `inst` is arithmetic.
    pub(super) fn arithmetic(&mut self, inst: Inst) -> Option<Value> {
        Some(match direct(inst.op) {
            Some(Direct::Unary(op, from, to)) => {
                let a = self.get(inst.b, from);
                self.builder.convert(op, to, a)
            }
            Some(Direct::Binary(op, ty)) => {
                let (a, b) = (self.get(inst.b, ty), self.operand(inst, 2, ty));
                self.builder.binary(op, a, b)
            }
            Some(Direct::Compare(cond, ty)) => {
                let (a, b) = (self.get(inst.b, ty), self.get(inst.c, ty));
                self.builder.compare(cond, a, b)
            }
            None => match inst.op {
                Op::Int => self.builder.int((inst.bc() as i32).into()),
                Op::Const => self.constant(inst.bc(), I64),
                Op::Trunc => {
                    let a = self.int(inst.b);
                    self.wrap(a, Width::from_flags(inst.flags))
                }
                Op::AndNot => {
                    let (a, b) = (self.int(inst.b), self.int(inst.c));
                    let mask = self.builder.unary(Unary::Not, b);
                    self.builder.binary(Binary::And, a, mask)
                }
                Op::Div => self.divide(Binary::DivS, inst),
                Op::DivU => self.divide(Binary::DivU, inst),
                Op::Rem => self.divide(Binary::RemS, inst),
                Op::RemU => self.divide(Binary::RemU, inst),
                Op::Shl => self.shift(Binary::Shl, inst),
                Op::Shr => self.shift(Binary::ShrS, inst),
                Op::ShrU => self.shift(Binary::ShrU, inst),
                Op::AddChecked => self.checked(Checked::Add, Binary::Add, inst),
                Op::SubChecked | Op::NegChecked => self.checked(Checked::Sub, Binary::Sub, inst),
                Op::MulChecked => self.checked(Checked::Mul, Binary::Mul, inst),
                _ => return None,
            },
        })
    }

    pub(super) fn wrap(&mut self, value: Value, width: Width) -> Value {
        let extension = match (width.bytes, width.signed) {
            (1, true) => Unary::Sext8,
            (1, false) => Unary::Zext8,
            (2, true) => Unary::Sext16,
            (2, false) => Unary::Zext16,
            (4, true) => Unary::Sext32,
            (4, false) => Unary::Zext32,
            _ => return value,
        };
        self.builder.unary(extension, value)
    }

    fn divide(&mut self, op: Binary, inst: Inst) -> Value {
        let (a, divisor) = (self.int(inst.b), self.int(inst.c));
        let nonzero = self.builder.compare_imm(Cond::Ne, divisor, 0);
        self.check(CheckKind::Divide, nonzero, &[]);
        if op == Binary::DivS {
            self.builder.divide_signed(a, divisor)
        } else {
            self.builder.binary(op, a, divisor)
        }
    }

    fn shift(&mut self, op: Binary, inst: Inst) -> Value {
        let (a, count) = (self.int(inst.b), self.int(inst.c));
        if op == Binary::ShrS {
            let count = self.builder.binary_imm(Binary::MinU, count, 63);
            return self.builder.binary(op, a, count);
        }
        let (shifted, zero) = (self.builder.binary(op, a, count), self.builder.int(0));
        let in_range = self.builder.compare_imm(Cond::LtU, count, 64);
        self.builder.select(in_range, shifted, zero)
    }

    fn checked(&mut self, checked: Checked, plain: Binary, inst: Inst) -> Value {
        let (a, b) = match inst.op {
            Op::NegChecked => (self.builder.int(0), self.int(inst.b)),
            _ => (self.int(inst.b), self.int(inst.c)),
        };
        let width = Width::from_flags(inst.flags);
        if width.bytes == 8 {
            let (failure, operands) = self.failure(&[]);
            return self.builder.checked(checked, a, b, failure, &operands);
        }
        // Narrow operands cannot overflow 64 bits.
        let exact = self.builder.binary(plain, a, b);
        let wrapped = self.wrap(exact, width);
        let fits = self.builder.compare(Cond::Eq, exact, wrapped);
        self.check(CheckKind::Overflow, fits, &[]);
        exact
    }
}
