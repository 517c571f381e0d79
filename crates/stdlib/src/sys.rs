//! The natives of `internal/sys`: the operating system, behind the host's policy.
//!
//! Permissions and Go's encodings are here. The calls themselves are Rust's, or else `gyre_sys`'s.
//!
//! A native returns a number, which is a negated `errno` on failure. Data moves on the store's own thread,
//! once the poller finds a descriptor ready. Only a raw call that blocks lets another thread touch the Go heap.

pub mod descriptors;
pub mod launcher;
pub mod mappings;
mod network;
pub mod paths;
pub mod processes;
pub mod raw;
pub mod signals;
pub mod spawn;

use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use gyre_runtime::{Fault, GoStr, Worker};
use gyre_sys::error::Errno;

/// A string, and 0 or a negated error number.
type Text = Result<(GoStr, i64), Fault>;

/// Makes the process like a Go binary's, in what signals do to it and in how many files it may open. It is for
/// the command alone: a host's process is the host's.
pub fn behave_as_go_binary() {
    signals::behave_as_go();
    gyre_sys::spawn::raise_file_limit();
}

fn permit(allowed: bool) -> io::Result<()> {
    if allowed { Ok(()) } else { Err(Errno::PERM.into()) }
}

fn encode(result: io::Result<i64>) -> i64 {
    result.unwrap_or_else(|error| -i64::from(error.raw_os_error().unwrap_or(Errno::INVAL.raw_os_error())))
}

fn status(result: io::Result<()>) -> i64 {
    encode(result.map(|()| 0))
}

fn text(worker: &mut Worker, result: io::Result<Vec<u8>>) -> Text {
    match result {
        Ok(bytes) => Ok((worker.new_string(&bytes)?, 0)),
        Err(error) => Ok((GoStr::EMPTY, encode(Err(error)))),
    }
}

/// Runs `work`, which may wait for a long time, so that other goroutines can run meanwhile.
fn waiting<R: Send + 'static>(
    worker: &mut Worker,
    work: impl FnOnce() -> R + Send + 'static,
) -> Result<R, Fault> {
    if worker.is_alone() { Ok(work()) } else { worker.blocking(work) }
}

fn as_path(bytes: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(bytes))
}

fn path_bytes(path: PathBuf) -> Vec<u8> {
    path.into_os_string().into_encoded_bytes()
}

/// Copies as many of `values` as fit.
fn fill(into: &mut [i64], values: &[i64]) {
    into.iter_mut().zip(values).for_each(|(slot, &value)| *slot = value);
}
