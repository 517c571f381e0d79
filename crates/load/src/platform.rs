//! Choosing between gyre's `net` and `syscall`, and the installed Go's.
//!
//! The bundled ones need no Go and cost nothing to load, but have only what most programs use. When any file asks
//! for more, Go's own package takes the place of the bundled one for the whole program, on a [floor](super::floors).

use std::ops::RangeInclusive;

use gyre_syntax::ast::{Decl, File};
use gyre_syntax::{Mode, Sources};
use rustc_hash::FxHashSet;

use super::imports::within;
use super::{Loader, Origin};

/// The releases of Go whose packages fit the floors.
const RELEASES: RangeInclusive<u32> = 25..=27;

/// Standard packages that are of no use without a floor, as are those under them.
const NEED_FLOORS: &[&str] = &["crypto/tls", "expvar", "log/syslog", "net/http", "net/rpc", "net/smtp"];

/// Likewise, and they read the runtime's memory.
const PROFILERS: [&str; 2] = ["runtime/metrics", "runtime/pprof"];

struct Partial {
    path: &'static str,
    /// Names that the bundled package declares, and that only fail.
    refusing: &'static [&'static str],
    /// Fields and methods that its types lack.
    missing: &'static [&'static str],
}

#[rustfmt::skip]
const PARTIAL: [Partial; 2] = [
    Partial {
        path: "net",
        refusing: &[
            "Dial", "DialTimeout", "Dialer", "Listen", "ListenPacket", "LookupHost", "LookupIP", "ResolveIPAddr",
            "ResolveTCPAddr", "ResolveUDPAddr",
        ],
        missing: &["AddrPort"],
    },
    Partial {
        path: "syscall",
        refusing: &[],
        missing: &[
            "AmbientCaps", "Chroot", "Cloneflags", "Ctty", "Foreground", "Inblock", "Majflt", "Minflt", "Nivcsw", "Noctty",
            "Nvcsw", "Oublock", "Pdeathsig", "PidFD", "Ptrace", "Setctty", "TrapCause", "Unshareflags", "UseCgroupFD",
        ],
    },
];

/// What each of [`PARTIAL`] offers, once a file has imported it.
pub(super) type Offered = [Option<FxHashSet<String>>; PARTIAL.len()];

/// The exported names that follow `qualifier` and a dot, outside comments. A false alarm costs only time.
fn selected<'a>(text: &'a str, qualifier: &'a str) -> impl Iterator<Item = &'a str> {
    let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
    text.match_indices(qualifier).filter_map(move |(at, _)| {
        let (before, after) = (&text[..at], text[at + qualifier.len()..].strip_prefix('.')?.trim_start());
        let is_comment = before.rsplit('\n').next().is_some_and(|line| line.trim_start().starts_with("//"));
        let name = after.split(|c| !is_in_name(c)).next()?;
        (!is_comment && !before.ends_with(is_in_name) && name.starts_with(char::is_uppercase)).then_some(name)
    })
}

impl Loader<'_> {
    /// Fails if the package needs a floor, and the program cannot have one.
    pub(super) fn check_floors(&self, path: &str) -> Result<(), String> {
        if !self.policy.allowed.unsafe_code && PROFILERS.contains(&path) {
            return Err(format!("package {path} is not available in the sandbox"));
        }
        if PROFILERS.contains(&path) || NEED_FLOORS.iter().any(|tree| within(path, tree).is_some()) {
            self.check_platform().map_err(|reason| format!("package {path} {reason}"))?;
        }
        Ok(())
    }

    /// The error finishes a sentence about a package.
    pub(super) fn check_platform(&self) -> Result<(), String> {
        if !self.policy.allowed.unsafe_code && !self.policy.allowed.network {
            return Err("is not available in the sandbox, unless the host grants the network".into());
        }
        self.check_release()
    }

    /// As [`check_platform`](Self::check_platform), whatever the host allows.
    pub(super) fn check_release(&self) -> Result<(), String> {
        self.release.get_or_init(|| self.read_release()).clone()
    }

    fn read_release(&self) -> Result<(), String> {
        let sources = self.environment.installed_sources().ok_or(
            "is not bundled with gyre: install Go and put it on PATH (or set GOROOT), and gyre will load its source",
        )?;
        let text = std::fs::read_to_string(sources.with_file_name("VERSION")).unwrap_or_default();
        let version = text.lines().next().unwrap_or("of no known version");
        let release =
            version.strip_prefix("go1.").and_then(|rest| rest.split(|c: char| !c.is_ascii_digit()).next());
        if release.and_then(|release| release.parse().ok()).is_some_and(|release| RELEASES.contains(&release))
        {
            return Ok(());
        }
        let (oldest, newest) = (RELEASES.start(), RELEASES.end());
        Err(format!("needs the source of Go 1.{oldest} to 1.{newest}, and the installed Go is {version}"))
    }

    /// Chooses Go's own `net` or `syscall`, if the file needs more than is bundled and the program may have it.
    pub(super) fn provide_platform(&mut self, file: &File, origin: Origin) {
        for import in &file.imports {
            let Some(index) = PARTIAL.iter().position(|partial| partial.path == &*import.path) else {
                continue;
            };
            let qualifier = import.name.map_or(&*import.path, |ident| file.names.text(ident.name));
            if origin != Origin::Generated
                && (self.policy.allowed.unsafe_code || self.policy.allowed.network)
                && self.catalogue.trusted(&import.path).is_some()
                && self.needs_more(index, file.source.text(), qualifier)
                && self.check_platform().is_ok()
            {
                self.catalogue.supersede(&import.path);
            }
        }
    }

    pub(super) fn provide_whole_platform(&mut self) {
        if self.check_platform().is_ok() {
            PARTIAL.iter().for_each(|partial| self.catalogue.supersede(partial.path));
        }
    }

    pub(super) fn bundled_declarations(&self, path: &str) -> Vec<File> {
        let sources = Sources::default();
        let files =
            self.policy.bundle.files(path).into_iter().filter_map(|(name, text)| sources.add(name, text));
        files.map(|source| gyre_syntax::parse(&sources, source, Mode::SkipBodies).0).collect()
    }

    fn needs_more(&mut self, index: usize, text: &str, qualifier: &str) -> bool {
        let Partial { path, refusing, missing } = &PARTIAL[index];
        let offered = self.offered[index].take().unwrap_or_else(|| {
            let mut names = FxHashSet::default();
            for file in self.bundled_declarations(path) {
                names.extend(
                    file.decls.iter().flat_map(Decl::names).map(|name| file.names.text(name).to_owned()),
                );
            }
            names.retain(|name| !refusing.contains(&name.as_str()));
            names
        });
        let offered = self.offered[index].insert(offered);
        qualifier == "."
            || selected(text, qualifier).any(|name| !offered.contains(name))
            || missing.iter().any(|word| text.contains(word))
    }
}
