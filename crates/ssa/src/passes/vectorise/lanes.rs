//! Gives nodes in vectors.
//!
//! A *group* is as many iterations as fill one vector with the loop's narrowest element. Wider lanes take several vectors,
//! its *parts*. A part holds the low bits of each value. Sums, products and logic need no more than that of their operands;
//! anything else is done in lanes that hold its operands whole.

use rustc_hash::FxHashMap;

use super::body::{Body, Carried};
use super::nodes::{Container, Expr, Node, Nodes, bits_of};
use crate::analysis::induction::Induction;
use crate::analysis::interval::Interval;
use crate::edit::Emitter;
use crate::ir::Binary::*;
use crate::ir::*;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Made {
    /// With the width of its lanes, and the index of the part.
    Part(Node, u32, u32),
    Mask(Node, u32, u32),
    /// With the iteration of the trip.
    Scalar(Value, u32),
    /// From this address, offset and type.
    Loaded(Value, i64, Type),
    /// Where a field is read or written, for the lanes in which the node holds.
    Window(usize, Node),
}

pub(super) struct Widener<'a, 'g> {
    pub emit: Emitter<'a>,
    pub body: &'a Body,
    pub induction: &'a mut Induction<'g>,
    /// The blocks before the loop for scalars, and for vectors.
    pub before: [Block; 2],
    /// The parameters of the vector loop's header.
    pub state: Values,
    /// The iterations of this trip before the present group.
    pub done: u32,
    /// The first lane is the last iteration, as suits a loop that walks downwards.
    pub is_reversed: bool,
    /// What the present group has.
    pub made: FxHashMap<Made, Value>,
    pub splats: FxHashMap<(Value, Type), Value>,
    pub floors: FxHashMap<Node, u32>,
}

impl Widener<'_, '_> {
    pub fn type_of(&self, value: Value) -> Type {
        self.emit.graph[value].ty
    }

    pub fn parts(&self, bits: u32) -> u32 {
        bits / self.body.nodes.least_bits
    }

    /// Which iteration of its group a lane is, and the other way round.
    pub fn iteration(&self, lane: u32) -> u32 {
        if self.is_reversed { self.body.lanes() - 1 - lane } else { lane }
    }

    pub fn remember(&mut self, key: Made, make: impl FnOnce(&mut Self) -> Value) -> Value {
        self.made.get(&key).copied().unwrap_or_else(|| {
            let value = make(self);
            self.made.insert(key, value);
            value
        })
    }

    pub fn binary(&mut self, op: Binary, a: Value, b: Value) -> Value {
        self.emit.binary(op, a, b)
    }

    pub fn lanes(&mut self, op: Lanes, ty: Type, args: &[Value]) -> Value {
        self.emit.push(Op::Lanes(op), ty, args)
    }

    pub fn compare(&mut self, cond: Cond, a: Value, b: Value) -> Value {
        self.emit.push(Op::Mask(cond), Type::I64.in_lanes(self.type_of(a).lane_bits()), &[a, b])
    }

    pub fn cast(&mut self, ty: Type, vector: Value) -> Value {
        if self.type_of(vector) == ty { vector } else { self.lanes(Lanes::Cast, ty, &[vector]) }
    }

    pub fn shuffle(&mut self, ty: Type, [a, b]: [Value; 2], indices: [u8; 16]) -> Value {
        let [low, high] = self.halves(indices);
        self.lanes(Lanes::Shuffle, ty, &[a, b, low, high])
    }

    fn halves(&mut self, bytes: [u8; 16]) -> [Value; 2] {
        let whole = u128::from_le_bytes(bytes);
        [whole, whole >> 64].map(|half| self.emit.graph.int(half as i64))
    }

    pub fn widen(&mut self, vector: Value, half: u32, signed: bool) -> Value {
        let ops = if signed {
            [Lanes::WidenLowS, Lanes::WidenHighS]
        } else {
            [Lanes::WidenLowU, Lanes::WidenHighU]
        };
        self.lanes(ops[half as usize], Type::I64.in_lanes(2 * self.type_of(vector).lane_bits()), &[vector])
    }

    pub fn extreme(&mut self, is_least: bool, signed: bool, a: Value, b: Value) -> Value {
        if self.type_of(a) == Type::I64x2 {
            let is_less = self.compare(if signed { Cond::LtS } else { Cond::LtU }, a, b);
            return self.lanes(
                Lanes::Blend,
                Type::I64x2,
                &if is_least { [is_less, a, b] } else { [is_less, b, a] },
            );
        }
        self.binary([[MaxU, MaxS], [MinU, MinS]][usize::from(is_least)][usize::from(signed)], a, b)
    }

