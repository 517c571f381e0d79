//! Internal to gyre: finding, reading and parsing the packages of a program. It knows modules, workspaces,
//! vendoring, build tags and `embed`, and must not know the running machine: neither bytecode nor the runtime.
//!
//! The loader walks the whole graph of untrusted packages before any checking, so everything that can go
//! wrong with a file or an import is known at compile time. What it finds becomes a `Catalogue`, which
//! the checker consults. Bundled packages are left to be parsed when they are first used, and so are the
//! bodies and tables of the packages that the policy's [`Laziness`] covers.

mod assembly;
mod black_box;
mod bundle;
mod catalogue;
mod confinement;
mod embed;
mod environment;
mod facts;
mod files;
mod floors;
mod godebug;
mod imports;
mod installation;
mod links;
mod loaded;
mod modules;
mod parallel;
mod patterns;
mod platform;
mod request;
mod standard;
mod tags;
mod testing;

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use gyre_syntax::ast::File;
use gyre_syntax::{Diagnostic, Sources, Span};
use gyre_types::{LATEST_VERSION, PackageHeader, PackageSource};
use rustc_hash::{FxHashMap, FxHashSet};

pub use bundle::{Bundle, default_name};
use catalogue::Catalogue;
use environment::Environment;
use facts::Facts;
pub use files::{go_files_in, read_whole};
use godebug::Defaults;
pub use imports::validate as validate_import_path;
use loaded::Entry;
pub use loaded::{Loaded, Rejection};
use modules::{Place, Workspace};
pub use patterns::Patterns;
pub use request::{Allowed, Laziness, Policy, Resolver, Root, SourceFile, SourceKind};

/// The path of a package that is given as a list of files, as the go command names it.
pub const LOOSE_FILES: &str = "command-line-arguments";

/// Where a package came from, which decides what it may import.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Origin {
    User,
    /// The source tree of an installed Go.
    Installed,
    /// Written by gyre, so it may import anything.
    Generated,
}

/// A parsed package whose imports have not been followed yet.
struct Package {
    header: PackageHeader,
    /// What others import it by. A program's header says `main` instead.
    import_path: String,
    origin: Origin,
    dir: Option<PathBuf>,
    files: Vec<File>,
    version: Option<u32>,
    is_lazy: bool,
    diagnostics: Vec<Diagnostic>,
}

struct Loader<'a> {
    sources: &'a Arc<Sources>,
    policy: Policy<'a>,
    environment: Environment,
    /// The tags that the host and the environment decide.
    tags: OnceCell<Vec<String>>,
    /// Where to start looking for `go.mod`. Sources given as text have no modules.
    root_dir: Option<PathBuf>,
    workspace: Option<Option<Workspace>>,
    catalogue: Catalogue,
    /// What the root is known by, which no other package may be.
    root_path: String,
    root_is_dependency: bool,
    /// The outcome of each import path that has been looked up.
    located: FxHashMap<String, Result<(PackageHeader, Origin), String>>,
    /// The packages whose imports are being followed, outermost first.
    stack: Vec<String>,
    /// The user's import that is being followed into an installed Go.
    entry: Option<Entry>,
    installed_files: Vec<(Span, Option<Entry>)>,
    left_out: Vec<String>,
    libraries: FxHashSet<String>,
    facts: Facts,
    offered: platform::Offered,
    /// Whether the installed Go fits the floors.
    release: OnceCell<Result<(), String>>,
    links: Vec<links::Link>,
    /// Errors in `go.mod` and its kin.
    module_errors: Vec<Diagnostic>,
}

/// Loads a program or a package, and all that it imports.
pub fn load(sources: &Arc<Sources>, source: Root<'_>, mut policy: Policy<'_>) -> Result<Loaded, Rejection> {
    let mut loader = Loader {
        sources,
        catalogue: Catalogue::new(sources.clone(), policy.bundle, std::mem::take(&mut policy.host_packages)),
        environment: Environment::new(policy.allowed.processes),
        policy,
        tags: OnceCell::new(),
        root_dir: source.dir.map(Path::to_owned),
        workspace: None,
        root_path: String::new(),
        root_is_dependency: false,
        located: FxHashMap::default(),
        stack: Vec::new(),
        entry: None,
        installed_files: Vec::new(),
        left_out: Vec::new(),
        libraries: FxHashSet::default(),
        facts: Facts::default(),
        offered: Default::default(),
        release: OnceCell::new(),
        links: Vec::new(),
        module_errors: Vec::new(),
    };
    if source.may_grow {
        loader.provide_whole_platform();
    }
    let root = loader.root(source);
    loader.publish_facts();
    loader.settle_links();
    let may_link = loader.policy.allowed.unsafe_code;
    let Loader { catalogue, installed_files, left_out, libraries, module_errors, .. } = loader;
    if !module_errors.is_empty() {
        return Err(Rejection::new(sources, module_errors));
    }
    let root = root.map_err(Rejection::message)?;
    let (sources, libraries) = (sources.clone(), Arc::new(libraries));
    Ok(Loaded { sources, root, libraries, left_out, catalogue, installed_files, may_link })
}

