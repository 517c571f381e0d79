//! String and rune literals. The scanner first finds the closing quote, then decodes what lies between.

use std::borrow::Cow;

use super::{Scanner, describe_char};
use crate::ast::ExprKind;
use crate::token::Token;

/// A message, and how many bytes of the literal were left where the fault lay.
type Fault = (usize, String);

/// One character of a literal: a numeric escape gives a byte, anything else a code point.
enum Unit {
    Byte(u8),
    Char(char),
}

/// The value of a whole string literal, quotes included.
pub fn unquote(literal: &str) -> Option<Vec<u8>> {
    let quote = literal.chars().next().filter(|quote| matches!(quote, '"' | '`'))?;
    string_value(literal[1..].strip_suffix(quote)?, quote).ok().map(Cow::into_owned)
}

impl Scanner<'_> {
    pub(super) fn quoted(&mut self) -> Token {
        let quote = char::from(self.peek(0));
        self.literal = ExprKind::Bad;
        if !self.skip_quoted() {
            let what = if quote == '\'' { "rune literal" } else { "string" };
            match self.peek(0) {
                b'\n' => self.error(self.at, format!("newline in {what}")),
                _ => self.error(self.start, format!("{what} not terminated")),
            }
            return Token::Literal;
        }
        let body = &self.text[self.start + 1..self.at - 1];
        let value = match quote {
            '\'' => rune_value(body).map(ExprKind::Rune),
            _ => string_value(body, quote).map(|bytes| ExprKind::String(bytes.into())),
        };
        match value {
            Ok(value) => self.literal = value,
            Err((left, message)) => self.error(self.at - 1 - left, message),
        }
        Token::Literal
    }

    /// Moves past the literal that begins here. Returns whether it was closed.
    pub(super) fn skip_quoted(&mut self) -> bool {
        let (bytes, quote) = (self.text.as_bytes(), self.peek(0));
        self.at += 1;
        loop {
            let rest = &bytes[self.at..];
            let stop = match quote {
                b'`' => memchr::memchr(quote, rest),
                _ => memchr::memchr3(quote, b'\\', b'\n', rest),
            };
            self.at += stop.unwrap_or(rest.len());
            if !self.eat(b'\\') {
                return self.eat(quote);
            }
            _ = self.eat(quote) || self.eat(b'\\');
        }
    }
}

fn string_value(mut body: &str, quote: char) -> Result<Cow<'_, [u8]>, Fault> {
    if quote == '`' && body.contains('\r') {
        return Ok(body.replace('\r', "").into_bytes().into());
    }
    if quote == '`' || !body.contains('\\') {
        return Ok(body.as_bytes().into());
    }
    let mut bytes = Vec::with_capacity(body.len());
    while let Some(unit) = next_unit(&mut body, quote)? {
        match unit {
            Unit::Byte(byte) => bytes.push(byte),
            Unit::Char(c) => bytes.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
    Ok(bytes.into())
}

fn rune_value(mut body: &str) -> Result<u32, Fault> {
    let opening_quote = body.len() + 1;
    match next_unit(&mut body, '\'')? {
        None => Err((0, "empty rune literal or unescaped ' in rune literal".into())),
        Some(_) if !body.is_empty() => Err((opening_quote, "more than one character in rune literal".into())),
        Some(Unit::Byte(byte)) => Ok(byte.into()),
        Some(Unit::Char(c)) => Ok(c.into()),
    }
}

/// Takes one character or escape from the front of `rest`.
fn next_unit(rest: &mut &str, quote: char) -> Result<Option<Unit>, Fault> {
    let mut chars = rest.chars();
    let Some(mut c) = chars.next() else { return Ok(None) };
    if c == '\\' {
        c = match chars.next() {
            Some('a') => '\x07',
            Some('b') => '\x08',
            Some('f') => '\x0c',
            Some('n') => '\n',
            Some('r') => '\r',
            Some('t') => '\t',
            Some('v') => '\x0b',
            Some(c) if c == '\\' || c == quote => c,
            Some('0'..='7' | 'x' | 'u' | 'U') => return numeric_escape(rest, quote).map(Some),
            _ => return Err((rest.len() - 1, "unknown escape".into())),
        };
    }
    *rest = chars.as_str();
    Ok(Some(Unit::Char(c)))
}

fn numeric_escape(rest: &mut &str, quote: char) -> Result<Unit, Fault> {
    let (skip, digits, radix, radix_name) = match rest.as_bytes()[1] {
        b'x' => (2, 2, 16, "hexadecimal"),
        b'u' => (2, 4, 16, "hexadecimal"),
        b'U' => (2, 8, 16, "hexadecimal"),
        _ => (1, 3, 8, "octal"),
    };
    *rest = &rest[skip..];
    let mut value = 0;
    for _ in 0..digits {
        let c = rest.chars().next().unwrap_or(quote);
        let Some(digit) = c.to_digit(radix) else {
            let shown = if c == '\'' { "'\\''".into() } else { format!("'{c}'") };
            let shown = if c.is_control() { describe_char(c) } else { shown };
            return Err((rest.len(), format!("invalid character {shown} in {radix_name} escape")));
        };
        value = value * radix + digit;
        *rest = &rest[1..];
    }
    let unit = if digits <= 3 {
        u8::try_from(value).map(Unit::Byte).map_err(|_| format!("octal escape value {value} > 255"))
    } else {
        char::from_u32(value)
            .map(Unit::Char)
            .ok_or(format!("escape is invalid Unicode code point U+{value:04X}"))
    };
    unit.map_err(|message| (rest.len(), message))
}
