//! Finds a loop's counter by running its body on symbols.
//!
//! A counter is a stack slot that every way round the loop changes by the same constant, and that a test
//! which leaves the loop compares with a bound. Shuffles, helper calls and overflow checks are seen through,
//! and a body that changes the slot in any other way has no counter.

use std::fmt;

use revm::bytecode::opcode as op;
use revm::primitives::U256;

use super::code::{Code, End, Instruction};
use super::graph::{Edge, Graph, Next};
use super::loops::Loop;
use crate::rules::arity;
use crate::word;

/// The search gives up after this many visits to nodes, which keeps a deep nest from costing cubic time.
const MAX_VISITS: usize = 1024;

/// How the tested value must relate to the bound for the loop to go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    Lt,
    Gt,
    Le,
    Ge,
    Eq,
    Ne,
}

impl Comparison {
    fn negated(self) -> Self {
        match self {
            Self::Lt => Self::Ge,
            Self::Gt => Self::Le,
            Self::Le => Self::Gt,
            Self::Ge => Self::Lt,
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
        }
    }

    fn mirrored(self) -> Self {
        match self {
            Self::Lt => Self::Gt,
            Self::Gt => Self::Lt,
            Self::Le => Self::Ge,
            Self::Ge => Self::Le,
            Self::Eq | Self::Ne => self,
        }
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Lt => "<",
            Self::Gt => ">",
            Self::Le => "<=",
            Self::Ge => ">=",
            Self::Eq => "==",
            Self::Ne => "!=",
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bound {
    Constant(U256),
    /// A stack position that the loop leaves unchanged.
    Slot(i32),
    Memory,
    Storage,
    /// Anything else that is worked out anew for each test.
    Computed,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Counter {
    /// Its stack position at the header, relative to the region's root.
    pub slot: i32,
    pub step: i64,
    /// What has been added to it between the header and the test.
    pub offset: i64,
    pub comparison: Comparison,
    pub is_signed: bool,
    pub bound: Bound,
    /// The node whose branch is the test.
    pub test: usize,
    pub body: usize,
    pub exit: Edge,
}

impl Counter {
    /// How many tests in a row are certain to pass, given the counter at the header and a fixed bound.
    #[inline]
    pub fn passes(&self, counter: U256, bound: U256) -> u64 {
        let bias = if self.is_signed { word::SIGN_BIT } else { U256::ZERO };
        let (tested, bound) = (counter.wrapping_add(word::from_i64(self.offset)) ^ bias, bound ^ bias);
        let (comparison, from, to) = if self.step > 0 {
            (self.comparison, tested, bound)
        } else {
            (self.comparison.mirrored(), bound, tested)
        };
        let (distance, is_past) = to.overflowing_sub(from);
        let distance = match comparison {
            Comparison::Ne => word::saturate(distance),
            Comparison::Lt if !is_past => word::saturate(distance),
            Comparison::Le if !is_past => word::saturate(distance).saturating_add(1),
            _ => 0,
        };
        match self.step.unsigned_abs() {
            1 => distance,
            stride => distance.div_ceil(stride),
        }
    }

    pub fn find(code: &Code, graph: &Graph, cycle: &Loop) -> Option<Self> {
        let walk = Walk::run(code, graph, cycle)?;
        let tests = cycle.nodes.iter().zip(&walk.conditions).filter_map(|(&node, &condition)| {
            let Next::Branch { taken, untaken } = graph.nodes[node].next else { return None };
            let (body, exit, goes_on) = match (cycle.contains(taken), cycle.contains(untaken)) {
                (true, false) => (taken, untaken, condition.as_test()),
                (false, true) => (untaken, taken, condition.as_test().negated()),
                _ => return None,
            };
            let Edge::Node(body) = body else { return None };
            let mirrored =
                Test { comparison: goes_on.comparison.mirrored(), a: goes_on.b, b: goes_on.a, ..goes_on };
            [goes_on, mirrored].into_iter().find_map(|Test { comparison, is_signed, a, b }| {
                let Term::Slot { slot, offset } = a else { return None };
                let step = walk.step(slot).filter(|&step| step != 0)?;
                let bound = walk.bound(b);
                Some(Counter { slot, step, offset, comparison, is_signed, bound, test: node, body, exit })
            })
        });
        // Overflow and index checks compare the counter too, but leave only to fail.
        let is_check = |counter: &Counter| matches!(counter.exit, Edge::Rare(_));
        let is_at_an_end =
            |counter: &Counter| counter.test == cycle.header() || cycle.latches.contains(&counter.test);
        tests.filter(|counter| !is_check(counter) || is_at_an_end(counter)).min_by_key(is_check)
    }
}

/// The stack positions that may hold something else on coming back to the loop's header.
pub(crate) fn changed_slots(code: &Code, graph: &Graph, cycle: &Loop) -> impl Iterator<Item = i32> + use<> {
    let walk = Walk::run(code, graph, cycle);
    let height = graph.nodes[cycle.header()].height;
    (height - cycle.need(graph)..height)
        .filter(move |&slot| walk.as_ref().and_then(|w| w.step(slot)) != Some(0))
}

#[derive(Clone, Copy, PartialEq)]
enum Term {
    /// What this position held at the header, plus a constant.
    Slot {
        slot: i32,
        offset: i64,
    },
    Constant(U256),
    Memory,
    Storage,
    Unknown,
}

impl Term {
    fn plus(self, constant: U256) -> Term {
        let Term::Slot { slot, offset } = self else { return Term::Unknown };
        let offset = word::to_i64(constant).and_then(|constant| offset.checked_add(constant));
        offset.map_or(Term::Unknown, |offset| Term::Slot { slot, offset })
    }
}

#[derive(Clone, Copy, PartialEq)]
struct Test {
    comparison: Comparison,
    is_signed: bool,
    a: Term,
    b: Term,
}

impl Test {
    fn negated(self) -> Self {
        Test { comparison: self.comparison.negated(), ..self }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Symbol {
    Term(Term),
    /// A word that is not zero exactly when the test holds.
    Test(Test),
}

impl Symbol {
    const UNKNOWN: Self = Symbol::Term(Term::Unknown);

    fn as_term(self) -> Term {
        if let Symbol::Term(term) = self { term } else { Term::Unknown }
    }

    fn as_test(self) -> Test {
        match self {
            Symbol::Test(test) => test,
            Symbol::Term(a) => {
                Test { comparison: Comparison::Ne, is_signed: false, a, b: Term::Constant(U256::ZERO) }
            }
        }
    }

    fn apply(opcode: u8, top: Symbol, second: Symbol) -> Symbol {
        let (a, b) = (top.as_term(), second.as_term());
        let test = |comparison, is_signed| Symbol::Test(Test { comparison, is_signed, a, b });
        if let (Term::Constant(a), Term::Constant(b)) = (a, b)
            && let Some(value) = word::evaluate(opcode, &[a, b])
        {
            return Symbol::Term(Term::Constant(value));
        }
        match (opcode, a, b) {
            (op::ADD, term, Term::Constant(constant)) | (op::ADD, Term::Constant(constant), term) => {
                Symbol::Term(term.plus(constant))
            }
            (op::SUB, term, Term::Constant(constant)) => Symbol::Term(term.plus(constant.wrapping_neg())),
            (op::NOT, Term::Constant(constant), _) => Symbol::Term(Term::Constant(!constant)),
            (op::ISZERO, ..) => Symbol::Test(top.as_test().negated()),
            (op::LT | op::SLT, ..) => test(Comparison::Lt, opcode == op::SLT),
            (op::GT | op::SGT, ..) => test(Comparison::Gt, opcode == op::SGT),
            (op::EQ, ..) => test(Comparison::Eq, false),
            (op::XOR | op::SUB, ..) => test(Comparison::Ne, false),
            (op::MLOAD, ..) => Symbol::Term(Term::Memory),
            (op::SLOAD, ..) => Symbol::Term(Term::Storage),
            _ => Symbol::UNKNOWN,
        }
    }
}

/// One symbolic trip round a loop.
struct Walk {
    /// The lowest stack position that the loop reads.
    floor: i32,
    /// The stack from `floor` up, on coming back to the header.
    at_end: Vec<Symbol>,
    /// The branch condition of each of the loop's nodes.
    conditions: Vec<Symbol>,
}

impl Walk {
    fn run(code: &Code, graph: &Graph, cycle: &Loop) -> Option<Self> {
        if cycle.has_side_entry || cycle.nodes.len() > MAX_VISITS {
            return None;
        }
        let height = graph.nodes[cycle.header()].height;
        let floor = height - cycle.need(graph);
        let mut stacks = vec![None; cycle.nodes.len()];
        stacks[0] = Some((floor..height).map(|slot| Symbol::Term(Term::Slot { slot, offset: 0 })).collect());
        let mut at_end = None;
        let mut conditions = vec![Symbol::UNKNOWN; cycle.nodes.len()];
        let mut pending = std::collections::BTreeSet::from([0]);
        for _ in 0..MAX_VISITS {
            let Some(index) = pending.pop_first() else {
                return Some(Walk { floor, at_end: at_end?, conditions });
            };
            let node = &graph.nodes[cycle.nodes[index]];
            let mut stack: Vec<Symbol> = stacks[index].clone()?;
            code.body(node.block).for_each(|(_, instruction)| execute(instruction, &mut stack));
            match node.block.kind {
                End::Jump => drop(stack.pop()),
                End::Branch => conditions[index] = stack.drain(stack.len() - 2..).next()?,
                End::Fall | End::Step => {}
            }
            for next in node.next.nodes() {
                if let Some(position) = node.clobbers_from {
                    stack.truncate((position - floor).max(0) as usize);
                    stack.resize((graph.nodes[next].height - floor).try_into().ok()?, Symbol::UNKNOWN);
                }
                match cycle.nodes.binary_search(&next) {
                    Ok(0) => drop(merge(&mut at_end, &stack)),
                    Ok(next) if merge(&mut stacks[next], &stack) => drop(pending.insert(next)),
                    _ => {}
                }
            }
        }
        None
    }

    /// What each iteration adds to a stack position, if that is a constant.
    fn step(&self, position: i32) -> Option<i64> {
        match self.at_end.get((position - self.floor) as usize)? {
            &Symbol::Term(Term::Slot { slot, offset }) if slot == position => Some(offset),
            _ => None,
        }
    }

    fn bound(&self, term: Term) -> Bound {
        match term {
            Term::Constant(value) => Bound::Constant(value),
            Term::Slot { slot, offset: 0 } if self.step(slot) == Some(0) => Bound::Slot(slot),
            Term::Memory => Bound::Memory,
            Term::Storage => Bound::Storage,
            Term::Slot { .. } | Term::Unknown => Bound::Computed,
        }
    }
}

fn execute(instruction: Instruction, stack: &mut Vec<Symbol>) {
    let len = stack.len();
    match instruction {
        Instruction::Nothing => {}
        Instruction::Push(value) => stack.push(Symbol::Term(Term::Constant(value))),
        Instruction::Pop => stack.truncate(len - 1),
        Instruction::Dup(depth) => stack.push(stack[len - 1 - depth]),
        Instruction::Swap(depth) => stack.swap(len - 1, len - 1 - depth),
        Instruction::Apply(opcode) => {
            let (inputs, outputs) = arity(opcode);
            let operand = |depth| if depth < inputs { stack[len - 1 - depth] } else { Symbol::UNKNOWN };
            let result = Symbol::apply(opcode, operand(0), operand(1));
            stack.truncate(len - inputs);
            stack.resize(len - inputs + outputs, result);
        }
    }
}

/// Joins a stack into those seen at the same point, and says whether that changed anything.
fn merge(known: &mut Option<Vec<Symbol>>, arriving: &[Symbol]) -> bool {
    let Some(known) = known else {
        *known = Some(arriving.to_vec());
        return true;
    };
    let mut is_changed = false;
    for (known, arriving) in known.iter_mut().zip(arriving) {
        if known != arriving && *known != Symbol::UNKNOWN {
            *known = Symbol::UNKNOWN;
            is_changed = true;
        }
    }
    is_changed
}
