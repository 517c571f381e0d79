//! The checker's state, and the entry points that check things.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use gyre_syntax::ast::{Decl, File};
use gyre_syntax::{Diagnostic, Name, Pos, Sources, Span};
use rustc_hash::FxHashMap;

use crate::budget::Budget;
use crate::deferred::Deferred;
use crate::object::Progress;
use crate::package::FileState;
use crate::query::Caches;
use crate::resolve::Declarations;
use crate::types::TypeTable;
use crate::{
    Function, Importer, Initialiser, Object, ObjectId, ObjectKind, Package, PackageHeader, PackageId,
    PackageSource, Type, TypeId,
};

/// When the function that a `//go:linkname` comment names must be found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Linking {
    Refused,
    Now,
    AtFirstCall,
}

const MAX_SUGGESTIONS: usize = 100;

/// The source has errors, which [`Checker::take_diagnostics`] gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rejected;

/// The packages, objects and types of one program. Index it by [`TypeId`], [`ObjectId`] or [`PackageId`].
pub struct Checker {
    pub(crate) sources: Arc<Sources>,
    pub(crate) importer: Box<dyn Importer>,
    pub(crate) types: TypeTable,
    pub(crate) objects: Vec<Object>,
    pub(crate) packages: Vec<Package>,
    pub(crate) packages_by_path: FxHashMap<String, PackageId>,
    pub(crate) files: Vec<FileState>,
    pub(crate) declarations: Declarations,
    pub(crate) caches: Caches,
    pub(crate) deferred: Deferred,
    pub(crate) budget: Budget,
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// Errors reported so far, including those already taken.
    pub(crate) error_count: usize,
}

impl Checker {
    pub fn new(sources: Arc<Sources>, importer: Box<dyn Importer>) -> Checker {
        let mut checker = Checker {
            sources,
            importer,
            types: TypeTable::new(),
            objects: Vec::new(),
            packages: Vec::new(),
            packages_by_path: FxHashMap::default(),
            files: Vec::new(),
            declarations: Declarations::default(),
            caches: Caches::default(),
            deferred: Deferred::default(),
            budget: Budget::default(),
            diagnostics: Vec::new(),
            error_count: 0,
        };
        checker.declare_universe();
        checker
    }

    pub fn sources(&self) -> &Arc<Sources> {
        &self.sources
    }

    pub fn text(&self, name: Name) -> &str {
        self.sources.text(name)
    }

    /// Adds a package that does not come from the importer, such as the program's `main`.
    pub fn add_package(&mut self, header: PackageHeader, source: PackageSource) -> PackageId {
        let package = self.new_package(header);
        self.collect(package, source);
        package
    }

    /// Finds a package through the importer, without loading it. The error is the importer's.
    pub fn import(&mut self, path: &str) -> Result<PackageId, String> {
        self.locate(path, None)
    }

    /// Checks all of a package, trusted or not, and all of the untrusted packages that it imports. Of
    /// a lazy package, that is all but its bodies and tables.
    pub fn check_package(&mut self, package: PackageId) -> Result<(), Rejected> {
        self.check_whole(package);
        if self.diagnostics.is_empty() && !self[package].has_errors { Ok(()) } else { Err(Rejected) }
    }

    /// Refuses functions with no body in the untrusted packages that have been loaded. Such a package is
    /// well typed, but there is no assembly to complete it, so it cannot run.
    pub fn check_complete(&mut self) -> Result<(), Rejected> {
        self.check_complete_linking(|_| Linking::Refused)
    }

