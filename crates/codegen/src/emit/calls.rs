//! Calls: of functions, methods and function values, and of the runtime.

use gyre_bytecode::{Kind, Op, Operand, Reg, Signature, Window, flag};
use gyre_syntax::ast::{ExprId, ExprKind};
use gyre_types::{Mode, ObjectId, ObjectKind, Target, TypeList};

use super::Emitter;
use super::compare::Branch;
use super::memory::Place;
use super::value::{Classify, Input, Inputs, Slots, Value, Values};
use crate::Ty;
use crate::functions::{Direct, Function};
use crate::methods::{Dispatch, FoundMethod, MethodKey};

/// The most registers that a function of the runtime returns.
const MAX_RUNTIME_RESULTS: usize = 3;

/// What is called, with all that comes before the arguments.
#[derive(Clone, Copy)]
pub(super) struct Callee {
    /// Without any receiver.
    pub ty: Ty,
    pub code: Code,
    pub receiver: Option<Receiver>,
}

#[derive(Clone, Copy)]
pub(super) enum Code {
    Direct(Direct),
    Closure(Reg),
    /// A method of the interface in these registers, by its index.
    Method(Reg, u32),
}

#[derive(Clone, Copy)]
pub(super) enum Receiver {
    Value(Place),
    AddressOf(Place),
}

impl Callee {
    pub fn receiver_slots(&self) -> usize {
        match (self.code, self.receiver) {
            (Code::Method(..), _) | (_, Some(Receiver::AddressOf(_))) => 1,
            (_, Some(Receiver::Value(place))) => place.ty.slot_count(),
            (_, None) => 0,
        }
    }

    /// How many slots its declared parameters take.
    pub fn parameter_slots(&self) -> usize {
        self.ty.params.iter().map(|param| param.slot_count()).sum()
    }

    pub fn results_in_memory(&self) -> usize {
        self.ty.results.iter().filter(|result| result.in_memory()).count()
    }
}

impl From<Function> for Callee {
    fn from(function: Function) -> Callee {
        Callee { ty: function.ty, code: Code::Direct(function.direct), receiver: None }
    }
}

