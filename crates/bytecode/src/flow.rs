//! The blocks and loops of a body.

use std::ops::Range;

use smallvec::SmallVec;

use crate::{Body, Op};

#[derive(Clone, Debug)]
pub struct Block {
    pub pcs: Range<usize>,
    /// Indices of blocks. A jump's targets come first, then the block that it falls into.
    pub successors: SmallVec<[usize; 2]>,
}

/// The instructions from the target of backward jumps to the last of those jumps.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Loop {
    pub begin: usize,
    pub back_edge: usize,
    /// Whether a `HintLoop` announces it. A loop made of `goto` has none.
    pub hinted: bool,
}

pub struct Flow {
    /// In the order of the code.
    pub blocks: Vec<Block>,
    /// In the order in which they begin.
    pub loops: Vec<Loop>,
}

impl Flow {
    pub fn new(body: &Body) -> Flow {
        let len = body.code.len();
        let mut starts = vec![0, len];
        let mut loops = Vec::new();
        for (pc, inst) in body.code.iter().enumerate() {
            for target in body.targets(pc) {
                starts.extend([target, pc + 1]);
                if target <= pc {
                    let hinted = target > 0 && body.code[target - 1].op == Op::HintLoop;
                    loops.push(Loop { begin: target, back_edge: pc, hinted });
                }
            }
            if !inst.op.falls_through() {
                starts.push(pc + 1);
            }
        }
        starts.sort_unstable();
        starts.dedup();
        loops.sort_by_key(|found| (found.begin, std::cmp::Reverse(found.back_edge)));
        loops.dedup_by_key(|found| found.begin);

        let block = |bounds: &[usize]| {
            let last = bounds[1] - 1;
            let next = body.code[last].op.falls_through().then_some(bounds[1]);
            let successors =
                body.targets(last).chain(next).map(|pc| starts.partition_point(|&start| start < pc));
            Block { pcs: bounds[0]..bounds[1], successors: successors.collect() }
        };
        Flow { blocks: starts.windows(2).map(block).collect(), loops }
    }

    /// The index of the block that contains `pc`.
    pub fn block_at(&self, pc: usize) -> usize {
        self.blocks.partition_point(|block| block.pcs.end <= pc)
    }

    pub fn loop_at(&self, begin: usize) -> Option<&Loop> {
        self.loops.binary_search_by_key(&begin, |found| found.begin).ok().map(|index| &self.loops[index])
    }
}
