//! Relations between typed types: implementing, assignability, convertibility and comparability.

use gyre_syntax::ast::ChanDir;
use gyre_syntax::with_stack;

use super::Miss;
use crate::{Basic, Checker, Field, Interface, Member, Method, Target, Type, TypeId};

impl Checker {
    /// Whether `ty` has all the methods of `interface`.
    pub fn implements(&mut self, ty: TypeId, interface: TypeId) -> bool {
        if interface == TypeId::ANY || self.caches.implements.contains(&(ty, interface)) {
            return true;
        }
        let holds = self.missing_method(ty, interface).is_none();
        if holds {
            self.caches.implements.insert((ty, interface));
        }
        holds
    }

    /// The first method of `interface` that is not in the method set of `ty`.
    pub fn missing_method(&mut self, ty: TypeId, interface: TypeId) -> Option<Member> {
        let interface = self.interface(interface)?;
        interface.methods.iter().find(|&&method| !self.has_method(ty, method)).map(|method| method.member)
    }

    fn has_method(&mut self, ty: TypeId, wanted: Method) -> bool {
        match self.select(ty, wanted.member) {
            Ok(found) => {
                let is_same =
                    found.ty == wanted.ty || self.is_invalid(found.ty) || self.is_invalid(wanted.ty);
                is_same
                    && found.target != Target::Field
                    && !found.needs_address()
                    && !self.is_generic_method(&found)
            }
            Err(miss) => miss == Miss::Unknowable,
        }
    }

    /// The explanation that follows "T does not implement I", if that is so.
    pub(crate) fn why_method_is_missing(&mut self, ty: TypeId, interface: &Interface) -> Option<String> {
        let wanted = *interface.methods.iter().find(|&&method| !self.has_method(ty, method))?;
        let (name, owner) = (self.text(wanted.member.name).to_owned(), self.type_text(ty));
        let contrast = |checker: &Self, what: &str, member: Member, found: TypeId| {
            let have = checker.method_text(Method { member, ty: found });
            format!("({what} {name})\n\t\thave {have}\n\t\twant {}", checker.method_text(wanted))
        };
        Some(match self.select(ty, wanted.member) {
            Ok(found) if found.target == Target::Field => {
                format!("({owner}.{name} is a field, not a method)")
            }
            Ok(found) if self.is_generic_method(&found) => format!("(method {name} has type parameters)"),
            Ok(found) if found.needs_address() => format!("(method {name} has pointer receiver)"),
            Ok(found) => contrast(self, "wrong type for method", found.member, found.ty),
            Err(Miss::Ambiguous) => format!("(ambiguous selector {owner}.{name})"),
            Err(_) => match (self.pointer_to_abstract(ty), self.member_ignoring_case(ty, wanted.member)) {
                (Some(why), _) => format!("({why})"),
                (_, Some(near)) if near.member.name == wanted.member.name => {
                    format!("(unexported method {name})")
                }
                (_, Some(near)) if near.target != Target::Field => {
                    contrast(self, "missing method", near.member, near.ty)
                }
                _ => format!("(missing method {name})"),
            },
        })
    }

    /// Explains the common mistake of using a pointer to an interface as if it had methods.
    pub(crate) fn pointer_to_abstract(&mut self, ty: TypeId) -> Option<String> {
        let base = self.pointee(ty)?;
        self.interface_or_constraint(base)?;
        let what = if self.is_param(base) { "type parameter" } else { "interface" };
        Some(format!("type {} is pointer to {what}, not {what}", self.type_text(ty)))
    }

    /// A field or method that differs from `wanted` only in case, or in its package.
    pub(crate) fn member_ignoring_case(&mut self, ty: TypeId, wanted: Member) -> Option<super::Selection> {
        if !self.is_worth_suggesting() {
            return None;
        }
        let (members, wanted) = (self.members(ty), self.text(wanted.name).to_lowercase());
        let near = members.into_iter().find(|member| self.text(member.name).to_lowercase() == wanted)?;
        self.lookup(ty, near)
    }

    /// Whether a value of the typed type `from` may be assigned to a variable of type `to`.
    pub fn is_assignable(&mut self, from: TypeId, to: TypeId) -> bool {
        if from == to || self.is_invalid(from) || self.is_invalid(to) {
            return true;
        }
        let has_literal = !self.is_named(from) || !self.is_named(to);
        let (source, target) = (self.underlying(from), self.underlying(to));
        match (&self[source], &self[target]) {
            (_, Type::Interface(_)) => self.implements(from, to),
            _ if !has_literal => false,
            (_, Type::Param(_)) => self.all_types(to, |checker, to| checker.is_assignable(from, to)),
            (Type::Param(_), _) => self.all_types(from, |checker, from| checker.is_assignable(from, to)),
            (Type::Chan { dir: ChanDir::Both, elem: a }, Type::Chan { elem: b, .. }) => a == b,
            _ => source == target,
        }
    }

