//! Finding fields and methods through embedded fields, and method sets.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;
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
struct Embedding {
    ty: TypeId,
    path: SmallVec<[u32; 4]>,
    is_indirect: bool,
    /// Reached in more than one way at this depth.
    is_repeated: bool,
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
        let mut members = Vec::new();
        let (mut level, mut seen) = (vec![self.search_root(ty)], FxHashSet::default());
        while !level.is_empty() {
            for Embedding { ty, .. } in &level {
                if let Type::Named { decl, .. } = self[*ty] {
                    let methods = self.declared_methods(decl).iter();
                    members.extend(methods.map(|&func| Member::new(self[func].name, self[func].package)));
                }
                if let Type::Struct(fields) = self.shape(*ty) {
                    members.extend(fields.iter().map(|field| field.member));
                } else if let Some(interface) = self.interface_or_constraint(*ty) {
                    members.extend(interface.methods.iter().map(|method| method.member));
                }
            }
            level = self.next_level(&level, &mut seen);
        }
        members
    }

    pub(crate) fn select(&mut self, ty: TypeId, member: Member) -> Result<Selection, Miss> {
        if let Some(known) = self.caches.selections.get(&(ty, member)) {
            return known.clone();
        }
        let mut result = self.search(ty, member);
        let is_method = result.as_ref().is_ok_and(|found| found.target != Target::Field);
        if is_method && let Some(base) = self.pointee(ty) {
            // A defined pointer type has no methods, and nor has a pointer to an interface.
            if self.is_named(ty) || self.interface_or_constraint(base).is_some() {
                result = Err(Miss::Absent);
            }
        }
        self.caches.selections.insert((ty, member), result.clone());
        result
    }

    fn search_root(&mut self, ty: TypeId) -> Embedding {
        let base = self.pointee(ty);
        Embedding {
            ty: base.unwrap_or(ty),
            path: SmallVec::new(),
            is_indirect: base.is_some(),
            is_repeated: false,
        }
    }

    /// Searches breadth first: the member must be alone at the least depth that has one.
    fn search(&mut self, ty: TypeId, member: Member) -> Result<Selection, Miss> {
        if member.name.is_blank() {
            return Err(Miss::Absent);
        }
        let (mut level, mut seen) = (vec![self.search_root(ty)], FxHashSet::default());
        let mut miss = Miss::Absent;
        while !level.is_empty() {
            let mut found = None;
            for embedding in &level {
                if let Some(selection) = self.own_member(embedding, member) {
                    if found.is_some() || embedding.is_repeated {
                        return Err(Miss::Ambiguous);
                    }
                    found = Some(selection);
                } else if self.underlying(embedding.ty) == TypeId::INVALID {
                    miss = Miss::Unknowable;
                }
            }
            if let Some(selection) = found {
                return Ok(selection);
            }
            level = self.next_level(&level, &mut seen);
        }
        Err(miss)
    }

    /// The types embedded in those of `level`. A declaration seen at a lesser depth is left out, whatever
    /// its type arguments: it has the same names, so they are all hidden.
    fn next_level(&mut self, level: &[Embedding], seen: &mut FxHashSet<ObjectId>) -> Vec<Embedding> {
        let decl_of =
            |checker: &Self, ty| if let Type::Named { decl, .. } = checker[ty] { Some(decl) } else { None };
        seen.extend(level.iter().filter_map(|outer| decl_of(self, outer.ty)));
        let mut next: Vec<Embedding> = Vec::new();
        for outer in level {
            let Type::Struct(fields) = self.shape(outer.ty) else { continue };
            for (index, field) in (0..).zip(fields.iter()).filter(|(_, field)| field.is_embedded) {
                let ty = if let Type::Pointer(base) = self[field.ty] { base } else { field.ty };
                let decl = decl_of(self, ty);
                if decl.is_some_and(|decl| seen.contains(&decl)) {
                    continue;
                }
                let is_twin = |other: &&mut Embedding| {
                    other.ty == ty || decl.is_some() && decl_of(self, other.ty) == decl
                };
                if let Some(twin) = next.iter_mut().find(is_twin) {
                    twin.is_repeated = true;
                    continue;
                }
                let path = outer.path.iter().copied().chain([index]).collect();
                let is_indirect = outer.is_indirect || ty != field.ty;
                next.push(Embedding { ty, path, is_indirect, is_repeated: outer.is_repeated });
            }
        }
        next
    }

    /// The member, if the type has it without looking into embedded fields.
    fn own_member(&mut self, embedding: &Embedding, member: Member) -> Option<Selection> {
        let (owner, mut path) = (embedding.ty, embedding.path.clone());
        let (target, ty) = if let Some(method) = self.own_method(owner, member) {
            method
        } else if let Type::Struct(fields) = self.shape(owner) {
            let index = self.field_index(owner, &fields, member)?;
            path.push(index);
            (Target::Field, fields[index as usize].ty)
        } else {
            (Target::Abstract { owner }, self.interface_or_constraint(owner)?.method(member)?.ty)
        };
        Some(Selection { member, path, is_indirect: embedding.is_indirect, target, ty })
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
