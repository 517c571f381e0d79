//! Natural loops. A cycle with several entries is not one, and the loop passes leave it alone.

use std::ops::Range;

use smallvec::SmallVec;

use super::cfg::{Cfg, Pred};
use crate::entity::{Table, id_types};
use crate::ir::*;

id_types! {
    /// A natural loop.
    LoopId "l";
}

pub(crate) struct Loop {
    pub id: LoopId,
    pub header: Block,
    pub parent: Option<LoopId>,
    /// 1 for an outermost loop.
    pub depth: u32,
    pub innermost: bool,
    /// Its own number and those of the loops inside it, in a preorder of the nest.
    family: Range<u32>,
    /// In reverse postorder, with those of inner loops.
    pub blocks: Vec<Block>,
    pub entries: SmallVec<[Pred; 1]>,
    pub back_edges: SmallVec<[Pred; 1]>,
}

impl Loop {
    /// In a canonical nest, the block that jumps to the header from outside.
    pub fn preheader(&self) -> Block {
        self.entries[0].block
    }

    /// In a canonical nest, the block of the one back edge.
    pub fn latch(&self) -> Block {
        self.back_edges[0].block
    }
}

/// The loops of a graph, with the analyses that loop passes use alongside them.
pub(crate) struct Nest {
    pub cfg: Cfg,
    /// Inner loops come before the loops around them.
    pub loops: Table<LoopId, Loop>,
    /// The innermost loop of each block.
    pub loop_of: Table<Block, Option<LoopId>>,
    pub homes: Table<Value, Block>,
    pub cold: Table<Block, bool>,
}

impl Nest {
    pub fn new(graph: &Graph) -> Self {
        let cfg = Cfg::new(graph);
        let (homes, cold) = (cfg.homes(graph), graph.cold_among(&cfg.order));
        let mut nest = Self { loops: Table::default(), loop_of: graph.block_table(None), cfg, homes, cold };
        for index in (0..nest.cfg.order.len()).rev() {
            nest.discover(nest.cfg.order[index]);
        }
        for id in nest.loops.keys().rev() {
            nest.loops[id].depth = nest.loops[id].parent.map_or(1, |parent| nest.loops[parent].depth + 1);
        }
        nest.number_families();
        for &block in &nest.cfg.order {
            let mut next = nest.loop_of[block];
            while let Some(id) = next {
                nest.loops[id].blocks.push(block);
                next = nest.loops[id].parent;
            }
        }
        nest
    }

    fn number_families(&mut self) {
        // First the sizes, inner loops first. Then each loop takes the next numbers that its parent has left.
        for id in self.loops.keys() {
            if let Some(parent) = self.loops[id].parent {
                self.loops[parent].family.end += self.loops[id].family.end;
            }
        }
        let (mut next_outermost, mut next_inside) = (0, vec![0; self.loops.len()]);
        for id in self.loops.keys().rev() {
            let Loop { parent, family, .. } = &mut self.loops[id];
            let next = parent.map_or(&mut next_outermost, |parent| &mut next_inside[parent.0 as usize]);
            *family = *next..*next + family.end;
            *next = family.end;
            next_inside[id.0 as usize] = family.start + 1;
        }
    }

    /// Gives every loop one back edge, and one entry from a block that only jumps there.
    pub fn canonical(graph: &mut Graph) -> Self {
        // A bare condition is read as a comparison with this.
        graph.int(0);
        let nest = Self::new(graph);
        let blocks = graph.blocks.len();
        for (_, natural) in nest.loops.iter() {
            if natural.entries.len() > 1 || graph[natural.preheader()].end.kind != Exit::Jump {
                graph.funnel(&natural.entries);
            }
            if natural.back_edges.len() > 1 {
                graph.funnel(&natural.back_edges);
            }
        }
        if graph.blocks.len() == blocks { nest } else { Self::new(graph) }
    }

