//! The process's own identity, and its children once they have started.

use std::env;
use std::os::unix::ffi::OsStrExt;

use gyre_runtime::{Fault, GoSliceMut, GoStr, Native, Worker, natives};
use gyre_sys::error::Errno;
use gyre_sys::process;

use super::{Text, encode, fill, permit, status, text, waiting};

fn arguments(worker: &mut Worker) -> Result<GoStr, Fault> {
    let packed: Vec<u8> =
        worker.store().host.args.iter().flat_map(|arg| arg.iter().copied().chain([0])).collect();
    worker.new_string(&packed)
}

fn environment(worker: &mut Worker) -> Result<GoStr, Fault> {
    if !worker.store().host.allow_environment {
        return Ok(GoStr::EMPTY);
    }
    let entries =
        env::vars_os().flat_map(|(key, value)| [key.as_bytes(), b"=", value.as_bytes(), b"\0"].concat());
    worker.new_string(&entries.collect::<Vec<u8>>())
}

fn identity(worker: &mut Worker, question: u8) -> i64 {
    if !worker.store().host.allow_environment && !worker.store().host.allow_processes {
        return -1;
    }
    match question {
        0 => std::process::id().into(),
        1 => process::parent_id().into(),
        2 => process::user().into(),
        3 => process::effective_user().into(),
        4 => process::group().into(),
        _ => process::effective_group().into(),
    }
}

/// Given no room at all, it only counts them.
fn groups(worker: &mut Worker, mut into: GoSliceMut<i64>) -> i64 {
    let ids = permit(worker.store().host.allow_environment).and_then(|()| process::supplementary_groups());
    encode(ids.and_then(|ids| {
        if !into.is_empty() && ids.len() > into.len() {
            return Err(Errno::INVAL.into());
        }
        into.iter_mut().zip(&ids).for_each(|(slot, &id)| *slot = id.into());
        Ok(ids.len() as i64)
    }))
}

fn hostname(worker: &mut Worker) -> Text {
    let name = permit(worker.store().host.allow_environment).map(|()| process::hostname());
    text(worker, name)
}

fn reap(worker: &mut Worker, pid: i32, options: i32, mut into: GoSliceMut<i64>) -> Result<i64, Fault> {
    let allowed = permit(worker.store().host.allow_processes);
    let reaped = waiting(worker, move || allowed.and_then(|()| process::reap(pid, options)))?;
    Ok(encode(reaped.map(|child| {
        let report =
            [child.status.into(), child.user_microseconds, child.system_microseconds, child.peak_kib];
        fill(&mut into, &report);
        child.id.into()
    })))
}

fn watch_child(worker: &mut Worker, pid: i32) -> i64 {
    let watch = permit(worker.store().host.allow_processes).and_then(|()| process::watch_child(pid));
    encode(watch.map(|watch| super::descriptors::register(worker, watch)))
}

fn kill(worker: &mut Worker, pid: i32, signal: i32) -> i64 {
    status(permit(worker.store().host.allow_processes).and_then(|()| process::send_signal(pid, signal)))
}

pub static NATIVES: &[Native] = natives! {
    Allocates "internal/sys.Arguments" => arguments,
    Allocates "internal/sys.Environment" => environment,
    Any "internal/sys.Identity" => identity,
    Any "internal/sys.Groups" => groups,
    Any "internal/sys.Hostname" => hostname,
    Any "internal/sys.Reap" => reap,
    Any "internal/sys.Kill" => kill,
    Any "internal/sys.watchChild" => watch_child,
};
