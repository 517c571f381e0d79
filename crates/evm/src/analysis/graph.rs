//! The control-flow graph of a region: the code that can be reached from one root, within a budget.
//!
//! A node is a block *in a context*: its stack height relative to the root's, and the return addresses on
//! the stack. So a function's `JUMP` back to its caller is an ordinary edge, a helper called from two places
//! is two sets of nodes, and every stack slot has a fixed position. One stack check at the root then covers
//! the whole region. Whatever does not fit is an edge that leaves, which is always correct.

use revm::bytecode::opcode as op;
use revm::interpreter::STACK_LIMIT;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::code::{Block, Code, End, Instruction};
use crate::rules::{arity, suspends};

/// How deep the search for small callees goes.
const MAX_CALLEE_NESTING: usize = 8;
/// That search stops after this many times the region's own budget.
const CALLEE_EFFORT: usize = 10;
/// How far the stack's height may stray from the root's, which bounds the work at each branch.
const MAX_HEIGHT: i32 = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Edge {
    Node(usize),
    /// Leaves the region for this pc.
    Exit(u32),
    /// Leaves for this pc, which is not expected to run.
    Rare(u32),
    /// Leaves for the popped target, which has yet to be validated.
    Computed,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Next {
    Goto(Edge),
    Branch { taken: Edge, untaken: Edge },
}

impl Next {
    pub fn edges(self) -> impl Iterator<Item = Edge> {
        let (first, second) = match self {
            Next::Goto(edge) => (edge, None),
            Next::Branch { taken, untaken } => (taken, Some(untaken)),
        };
        std::iter::once(first).chain(second)
    }

    pub fn nodes(self) -> impl Iterator<Item = usize> {
        self.edges().filter_map(|edge| if let Edge::Node(node) = edge { Some(node) } else { None })
    }
}

#[derive(Debug)]
pub(crate) struct Node<'a> {
    pub block: &'a Block,
    /// The stack height at its start, relative to the root's.
    pub height: i32,
    /// Whether a return address is known to be on the stack.
    pub is_in_call: bool,
    /// If its edge steps over a call: the lowest stack position that the call may have changed.
    pub clobbers_from: Option<i32>,
    pub next: Next,
    /// One entry for each edge that arrives.
    pub predecessors: SmallVec<[usize; 2]>,
}

/// What a graph steps over, where it would otherwise end. Only a graph that skips nothing can be run: the
/// others are for finding loops.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Skips {
    Nothing,
    /// `CALL` and its kin.
    Calls,
    /// Those, and internal functions that are too large to take in.
    CallsAndFunctions,
}

/// What a region takes in.
#[derive(Clone, Copy)]
pub(crate) struct Scope<'a> {
    pub max_instructions: u32,
    /// Shared functions with more instructions than this are left to regions of their own.
    pub max_callee: u32,
    /// The stack's length at the root. Blocks that would fail their stack check from there are left out.
    pub stack_len: Option<usize>,
    pub skips: Skips,
    /// Blocks to leave for, unless they are met inside a call.
    pub borders: &'a [u32],
    /// Whether the block that starts at a pc is expected to run.
    pub is_likely: &'a dyn Fn(u32) -> bool,
}

/// Nodes are in reverse post-order: the root is 0, and only an edge that closes a cycle goes backwards.
#[derive(Debug)]
pub(crate) struct Graph<'a> {
    pub nodes: Vec<Node<'a>>,
    /// How many words the stack must hold at the root.
    pub need: i32,
    /// How many more it must have room for.
    pub growth: i32,
    /// How many instructions were looked at to make it.
    pub effort: usize,
}

impl<'a> Graph<'a> {
    pub fn explore(code: &'a Code, root: usize, scope: Scope<'_>) -> Self {
        let mut survey =
            Survey { max_effort: CALLEE_EFFORT * scope.max_instructions as usize, ..Survey::default() };
        let mut explorer = Explorer::new(code, scope, &mut survey, 0);
        explorer.run(root);
        // Any constant may happen to equal a jump target. Those that were never jumped to have split
        // contexts for nothing, so look again without them.
        if explorer.carried.iter().any(|label| !explorer.jumped_to.contains(label)) {
            let return_addresses = std::mem::take(&mut explorer.jumped_to);
            explorer = Explorer::new(code, scope, &mut survey, 0);
            explorer.return_addresses = Some(return_addresses);
            explorer.run(root);
        }
        let nodes = in_reverse_post_order(&explorer.nodes);
        Graph {
            need: nodes.iter().map(|node| node.block.need - node.height).fold(0, i32::max),
            growth: nodes.iter().map(|node| node.height + node.block.growth).fold(0, i32::max),
            effort: survey.effort,
            nodes,
        }
    }