    /// Emits scalar code before the loop.
    pub fn ahead<R>(&mut self, make: impl FnOnce(&mut Emitter<'_>, &mut Induction<'_>) -> R) -> R {
        make(&mut Emitter::new(self.emit.graph, self.before[0]), self.induction)
    }

    /// Of a scalar from before the loop.
    pub fn splat(&mut self, scalar: Value, bits: u32) -> Value {
        let (graph, block) = (&mut *self.emit.graph, self.before[1]);
        let ty = graph[scalar].ty.in_lanes(bits);
        let make = || graph.append(block, Op::Unary(Unary::Splat), ty, &[scalar], Graph::START);
        *self.splats.entry((scalar, ty)).or_insert_with(make)
    }

    pub fn splat_int(&mut self, value: i64, bits: u32) -> Value {
        let scalar = self.emit.graph.int(value);
        self.splat(scalar, bits)
    }

    fn fixed(&mut self, node: Node) -> Value {
        match self.body.nodes[node].expr {
            Expr::Int(value) => self.emit.graph.int(value),
            Expr::Fixed(value) => self.ahead(|emit, induction| induction.first(emit, value)),
            _ => unreachable!("the node changes"),
        }
    }

    /// A function of the counters, in one iteration of the trip.
    pub fn scalar(&mut self, value: Value, iteration: u32) -> Value {
        if self.induction.is_fixed(self.emit.graph, value) {
            return self.ahead(|emit, induction| induction.first(emit, value));
        }
        self.remember(Made::Scalar(value, iteration), |this| {
            let header = &this.emit.graph[this.induction.natural.header];
            match header
                .params
                .iter()
                .position(|&param| param == value)
                .map(|at| (at, &this.body.carried[at]))
            {
                Some((at, Carried::Stepped(_))) if iteration == 0 => this.state[at],
                Some((at, &Carried::Stepped(step))) => {
                    this.emit.binary_imm(Add, this.state[at], step * i64::from(iteration))
                }
                _ => {
                    let ValueData { op, ty, args, .. } = this.emit.graph[value].clone();
                    let args: Values = args.iter().map(|&arg| this.scalar(arg, iteration)).collect();
                    this.emit.push(op, ty, &args)
                }
            }
        })
    }

    /// The narrowest lanes in which it is worked out with nothing cut off on the way that matters to its low bits.
    fn floor_bits(&mut self, node: Node) -> u32 {
        if let Some(&known) = self.floors.get(&node) {
            return known;
        }
        let nodes = &self.body.nodes;
        let bits = match nodes[node].expr {
            _ if nodes[node].ty.is_float() => nodes[node].ty.in_lanes(0).lane_bits(),
            Expr::Load(_, width, _) => 8 * width.bytes(),
            Expr::Idiom(_, bits, ..) => bits,
            Expr::Unary(Unary::FloatToSigned, _) => 32,
            Expr::Compare(cond, a, b) => self.comparison(cond, a, b).1,
            Expr::Binary(MinS | MaxS | MinU | MaxU, a, b) => self.shared(a, b).bits,
            Expr::Binary(ShrU, a, _) if nodes[a].range.lo < 0 => 64,
            Expr::Binary(ShrU, a, _) => self.exact_bits(a),
            Expr::Binary(ShrS, a, _) | Expr::Abs(a) => {
                self.floor_bits(a).max(bits_of(nodes[a].range.union(Interval::exactly(-1))))
            }
            // Few machines multiply bytes.
            Expr::Binary(Mul, a, b) => self.floor_bits(a).max(self.floor_bits(b)).max(16),
            Expr::Select(_, a, b) => self.floor_bits(a).max(self.floor_bits(b)),
            expr => expr.operands().into_iter().map(|operand| self.floor_bits(operand)).max().unwrap_or(0),
        };
        *self.floors.entry(node).or_insert(bits.max(nodes.least_bits))
    }

    /// The narrowest lanes in which it is worked out whole.
    pub fn exact_bits(&mut self, node: Node) -> u32 {
        let data = &self.body.nodes[node];
        self.floor_bits(node).max(if data.ty == Type::I64 { bits_of(data.range) } else { 0 })
    }

    /// Lanes that hold both whole.
    fn shared(&mut self, a: Node, b: Node) -> Container {
        let nodes = &self.body.nodes;
        Container::of(nodes[a].range.union(nodes[b].range), self.floor_bits(a).max(self.floor_bits(b)))
    }

