//! The ways to run a benchmark program.

use std::ffi::OsString;
use std::fs::File;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

use crate::copy::EditableCopy;
use crate::process::{CACHE_VARIABLE, Measurement, measure, succeed};
use crate::{Result, go};

/// The runs that fill a cache, and do not count.
const WARMING_RUNS: u32 = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    /// The source is given to a command, and gyre has no cache.
    Plain,
    /// The binary that `go build` makes is run.
    Built,
    /// The binary that a C compiler makes is run.
    Compiled,
    /// gyre has a cache, which earlier runs have filled.
    Cached,
    /// The same, and the source is edited before each run.
    Edited,
}

pub struct Engine {
    pub name: String,
    /// The extension of the source that it runs.
    extension: &'static str,
    /// The words before the source's path.
    words: Vec<OsString>,
    way: Way,
}

/// An engine that is ready to run one program.
pub struct Prepared {
    command: Command,
    /// The runs that must yet be made before one counts.
    warming_runs: u32,
    pub copy: Option<EditableCopy>,
    /// For the binary or the cache.
    _folder: TempDir,
}

impl Engine {
    pub fn new(name: &str, extension: &'static str, program: impl Into<OsString>, arguments: &str) -> Engine {
        let words = [program.into()].into_iter().chain(arguments.split_whitespace().map(OsString::from));
        Engine { name: name.to_owned(), extension, words: words.collect(), way: Way::Plain }
    }

    pub fn gyre(name: &str, binary: &Path, flags: &str) -> Engine {
        Engine::new(name, "go", binary, &format!("run {flags}"))
    }

    /// The engine that the others are compared with, when it is installed.
    pub fn go_build() -> Engine {
        Engine { way: Way::Built, ..Engine::new("go", "go", "go", "") }
    }

    pub fn edited(self) -> Engine {
        Engine { way: Way::Edited, ..self }
    }

    pub fn all(gyre: &Path) -> Vec<Engine> {
        vec![
            Engine::go_build(),
            Engine::gyre("gyre", gyre, ""),
            Engine { way: Way::Cached, ..Engine::gyre("gyre-cached", gyre, "") },
            Engine::gyre("gyre-edited", gyre, "").edited(),
            Engine::new("go-run", "go", "go", "run"),
            Engine { way: Way::Compiled, ..Engine::new("gcc", "c", "gcc", "-O3 -march=x86-64-v2") },
            Engine { way: Way::Compiled, ..Engine::new("gcc-native", "c", "gcc", "-O3 -march=native") },
            Engine::new("node", "js", "node", ""),
            Engine::new("luajit", "lua", "luajit", ""),
            Engine::gyre("gyre-off", gyre, "--jit=off"),
            Engine::new("luajit-off", "lua", "luajit", "-joff"),
            Engine::new("lua", "lua", "lua5.4", ""),
            Engine::new("yaegi", "go", "yaegi", "run"),
        ]
    }

    pub fn is_installed(&self) -> bool {
        let path = std::env::var_os("PATH").unwrap_or_default();
        std::env::split_paths(&path).any(|folder| folder.join(&self.words[0]).is_file())
    }

    /// Gets ready to run `program`, a path without its extension, if there is one in this language.
    pub fn prepare(&self, program: &Path, scratch: &Path) -> Result<Option<Prepared>> {
        let original = program.with_extension(self.extension);
        if !original.exists() {
            return Ok(None);
        }
        let folder = tempfile::tempdir_in(scratch)?;
        let copy = (self.way == Way::Edited).then(|| EditableCopy::new(&original, scratch)).transpose()?;
        let source = copy.as_ref().map_or(original, EditableCopy::source);
        let binary = folder.path().join("built");
        let mut command = Command::new(if matches!(self.way, Way::Built | Way::Compiled) {
            binary.as_os_str()
        } else {
            &self.words[0]
        });
        match self.way {
            Way::Built => go::build(&source, &binary)?,
            Way::Compiled => {
                succeed(
                    Command::new(&self.words[0]).args(&self.words[1..]).arg("-o").arg(&binary).arg(&source),
                )?;
            }
            // `test` takes the package in the current folder.
            _ if self.words.get(1).is_some_and(|verb| verb == "test") => _ = command.args(&self.words[1..]),
            _ => _ = command.args(&self.words[1..]).arg(&source),
        }
        let has_cache = matches!(self.way, Way::Cached | Way::Edited);
        command.current_dir(source.parent().ok_or("a source has a folder")?);
        command.env(CACHE_VARIABLE, if has_cache { folder.path().join("cache") } else { "off".into() });
        command.envs(go::root().map(|root| ("GOROOT", root)));
        let warming_runs = if has_cache { WARMING_RUNS } else { 0 };
        Ok(Some(Prepared { command, warming_runs, copy, _folder: folder }))
    }
}

impl Prepared {
    /// Makes a run that counts, with the file `input` as standard input. If a run before it is not `right`,
    /// that one is returned instead.
    pub fn run(&mut self, input: &Path, right: impl Fn(&Measurement) -> bool) -> Result<Measurement> {
        for _ in 0..std::mem::take(&mut self.warming_runs) {
            let run = measure(self.command.stdin(File::open(input)?))?;
            if !right(&run) {
                return Ok(run);
            }
        }
        self.copy.iter_mut().try_for_each(EditableCopy::edit)?;
        measure(self.command.stdin(File::open(input)?))
    }
}
