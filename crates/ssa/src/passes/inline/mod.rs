//! Inlines calls of known callees, one level in each run.
//!
//! Folding between runs turns loads from closures into constants, so a chain of iterators unwinds level by
//! level. Each callee is built and tidied once. This file is the mechanism: [`policy`] chooses the calls.

pub(super) mod policy;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use self::policy::Prospect;
use super::{Context, blocks, dead_code, fold};
use crate::analysis::loops::Nest;
use crate::entity::Table;
use crate::ir::*;

#[derive(Default)]
pub(super) struct State {
    bodies: FxHashMap<Symbol, Option<Rc<Body>>>,
    /// How many calls have been inlined.
    inlined: usize,
    /// The indirect calls that already have their guesses beside them.
    pub guessed: Vec<Site>,
    /// The calls in loops that have not been inlined so far: the callee's name, and why.
    declined: Vec<(Site, String, &'static str)>,
}

impl State {
    pub fn note_declined(self, graph: &mut Graph) {
        let note = |(site, name, reason)| (site, format!("did not inline {name}: {reason}"));
        graph.notes.extend(self.declined.into_iter().map(note));
    }
}

struct Body {
    graph: Graph,
    order: Vec<Block>,
    /// Without the cold blocks.
    size: usize,
    loops: bool,
    /// The parameters that it loads a callee from, each with whether it is that callee's closure.
    called_params: Vec<(usize, bool)>,
}

impl Body {
    fn of(function: Symbol, caller: &Graph, context: &mut Context<'_>) -> Option<Rc<Self>> {
        if !context.inliner.bodies.contains_key(&function) {
            let body =
                context.program.graph(function).and_then(|graph| Self::prepare(graph, caller, context));
            context.inliner.bodies.insert(function, body.map(Rc::new));
        }
        context.inliner.bodies[&function].clone()
    }

    fn prepare(mut graph: Graph, caller: &Graph, context: &mut Context<'_>) -> Option<Self> {
        graph.races_spare = caller.races_spare;

        for pass in [fold::run, dead_code::run, blocks::run] {
            pass(&mut graph, context);
        }
        if policy::needs_own_frame(&graph) {
            return None;
        }
        let nest = Nest::new(&graph);
        let hot: Vec<_> = nest.cfg.order.iter().copied().filter(|&block| !nest.cold[block]).collect();
        let calls = graph.insts_in(&hot).filter(|&inst| matches!(graph[inst].op, Op::Call(Callee::Guest, _)));
        let called_params = calls.filter_map(|call| called_param(&graph, call)).collect();
        let (size, loops) = (graph.cost(&hot), !nest.loops.is_empty());
        Some(Self { graph, order: nest.cfg.order, size, loops, called_params })
    }

