//! The graph of one function, and the primitive edits on it.
//!
//! There are no use lists. A pass marks values as replaced or removed, and [`Graph::sweep`] applies all the
//! marks in one walk.

use std::ops::{Index, IndexMut};

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{Access, Block, Op, Returns, Site, Slot, Symbol, Type, Value, Values, Var};
use crate::entity::{Id, Table};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fate {
    Live,
    Removed,
    Replaced(Value),
}

#[derive(Clone, Debug)]
pub struct ValueData {
    pub op: Op,
    pub ty: Type,
    pub args: Values,
    pub site: Site,
    fate: Fate,
}

/// A transfer of control, with the values for the target's parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    pub target: Block,
    pub args: Values,
    /// Rarely taken.
    pub cold: bool,
    /// Of a branch that has been watched, how many times in a hundred it went this way. Unlike `cold`, it promises
    /// nothing of the future, so it chooses only between forms of the same code.
    pub share: Option<u8>,
}

impl Edge {
    pub fn new(target: Block, args: &[Value]) -> Self {
        Self { target, args: args.into(), cold: false, share: None }
    }

    /// Whether they differ at most in their shares.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        (self.target, &self.args, self.cold) == (other.target, &other.args, other.cold)
    }

    /// Whether a processor will predict that it is not taken, and nearly always be right.
    pub fn is_seldom(&self) -> bool {
        self.share.is_some_and(|share| share < 2)
    }

    pub fn cold(self) -> Self {
        Self { cold: true, ..self }
    }
}

impl From<Block> for Edge {
    fn from(target: Block) -> Self {
        Self::new(target, &[])
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Exit {
    /// Takes the one edge.
    Jump,
    /// `(condition)`: takes the first edge if it is nonzero, else the second.
    Branch,
    /// `(index)`: takes that edge, or the last if there is no such edge (unsigned).
    Switch,
    /// `(results...)`
    Return,
    /// Follows a call that does not return.
    #[default]
    Unreachable,
}

#[derive(Clone, Debug, Default)]
pub struct Terminator {
    pub kind: Exit,
    pub args: Values,
    pub edges: SmallVec<[Edge; 2]>,
}

impl Terminator {
    pub fn jump(edge: Edge) -> Self {
        Self { kind: Exit::Jump, args: Values::new(), edges: smallvec![edge] }
    }

    pub fn branch(condition: Value, then: Edge, otherwise: Edge) -> Self {
        Self { kind: Exit::Branch, args: smallvec![condition], edges: smallvec![then, otherwise] }
    }

    /// The operands, and the arguments of every edge.
    pub fn uses(&self) -> impl Iterator<Item = Value> {
        self.args.iter().chain(self.edges.iter().flat_map(|edge| &edge.args)).copied()
    }

    pub fn uses_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.args.iter_mut().chain(self.edges.iter_mut().flat_map(|edge| &mut edge.args))
    }
}

#[derive(Clone, Debug, Default)]
pub struct BlockData {
    pub params: Vec<Value>,
    pub insts: Vec<Value>,
    pub end: Terminator,
    /// On the header of a source loop, that loop's site.
    pub loop_site: Option<Site>,
    /// On the header of an unrolled or vectorised loop, and of the loop that finishes its work.
    pub(crate) widened: bool,
}

impl BlockData {
    /// The parameters, then the instructions.
    pub fn definitions(&self) -> impl DoubleEndedIterator<Item = Value> {
        self.params.iter().chain(&self.insts).copied()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SiteData {
    /// The function object, as in a guest call.
    pub function: Symbol,
    pub pc: u32,
    /// The call that this code was inlined at.
    pub parent: Option<Site>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SlotData {
    pub size: u32,
    pub align: u32,
}

/// Where control resumes after a recovered panic. Only the back end acts on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CatchPoint {
    /// Escapes: any call may read or write it.
    pub slot: Slot,
    pub landing: Symbol,
    /// Where the call of `landing` is made from.
    pub site: Site,
}

/// Why a loop is not vectorised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Obstacle {
    pub reason: &'static str,
    /// Where the cause is, unless it is the loop as a whole.
    pub site: Option<Site>,
}

/// One function. Its parameters are those of [`Graph::ENTRY`], which no edge leads to.
#[derive(Clone, Debug)]
pub struct Graph {
    pub values: Table<Value, ValueData>,
    /// May include unreachable blocks, whose contents mean nothing.
    pub blocks: Table<Block, BlockData>,
    /// A slot that the optimiser has done away with has size 0.
    pub slots: Table<Slot, SlotData>,
    pub sites: Table<Site, SiteData>,
    pub returns: Table<Returns, Vec<Type>>,
    pub results: Vec<Type>,
    pub catch: Option<CatchPoint>,
    /// What passes did or declined to do, each at the site of a call or loop.
    pub notes: Vec<(Site, String)>,
    /// Each source loop that was not vectorised, with what stood in the way.
    pub(crate) obstacles: Vec<(Site, Obstacle)>,
    /// The word of the context that holds a meter, if only calls and loads of it ever look there.
    pub meter: Option<Access>,
    /// The source loops that are loops no longer.
    pub(crate) flattened: Vec<Site>,
    /// If memory may change at a poll, the kinds of alias class that are exempt.
    pub(crate) races_spare: Option<u32>,
    pub(crate) vars: Table<Var, Type>,
    leaves: FxHashMap<(Op, Type), Value>,
}

impl Graph {
    pub const ENTRY: Block = Block(0);
    /// The site of the function's start.
    pub const START: Site = Site(0);

