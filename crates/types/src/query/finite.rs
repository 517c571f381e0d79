//! Finding types that contain themselves, and so have no size.
//!
//! The walk is over declarations, never instances, of which there could be no end. Each declaration is
//! summarised by which of its type parameters it holds by value, and only those arguments are followed.

use std::sync::Arc;

use gyre_syntax::with_stack;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Checker, ObjectId, Type, TypeId};

/// The declarations that contain one another, outermost first.
#[derive(Default)]
struct Path {
    decls: Vec<ObjectId>,
    depth: FxHashMap<ObjectId, usize>,
}

impl Checker {
    /// The underlying type, or the invalid type if it contains itself. A walk into the fields and elements
    /// of types ends if it opens defined types with this.
    pub(crate) fn finite_underlying(&mut self, ty: TypeId) -> TypeId {
        if let Type::Named { decl, .. } = self[ty] {
            self.held_params(decl, &mut Path::default());
            if self.caches.infinite.contains(&decl) {
                return TypeId::INVALID;
            }
        }
        self.underlying(ty)
    }

    fn held_params(&mut self, decl: ObjectId, path: &mut Path) -> Arc<[bool]> {
        if let Some(known) = self.caches.held_params.get(decl) {
            return known.clone();
        }
        if let Some(&depth) = path.depth.get(&decl) {
            if self.caches.infinite.insert(decl) {
                self.report_cycle(path.decls[depth..].to_vec());
            }
            return Arc::default();
        }
        path.depth.insert(decl, path.decls.len());
        path.decls.push(decl);
        let underlying = self.declared_underlying(decl);
        if underlying == TypeId::INVALID {
            self.caches.infinite.insert(decl);
        }
        let (mut pending, mut held) = (vec![underlying], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            if !held.insert(ty) {
                continue;
            }
            match self[ty].clone() {
                Type::Array { elem, .. } => pending.push(elem),
                Type::Struct(fields) => pending.extend(fields.iter().rev().map(|field| field.ty)),
                Type::Named { decl, args } => {
                    let is_held = with_stack(|| self.held_params(decl, path));
                    pending.extend(
                        args.iter().zip(is_held.iter()).filter(|(_, is_held)| **is_held).map(|(arg, _)| *arg),
                    );
                }
                _ => {}
            }
        }
        path.decls.pop();
        path.depth.remove(&decl);
        let summary: Arc<[bool]> = self[decl].type_params.iter().map(|param| held.contains(param)).collect();
        self.caches.held_params.insert(decl, summary.clone());
        summary
    }
}
