//! System calls by number. A program that the host has not trusted with `unsafe` has at most those for sockets.

use gyre_runtime::{Fault, Native, Worker, natives};
use gyre_sys::raw::{Call, Nature, never_blocks};

use super::{descriptors, encode, network, permit, status};

/// A call's number, and its arguments.
type Request = (usize, usize, usize, usize, usize, usize, usize);

fn call_of((number, a, b, c, d, e, f): Request) -> Call {
    Call { number, arguments: [a, b, c, d, e, f] }
}

fn raw(worker: &mut Worker, request: Request, may_block: bool) -> Result<i64, Fault> {
    let call = call_of(request);
    if !worker.store().host.allow_unsafe {
        // SAFETY: the loader lets such a script reach this only through those of Go's packages that it has a list of.
        return Ok(encode(unsafe { network::make_confined(worker, &call) }.map(|result| result as i64)));
    }
    if let Err(refusal) = network::check_trusted(worker, &call) {
        return Ok(encode(Err(refusal)));
    }
    descriptors::expect_others(worker);
    let may_hold_up_others = may_block && !worker.is_alone();
    let needs_thread = match call.nature() {
        Nature::Close(fd) if descriptors::is_known(worker, fd.into()) => {
            return Ok(descriptors::close(worker, fd.into()));
        }
        Nature::Close(_) | Nature::Prompt => false,
        Nature::Transfer(fd) => {
            may_hold_up_others && !descriptors::is_socket(worker, fd.into()) && !never_blocks(fd)
        }
        Nature::Waiting => may_hold_up_others,
    };
    // SAFETY: by its grant of `unsafe`, the host has trusted the program with the process.
    let make = move || encode(unsafe { call.make() }.map(|result| result as i64));
    if needs_thread { worker.blocking_with(call.arguments.map(|word| word as u64), make) } else { Ok(make()) }
}

fn on_all_threads(worker: &mut Worker, request: Request) -> Result<i64, Fault> {
    let allowed = permit(worker.store().host.allow_unsafe);
    // SAFETY: as in `raw`.
    let make = || unsafe { call_of(request).make_on_all_threads() };
    worker.try_on_thread_stack(|_| status(allowed.and_then(|()| make())))
}

pub static NATIVES: &[Native] = natives! {
    Any "internal/sys.Raw" => raw,
    Any "internal/sys.RawOnAllThreads" => on_all_threads,
};
