//! Expressions that denote types.

use std::sync::Arc;

use gyre_syntax::ast::{self, ExprId, ExprKind, Ident, StructField};
use gyre_syntax::{Diagnostic, Name, Pos, with_stack};
use rustc_hash::FxHashMap;

use super::{Operand, Unit};
use crate::deferred::Requirement;
use crate::{Basic, Field, Member, Mode, ObjectKind, Signature, Type, TypeId};

impl Unit<'_> {
    /// The type that an expression denotes, or the invalid type.
    pub(super) fn type_expr(&mut self, expr: ExprId) -> TypeId {
        let ty = self.type_operand(expr).and_then(|x| self.instantiated(x)).map_or(TypeId::INVALID, |x| x.ty);
        let entry = self.info.entry_mut(expr);
        (entry.mode, entry.ty) = (Mode::Type, ty);
        ty
    }

    /// A type that values may have, unlike a constraint.
    pub(super) fn value_type(&mut self, expr: ExprId) -> TypeId {
        let ty = self.type_expr(expr);
        if matches!(self.cx[ty], Type::Named { .. } | Type::Interface(_)) && ty != TypeId::ANY {
            self.require(ty, Requirement::ValueType, expr);
        }
        ty
    }

    /// A type, which may be generic.
    pub(super) fn type_operand(&mut self, expr: ExprId) -> Option<Operand> {
        let tree = self.tree;
        let x = with_stack(|| match tree[expr].kind {
            ExprKind::Star(base) => {
                let base = self.value_type(base);
                (base != TypeId::INVALID).then(|| Operand::new(expr, Mode::Type, self.cx.pointer_to(base)))
            }
            ExprKind::Paren(inner) => Some(Operand::new(expr, Mode::Type, self.type_expr(inner))),
            // Resolving a name that is not a type's could report a cycle instead.
            ExprKind::Name(name) => match self.find(name) {
                Some(object)
                    if !self.cx[object].kind.is_type()
                        && !matches!(self.cx[object].kind, ObjectKind::Package(_)) =>
                {
                    self.cx[object].is_used = true;
                    let kind = match self.cx[object].kind {
                        ObjectKind::Global => " (package-level variable)",
                        ObjectKind::Local => " (local variable)",
                        ObjectKind::Const(_) | ObjectKind::Iota => " (constant)",
                        ObjectKind::Func { .. } => " (function)",
                        ObjectKind::Builtin(_) => " (built-in)",
                        _ => "",
                    };
                    fail!(self, expr, "{}{} is not a type", expr, kind)
                }
                _ => self.operand(expr),
            },
            _ => self.operand(expr),
        })?;
        match x.mode {
            Mode::Type => (x.ty != TypeId::INVALID).then_some(x),
            Mode::Void => fail!(self, expr, "{} used as type", x),
            _ => fail!(self, expr, "{} is not a type", expr),
        }
    }

    /// An array, slice, map, channel, function, struct or interface type.
    pub(super) fn type_literal(&mut self, expr: ExprId) -> Option<TypeId> {
        let tree = self.tree;
        let ty = match &tree[expr].kind {
            &ExprKind::ArrayType { len, elem } => {
                let len = match len {
                    Some(len) => self.array_length(len),
                    None => fail!(self, expr, "invalid use of [...] array (outside a composite literal)"),
                };
                let elem = self.value_type(elem);
                Type::Array { len: len?, elem }
            }
            ExprKind::SliceType(elem) => Type::Slice(self.value_type(*elem)),
            &ExprKind::MapType { key: key_expr, value: value_expr } => {
                let (key, value) = (self.value_type(key_expr), self.value_type(value_expr));
                self.require(value, Requirement::MapElement, value_expr);
                self.require(key, Requirement::MapKey, key_expr);
                Type::Map { key, value }
            }
            &ExprKind::ChanType { dir, elem } => {
                let elem = self.value_type(elem);
                self.require(elem, Requirement::ChannelElement, expr);
                Type::Chan { dir, elem }
            }
            ExprKind::FuncType(signature) => return Some(self.function_type(signature)),
            ExprKind::StructType(fields) => self.struct_type(fields),
            ExprKind::InterfaceType(elements) => Type::Interface(Arc::new(self.interface_type(elements)?)),
            _ => return None,
        };
        let is_flat = matches!(ty, Type::Array { .. } | Type::Struct(_));
        let ty = self.cx.intern(ty);
        if is_flat {
            self.require(ty, Requirement::Size, expr);
        }
        Some(ty)
    }

    fn array_length(&mut self, expr: ExprId) -> Option<u64> {
        if let Some(Ident { name, .. }) = self.tree.ident(expr) {
            match self.find(name) {
                None if !name.is_blank() => {
                    return fail!(self, expr, "undefined array length {} or missing type constraint", name);
                }
                Some(object) if !matches!(self.cx[object].kind, ObjectKind::Const(_) | ObjectKind::Iota) => {
                    self.cx[object].is_used = true;
                    return fail!(self, expr, "invalid array length {}", name);
                }
                _ => {}
            }
        }
        let x = self.expr(expr)?;
        let Some(value) = &x.value else { return fail!(self, x, "array length {} must be constant", x) };
        let is_integer = self.cx.basic(x.ty).is_some_and(Basic::is_integer);
        match value.as_i64().and_then(|len| u64::try_from(len).ok()) {
            Some(len) if is_integer || x.ty.is_untyped() => Some(len),
            _ if is_integer => fail!(self, x, "invalid array length {}", x),
            _ => fail!(self, x, "array length {} must be integer", x),
        }
    }

    /// The types of a list of fields. Neighbours may share one expression, which is checked once.
    fn field_types(&mut self, exprs: impl Iterator<Item = ExprId>) -> Vec<TypeId> {
        let mut last = None;
        let type_of = |expr| match last {
            Some((previous, ty)) if previous == expr => ty,
            _ => last.insert((expr, self.value_type(expr))).1,
        };
        exprs.map(type_of).collect()
    }

    pub(super) fn function_type(&mut self, syntax: &ast::Signature) -> TypeId {
        let mut params = self.field_types(syntax.params.iter().map(|field| field.ty));
        let results = self.field_types(syntax.results.iter().map(|field| field.ty));
        if syntax.is_variadic
            && let Some(last) = params.last_mut()
        {
            *last = self.cx.intern(Type::Slice(*last));
        }
        let mut seen = FxHashMap::default();
        for name in syntax.params.iter().chain(&syntax.results).filter_map(|field| field.name) {
            self.check_distinct(&mut seen, name, " in this block");
        }
        self.cx.intern(Type::Func(Arc::new(Signature { params, results, is_variadic: syntax.is_variadic })))
    }

    /// Returns whether a name is blank or the first of its spelling, and reports it otherwise.
    fn check_distinct(&mut self, seen: &mut FxHashMap<Name, Pos>, name: Ident, place: &str) -> bool {
        let first = *seen.entry(name.name).or_insert(name.pos);
        let is_distinct = first == name.pos || name.name.is_blank();
        if !is_distinct {
            let error = Diagnostic::new(name.pos, message!(self, "{} redeclared{}", name, place));
            self.report(error.with_note(first, message!(self, "other declaration of {}", name)));
        }
        is_distinct
    }

    fn struct_type(&mut self, syntax: &[StructField]) -> Type {
        let types = self.field_types(syntax.iter().map(|field| field.ty));
        let (mut fields, mut seen) = (Vec::new(), FxHashMap::default());
        for (field, ty) in syntax.iter().zip(types) {
            let Some(name) = field.name.or_else(|| self.embedded_name(field.ty)) else {
                error!(self, field.ty, "invalid embedded field type {}", field.ty);
                continue;
            };
            if field.name.is_none() {
                self.require(ty, Requirement::EmbeddedField, field.ty);
            }
            let tag = match field.tag.map(|tag| &self.tree[tag].kind) {
                Some(ExprKind::String(tag)) if !tag.is_empty() => Some(tag.clone()),
                _ => None,
            };
            if self.check_distinct(&mut seen, name, "") {
                fields.push(Field {
                    member: Member::new(name.name, self.package),
                    ty,
                    is_embedded: field.name.is_none(),
                    tag,
                });
            }
        }
        Type::Struct(fields.into())
    }

    fn embedded_name(&self, mut expr: ExprId) -> Option<Ident> {
        loop {
            match self.tree[expr].kind {
                ExprKind::Star(inner) | ExprKind::Index { base: inner, .. } => expr = inner,
                ExprKind::Selector { field, .. } => return Some(field),
                _ => return self.tree.ident(expr),
            }
        }
    }
}
