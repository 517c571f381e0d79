//! Any other Unix. It has no control groups, no huge pages, and no memory for machine code.

use std::ffi::{c_int, c_void};
use std::io;
use std::os::fd::BorrowedFd;

use rustix::mm::MapFlags;

use crate::error::{Errno, checked};
use crate::raw::{Call, Nature};
use crate::spawn::Credential;

/// There is no such signal, and no signal has this number.
pub const SIGSTKFLT: c_int = 0;
/// The address is only a hint here, so the caller must look at where the mapping went.
pub(crate) const EXACTLY_THERE: MapFlags = MapFlags::empty();
pub(crate) const DISCARDED_PAGES_ARE_ZERO: bool = false;
pub(crate) const RSS_UNITS_PER_KIB: i64 = if cfg!(target_vendor = "apple") { 1024 } else { 1 };

pub fn physical_memory() -> usize {
    // SAFETY: `sysconf` only reads.
    let pages = usize::try_from(unsafe { libc::sysconf(libc::_SC_PHYS_PAGES) });
    pages.map_or(16 << 30, |pages| pages * rustix::param::page_size())
}

pub fn group_limit() -> Option<usize> {
    None
}

pub fn group_available() -> Option<usize> {
    None
}

pub(crate) fn prefer_huge_pages(_start: usize, _len: usize, _huge: bool) {}

/// # Safety
/// It asks nothing here.
pub(crate) unsafe fn map_twice(_place: *mut c_void, _len: usize) -> io::Result<usize> {
    Err(io::ErrorKind::Unsupported.into())
}

pub(crate) fn write_without_waiting(_: BorrowedFd, _: &[u8]) -> Option<io::Result<usize>> {
    None
}

/// # Safety
/// `child` may only make system calls, and must end in `exec` or `_exit`.
pub(crate) unsafe fn split(
    child: extern "C" fn(*mut c_void) -> c_int,
    argument: *mut c_void,
) -> io::Result<i32> {
    // SAFETY: the caller vouches for what the child does.
    match checked(unsafe { libc::fork() })? {
        0 => Ok(child(argument)),
        id => Ok(id),
    }
}

pub(crate) fn nature(_: &Call) -> Nature {
    Nature::Prompt
}

/// # Safety
/// It asks nothing here.
pub(crate) unsafe fn call(_: &Call) -> io::Result<usize> {
    Err(Errno::NOSYS.into())
}

/// # Safety
/// It asks nothing here.
pub(crate) unsafe fn call_on_all_threads(_: &Call) -> io::Result<()> {
    Err(Errno::NOSYS.into())
}

pub(crate) fn assume(_: &Credential) -> io::Result<()> {
    Err(Errno::NOSYS.into())
}

pub(crate) fn signal_at_parents_end(_: c_int) -> io::Result<()> {
    Err(Errno::NOSYS.into())
}

pub(crate) fn watch_process(_: rustix::process::Pid) -> io::Result<std::os::fd::OwnedFd> {
    Err(Errno::NOSYS.into())
}

/// # Safety
/// There is nothing to promise.
pub(crate) unsafe fn socket_use(_: &Call) -> io::Result<crate::raw::SocketUse> {
    Ok(crate::raw::SocketUse::Other)
}
