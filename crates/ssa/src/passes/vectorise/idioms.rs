//! Making nodes, in the forms that vectors have instructions for.

use super::nodes::{Container, Expr, Node, Nodes, bits_of};
use crate::analysis::interval::Interval;
use crate::ir::Binary::*;
use crate::ir::*;

impl Nodes {
    /// 1 if `node` is not zero, and otherwise 0.
    pub fn truth(&mut self, node: Node) -> Node {
        if self.is_bool(node) { node } else { self.compare(Cond::Ne, node, Self::FALSE) }
    }

    pub fn not(&mut self, truth: Node) -> Node {
        match self[truth].expr {
            Expr::Int(value) => self.int(value ^ 1),
            Expr::Binary(Xor, inner, Self::TRUE) => inner,
            Expr::Compare(cond, a, b) if let Some((cond, a, b)) = cond.negate(a, b) => {
                self.compare(cond, a, b)
            }
            _ => self.add(Expr::Binary(Xor, truth, Self::TRUE), Type::I64),
        }
    }

    pub fn and(&mut self, a: Node, b: Node) -> Node {
        match (a, b) {
            (Self::TRUE, only) | (only, Self::TRUE) => only,
            _ => self.add(Expr::Binary(And, a, b), Type::I64),
        }
    }

    pub fn or(&mut self, a: Node, b: Node) -> Node {
        match (a, b) {
            (Self::FALSE, only) | (only, Self::FALSE) => only,
            _ => self.add(Expr::Binary(Or, a, b), Type::I64),
        }
    }

    pub fn compare(&mut self, cond: Cond, a: Node, b: Node) -> Node {
        if !cond.is_float() {
            self.hope_alike(a, b);
        }
        self.add(Expr::Compare(cond, a, b), Type::I64)
    }

    pub fn unary(&mut self, op: Unary, ty: Type, a: Node) -> Node {
        let changes_nothing = Interval::of_extension(op).is_some_and(|all| self[a].range.within(all));
        if changes_nothing { a } else { self.add(Expr::Unary(op, a), ty) }
    }

    pub fn binary(&mut self, op: Binary, a: Node, b: Node) -> Node {
        let idiom = match op {
            MinS | MaxS | MinU | MaxU if self.is_fixed(a) && !self.is_fixed(b) => Some(self.binary(op, b, a)),
            MinS | MaxS | MinU | MaxU => self.extreme(op, a, b),
            ShrS | ShrU => self.shift_right(op, a, b),
            _ => None,
        };
        idiom.unwrap_or_else(|| self.add(Expr::Binary(op, a, b), self[a].ty))
    }

    fn extreme(&mut self, op: Binary, a: Node, b: Node) -> Option<Node> {
        self.hope_alike(a, b);
        match op {
            MinU | MaxU if self[a].range.lo >= 0 && self[b].range.lo >= 0 => {
                Some(self.binary(if op == MinU { MinS } else { MaxS }, a, b))
            }
            MaxS if self.negates(a, b) => Some(self.abs(a)),
            MinS | MaxS => self.saturated(op, a, self.as_int(b)?),
            _ => None,
        }
    }

    fn shift_right(&mut self, op: Binary, a: Node, b: Node) -> Option<Node> {
        self.hope(a);
        let range = self[a].range;
        match (op, self.as_int(b).map(|count| count & 63)) {
            (ShrS, _) if range.lo >= 0 => Some(self.binary(ShrU, a, b)),
            // Signed division by a power of two has these, which would otherwise need all 64 bits.
            (ShrU, Some(63)) => Some(self.compare(Cond::LtS, a, Self::FALSE)),
            (ShrU, Some(count)) if range.within(Interval::new(-1, 0)) => {
                let ones = self.int((u64::MAX >> count) as i64);
                Some(self.binary(And, a, ones))
            }
            (ShrU, Some(1)) => {
                let (x, y) = self.as_binary(Add, self.as_binary_imm(Add, a).filter(|sum| sum.1 == 1)?.0)?;
                let mut kinds = self.small_containers(x, y);
                let Container { bits, .. } = kinds.find(|container| !container.signed)?;
                let mean = Interval::new(0, range.hi >> 1);
                Some(self.bounded(Expr::Idiom(Lanes::Average, bits, x, y), Type::I64, mean))
            }
            _ => None,
        }
    }

    /// The lanes of 8 or 16 bits that hold both.
    fn small_containers(&self, a: Node, b: Node) -> impl Iterator<Item = Container> + use<> {
        let (both, least) = (self[a].range.union(self[b].range), self.least_bits);
        let all = [8, 16].into_iter().flat_map(|bits| [true, false].map(|signed| Container { bits, signed }));
        all.filter(move |container| container.bits >= least && both.within(container.range()))
    }

