//! Lets a profiler that samples at polls see the loops that have none.

use crate::analysis::loops::Nest;
use crate::ir::*;

/// Has each innermost loop with no poll keep a number in a word of the context while it runs, and 0 after.
/// `number` is given a site inside the loop. No pass may run afterwards, as the stores look dead.
pub fn mark_unpolled_loops(graph: &mut Graph, word: Access, mut number: impl FnMut(&Graph, Site) -> i64) {
    let nest = Nest::canonical(graph);
    let store = |graph: &mut Graph, value, site| {
        let args = [graph.leaf(Op::Context, Type::I64), graph.int(value)];
        graph.make(Op::Store(word), Type::Void, &args, site)
    };
    for (_, natural) in nest.loops.iter().filter(|(_, natural)| natural.innermost) {
        let polls = graph.insts_in(&natural.blocks).any(|inst| graph[inst].op == Op::Poll);
        let mut sites = graph.insts_in(&natural.blocks).map(|inst| graph[inst].site);
        let inside = graph[natural.header].loop_site.or_else(|| sites.find(|&site| site != Graph::START));
        drop(sites);
        let Some(site) = inside.filter(|_| !polls) else { continue };

        let value = number(graph, site);
        let mark = store(graph, value, site);
        graph[natural.preheader()].insts.push(mark);
        let targets =
            natural.blocks.iter().flat_map(|&block| &graph[block].end.edges).map(|edge| edge.target);
        let exits: Vec<Block> = targets.filter(|&target| nest.loop_of[target] != Some(natural.id)).collect();
        for exit in exits {
            let clear = store(graph, 0, site);
            graph[exit].insts.insert(0, clear);
        }
    }
}
