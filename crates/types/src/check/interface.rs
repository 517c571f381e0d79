//! Interface types and constraints, which are flattened to type sets as they are read.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use gyre_syntax::Diagnostic;
use gyre_syntax::ast::{BinaryOp, ExprId, ExprKind, InterfaceElem, UnaryOp};
use rustc_hash::FxHashMap;

use super::Unit;
use crate::{Interface, Member, Method, Term, Type, TypeId};

/// The most terms in a union, as in Go. Comparing terms takes quadratic time.
const MAX_TERMS: usize = 100;

impl Unit<'_> {
    /// `None` if an embedded element is in error, since the interface might then have any method.
    pub(super) fn interface_type(&mut self, elements: &[InterfaceElem]) -> Option<Interface> {
        let (mut whole, mut is_valid) = (Interface::default(), true);
        // Each method, where it came in, and whether it was written here.
        let mut methods: Vec<(Method, ExprId, bool)> = Vec::new();
        for element in elements {
            match *element {
                InterfaceElem::Method { name, .. } if name.name.is_blank() => {
                    error!(self, name, "methods must have a unique non-blank name");
                }
                InterfaceElem::Method { name, ty } => {
                    let member = Member::new(name.name, self.package);
                    methods.push((Method { member, ty: self.type_expr(ty) }, name.id, true));
                }
                InterfaceElem::Embedded(expr) => {
                    let Some(set) = self.union(expr).filter(|_| !self.cx.is_out_of_types()) else {
                        is_valid = false;
                        continue;
                    };
                    if !set.is_basic() {
                        self.require_version(18, expr, "embedding a type constraint");
                    }
                    methods.extend(set.methods.iter().map(|&method| (method, expr, false)));
                    whole.is_comparable |= set.is_comparable;
                    whole.terms = match (whole.terms.take(), &set.terms) {
                        (Some(left), Some(right)) => Some(self.cx.intersect_terms(&left, right)),
                        (left, right) => left.or_else(|| right.clone()),
                    };
                }
            }
        }
        whole.methods = self.distinct_methods(methods);
        is_valid.then_some(whole)
    }

    /// Merges methods that were embedded more than once, and sorts them.
    fn distinct_methods(&mut self, mut methods: Vec<(Method, ExprId, bool)>) -> Vec<Method> {
        methods.sort_by_key(|&(_, _, is_written)| !is_written);
        let mut seen = FxHashMap::default();
        for (method, at, is_written) in methods {
            match seen.entry(method.member) {
                Entry::Vacant(entry) => _ = entry.insert((method, at)),
                Entry::Occupied(entry) => {
                    let (first, first_at) = *entry.get();
                    if is_written || first.ty != method.ty || self.version < 14 {
                        let name = method.member.name;
                        let error =
                            Diagnostic::new(self.tree[at].span, message!(self, "duplicate method {}", name));
                        let note = message!(self, "other declaration of method {}", name);
                        self.report(error.with_note(self.tree[first_at].span.start, note));
                    }
                }
            }
        }
        let mut methods: Vec<_> = seen.into_values().map(|(method, _)| method).collect();
        methods.sort_by(|a, b| self.cx.member_order(a.member, b.member));
        methods
    }

    /// The constraint of a type parameter: a type, or a bare union.
    pub(super) fn constraint(&mut self, expr: ExprId) -> TypeId {
        if let ExprKind::Binary { op: BinaryOp::Or, .. } | ExprKind::Unary { op: UnaryOp::Tilde, .. } =
            self.tree[expr].kind
        {
            return self.union(expr).map_or(TypeId::INVALID, |set| self.cx.intern(Type::Interface(set)));
        }
        let ty = self.type_expr(expr);
        if self.cx.is_param(ty) {
            error!(self, expr, "cannot use a type parameter as constraint");
            return TypeId::INVALID;
        }
        ty
    }

    /// The type set of one element of an interface.
    fn union(&mut self, expr: ExprId) -> Option<Arc<Interface>> {
        let (mut exprs, mut rest) = (Vec::new(), expr);
        while let ExprKind::Binary { op: BinaryOp::Or, left, right, .. } = self.tree[rest].kind {
            exprs.push(right);
            rest = left;
        }
        exprs.push(rest);
        exprs.reverse();
        let written: Vec<_> = exprs.iter().map(|&expr| self.term(expr)).collect();
        if let [Some(Term { tilde: false, ty })] = written[..]
            && let Some(interface) = self.cx.interface(ty)
        {
            return Some(interface);
        }
        let (mut terms, mut plain, mut admits_all) = (Vec::new(), Vec::<Term>::new(), false);
        for (&at, &term) in exprs.iter().zip(&written) {
            let Some(term) = term else { continue };
            match self.cx.interface(term.ty) {
                Some(set) if !set.methods.is_empty() => {
                    error!(self, at, "cannot use {} in union ({} contains methods)", at, at)
                }
                Some(set) if set.is_comparable && self.cx.type_text(term.ty) == "comparable" => {
                    error!(self, at, "cannot use comparable in union");
                }
                Some(set) if set.is_comparable && set.terms.is_none() => {
                    error!(self, at, "cannot use {} in union ({} embeds comparable)", at, at);
                }
                Some(_) => match &self.cx.type_set(term.ty).terms {
                    Some(inner) => terms.extend(inner),
                    None => admits_all = true,
                },
                None => {
                    let overlaps = |other: &&Term| {
                        self.cx.term_covers(**other, term) || self.cx.term_covers(term, **other)
                    };
                    if let Some(&other) = plain.iter().find(overlaps) {
                        error!(self, at, "overlapping terms {} and {}", at, self.cx.terms_text(&[other]));
                    }
                    plain.push(term);
                    terms.push(term);
                }
            }
            terms = self.cx.disjoint_terms(&terms);
            if terms.len().max(plain.len()) > MAX_TERMS {
                return fail!(
                    self,
                    at,
                    "cannot handle more than {} union terms (implementation limitation)",
                    MAX_TERMS
                );
            }
        }
        let terms = (!admits_all).then_some(terms);
        written.iter().all(Option::is_some).then(|| Arc::new(Interface { terms, ..Interface::default() }))
    }

    fn term(&mut self, expr: ExprId) -> Option<Term> {
        let (tilde, inner) = match self.tree[expr].kind {
            ExprKind::Unary { op: UnaryOp::Tilde, operand } => (true, operand),
            _ => (false, expr),
        };
        let ty = self.type_expr(inner);
        let underlying = self.cx.underlying(ty);
        match self.cx[underlying] {
            _ if underlying == TypeId::INVALID => None,
            Type::Param(_) if tilde => fail!(self, inner, "type in term {} cannot be a type parameter", expr),
            Type::Param(_) => fail!(self, inner, "term cannot be a type parameter"),
            Type::Interface(_) if tilde => fail!(self, expr, "invalid use of ~ ({} is an interface)", ty),
            _ if tilde && underlying != ty => {
                fail!(self, expr, "invalid use of ~ (underlying type of {} is {})", ty, underlying)
            }
            _ => Some(Term { tilde, ty }),
        }
    }
}
