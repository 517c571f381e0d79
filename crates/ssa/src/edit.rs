//! Edits that several passes share: emitting code, and duplicating it.
//!
//! To duplicate blocks, a pass first [`isolate`]s them, so that their values leave only through variables.
//! It may then [`duplicate`] and rewire freely; [`crate::variables::resolve`] restores SSA.

use rustc_hash::FxHashMap;

use crate::analysis::cfg::Pred;
use crate::entity::Table;
use crate::ir::*;

/// Appends instructions to a block. Nothing is simplified: folding does that afterwards.
pub(crate) struct Emitter<'g> {
    pub graph: &'g mut Graph,
    pub block: Block,
    pub site: Site,
}

impl<'g> Emitter<'g> {
    pub fn new(graph: &'g mut Graph, block: Block) -> Self {
        Self { graph, block, site: Graph::START }
    }

    pub fn push(&mut self, op: Op, ty: Type, args: &[Value]) -> Value {
        self.graph.append(self.block, op, ty, args, self.site)
    }

    pub fn unary(&mut self, op: Unary, a: Value) -> Value {
        self.push(Op::Unary(op), self.graph[a].ty, &[a])
    }

    pub fn binary(&mut self, op: Binary, a: Value, b: Value) -> Value {
        self.push(Op::Binary(op), self.graph[a].ty, &[a, b])
    }

    pub fn binary_imm(&mut self, op: Binary, a: Value, b: i64) -> Value {
        let b = self.graph.int(b);
        self.binary(op, a, b)
    }

    pub fn compare(&mut self, cond: Cond, a: Value, b: Value) -> Value {
        self.push(Op::Compare(cond), Type::I64, &[a, b])
    }

    pub fn compare_imm(&mut self, cond: Cond, a: Value, b: i64) -> Value {
        let b = self.graph.int(b);
        self.compare(cond, a, b)
    }

    /// The bits of `a` as a scalar of any type.
    pub fn bitcast(&mut self, to: Type, a: Value) -> Value {
        match self.graph[a].ty {
            from if from == to => a,
            from if from.is_float() && to.is_float() => {
                let bits = self.bitcast(Type::I64, a);
                self.bitcast(to, bits)
            }
            _ => self.push(Op::Unary(Unary::Bitcast), to, &[a]),
        }
    }

    /// What a load of `width` yields from memory that holds the low bits of `value`.
    pub fn as_loaded(&mut self, width: Width, value: Value) -> Value {
        let value = self.bitcast(width.ty(), value);
        width.extension().map_or(value, |extension| self.unary(extension, value))
    }

    pub fn get(&mut self, var: Var) -> Value {
        self.push(Op::Get(var), self.graph.vars[var], &[])
    }

    pub fn set(&mut self, var: Var, value: Value) {
        let value = self.bitcast(self.graph.vars[var], value);
        self.push(Op::Set(var), Type::Void, &[value]);
    }

    pub fn keep(&mut self, inst: Value) {
        self.graph[self.block].insts.push(inst);
    }

    /// Continues in a new block if `condition` holds, and otherwise takes `failed`.
    pub fn guard(&mut self, condition: Value, failed: Edge) {
        let next = self.graph.add_block();
        self.graph[self.block].end = Terminator::branch(condition, next.into(), failed);
        self.block = next;
    }

    pub fn jump(&mut self, edge: Edge) {
        self.graph[self.block].end = Terminator::jump(edge);
    }
}

