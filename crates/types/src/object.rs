//! Objects: the things that identifiers denote.

use std::num::NonZeroU32;

use gyre_syntax::{Name, Pos};

use crate::package::FileId;
use crate::{Constant, PackageId, TypeId, TypeList};

/// An object. Index a [`Checker`](crate::Checker) by it. Within a package, ids follow declaration order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ObjectId(NonZeroU32);

impl ObjectId {
    pub(crate) fn new(index: usize) -> ObjectId {
        ObjectId(NonZeroU32::MIN.saturating_add(index as u32))
    }

    /// A dense index, for side tables.
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

/// Every object that a query returns, or that checked code refers to, is resolved: its fields are final.
#[derive(Debug)]
pub struct Object {
    pub name: Name,
    pub pos: Pos,
    /// [`PackageId::UNIVERSE`] for what is predeclared.
    pub package: PackageId,
    pub kind: ObjectKind,
    /// Its type, or the type that it names, in terms of `type_params`. A method's leaves out the receiver.
    pub ty: TypeId,
    /// For a function or type, as [`Type::Param`](crate::Type::Param)s: first those that it inherits
    /// from a receiver or an enclosing function, then its own.
    pub type_params: TypeList,
    /// How many of `type_params` are inherited.
    pub inherited_params: usize,
    pub(crate) origin: Option<Origin>,
    pub(crate) progress: Progress,
    pub(crate) is_used: bool,
}

#[derive(Clone, Debug)]
pub enum ObjectKind {
    /// The value is `None` only after an error.
    Const(Option<Constant>),
    /// A package-level variable.
    Global,
    /// A local variable, parameter, result or receiver.
    Local,
    /// A package-level function, or a method. `receiver` is `T` or `*T`, in terms of `type_params`.
    Func {
        receiver: Option<TypeId>,
    },
    /// A defined type. Those in function bodies are numbered from 1 within their package; others are 0.
    Defined {
        local_number: u32,
    },
    Alias,
    TypeParam,
    Builtin(Builtin),
    /// An imported package's name.
    Package(PackageId),
    Nil,
    Iota,
}

impl Object {
    pub(crate) fn new(name: Name, pos: Pos, package: PackageId, kind: ObjectKind, ty: TypeId) -> Object {
        let (type_params, progress) = (TypeList::default(), Progress::Done);
        Object {
            name,
            pos,
            package,
            kind,
            ty,
            type_params,
            inherited_params: 0,
            origin: None,
            progress,
            is_used: false,
        }
    }

    /// The type parameters that an instantiation must supply.
    pub fn own_params(&self) -> &[TypeId] {
        &self.type_params[self.inherited_params..]
    }
}

/// Where a package-level object is declared.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin {
    pub file: FileId,
    /// The index in the file's declarations.
    pub decl: u32,
    /// For a constant: its `iota`, and the index of the specification that gives its type and value.
    pub iota: u32,
    pub valued_spec: u32,
    /// The index among the names of its specification.
    pub name: u32,
}

/// How far an on-demand computation has got. Meeting one that is under way means a cycle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Progress {
    #[default]
    NotStarted,
    UnderWay,
    Done,
}

macro_rules! builtins {
    ($($variant:ident $name:literal),*) => {
        /// The built-in functions, with those of package `unsafe` last.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Builtin { $($variant),* }

        impl Builtin {
            pub(crate) const ALL: &[Builtin] = &[$(Builtin::$variant),*];

            pub fn name(self) -> &'static str {
                match self { $(Builtin::$variant => $name),* }
            }
        }
    };
}

builtins!(
    Append "append", Cap "cap", Clear "clear", Close "close", Complex "complex", Copy "copy",
    Delete "delete", Imag "imag", Len "len", Make "make", Max "max", Min "min", New "new", Panic "panic",
    Print "print", Println "println", Real "real", Recover "recover",
    Add "Add", Alignof "Alignof", Offsetof "Offsetof", Sizeof "Sizeof", Slice "Slice",
    SliceData "SliceData", String "String", StringData "StringData"
);

impl Builtin {
    pub(crate) fn is_unsafe(self) -> bool {
        self >= Builtin::Add
    }
}

impl ObjectKind {
    pub fn is_type(&self) -> bool {
        matches!(self, ObjectKind::Defined { .. } | ObjectKind::Alias | ObjectKind::TypeParam)
    }
}
