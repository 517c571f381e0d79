//! Replaces a load whose value is known on every path to it, from an earlier store or load.
//!
//! Each location (an address value, an offset and a size) gets a bit in an availability analysis and, if a
//! load of it is redundant, a variable. Turning variables into SSA then carries values through merges and
//! around loops. Stores stay, so memory is always up to date.

use rustc_hash::FxHashMap;

use super::Context;
use crate::analysis::alias::{Aliases, Place};
use crate::analysis::cfg::Cfg;
use crate::entity::Table;
use crate::ir::*;
use crate::variables;

const WORDS: usize = 4;
const MAX_LOCATIONS: usize = 64 * WORDS;

#[derive(Clone, Copy, Default, PartialEq)]
struct Set([u64; WORDS]);

impl Set {
    const ALL: Self = Self([u64::MAX; WORDS]);

    fn contains(self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 == 1
    }

    fn insert(&mut self, index: usize) {
        self.0[index / 64] |= 1 << (index % 64);
    }

    fn combine(self, other: Self, op: impl Fn(u64, u64) -> u64) -> Self {
        Self(std::array::from_fn(|word| op(self.0[word], other.0[word])))
    }

    fn members(self) -> impl Iterator<Item = usize> {
        (0..WORDS).flat_map(move |word| {
            let rests = std::iter::successors(Some(self.0[word]), |bits| Some(bits & bits.wrapping_sub(1)));
            rests.take_while(|&bits| bits != 0).map(move |bits| 64 * word + bits.trailing_zeros() as usize)
        })
    }
}

/// What an instruction does to the locations: it forgets some, then knows some.
#[derive(Clone, Copy, Default)]
struct Transfer {
    forgets: Set,
    knows: Set,
}

impl Transfer {
    fn apply(self, known: Set) -> Set {
        known.combine(self.forgets, |known, lost| known & !lost).combine(self.knows, |a, b| a | b)
    }
}

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    let cfg = Cfg::new(graph);
    let locations = find_locations(graph, &cfg);
    if locations.is_empty() {
        return false;
    }
    let transfers = find_transfers(graph, &cfg, &locations);
    let on_entry = solve(graph, &cfg, &transfers);
    let mut redundant = graph.value_table(false);
    let mut vars = vec![None; locations.len()];
    for &block in &cfg.order {
        let mut known = on_entry[block];
        for &(inst, transfer) in &transfers[block] {
            if let (Op::Load(_), Some(location)) = (graph[inst].op, transfer.knows.members().next())
                && known.contains(location)
            {
                redundant[inst] = true;
                vars[location].get_or_insert_with(|| graph.vars.push(graph.values[inst].ty));
            }
            known = transfer.apply(known);
        }
    }
    if vars.iter().all(Option::is_none) {
        return false;
    }
    for &block in &cfg.order {
        let mut transfers = transfers[block].iter().peekable();
        graph.rewrite(block, |emit, inst| {
            let knows =
                transfers.next_if(|entry| entry.0 == inst).map_or(Set::default(), |entry| entry.1.knows);
            if !redundant[inst] {
                emit.keep(inst);
            }
            for var in knows.members().filter_map(|location| vars[location]) {
                let value = match emit.graph[inst].op {
                    Op::Load(access) if redundant[inst] => {
                        let held = emit.get(var);
                        let value = emit.as_loaded(access.width, held);
                        return emit.graph.replace(inst, value);
                    }
                    Op::Load(_) => inst,
                    Op::Store(_) => emit.graph[inst].args[1],
                    _ => emit.graph.int(0),
                };
                emit.set(var, value);
            }
        });
    }
    variables::resolve(graph);
    true
}

fn accessed(graph: &Graph, inst: Value) -> Option<Place> {
    match graph[inst].op {
        Op::Load(access) if access.width != Width::Vector => Place::read_by(graph, inst),
        Op::Store(access) if access.width != Width::Vector => Place::written_by(graph, inst),
        _ => None,
    }
}

/// The places that are loaded, and that something else could have made known.
fn find_locations(graph: &Graph, cfg: &Cfg) -> Vec<Place> {
    let mut places: Vec<(Place, bool, bool)> = Vec::new();
    let mut indices = FxHashMap::default();
    for inst in graph.insts_in(&cfg.order) {
        let Some(place) = accessed(graph, inst) else { continue };
        let index = *indices.entry((place.base, place.offset, place.size)).or_insert(places.len());
        let loads = matches!(graph[inst].op, Op::Load(_));
        match places.get_mut(index) {
            Some((known, loaded, repeated)) => {
                known.class = if known.class == place.class { place.class } else { AliasClass::ANY };
                (*loaded, *repeated) = (*loaded || loads, true);
            }
            None => places.push((
                place,
                loads,
                matches!(graph[place.base].op, Op::Alloc { .. } | Op::SlotAddr(_)),
            )),
        }
    }
    let useful = places.into_iter().filter(|&(_, loaded, repeated)| loaded && repeated);
    useful.map(|(place, ..)| place).take(MAX_LOCATIONS).collect()
}

fn find_transfers(graph: &Graph, cfg: &Cfg, locations: &[Place]) -> Table<Block, Vec<(Value, Transfer)>> {
    let aliases = Aliases::new(graph, &cfg.order);
    let indices: FxHashMap<_, _> =
        locations.iter().map(|place| (place.base, place.offset, place.size)).zip(0..).collect();
    let matching = |test: &dyn Fn(Place) -> bool| {
        let mut set = Set::default();
        (0..locations.len()).filter(|&index| test(locations[index])).for_each(|index| set.insert(index));
        set
    };
    let mut transfers = graph.block_table(Vec::new());
    for &block in &cfg.order {
        for &inst in &graph[block].insts {
            let mut transfer = Transfer::default();
            if graph.changes_memory(graph[inst].op) {
                transfer.forgets = matching(&|place| aliases.may_write(graph, inst, place));
            }
            match graph[inst].op {
                Op::Alloc { .. } => transfer.knows = matching(&|place| place.base == inst),
                Op::Zero { .. } if let Some(cleared) = Place::written_by(graph, inst) => {
                    transfer.knows = matching(&|place| cleared.covers(place));
                }
                _ if let Some(&index) =
                    accessed(graph, inst).and_then(|p| indices.get(&(p.base, p.offset, p.size))) =>
                {
                    transfer.knows.insert(index);
                }
                op if !graph.changes_memory(op) => continue,
                _ => {}
            }
            transfers[block].push((inst, transfer));
        }
    }
    transfers
}

/// The locations known on entry to each block. One whose address is defined in a loop is not known on the
/// loop's entry, so no value is carried over to a different address.
fn solve(graph: &Graph, cfg: &Cfg, transfers: &Table<Block, Vec<(Value, Transfer)>>) -> Table<Block, Set> {
    let mut on_entry = graph.block_table(Set::default());
    let mut on_exit = graph.block_table(Set::ALL);
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &block in &cfg.order {
            let arriving = cfg.preds[block].iter().map(|pred| on_exit[pred.block]);
            on_entry[block] = arriving.reduce(|a, b| a.combine(b, |a, b| a & b)).unwrap_or_default();
            let known =
                transfers[block].iter().fold(on_entry[block], |known, (_, transfer)| transfer.apply(known));
            changed |= std::mem::replace(&mut on_exit[block], known) != known;
        }
    }
    on_entry
}
