//! Values that change by the same amount in each iteration, and loops that are counted by one.
//!
//! Everything here is exact in wrapping arithmetic. Where a count holds only if nothing wraps, it comes with
//! the conditions to test before the loop.

use rustc_hash::FxHashMap;

use super::loops::{Loop, Nest};
use crate::edit::Emitter;
use crate::ir::*;

/// How deep an expression may be and still be recognised.
const MAX_DEPTH: u32 = 12;

/// The change in each iteration: `constant`, times `factor` if there is one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stride {
    pub constant: i64,
    pub factor: Option<Value>,
}

impl Stride {
    pub const ZERO: Self = Self::of(0);

    pub const fn of(constant: i64) -> Self {
        Self { constant, factor: None }
    }

    pub fn as_constant(self) -> Option<i64> {
        self.factor.is_none().then_some(self.constant)
    }

    fn times(self, by: i64) -> Self {
        Self { constant: self.constant.wrapping_mul(by), ..self }
    }

    fn plus(self, other: Self) -> Option<Self> {
        match (self, other) {
            (Self::ZERO, only) | (only, Self::ZERO) => Some(only),
            _ if self.factor != other.factor => None,
            _ => Some(Self { constant: self.constant.wrapping_add(other.constant), ..self }),
        }
    }
}

/// The test at the end of a counted loop: it goes on while `counter` has not reached `limit`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Counted {
    pub counter: Value,
    pub limit: Value,
    pub step: i64,
    /// Holds of the lesser side and the greater side, as the counter approaches the limit.
    cond: Cond,
}

/// A view of one loop in a canonical nest.
pub(crate) struct Induction<'a> {
    pub nest: &'a Nest,
    pub natural: &'a Loop,
    /// Loads in the loop that the caller will move before it.
    pub settled: Vec<Value>,
    /// Each value of the loop that has been computed before it, as it is in the first iteration.
    firsts: FxHashMap<Value, Value>,
}

impl<'a> Induction<'a> {
    pub fn new(graph: &Graph, nest: &'a Nest, natural: &'a Loop) -> Self {
        let initial = graph.edge(natural.entries[0]).args.iter().copied();
        let firsts = graph[natural.header].params.iter().copied().zip(initial).collect();
        Self { nest, natural, settled: Vec::new(), firsts }
    }

    /// What the back edge passes to `value`, if that is a parameter of the header.
    pub fn next(&self, graph: &Graph, value: Value) -> Option<Value> {
        let index = graph[self.natural.header].params.iter().position(|&param| param == value)?;
        Some(graph.edge(self.natural.back_edges[0]).args[index])
    }

    /// `Stride::ZERO` for any value that does not change.
    pub fn stride(&self, graph: &Graph, value: Value) -> Option<Stride> {
        self.stride_within(graph, value, MAX_DEPTH, &mut (8 * MAX_DEPTH))
    }

    pub fn is_fixed(&self, graph: &Graph, value: Value) -> bool {
        self.stride(graph, value) == Some(Stride::ZERO)
    }

    fn stride_within(&self, graph: &Graph, value: Value, depth: u32, fuel: &mut u32) -> Option<Stride> {
        if self.nest.is_invariant(self.natural, value) || self.settled.contains(&value) {
            return Some(Stride::ZERO);
        }
        let ValueData { op, ref args, .. } = graph[value];
        if op == Op::Param {
            return self.param_stride(graph, value);
        }
        if !op.is_pure() {
            return None;
        }
        *fuel = fuel.checked_sub(1)?;
        let depth = depth.checked_sub(1)?;
        let strides = args.iter().map(|&arg| self.stride_within(graph, arg, depth, fuel));
        let strides: smallvec::SmallVec<[Stride; 4]> = strides.collect::<Option<_>>()?;
        let scaled = |stride: Stride, by: Value| match graph.as_int(by) {
            Some(by) => Some(stride.times(by)),
            None => Some(Stride { constant: stride.as_constant()?, factor: Some(by) }),
        };
        match (op, &strides[..]) {
            _ if strides.iter().all(|&stride| stride == Stride::ZERO) => Some(Stride::ZERO),
            (Op::Unary(Unary::Neg | Unary::Not), [a]) => Some(a.times(-1)),
            (Op::Binary(Binary::Add | Binary::PtrAdd | Binary::Advance), [a, b]) => a.plus(*b),
            (Op::Binary(Binary::Sub), [a, b]) => a.plus(b.times(-1)),
            (Op::Binary(Binary::Shl), [a, _]) => Some(a.times(1 << (graph.as_int(args[1])? & 63))),
            (Op::Binary(Binary::Mul), [a, Stride::ZERO]) => scaled(*a, args[1]),
            (Op::Binary(Binary::Mul), [Stride::ZERO, b]) => scaled(*b, args[0]),
            _ => None,
        }
    }

