//! Which registers may still be read: backward data flow to a fixed point.

use crate::{Block, Body, Flow};

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct RegSet(Box<[u64]>);

impl RegSet {
    pub fn new(registers: usize) -> RegSet {
        RegSet(vec![0; registers.div_ceil(64)].into())
    }

    pub fn contains(&self, reg: usize) -> bool {
        self.0[reg / 64] >> (reg % 64) & 1 != 0
    }

    pub fn insert(&mut self, reg: usize) {
        self.0[reg / 64] |= 1 << (reg % 64);
    }

    pub fn remove(&mut self, reg: usize) {
        self.0[reg / 64] &= !(1 << (reg % 64));
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        (0..self.0.len() * 64).filter(|&reg| self.contains(reg))
    }
}

pub struct Liveness {
    live_in: Vec<RegSet>,
}

impl Liveness {
    pub fn new(body: &Body, flow: &Flow) -> Liveness {
        let mut liveness =
            Liveness { live_in: vec![RegSet::new(body.registers as usize); flow.blocks.len()] };
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (index, block) in flow.blocks.iter().enumerate().rev() {
                let live = liveness.live_in_block(body, block, block.pcs.start);
                changed |= live != liveness.live_in[index];
                liveness.live_in[index] = live;
            }
        }
        liveness
    }

    fn live_in_block(&self, body: &Body, block: &Block, pc: usize) -> RegSet {
        let mut live = RegSet::new(body.registers as usize);
        for &successor in &block.successors {
            live.0.iter_mut().zip(&self.live_in[successor].0).for_each(|(word, other)| *word |= other);
        }
        for &inst in body.code[pc..block.pcs.end].iter().rev() {
            body.defs(inst).for_each(|reg| live.remove(reg));
            body.uses(inst).flatten().for_each(|reg| live.insert(reg));
        }
        live
    }

    /// The registers that are live just before the instruction at `pc`.
    pub fn live_before(&self, body: &Body, flow: &Flow, pc: usize) -> RegSet {
        self.live_in_block(body, &flow.blocks[flow.block_at(pc)], pc)
    }

    /// The registers that are live on entry to the block with this index.
    pub fn live_in(&self, block: usize) -> &RegSet {
        &self.live_in[block]
    }
}
