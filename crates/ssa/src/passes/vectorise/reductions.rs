//! Values that each iteration adds something to.
//!
//! An integer keeps a partial result in each lane, as does a float's minimum or maximum. Floating-point arithmetic is never
//! reassociated: it takes the lanes one by one, in order.

use super::body::DEPENDS;
use super::lanes::Widener;
use super::nodes::{Container, Expr, Node, Nodes, bits_of};
use super::{Planned, refuse_at};
use crate::analysis::interval::Interval;
use crate::ir::Binary::*;
use crate::ir::*;

pub(super) enum Reduction {
    /// By an associative operation with each term, in lanes of one kind. `extension` follows every change.
    Integer {
        op: Binary,
        terms: Vec<Node>,
        lanes: Container,
        extension: Option<Unary>,
        may_idle: bool,
        /// The counter of which it keeps the latest value that passed a test, and so the furthest.
        latest: Option<Value>,
    },
    /// By a float that replaces it if that is less, or else if that is greater.
    Extreme {
        is_least: bool,
        term: Node,
    },
    Ordered {
        op: Binary,
        term: Node,
    },
}

/// What must be the same for every change of one integer.
struct Changes {
    param: Node,
    op: Option<Binary>,
    /// The outermost extension, once a change has been seen.
    extension: Option<Option<Unary>>,
    may_idle: bool,
    /// Of all the terms.
    range: Interval,
}

pub(super) fn recognise(nodes: &mut Nodes, index: usize, next: Node) -> Planned<Reduction> {
    let param = nodes.add(Expr::Carried(index), nodes[next].ty);
    let is_term = |node: Node| !nodes[node].has_carried;
    let reduction = match nodes[next].expr {
        Expr::Binary(op @ (FAdd | FSub | FMul), a, term) if a == param && is_term(term) => {
            Some(Reduction::Ordered { op, term })
        }
        Expr::Binary(op @ (FAdd | FMul), term, b) if b == param && is_term(term) => {
            Some(Reduction::Ordered { op, term })
        }
        Expr::Select(condition, term, kept)
            if nodes[next].ty.is_float() && kept == param && is_term(term) =>
        {
            let is_chosen_if = |a, b| nodes[condition].expr == Expr::Compare(Cond::FLt, a, b);
            (is_chosen_if(term, param) || is_chosen_if(param, term))
                .then(|| Reduction::Extreme { is_least: is_chosen_if(term, param), term })
        }
        _ if nodes[next].ty == Type::I64 => {
            integer(nodes, param, next).or_else(|| latest(nodes, param, next))
        }
        _ => None,
    };
    reduction.map_or(refuse_at(DEPENDS, nodes[next].site), Ok)
}

fn integer(nodes: &mut Nodes, param: Node, next: Node) -> Option<Reduction> {
    let mut changes = Changes { param, op: None, extension: None, may_idle: false, range: Interval::EMPTY };
    changes.survey(nodes, next, None, &mut 200)?;
    let (op, extension) = (changes.op?, changes.extension?);
    let lanes = match op {
        MinS | MaxS | MinU | MaxU if extension.is_some() => return None,
        MinS | MaxS => Container::of(changes.range, nodes.least_bits),
        MinU | MaxU if changes.range.lo >= 0 => {
            Container { signed: false, ..Container::of(changes.range, nodes.least_bits) }
        }
        MinU | MaxU => Container { bits: 64, signed: false },
        _ => {
            let kept = extension.and_then(Unary::extension).map_or(64, |(bits, _)| bits);
            Container { bits: kept.max(nodes.least_bits), signed: true }
        }
    };
    let neutral = nodes.int(identity(op, lanes));
    let terms = changes.terms(nodes, next, neutral);
    Some(Reduction::Integer { op, terms, lanes, extension, may_idle: changes.may_idle, latest: None })
}

fn latest(nodes: &mut Nodes, param: Node, next: Node) -> Option<Reduction> {
    let Expr::Select(condition, then, otherwise) = nodes[next].expr else { return None };
    let index = if then == param { otherwise } else { Some(then).filter(|_| otherwise == param)? };
    let (Expr::Counter(counter, step), false) = (nodes[index].expr, nodes[condition].has_carried) else {
        return None;
    };
    nodes.hope(index);
    let (op, lanes) =
        (if step > 0 { MaxS } else { MinS }, Container::of(nodes[index].range, nodes.least_bits.max(32)));
    let neutral = nodes.int(identity(op, lanes));
    let term = if then == param {
        nodes.select(condition, neutral, index)
    } else {
        nodes.select(condition, index, neutral)
    };
    // A counter that could wrap has no furthest value.
    (bits_of(nodes[index].range) <= 32).then_some(Reduction::Integer {
        op,
        terms: vec![term],
        lanes,
        extension: None,
        may_idle: true,
        latest: Some(counter),
    })
}