    /// Whether an edge that closes a cycle arrives at the node.
    pub fn is_header(&self, node: usize) -> bool {
        self.nodes[node].predecessors.iter().any(|&from| from >= node)
    }
}

/// Stack positions that hold a known jump target, lowest first.
type Labels = SmallVec<[(i32, u32); 4]>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Callee {
    Small,
    /// With the stack's net change, if it was seen to return.
    Large {
        change: Option<i32>,
    },
    /// It is being measured, so this call is recursive.
    Pending,
}

/// What the explorers of one region share.
#[derive(Default)]
struct Survey {
    callees: FxHashMap<usize, Callee>,
    recursive: FxHashSet<usize>,
    effort: usize,
    max_effort: usize,
}

struct Explorer<'a, 'b> {
    code: &'a Code,
    scope: Scope<'b>,
    nodes: Vec<Node<'a>>,
    labels: Vec<Labels>,
    by_context: FxHashMap<(usize, Labels), usize>,
    instructions: u32,
    is_truncated: bool,
    /// The only constants worth carrying between blocks, once they are known.
    return_addresses: Option<FxHashSet<u32>>,
    carried: FxHashSet<u32>,
    jumped_to: FxHashSet<u32>,
    survey: &'b mut Survey,
    nesting: usize,
}

impl<'a, 'b> Explorer<'a, 'b> {
    fn new(code: &'a Code, scope: Scope<'b>, survey: &'b mut Survey, nesting: usize) -> Self {
        Self {
            code,
            scope,
            nodes: Vec::new(),
            labels: Vec::new(),
            by_context: FxHashMap::default(),
            instructions: 0,
            is_truncated: false,
            return_addresses: None,
            carried: FxHashSet::default(),
            jumped_to: FxHashSet::default(),
            survey,
            nesting,
        }
    }

    /// Breadth first, so that the budget goes to what is nearest the root.
    fn run(&mut self, root: usize) {
        self.add_node(root, 0, Labels::new());
        let mut node = 0;
        while node < self.nodes.len() {
            self.nodes[node].next = self.successors(node);
            node += 1;
        }
    }

    fn add_node(&mut self, index: usize, height: i32, labels: Labels) -> usize {
        let block = &self.code.blocks[index];
        let node = self.nodes.len();
        self.instructions += block.instructions;
        self.survey.effort += block.instructions as usize;
        self.nodes.push(Node {
            block,
            height,
            is_in_call: !labels.is_empty(),
            clobbers_from: None,
            next: Next::Goto(Edge::Computed),
            predecessors: SmallVec::new(),
        });
        self.by_context.insert((index, labels.clone()), node);
        self.labels.push(labels);
        node
    }

    fn successors(&mut self, node: usize) -> Next {
        let Node { block, height, .. } = self.nodes[node];
        let (target, mut labels) = self.simulate(node);
        let height = height + block.change;
        match block.kind {
            End::Jump => {
                let skipped = self.skip_function(node, height, &mut labels);
                Next::Goto(skipped.unwrap_or_else(|| self.jump(block, target, height, labels)))
            }
            End::Branch => Next::Branch {
                untaken: self.edge(block.end + 1, height, labels.clone()),
                taken: self.jump(block, target, height, labels),
            },
            End::Fall => Next::Goto(self.edge(block.end, height, labels)),
            End::Step if self.scope.skips != Skips::Nothing && suspends(self.code.opcode(block.end)) => {
                let mut pc = block.end;
                let mut height = height;
                while suspends(self.code.opcode(pc)) {
                    height -= arity(self.code.opcode(pc)).0 as i32 - 1;
                    pc += 1;
                }
                labels.retain(|&mut (position, _)| position < height - 1);
                self.nodes[node].clobbers_from = Some(height - 1);
                Next::Goto(self.edge(pc, height, labels))
            }
            End::Step => Next::Goto(Edge::Exit(block.end)),
        }
    }

