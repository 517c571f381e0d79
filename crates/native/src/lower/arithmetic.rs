//! Operations on numbers, and those that act alike on each lane of a vector.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F32, F64, I8, I16, I32, I64, I128};
use cranelift_codegen::ir::{self as clif, Endianness, InstBuilder, MemFlagsData};
use gyre_ssa::{Binary, Callee, Checked, Op, Unary, Value, Wide};
use smallvec::smallvec;

use super::vectors::halves;
use super::{Lower, Values};
use crate::error::Error;

const TWO_TO_63: f64 = 9_223_372_036_854_775_808.0;
/// How deep a tree of arithmetic is redone at a narrower width.
const NARROWING_DEPTH: u32 = 8;

impl Lower<'_> {
    pub(super) fn unary(&mut self, op: Unary, ty: clif::Type, operand: Value) -> clif::Value {
        let (width, signed) = match op {
            Unary::Sext8 => (I8, true),
            Unary::Sext16 => (I16, true),
            Unary::Sext32 => (I32, true),
            Unary::Zext8 => (I8, false),
            Unary::Zext16 => (I16, false),
            Unary::Zext32 => (I32, false),
            Unary::Splat => return self.splat(ty, operand),
            _ => {
                let a = self.value(operand);
                return self.full_width_unary(op, ty, a);
            }
        };
        // A 32-bit instruction clears the high half for free. Narrower ones would only stall.
        let low = self.low_bits(operand, width, if width == I32 { NARROWING_DEPTH } else { 0 });
        if signed { self.cursor.ins().sextend(I64, low) } else { self.cursor.ins().uextend(I64, low) }
    }

    fn full_width_unary(&mut self, op: Unary, ty: clif::Type, a: clif::Value) -> clif::Value {
        let ins = self.cursor.ins();
        match op {
            Unary::Neg => ins.ineg(a),
            Unary::Not => ins.bnot(a),
            Unary::Popcount => ins.popcnt(a),
            Unary::Clz => ins.clz(a),
            Unary::Ctz => ins.ctz(a),
            Unary::Bswap => ins.bswap(a),
            Unary::FNeg => ins.fneg(a),
            Unary::FAbs => ins.fabs(a),
            Unary::Sqrt => ins.sqrt(a),
            Unary::Floor => ins.floor(a),
            Unary::Ceil => ins.ceil(a),
            Unary::Trunc => ins.trunc(a),
            Unary::Nearest => ins.nearest(a),
            Unary::SignedToFloat => ins.fcvt_from_sint(ty, a),
            Unary::UnsignedToFloat => ins.fcvt_from_uint(ty, a),
            Unary::FloatToSigned => self.float_to_signed(a),
            Unary::FloatToUnsigned => self.float_to_unsigned(a),
            Unary::FloatResize if ty == F64 => ins.fpromote(ty, a),
            Unary::FloatResize => ins.fdemote(ty, a),
            Unary::Bitcast => self.bitcast(ty, a),
            _ => unreachable!("{op:?} changes the width"),
        }
    }

    /// The same value, in a form that the instruction selector will not look through.
    pub(super) fn opaque(&mut self, value: clif::Value) -> clif::Value {
        self.bitcast(self.type_of(value), value)
    }

    pub(super) fn bitcast(&mut self, to: clif::Type, a: clif::Value) -> clif::Value {
        let flags = MemFlagsData::new().with_endianness(Endianness::Little);
        match (self.type_of(a), to) {
            (I64, F32) => {
                let low = self.cursor.ins().ireduce(I32, a);
                self.cursor.ins().bitcast(F32, flags, low)
            }
            (F32, I64) => {
                let low = self.cursor.ins().bitcast(I32, flags, a);
                self.cursor.ins().uextend(I64, low)
            }
            _ => self.cursor.ins().bitcast(to, flags, a),
        }
    }

    fn two_to_63(&mut self, like: clif::Value) -> clif::Value {
        match self.type_of(like) {
            F32 => self.cursor.ins().f32const(TWO_TO_63 as f32),
            _ => self.cursor.ins().f64const(TWO_TO_63),
        }
    }

    /// What does not fit gives the least integer, as the hardware's own instruction does.
    fn float_to_signed(&mut self, a: clif::Value) -> clif::Value {
        let saturated = self.cursor.ins().fcvt_to_sint_sat(I64, a);
        let (bound, least) = (self.two_to_63(a), self.int(i64::MIN));
        let fits = self.cursor.ins().fcmp(FloatCC::LessThan, a, bound);
        self.cursor.ins().select(fits, saturated, least)
    }

    fn float_to_unsigned(&mut self, a: clif::Value) -> clif::Value {
        let bound = self.two_to_63(a);
        let excess = self.cursor.ins().fsub(a, bound);
        let (low, high) = (self.float_to_signed(a), self.float_to_signed(excess));
        let high = self.cursor.ins().bor_imm_s(high, i64::MIN);
        let is_low = self.cursor.ins().fcmp(FloatCC::LessThan, a, bound);
        self.cursor.ins().select(is_low, low, high)
    }

    /// The low bits of `value`, as a `width`. Up to `depth` levels of arithmetic that has no other use are done
    /// at that width.
    pub(super) fn low_bits(&mut self, value: Value, width: clif::Type, depth: u32) -> clif::Value {
        use Binary::*;
        let data = &self.graph[value];
        let private = self.uses[value] == 1 && self.homes[value] == self.block;
        let small_count =
            || self.graph.as_int(data.args[1]).is_some_and(|n| (n as u64) < width.bits().into());
        match data.op {
            _ if width == I64 => self.value(value),
            Op::Const(bits) => {
                self.cursor.ins().iconst(width, (bits & (u64::MAX >> (64 - width.bits()))) as i64)
            }
            Op::Binary(op @ (Add | Sub | Mul | And | Or | Xor | Shl))
                if private && depth > 0 && (op != Shl || small_count()) =>
            {
                let [a, b] = [0, 1].map(|index| self.low_bits(data.args[index], width, depth - 1));
                self.operate(op, width, a, b)
            }
            _ => {
                let full = self.value(value);
                match self.extended_from(full) {
                    Some(narrow) if private && self.type_of(narrow) == width => narrow,
                    _ => self.cursor.ins().ireduce(width, full),
                }
            }
        }
    }

    fn extended_from(&self, value: clif::Value) -> Option<clif::Value> {
        let dfg = &self.cursor.func.dfg;
        match dfg.insts[dfg.value_def(value).inst()?] {
            clif::InstructionData::Unary { opcode: clif::Opcode::Uextend | clif::Opcode::Sextend, arg } => {
                Some(arg)
            }
            _ => None,
        }
    }

    pub(super) fn binary(&mut self, op: Binary, ty: clif::Type, a: Value, b: Value) -> clif::Value {
        if matches!(op, Binary::DivU32 | Binary::RemU32 | Binary::Rotl32) {
            let (a, b) = (self.low_bits(a, I32, NARROWING_DEPTH), self.low_bits(b, I32, 0));
            let low = self.operate(op, I32, a, b);
            return self.cursor.ins().uextend(I64, low);
        }
        if let (Binary::PtrAdd, Some(symbol), Some(bytes)) =
            (op, self.graph.as_symbol(a), self.graph.as_int(b))
        {
            return self.symbol_plus(symbol, bytes);
        }
        if let (Binary::Pair, Some(low), Some(high)) = (op, self.graph.as_int(a), self.graph.as_int(b)) {
            return self.constant_vector(ty, halves(low, high));
        }
        let (a, b) = (self.operand(a), self.operand(b));
        self.operate(op, ty, a, b)
    }

    /// A sum made outside the current loop must stay there, and not be folded into each of its uses.
    pub(super) fn operand(&mut self, value: Value) -> clif::Value {
        let (data, lowered) = (&self.graph[value], self.value(value));
        // A symbol in the context is itself a sum, of a register and a number.
        let is_simple = |&arg: &Value| match self.graph[arg].op {
            Op::Symbol(_) => self.context_offset(arg).is_none(),
            op => op.is_leaf(),
        };
        let folds = matches!(data.op, Op::Binary(Binary::Add | Binary::PtrAdd | Binary::Advance))
            && !data.args.iter().any(is_simple);
        let hoisted = self.depths[self.homes[value]] < self.depths[self.block];
        if folds && hoisted { self.opaque(lowered) } else { lowered }
    }

    fn operate(&mut self, op: Binary, ty: clif::Type, a: clif::Value, b: clif::Value) -> clif::Value {
        let ins = self.cursor.ins();
        match op {
            Binary::Add | Binary::PtrAdd | Binary::Advance => ins.iadd(a, b),
            Binary::Sub | Binary::Charge => ins.isub(a, b),
            Binary::Mul => ins.imul(a, b),
            Binary::MulHiS => ins.smulhi(a, b),
            Binary::MulHiU => ins.umulhi(a, b),
            Binary::DivS => ins.sdiv(a, b),
            Binary::RemS => ins.srem(a, b),
            Binary::DivU | Binary::DivU32 => ins.udiv(a, b),
            Binary::RemU | Binary::RemU32 => ins.urem(a, b),
            Binary::And => ins.band(a, b),
            Binary::Or => ins.bor(a, b),
            Binary::Xor => ins.bxor(a, b),
            Binary::Shl => ins.ishl(a, b),
            Binary::ShrU => ins.ushr(a, b),
            Binary::ShrS => ins.sshr(a, b),
            Binary::Rotl | Binary::Rotl32 => ins.rotl(a, b),
            Binary::MinS => ins.smin(a, b),
            Binary::MaxS => ins.smax(a, b),
            Binary::MinU => ins.umin(a, b),
            Binary::MaxU => ins.umax(a, b),
            Binary::FAdd => ins.fadd(a, b),
            Binary::FSub => ins.fsub(a, b),
            Binary::FMul => ins.fmul(a, b),
            Binary::FDiv => ins.fdiv(a, b),
            Binary::FMin => ins.fmin(a, b),
            Binary::FMax => ins.fmax(a, b),
            Binary::Copysign => ins.fcopysign(a, b),
            Binary::Pair => {
                let first = ins.scalar_to_vector(ty, a);
                self.cursor.ins().insertlane(first, b, 1)
            }
        }
    }

    pub(super) fn checked(
        &mut self,
        op: Checked,
        failure: Callee,
        args: &[Value],
    ) -> Result<clif::Value, Error> {
        let (a, b) = (self.value(args[0]), self.value(args[1]));
        let (result, overflowed) = match op {
            Checked::Add => self.cursor.ins().sadd_overflow(a, b),
            Checked::Sub => self.cursor.ins().ssub_overflow(a, b),
            Checked::Mul => self.cursor.ins().smul_overflow(a, b),
        };
        self.fail_if(overflowed, failure, &args[2..])?;
        Ok(result)
    }

    pub(super) fn wide(&mut self, op: Wide, args: &[Value]) -> Values {
        let (first, second) = args.split_at(args.len() / 2);
        let (a, b) = (self.join_limbs(first), self.join_limbs(second));
        let result = match op {
            Wide::Add => self.cursor.ins().iadd(a, b),
            Wide::Sub => self.cursor.ins().isub(a, b),
            Wide::Mul => self.cursor.ins().imul(a, b),
            Wide::Less => {
                let less = self.cursor.ins().icmp(IntCC::UnsignedLessThan, a, b);
                return smallvec![self.cursor.ins().uextend(I64, less)];
            }
        };
        let (low, high) = self.cursor.ins().isplit(result);
        smallvec![low, high]
    }

    fn join_limbs(&mut self, limbs: &[Value]) -> clif::Value {
        let low = self.value(limbs[0]);
        match limbs.get(1).filter(|&&high| self.graph.as_int(high) != Some(0)) {
            Some(&high) => {
                let high = self.value(high);
                self.cursor.ins().iconcat(low, high)
            }
            None => self.cursor.ins().uextend(I128, low),
        }
    }
}