    /// What to add to a message that `from` is not assignable to `to`: empty, or a colon and a reason.
    pub(crate) fn why_not_assignable(&mut self, from: TypeId, to: TypeId) -> String {
        let (source, target) = (self.type_text(from), self.type_text(to));
        if let Some(interface) = self.interface(to) {
            let why = self.why_method_is_missing(from, &interface).unwrap_or_default();
            format!(": {source} does not implement {target} {why}")
        } else if let Some(why) = self.pointer_to_abstract(to) {
            format!(": {source} does not implement {target} ({why})")
        } else if self.is_interface(from) && !self.is_param(to) && self.implements(to, from) {
            ": need type assertion".to_owned()
        } else {
            String::new()
        }
    }

    /// Whether a non-constant value of the typed type `from` may be converted to `to`.
    pub fn is_convertible(&mut self, from: TypeId, to: TypeId) -> bool {
        if self.is_assignable(from, to) {
            return true;
        }
        if self.is_param(from) || self.is_param(to) {
            return self.all_types(from, |checker, from| {
                checker.all_types(to, |checker, to| checker.is_convertible(from, to))
            });
        }
        if self.have_same_structure(from, to) {
            return true;
        }
        if let (&Type::Pointer(a), &Type::Pointer(b)) = (&self[from], &self[to])
            && self.have_same_structure(a, b)
        {
            return true;
        }
        match (self.shape(from), self.shape(to)) {
            (Type::Basic(Basic::UnsafePointer), other) | (other, Type::Basic(Basic::UnsafePointer)) => {
                matches!(other, Type::Pointer(_) | Type::Basic(Basic::Uintptr))
            }
            (Type::Basic(a), Type::Basic(b)) => {
                a.is_real() && b.is_real()
                    || a.is_complex() && b.is_complex()
                    || a.is_integer() && b.is_string()
            }
            (Type::Basic(text), Type::Slice(elem)) | (Type::Slice(elem), Type::Basic(text)) => {
                text.is_string() && matches!(self.basic(elem), Some(Basic::Uint8 | Basic::Int32))
            }
            (Type::Slice(a), _) => {
                matches!(self.shape_through_array_pointer(to), Type::Array { elem, .. } if elem == a)
            }
            _ => false,
        }
    }

    /// Whether the underlying types are identical but for struct tags.
    fn have_same_structure(&mut self, a: TypeId, b: TypeId) -> bool {
        let (a, b) = (self.underlying(a), self.underlying(b));
        a == b || self.untagged(a) == self.untagged(b)
    }

    fn untagged(&mut self, ty: TypeId) -> TypeId {
        if let Some(&known) = self.caches.untagged.get(&ty) {
            return known;
        }
        let result = with_stack(|| match self[ty].clone() {
            Type::Named { .. } => ty,
            Type::Struct(fields) => {
                let bare = |field: &Field| Field { ty: self.untagged(field.ty), tag: None, ..*field };
                let fields = fields.iter().map(bare).collect();
                self.intern(Type::Struct(fields))
            }
            _ => self.map_parts(ty, &mut Self::untagged),
        });
        self.caches.untagged.insert(ty, result);
        result
    }

    /// Whether `==` is defined on a type. Comparing interfaces inside it may still panic.
    pub fn is_comparable(&mut self, ty: TypeId) -> bool {
        self.comparability(ty, false).is_ok()
    }

    /// Whether `==` is defined on a type, and cannot panic.
    pub(crate) fn is_strictly_comparable(&mut self, ty: TypeId) -> bool {
        self.comparability(ty, true).is_ok()
    }

    /// The error is the field or element type at fault, or else the type itself.
    pub(crate) fn comparability(&mut self, ty: TypeId, is_strict: bool) -> Result<(), TypeId> {
        let verdict = |holds: bool| if holds { Ok(()) } else { Err(ty) };
        match self[ty] {
            Type::Basic(basic) => return verdict(basic != Basic::UntypedNil),
            Type::Pointer(_) | Type::Chan { .. } => return Ok(()),
            Type::Slice(_) | Type::Map { .. } | Type::Func(_) => return Err(ty),
            Type::Interface(_) => return verdict(!is_strict),
            _ => {}
        }
        if let Some(&known) = self.caches.comparable.get(&(ty, is_strict)) {
            return known;
        }
        // A constraint may mention its own parameter, which is then assumed comparable.
        self.caches.comparable.insert((ty, is_strict), Ok(()));
        let result = with_stack(|| match self[ty].clone() {
            Type::Array { elem, .. } => self.comparability(elem, is_strict).or(Err(elem)),
            Type::Struct(fields) => {
                fields.iter().try_for_each(|field| self.comparability(field.ty, is_strict).or(Err(field.ty)))
            }
            Type::Param(_) => {
                let set = self.interface_or_constraint(ty).unwrap_or_default();
                let mut all_are =
                    |terms: &Vec<crate::Term>| terms.iter().all(|term| self.is_strictly_comparable(term.ty));
                verdict(
                    set.terms.as_ref().map_or(set.is_comparable, |terms| !terms.is_empty() && all_are(terms)),
                )
            }
            Type::Named { .. } => {
                let underlying = self.finite_underlying(ty);
                self.comparability(underlying, is_strict)
            }
            _ => Err(ty),
        });
        self.caches.comparable.insert((ty, is_strict), result);
        result
    }
}
