//! Types as text: as the compiler writes them in messages, and as `reflect` does at run time.

use gyre_syntax::ast::ChanDir;
use gyre_syntax::with_stack;

use crate::object::Progress;
use crate::{
    Checker, Field, Interface, Member, Method, ObjectId, ObjectKind, PackageId, Signature, Term, Type, TypeId,
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Message,
    Runtime,
    /// Inside type arguments at run time, where names are unambiguous.
    RuntimeArgument,
}

impl Style {
    /// Types share their parts, so their text can be exponentially long. It is cut after this many bytes.
    fn limit(self) -> usize {
        if self == Style::Message { 1 << 10 } else { 1 << 20 }
    }
}

struct Writer<'a> {
    checker: &'a Checker,
    style: Style,
    out: String,
}

impl Checker {
    fn written(&self, style: Style, write: impl FnOnce(&mut Writer<'_>)) -> String {
        let mut writer = Writer { checker: self, style, out: String::new() };
        write(&mut writer);
        if writer.out.len() > style.limit() { writer.out + "…" } else { writer.out }
    }

    /// A type as messages show it.
    pub fn type_text(&self, ty: TypeId) -> String {
        self.written(Style::Message, |writer| writer.ty(ty))
    }

    /// What `reflect.Type.String` and `%T` give, such as `main.Pair[int,string]` or `[]interface {}`.
    pub fn runtime_name(&self, ty: TypeId) -> String {
        self.written(Style::Runtime, |writer| writer.ty(ty))
    }

    /// What `reflect.Type.Name` gives, such as `Pair[int,string]`. Empty for a type literal.
    pub fn runtime_type_name(&self, ty: TypeId) -> String {
        self.written(Style::Runtime, |writer| match &self[ty] {
            Type::Basic(basic) => writer.push(basic.name().trim_start_matches("unsafe.")),
            Type::Named { decl, args } => writer.named(*decl, args),
            _ => {}
        })
    }

    /// A constraint, with a bare union shown as it is written.
    pub(crate) fn constraint_text(&self, constraint: TypeId) -> String {
        match &self[constraint] {
            Type::Interface(set) if set.methods.is_empty() && !set.is_comparable => match &set.terms {
                Some(terms) if !terms.is_empty() => self.terms_text(terms),
                _ => self.type_text(constraint),
            },
            _ => self.type_text(constraint),
        }
    }

    pub(crate) fn terms_text(&self, terms: &[Term]) -> String {
        self.written(Style::Message, |writer| writer.terms(terms))
    }

    pub(crate) fn method_text(&self, method: Method) -> String {
        self.written(Style::Message, |writer| writer.method(method))
    }
}

impl Writer<'_> {
    fn push(&mut self, text: &str) {
        if self.out.len() <= self.style.limit() {
            self.out.push_str(text);
        }
    }

    fn prefixed(&mut self, prefix: &str, ty: TypeId) {
        self.push(prefix);
        self.ty(ty);
    }

    fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        separator: &str,
        mut write: impl FnMut(&mut Self, T),
    ) {
        for (index, item) in items.into_iter().enumerate() {
            self.push(if index == 0 { "" } else { separator });
            write(self, item);
        }
    }

    /// `struct{…}` in a message, and `struct { … }` at run time.
    fn braces(&mut self, keyword: &str, is_empty: bool, write: impl FnOnce(&mut Self)) {
        let gap = if self.style == Style::Message { "" } else { " " };
        let padding = if is_empty { "" } else { gap };
        self.push(&format!("{keyword}{gap}{{{padding}"));
        write(self);
        self.push(&format!("{padding}}}"));
    }

    fn ty(&mut self, ty: TypeId) {
        if self.out.len() > self.style.limit() {
            return;
        }
        let checker = self.checker;
        let is_message = self.style == Style::Message;
        with_stack(|| match &checker[ty] {
            Type::Slice(TypeId::UINT8) if is_message => self.push("[]byte"),
            Type::Slice(TypeId::INT32) if is_message => self.push("[]rune"),
            Type::Interface(_) if is_message && ty == TypeId::ANY => self.push("any"),
            Type::Basic(basic) => self.push(basic.name()),
            Type::Pointer(base) => self.prefixed("*", *base),
            Type::Slice(elem) => self.prefixed("[]", *elem),
            Type::Array { len, elem } => self.prefixed(&format!("[{len}]"), *elem),
            Type::Map { key, value } => {
                self.prefixed("map[", *key);
                self.prefixed("]", *value);
            }
            Type::Chan { dir: ChanDir::Send, elem } => self.prefixed("chan<- ", *elem),
            Type::Chan { dir: ChanDir::Recv, elem } => self.prefixed("<-chan ", *elem),
            Type::Chan { elem, .. } if matches!(checker[*elem], Type::Chan { dir: ChanDir::Recv, .. }) => {
                self.prefixed("chan (", *elem);
                self.push(")");
            }
            Type::Chan { elem, .. } => self.prefixed("chan ", *elem),
            Type::Func(signature) => {
                self.push("func");
                self.signature(signature);
            }
            Type::Struct(fields) => {
                self.braces("struct", fields.is_empty(), |writer| {
                    writer.list(fields.iter(), "; ", Self::field)
                });
            }
            Type::Interface(interface) => {
                self.braces("interface", ty == TypeId::ANY, |writer| writer.interface(interface))
            }
            Type::Tuple(types) => self.tuple(types),
            Type::Named { decl, args } => {
                self.qualifier(checker[*decl].package);
                self.named(*decl, args);
            }
            Type::Param(param) | Type::Unknown { param, .. } => self.push(checker.text(checker[*param].name)),
        });
    }

    fn qualifier(&mut self, package: PackageId) {
        let checker = self.checker;
        let header = &checker[package].header;
        let text = match self.style {
            Style::Message if checker[package].checking == Progress::UnderWay => return,
            Style::RuntimeArgument if header.name != "main" => &header.path,
            _ => &header.name,
        };
        if !text.is_empty() {
            self.push(text);
            self.push(".");
        }
    }

    fn named(&mut self, decl: ObjectId, args: &[TypeId]) {
        let (object, style) = (&self.checker[decl], self.style);
        self.push(self.checker.text(object.name));
        let (inherited, own) = args.split_at(object.inherited_params.min(args.len()));
        let groups = [if style == Style::Message { &[] } else { inherited }, own];
        if groups.iter().any(|group| !group.is_empty()) {
            self.style = if style == Style::Message { style } else { Style::RuntimeArgument };
            self.push("[");
            let separator = if style == Style::Message { ", " } else { "," };
            let groups = groups.into_iter().filter(|group| !group.is_empty());
            self.list(groups, ";", |writer, group| writer.list(group.iter().copied(), separator, Self::ty));
            self.push("]");
            self.style = style;
        }
        if let (Style::RuntimeArgument, ObjectKind::Defined { local_number: number @ 1.. }) =
            (style, &object.kind)
        {
            self.push(&format!("·{number}"));
        }
    }

    fn member(&mut self, member: Member, is_qualified: bool) {
        if is_qualified && let Some(package) = member.package {
            self.qualifier(package);
        }
        self.push(self.checker.text(member.name));
    }

    fn field(&mut self, field: &Field) {
        let checker = self.checker;
        let base = if let Type::Pointer(base) = checker[field.ty] { base } else { field.ty };
        let has_own_name = match checker[base] {
            Type::Named { decl, ref args } => {
                args.is_empty() && Member::new(checker[decl].name, checker[decl].package) == field.member
            }
            _ => false,
        };
        if !field.is_embedded || self.style != Style::Message && !has_own_name {
            self.member(field.member, self.style == Style::RuntimeArgument);
            self.push(if field.is_embedded { " = " } else { " " });
        }
        self.ty(field.ty);
        if let Some(tag) = &field.tag {
            self.push(&format!(" {}", crate::constant::quoted(tag)));
        }
    }

    fn tuple(&mut self, types: &[TypeId]) {
        self.push("(");
        self.list(types.iter().copied(), ", ", Self::ty);
        self.push(")");
    }

    fn signature(&mut self, signature: &Signature) {
        self.push("(");
        self.list(signature.params.iter().enumerate(), ", ", |writer, (index, &ty)| {
            match writer.checker[ty] {
                Type::Slice(elem) if signature.is_variadic && index + 1 == signature.params.len() => {
                    writer.prefixed("...", elem)
                }
                _ => writer.ty(ty),
            }
        });
        self.push(")");
        match signature.results[..] {
            [] => {}
            [only] => self.prefixed(" ", only),
            _ => {
                self.push(" ");
                self.tuple(&signature.results);
            }
        }
    }

    fn method(&mut self, method: Method) {
        self.member(method.member, self.style != Style::Message);
        if let Type::Func(signature) = &self.checker[method.ty] {
            self.signature(signature);
        }
    }

    fn terms(&mut self, terms: &[Term]) {
        self.push(if terms.is_empty() { "∅" } else { "" });
        self.list(terms, " | ", |writer, term| writer.prefixed(if term.tilde { "~" } else { "" }, term.ty));
    }

    fn interface(&mut self, interface: &Interface) {
        let start = self.out.len();
        self.list(interface.methods.iter().copied(), "; ", Self::method);
        if interface.is_comparable {
            self.push(if self.out.len() == start { "comparable" } else { "; comparable" });
        }
        if let Some(terms) = &interface.terms {
            self.push(if self.out.len() == start { "" } else { "; " });
            self.terms(terms);
        }
    }
}
