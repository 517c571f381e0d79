//! What the runner asks of the go command on `PATH`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use crate::Result;
use crate::process::succeed;

/// Its tree, if it is installed. Some programs read their input from there.
pub fn root() -> Option<&'static Path> {
    static ROOT: OnceLock<Option<PathBuf>> = OnceLock::new();
    let ask = || {
        // A module may ask for a newer toolchain than the one on `PATH`.
        let folder = crate::repository().join("bench/programs");
        let answer = Command::new("go").current_dir(folder).args(["env", "GOROOT"]).output().ok()?;
        answer.status.success().then(|| String::from_utf8_lossy(&answer.stdout).trim_end().into())
    };
    ROOT.get_or_init(ask).as_deref()
}

/// Fetches the modules that the programs in `folder` need, which gyre does not do.
pub fn download_modules(folder: &Path) -> Result<()> {
    if folder.join("go.mod").exists() {
        succeed(Command::new("go").current_dir(folder).args(["mod", "download"]))?;
    }
    Ok(())
}

pub fn build(source: &Path, binary: &Path) -> Result<()> {
    let folder = source.parent().ok_or("a source has a folder")?;
    succeed(Command::new("go").current_dir(folder).args(["build", "-o"]).arg(binary).arg(source))
}
