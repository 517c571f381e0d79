//! The order, predecessors and dominators of the reachable blocks.
//!
//! Dominators come from Cooper, Harvey and Kennedy's iteration over the reverse postorder.

use smallvec::SmallVec;

use crate::entity::Table;
use crate::ir::*;

/// An edge, by where it starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Pred {
    pub block: Block,
    pub edge: u32,
}

impl Graph {
    pub(crate) fn edge(&self, pred: Pred) -> &Edge {
        &self[pred.block].end.edges[pred.edge as usize]
    }

    pub(crate) fn edge_mut(&mut self, pred: Pred) -> &mut Edge {
        &mut self[pred.block].end.edges[pred.edge as usize]
    }

    /// The reachable blocks in reverse postorder, so that each definition precedes its uses.
    pub fn order(&self) -> Vec<Block> {
        let mut seen = self.block_table(false);
        let mut order = Vec::with_capacity(self.blocks.len());
        let mut stack = Vec::with_capacity(self.blocks.len());
        seen[Self::ENTRY] = true;
        stack.push((Self::ENTRY, self[Self::ENTRY].end.edges.len()));
        while let Some((block, left)) = stack.last_mut() {
            if *left == 0 {
                order.push(*block);
                stack.pop();
                continue;
            }
            *left -= 1;
            let target = self[*block].end.edges[*left].target;
            if !std::mem::replace(&mut seen[target], true) {
                stack.push((target, self[target].end.edges.len()));
            }
        }
        order.reverse();
        order
    }

    pub(crate) fn has_cycle(&self) -> bool {
        let mut seen = self.block_table(false);
        self.order().into_iter().any(|block| {
            seen[block] = true;
            self[block].end.edges.iter().any(|edge| seen[edge.target])
        })
    }

    /// Which blocks rarely run: those reached only by cold edges, and those that lead only to a failure.
    pub fn cold_blocks(&self) -> Table<Block, bool> {
        self.cold_among(&self.order())
    }

    pub(crate) fn cold_among(&self, order: &[Block]) -> Table<Block, bool> {
        let mut doomed = self.block_table(false);
        for &block in order.iter().rev() {
            let end = &self[block].end;
            doomed[block] = end.kind != Exit::Return && end.edges.iter().all(|edge| doomed[edge.target]);
        }
        let mut cold = self.block_table(true);
        cold[Self::ENTRY] = false;
        let mut work = vec![Self::ENTRY];
        while let Some(block) = work.pop() {
            for edge in &self[block].end.edges {
                if !edge.cold && doomed[edge.target] == doomed[block] && cold[edge.target] {
                    cold[edge.target] = false;
                    work.push(edge.target);
                }
            }
        }
        cold
    }
}

pub(crate) struct Cfg {
    /// Reverse postorder.
    pub order: Vec<Block>,
    /// Each block's place in `order`, or `u32::MAX` if it is unreachable.
    pub rank: Table<Block, u32>,
    pub preds: Table<Block, SmallVec<[Pred; 2]>>,
    /// The immediate dominator. The entry is its own.
    pub idom: Table<Block, Block>,
    /// A preorder of the dominator tree that also keeps every forward edge forward.
    pub preorder: Vec<Block>,
    /// The range of `preorder` that each block dominates.
    span: Table<Block, (u32, u32)>,
}

impl Cfg {
    pub fn new(graph: &Graph) -> Self {
        let order = graph.order();
        let mut rank = graph.block_table(u32::MAX);
        let mut preds = graph.block_table(SmallVec::new());
        for (&block, place) in order.iter().zip(0..) {
            rank[block] = place;
            for (edge, index) in graph[block].end.edges.iter().zip(0..) {
                preds[edge.target].push(Pred { block, edge: index });
            }
        }
        let (idom, span) = (graph.block_table(Graph::ENTRY), graph.block_table((u32::MAX, 0)));
        let mut cfg = Self { preorder: order.clone(), order, rank, preds, idom, span };
        cfg.find_dominators();
        cfg.number_tree(graph);
        cfg
    }

    fn find_dominators(&mut self) {
        let mut first = true;
        loop {
            let mut changed = false;
            for &block in &self.order[1..] {
                // Deepest first, so that the walks up the tree do not overlap.
                let sources = self.preds[block].iter().rev().map(|pred| pred.block);
                let known = sources.filter(|&source| !first || self.rank[source] < self.rank[block]);
                let idom = known.reduce(|a, b| self.common_dominator(a, b)).expect("a forward edge");
                changed |= std::mem::replace(&mut self.idom[block], idom) != idom;
            }
            if first && !self.order.iter().any(|&block| self.closes_cycle(block)) || !first && !changed {
                return;
            }
            first = false;
        }
    }

    fn number_tree(&mut self, graph: &Graph) {
        let mut size = graph.block_table(1);
        for &block in self.order[1..].iter().rev() {
            size[self.idom[block]] += size[block];
        }
        let mut next = graph.block_table(1);
        self.span[Graph::ENTRY] = (0, size[Graph::ENTRY]);
        for &block in &self.order[1..] {
            let start = next[self.idom[block]];
            next[self.idom[block]] += size[block];
            next[block] = start + 1;
            self.span[block] = (start, start + size[block]);
            self.preorder[start as usize] = block;
        }
    }

    pub fn is_reachable(&self, block: Block) -> bool {
        self.rank[block] != u32::MAX
    }

    /// Whether an edge leads back to `block`. Every cycle has such a block.
    pub fn closes_cycle(&self, block: Block) -> bool {
        self.preds[block].iter().any(|pred| self.rank[pred.block] >= self.rank[block])
    }

    /// Whether every path to `b` passes through `a`. A block dominates itself.
    #[inline]
    pub fn dominates(&self, a: Block, b: Block) -> bool {
        (self.span[a].0..self.span[a].1).contains(&self.span[b].0)
    }

    pub fn common_dominator(&self, mut a: Block, mut b: Block) -> Block {
        while a != b {
            if self.rank[a] > self.rank[b] {
                a = self.idom[a];
            } else {
                b = self.idom[b];
            }
        }
        a
    }

    /// The block that defines each value. Leaves count as defined in the entry.
    pub fn homes(&self, graph: &Graph) -> Table<Value, Block> {
        let mut homes = graph.value_table(Graph::ENTRY);
        for &block in &self.order {
            graph[block].definitions().for_each(|value| homes[value] = block);
        }
        homes
    }
}
