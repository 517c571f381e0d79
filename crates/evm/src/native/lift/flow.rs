//! Edges, merges and loop headers.

use gyre_ssa::{Binary, Block, Type};
use rustc_hash::FxHashMap;

use super::words::WordId;
use super::{Lifter, State};
use crate::analysis::{Code, Edge, Graph, changed_slots, find_loops};
use crate::native::limbs::Word;
use crate::native::shape::Shape;

/// The guess for one loop, which lasts from one attempt to the next.
pub(super) struct Header {
    /// By index into the stack: the shape of each word that the loop changes.
    variables: FxHashMap<usize, Shape>,
    /// How many words from the top the loop reads.
    need: usize,
    has_given_up: bool,
    /// In the current attempt: the header's block and stack.
    lifted: Option<(Block, Vec<WordId>)>,
}

impl Header {
    /// One for each loop that can be entered only at its header, so that what is known there holds all the
    /// way round. The other loops are closed by leaving the region for their header, which is then a root.
    pub fn for_graph(code: &Code, graph: &Graph) -> Vec<Option<Header>> {
        let mut headers: Vec<Option<Header>> = graph.nodes.iter().map(|_| None).collect();
        for cycle in find_loops(graph).into_iter().filter(|cycle| !cycle.has_side_entry) {
            let changed = changed_slots(code, graph, &cycle);
            headers[cycle.header()] = Some(Header {
                variables: changed.map(|slot| ((slot + graph.need) as usize, Shape::FLAG)).collect(),
                need: cycle.need(graph) as usize,
                has_given_up: false,
                lifted: None,
            });
        }
        headers
    }

    pub fn give_up(&mut self) {
        self.has_given_up = true;
    }

    fn variable(&self, index: usize) -> Option<Shape> {
        if self.has_given_up { Some(Shape::WIDE) } else { self.variables.get(&index).copied() }
    }
}

/// The words that a block takes as parameters, after the gas: an index into the stack, and a shape.
type Parameters = Vec<(usize, Shape)>;

