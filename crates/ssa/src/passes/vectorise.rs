//! Runs several iterations of a one-block counted loop at once, in 128-bit vectors.
//!
//! All its loads and stores must walk forwards through elements of one size. Narrow integers are computed in
//! lanes of that size, which gives the right low bits. An integer reduction keeps a partial result in each
//! lane. Anything else that is carried round the loop, such as a floating-point sum, is never reassociated:
//! it takes the lanes one by one, in order. Whether the arrays overlap is tested before the loop.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Context;
use super::unroll::Prefix;
use crate::analysis::alias::{Aliases, Place};
use crate::analysis::induction::{Counted, Induction};
use crate::analysis::loops::Nest;
use crate::edit::Emitter;
use crate::ir::*;

const MAX_INSTS: usize = 60;
const MAX_OVERLAP_TESTS: usize = 6;
/// How many vectors each iteration of the new loop handles.
const GROUPS: u32 = 2;

type Declined = &'static str;

/// How a parameter of the header changes.
#[derive(Clone, Copy, PartialEq)]
enum Carried {
    /// By a constant step.
    Stepped(i64),
    /// By an associative integer operation with another value, perhaps then extended.
    Reduced(Binary, Value, Option<Unary>),
    /// By an operation with another value, in order.
    Ordered(Binary, Value),
}

struct Plan {
    counted: Counted,
    /// The size of an element.
    bytes: u32,
    carried: Vec<Carried>,
    /// The loads and stores, in order.
    accesses: Vec<Value>,
    /// The pairs of accesses that might overlap.
    suspects: Vec<(Value, Value)>,
    /// The values that are computed for each of two lanes, and then paired.
    paired: FxHashSet<Value>,
}

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    let nest = Nest::canonical(graph);
    let mut aliases = None;
    let mut changed = false;
    for natural in nest.kernels() {
        let mut induction = Induction::new(graph, &nest, natural);
        let aliases = aliases.get_or_insert_with(|| Aliases::new(graph, &nest.cfg.order));
        match plan(graph, &induction, aliases) {
            Ok(plan) => {
                graph.note_loop(natural, format!("vectorised, {} lanes", 16 / plan.bytes));
                widen(graph, &mut induction, &plan);
                changed = true;
            }
            Err(reason) => graph.note_loop(natural, format!("not vectorised: {reason}")),
        }
    }
    changed
}

fn access_of(graph: &Graph, inst: Value) -> Option<Access> {
    if let Op::Load(access) | Op::Store(access) = graph[inst].op { Some(access) } else { None }
}

fn plan(graph: &Graph, induction: &Induction<'_>, aliases: &Aliases) -> Result<Plan, Declined> {
    let counted = induction.counted(graph).ok_or("its trip count is not known on entry")?;
    let &[body] = &induction.natural.blocks[..] else { return Err("its body branches") };
    let insts = &graph[body].insts;
    let accesses: Vec<_> = insts.iter().copied().filter(|&inst| access_of(graph, inst).is_some()).collect();
    let bytes =
        accesses.first().and_then(|&inst| access_of(graph, inst)).ok_or("it walks no array")?.width.bytes();
    for &inst in insts {
        match graph[inst].op {
            _ if insts.len() > MAX_INSTS => return Err("its body is too large"),
            op if op.is_check() => return Err("a check remains"),
            Op::Load(access) | Op::Store(access) => {
                let stride =
                    induction.stride(graph, graph[inst].args[0]).and_then(|stride| stride.as_constant());
                if access.width.bytes() != bytes || stride != Some(bytes.into()) {
                    return Err("its accesses are not to consecutive elements of one size");
                }
            }
            op if !op.is_pure() => return Err("it has an operation with no vector form"),
            _ => {}
        }
    }
    let carried = graph[body].params.iter().map(|&param| classify(graph, induction, param, bytes));
    let carried: Vec<_> = carried.collect::<Option<_>>().ok_or("an iteration depends on the one before")?;
    let mut survey = Survey {
        graph,
        induction,
        bytes,
        seen: FxHashSet::default(),
        paired: FxHashSet::default(),
        saved: 0,
    };
    for &inst in accesses.iter().filter(|&&inst| graph[inst].ty == Type::Void) {
        survey.saved += 1;
        survey.visit(graph[inst].args[1])?;
    }
    for &carried in &carried {
        match carried {
            Carried::Stepped(_) => continue,
            Carried::Reduced(_, operand, _) => (survey.saved += 1, survey.visit(operand)?),
            Carried::Ordered(_, operand) => (survey.saved -= 3, survey.visit(operand)?),
        };
    }
    if survey.saved <= 0 {
        return Err("it would not pay");
    }
    let suspects = suspects(graph, aliases, &accesses);
    if suspects.len() > MAX_OVERLAP_TESTS {
        return Err("too many of its arrays might overlap");
    }
    Ok(Plan { counted, bytes, carried, accesses, suspects, paired: survey.paired })
}

