//! Errors in source text, from any stage of the front end.

use crate::{Pos, Span};

/// One error. The message is in gc's style: lower case, with details on further lines after a tab.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// What to underline. The error is reported at its start.
    pub span: Span,
    pub message: String,
    /// Related places, such as the other declaration of a redeclared name.
    pub notes: Vec<(Pos, String)>,
    /// A suggestion, such as a near name for a misspelt one.
    pub help: Option<String>,
}

impl Diagnostic {
    /// An error at a [`Pos`] or over a [`Span`].
    pub fn new(at: impl Into<Span>, message: impl Into<String>) -> Self {
        Self { span: at.into(), message: message.into(), notes: Vec::new(), help: None }
    }

    #[must_use]
    pub fn with_note(mut self, pos: Pos, note: impl Into<String>) -> Self {
        self.notes.push((pos, note.into()));
        self
    }

    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }
}
