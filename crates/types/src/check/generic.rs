//! Type parameters, and the instantiation of generic types and functions.

use std::sync::Arc;

use gyre_syntax::Span;
use gyre_syntax::ast::{ExprId, ExprKind, Field};
use rustc_hash::FxHashMap;

use super::message::At;
use super::{Operand, Unit};
use crate::deferred::Requirement;
use crate::infer::{Inference, Matching};
use crate::{Instance, Mode, ObjectId, ObjectKind, Signature, Substitution, Type, TypeId, TypeList};

/// A generic function or type, with the type arguments that it has so far.
#[derive(Clone, Debug)]
pub(super) struct Generic {
    pub object: ObjectId,
    /// Those that it inherits, then those that are written.
    pub args: Vec<TypeId>,
    pub written: Vec<ExprId>,
    /// For a method expression, the type of its extra first parameter.
    pub receiver: Option<TypeId>,
}

impl Unit<'_> {
    /// Gives `owner` its type parameters, and brings its own into scope.
    pub(super) fn declare_type_params(&mut self, owner: ObjectId, inherited: TypeList, fields: &[Field]) {
        let mut params = inherited.to_vec();
        for name in fields.iter().filter_map(|field| field.name) {
            if params.len() == inherited.len() {
                self.require_version(18, name, "type parameter");
            }
            let object = self.new_object(name, ObjectKind::TypeParam, TypeId::INVALID);
            self.cx[object].ty = self.cx.intern(Type::Param(object));
            params.push(self.cx[object].ty);
        }
        self.cx[owner].inherited_params = inherited.len();
        self.cx[owner].type_params = if fields.is_empty() { inherited } else { params.into() };
        self.bind_type_params(owner, fields);
    }

    /// Each of `owner`'s own type parameters, with the field that declares it.
    fn own_params<'f>(&self, owner: ObjectId, fields: &'f [Field]) -> Vec<(ObjectId, &'f Field)> {
        let object =
            |&param: &TypeId| if let Type::Param(object) = self.cx[param] { Some(object) } else { None };
        self.cx[owner].own_params().iter().filter_map(object).zip(fields).collect()
    }

    pub(super) fn bind_type_params(&mut self, owner: ObjectId, fields: &[Field]) {
        for (param, field) in self.own_params(owner, fields) {
            field.name.map(|name| self.bind(name, param));
        }
    }

    pub(super) fn constraints(&mut self, owner: ObjectId, fields: &[Field]) {
        let mut checked = FxHashMap::default();
        for (param, field) in self.own_params(owner, fields) {
            let constraint = *checked.entry(field.ty).or_insert_with(|| self.constraint(field.ty));
            self.cx.declarations.constraints.insert(param, constraint);
        }
    }

    /// The operand, unless it is generic and lacks type arguments that cannot be inferred from the rest.
    pub(super) fn instantiated(&mut self, mut x: Operand) -> Option<Operand> {
        match &x.generic {
            None => {}
            Some(_) if x.mode == Mode::Type => {
                return fail!(self, x, "cannot use generic type {} without instantiation", x.expr);
            }
            Some(_) => self.infer_function(&mut x, None)?,
        }
        Some(x)
    }

    /// `base[args]`, where `base` is generic. A function may be left with some still to infer.
    pub(super) fn apply_type_args(
        &mut self,
        expr: ExprId,
        base: Operand,
        exprs: &[ExprId],
    ) -> Option<Operand> {
        let is_type = base.mode == Mode::Type;
        self.require_version(18, expr, if is_type { "type instantiation" } else { "function instantiation" });
        let args: Vec<_> = exprs.iter().map(|&arg| self.value_type(arg)).collect();
        let mut generic = base.generic?;
        let (have, want) = (args.len(), self.cx[generic.object].own_params().len());
        if args.contains(&TypeId::INVALID) {
            return None;
        } else if !generic.written.is_empty() {
            return fail!(self, expr, "cannot index {}", base.expr);
        } else if is_type && have != want {
            let amount = if have < want { "not enough" } else { "too many" };
            return fail!(
                self,
                expr,
                "{} type arguments for type {}: have {}, want {}",
                amount,
                base.expr,
                have,
                want
            );
        } else if have > want {
            return fail!(self, exprs[want], "got {} type arguments but want {}", have, want);
        }
        generic.args.extend(args);
        generic.written = exprs.to_vec();
        let args = generic.args[..].into();
        let mut x = Operand { generic: Some(generic), ..Operand::new(expr, base.mode, base.ty) };
        if have == want {
            self.instantiate(&mut x, args, expr.span(self.tree));
        }
        Some(x)
    }

    /// The type of a generic function or type, given all of its type arguments.
    fn instance_type(&mut self, generic: &Generic, args: &TypeList) -> TypeId {
        let object = &self.cx[generic.object];
        let (declared, substitution) =
            (object.ty, Substitution::new(object.type_params.clone(), args.clone()));
        let ty = self.cx.substitute(declared, &substitution);
        generic.receiver.map_or(ty, |receiver| self.with_receiver_param(receiver, ty))
    }

    /// The type of a method expression.
    pub(super) fn with_receiver_param(&mut self, receiver: TypeId, method: TypeId) -> TypeId {
        let Some(signature) = self.cx.signature(method) else { return TypeId::INVALID };
        let params = [&[receiver], &signature.params[..]].concat();
        self.cx.intern(Type::Func(Arc::new(Signature { params, ..Signature::clone(&signature) })))
    }

    /// Completes a generic operand. `at` is blamed for an inferred argument that breaks its constraint.
    pub(super) fn instantiate(&mut self, x: &mut Operand, args: TypeList, at: Span) {
        let Some(generic) = x.generic.take() else { return };
        let (params, inherited) =
            (self.cx[generic.object].type_params.clone(), self.cx[generic.object].inherited_params);
        let among = Substitution::new(params, args.clone());
        for (index, (param, arg)) in among.pairs().skip(inherited).enumerate() {
            let at = generic.written.get(index).map_or(at, |expr| expr.span(self.tree));
            self.require(
                arg,
                Requirement::Satisfies { param, among: among.clone(), is_strict: self.version < 20 },
                at,
            );
        }
        x.ty = self.instance_type(&generic, &args);
        let mut wrapper = (x.mode != Mode::Type).then_some(x.expr);
        while let Some(expr) = wrapper {
            self.info.entry_mut(expr).ty = x.ty;
            self.info.instances.insert(expr, Instance { func: generic.object, args: args.clone() });
            wrapper = match self.tree[expr].kind {
                ExprKind::Index { base, .. } => Some(base),
                _ => None,
            };
        }
    }

    /// Enters a generic function into an inference. Returns its type arguments, which are unknowns, and
    /// gives the operand its type in terms of them.
    pub(super) fn add_unknowns(&mut self, inference: &mut Inference, x: &mut Operand) -> Option<TypeList> {
        let generic = x.generic.as_deref()?;
        let args = inference.add_function(self.cx, generic.object, &generic.args);
        x.ty = self.instance_type(generic, &args);
        Some(args)
    }

    /// Instantiates a generic function that is used as a value, perhaps of the type `target`.
    pub(super) fn infer_function(&mut self, x: &mut Operand, target: Option<TypeId>) -> Option<()> {
        let target = target
            .and_then(|ty| self.cx.common_underlying(ty).ok())
            .filter(|&ty| matches!(self.cx[ty], Type::Func(_)));
        if target.is_none() && x.generic.as_ref().is_some_and(|generic| generic.written.is_empty()) {
            return fail!(self, x, "cannot use generic function {} without instantiation", x.expr);
        }
        let mut inference = Inference::default();
        let unknowns = self.add_unknowns(&mut inference, x)?;
        if let Some(target) = target {
            self.require_version(21, x.expr, "implicitly instantiated function in assignment");
            if !inference.unify(self.cx, x.ty, target, Matching::Assignable) {
                let inferred = inference.substitute_known(self.cx, x.ty);
                return fail!(
                    self,
                    x,
                    "inferred type {} for {} does not match type {}",
                    inferred,
                    x.expr,
                    target
                );
            }
        }
        if let Err(why) = inference.apply_constraints(self.cx) {
            return fail!(self, x, "{}", why);
        }
        match inference.solution(self.cx, &unknowns) {
            Ok(args) => {
                self.instantiate(x, args, x.span(self.tree));
                Some(())
            }
            Err(unknown) => fail!(self, x, "{}", self.cannot_infer(unknown)),
        }
    }

    /// The opening parenthesis of a call.
    fn opening(&self, call: ExprId) -> Span {
        if let ExprKind::Call { lparen, .. } = self.tree[call].kind {
            lparen.into()
        } else {
            self.tree[call].span
        }
    }

    fn cannot_infer(&self, unknown: TypeId) -> String {
        match self.cx[unknown] {
            Type::Unknown { param, .. } => {
                message!(self, "cannot infer {} (declared at {})", unknown, self.cx[param].pos)
            }
            _ => message!(self, "cannot infer {}", unknown),
        }
    }

    /// Infers the type arguments of a call: the callee's, and those of generic functions passed to it.
    /// There is one argument for each parameter, or any number for a variadic one if `is_spread` is false.
    pub(super) fn infer_call(
        &mut self,
        call: ExprId,
        callee: &mut Operand,
        args: &mut [Operand],
        is_spread: bool,
    ) -> Option<()> {
        let mut inference = Inference::default();
        let mut unknowns = vec![self.add_unknowns(&mut inference, callee)];
        for arg in args.iter_mut() {
            if arg.generic.as_ref().is_some_and(|generic| generic.written.is_empty()) {
                self.require_version(21, arg.expr, "implicitly instantiated function as argument");
            }
            unknowns.push(self.add_unknowns(&mut inference, arg));
        }
        let Some(Type::Func(signature)) = self.cx.common_shape(callee.ty) else { return None };
        let params = self.parameter_types(&signature, args.len(), is_spread);
        let func = callee.expr;
        for (arg, &param) in args.iter().zip(&params) {
            let has_unknowns = self.cx.types.mentions(param).unknown || arg.generic.is_some();
            if self.cx.is_invalid(arg.ty) || self.cx.types.mentions(param).invalid {
                return None;
            }
            if has_unknowns
                && !arg.ty.is_untyped()
                && !inference.unify(self.cx, param, arg.ty, Matching::Assignable)
            {
                let known = inference.substitute_known(self.cx, param);
                let expected = match self.cx.variables_in(known).into_iter().find(|&ty| !self.cx.is_param(ty))
                {
                    _ if known != param => message!(self, "inferred type {} for {}", known, param),
                    Some(unknown) => message!(self, "{} (cannot infer {})", param, unknown),
                    None => message!(self, "{}", param),
                };
                return fail!(
                    self,
                    arg,
                    "in call to {}, type {} of {} does not match {}",
                    func,
                    arg.ty,
                    arg.expr,
                    expected
                );
            }
        }
        if let Err(why) = inference.apply_constraints(self.cx) {
            return fail!(self, self.opening(call), "in call to {}, {}", func, why);
        }
        self.infer_from_constants(&mut inference, func, args, &params)?;
        for (x, unknowns) in std::iter::once(callee).chain(args).zip(unknowns) {
            let Some(unknowns) = unknowns else { continue };
            match inference.solution(self.cx, &unknowns) {
                Ok(solved) => self.instantiate(x, solved, x.span(self.tree)),
                Err(unknown) => {
                    return fail!(
                        self,
                        self.opening(call),
                        "in call to {}, {}",
                        func,
                        self.cannot_infer(unknown)
                    );
                }
            }
        }
        Some(())
    }

    /// A parameter that is still unknown takes the default type of the widest untyped argument for it.
    fn infer_from_constants(
        &mut self,
        inference: &mut Inference,
        func: ExprId,
        args: &[Operand],
        params: &[TypeId],
    ) -> Option<()> {
        let mut widest = FxHashMap::default();
        for (arg, &param) in args.iter().zip(params) {
            let is_open =
                matches!(self.cx[param], Type::Unknown { .. }) && inference.binding(self.cx, param).is_none();
            if is_open && arg.ty.is_untyped() && !arg.is_nil() {
                let kind = widest.entry(param).or_insert(arg.ty);
                let Some(wider) = super::untyped::wider(*kind, arg.ty) else {
                    return fail!(
                        self,
                        arg,
                        "in call to {}, mismatched types {} and {} (cannot infer {})",
                        func,
                        *kind,
                        arg.ty,
                        param
                    );
                };
                *kind = wider;
            }
        }
        for (param, kind) in widest {
            inference.unify(self.cx, param, kind.default_type(), Matching::Exact);
        }
        Some(())
    }
}
