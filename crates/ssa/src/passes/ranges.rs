//! Removes the checks, branches, selections and extensions that range analysis shows to be needless, and
//! makes division and rotation unsigned or narrow where the operands allow.

use super::Context;
use crate::analysis::cfg::Cfg;
use crate::analysis::interval::Interval;
use crate::analysis::ranges::{Point, Ranges};
use crate::ir::*;

enum Edit {
    Remove,
    Constant(i64),
    Replace(Value),
    Become(Binary, Value, Value),
}

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    let cfg = Cfg::new(graph);
    let ranges = Ranges::new(graph, &cfg);
    let (mut edits, mut branches) = (Vec::new(), Vec::new());
    for &block in cfg.order.iter().filter(|&&block| ranges.reached[block]) {
        let data = &ranges.graph[block];
        edits.extend(
            data.params
                .iter()
                .filter_map(|&param| Some((param, Edit::Constant(ranges.of(param).as_constant()?)))),
        );
        for (index, &inst) in data.insts.iter().enumerate() {
            edits.extend(improve(&ranges, inst, Point::before(block, index)).map(|edit| (inst, edit)));
        }
        if data.end.kind == Exit::Branch {
            branches.extend(ranges.decide(data.end.args[0], Point::end(block)).map(|truth| (block, truth)));
        }
    }
    let changed = !edits.is_empty() || !branches.is_empty();
    for (value, edit) in edits {
        match edit {
            Edit::Remove => graph.remove(value),
            Edit::Constant(constant) => {
                let constant = graph.int(constant);
                graph.replace(value, constant);
            }
            Edit::Replace(new) => graph.replace(value, new),
            Edit::Become(op, a, b) => {
                (graph[value].op, graph[value].args) = (Op::Binary(op), [a, b][..].into())
            }
        }
    }
    branches.into_iter().for_each(|(block, truth)| graph.decide(block, usize::from(!truth)));
    graph.sweep();
    changed
}

fn improve(ranges: &Ranges<'_>, inst: Value, at: Point) -> Option<Edit> {
    let ValueData { op, ref args, .. } = ranges.graph[inst];
    if let Some(constant) = ranges.of(inst).as_constant().filter(|_| !op.has_effect()) {
        return Some(Edit::Constant(constant));
    }
    match op {
        Op::Check(..) => ranges.decide(args[0], at)?.then_some(Edit::Remove),
        Op::Select => Some(Edit::Replace(args[if ranges.decide(args[0], at)? { 1 } else { 2 }])),
        Op::Checked(op, _) => {
            Interval::without_overflow(op, ranges.at(args[0], at), ranges.at(args[1], at))?;
            Some(Edit::Become(op.wrapping(), args[0], args[1]))
        }
        Op::Unary(op) => {
            ranges.at(args[0], at).within(Interval::of_extension(op)?).then_some(Edit::Replace(args[0]))
        }
        Op::Binary(op) if ranges.graph[inst].ty == Type::I64 => {
            improve_binary(ranges, op, args[0], args[1], at)
        }
        _ => None,
    }
}

fn improve_binary(ranges: &Ranges<'_>, op: Binary, a: Value, b: Value, at: Point) -> Option<Edit> {
    use Binary::*;
    let both_within = |limits| ranges.at(a, at).within(limits) && ranges.at(b, at).within(limits);
    let ordered = |cond| [(a, b), (b, a)].into_iter().find(|&(low, high)| ranges.holds(cond, low, high, at));
    Some(match op {
        And => {
            let mask = ranges.graph.as_int(b).filter(|&mask| mask & mask.wrapping_add(1) == 0)?;
            ranges.at(a, at).within(Interval::new(0, mask)).then_some(Edit::Replace(a))?
        }
        DivS | DivU if both_within(Interval::U32) => Edit::Become(DivU32, a, b),
        RemS | RemU if both_within(Interval::U32) => Edit::Become(RemU32, a, b),
        DivS if both_within(Interval::NON_NEGATIVE) => Edit::Become(DivU, a, b),
        RemS if both_within(Interval::NON_NEGATIVE) => Edit::Become(RemU, a, b),
        Or | Xor | Add => {
            let (op, x, count) = ranges.graph.as_rotation(a, b)?;
            ranges.at(x, at).within(Interval::U32).then_some(Edit::Become(op, x, count))?
        }
        MinS => Edit::Replace(ordered(Cond::LeS)?.0),
        MaxS => Edit::Replace(ordered(Cond::LeS)?.1),
        MinU => Edit::Replace(ordered(Cond::LeU)?.0),
        MaxU => Edit::Replace(ordered(Cond::LeU)?.1),
        _ => return None,
    })
}
