//! Reading source files, and choosing those of a directory that belong to its package.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use gyre_syntax::{Constraint, Diagnostic, Mode, Pos, SourceFile, Sources};

use super::tags::Tags;
use super::{Loader, Origin, Package};

/// The largest file that is read, whether source or embedded.
const MAX_FILE_BYTES: u64 = 256 << 20;

pub(super) const PROGRAM_TOO_LARGE: &str = "the program's source is too large: the limit is 4 GiB";

pub(super) fn read(path: &Path) -> Result<Vec<u8>, String> {
    let read = |file: std::fs::File| read_whole(&file, file.metadata()?.len());
    std::fs::File::open(path).and_then(read).map_err(|error| describe(path, &error))
}

/// Reads to the end, unless that is too far for a source file.
pub fn read_whole(reader: impl Read, expected_bytes: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::with_capacity(expected_bytes.min(MAX_FILE_BYTES) as usize + 1);
    reader.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_FILE_BYTES {
        return Err(io::Error::other(format!(
            "the file is too large: the limit is {} MiB",
            MAX_FILE_BYTES >> 20
        )));
    }
    Ok(bytes)
}

pub(super) fn describe(path: &Path, error: &io::Error) -> String {
    let reason = error.to_string();
    format!("cannot read {}: {}", path.display(), reason.split(" (os error").next().unwrap_or_default())
}

/// Decodes a file's bytes, and gives its text a place among the program's positions.
pub(super) fn register(sources: &Sources, name: &str, bytes: Vec<u8>) -> Result<Arc<SourceFile>, Diagnostic> {
    let add =
        |text: String| sources.add(name, text).ok_or_else(|| Diagnostic::new(Pos::NONE, PROGRAM_TOO_LARGE));
    match gyre_syntax::decode(bytes) {
        Ok(text) => add(text),
        Err(error) => Err(Diagnostic::new(add(error.text)?.pos(error.offset), error.message)),
    }
}

/// The names in a directory that the go command does not ignore, sorted.
fn visible_names(dir: &Path) -> io::Result<Vec<String>> {
    let names = std::fs::read_dir(dir)?.filter_map(|entry| entry.ok()?.file_name().into_string().ok());
    let mut names: Vec<String> = names.filter(|name| !name.starts_with(['.', '_'])).collect();
    names.sort_unstable();
    Ok(names)
}

/// Whether a directory can be a package.
pub(super) fn has_go_files(dir: &Path) -> bool {
    visible_names(dir).is_ok_and(|names| names.iter().any(|name| name.ends_with(".go")))
}

/// The Go files of a directory, tests included, that the build constraints select.
pub(crate) fn go_files_in(dir: &Path, extra_tags: &[String]) -> Vec<PathBuf> {
    let selected = select(dir, extra_tags, true).unwrap_or_default();
    selected.into_iter().map(|(path, _)| path).collect()
}

/// Reads the files that the constraints select. A file whose constraint is malformed is among them, so
/// that it gets its error.
fn select(dir: &Path, extra_tags: &[String], with_tests: bool) -> Result<Vec<(PathBuf, Vec<u8>)>, String> {
    let names = visible_names(dir).map_err(|error| describe(dir, &error))?;
    let matching = |suffix: &str, tags: &Tags<'_>| {
        let mut files = Vec::new();
        for name in names.iter().filter(|name| name.ends_with(suffix) && tags.allow_file_name(name)) {
            let path = if dir == Path::new(".") { name.into() } else { dir.join(name) };
            if (with_tests || !name.ends_with("_test.go")) && path.is_file() {
                let bytes = read(&path)?;
                let text = gyre_syntax::decode(bytes.clone()).unwrap_or_else(|error| error.text);
                if Constraint::of_file(&text)
                    .map_or(true, |constraint| constraint.holds(&|tag| tags.has(tag)))
                {
                    files.push((path, bytes));
                }
            }
        }
        Ok::<_, String>(files)
    };
    let mut tags = Tags { extra: extra_tags, with_architecture: true };
    // Assembly cannot run, so a package that has some for this machine gets its portable files instead.
    tags.with_architecture = matching(".s", &tags)?.is_empty();
    matching(".go", &tags)
}

impl Loader<'_> {
    pub(super) fn add_file(&self, package: &mut Package, name: &str, bytes: Vec<u8>) {
        match register(self.sources, name, bytes) {
            Ok(source) => {
                if let Err((offset, message)) = Constraint::of_file(source.text()) {
                    package.diagnostics.push(Diagnostic::new(source.pos(offset), message));
                }
                let (file, diagnostics) = gyre_syntax::parse(self.sources, source, Mode::Full);
                package.files.push(file);
                package.diagnostics.extend(diagnostics);
            }
            Err(diagnostic) => package.diagnostics.push(diagnostic),
        }
    }

    pub(super) fn read_dir(&self, package: &mut Package, dir: &Path, with_tests: bool) -> Result<(), String> {
        let selected = select(dir, self.policy.tags, with_tests)?;
        if selected.is_empty() {
            let problem = if !select(dir, self.policy.tags, true)?.is_empty() {
                "no non-test Go files"
            } else if has_go_files(dir) {
                "build constraints exclude all Go files"
            } else {
                "no Go files"
            };
            return Err(format!("{problem} in {}", dir.display()));
        }
        for (path, bytes) in selected {
            self.add_file(package, &path.to_string_lossy(), bytes);
        }
        // With cgo off, the go command leaves out the files that use it.
        let uses_cgo = |file: &gyre_syntax::ast::File| file.imports.iter().any(|import| &*import.path == "C");
        if !package.files.iter().all(uses_cgo) {
            package.files.retain(|file| !uses_cgo(file));
        }
        // Such a file only declares the package's internals again, for other modules to link to.
        if package.origin == Origin::Installed {
            package.files.retain(|file| !file.source.path().ends_with("badlinkname.go"));
        }
        package.dir = Some(dir.to_owned());
        Ok(())
    }
}
