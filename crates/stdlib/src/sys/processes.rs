//! The process's own identity, child processes and signals.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, PipeReader};
use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd, OwnedFd, RawFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicI32, Ordering};
use std::sync::{Mutex, PoisonError};
use std::{env, mem, ptr};

use gyre_runtime::{Ctx, Fault, GoSlice, GoStr, Native, natives};

use super::descriptors::{register, with_file};
use super::{Text, as_path, checked, encode, error, fill, permit, retried, text, waiting};

fn arguments(ctx: &mut Ctx) -> Result<GoStr, Fault> {
    let packed: Vec<u8> = ctx.host().args.iter().flat_map(|arg| arg.iter().copied().chain([0])).collect();
    ctx.new_string(&packed)
}

fn environment(ctx: &mut Ctx) -> Result<GoStr, Fault> {
    if !ctx.host().allow_environment {
        return Ok(GoStr::EMPTY);
    }
    let entries =
        env::vars_os().flat_map(|(key, value)| [key.as_bytes(), b"=", value.as_bytes(), b"\0"].concat());
    ctx.new_string(&entries.collect::<Vec<u8>>())
}

fn identity(ctx: &mut Ctx, question: u8) -> i64 {
    if !ctx.host().allow_environment && !ctx.host().allow_processes {
        return -1;
    }
    // SAFETY: these take nothing and cannot fail.
    unsafe {
        match question {
            0 => libc::getpid().into(),
            1 => libc::getppid().into(),
            2 => libc::getuid().into(),
            3 => libc::geteuid().into(),
            4 => libc::getgid().into(),
            _ => libc::getegid().into(),
        }
    }
}

fn groups(ctx: &mut Ctx, mut into: GoSlice<i64>) -> i64 {
    let mut ids = vec![0; into.len().min(1 << 16)];
    // SAFETY: the count is the vector's length.
    let ask = |()| checked(unsafe { libc::getgroups(ids.len() as i32, ids.as_mut_ptr()) });
    let count = encode(permit(ctx.host().allow_environment).and_then(ask));
    into.iter_mut().zip(ids).for_each(|(slot, id)| *slot = id.into());
    count
}

fn hostname(ctx: &mut Ctx) -> Text {
    let name = permit(ctx.host().allow_environment).and_then(|()| {
        let mut name = [0u8; 256];
        // SAFETY: the length is the array's.
        checked(unsafe { libc::gethostname(name.as_mut_ptr().cast(), name.len()) })?;
        Ok(name.into_iter().take_while(|&byte| byte != 0).collect())
    });
    text(ctx, name)
}

fn unpack(packed: &[u8]) -> impl Iterator<Item = &[u8]> {
    packed.split_inclusive(|&byte| byte == 0).map(|item| &item[..item.len() - 1])
}

/// The strings and settings of `Spawn`, in order.
type Launch = (GoStr, GoStr, GoStr, GoStr, GoSlice<i64>, i32, bool);

fn spawn(ctx: &mut Ctx, launch: Launch) -> Result<i64, Fault> {
    ctx.try_on_thread_stack(|ctx| encode(start_child(ctx, launch)))
}

fn start_child(
    ctx: &mut Ctx,
    (path, args, variables, directory, files, group, session): Launch,
) -> io::Result<i64> {
    permit(ctx.host().allow_processes)?;
    // A name with no slash would be looked up in PATH.
    let mut command = Command::new(Path::new(".").join(as_path(&path)));
    let mut args = unpack(&args).map(OsStr::from_bytes);
    command.arg0(args.next().unwrap_or_default()).args(args).env_clear();
    for entry in unpack(&variables) {
        if let Some(equals) = entry.iter().position(|&byte| byte == b'=') {
            command.env(OsStr::from_bytes(&entry[..equals]), OsStr::from_bytes(&entry[equals + 1..]));
        }
    }
    if !directory.is_empty() {
        command.current_dir(as_path(&directory));
    }
    if group >= 0 {
        command.process_group(group);
    }
    // Copies numbered past the child's own cannot be overwritten while those are set up.
    let lowest = files.len() as RawFd;
    let mut copies = Vec::new();
    for &fd in files.iter() {
        copies.push(match fd {
            ..0 => None,
            0..=2 => Some(duplicate(fd as RawFd, lowest)?),
            _ => Some(with_file(ctx, fd, |file: &File| duplicate(file.as_raw_fd(), lowest))?),
        });
    }
    let mut copies = copies.into_iter();
    let mut standard = || copies.next().flatten().map_or_else(Stdio::null, Stdio::from);
    command.stdin(standard()).stdout(standard()).stderr(standard());
    let extra: Vec<_> = (3..).zip(copies).filter_map(|(number, copy)| Some((number, copy?))).collect();
    if session || !extra.is_empty() {
        // SAFETY: the closure only calls `setsid` and `dup2`, which are safe after a fork.
        unsafe {
            command.pre_exec(move || {
                if session {
                    checked(libc::setsid())?;
                }
                extra
                    .iter()
                    .try_for_each(|(number, copy)| checked(libc::dup2(copy.as_raw_fd(), *number)).map(drop))
            })
        };
    }
    command.spawn().map(|child| child.id().into())
}

