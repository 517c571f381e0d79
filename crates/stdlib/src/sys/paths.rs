//! Operations on paths. Each goes through [`granted`], which asks the host.

use std::fs::{self, DirBuilder, Metadata, Permissions};
use std::os::unix::fs::{self as unix, DirBuilderExt, FileTypeExt, MetadataExt, PermissionsExt};
use std::{env, io};

use gyre_runtime::{Fault, GoSlice, GoSliceMut, GoStr, Native, Worker, natives};
use gyre_sys::error::Errno;
use gyre_sys::path;

use super::descriptors::register;
use super::{Text, as_path, encode, fill, launcher, network, path_bytes, permit, status, text, waiting};

fn granted<R>(worker: &mut Worker, operation: impl FnOnce() -> io::Result<R>) -> io::Result<R> {
    permit(worker.store().host.allow_files)?;
    operation()
}

/// As [`granted`], for an operation that might be on the program's own executable, which must then exist.
fn looking_at<R>(
    worker: &mut Worker,
    name: &[u8],
    operation: impl FnOnce() -> io::Result<R>,
) -> io::Result<R> {
    permit(worker.store().host.allow_files)?;
    if launcher::is_mentioned_in(name) {
        worker.on_thread_stack(|_| launcher::provide_for(name))?;
    }
    operation()
}

/// -1 leaves an owner as it is.
pub(super) fn owner(id: i64) -> Option<u32> {
    u32::try_from(id).ok()
}

pub(super) fn describe(file: &Metadata, into: &mut [i64]) {
    let (mode, user, group) = (file.mode().into(), file.uid().into(), file.gid().into());
    let sizes = [
        file.dev(),
        file.ino(),
        file.nlink(),
        mode,
        user,
        group,
        file.rdev(),
        file.size(),
        file.blksize(),
        file.blocks(),
    ];
    let times =
        [file.atime(), file.atime_nsec(), file.mtime(), file.mtime_nsec(), file.ctime(), file.ctime_nsec()];
    fill(into, &[&sizes.map(u64::cast_signed)[..], &times].concat());
}

fn open(worker: &mut Worker, name: GoStr, flags: i32, mode: u32) -> Result<i64, Fault> {
    let reads_setting = path::only_reads(flags) && network::may_read(worker, &name);
    if !reads_setting && let Err(refusal) = looking_at(worker, &name, || Ok(())) {
        return Ok(encode(Err(refusal)));
    }
    let path = as_path(&name).to_owned();
    // Opening a FIFO waits for its other end.
    let may_wait = !worker.is_alone() && fs::metadata(&path).is_ok_and(|file| file.file_type().is_fifo());
    let work = move || path::open(&path, flags, mode);
    let opened = if may_wait { waiting(worker, work)? } else { work() };
    Ok(encode(opened.map(|file| register(worker, file))))
}

fn stat(worker: &mut Worker, name: GoStr, follow: bool, mut into: GoSliceMut<i64>) -> i64 {
    let ask = if follow { fs::metadata } else { fs::symlink_metadata };
    let ask = || ask(as_path(&name));
    let answer = if network::may_read(worker, &name) { ask() } else { looking_at(worker, &name, ask) };
    status(answer.map(|file| describe(&file, &mut into)))
}

fn access(worker: &mut Worker, name: GoStr, mode: i32) -> i64 {
    status(looking_at(worker, &name, || path::access(as_path(&name), mode)))
}

fn make_fifo(worker: &mut Worker, name: GoStr, mode: u32) -> i64 {
    status(looking_at(worker, &name, || path::make_fifo(as_path(&name), mode)))
}

fn truncate(worker: &mut Worker, name: GoStr, size: i64) -> i64 {
    status(looking_at(worker, &name, || path::truncate(as_path(&name), size)))
}

fn set_times(worker: &mut Worker, name: GoStr, times: GoSlice<i64>) -> i64 {
    let [accessed, accessed_nanos, modified, modified_nanos] = times[..] else {
        return status(Err(Errno::INVAL.into()));
    };
    let (accessed, modified) = ((accessed, accessed_nanos), (modified, modified_nanos));
    status(looking_at(worker, &name, || path::set_times(as_path(&name), accessed, modified)))
}