    /// A graph of one empty block. `function` identifies it in sites.
    pub fn new(function: Symbol, params: &[Type], results: &[Type]) -> Self {
        let mut graph = Self {
            values: Table::default(),
            blocks: Table::default(),
            slots: Table::default(),
            sites: Table::default(),
            returns: Table::default(),
            results: results.to_vec(),
            catch: None,
            notes: Vec::new(),
            obstacles: Vec::new(),
            meter: None,
            flattened: Vec::new(),
            races_spare: None,
            vars: Table::default(),
            leaves: FxHashMap::default(),
        };
        graph.sites.push(SiteData { function, pc: 0, parent: None });
        let entry = graph.add_block();
        for &ty in params {
            graph.add_param(entry, ty);
        }
        graph
    }

    pub fn params(&self) -> &[Value] {
        &self[Self::ENTRY].params
    }

    pub fn add_block(&mut self) -> Block {
        self.blocks.push(BlockData::default())
    }

    pub fn add_param(&mut self, block: Block, ty: Type) -> Value {
        let param = self.make(Op::Param, ty, &[], Self::START);
        self[block].params.push(param);
        param
    }

    /// A new instruction, which the caller must put in a block.
    pub fn make(&mut self, op: Op, ty: Type, args: &[Value], site: Site) -> Value {
        self.values.push(ValueData { op, ty, args: Values::from_slice(args), site, fate: Fate::Live })
    }

    /// A new instruction at the end of `block`.
    pub fn append(&mut self, block: Block, op: Op, ty: Type, args: &[Value], site: Site) -> Value {
        let value = self.make(op, ty, args, site);
        self[block].insts.push(value);
        value
    }

    pub fn leaf(&mut self, op: Op, ty: Type) -> Value {
        if let Some(&value) = self.leaves.get(&(op, ty)) {
            return value;
        }
        let value = self.make(op, ty, &[], Self::START);
        self.leaves.insert((op, ty), value);
        value
    }

    pub fn constant(&mut self, ty: Type, bits: u64) -> Value {
        self.leaf(Op::Const(bits), ty)
    }

    pub fn int(&mut self, value: i64) -> Value {
        self.constant(Type::I64, value as u64)
    }

    pub fn symbol(&mut self, symbol: Symbol) -> Value {
        self.leaf(Op::Symbol(symbol), Type::I64)
    }

    /// The constant `value`, if the graph has ever used it.
    pub(crate) fn find_int(&self, value: i64) -> Option<Value> {
        self.leaves.get(&(Op::Const(value as u64), Type::I64)).copied()
    }

    /// The value of an integer constant.
    #[inline]
    pub fn as_int(&self, value: Value) -> Option<i64> {
        match self[value] {
            ValueData { op: Op::Const(bits), ty: Type::I64, .. } => Some(bits as i64),
            _ => None,
        }
    }

    #[inline]
    pub fn as_symbol(&self, value: Value) -> Option<Symbol> {
        if let Op::Symbol(symbol) = self[value].op { Some(symbol) } else { None }
    }

    pub fn intern_returns(&mut self, types: &[Type]) -> Returns {
        let known = self.returns.iter().find(|(_, known)| *known == types).map(|(id, _)| id);
        known.unwrap_or_else(|| self.returns.push(types.to_vec()))
    }

    /// `site`, then each call that it was inlined through, outwards.
    pub fn frames(&self, site: Site) -> impl Iterator<Item = &SiteData> {
        std::iter::successors(Some(&self.sites[site]), |data| data.parent.map(|parent| &self.sites[parent]))
    }

    /// Whether memory may differ after `op`.
    pub(crate) fn changes_memory(&self, op: Op) -> bool {
        op.writes_memory() || matches!(op, Op::Poll) && self.races_spare.is_some()
    }

    pub(crate) fn value_table<T: Clone>(&self, initial: T) -> Table<Value, T> {
        Table::filled(self.values.len(), initial)
    }

    pub(crate) fn block_table<T: Clone>(&self, initial: T) -> Table<Block, T> {
        Table::filled(self.blocks.len(), initial)
    }

    pub(crate) fn note(&mut self, site: Site, text: String) {
        if !self.notes.iter().any(|note| note.0 == site && note.1 == text) {
            self.notes.push((site, text));
        }
    }

