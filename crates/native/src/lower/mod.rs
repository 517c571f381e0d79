//! Translates a graph to Cranelift's form, one instruction at a time.
//!
//! Cranelift's optimiser is off, but its instruction selector matches trees of pure operations and one load.
//! So the work here is to present the shapes that it knows (comparisons beside their branches, 32-bit
//! arithmetic, narrow read-modify-write) and then to [`prune`] whatever those shapes made unnecessary.

mod arithmetic;
mod calls;
mod control;
mod memory;
mod prune;
mod stack;
mod vectors;

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::immediates::{Ieee32, Ieee64};
use cranelift_codegen::ir::types::{self, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_codegen::isa::CallConv;
use gyre_ssa::{Block, Callee, Graph, Op, Site, Slot, Table, Type, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::convention::{Entry, Linker, Location, Runtime};
use crate::error::Error;
use crate::movable::Reference;
use crate::stubs::Stubs;
use crate::unit::{Origin, Symbol, Unit};

type Values = SmallVec<[clif::Value; 8]>;

#[derive(Clone, Copy)]
pub(crate) struct Guest<'a> {
    pub runtime: &'a Runtime,
    pub stubs: &'a Stubs,
    pub entry: Entry,
    pub checks: StackChecks,
    pub is_movable: bool,
}

/// The stack checks that lowering writes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum StackChecks {
    /// Only polls that carry a meter. The architecture's own layout adds the rest.
    LeftToLayout,
    Polls,
    EntryAndPolls,
}

pub(crate) fn calls_guests(graph: &Graph) -> bool {
    let mut insts = graph.order().into_iter().flat_map(|block| &graph[block].insts);
    graph.catch.is_some() || insts.any(|&inst| matches!(graph[inst].op, Op::Call(Callee::Guest, _)))
}

pub(crate) fn translate(graph: &Graph, linker: &dyn Linker, guest: Option<Guest>) -> Result<Unit, Error> {
    let mut function = clif::Function::new();
    let order = graph.order();
    let mut lower = Lower {
        graph,
        linker,
        guest,
        cursor: FuncCursor::new(&mut function),
        values: Table::filled(graph.values.len(), None),
        uses: count_uses(graph, &order),
        homes: Table::filled(graph.values.len(), Graph::ENTRY),
        tuples: FxHashMap::default(),
        blocks: Table::filled(graph.blocks.len(), None),
        cold: graph.outlying_blocks(),
        depths: control::loop_depths(graph, &order),
        block: Graph::ENTRY,
        site: Graph::START,
        slots: Table::filled(graph.slots.len(), None),
        host_slots: None,
        last_address: None,
        signatures: FxHashMap::default(),
        symbols: Vec::new(),
    };
    lower.declare_blocks(&order);
    lower.prologue()?;
    for &block in &order {
        lower.block(block)?;
    }
    let symbols = lower.symbols;
    prune::run(&mut function);
    Ok(Unit { function, symbols })
}

fn count_uses(graph: &Graph, order: &[Block]) -> Table<Value, u32> {
    let mut uses = Table::filled(graph.values.len(), 0);
    for &block in order {
        let operands = graph[block].insts.iter().flat_map(|&inst| graph[inst].args.iter().copied());
        operands.chain(graph[block].end.uses()).for_each(|value| uses[value] += 1);
    }
    uses
}

fn machine_type(ty: Type) -> clif::Type {
    match ty {
        Type::I64 => I64,
        Type::F32 => types::F32,
        Type::F64 => types::F64,
        Type::I8x16 => types::I8X16,
        Type::I16x8 => types::I16X8,
        Type::I32x4 => types::I32X4,
        Type::I64x2 => types::I64X2,
        Type::F32x4 => types::F32X4,
        Type::F64x2 => types::F64X2,
        Type::Void => types::INVALID,
    }
}