    /// Follows small constants through a node: the target of its jump, and the labels that it leaves.
    fn simulate(&mut self, node: usize) -> (Option<u32>, Labels) {
        let Node { block, height, .. } = self.nodes[node];
        let floor = height - block.need;
        let mut labels = self.labels[node].clone();
        let mut stack: SmallVec<[Option<u32>; 32]> = SmallVec::from_elem(None, block.need as usize);
        while let Some(&(position, label)) = labels.last().filter(|&&(position, _)| position >= floor) {
            stack[(position - floor) as usize] = Some(label);
            labels.pop();
        }
        for (_, instruction) in self.code.body(block) {
            let len = stack.len();
            match instruction {
                Instruction::Nothing => {}
                Instruction::Push(value) => stack.push(u32::try_from(value).ok()),
                Instruction::Pop => stack.truncate(len - 1),
                Instruction::Dup(depth) => stack.push(stack[len - 1 - depth]),
                Instruction::Swap(depth) => stack.swap(len - 1, len - 1 - depth),
                // solc masks function addresses.
                Instruction::Apply(op::AND) => {
                    stack[len - 2] = stack[len - 1].zip(stack[len - 2]).map(|(a, b)| a & b);
                    stack.truncate(len - 1);
                }
                Instruction::Apply(opcode) => {
                    let (inputs, outputs) = arity(opcode);
                    stack.truncate(len - inputs);
                    stack.resize(len - inputs + outputs, None);
                }
            }
        }
        let target = if matches!(block.kind, End::Jump | End::Branch) { stack.pop().flatten() } else { None };
        if block.kind == End::Branch {
            stack.pop();
        }
        for (position, constant) in (floor..).zip(stack) {
            if let Some(label) = constant.filter(|&label| self.may_be_return_address(label)) {
                self.carried.insert(label);
                labels.push((position, label));
            }
        }
        (target, labels)
    }

    /// The edge to the newest return address, if the node ends by calling a function that is to be skipped.
    fn skip_function(&mut self, node: usize, height: i32, labels: &mut Labels) -> Option<Edge> {
        let target =
            self.nodes[node].block.target.filter(|_| self.scope.skips == Skips::CallsAndFunctions)?;
        let callee =
            self.code.block_at(target as usize).filter(|&at| self.code.blocks[at].is_shared_function)?;
        let Callee::Large { change: Some(change) } = self.measure(callee) else { return None };
        let (position, return_address) = labels.pop()?;
        self.nodes[node].clobbers_from = Some(position.min(height + change));
        self.jumped_to.insert(return_address);
        self.is_truncated = true;
        labels.retain(|&mut (position, _)| position < height + change);
        Some(self.edge(return_address, height + change, labels.clone()))
    }

    fn may_be_return_address(&self, constant: u32) -> bool {
        match &self.return_addresses {
            Some(known) => known.contains(&constant),
            None => self.code.is_jump_target(constant.into()),
        }
    }

    fn jump(&mut self, from: &Block, target: Option<u32>, height: i32, labels: Labels) -> Edge {
        let Some(target) = target.filter(|&target| self.code.is_jump_target(target.into())) else {
            return Edge::Computed;
        };
        if from.target.is_none() {
            self.jumped_to.insert(target);
        }
        self.edge(target, height, labels)
    }

    fn edge(&mut self, pc: u32, height: i32, labels: Labels) -> Edge {
        let Some(index) = self.code.block_at(pc as usize) else { return Edge::Exit(pc) };
        let context = (index, labels);
        if let Some(&node) = self.by_context.get(&context) {
            // A cycle that changes the stack's height starts the region again each time round.
            return if self.nodes[node].height == height { Edge::Node(node) } else { Edge::Exit(pc) };
        }
        let (block, labels) = (&self.code.blocks[index], context.1);
        if !(self.scope.is_likely)(pc) || !self.fits_stack(block, height) {
            return Edge::Rare(pc);
        }
        let callee = if block.is_shared_function { self.measure(index) } else { Callee::Small };
        // Recursion does not make a function large: a few levels of a small one are worth taking in.
        if callee == Callee::Pending {
            self.survey.recursive.insert(index);
            return Edge::Exit(pc);
        }
        if self.instructions + block.instructions > self.scope.max_instructions
            || is_too_deep(&labels, self.survey.recursive.contains(&index))
            || (labels.is_empty() && self.scope.borders.contains(&pc))
            || height.abs() > MAX_HEIGHT
            || callee != Callee::Small
        {
            self.is_truncated = true;
            return Edge::Exit(pc);
        }
        Edge::Node(self.add_node(index, height, labels))
    }