    /// The comparison of lanes that gives the same answer, and their width.
    fn comparison(&mut self, cond: Cond, a: Node, b: Node) -> (Cond, u32) {
        let floor = self.floor_bits(a).max(self.floor_bits(b));
        if cond.is_float() {
            return (cond, floor);
        }
        let (Container { bits, signed }, left, right) =
            (self.shared(a, b), self.body.nodes[a].range, self.body.nodes[b].range);
        let (both, half) = (left.union(right), bits / 2);
        // Half as many bits do if wrapping makes no two values alike, or leaves what was negative above the bound.
        let may_wrap = half >= floor
            && match cond {
                Cond::Eq | Cond::Ne => both.hi.abs_diff(both.lo) >> half == 0,
                Cond::LtU | Cond::LeU => {
                    right.lo >= 0 && both.hi >> half == 0 && left.lo.min(0) + (1 << half) > right.hi
                }
                _ => false,
            };
        match cond {
            _ if may_wrap => (cond, half),
            Cond::LtS if !signed => (Cond::LtU, bits),
            Cond::LeS if !signed => (Cond::LeU, bits),
            Cond::LtU if signed && both.lo >= 0 => (Cond::LtS, bits),
            _ => (cond, bits),
        }
    }

    /// Whether it is 0 or 1, and cheapest to get as a mask.
    pub fn is_mask(&self, node: Node) -> bool {
        let nodes = &self.body.nodes;
        match nodes[node].expr {
            Expr::Compare(..) => true,
            Expr::Binary(And | Or | Xor, a, b) | Expr::Select(_, a, b) => [a, b]
                .iter()
                .all(|&operand| nodes.is_bool(operand) && (nodes.is_fixed(operand) || self.is_mask(operand))),
            _ => false,
        }
    }

    /// The width in which the mask of a node that is 0 or 1 comes about.
    pub fn mask_bits(&mut self, node: Node) -> u32 {
        match self.body.nodes[node].expr {
            Expr::Select(condition, ..) if self.is_mask(node) => {
                self.floor_bits(node).max(self.mask_bits(condition))
            }
            _ => self.floor_bits(node),
        }
    }

    /// All ones in the lanes where a node that is 0 or 1 is 1.
    pub fn mask(&mut self, node: Node, bits: u32, index: u32) -> Value {
        self.remember(Made::Mask(node, bits, index), |this| this.make_mask(node, bits, index))
    }

    fn make_mask(&mut self, node: Node, bits: u32, index: u32) -> Value {
        let (nodes, ty) = (&self.body.nodes, Type::I64.in_lanes(bits));
        if nodes.is_fixed(node) {
            let truth = self.fixed(node);
            let ones = self.ahead(|emit, _| emit.unary(Unary::Neg, truth));
            return self.splat(ones, bits);
        }
        let own = self.mask_bits(node);
        if bits > own {
            let narrow = self.mask(node, bits / 2, index / 2);
            return self.widen(narrow, index % 2, true);
        }
        let is_mixed = self.is_mask(node)
            && !matches!(nodes[node].expr, Expr::Compare(..))
            && nodes[node]
                .expr
                .operands()
                .iter()
                .any(|&operand| !nodes.is_fixed(operand) && self.mask_bits(operand) <= bits);
        if bits < own && !is_mixed {
            let wide = [0, 1].map(|half| self.mask(node, 2 * bits, 2 * index + half));
            return self.narrow(wide, Interval::new(-1, 0));
        }
        match nodes[node].expr {
            Expr::Compare(cond, a, b) => {
                let (cond, a, b) =
                    (self.comparison(cond, a, b).0, self.part(a, bits, index), self.part(b, bits, index));
                self.compare(cond, a, b)
            }
            Expr::Binary(op, a, b) if self.is_mask(node) => {
                let (a, b) = (self.mask(a, bits, index), self.mask(b, bits, index));
                self.binary(op, a, b)
            }
            Expr::Select(condition, a, b) if self.is_mask(node) => {
                let masks = [condition, a, b].map(|operand| self.mask(operand, bits, index));
                self.lanes(Lanes::Blend, ty, &masks)
            }
            _ => {
                let number = self.part(node, bits, index);
                self.emit.unary(Unary::Neg, number)
            }
        }
    }

    /// Nonzero if a node that is 0 or 1 is 1 in any lane of the group.
    pub fn any(&mut self, node: Node) -> Value {
        let mask = self.mask(node, self.body.nodes.least_bits, 0);
        self.lanes(Lanes::TopBits, Type::I64, &[mask])
    }

