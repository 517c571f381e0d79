//! Type inference: solving the equations of one use of one or more generic functions.
//!
//! Each type parameter being solved for gets a fresh [`Type::Unknown`], so the parameters of the
//! enclosing function are ordinary types here, even in a recursive call.

use gyre_syntax::ast::ChanDir;
use gyre_syntax::with_stack;
use rustc_hash::FxHashSet;

use crate::{Checker, Interface, ObjectId, Substitution, Target, Type, TypeId, TypeList};

/// Bindings that refer to each other could be compared for ever. Real types need far fewer steps.
const MAX_STEPS: u32 = 100_000;

/// How closely two types must match.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Matching {
    Exact,
    /// Loosely at the top level, and exactly below it.
    Assignable,
    Loose,
}

struct Variable {
    unknown: TypeId,
    /// In terms of unknowns.
    constraint: TypeId,
    /// Another unknown, when the two have been joined.
    binding: Option<TypeId>,
}

#[derive(Default)]
pub(crate) struct Inference {
    variables: Vec<Variable>,
    steps: u32,
    /// Pairs known to match exactly. Types share their parts, so a pair can recur very often.
    matched: FxHashSet<(TypeId, TypeId)>,
}

impl Inference {
    /// Adds a function whose first type arguments are `given`. Returns an argument for each of its
    /// parameters: an unknown for each of its own.
    pub fn add_function(&mut self, cx: &mut Checker, func: ObjectId, given: &[TypeId]) -> TypeList {
        let (params, inherited, first) =
            (cx[func].type_params.clone(), cx[func].inherited_params, self.variables.len());
        let mut args = given[..inherited].to_vec();
        for (slot, &param) in (first as u32..).zip(&params[inherited..]) {
            if let Type::Param(param) = cx[param] {
                args.push(cx.intern(Type::Unknown { slot, param }));
            }
        }
        let renaming = Substitution::new(params, args.into());
        for (index, &unknown) in renaming.args().iter().enumerate().skip(inherited) {
            let declared = cx.constraint(unknown);
            let constraint = cx.substitute(declared, &renaming);
            self.variables.push(Variable { unknown, constraint, binding: given.get(index).copied() });
        }
        renaming.args().clone()
    }

    /// The slot that holds the binding of an unknown, after following joins.
    fn slot(&self, cx: &Checker, mut ty: TypeId) -> Option<usize> {
        let mut found = None;
        while let Type::Unknown { slot, .. } = cx[ty] {
            found = Some(slot as usize);
            let Some(next) = self.variables[slot as usize].binding else { break };
            ty = next;
        }
        found
    }

    /// What an unknown stands for so far.
    pub fn binding(&self, cx: &Checker, unknown: TypeId) -> Option<TypeId> {
        self.variables[self.slot(cx, unknown)?].binding
    }

    pub fn unify(&mut self, cx: &mut Checker, x: TypeId, y: TypeId, matching: Matching) -> bool {
        self.steps += 1;
        if x == y || self.steps > MAX_STEPS {
            return x == y;
        }
        with_stack(|| match (self.slot(cx, x), self.slot(cx, y)) {
            (Some(a), Some(b)) if a == b => true,
            (Some(a), Some(b)) => match (self.variables[a].binding, self.variables[b].binding) {
                (Some(x), Some(y)) => self.unify(cx, x, y, matching),
                (None, _) => self.bind(a, y),
                (_, None) => self.bind(b, x),
            },
            (Some(slot), None) => self.unify_variable(cx, slot, y, matching),
            (None, Some(slot)) => self.unify_variable(cx, slot, x, matching),
            (None, None) if matching != Matching::Exact => self.unify_types(cx, x, y, matching),
            (None, None) => {
                self.matched.contains(&(x, y))
                    || self.unify_types(cx, x, y, matching) && {
                        self.matched.insert((x, y));
                        true
                    }
            }
        })
    }

