//! The process's own identity, and other processes once they have started.

use std::os::fd::OwnedFd;
use std::process::Child;
use std::{io, mem};

use rustix::process::{self, Gid, Pid, Signal, WaitId, WaitIdOptions};

use crate::error::{Errno, checked, retried};
use crate::system::RSS_UNITS_PER_KIB;

/// 0 if the parent is outside this process's namespace.
pub fn parent_id() -> i32 {
    Pid::as_raw(process::getppid())
}

pub fn user() -> u32 {
    process::getuid().as_raw()
}

pub fn effective_user() -> u32 {
    process::geteuid().as_raw()
}

pub fn group() -> u32 {
    process::getgid().as_raw()
}

pub fn effective_group() -> u32 {
    process::getegid().as_raw()
}

/// The size past which writing to a file raises a signal.
pub fn file_size_limit() -> Option<u64> {
    process::getrlimit(process::Resource::Fsize).current
}

pub fn supplementary_groups() -> io::Result<Vec<u32>> {
    Ok(process::getgroups()?.into_iter().map(Gid::as_raw).collect())
}

pub fn hostname() -> Vec<u8> {
    rustix::system::uname().nodename().to_bytes().to_vec()
}

/// What became of a child.
pub struct Reaped {
    /// 0 if no child has changed, and the options said not to wait.
    pub id: i32,
    pub status: i32,
    pub user_microseconds: i64,
    pub system_microseconds: i64,
    /// The most memory that it held.
    pub peak_kib: i64,
}

/// As `wait4`, which says what `id` and `options` mean.
pub fn reap(id: i32, options: i32) -> io::Result<Reaped> {
    let mut status = 0;
    // SAFETY: the structure is all numbers.
    let mut usage: libc::rusage = unsafe { mem::zeroed() };
    // SAFETY: both pointers are to the locals above.
    let id = retried(|| checked(unsafe { libc::wait4(id, &mut status, options, &mut usage) }))?;
    let microseconds = |time: libc::timeval| time.tv_sec * 1_000_000 + time.tv_usec as libc::time_t;
    Ok(Reaped {
        id,
        status,
        user_microseconds: microseconds(usage.ru_utime),
        system_microseconds: microseconds(usage.ru_stime),
        peak_kib: usage.ru_maxrss / RSS_UNITS_PER_KIB,
    })
}

/// A descriptor that can be read once this child has ended.
pub fn watch_child(id: i32) -> io::Result<OwnedFd> {
    let child = Pid::from_raw(id.max(0)).ok_or(Errno::INVAL)?;
    // Any process can be watched, but only a child can be waited for.
    let only_look = WaitIdOptions::EXITED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
    process::waitid(WaitId::Pid(child), only_look)?;
    crate::system::watch_process(child)
}

/// As `kill`, which says what an `id` of 0 or less means.
pub fn send_signal(id: i32, signal: i32) -> io::Result<()> {
    // SAFETY: it takes only numbers.
    checked(unsafe { libc::kill(id, signal) }).map(drop)
}

/// Kills every process in the group that `leader` leads. Once that is reaped, its number may be another's.
pub fn kill_group(leader: &Child) -> io::Result<()> {
    Ok(process::kill_process_group(Pid::from_child(leader), Signal::KILL)?)
}
