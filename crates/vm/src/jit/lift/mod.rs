//! Lifts bytecode to SSA: a whole function, or one loop extracted from it.
//!
//! Each register is a variable. Within a block its value is kept here, in whatever type it was made, and the
//! variable is set only if the register is live where the block ends.
//!
//! An extracted loop is a function `(closure, frame) -> pc`. It loads its live-in registers from the
//! interpreter's frame, and runs until control leaves the loop. Then it stores the live registers that it
//! changed, and returns the pc at which the interpreter resumes; for a `return`, that of the instruction itself.
//! Locals that outlive an iteration are used in place, in that frame.

mod arithmetic;
mod calls;
mod control;
mod entry;
mod fuel;
mod itabs;
mod memory;

use std::ops::Range;

use gyre_bytecode::{Body, Flow, Inst, Liveness, Op, RegSet, Scalar, Symbol, Word};
use gyre_ssa::{Block, Builder, Edge, Graph, Slot, Type, Value, Var};

pub use self::memory::Private;
use super::symbols::Symbols;

/// What to lift of a body.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Part {
    Function,
    /// The loop that begins at this pc.
    Loop(usize),
}

impl Part {
    pub fn number(self) -> u64 {
        if let Part::Loop(begin) = self { begin as u64 + 1 } else { 0 }
    }

    pub fn from_number(number: u64) -> Part {
        (number as usize).checked_sub(1).map_or(Part::Function, Part::Loop)
    }

    pub fn describe(self, body: &Body) -> String {
        match self {
            Part::Function => body.func.name.to_string(),
            Part::Loop(begin) => {
                format!("{}, loop at line {}", body.func.name, body.pos(marker(body, begin)).line)
            }
        }
    }

    pub fn pcs(self, body: &Body, flow: &Flow) -> Range<usize> {
        match self {
            Part::Function => 0..body.code.len(),
            Part::Loop(begin) => begin..flow.loop_at(begin).expect("a back edge leads there").back_edge + 1,
        }
    }
}

/// The pc whose site names the loop that starts at `begin`.
pub fn marker(body: &Body, begin: usize) -> usize {
    begin - usize::from(begin > 0 && body.code[begin - 1].op == Op::HintLoop)
}

fn ssa_type(scalar: Scalar) -> Type {
    match scalar {
        Scalar::F32 => Type::F32,
        Scalar::F64 => Type::F64,
        _ => Type::I64,
    }
}

fn ssa_types(scalars: &[Scalar]) -> Vec<Type> {
    scalars.iter().map(|&scalar| ssa_type(scalar)).collect()
}

/// Whatever the graph names is added to `symbols`.
pub fn lift(body: &Body, part: Part, symbols: &mut Symbols) -> Graph {
    symbols.consult_body(body.func);
    let flow = Flow::new(body);
    Lifter::new(body, &flow, &Liveness::new(body, &flow), part, symbols).run().0
}

struct Lifter<'a> {
    body: &'a Body,
    flow: &'a Flow,
    liveness: &'a Liveness,
    symbols: &'a mut Symbols,
    builder: Builder,
    /// The instructions being lifted.
    pcs: Range<usize>,
    pc: usize,
    vars: Vec<Var>,
    /// In metered code, what is left to spend.
    fuel: Option<Var>,
    /// What the current block has put in each register of `written`.
    values: Vec<Option<Value>>,
    written: Vec<usize>,
    blocks: Vec<Option<Block>>,
    /// The indices of blocks that have been jumped to, and not yet lifted.
    pending: Vec<usize>,
    slots: Vec<Option<Slot>>,
    /// In an extracted loop, the base of the interpreter's frame.
    frame: Option<Value>,
    /// Which locals stay in that frame.
    shared: Vec<bool>,
    /// The registers that an extracted loop writes.
    changed: RegSet,
    /// The index of a block to put a probe in, and that probe: see [`entry`].
    probed: Option<usize>,
    probe: Option<Value>,
}

impl<'a> Lifter<'a> {
    fn new(
        body: &'a Body,
        flow: &'a Flow,
        liveness: &'a Liveness,
        part: Part,
        symbols: &'a mut Symbols,
    ) -> Self {
        let signature = &body.func.signature;
        let pcs = part.pcs(body, flow);
        let (params, results) = match part {
            Part::Function => (ssa_types(&signature.params), ssa_types(&signature.results)),
            Part::Loop(_) => (vec![Type::I64], vec![Type::I64]),
        };
        let function = symbols.number(Symbol::Func(body.func));
        let mut builder = Builder::new(function, &[&[Type::I64], &params[..]].concat(), &results);
        let registers = (body.registers as usize).max(1 + signature.params.len());
        Self {
            body,
            flow,
            liveness,
            symbols,
            vars: (0..registers).map(|_| builder.var(Type::I64)).collect(),
            fuel: body.code.iter().any(|inst| inst.op == Op::Charge).then(|| builder.var(Type::I64)),
            values: vec![None; registers],
            written: Vec::new(),
            blocks: vec![None; flow.blocks.len()],
            pending: Vec::new(),
            slots: vec![None; body.locals.len()],
            frame: (part != Part::Function).then(|| builder.param(1)),
            shared: vec![false; body.locals.len()],
            changed: RegSet::new(registers),
            probed: None,
            probe: None,
            pc: pcs.start,
            builder,
            pcs,
        }
    }