fn umask(worker: &mut Worker, mask: u32) -> i64 {
    encode(granted(worker, || Ok(path::replace_umask(mask))))
}

fn change_directory(worker: &mut Worker, name: GoStr) -> i64 {
    status(looking_at(worker, &name, || env::set_current_dir(as_path(&name))))
}

fn change_mode(worker: &mut Worker, name: GoStr, mode: u32) -> i64 {
    status(looking_at(worker, &name, || fs::set_permissions(as_path(&name), Permissions::from_mode(mode))))
}

fn change_owner(worker: &mut Worker, name: GoStr, user: i64, group: i64, follow: bool) -> i64 {
    let change = if follow { unix::chown } else { unix::lchown };
    status(granted(worker, || change(as_path(&name), owner(user), owner(group))))
}

fn link(worker: &mut Worker, old: GoStr, new: GoStr) -> i64 {
    status(looking_at(worker, &old, || fs::hard_link(as_path(&old), as_path(&new))))
}

fn symlink(worker: &mut Worker, old: GoStr, new: GoStr) -> i64 {
    status(looking_at(worker, &old, || unix::symlink(as_path(&old), as_path(&new))))
}

fn rename(worker: &mut Worker, old: GoStr, new: GoStr) -> i64 {
    status(granted(worker, || fs::rename(as_path(&old), as_path(&new))))
}

fn make_directory(worker: &mut Worker, name: GoStr, mode: u32) -> i64 {
    status(granted(worker, || DirBuilder::new().mode(mode).create(as_path(&name))))
}

fn remove_directory(worker: &mut Worker, name: GoStr) -> i64 {
    status(granted(worker, || fs::remove_dir(as_path(&name))))
}

fn remove_tree(worker: &mut Worker, name: GoStr) -> Result<i64, Fault> {
    let (allowed, path) = (granted(worker, || Ok(())), as_path(&name).to_owned());
    // It recurses, so it needs a thread's stack even when no other goroutine could run.
    worker.blocking(move || status(allowed.and_then(|()| fs::remove_dir_all(path))))
}

fn unlink(worker: &mut Worker, name: GoStr) -> i64 {
    status(granted(worker, || fs::remove_file(as_path(&name))))
}

fn read_link(worker: &mut Worker, name: GoStr) -> Text {
    let target = looking_at(worker, &name, || fs::read_link(as_path(&name)));
    text(worker, target.map(path_bytes))
}

fn working_directory(worker: &mut Worker) -> Text {
    let directory = granted(worker, env::current_dir);
    text(worker, directory.map(path_bytes))
}

fn executable(worker: &mut Worker) -> Text {
    let path = worker.try_on_thread_stack(|worker| {
        granted(worker, || launcher::executable().unwrap_or_else(env::current_exe))
    })?;
    text(worker, path.map(path_bytes))
}

pub static NATIVES: &[Native] = natives! {
    Any "internal/sys.Open" => open,
    Any "internal/sys.Stat" => stat,
    Any "internal/sys.Access" => access,
    Any "internal/sys.Mkfifo" => make_fifo,
    Any "internal/sys.Truncate" => truncate,
    Any "internal/sys.SetTimes" => set_times,
    Any "internal/sys.Umask" => umask,
    Any "internal/sys.Chdir" => change_directory,
    Any "internal/sys.Chmod" => change_mode,
    Any "internal/sys.Chown" => change_owner,
    Any "internal/sys.Link" => link,
    Any "internal/sys.Symlink" => symlink,
    Any "internal/sys.Rename" => rename,
    Any "internal/sys.Mkdir" => make_directory,
    Any "internal/sys.Rmdir" => remove_directory,
    Any "internal/sys.RemoveTree" => remove_tree,
    Any "internal/sys.Unlink" => unlink,
    Any "internal/sys.Readlink" => read_link,
    Any "internal/sys.Getwd" => working_directory,
    Any "internal/sys.Executable" => executable,
};
