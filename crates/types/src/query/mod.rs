//! Questions about types. They take `&mut self` because they resolve declarations on demand.

mod display;
mod finite;
mod layout;
mod lookup;
mod relation;
mod substitute;
mod type_set;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use layout::Layout;
pub(crate) use lookup::Miss;
pub use lookup::{Selection, Target};
pub use substitute::Substitution;

use crate::side_table::SideTable;
use crate::{Basic, Checker, Interface, Member, ObjectId, Signature, Type, TypeId};

/// Answers worth remembering. Types share their parts, so a walk without these could be exponential.
#[derive(Default)]
pub(crate) struct Caches {
    /// Of defined types.
    underlying: SideTable<TypeId, TypeId>,
    layouts: SideTable<TypeId, Option<Layout>>,
    nesting: SideTable<TypeId, u32>,
    offsets: SideTable<TypeId, Arc<[u64]>>,
    comparable: FxHashMap<(TypeId, bool), Result<(), TypeId>>,
    /// Only look-ups that went into embedded fields.
    selections: FxHashMap<(TypeId, Member), Result<Selection, Miss>>,
    /// The field indices of each large struct.
    fields: FxHashMap<TypeId, FxHashMap<Member, u32>>,
    implements: FxHashSet<(TypeId, TypeId)>,
    untagged: FxHashMap<TypeId, TypeId>,
    /// For each defined type: which of its type parameters it holds by value.
    held_params: SideTable<ObjectId, Arc<[bool]>>,
    /// Defined types that contain themselves, or are otherwise in error.
    infinite: FxHashSet<ObjectId>,
}

impl Checker {
    /// Drops the answers that depend on which methods exist.
    pub(crate) fn forget_method_sets(&mut self) {
        self.caches.selections.clear();
        self.caches.implements.clear();
    }

    /// The underlying type. That of a type parameter is the parameter itself.
    pub fn underlying(&mut self, ty: TypeId) -> TypeId {
        let Type::Named { decl, args } = &self[ty] else { return ty };
        if let Some(&known) = self.caches.underlying.get(ty) {
            return known;
        }
        let (decl, args) = (*decl, args.clone());
        let generic = self.declared_underlying(decl);
        let underlying = self.substitute(generic, &Substitution::new(self[decl].type_params.clone(), args));
        if underlying != TypeId::INVALID {
            self.caches.underlying.insert(ty, underlying);
        }
        underlying
    }

    /// The structure of the underlying type.
    pub fn shape(&mut self, ty: TypeId) -> Type {
        let underlying = self.underlying(ty);
        self[underlying].clone()
    }

    /// The underlying type, if it is basic.
    pub fn basic(&mut self, ty: TypeId) -> Option<Basic> {
        let underlying = self.underlying(ty);
        if let Type::Basic(basic) = self[underlying] { Some(basic) } else { None }
    }

    /// The underlying type, if it is a function type.
    pub fn signature(&mut self, ty: TypeId) -> Option<Arc<Signature>> {
        if let Type::Func(signature) = self.shape(ty) { Some(signature) } else { None }
    }

    /// The underlying type, if it is an interface. A type parameter is not one.
    pub fn interface(&mut self, ty: TypeId) -> Option<Arc<Interface>> {
        if let Type::Interface(interface) = self.shape(ty) { Some(interface) } else { None }
    }

    pub fn is_interface(&mut self, ty: TypeId) -> bool {
        let underlying = self.underlying(ty);
        matches!(self[underlying], Type::Interface(_))
    }

    pub fn pointer_to(&mut self, ty: TypeId) -> TypeId {
        self.intern(Type::Pointer(ty))
    }

    /// Whether a type mentions type parameters.
    pub fn is_generic(&self, ty: TypeId) -> bool {
        self.types.mentions(ty).param
    }

    pub(crate) fn is_param(&self, ty: TypeId) -> bool {
        matches!(self[ty], Type::Param(_))
    }

    /// Whether a type has a name: it is predeclared, defined, or a type parameter.
    pub(crate) fn is_named(&self, ty: TypeId) -> bool {
        matches!(self[ty], Type::Basic(_) | Type::Named { .. } | Type::Param(_))
    }

    /// Whether an error has already been reported about the type, so that another would be noise.
    pub(crate) fn is_invalid(&mut self, ty: TypeId) -> bool {
        self.types.mentions(ty).invalid || self.underlying(ty) == TypeId::INVALID
    }

    /// The base type, if the underlying type is a pointer.
    pub(crate) fn pointee(&mut self, ty: TypeId) -> Option<TypeId> {
        let underlying = self.underlying(ty);
        if let Type::Pointer(base) = self[underlying] { Some(base) } else { None }
    }

    /// The underlying type, except that a pointer to an array stands for the array.
    pub(crate) fn shape_through_array_pointer(&mut self, ty: TypeId) -> Type {
        match self.pointee(ty).map(|base| self.shape(base)) {
            Some(array @ Type::Array { .. }) => array,
            _ => self.shape(ty),
        }
    }

    /// The type of a call with these results.
    pub fn results_type(&mut self, results: &[TypeId]) -> TypeId {
        match results {
            [] => TypeId::VOID,
            [only] => *only,
            _ => self.intern(Type::Tuple(results.into())),
        }
    }
}
