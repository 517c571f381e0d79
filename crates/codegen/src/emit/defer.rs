//! `go` and `defer`, each of which turns its call into a `func()`.
//!
//! A function that defers has a frame local: the runtime's `deferFrame`, then what its *landing* needs. The
//! landing is the function that finishes it after a recovered panic. It sees only that local, so the results
//! are kept there, or pointers to them.

use gyre_bytecode::{Address, Reg, Scalar, Signature, Symbol};
use gyre_syntax::ast::{ExprId, ExprKind};
use gyre_types::{Builtin, Mode, TypeId};

use super::Emitter;
use super::calls::Code;
use super::closures::{Captures, Home, relocated};
use super::function::ResultVariable;
use super::memory::Place;
use super::value::{Input, Inputs, Value};
use crate::functions::Direct;

/// What the landing needs of one result, as offsets in the frame's local.
#[derive(Clone, Copy, Default)]
struct Saved {
    /// The result itself, if it would otherwise be in registers.
    value: Option<usize>,
    cell: Option<usize>,
    /// The caller's pointer, to which the cell is to be copied.
    destination: Option<usize>,
}

/// What a thunk is called in a trace, and where its closure lies.
#[derive(Clone, Copy)]
struct Role {
    name: &'static str,
    home: Home,
}

impl Emitter<'_> {
    pub(super) fn go(&mut self, call: ExprId) {
        let (creator, gyre_bytecode::Pos { file, line }) = (Symbol::Func(self.func), self.code.pos());
        let func = self.thunk(call, Role { name: "gowrap", home: Home::Heap });
        self.runtime("spawn", slots![func, creator, file, line as usize]);
    }

    pub(super) fn defer(&mut self, call: ExprId) {
        let is_in_loop = self.breakables.iter().any(|statement| statement.next.is_some());
        let home = if self.frame_holds_thunks && !is_in_loop { Home::Frame } else { Home::Heap };
        let func = self.thunk(call, Role { name: "deferwrap", home });
        if let Some(frame) = self.defer_frame {
            self.runtime(
                if self.range_body.is_some() { "pushGroupDefer" } else { "pushDefer" },
                slots![frame, func],
            );
        }
    }

    /// Evaluates the function and arguments of a call, and gives a `func()` that makes it.
    fn thunk(&mut self, call: ExprId, role: Role) -> Reg {
        let call = self.tree.unparen(call);
        let ExprKind::Call { func, ref args, ellipsis, .. } = self.tree[call].kind else {
            return Reg::CLOSURE;
        };
        let thunk = self.code.alloc(1);
        self.order_operands(call);
        let inputs = self.inputs(args);
        if let Mode::Builtin(builtin) = self.info.mode(func) {
            self.builtin_thunk(call, builtin, inputs, role, thunk);
            return thunk;
        }
        let callee = self.callee(func);
        let takes_nothing =
            callee.receiver.is_none() && callee.ty.params.is_empty() && callee.ty.results.is_empty();
        match callee.code {
            Code::Direct(Direct::Func(func)) if takes_nothing => self.code.symbol(thunk, Symbol::Func(func)),
            Code::Closure(closure) if takes_nothing => return closure,
            _ => {
                let (callee, mut captures) = self.capture_callee(callee);
                let (skipped, reg) = (captures.len(), self.code.alloc(callee.parameter_slots()));
                self.arguments(callee.ty, inputs, ellipsis.is_some(), reg);
                Value::consecutive(reg, &callee.ty.params)
                    .for_each(|argument| captures.add(self.lasting(argument)));
                self.make_thunk(call, role, &captures, thunk, |inner, first| {
                    let count = callee.parameter_slots();
                    inner.invoke(relocated(callee, first), |inner, dst| {
                        inner.code.moves(dst, first + skipped, count)
                    });
                });
            }
        }
        thunk
    }

    fn builtin_thunk(&mut self, call: ExprId, builtin: Builtin, inputs: Inputs, role: Role, dst: Reg) {
        let (mut captures, mut types) = (Captures::default(), Vec::new());
        for (index, &input) in inputs.iter().enumerate() {
            let ty = match builtin {
                Builtin::Panic => self.predeclared(TypeId::ANY),
                Builtin::Delete if index == 1 => self.type_of(inputs[0]).key.unwrap_or(self.type_of(input)),
                _ => self.type_of(input),
            };
            let value = self.coerce(input, ty);
            captures.add(self.lasting(value));
            types.push(ty);
        }
        self.make_thunk(call, role, &captures, dst, |inner, first| {
            let inputs: Inputs = Value::consecutive(first, &types).map(Input::Value).collect();
            let result = inner.code.alloc(2);
            inner.builtin_statement(call, builtin, &inputs, result);
        });
    }

    /// `write` emits the call, given the first register of the captures.
    fn make_thunk(
        &mut self,
        call: ExprId,
        role: Role,
        captures: &Captures,
        dst: Reg,
        write: impl FnOnce(&mut Emitter, Reg),
    ) {
        self.thunks += 1;
        self.at_expr(call);
        let name = format!("{}.{}{}", self.func.name, role.name, self.thunks);
        let (func, ()) = self.auxiliary(&name, Signature::default(), self.wrapper_flags(), |inner| {
            let first = inner.load_captures(0, captures.len());
            write(inner, first);
            inner.code.ret(first);
        });
        self.make_closure_in(role.home, dst, func, 0, captures);
    }

    fn defer_frame_size(&mut self) -> usize {
        let object = self.compiler.runtime_member("deferFrame").map_err(|error| self.fail(&error));
        object.map_or(0, |object| {
            let ty = self.compiler.checker.type_of(object);
            self.compiler.checker.layout(ty).size as usize
        })
    }

    /// Sets up the frame of a function that defers, and declares its results.
    pub(super) fn enter_defers(&mut self, may_recover: bool) {
        let mut size = self.defer_frame_size();
        let mut reserve = |bytes: usize| {
            let end = size + bytes.next_multiple_of(8);
            std::mem::replace(&mut size, end)
        };
        let plan = |result: &ResultVariable| match self.facts(result.object) {
            _ if !may_recover => Saved::default(),
            facts if facts.needs_cell => {
                Saved { value: None, cell: Some(reserve(8)), destination: result.pointer.map(|_| reserve(8)) }
            }
            facts => {
                Saved { value: result.pointer.is_none().then(|| reserve(facts.ty.size)), ..Saved::default() }
            }
        };
        let plans: Vec<Saved> = self.results.variables.iter().map(plan).collect();
        let Some(local) = self.code.add_local(size) else {
            return self.fail("function has too many results");
        };
        let frame = self.code.alloc(1);
        self.code.local_address(frame, local);
        self.defer_frame = Some(frame);
        for (result, saved) in self.results.variables.clone().into_iter().zip(&plans) {
            match saved.value {
                Some(offset) => {
                    let place = self.declare_saved(result, offset);
                    self.zero(place);
                }
                None => self.declare_result(result),
            }
            for (offset, pointer) in
                [saved.cell.zip(self.cell(result.object)), saved.destination.zip(result.pointer)]
                    .into_iter()
                    .flatten()
            {
                self.code.store(
                    Scalar::Pointer,
                    pointer,
                    Address::at(frame).plus(offset),
                    Default::default(),
                );
            }
        }
        self.scoped(|this| this.runtime("enterDefers", slots![frame]));
        if may_recover {
            let signature = Signature {
                params: [Scalar::Pointer].into_iter().collect(),
                results: self.func.signature.results.clone(),
            };
            let (name, results) = (self.func.name.to_string(), self.results.variables.clone());
            let (landing, ()) = self
                .auxiliary(&name, signature, self.wrapper_flags(), |inner| inner.landing(results, &plans));
            self.code.catch(local, landing);
        }
    }

    fn declare_saved(&mut self, result: ResultVariable, offset: usize) -> Place {
        let address = Address::at(self.defer_frame.unwrap_or(Reg::PARAMS)).plus(offset);
        let place = Place::memory(address, self.facts(result.object).ty, self.cell_region(result.object));
        self.variables.insert(result.object, place.into());
        place
    }

    fn landing(&mut self, mut results: Vec<ResultVariable>, plans: &[Saved]) {
        self.defer_frame = Some(Reg::PARAMS);
        for (result, saved) in results.iter_mut().zip(plans) {
            let [cell, destination] = [saved.cell, saved.destination].map(|offset| {
                let (address, pointer) = (Address::at(Reg::PARAMS).plus(offset?), self.code.alloc(1));
                self.code.load(Scalar::Pointer, pointer, address, Default::default());
                Some(pointer)
            });
            result.pointer = destination;
            if let Some(cell) = cell {
                self.declare_at(result.object, cell);
            } else if let Some(offset) = saved.value {
                self.declare_saved(*result, offset);
            }
        }
        self.results.variables = results;
        self.leave();
    }

    pub(super) fn run_defers(&mut self) {
        let Some(frame) = self.defer_frame else { return };
        let (mark, next) = (self.mark(), self.code.label());
        self.code.bind(next);
        self.skippable(|this, done| {
            let deferred = this.runtime("nextDefer", slots![frame]);
            this.code.branch_on(false, deferred, done);
            let window = this.code.window(0);
            this.code.call_closure(window, deferred, Signature::default());
            this.code.jump(next);
        });
        self.release(mark);
    }
}
