//! A function's entry and its returns.

use gyre_bytecode::Reg;
use gyre_syntax::Name;
use gyre_syntax::ast::{Block, ExprId};
use gyre_types::{ObjectId, Variables};

use super::Emitter;
use super::assign::Target;
use super::memory::{Location, Place};
use super::order::{Operands, Role};
use super::stmt::Jump;
use super::value::Classify;
use crate::analysis::FunctionFacts;

#[derive(Clone, Copy)]
pub(super) struct ResultVariable {
    pub object: ObjectId,
    /// Where the caller wants a result that lives in memory.
    pub pointer: Option<Reg>,
}

#[derive(Clone, Default)]
pub(super) struct Results {
    pub variables: Vec<ResultVariable>,
    /// `return` must assign the variables, since something can see them afterwards.
    pub are_observed: bool,
}

impl Emitter<'_> {
    pub(super) fn function(&mut self, variables: &Variables, facts: &FunctionFacts, body: &Block) {
        let (mut next, mut params) = (Reg::PARAMS, Vec::new());
        for &object in variables.receiver.iter().chain(&variables.params) {
            params.push((object, next));
            next = next + self.facts(object).ty.slot_count();
        }
        for &object in &variables.results {
            let pointer = self.facts(object).ty.in_memory().then_some(next);
            next = next + usize::from(pointer.is_some());
            self.results.variables.push(ResultVariable { object, pointer });
        }
        let captures = self.load_captures(0, self.captured_words(&facts.captures));
        self.declare_captured(&facts.captures, captures);
        params.into_iter().for_each(|(object, reg)| self.adopt(object, reg));

        let are_named =
            variables.results.iter().any(|&result| self.compiler.checker[result].name != Name::EMPTY);
        let is_observed = |&result: &ObjectId| {
            self.facts(result).needs_cell || are_named && self.facts(result).ty.in_memory()
        };
        self.results.are_observed = facts.has_defer || variables.results.iter().any(is_observed);
        if facts.has_defer {
            self.enter_defers(facts.may_recover);
            // A landing has a frame of its own, and a `goto` may make a loop.
            self.frame_holds_thunks = !facts.may_recover && !facts.has_goto;
        } else if are_named || self.results.are_observed {
            self.results.variables.clone().into_iter().for_each(|result| self.declare_result(result));
        }

        self.statements(&body.stmts);
        if variables.results.is_empty() {
            self.at(body.rbrace);
            self.leave();
        }
    }

    pub(super) fn declare_result(&mut self, ResultVariable { object, pointer }: ResultVariable) {
        match pointer.filter(|_| !self.facts(object).needs_cell) {
            Some(pointer) => {
                self.zero(Place::at(pointer, self.facts(object).ty));
                self.declare_at(object, pointer);
            }
            None => self.declare_zero(object),
        }
    }

    pub(super) fn return_stmt(&mut self, exprs: &[ExprId]) {
        let (results, pos) = (self.results.clone(), self.code.pos());
        if exprs.is_empty() {
            return self.jump(Jump::Return);
        }
        if let ([only], [ResultVariable { object, pointer: None }], false) =
            (exprs, &results.variables[..], results.are_observed)
        {
            let result = self.coerce(*only, self.facts(*object).ty);
            self.code.set_pos(pos);
            return self.code.ret(result.reg);
        }
        let roles = results.variables.iter().map(|result| Role::Assigned(self.facts(result.object).ty));
        self.hoist_all(&exprs.iter().copied().zip(roles).collect::<Operands>(), false);
        let inputs = self.inputs(exprs);
        if results.are_observed {
            let targets = results
                .variables
                .iter()
                .map(|result| Target::Place(self.variables[&result.object].place))
                .collect();
            self.assign_all(targets, &inputs);
            self.code.set_pos(pos);
            return self.jump(Jump::Return);
        }
        let first = self.code.alloc(self.func.signature.results.len());
        let mut dst = first;
        for (result, input) in results.variables.iter().zip(inputs) {
            let ty = self.facts(result.object).ty;
            match result.pointer {
                Some(pointer) => self.initialise(Place::at(pointer, ty), input, false),
                None => self.coerce_into(input, ty, dst),
            }
            dst = dst + ty.leaves.len();
        }
        self.code.set_pos(pos);
        self.code.ret(first);
    }

    /// Runs the deferred calls, and returns what the result variables then hold.
    pub(super) fn leave(&mut self) {
        self.run_defers();
        let mark = self.mark();
        let mut places = Vec::new();
        for ResultVariable { object, pointer } in self.results.variables.clone() {
            match (pointer, self.cell(object)) {
                (Some(pointer), Some(cell)) => self.store(Place::at(pointer, self.facts(object).ty), cell),
                _ if self.facts(object).ty.in_memory() => {}
                _ => places.push(self.variables[&object].place),
            }
        }
        let first = consecutive_registers(&places).unwrap_or_else(|| {
            let first = self.code.top();
            for &place in &places {
                let dst = self.code.alloc(place.ty.slot_count());
                self.load(dst, place);
            }
            first
        });
        self.code.ret(first);
        self.release(mark);
    }
}

/// The first register of the places, if each is in the registers just after the one before.
fn consecutive_registers(places: &[Place]) -> Option<Reg> {
    let Location::Registers(first) = places.first()?.location else { return None };
    let follow = |next: Reg, place: &Place| {
        matches!(place.location, Location::Registers(reg) if reg == next)
            .then(|| next + place.ty.slot_count())
    };
    places.iter().try_fold(first, follow).map(|_| first)
}
