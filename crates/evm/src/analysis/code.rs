//! Bytecode cut into basic blocks, in one linear pass.

use std::sync::Arc;

use revm::bytecode::{Bytecode, opcode as op};
use revm::primitives::U256;

use crate::rules::{Class, Rules, arity};
use crate::word;

/// Longer runs are split, so that a region's budget can stop anywhere.
const MAX_BLOCK_INSTRUCTIONS: u32 = 128;
const NO_BLOCK: u32 = u32::MAX;

/// An instruction inside a block, by what it does to the stack.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Instruction {
    Nothing,
    Push(U256),
    Pop,
    /// Copies the word this far below the top.
    Dup(usize),
    /// Exchanges the top with the word this far below it.
    Swap(usize),
    /// Pops and pushes as [`arity`] says.
    Apply(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Jump,
    Branch,
    /// Control runs on into the next block.
    Fall,
    /// The instruction at `end` is for the reference tier, and is not part of the block.
    Step,
}

#[derive(Debug)]
pub(crate) struct Block {
    pub start: u32,
    /// The pc of the closing jump, or else the first pc after the block.
    pub end: u32,
    pub kind: End,
    pub instructions: u32,
    /// The static cost, closing jump included.
    pub gas: i32,
    /// How many words it reads from below the stack top that it starts with.
    pub need: i32,
    /// The most words that it holds above that top.
    pub growth: i32,
    /// The stack's net change.
    pub change: i32,
    /// The constant pushed right before the closing jump.
    pub target: Option<u32>,
    /// It looks like the start of an internal function that is called from several places.
    pub is_shared_function: bool,
}

pub(crate) struct Code {
    pub bytecode: Bytecode,
    pub rules: Arc<Rules>,
    pub blocks: Vec<Block>,
    block_at: Vec<u32>,
}

impl Code {
    /// Longer code stays on the reference tier. It is far above any chain's limit.
    pub const MAX_LEN: usize = 1 << 24;

    pub fn new(bytecode: Bytecode, rules: Arc<Rules>) -> Self {
        let len = bytecode.len();
        let mut code = Self { bytecode, rules, blocks: Vec::new(), block_at: vec![NO_BLOCK; len] };
        let mut pc = 0;
        while (pc as usize) < len {
            let block = code.scan_block(pc);
            pc = if block.kind == End::Fall { block.end } else { code.next_pc(block.end) };
            if block.instructions > 0 {
                code.block_at[block.start as usize] = code.blocks.len() as u32;
                code.blocks.push(block);
            }
        }
        code.mark_shared_functions();
        code
    }

    pub fn len(&self) -> usize {
        self.block_at.len()
    }

    /// The opcode at `pc`. Past the end, code is all `STOP`.
    pub fn opcode(&self, pc: u32) -> u8 {
        self.bytecode.original_byte_slice().get(pc as usize).copied().unwrap_or(op::STOP)
    }

    pub fn next_pc(&self, pc: u32) -> u32 {
        pc + 1 + immediate_len(self.opcode(pc))
    }

    /// The index of the block that starts at `pc`.
    #[inline]
    pub fn block_at(&self, pc: usize) -> Option<usize> {
        self.block_at.get(pc).filter(|&&index| index != NO_BLOCK).map(|&index| index as usize)
    }

    #[inline]
    pub fn is_jump_target(&self, pc: u64) -> bool {
        let table = self.bytecode.legacy_jump_table();
        usize::try_from(pc).is_ok_and(|pc| table.is_some_and(|table| table.is_valid(pc)))
    }

    /// The block's instructions with their pcs, without its closing jump.
    pub fn body(&self, block: &Block) -> impl Iterator<Item = (u32, Instruction)> {
        std::iter::successors(Some(block.start), |&pc| Some(self.next_pc(pc)))
            .take_while(|&pc| pc < block.end)
            .map(|pc| (pc, self.decode(pc)))
    }

