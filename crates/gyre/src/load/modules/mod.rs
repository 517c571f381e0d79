//! Modules, as the go command finds them. Nothing is ever downloaded or written.
//!
//! A [`Workspace`] is the main modules (one, or those that a `go.work` uses) and where their dependencies
//! are: a vendor directory, or the module cache and replacements.

mod file;
mod select;

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use gyre_syntax::{Diagnostic, Pos, Sources};
use gyre_types::LATEST_VERSION;

pub(crate) use file::{ModFile, words};
use file::{Release, Replace};

use super::environment::Environment;
use super::files::{self, has_go_files};
use super::imports::within;

/// A package's directory, and `N` of the Go 1.`N` that it is written in.
pub(super) struct Place {
    pub dir: PathBuf,
    pub version: Option<u32>,
    pub is_dependency: bool,
}

/// A module whose files are on this machine.
struct Local {
    path: String,
    dir: PathBuf,
    file: ModFile,
}

pub(super) struct Workspace {
    sources: Arc<Sources>,
    mains: Vec<Local>,
    /// With the directory that each is relative to. Earlier ones win.
    replaces: Vec<(Replace, PathBuf)>,
    vendor: Option<PathBuf>,
    cache: Option<PathBuf>,
    /// The `src` directories that stand in for all modules under `GO111MODULE=off`.
    gopath: Vec<PathBuf>,
    /// The selected version of each dependency, worked out when one is first needed.
    build_list: Option<Vec<Release>>,
}

/// An absolute path with no `.` or `..`. Links are left as they are, as the go command leaves them.
pub(super) fn absolute(path: &Path) -> PathBuf {
    let mut clean = PathBuf::new();
    for component in std::path::absolute(path).unwrap_or_else(|_| path.into()).components() {
        if component == Component::ParentDir { _ = clean.pop() } else { clean.push(component) }
    }
    clean
}

/// A path as short as messages can give it: relative, when it is under the current directory.
fn shortened(path: PathBuf) -> PathBuf {
    let relative =
        std::env::current_dir().ok().and_then(|current| Some(path.strip_prefix(current).ok()?.to_owned()));
    relative.map_or(path, |relative| super::or_current(&relative).to_owned())
}

fn nearest<'a>(dir: &'a Path, name: &str) -> Option<&'a Path> {
    dir.ancestors().find(|dir| dir.join(name).is_file())
}

fn read_main_file(path: PathBuf, sources: &Sources) -> Result<ModFile, Diagnostic> {
    let file = ModFile::read(&shortened(path), sources, true)?;
    match file.go {
        Some((minor, pos)) if minor > LATEST_VERSION => Err(Diagnostic::new(
            pos,
            format!("this module requires go >= 1.{minor}, and gyre runs Go 1.{LATEST_VERSION}"),
        )),
        _ => Ok(file),
    }
}

/// The directory of a package in a module, unless it has no Go files or belongs to a nested module.
fn package_dir(module_dir: &Path, rest: &str) -> Option<PathBuf> {
    let dir = if rest.is_empty() { module_dir.to_owned() } else { module_dir.join(rest) };
    let is_nested =
        dir.ancestors().take_while(|&dir| dir != module_dir).any(|dir| dir.join("go.mod").is_file());
    (!is_nested && has_go_files(&dir)).then(|| shortened(dir))
}

impl Workspace {
    /// `None` when `dir` is in no module.
    pub fn around(
        dir: &Path,
        sources: &Arc<Sources>,
        environment: &Environment,
    ) -> Result<Option<Workspace>, Diagnostic> {
        let mut workspace = Workspace {
            sources: sources.clone(),
            mains: Vec::new(),
            replaces: Vec::new(),
            vendor: None,
            cache: environment.module_cache(),
            gopath: Vec::new(),
            build_list: None,
        };
        let dir = absolute(dir);
        let module_dir = nearest(&dir, "go.mod");
        let mode = environment.get("GO111MODULE");
        if mode.as_deref() == Some("off") || mode.as_deref() == Some("auto") && module_dir.is_none() {
            workspace.gopath = environment.gopath().iter().map(|root| absolute(&root.join("src"))).collect();
            return Ok(Some(workspace));
        }
        let work_file = match environment.get("GOWORK").filter(|setting| setting != "auto") {
            Some(setting) => (setting != "off").then(|| absolute(setting.as_ref())),
            None => nearest(&dir, "go.work").map(|dir| dir.join("go.work")),
        };
        let root = match (&work_file, module_dir) {
            (Some(work_file), _) => workspace.add_work_file(work_file, module_dir)?,
            (None, Some(module_dir)) => workspace.add_main(module_dir).map(|()| module_dir)?,
            (None, None) => return Ok(None),
        };
        let is_allowed = environment.flag("mod").is_none_or(|mode| mode == "vendor");
        workspace.vendor = Some(root.join("vendor")).filter(|vendor| is_allowed && vendor.is_dir());
        Ok(Some(workspace))
    }

