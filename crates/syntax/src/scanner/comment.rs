//! Comments, and the directives in them.

use std::path::Path;

use super::Scanner;
use crate::ast::Directive;
use crate::source::LineDirective;

/// The greatest line or column that a line directive may name.
const MAX_LINE: u32 = 1 << 30;

impl Scanner<'_> {
    /// Skips a comment. Returns whether it counts as a newline.
    pub(super) fn comment(&mut self) -> bool {
        let rest = &self.text[self.at + 2..];
        let ends_line = if self.peek(1) == b'/' {
            let length = memchr::memchr(b'\n', rest.as_bytes()).unwrap_or(rest.len());
            self.at += 2 + length;
            self.line_comment(rest[..length].trim_end_matches('\r'));
            true
        } else if let Some(length) = memchr::memmem::find(rest.as_bytes(), b"*/") {
            self.at += 4 + length;
            if let Some(place) = rest[..length].strip_prefix("line ") {
                self.line_directive(place, self.at);
            }
            rest[..length].contains('\n')
        } else {
            self.error(self.start, "comment not terminated");
            self.at = self.text.len();
            false
        };
        let span = self.span();
        if let Some(comments) = &mut self.comments {
            comments.push(span);
        }
        ends_line
    }

    fn line_comment(&mut self, body: &str) {
        if let Some(directive) = body.strip_prefix("go:") {
            let (name, arguments) = directive.split_once([' ', '\t']).unwrap_or((directive, ""));
            let (name, arguments) = (name.into(), arguments.trim().into());
            self.directives.push(Directive { pos: self.pos(), name, arguments });
        } else if let Some(place) = body.strip_prefix("line ")
            && (self.start == 0 || self.is_at_line_start())
        {
            self.line_directive(place, self.text.len().min(self.at + 1));
        }
    }

    /// Reads `path:line` or `path:line:column`, which names the byte at `offset`.
    fn line_directive(&mut self, place: &str, offset: usize) {
        let Some((head, last)) = place.rsplit_once(':') else { return };
        let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let (path, line, column) = match head.rsplit_once(':') {
            Some((path, line)) if is_number(line) && is_number(last) => (path, line, Some(last)),
            _ => (head, last, None),
        };
        let number = |text: &str| text.parse().ok().filter(|n| is_number(text) && (1..=MAX_LINE).contains(n));
        let Some(column) = column.map_or(Some(0), number) else {
            return self.error(self.start, format!("invalid column number: {last}"));
        };
        let Some(line) = number(line) else {
            return self.error(self.start, format!("invalid line number: {line}"));
        };
        let path = match path {
            "" if column == 0 => "??".into(),
            "" => self.line_directives.last().map_or(self.source.path(), |last| &last.path).into(),
            _ => Path::new(self.source.path()).with_file_name(path).to_string_lossy().into_owned(),
        };
        self.line_directives.push(LineDirective { pos: self.source.pos(offset), path, line, column });
    }
}
