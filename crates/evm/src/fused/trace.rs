//! Runs a chain of nodes on symbols, which leaves only the operations that compute something.
//!
//! A trace goes on through jumps and branches for as long as the next node has no other way in. So a helper
//! function, its overflow check and its return cost no more than the arithmetic in them.

use revm::bytecode::opcode as op;
use revm::primitives::U256;
use smallvec::SmallVec;

use crate::analysis::{Code, Edge, End, Graph, Instruction, Next};
use crate::rules::arity;
use crate::word;

/// An index into [`Trace::values`].
pub(super) type ValueId = usize;
pub(super) type Arguments = SmallVec<[ValueId; 3]>;

#[derive(Clone, Copy, Debug)]
pub(super) enum Value {
    /// What this stack position holds at the start.
    Initial(i32),
    Constant(U256),
    /// The result of this step.
    Result(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Test {
    Less,
    SignedLess,
    Equal,
    Zero,
}

/// A way out of the trace.
#[derive(Debug)]
pub(super) struct Leave {
    pub from: usize,
    pub edge: Edge,
    /// The stack from [`Trace::floor`] up, and then the target if the edge is computed.
    pub stack: Vec<ValueId>,
    /// The static gas since the trace's start.
    pub gas: i32,
}

#[derive(Debug)]
pub(super) enum Step {
    Apply {
        opcode: u8,
        arguments: Arguments,
        result: Option<ValueId>,
        gas: i32,
    },
    /// Leaves when the test's outcome is `outcome`.
    LeaveIf {
        test: Test,
        outcome: bool,
        arguments: Arguments,
        leave: Leave,
    },
}

#[derive(Debug)]
pub(super) struct Trace {
    pub values: Vec<Value>,
    pub steps: Vec<Step>,
    pub end: Leave,
    /// The lowest stack position that it reads.
    pub floor: i32,
    /// The lowest position that it never pushes to.
    pub ceiling: i32,
}

impl Trace {
    /// Follows the graph from `first`. `starts_trace` tells which nodes must not be run into, and
    /// `loop_depth` guides the choice at a branch.
    pub fn new(code: &Code, graph: &Graph, first: usize, starts_trace: &[bool], loop_depth: &[u32]) -> Self {
        let onward = |node: usize| match graph.nodes[node].next {
            Next::Goto(edge) => edge,
            Next::Branch { taken, untaken } => {
                let rank = |edge| match edge {
                    Edge::Node(next) => (2 + loop_depth[next], next <= node, !starts_trace[next]),
                    Edge::Exit(_) | Edge::Computed => (1, false, false),
                    Edge::Rare(_) => (0, false, false),
                };
                if rank(taken) > rank(untaken) { taken } else { untaken }
            }
        };
        let chain: Vec<usize> = std::iter::successors(Some(first), |&node| match onward(node) {
            Edge::Node(next) if !starts_trace[next] => Some(next),
            _ => None,
        })
        .collect();
        let nodes = || chain.iter().map(|&node| &graph.nodes[node]);
        let floor = nodes().map(|node| node.height - node.block.need).fold(i32::MAX, i32::min);
        let ceiling = nodes().map(|node| node.height + node.block.growth).fold(i32::MIN, i32::max);

        let values: Vec<Value> = (floor..graph.nodes[first].height).map(Value::Initial).collect();
        let mut tracer =
            Tracer { stack: (0..values.len()).collect(), values, steps: Vec::new(), node: first, gas: 0 };
        let mut target = None;
        for &node in &chain {
            let block = graph.nodes[node].block;
            tracer.node = node;
            for (pc, instruction) in code.body(block) {
                tracer.gas += code.rules.cost(code.opcode(pc));
                tracer.execute(instruction);
            }
            if matches!(block.kind, End::Jump | End::Branch) {
                tracer.gas += code.rules.cost(code.opcode(block.end));
                target = tracer.stack.pop();
            }
            if let Next::Branch { taken, untaken } = graph.nodes[node].next {
                let leaves_if_taken = onward(node) == untaken;
                tracer.branch(leaves_if_taken, if leaves_if_taken { taken } else { untaken }, target);
            }
        }
        let end = tracer.leave(onward(tracer.node), target);
        Trace { values: tracer.values, steps: tracer.steps, end, floor, ceiling }
    }

    /// For each value, the last step that needs it: `steps.len()` for the end, and `None` if nothing does.
    pub fn last_uses(&self) -> Vec<Option<usize>> {
        let mut last_uses = vec![None; self.values.len()];
        self.end.stack.iter().for_each(|&value| last_uses[value] = Some(self.steps.len()));
        for (index, step) in self.steps.iter().enumerate().rev() {
            let (arguments, stack) = match step {
                Step::Apply { opcode, result: Some(result), .. }
                    if word::is_arithmetic(*opcode) && last_uses[*result].is_none() =>
                {
                    continue;
                }
                Step::Apply { arguments, .. } => (arguments, &[][..]),
                Step::LeaveIf { arguments, leave, .. } => (arguments, &leave.stack[..]),
            };
            for &value in arguments.iter().chain(stack) {
                last_uses[value].get_or_insert(index);
            }
        }
        last_uses
    }
}

struct Tracer {
    values: Vec<Value>,
    steps: Vec<Step>,
    stack: Vec<ValueId>,
    node: usize,
    gas: i32,
}

impl Tracer {
    fn value(&mut self, value: Value) -> ValueId {
        self.values.push(value);
        self.values.len() - 1
    }

    fn constant(&self, value: ValueId) -> Option<U256> {
        if let Value::Constant(constant) = self.values[value] { Some(constant) } else { None }
    }

    fn execute(&mut self, instruction: Instruction) {
        let len = self.stack.len();
        let pushed = match instruction {
            Instruction::Nothing => None,
            Instruction::Push(constant) => Some(self.value(Value::Constant(constant))),
            Instruction::Dup(depth) => Some(self.stack[len - 1 - depth]),
            Instruction::Pop => return self.stack.truncate(len - 1),
            Instruction::Swap(depth) => return self.stack.swap(len - 1, len - 1 - depth),
            Instruction::Apply(opcode) => self.apply(opcode),
        };
        self.stack.extend(pushed);
    }

    fn apply(&mut self, opcode: u8) -> Option<ValueId> {
        let (inputs, outputs) = arity(opcode);
        let arguments: Arguments = self.stack.drain(self.stack.len() - inputs..).rev().collect();
        let constants: Option<SmallVec<[U256; 3]>> = arguments.iter().map(|&a| self.constant(a)).collect();
        if let Some(folded) = constants.and_then(|constants| word::evaluate(opcode, &constants)) {
            return Some(self.value(Value::Constant(folded)));
        }
        let result = (outputs > 0).then(|| self.value(Value::Result(self.steps.len())));
        self.steps.push(Step::Apply { opcode, arguments, result, gas: self.gas });
        result
    }

    fn leave(&self, edge: Edge, target: Option<ValueId>) -> Leave {
        let target = target.filter(|_| edge == Edge::Computed);
        Leave {
            from: self.node,
            edge,
            stack: self.stack.iter().copied().chain(target).collect(),
            gas: self.gas,
        }
    }

    /// Pops a condition, and merges the operations that computed it into the branch.
    fn branch(&mut self, mut if_nonzero: bool, edge: Edge, target: Option<ValueId>) {
        let mut condition = self.stack.remove(self.stack.len() - 1);
        let (test, outcome, arguments) = loop {
            let definition = match self.values[condition] {
                Value::Result(step) => match &self.steps[step] {
                    Step::Apply { opcode, arguments, .. } => Some((*opcode, &arguments[..])),
                    Step::LeaveIf { .. } => None,
                },
                _ => None,
            };
            let pair = |a, b| Arguments::from_slice(&[a, b]);
            match definition {
                Some((op::ISZERO, &[operand])) => (condition, if_nonzero) = (operand, !if_nonzero),
                Some((op::LT, &[a, b]) | (op::GT, &[b, a])) => break (Test::Less, if_nonzero, pair(a, b)),
                Some((op::SLT, &[a, b]) | (op::SGT, &[b, a])) => {
                    break (Test::SignedLess, if_nonzero, pair(a, b));
                }
                Some((op::EQ, &[a, b])) => break (Test::Equal, if_nonzero, pair(a, b)),
                Some((op::XOR | op::SUB, &[a, b])) => break (Test::Equal, !if_nonzero, pair(a, b)),
                _ => break (Test::Zero, !if_nonzero, Arguments::from_slice(&[condition])),
            }
        };
        let leave = self.leave(edge, target);
        self.steps.push(Step::LeaveIf { test, outcome, arguments, leave });
    }
}