    /// Returns the file's directory.
    fn add_work_file<'a>(
        &mut self,
        path: &'a Path,
        module_dir: Option<&Path>,
    ) -> Result<&'a Path, Diagnostic> {
        let (file, root) = (read_main_file(path.into(), &self.sources)?, path.parent().unwrap_or(path));
        self.replaces.extend(file.replaces.into_iter().map(|replace| (replace, root.into())));
        for used in file.uses {
            self.add_main(&absolute(&root.join(used)))?;
        }
        match module_dir.filter(|&dir| self.mains.iter().all(|main| main.dir != dir)) {
            None => Ok(root),
            Some(dir) => {
                let message = format!(
                    "the module in {} is not one of those listed in {}",
                    dir.display(),
                    path.display()
                );
                Err(Diagnostic::new(Pos::NONE, message)
                    .with_help("add it with `go work use`, or set GOWORK=off"))
            }
        }
    }

    fn add_main(&mut self, dir: &Path) -> Result<(), Diagnostic> {
        let mut file = read_main_file(dir.join("go.mod"), &self.sources)?;
        let Some(path) = file.module.take() else {
            let message = format!("{}: missing module declaration", shortened(dir.join("go.mod")).display());
            return Err(
                Diagnostic::new(Pos::NONE, message).with_help("add a line such as `module example.com/m`")
            );
        };
        // A replacement of one version wins over a replacement of all of them.
        file.replaces.sort_by_key(|replace| replace.version.is_none());
        self.replaces.extend(file.replaces.drain(..).map(|replace| (replace, dir.into())));
        self.mains.push(Local { path, dir: dir.into(), file });
        Ok(())
    }

    /// The import path and the language version of the package in a directory of a main module.
    pub fn package_at(&self, dir: &Path) -> Option<(String, Option<u32>)> {
        let dir = absolute(dir);
        let under = |root: &Path| {
            Some(dir.strip_prefix(root).ok()?.to_str()?.replace(std::path::MAIN_SEPARATOR, "/"))
        };
        if let Some(path) = self.gopath.iter().find_map(|src| under(src)) {
            return Some((path, None));
        }
        let holders = self.mains.iter().filter_map(|main| Some((main, under(&main.dir)?)));
        let (main, rest) = holders.min_by_key(|(_, rest)| rest.len())?;
        let path = if rest.is_empty() { main.path.clone() } else { format!("{}/{rest}", main.path) };
        Some((path, Some(main.file.go_version())))
    }

    /// `None` when no module claims the path.
    pub fn find(&mut self, path: &str) -> Result<Option<Place>, String> {
        if !self.gopath.is_empty() {
            let dir = self.gopath.iter().map(|src| src.join(path)).find(|dir| has_go_files(dir));
            let dir =
                dir.ok_or_else(|| format!("cannot find package {path} in GOPATH (GO111MODULE is off)"))?;
            return Ok(Some(Place { dir, version: None, is_dependency: false }));
        }
        let in_main = |main: &Local| {
            let dir = package_dir(&main.dir, within(path, &main.path)?)?;
            Some(Place { dir, version: Some(main.file.go_version()), is_dependency: false })
        };
        if let Some(place) = self.mains.iter().find_map(in_main).or_else(|| self.find_vendored(path)) {
            return Ok(Some(place));
        }
        if let Some(place) = self.find_in_dependency(path)? {
            return Ok(Some(place));
        }
        match self.mains.iter().find_map(|main| Some((main, within(path, &main.path)?))) {
            Some((main, rest)) => {
                let dir = shortened(main.dir.join(rest));
                Err(format!(
                    "package {path} is not in module {}: no Go files in {}",
                    main.path,
                    dir.display()
                ))
            }
            None => Ok(None),
        }
    }

    fn find_vendored(&self, path: &str) -> Option<Place> {
        let vendor = self.vendor.as_ref()?;
        let dir = Some(vendor.join(path)).filter(|dir| has_go_files(dir))?;
        // Each module has a `# path version` line, then `## explicit; go 1.N`, then its packages.
        let listing =
            files::read(&vendor.join("modules.txt")).ok().and_then(|bytes| gyre_syntax::decode(bytes).ok());
        let version = listing.and_then(|listing| {
            let above: Vec<&str> = listing.lines().take_while(|&line| line != path).collect();
            let notes = above.into_iter().rfind(|line| line.starts_with('#'))?;
            let go_line = notes
                .strip_prefix("##")
                .and_then(|notes| notes.split(';').find_map(|note| note.trim().strip_prefix("go ")));
            Some(go_line.and_then(file::go_version).unwrap_or(ModFile::default().go_version()))
        });
        Some(Place { dir: shortened(dir), version, is_dependency: true })
    }

    fn find_in_dependency(&mut self, path: &str) -> Result<Option<Place>, String> {
        if self.build_list.is_none() {
            self.build_list = Some(self.select_versions());
        }
        let mut holders: Vec<_> = self
            .build_list
            .iter()
            .flatten()
            .filter_map(|release| Some((release, within(path, &release.path)?)))
            .collect();
        holders.sort_by_key(|(_, rest)| rest.len());
        let mut problem = None;
        for (release, rest) in holders {
            match self.dir_of(release) {
                Ok(module_dir) => match package_dir(&module_dir, rest) {
                    Some(dir) => {
                        let version = self.file_of(release).unwrap_or_default().go_version();
                        if version > LATEST_VERSION {
                            return Err(format!(
                                "module {release} requires go >= 1.{version}, and gyre runs Go 1.{LATEST_VERSION}"
                            ));
                        }
                        return Ok(Some(Place { dir, version: Some(version), is_dependency: true }));
                    }
                    None => {
                        problem.get_or_insert(format!("module {release} does not contain package {path}"))
                    }
                },
                Err(why) => problem.get_or_insert(format!("cannot load package {path}: {why}")),
            };
        }
        problem.map_or(Ok(None), Err)
    }
}
