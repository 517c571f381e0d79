//! Expressions as error messages quote them: on one line, with the bodies of literals left out.

use std::fmt::Write;

use crate::Names;
use crate::ast::{ChanDir, ExprId, ExprKind, Field, Ident, InterfaceElem, Signature, Tree};

/// Deeper parts are elided, which keeps both the message and the recursion small.
const MAX_DEPTH: u32 = 100;

/// Go's short form of an expression, such as `f(x, []int{…})`.
pub fn expr_text(tree: &Tree, names: &Names, id: ExprId) -> String {
    let mut printer = Printer { tree, names, out: String::new(), depth: 0 };
    printer.expr("", id);
    printer.out
}

struct Printer<'a> {
    tree: &'a Tree,
    names: &'a Names,
    out: String,
    depth: u32,
}

impl Printer<'_> {
    fn text(&mut self, text: &str) -> &mut Self {
        self.out.push_str(text);
        self
    }

    fn ident(&mut self, ident: Ident) -> &mut Self {
        self.text(self.names.text(ident.name))
    }

    fn optional(&mut self, before: &str, id: Option<ExprId>) -> &mut Self {
        match id {
            Some(id) => self.expr(before, id),
            None => self.text(before),
        }
    }

    fn list(&mut self, before: &str, ids: &[ExprId]) -> &mut Self {
        self.text(before);
        for (index, &id) in ids.iter().enumerate() {
            self.expr(if index == 0 { "" } else { ", " }, id);
        }
        self
    }

    /// Writes `before`, then the expression.
    fn expr(&mut self, before: &str, id: ExprId) -> &mut Self {
        self.text(before);
        if self.depth >= MAX_DEPTH {
            return self.text("…");
        }
        self.depth += 1;
        self.kind(&self.tree[id].kind);
        self.depth -= 1;
        self
    }

    fn kind(&mut self, kind: &ExprKind) -> &mut Self {
        match *kind {
            ExprKind::Bad => self.text("<bad expr>"),
            ExprKind::Name(name) => self.text(self.names.text(name)),
            ExprKind::Int(value) => self.text(&value.to_string()),
            ExprKind::Number(_, ref text) => self.text(text),
            ExprKind::Rune(value) => {
                self.quoted('\'', char::from_u32(value).unwrap_or_default().to_string().as_bytes())
            }
            ExprKind::String(ref bytes) => self.quoted('"', bytes),
            ExprKind::Composite { ty, ref elements, .. } => {
                self.optional("", ty).text(if elements.is_empty() { "{}" } else { "{…}" })
            }
            ExprKind::FuncLit { ty, ref body } => {
                self.expr("", ty).text(if body.stmts.is_empty() { " {}" } else { " {…}" })
            }
            ExprKind::Paren(inner) => self.expr("(", inner).text(")"),
            ExprKind::Selector { base, field } => self.expr("", base).text(".").ident(field),
            ExprKind::Index { base, ref indices, .. } => self.expr("", base).list("[", indices).text("]"),
            ExprKind::Slice { base, low, high, max, .. } => {
                self.expr("", base).optional("[", low).optional(":", high);
                self.optional(if max.is_some() { ":" } else { "" }, max).text("]")
            }
            ExprKind::Assert { base, ty, .. } => match self.tree[ty].kind {
                ExprKind::Bad => self.expr("", base).text(".(type)"),
                _ => self.expr("", base).expr(".(", ty).text(")"),
            },
            ExprKind::Call { func, ref args, ellipsis, .. } => {
                self.expr("", func).list("(", args).text(if ellipsis.is_some() { "...)" } else { ")" })
            }
            ExprKind::Star(operand) => self.expr("*", operand),
            ExprKind::Unary { op, operand } => self.expr(op.text(), operand),
            ExprKind::Binary { op, left, right, .. } => {
                self.expr("", left).text(" ").text(op.text()).expr(" ", right)
            }
            ExprKind::ArrayType { len, elem } => {
                self.optional(if len.is_some() { "[" } else { "[..." }, len).expr("]", elem)
            }
            ExprKind::SliceType(elem) => self.expr("[]", elem),
            ExprKind::MapType { key, value } => self.expr("map[", key).expr("]", value),
            ExprKind::ChanType { dir: ChanDir::Both, elem } => self.expr("chan ", elem),
            ExprKind::ChanType { dir: ChanDir::Send, elem } => self.expr("chan<- ", elem),
            ExprKind::ChanType { dir: ChanDir::Recv, elem } => self.expr("<-chan ", elem),
            ExprKind::FuncType(ref signature) => self.text("func").signature(signature),
            ExprKind::StructType(ref fields) => {
                let fields: Vec<_> =
                    fields.iter().map(|field| Field { name: field.name, ty: field.ty }).collect();
                self.text("struct{").fields(&fields, "; ", false).text("}")
            }
            ExprKind::InterfaceType(ref elems) => self.text("interface{").interface(elems).text("}"),
        }
    }

    fn quoted(&mut self, quote: char, bytes: &[u8]) -> &mut Self {
        self.out.push(quote);
        for chunk in bytes.utf8_chunks() {
            for c in chunk.valid().chars() {
                match c {
                    '\n' | '\r' | '\t' | '\\' => self.out.extend(c.escape_default()),
                    _ if c == quote => self.out.extend(['\\', c]),
                    _ if c.is_ascii_control() => _ = write!(self.out, "\\x{:02x}", c as u32),
                    _ if c.is_control() => _ = write!(self.out, "\\u{:04x}", c as u32),
                    _ => self.out.push(c),
                }
            }
            for byte in chunk.invalid() {
                _ = write!(self.out, "\\x{byte:02x}");
            }
        }
        self.out.push(quote);
        self
    }

    fn fields(&mut self, fields: &[Field], separator: &str, is_variadic: bool) -> &mut Self {
        for (index, field) in fields.iter().enumerate() {
            let next = fields.get(index + 1);
            if let Some(name) = field.name {
                if next.is_some_and(|next| next.ty == field.ty) {
                    self.ident(name).text(", ");
                    continue;
                }
                self.ident(name).text(" ");
            }
            self.expr(if is_variadic && next.is_none() { "..." } else { "" }, field.ty);
            self.text(if next.is_some() { separator } else { "" });
        }
        self
    }

    fn signature(&mut self, signature: &Signature) -> &mut Self {
        self.text("(").fields(&signature.params, ", ", signature.is_variadic).text(")");
        match *signature.results {
            [] => self,
            [Field { name: None, ty }] => self.expr(" ", ty),
            _ => self.text(" (").fields(&signature.results, ", ", false).text(")"),
        }
    }

    fn interface(&mut self, elems: &[InterfaceElem]) -> &mut Self {
        for (index, elem) in elems.iter().enumerate() {
            self.text(if index == 0 { "" } else { "; " });
            match *elem {
                InterfaceElem::Embedded(ty) => _ = self.expr("", ty),
                InterfaceElem::Method { name, ty } => {
                    if let ExprKind::FuncType(signature) = &self.tree[ty].kind {
                        self.depth += 1;
                        self.ident(name).signature(signature).depth -= 1;
                    }
                }
            }
        }
        self
    }
}