impl Lifter<'_> {
    /// Starts a node. Returns false if nothing leads to it.
    pub(super) fn enter(&mut self, node: usize) -> bool {
        self.pc = self.graph.nodes[node].block.start;
        self.builder.at(self.pc);
        let mut arrivals = std::mem::take(&mut self.arrivals[node]);
        if arrivals.len() > 1 {
            self.merge(arrivals);
        } else if let Some((block, state)) = arrivals.pop() {
            self.builder.switch_to(block);
            self.state = state;
        } else {
            return false;
        }
        if self.headers[node].is_some() {
            self.begin_loop(node);
        }
        true
    }

    /// Ends the node `from` by an edge, which a `JUMP` may lead to.
    pub(super) fn goto(&mut self, from: usize, edge: Edge, is_jump: bool) {
        let target = is_jump.then(|| self.operand(0));
        if let Some(exit) = self.rare_exit(edge) {
            return self.builder.jump(gyre_ssa::Edge::from(exit).cold());
        }
        if is_jump {
            self.retire(1);
        }
        self.follow(from, edge, target);
    }

    pub(super) fn branch(&mut self, from: usize, taken: Edge, untaken: Edge) {
        let (target, condition) = (self.operand(0), self.operand(1));
        if let Some(value) = self.as_constant(condition) {
            self.retire(2);
            return self.follow(from, if value.is_zero() { untaken } else { taken }, Some(target));
        }
        let word = self.word(condition);
        let is_taken = self.limbs().any(word.limbs());
        let exits = [taken, untaken].map(|edge| self.rare_exit(edge));
        let [then, otherwise] = exits.map(|exit| match exit {
            Some(exit) => gyre_ssa::Edge::from(exit).cold(),
            None => self.builder.block().into(),
        });
        let sides = [(taken, then.target, true), (untaken, otherwise.target, false)];
        self.builder.branch(is_taken, then, otherwise);
        self.retire(2);
        let state = self.state.clone();
        for ((edge, block, is_nonzero), _) in sides.into_iter().zip(exits).filter(|(_, exit)| exit.is_none())
        {
            self.builder.switch_to(block);
            self.state = state.clone();
            self.assume(condition, is_nonzero);
            self.follow(from, edge, Some(target));
        }
    }

    /// An edge that is not expected to be taken shares the side exit of the guards before it.
    fn rare_exit(&mut self, edge: Edge) -> Option<Block> {
        matches!(edge, Edge::Rare(_)).then(|| self.checkpoint())
    }

    fn follow(&mut self, from: usize, edge: Edge, target: Option<WordId>) {
        match edge {
            Edge::Node(node) if node > from => {
                self.arrivals[node].push((self.builder.current_block(), self.state.clone()));
            }
            Edge::Node(header) => self.repeat(header),
            Edge::Exit(pc) => self.leave_for(pc),
            Edge::Rare(pc) => self.side_exit_to(pc),
            Edge::Computed => self.leave_by_jump(target.expect("only a jump has a computed edge")),
        }
    }

    fn merge(&mut self, arrivals: Vec<(Block, State)>) {
        let states = || arrivals.iter().map(|(_, state)| state);
        let mut merged = State {
            owed: states().map(|state| state.owed).fold(i32::MIN, i32::max),
            memory_size: states().map(|state| state.memory_size).fold(u64::MAX, u64::min),
            checkpoint: None,
            ..arrivals[0].1.clone()
        };
        let mut parameters = Parameters::new();
        for (index, first) in merged.stack.iter_mut().enumerate() {
            let words = || states().map(|state| state.stack[index]);
            if words().all(|other| self.is_same(*first, other)) {
                *first = words().fold(*first, |form, other| self.common_form(form, other));
            } else {
                parameters.push((index, words().fold(Shape::FLAG, |shape, id| shape.join(self.shape(id)))));
            }
        }
        let block = self.builder.block();
        for (from, state) in arrivals {
            self.builder.switch_to(from);
            self.state = state;
            // The cheaper paths get back what the merged state will owe beyond their own cost.
            let refund = merged.owed - self.state.owed;
            self.state.gas = self.builder.binary_imm(Binary::Add, self.state.gas, refund.into());
            self.jump_with(block, &parameters);
        }
        self.state = merged;
        self.receive(block, &parameters);
    }

    fn jump_with(&mut self, block: Block, parameters: &Parameters) {
        let mut arguments = vec![self.state.gas];
        for &(index, shape) in parameters {
            let word = self.word(self.state.stack[index]);
            arguments.extend(self.limbs().reshape(&word, shape).limbs());
        }
        self.builder.jump(gyre_ssa::Edge::new(block, &arguments));
    }

    fn receive(&mut self, block: Block, parameters: &Parameters) {
        self.builder.switch_to(block);
        self.state.gas = self.builder.block_param(block, Type::I64);
        self.state.checkpoint = None;
        for &(index, shape) in parameters {
            let word = Word::from_fn(shape, |_| self.builder.block_param(block, Type::I64));
            self.state.stack[index] = self.define(word);
        }
    }

    /// Takes what is owed from the slice.
    pub(super) fn charge(&mut self) {
        if self.state.owed != 0 {
            let (exit, cost) = (self.checkpoint(), self.builder.int(self.state.owed.into()));
            self.state.gas = self.builder.charge(self.state.gas, cost, exit);
            self.state.owed = 0;
        }
    }

    fn header(&mut self, node: usize) -> &mut Header {
        self.headers[node].as_mut().expect("callers have seen that the node is a header")
    }

    /// What every edge into a header does first: narrow the words that the loop reads, and pay.
    fn approach(&mut self, node: usize) {
        self.pc = self.graph.nodes[node].block.start;
        // An older checkpoint would keep the previous values of the loop's variables alive.
        self.state.checkpoint = None;
        if let Some(profile) = self.profile {
            for depth in 0..self.header(node).need.min(self.state.stack.len()) {
                self.shorten(self.operand(depth), profile.stack_word(self.code, self.pc, depth));
            }
        }
        self.charge();
    }

    fn parameters(&mut self, node: usize) -> Parameters {
        let len = self.state.stack.len();
        let header = self.header(node);
        (0..len).filter_map(|index| Some((index, header.variable(index)?))).collect()
    }

    fn widen(&mut self, node: usize, index: usize) {
        let arriving = self.shape(self.state.stack[index]);
        let shape = self.header(node).variables.entry(index).or_insert(arriving);
        *shape = shape.join(arriving).rounded();
    }

    fn begin_loop(&mut self, node: usize) {
        self.approach(node);
        for (index, _) in self.parameters(node) {
            self.widen(node, index);
        }
        let (block, parameters) = (self.builder.block(), self.parameters(node));
        self.jump_with(block, &parameters);
        self.receive(block, &parameters);
        self.builder.mark_loop();
        self.header(node).lifted = Some((block, self.state.stack.clone()));
    }

    fn repeat(&mut self, node: usize) {
        let Some((block, stack)) = self.headers[node].as_ref().and_then(|header| header.lifted.clone())
        else {
            return self.leave_for(self.graph.nodes[node].block.start);
        };
        self.approach(node);
        for (index, at_header) in stack.into_iter().enumerate() {
            let arriving = self.state.stack[index];
            let fits = match self.header(node).variable(index) {
                Some(_) => self.shape(arriving).fits(self.shape(at_header)),
                None => self.is_same(arriving, at_header),
            };
            if !fits {
                self.widen(node, index);
                self.has_widened = true;
            }
        }
        if !self.has_widened {
            let parameters = self.parameters(node);
            self.jump_with(block, &parameters);
        }
    }
}
