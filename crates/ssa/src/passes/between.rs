//! Merges the two branches of `low <= x && x <= high`, for constant bounds, into one unsigned comparison.

use super::Context;
use crate::analysis::cfg::Cfg;
use crate::analysis::interval::Interval;
use crate::edit::Emitter;
use crate::ir::*;

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    let cfg = Cfg::new(graph);
    let mut changed = false;
    for &block in cfg.order.iter().rev() {
        let mut sides = [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter();
        let Some((x, range, inside, outside)) = sides.find_map(|sides| merged(graph, &cfg, block, sides))
        else {
            continue;
        };
        // Code further on may use the second comparison.
        let second =
            graph[block].end.edges.iter().find(|&edge| !edge.is_like(&outside)).map(|edge| edge.target);
        let moved = second.map(|second| std::mem::take(&mut graph[second].insts)).unwrap_or_default();
        graph[block].insts.extend(moved);
        let mut emit = Emitter::new(graph, block);
        let offset = emit.binary_imm(Binary::Sub, x, range.lo);
        let within = emit.compare_imm(Cond::LeU, offset, range.hi.wrapping_sub(range.lo));
        graph[block].end = Terminator::branch(within, inside, outside);
        changed = true;
    }
    changed
}

/// The value tested, the range, and the edges for inside and outside it, if taking edge `first` of `block`
/// and then edge `second` is such a test.
fn merged(
    graph: &Graph,
    cfg: &Cfg,
    block: Block,
    (first, second): (usize, usize),
) -> Option<(Value, Interval, Edge, Edge)> {
    let (x, one_side) = bound(graph, block, first)?;
    let edges = &graph[block].end.edges;
    let next = edges[first].target;
    let (y, other_side) = bound(graph, next, second)?;
    let data = &graph[next];
    let only_tests = data.params.is_empty() && data.insts.iter().all(|&inst| inst == data.end.args[0]);
    let range = one_side.intersect(other_side);
    let two_sided = !range.is_empty() && range != one_side && range != other_side;
    (x == y
        && only_tests
        && two_sided
        && cfg.preds[next].len() == 1
        && data.end.edges[1 - second].is_like(&edges[1 - first]))
    .then(|| {
        let (inside, outside) = (data.end.edges[second].clone(), edges[1 - first].clone());
        let share =
            edges[first].share.zip(inside.share).map(|(a, b)| (u32::from(a) * u32::from(b) / 100) as u8);
        (x, range, Edge { share, ..inside }, Edge { share: share.map(|share| 100 - share), ..outside })
    })
}

/// A value, and exactly those of its values that make the block's branch take edge `side`.
fn bound(graph: &Graph, block: Block, side: usize) -> Option<(Value, Interval)> {
    let end = &graph[block].end;
    let (cond, a, b) = graph.as_compare(*end.args.first().filter(|_| end.kind == Exit::Branch)?)?;
    let (cond @ (Cond::LtS | Cond::LeS), a, b) = (if side == 0 { (cond, a, b) } else { cond.negate(a, b)? })
    else {
        return None;
    };
    let gap = i64::from(cond == Cond::LtS);
    match (graph.as_int(a), graph.as_int(b)) {
        (None, Some(high)) => Some((a, Interval::new(i64::MIN, high.checked_sub(gap)?))),
        (Some(low), None) => Some((b, Interval::new(low.checked_add(gap)?, i64::MAX))),
        _ => None,
    }
}