fn classify(graph: &Graph, induction: &Induction<'_>, param: Value, bytes: u32) -> Option<Carried> {
    use Binary::*;
    if let Some(stride) = induction.stride(graph, param) {
        return stride.as_constant().map(Carried::Stepped);
    }
    let mut next = induction.next(graph, param)?;
    let mut extension = None;
    if let Op::Unary(op) = graph[next].op {
        op.extension().filter(|&(bits, _)| bits == 8 * bytes)?;
        (next, extension) = (graph[next].args[0], Some(op));
    }
    let (Op::Binary(op), &[a, b]) = (graph[next].op, &graph[next].args[..]) else { return None };
    let operand =
        if a == param { b } else { Some(a).filter(|_| b == param && (op.is_commutative() || op == FAdd))? };
    match op {
        Add | Or | Xor | And if bytes == 8 || extension.is_some() => {
            Some(Carried::Reduced(op, operand, extension))
        }
        FAdd | FSub | FMul => Some(Carried::Ordered(op, operand)),
        _ => None,
    }
}

fn suspects(graph: &Graph, aliases: &Aliases, accesses: &[Value]) -> Vec<(Value, Value)> {
    let place = |inst| Place::read_by(graph, inst).or_else(|| Place::written_by(graph, inst));
    let mut pairs = Vec::new();
    for (index, &early) in accesses.iter().enumerate() {
        for &late in accesses[index + 1..]
            .iter()
            .filter(|&&late| [early, late].iter().any(|&inst| graph[inst].ty == Type::Void))
        {
            let (Some(a), Some(b)) = (place(early), place(late)) else { continue };
            let whole = |place| Place { offset: 0, size: u32::MAX, ..place };
            let harmless = a.base == b.base && b.offset <= a.offset;
            if !harmless && aliases.may_overlap(graph, whole(a), whole(b)) {
                pairs.push((early, late));
            }
        }
    }
    pairs
}

/// Decides how to get each value that is needed as a vector, and adds up the operations saved.
struct Survey<'a> {
    graph: &'a Graph,
    induction: &'a Induction<'a>,
    bytes: u32,
    seen: FxHashSet<Value>,
    paired: FxHashSet<Value>,
    saved: i32,
}

impl Survey<'_> {
    fn visit(&mut self, value: Value) -> Result<(), Declined> {
        let ValueData { op, ty, ref args, .. } = self.graph[value];
        if ty.is_float() && self.bytes != if ty == Type::F32 { 4 } else { 8 } {
            return Err("it mixes sizes of element");
        }
        if self.is_invariant(value) || !self.seen.insert(value) {
            return Ok(());
        }
        if let Some(operands) = self.vector_operands(value) {
            self.saved += if matches!(op, Op::Binary(Binary::FDiv) | Op::Unary(Unary::Sqrt)) { 8 } else { 1 };
            return args[..operands].iter().try_for_each(|&arg| self.visit(arg));
        }
        if self.bytes != 8 || !self.depends_only_on_counters(value, &mut 64) {
            return Err("it has an operation with no vector form");
        }
        self.paired.insert(value);
        self.saved -= 2;
        Ok(())
    }

    fn is_invariant(&self, value: Value) -> bool {
        self.induction.nest.is_invariant(self.induction.natural, value)
    }

    /// How many leading operands become vectors, if the operation has a vector form.
    fn vector_operands(&self, value: Value) -> Option<usize> {
        use Binary::*;
        let (graph, bits) = (self.graph, 8 * self.bytes);
        let shifts_within_lane =
            || graph.as_int(graph[value].args[1]).is_some_and(|count| (0..bits.into()).contains(&count));
        // A right shift brings high bits down, so they must be those that the lane implies.
        let is_extended = |signed: bool| {
            let extension = match graph[graph[value].args[0]].op {
                Op::Load(access) => access.width.extension(),
                Op::Unary(op) => Some(op),
                _ => None,
            };
            bits == 64 || extension.and_then(Unary::extension) == Some((bits, signed))
        };
        match graph[value].op {
            Op::Load(_) => Some(0),
            Op::Unary(Unary::Neg | Unary::Not | Unary::FNeg | Unary::FAbs | Unary::Sqrt) => Some(1),
            Op::Unary(op) => op.extension().filter(|&(kept, _)| kept >= bits).map(|_| 1),
            Op::Binary(Add | Sub | And | Or | Xor | FAdd | FSub | FMul | FDiv) => Some(2),
            Op::Binary(Mul) if matches!(bits, 16 | 32) => Some(2),
            Op::Binary(Shl) if bits > 8 && shifts_within_lane() => Some(1),
            Op::Binary(ShrU) if bits > 8 && shifts_within_lane() && is_extended(false) => Some(1),
            Op::Binary(ShrS) if matches!(bits, 16 | 32) && shifts_within_lane() && is_extended(true) => {
                Some(1)
            }
            _ => None,
        }
    }

    fn depends_only_on_counters(&self, value: Value, fuel: &mut u32) -> bool {
        *fuel = fuel.saturating_sub(1);
        let ValueData { op, ref args, .. } = self.graph[value];
        match op {
            _ if self.is_invariant(value) => true,
            Op::Param => self.induction.stride(self.graph, value).is_some(),
            _ => {
                *fuel > 0 && op.is_pure() && args.iter().all(|&arg| self.depends_only_on_counters(arg, fuel))
            }
        }
    }
}

