//! What the `gyre` command needs beyond the public API. Nothing here is stable.

use std::path::{Path, PathBuf};

use crate::{Source, load};

/// The program that runs the tests of a package on disk.
pub fn tests_of(source: Source) -> Source {
    Source { with_tests: true, ..source }
}

/// The Go files of a directory, tests included, that the build constraints select.
pub fn go_files_in(dir: &Path, tags: &[String]) -> Vec<PathBuf> {
    load::go_files_in(dir, tags)
}

/// What `go test` calls the package that these paths make up.
pub fn import_path_of(paths: &[PathBuf]) -> String {
    let path = match paths {
        [dir] if dir.is_dir() => load::import_path_of(dir),
        _ => None,
    };
    path.unwrap_or_else(|| load::LOOSE_FILES.into())
}
