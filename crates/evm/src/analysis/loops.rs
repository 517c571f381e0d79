//! Natural loops of a region's graph. They are found by control flow alone, so the shape that a compiler
//! gives to a header or a tail does not matter.

use super::graph::{Edge, Graph};

#[derive(Debug)]
pub(crate) struct Loop {
    /// Sorted, so the header is first.
    pub nodes: Vec<usize>,
    /// The nodes with an edge back to the header.
    pub latches: Vec<usize>,
    /// The index of the nearest loop around it.
    pub parent: Option<usize>,
    pub is_innermost: bool,
    /// Whether control can also enter it elsewhere than at the header.
    pub has_side_entry: bool,
}

impl Loop {
    pub fn header(&self) -> usize {
        self.nodes[0]
    }

    pub fn contains(&self, edge: Edge) -> bool {
        matches!(edge, Edge::Node(node) if self.nodes.binary_search(&node).is_ok())
    }

    /// How many words it reads from below the header's stack top.
    pub fn need(&self, graph: &Graph) -> i32 {
        let lowest = self.nodes.iter().map(|&node| graph.nodes[node].height - graph.nodes[node].block.need);
        graph.nodes[self.header()].height - lowest.fold(i32::MAX, i32::min)
    }

    /// The most words that it holds above the header's stack top.
    pub fn growth(&self, graph: &Graph) -> i32 {
        let highest =
            self.nodes.iter().map(|&node| graph.nodes[node].height + graph.nodes[node].block.growth);
        highest.fold(i32::MIN, i32::max) - graph.nodes[self.header()].height
    }

    /// The least and the most static gas of one iteration, not counting repeats of inner loops.
    pub fn gas_per_iteration(&self, graph: &Graph) -> (u64, u64) {
        let mut totals: Vec<(u64, u64)> = Vec::with_capacity(self.nodes.len());
        let span = |totals: &[(u64, u64)], nodes: &[usize]| {
            let known = nodes.iter().filter_map(|node| totals.get(self.nodes.binary_search(node).ok()?));
            known.copied().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0, 0))
        };
        for &node in &self.nodes {
            let (least, most) = span(&totals, &graph.nodes[node].predecessors);
            let gas = graph.nodes[node].block.gas as u64;
            totals.push((least + gas, most + gas));
        }
        span(&totals, &self.latches)
    }
}

/// The loops in the order of their headers, so a parent comes before its children.
pub(crate) fn find_loops(graph: &Graph) -> Vec<Loop> {
    let mut loops: Vec<Loop> = Vec::new();
    let mut innermost: Vec<Option<usize>> = vec![None; graph.nodes.len()];
    for header in (0..graph.nodes.len()).filter(|&node| graph.is_header(node)) {
        let id = Some(loops.len());
        let parent = std::mem::replace(&mut innermost[header], id);
        let latches: Vec<usize> =
            graph.nodes[header].predecessors.iter().copied().filter(|&from| from >= header).collect();
        let mut nodes = vec![header];
        let mut has_side_entry = false;
        let mut pending = latches.clone();
        while let Some(node) = pending.pop() {
            if node < header {
                has_side_entry = true;
            } else if std::mem::replace(&mut innermost[node], id) != id {
                nodes.push(node);
                pending.extend(&graph.nodes[node].predecessors);
            }
        }
        nodes.sort_unstable();
        let is_innermost = !nodes[1..].iter().any(|&node| graph.is_header(node));
        loops.push(Loop { nodes, latches, parent, is_innermost, has_side_entry });
    }
    loops
}
