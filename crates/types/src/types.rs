//! The representation of types.
//!
//! Types are interned, so identity is equality of ids. To make that so, a signature has no parameter
//! names, an interface is flattened to its type set, and a defined type is only its declaration and type
//! arguments. Every cycle passes through a defined type, so a walk that does not open them is finite.

use std::hash::BuildHasher;
use std::ops::Index;
use std::sync::Arc;

use gyre_syntax::Name;
use gyre_syntax::ast::ChanDir;
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::{ObjectId, PackageId};

/// A type. Index a [`Checker`](crate::Checker) by it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(u32);

pub type TypeList = Arc<[TypeId]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Basic(Basic),
    Pointer(TypeId),
    Slice(TypeId),
    Array {
        len: u64,
        elem: TypeId,
    },
    Map {
        key: TypeId,
        value: TypeId,
    },
    Chan {
        dir: ChanDir,
        elem: TypeId,
    },
    Func(Arc<Signature>),
    Struct(Arc<[Field]>),
    Interface(Arc<Interface>),
    /// The results of a call that has none, or several.
    Tuple(TypeList),
    /// A defined type. `args` match its declaration's [`type_params`](crate::Object::type_params), so a
    /// type declared in a generic function is distinct in each instantiation of the function.
    Named {
        decl: ObjectId,
        args: TypeList,
    },
    /// A type parameter. Those that a method's receiver declares are the ones of its base type.
    Param(ObjectId),
    /// A type argument being inferred for `param`. It never appears in checked code.
    Unknown {
        slot: u32,
        param: ObjectId,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    /// Without any receiver. The last of a variadic function is a slice.
    pub params: Vec<TypeId>,
    pub results: Vec<TypeId>,
    pub is_variadic: bool,
}

/// What identifies a field or method: unexported names from different packages are different.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Member {
    pub name: Name,
    /// `None` when the name is exported.
    pub package: Option<PackageId>,
}

impl Member {
    /// The member that `name` means when written in `package`.
    pub fn new(name: Name, package: PackageId) -> Member {
        Member { name, package: (!name.is_exported()).then_some(package) }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub member: Member,
    pub ty: TypeId,
    pub is_embedded: bool,
    /// Never empty.
    pub tag: Option<Arc<[u8]>>,
}

/// A type set: the types that have the methods, match a term, and are comparable if that is required.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Interface {
    /// Embedded ones included. Exported methods come first, then the order is by name and package path.
    pub methods: Vec<Method>,
    /// `None` admits every type. No two terms overlap.
    pub terms: Option<Vec<Term>>,
    pub is_comparable: bool,
}

impl Interface {
    /// Whether values may have this type: any other is only a constraint.
    pub fn is_basic(&self) -> bool {
        self.terms.is_none() && !self.is_comparable
    }

    pub fn method(&self, member: Member) -> Option<&Method> {
        self.methods.iter().find(|method| method.member == member)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Method {
    pub member: Member,
    /// A function type, without the receiver.
    pub ty: TypeId,
}

/// `T` or `~T` in a union.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    pub tilde: bool,
    pub ty: TypeId,
}

macro_rules! basic_types {
    ($($variant:ident $id:ident $name:literal $size:literal,)*) => {
        /// The predeclared types without structure. Untyped numbers are in the order that they widen.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Basic { $($variant),* }

        impl Basic {
            pub(crate) const ALL: &[Basic] = &[$(Basic::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Basic::$variant => $name),* }
            }

            /// In bytes. Zero for an untyped kind.
            pub fn size(self) -> u64 {
                match self { $(Basic::$variant => $size),* }
            }
        }

        impl TypeId {
            $(pub const $id: TypeId = TypeId(Basic::$variant as u32);)*
        }
    };
}

basic_types! {
    Invalid INVALID "invalid type" 0,
    Bool BOOL "bool" 1,
    Int INT "int" 8,
    Int8 INT8 "int8" 1,
    Int16 INT16 "int16" 2,
    Int32 INT32 "int32" 4,
    Int64 INT64 "int64" 8,
    Uint UINT "uint" 8,
    Uint8 UINT8 "uint8" 1,
    Uint16 UINT16 "uint16" 2,
    Uint32 UINT32 "uint32" 4,
    Uint64 UINT64 "uint64" 8,
    Uintptr UINTPTR "uintptr" 8,
    Float32 FLOAT32 "float32" 4,
    Float64 FLOAT64 "float64" 8,
    Complex64 COMPLEX64 "complex64" 8,
    Complex128 COMPLEX128 "complex128" 16,
    String STRING "string" 16,
    UnsafePointer UNSAFE_POINTER "unsafe.Pointer" 8,
    UntypedBool UNTYPED_BOOL "untyped bool" 0,
    UntypedInt UNTYPED_INT "untyped int" 0,
    UntypedRune UNTYPED_RUNE "untyped rune" 0,
    UntypedFloat UNTYPED_FLOAT "untyped float" 0,
    UntypedComplex UNTYPED_COMPLEX "untyped complex" 0,
    UntypedString UNTYPED_STRING "untyped string" 0,
    UntypedNil UNTYPED_NIL "untyped nil" 0,
}

impl Basic {
    pub fn is_boolean(self) -> bool {
        matches!(self, Basic::Bool | Basic::UntypedBool)
    }

    pub fn is_integer(self) -> bool {
        (Basic::Int..=Basic::Uintptr).contains(&self)
            || matches!(self, Basic::UntypedInt | Basic::UntypedRune)
    }

    pub fn is_unsigned(self) -> bool {
        (Basic::Uint..=Basic::Uintptr).contains(&self)
    }

    pub fn is_float(self) -> bool {
        matches!(self, Basic::Float32 | Basic::Float64 | Basic::UntypedFloat)
    }

