//! Puts the guards and the vector loops together, in blocks that nothing leads to yet.
//!
//! A small body gets a loop that does several groups a trip, and then one that does what is left a group at a time.

use super::body::{Body, Carried};
use super::lanes::Widener;
use super::nodes::{Expr, Nodes};
use super::reductions::{Reduction, Tally, identity};
use super::{Planned, refuse};
use crate::analysis::alias::Aliases;
use crate::analysis::induction::Induction;
use crate::analysis::interval::Interval;
use crate::edit::Emitter;
use crate::ir::Binary::*;
use crate::ir::*;
use crate::passes::version;

/// Longer loops stay scalar, so that no count of steps overflows.
const MAX_TRIPS: i64 = 1 << 40;
/// Groups are repeated in a trip until it costs about this much.
const TRIP_COST: u32 = 64;
const MAX_GROUPS: u32 = 4;
/// The instructions that a machine could have run while one float waits for the one before.
const FLOAT_LATENCY: u32 = 10;

/// Returns the block to go to in place of the original loop.
pub(super) fn draft(
    graph: &mut Graph,
    induction: &mut Induction<'_>,
    aliases: &Aliases,
    body: &Body,
) -> Planned<Block> {
    let suspects = body.memory.suspects(graph, aliases, body.lanes().into())?;
    let has_extreme = body.reductions().any(|(_, reduction)| matches!(reduction, Reduction::Extreme { .. }));
    if has_extreme && !body.outputs.is_empty() {
        return refuse("it stores, and also looks for the least or greatest float");
    }
    let original = graph.edge(induction.natural.entries[0]).clone();
    let [entry, skip, scalars, vectors, trial] = [(); 5].map(|()| graph.add_block());
    graph[skip].end = Terminator::jump(original.clone());
    let (skip, scalar_cost) = (Edge::from(skip), scalar_cost(graph, induction));
    let mut emit = Emitter::new(graph, entry);
    let count = guards(&mut emit, induction, body, &suspects, &skip);
    emit.jump(scalars.into());
    emit.graph[scalars].end = Terminator::jump(vectors.into());

    let is_reversed =
        body.memory.streams.iter().find(|stream| stream.stride != 0).is_some_and(|stream| stream.stride < 0);
    let (made, splats, floors) = Default::default();
    let (before, state) = ([scalars, vectors], Values::new());
    let mut widener =
        Widener { emit, body, induction, before, state, done: 0, is_reversed, made, splats, floors };
    let mut state = widener.initial_state(&original.args);
    (widener.emit.block, widener.state) = (trial, state.clone());
    let finish = widener.block_for(&state);
    let last = widener.emit.graph.blocks.len() as u32;
    widener.trip(1, finish);
    let graph = &*widener.emit.graph;
    let blocks: Vec<_> = (last..graph.blocks.len() as u32).map(Block).chain([trial]).collect();
    let cost: u32 = graph.insts_in(&blocks).map(|inst| weight(graph, inst)).sum();
    let ordered = body.reductions().any(|(_, reduction)| matches!(reduction, Reduction::Ordered { .. }));
    let waiting = if ordered { FLOAT_LATENCY * body.lanes() } else { 0 };
    if 5 * cost.max(waiting) > 4 * scalar_cost * body.lanes() {
        return refuse("it would not pay");
    }

    widener.emit.block = vectors;
    let groups = if body.stops == Nodes::FALSE {
        1 << (TRIP_COST / cost.max(1)).clamp(1, MAX_GROUPS).ilog2()
    } else {
        1
    };
    if groups > 1 {
        state = widener.repeat(groups, &state, (count, &original.args), finish);
    }
    state = widener.repeat(1, &state, (count, &original.args), finish);
    widener.emit.jump(Edge::new(finish, &state));
    widener.emit.block = finish;
    let state = widener.results(&original.args, &skip);
    widener.emit.jump(Edge::new(original.target, &state));
    Ok(entry)
}

