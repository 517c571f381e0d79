//! Moves to the frame an object that is only lent: to calls that keep no pointer to it, and through merges.
//!
//! What a callee does with a parameter is found by following it through the callee's own graph. A pointer that is stored
//! anywhere escapes, so whatever an object holds has escaped already.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::scalars::move_to_stack;
use super::{Context, dead_code, fold};
use crate::analysis::cfg::Cfg;
use crate::entity::Table;
use crate::ir::*;

/// These bound the callees that are looked into for one graph.
const MAX_CALLEES: usize = 24;
const MAX_CALLEE_SIZE: u32 = 600;
const MAX_DEPTH: u32 = 6;

/// A bit for each result that may lead into an object. `None` if it escapes in any other way.
type Fate = Option<u32>;

#[derive(Default)]
pub(super) struct State {
    flows: FxHashMap<Symbol, Option<Rc<(Graph, Flows)>>>,
    /// By function and parameter. One that is being worked out is taken to escape.
    summaries: FxHashMap<(Symbol, usize), Fate>,
}

#[derive(Clone, Copy)]
enum Use {
    /// As this operand of an instruction.
    Operand(Value, usize),
    Param(Value, Block),
    Returned(usize),
}

/// The uses of each value.
struct Flows(Table<Value, Vec<Use>>);

impl Flows {
    fn new(graph: &Graph, order: &[Block]) -> Self {
        let mut uses = graph.value_table(Vec::new());
        let mut add = |value: Value, found| uses[value].extend((!graph[value].op.is_leaf()).then_some(found));
        for &block in order {
            let BlockData { insts, end, .. } = &graph[block];
            for &inst in insts {
                graph[inst].args.iter().zip(0..).for_each(|(&arg, at)| add(arg, Use::Operand(inst, at)));
            }
            for edge in &end.edges {
                edge.args
                    .iter()
                    .zip(&graph[edge.target].params)
                    .for_each(|(&arg, &param)| add(arg, Use::Param(param, edge.target)));
            }
            if end.kind == Exit::Return {
                end.args.iter().zip(0..).for_each(|(&arg, at)| add(arg, Use::Returned(at)));
            }
        }
        Self(uses)
    }
}

pub(super) fn run(graph: &mut Graph, context: &mut Context<'_>) -> bool {
    if !graph.insts_in(&graph.order()).any(|inst| matches!(graph[inst].op, Op::Alloc { .. })) {
        return false;
    }
    let cfg = Cfg::new(graph);
    let (flows, cold) = (Flows::new(graph, &cfg.order), graph.cold_among(&cfg.order));
    let mut lent = FxHashSet::<Value>::default();
    for &block in cfg.order.iter().filter(|&&block| !cold[block]) {
        // A pointer that outlived the next allocation here would lead to that one's memory.
        let may_merge_in = |merge| !cfg.closes_cycle(merge) || merge != block && cfg.dominates(block, merge);
        let objects = graph[block].insts.iter().filter(|&&inst| matches!(graph[inst].op, Op::Alloc { .. }));
        lent.extend(
            objects.filter(|&&object| follow(graph, &flows, object, &may_merge_in, context, 0) == Some(0)),
        );
    }
    !lent.is_empty() && move_to_stack(graph, &cfg.order, |_, object| lent.contains(&object))
}

fn follow(
    graph: &Graph,
    flows: &Flows,
    pointer: Value,
    may_merge_in: &dyn Fn(Block) -> bool,
    context: &mut Context<'_>,
    depth: u32,
) -> Fate {
    let (mut seen, mut work, mut calls, mut returned) = (FxHashSet::default(), vec![pointer], Vec::new(), 0);
    loop {
        while let Some(value) = work.pop() {
            for &found in flows.0[value].iter().filter(|_| !seen.contains(&value)) {
                match found {
                    Use::Returned(at) => returned |= 1u32.checked_shl(at as u32)?,
                    Use::Param(param, block) => work.push(may_merge_in(block).then_some(param)?),
                    Use::Operand(inst, at) => match (graph[inst].op, at) {
                        (
                            Op::Load(_) | Op::Copy { .. } | Op::Zero { .. } | Op::Compare(_) | Op::Check(..),
                            _,
                        ) => {}
                        (Op::Store(_) | Op::Select, 0) => {}
                        (op, _) if op.is_pure() => work.push(inst),
                        (Op::Call(callee, _), _) => calls.push((inst, callee, at)),
                        _ => return None,
                    },
                }
            }
            seen.insert(value);
        }
        // These come last, as they are what costs.
        let Some((call, callee, at)) = calls.pop() else { return Some(returned) };
        let results = match callee {
            Callee::Host(host) if at < 16 && host.borrows >> at & 1 == 1 => 0,
            Callee::Host(host) => Some(u32::from(host.hands_back)).filter(|&results| results != 0)?,
            Callee::Guest => {
                summary(graph.as_symbol(graph[call].args[0])?, at.checked_sub(1)?, context, depth)?
            }
        };
        for &found in &flows.0[call] {
            if let Use::Operand(member, _) = found
                && matches!(graph[member].op, Op::Result(index) if results.checked_shr(index).is_some_and(|bits| bits & 1 == 1))
            {
                work.push(member);
            }
        }
    }
}

fn summary(function: Symbol, param: usize, context: &mut Context<'_>, depth: u32) -> Fate {
    if let Some(&known) = context.lender.summaries.get(&(function, param)) {
        return known;
    }
    context.lender.summaries.insert((function, param), None);
    let (graph, flows) = &*callee(function, context).filter(|_| depth < MAX_DEPTH)?;
    let fate = follow(graph, flows, *graph.params().get(param)?, &|_| true, context, depth + 1);
    context.lender.summaries.insert((function, param), fate);
    fate
}

fn callee(function: Symbol, context: &mut Context<'_>) -> Option<Rc<(Graph, Flows)>> {
    if !context.lender.flows.contains_key(&function) {
        let candidate =
            context.program.candidate(function).filter(|_| context.lender.flows.len() < MAX_CALLEES)?;
        // What a catch point lands in is another function, which sees the frame.
        let is_plain = candidate.size <= MAX_CALLEE_SIZE && !candidate.has_catch_point;
        let found = is_plain.then(|| context.program.graph(function)).flatten().map(|mut graph| {
            for pass in [super::scalars::run, fold::run, dead_code::run] {
                pass(&mut graph, context);
            }
            let flows = Flows::new(&graph, &graph.order());
            Rc::new((graph, flows))
        });
        context.lender.flows.insert(function, found);
    }
    context.lender.flows[&function].clone()
}
