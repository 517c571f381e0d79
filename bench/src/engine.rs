//! The ways to run a benchmark program.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use crate::Result;

/// The engine that the others are compared with, when it is installed.
const GO_BUILD: &str = "go";

pub struct Engine {
    pub name: String,
    /// The extension of the source that it runs.
    extension: &'static str,
    /// The words before the source's path.
    words: Vec<OsString>,
}

impl Engine {
    fn new(name: &str, extension: &'static str, program: impl Into<OsString>, arguments: &str) -> Engine {
        let words = [program.into()].into_iter().chain(arguments.split_whitespace().map(OsString::from));
        Engine { name: name.to_owned(), extension, words: words.collect() }
    }

    pub fn gyre(name: &str, binary: &Path, flags: &str) -> Engine {
        Engine::new(name, "go", binary, &format!("run {flags}"))
    }

    pub fn all(gyre: &Path) -> Vec<Engine> {
        vec![
            Engine::new(GO_BUILD, "go", "go", "build -o"),
            Engine::gyre("gyre", gyre, ""),
            Engine::new("go-run", "go", "go", "run"),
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

    /// The command that runs `program`, a path without its extension, if there is one in this language.
    pub fn prepare(&self, program: &Path, scratch: &Path) -> Result<Option<Command>> {
        let source = program.with_extension(self.extension);
        if !source.exists() {
            return Ok(None);
        }
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]);
        if self.name != GO_BUILD {
            command.arg(source);
            return Ok(Some(command));
        }
        let binary = scratch.join("built");
        if !command.arg(&binary).arg(&source).status()?.success() {
            return Err(format!("go cannot build {}", source.display()).into());
        }
        Ok(Some(Command::new(binary)))
    }
}