/// Roughly the instructions that an operation takes, or the time of that many.
fn weight(graph: &Graph, inst: Value) -> u32 {
    let ValueData { op, ty, ref args, .. } = graph[inst];
    match op {
        Op::Binary(FDiv) | Op::Unary(Unary::Sqrt) => 16,
        Op::Binary(Mul) if ty == Type::I64x2 => 7,
        Op::Binary(ShrS) if matches!(ty, Type::I8x16 | Type::I64x2) => 4,
        Op::Binary(Shl | ShrU) if ty == Type::I8x16 => 2,
        Op::Lanes(Lanes::Shuffle) if args[0] != args[1] => 2,
        Op::Mask(Cond::Ne | Cond::LeS | Cond::LtU | Cond::LeU) | Op::Lanes(Lanes::Blend) => 2,
        Op::Lanes(Lanes::Cast) | Op::Binary(PtrAdd | Advance) | Op::Poll => 0,
        Op::Binary(Shl) if graph.as_int(args[1]).is_some() && ty == Type::I64 => 0,
        _ => 1,
    }
}

/// Of one iteration. Code under a branch counts half, and each such branch for its chance of being mispredicted.
fn scalar_cost(graph: &Graph, induction: &Induction<'_>) -> u32 {
    let Induction { nest, natural, .. } = *induction;
    let doubled = natural.blocks.iter().map(|&block| {
        let own: u32 = graph[block].insts.iter().map(|&inst| weight(graph, inst)).sum();
        let forks = graph[block].end.edges.len() > 1 && !nest.exits(graph, natural, block);
        (own + 3 * u32::from(forks)) * if nest.is_on_spine(natural, block) { 2 } else { 1 }
    });
    doubled.sum::<u32>() / 2
}

/// Emits every test that the vector loop depends on. Returns the number of iterations after the first.
fn guards(
    emit: &mut Emitter<'_>,
    induction: &mut Induction<'_>,
    body: &Body,
    suspects: &[(usize, usize)],
    skip: &Edge,
) -> Value {
    let Induction { nest, natural, .. } = *induction;
    // The count may need a load, which needs the checks before it to have passed once.
    let loads_end =
        body.early.iter().rposition(|&inst| !emit.graph[inst].op.is_check()).map_or(0, |last| last + 1);
    for &inst in &body.early[..loads_end] {
        if !emit.graph[inst].op.is_check() {
            induction.first(emit, inst);
        } else if nest.is_on_spine(natural, nest.homes[inst]) {
            let holds = induction.first(emit, emit.graph[inst].args[0]);
            emit.guard(holds, skip.clone());
        }
    }
    let mut least = None;
    for &(block, counted) in &body.counted {
        // An iteration that leaves before its end is not to be counted on to reach its elements.
        let passes = induction.back_edges(emit, counted, skip);
        let count = emit.binary_imm(Sub, passes, i64::from(block != natural.latch()));
        require(emit, count, Interval::new(body.lanes().into(), MAX_TRIPS), skip);
        least = Some(least.map_or(count, |other| emit.binary(MinU, other, count)));
    }
    let count = least.expect("the loop is counted");
    version::guard(emit, skip, induction, |_, _| count, &body.early);
    for &pair in suspects {
        let apart = body.memory.are_apart(emit, induction, pair, (body.lanes().into(), count));
        emit.guard(apart, skip.clone());
    }
    for &node in &body.nodes.assumed {
        let (value, step) = match body.nodes[node].expr {
            Expr::Counter(value, step) => (value, step),
            Expr::Fixed(value) => (value, 0),
            _ => unreachable!("nothing else is assumed"),
        };
        let (first, travel) = (induction.first(emit, value), emit.binary_imm(Mul, count, step));
        let last = emit.binary(Add, first, travel);
        [first, last].into_iter().for_each(|end| require(emit, end, body.nodes[node].range, skip));
    }
    for (index, reduction) in body.reductions() {
        let initial = induction.first(emit, emit.graph[natural.header].params[index]);
        if let Reduction::Integer { latest: Some(counter), op, .. } = *reduction {
            let first = induction.first(emit, counter);
            let (low, high) = if op == MaxS { (initial, first) } else { (first, initial) };
            let is_behind = emit.compare(Cond::LeS, low, high);
            emit.guard(is_behind, skip.clone());
        }
        // If nothing may ever be added, the result must be the initial value as it stands.
        match *reduction {
            Reduction::Integer { may_idle, .. } if !may_idle && body.stops == Nodes::FALSE => {}
            Reduction::Integer { extension: Some(extension), .. } => {
                require(emit, initial, Interval::unary(extension, Interval::FULL), skip);
            }
            Reduction::Integer { op: MinS | MaxS | MinU | MaxU, lanes, .. } if lanes.bits < 64 => {
                require(emit, initial, lanes.range(), skip);
            }
            _ => {}
        }
    }
    count
}

