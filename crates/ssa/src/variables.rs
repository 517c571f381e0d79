//! Turns `Get` and `Set` into SSA values and block parameters.
//!
//! The builder, scalar replacement and every pass that duplicates code state their data flow with variables
//! and leave the rest to this module. A variable gets a parameter where it is live on the iterated dominance
//! frontier of its assignments; one walk of the dominator tree then renames everything.

use smallvec::SmallVec;

use crate::analysis::cfg::Cfg;
use crate::entity::Table;
use crate::ir::*;

type Blocks = SmallVec<[Block; 4]>;

pub(crate) fn resolve(graph: &mut Graph) {
    let cfg = Cfg::new(graph);
    for block in graph.blocks.keys().filter(|&block| !cfg.is_reachable(block)) {
        graph[block] = BlockData::default();
    }
    if !graph.vars.is_empty() {
        let merges = place_merges(graph, &cfg);
        rename(graph, &cfg, &merges);
        graph.vars = Table::default();
    }
    graph.sweep();
}

/// Which variables need a parameter in each block.
fn place_merges(graph: &Graph, cfg: &Cfg) -> Table<Block, Vec<Var>> {
    let mut assigned_in = Table::<Var, Blocks>::filled(graph.vars.len(), Blocks::new());
    let mut read_on_entry = assigned_in.clone();
    for &block in &cfg.order {
        for &inst in &graph[block].insts {
            match graph[inst].op {
                Op::Set(var) if assigned_in[var].last() != Some(&block) => assigned_in[var].push(block),
                Op::Get(var) if assigned_in[var].last() != Some(&block) => read_on_entry[var].push(block),
                _ => {}
            }
        }
    }
    let frontiers = frontiers(graph, cfg);
    let mut merges = graph.block_table(Vec::new());
    // Each holds the last variable for which it was true of a block, so none needs clearing.
    let [mut assigns, mut live, mut reached] = [(); 3].map(|()| graph.block_table(None));
    for var in graph.vars.keys() {
        let mut work = std::mem::take(&mut read_on_entry[var]);
        if work.is_empty() {
            continue;
        }
        assigned_in[var].iter().for_each(|&block| assigns[block] = Some(var));
        while let Some(block) = work.pop() {
            if live[block].replace(var) != Some(var) {
                let sources = cfg.preds[block].iter().map(|pred| pred.block);
                work.extend(sources.filter(|&source| assigns[source] != Some(var)));
            }
        }
        work = std::mem::take(&mut assigned_in[var]);
        while let Some(block) = work.pop() {
            for &join in &frontiers[block] {
                if reached[join].replace(var) != Some(var) && live[join] == Some(var) {
                    merges[join].push(var);
                    work.push(join);
                }
            }
        }
    }
    merges
}

fn frontiers(graph: &Graph, cfg: &Cfg) -> Table<Block, Blocks> {
    let mut frontiers = graph.block_table(Blocks::new());
    for &join in &cfg.order {
        for pred in &cfg.preds[join] {
            let mut block = pred.block;
            while block != cfg.idom[join] && frontiers[block].last() != Some(&join) {
                frontiers[block].push(join);
                block = cfg.idom[block];
            }
        }
    }
    frontiers
}

/// The assignments to each variable on the way down the dominator tree.
struct Scopes<'a> {
    cfg: &'a Cfg,
    stacks: Table<Var, Vec<(Block, Value)>>,
}

impl Scopes<'_> {
    fn current(&mut self, graph: &mut Graph, var: Var, block: Block) -> Value {
        while let Some(&(home, value)) = self.stacks[var].last() {
            if self.cfg.dominates(home, block) {
                return value;
            }
            self.stacks[var].pop();
        }
        graph.constant(graph.vars[var], 0)
    }
}

fn rename(graph: &mut Graph, cfg: &Cfg, merges: &Table<Block, Vec<Var>>) {
    let mut scopes = Scopes { cfg, stacks: Table::filled(graph.vars.len(), Vec::new()) };
    for &block in &cfg.preorder {
        for &var in &merges[block] {
            let param = graph.add_param(block, graph.vars[var]);
            scopes.stacks[var].push((block, param));
        }
        for index in 0..graph[block].insts.len() {
            let inst = graph[block].insts[index];
            match graph[inst].op {
                Op::Set(var) => {
                    scopes.stacks[var].push((block, graph[inst].args[0]));
                    graph.remove(inst);
                }
                Op::Get(var) => {
                    let value = scopes.current(graph, var, block);
                    graph.replace(inst, value);
                }
                _ => {}
            }
        }
        for index in 0..graph[block].end.edges.len() {
            for &var in &merges[graph[block].end.edges[index].target] {
                let value = scopes.current(graph, var, block);
                graph[block].end.edges[index].args.push(value);
            }
        }
    }
}
