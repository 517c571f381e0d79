//! Algebraic simplification. Constants go on the right, and floating point is never reassociated.

use super::Folder;
use crate::arithmetic;
use crate::ir::*;
use crate::program::Constant;

impl Folder<'_> {
    /// A simpler way to get the operation's value, if there is one.
    pub(super) fn simplify(&mut self, op: Op, ty: Type, args: &[Value]) -> Option<Value> {
        match (op, args) {
            _ if ty.is_vector() => None,
            (Op::Unary(op), &[a]) => self.simplify_unary(op, ty, a),
            (Op::Binary(op), &[a, b]) => self.simplify_binary(op, ty, a, b),
            (Op::Compare(cond), &[a, b]) => self.simplify_compare(cond, a, b),
            (Op::Select, &[condition, then, otherwise]) => self.simplify_select(condition, then, otherwise),
            (Op::Checked(op, _), &[a, b, ..]) => self.simplify_checked(op, a, b),
            (Op::Result(index), &[tuple]) => self.simplify_member(tuple, index),
            (Op::Load(access), &[address]) => {
                let stored = match self.program.constant(self.graph.as_symbol(address)?, access)? {
                    Constant::Bits(bits) => self.graph.int(bits as i64),
                    Constant::Symbol(symbol) => self.graph.symbol(symbol),
                };
                Some(self.as_loaded(access.width, stored))
            }
            _ => None,
        }
    }

    fn bits(&self, value: Value) -> Option<u64> {
        if let Op::Const(bits) = self.graph[value].op { Some(bits) } else { None }
    }

    /// The sign and payload of a computed NaN are the machine's to choose.
    fn computed(&mut self, ty: Type, bits: Option<u64>) -> Option<Value> {
        bits.filter(|&bits| !arithmetic::is_nan(ty, bits)).map(|bits| self.graph.constant(ty, bits))
    }

    fn simplify_unary(&mut self, op: Unary, ty: Type, a: Value) -> Option<Value> {
        if let Some(bits) = self.bits(a) {
            let result = arithmetic::unary(op, self.graph[a].ty, ty, bits);
            return if op == Unary::Bitcast {
                Some(self.graph.constant(ty, result?))
            } else {
                self.computed(ty, result)
            };
        }
        if let Some(extension) = op.extension() {
            return self.simplify_extension(op, extension, a);
        }
        if let Some(narrow) = self.without_promotion(op, ty, a) {
            return Some(narrow);
        }
        let inner = self.graph.as_unary(op, a)?;
        match op {
            Unary::Neg | Unary::Not | Unary::Bswap | Unary::FNeg => Some(inner),
            Unary::Bitcast if self.graph[a].ty == Type::F32 => Some(self.unary(Unary::Zext32, inner)),
            Unary::Bitcast if self.graph[inner].ty == ty => Some(inner),
            _ => None,
        }
    }

    /// Some operations make of a promoted float just what they would make of the float itself.
    fn without_promotion(&mut self, op: Unary, ty: Type, a: Value) -> Option<Value> {
        use Unary::*;
        let graph = &*self.graph;
        let promoted =
            |wide: Value| graph.as_unary(FloatResize, wide).filter(|_| graph[wide].ty == Type::F64);
        let (op, narrow) = match (op, graph[a].op) {
            (FloatToSigned, _) => (op, promoted(a)?),
            (FloatResize, Op::Unary(inner @ (Sqrt | Floor | Ceil | Trunc | Nearest))) => {
                (inner, promoted(graph[a].args[0])?)
            }
            _ => return None,
        };
        Some(self.emit(Op::Unary(op), ty, &[narrow]))
    }

    fn simplify_extension(&mut self, op: Unary, (bits, signed): (u32, bool), a: Value) -> Option<Value> {
        let inner = match self.graph[a].op {
            Op::Unary(Unary::Bitcast) if self.graph[self.graph[a].args[0]].ty == Type::F32 => Unary::Zext32,
            Op::Unary(inner) => inner,
            Op::Load(access) => access.width.extension()?,
            _ => return self.is_bool(a).then_some(a),
        };
        let (inner_bits, inner_signed) = inner.extension()?;
        if inner == op || inner_bits < bits && (signed || !inner_signed) {
            return Some(a);
        }
        let source = self.graph.as_unary(inner, a).filter(|_| inner_bits >= bits)?;
        Some(self.unary(op, source))
    }

    fn simplify_binary(&mut self, op: Binary, ty: Type, a: Value, b: Value) -> Option<Value> {
        match (self.bits(a), self.bits(b)) {
            (Some(x), Some(y)) => self.computed(ty, arithmetic::binary(op, ty, x, y)),
            (Some(_), None) if op.is_commutative() => Some(self.binary(op, b, a)),
            (_, Some(y)) if ty.is_float() => self.with_float_constant(op, ty, a, y),
            (Some(x), _) if op == Binary::FMul => self.with_float_constant(op, ty, b, x),
            (_, Some(y)) => self.with_constant(op, a, y as i64),
            (Some(0), _) if op == Binary::Sub => Some(self.unary(Unary::Neg, b)),
            (Some(0), _) if op.is_shift() => Some(a),
            _ => self.with_variables(op, a, b),
        }
    }

    fn with_float_constant(&mut self, op: Binary, ty: Type, a: Value, bits: u64) -> Option<Value> {
        let constant =
            if ty == Type::F32 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) };
        let is_power_of_two = constant.to_bits() << 12 == 0 && (1e-30..1e30).contains(&constant.abs());
        match op {
            Binary::FMul if constant == 2.0 => Some(self.binary(Binary::FAdd, a, a)),
            Binary::FDiv if is_power_of_two => {
                let reciprocal =
                    arithmetic::unary(Unary::FloatResize, Type::F64, ty, constant.recip().to_bits());
                let reciprocal = self.computed(ty, reciprocal)?;
                Some(self.binary(Binary::FMul, a, reciprocal))
            }
            _ => None,
        }
    }

    fn with_constant(&mut self, op: Binary, a: Value, c: i64) -> Option<Value> {
        use Binary::*;
        let log = (c as u64).is_power_of_two().then(|| i64::from(c.trailing_zeros()));
        Some(match (op, c) {
            (Add | Sub | PtrAdd | Advance | Or | Xor | Shl | ShrU | ShrS | Rotl | MaxU, 0)
            | (Mul | DivS, 1)
            | (And, -1) => a,
            (Mul | And | MulHiU | MulHiS | MinU, 0) | (MulHiU | RemS, 1) | (RemS, -1) => self.graph.int(0),
            (Or, -1) => self.graph.int(-1),
            (Mul | DivS, -1) => self.unary(Unary::Neg, a),
            (Xor, -1) => self.unary(Unary::Not, a),
            (Xor, 1) if let Some(negated) = self.negate(a) => negated,
            (And, 1) if self.is_bool(a) => a,
            (And, 0xff) => self.unary(Unary::Zext8, a),
            (And, 0xffff) => self.unary(Unary::Zext16, a),
            (And, 0xffff_ffff) => self.unary(Unary::Zext32, a),
            (Advance, _) => self.binary_imm(PtrAdd, a, c),
            (Sub, _) => self.binary_imm(Add, a, c.wrapping_neg()),
            (Mul, _) if let Some(log) = log => self.binary_imm(Shl, a, log),
            (DivU | DivU32, _) if let Some(log) = log => self.binary_imm(ShrU, a, log),
            (RemU | RemU32, _) if log.is_some() => self.binary_imm(And, a, c.wrapping_sub(1)),
            _ if op.is_shift() && c & 63 != c => self.binary_imm(op, a, c & 63),
            _ => return self.merge_constants(op, a, c),
        })
    }

    /// `(x op d) op c`
    fn merge_constants(&mut self, op: Binary, a: Value, c: i64) -> Option<Value> {
        use Binary::*;
        let Op::Binary(inner) = self.graph[a].op else { return None };
        let (x, d) = self.graph.as_binary_imm(inner, a)?;
        Some(match (inner, op) {
            (Add, Add) | (PtrAdd, PtrAdd) | (Mul, Mul) | (And, And) | (Or, Or) | (Xor, Xor) => {
                self.binary_imm(op, x, arithmetic::binary(op, Type::I64, d as u64, c as u64)? as i64)
            }
            (Shl, Shl) | (ShrU, ShrU) if d + c > 63 => self.graph.int(0),
            (Shl, Shl) | (ShrU, ShrU) | (ShrS, ShrS) => self.binary_imm(op, x, (d + c).min(63)),
            (Shl, ShrU) if d == c && c >= 32 => self.binary_imm(And, x, (u64::MAX >> c) as i64),
            _ => return None,
        })
    }

    fn with_variables(&mut self, op: Binary, a: Value, b: Value) -> Option<Value> {
        use Binary::*;
        let graph = &*self.graph;
        Some(match op {
            Sub | Xor if a == b => self.graph.int(0),
            // An offset from nil is the whole address, of whatever object.
            Advance if graph.as_int(a) == Some(0) => b,
            And | Or | MinS | MaxS | MinU | MaxU if a == b => a,
            Add if let Some(negated) = graph.as_unary(Unary::Neg, b) => self.binary(Sub, a, negated),
            Add if let Some((x, _)) = graph.as_binary(Sub, a).filter(|&(_, y)| y == b) => x,
            Add if let Some((x, _)) = graph.as_binary(Sub, b).filter(|&(_, y)| y == a) => x,
            Sub if let Some((x, y)) = graph.as_binary(Add, a).filter(|&(x, y)| x == b || y == b) => {
                if x == b { y } else { x }
            }
            Or | Xor | Add => {
                let (_, x, count) = graph.as_rotation(a, b).filter(|rotation| rotation.0 == Rotl)?;
                self.binary(Rotl, x, count)
            }
            _ if op.is_shift() => {
                let (count, _) = graph.as_binary_imm(And, b).filter(|&(_, mask)| mask & 63 == 63)?;
                self.binary(op, a, count)
            }
            _ => return None,
        })
    }

    fn simplify_checked(&mut self, op: Checked, a: Value, b: Value) -> Option<Value> {
        match (op, self.graph.as_int(a), self.graph.as_int(b)) {
            (_, Some(x), Some(y)) => Some(self.graph.int(arithmetic::checked(op, x, y)?)),
            (Checked::Add | Checked::Sub, _, Some(0)) | (Checked::Mul, _, Some(1)) => Some(a),
            (Checked::Add, Some(0), _) | (Checked::Mul, Some(1), _) => Some(b),
            _ => None,
        }
    }

    /// A member of a wide operation, where constant limbs make the carry needless.
    fn simplify_member(&mut self, tuple: Value, index: u32) -> Option<Value> {
        let Op::Wide(op) = self.graph[tuple].op else { return None };
        let args = self.graph[tuple].args.clone();
        if let Some(limbs) = args.iter().map(|&arg| self.bits(arg)).collect::<Option<Vec<_>>>() {
            return Some(self.graph.constant(Type::I64, arithmetic::wide(op, &limbs, index)));
        }
        let is_zero = |limb: usize| self.bits(args[limb]) == Some(0);
        let is_trivial = |limb: usize| matches!(self.bits(args[limb]), Some(0 | 1));
        let limb = index as usize;
        Some(match op {
            Wide::Add if is_zero(0) || is_zero(2) => self.binary(Binary::Add, args[limb], args[limb + 2]),
            Wide::Sub if is_zero(2) => self.binary(Binary::Sub, args[limb], args[limb + 2]),
            Wide::Less if args[1] == args[3] => self.compare(Cond::LtU, args[0], args[2]),
            Wide::Less if is_zero(2) || args[0] == args[2] => self.compare(Cond::LtU, args[1], args[3]),
            Wide::Mul if is_trivial(0) || is_trivial(1) => {
                self.binary(if index == 0 { Binary::Mul } else { Binary::MulHiU }, args[0], args[1])
            }
            _ => return None,
        })
    }
}
