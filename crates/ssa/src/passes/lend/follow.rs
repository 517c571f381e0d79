//! Follows a pointer to everywhere that it may go. What a callee does with it is found in the callee's own graph.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::flows::{Flows, Use};
use crate::analysis::alias::{is_object, root};
use crate::analysis::cfg::Cfg;
use crate::ir::*;
use crate::passes::{Context, dead_code, fold, scalars};

/// These bound the callees that are looked into for one graph.
const MAX_CALLEES: usize = 24;
const MAX_CALLEE_SIZE: u32 = 600;
const MAX_DEPTH: u32 = 6;

/// The kinds of the loads that lead from a value to the object, with the first in the low byte.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Path {
    kinds: u32,
    loads: u8,
}

impl Path {
    const DIRECT: Path = Path { kinds: 0, loads: 0 };
    const MAX_LOADS: u8 = 3;

    /// That of the memory in which a value with this path has been stored.
    fn stored_as(self, class: AliasClass) -> Option<Path> {
        let kinds = self.kinds << 8 | u32::from(class.kind());
        (self.loads < Self::MAX_LOADS).then_some(Path { kinds, loads: self.loads + 1 })
    }

    /// That of what is loaded through a value with this path, if it may still lead to the object.
    fn loaded_as(self, class: AliasClass) -> Option<Path> {
        let loads = self.loads.checked_sub(1)?;
        class
            .may_overlap(AliasClass::new(self.kinds as u8, 0))
            .then_some(Path { kinds: self.kinds >> 8, loads })
    }
}

/// The results that may lead to an object, and how. `None` if it escapes in any other way.
type Fate = Option<Vec<(u32, Path)>>;

#[derive(Default)]
pub(in crate::passes) struct State {
    flows: FxHashMap<Symbol, Option<Rc<(Graph, Flows)>>>,
    /// By function and parameter. One that is being worked out is taken to escape.
    summaries: FxHashMap<(Symbol, usize, Path), Fate>,
}

/// How long an object has its place in the frame.
#[derive(Clone, Copy)]
pub(super) enum Lifetime<'a> {
    Whole,
    /// Until this block runs again, and the next object takes the place.
    UntilNext(&'a Cfg, Block),
}

impl Lifetime<'_> {
    fn allows_merge(self, merge: Block) -> bool {
        let Self::UntilNext(cfg, home) = self else { return true };
        !cfg.closes_cycle(merge) || merge != home && cfg.dominates(home, merge)
    }

    /// Memory that is made, cleared and used only where this holds cannot carry a pointer from one object's life to the next.
    fn covers(self, block: Block) -> bool {
        let Self::UntilNext(cfg, home) = self else { return true };
        cfg.dominates(home, block)
    }
}

/// Whether nothing can reach an object, through these pointers to it, once its lifetime is over.
pub(super) fn stays(
    graph: &Graph,
    flows: &Flows,
    pointers: impl IntoIterator<Item = Value>,
    lifetime: Lifetime<'_>,
    context: &mut Context<'_>,
) -> bool {
    let work = pointers.into_iter().map(|pointer| (pointer, Path::DIRECT)).collect();
    Walk::new(graph, flows, lifetime, work).fate(context, 0).is_some_and(|results| results.is_empty())
}

/// Each of its steps gives `None` if the object escapes.
struct Walk<'a> {
    graph: &'a Graph,
    flows: &'a Flows,
    lifetime: Lifetime<'a>,
    work: Vec<(Value, Path)>,
    /// With the operand that leads to the object. These are left until last, as they are what costs.
    calls: Vec<(Value, Callee, usize, Path)>,
}

impl<'a> Walk<'a> {
    fn new(graph: &'a Graph, flows: &'a Flows, lifetime: Lifetime<'a>, work: Vec<(Value, Path)>) -> Self {
        Self { graph, flows, lifetime, work, calls: Vec::new() }
    }

