//! Type sets: the algebra of union terms, and what all the types of a type parameter have in common.

use std::sync::Arc;

use gyre_syntax::ast::ChanDir;
use smallvec::{SmallVec, smallvec};

use crate::{Basic, Checker, Interface, Term, Type, TypeId};

pub(crate) type Types = SmallVec<[TypeId; 4]>;

impl Checker {
    /// Whether every type of `inner` is one of `outer`.
    pub(crate) fn term_covers(&mut self, outer: Term, inner: Term) -> bool {
        outer == inner || outer.tilde && outer.ty == self.underlying(inner.ty)
    }

    /// The same union, without the terms that others cover.
    pub(crate) fn disjoint_terms(&mut self, terms: &[Term]) -> Vec<Term> {
        let mut kept: Vec<Term> = Vec::new();
        for &term in terms {
            if !kept.iter().any(|&other| self.term_covers(other, term)) {
                kept.retain(|&other| !self.term_covers(term, other));
                kept.push(term);
            }
        }
        kept
    }

    pub(crate) fn intersect_terms(&mut self, left: &[Term], right: &[Term]) -> Vec<Term> {
        let mut common = Vec::new();
        for &a in left {
            for &b in right {
                if self.term_covers(a, b) {
                    common.push(b);
                } else if self.term_covers(b, a) {
                    common.push(a);
                }
            }
        }
        common
    }

    /// The type set that a constraint stands for. One that is not an interface stands for itself alone.
    pub(crate) fn type_set(&mut self, constraint: TypeId) -> Arc<Interface> {
        let Some(interface) = self.interface(constraint) else {
            let terms = (!self.is_invalid(constraint)).then(|| vec![Term { tilde: false, ty: constraint }]);
            return Arc::new(Interface { terms, ..Interface::default() });
        };
        match &interface.terms {
            Some(terms) if interface.is_comparable => {
                let terms =
                    terms.iter().copied().filter(|term| self.is_strictly_comparable(term.ty)).collect();
                Arc::new(Interface { terms: Some(terms), ..Interface::clone(&interface) })
            }
            _ => interface,
        }
    }

    /// The type set of an interface or a type parameter.
    pub(crate) fn interface_or_constraint(&mut self, ty: TypeId) -> Option<Arc<Interface>> {
        if !self.is_param(ty) {
            return self.interface(ty);
        }
        let constraint = self.constraint(ty);
        Some(self.type_set(constraint))
    }

    /// The types named by a type parameter's terms, if it has any; any other type stands for itself.
    pub(crate) fn specific_types(&mut self, ty: TypeId) -> Types {
        if !self.is_param(ty) {
            return smallvec![ty];
        }
        let set = self.interface_or_constraint(ty).unwrap_or_default();
        set.terms.iter().flatten().map(|term| term.ty).collect()
    }

    /// Whether there are specific types, and `test` holds for each.
    pub(crate) fn all_types(&mut self, ty: TypeId, mut test: impl FnMut(&mut Self, TypeId) -> bool) -> bool {
        let types = self.specific_types(ty);
        !types.is_empty() && types.into_iter().all(|ty| test(self, ty))
    }

    pub(crate) fn all_basic(&mut self, ty: TypeId, test: impl Fn(Basic) -> bool) -> bool {
        match self[ty] {
            Type::Basic(basic) => test(basic),
            _ => self.all_types(ty, |checker, ty| checker.basic(ty).is_some_and(&test)),
        }
    }

    /// The one underlying type of all the specific types. Channels may differ in direction if they do not
    /// conflict. The error says why there is none.
    pub(crate) fn common_underlying(&mut self, ty: TypeId) -> Result<TypeId, String> {
        let types = self.specific_types(ty);
        self.common_of(&types)
    }

    pub(crate) fn common_of(&mut self, types: &[TypeId]) -> Result<TypeId, String> {
        let Some(&first) = types.first() else { return Err("no specific type".to_owned()) };
        let mut common = self.underlying(first);
        for &other in &types[1..] {
            let underlying = self.underlying(other);
            let difference = match (&self[common], &self[underlying]) {
                _ if common == underlying => continue,
                (&Type::Chan { dir: a, elem: x }, &Type::Chan { dir: b, elem: y }) => match (a, b) {
                    _ if x != y => "different element types",
                    (_, ChanDir::Both) => continue,
                    (ChanDir::Both, _) => {
                        common = underlying;
                        continue;
                    }
                    _ => "conflicting directions",
                },
                _ => "different underlying types",
            };
            let kind = if difference.ends_with("underlying types") { "" } else { "channels " };
            return Err(format!(
                "{kind}{} and {} have {difference}",
                self.type_text(first),
                self.type_text(other)
            ));
        }
        Ok(common)
    }

    /// The structure of the common underlying type, if there is one.
    pub(crate) fn common_shape(&mut self, ty: TypeId) -> Option<Type> {
        self.common_underlying(ty).ok().map(|common| self[common].clone())
    }

    /// Whether every specific type is a string or a slice of bytes.
    pub(crate) fn is_byte_sequence(&mut self, ty: TypeId) -> bool {
        self.all_types(ty, |checker, ty| {
            checker.underlying(ty) == TypeId::BYTES || checker.basic(ty).is_some_and(Basic::is_string)
        })
    }

    pub(crate) fn has_nil(&mut self, ty: TypeId) -> bool {
        self.all_types(ty, |checker, ty| match checker.shape(ty) {
            Type::Basic(basic) => basic == Basic::UnsafePointer,
            shape => !matches!(shape, Type::Array { .. } | Type::Struct(_) | Type::Tuple(_)),
        })
    }

    /// Whether a type may be the argument for a type parameter. The error is a whole message.
    pub(crate) fn satisfies(&mut self, ty: TypeId, constraint: TypeId) -> Result<(), String> {
        if constraint == TypeId::ANY || self.is_invalid(constraint) {
            return Ok(());
        }
        let set = self.type_set(constraint);
        let own_terms = match self.interface_or_constraint(ty) {
            Some(own) => own.terms.clone(),
            None => Some(vec![Term { tilde: false, ty }]),
        };
        if own_terms.as_ref().is_some_and(Vec::is_empty) {
            return Ok(());
        }
        let refusal = |checker: &Self, why: &str| {
            Err(format!(
                "{} does not satisfy {}{why}",
                checker.type_text(ty),
                checker.constraint_text(constraint)
            ))
        };
        if set.terms.as_ref().is_some_and(Vec::is_empty) {
            return Err(format!("cannot satisfy {} (empty type set)", self.constraint_text(constraint)));
        }
        if let Some(why) = self.why_method_is_missing(ty, &set) {
            return refusal(self, &format!(" {why}"));
        }
        if let Some(terms) = &set.terms {
            let Some(own_terms) = own_terms else { return refusal(self, "") };
            for own in own_terms {
                if terms.iter().any(|&term| self.term_covers(term, own)) {
                    continue;
                }
                let underlying = self.underlying(own.ty);
                let why = if terms.iter().any(|term| term.ty == underlying) {
                    format!(
                        "possibly missing ~ for {} in {}",
                        self.type_text(underlying),
                        self.constraint_text(constraint)
                    )
                } else {
                    format!("{} missing in {}", self.terms_text(&[own]), self.terms_text(terms))
                };
                return refusal(self, &format!(" ({why})"));
            }
        }
        if set.is_comparable && !self.is_comparable(ty) {
            return Err(format!("{} does not satisfy comparable", self.type_text(ty)));
        }
        Ok(())
    }
}
