//! Which registers may still be read: backward data flow to a fixed point.

use crate::{Body, Flow};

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
        let empty = RegSet::new(body.registers as usize);
        let mut live_in = vec![empty.clone(); flow.blocks.len()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (index, block) in flow.blocks.iter().enumerate().rev() {
                let mut live = empty.clone();
                for &successor in &block.successors {
                    live.0.iter_mut().zip(&live_in[successor].0).for_each(|(word, other)| *word |= other);
                }
                for &inst in body.code[block.pcs.clone()].iter().rev() {
                    body.defs(inst).for_each(|reg| live.remove(reg));
                    body.uses(inst).flatten().for_each(|reg| live.insert(reg));
                }
                changed |= live != live_in[index];
                live_in[index] = live;
            }
        }
        Liveness { live_in }
    }

    /// The registers that are live on entry to the block with this index.
    pub fn live_in(&self, block: usize) -> &RegSet {
        &self.live_in[block]
    }
}
