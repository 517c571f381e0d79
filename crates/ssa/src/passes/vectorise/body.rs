//! Reads a loop: what it loads, stores and carries round, with its branches turned into choices.

use rustc_hash::FxHashMap;

use super::nodes::{Container, Expr, Node, Nodes};
use super::reductions::{self, Reduction};
use super::streams::{Memory, Output};
use super::{Planned, refuse, refuse_at};
use crate::analysis::induction::{Counted, Induction};
use crate::analysis::interval::Interval;
use crate::ir::*;
use crate::passes::version::moving_index;

const MAX_COST: usize = 150;
/// Each has a bit in a word.
const MAX_FIELDS: usize = 32;
/// No number of iterations that the vector loop takes can make this overflow.
const MAX_STEP: u64 = 1 << 16;
const NO_VECTOR_FORM: &str = "an operation has no vector form";
pub(super) const DEPENDS: &str = "an iteration depends on the one before";

/// How a parameter of the header changes.
pub(super) enum Carried {
    Stepped(i64),
    Reduced(Reduction),
}

pub(super) struct Body {
    /// The tests of counters that every iteration makes, each with its block.
    pub counted: Vec<(Block, Counted)>,
    pub nodes: Nodes,
    pub memory: Memory,
    pub outputs: Vec<Output>,
    pub carried: Vec<Carried>,
    /// The checks, and the loads that never change, in order.
    pub early: Vec<Value>,
    /// The iterations that are left to the original loop, with all that follow them.
    pub stops: Node,
    pub leaves_early: bool,
}

impl Body {
    /// The iterations in a group.
    pub fn lanes(&self) -> u32 {
        128 / self.nodes.least_bits
    }

    pub fn reductions(&self) -> impl Iterator<Item = (usize, &Reduction)> {
        self.carried.iter().enumerate().filter_map(|(index, carried)| match carried {
            Carried::Reduced(reduction) => Some((index, reduction)),
            Carried::Stepped(_) => None,
        })
    }
}

pub(super) fn read(graph: &Graph, induction: &mut Induction<'_>) -> Planned<Body> {
    let Induction { nest, natural, .. } = *induction;
    let (mut memory, mut early, mut fields) = (Memory::default(), Vec::new(), FxHashMap::default());
    if let Some(call) = graph.insts_in(&natural.blocks).find(|&inst| matches!(graph[inst].op, Op::Call(..))) {
        return refuse_at("it makes a call", graph[call].site);
    }
    if graph.cost(&natural.blocks) > MAX_COST || natural.blocks[1..].iter().any(|&b| nest.cfg.closes_cycle(b))
    {
        return refuse("its body is too large");
    }
    let mut is_reached = true;
    for &block in &natural.blocks {
        for &inst in &graph[block].insts {
            let ValueData { op, ref args, site, .. } = graph[inst];
            match op {
                Op::Check(..) if induction.is_fixed(graph, args[0]) => early.push(inst),
                Op::Check(CheckKind::Bounds, _) if moving_index(graph, induction, inst).is_some() => {
                    early.push(inst)
                }
                _ if op.is_check() => return refuse_at("a check depends on its data", site),
                Op::Load(access) | Op::Store(access) => {
                    let field = memory.enter(graph, induction, inst, access)?;
                    if memory.stride(field) != 0 {
                        fields.insert(inst, field);
                    } else if op == Op::Load(access) && is_reached && nest.is_on_spine(natural, block) {
                        induction.settled.push(inst);
                        early.push(inst);
                    } else {
                        return refuse_at("it uses a variable that is in memory", site);
                    }
                }
                Op::Poll if args.is_empty() => {}
                _ if !op.is_pure() => return refuse_at(NO_VECTOR_FORM, site),
                _ => {}
            }
        }
        is_reached &= !nest.exits(graph, natural, block);
    }
    let spine = natural.blocks.iter().filter(|&&block| nest.is_on_spine(natural, block));
    let counted: Vec<_> =
        spine.filter_map(|&block| Some((block, induction.counted_at(graph, block)?))).collect();
    if counted.is_empty() {
        return refuse("its trip count is not known on entry");
    }
    let least_bytes = fields.values().map(|&field| memory.fields[field].bytes).min();
    let Some(least_bytes) = least_bytes else { return refuse("it walks no array") };
    if memory.fields.len() > MAX_FIELDS {
        return refuse("its body is too large");
    }
    let (known, reached) = Default::default();
    // Floats are converted through lanes of 32 bits.
    let converts = graph.insts_in(&natural.blocks).any(|inst| {
        let is_conversion =
            |op| matches!(op, Unary::SignedToFloat | Unary::UnsignedToFloat | Unary::FloatToSigned);
        matches!(graph[inst].op, Op::Unary(op) if is_conversion(op))
            || graph[inst].args.iter().any(|&arg| graph[arg].ty == Type::F32)
    });
    let nodes = Nodes::new((8 * least_bytes as u32).min(if converts { 32 } else { 64 }));
    Reader { graph, induction, memory, fields, nodes, known, reached, stops: Nodes::FALSE }
        .finish(counted, early)
}