    /// As [`check_complete`](Self::check_complete), but a `//go:linkname` comment can stand for the body, where
    /// `linking` says so.
    pub fn check_complete_linking(&mut self, linking: impl Fn(Pos) -> Linking) -> Result<(), Rejected> {
        let untrusted = self.packages.iter().filter(|package| !package.header.is_trusted);
        let objects: Vec<_> = untrusted.flat_map(|package| package.objects.iter().copied()).collect();
        let mut outcome = Ok(());
        for object in objects {
            let Some(Decl::Func(func)) = self.declaration(object).map(|(file, decl)| &file.decls[decl])
            else {
                continue;
            };
            if func.body.is_some() || func.name.name.is_blank() {
                continue;
            }
            let linking = linking(func.span.start);
            let message = match func.link_target().filter(|_| linking != Linking::Refused) {
                None => "missing function body".to_owned(),
                // A library may never call it.
                Some(_) if linking == Linking::AtFirstCall || self[self[object].package].is_lazy => continue,
                Some((path, name)) => {
                    let (path, name) = (path.to_owned(), name.to_owned());
                    if self.linked_function(&path, &name).is_some() {
                        continue;
                    }
                    format!(
                        "cannot link to {path}.{name}: the program has no such function, and gyre provides none"
                    )
                }
            };
            self.error(self[object].pos, message);
            outcome = Err(Rejected);
        }
        outcome
    }

    /// The function that a `//go:linkname` comment names.
    pub fn linked_function(&mut self, path: &str, name: &str) -> Option<ObjectId> {
        let target = match self.import(path) {
            Ok(package) => self.package_member(package, name).or_else(|| self.stand_in(path, name))?,
            Err(_) => self.linked_method(path, name)?,
        };
        (matches!(self[target].kind, ObjectKind::Func { .. }) && self[target].type_params.is_empty())
            .then_some(target)
    }

    /// What gyre provides for a private function that Go keeps for libraries.
    fn stand_in(&mut self, path: &str, name: &str) -> Option<ObjectId> {
        let package = self.import("internal/linked").ok()?;
        self.package_member(package, &format!("{path}_{name}"))
    }

    /// `owner` is `path.T` or `path.(*T)`.
    fn linked_method(&mut self, owner: &str, name: &str) -> Option<ObjectId> {
        let (path, receiver) = owner.rsplit_once('.')?;
        let package = self.import(path).ok()?;
        let method = self.package_objects(package).into_iter().find(|&object| {
            self.declaration(object).is_some_and(|(file, index)| {
                let Decl::Func(func) = &file.decls[index] else { return false };
                let written =
                    func.receiver.as_ref().map(|field| file.source.snippet(file.tree[field.ty].span));
                file.names.text(func.name.name) == name && written == Some(receiver.trim_matches(['(', ')']))
            })
        })?;
        self.resolve(method);
        Some(method)
    }

    /// The package-level object with this name, exported or not. Loads the package if need be.
    pub fn package_member(&mut self, package: PackageId, name: &str) -> Option<ObjectId> {
        let object = self.find_in_package(package, self.sources.intern(name))?;
        self.resolve(object);
        Some(object)
    }

    /// Everything that a package declares at its top level, in order: methods, `init` functions and blank
    /// names too. Only their names, kinds and positions are final before [`Checker::type_of`].
    pub fn package_objects(&mut self, package: PackageId) -> Vec<ObjectId> {
        self.load(package);
        self[package].objects.clone()
    }

    /// The type of an object, which is resolved now if need be.
    pub fn type_of(&mut self, object: ObjectId) -> TypeId {
        self.resolve(object);
        self[object].ty
    }

    /// The file of a package-level object, and the index of its declaration there.
    pub fn declaration(&self, object: ObjectId) -> Option<(&Arc<File>, usize)> {
        self[object].origin.map(|origin| (&self.file(origin.file).syntax, origin.decl as usize))
    }

    /// A function or method with its body, which is parsed and checked now if need be.
    pub fn function(&mut self, func: ObjectId) -> Result<Arc<Function>, Rejected> {
        self.check_function(func).ok_or(Rejected)
    }

    /// What initialises a package-level variable, checked now if need be. `None` if it starts as zero.
    /// The variables that one expression initialises share one `Arc`.
    pub fn initialiser(&mut self, variable: ObjectId) -> Result<Option<Arc<Initialiser>>, Rejected> {
        let errors = self.error_count;
        let initialiser = self.check_initialiser(variable);
        if self.error_count == errors { Ok(initialiser) } else { Err(Rejected) }
    }

