//! Reading from a raw call what it would do with the network.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, SocketAddrV6};
use std::os::fd::RawFd;

use libc::*;

use crate::error::checked;
use crate::raw::{Call, SocketUse};

#[rustfmt::skip]
const ORDINARY: &[c_long] = &[
    SYS_read, SYS_write, SYS_writev, SYS_recvfrom, SYS_recvmsg, SYS_shutdown, SYS_getsockname, SYS_getpeername, SYS_getsockopt,
];

/// The options that change neither where packets go, nor whose are taken.
#[rustfmt::skip]
const OPTIONS: &[(c_int, &[c_int])] = &[
    (SOL_SOCKET, &[SO_BROADCAST, SO_REUSEADDR, SO_RCVBUF, SO_SNDBUF, SO_KEEPALIVE, SO_LINGER]),
    (IPPROTO_TCP, &[TCP_NODELAY, TCP_KEEPIDLE, TCP_KEEPINTVL, TCP_KEEPCNT]),
    (IPPROTO_IPV6, &[IPV6_V6ONLY]),
];

const WELL_BEHAVED: c_int = SOCK_NONBLOCK | SOCK_CLOEXEC;

/// An IPv4 address is given as one, even if it was written as IPv6.
///
/// # Safety
/// There must be `length` bytes at `start`.
unsafe fn address(start: *const sockaddr, length: usize) -> Option<SocketAddr> {
    if length < size_of::<sockaddr_in>() {
        return None;
    }
    // SAFETY: the smaller structure fits, and the larger one is read only if it does too.
    unsafe {
        let short = start.cast::<sockaddr_in>().read_unaligned();
        let port = u16::from_be(short.sin_port);
        match c_int::from(short.sin_family) {
            AF_INET => Some((Ipv4Addr::from(u32::from_be(short.sin_addr.s_addr)), port).into()),
            AF_INET6 if length >= size_of::<sockaddr_in6>() => {
                let long = start.cast::<sockaddr_in6>().read_unaligned();
                Some(match Ipv6Addr::from(long.sin6_addr.s6_addr).to_canonical() {
                    IpAddr::V4(ip) => (ip, port).into(),
                    IpAddr::V6(ip) => SocketAddrV6::new(ip, port, 0, long.sin6_scope_id).into(),
                })
            }
            _ => None,
        }
    }
}

fn own_address(socket: RawFd) -> io::Result<Option<SocketAddr>> {
    let mut room = [0u8; size_of::<sockaddr_in6>()];
    let mut length = room.len() as socklen_t;
    // SAFETY: the system writes no more than `length` says, and no more than the room is read.
    unsafe {
        checked(getsockname(socket, room.as_mut_ptr().cast(), &mut length))?;
        Ok(address(room.as_ptr().cast(), room.len()))
    }
}

fn is_stream(socket: RawFd) -> bool {
    let (mut kind, mut length) = (0, size_of::<c_int>() as socklen_t);
    // SAFETY: the system writes no more than `length` says.
    unsafe { getsockopt(socket, SOL_SOCKET, SO_TYPE, (&raw mut kind).cast(), &mut length) };
    kind == SOCK_STREAM
}

/// # Safety
/// As for [`address`].
unsafe fn reaching(socket: RawFd, start: usize, length: usize) -> SocketUse {
    // SAFETY: the caller vouches for it.
    let Some(mut peer) = (unsafe { address(start as _, length) }) else { return SocketUse::Other };
    // The system takes no address to mean this machine.
    if peer.ip().is_unspecified() {
        peer.set_ip(if peer.is_ipv4() { Ipv4Addr::LOCALHOST.into() } else { Ipv6Addr::LOCALHOST.into() });
    }
    SocketUse::Reach(socket, peer)
}

/// # Safety
/// As for [`Call::socket_use`].
#[expect(non_upper_case_globals, reason = "the names are the system's")]
pub(crate) unsafe fn socket_use(call: &Call) -> io::Result<SocketUse> {
    let [_, second, third, _, fifth, sixth] = call.arguments;
    let [socket, b, c, d, ..] = call.arguments.map(|argument| argument as c_int);
    let occupying =
        |own: Option<SocketAddr>| own.map_or(SocketUse::Other, |own| SocketUse::Occupy(socket, own));
    // SAFETY: each address, and the message, is read from the arguments that the system reads it from.
    Ok(unsafe {
        match call.number as c_long {
            SYS_socket => match (socket, b ^ WELL_BEHAVED, c) {
                (AF_INET | AF_INET6, SOCK_STREAM, 0 | IPPROTO_TCP) => SocketUse::Open,
                (AF_INET | AF_INET6, SOCK_DGRAM, 0 | IPPROTO_UDP) => SocketUse::Open,
                _ => SocketUse::OpenUnusual,
            },
            SYS_accept4 if d == WELL_BEHAVED => SocketUse::Accept(socket),
            SYS_connect => reaching(socket, second, third),
            SYS_sendto if fifth == 0 => SocketUse::Ordinary(socket),
            SYS_sendto => reaching(socket, fifth, sixth),
            SYS_sendmsg => match &*(second as *const msghdr) {
                // Control data can route a packet elsewhere.
                message if message.msg_controllen != 0 => SocketUse::Other,
                message if message.msg_name.is_null() => SocketUse::Ordinary(socket),
                message => reaching(socket, message.msg_name as usize, message.msg_namelen as usize),
            },
            SYS_bind => match address(second as _, third) {
                // It takes nobody's port, and nothing comes to it until it listens.
                Some(own) if own.port() == 0 && is_stream(socket) => SocketUse::Ordinary(socket),
                own => occupying(own),
            },
            SYS_listen => occupying(own_address(socket)?),
            SYS_setsockopt if OPTIONS.iter().any(|(level, names)| *level == b && names.contains(&c)) => {
                SocketUse::Ordinary(socket)
            }
            SYS_sendfile | SYS_splice => SocketUse::Optional,
            number if ORDINARY.contains(&number) => SocketUse::Ordinary(socket),
            _ => SocketUse::Other,
        }
    })
}
