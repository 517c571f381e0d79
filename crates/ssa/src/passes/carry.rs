//! Keeps in a register the element that one iteration stores and the next loads, as in `a[i+1] = f(a[i])`.
//!
//! Such a loop runs at the speed of its chain of dependencies, and a trip through memory is the slowest link.

use super::Context;
use crate::analysis::alias::{Aliases, Element, Place, writes_in};
use crate::analysis::induction::Induction;
use crate::analysis::loops::{Loop, Nest};
use crate::edit::Emitter;
use crate::ir::*;
use crate::variables;

const MAX_WRITES: usize = 16;

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    let nest = Nest::canonical(graph);
    if nest.loops.is_empty() {
        return false;
    }
    let aliases = Aliases::new(graph, &nest.cfg.order);
    let mut changed = false;
    for natural in nest.kernels() {
        let mut induction = Induction::new(graph, &nest, natural);
        let Some((load, store)) = find(graph, &aliases, &induction) else { continue };
        graph.note_loop(natural, "keeps the element stored by the last iteration in a register");
        let var = graph.vars.push(graph[load].ty);
        let mut emit = Emitter::new(graph, natural.preheader());
        let first = induction.first(&mut emit, load);
        emit.set(var, first);
        carry(graph, natural, load, store, var);
        changed = true;
    }
    if changed {
        variables::resolve(graph);
    }
    changed
}

fn carry(graph: &mut Graph, natural: &Loop, load: Value, store: Value, var: Var) {
    let Op::Load(access) = graph[load].op else { return };
    let body = graph.split(natural.header, 0);
    let mut emit = Emitter::new(graph, natural.header);
    let held = emit.get(var);
    let value = emit.as_loaded(access.width, held);
    emit.jump(body.into());
    graph.replace(load, value);
    for &block in [body].iter().chain(&natural.blocks[1..]) {
        graph.rewrite(block, |emit, inst| {
            emit.keep(inst);
            if inst == store {
                emit.set(var, emit.graph[store].args[1]);
            }
        });
    }
}

/// A load that the first iteration is sure to reach, and the only store that can affect it.
fn find(graph: &Graph, aliases: &Aliases, induction: &Induction<'_>) -> Option<(Value, Value)> {
    let Induction { nest, natural, .. } = *induction;
    let writes = Some(writes_in(graph, &natural.blocks)).filter(|writes| writes.len() <= MAX_WRITES)?;
    let feeding = |load: Value| {
        let (from, place) = (Element::of(graph, load)?, Place::read_by(graph, load)?);
        let stride = induction.stride(graph, graph[load].args[0])?.as_constant()?;
        let whole_array = Place { offset: -(1 << 30), size: 1 << 31, ..place };
        let mut suspects =
            writes.iter().copied().filter(|&write| aliases.may_write(graph, write, whole_array));
        let (Some(store), None) = (suspects.next(), suspects.next()) else { return None };
        let to = Element::of(graph, store)?;
        let one_ahead = to == Element { offset: from.offset.wrapping_add(stride), ..from };
        (one_ahead
            && stride.unsigned_abs() >= from.size.into()
            && nest.is_on_spine(natural, nest.homes[store]))
        .then_some(store)
    };
    let insts = graph[natural.header].insts.iter().copied();
    let certain =
        insts.take_while(|&inst| !graph[inst].op.is_check() && !matches!(graph[inst].op, Op::Call(..)));
    certain
        .filter(|&inst| matches!(graph[inst].op, Op::Load(_)))
        .find_map(|load| Some((load, feeding(load)?)))
}
