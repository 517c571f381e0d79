//! Open files. A store can use only the descriptors in its own table, which closes them when it is dropped.

use std::fs::{File, Permissions};
use std::io::{self, Read, Write};
use std::os::fd::{AsFd, AsRawFd, OwnedFd, RawFd};
use std::os::unix::fs::{FileExt, PermissionsExt, fchown};
use std::sync::{Arc, Mutex, PoisonError};

use gyre_runtime::{Fault, GoSlice, GoSliceMut, GoStr, Native, Stream, Worker, natives};
use gyre_sys::descriptor;
use gyre_sys::error::{Errno, retried};
use gyre_sys::readiness::{Direction, Pace, ready};
use rustc_hash::FxHashMap;

use super::paths::{describe, owner};
use super::{Text, encode, permit, status, text, waiting};

struct Descriptor {
    file: Arc<File>,
    pace: Pace,
    /// It is one of package net's, which has set `O_NONBLOCK`.
    is_socket: bool,
}

#[derive(Default)]
struct Table {
    open: FxHashMap<i64, Descriptor>,
    /// Of the process's standard output and error, once it has mattered.
    paces: [Option<Pace>; 2],
    /// The host's replacement for standard input, where a worker can reach it.
    input: Option<Arc<Mutex<Box<dyn Read + Send>>>>,
    /// The program has made raw calls, so it may have descriptors that are not here.
    has_others: bool,
}

fn is_standard(fd: i64) -> bool {
    (0..=2).contains(&fd)
}

pub(super) fn register(worker: &mut Worker, fd: impl Into<OwnedFd>) -> i64 {
    register_shared(worker, Arc::new(File::from(fd.into())))
}

pub(super) fn register_shared(worker: &mut Worker, file: Arc<File>) -> i64 {
    let number = file.as_raw_fd().into();
    worker
        .store()
        .state::<Table>()
        .open
        .insert(number, Descriptor { pace: Pace::of(&file), file, is_socket: false });
    number
}

fn find(worker: &mut Worker, fd: i64) -> io::Result<&mut Descriptor> {
    worker.store().state::<Table>().open.get_mut(&fd).ok_or_else(|| Errno::BADF.into())
}

fn standard_file(fd: i64) -> &'static Arc<File> {
    &descriptor::standard()[fd as usize]
}

/// One of the store's files, or of the process's own streams, for a child to inherit.
pub(super) fn share(worker: &mut Worker, fd: i64) -> io::Result<Arc<File>> {
    let file = if is_standard(fd) { standard_file(fd) } else { &find(worker, fd)?.file };
    Ok(file.clone())
}

/// Applies `operation` to one of the store's files. The process's own streams count, if files are allowed
/// and the host has not replaced them.
pub(super) fn with_file<R>(
    worker: &mut Worker,
    fd: i64,
    operation: impl FnOnce(&File) -> io::Result<R>,
) -> io::Result<R> {
    if !is_standard(fd) {
        return operation(&find(worker, fd)?.file);
    }
    permit(worker.store().host.allow_files && !is_replaced(worker, fd))?;
    operation(standard_file(fd))
}

fn is_replaced(worker: &mut Worker, fd: i64) -> bool {
    match fd {
        0 => worker.store().host.stdin.is_some() || worker.store().state::<Table>().input.is_some(),
        _ => worker.store().host.replaced(stream(fd)).is_some(),
    }
}

fn stream(fd: i64) -> Stream {
    if fd == 1 { Stream::Output } else { Stream::Error }
}

fn wait(worker: &mut Worker, fd: i64, writing: bool, timeout: i64) -> i64 {
    let direction = if writing { Direction::Write } else { Direction::Read };
    match share(worker, fd).and_then(|file| worker.watch_descriptor(file.as_fd(), direction)) {
        Ok(false) => worker.await_descriptor(fd as RawFd, direction, (timeout >= 0).then_some(timeout)),
        Ok(true) => {}
        Err(error) => return encode(Err(error)),
    }
    0
}