    /// The low halves of the lanes of two vectors, whose values lie in `range`.
    fn narrow(&mut self, wide: [Value; 2], range: Interval) -> Value {
        let bits = self.type_of(wide[0]).lane_bits() / 2;
        let (ty, fits) =
            (Type::I64.in_lanes(bits), |signed| range.within(Container { bits, signed }.range()));
        if bits == 32 {
            self.shuffle(ty, wide, std::array::from_fn(|at| (at / 4 * 8 + at % 4) as u8))
        } else if fits(true) || fits(false) {
            self.lanes(if fits(true) { Lanes::NarrowS } else { Lanes::NarrowU }, ty, &wide)
        } else {
            let ones = self.splat_int((1 << bits) - 1, 2 * bits);
            let low = wide.map(|vector| self.binary(And, vector, ones));
            self.lanes(Lanes::NarrowU, ty, &low)
        }
    }

    /// `bits` is a float's own width.
    pub fn part(&mut self, node: Node, bits: u32, index: u32) -> Value {
        self.remember(Made::Part(node, bits, index), |this| {
            let outer = std::mem::replace(&mut this.emit.site, this.body.nodes[node].site);
            let part = this.make_part(node, bits, index);
            this.emit.site = outer;
            part
        })
    }

    fn make_part(&mut self, node: Node, bits: u32, index: u32) -> Value {
        let nodes = &self.body.nodes;
        let (expr, range) = (nodes[node].expr, nodes[node].range);
        match expr {
            Expr::Int(_) | Expr::Fixed(_) => {
                let scalar = self.fixed(node);
                self.splat(scalar, bits)
            }
            Expr::Counter(counter, step) => self.counter(counter, step, bits, index),
            _ if self.is_mask(node) => {
                let mask = self.mask(node, bits, index);
                self.emit.unary(Unary::Neg, mask)
            }
            Expr::Load(field, width, when) if self.loads_straight_to(field, width, bits) => {
                self.load(field, when, nodes[node].ty.in_lanes(bits), index)
            }
            _ if bits > self.exact_bits(node) => {
                let narrow = self.part(node, bits / 2, index / 2);
                self.widen(narrow, index % 2, range.lo < 0)
            }
            _ if bits < self.floor_bits(node) && !self.narrows_operands(expr, bits) => {
                let wide = [0, 1].map(|half| self.part(node, 2 * bits, 2 * index + half));
                self.narrow(wide, range)
            }
            _ => self.operate(node, bits, index),
        }
    }

    /// Whether it needs only the low bits of its operands, and one of them would have to be widened otherwise.
    fn narrows_operands(&mut self, expr: Expr, bits: u32) -> bool {
        let (a, b) = match expr {
            Expr::Binary(Add | Sub | And | Or | Xor, a, b) | Expr::Select(_, a, b) => (a, b),
            Expr::Unary(op, _) => return op.extension().is_some_and(|(kept, _)| kept >= bits),
            _ => return false,
        };
        [a, b]
            .into_iter()
            .any(|operand| !self.body.nodes.is_fixed(operand) && self.floor_bits(operand) <= bits)
    }

    fn counter(&mut self, counter: Value, step: i64, bits: u32, index: u32) -> Value {
        let (ty, size) = (Type::I64.in_lanes(bits), bits as usize / 8);
        let offsets = std::array::from_fn(|at| {
            let iteration = self.done + self.iteration(index * ty.lanes() + (at / size) as u32);
            (step * i64::from(iteration)).to_le_bytes()[at % size]
        });
        let (halves, block) = (self.halves(offsets), self.before[1]);
        let offsets = self.emit.graph.append(block, Op::Binary(Pair), Type::I64x2, &halves, Graph::START);
        let offsets = self.emit.graph.append(block, Op::Lanes(Lanes::Cast), ty, &[offsets], Graph::START);
        let first = self.scalar(counter, 0);
        let first = self.remember(Made::Loaded(first, -1, ty), |this| {
            this.emit.push(Op::Unary(Unary::Splat), ty, &[first])
        });
        self.binary(Add, first, offsets)
    }