    fn bind(&mut self, slot: usize, ty: TypeId) -> bool {
        self.variables[slot].binding = Some(ty);
        true
    }

    fn unify_variable(&mut self, cx: &mut Checker, slot: usize, ty: TypeId, matching: Matching) -> bool {
        let Some(known) = self.variables[slot].binding else { return self.bind(slot, ty) };
        if !self.unify(cx, known, ty, matching) {
            return false;
        }
        let [known_is_defined, is_defined] = [known, ty].map(|ty| matches!(cx[ty], Type::Named { .. }));
        // The result must not depend on the order of the arguments.
        match (cx.interface(known), cx.interface(ty)) {
            (Some(_), Some(_)) if known_is_defined && is_defined => {
                return self.unify(cx, known, ty, Matching::Exact);
            }
            (Some(a), Some(b)) if a.methods.len() != b.methods.len() => return false,
            (Some(_), None) | (None, Some(_)) => return false,
            _ => {}
        }
        let is_directed = matches!(cx[ty], Type::Chan { dir, .. } if dir != ChanDir::Both);
        if matching != Matching::Exact && !known_is_defined && (is_defined || is_directed) {
            self.bind(slot, ty);
        }
        true
    }

    fn unify_types(&mut self, cx: &mut Checker, mut x: TypeId, mut y: TypeId, matching: Matching) -> bool {
        if matching != Matching::Exact {
            match (cx.interface(x), cx.interface(y)) {
                (Some(a), Some(b)) => {
                    let (fewer, other) = if a.methods.len() <= b.methods.len() { (&a, y) } else { (&b, x) };
                    return a.terms == b.terms && self.unify_methods(cx, fewer, other);
                }
                (Some(interface), None) => return self.unify_methods(cx, &interface, y),
                (None, Some(interface)) => return self.unify_methods(cx, &interface, x),
                _ => {}
            }
            let is_literal = |cx: &Checker, ty| !matches!(cx[ty], Type::Named { .. } | Type::Param(_));
            if is_literal(cx, x) || is_literal(cx, y) {
                (x, y) = (cx.underlying(x), cx.underlying(y));
            }
        }
        for (param, other) in [(x, y), (y, x)] {
            if cx.is_param(param) {
                return cx
                    .common_underlying(param)
                    .is_ok_and(|core| self.unify(cx, core, other, Matching::Assignable));
            }
        }
        // Type arguments match as their types do, so `T` may yet be narrowed by `F[<-chan int]`.
        let keeps_matching = matching == Matching::Loose || matches!(cx[x], Type::Named { .. });
        let below = if keeps_matching { matching } else { Matching::Exact };
        let parts = |ty: TypeId| {
            let mut parts = Vec::new();
            cx[ty].for_each_part(|part| parts.push(part));
            parts
        };
        let (left, right) = (parts(x), parts(y));
        same_outline(&cx[x], &cx[y], matching)
            && left.len() == right.len()
            && left.into_iter().zip(right).all(|(a, b)| self.unify(cx, a, b, below))
    }

    fn unify_methods(&mut self, cx: &mut Checker, interface: &Interface, ty: TypeId) -> bool {
        interface.methods.iter().all(|method| {
            let found = cx
                .lookup(ty, method.member)
                .filter(|found| found.target != Target::Field && !cx.is_generic_method(found));
            found.is_some_and(|found| self.unify(cx, method.ty, found.ty, Matching::Exact))
        })
    }

    /// Uses the constraints until they tell nothing new. The error is a message.
    pub fn apply_constraints(&mut self, cx: &mut Checker) -> Result<(), String> {
        loop {
            let unbound =
                |inference: &Self| inference.variables.iter().filter(|v| v.binding.is_none()).count();
            let before = unbound(self);
            for index in 0..self.variables.len() {
                self.apply_constraint(cx, index)?;
            }
            if unbound(self) == before {
                return Ok(());
            }
        }
    }

