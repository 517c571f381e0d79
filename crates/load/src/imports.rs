//! What an import path means, and who may import it.
//!
//! A path is looked for among the bundled and host packages, then with the host's resolver, then in an
//! installed Go if it looks standard, then in the modules around the program.

use std::path::{Path, PathBuf};

use gyre_syntax::Span;
use gyre_types::PackageHeader;

use super::files::has_go_files;
use super::{Entry, LOOSE_FILES, Laziness, Loader, Origin, Package};

pub(super) const USE_GO: &str = "run this program with the go command instead";

/// Standard packages that need parts of Go's own runtime, so that trying their source is pointless.
const UNSUPPORTED: [&str; 2] = ["plugin", "runtime/cgo"];

/// What follows `prefix` in a path that is `prefix` or lies under it.
pub(super) fn within<'a>(path: &'a str, prefix: &str) -> Option<&'a str> {
    let rest = path.strip_prefix(prefix)?;
    if rest.is_empty() { Some(rest) } else { rest.strip_prefix('/') }
}

/// As the go command judges it: the first element has no dot.
pub(super) fn looks_standard(path: &str) -> bool {
    !path.split('/').next().unwrap_or(path).contains('.')
}

/// Besides matching the go command, this keeps a path from leaving the directory that it is joined to.
pub fn validate(path: &str) -> Result<(), String> {
    let is_forbidden =
        |c: char| c.is_whitespace() || c.is_control() || "!\"#$%&'()*,:;<=>?[\\]^`{|}\u{fffd}".contains(c);
    let problem = if path.is_empty() {
        "empty string".into()
    } else if let Some(c) = path.chars().find(|&c| is_forbidden(c)) {
        format!("invalid character {c:?}")
    } else if path.starts_with('/') {
        "it cannot be an absolute path".into()
    } else if matches!(path.split('/').next(), Some("." | "..")) {
        "relative imports are not supported; use the module's path from go.mod".into()
    } else if let Some(element) = path.split('/').find(|element| matches!(*element, "" | "." | "..")) {
        format!("invalid path element {element:?}")
    } else {
        return Ok(());
    };
    Err(format!("invalid import path {path:?}: {problem}"))
}

/// The tree within which a path with an `internal` element may be imported.
fn internal_to(path: &str) -> Option<&str> {
    let at = format!("/{path}/").rfind("/internal/")?;
    Some(&path[..at.saturating_sub(1)])
}

fn ambiguous_with_standard(path: &str, dir: &Path) -> String {
    format!("ambiguous import: package {path} is both in the standard library and in {}", dir.display())
}

