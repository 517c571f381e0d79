//! What one iteration computes, as expressions with no branches.
//!
//! An integer node means the same 64 bits as its scalar. Its range says how narrow a lane can hold it whole. Little is
//! known of a value from outside the loop, so where it would help, its range is *assumed*, and tested before the loop.

use std::ops::Index;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::analysis::interval::Interval;
use crate::entity::{Table, id_types};
use crate::ir::*;

id_types! {
    /// An expression.
    Node "n";
}

/// How far into an expression assumptions are looked for.
const HOPE_DEPTH: u32 = 6;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Expr {
    Int(i64),
    /// It is the same in every iteration.
    Fixed(Value),
    /// It changes by this much in each.
    Counter(Value, i64),
    /// An `F64` that depends only on counters, and is computed for each lane in turn.
    PerLane(Value),
    /// A field as it was before the iteration. It is valid where the node holds.
    Load(usize, Width, Node),
    /// A parameter of the header that is no counter.
    Carried(usize),
    Unary(Unary, Node),
    Binary(Binary, Node, Node),
    Compare(Cond, Node, Node),
    Select(Node, Node, Node),
    Abs(Node),
    /// An operation on lanes of so many bits, which hold its operands whole.
    Idiom(Lanes, u32, Node, Node),
}

impl Expr {
    pub fn operands(self) -> SmallVec<[Node; 3]> {
        match self {
            Expr::Unary(_, a) | Expr::Abs(a) => smallvec![a],
            Expr::Binary(_, a, b) | Expr::Compare(_, a, b) | Expr::Idiom(_, _, a, b) => smallvec![a, b],
            Expr::Select(condition, a, b) => smallvec![condition, a, b],
            _ => smallvec![],
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct NodeData {
    pub expr: Expr,
    pub ty: Type,
    pub range: Interval,
    pub site: Site,
    /// Whether it is computed from a counter, other than through an address.
    pub has_counter: bool,
    pub has_carried: bool,
}

/// A kind of lane.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Container {
    pub bits: u32,
    pub signed: bool,
}

impl Container {
    /// The narrowest that holds all of `range`, with at least so many bits.
    pub fn of(range: Interval, least: u32) -> Self {
        let narrow = [8, 16, 32].into_iter().filter(|&bits| bits >= least);
        let mut all = narrow.flat_map(|bits| [true, false].map(|signed| Self { bits, signed }));
        all.find(|container| range.within(container.range())).unwrap_or(Self { bits: 64, signed: true })
    }

    pub fn range(self) -> Interval {
        let ones = u64::MAX >> (64 - self.bits);
        let half = (ones >> 1) as i64;
        if self.signed { Interval::new(!half, half) } else { Interval::new(0, ones as i64) }
    }
}

pub(super) fn bits_of(range: Interval) -> u32 {
    Container::of(range, 8).bits
}

fn either_side(bits: u32) -> Interval {
    Interval::new(-1 << bits, (1 << bits) - 1)
}

pub(super) struct Nodes {
    data: Table<Node, NodeData>,
    known: FxHashMap<(Expr, Type), Node>,
    /// The fixed values and counters whose ranges must be tested.
    pub assumed: Vec<Node>,
    /// No lane is narrower.
    pub least_bits: u32,
    /// For the nodes that are made next.
    pub site: Site,
}

impl Index<Node> for Nodes {
    type Output = NodeData;

    fn index(&self, node: Node) -> &NodeData {
        &self.data[node]
    }
}

impl Nodes {
    pub const FALSE: Node = Node(0);
    pub const TRUE: Node = Node(1);

    pub fn new(least_bits: u32) -> Self {
        let (data, known, assumed) = Default::default();
        let mut nodes = Self { data, known, assumed, least_bits, site: Graph::START };
        nodes.int(0);
        nodes.int(1);
        nodes
    }

    /// A node whose value is known to lie `within` a range, besides what its operands imply.
    pub fn bounded(&mut self, expr: Expr, ty: Type, within: Interval) -> Node {
        let range = if ty == Type::I64 { self.range(expr, |node| self[node].range) } else { Interval::FULL };
        let range = range.intersect(within);
        if let Some(&known) = self.known.get(&(expr, ty)) {
            self.data[known].range = self[known].range.intersect(range);
            return known;
        }
        let any = |test: fn(&NodeData) -> bool| expr.operands().iter().any(|&node| test(&self[node]));
        let has_counter =
            matches!(expr, Expr::Counter(..) | Expr::PerLane(_)) || any(|data| data.has_counter);
        let has_carried = matches!(expr, Expr::Carried(_))
            || matches!(expr, Expr::Load(_, _, when) if self[when].has_carried)
            || any(|data| data.has_carried);
        let node = self.data.push(NodeData { expr, ty, range, site: self.site, has_counter, has_carried });
        self.known.insert((expr, ty), node);
        node
    }

    pub fn add(&mut self, expr: Expr, ty: Type) -> Node {
        self.bounded(expr, ty, Interval::FULL)
    }

    pub fn int(&mut self, value: i64) -> Node {
        self.add(Expr::Int(value), Type::I64)
    }

    pub fn as_int(&self, node: Node) -> Option<i64> {
        if let Expr::Int(value) = self[node].expr { Some(value) } else { None }
    }

    pub fn as_binary(&self, op: Binary, node: Node) -> Option<(Node, Node)> {
        if let Expr::Binary(found, a, b) = self[node].expr { (found == op).then_some((a, b)) } else { None }
    }

    pub fn as_binary_imm(&self, op: Binary, node: Node) -> Option<(Node, i64)> {
        self.as_binary(op, node).and_then(|(a, b)| Some((a, self.as_int(b)?)))
    }

    pub fn is_bool(&self, node: Node) -> bool {
        self[node].ty == Type::I64 && self[node].range.within(Interval::BOOL)
    }

    pub fn is_fixed(&self, node: Node) -> bool {
        matches!(self[node].expr, Expr::Int(_) | Expr::Fixed(_))
    }

    fn range(&self, expr: Expr, of: impl Fn(Node) -> Interval) -> Interval {
        match expr {
            Expr::Int(value) => Interval::exactly(value),
            Expr::Load(_, width, _) => {
                width.extension().and_then(Interval::of_extension).unwrap_or(Interval::FULL)
            }
            Expr::Unary(op, a) => Interval::unary(op, of(a)),
            Expr::Binary(op, a, b) => Interval::binary(op, of(a), of(b)),
            Expr::Compare(..) => Interval::BOOL,
            Expr::Select(_, a, b) => of(a).union(of(b)),
            Expr::Abs(a) if of(a).lo > i64::MIN => Interval::new(0, of(a).hi.max(-of(a).lo)),
            _ => Interval::FULL,
        }
    }

    /// Assumes what it takes for `node` to fit a narrow lane, if anything likely would do.
    pub fn hope(&mut self, node: Node) {
        let mut ranges = FxHashMap::default();
        let hoped = self.hoped(node, HOPE_DEPTH, &mut ranges);
        if bits_of(hoped) < bits_of(self[node].range) {
            let mut ranges: Vec<_> = ranges.into_iter().collect();
            ranges.sort_by_key(|entry| entry.0);
            ranges.into_iter().for_each(|(node, range)| self.assume(node, range));
        }
    }

    /// As [`hope`](Self::hope), for two that are to share lanes.
    pub fn hope_alike(&mut self, a: Node, b: Node) {
        self.hope(a);
        self.hope(b);
        for (fixed, other) in [(a, b), (b, a)] {
            let container = Container::of(self[other].range, self.least_bits);
            if matches!(self[fixed].expr, Expr::Fixed(_)) && !self.is_fixed(other) {
                self.assume(fixed, container.range());
            }
        }
    }

    pub fn assume(&mut self, node: Node, range: Interval) {
        let range = self[node].range.intersect(range);
        if range.is_empty() || range == self[node].range {
            return;
        }
        self.data[node].range = range;
        if matches!(self[node].expr, Expr::Fixed(_) | Expr::Counter(..)) && !self.assumed.contains(&node) {
            self.assumed.push(node);
        }
    }

    /// The range that `node` would have. Those of its parts, some of them assumed, go in `ranges`.
    fn hoped(&self, node: Node, depth: u32, ranges: &mut FxHashMap<Node, Interval>) -> Interval {
        use Binary::*;
        let NodeData { expr, range, .. } = self[node];
        let current =
            |ranges: &FxHashMap<Node, Interval>, node| *ranges.get(&node).unwrap_or(&self[node].range);
        let narrow = |ranges: &mut FxHashMap<Node, Interval>, node, likely: Interval| {
            let both = current(ranges, node).intersect(likely);
            if !both.is_empty() {
                ranges.insert(node, both);
            }
        };
        let (a, b) = match expr {
            _ if depth == 0 || bits_of(range) <= 16 => return range,
            Expr::Counter(..) => {
                narrow(ranges, node, either_side(30));
                return current(ranges, node);
            }
            Expr::Binary(Add | Sub | Mul | MinS | MaxS, a, b) | Expr::Select(_, a, b) => (a, b),
            Expr::Binary(Shl | ShrS, a, _) | Expr::Unary(Unary::Neg, a) | Expr::Abs(a) => (a, a),
            _ => return range,
        };
        self.hoped(a, depth - 1, ranges);
        if a != b {
            self.hoped(b, depth - 1, ranges);
        }
        for (fixed, other) in [(a, b), (b, a)] {
            let other = Container::of(current(ranges, other), 8);
            let likely = match (expr, other.bits) {
                _ if !matches!(self[fixed].expr, Expr::Fixed(_)) => continue,
                (Expr::Binary(Add | Sub, ..), 8) => either_side(13),
                (Expr::Binary(Add | Sub, ..), 16) => either_side(29),
                (Expr::Binary(Mul, ..), 8) => either_side(20),
                (Expr::Binary(Mul, ..), 16) => either_side(14),
                (Expr::Select(..), _) => other.range(),
                _ => continue,
            };
            narrow(ranges, fixed, likely);
        }
        let implied = self.range(expr, |operand| current(ranges, operand));
        narrow(ranges, node, implied);
        current(ranges, node)
    }
}
