//! Minimal version selection over the pruned module graph, and where each selected module's files are.

use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::file::{ModFile, Release, Target};
use super::{Workspace, absolute};

/// From this Go version on, a `go.mod` lists all that its packages need, so its dependencies' are not read.
const PRUNED_SINCE: u32 = 17;

/// The cache spells an upper-case letter as `!` and the lower-case one, for case-blind file systems.
fn escaped(text: &str) -> String {
    let escape = |c: char| c.is_ascii_uppercase().then_some('!').into_iter().chain([c.to_ascii_lowercase()]);
    text.chars().flat_map(escape).collect()
}

/// A module after replacement.
enum Actual<'a> {
    Dir(PathBuf),
    Cached(&'a Release),
}

impl Workspace {
    /// The highest version of each module that the graph mentions.
    pub(super) fn select_versions(&self) -> Vec<Release> {
        let is_excluded =
            |release: &Release| self.mains.iter().any(|main| main.file.excludes.contains(release));
        let mut highest: FxHashMap<String, Release> = FxHashMap::default();
        let mut mention = |release: &Release| {
            let best = highest.entry(release.path.clone()).or_insert_with(|| release.clone());
            if release.version.cmp_precedence(&best.version).is_gt() {
                *best = release.clone();
            }
        };
        // Each is a module whose own `go.mod` is to be read, and whether it lies under an unpruned one.
        let mut pending: Vec<(Release, bool)> = Vec::new();
        for main in &self.mains {
            let is_unpruned = main.file.go_version() < PRUNED_SINCE;
            pending.extend(main.file.requires.iter().map(|release| (release.clone(), is_unpruned)));
        }
        let mut seen = FxHashSet::default();
        while let Some((release, under_unpruned)) = pending.pop() {
            if is_excluded(&release) || !seen.insert((release.clone(), under_unpruned)) {
                continue;
            }
            mention(&release);
            // A module that is absent is an error only if one of its packages is imported.
            let Some(file) = self.file_of(&release) else { continue };
            if under_unpruned || file.go_version() < PRUNED_SINCE {
                pending.extend(file.requires.into_iter().map(|release| (release, true)));
            } else {
                file.requires.iter().filter(|release| !is_excluded(release)).for_each(&mut mention);
            }
        }
        // A module that is replaced and not required is one `go mod tidy` away from working.
        for (replace, _) in &self.replaces {
            let version = replace.version.clone().unwrap_or(semver::Version::new(0, 0, 0));
            highest.entry(replace.path.clone()).or_insert(Release { path: replace.path.clone(), version });
        }
        highest.retain(|path, _| self.mains.iter().all(|main| main.path != *path));
        highest.into_values().collect()
    }

    fn actual<'a>(&'a self, release: &'a Release) -> Actual<'a> {
        let replacement = self.replaces.iter().find(|(replace, _)| {
            replace.path == release.path
                && replace.version.as_ref().is_none_or(|version| *version == release.version)
        });
        match replacement.map(|(replace, base)| (&replace.target, base)) {
            Some((Target::Dir(dir), base)) => Actual::Dir(absolute(&base.join(dir))),
            Some((Target::Release(other), _)) => Actual::Cached(other),
            None => Actual::Cached(release),
        }
    }

    fn cached(&self, relative: impl AsRef<Path>) -> Option<PathBuf> {
        Some(self.cache.as_ref()?.join(relative)).filter(|path| path.exists())
    }

    pub(super) fn dir_of(&self, release: &Release) -> Result<PathBuf, String> {
        match self.actual(release) {
            Actual::Dir(dir) if dir.is_dir() => Ok(dir),
            Actual::Dir(dir) => Err(format!("replacement directory {} does not exist", dir.display())),
            Actual::Cached(release) => self.cached(escaped(&release.to_string())).ok_or_else(|| {
                format!(
                    "module {release} is not on this machine, and gyre downloads nothing; \
                     run `go mod download` or `go mod vendor`"
                )
            }),
        }
    }

    pub(super) fn file_of(&self, release: &Release) -> Option<ModFile> {
        let downloaded = match self.actual(release) {
            Actual::Cached(Release { path, version }) => {
                self.cached(escaped(&format!("cache/download/{path}/@v/v{version}.mod")))
            }
            Actual::Dir(_) => None,
        };
        let path = downloaded.or_else(|| Some(self.dir_of(release).ok()?.join("go.mod")))?;
        ModFile::read(&path, &self.sources, false).ok()
    }
}