fn require(emit: &mut Emitter<'_>, value: Value, range: Interval, skip: &Edge) {
    let above = emit.binary_imm(Sub, value, range.lo);
    let within = emit.compare_imm(Cond::LeU, above, range.hi.wrapping_sub(range.lo));
    emit.guard(within, skip.clone());
}

impl Widener<'_, '_> {
    /// What the vector loop carries, given what the original does.
    fn initial_state(&mut self, initial: &[Value]) -> Values {
        let mut state = Values::from_slice(initial);
        for (index, reduction) in self.body.reductions() {
            state[index] = match *reduction {
                Reduction::Integer { op, lanes, .. } => self.splat_int(identity(op, lanes), lanes.bits),
                Reduction::Extreme { .. } => self.splat(initial[index], 0),
                Reduction::Ordered { .. } => initial[index],
            };
        }
        state
    }

    /// The inverse of that.
    fn results(&mut self, initial: &[Value], skip: &Edge) -> Values {
        let mut state = Values::from_slice(&self.emit.graph[self.emit.block].params);
        for (index, reduction) in self.body.reductions() {
            state[index] = match *reduction {
                Reduction::Integer { op, lanes, extension, .. } => {
                    let mut total = self.fold_lanes(state[index], |this, a, b| this.combine(op, lanes, a, b));
                    if lanes.signed {
                        let raised = self.emit.binary_imm(Shl, total, (64 - lanes.bits).into());
                        total = self.emit.binary_imm(ShrS, raised, (64 - lanes.bits).into());
                    }
                    let total = self.binary(op, initial[index], total);
                    extension.map_or(total, |extension| self.emit.unary(extension, total))
                }
                Reduction::Extreme { is_least, .. } => {
                    let best = self.fold_lanes(state[index], |this, a, b| this.choose_float(is_least, a, b));
                    // Which of the two zeroes came first is lost, unless it is the initial value.
                    let zero = self.emit.graph.constant(self.type_of(best), 0);
                    let is_plain = self.emit.compare(Cond::FNe, best, zero);
                    let is_initial = self.emit.compare(Cond::FEq, initial[index], zero);
                    let is_sure = self.binary(Or, is_plain, is_initial);
                    self.emit.guard(is_sure, skip.clone());
                    best
                }
                Reduction::Ordered { .. } => state[index],
            };
        }
        state
    }

    fn block_for(&mut self, state: &[Value]) -> Block {
        let block = self.emit.graph.add_block();
        state.iter().for_each(|&value| _ = self.emit.graph.add_param(block, self.type_of(value)));
        block
    }

    /// Emits a loop for as many whole trips as are left, and returns the state after it.
    fn repeat(
        &mut self,
        groups: u32,
        state: &[Value],
        (count, initial): (Value, &[Value]),
        finish: Block,
    ) -> Values {
        let steps = self.body.carried.iter().enumerate().filter_map(|(index, carried)| match *carried {
            Carried::Stepped(step) if step != 0 => Some((index, step)),
            _ => None,
        });
        let (counter, step) = steps.min_by_key(|(_, step)| step.abs()).expect("a counted loop has a counter");
        let whole = self.emit.binary_imm(And, count, -i64::from(groups * self.body.lanes()));
        let travel = self.emit.binary_imm(Mul, whole, step);
        let stop = self.binary(Add, initial[counter], travel);
        let [header, after] = [(); 2].map(|()| self.block_for(state));
        self.emit.graph[header].widened = true;
        let go_on = |this: &mut Self, state: &[Value]| {
            let more = this.emit.compare(Cond::Ne, state[counter], stop);
            this.emit.graph[this.emit.block].end =
                Terminator::branch(more, Edge::new(header, state), Edge::new(after, state));
        };
        go_on(self, state);
        (self.emit.block, self.state) = (header, Values::from_slice(&self.emit.graph[header].params));
        let next = self.trip(groups, finish);
        go_on(self, &next);
        self.emit.block = after;
        Values::from_slice(&self.emit.graph[after].params)
    }