    /// The graph, and the probe in it if one was asked for.
    fn run(mut self) -> (Graph, Option<Value>) {
        self.load_fuel();
        match self.frame {
            Some(frame) => self.enter_loop(frame),
            None => self.enter_function(),
        }
        while let Some(index) = self.pending.pop() {
            self.block(index);
        }
        let mut graph = self.builder.finish();
        graph.meter = self.fuel.map(|_| Private::Fuel.word(gyre_runtime::offset::FUEL));
        (graph, self.probe)
    }

    fn enter_function(&mut self) {
        for reg in 0..=self.body.func.signature.params.len() {
            self.set(reg, self.builder.param(reg));
        }
        self.leave_block(&[0]);
        if let Some(catch) = self.body.catch {
            let slot = self.slot(catch.local as usize);
            self.builder.at(catch.pc);
            self.builder.set_catch_point(slot, self.symbols.number(Symbol::Func(catch.landing)));
            self.builder.at(0);
        }
        let edge = self.edge(0);
        self.builder.jump(edge);
    }

    /// The edge to the block that starts at `pc`.
    fn edge(&mut self, pc: usize) -> Edge {
        let index = self.flow.block_at(pc);
        let target = *self.blocks[index].get_or_insert_with(|| {
            self.pending.push(index);
            self.builder.block()
        });
        Edge { cold: self.body.is_cold(pc), ..target.into() }
    }

    fn block(&mut self, index: usize) {
        let block = &self.flow.blocks[index];
        let (first, last) = (block.pcs.start, block.pcs.end - 1);
        self.builder.switch_to(self.blocks[index].expect("a pending block has been made"));
        if !self.pcs.contains(&first) {
            let changed = self.liveness.live_in(index).iter().filter(|&reg| self.changed.contains(reg));
            return self.resume_interpreter(first, changed.collect());
        }
        if self.probed == Some(index) {
            self.probe = Some(self.probe(index));
        }
        if self.flow.loop_at(first).is_some() {
            self.builder.at(marker(self.body, first) as u32);
            self.builder.mark_loop();
            if !self.body.func.flags.no_preempt {
                self.poll();
            }
        }
        for pc in block.pcs.clone() {
            self.pc = pc;
            self.builder.at(pc as u32);
            let inst = self.body.code[pc];
            if !ends_block(inst.op) {
                self.instruction(inst);
            }
        }
        self.end_block(self.body.code[last], &block.successors);
    }

    /// Ends an extracted loop, storing `registers`.
    fn resume_interpreter(&mut self, pc: usize, registers: Vec<usize>) {
        let frame = self.frame.expect("a whole function has no pc outside it");
        for reg in registers {
            let value = self.int(reg);
            self.builder.store(memory::frame_register(reg), frame, value);
        }
        self.leave_block(&[]);
        self.store_fuel();
        let pc = self.builder.int(pc as i64);
        self.builder.ret(&[pc]);
    }

    /// Sets the variables that the blocks with these indices may read.
    fn leave_block(&mut self, successors: &[usize]) {
        for reg in std::mem::take(&mut self.written) {
            let value = self.values[reg].take().expect("a written register has a value");
            let is_named = reg < self.body.registers as usize;
            if is_named && successors.iter().any(|&next| self.liveness.live_in(next).contains(reg)) {
                let bits = self.builder.bitcast(Type::I64, value);
                self.builder.set(self.vars[reg], bits);
            }
        }
    }

    fn instruction(&mut self, inst: Inst) {
        if let Some(value) = self.arithmetic(inst) {
            self.set(inst.a, value);
        } else if !self.move_registers(inst) && !self.memory(inst) {
            self.call_or_check(inst);
        }
    }

    /// Lifts `inst` if it only shuffles registers.
    fn move_registers(&mut self, inst: Inst) -> bool {
        let targets = self.body.defs(inst);
        let values: Vec<Value> = match inst.op {
            Op::Move | Op::Move2 | Op::Move3 | Op::MoveRun => {
                (0..targets.len()).map(|index| self.raw(usize::from(inst.b) + index)).collect()
            }
            Op::Clear => vec![self.builder.int(0); targets.len()],
            _ => return false,
        };
        targets.zip(values).for_each(|(reg, value)| self.set(reg, value));
        true
    }

    /// The register's value, in any type.
    fn raw(&mut self, reg: usize) -> Value {
        self.values[reg].unwrap_or_else(|| self.builder.get(self.vars[reg]))
    }

    fn get(&mut self, reg: impl Into<usize>, ty: Type) -> Value {
        let value = self.raw(reg.into());
        self.builder.bitcast(ty, value)
    }

    fn int(&mut self, reg: impl Into<usize>) -> Value {
        self.get(reg, Type::I64)
    }

    fn set(&mut self, reg: impl Into<usize>, value: Value) {
        let reg = reg.into();
        if self.values[reg].replace(value).is_none() {
            self.written.push(reg);
        }
    }

    fn constant(&mut self, index: impl Into<u32>, ty: Type) -> Value {
        match self.body.constants.get(index.into() as usize) {
            Word::Number(bits) => self.builder.constant(ty, bits),
            Word::Symbol(symbol) => self.symbol(symbol),
        }
    }

    fn symbol(&mut self, symbol: Symbol) -> Value {
        self.builder.symbol(self.symbols.number(symbol))
    }
}

fn ends_block(op: Op) -> bool {
    !op.falls_through() || (op.is_control() && op != Op::HintLoop)
}
