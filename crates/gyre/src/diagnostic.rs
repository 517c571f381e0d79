//! Compile errors, with their positions resolved so that they outlive the program's text.

use std::fmt;

use gyre_syntax::{Pos, Sources, Span};

/// A longer line is shown only around the error.
const MAX_EXCERPT_CHARS: usize = 160;

/// A place in a source file. It displays as `file:line:column`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The file's name, as it was given.
    pub file: String,
    /// From 1.
    pub line: u32,
    /// In bytes, from 1. It is 0 when unknown.
    pub column: u32,
}

impl Location {
    fn of(sources: &Sources, pos: Pos) -> Option<Location> {
        let location = sources.file(pos)?.location(pos);
        Some(Location { file: location.path.into(), line: location.line, column: location.column })
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        gyre_syntax::Location { path: &self.file, line: self.line, column: self.column }.fmt(f)
    }
}

/// One reason why source does not compile.
///
/// It displays as `file:line:column: message`, then the line with carets under the error, then any notes.
/// The alternate form, `{:#}`, adds a terminal's colours.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    location: Option<Location>,
    message: String,
    /// The source line, cut into the parts before, at and after the error.
    excerpt: Option<[String; 3]>,
    notes: Vec<String>,
}

impl Diagnostic {
    pub(crate) fn new(sources: &Sources, diagnostic: gyre_syntax::Diagnostic) -> Diagnostic {
        let note = |(pos, note)| match Location::of(sources, pos) {
            Some(location) => format!("{location}: {note}"),
            None => note,
        };
        let help = diagnostic.help.map(|help| format!("help: {help}"));
        Diagnostic {
            location: Location::of(sources, diagnostic.span.start),
            message: diagnostic.message,
            excerpt: excerpt(sources, diagnostic.span),
            notes: diagnostic.notes.into_iter().map(note).chain(help).collect(),
        }
    }

    /// Where the error is. One such as a missing file is nowhere.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }

    /// What is wrong, worded as the Go compiler words it where it has the same error.
    pub fn message(&self) -> &str {
        &self.message
    }
}

fn excerpt(sources: &Sources, span: Span) -> Option<[String; 3]> {
    let file = sources.file(span.start)?;
    let location = file.physical_location(span.start);
    let line = file.line_text(location.line);
    let (before, rest) = line.split_at(line.floor_char_boundary(location.column as usize - 1));
    let (marked, after) =
        rest.split_at(rest.floor_char_boundary(span.end.0.saturating_sub(span.start.0) as usize));
    let part = MAX_EXCERPT_CHARS / 2;
    let before = match before.char_indices().nth_back(MAX_EXCERPT_CHARS) {
        Some(_) => format!("…{}", &before[before.char_indices().nth_back(part)?.0..]),
        None => before.into(),
    };
    let head =
        |text: &str| text.char_indices().nth(part).map_or(text.into(), |(at, _)| format!("{}…", &text[..at]));
    // Control characters in the source must not reach the terminal.
    let printable = |text: String| text.replace(|c: char| c.is_control() && c != '\t', "\u{fffd}");
    Some([before, head(marked), head(after)].map(printable))
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (bold, red, plain) =
            if f.alternate() { ("\x1b[1m", "\x1b[1;31m", "\x1b[0m") } else { ("", "", "") };
        if let Some(location) = &self.location {
            write!(f, "{bold}{location}:{plain} ")?;
        }
        f.write_str(&self.message)?;
        if let Some([before, marked, after]) = &self.excerpt {
            let width = |c: char| unicode_width::UnicodeWidthChar::width(c).unwrap_or(1);
            let indent: String =
                before.chars().map(|c| if c == '\t' { "\t".into() } else { " ".repeat(width(c)) }).collect();
            let carets = "^".repeat(marked.chars().map(width).sum::<usize>().max(1));
            write!(f, "\n    {before}{marked}{after}\n    {indent}{red}{carets}{plain}")?;
        }
        self.notes.iter().try_for_each(|note| write!(f, "\n\t{note}"))
    }
}