pub(super) fn identity(op: Binary, lanes: Container) -> i64 {
    match op {
        And => -1,
        MinS | MinU => lanes.range().hi,
        MaxS | MaxU => lanes.range().lo,
        _ => 0,
    }
}

impl Changes {
    /// Checks that `node` is the parameter with changes. `outer` is the extension that is known to follow, if a change
    /// or an extension lies between it and the next value.
    fn survey(
        &mut self,
        nodes: &mut Nodes,
        node: Node,
        outer: Option<Option<Unary>>,
        fuel: &mut u32,
    ) -> Option<()> {
        *fuel = fuel.checked_sub(1)?;
        let kept =
            |extension: Option<Unary>| extension.and_then(Unary::extension).map_or(64, |(bits, _)| bits);
        match nodes[node].expr {
            _ if node == self.param => {
                self.may_idle |= outer.is_none();
                outer.is_none_or(|outer| *self.extension.get_or_insert(outer) == outer).then_some(())
            }
            Expr::Unary(op, inner) if op.extension().is_some() => {
                let outer = outer.unwrap_or(Some(op));
                (kept(Some(op)) >= kept(outer)).then_some(())?;
                self.survey(nodes, inner, Some(outer), fuel)
            }
            Expr::Select(condition, a, b) if !nodes[condition].has_carried => {
                self.may_idle = true;
                self.survey(nodes, a, outer, fuel).and(self.survey(nodes, b, outer, fuel))
            }
            Expr::Binary(op @ (Add | Sub | And | Or | Xor | MinS | MaxS | MinU | MaxU), a, b) => {
                let (chain, term) = if nodes[b].has_carried && op != Sub { (b, a) } else { (a, b) };
                let op = if op == Sub { Add } else { op };
                (!nodes[term].has_carried && *self.op.get_or_insert(op) == op).then_some(())?;
                self.range = self.range.union(nodes[term].range);
                self.survey(nodes, chain, Some(outer.flatten()), fuel)
            }
            _ => None,
        }
    }

    /// What a node that has been surveyed contributes.
    fn terms(&self, nodes: &mut Nodes, node: Node, neutral: Node) -> Vec<Node> {
        match nodes[node].expr {
            Expr::Unary(_, inner) => self.terms(nodes, inner, neutral),
            Expr::Select(condition, a, b) => {
                let op = self.op.expect("there is a change");
                let [a, b] = [a, b].map(|arm| {
                    let terms = self.terms(nodes, arm, neutral);
                    terms.into_iter().reduce(|a, b| nodes.binary(op, a, b)).unwrap_or(neutral)
                });
                vec![nodes.select(condition, a, b)]
            }
            Expr::Binary(op, a, b) => {
                let (chain, term) = if nodes[b].has_carried { (b, a) } else { (a, b) };
                let mut terms = self.terms(nodes, chain, neutral);
                terms.push(if op == Sub { nodes.unary(Unary::Neg, Type::I64, term) } else { term });
                terms
            }
            _ => Vec::new(),
        }
    }
}

/// The parts of one term that have been gathered in a trip, at most one vector for each width of lane.
#[derive(Default)]
pub(super) struct Tally([Option<(Value, Interval)>; 4]);

fn level(bits: u32) -> usize {
    bits.ilog2() as usize - 3
}

impl Widener<'_, '_> {
    /// `op` as lanes of this kind do it.
    pub fn combine(&mut self, op: Binary, lanes: Container, a: Value, b: Value) -> Value {
        match op {
            MinS | MaxS | MinU | MaxU => self.extreme(matches!(op, MinS | MinU), lanes.signed, a, b),
            _ => self.binary(op, a, b),
        }
    }

    pub fn choose_float(&mut self, is_least: bool, best: Value, term: Value) -> Value {
        let is_better =
            if is_least { self.compare(Cond::FLt, term, best) } else { self.compare(Cond::FLt, best, term) };
        self.lanes(Lanes::Blend, self.type_of(best), &[is_better, term, best])
    }