    /// Whether the call's operands and results are those that the body has.
    fn matches(&self, graph: &Graph, call: Value) -> bool {
        let Op::Call(_, returns) = graph[call].op else { return false };
        let operands = graph[call].args[1..].iter().map(|&arg| graph[arg].ty);
        graph.returns[returns] == self.graph.results
            && operands.eq(self.graph.params().iter().map(|&param| self.graph[param].ty))
    }
}

fn called_param(graph: &Graph, call: Value) -> Option<(usize, bool)> {
    let mut origin = graph[call].args[0];
    while let Op::Load(_) = graph[origin].op {
        origin = graph[origin].args[0];
    }
    Some((graph.params().iter().position(|&param| param == origin)?, origin == graph[call].args[1]))
}

pub(super) fn run(graph: &mut Graph, context: &mut Context<'_>) -> bool {
    let mut calls = guest_calls(graph);
    calls.retain(|&(_, call)| graph.as_symbol(graph[call].args[0]).is_some());
    if calls.is_empty() {
        return false;
    }
    let nest = Nest::new(graph);
    // The budget goes to the deepest loops first.
    calls.sort_by_key(|&(block, _)| (nest.cold[block], std::cmp::Reverse(nest.depth(block))));
    let mut size = graph.cost(&nest.cfg.order);
    let mut chosen = FxHashMap::default();
    for (block, call) in calls {
        if context.inliner.inlined == policy::MAX_INLINED {
            break;
        }
        let function = graph.as_symbol(graph[call].args[0]).expect("only direct calls were kept");
        let prospect = Prospect { graph, nest: &nest, block, call, function, size };
        let Some((name, verdict)) = prospect.consider(context) else { continue };
        let site = graph[call].site;
        context.inliner.declined.retain(|old| old.0 != site || old.1 != name);
        match verdict {
            Ok(body) => {
                size += body.graph.cost(&body.order);
                context.inliner.inlined += 1;
                chosen.insert(call, body);
                graph.notes.push((site, format!("inlined {name}")));
            }
            Err(_) if nest.cold[block] || nest.depth(block) == 0 => {}
            Err(reason) => context.inliner.declined.push((site, name, reason)),
        }
    }
    if chosen.is_empty() {
        return false;
    }
    let mut continuations = FxHashMap::default();
    for &block in &nest.cfg.order {
        for index in (0..graph[block].insts.len()).rev() {
            let call = graph[block].insts[index];
            if let Some(body) = chosen.get(&call) {
                continuations.insert(call, splice(graph, block, index, body));
            }
        }
    }
    redirect_results(graph, &continuations);
    true
}

pub(super) fn guest_calls(graph: &Graph) -> Vec<(Block, Value)> {
    let insts =
        graph.order().into_iter().flat_map(|block| graph[block].insts.iter().map(move |&inst| (block, inst)));
    insts.filter(|&(_, inst)| matches!(graph[inst].op, Op::Call(Callee::Guest, _))).collect()
}

/// Makes the results of each call those parameters of its continuation.
pub(super) fn redirect_results(graph: &mut Graph, continuations: &FxHashMap<Value, Block>) {
    for value in graph.values.keys() {
        if let Op::Result(index) = graph[value].op
            && let Some(&rest) = continuations.get(&graph[value].args[0])
        {
            graph.replace(value, graph[rest].params[index as usize]);
        }
    }
    graph.sweep();
}

/// Removes the call at `index`. The code after it moves to the block returned, whose parameters stand for
/// the call's results.
pub(super) fn cut_at_call(graph: &mut Graph, block: Block, index: usize) -> Block {
    let rest = graph.split(block, index + 1);
    if let Some(Op::Call(_, returns)) = graph[block].insts.pop().map(|call| graph[call].op) {
        for ty in graph.returns[returns].clone() {
            graph.add_param(rest, ty);
        }
    }
    rest
}

/// Replaces the call at `index` with a copy of `body`, and returns the continuation.
fn splice(graph: &mut Graph, block: Block, index: usize, body: &Body) -> Block {
    let call = graph[block].insts[index];
    let rest = cut_at_call(graph, block, index);
    let callee = &body.graph;
    // The checks of a callee that knows of no meter do not pass it on.
    graph.meter = graph.meter.and(callee.meter);
    let (first_site, first_slot) = (graph.sites.len() as u32, graph.slots.len() as u32);
    let site_of = |site: Site| Site(first_site + site.0);
    for (_, &data) in callee.sites.iter() {
        graph.sites.push(SiteData { parent: Some(data.parent.map_or(graph[call].site, site_of)), ..data });
    }
    for (_, &data) in callee.slots.iter() {
        graph.slots.push(data);
    }
    let mut blocks = callee.block_table(rest);
    body.order.iter().for_each(|&original| blocks[original] = graph.add_block());
    let mut values: Table<Value, Value> = callee.value_table(call);
    for (value, data) in callee.values.iter() {
        match data.op {
            Op::SlotAddr(slot) => {
                values[value] = graph.leaf(Op::SlotAddr(Slot(first_slot + slot.0)), data.ty)
            }
            op if op.is_leaf() => values[value] = graph.leaf(op, data.ty),
            _ => {}
        }
    }
    for &original in &body.order {
        let mut data = callee[original].clone();
        for value in data.params.iter_mut().chain(&mut data.insts) {
            let ValueData { mut op, ty, ref args, site, .. } = callee[*value];
            if let Op::Call(_, returns) = &mut op {
                *returns = graph.intern_returns(&callee.returns[*returns]);
            }
            let args: Values = args.iter().map(|&arg| values[arg]).collect();
            values[*value] = graph.make(op, ty, &args, site_of(site));
            *value = values[*value];
        }
        data.end.uses_mut().for_each(|value| *value = values[*value]);
        data.end.edges.iter_mut().for_each(|edge| edge.target = blocks[edge.target]);
        if data.end.kind == Exit::Return {
            data.end = Terminator::jump(Edge::new(rest, &data.end.args));
        }
        data.loop_site = data.loop_site.map(site_of);
        graph[blocks[original]] = data;
    }
    graph[block].end = Terminator::jump(Edge::new(blocks[Graph::ENTRY], &graph[call].args[1..]));
    rest
}