fn wake(worker: &mut Worker, fd: i64) {
    worker.wake_descriptor(fd as RawFd);
}

/// Pays for the bytes that were transferred, and encodes their number.
fn count(result: io::Result<usize>, worker: &mut Worker) -> i64 {
    encode(result.inspect(|&count| worker.owe_for_bytes(count)).map(|count| count as i64))
}

/// The most that one transfer takes. It is one step, if a limit could stop the program.
fn longest_transfer(worker: &Worker) -> usize {
    const STEP: usize = 4 << 20;
    if worker.can_be_stopped() { STEP } else { usize::MAX }
}

fn read(worker: &mut Worker, fd: i64, into: GoSliceMut<u8>) -> Result<i64, Fault> {
    let mut into = into.truncated(longest_transfer(worker));
    if fd == 0 && is_replaced(worker, 0) {
        return read_replaced(worker, &mut into);
    }
    let must_ask = !into.is_empty() && if fd == 0 { !worker.is_alone() } else { can_wait(worker, fd) };
    let mut attempt = |mut file: &File| {
        if must_ask {
            ready(file, Direction::Read)?;
        }
        retried(|| file.read(&mut into))
    };
    Ok(count(if fd == 0 { attempt(standard_file(0)) } else { with_file(worker, fd, attempt) }, worker))
}

fn read_replaced(worker: &mut Worker, into: &mut [u8]) -> Result<i64, Fault> {
    if let Some(fresh) = worker.store().host.stdin.take() {
        worker.store().state::<Table>().input = Some(Arc::new(Mutex::new(fresh)));
    }
    let Some(input) = worker.store().state::<Table>().input.clone() else { return Ok(0) };
    let mut buffer = vec![0; into.len().min(64 << 10)];
    let work = move || {
        let count = retried(|| input.lock().unwrap_or_else(PoisonError::into_inner).read(&mut buffer))?;
        buffer.truncate(count);
        Ok(buffer)
    };
    let result: io::Result<Vec<u8>> =
        if worker.is_alone() { worker.try_on_thread_stack(|_| work())? } else { worker.blocking(work)? };
    let copied = result.map_err(as_errno).map(|data| {
        into[..data.len()].copy_from_slice(&data);
        data.len()
    });
    Ok(count(copied, worker))
}

/// A host's stream may fail with an error that is not the system's.
fn as_errno(failure: io::Error) -> io::Error {
    let number = if failure.kind() == io::ErrorKind::BrokenPipe { Errno::PIPE } else { Errno::IO };
    Errno::from_io_error(&failure).unwrap_or(number).into()
}

fn write(worker: &mut Worker, fd: i64, data: GoSlice<u8>) -> i64 {
    let data = &data[..data.len().min(longest_transfer(worker))];
    let written = match fd {
        0 => with_file(worker, fd, |mut file| retried(|| file.write(data))),
        1 | 2 => write_standard(worker, fd, data),
        _ => find(worker, fd).and_then(|descriptor| descriptor.pace.write(&descriptor.file, data)),
    };
    count(written, worker)
}

/// Writes the start of `text` to standard error. What it pays does not depend on how much the stream takes.
fn print(worker: &mut Worker, text: GoStr, is_new: bool) -> Result<i64, Fault> {
    worker.spend_on_bytes(if is_new { text.len() } else { 0 })?;
    let piece = gyre_runtime::pieces(&text).next().unwrap_or_default();
    Ok(encode(write_standard(worker, 2, piece).map(|count| count as i64)))
}

fn write_standard(worker: &mut Worker, fd: i64, data: &[u8]) -> io::Result<usize> {
    if let Some(written) = worker.write_replaced(stream(fd), data) {
        return written.map(|()| data.len()).map_err(as_errno);
    }
    let file = standard_file(fd);
    if worker.is_alone() {
        return Pace::Free.write(file, data);
    }
    worker.store().state::<Table>().paces[fd as usize - 1]
        .get_or_insert_with(|| Pace::of(file))
        .write(file, data)
}