    /// A sum or a difference that is clamped to the range of its operands' type.
    fn saturated(&mut self, op: Binary, a: Node, bound: i64) -> Option<Node> {
        let opposite = self.as_binary_imm(if op == MinS { MaxS } else { MinS }, a);
        let (inner, other_bound) = opposite.unwrap_or((a, if op == MinS { i64::MIN } else { i64::MAX }));
        let (low, high) = if op == MinS { (other_bound, bound) } else { (bound, other_bound) };
        let Expr::Binary(arithmetic @ (Add | Sub), x, y) = self[inner].expr else { return None };
        let clamped = self[inner].range.intersect(Interval::new(low, high));
        let container = self.small_containers(x, y).find(|container| {
            !clamped.is_empty() && self[inner].range.intersect(container.range()) == clamped
        })?;
        let idiom = match (arithmetic, container.signed) {
            (Add, true) => Lanes::AddSatS,
            (Add, false) => Lanes::AddSatU,
            (_, true) => Lanes::SubSatS,
            (_, false) => Lanes::SubSatU,
        };
        Some(self.bounded(Expr::Idiom(idiom, container.bits, x, y), Type::I64, clamped))
    }

    fn negates(&self, a: Node, b: Node) -> bool {
        self[b].expr == Expr::Unary(Unary::Neg, a)
            || self.as_binary(Sub, a).is_some_and(|(x, y)| self.as_binary(Sub, b) == Some((y, x)))
    }

    fn abs(&mut self, a: Node) -> Node {
        self.hope(a);
        let range = self[a].range;
        match self.as_binary(Sub, a) {
            // The greater less the lesser needs no more bits than they do.
            Some((x, y))
                if bits_of(self[x].range.union(self[y].range)) < bits_of(range) && range.lo > i64::MIN =>
            {
                let (high, low) = (self.binary(MaxS, x, y), self.binary(MinS, x, y));
                self.bounded(
                    Expr::Binary(Sub, high, low),
                    Type::I64,
                    Interval::new(0, range.hi.max(-range.lo)),
                )
            }
            _ => self.add(Expr::Abs(a), Type::I64),
        }
    }

    pub fn select(&mut self, condition: Node, then: Node, otherwise: Node) -> Node {
        if then == otherwise || condition == Self::TRUE {
            return then;
        }
        if let Some(idiom) = self.chosen_by_order(condition, then, otherwise) {
            return idiom;
        }
        match (self[condition].expr, self[then].expr, self[otherwise].expr) {
            (_, Expr::Int(1), Expr::Int(0)) => condition,
            (_, Expr::Int(0), Expr::Int(1)) => self.not(condition),
            // Each of these costs an instruction more than its opposite.
            (Expr::Compare(Cond::Ne | Cond::LeS | Cond::LtU, ..) | Expr::Binary(Xor, _, Self::TRUE), ..) => {
                let opposite = self.not(condition);
                self.select(opposite, otherwise, then)
            }
            (_, _, Expr::Select(inner, same, last)) if same == then => {
                let either = self.or(condition, inner);
                self.select(either, then, last)
            }
            (_, Expr::Select(inner, first, same), _) if same == otherwise => {
                let both = self.and(condition, inner);
                self.select(both, first, otherwise)
            }
            _ => self.add(Expr::Select(condition, then, otherwise), self[then].ty),
        }
    }

    /// A minimum, a maximum or a magnitude.
    fn chosen_by_order(&mut self, condition: Node, then: Node, otherwise: Node) -> Option<Node> {
        let (low, high, least, greatest) = match self[condition].expr {
            Expr::Compare(Cond::LtS | Cond::LeS, low, high) => (low, high, MinS, MaxS),
            Expr::Compare(Cond::LtU | Cond::LeU, low, high) => (low, high, MinU, MaxU),
            _ => return None,
        };
        if (then, otherwise) == (low, high) || (then, otherwise) == (high, low) {
            return Some(self.binary(if then == low { least } else { greatest }, low, high));
        }
        if least == MinU {
            return None;
        }
        // The second half of a clamp.
        for (x, bound, op, inner) in [(low, high, MaxS, MinS), (high, low, MinS, MaxS)] {
            if let (Some(outer), Some((y, other))) =
                (self.as_int(bound), self.as_binary_imm(inner, otherwise))
                && (then, x) == (bound, y)
                && if op == MaxS { outer <= other } else { other <= outer }
            {
                return Some(self.binary(op, otherwise, bound));
            }
        }
        self.magnitude(low, high, then, otherwise)
    }

    /// For a choice of `then` where `low` is below `high`.
    fn magnitude(&mut self, low: Node, high: Node, then: Node, otherwise: Node) -> Option<Node> {
        let (x, negated) = match (low, high) {
            (_, Self::FALSE) if otherwise == low => (otherwise, then),
            (Self::FALSE, _) if then == high => (then, otherwise),
            _ if self.as_binary(Sub, then) == Some((high, low))
                && bits_of(self[low].range.union(self[high].range)) < 64 =>
            {
                (then, otherwise)
            }
            _ => return None,
        };
        match self[negated].expr {
            _ if self.negates(x, negated) => Some(self.abs(x)),
            Expr::Unary(extension, inner)
                if Interval::of_extension(extension).is_some_and(|all| self[x].range.within(all))
                    && self.negates(x, inner) =>
            {
                let magnitude = self.abs(x);
                Some(self.unary(extension, Type::I64, magnitude))
            }
            _ => None,
        }
    }
}