    /// Marks `old` to be dropped, and its uses to become uses of `new`.
    pub(crate) fn replace(&mut self, old: Value, new: Value) {
        let new = self.resolve(new);
        debug_assert!(old != new && self[old].ty == self[new].ty, "replacing {old} with {new}");
        self[old].fate = Fate::Replaced(new);
    }

    /// Marks an unused instruction to be dropped.
    pub(crate) fn remove(&mut self, inst: Value) {
        self[inst].fate = Fate::Removed;
    }

    #[inline]
    pub(crate) fn is_live(&self, value: Value) -> bool {
        self[value].fate == Fate::Live
    }

    /// What `value` stands for, after the replacements so far.
    #[inline]
    pub(crate) fn resolve(&self, mut value: Value) -> Value {
        while let Fate::Replaced(new) = self[value].fate {
            value = new;
        }
        value
    }

    pub(crate) fn resolve_args(&mut self, inst: Value) {
        for index in 0..self[inst].args.len() {
            self[inst].args[index] = self.resolve(self[inst].args[index]);
        }
    }

    pub(crate) fn resolve_end(&mut self, block: Block) {
        let values = &self.values;
        for value in self.blocks[block].end.uses_mut() {
            while let Fate::Replaced(new) = values[*value].fate {
                *value = new;
            }
        }
    }

    /// Whether most of the blocks or values are no longer in use, given how many are.
    pub(crate) fn is_sparse(&self, blocks: usize, values: usize) -> bool {
        self.blocks.len() > 2 * blocks + 8 || self.values.len() > 2 * (values + self.leaves.len()) + 32
    }

    /// Renumbers the blocks of `order` and their values, and forgets the rest. Side tables shrink with it.
    pub(crate) fn compact(&mut self, order: &[Block]) {
        let mut old_values = std::mem::take(&mut self.values);
        let mut old_blocks = std::mem::take(&mut self.blocks);
        self.leaves.clear();
        let mut labels = Table::filled(old_blocks.len(), Self::ENTRY);
        order.iter().zip(0..).for_each(|(&block, label)| labels[block] = Block(label));
        let mut names = Table::<Value, Option<Value>>::filled(old_values.len(), None);
        for &block in order {
            let mut data = std::mem::take(&mut old_blocks[block]);
            for value in data.params.iter_mut().chain(&mut data.insts) {
                let mut args = std::mem::take(&mut old_values[*value].args);
                for arg in &mut args {
                    *arg = *names[*arg]
                        .get_or_insert_with(|| self.leaf(old_values[*arg].op, old_values[*arg].ty));
                }
                *value = *names[*value].insert(self.values.push(ValueData { args, ..old_values[*value] }));
            }
            for value in data.end.uses_mut() {
                *value = *names[*value]
                    .get_or_insert_with(|| self.leaf(old_values[*value].op, old_values[*value].ty));
            }
            data.end.edges.iter_mut().for_each(|edge| edge.target = labels[edge.target]);
            self.blocks.push(data);
        }
    }

    /// Applies every mark. A marked parameter goes together with its arguments.
    pub(crate) fn sweep(&mut self) {
        let mut old_params: Vec<Vec<Value>> = Vec::new();
        for block in self.blocks.keys() {
            if self[block].params.iter().any(|&param| !self.is_live(param)) {
                old_params.resize(self.blocks.len(), Vec::new());
                let live = self[block].params.iter().copied().filter(|&param| self.is_live(param)).collect();
                old_params[block.index()] = std::mem::replace(&mut self[block].params, live);
            }
        }
        for block in self.blocks.keys() {
            if self[block].insts.is_empty() && self[block].end.kind == Exit::Unreachable {
                continue;
            }
            let mut insts = std::mem::take(&mut self[block].insts);
            insts.retain(|&inst| self.is_live(inst));
            insts.iter().for_each(|&inst| self.resolve_args(inst));
            self[block].insts = insts;
            for edge in &mut self.blocks[block].end.edges {
                if let Some(params) = old_params.get(edge.target.index()).filter(|old| !old.is_empty()) {
                    let mut params = params.iter();
                    edge.args.retain(|_| params.next().is_some_and(|&p| self.values[p].fate == Fate::Live));
                }
            }
            self.resolve_end(block);
        }
    }
}

impl Index<Value> for Graph {
    type Output = ValueData;
    #[inline]
    fn index(&self, value: Value) -> &ValueData {
        &self.values[value]
    }
}

impl IndexMut<Value> for Graph {
    #[inline]
    fn index_mut(&mut self, value: Value) -> &mut ValueData {
        &mut self.values[value]
    }
}

impl Index<Block> for Graph {
    type Output = BlockData;
    #[inline]
    fn index(&self, block: Block) -> &BlockData {
        &self.blocks[block]
    }
}

impl IndexMut<Block> for Graph {
    #[inline]
    fn index_mut(&mut self, block: Block) -> &mut BlockData {
        &mut self.blocks[block]
    }
}
