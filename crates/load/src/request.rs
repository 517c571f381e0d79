//! What the loader is asked for: the package to start from, and what that may import.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::bundle::Bundle;

/// One Go file, held in memory.
#[derive(Clone, Debug)]
pub struct SourceFile {
    pub(crate) name: String,
    pub(crate) bytes: Vec<u8>,
}

impl SourceFile {
    /// `name` is only for messages and traces. `text` is UTF-8, or UTF-16 with a byte-order mark.
    pub fn new(name: impl Into<String>, text: impl Into<Vec<u8>>) -> SourceFile {
        SourceFile { name: name.into(), bytes: text.into() }
    }

    #[doc(hidden)]
    pub fn name(&self) -> &str {
        &self.name
    }
}

/// How a package is given.
#[derive(Clone, Debug)]
pub enum SourceKind {
    Memory(Vec<SourceFile>),
    /// One directory, or any number of files.
    Paths(Vec<PathBuf>),
    Import(String),
}

/// The package that loading starts from.
#[derive(Clone, Copy)]
pub struct Root<'a> {
    pub kind: &'a SourceKind,
    /// Load the program that runs the package's tests.
    pub with_tests: bool,
    /// Where files in memory find their modules, if anywhere.
    pub dir: Option<&'a Path>,
    /// It is one input of a session, which cannot tell what later ones will import.
    pub may_grow: bool,
}

/// Gives the files of the package with an import path.
pub type Resolver = Arc<dyn Fn(&str) -> Option<Vec<SourceFile>> + Send + Sync>;

/// What the host lets a program import.
pub struct Policy<'a> {
    pub allowed: Allowed,
    pub laziness: Laziness,
    pub tags: &'a [String],
    pub bundle: Bundle,
    pub resolver: Option<&'a Resolver>,
    /// The Go text of each of the host's packages, by import path.
    pub host_packages: Vec<(String, String)>,
}

/// Which imported packages have their function bodies and large tables parsed and checked only when they are
/// needed. Each level includes the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Laziness {
    /// Only the bundled ones.
    Bundled,
    /// Those that nobody edits: an installed Go's, and the module cache's.
    Published,
    Vendored,
}

/// What loading may do for a program, beyond reading its source.
#[derive(Clone, Copy)]
pub struct Allowed {
    /// Embed files, import from outside `GOPATH`, and tell the program where its source is.
    pub files: bool,
    /// Tell the program where Go is installed.
    pub environment: bool,
    /// Run a version manager's wrapper, to ask it where Go is installed.
    pub processes: bool,
    /// Let the program import `unsafe`.
    pub unsafe_code: bool,
    /// Let it have Go's own `net`, even without `unsafe`.
    pub network: bool,
}
