//! Linux.

mod calls;
mod cgroup;
mod memory;
mod sockets;

use std::ffi::{c_int, c_void};
use std::io::{self, IoSlice};
use std::os::fd::{BorrowedFd, OwnedFd};

pub use libc::SIGSTKFLT;
use rustix::io::{Errno, ReadWriteFlags, pwritev2, retry_on_intr};

pub(crate) use self::calls::{assume, call, call_on_all_threads, nature, signal_at_parents_end};
pub use self::cgroup::{group_available, group_limit};
pub use self::memory::physical_memory;
pub(crate) use self::memory::{DISCARDED_PAGES_ARE_ZERO, EXACTLY_THERE, map_twice, prefer_huge_pages};
pub(crate) use self::sockets::socket_use;
use crate::error::checked;

/// The scale of `ru_maxrss`.
pub(crate) const RSS_UNITS_PER_KIB: i64 = 1;

/// Writes what the file takes at once. `None` if the system cannot do that for this file.
pub(crate) fn write_without_waiting(file: BorrowedFd, data: &[u8]) -> Option<io::Result<usize>> {
    const CURRENT_OFFSET: u64 = u64::MAX;
    match retry_on_intr(|| pwritev2(file, &[IoSlice::new(data)], CURRENT_OFFSET, ReadWriteFlags::NOWAIT)) {
        Err(Errno::OPNOTSUPP | Errno::NOSYS | Errno::INVAL | Errno::PERM) => None,
        written => Some(written.map_err(io::Error::from)),
    }
}

/// Makes a process that runs `child(argument)`, and returns its id. It borrows this one's memory, so a large heap
/// costs nothing.
///
/// # Safety
/// `child` may only make system calls, and must end in `exec` or `_exit`. No signal handler may run in it.
pub(crate) unsafe fn split(
    child: extern "C" fn(*mut c_void) -> c_int,
    argument: *mut c_void,
) -> io::Result<i32> {
    const STACK_BYTES: usize = 64 << 10;
    let mut stack = Vec::<u128>::with_capacity(STACK_BYTES / size_of::<u128>());
    let top = stack.spare_capacity_mut().as_mut_ptr_range().end;
    let flags = libc::CLONE_VM | libc::CLONE_VFORK | libc::SIGCHLD;
    // SAFETY: this thread waits until the child is done with the stack, and the caller vouches for what it does.
    checked(unsafe { libc::clone(child, top.cast(), flags, argument) })
}

pub(crate) fn watch_process(id: rustix::process::Pid) -> io::Result<OwnedFd> {
    Ok(rustix::process::pidfd_open(id, rustix::process::PidfdFlags::empty())?)
}