    fn apply_constraint(&mut self, cx: &mut Checker, index: usize) -> Result<(), String> {
        let Variable { unknown, constraint, .. } = self.variables[index];
        if !cx.types.mentions(constraint).unknown && self.binding(cx, unknown).is_some() {
            return Ok(());
        }
        let set = cx.type_set(constraint);
        let terms = set.terms.as_deref().unwrap_or_default();
        let Some(known) = self.binding(cx, unknown) else {
            if let [only] = terms
                && !only.tilde
            {
                self.unify(cx, unknown, only.ty, Matching::Exact);
            }
            return Ok(());
        };
        let core = match terms {
            [only] => Some(only.ty),
            _ => cx.common_of(&terms.iter().map(|term| term.ty).collect::<Vec<_>>()).ok(),
        };
        let matches_core = core.is_none_or(|core| self.unify(cx, known, core, Matching::Loose));
        // A type that is not fully known yet may have its methods later, so only a conflict is an error.
        if matches_core && (self.unify_methods(cx, &set, known) || cx.types.mentions(known).unknown) {
            return Ok(());
        }
        let known = self.substitute_known(cx, known);
        let why = if matches_core { cx.why_method_is_missing(known, &set) } else { None };
        let [param, known] = [unknown, known].map(|ty| cx.type_text(ty));
        let why = why.map_or(String::new(), |why| format!(" {why}"));
        Err(format!("{param} (type {known}) does not satisfy {}{why}", cx.constraint_text(constraint)))
    }

    /// `ty` with each unknown replaced by what is known of it.
    pub fn substitute_known(&self, cx: &mut Checker, mut ty: TypeId) -> TypeId {
        if !cx.types.mentions(ty).unknown {
            return ty;
        }
        let unknowns = self.variables.iter().map(|variable| variable.unknown).collect();
        let bindings =
            self.variables.iter().map(|variable| variable.binding.unwrap_or(variable.unknown)).collect();
        let substitution = Substitution::new(unknowns, bindings);
        // Unless bindings form a cycle, none leads through more than all the others.
        for _ in 0..self.variables.len() {
            ty = cx.substitute(ty, &substitution);
        }
        ty
    }

    /// The solved form of arguments from [`Inference::add_function`]. The error is an unsolved unknown.
    pub fn solution(&self, cx: &mut Checker, args: &[TypeId]) -> Result<TypeList, TypeId> {
        let solve = |&arg: &TypeId| {
            let solved = self.substitute_known(cx, arg);
            if cx.types.mentions(solved).unknown { Err(arg) } else { Ok(solved) }
        };
        args.iter().map(solve).collect()
    }
}

/// Whether two types are the same, apart from the types inside them.
fn same_outline(x: &Type, y: &Type, matching: Matching) -> bool {
    match (x, y) {
        (Type::Pointer(_), Type::Pointer(_))
        | (Type::Slice(_), Type::Slice(_))
        | (Type::Map { .. }, Type::Map { .. }) => true,
        (Type::Array { len: a, .. }, Type::Array { len: b, .. }) => a == b,
        (Type::Chan { dir: a, .. }, Type::Chan { dir: b, .. }) => a == b || matching != Matching::Exact,
        (Type::Func(a), Type::Func(b)) => a.params.len() == b.params.len() && a.is_variadic == b.is_variadic,
        (Type::Struct(a), Type::Struct(b)) => a
            .iter()
            .zip(b.iter())
            .all(|(a, b)| (a.member, a.is_embedded, &a.tag) == (b.member, b.is_embedded, &b.tag)),
        (Type::Interface(a), Type::Interface(b)) => {
            a.methods.iter().map(|m| m.member).eq(b.methods.iter().map(|m| m.member))
        }
        (Type::Named { decl: a, .. }, Type::Named { decl: b, .. }) => a == b,
        _ => x == y,
    }
}
