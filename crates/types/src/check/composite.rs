//! Composite literals.

use gyre_syntax::ast::{Element, ExprId, ExprKind};
use gyre_syntax::with_stack;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Operand, Unit};
use crate::deferred::Requirement;
use crate::query::Miss;
use crate::{Basic, Field, Member, Mode, Selection, Target, Type, TypeId};

impl Unit<'_> {
    /// `elided` is the element type of the enclosing literal, for a literal with no type of its own.
    pub(super) fn composite(&mut self, expr: ExprId, elided: Option<TypeId>) -> Option<Operand> {
        let tree = self.tree;
        let ExprKind::Composite { ty: type_expr, elements, .. } = &tree[expr].kind else { return None };
        let (ty, base) = match (*type_expr, elided) {
            (Some(array), _) if let ExprKind::ArrayType { len: None, elem } = tree[array].kind => {
                let elem = self.value_type(elem);
                let len = self.indexed_elements(elements, elem, None);
                let ty = self.cx.intern(Type::Array { len, elem });
                self.record(&Operand::new(array, Mode::Type, ty));
                self.require(ty, Requirement::Size, expr);
                self.require(ty, Requirement::ValueSize, expr);
                return Some(Operand::value(expr, ty));
            }
            (Some(written), _) => [self.type_expr(written); 2].into(),
            (None, Some(ty)) => match self.cx.common_shape(ty) {
                Some(Type::Pointer(base)) => (ty, base),
                _ => (ty, ty),
            },
            (None, None) => {
                error!(self, expr, "missing type in composite literal");
                (TypeId::INVALID, TypeId::INVALID)
            }
        };
        match self.cx.common_shape(base) {
            Some(Type::Struct(fields)) if elements.first().is_none_or(|first| first.key.is_some()) => {
                self.keyed_fields(base, &fields, elements);
            }
            Some(Type::Struct(fields)) => self.positional_fields(expr, base, &fields, elements),
            Some(Type::Array { len, elem }) => {
                self.indexed_elements(elements, elem, Some(len));
                self.require(base, Requirement::ValueSize, expr);
            }
            Some(Type::Slice(elem)) => {
                let len = self.indexed_elements(elements, elem, None);
                if len > elements.len() as u64 {
                    let backing = self.cx.intern(Type::Array { len, elem });
                    self.require(backing, Requirement::Size, expr);
                    self.require(backing, Requirement::ValueSize, expr);
                }
            }
            Some(Type::Map { key, value }) => self.map_elements(elements, key, value),
            shape => {
                // A key that is a lone name may be a field's, so it is looked up only if it can be found.
                for element in elements {
                    let is_unknown = |unit: &mut Self, key| {
                        tree.ident(key).is_some_and(|key| unit.find(key.name).is_none())
                    };
                    let key = element.key.filter(|&key| !is_unknown(self, key));
                    with_stack(|| self.use_all(key.into_iter().chain([element.value])));
                }
                let role = if type_expr.is_some() { "" } else { " element" };
                return match shape {
                    Some(Type::Basic(Basic::Invalid)) => None,
                    Some(_) => fail!(self, expr, "invalid composite literal{} type {}", role, ty),
                    None => fail!(
                        self,
                        expr,
                        "invalid composite literal{} type {} (no common underlying type)",
                        role,
                        ty
                    ),
                };
            }
        }
        Some(Operand::value(expr, ty))
    }

    /// An element or key of an array, slice or map literal, where a literal may leave out its type.
    fn element(&mut self, expr: ExprId, ty: TypeId, context: &str) -> Option<Operand> {
        if let ExprKind::Composite { ty: None, .. } = self.tree[expr].kind {
            return with_stack(|| self.composite(expr, Some(ty))).inspect(|x| self.record(x));
        }
        let mut x = self.assignable_expr(expr)?;
        self.assign(&mut x, ty, context).map(|()| x)
    }

    fn field_value(&mut self, expr: ExprId, ty: TypeId) {
        self.assignable_expr(expr).and_then(|mut x| self.assign(&mut x, ty, "struct literal"));
    }

    fn positional_fields(&mut self, literal: ExprId, ty: TypeId, fields: &[Field], elements: &[Element]) {
        for (index, &Element { key, value }) in elements.iter().enumerate() {
            match (key, fields.get(index)) {
                (Some(key), _) => {
                    error!(self, key, "mixture of field:value and value elements in struct literal")
                }
                (_, None) if index == fields.len() => {
                    error!(self, value, "too many values in struct literal of type {}", ty)
                }
                (_, None) => {}
                (_, Some(Field { member, .. }))
                    if member.package.is_some_and(|package| package != self.package) =>
                {
                    error!(
                        self,
                        value,
                        "implicit assignment to unexported field {} in struct literal of type {}",
                        member.name,
                        ty
                    );
                }
                (_, Some(field)) => {
                    self.field_value(value, field.ty);
                    continue;
                }
            }
            self.use_all([value]);
        }
        if elements.len() < fields.len() {
            error!(self, self.closing(literal), "too few values in struct literal of type {}", ty);
        }
    }

    fn keyed_fields(&mut self, ty: TypeId, fields: &[Field], elements: &[Element]) {
        // The path of each field that has a value, and of each embedded field that encloses one.
        let (mut given, mut enclosing) = (FxHashMap::default(), FxHashMap::default());
        for &Element { key, value } in elements {
            let Some((key, selection)) = self.keyed_field(ty, fields, key, value) else {
                self.use_all([value]);
                continue;
            };
            self.field_value(value, selection.ty);
            let (name, path) = (selection.member.name, &selection.path);
            let prefixes = (1..path.len()).map(|len| smallvec::SmallVec::from_slice(&path[..len]));
            if given.insert(path.clone(), name).is_some() {
                error!(self, key, "duplicate field name {} in struct literal", name);
            } else if let Some(&inner) = enclosing.get(path) {
                error!(
                    self,
                    key, "cannot specify embedded field {} and enclosed promoted field {}", name, inner
                );
            } else if let Some(&outer) = prefixes.clone().find_map(|prefix| given.get(&prefix)) {
                error!(
                    self,
                    key, "cannot specify promoted field {} and enclosing embedded field {}", name, outer
                );
            }
            enclosing.extend(prefixes.map(|prefix| (prefix, name)));
            self.info.selections.insert(key, selection);
        }
    }

    /// The field, perhaps promoted, that a key names.
    fn keyed_field(
        &mut self,
        ty: TypeId,
        fields: &[Field],
        key: Option<ExprId>,
        value: ExprId,
    ) -> Option<(ExprId, Selection)> {
        let Some(key) = key else {
            return fail!(self, value, "mixture of field:value and value elements in struct literal");
        };
        let Some(name) = self.tree.ident(key) else {
            return fail!(self, key, "invalid field name {} in struct literal", key);
        };
        let (member, underlying) =
            (Member::new(name.name, self.package), self.cx.common_underlying(ty).ok()?);
        if let Some(index) = self.cx.field_index(underlying, fields, member).filter(|_| !name.name.is_blank())
        {
            let (path, ty) = (smallvec::smallvec![index], fields[index as usize].ty);
            return Some((key, Selection { member, path, is_indirect: false, target: Target::Field, ty }));
        }
        match self.cx.select(underlying, member) {
            Ok(found) if found.target == Target::Field && found.is_indirect => {
                fail!(self, key, "invalid implicit pointer indirection to reach {}", name)
            }
            Ok(found) if found.target == Target::Field => {
                self.require_version(
                    27,
                    key,
                    &message!(self, "use of promoted field {} in struct literal", name),
                );
                Some((key, found))
            }
            Err(Miss::Unknowable) => None,
            _ => {
                let near = self
                    .cx
                    .member_ignoring_case(underlying, member)
                    .filter(|near| near.target == Target::Field);
                let unknown = message!(self, "unknown field {} in struct literal of type {}", name, ty);
                let message = match near.map(|near| near.member.name) {
                    Some(near) if near == name.name => message!(
                        self,
                        "cannot refer to unexported field {} in struct literal of type {}",
                        name,
                        ty
                    ),
                    Some(near) => message!(self, "{}, but does have {}", unknown, near),
                    None => unknown,
                };
                self.report_unknown(name, message, |unit| unit.visible_members(underlying));
                None
            }
        }
    }

    /// Checks the elements of an array or slice, and returns the length that they need.
    fn indexed_elements(&mut self, elements: &[Element], elem: TypeId, limit: Option<u64>) -> u64 {
        let has_keys = elements.iter().any(|element| element.key.is_some());
        let (mut next, mut len, mut seen) = (0u64, 0, FxHashSet::default());
        for &Element { key, value } in elements {
            let index = match (key, limit) {
                (Some(key), _) => match self.index_value(key, limit) {
                    Some(None) => fail!(self, key, "index {} must be integer constant", key),
                    constant => constant.flatten(),
                },
                (None, Some(limit)) if next >= limit => {
                    fail!(self, value, "index {} is out of bounds (>= {})", next, limit)
                }
                (None, _) => Some(next),
            };
            if let Some(index) = index
                && has_keys
                && !seen.insert(index)
            {
                error!(self, key.unwrap_or(value), "duplicate index {} in array or slice literal", index);
            }
            next = index.unwrap_or(next) + 1;
            len = len.max(next);
            self.element(value, elem, "array or slice literal");
        }
        len
    }

    fn map_elements(&mut self, elements: &[Element], key_type: TypeId, value_type: TypeId) {
        let mut seen = FxHashSet::default();
        for &Element { key, value } in elements {
            match key.map(|key| self.element(key, key_type, "map literal")) {
                None => error!(self, value, "missing key in map literal"),
                Some(Some(Operand { expr, ty, value: Some(constant), .. }))
                    if !seen.insert((ty, constant.key())) =>
                {
                    error!(self, expr, "duplicate key {} in map literal", constant);
                }
                Some(_) => {}
            }
            self.element(value, value_type, "map literal");
        }
    }
}
