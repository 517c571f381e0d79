//! Gives a float type to parameters and loads that carry floats as integers, as untyped registers and
//! scalar replacement make them. Otherwise each trip round a loop would move them between register files.
//!
//! Parameters that feed each other change together, when more of their sources and uses are casts from or to
//! the float type than not.

use super::Context;
use crate::analysis::cfg::Cfg;
use crate::edit::Emitter;
use crate::entity::Table;
use crate::ir::*;

/// The sources and uses of a web of parameters and loads.
#[derive(Clone, Copy, Default)]
struct Votes {
    float: Option<Type>,
    in_favour: u32,
    against: u32,
    /// Something may read the high half, which an `F32` would lose.
    high_read: bool,
    /// Something may set the high half.
    high_set: bool,
}

impl Votes {
    fn cast(&mut self, ty: Type) {
        if *self.float.get_or_insert(ty) == ty {
            self.in_favour += 1;
        } else {
            (self.against, self.high_read, self.high_set) = (self.against + 1, true, true);
        }
    }

    fn outcome(self) -> Option<Type> {
        self.float.filter(|&ty| {
            self.in_favour > self.against && (ty == Type::F64 || !self.high_read || !self.high_set)
        })
    }
}

/// Union-find over values.
struct Webs(Table<Value, Option<Value>>);

impl Webs {
    fn find(&mut self, mut value: Value) -> Value {
        while let Some(parent) = self.0[value] {
            self.0[value] = self.0[parent].or(Some(parent));
            value = parent;
        }
        value
    }

    fn join(&mut self, a: Value, b: Value) {
        let (a, b) = (self.find(a), self.find(b));
        if a != b {
            self.0[a] = Some(b);
        }
    }
}

fn is_flexible(graph: &Graph, value: Value) -> bool {
    match graph[value].op {
        Op::Param => graph[value].ty == Type::I64 && !graph.params().contains(&value),
        Op::Load(access) => matches!(access.width, Width::I64 | Width::U32),
        _ => false,
    }
}

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    if !graph.insts_in(&graph.order()).any(|inst| graph.as_unary(Unary::Bitcast, inst).is_some()) {
        return false;
    }
    let cfg = Cfg::new(graph);
    let mut webs = Webs(graph.value_table(None));
    for edge in cfg.order.iter().flat_map(|&block| &graph[block].end.edges) {
        for (&param, &arg) in graph[edge.target].params.iter().zip(&edge.args) {
            if is_flexible(graph, arg) {
                webs.join(param, arg);
            }
        }
    }
    let votes = count_votes(graph, &cfg, &mut webs);
    let mut changed = false;
    for &block in &cfg.order {
        let mut outcome =
            |graph: &Graph, value| is_flexible(graph, value).then(|| votes[webs.find(value)].outcome())?;
        let insts = std::mem::take(&mut graph[block].insts);
        for index in 0..graph[block].params.len() {
            let param = graph[block].params[index];
            let Some(ty) = outcome(graph, param) else { continue };
            graph[block].params[index] = graph.make(Op::Param, ty, &[], Graph::START);
            become_cast(graph, param, graph[block].params[index], block);
            changed = true;
        }
        for inst in insts {
            let width = |ty| if ty == Type::F32 { Width::F32 } else { Width::F64 };
            match (graph[inst].op, outcome(graph, inst)) {
                (Op::Load(access), Some(ty)) if width(ty).bytes() == access.width.bytes() => {
                    let (address, site) = (graph[inst].args[0], graph[inst].site);
                    let load = graph.append(
                        block,
                        Op::Load(Access { width: width(ty), ..access }),
                        ty,
                        &[address],
                        site,
                    );
                    become_cast(graph, inst, load, block);
                    changed = true;
                }
                _ => graph[block].insts.push(inst),
            }
        }
    }
    for &block in &cfg.order {
        let mut end = std::mem::take(&mut graph[block].end);
        for edge in &mut end.edges {
            for (index, arg) in edge.args.iter_mut().enumerate() {
                let ty = graph[graph[edge.target].params[index]].ty;
                *arg = Emitter::new(graph, block).bitcast(ty, *arg);
            }
        }
        graph[block].end = end;
    }
    changed
}

/// Redefines `value`, at the end of `block`, as the bits of `float`.
fn become_cast(graph: &mut Graph, value: Value, float: Value, block: Block) {
    (graph[value].op, graph[value].args) = (Op::Unary(Unary::Bitcast), [float][..].into());
    graph[block].insts.push(value);
}

fn count_votes(graph: &Graph, cfg: &Cfg, webs: &mut Webs) -> Table<Value, Votes> {
    let mut votes = graph.value_table(Votes::default());
    for &block in &cfg.order {
        for &inst in &graph[block].insts {
            let data = &graph[inst];
            if matches!(data.op, Op::Load(access) if access.width == Width::I64) {
                votes[webs.find(inst)].high_set = true;
            }
            for (index, &arg) in data.args.iter().enumerate().filter(|&(_, &arg)| is_flexible(graph, arg)) {
                let votes = &mut votes[webs.find(arg)];
                match (data.op, index) {
                    (Op::Unary(Unary::Bitcast), _) => votes.cast(data.ty),
                    (Op::Store(access), 1) => votes.high_read |= access.width == Width::I64,
                    _ => (votes.against, votes.high_read) = (votes.against + 1, true),
                }
            }
        }
        graph[block].end.args.iter().for_each(|&arg| votes[webs.find(arg)].high_read = true);
        for edge in &graph[block].end.edges {
            for (&param, &arg) in graph[edge.target].params.iter().zip(&edge.args) {
                let votes = &mut votes[webs.find(param)];
                match graph[arg].op {
                    Op::Unary(Unary::Bitcast) => votes.cast(graph[graph[arg].args[0]].ty),
                    Op::Const(bits) => votes.high_set |= bits >> 32 != 0,
                    _ => votes.high_set |= !is_flexible(graph, arg),
                }
            }
        }
    }
    votes
}