fn can_wait(worker: &mut Worker, fd: i64) -> bool {
    find(worker, fd).is_ok_and(|descriptor| descriptor.pace != Pace::Free)
}

/// Notes that the program may be about to open a descriptor of its own.
pub(super) fn expect_others(worker: &mut Worker) {
    worker.store().state::<Table>().has_others = true;
}

pub(super) fn is_known(worker: &mut Worker, fd: i64) -> bool {
    is_standard(fd) || find(worker, fd).is_ok()
}

pub(super) fn is_socket(worker: &mut Worker, fd: i64) -> bool {
    find(worker, fd).is_ok_and(|descriptor| descriptor.is_socket)
}

fn takes_raw_calls(worker: &mut Worker, fd: i64) -> bool {
    if worker.store().host.allow_unsafe {
        !is_standard(fd) || !is_replaced(worker, fd)
    } else {
        is_socket(worker, fd)
    }
}

fn is_ready(worker: &mut Worker, fd: i64) -> bool {
    with_file(worker, fd, |file| ready(file, Direction::Read)).is_ok()
}

pub(super) fn register_socket(worker: &mut Worker, socket: OwnedFd) {
    let number = socket.as_raw_fd().into();
    let descriptor = Descriptor { file: Arc::new(socket.into()), pace: Pace::AskNotToWait, is_socket: true };
    worker.store().state::<Table>().open.insert(number, descriptor);
}

fn adopt_socket(worker: &mut Worker, fd: i64) -> i64 {
    adopt(worker, fd);
    status(
        worker
            .prepare_to_poll()
            .and_then(|()| find(worker, fd))
            .map(|descriptor| descriptor.is_socket = true),
    )
}

/// Takes over a descriptor that the process inherited, or that a raw call opened.
fn adopt(worker: &mut Worker, fd: i64) -> i64 {
    if is_known(worker, fd) {
        return fd;
    }
    let has_others = worker.store().state::<Table>().has_others;
    let take = if has_others { descriptor::claim } else { descriptor::adopt };
    let allowed = permit(worker.store().host.allow_unsafe && (has_others || worker.store().host.allow_files));
    encode(allowed.and_then(|()| {
        let number = RawFd::try_from(fd).map_err(|_| Errno::BADF)?;
        // SAFETY: by its grant of `unsafe`, the host has trusted the program to claim only what is its own.
        let adopted = unsafe { take(number) }?;
        Ok(register(worker, adopted))
    }))
}

/// The standard streams stay open if they are a host's. Standard error always does, for gyre's own messages.
pub(super) fn close(worker: &mut Worker, fd: i64) -> i64 {
    if matches!(fd, 0 | 1) && gyre_sys::signal::is_taken_over() {
        worker.forget_descriptor(standard_file(fd).as_fd());
        return status(gyre_sys::descriptor::disconnect_standard(fd == 1));
    }
    match worker.store().state::<Table>().open.remove(&fd) {
        Some(descriptor) => worker.forget_descriptor(descriptor.file.as_fd()),
        None if is_standard(fd) => {}
        None => return encode(Err(Errno::BADF.into())),
    }
    0
}

fn pipe(worker: &mut Worker) -> (i64, i64) {
    match permit(worker.store().host.allow_files || worker.store().host.allow_processes)
        .and_then(|()| io::pipe())
    {
        Ok((reader, writer)) => (register(worker, reader), register(worker, writer)),
        Err(error) => (encode(Err(error)), -1),
    }
}

fn read_at(worker: &mut Worker, fd: i64, into: GoSliceMut<u8>, offset: u64) -> i64 {
    let mut into = into.truncated(longest_transfer(worker));
    count(with_file(worker, fd, |file| retried(|| file.read_at(&mut into, offset))), worker)
}

