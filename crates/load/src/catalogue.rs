//! What the loader found, in the form that the checker asks for.

use std::borrow::Cow;
use std::sync::Arc;

use gyre_syntax::ast::File;
use gyre_syntax::{Diagnostic, Mode, Pos, Sources};
use gyre_types::{Importer, PackageHeader, PackageSource};
use rustc_hash::FxHashMap;

use super::bundle::{Bundle, default_name};

/// Lives as long as the program, as a bundled package may be first needed at any time. It reads no files.
#[derive(Clone)]
pub(super) struct Catalogue {
    sources: Arc<Sources>,
    bundle: Bundle,
    /// Untrusted packages, by path.
    parsed: FxHashMap<String, (PackageHeader, PackageSource)>,
    /// What each import of an untrusted package means, by importer and path.
    imports: FxHashMap<(String, String), Result<PackageHeader, String>>,
    /// Go declarations of the host's packages.
    host: FxHashMap<String, String>,
    /// The paths of the bundled packages that an installed Go's take the place of.
    superseded: Vec<String>,
}

fn header(path: &str, is_trusted: bool) -> PackageHeader {
    PackageHeader { path: path.into(), name: default_name(path).into(), is_trusted }
}

impl Catalogue {
    pub(super) fn new(sources: Arc<Sources>, bundle: Bundle, host: Vec<(String, String)>) -> Catalogue {
        let (parsed, imports) = Default::default();
        Catalogue {
            sources,
            bundle,
            parsed,
            imports,
            host: host.into_iter().collect(),
            superseded: Vec::new(),
        }
    }

    pub(super) fn add(&mut self, header: &PackageHeader, source: PackageSource) {
        self.parsed.insert(header.path.clone(), (header.clone(), source));
    }

    pub(super) fn record_import(
        &mut self,
        from: &PackageHeader,
        path: &str,
        outcome: Result<PackageHeader, String>,
    ) {
        self.imports.insert((from.path.clone(), path.into()), outcome);
    }

    /// Gives a bundled package other text, for this program.
    pub(super) fn substitute(&mut self, path: &str, text: String) {
        self.host.insert(path.into(), text);
    }

    /// Makes every import of a bundled package mean the one that is about to be added, even those already recorded.
    pub(super) fn supersede(&mut self, path: &str) {
        self.superseded.push(path.into());
    }

    fn is_superseded(&self, path: &str) -> bool {
        self.superseded.iter().any(|superseded| superseded == path)
    }

    pub(super) fn source_mut(&mut self, path: &str) -> Option<&mut PackageSource> {
        self.parsed.get_mut(path).map(|(_, source)| source)
    }

    /// The files of an untrusted package, which can be changed while no checker holds them.
    pub(super) fn files_mut(&mut self, path: &str) -> impl Iterator<Item = &mut File> {
        self.source_mut(path).into_iter().flat_map(|source| &mut source.files).filter_map(Arc::get_mut)
    }

    /// Whether an untrusted package imports this path.
    pub(super) fn is_imported(&self, path: &str) -> bool {
        self.imports.keys().any(|(_, imported)| imported == path)
    }

    /// Where an untrusted package first gives its name.
    pub(super) fn package_clause(&self, path: &str) -> Pos {
        self.parsed
            .get(path)
            .and_then(|(_, source)| source.files.first())
            .map_or(Pos::NONE, |file| file.package.pos)
    }

    /// The header of a bundled package, or of one of the host's.
    pub(super) fn trusted(&self, path: &str) -> Option<PackageHeader> {
        let is_bundled = self.bundle.contains(path) && !self.is_superseded(path);
        (is_bundled || self.host.contains_key(path)).then(|| header(path, true))
    }

    fn trusted_files(&mut self, path: &str) -> Vec<(String, Cow<'static, str>)> {
        match self.host.get_mut(path) {
            Some(text) => vec![(format!("{path}/host.go"), std::mem::take(text).into())],
            None => self.bundle.files(path),
        }
    }
}

impl Importer for Catalogue {
    fn locate(&mut self, path: &str, from: Option<&PackageHeader>) -> Result<PackageHeader, String> {
        let known = match from {
            Some(from) if from.is_trusted => None,
            Some(from) => self.imports.get(&(from.path.clone(), path.into())).cloned(),
            None => self.parsed.get(path).map(|(header, _)| Ok(header.clone())),
        };
        if self.is_superseded(path)
            && known.as_ref().is_none_or(|known| known.as_ref().is_ok_and(|header| header.is_trusted))
        {
            return Ok(header(path, false));
        }
        known.unwrap_or_else(|| {
            self.trusted(path).ok_or_else(|| format!("package {path} is not bundled with gyre"))
        })
    }

    fn load(&mut self, header: &PackageHeader) -> PackageSource {
        if !header.is_trusted {
            return self.parsed.remove(&header.path).map(|(_, source)| source).unwrap_or_default();
        }
        let mut package = PackageSource::default();
        for (name, text) in self.trusted_files(&header.path) {
            let Some(source) = self.sources.add(name, text) else {
                package.diagnostics.push(Diagnostic::new(Pos::NONE, super::files::PROGRAM_TOO_LARGE));
                break;
            };
            let (file, diagnostics) = gyre_syntax::parse(&self.sources, source, Mode::SkipBodies);
            package.files.push(Arc::new(file));
            package.diagnostics.extend(diagnostics);
        }
        package
    }

    fn path_named(&self, name: &str) -> Option<String> {
        let hosted = self.host.keys().filter(|path| default_name(path) == name).min();
        hosted.cloned().or_else(|| self.bundle.path_named(name).map(Into::into))
    }
}
