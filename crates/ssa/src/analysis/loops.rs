//! Natural loops. A cycle with several entries is not one, and the loop passes leave it alone.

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
        for &block in &nest.cfg.order {
            let mut next = nest.loop_of[block];
            while let Some(id) = next {
                nest.loops[id].blocks.push(block);
                next = nest.loops[id].parent;
            }
        }
        nest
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
        let mut next = self.loop_of.get(block).copied().flatten();
        while let Some(id) = next.filter(|&id| id < natural.id) {
            next = self.loops[id].parent;
        }
        next == Some(natural.id)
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
