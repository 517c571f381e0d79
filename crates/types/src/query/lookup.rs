//! Finding fields and methods through embedded fields, and method sets.

use std::cmp::Ordering;
use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::{Checker, Field, Member, ObjectId, ObjectKind, Substitution, Type, TypeId};

/// A struct with more fields than this gets an index of them.
const SMALL_STRUCT: usize = 16;

/// A field or method, as found from some type.
#[derive(Clone, Debug)]
pub struct Selection {
    pub member: Member,
    /// Field indices, each taken after following a pointer if there is one. For a field, the last is the
    /// field itself. For a method, they lead to the embedded field that has it.
    pub path: SmallVec<[u32; 4]>,
    /// Whether the type searched, or any embedded field on the way, is a pointer.
    pub is_indirect: bool,
    pub target: Target,
    /// The field's type, or the method's without its receiver.
    pub ty: TypeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Field,
    /// A declared method. `base` is the defined type that has it, whose `args` are the method's inherited
    /// type arguments. The receiver is `*base` if `by_pointer`, and otherwise `base`.
    Method {
        func: ObjectId,
        base: TypeId,
        by_pointer: bool,
    },
    /// A method of `owner`, which is an interface or a type parameter. For the latter, look the member up
    /// again in the type argument.
    Abstract {
        owner: TypeId,
    },
}

/// Why a look-up found nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Miss {
    Absent,
    Ambiguous,
    /// A type in error might have had the member.
    Unknowable,
}

impl Selection {
    /// Whether this is a method that can be called only by taking the address of the operand.
    pub fn needs_address(&self) -> bool {
        matches!(self.target, Target::Method { by_pointer: true, .. }) && !self.is_indirect
    }
}

/// A type reached through embedded fields.
#[derive(Clone, Copy)]
struct Embedding {
    ty: TypeId,
    /// The embedding that holds it, and its field index there.
    parent: Option<(usize, u32)>,
    is_indirect: bool,
    /// Reached in more than one way at this depth.
    is_repeated: bool,
}

/// A breadth-first walk of embedded fields.
struct Search {
    embeddings: Vec<Embedding>,
    /// Those at the current depth.
    level: Range<usize>,
    /// The first embedding of each type. A generic type has the same names in every instance, so all of
    /// them count as one, and the walk ends.
    seen: FxHashMap<TypeId, usize>,
}

impl Search {
    fn path(&self, embedding: usize) -> SmallVec<[u32; 4]> {
        let steps = std::iter::successors(self.embeddings[embedding].parent, |&(outer, _)| {
            self.embeddings[outer].parent
        });
        let mut path: SmallVec<_> = steps.map(|(_, field)| field).collect();
        path.reverse();
        path
    }
}

impl Checker {
    /// The field or method that `x.member` selects, for an addressable `x` of type `ty`.
    pub fn lookup(&mut self, ty: TypeId, member: Member) -> Option<Selection> {
        self.select(ty, member).ok()
    }

    /// The methods of a type, in the order of an interface's. Those with type parameters of their own
    /// cannot be called through an interface, and are left out.
    pub fn method_set(&mut self, ty: TypeId) -> Vec<Selection> {
        let mut members = self.members(ty);
        members.sort_by(|&a, &b| self.member_order(a, b));
        members.dedup();
        let mut methods: Vec<_> = members.into_iter().filter_map(|member| self.lookup(ty, member)).collect();
        methods.retain(|found| {
            found.target != Target::Field && !found.needs_address() && !self.is_generic_method(found)
        });
        methods
    }

    pub(crate) fn is_generic_method(&self, selection: &Selection) -> bool {
        matches!(selection.target, Target::Method { func, .. } if !self[func].own_params().is_empty())
    }

    /// The order of an interface's methods.
    pub fn member_order(&self, a: Member, b: Member) -> Ordering {
        let key = |member: Member| {
            let path = member.package.map(|package| self[package].header.path.as_str());
            (path.is_some(), self.text(member.name), path)
        };
        key(a).cmp(&key(b))
    }

    /// Every name that might be selected from a type, with repeats.
    pub(crate) fn members(&mut self, ty: TypeId) -> Vec<Member> {
        let mut search = self.start_search(ty);
        while !search.level.is_empty() {
            self.descend(&mut search);
        }
        let mut members = Vec::new();
        for Embedding { ty, .. } in search.embeddings {
            if let Type::Named { decl, .. } = self[ty] {
                let methods = self.declared_methods(decl).iter();
                members.extend(methods.map(|&func| Member::new(self[func].name, self[func].package)));
            }
            if let Type::Struct(fields) = self.shape(ty) {
                members.extend(fields.iter().map(|field| field.member));
            } else if let Some(interface) = self.interface_or_constraint(ty) {
                members.extend(interface.methods.iter().map(|method| method.member));
            }
        }
        members
    }