    /// A package's initialisers, in the order that they run. Checks the package whole.
    pub fn init_order(&mut self, package: PackageId) -> Result<Vec<Arc<Initialiser>>, Rejected> {
        self.check_package(package)?;
        Ok(self[package].init_order.clone())
    }

    /// A package's `init` functions, in the order that they run.
    pub fn init_functions(&mut self, package: PackageId) -> Vec<ObjectId> {
        let mut objects = self.package_objects(package);
        objects.retain(|&object| {
            self[object].name == Name::INIT
                && matches!(self[object].kind, ObjectKind::Func { receiver: None })
        });
        objects.iter().for_each(|&object| self.resolve(object));
        objects
    }

    /// The packages that a package imports directly, sorted by path.
    pub fn imports(&mut self, package: PackageId) -> Vec<PackageId> {
        self.load(package);
        self[package].files.clone().into_iter().for_each(|file| self.bind_imports(file));
        let mut imports = self[package].imports.clone();
        imports.sort_by(|&a, &b| self[a].header.path.cmp(&self[b].header.path));
        imports.dedup();
        imports
    }

    /// The files of every package so far that is not trusted.
    pub fn untrusted_files(&self) -> impl Iterator<Item = &File> {
        self.files.iter().filter(|file| !self[file.package].header.is_trusted).map(|file| &*file.syntax)
    }

    /// The errors found since the last call, in order of position.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        let mut diagnostics = std::mem::take(&mut self.diagnostics);
        diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
        diagnostics.dedup_by(|a, b| a.span.start == b.span.start && a.message == b.message);
        diagnostics
    }

    /// The id of a type. The methods of an interface must be in their proper order.
    pub fn intern(&mut self, ty: Type) -> TypeId {
        self.types.intern(ty)
    }

    pub(crate) fn report(&mut self, diagnostic: Diagnostic) {
        // An error about a type that is itself in error would only repeat the first.
        let is_echo = self.error_count > 0 && diagnostic.message.contains("invalid type");
        self.error_count += 1;
        if !is_echo {
            self.diagnostics.push(diagnostic);
        }
    }

    pub(crate) fn error(&mut self, at: impl Into<Span>, message: impl Into<String>) {
        self.report(Diagnostic::new(at, message));
    }

    /// Looking for a near name reads all the others, so only the first errors get a suggestion.
    pub(crate) fn is_worth_suggesting(&self) -> bool {
        self.error_count < MAX_SUGGESTIONS
    }

    pub(crate) fn new_object(&mut self, object: Object) -> ObjectId {
        self.objects.push(object);
        ObjectId::new(self.objects.len() - 1)
    }

    /// The phases of checking a package whole.
    pub(crate) fn check_whole(&mut self, package: PackageId) {
        if self[package].checking != Progress::NotStarted {
            return;
        }
        self[package].checking = Progress::UnderWay;
        let errors = self.error_count;
        self.load(package);
        // What is left of a file with syntax errors would give misleading type errors.
        if !self[package].has_errors {
            self.check_imports(package);
            self.within_budget(package, |checker| {
                checker.check_declarations(package);
                checker.run_deferred();
            });
            self.order_initialisers(package);
            if !self[package].is_lazy {
                self.report_unused_imports(package);
            }
            self.check_limits(self.error_count == errors);
        }
        self[package].has_errors |= self.error_count != errors;
        self[package].checking = Progress::Done;
    }
}

impl Index<TypeId> for Checker {
    type Output = Type;

    fn index(&self, ty: TypeId) -> &Type {
        &self.types[ty]
    }
}

macro_rules! arenas {
    ($($id:ty => $arena:ident: $item:ty),*) => {$(
        impl Index<$id> for Checker {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$arena[id.index()]
            }
        }

        impl IndexMut<$id> for Checker {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$arena[id.index()]
            }
        }
    )*};
}

arenas!(ObjectId => objects: Object, PackageId => packages: Package);
