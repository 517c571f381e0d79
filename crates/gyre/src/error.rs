//! Every way in which compiling or running a script can fail.

use gyre_syntax::Sources;

use crate::Diagnostic;

/// Why a script could not be compiled, or did not finish.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The source cannot be read, or is not valid Go. There is at least one diagnostic.
    #[error("{}", .0.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n"))]
    Compile(Vec<Diagnostic>),
}

impl Error {
    pub(crate) fn compile(
        sources: &Sources,
        diagnostics: impl IntoIterator<Item = gyre_syntax::Diagnostic>,
    ) -> Error {
        let mut diagnostics: Vec<_> = diagnostics.into_iter().collect();
        diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
        diagnostics.dedup_by(|a, b| a.span == b.span && a.message == b.message);
        Error::Compile(
            diagnostics.into_iter().map(|diagnostic| Diagnostic::new(sources, diagnostic)).collect(),
        )
    }
}