    /// Emits the body of a loop, and returns its next state.
    fn trip(&mut self, groups: u32, finish: Block) -> Values {
        let (body, mut next) = (self.body, self.state.clone());
        let terms = |reduction: &Reduction| {
            if let Reduction::Integer { terms, .. } = reduction { terms.len() } else { 0 }
        };
        let mut tallies: Vec<Vec<Tally>> = body
            .reductions()
            .map(|(_, reduction)| (0..terms(reduction)).map(|_| Tally::default()).collect())
            .collect();
        for group in 0..groups {
            self.done = group * body.lanes();
            self.made.clear();
            if body.stops != Nodes::FALSE {
                self.stop_early(finish);
            }
            for ((index, reduction), tallies) in body.reductions().zip(&mut tallies) {
                next[index] = self.reduce(reduction, next[index], tallies);
            }
            let stores: Vec<_> = body.outputs.iter().flat_map(|output| self.stores(output)).collect();
            stores.into_iter().for_each(|(store, operands)| _ = self.emit.push(store, Type::Void, &operands));
        }
        for ((index, reduction), tallies) in body.reductions().zip(tallies) {
            if let &Reduction::Integer { op, ref terms, lanes, .. } = reduction {
                for (tally, &term) in tallies.into_iter().zip(terms) {
                    next[index] = self.settle(tally, (op, lanes, term), next[index]);
                }
            }
        }
        let iterations = self.emit.graph.int((groups * body.lanes()).into());
        self.advance(&mut next, iterations);
        next
    }

    fn advance(&mut self, state: &mut [Value], iterations: Value) {
        for (value, carried) in state.iter_mut().zip(&self.body.carried) {
            if let Carried::Stepped(step) = *carried {
                let travel = self.emit.binary_imm(Mul, iterations, step);
                *value = self.binary(Add, *value, travel);
            }
        }
    }

    /// Leaves for the original loop if this group must. A mere search goes straight to the iteration that is the cause.
    fn stop_early(&mut self, finish: Block) {
        let stopping = self.any(self.body.stops);
        let (mut state, [leaving, staying]) =
            (self.state.clone(), [(); 2].map(|()| self.emit.graph.add_block()));
        self.emit.graph[self.emit.block].end = Terminator::branch(stopping, leaving.into(), staying.into());
        self.emit.block = leaving;
        if self.body.outputs.is_empty() && self.body.reductions().next().is_none() {
            let zeroes = self.emit.unary(if self.is_reversed { Unary::Clz } else { Unary::Ctz }, stopping);
            let passed = self.emit.binary_imm(
                Sub,
                zeroes,
                if self.is_reversed { 64 - i64::from(self.body.lanes()) } else { 0 },
            );
            self.advance(&mut state, passed);
        }
        self.emit.jump(Edge::new(finish, &state));
        self.emit.block = staying;
    }

    fn reduce(&mut self, reduction: &Reduction, mut total: Value, tallies: &mut [Tally]) -> Value {
        match *reduction {
            Reduction::Integer { op, ref terms, lanes, .. } => {
                terms.iter().zip(tallies).for_each(|(&term, tally)| self.gather(tally, op, lanes, term));
            }
            Reduction::Extreme { is_least, term } => {
                let bits = self.exact_bits(term);
                for index in 0..self.parts(bits) {
                    let part = self.part(term, bits, index);
                    total = self.choose_float(is_least, total, part);
                }
            }
            Reduction::Ordered { op, term } => {
                let bits = self.exact_bits(term);
                for iteration in 0..self.body.lanes() {
                    let (lane, each) = (self.iteration(iteration), 128 / bits);
                    let part = self.part(term, bits, lane / each);
                    let value = self.emit.push(Op::Lane((lane % each) as u8), self.type_of(total), &[part]);
                    total = self.binary(op, total, value);
                }
            }
        }
        total
    }
}
