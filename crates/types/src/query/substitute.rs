//! Replacing type parameters by type arguments.

use std::sync::Arc;

use gyre_syntax::with_stack;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Checker, Field, Interface, Method, Signature, Term, Type, TypeId, TypeList};

/// Type parameters with their arguments. The default replaces nothing. Cheap to clone.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Substitution {
    params: TypeList,
    args: TypeList,
}

impl Substitution {
    /// `params` are an object's [`type_params`](crate::Object::type_params).
    pub fn new(params: TypeList, args: TypeList) -> Substitution {
        Substitution { params, args }
    }

    pub fn args(&self) -> &TypeList {
        &self.args
    }

    pub(crate) fn pairs(&self) -> impl Iterator<Item = (TypeId, TypeId)> {
        self.params.iter().copied().zip(self.args.iter().copied())
    }
}

impl Checker {
    /// `ty` with every type parameter replaced at once.
    pub fn substitute(&mut self, ty: TypeId, substitution: &Substitution) -> TypeId {
        self.substitute_shared(ty, substitution, &mut FxHashMap::default())
    }

    pub fn substitute_all(&mut self, types: &[TypeId], substitution: &Substitution) -> TypeList {
        types.iter().map(|&ty| self.substitute(ty, substitution)).collect()
    }

    fn substitute_shared(
        &mut self,
        ty: TypeId,
        by: &Substitution,
        done: &mut FxHashMap<TypeId, TypeId>,
    ) -> TypeId {
        let mentions = self.types.mentions(ty);
        if !mentions.param && !mentions.unknown || by.args.is_empty() {
            return ty;
        }
        if let Type::Param(_) | Type::Unknown { .. } = self[ty] {
            return by.pairs().find(|&(param, _)| param == ty).map_or(ty, |(_, arg)| arg);
        }
        if let Some(&result) = done.get(&ty) {
            return result;
        }
        if self.is_out_of_types() {
            return TypeId::INVALID;
        }
        let result =
            with_stack(|| self.map_parts(ty, &mut |checker, part| checker.substitute_shared(part, by, done)));
        done.insert(ty, result);
        result
    }

    /// Rebuilds a type with each type directly inside it replaced.
    pub(crate) fn map_parts(
        &mut self,
        ty: TypeId,
        map: &mut dyn FnMut(&mut Self, TypeId) -> TypeId,
    ) -> TypeId {
        let rebuilt = match self[ty].clone() {
            Type::Basic(_) | Type::Param(_) | Type::Unknown { .. } => return ty,
            Type::Pointer(base) => Type::Pointer(map(self, base)),
            Type::Slice(elem) => Type::Slice(map(self, elem)),
            Type::Array { len, elem } => Type::Array { len, elem: map(self, elem) },
            Type::Map { key, value } => Type::Map { key: map(self, key), value: map(self, value) },
            Type::Chan { dir, elem } => Type::Chan { dir, elem: map(self, elem) },
            Type::Tuple(list) => Type::Tuple(list.iter().map(|&ty| map(self, ty)).collect()),
            Type::Named { decl, args } => {
                Type::Named { decl, args: args.iter().map(|&ty| map(self, ty)).collect() }
            }
            Type::Func(signature) => Type::Func(Arc::new(Signature {
                params: signature.params.iter().map(|&ty| map(self, ty)).collect(),
                results: signature.results.iter().map(|&ty| map(self, ty)).collect(),
                is_variadic: signature.is_variadic,
            })),
            Type::Struct(fields) => Type::Struct(
                fields.iter().map(|field| Field { ty: map(self, field.ty), ..field.clone() }).collect(),
            ),
            Type::Interface(interface) => {
                let methods =
                    interface.methods.iter().map(|m| Method { ty: map(self, m.ty), ..*m }).collect();
                let terms = interface.terms.as_ref().map(|terms| {
                    let terms: Vec<_> =
                        terms.iter().map(|term| Term { ty: map(self, term.ty), ..*term }).collect();
                    self.disjoint_terms(&terms)
                });
                Type::Interface(Arc::new(Interface {
                    methods,
                    terms,
                    is_comparable: interface.is_comparable,
                }))
            }
        };
        self.intern(rebuilt)
    }

    /// The type parameters and unknowns that occur in a type.
    pub(crate) fn variables_in(&self, ty: TypeId) -> Vec<TypeId> {
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![ty], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            let mentions = self.types.mentions(ty);
            if (mentions.param || mentions.unknown) && seen.insert(ty) {
                match &self[ty] {
                    Type::Param(_) | Type::Unknown { .. } => found.push(ty),
                    composite => composite.for_each_part(|part| pending.push(part)),
                }
            }
        }
        found
    }
}