impl Emitter<'_> {
    /// An expression without its parentheses and explicit type arguments.
    pub(super) fn uninstantiated(&self, expr: ExprId) -> ExprId {
        let expr = self.tree.unparen(expr);
        match self.tree[expr].kind {
            ExprKind::Index { base, .. } if self.info.instance(expr).is_some() => self.tree.unparen(base),
            _ => expr,
        }
    }

    fn type_arguments(&mut self, expr: ExprId) -> Option<TypeList> {
        let args = &self.info.instance(expr)?.args;
        Some(self.compiler.checker.substitute_all(args, &self.unit.substitution))
    }

    /// The package-level function that an expression names.
    pub(super) fn named_function(&mut self, expr: ExprId) -> Option<Function> {
        let object = self.info.object(self.uninstantiated(expr))?;
        let ObjectKind::Func { .. } = self.compiler.checker[object].kind else { return None };
        let args = self.type_arguments(expr).unwrap_or_default();
        Some(self.compiler.instantiate(self.image, object, args))
    }

    /// Whether an expression is a declared function, a method value or a method expression.
    pub(super) fn names_function(&self, expr: ExprId) -> bool {
        let expr = self.uninstantiated(expr);
        let is_function =
            |object: ObjectId| matches!(self.compiler.checker[object].kind, ObjectKind::Func { .. });
        self.info.object(expr).is_some_and(is_function)
            || self.info.selection(expr).is_some_and(|selection| selection.target != Target::Field)
    }

    /// The operand and the method of a selector that selects a method.
    pub(super) fn selected_method(&mut self, expr: ExprId) -> Option<(ExprId, MethodKey)> {
        let selector = self.uninstantiated(expr);
        let ExprKind::Selector { base, .. } = self.tree[selector].kind else { return None };
        let member =
            self.info.selection(selector).filter(|selection| selection.target != Target::Field)?.member;
        Some((
            base,
            MethodKey {
                receiver: self.substitute(self.info.ty(base)),
                member,
                args: self.type_arguments(expr),
            },
        ))
    }

    /// Evaluates what is to the left of a call's arguments.
    pub(super) fn callee(&mut self, func: ExprId) -> Callee {
        if let Some(function) = self.named_function(func) {
            return function.into();
        }
        if let Some((base, key)) = self.selected_method(func)
            && self.info.mode(base) != Mode::Type
            && let Some(method) = self.compiler.find_method(self.image, &key)
        {
            let operand = self.place(base);
            self.at_expr(self.uninstantiated(func));
            return self.method_callee(operand, &method);
        }
        let code = match self.closure_without_captures(func) {
            Some(literal) => Code::Direct(Direct::Func(literal)),
            None => Code::Closure(self.value(func).reg),
        };
        Callee { ty: self.ty(func), code, receiver: None }
    }

    pub(super) fn method_callee(&mut self, operand: Place, method: &FoundMethod) -> Callee {
        let place = self.follow(operand, &method.path);
        match method.dispatch {
            Dispatch::Dynamic(index) => {
                Callee { ty: method.ty, code: Code::Method(self.read(place).reg, index), receiver: None }
            }
            Dispatch::Static { function, by_pointer } => {
                let receiver = match (by_pointer, place.ty.kind == Kind::Pointer) {
                    (true, false) => Receiver::AddressOf(place),
                    (false, true) => Receiver::Value(self.dereference(place)),
                    _ => Receiver::Value(place),
                };
                Callee { receiver: Some(receiver), ..function.into() }
            }
        }
    }

    /// Evaluates a call of a function or method. Its results are the last registers in use.
    pub(super) fn call(&mut self, expr: ExprId) -> Values {
        let ExprKind::Call { func, ref args, ellipsis, .. } = self.tree[expr].kind else {
            return Values::new();
        };
        self.order_operands(expr);
        let inputs = self.inputs(args);
        let callee = self.callee(func);
        self.invoke(callee, |this, first| {
            this.arguments(callee.ty, inputs, ellipsis.is_some(), first);
            this.at_expr(expr);
        })
    }

    /// The instruction that computes a call, if there is one.
    pub(super) fn instruction_for(&mut self, expr: ExprId) -> Option<Op> {
        let ExprKind::Call { func, ref args, .. } = self.tree[expr].kind else { return None };
        let Direct::Instruction(op) = self.named_function(func)?.direct else { return None };
        args.iter().all(|&arg| !self.is_tuple(arg)).then_some(op)
    }

    /// Evaluates a call that has one result into the slots at `dst`.
    pub(super) fn call_into(&mut self, expr: ExprId, args: &[ExprId], dst: Reg) {
        if let Some(op) = self.instruction_for(expr) {
            let operands: Slots = args.iter().map(|&arg| self.operand(arg)).collect();
            return self.instruction(op, dst, &operands);
        }
        let result = self.call(expr)[0];
        self.code.moves(dst, result.reg, result.ty.slot_count());
    }

    /// Evaluates the arguments of a call into the slots from `dst`.
    pub(super) fn arguments(&mut self, func: Ty, inputs: Inputs, is_spread: bool, mut dst: Reg) {
        let is_gathered = func.has(flag::VARIADIC) && !is_spread;
        for (index, &param) in func.params.iter().enumerate() {
            if is_gathered && index + 1 == func.params.len() {
                self.scoped(|this| this.gather(param.element(), &inputs[index..], dst));
            } else {
                let top = self.code.top();
                self.own_into(inputs[index], param, dst);
                self.code.release(top);
            }
            dst = dst + param.slot_count();
        }
    }

    /// Makes a call. `pass` writes the declared parameters, given the first of their registers.
    pub(super) fn invoke(&mut self, callee: Callee, pass: impl FnOnce(&mut Self, Reg)) -> Values {
        let pointers = self.code.alloc(callee.results_in_memory());
        for (index, &result) in callee.ty.results.iter().filter(|result| result.in_memory()).enumerate() {
            self.temporary(pointers + index, result);
        }
        let locals = self.locals.in_use();
        let (window, first) = self.open_window(callee);
        pass(self, first);
        self.code.moves(first + callee.parameter_slots(), pointers, callee.results_in_memory());
        let mut next = [self.close_window(callee, window), pointers];
        self.locals.release(locals);
        let take = |&ty: &Ty| {
            let side = &mut next[usize::from(ty.in_memory())];
            Value { reg: std::mem::replace(side, *side + ty.slot_count()), ty }
        };
        callee.ty.results.iter().map(take).collect()
    }

    /// Opens a call's window and passes the receiver. Also returns the first register of the parameters.
    pub(super) fn open_window(&mut self, callee: Callee) -> (Window, Reg) {
        let slots = callee.receiver_slots() + callee.parameter_slots() + callee.results_in_memory();
        let window = match callee.code {
            Code::Direct(direct) => self.direct_window(direct, slots),
            _ => self.code.window(slots),
        };
        let top = self.code.top();
        match (callee.code, callee.receiver) {
            (Code::Method(interface, _), _) => self.code.moves(window.arguments, interface + 1, 1),
            (_, Some(receiver)) => self.receiver_into(window.arguments, receiver),
            (_, None) => {}
        }
        self.code.release(top);
        (window, window.arguments + callee.receiver_slots())
    }

    pub(super) fn receiver_into(&mut self, dst: Reg, receiver: Receiver) {
        match receiver {
            Receiver::AddressOf(place) => self.address_into(dst, place),
            Receiver::Value(place) if place.ty.in_memory() => {
                let original = self.read(place);
                self.own_into(Input::Value(original), place.ty, dst);
            }
            Receiver::Value(place) => self.load(dst, place),
        }
    }

    fn direct_window(&mut self, direct: Direct, slots: usize) -> Window {
        if let Direct::Func(_) = direct {
            return self.code.window(slots);
        }
        let first = self.code.alloc(slots);
        Window { results: first, arguments: first }
    }

    /// Makes the call whose window has been filled, and returns the first register of its results.
    pub(super) fn close_window(&mut self, callee: Callee, window: Window) -> Reg {
        let signature = || Signature::of(&callee.ty);
        match callee.code {
            Code::Direct(direct) => self.call_direct(direct, window),
            Code::Closure(closure) => self.code.call_closure(window, closure, signature()),
            Code::Method(itab, index) => {
                self.code.call_method(window, itab, index, signature().with_data_word())
            }
        }
    }

    fn call_direct(&mut self, direct: Direct, window: Window) -> Reg {
        match direct {
            Direct::Func(func) => self.code.call(window, func),
            Direct::Native(native) => self.code.call_native(window, native),
            Direct::Instruction(op) => {
                let operands: Slots =
                    (window.arguments.0..self.code.top().0).map(|reg| Reg(reg).into()).collect();
                self.instruction(op, window.results, &operands);
                self.code.release(window.results + operands.len().min(1));
                window.results
            }
        }
    }

    fn instruction(&mut self, op: Op, dst: Reg, operands: &[Operand]) {
        match *operands {
            [only] if op == Op::Move => self.code.assign(dst, only),
            [only] => {
                let src = self.in_register(only);
                self.code.unary(op, dst, src);
            }
            [lhs, rhs] => self.code.binary(op, dst, lhs, rhs),
            _ => self.code.fence(),
        }
    }

    fn runtime_callee(&mut self, name: &'static str) -> Option<Direct> {
        self.compiler.runtime_callee(self.image, name).map_err(|error| self.fail(&error)).ok()
    }

    /// Calls a function of the runtime, and returns the first register of its results.
    pub(super) fn runtime(&mut self, name: &'static str, arguments: Slots) -> Reg {
        let Some(direct) = self.runtime_callee(name) else { return self.code.alloc(MAX_RUNTIME_RESULTS) };
        let window = self.direct_window(direct, arguments.len());
        self.fill(window.arguments, &arguments);
        self.call_direct(direct, window)
    }

    /// Calls a function of the runtime on the last `count` registers, and leaves its results in their stead.
    pub(super) fn runtime_in_place(&mut self, name: &'static str, first: Reg, count: usize) {
        if let Some(Direct::Native(native)) = self.runtime_callee(name) {
            self.code.call_native(Window { results: first, arguments: first }, native);
        } else {
            let results = self.runtime(name, (0..count).map(|slot| Operand::Reg(first + slot)).collect());
            self.settle_at(first, results, usize::from(self.code.top().0.wrapping_sub(results.0)));
        }
    }

    /// Calls a function of the runtime that does not return.
    pub(super) fn runtime_panic(&mut self, name: &'static str, arguments: Slots) {
        self.scoped(|this| this.runtime(name, arguments));
        self.code.unreachable();
    }

    /// Branches on what a function of the runtime returns.
    pub(super) fn branch_on_runtime(&mut self, branch: Branch, name: &'static str, arguments: Slots) {
        self.scoped(|this| {
            let result = this.runtime(name, arguments);
            this.code.branch_on(branch.when, result, branch.target);
        });
    }
}