impl Graph {
    /// Empties `block` and offers each instruction to `rewrite`, which keeps it or emits something else.
    pub(crate) fn rewrite(&mut self, block: Block, mut rewrite: impl FnMut(&mut Emitter<'_>, Value)) {
        let fresh = Vec::with_capacity(self[block].insts.len());
        for inst in std::mem::replace(&mut self[block].insts, fresh) {
            let site = self[inst].site;
            rewrite(&mut Emitter { graph: self, block, site }, inst);
        }
    }

    /// Moves the instructions from `index` on, and the terminator, to a new block.
    pub(crate) fn split(&mut self, block: Block, index: usize) -> Block {
        let insts = self[block].insts.split_off(index);
        let end = std::mem::take(&mut self[block].end);
        self.blocks.push(BlockData { insts, end, ..BlockData::default() })
    }

    /// Routes `edges`, which share a target, through one new block.
    pub(crate) fn funnel(&mut self, edges: &[Pred]) -> Block {
        let (funnel, target) = (self.add_block(), self.edge(edges[0]).target);
        let args: Values = if let [only] = *edges {
            std::mem::take(&mut self.edge_mut(only).args)
        } else {
            self[target].params.clone().iter().map(|&param| self.add_param(funnel, self[param].ty)).collect()
        };
        self[funnel].end = Terminator::jump(Edge::new(target, &args));
        edges.iter().for_each(|&edge| self.edge_mut(edge).target = funnel);
        funnel
    }

    /// Makes the block's branch or switch always take edge `index`.
    pub(crate) fn decide(&mut self, block: Block, index: usize) {
        let edge = self[block].end.edges.swap_remove(index);
        self[block].end = Terminator::jump(Edge { cold: false, share: None, ..edge });
    }

    /// The operands of `value`, if it is the operation `op`.
    #[inline]
    pub(crate) fn as_binary(&self, op: Binary, value: Value) -> Option<(Value, Value)> {
        let data = &self[value];
        matches!(data.op, Op::Binary(found) if found == op).then(|| (data.args[0], data.args[1]))
    }

    /// The pointer and the offset of a `PtrAdd` or an `Advance`.
    #[inline]
    pub(crate) fn as_moved_pointer(&self, value: Value) -> Option<(Value, Value)> {
        self.as_binary(Binary::PtrAdd, value).or_else(|| self.as_binary(Binary::Advance, value))
    }

    /// As [`Self::as_binary`], if the second operand is a constant.
    #[inline]
    pub(crate) fn as_binary_imm(&self, op: Binary, value: Value) -> Option<(Value, i64)> {
        let (a, b) = self.as_binary(op, value)?;
        Some((a, self.as_int(b)?))
    }

    #[inline]
    pub(crate) fn as_unary(&self, op: Unary, value: Value) -> Option<Value> {
        matches!(self[value].op, Op::Unary(found) if found == op).then(|| self[value].args[0])
    }

    #[inline]
    pub(crate) fn as_compare(&self, value: Value) -> Option<(Cond, Value, Value)> {
        let data = &self[value];
        if let Op::Compare(cond) = data.op { Some((cond, data.args[0], data.args[1])) } else { None }
    }

    /// Whether it is an integer constant or a symbol.
    #[inline]
    pub(crate) fn is_known(&self, value: Value) -> bool {
        self.as_int(value).is_some() || self.as_symbol(value).is_some()
    }

    /// The outcome of comparing a symbol with a symbol or with nil. Symbols have no order.
    pub(crate) fn compare_symbols(&self, cond: Cond, a: Value, b: Value) -> Option<bool> {
        let are_equal = match (self[a].op, self[b].op) {
            (Op::Symbol(x), Op::Symbol(y)) => x == y,
            (Op::Symbol(_), Op::Const(0)) | (Op::Const(0), Op::Symbol(_)) => false,
            _ => return None,
        };
        matches!(cond, Cond::Eq | Cond::Ne).then_some(are_equal == (cond == Cond::Eq))
    }

    /// The rotation, operand and count if `a` and `b` are `x << n` and `x >> (width - n)`, in either order. A
    /// `Rotl32` is one only if `x` fits 32 bits.
    pub(crate) fn as_rotation(&self, a: Value, b: Value) -> Option<(Binary, Value, Value)> {
        [(a, b), (b, a)].into_iter().find_map(|(high, low)| {
            let narrowed = self.as_unary(Unary::Zext32, high);
            let (x, left) = self.as_binary(Binary::Shl, narrowed.unwrap_or(high))?;
            let (_, right) = self
                .as_binary_imm(Binary::ShrU, low)
                .filter(|&(y, right)| y == x && (1..64).contains(&right))?;
            let (op, width) = if narrowed.is_some() { (Binary::Rotl32, 32) } else { (Binary::Rotl, 64) };
            (right < width && self.as_int(left) == Some(width - right)).then_some((op, x, left))
        })
    }

    /// Every use in `block`: operands, then the terminator's.
    pub(crate) fn uses_in(&self, block: Block) -> impl Iterator<Item = Value> {
        let data = &self[block];
        data.insts.iter().flat_map(|&inst| self[inst].args.iter().copied()).chain(data.end.uses())
    }

    pub(crate) fn insts_in(&self, blocks: &[Block]) -> impl Iterator<Item = Value> {
        blocks.iter().flat_map(|&block| self[block].insts.iter().copied())
    }

    pub(crate) fn use_counts(&self, blocks: &[Block]) -> Table<Value, u32> {
        let mut counts = self.value_table(0);
        blocks.iter().flat_map(|&block| self.uses_in(block)).for_each(|value| counts[value] += 1);
        counts
    }

    /// Whether it loads or stores the [meter](Self::meter).
    pub(crate) fn touches_meter(&self, inst: Value) -> bool {
        matches!((self[inst].op, self.meter), (Op::Load(access) | Op::Store(access), Some(meter))
            if (access.offset, access.class) == (meter.offset, meter.class))
    }

    /// Roughly how many machine instructions the blocks need. Fuel is left out, so that it does not change what is
    /// done to them.
    pub(crate) fn cost(&self, blocks: &[Block]) -> usize {
        let is_charge = |value: Value| self.meter.is_some() && self[value].op == Op::Binary(Binary::Charge);
        let weight = |inst: Value| match self[inst].op {
            Op::Compare(_) | Op::Result(_) | Op::Fence | Op::Binary(Binary::PtrAdd | Binary::Advance) => 0,
            _ if is_charge(inst) || self.touches_meter(inst) => 0,
            Op::Call(..) => 2 + self[inst].args.len(),
            Op::Alloc { .. } => 5,
            Op::Check(..) | Op::Checked(..) => 2,
            _ => 1,
        };
        let of_block = |&block: &Block| {
            let BlockData { insts, end, .. } = &self[block];
            let tests_charge = end
                .args
                .first()
                .and_then(|&test| self.as_compare(test))
                .is_some_and(|test| is_charge(test.1));
            let runs_out =
                end.kind == Exit::Unreachable && insts.first().is_some_and(|&inst| self.touches_meter(inst));
            if runs_out {
                0
            } else {
                usize::from(!tests_charge) + insts.iter().copied().map(weight).sum::<usize>()
            }
        };
        blocks.iter().map(of_block).sum()
    }
}

/// Passes every value that is used outside its region through a variable. The regions are disjoint.
pub(crate) fn isolate<'a>(graph: &mut Graph, regions: impl IntoIterator<Item = &'a [Block]>) {
    let mut region_of = graph.block_table(None);
    let mut homes = graph.value_table(None);
    for (region, blocks) in regions.into_iter().enumerate() {
        for &block in blocks {
            region_of[block] = Some(region);
            graph[block].definitions().for_each(|value| homes[value] = Some(block));
        }
    }
    let order = graph.order();
    let is_foreign = |homes: &Table<Value, Option<Block>>, value: Value, block: Block| {
        homes[value].is_some_and(|home| region_of[home] != region_of[block])
    };
    // No variable can hold a tuple, so its members move to it.
    for &block in &order {
        graph.rewrite(block, |emit, inst| match emit.graph[inst] {
            ValueData { op: Op::Result(_), ref args, .. } if is_foreign(&homes, args[0], block) => {
                homes[inst] = homes[args[0]];
                emit.graph[homes[inst].expect("a foreign value has a home")].insts.push(inst);
            }
            _ => emit.keep(inst),
        });
    }
    let mut vars = graph.value_table(None);
    let mut import = |emit: &mut Emitter<'_>, value: Value| {
        let Some(home) = homes[value].filter(|_| is_foreign(&homes, value, emit.block)) else { return value };
        let var = *vars[value].get_or_insert_with(|| {
            let var = emit.graph.vars.push(emit.graph[value].ty);
            Emitter::new(emit.graph, home).set(var, value);
            var
        });
        emit.get(var)
    };
    for &block in &order {
        graph.rewrite(block, |emit, inst| {
            for index in 0..emit.graph[inst].args.len() {
                emit.graph[inst].args[index] = import(emit, emit.graph[inst].args[index]);
            }
            emit.keep(inst);
        });
        let mut end = std::mem::take(&mut graph[block].end);
        end.uses_mut().for_each(|value| *value = import(&mut Emitter::new(graph, block), *value));
        graph[block].end = end;
    }
}

/// Copies an isolated region, given in reverse postorder, and maps each block to its copy. Edges within the
/// region lead to the copies. The copies are not marked as source loops.
pub(crate) fn duplicate(graph: &mut Graph, blocks: &[Block]) -> FxHashMap<Block, Block> {
    let copies: FxHashMap<_, _> = blocks.iter().map(|&block| (block, graph.add_block())).collect();
    let mut values = FxHashMap::default();
    for &block in blocks {
        let mut data = BlockData { loop_site: None, ..graph[block].clone() };
        for value in data.params.iter_mut().chain(&mut data.insts) {
            let mut copy = graph[*value].clone();
            copy.args.iter_mut().for_each(|arg| *arg = *values.get(arg).unwrap_or(arg));
            let copy = graph.values.push(copy);
            values.insert(std::mem::replace(value, copy), copy);
        }
        data.end.uses_mut().for_each(|value| *value = *values.get(value).unwrap_or(value));
        for edge in &mut data.end.edges {
            edge.target = *copies.get(&edge.target).unwrap_or(&edge.target);
        }
        graph[copies[&block]] = data;
    }
    copies
}
