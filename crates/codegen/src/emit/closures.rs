//! Function values.
//!
//! A closure is its function's address followed by what it captures, one register a word. The function
//! loads them all as it starts.

use std::sync::Arc;

use gyre_bytecode::{Access, AccessKind, Address, Func, Operand, Ref, Reg, Scalar, Signature, Symbol};
use gyre_syntax::ast::ExprId;
use gyre_types::{Mode, ObjectId};

use super::Emitter;
use super::calls::{Callee, Code, Receiver};
use super::memory::{Place, Region};
use super::value::{Classify, Value};
use crate::functions::{Direct, Job};
use crate::methods::Wrapper;

/// The most words that one instruction loads or stores.
const WIDEST_TRANSFER: usize = 3;
const CAPTURE: Access = Access { kind: AccessKind::Any, place: 0, immutable: true };

const MAX_WORDS_IN_FRAME: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Home {
    Heap,
    /// For a closure that is made at most once in a call, is done with by its end, and has no reserved words.
    Frame,
}

/// The registers that a closure will hold, each with whether it may be a pointer.
#[derive(Default)]
pub(super) struct Captures(Vec<(Reg, bool)>);

impl Captures {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn add_pointer(&mut self, reg: Reg) {
        self.0.push((reg, true));
    }

    pub fn add(&mut self, value: Value) {
        self.0.extend(
            value.ty.slots().enumerate().map(|(slot, scalar)| (value.reg + slot, scalar == Scalar::Pointer)),
        );
    }
}

