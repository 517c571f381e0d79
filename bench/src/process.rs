//! Runs one process, and measures it.

use std::io::Read;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Instant;

use crate::Result;

/// Names the folder of gyre's cache, or is `off`.
pub const CACHE_VARIABLE: &str = "GYRE_CACHE";

pub struct Measurement {
    pub seconds: f64,
    /// In the program and the kernel, on all threads, with the children that it waited for.
    pub cpu_seconds: f64,
    pub peak_mib: f64,
    /// None if a signal ended it.
    pub status: Option<i32>,
    pub output: Vec<u8>,
}

/// The command for a gyre binary, with no cache, so that a benchmark never reads or fills the user's own.
pub fn gyre_command(binary: &Path) -> Command {
    let mut command = Command::new(binary);
    command.env(CACHE_VARIABLE, "off");
    command
}

pub fn measure(command: &mut Command) -> Result<Measurement> {
    let start = Instant::now();
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
    let mut output = Vec::new();
    child.stdout.take().ok_or("no pipe")?.read_to_end(&mut output)?;
    let reaped = gyre_sys::process::reap(child.id().cast_signed(), 0)?;
    Ok(Measurement {
        seconds: start.elapsed().as_secs_f64(),
        cpu_seconds: (reaped.user_microseconds + reaped.system_microseconds) as f64 / 1e6,
        peak_mib: reaped.peak_kib as f64 / 1024.0,
        status: ExitStatus::from_raw(reaped.status).code(),
        output,
    })
}

/// The fastest of several runs, each of which must end with `status`.
pub fn fastest(command: &mut Command, runs: u32, status: i32) -> Result<Measurement> {
    let mut all = (0..runs).map(|_| measure(command)).collect::<Result<Vec<_>>>()?;
    if let Some(failed) = all.iter().find(|run| run.status != Some(status)) {
        return Err(format!("{command:?} ended with {:?}", failed.status).into());
    }
    all.sort_by(|x, y| x.seconds.total_cmp(&y.seconds));
    Ok(all.swap_remove(0))
}

pub fn succeed(command: &mut Command) -> Result<()> {
    match command.stdin(Stdio::null()).status() {
        Ok(status) if status.success() => Ok(()),
        Ok(_) => Err(format!("{command:?} failed").into()),
        Err(error) => Err(format!("{command:?}: {error}").into()),
    }
}