fn vector_type(scalar: Type, bytes: u32) -> Type {
    match (scalar, bytes) {
        (Type::F32, _) => Type::F32x4,
        (Type::F64, _) => Type::F64x2,
        (_, 1) => Type::I8x16,
        (_, 2) => Type::I16x8,
        (_, 4) => Type::I32x4,
        _ => Type::I64x2,
    }
}

fn widen(graph: &mut Graph, induction: &mut Induction<'_>, plan: &Plan) {
    let (natural, lanes) = (induction.natural, 16 / plan.bytes);
    let initial = graph.edge(natural.entries[0]).args.clone();
    let mut emit = Emitter::new(graph, natural.preheader());
    let prefix = Prefix::begin(&mut emit, induction, plan.counted, lanes * GROUPS);
    for &(early, late) in &plan.suspects {
        let [early, late] = [early, late].map(|inst| {
            let address = emit.graph[inst].args[0];
            let base = induction.first(&mut emit, address);
            let offset = access_of(emit.graph, inst).map_or(0, |access| access.offset);
            emit.binary_imm(Binary::Add, base, offset.into())
        });
        // The order changes only if the later access is ahead of the earlier by less than a vector.
        let lead = emit.binary(Binary::Sub, late, early);
        let (lead, near) = (emit.binary_imm(Binary::Sub, lead, 1), emit.graph.int(15));
        let apart = emit.compare(Cond::LeU, near, lead);
        emit.guard(apart, prefix.skip.clone());
    }
    let accumulator = vector_type(Type::I64, plan.bytes);
    let mut state = initial.clone();
    for (value, carried) in state.iter_mut().zip(&plan.carried) {
        if let Carried::Reduced(op, ..) = carried {
            let identity = emit.graph.int(if *op == Binary::And { -1 } else { 0 });
            *value = emit.push(Op::Unary(Unary::Splat), accumulator, &[identity]);
        }
    }
    emit.jump(Edge::new(prefix.header, &state));
    let preheader = std::mem::replace(&mut emit.block, prefix.header);
    state.iter_mut().for_each(|value| *value = emit.graph.add_param(prefix.header, emit.graph[*value].ty));
    let mut widener = Widener {
        emit,
        induction,
        plan,
        preheader,
        counters: state.clone(),
        scalars: FxHashMap::default(),
        vectors: FxHashMap::default(),
    };
    (0..GROUPS).for_each(|group| widener.group(group * lanes, &mut state));
    let counter = widener.scalar(plan.counted.counter, lanes * GROUPS - 1);
    let mut emit = widener.emit;
    prefix.repeat(&mut emit, counter, &state);
    for (index, carried) in plan.carried.iter().enumerate() {
        if let Carried::Reduced(op, _, extension) = *carried {
            let total = (0..lanes as u8).fold(initial[index], |total, lane| {
                let part = emit.push(Op::Lane(lane), Type::I64, &[state[index]]);
                emit.binary(op, total, part)
            });
            state[index] = extension.map_or(total, |extension| emit.unary(extension, total));
        }
    }
    emit.jump(Edge::new(natural.header, &state));
}

