//! Proves orderings between values, such as an index being below a length, where intervals cannot.
//!
//! A goal `a <= b + slack` is followed through the facts and definitions that bound `a` from above. At a
//! block parameter it is proved on each incoming edge while assumed for earlier visits, which is induction
//! on the iterations of a loop. The search has a fixed allowance of steps.

use super::interval::Interval;
use super::ranges::{Point, Ranges};
use crate::ir::*;

const STEPS: u32 = 48;
const MAX_DEPTH: u32 = 7;

impl Ranges<'_> {
    /// Whether `condition` is nonzero at `at`, if that can be shown either way.
    pub fn decide(&self, condition: Value, at: Point) -> Option<bool> {
        self.truth(condition, at).or_else(|| {
            let (cond, a, b) = self.graph.as_compare(condition)?;
            if self.holds(cond, a, b, at) {
                return Some(true);
            }
            let (cond, a, b) = cond.negate(a, b)?;
            self.holds(cond, a, b, at).then_some(false)
        })
    }

    pub fn holds(&self, cond: Cond, a: Value, b: Value, at: Point) -> bool {
        let at_most = |a, b, slack| {
            Prover { ranges: self, steps: STEPS, assumed: Vec::new() }.prove(a, b, slack, at, 0)
        };
        match cond {
            Cond::LtS => at_most(a, b, -1),
            Cond::LeS => at_most(a, b, 0),
            Cond::LtU => self.is_non_negative(a, at) && at_most(a, b, -1),
            Cond::LeU => self.is_non_negative(a, at) && at_most(a, b, 0),
            _ => false,
        }
    }

    pub fn is_non_negative(&self, value: Value, at: Point) -> bool {
        let difference = |(a, b)| self.at(b, at).lo >= 0 && self.holds(Cond::LeS, b, a, at);
        self.at(value, at).lo >= 0 || self.graph.as_binary(Binary::Sub, value).is_some_and(difference)
    }
}

struct Prover<'a> {
    ranges: &'a Ranges<'a>,
    steps: u32,
    /// The goals being proved by induction.
    assumed: Vec<(Value, Value, i128)>,
}

impl Prover<'_> {
    /// Whether `a <= b + slack` at `at`, as true integers.
    fn prove(&mut self, a: Value, b: Value, slack: i128, at: Point, depth: u32) -> bool {
        if a == b {
            return slack >= 0;
        }
        let (ranges, graph) = (self.ranges, self.ranges.graph);
        let (of_a, of_b) = (ranges.at(a, at), ranges.at(b, at));
        if i128::from(of_a.hi) <= i128::from(of_b.lo) + slack
            || self.assumed.iter().any(|goal| goal.0 == a && goal.1 == b && goal.2 <= slack)
        {
            return true;
        }
        let hopeless = i128::from(of_a.lo) > i128::from(of_b.hi) + slack;
        if hopeless || graph[a].op.is_leaf() || graph[b].op.is_leaf() || depth == MAX_DEPTH || self.steps == 0
        {
            return false;
        }
        self.steps -= 1;
        let depth = depth + 1;
        let bounds = self.upper_bounds(a, at);
        bounds.iter().any(|&(bound, gap)| bound == b && slack + gap >= 0)
            || self.offset(b, at).is_some_and(|(base, offset)| self.prove(a, base, slack + offset, at, depth))
            || bounds.iter().any(|&(bound, gap)| self.prove(bound, b, slack + gap, at, depth))
            || self.prove_on_edges(a, b, slack, depth)
    }

    /// `value` as another plus a constant, if that sum does not wrap.
    fn offset(&self, value: Value, at: Point) -> Option<(Value, i128)> {
        let graph = self.ranges.graph;
        if let Op::Checked(Checked::Add, _) = graph[value].op {
            return Some((graph[value].args[0], graph.as_int(graph[value].args[1])?.into()));
        }
        let (base, offset) = graph.as_binary_imm(Binary::Add, value)?;
        Interval::without_overflow(Checked::Add, self.ranges.at(base, at), Interval::exactly(offset))?;
        Some((base, offset.into()))
    }

    /// Pairs such that `value <= bound - gap`.
    fn upper_bounds(&self, value: Value, at: Point) -> smallvec::SmallVec<[(Value, i128); 4]> {
        let (ranges, graph) = (self.ranges, self.ranges.graph);
        let natural = |value: Value| ranges.at(value, at).lo >= 0;
        let mut bounds = smallvec::SmallVec::new();
        for fact in ranges.facts(value, at).filter(|fact| !graph[fact.other].op.is_leaf()) {
            let gap = match (fact.cond, fact.on_left) {
                (Cond::Eq, _) | (Cond::LeS, true) => 0,
                (Cond::LtS, true) => 1,
                (Cond::LeU, true) if natural(fact.other) => 0,
                (Cond::LtU, true) if natural(fact.other) => 1,
                _ => continue,
            };
            bounds.push((fact.other, gap));
        }
        bounds.extend(self.offset(value, at).map(|(base, offset)| (base, -offset)));
        let (Op::Binary(op), &[a, b]) = (graph[value].op, &graph[value].args[..]) else { return bounds };
        match op {
            Binary::MinS => bounds.extend([(a, 0), (b, 0)]),
            Binary::And => {
                bounds.extend([a, b].into_iter().filter(|&mask| natural(mask)).map(|mask| (mask, 0)))
            }
            Binary::RemU | Binary::RemU32 | Binary::RemS if natural(b) => bounds.push((b, 1)),
            Binary::ShrU | Binary::ShrS | Binary::DivU | Binary::DivU32 if natural(a) => bounds.push((a, 0)),
            Binary::Sub
                if Interval::without_overflow(Checked::Sub, ranges.at(a, at), ranges.at(b, at)).is_some() =>
            {
                bounds.push((a, ranges.at(b, at).lo.into()));
            }
            _ => {}
        }
        bounds
    }

    /// If the later of the two is a parameter, proves the goal of the arguments on every edge to its block.
    fn prove_on_edges(&mut self, a: Value, b: Value, slack: i128, depth: u32) -> bool {
        let Ranges { graph, cfg, homes, .. } = self.ranges;
        let block = if cfg.dominates(homes[a], homes[b]) { homes[b] } else { homes[a] };
        let position = |value: Value| graph[block].params.iter().position(|&param| param == value);
        let known_on_entry = |value: Value| homes[value] != block || position(value).is_some();
        if block == Graph::ENTRY || cfg.preds[block].len() > 4 || !known_on_entry(a) || !known_on_entry(b) {
            return false;
        }
        self.assumed.push((a, b, slack));
        let proved = cfg.preds[block].iter().all(|&pred| {
            let passed = |value: Value| position(value).map_or(value, |index| graph.edge(pred).args[index]);
            self.prove(passed(a), passed(b), slack, Point::on(pred), depth)
        });
        self.assumed.pop();
        proved
    }
}