impl Emitter<'_> {
    /// Points `dst` to a new closure. `reserved` zeroed words come between the function and the captures.
    pub(super) fn make_closure(&mut self, dst: Reg, func: Ref<Func>, reserved: usize, captures: &Captures) {
        self.make_closure_in(Home::Heap, dst, func, reserved, captures);
    }

    pub(super) fn make_closure_in(
        &mut self,
        home: Home,
        dst: Reg,
        func: Ref<Func>,
        reserved: usize,
        captures: &Captures,
    ) {
        if reserved + captures.len() == 0 {
            return self.code.symbol(dst, Symbol::Func(func));
        }
        let mut pointers = vec![false; 1 + reserved];
        let mut address = pointers.len() * 8;
        pointers.extend(captures.0.iter().map(|&(_, is_pointer)| is_pointer));
        let mark = self.code.top();
        self.staged(dst, 1, |this, closure| {
            let fits_frame = home == Home::Frame && pointers.len() <= MAX_WORDS_IN_FRAME;
            match fits_frame.then(|| this.code.add_local(pointers.len() * 8)).flatten() {
                Some(local) => this.code.local_address(closure, local),
                None => this.code.new_object(closure, this.image.layout(pointers.len() * 8, &pointers)),
            }
            let code = this.push_slots(&slots![Symbol::Func(func)]);
            this.code.store(Scalar::Pointer, code, Address::at(closure), CAPTURE);
            let runs = captures.0.chunk_by(|&(before, _), &(after, _)| before + 1 == after);
            for run in runs.flat_map(|run| run.chunks(WIDEST_TRANSFER)) {
                this.code.store_words(run.len(), run[0].0, Address::at(closure).plus(address), CAPTURE);
                address += run.len() * 8;
            }
        });
        self.code.release(mark);
    }

    /// Loads the captures of the running closure into new registers.
    pub(super) fn load_captures(&mut self, reserved: usize, count: usize) -> Reg {
        let first = self.code.alloc(count);
        for start in (0..count).step_by(WIDEST_TRANSFER) {
            let address = Address::at(Reg::CLOSURE).plus((1 + reserved + start) * 8);
            self.code.load_words(WIDEST_TRANSFER.min(count - start), first + start, address, CAPTURE);
        }
        first
    }

    pub(super) fn capture_variables(&mut self, variables: &[ObjectId]) -> Captures {
        let mut captures = Captures::default();
        for &object in variables {
            match self.cell(object) {
                Some(cell) => captures.add_pointer(cell),
                None => captures.add(self.read(self.variables[&object].place)),
            }
        }
        captures
    }

    /// How many words a closure needs for these variables.
    pub(super) fn captured_words(&self, variables: &[ObjectId]) -> usize {
        let words = |&object: &ObjectId| {
            if self.facts(object).needs_cell { 1 } else { self.facts(object).ty.slot_count() }
        };
        variables.iter().map(words).sum()
    }

    /// Declares captured variables, whose words have been loaded into the registers from `reg`.
    pub(super) fn declare_captured(&mut self, variables: &[ObjectId], mut reg: Reg) {
        for &object in variables {
            if self.facts(object).needs_cell {
                self.declare_at(object, reg);
            } else {
                self.adopt(object, reg);
            }
            reg = reg + self.captured_words(&[object]);
        }
    }

    fn declare_literal(&mut self, expr: ExprId) -> Ref<Func> {
        let name = format!("{}{}", self.unit_name, self.unit.facts.literals[&expr].suffix);
        let nesting = self.next_nesting();
        let job = Job::Literal { unit: Arc::clone(self.unit), expr, unit_name: self.unit_name, nesting };
        self.compiler.add_func(self.image, &name, Signature::of(&self.ty(expr)), self.unit.flags, job)
    }

    /// The function of a literal that captures nothing.
    pub(super) fn closure_without_captures(&mut self, expr: ExprId) -> Option<Ref<Func>> {
        let expr = self.tree.unparen(expr);
        self.unit.facts.literals.get(&expr)?.captures.is_empty().then(|| self.declare_literal(expr))
    }

    pub(super) fn function_literal(&mut self, expr: ExprId, dst: Reg) {
        let func = self.declare_literal(expr);
        let captures = self.capture_variables(&self.unit.facts.literals[&expr].captures);
        self.make_closure(dst, func, 0, &captures);
    }

    /// Evaluates a declared function, a method expression or a method value.
    pub(super) fn function_value(&mut self, expr: ExprId, dst: Reg) {
        if let Some(function) = self.named_function(expr) {
            return self.code.symbol(dst, Symbol::Func(function.func));
        }
        let Some((base, method)) = self.selected_method(expr) else { return };
        if self.info.mode(base) == Mode::Type {
            let wrapper = self.compiler.wrapper(self.image, Wrapper { method, takes_data_word: false });
            return self
                .code
                .assign(dst, wrapper.map_or(Operand::Const(0), |(func, _)| Symbol::Func(func).into()));
        }
        let callee = self.callee(expr);
        let name = match callee.code {
            Code::Direct(Direct::Func(func)) => func.name.to_string(),
            _ => self.compiler.method_name(method.receiver, self.compiler.checker.text(method.member.name)),
        };
        let (callee, captures) = self.capture_callee(callee);
        let (func, ()) =
            self.auxiliary(&format!("{name}-fm"), Signature::of(&callee.ty), self.wrapper_flags(), |inner| {
                let first = inner.load_captures(0, captures.len());
                inner.forward(relocated(callee, first), Reg::PARAMS);
            });
        self.make_closure(dst, func, 0, &captures);
    }

    /// Evaluates a callee's receiver now, for a later call from a closure that begins with these captures.
    pub(super) fn capture_callee(&mut self, mut callee: Callee) -> (Callee, Captures) {
        let mut captures = Captures::default();
        match (callee.code, callee.receiver) {
            (Code::Closure(closure), _) => captures.add_pointer(closure),
            (Code::Method(interface, _), _) => {
                self.code.check_nil(interface);
                (0..2).for_each(|word| captures.add_pointer(interface + word));
            }
            (_, Some(Receiver::AddressOf(place))) => {
                let pointer = self.pointer_to(place);
                captures.add_pointer(pointer);
                callee.receiver = Some(Receiver::AddressOf(Place::at(pointer, place.ty)));
            }
            (_, Some(Receiver::Value(place))) => {
                let receiver = self.read(place);
                captures.add(self.lasting(receiver));
            }
            (_, None) => {}
        }
        (callee, captures)
    }

    /// A value that outlives the frame: one that lives in memory is copied to the heap.
    pub(super) fn lasting(&mut self, value: Value) -> Value {
        if value.ty.in_memory() {
            Value { reg: self.copy_to_heap(value, Region::default()), ..value }
        } else {
            value
        }
    }

    /// Passes this function's parameters, from `first` on, to `callee`, and returns its results.
    pub(super) fn forward(&mut self, callee: Callee, first: Reg) {
        let (window, arguments) = self.open_window(callee);
        self.code.moves(arguments, first, callee.parameter_slots() + callee.results_in_memory());
        let results = self.close_window(callee, window);
        self.code.ret(results);
    }
}

/// A captured callee, as the closure sees it once its captures are in the registers from `first`.
pub(super) fn relocated(callee: Callee, first: Reg) -> Callee {
    let code = match callee.code {
        Code::Closure(_) => Code::Closure(first),
        Code::Method(_, index) => Code::Method(first, index),
        direct => direct,
    };
    let receiver = callee.receiver.map(|receiver| match receiver {
        Receiver::Value(place) => Receiver::Value(Place::of(Value { reg: first, ty: place.ty })),
        Receiver::AddressOf(place) => Receiver::AddressOf(Place::at(first, place.ty)),
    });
    Callee { code, receiver, ..callee }
}
