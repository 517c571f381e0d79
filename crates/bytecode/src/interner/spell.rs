//! Spells a type as `reflect.Type.String` does.

use std::fmt::Write;

use super::{Shape, ShapeField};
use crate::{ChanDir, InterfaceMethod, Kind, Ref, Type};

/// Aliases can double a spelling at each level of nesting, so a longer one is cut.
const MAX_SPELLING: usize = 1 << 16;

pub(super) fn spell(shape: &Shape) -> String {
    let mut text = match shape {
        Shape::Basic(Kind::UnsafePointer) => "unsafe.Pointer".to_owned(),
        Shape::Basic(kind) => format!("{kind:?}").to_lowercase(),
        Shape::Array(len, elem) => format!("[{len}]{elem:?}"),
        Shape::Chan(ChanDir::Receive, elem) => format!("<-chan {elem:?}"),
        Shape::Chan(ChanDir::Send, elem) => format!("chan<- {elem:?}"),
        Shape::Chan(ChanDir::Both, elem) if elem.string.starts_with(b"<-") => format!("chan ({elem:?})"),
        Shape::Chan(ChanDir::Both, elem) => format!("chan {elem:?}"),
        Shape::Map(key, elem) => format!("map[{key:?}]{elem:?}"),
        Shape::Pointer(elem) => format!("*{elem:?}"),
        Shape::Slice(elem) => format!("[]{elem:?}"),
        Shape::Func { params, results, variadic } => function(params, results, *variadic),
        Shape::Interface(methods) => braced("interface", methods.iter().map(method)),
        Shape::Struct(fields) => braced("struct", fields.iter().map(field)),
    };
    text.truncate(text.floor_char_boundary(MAX_SPELLING));
    text
}

fn function(params: &[Ref<Type>], results: &[Ref<Type>], variadic: bool) -> String {
    let spellings = |types: &[Ref<Type>]| types.iter().map(|ty| ty.string.to_string()).collect::<Vec<_>>();
    let mut params = spellings(params);
    if let Some(last) = params.last_mut().filter(|_| variadic) {
        last.replace_range(..2, "...");
    }
    let params = params.join(", ");
    match results {
        [] => format!("func({params})"),
        [only] => format!("func({params}) {only:?}"),
        _ => format!("func({params}) ({})", spellings(results).join(", ")),
    }
}

fn braced(keyword: &str, members: impl Iterator<Item = String>) -> String {
    let members = members.collect::<Vec<_>>().join("; ");
    if members.is_empty() { format!("{keyword} {{}}") } else { format!("{keyword} {{ {members} }}") }
}

fn method(method: &InterfaceMethod) -> String {
    let signature = method.ty.string.as_str().trim_start_matches("func");
    match method.pkg_path.as_str().rsplit('/').next() {
        None | Some("") => format!("{}{signature}", method.name),
        Some(package) => format!("{package}.{}{signature}", method.name),
    }
}

fn field(field: &ShapeField) -> String {
    let ShapeField { name, ty, tag, .. } = field;
    let without_arguments = ty.string.as_str().split('[').next().unwrap_or_default();
    let implied_name = without_arguments.rsplit(['.', '*']).next() == Some(name.as_str());
    let mut text = match field.embedded {
        true if implied_name && !ty.string.contains(&b'[') => format!("{ty:?}"),
        true => format!("{name} = {ty:?}"),
        false => format!("{name} {ty:?}"),
    };
    if !tag.is_empty() {
        text.push_str(" \"");
        for chunk in tag.utf8_chunks() {
            chunk.valid().chars().for_each(|c| push_escaped(&mut text, c));
            chunk.invalid().iter().for_each(|&byte| push_hex(&mut text, byte));
        }
        text.push('"');
    }
    text
}

fn push_escaped(text: &mut String, c: char) {
    match "\x07\x08\x0c\n\r\t\x0b\\\"".find(c) {
        Some(index) => text.extend(['\\', char::from(b"abfnrtv\\\""[index])]),
        None if c.is_ascii_control() => push_hex(text, c as u8),
        None => text.push(c),
    }
}

fn push_hex(text: &mut String, byte: u8) {
    // Writing to a `String` cannot fail.
    let _ = write!(text, "\\x{byte:02x}");
}