/// The import path of the package in a directory, if a module or the installed Go gives it one.
pub fn import_path_of(dir: &Path, may_run_go: bool) -> Option<String> {
    let environment = Environment::new(may_run_go);
    if let Some(path) = standard::path_of(dir, &environment) {
        return Some(path);
    }
    Workspace::for_package(dir, &Sources::default(), &environment).ok()??.path_of(dir)
}

impl Loader<'_> {
    fn root(&mut self, source: Root<'_>) -> Result<PackageHeader, String> {
        let mut root = Package::new(LOOSE_FILES, Origin::User);
        match source.kind {
            SourceKind::Import(path) => {
                self.root_dir = Some(PathBuf::from("."));
                self.workspace();
                if let Some(bundled) = self.catalogue.trusted(path) {
                    return Ok(bundled);
                }
                return self.imported_root(path);
            }
            SourceKind::Memory(files) => {
                files.iter().for_each(|file| self.add_file(&mut root, &file.name, file.bytes.clone()));
            }
            SourceKind::Paths(paths) => self.read_root(&mut root, paths, source.with_tests)?,
        }
        self.settle_godebug(&mut root);
        if source.with_tests {
            self.facts.path.iter_mut().for_each(|path| path.push_str(".test"));
            return self.test_program(root);
        }
        if root.origin == Origin::Installed
            && let Some(bundled) = self.catalogue.trusted(&root.import_path)
        {
            return Ok(bundled);
        }
        root.settle_name()?;
        // Traces and reflection show the path, so a package that has none of its own goes by its name.
        let is_nameless =
            root.import_path == LOOSE_FILES && self.catalogue.trusted(&root.header.name).is_none();
        if root.header.name == "main" || is_nameless && !matches!(&*root.header.name, "" | "unsafe") {
            root.header.path = root.header.name.clone();
        }
        self.root_path = root.header.path.clone();
        Ok(self.follow_imports(root))
    }

    fn read_root(&mut self, root: &mut Package, paths: &[PathBuf], with_tests: bool) -> Result<(), String> {
        if let [dir] = paths
            && dir.is_dir()
        {
            self.root_dir = Some(dir.clone());
            if let Some(path) = standard::path_of(dir, &self.environment) {
                self.check_supported(&path)?;
                *root = Package::new(&path, Origin::Installed);
            } else if let Some(workspace) = self.workspace() {
                let (path, place) = workspace.package_at(dir)?;
                *root = Package::new(&path, Origin::User);
                self.facts.path = Some(path);
                if let Some(Place { version, module, is_dependency, .. }) = place {
                    self.root_is_dependency = is_dependency;
                    (root.version, self.facts.main_module) = (version, module);
                }
            }
            return self.read_dir(root, dir, with_tests);
        }
        for path in paths {
            self.add_file(root, &path.to_string_lossy(), files::read(path)?);
        }
        root.dir = paths.first().and_then(|path| path.parent()).map(|dir| or_current(dir).to_owned());
        self.root_dir = root.dir.clone();
        if self.workspace().is_none() && self.module_errors.is_empty() {
            // Files in no module may import from the current directory's, which has no other say.
            (self.root_dir, self.workspace) = (Some(PathBuf::from(".")), None);
        }
        Ok(())
    }

    /// Loads the root by its import path.
    fn imported_root(&mut self, path: &str) -> Result<PackageHeader, String> {
        let mut root = self.find(path)?;
        (root.is_lazy, self.root_is_dependency) =
            (false, self.libraries.contains(path) && root.origin == Origin::User);
        root.settle_name()?;
        self.settle_godebug(&mut root);
        self.facts.path = Some(path.into());
        self.facts.main_module = self.facts.modules.pop_first();
        Ok(self.enter(root, Span::default()))
    }

    fn settle_godebug(&mut self, root: &mut Package) {
        let from_modules = self.open_workspace().map(Workspace::godebug_defaults);
        let from_modules =
            from_modules.and_then(|found| found.map_err(|error| self.module_errors.push(error)).ok());
        let mut defaults = from_modules.unwrap_or(Defaults::of_go(LATEST_VERSION));
        defaults.read_directives(root);
        self.facts.godebug = defaults.to_string();
    }

    /// The modules around the root, if they have been read.
    fn open_workspace(&self) -> Option<&Workspace> {
        self.workspace.as_ref()?.as_ref()
    }

    /// The modules around the root, which are read when they are first needed.
    fn workspace(&mut self) -> Option<&Workspace> {
        self.workspace
            .get_or_insert_with(|| {
                let found =
                    Workspace::for_package(self.root_dir.as_deref()?, self.sources, &self.environment);
                found.map_err(|error| self.module_errors.push(error)).ok()?
            })
            .as_ref()
    }

    /// Loads everything that a package imports, then enters it in the catalogue.
    fn follow_imports(&mut self, mut package: Package) -> PackageHeader {
        self.located.insert(package.import_path.clone(), Ok((package.header.clone(), package.origin)));
        self.stack.push(package.import_path.clone());
        let mut files = std::mem::take(&mut package.files);
        for file in &mut files {
            self.provide_platform(file, package.origin);
            self.links.append(&mut links::links_in(file, &package.header.path));
            for import in &file.imports {
                if &*import.path != "unsafe" {
                    let outcome =
                        gyre_syntax::with_stack(|| self.import(&package, &import.path, import.span));
                    self.catalogue.record_import(&package.header, &import.path, outcome);
                } else if !self.may_use_unsafe(&package)
                    && !import.name.is_some_and(|name| name.name.is_blank())
                {
                    let message = "package unsafe is not available in the sandbox";
                    package.diagnostics.push(Diagnostic::new(import.span, message));
                }
            }
            self.embed_files(&mut package, file);
            package.diagnostics.extend(godebug::misplaced(file));
            self.facts.wants_go_root |= facts::mentions_go_root(file);
            // The sandbox does not tell a script where it is.
            if package.dir.is_some() && self.policy.allowed.files {
                let absolute =
                    || modules::absolute(file.source.path().as_ref()).to_string_lossy().into_owned();
                file.source.absolute_path.get_or_init(absolute);
            }
            if package.origin == Origin::Installed {
                let whole =
                    Span { start: file.source.pos(0), end: file.source.pos(file.source.text().len()) };
                self.installed_files.push((whole, self.entry.clone()));
            }
        }
        self.stack.pop();
        let Package { header, version, is_lazy, diagnostics, .. } = package;
        let files = files.into_iter().map(Arc::new).collect();
        self.catalogue.add(&header, PackageSource { files, version, diagnostics, is_lazy });
        header
    }
}

