//! The go command's settings: environment variables, then the file that `go env -w` writes.

use std::cell::OnceCell;
use std::env;
use std::path::PathBuf;

/// Reads nothing until it is asked, as most programs import only bundled packages.
#[derive(Default)]
pub(crate) struct Environment {
    saved: OnceCell<String>,
    installed_sources: OnceCell<Option<PathBuf>>,
}

fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
}

fn settings_file() -> Option<PathBuf> {
    let default_dir = if cfg!(target_os = "macos") { "Library/Application Support" } else { ".config" };
    let dir = || {
        variable("XDG_CONFIG_HOME").map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(default_dir)))
    };
    match variable("GOENV") {
        Some(path) => (path != "off").then(|| path.into()),
        None => Some(dir()?.join("go/env")),
    }
}

impl Environment {
    pub fn get(&self, name: &str) -> Option<String> {
        variable(name).or_else(|| {
            let read =
                || settings_file().and_then(|path| std::fs::read_to_string(path).ok()).unwrap_or_default();
            let mut values = self.saved.get_or_init(read).lines().filter_map(|line| line.split_once('='));
            values.find(|&(key, value)| key == name && !value.is_empty()).map(|(_, value)| value.into())
        })
    }

    pub fn gopath(&self) -> Vec<PathBuf> {
        match self.get("GOPATH") {
            Some(paths) => env::split_paths(&paths).collect(),
            None => env::home_dir().map(|home| home.join("go")).into_iter().collect(),
        }
    }

    pub fn module_cache(&self) -> Option<PathBuf> {
        self.get("GOMODCACHE").map(PathBuf::from).or_else(|| Some(self.gopath().first()?.join("pkg/mod")))
    }

    /// The value of a `-name=value` flag in `GOFLAGS`.
    pub fn flag(&self, name: &str) -> Option<String> {
        let flags = self.get("GOFLAGS")?;
        let mut values =
            flags.split_whitespace().filter_map(|flag| flag.trim_start_matches('-').split_once('='));
        values.rfind(|&(key, _)| key == name).map(|(_, value)| value.into())
    }

    /// The `src` directory of `GOROOT`, or else of the Go whose command is on `PATH`.
    pub fn installed_sources(&self) -> Option<&PathBuf> {
        let on_path = || {
            let command = format!("go{}", env::consts::EXE_SUFFIX);
            env::split_paths(&env::var_os("PATH")?)
                .filter_map(|dir| {
                    Some(dir.join(&command).canonicalize().ok()?.parent()?.parent()?.to_owned())
                })
                .find(|root| root.join("src/runtime").is_dir())
        };
        let find = || {
            Some(self.get("GOROOT").map(PathBuf::from).or_else(on_path)?.join("src"))
                .filter(|src| src.is_dir())
        };
        self.installed_sources.get_or_init(find).as_ref()
    }
}
