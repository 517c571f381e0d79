//! Charges a counted loop in bulk: if the meter covers the dearest path for every iteration, no charge in the
//! loop can fail, and their tests go. Otherwise a copy that charges block by block runs.
//!
//! The subtractions stay (folding merges neighbours), so the meter is exact at every exit and nothing has to
//! be given back.

use rustc_hash::FxHashMap;

use super::version::Guards;
use super::{Context, polls};
use crate::analysis::induction::Induction;
use crate::analysis::loops::{Loop, Nest};
use crate::ir::*;
use crate::variables;

const MAX_COST: usize = 600;
/// Bounds both the count and the price of an iteration, so that their product cannot overflow.
const SMALL: i64 = i32::MAX as i64;

/// How one meter is spent in a loop.
struct Spending {
    meter: Value,
    charges: Vec<Value>,
    /// The most that one iteration can take.
    price: i64,
}

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    if !graph.insts_in(&graph.order()).any(|inst| graph.as_binary(Binary::Charge, inst).is_some()) {
        return false;
    }
    let nest = Nest::canonical(graph);
    let mut versions = Vec::new();
    for natural in nest.kernels() {
        let mut induction = Induction::new(graph, &nest, natural);
        let spending =
            graph[natural.header].params.iter().find_map(|&meter| spending(graph, &nest, natural, meter));
        let (Some(spending), Some(counted)) = (spending, induction.counted(graph)) else { continue };
        // Others may spend the meter at a poll, so the loop must be able to do without.
        let polls = graph.insts_in(&natural.blocks).any(|inst| graph[inst].op == Op::Poll);
        if graph.cost(&natural.blocks) > MAX_COST || (polls && !polls::is_brief(graph, &nest, natural)) {
            continue;
        }
        graph.note_loop(natural, "charged in bulk");
        let guards = Guards::new(graph, natural, |emit, failed| {
            let count = induction.back_edges(emit, counted, failed);
            let exact = emit.compare_imm(Cond::LtU, count, SMALL);
            emit.guard(exact, failed.clone());
            let trips = emit.binary_imm(Binary::Add, count, 1);
            let total = emit.binary_imm(Binary::Mul, trips, spending.price);
            let meter = induction.first(emit, spending.meter);
            let affordable = emit.compare(Cond::LeS, total, meter);
            emit.guard(affordable, failed.clone());
        });
        versions.push((guards, spending.charges));
    }
    if versions.is_empty() {
        return false;
    }
    Guards::copy_loops(graph, versions.iter().map(|version| &version.0));
    for (guards, charges) in versions {
        for inst in graph.insts_in(&guards.natural.blocks).collect::<Vec<_>>() {
            if let Some((Cond::LtS, left, zero)) = graph.as_compare(inst)
                && charges.contains(&left)
                && graph.as_int(zero) == Some(0)
            {
                graph.replace(inst, zero);
            }
        }
        polls::remove(graph, &guards.natural.blocks);
        charges.iter().for_each(|&charge| graph[charge].op = Op::Binary(Binary::Sub));
    }
    variables::resolve(graph);
    true
}

/// Follows `meter` round the loop, if nothing but constant charges change it.
fn spending(graph: &Graph, nest: &Nest, natural: &Loop, meter: Value) -> Option<Spending> {
    // For each value of the meter, the most that this iteration has taken so far.
    let mut spent = FxHashMap::from_iter([(meter, 0)]);
    let mut charges = Vec::new();
    for &block in &natural.blocks {
        for (index, &param) in graph[block].params.iter().enumerate().filter(|_| block != natural.header) {
            let mut arriving =
                nest.cfg.preds[block].iter().map(|&pred| spent.get(&graph.edge(pred).args[index]));
            if let Some(most) = arriving.try_fold(0, |most, taken| Some(most.max(*taken?))) {
                spent.insert(param, most);
            }
        }
        for &inst in &graph[block].insts {
            if let Some((before, cost @ 0..=SMALL)) = graph.as_binary_imm(Binary::Charge, inst)
                && let Some(&taken) = spent.get(&before)
            {
                spent.insert(inst, taken + cost);
                charges.push(inst);
            } else if let (Op::Poll, Some(&taken)) =
                (graph[inst].op, graph[inst].args.first().and_then(|arg| spent.get(arg)))
            {
                spent.insert(inst, taken);
            }
        }
    }
    let index = graph[natural.header].params.iter().position(|&param| param == meter)?;
    spent.get(&graph.edge(natural.back_edges[0]).args[index])?;
    let price = spent.into_values().max().filter(|price| (1..=SMALL).contains(price))?;
    Some(Spending { meter, charges, price })
}
