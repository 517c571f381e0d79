//! Source files and positions.
//!
//! Every file of a program takes its own range of one 32-bit space, so a position is four bytes and
//! names its file. Line tables are built when a position is first resolved.

use std::borrow::Cow;
use std::fmt;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::{Name, Names};

/// A byte in some file of a [`Sources`]. Positions in one file are ordered as its text is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Pos(pub u32);

impl Pos {
    /// In no file.
    pub const NONE: Pos = Pos(0);
}

/// The bytes from `start` up to `end`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: Pos,
    pub end: Pos,
}

impl From<Pos> for Span {
    fn from(pos: Pos) -> Span {
        Span { start: pos, end: pos }
    }
}

/// A position as people read it. Lines and columns (in bytes) count from 1; column 0 is unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location<'a> {
    pub path: &'a str,
    pub line: u32,
    pub column: u32,
}

impl fmt::Display for Location<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.path, self.line)?;
        if self.column != 0 { write!(f, ":{}", self.column) } else { Ok(()) }
    }
}

/// A `//line` or `/*line*/` comment: the byte at `pos` claims to be at this place.
#[derive(Debug)]
pub(crate) struct LineDirective {
    pub pos: Pos,
    pub path: String,
    pub line: u32,
    pub column: u32,
}

/// The text of one file, and its place in the space of positions.
#[derive(Debug)]
pub struct SourceFile {
    path: String,
    /// For a file on disk, when `path` is relative.
    pub absolute_path: OnceLock<String>,
    text: Cow<'static, str>,
    base: u32,
    line_starts: OnceLock<Vec<u32>>,
    pub(crate) line_directives: OnceLock<Vec<LineDirective>>,
}

impl SourceFile {
    pub fn path(&self) -> &str {
        &self.path
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The position of a byte offset.
    pub fn pos(&self, offset: usize) -> Pos {
        Pos(self.base + offset as u32)
    }

    /// The byte offset of a position in this file.
    pub fn offset(&self, pos: Pos) -> usize {
        (pos.0 - self.base) as usize
    }

    /// Whether `pos` is in this file, or at its end.
    pub fn contains(&self, pos: Pos) -> bool {
        (self.pos(0)..=self.pos(self.text.len())).contains(&pos)
    }

    pub fn snippet(&self, span: Span) -> &str {
        &self.text[self.offset(span.start)..self.offset(span.end)]
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let after_newlines = memchr::memchr_iter(b'\n', self.text.as_bytes()).map(|at| at as u32 + 1);
            std::iter::once(0).chain(after_newlines).collect()
        })
    }

    /// Where `pos` really is, whatever `//line` comments claim.
    pub fn physical_location(&self, pos: Pos) -> Location<'_> {
        let offset = self.offset(pos) as u32;
        let starts = self.line_starts();
        let line = starts.partition_point(|&start| start <= offset);
        Location { path: &self.path, line: line as u32, column: offset - starts[line - 1] + 1 }
    }

    /// Where `pos` is, after `//line` comments.
    pub fn location(&self, pos: Pos) -> Location<'_> {
        let here = self.physical_location(pos);
        let directives = self.line_directives.get().map_or(&[][..], Vec::as_slice);
        let Some(directive) = directives[..directives.partition_point(|d| d.pos <= pos)].last() else {
            return here;
        };
        let origin = self.physical_location(directive.pos);
        let column = match directive.column {
            0 => 0,
            first if here.line == origin.line => first + (here.column - origin.column),
            _ => here.column,
        };
        Location { path: &directive.path, line: directive.line + (here.line - origin.line), column }
    }

    /// Where `pos` is, as a running program sees it. Go gives the absolute path there.
    pub fn runtime_location(&self, pos: Pos) -> Location<'_> {
        let location = self.location(pos);
        let absolute = self.absolute_path.get().filter(|_| std::ptr::eq(location.path, &*self.path));
        Location { path: absolute.map_or(location.path, String::as_str), ..location }
    }

    /// The text of a physical line, without its ending. Empty past the end of the file.
    pub fn line_text(&self, line: u32) -> &str {
        let start = self.line_starts().get((line as usize).wrapping_sub(1));
        start.and_then(|&start| self.text[start as usize..].lines().next()).unwrap_or("")
    }
}

/// The files and names of one program. It only grows, and is shared behind an `Arc`.
#[derive(Debug, Default)]
pub struct Sources {
    names: Arc<Names>,
    files: boxcar::Vec<Arc<SourceFile>>,
    /// Positions handed out so far. Holding the lock keeps `files` in order of position.
    used: Mutex<u32>,
}

impl Sources {
    pub fn names(&self) -> &Arc<Names> {
        &self.names
    }

    pub fn intern(&self, text: &str) -> Name {
        self.names.intern(text)
    }

    pub fn text(&self, name: Name) -> &str {
        self.names.text(name)
    }

    /// Adds a file. `None` when the program's text would pass 4 GiB.
    pub fn add(
        &self,
        path: impl Into<String>,
        text: impl Into<Cow<'static, str>>,
    ) -> Option<Arc<SourceFile>> {
        let text = text.into();
        let mut used = self.used.lock().unwrap_or_else(PoisonError::into_inner);
        let base = used.checked_add(1)?;
        *used = base.checked_add(u32::try_from(text.len()).ok()?)?;
        let (absolute_path, line_starts, line_directives) = Default::default();
        let file = Arc::new(SourceFile {
            path: path.into(),
            absolute_path,
            text,
            base,
            line_starts,
            line_directives,
        });
        self.files.push(file.clone());
        Some(file)
    }

    /// The first file whose path, as given or absolute, is `path`.
    pub fn named(&self, path: &str) -> Option<&Arc<SourceFile>> {
        self.files.iter().map(|(_, file)| file).find(|file| {
            file.path == path || file.absolute_path.get().is_some_and(|absolute| absolute == path)
        })
    }

    /// The file that holds `pos`.
    pub fn file(&self, pos: Pos) -> Option<&Arc<SourceFile>> {
        let (mut low, mut high) = (0, self.files.count());
        while low < high {
            let middle = low.midpoint(high);
            let file = self.files.get(middle)?;
            if file.contains(pos) {
                return Some(file);
            }
            if pos.0 < file.base { high = middle } else { low = middle + 1 }
        }
        None
    }

    /// Where `pos` is, after `//line` comments. [`Pos::NONE`] is line 0 of `<autogenerated>`.
    pub fn location(&self, pos: Pos) -> Location<'_> {
        self.file(pos)
            .map_or(Location { path: "<autogenerated>", line: 0, column: 0 }, |file| file.location(pos))
    }

    /// The source text of a span.
    pub fn snippet(&self, span: Span) -> &str {
        self.file(span.start).map_or("", |file| file.snippet(span))
    }
}
