//! Blocks and name look-up. All open blocks share one table, so a look-up costs the same at any depth.

use gyre_syntax::ast::Ident;
use gyre_syntax::{Diagnostic, Name};
use rustc_hash::FxHashMap;

use super::Unit;
use super::message::At;
use crate::{Object, ObjectId, ObjectKind, PackageId, TypeId};

/// A name for an object. A receiver may give a type parameter a name other than its own.
pub(crate) type Binding = (Ident, ObjectId);

#[derive(Default)]
pub(super) struct Scopes {
    /// For each name, the index of its innermost entry.
    visible: FxHashMap<Name, usize>,
    /// Each binding, with the entry that it hides.
    entries: Vec<(Binding, Option<usize>)>,
    /// The first entry of the innermost block.
    block_start: usize,
}

impl Scopes {
    pub fn get(&self, name: Name) -> Option<ObjectId> {
        self.visible.get(&name).map(|&index| self.entries[index].0.1)
    }

    /// What `name` denotes, if the innermost block declares it.
    pub fn get_in_block(&self, name: Name) -> Option<ObjectId> {
        self.visible
            .get(&name)
            .filter(|&&index| index >= self.block_start)
            .map(|&index| self.entries[index].0.1)
    }

    pub fn bindings(&self) -> Vec<Binding> {
        self.entries.iter().map(|&(binding, _)| binding).collect()
    }

    pub fn bind(&mut self, binding: Binding) {
        let hidden = self.visible.insert(binding.0.name, self.entries.len());
        self.entries.push((binding, hidden));
    }
}

impl Unit<'_> {
    /// Runs `check` inside a new block.
    pub(super) fn in_block<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer_start = std::mem::replace(&mut self.scopes.block_start, self.scopes.entries.len());
        let result = check(self);
        let Scopes { visible, entries, block_start } = &mut self.scopes;
        for ((ident, _), hidden) in entries.drain(*block_start..).rev() {
            match hidden {
                Some(index) => visible.insert(ident.name, index),
                None => visible.remove(&ident.name),
            };
        }
        *block_start = outer_start;
        result
    }

    pub(super) fn new_object(&mut self, ident: Ident, kind: ObjectKind, ty: TypeId) -> ObjectId {
        self.cx.new_object(Object::new(ident.name, ident.pos, self.package, kind, ty))
    }

    /// Brings a name into the innermost block. Returns whether it is a new, non-blank name.
    pub(super) fn bind(&mut self, ident: Ident, object: ObjectId) -> bool {
        if ident.name.is_blank() {
            return false;
        }
        if let Some(first) = self.scopes.get_in_block(ident.name) {
            self.cx.report_redeclaration(ident.name, ident.pos.into(), first);
            return false;
        }
        self.scopes.bind((ident, object));
        true
    }

    /// Binds and records an identifier of this unit's tree. A variable must then be used.
    pub(super) fn declare(&mut self, ident: Ident, object: ObjectId) {
        if self.bind(ident, object) {
            let Object { ty, ref kind, .. } = self.cx[object];
            if let ObjectKind::Local = kind {
                self.locals.push(object);
            }
            let entry = self.info.entry_mut(ident.id);
            (entry.object, entry.ty) = (Some(object), ty);
        }
    }

    /// What a name denotes here, unresolved. Finding an imported name uses its import.
    pub(super) fn find(&mut self, name: Name) -> Option<ObjectId> {
        if let Some(local) = self.scopes.get(name) {
            return Some(local);
        }
        if let Some(&(object, import)) = self.cx.file(self.file).scope.get(&name) {
            self.cx[import].is_used = true;
            return Some(object);
        }
        [self.package, PackageId::UNIVERSE]
            .iter()
            .find_map(|&package| self.cx[package].scope.get(&name).copied())
    }

    pub(super) fn find_or_report(&mut self, ident: Ident) -> Option<ObjectId> {
        if ident.name.is_blank() {
            return fail!(self, ident, "cannot use _ as value or type");
        }
        let found = self.find(ident.name);
        if found.is_some() || self.has_failed_dot_import(ident.name) {
            return found;
        }
        if let Some(path) = self.missing_import(ident) {
            let error = Diagnostic::new(ident.id.span(self.tree), message!(self, "undefined: {}", ident));
            self.report(error.with_help(format!("add import {path:?}")));
        } else {
            self.report_unknown(ident, message!(self, "undefined: {}", ident), |unit| {
                let outer = [unit.package, PackageId::UNIVERSE].map(|package| unit.cx[package].scope.keys());
                let imported = unit.cx.file(unit.file).scope.keys();
                unit.scopes
                    .visible
                    .keys()
                    .chain(imported)
                    .chain(outer.into_iter().flatten())
                    .copied()
                    .collect()
            });
        }
        None
    }

    /// The package that an undefined name stands for, if it is used as one.
    fn missing_import(&self, ident: Ident) -> Option<String> {
        let end = ident.id.span(self.tree).end;
        let file = self.cx.sources().file(end)?;
        let is_qualifier = file.text().get(file.offset(end)..)?.starts_with('.');
        is_qualifier.then(|| self.cx.importer.path_named(self.cx.text(ident.name)))?
    }

    /// Whether an unknown name may belong to a package that could not be imported.
    fn has_failed_dot_import(&self, name: Name) -> bool {
        let is_failed_dot = |&import: &ObjectId| {
            self.cx[import].name == Name::DOT
                && matches!(self.cx[import].kind, ObjectKind::Package(PackageId::UNIVERSE))
        };
        name.is_exported() && self.cx.file(self.file).imports.iter().flatten().any(is_failed_dot)
    }
}
