//! Blocks, branches and checks.
//!
//! Cranelift lays blocks out in a reverse postorder that puts a branch's *second* target next, and moves cold
//! blocks to the end. So each condition is turned until the edge that should not fall through comes first.

use cranelift_codegen::cursor::Cursor;
use cranelift_codegen::ir::condcodes::{CondCode, FloatCC, IntCC};
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder, JumpTableData, TrapCode};
use gyre_ssa::Unary::{Sext8, Sext16, Sext32, Zext8, Zext16, Zext32};
use gyre_ssa::{Binary, Block, Callee, Cond, Edge, Exit, Graph, Op, Table, Terminator, Value};
use smallvec::SmallVec;

use super::{Lower, machine_type};
use crate::error::Error;

/// An edge that has no more than this share is not the one to fall through.
const UNUSUAL_SHARE: u8 = 30;
/// Marks the end of a block that control never reaches.
const UNREACHABLE: TrapCode = TrapCode::unwrap_user(1);

pub(super) enum Code {
    Integer(IntCC),
    Float(FloatCC),
}

pub(super) fn code(cond: Cond) -> Code {
    match cond {
        Cond::Eq => Code::Integer(IntCC::Equal),
        Cond::Ne => Code::Integer(IntCC::NotEqual),
        Cond::LtS => Code::Integer(IntCC::SignedLessThan),
        Cond::LeS => Code::Integer(IntCC::SignedLessThanOrEqual),
        Cond::LtU => Code::Integer(IntCC::UnsignedLessThan),
        Cond::LeU => Code::Integer(IntCC::UnsignedLessThanOrEqual),
        Cond::FEq => Code::Float(FloatCC::Equal),
        Cond::FNe => Code::Float(FloatCC::NotEqual),
        Cond::FLt => Code::Float(FloatCC::LessThan),
        Cond::FLe => Code::Float(FloatCC::LessThanOrEqual),
    }
}

/// How many loops enclose each block.
pub(super) fn loop_depths(graph: &Graph, order: &[Block]) -> Table<Block, u32> {
    let mut rank = Table::filled(graph.blocks.len(), 0);
    let mut sources = Table::<Block, SmallVec<[Block; 2]>>::filled(graph.blocks.len(), SmallVec::new());
    for (place, &block) in order.iter().enumerate() {
        rank[block] = place;
        graph[block].end.edges.iter().for_each(|edge| sources[edge.target].push(block));
    }
    let mut depths = Table::filled(graph.blocks.len(), 0);
    let mut counted_for = Table::filled(graph.blocks.len(), None);
    for &header in order {
        let mut work = sources[header].clone();
        while let Some(block) = work.pop() {
            if rank[block] >= rank[header] && counted_for[block].replace(header) != Some(header) {
                depths[block] += 1;
                work.extend_from_slice(&sources[block]);
            }
        }
    }
    depths
}