    fn fits_stack(&self, block: &Block, height: i32) -> bool {
        let limit = STACK_LIMIT as i32;
        let (least, most) = self.scope.stack_len.map_or((0, limit), |len| (len as i32, len as i32));
        most + height >= block.need && least + height + block.growth <= limit
    }

    fn measure(&mut self, callee: usize) -> Callee {
        if let Some(&known) = self.survey.callees.get(&callee) {
            return known;
        }
        if self.nesting == MAX_CALLEE_NESTING || self.survey.effort > self.survey.max_effort {
            return Callee::Large { change: None };
        }
        self.survey.callees.insert(callee, Callee::Pending);
        // A function that is to be skipped has to be followed to its return.
        let is_skipped = self.scope.skips == Skips::CallsAndFunctions;
        let max_instructions = if is_skipped { self.scope.max_instructions } else { self.scope.max_callee };
        let scope = Scope { max_instructions, stack_len: None, borders: &[], ..self.scope };
        let mut probe = Explorer::new(self.code, scope, self.survey, self.nesting + 1);
        probe.run(callee);
        let returning = probe.nodes.iter().find(|node| matches!(node.next, Next::Goto(Edge::Computed)));
        let change = returning.map(|node| node.height + node.block.change);
        let size = if probe.is_truncated || probe.instructions > scope.max_callee {
            Callee::Large { change }
        } else {
            Callee::Small
        };
        self.survey.callees.insert(callee, size);
        size
    }
}

/// Whether calls are nested too deeply to follow. Without recursion too a return address may be on the stack
/// several times, as compilers share code.
fn is_too_deep(labels: &Labels, is_recursive: bool) -> bool {
    const MAX_LABELS: usize = 24;
    let max_repeats = if is_recursive { 2 } else { 5 };
    let repeats = |newest| labels.iter().filter(|&&(_, label)| label == newest).count();
    labels.len() > MAX_LABELS || labels.last().is_some_and(|&(_, newest)| repeats(newest) > max_repeats)
}

fn in_reverse_post_order<'a>(nodes: &[Node<'a>]) -> Vec<Node<'a>> {
    let mut post_order = Vec::with_capacity(nodes.len());
    let mut is_seen = vec![false; nodes.len()];
    let mut path = vec![(0, nodes[0].next.nodes())];
    is_seen[0] = true;
    while let Some((node, successors)) = path.last_mut() {
        if let Some(next) = successors.find(|&next| !is_seen[next]) {
            is_seen[next] = true;
            path.push((next, nodes[next].next.nodes()));
        } else {
            post_order.push(*node);
            path.pop();
        }
    }
    let mut new_index = vec![0; nodes.len()];
    for (index, &node) in post_order.iter().rev().enumerate() {
        new_index[node] = index;
    }
    let renumber = |edge| if let Edge::Node(node) = edge { Edge::Node(new_index[node]) } else { edge };
    let mut ordered: Vec<Node<'a>> = (post_order.iter().rev())
        .map(|&node| {
            let Node { block, height, is_in_call, clobbers_from, next, .. } = nodes[node];
            let next = match next {
                Next::Goto(edge) => Next::Goto(renumber(edge)),
                Next::Branch { taken, untaken } => {
                    Next::Branch { taken: renumber(taken), untaken: renumber(untaken) }
                }
            };
            Node { block, height, is_in_call, clobbers_from, next, predecessors: SmallVec::new() }
        })
        .collect();
    for from in 0..ordered.len() {
        for to in ordered[from].next.nodes() {
            ordered[to].predecessors.push(from);
        }
    }
    ordered
}
