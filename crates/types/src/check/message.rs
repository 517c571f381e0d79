//! Wording errors: how operands, types and names appear in messages, and where messages point.

use gyre_syntax::ast::{BinaryOp, ExprId, Ident, StmtId, Tree, UnaryOp};
use gyre_syntax::{Diagnostic, Name, Pos, Span, expr_text};

use super::{Operand, Unit};
use crate::{Constant, Mode, Type, TypeId};

/// Formats a message whose arguments implement [`Show`].
macro_rules! message {
    ($unit:ident, $format:literal $(, $arg:expr)*) => {
        format!($format $(, $crate::check::message::Show::show(&$arg, &*$unit))*)
    };
}

/// Reports an error at anything that implements [`At`].
macro_rules! error {
    ($unit:ident, $at:expr, $($message:tt)*) => {{
        let span = $crate::check::message::At::span(&$at, $unit.tree);
        let text = message!($unit, $($message)*);
        $unit.report(gyre_syntax::Diagnostic::new(span, text))
    }};
}

/// Reports an error, and is `None`.
macro_rules! fail {
    ($($error:tt)*) => {{
        error!($($error)*);
        None
    }};
}

/// A place that an error can point to.
pub(super) trait At {
    fn span(&self, tree: &Tree) -> Span;
}

macro_rules! places {
    ($($ty:ty => |$item:ident, $tree:pat_param| $span:expr),* $(,)?) => {$(
        impl At for $ty {
            fn span(&self, $tree: &Tree) -> Span {
                let $item = self;
                $span
            }
        }
    )*};
}

places! {
    Span => |span, _| *span,
    Pos => |pos, _| (*pos).into(),
    ExprId => |expr, tree| tree[*expr].span,
    StmtId => |stmt, tree| tree[*stmt].span,
    Ident => |ident, _| ident.pos.into(),
    Operand => |operand, tree| tree[operand.expr].span,
}

impl<T: At> At for &T {
    fn span(&self, tree: &Tree) -> Span {
        T::span(self, tree)
    }
}

impl<T: At> At for &mut T {
    fn span(&self, tree: &Tree) -> Span {
        T::span(self, tree)
    }
}

/// Something that a message can mention.
pub(super) trait Show {
    fn show(&self, unit: &Unit<'_>) -> String;
}

macro_rules! shown {
    ($($($ty:ty),+ => |$item:ident, $unit:pat_param| $text:expr;)*) => {$($(
        impl Show for $ty {
            fn show(&self, $unit: &Unit<'_>) -> String {
                let $item = self;
                $text
            }
        }
    )+)*};
}

shown! {
    str, String, usize, u32, u64, i64, Constant, BinaryOp, UnaryOp => |plain, _| plain.to_string();
    TypeId => |ty, unit| unit.cx.type_text(*ty);
    Name => |name, unit| unit.cx.text(*name).to_owned();
    Pos => |pos, unit| unit.cx.sources.location(*pos).to_string();
    Ident => |ident, unit| ident.name.show(unit);
    ExprId => |expr, unit| expr_text(unit.tree, unit.cx.sources.names(), *expr);
    Operand => |operand, unit| unit.describe(operand);
}

impl<T: Show + ?Sized> Show for &T {
    fn show(&self, unit: &Unit<'_>) -> String {
        T::show(self, unit)
    }
}

impl<T: Show> Show for &mut T {
    fn show(&self, unit: &Unit<'_>) -> String {
        T::show(self, unit)
    }
}

/// "1 value", "2 values".
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Unit<'_> {
    pub(super) fn report(&mut self, mut error: Diagnostic) {
        error.span = self.repeating.unwrap_or(error.span);
        self.cx.report(error);
    }