    fn param_stride(&self, graph: &Graph, param: Value) -> Option<Stride> {
        let next = self.next(graph, param)?;
        let (a, b) = graph.as_binary(Binary::Add, next).or_else(|| graph.as_moved_pointer(next))?;
        let step = if a == param { b } else { Some(a).filter(|_| b == param)? };
        match graph.as_int(step) {
            Some(step) => Some(Stride::of(step)),
            None => self
                .nest
                .is_invariant(self.natural, step)
                .then_some(Stride { constant: 1, factor: Some(step) }),
        }
    }

    /// Computes, before the loop, what a value that has a stride is in the first iteration.
    pub fn first(&mut self, emit: &mut Emitter<'_>, value: Value) -> Value {
        if self.nest.is_invariant(self.natural, value) {
            return value;
        }
        if let Some(&first) = self.firsts.get(&value) {
            return first;
        }
        let mut data = emit.graph[value].clone();
        data.args.iter_mut().for_each(|arg| *arg = self.first(emit, *arg));
        let first = emit.graph.values.push(data);
        emit.keep(first);
        self.firsts.insert(value, first);
        first
    }

    pub fn counted(&self, graph: &Graph) -> Option<Counted> {
        self.counted_at(graph, self.natural.latch())
    }

    /// The test that ends a block, if it leaves the loop when a counter reaches a limit.
    pub fn counted_at(&self, graph: &Graph, block: Block) -> Option<Counted> {
        let end = &graph[block].end;
        if end.kind != Exit::Branch || !self.nest.exits(graph, self.natural, block) {
            return None;
        }
        let zero = graph.find_int(0);
        let (mut cond, mut a, mut b) =
            graph.as_compare(end.args[0]).or_else(|| Some((Cond::Ne, end.args[0], zero?)))?;
        if !self.nest.contains(self.natural, end.edges[0].target) {
            (cond, a, b) = cond.negate(a, b)?;
        }
        let steps = (self.stride(graph, a)?.as_constant()?, self.stride(graph, b)?.as_constant()?);
        let (counter, limit, step) = match (cond, steps) {
            (Cond::Ne, (step @ (1 | -1), 0)) => (a, b, step),
            (Cond::Ne, (0, step @ (1 | -1))) => (b, a, step),
            (Cond::Eq | Cond::Ne, _) => return None,
            (_, (step @ 1..=0xffff, 0)) => (a, b, step),
            (_, (0, step @ -0xffff..=-1)) => (b, a, step),
            _ => return None,
        };
        Some(Counted { counter, limit, step, cond })
    }

    /// Computes how often the back edge is taken, unless the loop is left early. `failed` is taken instead
    /// if the counter might wrap.
    pub fn back_edges(&mut self, emit: &mut Emitter<'_>, counted: Counted, failed: &Edge) -> Value {
        let Counted { counter, limit, step, cond } = counted;
        let (first, limit) = (self.first(emit, counter), self.first(emit, limit));
        let start = emit.binary_imm(Binary::Add, first, -step);
        let (low, high) = if step > 0 { (start, limit) } else { (limit, start) };
        let inclusive = matches!(cond, Cond::LeS | Cond::LeU);
        if cond != Cond::Ne {
            let ordered = emit.compare(cond, low, high);
            emit.guard(ordered, failed.clone());
            let signed = matches!(cond, Cond::LtS | Cond::LeS);
            let (least, greatest) = if signed { (i64::MIN, i64::MAX) } else { (0, -1) };
            let overshoot = step.abs() - i64::from(!inclusive);
            if overshoot > 0 {
                let room = emit.graph.int(if step > 0 { greatest - overshoot } else { least + overshoot });
                let (low, high) = if step > 0 { (limit, room) } else { (room, limit) };
                let fits = emit.compare(if signed { Cond::LeS } else { Cond::LeU }, low, high);
                emit.guard(fits, failed.clone());
            }
        }
        let distance = emit.binary(Binary::Sub, high, low);
        let distance = emit.binary_imm(Binary::Add, distance, -i64::from(!inclusive));
        emit.binary_imm(Binary::DivU, distance, step.abs())
    }

    /// How often the body runs, unless the loop is left early, if that is a constant of at most `most`.
    pub fn constant_trips(&self, graph: &Graph, counted: Counted, most: u32) -> Option<u32> {
        let (param, offset) =
            graph.as_binary_imm(Binary::Add, counted.counter).unwrap_or((counted.counter, 0));
        let mut counter = graph.as_int(*self.firsts.get(&param)?)?.wrapping_add(offset);
        let limit = graph.as_int(counted.limit)?;
        (1..=most).find(|_| {
            let (low, high) = if counted.step > 0 { (counter, limit) } else { (limit, counter) };
            counter = counter.wrapping_add(counted.step);
            !crate::arithmetic::compare(counted.cond, Type::I64, low as u64, high as u64)
        })
    }
}