    pub fn is_complex(self) -> bool {
        matches!(self, Basic::Complex64 | Basic::Complex128 | Basic::UntypedComplex)
    }

    pub fn is_string(self) -> bool {
        matches!(self, Basic::String | Basic::UntypedString)
    }

    /// An integer or floating-point type.
    pub fn is_real(self) -> bool {
        self.is_integer() || self.is_float()
    }

    pub fn is_numeric(self) -> bool {
        self.is_real() || self.is_complex()
    }

    pub fn is_ordered(self) -> bool {
        self.is_real() || self.is_string()
    }

    /// Whether constants may have this type.
    pub(crate) fn has_constants(self) -> bool {
        self.is_boolean() || self.is_numeric() || self.is_string()
    }
}

impl From<Basic> for TypeId {
    fn from(basic: Basic) -> TypeId {
        TypeId(basic as u32)
    }
}

impl TypeId {
    /// The empty interface.
    pub const ANY: TypeId = TypeId(Basic::ALL.len() as u32);
    /// The empty tuple: the type of a call with no results.
    pub const VOID: TypeId = TypeId(Self::ANY.0 + 1);
    /// `[]byte`.
    pub const BYTES: TypeId = TypeId(Self::ANY.0 + 2);
    /// The predeclared `error`, the first type that the universe defines.
    pub const ERROR: TypeId = TypeId(Self::ANY.0 + 3);

    /// A dense index, for side tables.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn is_untyped(self) -> bool {
        (Self::UNTYPED_BOOL..=Self::UNTYPED_NIL).contains(&self)
    }

    pub(crate) fn is_untyped_number(self) -> bool {
        (Self::UNTYPED_INT..=Self::UNTYPED_COMPLEX).contains(&self)
    }

    /// The type that an untyped constant takes where nothing else gives it one. Others are unchanged.
    pub fn default_type(self) -> TypeId {
        match self {
            Self::UNTYPED_BOOL => Self::BOOL,
            Self::UNTYPED_INT => Self::INT,
            Self::UNTYPED_RUNE => Self::INT32,
            Self::UNTYPED_FLOAT => Self::FLOAT64,
            Self::UNTYPED_COMPLEX => Self::COMPLEX128,
            Self::UNTYPED_STRING => Self::STRING,
            typed => typed,
        }
    }
}

impl Type {
    /// Visits the types written directly inside this one.
    pub(crate) fn for_each_part(&self, mut visit: impl FnMut(TypeId)) {
        match self {
            Type::Basic(_) | Type::Param(_) | Type::Unknown { .. } => {}
            Type::Pointer(elem) | Type::Slice(elem) | Type::Array { elem, .. } | Type::Chan { elem, .. } => {
                visit(*elem);
            }
            Type::Map { key, value } => [*key, *value].into_iter().for_each(visit),
            Type::Func(signature) => {
                signature.params.iter().chain(&signature.results).copied().for_each(visit)
            }
            Type::Struct(fields) => fields.iter().for_each(|field| visit(field.ty)),
            Type::Interface(interface) => {
                interface.methods.iter().for_each(|method| visit(method.ty));
                interface.terms.iter().flatten().for_each(|term| visit(term.ty));
            }
            Type::Tuple(list) | Type::Named { args: list, .. } => list.iter().copied().for_each(visit),
        }
    }
}

/// What occurs anywhere in a type, without opening defined types.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Mentions {
    pub param: bool,
    pub unknown: bool,
    pub invalid: bool,
}

/// The interner.
#[derive(Debug)]
pub(crate) struct TypeTable {
    types: Vec<(Type, Mentions)>,
    /// Each id with its hash, so that growing the table reads no type.
    ids: HashTable<(TypeId, u32)>,
    /// The number of types and of their parts, which is what they cost.
    weight: usize,
}

impl TypeTable {
    pub fn new() -> TypeTable {
        let mut table = TypeTable { types: Vec::new(), ids: HashTable::new(), weight: 0 };
        let fixed =
            [Type::Interface(Arc::default()), Type::Tuple(Arc::default()), Type::Slice(TypeId::UINT8)];
        for ty in Basic::ALL.iter().map(|&basic| Type::Basic(basic)).chain(fixed) {
            table.intern(ty);
        }
        table
    }

    pub fn intern(&mut self, ty: Type) -> TypeId {
        let hash = FxBuildHasher.hash_one(&ty) as u32;
        let widened = |hash: u32| u64::from(hash) << 32 | u64::from(hash);
        if let Some(&(id, _)) = self.ids.find(widened(hash), |&(id, other)| other == hash && self[id] == ty) {
            return id;
        }
        let mut mentions = Mentions {
            param: matches!(ty, Type::Param(_)),
            unknown: matches!(ty, Type::Unknown { .. }),
            invalid: matches!(ty, Type::Basic(Basic::Invalid)),
        };
        self.weight += 1;
        ty.for_each_part(|part| {
            self.weight += 1;
            let inner = self.mentions(part);
            mentions.param |= inner.param;
            mentions.unknown |= inner.unknown;
            mentions.invalid |= inner.invalid;
        });
        let id = TypeId(self.types.len() as u32);
        self.types.push((ty, mentions));
        self.ids.insert_unique(widened(hash), (id, hash), |&(_, hash)| widened(hash));
        id
    }

    pub fn weight(&self) -> usize {
        self.weight
    }

    pub fn mentions(&self, ty: TypeId) -> Mentions {
        self.types[ty.index()].1
    }
}

impl Index<TypeId> for TypeTable {
    type Output = Type;

    fn index(&self, ty: TypeId) -> &Type {
        &self.types[ty.index()].0
    }
}
