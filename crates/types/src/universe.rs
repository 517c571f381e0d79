//! The predeclared identifiers, and package `unsafe`.

use std::sync::Arc;

use gyre_syntax::Pos;

use crate::object::Progress;
use crate::{
    Basic, Builtin, Checker, Constant, Interface, Member, Method, Object, ObjectId, ObjectKind,
    PackageHeader, PackageId, Signature, Type, TypeId,
};

impl Checker {
    pub(crate) fn declare_universe(&mut self) {
        for path in ["", "unsafe"] {
            let package =
                self.new_package(PackageHeader { path: path.into(), name: path.into(), is_trusted: true });
            self[package].is_loaded = true;
            self[package].checking = Progress::Done;
        }
        let error = self.predeclare_defined("error");
        debug_assert_eq!(self[error].ty, TypeId::ERROR);
        let signature = Signature { params: Vec::new(), results: vec![TypeId::STRING], is_variadic: false };
        let member = Member { name: self.sources.intern("Error"), package: None };
        let methods = vec![Method { member, ty: self.intern(Type::Func(Arc::new(signature))) }];
        self.predeclare_interface(error, Interface { methods, ..Interface::default() });
        let comparable = self.predeclare_defined("comparable");
        self.predeclare_interface(comparable, Interface { is_comparable: true, ..Interface::default() });

        let basics = Basic::ALL.iter().filter(|basic| (Basic::Bool..=Basic::String).contains(basic));
        let aliases = [("byte", TypeId::UINT8), ("rune", TypeId::INT32), ("any", TypeId::ANY)];
        for (name, ty) in basics.map(|&basic| (basic.name(), basic.into())).chain(aliases) {
            self.predeclare(PackageId::UNIVERSE, name, ObjectKind::Alias, ty);
        }
        self.predeclare(PackageId::UNSAFE, "Pointer", ObjectKind::Alias, TypeId::UNSAFE_POINTER);
        for (name, kind, ty) in [
            ("true", ObjectKind::Const(Some(Constant::Bool(true))), TypeId::UNTYPED_BOOL),
            ("false", ObjectKind::Const(Some(Constant::Bool(false))), TypeId::UNTYPED_BOOL),
            ("iota", ObjectKind::Iota, TypeId::UNTYPED_INT),
            ("nil", ObjectKind::Nil, TypeId::UNTYPED_NIL),
        ] {
            self.predeclare(PackageId::UNIVERSE, name, kind, ty);
        }
        for &builtin in Builtin::ALL {
            let package = if builtin.is_unsafe() { PackageId::UNSAFE } else { PackageId::UNIVERSE };
            self.predeclare(package, builtin.name(), ObjectKind::Builtin(builtin), TypeId::VOID);
        }
    }

    fn predeclare(&mut self, package: PackageId, name: &str, kind: ObjectKind, ty: TypeId) -> ObjectId {
        let name = self.sources.intern(name);
        let object = self.new_object(Object::new(name, Pos::NONE, package, kind, ty));
        self[package].scope.insert(name, object);
        object
    }

    fn predeclare_defined(&mut self, name: &str) -> ObjectId {
        let decl = self.predeclare(
            PackageId::UNIVERSE,
            name,
            ObjectKind::Defined { local_number: 0 },
            TypeId::INVALID,
        );
        self[decl].ty = self.intern(Type::Named { decl, args: Arc::default() });
        decl
    }

    fn predeclare_interface(&mut self, decl: ObjectId, interface: Interface) {
        let underlying = self.intern(Type::Interface(Arc::new(interface)));
        self.set_underlying(decl, underlying);
    }
}