    /// Takes the present group's lanes of a term.
    pub fn gather(&mut self, tally: &mut Tally, op: Binary, lanes: Container, term: Node) {
        let nodes = &self.body.nodes;
        let (range, halves) = (nodes[term].range, Container { bits: 16, signed: true }.range());
        let factors = nodes.as_binary(Mul, term).filter(|&(a, b)| {
            let pairs_fit =
                lanes.bits == 32 || Container::of(doubled(range), 32) == Container { bits: 32, signed: true };
            op == Add
                && lanes.bits >= 32
                && nodes.least_bits <= 16
                && pairs_fit
                && nodes[a].range.union(nodes[b].range).within(halves)
        });
        let bits = match op {
            _ if factors.is_some() => 16,
            Add => self.exact_bits(term).min(lanes.bits),
            _ => lanes.bits,
        };
        for index in 0..self.parts(bits) {
            let (part, range) = match factors {
                Some((a, b)) => {
                    let operands = [a, b].map(|factor| self.part(factor, 16, index));
                    (self.lanes(Lanes::Dot, Type::I32x4, &operands), doubled(range))
                }
                None if self.counts_masks(op, term) => (self.mask(term, bits, index), Interval::new(-1, 0)),
                None => (self.part(term, bits, index), range),
            };
            self.put(tally, op, lanes, part, range);
        }
    }

    /// A count is kept as a sum of masks, which is its negation.
    fn counts_masks(&self, op: Binary, term: Node) -> bool {
        op == Add && self.is_mask(term)
    }

    fn put(&mut self, tally: &mut Tally, op: Binary, lanes: Container, part: Value, range: Interval) {
        let bits = self.type_of(part).lane_bits();
        let Some((earlier, earlier_range)) = tally.0[level(bits)].replace((part, range)) else { return };
        let sum = Interval::binary(Add, earlier_range, range);
        // Signed pairs of 16 bits are the cheapest to widen.
        let fits = if bits == 16 {
            Container::of(sum, 16) == Container { bits, signed: true }
        } else {
            bits_of(sum) <= bits
        };
        if bits == lanes.bits || fits {
            tally.0[level(bits)] = Some((self.combine(op, lanes, earlier, part), sum));
        } else {
            self.promote(tally, lanes, earlier, earlier_range);
        }
    }

    /// Adds neighbouring lanes, in lanes twice as wide.
    fn promote(&mut self, tally: &mut Tally, lanes: Container, part: Value, range: Interval) {
        let bits = self.type_of(part).lane_bits();
        let (wide, is_signed) = (Type::I64.in_lanes(2 * bits), Container::of(range, bits).signed);
        let pairs = match bits {
            32 => {
                let [low, high] = [0, 1].map(|half| self.widen(part, half, is_signed));
                self.binary(Add, low, high)
            }
            _ => self.lanes(if is_signed { Lanes::PairSumS } else { Lanes::PairSumU }, wide, &[part]),
        };
        self.put(tally, Add, lanes, pairs, doubled(range));
    }

    /// Applies all that has been gathered to the partial results.
    pub fn settle(
        &mut self,
        mut tally: Tally,
        (op, lanes, term): (Binary, Container, Node),
        results: Value,
    ) -> Value {
        for narrow in 0..level(lanes.bits) {
            if let Some((part, range)) = tally.0[narrow].take() {
                self.promote(&mut tally, lanes, part, range);
            }
        }
        let (gathered, _) = tally.0[level(lanes.bits)].expect("a trip has a group");
        self.combine(if self.counts_masks(op, term) { Sub } else { op }, lanes, results, gathered)
    }

    /// Combines the lanes of a vector, and gives the result as a scalar.
    pub fn fold_lanes(
        &mut self,
        mut vector: Value,
        mut combine: impl FnMut(&mut Self, Value, Value) -> Value,
    ) -> Value {
        let ty = self.type_of(vector);
        for distance in [8, 4, 2, 1].into_iter().take(ty.lanes().ilog2() as usize) {
            let turned = self.shuffle(ty, [vector; 2], std::array::from_fn(|at| (at as u8 + distance) % 16));
            vector = combine(self, vector, turned);
        }
        self.emit.push(Op::Lane(0), ty.scalar(), &[vector])
    }
}

fn doubled(range: Interval) -> Interval {
    Interval::binary(Add, range, range)
}