    /// Records the loop of `header`, if it has one. Inner loops are already known.
    fn discover(&mut self, header: Block) {
        let preds = self.cfg.preds[header].iter().copied();
        let (back_edges, entries): (SmallVec<_>, _) =
            preds.partition(|p| self.cfg.dominates(header, p.block));
        if back_edges.is_empty() {
            return;
        }
        let mut work: Vec<_> = back_edges.iter().map(|pred: &Pred| pred.block).collect();
        let id = LoopId(self.loops.len() as u32);
        let blocks = Vec::new();
        self.loops.push(Loop {
            id,
            header,
            parent: None,
            depth: 0,
            innermost: true,
            family: 0..1,
            blocks,
            entries,
            back_edges,
        });
        self.loop_of[header] = Some(id);
        while let Some(block) = work.pop() {
            let Some(mut inner) = self.loop_of[block] else {
                self.loop_of[block] = Some(id);
                work.extend(self.cfg.preds[block].iter().map(|pred| pred.block));
                continue;
            };
            while let Some(parent) = self.loops[inner].parent {
                inner = parent;
            }
            if inner != id {
                self.loops[inner].parent = Some(id);
                self.loops[id].innermost = false;
                work.extend(self.loops[inner].entries.iter().map(|pred| pred.block));
            }
        }
    }

    /// Blocks made since the analysis are in no loop.
    pub fn contains(&self, natural: &Loop, block: Block) -> bool {
        let innermost = self.loop_of.get(block).copied().flatten();
        innermost.is_some_and(|id| natural.family.contains(&self.loops[id].family.start))
    }

    /// Whether `value` is defined outside the loop, as those made since the analysis are taken to be.
    pub fn is_invariant(&self, natural: &Loop, value: Value) -> bool {
        self.homes.get(value).is_none_or(|&home| !self.contains(natural, home))
    }

    pub fn depth(&self, block: Block) -> u32 {
        self.loop_of[block].map_or(0, |id| self.loops[id].depth)
    }

    /// Whether `block` runs in every iteration that goes on to another.
    pub fn is_on_spine(&self, natural: &Loop, block: Block) -> bool {
        natural.back_edges.iter().all(|pred| self.cfg.dominates(block, pred.block))
    }

    pub fn exits(&self, graph: &Graph, natural: &Loop, block: Block) -> bool {
        graph[block].end.edges.iter().any(|edge| !self.contains(natural, edge.target))
    }

    /// Whether the loop makes a call other than on a cold path.
    pub fn calls(&self, graph: &Graph, natural: &Loop) -> bool {
        let mut hot = natural.blocks.iter().filter(|&&block| !self.cold[block]);
        hot.any(|&block| graph[block].insts.iter().any(|&inst| matches!(graph[inst].op, Op::Call(..))))
    }

    /// The innermost loops that are not cold: those worth spending code on.
    pub fn kernels(&self) -> impl Iterator<Item = &Loop> {
        self.loops.iter().map(|(_, natural)| natural).filter(|l| l.innermost && !self.cold[l.header])
    }
}

impl Graph {
    /// Adds a note to a source loop.
    pub(crate) fn note_loop(&mut self, natural: &Loop, text: impl Into<String>) {
        if let Some(site) = self[natural.header].loop_site {
            self.note(site, text.into());
        }
    }
}

impl Graph {
    /// The blocks to lay out apart from the rest: the cold ones, and those that the profile seldom saw run.
    ///
    /// A loop's exits are seldom taken but always reached, and a loop that is seldom entered may yet run for long.
    pub fn outlying_blocks(&self) -> Table<Block, bool> {
        if !self.blocks.iter().any(|(_, data)| data.end.edges.iter().any(Edge::is_seldom)) {
            return self.cold_blocks();
        }
        let nest = Nest::new(self);
        let mut outlying = self.block_table(true);
        for &block in &nest.cfg.order {
            let is_usual = |pred: &Pred| {
                let leaves =
                    nest.loop_of[pred.block].is_some_and(|id| !nest.contains(&nest.loops[id], block));
                !outlying[pred.block] && (leaves || !self.edge(*pred).is_seldom())
            };
            let is_near = block == Self::ENTRY
                || nest.cfg.closes_cycle(block)
                || nest.cfg.preds[block].iter().any(is_usual);
            outlying[block] = nest.cold[block] || !is_near;
        }
        outlying
    }
}
