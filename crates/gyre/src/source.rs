//! Where a program's text comes from.

use std::path::PathBuf;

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
}

/// The package to compile, with whatever it imports.
#[derive(Clone, Debug)]
pub struct Source {
    pub(crate) kind: SourceKind,
    /// Compile the program that runs the package's tests.
    pub(crate) with_tests: bool,
    /// Where files in memory find their modules, if anywhere.
    pub(crate) dir: Option<PathBuf>,
}

#[derive(Clone, Debug)]
pub(crate) enum SourceKind {
    Memory(Vec<SourceFile>),
    Paths(Vec<PathBuf>),
    Import(String),
}

/// Gives the files of the package with an import path.
pub(crate) type Resolver = std::sync::Arc<dyn Fn(&str) -> Option<Vec<SourceFile>> + Send + Sync>;

impl Source {
    fn new(kind: SourceKind) -> Source {
        Source { kind, with_tests: false, dir: None }
    }

    /// A package made of files in memory. It belongs to no module.
    pub fn files(files: impl IntoIterator<Item = SourceFile>) -> Source {
        Source::new(SourceKind::Memory(files.into_iter().collect()))
    }

    /// One file, or the package in a directory. Its imports are found as the go command finds them.
    pub fn path(path: impl Into<PathBuf>) -> Source {
        Source::paths([path])
    }

    /// A package made of these files, whatever their build constraints say.
    pub fn paths(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Source {
        Source::new(SourceKind::Paths(paths.into_iter().map(Into::into).collect()))
    }

    /// The package with this import path: from the linker's resolver, or else as if the package in the
    /// current directory imported it.
    pub fn import(path: impl Into<String>) -> Source {
        Source::new(SourceKind::Import(path.into()))
    }
}