fn duplicate(fd: RawFd, lowest: RawFd) -> io::Result<OwnedFd> {
    // SAFETY: the new descriptor, if there is one, has no other owner.
    unsafe {
        checked(libc::fcntl(fd, libc::F_DUPFD_CLOEXEC, lowest))
            .map(|copy| OwnedFd::from_raw_fd(copy as RawFd))
    }
}

fn reap(ctx: &mut Ctx, pid: i32, options: i32, mut into: GoSlice<i64>) -> Result<i64, Fault> {
    let allowed = ctx.host().allow_processes;
    let (pid, report) = waiting(ctx, move || {
        // SAFETY: the structure is all numbers.
        let (mut state, mut usage): (i32, libc::rusage) = (0, unsafe { mem::zeroed() });
        // SAFETY: both pointers are to the locals above.
        let wait = || checked(unsafe { libc::wait4(pid, &mut state, options, &mut usage) });
        let pid = encode(permit(allowed).and_then(|()| retried(wait)));
        let microseconds = |time: libc::timeval| time.tv_sec * 1_000_000 + time.tv_usec as libc::time_t;
        (pid, [state.into(), microseconds(usage.ru_utime), microseconds(usage.ru_stime), usage.ru_maxrss])
    })?;
    fill(&mut into, &report);
    Ok(pid)
}

fn kill(ctx: &mut Ctx, pid: i32, signal: i32) -> i64 {
    // SAFETY: it takes only numbers.
    encode(permit(ctx.host().allow_processes).and_then(|()| checked(unsafe { libc::kill(pid, signal) })))
}

/// Signals belong to the process, so this is the library's only process-wide state: a pipe that is never
/// closed. Stores that listen at the same time share its bytes between them.
static SIGNAL_READER: Mutex<Option<PipeReader>> = Mutex::new(None);
static SIGNAL_WRITER: AtomicI32 = AtomicI32::new(-1);

extern "C" fn on_signal(signal: i32) {
    // SAFETY: `write` is safe in a handler, and is given one byte. It changes `errno` only if the pipe is full.
    unsafe { libc::write(SIGNAL_WRITER.load(Ordering::Relaxed), [signal as u8].as_ptr().cast(), 1) };
}

fn signal_reader() -> io::Result<PipeReader> {
    let mut shared = SIGNAL_READER.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(reader) = &*shared {
        return reader.try_clone();
    }
    let (reader, writer) = io::pipe()?;
    // SAFETY: it takes only numbers.
    checked(unsafe { libc::fcntl(writer.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK) })?;
    SIGNAL_WRITER.store(writer.into_raw_fd(), Ordering::Relaxed);
    shared.insert(reader).try_clone()
}

fn signals(ctx: &mut Ctx) -> i64 {
    let reader = permit(ctx.host().allow_processes).and_then(|()| signal_reader());
    encode(reader.map(|reader| register(ctx, reader)))
}

fn handle(ctx: &mut Ctx, signal: i32, action: u8) -> i64 {
    let handler = match action {
        // Rust programs, like Go's, expect a broken pipe to be an error.
        0 if signal != libc::SIGPIPE => libc::SIG_DFL,
        0 | 1 => libc::SIG_IGN,
        _ => on_signal as extern "C" fn(i32) as libc::sighandler_t,
    };
    encode(permit(ctx.host().allow_processes).and_then(|()| {
        // Returning from a fault's handler would only repeat the fault.
        if [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE].contains(&signal) {
            return Err(error(libc::EINVAL));
        }
        // SAFETY: zeroes are a valid `sigaction` with an empty mask, and `on_signal` is fit to be a handler.
        unsafe {
            let mut setting: libc::sigaction = mem::zeroed();
            // A goroutine's stack may have no room for a signal frame.
            (setting.sa_sigaction, setting.sa_flags) = (handler, libc::SA_RESTART | libc::SA_ONSTACK);
            checked(libc::sigaction(signal, &setting, ptr::null_mut()))
        }
    }))
}

fn is_ignored(ctx: &mut Ctx, signal: i32) -> bool {
    // SAFETY: zeroes are a valid `sigaction`, and a null new one only asks.
    ctx.host().allow_processes
        && unsafe {
            let mut setting: libc::sigaction = mem::zeroed();
            libc::sigaction(signal, ptr::null(), &mut setting) == 0 && setting.sa_sigaction == libc::SIG_IGN
        }
}

pub static NATIVES: &[Native] = natives! {
    Allocates "internal/sys.Arguments" => arguments,
    Allocates "internal/sys.Environment" => environment,
    Any "internal/sys.Identity" => identity,
    Any "internal/sys.Groups" => groups,
    Any "internal/sys.Hostname" => hostname,
    Any "internal/sys.Spawn" => spawn,
    Any "internal/sys.Reap" => reap,
    Any "internal/sys.Kill" => kill,
    Any "internal/sys.Signals" => signals,
    Any "internal/sys.Handle" => handle,
    Any "internal/sys.IsIgnored" => is_ignored,
};
