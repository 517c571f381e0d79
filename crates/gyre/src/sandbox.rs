//! What a script may reach outside its store.

/// Something that scripts cannot do until the host [grants](crate::Linker::grant) it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Capability {
    /// Read and write any file that the process can, and use `//go:embed`.
    Files,
    /// Read and set environment variables, and learn about the machine and its user.
    Environment,
    /// Start other programs, and send and receive signals.
    Processes,
    /// Import `unsafe`. A script that has this can do anything that the host can.
    Unsafe,
    /// Use TCP and UDP, with the addresses that the [filter](crate::Linker::filter_network) allows, and read the
    /// system's settings for names and its root certificates.
    Network,
}

/// What a script wants an address for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NetworkUse {
    /// To make a TCP connection to it, or send it UDP datagrams.
    Connect,
    /// To take connections or datagrams there.
    Listen,
}

/// A set of capabilities. The default is none.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Capabilities(u8);

impl Capabilities {
    pub const ALL: Capabilities = Capabilities(u8::MAX);

    pub fn insert(&mut self, capability: Capability) {
        self.0 |= 1 << capability as u8;
    }

    pub fn contains(self, capability: Capability) -> bool {
        self.0 & 1 << capability as u8 != 0
    }
}