fn write_at(worker: &mut Worker, fd: i64, data: GoSlice<u8>, offset: u64) -> i64 {
    let data = &data[..data.len().min(longest_transfer(worker))];
    count(with_file(worker, fd, |file| retried(|| file.write_at(data, offset))), worker)
}

fn seek(worker: &mut Worker, fd: i64, offset: i64, whence: i32) -> i64 {
    encode(with_file(worker, fd, |file| descriptor::seek(file, offset, whence)).map(u64::cast_signed))
}

/// Applies an operation that may be slow to a duplicate of the descriptor.
fn slowly(
    worker: &mut Worker,
    fd: i64,
    operation: impl Fn(&File) -> io::Result<()> + Send + 'static,
) -> Result<i64, Fault> {
    let file = with_file(worker, fd, File::try_clone);
    waiting(worker, move || status(file.and_then(|file| retried(|| operation(&file)))))
}

fn sync(worker: &mut Worker, fd: i64) -> Result<i64, Fault> {
    slowly(worker, fd, File::sync_all)
}

fn flock(worker: &mut Worker, fd: i64, how: i32) -> Result<i64, Fault> {
    slowly(worker, fd, move |file| descriptor::lock(file, how))
}

fn change_directory(worker: &mut Worker, fd: i64) -> i64 {
    status(with_file(worker, fd, |file| descriptor::enter(file)))
}

fn change_mode(worker: &mut Worker, fd: i64, mode: u32) -> i64 {
    status(with_file(worker, fd, |file| file.set_permissions(Permissions::from_mode(mode))))
}

fn change_owner(worker: &mut Worker, fd: i64, user: i64, group: i64) -> i64 {
    status(with_file(worker, fd, |file| fchown(file, owner(user), owner(group))))
}

fn truncate(worker: &mut Worker, fd: i64, size: u64) -> i64 {
    status(with_file(worker, fd, |file| file.set_len(size)))
}

fn stat(worker: &mut Worker, fd: i64, mut into: GoSliceMut<i64>) -> i64 {
    status(with_file(worker, fd, File::metadata).map(|metadata| describe(&metadata, &mut into)))
}

fn read_directory(worker: &mut Worker, fd: i64) -> Text {
    let entries = with_file(worker, fd, list_entries);
    text(worker, entries)
}

fn list_entries(directory: &File) -> io::Result<Vec<u8>> {
    let mut packed = Vec::new();
    descriptor::read_directory(directory, |kind, name| {
        packed.push(kind);
        packed.extend(name.to_bytes_with_nul());
    })?;
    Ok(packed)
}

pub static NATIVES: &[Native] = natives! {
    Any "internal/sys.Read" => read,
    Any "internal/sys.Write" => write,
    Any "internal/sys.Print" => print,
    Any "internal/sys.Wait" => wait,
    Any "internal/sys.Wake" => wake,
    Any "internal/sys.CanWait" => can_wait,
    Any "internal/sys.Adopt" => adopt,
    Any "internal/sys.AdoptSocket" => adopt_socket,
    Any "internal/sys.TakesRawCalls" => takes_raw_calls,
    Any "internal/sys.isReady" => is_ready,
    Any "internal/sys.Close" => close,
    Any "internal/sys.Pipe" => pipe,
    Any "internal/sys.ReadAt" => read_at,
    Any "internal/sys.WriteAt" => write_at,
    Any "internal/sys.Seek" => seek,
    Any "internal/sys.Sync" => sync,
    Any "internal/sys.Flock" => flock,
    Any "internal/sys.Fchdir" => change_directory,
    Any "internal/sys.Fchmod" => change_mode,
    Any "internal/sys.Fchown" => change_owner,
    Any "internal/sys.Ftruncate" => truncate,
    Any "internal/sys.Fstat" => stat,
    Any "internal/sys.ReadDir" => read_directory,
};