impl Loader<'_> {
    pub(super) fn check_supported(&self, path: &str) -> Result<(), String> {
        if UNSUPPORTED.contains(&path) {
            return Err(format!("package {path} is not supported by gyre: {USE_GO}"));
        }
        self.check_floors(path)
    }

    pub(super) fn import(&mut self, from: &Package, path: &str, span: Span) -> Result<PackageHeader, String> {
        let redirected = self.redirect(from, path)?;
        let path = redirected.as_deref().map_or_else(|| validate(path).map(|()| path), Ok)?;
        if path == "C" {
            return Err(format!("cgo is not supported: {USE_GO}"));
        }
        if let Some(first) = self.stack.iter().position(|importer| importer == path) {
            let links = self.stack[first + 1..].iter().map(String::as_str).chain([path]);
            let cycle: String = links.map(|link| format!("\n\timports {link}")).collect();
            return Err(format!("import cycle not allowed\n\tpackage {path}{cycle}"));
        }
        let (header, origin) = match from.origin {
            Origin::Installed if !looks_standard(path) => self.locate(&format!("vendor/{path}"), span)?,
            _ => self.locate(path, span)?,
        };
        if from.origin == Origin::User {
            self.check_against_modules(from, path, origin)?;
            if header.name == "main" && from.import_path.strip_suffix("_test") != Some(path) {
                return Err(format!("import {path:?} is a program, not an importable package"));
            }
            let is_visible = match internal_to(path) {
                Some(tree) => origin == Origin::User && self.lies_within(from, tree),
                None => origin == Origin::User || !path.starts_with("vendor/"),
            };
            if !is_visible {
                return Err(format!("use of internal package {path} not allowed"));
            }
        }
        Ok(if path == "syscall" && from.origin != Origin::Generated {
            self.syscall_for(from, header)
        } else {
            header
        })
    }

    /// Under `GOPATH`, an import may be relative, or mean a vendored copy.
    fn redirect(&self, from: &Package, path: &str) -> Result<Option<String>, String> {
        match (self.open_workspace(), &from.dir) {
            (Some(workspace), Some(dir)) if from.origin == Origin::User => workspace.redirect(dir, path),
            _ => Ok(None),
        }
    }

    fn check_against_modules(&self, from: &Package, path: &str, origin: Origin) -> Result<(), String> {
        let Some(workspace) = self.open_workspace() else { return Ok(()) };
        if origin == Origin::User {
            let importer = from.import_path.strip_suffix("_test").unwrap_or(&from.import_path);
            return workspace.check_direct_import(importer, path);
        }
        // A host's package may have a stand-in for editors among the modules.
        let is_standard = origin == Origin::Installed || self.policy.bundle.contains(path);
        match workspace.find_in_mains(path).first().filter(|_| is_standard) {
            Some(place) => Err(ambiguous_with_standard(path, &place.dir)),
            None => Ok(()),
        }
    }

    fn lies_within(&mut self, package: &Package, tree: &str) -> bool {
        let mut path = package.import_path.strip_suffix("_test").unwrap_or(&package.import_path).to_owned();
        if path == LOOSE_FILES
            && let Some(place) = package.dir.as_ref().and_then(|dir| self.workspace()?.path_of(dir))
        {
            path = place;
        }
        tree.is_empty() || within(&path, tree).is_some() || within(&package.import_path, tree).is_some()
    }

    /// Finds a package and loads it, once.
    pub(super) fn locate(&mut self, path: &str, span: Span) -> Result<(PackageHeader, Origin), String> {
        if let Some(header) = self.catalogue.trusted(path) {
            return Ok((header, Origin::Generated));
        }
        if let Some(outcome) = self.located.get(path) {
            return outcome.clone();
        }
        let mut package =
            self.find(path).inspect_err(|error| _ = self.located.insert(path.into(), Err(error.clone())))?;
        package.settle_name()?;
        if path == self.root_path {
            package.header.path = format!("imported/{path}");
        }
        let origin = package.origin;
        Ok((self.enter(package, span), origin))
    }

    /// Loads what a package imports. `span` is the import that led to it.
    pub(super) fn enter(&mut self, package: Package, span: Span) -> PackageHeader {
        let enters_installed = package.origin == Origin::Installed && self.entry.is_none();
        if enters_installed {
            self.entry = Some(Entry { path: package.import_path.clone(), span });
        }
        let header = self.follow_imports(package);
        if enters_installed {
            self.entry = None;
        }
        header
    }

    pub(super) fn find(&mut self, path: &str) -> Result<Package, String> {
        if path == "main" {
            return Err("cannot import \"main\"".into());
        }
        if let Some(files) = self.policy.resolver.and_then(|resolve| resolve(path)) {
            let mut package = Package::new(path, Origin::User);
            files.into_iter().for_each(|file| self.add_file(&mut package, &file.name, file.bytes));
            return Ok(package);
        }
        self.check_supported(path)?;
        let installed = looks_standard(path).then(|| self.installed_dir(path));
        if let Some(Some(dir)) = &installed
            && has_go_files(dir)
        {
            self.libraries.insert(path.into());
            return self.read_package(path, dir, Origin::Installed, None, Some(Laziness::Published));
        }
        if let Some(package) = self.find_in_modules(path)? {
            return Ok(package);
        }
        let bundle = self.policy.bundle;
        let near = bundle.path_named(path).or_else(|| gyre_types::nearest(path, bundle.public_paths()));
        let hint = near.map(|near| format!("\n\tdid you mean {near:?}?")).unwrap_or_default();
        Err(match installed {
            Some(Some(dir)) => format!("package {path} is not in std ({}){hint}", dir.display()),
            Some(None) => format!(
                "package {path} is not bundled with gyre: if it is a standard package, install Go and put it \
                 on PATH (or set GOROOT), and gyre will load its source{hint}"
            ),
            None if self.root_dir.is_none() => format!("cannot find package {path}"),
            None if self.workspace().is_some() => {
                format!("no required module provides package {path}; to add it:\n\tgo get {path}")
            }
            None => format!(
                "no required module provides package {path}: go.mod file not found in the program's \
                 directory or any parent; run `go mod init` and `go mod tidy`"
            ),
        })
    }

    /// Where a standard package would be. One of the program's own is no reason to run a wrapper around Go.
    fn installed_dir(&self, path: &str) -> Option<PathBuf> {
        let is_own = self.open_workspace().is_some_and(|workspace| !workspace.find_in_mains(path).is_empty());
        let sources = if is_own {
            self.environment.evident_sources()
        } else {
            self.environment.installed_sources().cloned()
        };
        Some(sources?.join(path))
    }

    fn find_in_modules(&mut self, path: &str) -> Result<Option<Package>, String> {
        let (may_read_anywhere, root_is_dependency) = (self.policy.allowed.files, self.root_is_dependency);
        let Some(workspace) = self.workspace() else { return Ok(None) };
        if path.starts_with("_/") && !may_read_anywhere {
            return Err("a package outside GOPATH cannot be imported in the sandbox".into());
        }
        let mut place = workspace.find(path)?;
        if place.is_none() && root_is_dependency {
            place = workspace.find_unlisted(path)?;
        }
        let Some(place) = place else {
            return workspace.why_missing(path).map_or(Ok(None), Err);
        };
        let is_twin = |other: &&String| *other != path && other.eq_ignore_ascii_case(path);
        if let Some(other) = self.located.keys().find(is_twin) {
            return Err(format!("case-insensitive import collision: {path:?} and {other:?}"));
        }
        self.libraries.extend(place.is_dependency.then(|| path.into()));
        self.facts.modules.extend(place.module);
        self.read_package(path, &place.dir, Origin::User, place.version, place.lazy_from).map(Some)
    }

    fn read_package(
        &self,
        path: &str,
        dir: &Path,
        origin: Origin,
        version: Option<u32>,
        lazy_from: Option<Laziness>,
    ) -> Result<Package, String> {
        let mut package = Package::new(path, origin);
        package.version = version;
        package.is_lazy = lazy_from.is_some_and(|level| level <= self.policy.laziness);
        self.read_dir(&mut package, dir, false).map_err(|error| format!("package {path}: {error}"))?;
        Ok(package)
    }
}