    /// Whether the block at `pc` leads straight to `REVERT` or `INVALID`.
    pub fn is_doomed(&self, mut pc: u32) -> bool {
        const MAX_HOPS: usize = 4;
        for _ in 0..MAX_HOPS {
            let Some(index) = self.block_at(pc as usize) else { break };
            let block = &self.blocks[index];
            pc = match (block.kind, block.target) {
                (End::Jump, Some(target)) => target,
                (End::Fall | End::Step, _) => block.end,
                _ => return false,
            };
        }
        matches!(self.opcode(pc), op::REVERT | op::INVALID)
    }

    pub fn footprint(&self) -> usize {
        self.len() * (1 + size_of::<u32>()) + self.blocks.len() * size_of::<Block>()
    }

    fn decode(&self, pc: u32) -> Instruction {
        match self.opcode(pc) {
            op::JUMPDEST => Instruction::Nothing,
            op::POP => Instruction::Pop,
            op::PC => Instruction::Push(word::from_u64(pc.into())),
            op::CODESIZE => Instruction::Push(word::from_u64(self.len() as u64)),
            op::PUSH0..=op::PUSH32 => Instruction::Push(self.immediate(pc)),
            opcode @ op::DUP1..=op::DUP16 => Instruction::Dup(usize::from(opcode - op::DUP1)),
            opcode @ op::SWAP1..=op::SWAP16 => Instruction::Swap(usize::from(opcode - op::SWAP1) + 1),
            opcode => Instruction::Apply(opcode),
        }
    }

    /// What the `PUSH` at `pc` pushes. One that is cut short by the end of the code reads zeros.
    fn immediate(&self, pc: u32) -> U256 {
        let len = immediate_len(self.opcode(pc)) as usize;
        let rest = &self.bytecode.original_byte_slice()[pc as usize + 1..];
        let present = &rest[..len.min(rest.len())];
        let mut bytes = [0; 32];
        bytes[32 - len..][..present.len()].copy_from_slice(present);
        U256::from_be_bytes(bytes)
    }

    fn scan_block(&self, start: u32) -> Block {
        let mut block = Block {
            start,
            end: start,
            kind: End::Fall,
            instructions: 0,
            gas: 0,
            need: 0,
            growth: 0,
            change: 0,
            target: None,
            is_shared_function: false,
        };
        let mut previous = None;
        loop {
            let opcode = self.opcode(block.end);
            if (opcode == op::JUMPDEST && block.end != start) || block.instructions == MAX_BLOCK_INSTRUCTIONS
            {
                return block;
            }
            if self.rules.class(opcode) == Class::Step {
                return Block { kind: End::Step, ..block };
            }
            let (inputs, outputs) = arity(opcode);
            block.instructions += 1;
            block.gas += self.rules.cost(opcode);
            block.need = block.need.max(inputs as i32 - block.change);
            block.change += outputs as i32 - inputs as i32;
            block.growth = block.growth.max(block.change);
            if matches!(opcode, op::JUMP | op::JUMPI) {
                let kind = if opcode == op::JUMP { End::Jump } else { End::Branch };
                let target = match previous.map(|pc| self.decode(pc)) {
                    Some(Instruction::Push(target)) => u32::try_from(target).ok(),
                    _ => None,
                };
                return Block { kind, target, ..block };
            }
            previous = Some(block.end);
            block.end = self.next_pc(block.end);
        }
    }

    /// Compilers call a function by `PUSH function JUMP`, and return to the `JUMPDEST` after it, at which
    /// no such direct jump aims. This only guides inlining, so a wrong guess costs only speed.
    fn mark_shared_functions(&mut self) {
        let mut direct_jumps = vec![0u32; self.blocks.len()];
        let target_of = |block: &Block| self.block_at(block.target? as usize);
        for target in self.blocks.iter().filter_map(target_of) {
            direct_jumps[target] += 1;
        }
        let callees: Vec<usize> = (self.blocks.iter())
            .filter(|block| block.kind == End::Jump)
            .filter(|block| self.block_at(block.end as usize + 1).is_some_and(|next| direct_jumps[next] == 0))
            .filter_map(target_of)
            .collect();
        for callee in callees {
            self.blocks[callee].is_shared_function = direct_jumps[callee] > 1;
        }
    }
}

fn immediate_len(opcode: u8) -> u32 {
    match opcode {
        op::PUSH1..=op::PUSH32 => u32::from(opcode - op::PUSH0),
        _ => 0,
    }
}
