//! Which region last compiled each block, so that regions which run into each other do not all repeat what
//! follows. The later ones stop where they meet, and that place becomes a root.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::analysis::{Code, Graph, find_loops};

/// Less than this is cheaper to repeat than to reach by leaving one region for another.
const MIN_SHARED_INSTRUCTIONS: u32 = 150;
const NOBODY: u32 = u32::MAX;

/// By block: the pc of a root.
pub(super) struct Owners(Box<[AtomicU32]>);

impl Owners {
    pub fn new(code: &Code) -> Self {
        Self(code.blocks.iter().map(|_| AtomicU32::new(NOBODY)).collect())
    }

    fn of(&self, code: &Code, graph: &Graph, node: usize) -> Option<&AtomicU32> {
        let node = Some(&graph.nodes[node]).filter(|node| !node.is_in_call)?;
        code.block_at(node.block.start as usize).map(|block| &self.0[block])
    }

    pub fn claim(&self, code: &Code, graph: &Graph) {
        for owner in (0..graph.nodes.len()).filter_map(|node| self.of(code, graph, node)) {
            owner.store(graph.nodes[0].block.start, Relaxed);
        }
    }

    /// The pcs at which a graph had better stop. It may take over from the owner of its root, and a loop is
    /// never split.
    pub fn borders(&self, code: &Code, graph: &Graph) -> Vec<u32> {
        let owner = |node| self.of(code, graph, node).map_or(NOBODY, |owner| owner.load(Relaxed));
        let friends = [NOBODY, graph.nodes[0].block.start, owner(0)];
        let mut is_inside_loop = vec![false; graph.nodes.len()];
        for cycle in find_loops(graph) {
            cycle.nodes[1..].iter().for_each(|&node| is_inside_loop[node] = true);
        }
        let is_border = |&node: &usize| {
            !is_inside_loop[node] && !friends.contains(&owner(node)) && leads_to_much(graph, node)
        };
        (1..graph.nodes.len()).filter(is_border).map(|node| graph.nodes[node].block.start).collect()
    }
}

fn leads_to_much(graph: &Graph, start: usize) -> bool {
    let (mut found, mut instructions) = (vec![start], 0);
    let mut next = 0;
    while let Some(node) = found.get(next).map(|&node| &graph.nodes[node]) {
        instructions += node.block.instructions;
        if instructions >= MIN_SHARED_INSTRUCTIONS {
            return true;
        }
        for successor in node.next.nodes() {
            if !found.contains(&successor) {
                found.push(successor);
            }
        }
        next += 1;
    }
    false
}