    pub(crate) fn select(&mut self, ty: TypeId, member: Member) -> Result<Selection, Miss> {
        if member.name.is_blank() {
            return Err(Miss::Absent);
        }
        let base = self.pointee(ty);
        let found = if let Some((target, ty, field)) = self.own_member(base.unwrap_or(ty), member) {
            Selection { member, path: field.into_iter().collect(), is_indirect: base.is_some(), target, ty }
        } else if let Some(known) = self.caches.selections.get(&(ty, member)) {
            known.clone()?
        } else {
            let result = self.search(ty, member);
            self.caches.selections.insert((ty, member), result.clone());
            result?
        };
        // A defined pointer type has no methods, and nor has a pointer to an interface.
        let hides_methods =
            base.is_some_and(|base| self.is_named(ty) || self.is_param(base) || self.is_interface(base));
        if hides_methods && found.target != Target::Field { Err(Miss::Absent) } else { Ok(found) }
    }

    fn start_search(&mut self, ty: TypeId) -> Search {
        let base = self.pointee(ty);
        let root = Embedding {
            ty: base.unwrap_or(ty),
            parent: None,
            is_indirect: base.is_some(),
            is_repeated: false,
        };
        Search {
            embeddings: vec![root],
            level: 0..1,
            seen: FxHashMap::from_iter([(self.uninstantiated(root.ty), 0)]),
        }
    }

    fn uninstantiated(&self, ty: TypeId) -> TypeId {
        if let Type::Named { decl, .. } = self[ty] { self[decl].ty } else { ty }
    }

    /// The member must be alone at the least depth that has one.
    fn search(&mut self, ty: TypeId, member: Member) -> Result<Selection, Miss> {
        let (mut search, mut miss) = (self.start_search(ty), Miss::Absent);
        while !search.level.is_empty() {
            let mut found = None;
            for index in search.level.clone() {
                let Embedding { ty: owner, is_indirect, is_repeated, .. } = search.embeddings[index];
                if let Some((target, ty, field)) = self.own_member(owner, member) {
                    if found.is_some() || is_repeated {
                        return Err(Miss::Ambiguous);
                    }
                    let path = search.path(index).into_iter().chain(field).collect();
                    found = Some(Selection { member, path, is_indirect, target, ty });
                } else if self.underlying(owner) == TypeId::INVALID {
                    miss = Miss::Unknowable;
                }
            }
            if let Some(selection) = found {
                return Ok(selection);
            }
            self.descend(&mut search);
        }
        Err(miss)
    }

    /// Moves to the types embedded in the current ones. Those seen at a lesser depth are hidden.
    fn descend(&mut self, search: &mut Search) {
        let first = search.level.end;
        for parent in search.level.clone() {
            let outer = search.embeddings[parent];
            let Type::Struct(fields) = self.shape(outer.ty) else { continue };
            for (index, field) in (0..).zip(fields.iter()).filter(|(_, field)| field.is_embedded) {
                let ty = if let Type::Pointer(base) = self[field.ty] { base } else { field.ty };
                let next = search.embeddings.len();
                match *search.seen.entry(self.uninstantiated(ty)).or_insert(next) {
                    new if new == next => {
                        let is_indirect = outer.is_indirect || ty != field.ty;
                        search.embeddings.push(Embedding {
                            ty,
                            parent: Some((parent, index)),
                            is_indirect,
                            ..outer
                        });
                    }
                    twin if twin >= first => search.embeddings[twin].is_repeated = true,
                    _ => {}
                }
            }
        }
        search.level = first..search.embeddings.len();
    }

    /// The member's target, type and any field index, if `owner` has it other than through embedding.
    fn own_member(&mut self, owner: TypeId, member: Member) -> Option<(Target, TypeId, Option<u32>)> {
        if let Some((target, ty)) = self.own_method(owner, member) {
            return Some((target, ty, None));
        }
        if let Type::Struct(fields) = self.shape(owner) {
            let index = self.field_index(owner, &fields, member)?;
            return Some((Target::Field, fields[index as usize].ty, Some(index)));
        }
        let interface = self.interface_or_constraint(owner)?;
        let index =
            interface.methods.binary_search_by(|method| self.member_order(method.member, member)).ok()?;
        Some((Target::Abstract { owner }, interface.methods[index].ty, None))
    }

    fn own_method(&mut self, base: TypeId, member: Member) -> Option<(Target, TypeId)> {
        let Type::Named { decl, args } = self[base].clone() else { return None };
        if member != Member::new(member.name, self[decl].package) {
            return None;
        }
        let func = self.declared_method(decl, member.name)?;
        let declared = self.type_of(func);
        let ty = self.substitute(declared, &Substitution::new(self[decl].type_params.clone(), args));
        let ObjectKind::Func { receiver: Some(receiver) } = self[func].kind else { return None };
        Some((Target::Method { func, base, by_pointer: matches!(self[receiver], Type::Pointer(_)) }, ty))
    }

    pub(crate) fn field_index(&mut self, owner: TypeId, fields: &[Field], member: Member) -> Option<u32> {
        let mut indexed = (0..).zip(fields).map(|(index, field)| (field.member, index));
        if fields.len() <= SMALL_STRUCT {
            return indexed.find(|&(other, _)| other == member).map(|(_, index)| index);
        }
        self.caches.fields.entry(owner).or_insert_with(|| indexed.collect()).get(&member).copied()
    }
}