    /// Reports an unknown name, and suggests the nearest of those that would have done.
    pub(super) fn report_unknown(
        &mut self,
        wanted: Ident,
        message: String,
        known: impl FnOnce(&mut Self) -> Vec<Name>,
    ) {
        let mut error = Diagnostic::new(wanted.id.span(self.tree), message);
        if self.cx.is_worth_suggesting() {
            let known = known(self);
            if let Some(near) =
                nearest(self.cx.text(wanted.name), known.into_iter().map(|name| self.cx.text(name)))
            {
                error = error.with_help(format!("did you mean {near}?"));
            }
        }
        self.report(error);
    }

    /// An operand with its kind and type: `x (variable of type int)`.
    fn describe(&self, x: &Operand) -> String {
        let text = x.expr.show(self);
        let kind = match (x.mode, &x.value) {
            (Mode::Nil, _) if x.ty.is_untyped() => return text,
            (Mode::Void, _) => return format!("{text} (no value)"),
            (Mode::Builtin(_), _) => return format!("{text} (built-in)"),
            (Mode::Type, _) => return format!("{text} (type)"),
            (_, Some(value)) if value.to_string() != text => format!("constant {value}"),
            (_, Some(_)) => "constant".to_owned(),
            (Mode::Variable, _) => "variable".to_owned(),
            (Mode::MapIndex, _) => "map index expression".to_owned(),
            _ => "value".to_owned(),
        };
        let ty = x.ty.show(self);
        match self.cx[x.ty] {
            _ if x.ty.is_untyped() => format!("{text} ({ty} {kind})"),
            Type::Param(param) => {
                let constraint = self.cx.declarations.constraints.get(&param).copied().unwrap_or(TypeId::ANY);
                format!("{text} ({kind} of type {ty} constrained by {})", self.cx.constraint_text(constraint))
            }
            Type::Named { decl, .. } => {
                let family =
                    self.cx.known_underlying(decl).map_or("", |underlying| family(&self.cx[underlying]));
                format!("{text} ({kind} of {family}{}type {ty})", if family.is_empty() { "" } else { " " })
            }
            _ => format!("{text} ({kind} of type {ty})"),
        }
    }

    /// The `have` and `want` lines of a message about the number of values.
    pub(super) fn have_and_want(&self, have: &[Operand], want: &[TypeId], is_variadic: bool) -> String {
        let given = have.iter().map(|x| match x.ty {
            TypeId::UNTYPED_NIL => "nil".to_owned(),
            ty if ty.is_untyped_number() => "number".to_owned(),
            ty => ty.default_type().show(self),
        });
        let wanted = want.iter().enumerate().map(|(index, &ty)| match self.cx[ty] {
            Type::Slice(elem) if is_variadic && index + 1 == want.len() => format!("...{}", elem.show(self)),
            _ => ty.show(self),
        });
        format!(
            "\n\thave ({})\n\twant ({})",
            given.collect::<Vec<_>>().join(", "),
            wanted.collect::<Vec<_>>().join(", ")
        )
    }
}

/// The word for a kind of type.
pub(super) fn family(ty: &Type) -> &'static str {
    match ty {
        Type::Basic(basic) => basic.name(),
        Type::Pointer(_) => "pointer",
        Type::Slice(_) => "slice",
        Type::Array { .. } => "array",
        Type::Map { .. } => "map",
        Type::Chan { .. } => "chan",
        Type::Func(_) => "func",
        Type::Struct(_) => "struct",
        Type::Interface(_) => "interface",
        Type::Tuple(_) | Type::Named { .. } | Type::Param(_) | Type::Unknown { .. } => "",
    }
}

/// The candidate that `wanted` is most likely a misspelling of: about one edit in three letters.
pub fn nearest<'a>(wanted: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    const MAX_LENGTH: usize = 100;
    let (lower, tolerance) = (wanted.to_lowercase(), wanted.len() / 3);
    candidates
        .filter(|&name| {
            name != wanted && name.len() <= MAX_LENGTH && name.len().abs_diff(wanted.len()) <= tolerance
        })
        .map(|name| (strsim::osa_distance(&lower, &name.to_lowercase()), name))
        .filter(|&(distance, _)| distance <= tolerance)
        .min()
        .map(|(_, name)| name)
}