struct Lower<'a> {
    graph: &'a Graph,
    linker: &'a dyn Linker,
    guest: Option<Guest<'a>>,
    cursor: FuncCursor<'a>,
    values: Table<Value, Option<clif::Value>>,
    uses: Table<Value, u32>,
    homes: Table<Value, Block>,
    tuples: FxHashMap<Value, Values>,
    blocks: Table<Block, Option<clif::Block>>,
    cold: Table<Block, bool>,
    depths: Table<Block, u32>,
    /// The block being translated. Checks and slow paths make it several of Cranelift's.
    block: Block,
    site: Site,
    slots: Table<Slot, Option<clif::StackSlot>>,
    /// Where every host call by slots puts them.
    host_slots: Option<clif::StackSlot>,
    /// The base of the latest access, with the block that it was made in.
    last_address: Option<((memory::Base, Option<clif::Block>), clif::Value)>,
    signatures: FxHashMap<clif::Signature, clif::SigRef>,
    symbols: Vec<Symbol>,
}

impl<'a> Lower<'a> {
    fn guest(&self, feature: &'static str) -> Result<Guest<'a>, Error> {
        self.guest.ok_or(Error::NeedsRuntime(feature))
    }

    fn is_cold(&self) -> bool {
        self.cursor.current_block().is_some_and(|block| self.cursor.func.layout.is_cold(block))
    }

    fn at(&mut self, site: Site) {
        let cold = self.is_cold();
        self.site = site;
        self.cursor.set_srcloc(Origin { site, cold }.into());
    }

    fn block(&mut self, block: Block) -> Result<(), Error> {
        self.block = block;
        self.switch_to(self.label(block));
        for &inst in &self.graph[block].insts {
            self.at(self.graph[inst].site);
            self.homes[inst] = block;
            self.instruction(inst)?;
        }
        self.terminator(&self.graph[block].end)
    }

    fn instruction(&mut self, inst: Value) -> Result<(), Error> {
        let data = &self.graph[inst];
        let args = &data.args[..];
        if self.guest.is_none() && args.iter().any(|&arg| self.context_offset(arg).is_some()) {
            return Err(Error::NeedsRuntime("context"));
        }
        self.values[inst] = Some(match data.op {
            Op::Unary(op) => self.unary(op, machine_type(data.ty), args[0]),
            Op::Binary(op) => self.binary(op, machine_type(data.ty), args[0], args[1]),
            Op::Compare(_) => {
                let flag = self.condition(inst, true);
                self.cursor.ins().uextend(I64, flag)
            }
            Op::Select => {
                let (then, otherwise) = (self.value(args[1]), self.value(args[2]));
                let condition = self.condition(args[0], true);
                self.cursor.ins().select(condition, then, otherwise)
            }
            Op::Lane(lane) => self.lane(args[0], lane),
            Op::Mask(cond) => self.mask(cond, args[0], args[1]),
            Op::Lanes(op) => self.lanes(op, machine_type(data.ty), args),
            Op::Result(index) => self.tuples[&args[0]][index as usize],
            Op::Load(access) => self.load(access, machine_type(data.ty), args[0], self.uses[inst] == 1),
            Op::Checked(op, failure) => self.checked(op, failure, args)?,
            Op::Alloc { size, class } => self.allocate(size, class)?,
            Op::Poll if !args.is_empty() => self.poll_with_meter(args[0])?,
            _ => return self.statement(inst),
        });
        Ok(())
    }

    /// An instruction that yields a tuple, or nothing.
    fn statement(&mut self, inst: Value) -> Result<(), Error> {
        let args = &self.graph[inst].args[..];
        match self.graph[inst].op {
            Op::Wide(op) => {
                let members = self.wide(op, args);
                self.tuples.insert(inst, members);
            }
            Op::Call(callee, returns) => {
                let members = self.call(callee, args, &self.graph.returns[returns])?;
                self.last_address = None;
                self.tuples.insert(inst, members);
            }
            Op::Store(access) => self.store(access, args[0], args[1]),
            Op::Copy { size } => self.copy(args[0], args[1], size),
            Op::Zero { size } => self.zero(args[0], size),
            Op::Check(_, failure) => {
                let failed = self.condition(args[0], false);
                self.fail_if(failed, failure, &args[1..])?;
            }
            Op::Poll => self.poll()?,
            Op::Fence => {}
            op => unreachable!("{op:?} is not an instruction of a finished graph"),
        }
        Ok(())
    }

    /// Leaves are made afresh, so that they hold no register between uses.
    fn value(&mut self, value: Value) -> clif::Value {
        let data = &self.graph[value];
        match (data.op, data.ty) {
            (Op::Const(bits), Type::F32) => self.cursor.ins().f32const(Ieee32::with_bits(bits as u32)),
            (Op::Const(bits), Type::F64) => self.cursor.ins().f64const(Ieee64::with_bits(bits)),
            (Op::Const(bits), Type::I64) => self.int(bits as i64),
            (Op::Const(_), vector) => self.zero_vector(machine_type(vector)),
            (Op::Symbol(symbol), _) => self.symbol(symbol),
            (Op::Context, _) => self.context(),
            (Op::SlotAddr(slot), _) => self.slot_address(slot),
            _ => self.values[value].expect("a definition precedes its uses"),
        }
    }

    fn all(&mut self, values: &[Value]) -> Values {
        values.iter().map(|&value| self.value(value)).collect()
    }

    fn int(&mut self, value: i64) -> clif::Value {
        self.cursor.ins().iconst(I64, value)
    }

    fn symbol(&mut self, symbol: gyre_ssa::Symbol) -> clif::Value {
        self.symbol_plus(symbol, 0)
    }

    /// The address so many bytes into a symbol, with the sum worked out now.
    fn symbol_plus(&mut self, symbol: gyre_ssa::Symbol, bytes: i64) -> clif::Value {
        let word = self.reference(Reference::Symbol(symbol, bytes)).expect("every symbol has a place");
        match self.linker.locate(symbol) {
            Location::Address(_) => word,
            Location::InContext(_) => self.in_context(word),
        }
    }

    fn in_context(&mut self, offset: clif::Value) -> clif::Value {
        let context = self.context();
        self.cursor.ins().iadd(context, offset)
    }

    fn is_movable(&self) -> bool {
        self.guest.is_some_and(|guest| guest.is_movable)
    }

    /// A constant that differs between runs.
    fn reference(&mut self, reference: Reference) -> Option<clif::Value> {
        let value = reference.resolve(self.linker)?;
        if !self.is_movable() {
            return Some(self.int(value));
        }
        // The address of a function that may be anywhere is a whole word, which Cranelift leaves to be filled in.
        let signature = self.signature(clif::Signature::new(CallConv::SystemV));
        let function = self.function(Symbol::Word(reference), signature);
        Some(self.cursor.ins().func_addr(I64, function))
    }

    /// How far `value` is from the context, if it is the context or a symbol in it.
    fn context_offset(&self, value: Value) -> Option<i32> {
        match self.graph[value].op {
            Op::Context => Some(0),
            Op::Symbol(symbol) if let Location::InContext(offset) = self.linker.locate(symbol) => {
                Some(offset)
            }
            _ => None,
        }
    }

    fn context(&mut self) -> clif::Value {
        self.cursor.ins().get_pinned_reg(I64)
    }

    fn type_of(&self, value: clif::Value) -> clif::Type {
        self.cursor.func.dfg.value_type(value)
    }

    fn label(&self, block: Block) -> clif::Block {
        self.blocks[block].expect("a reachable block")
    }

    fn new_block(&mut self, cold: bool) -> clif::Block {
        let block = self.cursor.func.dfg.make_block();
        self.cursor.func.layout.append_block(block);
        if cold || self.cold[self.block] {
            self.cursor.func.layout.set_cold(block);
        }
        block
    }

    fn switch_to(&mut self, block: clif::Block) {
        self.cursor.goto_bottom(block);
        self.at(self.site);
    }
}