impl Package {
    fn new(path: &str, origin: Origin) -> Package {
        Package {
            header: PackageHeader { path: path.into(), name: String::new(), is_trusted: false },
            import_path: path.into(),
            origin,
            dir: None,
            files: Vec::new(),
            version: None,
            is_lazy: false,
            diagnostics: Vec::new(),
        }
    }

    /// Takes the package's name from its files, which must agree.
    fn settle_name(&mut self) -> Result<(), String> {
        let Some(first) = self.files.first() else {
            return if self.diagnostics.is_empty() { Err("no Go files were given".into()) } else { Ok(()) };
        };
        self.header.name = first.names.text(first.package.name).into();
        let is_stranger = |file: &&File| file.package.name != first.package.name;
        if let Some(other) = self.files.iter().find(is_stranger).filter(|_| self.diagnostics.is_empty()) {
            let name = other.names.text(other.package.name);
            let message = format!("found packages {} and {name} in one directory", self.header.name);
            let note = format!("package {} is declared here", self.header.name);
            self.diagnostics
                .push(Diagnostic::new(other.package.pos, message).with_note(first.package.pos, note));
        }
        Ok(())
    }
}

/// The parent of a bare file name is the empty path, which the system does not accept.
fn or_current(dir: &Path) -> &Path {
    if dir.as_os_str().is_empty() { Path::new(".") } else { dir }
}
