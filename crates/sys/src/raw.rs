//! System calls by number. They work on Linux alone, and fail with `ENOSYS` elsewhere.

use std::io;
use std::net::SocketAddr;
use std::os::fd::RawFd;

use crate::system;

#[derive(Clone, Copy)]
pub struct Call {
    pub number: usize,
    pub arguments: [usize; 6],
}

/// What must be known of a call before it is made.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Nature {
    /// It waits for no other process. Some such calls concern the thread that makes them.
    Prompt,
    /// It waits until this descriptor is ready, unless that [never blocks](never_blocks).
    Transfer(RawFd),
    Waiting,
    Close(RawFd),
}

/// What a call does with the network.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SocketUse {
    /// It makes a TCP or UDP socket that never blocks and that no child inherits.
    Open,
    /// It makes a socket of any other kind.
    OpenUnusual,
    /// It makes another such socket, for a connection that has come to this one.
    Accept(RawFd),
    /// It connects or sends to this address.
    Reach(RawFd, SocketAddr),
    /// It has the socket take what comes to this address.
    Occupy(RawFd, SocketAddr),
    /// It concerns only the socket and its present peer.
    Ordinary(RawFd),
    /// It is a short cut that callers can do without.
    Optional,
    Other,
}

impl Call {
    /// # Safety
    /// The arguments must be those that the call takes.
    pub unsafe fn socket_use(&self) -> io::Result<SocketUse> {
        // SAFETY: the caller vouches for them.
        unsafe { system::socket_use(self) }
    }

    pub fn nature(&self) -> Nature {
        system::nature(self)
    }

    /// # Safety
    /// The call may do anything to this process.
    pub unsafe fn make(&self) -> io::Result<usize> {
        // SAFETY: the caller vouches for it.
        unsafe { system::call(self) }
    }

    /// Changes the user or the groups of every thread. Any other call fails with `ENOTSUP`.
    ///
    /// # Safety
    /// The arguments must be those that the call takes.
    pub unsafe fn make_on_all_threads(&self) -> io::Result<()> {
        // SAFETY: the caller vouches for them.
        unsafe { system::call_on_all_threads(self) }
    }
}

/// Whether a transfer returns without waiting for another process, as one also does if nothing is open there.
pub fn never_blocks(number: RawFd) -> bool {
    let mut status = std::mem::MaybeUninit::<libc::stat>::uninit();
    // SAFETY: both only ask. A failure of the first sets every flag, and the second fills `status` if it succeeds.
    unsafe {
        libc::fcntl(number, libc::F_GETFL) & libc::O_NONBLOCK != 0
            || libc::fstat(number, status.as_mut_ptr()) != 0
            || status.assume_init().st_mode & libc::S_IFMT == libc::S_IFREG
    }
}