impl Lower<'_> {
    /// Makes the prologue's block, which comes first, and one for each of the graph's.
    pub(super) fn declare_blocks(&mut self, order: &[Block]) {
        let prologue = self.new_block(false);
        self.switch_to(prologue);
        for &block in order {
            let label = self.new_block(self.cold[block]);
            self.blocks[block] = Some(label);
            for &param in self.graph[block].params.iter().filter(|_| block != Graph::ENTRY) {
                let ty = machine_type(self.graph[param].ty);
                self.values[param] = Some(self.cursor.func.dfg.append_block_param(label, ty));
                self.homes[param] = block;
            }
        }
    }

    /// A value that is nonzero just when the truth of `condition` is `wanted`. A comparison is made again at
    /// each use, so that its flags go straight to the branch.
    pub(super) fn condition(&mut self, condition: Value, wanted: bool) -> clif::Value {
        let data = &self.graph[condition];
        let Op::Compare(cond) = data.op else {
            let value = self.value(condition);
            return if wanted { value } else { self.cursor.ins().icmp_imm_s(IntCC::Equal, value, 0) };
        };
        let (a, b) = (self.value(data.args[0]), self.value(data.args[1]));
        let integer = match code(cond) {
            Code::Integer(integer) => integer,
            Code::Float(float) => return self.compare_floats(float, wanted, a, b),
        };
        let integer = if wanted { integer } else { integer.complement() };
        match self.graph.as_int(data.args[0]) {
            Some(_) => self.cursor.ins().icmp(integer.swap_args(), b, a),
            None => self.cursor.ins().icmp(integer, a, b),
        }
    }

    fn compare_floats(&mut self, cond: FloatCC, wanted: bool, a: clif::Value, b: clif::Value) -> clif::Value {
        self.cursor.ins().fcmp(if wanted { cond } else { cond.complement() }, a, b)
    }

    /// Goes on in a cold block, entered when `condition` is nonzero. Returns the block for the other case.
    pub(super) fn rarely(&mut self, condition: clif::Value) -> clif::Block {
        let (rare, usual) = (self.new_block(true), self.new_block(false));
        self.cursor.ins().brif(condition, rare, &[], usual, &[]);
        self.switch_to(rare);
        usual
    }

    pub(super) fn fail_if(
        &mut self,
        failed: clif::Value,
        failure: Callee,
        args: &[Value],
    ) -> Result<(), Error> {
        let next = self.rarely(failed);
        self.call(failure, args, &[])?;
        self.cursor.ins().trap(UNREACHABLE);
        self.switch_to(next);
        Ok(())
    }

    pub(super) fn terminator(&mut self, end: &Terminator) -> Result<(), Error> {
        match end.kind {
            Exit::Jump => {
                let args = self.edge_args(&end.edges[0]);
                let target = self.label(end.edges[0].target);
                self.cursor.ins().jump(target, &args);
            }
            Exit::Branch => self.branch(end.args[0], &end.edges[0], &end.edges[1]),
            Exit::Switch => self.switch(end.args[0], &end.edges),
            Exit::Return => {
                let results = self.all(&end.args);
                self.return_values(&results)?;
            }
            Exit::Unreachable => {
                self.cursor.ins().trap(UNREACHABLE);
            }
        }
        Ok(())
    }

    fn edge_args(&mut self, edge: &Edge) -> SmallVec<[BlockArg; 8]> {
        edge.args.iter().map(|&arg| self.value(arg).into()).collect()
    }

    /// The block to branch to for `edge`, and its arguments. An edge that is cold, or must make constants, gets
    /// a block of its own, so that the other edges do not pay for it.
    fn edge(&mut self, edge: &Edge) -> (clif::Block, SmallVec<[BlockArg; 8]>) {
        let target = self.label(edge.target);
        let cools = edge.cold && !self.cold[edge.target];
        if !cools && !edge.args.iter().any(|&arg| self.graph[arg].op.is_leaf()) {
            return (target, self.edge_args(edge));
        }
        let own = self.new_block(edge.cold || self.cold[edge.target]);
        let resume = self.cursor.current_block().expect("a block is being filled");
        self.switch_to(own);
        let args = self.edge_args(edge);
        self.cursor.ins().jump(target, &args);
        self.switch_to(resume);
        (own, SmallVec::new())
    }

    fn branch(&mut self, condition: Value, then: &Edge, otherwise: &Edge) {
        let likelihood = |edge: &Edge| {
            let depth = self.depths[edge.target].min(self.depths[self.block]);
            (
                !edge.cold && !self.cold[edge.target],
                depth,
                edge.share.is_none_or(|share| share > UNUSUAL_SHARE),
            )
        };
        let away_if = likelihood(then) < likelihood(otherwise);
        let (away, next) = if away_if { (then, otherwise) } else { (otherwise, then) };
        let ((away, away_args), (next, next_args)) = (self.edge(away), self.edge(next));
        let condition = self.condition(condition, away_if);
        self.cursor.ins().brif(condition, away, &away_args, next, &next_args);
    }

    /// Whether `value` is a 32-bit number, signed or not, less a small constant. Then its low half is in a
    /// table's range only if all of it is.
    fn is_narrow(&self, value: Value) -> bool {
        let data = &self.graph[value];
        let is_small =
            |value| self.graph.as_int(value).is_some_and(|constant| constant.unsigned_abs() < 1 << 16);
        let extension = |value: Value| match self.graph[value].op {
            Op::Load(access) => access.width.extension(),
            Op::Unary(op) => Some(op),
            _ => None,
        };
        let fits = |value| matches!(extension(value), Some(Sext8 | Zext8 | Sext16 | Zext16 | Sext32));
        match data.op {
            Op::Binary(Binary::Add | Binary::Sub) => fits(data.args[0]) && is_small(data.args[1]),
            _ => fits(value) || extension(value) == Some(Zext32),
        }
    }

    fn switch(&mut self, index: Value, edges: &[Edge]) {
        let mut calls = Vec::with_capacity(edges.len());
        for edge in edges {
            let (target, args) = self.edge(edge);
            calls.push(self.cursor.func.dfg.block_call(target, &args));
        }
        let default = calls.pop().expect("a switch has a default edge");
        let is_narrow = self.is_narrow(index);
        let (index, count) = (self.value(index), self.int(calls.len() as i64));
        // Cranelift tests only the low half against the table's size.
        let index = if is_narrow { index } else { self.cursor.ins().umin(index, count) };
        let index = self.cursor.ins().ireduce(I32, index);
        let table = self.cursor.func.create_jump_table(JumpTableData::new(default, &calls));
        self.cursor.ins().br_table(index, table);
    }
}