    fn fate(mut self, context: &mut Context<'_>, depth: u32) -> Fate {
        let (mut seen, mut returned) = (FxHashSet::default(), Vec::new());
        loop {
            while let Some((value, path)) = self.work.pop() {
                if !seen.insert((value, path)) {
                    continue;
                }
                for &found in &self.flows.uses[value] {
                    match found {
                        Use::Returned(at) => returned.push((at as u32, path)),
                        Use::Param(param, block) => {
                            self.work.push((self.lifetime.allows_merge(block).then_some(param)?, path))
                        }
                        Use::Operand(inst, at) => self.operand(inst, at, path)?,
                    }
                }
            }
            let Some((call, callee, at, path)) = self.calls.pop() else { return Some(returned) };
            let results = match callee {
                Callee::Host(host) => host_summary(host, at, path)?,
                Callee::Guest => {
                    let function = self.graph.as_symbol(self.graph[call].args[0])?;
                    summary(function, at.checked_sub(1)?, path, context, depth)?
                }
            };
            for (index, path) in results {
                self.work.extend(self.flows.results(self.graph, call, index).map(|result| (result, path)));
            }
        }
    }

    fn operand(&mut self, inst: Value, at: usize, path: Path) -> Option<()> {
        let (op, is_holder) = (self.graph[inst].op, path != Path::DIRECT);
        if is_holder && !op.is_pure() && !self.lifetime.covers(self.flows.homes[inst]) {
            return None;
        }
        match (op, at) {
            (Op::Load(access), _) => self.work.extend(path.loaded_as(access.class).map(|path| (inst, path))),
            (Op::Store(access), 1) => {
                self.held_by(self.graph[inst].args[0], path.stored_as(access.class)?)?
            }
            (Op::Copy { .. }, 1) if is_holder => self.held_by(self.graph[inst].args[0], path)?,
            (Op::Copy { .. } | Op::Zero { .. } | Op::Compare(_) | Op::Check(..), _) => {}
            (Op::Store(_) | Op::Select, 0) => {}
            _ if op.is_pure() => self.work.push((inst, path)),
            (Op::Call(callee, _), _) => self.calls.push((inst, callee, at, path)),
            _ => return None,
        }
        Some(())
    }

    /// Only in an object of this graph can every way to some memory be followed.
    fn held_by(&mut self, address: Value, path: Path) -> Option<()> {
        let holder = root(self.graph, address);
        let is_followed = match self.graph[holder].op {
            Op::SlotAddr(slot) => self.graph.catch.is_none_or(|catch| catch.slot != slot),
            _ => is_object(self.graph, holder) && self.lifetime.covers(self.flows.homes[holder]),
        };
        is_followed.then(|| self.work.push((holder, path)))
    }
}

fn host_summary(host: HostFn, at: usize, path: Path) -> Fate {
    if path != Path::DIRECT {
        return host.inspects.then(Vec::new);
    }
    if at < 16 && host.borrows >> at & 1 == 1 {
        return Some(Vec::new());
    }
    let results = (0..u8::BITS).filter(|index| host.hands_back >> index & 1 == 1);
    (host.hands_back != 0).then(|| results.map(|index| (index, path)).collect())
}

fn summary(function: Symbol, param: usize, path: Path, context: &mut Context<'_>, depth: u32) -> Fate {
    let key = (function, param, path);
    if let Some(known) = context.lender.summaries.get(&key) {
        return known.clone();
    }
    context.lender.summaries.insert(key, None);
    let (graph, flows) = &*callee(function, context).filter(|_| depth < MAX_DEPTH)?;
    let work = vec![(*graph.params().get(param)?, path)];
    let fate = Walk::new(graph, flows, Lifetime::Whole, work).fate(context, depth + 1);
    context.lender.summaries.insert(key, fate.clone());
    fate
}

fn callee(function: Symbol, context: &mut Context<'_>) -> Option<Rc<(Graph, Flows)>> {
    if !context.lender.flows.contains_key(&function) {
        let candidate =
            context.program.candidate(function).filter(|_| context.lender.flows.len() < MAX_CALLEES)?;
        // What a catch point lands in is another function, which sees the frame.
        let is_plain = candidate.size <= MAX_CALLEE_SIZE && !candidate.has_catch_point;
        let found = is_plain.then(|| context.program.graph(function)).flatten().map(|mut graph| {
            for pass in [scalars::run, fold::run, dead_code::run] {
                pass(&mut graph, context);
            }
            let flows = Flows::new(&graph, &graph.order());
            Rc::new((graph, flows))
        });
        context.lender.flows.insert(function, found);
    }
    context.lender.flows[&function].clone()
}