    fn operate(&mut self, node: Node, bits: u32, index: u32) -> Value {
        let nodes = &self.body.nodes;
        let ty = nodes[node].ty.in_lanes(bits);
        match nodes[node].expr {
            Expr::PerLane(value) => {
                let lanes =
                    [0, 1].map(|lane| self.scalar(value, self.done + self.iteration(2 * index + lane)));
                self.emit.push(Op::Binary(Pair), ty, &lanes)
            }
            Expr::Unary(op, a) if let Some((kept, signed)) = op.extension() => {
                self.extend(a, (kept, signed), bits, index)
            }
            Expr::Unary(Unary::SignedToFloat | Unary::FloatToSigned | Unary::FloatResize, a) => {
                self.convert(a, ty, index)
            }
            Expr::Unary(op, a) => {
                let a = self.part(a, bits, index);
                if op == Unary::Bitcast { self.cast(ty, a) } else { self.emit.unary(op, a) }
            }
            Expr::Abs(a) => {
                let a = self.part(a, bits, index);
                self.lanes(Lanes::Abs, ty, &[a])
            }
            Expr::Idiom(op, _, a, b) => {
                let operands = [a, b].map(|operand| self.part(operand, bits, index));
                self.lanes(op, ty, &operands)
            }
            Expr::Binary(op, a, count) if op.is_shift() => self.shift(op, a, count, bits, index),
            Expr::Binary(op @ (MinS | MaxS | MinU | MaxU), a, b) => {
                let signed = matches!(op, MinS | MaxS) && self.shared(a, b).signed;
                let (a, b) = (self.part(a, bits, index), self.part(b, bits, index));
                self.extreme(matches!(op, MinS | MinU), signed, a, b)
            }
            Expr::Binary(op, a, b) => {
                let (a, b) = (self.part(a, bits, index), self.part(b, bits, index));
                self.binary(op, a, b)
            }
            Expr::Select(condition, a, Nodes::FALSE) => {
                let (mask, a) = (self.mask(condition, bits, index), self.part(a, bits, index));
                self.binary(And, mask, a)
            }
            Expr::Select(condition, a, b) => {
                let operands =
                    [self.mask(condition, bits, index), self.part(a, bits, index), self.part(b, bits, index)];
                self.lanes(Lanes::Blend, ty, &operands)
            }
            _ => unreachable!("a leaf has been dealt with, or the loop refused"),
        }
    }

    fn extend(&mut self, a: Node, (kept, signed): (u32, bool), bits: u32, index: u32) -> Value {
        let low = self.part(a, bits, index);
        if kept >= bits {
            low
        } else if signed {
            let raised = self.emit.binary_imm(Shl, low, (bits - kept).into());
            self.emit.binary_imm(ShrS, raised, (bits - kept).into())
        } else {
            let ones = self.splat_int((1 << kept) - 1, bits);
            self.binary(And, low, ones)
        }
    }

    /// A lane takes its count modulo its own width, and the scalar modulo 64.
    fn shift(&mut self, op: Binary, a: Node, count: Node, bits: u32, index: u32) -> Value {
        let is_short =
            self.body.nodes[count].range.within(Interval::new(0, i64::from(bits) - 1)) || bits == 64;
        let (a, count) = (self.part(a, bits, index), self.fixed(count));
        if is_short {
            return self.binary(op, a, count);
        }
        let (count, survivors) = self.ahead(|emit, _| {
            let count = emit.binary_imm(And, count, 63);
            let is_short = emit.compare_imm(Cond::LtU, count, bits.into());
            (emit.binary_imm(MinU, count, i64::from(bits) - 1), emit.unary(Unary::Neg, is_short))
        });
        let (shifted, survivors) = (self.binary(op, a, count), self.splat(survivors, bits));
        if op == ShrS { shifted } else { self.binary(And, shifted, survivors) }
    }

    /// Between floats, or between a float and 32 bits.
    fn convert(&mut self, a: Node, to: Type, index: u32) -> Value {
        let from = self.body.nodes[a].ty.in_lanes(32);
        if let Some(constant) = self.body.nodes.as_int(a) {
            let integer = self.emit.graph.int(constant);
            let float =
                self.ahead(|emit, _| emit.push(Op::Unary(Unary::SignedToFloat), to.scalar(), &[integer]));
            return self.splat(float, 0);
        }
        match (from.lanes(), to.lanes()) {
            (2, _) => {
                let halves = [0, 1].map(|half| {
                    let wide = self.part(a, 64, 2 * index + half);
                    self.lanes(Lanes::Convert, to, &[wide])
                });
                self.shuffle(to, halves, std::array::from_fn(|at| (at / 8 * 16 + at % 8) as u8))
            }
            (_, 2) => {
                let mut narrow = self.part(a, 32, index / 2);
                if index % 2 == 1 {
                    narrow = self.shuffle(from, [narrow; 2], std::array::from_fn(|at| (at % 8 + 8) as u8));
                }
                self.lanes(Lanes::Convert, to, &[narrow])
            }
            _ => {
                let whole = self.part(a, 32, index);
                self.lanes(Lanes::Convert, to, &[whole])
            }
        }
    }
}
