//! Operations on paths. Flags and modes are the system's numbers.

use std::ffi::CString;
use std::fs::{File, OpenOptions};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use rustix::fs::{Access, AtFlags, CWD, Mode, RawMode, Timespec, Timestamps};

use crate::error::{Errno, checked};

/// The file is closed on exec, whatever the flags say.
pub fn open(path: &Path, flags: i32, mode: u32) -> io::Result<File> {
    let access = flags & libc::O_ACCMODE;
    let (read, write) = (access != libc::O_WRONLY, access != libc::O_RDONLY);
    OpenOptions::new().read(read).write(write).custom_flags(flags).mode(mode).open(path)
}

pub fn access(path: &Path, mode: i32) -> io::Result<()> {
    Ok(rustix::fs::access(path, Access::from_bits_retain(mode as _))?)
}

pub fn make_fifo(path: &Path, mode: u32) -> io::Result<()> {
    let path = c_string(path.as_os_str().as_bytes())?;
    // SAFETY: the pointer is a live `CString`'s.
    checked(unsafe { libc::mkfifo(path.as_ptr(), mode as libc::mode_t) }).map(drop)
}

pub fn truncate(path: &Path, size: i64) -> io::Result<()> {
    let path = c_string(path.as_os_str().as_bytes())?;
    // SAFETY: the pointer is a live `CString`'s.
    checked(unsafe { libc::truncate(path.as_ptr(), size) }).map(drop)
}

/// Each time is seconds and nanoseconds, as `utimensat` takes them.
pub fn set_times(path: &Path, accessed: (i64, i64), modified: (i64, i64)) -> io::Result<()> {
    let time = |(tv_sec, tv_nsec)| Timespec { tv_sec, tv_nsec };
    let times = Timestamps { last_access: time(accessed), last_modification: time(modified) };
    Ok(rustix::fs::utimensat(CWD, path, &times, AtFlags::empty())?)
}

/// Sets the permissions that new files do not get, and returns what they were.
pub fn replace_umask(mask: u32) -> i64 {
    rustix::process::umask(Mode::from_bits_retain(mask as RawMode)).bits().into()
}

pub(crate) fn c_string(bytes: &[u8]) -> io::Result<CString> {
    CString::new(bytes).map_err(|_| Errno::INVAL.into())
}

/// Whether opening with these flags can neither make a file nor change one.
pub fn only_reads(flags: i32) -> bool {
    flags & !libc::O_CLOEXEC == libc::O_RDONLY
}
