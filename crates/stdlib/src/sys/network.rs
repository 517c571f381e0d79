//! The host's say over the network: which raw calls a script may make, and with which addresses.

use std::io;
use std::os::fd::{FromRawFd, OwnedFd, RawFd};

use gyre_runtime::Worker;
use gyre_sys::error::Errno;
use gyre_sys::raw::{Call, SocketUse};

use super::{descriptors, permit};

/// What Go reads to resolve names and to find the root certificates. The grant of the network covers them.
const SETTINGS: &[&str] = &[
    "/etc/hosts",
    "/etc/nsswitch.conf",
    "/etc/resolv.conf",
    "/etc/services",
    "/proc/sys/net/core/somaxconn",
    "/etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem",
    "/etc/pki/tls/cacert.pem",
    "/etc/pki/tls/certs/ca-bundle.crt",
    "/etc/ssl/ca-bundle.pem",
    "/etc/ssl/cert.pem",
    "/etc/ssl/certs/ca-certificates.crt",
];

pub(super) fn may_read(worker: &mut Worker, path: &[u8]) -> bool {
    worker.store().host.allow_network && SETTINGS.iter().any(|setting| setting.as_bytes() == path)
}

/// Fails unless the host has granted the network, and its filter accepts the address, if there is one.
fn check(worker: &mut Worker, purpose: SocketUse) -> io::Result<()> {
    let (address, is_own) = match purpose {
        SocketUse::Open | SocketUse::OpenUnusual => return permit(worker.store().host.allow_network),
        SocketUse::Reach(_, peer) => (peer, false),
        SocketUse::Occupy(_, own) => (own, true),
        _ => return Ok(()),
    };
    permit(worker.on_thread_stack(|worker| {
        worker.store().host.network_filter.as_ref().is_none_or(|allows| allows(address, is_own))
    }))
}

/// For a program that has `unsafe`, which this keeps only from mistakes.
pub(super) fn check_trusted(worker: &mut Worker, call: &Call) -> io::Result<()> {
    let host = &worker.store().host;
    if host.allow_network && host.network_filter.is_none() {
        return Ok(());
    }
    // SAFETY: by its grant of `unsafe`, the host has trusted the program with the process.
    check(worker, unsafe { call.socket_use() }?)
}

/// Makes a call for a program that does not have `unsafe`, if it is one for a socket of the store's own. None waits.
///
/// # Safety
/// The arguments must be those that the call takes.
pub(super) unsafe fn make_confined(worker: &mut Worker, call: &Call) -> io::Result<usize> {
    /// About what the system does for the cheapest of them.
    const FUEL: usize = 500;
    permit(worker.store().host.allow_network)?;
    // SAFETY: the caller vouches for the arguments.
    let purpose = unsafe { call.socket_use() }?;
    match purpose {
        SocketUse::Open => {}
        SocketUse::Accept(fd)
        | SocketUse::Reach(fd, _)
        | SocketUse::Occupy(fd, _)
        | SocketUse::Ordinary(fd) => {
            descriptors::is_socket(worker, fd.into()).then_some(()).ok_or(Errno::BADF)?;
        }
        SocketUse::Optional => return Err(Errno::NOSYS.into()),
        SocketUse::OpenUnusual | SocketUse::Other => return Err(Errno::PERM.into()),
    }
    check(worker, purpose)?;
    worker.owe(FUEL);
    // SAFETY: as above, and it touches nothing but them and the socket.
    let result = unsafe { call.make() }?;
    if matches!(purpose, SocketUse::Open | SocketUse::Accept(_)) {
        // SAFETY: the call has just opened it.
        descriptors::register_socket(worker, unsafe { OwnedFd::from_raw_fd(result as RawFd) });
    } else {
        worker.owe_for_bytes(result);
    }
    Ok(result)
}