/// Emits the body of the vector loop. An *iteration* is one of the original's, counted from this trip's first.
struct Widener<'a, 'g> {
    emit: Emitter<'g>,
    induction: &'a Induction<'a>,
    plan: &'a Plan,
    preheader: Block,
    /// The new header's parameters.
    counters: Values,
    scalars: FxHashMap<(Value, u32), Value>,
    vectors: FxHashMap<(Value, u32), Value>,
}

impl Widener<'_, '_> {
    /// One vector's worth of iterations, which advance `state`.
    fn group(&mut self, iteration: u32, state: &mut [Value]) {
        let (plan, lanes) = (self.plan, 16 / self.plan.bytes);
        for &inst in &plan.accesses {
            let ValueData { op, ty, ref args, site, .. } = self.emit.graph[inst];
            let args = args.clone();
            let address = self.scalar(args[0], iteration);
            self.emit.site = site;
            match op {
                Op::Load(access) => {
                    let load = Op::Load(Access { width: Width::Vector, ..access });
                    let vector = self.emit.push(load, vector_type(ty, plan.bytes), &[address]);
                    self.vectors.insert((inst, iteration), vector);
                }
                Op::Store(access) => {
                    let vector = self.vector(args[1], iteration);
                    self.emit.push(
                        Op::Store(Access { width: Width::Vector, ..access }),
                        ty,
                        &[address, vector],
                    );
                }
                _ => {}
            }
        }
        for (value, &carried) in state.iter_mut().zip(&plan.carried) {
            *value = match carried {
                Carried::Stepped(step) => {
                    self.emit.binary_imm(Binary::Add, *value, step.wrapping_mul(lanes.into()))
                }
                Carried::Reduced(op, operand, _) => {
                    let vector = self.vector(operand, iteration);
                    self.emit.binary(op, *value, vector)
                }
                Carried::Ordered(op, operand) => {
                    let (vector, ty) = (self.vector(operand, iteration), self.emit.graph[*value].ty);
                    (0..lanes as u8).fold(*value, |total, lane| {
                        let part = self.emit.push(Op::Lane(lane), ty, &[vector]);
                        self.emit.binary(op, total, part)
                    })
                }
            };
        }
    }

    fn is_invariant(&self, value: Value) -> bool {
        self.induction.nest.is_invariant(self.induction.natural, value)
    }

    fn scalar(&mut self, value: Value, iteration: u32) -> Value {
        if self.is_invariant(value) {
            return value;
        }
        if let Some(&known) = self.scalars.get(&(value, iteration)) {
            return known;
        }
        let position =
            self.emit.graph[self.induction.natural.header].params.iter().position(|&param| param == value);
        let result = if let Some((index, Carried::Stepped(step))) =
            position.map(|index| (index, self.plan.carried[index]))
        {
            self.emit.binary_imm(Binary::Add, self.counters[index], step.wrapping_mul(iteration.into()))
        } else {
            let ValueData { op, ty, args, .. } = self.emit.graph[value].clone();
            let args: Values = args.iter().map(|&arg| self.scalar(arg, iteration)).collect();
            self.emit.push(op, ty, &args)
        };
        self.scalars.insert((value, iteration), result);
        result
    }

    fn vector(&mut self, value: Value, iteration: u32) -> Value {
        if let Some(&known) = self.vectors.get(&(value, iteration)) {
            return known;
        }
        let ValueData { op, ty, args, site, .. } = self.emit.graph[value].clone();
        let ty = vector_type(ty, self.plan.bytes);
        let result = match op {
            _ if self.is_invariant(value) => {
                self.emit.graph.append(self.preheader, Op::Unary(Unary::Splat), ty, &[value], site)
            }
            _ if self.plan.paired.contains(&value) => {
                let lanes = [0, 1].map(|lane| self.scalar(value, iteration + lane));
                self.emit.push(Op::Binary(Binary::Pair), ty, &lanes)
            }
            Op::Unary(op) if op.extension().is_some() => self.vector(args[0], iteration),
            Op::Binary(shift) if shift.is_shift() => {
                let shifted = self.vector(args[0], iteration);
                self.emit.binary(shift, shifted, args[1])
            }
            _ => {
                let args: Values = args.iter().map(|&arg| self.vector(arg, iteration)).collect();
                self.emit.push(op, ty, &args)
            }
        };
        self.vectors.insert((value, iteration), result);
        result
    }
}