struct Reader<'a> {
    graph: &'a Graph,
    induction: &'a Induction<'a>,
    memory: Memory,
    /// Of each load and store that moves.
    fields: FxHashMap<Value, usize>,
    nodes: Nodes,
    known: FxHashMap<Value, Node>,
    /// When each block runs, in an iteration that does not leave.
    reached: FxHashMap<Block, Node>,
    stops: Node,
}

impl Reader<'_> {
    fn finish(mut self, counted: Vec<(Block, Counted)>, early: Vec<Value>) -> Planned<Body> {
        let (graph, Induction { nest, natural, .. }) = (self.graph, self.induction);
        let always = self.on_every_path(|_| true);
        self.memory
            .fields
            .iter_mut()
            .enumerate()
            .for_each(|(at, field)| field.is_certain = always >> at & 1 == 1);
        if self.fields.values().all(|&field| always >> field & 1 == 0) {
            return refuse("not every iteration walks an array");
        }
        let is_uncounted =
            |&block: &Block| nest.exits(graph, natural, block) && counted.iter().all(|test| test.0 != block);
        let leaving: Vec<_> = natural.blocks.iter().copied().filter(is_uncounted).collect();
        let (exits, leaves_early) = (self.exits(&leaving)?, !leaving.is_empty());
        for (at, field) in
            self.memory.fields.iter().enumerate().filter(|&(at, _)| self.memory.stride(at) != 0)
        {
            let reads_ahead = leaves_early || !field.is_certain;
            if reads_ahead && (!self.memory.is_indexed(graph, at) || leaves_early && !field.is_certain) {
                return refuse_at("it would read elements that may not exist", field.site);
            }
        }
        let outputs = self.outputs()?;
        let mut carried = Vec::new();
        for (index, &param) in graph[natural.header].params.iter().enumerate() {
            carried.push(match self.step(param) {
                Some(step) => Carried::Stepped(step),
                None => {
                    let next = self.node(graph.edge(natural.back_edges[0]).args[index])?;
                    Carried::Reduced(reductions::recognise(&mut self.nodes, index, next)?)
                }
            });
        }
        let stops = self.nodes.or(exits, self.stops);
        let stored =
            outputs.iter().flat_map(|output| output.fields.iter().map(|field| field.1).chain([output.when]));
        if let Some(node) = stored.chain([stops]).find(|&node| self.nodes[node].has_carried) {
            return refuse_at(DEPENDS, self.nodes[node].site);
        }
        Ok(Body {
            counted,
            nodes: self.nodes,
            memory: self.memory,
            outputs,
            carried,
            early,
            stops,
            leaves_early,
        })
    }

    fn step(&self, value: Value) -> Option<i64> {
        self.induction.stride(self.graph, value)?.as_constant().filter(|step| step.unsigned_abs() <= MAX_STEP)
    }

    /// A bit for each field that every whole iteration makes one of some accesses to.
    fn on_every_path(&self, counts: impl Fn(Op) -> bool) -> u32 {
        let Induction { nest, natural, .. } = *self.induction;
        let mut after = FxHashMap::default();
        for &block in &natural.blocks {
            let earlier = nest.cfg.preds[block].iter().filter_map(|pred| after.get(&pred.block).copied());
            let mut seen: u32 = earlier.reduce(|a, b| a & b).unwrap_or(0);
            for inst in self.graph[block].insts.iter().filter(|&&inst| counts(self.graph[inst].op)) {
                seen |= self.fields.get(inst).map_or(0, |field| 1 << field);
            }
            after.insert(block, seen);
        }
        after[&natural.latch()]
    }

    /// The iterations that leave from one of these blocks.
    fn exits(&mut self, blocks: &[Block]) -> Planned<Node> {
        let Induction { nest, natural, .. } = *self.induction;
        let mut exits = Nodes::FALSE;
        for &block in blocks {
            for (index, edge) in self.graph[block].end.edges.iter().enumerate() {
                if !nest.contains(natural, edge.target) {
                    let (reached, taken) = (self.reached(block)?, self.taken(block, index)?);
                    let leaves = self.nodes.and(reached, taken);
                    if self.nodes[leaves].has_counter {
                        return refuse_at("it may leave by a test of its counter", self.nodes[taken].site);
                    }
                    exits = self.nodes.or(exits, leaves);
                }
            }
        }
        Ok(exits)
    }

    /// When a block that runs takes one of its edges.
    fn taken(&mut self, block: Block, index: usize) -> Planned<Node> {
        let end = &self.graph[block].end;
        let Some(&operand) = end.args.first() else { return Ok(Nodes::TRUE) };
        let (operand, number) = (self.node(operand)?, self.nodes.int(index as i64));
        Ok(match end.kind {
            Exit::Switch if index + 1 < end.edges.len() => self.nodes.compare(Cond::Eq, operand, number),
            Exit::Switch => self.nodes.compare(Cond::LeU, number, operand),
            _ => {
                let truth = self.nodes.truth(operand);
                if index == 0 { truth } else { self.nodes.not(truth) }
            }
        })
    }

    fn reached(&mut self, block: Block) -> Planned<Node> {
        let Induction { nest, natural, .. } = *self.induction;
        if let Some(&known) = self.reached.get(&block) {
            return Ok(known);
        }
        let mut reached = Nodes::TRUE;
        if !nest.is_on_spine(natural, block) {
            let above = nest.cfg.idom[block];
            let (outer, onward) =
                (self.reached(above)?, self.arriving(above, block, None, &mut FxHashMap::default())?);
            reached = self.nodes.and(outer, onward.unwrap_or(Nodes::FALSE));
        }
        self.reached.insert(block, reached);
        Ok(reached)
    }

    /// What control that is in `from` passes to a parameter of `to`, if it gets there. With no parameter, whether it does.
    fn arriving(
        &mut self,
        from: Block,
        to: Block,
        param: Option<usize>,
        memo: &mut FxHashMap<Block, Option<Node>>,
    ) -> Planned<Option<Node>> {
        let Induction { nest, natural, .. } = *self.induction;
        if let Some(&known) = memo.get(&from) {
            return Ok(known);
        }
        let mut chosen = None;
        for (index, edge) in self.graph[from].end.edges.iter().enumerate().rev() {
            let value = match param {
                Some(param) if edge.target == to => Some(self.node(edge.args[param])?),
                None if edge.target == to => Some(Nodes::TRUE),
                _ if !nest.contains(natural, edge.target) => None,
                _ if nest.cfg.rank[edge.target] > nest.cfg.rank[to] => {
                    param.is_none().then_some(Nodes::FALSE)
                }
                _ => self.arriving(edge.target, to, param, memo)?,
            };
            chosen = match (value, chosen) {
                (Some(then), Some(otherwise)) if then != otherwise => {
                    let taken = self.taken(from, index)?;
                    Some(self.nodes.select(taken, then, otherwise))
                }
                _ => value.or(chosen),
            };
        }
        memo.insert(from, chosen);
        Ok(chosen)
    }

    fn outputs(&mut self) -> Planned<Vec<Output>> {
        let always_stored = self.on_every_path(|op| matches!(op, Op::Store(_)));
        let always_loaded = self.on_every_path(|op| matches!(op, Op::Load(_)));
        let mut stored: Vec<_> = (0..self.memory.fields.len()).collect();
        stored.retain(|&at| !self.memory.fields[at].stores.is_empty());
        stored.sort_by_key(|&at| (self.memory.fields[at].stream, self.memory.fields[at].offset));
        let (mut outputs, mut rest) = (Vec::new(), &stored[..]);
        while let Some(&first) = rest.first() {
            let leader = &self.memory.fields[first];
            let (site, width) = (leader.site, (self.memory.stride(first).abs() / leader.bytes) as usize);
            let follows = |(&at, place): (&usize, i64)| {
                let field = &self.memory.fields[at];
                (field.stream, field.bytes, field.offset)
                    == (leader.stream, leader.bytes, leader.offset + place * leader.bytes)
                    && (always_stored >> at & 1 == 1 || width == 1 && always_loaded >> at & 1 == 1)
            };
            // To write what the program does not even read could undo another thread's store.
            let Some(members) = rest.get(..width).filter(|members| members.iter().zip(0..).all(follows))
            else {
                return refuse_at("it stores to only some of the elements that it passes", site);
            };
            let mut output = Output { fields: Vec::new(), when: Nodes::TRUE };
            for &at in members {
                let (value, when) = self.final_value(at, always_stored >> at & 1 == 1)?;
                output.fields.push((at, value));
                output.when = when;
            }
            outputs.push(output);
            rest = &rest[width..];
        }
        Ok(outputs)
    }

    /// What a field holds after an iteration, and whether that has stored to it.
    fn final_value(&mut self, field: usize, is_always_stored: bool) -> Planned<(Node, Node)> {
        let (loads, stores) =
            (self.memory.fields[field].loads.clone(), self.memory.fields[field].stores.clone());
        let mut value = if is_always_stored { None } else { Some(self.node(loads[0].1)?) };
        let mut when = Nodes::FALSE;
        for (_, store) in stores {
            let stored = self.node(self.graph[store].args[1])?;
            if value.is_some_and(|old| self.nodes[old].ty != self.nodes[stored].ty) {
                return refuse_at("it uses one element as two types", self.graph[store].site);
            }
            let reached = self.reached(self.induction.nest.homes[store])?;
            value = Some(value.map_or(stored, |old| self.nodes.select(reached, stored, old)));
            when = self.nodes.or(when, reached);
        }
        Ok((value.expect("the field has a store"), if is_always_stored { Nodes::TRUE } else { when }))
    }

    fn load(&mut self, inst: Value, access: Access) -> Planned<Node> {
        let Induction { nest, natural, .. } = *self.induction;
        let (index, home, site) = (self.fields[&inst], nest.homes[inst], self.graph[inst].site);
        let field = &self.memory.fields[index];
        let position = field.loads.iter().find(|load| load.1 == inst).map_or(0, |load| load.0);
        let mut earlier =
            field.stores.iter().filter(|store| store.0 < position).map(|store| nest.homes[store.1]);
        let leads_here = |start: Block| {
            let mut seen = vec![start];
            for &block in &natural.blocks[1..] {
                seen.extend(
                    nest.cfg.preds[block].iter().any(|pred| seen.contains(&pred.block)).then_some(block),
                );
            }
            seen.contains(&home)
        };
        if earlier.any(leads_here) {
            return refuse_at("it loads what it may just have stored", site);
        }
        let when = if field.is_certain { Nodes::TRUE } else { self.reached(home)? };
        if self.nodes[when].has_counter {
            return refuse_at("it would read elements that may not exist", site);
        }
        Ok(self.nodes.add(Expr::Load(index, access.width, when), self.graph[inst].ty))
    }

    fn node(&mut self, value: Value) -> Planned<Node> {
        if let Some(&known) = self.known.get(&value) {
            return Ok(known);
        }
        let outer = self.nodes.site;
        if self.graph[value].site != Graph::START {
            self.nodes.site = self.graph[value].site;
        }
        let node = self.translate(value)?;
        self.nodes.site = outer;
        self.known.insert(value, node);
        Ok(node)
    }

    fn translate(&mut self, value: Value) -> Planned<Node> {
        let (graph, Induction { nest, natural, .. }) = (self.graph, self.induction);
        let ValueData { op, ty, ref args, .. } = graph[value];
        match (self.step(value), op) {
            _ if let Some(constant) = graph.as_int(value) => Ok(self.nodes.int(constant)),
            (Some(0), _) => Ok(self.nodes.bounded(Expr::Fixed(value), ty, evident_range(graph, value, 3))),
            (Some(step), _) => Ok(self.nodes.add(Expr::Counter(value, step), ty)),
            (_, Op::Param) => {
                let home = nest.homes[value];
                let index =
                    graph[home].params.iter().position(|&param| param == value).expect("it is one of them");
                if home == natural.header {
                    return Ok(self.nodes.add(Expr::Carried(index), ty));
                }
                let merged =
                    self.arriving(nest.cfg.idom[home], home, Some(index), &mut FxHashMap::default())?;
                Ok(merged.expect("a block's dominator leads to it"))
            }
            (_, Op::Load(access)) => self.load(value, access),
            (_, Op::Unary(Unary::SignedToFloat | Unary::UnsignedToFloat))
                if ty == Type::F64 && self.step(args[0]).is_none() && self.is_of_counters(value, &mut 64) =>
            {
                Ok(self.nodes.add(Expr::PerLane(value), ty))
            }
            (_, Op::Unary(_) | Op::Binary(_) | Op::Compare(_) | Op::Select) => {
                let operands = args.iter().map(|&arg| self.node(arg)).collect::<Planned<Vec<_>>>()?;
                self.operation(op, ty, &operands).map_or(refuse_at(NO_VECTOR_FORM, self.nodes.site), Ok)
            }
            _ => refuse_at(NO_VECTOR_FORM, self.nodes.site),
        }
    }

    fn is_of_counters(&self, value: Value, fuel: &mut u32) -> bool {
        *fuel = fuel.saturating_sub(1);
        let ValueData { op, ref args, .. } = self.graph[value];
        self.step(value).is_some()
            || *fuel > 0 && op.is_pure() && args.iter().all(|&arg| self.is_of_counters(arg, fuel))
    }

    fn operation(&mut self, op: Op, ty: Type, operands: &[Node]) -> Option<Node> {
        use Binary::*;
        use Unary::*;
        let (nodes, words) = (&mut self.nodes, Container { bits: 32, signed: true }.range());
        Some(match (op, operands) {
            (Op::Select, &[condition, then, otherwise]) => {
                let truth = nodes.truth(condition);
                nodes.select(truth, then, otherwise)
            }
            (Op::Compare(cond), &[a, b]) => nodes.compare(cond, a, b),
            (Op::Unary(op @ (SignedToFloat | UnsignedToFloat)), &[a]) => {
                nodes.hope(a);
                let range = nodes[a].range;
                (range.within(words) && (op == SignedToFloat || range.lo >= 0))
                    .then(|| nodes.unary(SignedToFloat, ty, a))?
            }
            (Op::Unary(FloatToSigned), &[a]) => {
                // Lanes convert only what fits 32 bits, so the original loop takes over at anything else.
                let (magnitude, bound) = (nodes.unary(FAbs, nodes[a].ty, a), nodes.int(words.hi - 127));
                let bound = nodes.unary(SignedToFloat, nodes[a].ty, bound);
                let fits = nodes.compare(Cond::FLe, magnitude, bound);
                let too_large = nodes.not(fits);
                self.stops = nodes.or(self.stops, too_large);
                nodes.bounded(Expr::Unary(FloatToSigned, a), ty, words)
            }
            (Op::Unary(Bitcast), &[a]) if nodes[a].ty == Type::F32 => {
                nodes.bounded(Expr::Unary(Bitcast, a), ty, Interval::U32)
            }
            (Op::Unary(Popcount | Clz | Ctz | Bswap | FloatToUnsigned | Splat), _) => return None,
            (Op::Unary(op), &[a]) => nodes.unary(op, ty, a),
            (Op::Binary(op @ (Shl | ShrU | ShrS)), &[a, count]) => {
                nodes.is_fixed(count).then(|| nodes.binary(op, a, count))?
            }
            (Op::Binary(op @ (Rotl | Rotl32)), &[a, count]) => {
                let bits = if op == Rotl { 64 } else { 32 };
                let count = nodes.as_int(count).filter(|count| (1..bits).contains(count))?;
                let whole =
                    |nodes: &mut Nodes, node| if op == Rotl { node } else { nodes.unary(Zext32, ty, node) };
                let (a, left, right) = (whole(nodes, a), nodes.int(count), nodes.int(bits - count));
                let (high, low) = (nodes.binary(Shl, a, left), nodes.binary(ShrU, a, right));
                let both = nodes.binary(Or, high, low);
                whole(nodes, both)
            }
            (Op::Binary(op @ (Add | Sub | Mul | And | Or | Xor | MinS | MaxS | MinU | MaxU)), &[a, b])
            | (Op::Binary(op @ (FAdd | FSub | FMul | FDiv)), &[a, b]) => nodes.binary(op, a, b),
            _ => return None,
        })
    }
}

/// The range of a value from outside the loop, as far as its last few operations show it.
fn evident_range(graph: &Graph, value: Value, depth: u32) -> Interval {
    let ValueData { op, ty, ref args, .. } = graph[value];
    let of = |index: usize| evident_range(graph, args[index], depth - 1);
    match op {
        _ if let Some(constant) = graph.as_int(value) => Interval::exactly(constant),
        _ if depth == 0 || ty != Type::I64 => Interval::FULL,
        Op::Compare(_) => Interval::BOOL,
        Op::Load(access) => {
            access.width.extension().and_then(Interval::of_extension).unwrap_or(Interval::FULL)
        }
        Op::Unary(op) => Interval::unary(op, of(0)),
        Op::Binary(op) => Interval::binary(op, of(0), of(1)),
        _ => Interval::FULL,
    }
}
