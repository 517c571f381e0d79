//! Removes a store of the value that memory already holds, as when a slice is written back whole after only
//! its length changed. If the value differs only after a cold path, as when appending grows the slice, the
//! store moves to that path.

use smallvec::SmallVec;

use super::Context;
use crate::analysis::alias::{Aliases, Place};
use crate::analysis::cfg::Cfg;
use crate::entity::Table;
use crate::ir::*;

/// How many instructions and blocks the search back from one store may pass.
const STEPS: u32 = 100;

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    let cfg = Cfg::new(graph);
    let (aliases, cold, homes) =
        (Aliases::new(graph, &cfg.order), graph.cold_among(&cfg.order), cfg.homes(graph));
    let mut changed = false;
    for &block in &cfg.order {
        let mut index = 0;
        while let Some(&store) = graph[block].insts.get(index) {
            let search = Place::written_by(graph, store).filter(|_| matches!(graph[store].op, Op::Store(_)));
            let search = search.map(|place| Search {
                graph,
                cfg: &cfg,
                aliases: &aliases,
                homes: &homes,
                place,
                steps: STEPS,
            });
            let Some(moves) = search.and_then(|search| search.needed_at(block, index, &cold)) else {
                index += 1;
                continue;
            };
            graph[block].insts.remove(index);
            for (source, value) in moves {
                graph.append(
                    source,
                    graph[store].op,
                    Type::Void,
                    &[graph[store].args[0], value],
                    graph[store].site,
                );
            }
            changed = true;
        }
    }
    changed
}

struct Search<'a> {
    graph: &'a Graph,
    cfg: &'a Cfg,
    aliases: &'a Aliases,
    homes: &'a Table<Value, Block>,
    place: Place,
    steps: u32,
}

impl Search<'_> {
    /// If the store at `index` can go, the cold blocks that must make it instead, each with its value.
    fn needed_at(
        mut self,
        block: Block,
        index: usize,
        cold: &Table<Block, bool>,
    ) -> Option<SmallVec<[(Block, Value); 1]>> {
        let graph = self.graph;
        let (store, earlier) = (graph[block].insts[index], &graph[block].insts[..index]);
        let (address, value) = (graph[store].args[0], graph[store].args[1]);
        if matches!(graph[value].op, Op::Load(_) | Op::Param) && self.holds(value, block, index) {
            return Some(SmallVec::new());
        }
        let position = graph[block].params.iter().position(|&param| param == value)?;
        let ignores_place =
            |&inst: &Value| match Place::read_by(graph, inst).or_else(|| Place::written_by(graph, inst)) {
                Some(other) => {
                    !matches!(graph[inst].op, Op::Copy { .. })
                        && !self.aliases.may_overlap(graph, other, self.place)
                }
                None => graph[inst].op.is_pure(),
            };
        if cold[block]
            || self.homes[address] == block
            || index > STEPS as usize
            || !earlier.iter().all(ignores_place)
        {
            return None;
        }
        let mut moves = SmallVec::new();
        for &pred in &self.cfg.preds[block] {
            let (arg, source) = (graph.edge(pred).args[position], &graph[pred.block]);
            if cold[pred.block] && source.end.kind == Exit::Jump {
                moves.push((pred.block, arg));
            } else if !self.holds(arg, pred.block, source.insts.len()) {
                return None;
            }
        }
        Some(moves)
    }

    /// Whether the place holds `value` on every path to instruction `index` of `block`.
    fn holds(&mut self, value: Value, block: Block, index: usize) -> bool {
        let graph = self.graph;
        for &inst in graph[block].insts[..index].iter().rev() {
            let same = |place: Option<Place>| place.is_some_and(|place| place.is_same(self.place));
            match graph[inst].op {
                _ if self.steps == 0 => return false,
                _ if inst == value => return same(Place::read_by(graph, inst)),
                Op::Store(_) if same(Place::written_by(graph, inst)) => return graph[inst].args[1] == value,
                _ if inst == self.place.base || self.aliases.may_write(graph, inst, self.place) => {
                    return false;
                }
                _ => self.steps -= 1,
            }
        }
        if block == Graph::ENTRY
            || self.cfg.closes_cycle(block)
            || self.steps == 0
            || graph[block].params.contains(&self.place.base)
        {
            return false;
        }
        self.steps -= 1;
        let position = graph[block].params.iter().position(|&param| param == value);
        self.cfg.preds[block].iter().all(|&pred| {
            let value = position.map_or(value, |position| graph.edge(pred).args[position]);
            self.holds(value, pred.block, graph[pred.block].insts.len())
        })
    }
}
