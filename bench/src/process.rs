//! Runs one process, and measures it.

use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Instant;

use crate::Result;

pub struct Measurement {
    pub seconds: f64,
    pub peak_mib: f64,
    /// None if a signal ended it.
    pub status: Option<i32>,
    pub output: Vec<u8>,
}

pub fn measure(command: &mut Command) -> Result<Measurement> {
    let start = Instant::now();
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
    let mut output = Vec::new();
    child.stdout.take().ok_or("no pipe")?.read_to_end(&mut output)?;
    let mut status = 0;
    // SAFETY: `rusage` is plain numbers, and the child is this process's and not yet waited for.
    let (waited, usage) = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage), usage)
    };
    if waited < 0 {
        return Err(std::io::Error::last_os_error().into());
    }
    let units_per_mib = if cfg!(target_os = "macos") { 1 << 20 } else { 1 << 10 };
    Ok(Measurement {
        seconds: start.elapsed().as_secs_f64(),
        peak_mib: usage.ru_maxrss as f64 / f64::from(units_per_mib),
        status: libc::WIFEXITED(status).then(|| libc::WEXITSTATUS(status)),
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
