//! The operations that only vectors have. Several are given as the trees in which Cranelift finds one instruction.

use cranelift_codegen::ir::types::{F32X4, F64X2, I8, I8X16, I16, I32, I32X4, I64, I64X2};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use gyre_ssa::{Cond, Lanes, Op, Value};

use super::Lower;
use super::control::{Code, code};

pub(super) fn halves(low: i64, high: i64) -> u128 {
    u128::from(high as u64) << 64 | u128::from(low as u64)
}

impl Lower<'_> {
    pub(super) fn constant_vector(&mut self, ty: clif::Type, bits: u128) -> clif::Value {
        let constant = self.cursor.func.dfg.constants.insert(bits.to_le_bytes()[..].into());
        self.cursor.ins().vconst(ty, constant)
    }

    pub(super) fn zero_vector(&mut self, ty: clif::Type) -> clif::Value {
        self.constant_vector(ty, 0)
    }

    pub(super) fn splat(&mut self, ty: clif::Type, scalar: Value) -> clif::Value {
        if let Op::Const(bits) = self.graph[scalar].op {
            let ones = u128::MAX >> (128 - ty.lane_bits());
            return self.constant_vector(ty, (u128::from(bits) & ones) * (u128::MAX / ones));
        }
        let mut lane = self.value(scalar);
        if self.type_of(lane) != ty.lane_type() {
            lane = self.cursor.ins().ireduce(ty.lane_type(), lane);
        }
        self.cursor.ins().splat(ty, lane)
    }

    pub(super) fn lane(&mut self, vector: Value, lane: u8) -> clif::Value {
        let vector = self.value(vector);
        let scalar = self.cursor.ins().extractlane(vector, lane);
        if matches!(self.type_of(scalar), I8 | I16 | I32) {
            self.cursor.ins().uextend(I64, scalar)
        } else {
            scalar
        }
    }

    pub(super) fn mask(&mut self, cond: Cond, a: Value, b: Value) -> clif::Value {
        let (a, b) = (self.value(a), self.value(b));
        match code(cond) {
            Code::Integer(integer) => self.cursor.ins().icmp(integer, a, b),
            Code::Float(float) => self.cursor.ins().fcmp(float, a, b),
        }
    }

    fn cast(&mut self, to: clif::Type, a: clif::Value) -> clif::Value {
        if self.type_of(a) == to { a } else { self.bitcast(to, a) }
    }

    pub(super) fn lanes(&mut self, op: Lanes, ty: clif::Type, args: &[Value]) -> clif::Value {
        if op == Lanes::Shuffle {
            return self.shuffle(ty, args);
        }
        let operands = self.all(args);
        let (a, b) = (operands[0], operands[operands.len() - 1]);
        match op {
            Lanes::Cast => self.cast(ty, a),
            Lanes::WidenLowS => self.cursor.ins().swiden_low(a),
            Lanes::WidenLowU => self.cursor.ins().uwiden_low(a),
            Lanes::WidenHighS => self.cursor.ins().swiden_high(a),
            Lanes::WidenHighU => self.cursor.ins().uwiden_high(a),
            Lanes::PairSumS => {
                let (low, high) = (self.cursor.ins().swiden_low(a), self.cursor.ins().swiden_high(a));
                self.cursor.ins().iadd_pairwise(low, high)
            }
            Lanes::PairSumU => {
                let (low, high) = (self.cursor.ins().uwiden_low(a), self.cursor.ins().uwiden_high(a));
                self.cursor.ins().iadd_pairwise(low, high)
            }
            Lanes::Dot => {
                let low = [a, b].map(|operand| self.cursor.ins().swiden_low(operand));
                let high = [a, b].map(|operand| self.cursor.ins().swiden_high(operand));
                let [low, high] = [low, high].map(|[a, b]| self.cursor.ins().imul(a, b));
                self.cursor.ins().iadd_pairwise(low, high)
            }
            Lanes::NarrowS => self.cursor.ins().snarrow(a, b),
            Lanes::NarrowU => self.cursor.ins().unarrow(a, b),
            Lanes::Abs => self.cursor.ins().iabs(a),
            Lanes::AddSatS => self.cursor.ins().sadd_sat(a, b),
            Lanes::AddSatU => self.cursor.ins().uadd_sat(a, b),
            Lanes::SubSatS => self.cursor.ins().ssub_sat(a, b),
            Lanes::SubSatU => self.cursor.ins().usub_sat(a, b),
            Lanes::Average => self.cursor.ins().avg_round(a, b),
            Lanes::Blend => {
                let mask = self.cast(ty, a);
                self.cursor.ins().bitselect(mask, operands[1], b)
            }
            Lanes::TopBits => {
                let bits = self.cursor.ins().vhigh_bits(I32, a);
                self.cursor.ins().uextend(I64, bits)
            }
            Lanes::Convert => self.convert(ty, a),
            Lanes::Shuffle => unreachable!("it has been dealt with"),
        }
    }

    fn convert(&mut self, to: clif::Type, a: clif::Value) -> clif::Value {
        match (self.type_of(a), to) {
            (I32X4, F32X4) => self.cursor.ins().fcvt_from_sint(to, a),
            (I32X4, _) => {
                let wide = self.cursor.ins().swiden_low(a);
                self.cursor.ins().fcvt_from_sint(to, wide)
            }
            (F32X4, F64X2) => self.cursor.ins().fvpromote_low(a),
            (F32X4, _) if cfg!(target_arch = "x86_64") => self.cursor.ins().x86_cvtt2dq(to, a),
            (F32X4, _) => self.cursor.ins().fcvt_to_sint_sat(to, a),
            (_, F32X4) => self.cursor.ins().fvdemote(a),
            _ => {
                let (wide, zero) = (self.cursor.ins().fcvt_to_sint_sat(I64X2, a), self.zero_vector(I64X2));
                self.cursor.ins().snarrow(wide, zero)
            }
        }
    }

    fn shuffle(&mut self, ty: clif::Type, args: &[Value]) -> clif::Value {
        let [low, high] =
            [2, 3].map(|at| self.graph.as_int(args[at]).expect("a shuffle's indices are constant"));
        let indices = halves(low, high).to_le_bytes();
        let a = self.value(args[0]);
        let a = self.cast(I8X16, a);
        let bytes = if indices.iter().any(|&index| index >= 32) {
            let indices = self.constant_vector(I8X16, halves(low, high));
            let ins = self.cursor.ins();
            if cfg!(target_arch = "x86_64") { ins.x86_pshufb(a, indices) } else { ins.swizzle(a, indices) }
        } else {
            let b = self.value(args[1]);
            let b = if args[0] == args[1] { a } else { self.cast(I8X16, b) };
            let indices = self.cursor.func.dfg.immediates.push(indices[..].into());
            self.cursor.ins().shuffle(a, b, indices)
        };
        self.cast(ty, bytes)
    }
}
