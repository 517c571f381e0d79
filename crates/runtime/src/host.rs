//! What the embedding program lets a Go program see of the world.

use std::io::{self, Read, Write};
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::SystemTime;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Stream {
    Output,
    Error,
}

/// Says whether an address may be used, given whether it is to be the program's own.
pub type NetworkFilter = Arc<dyn Fn(SocketAddr, bool) -> bool + Send + Sync>;

/// The default grants nothing, and leaves the streams and the clock as the process's own.
#[derive(Default)]
pub struct Host {
    /// `os.Args`.
    pub args: Vec<Vec<u8>>,
    pub stdin: Option<Box<dyn Read + Send>>,
    pub stdout: Option<Box<dyn Write + Send>>,
    pub stderr: Option<Box<dyn Write + Send>>,
    /// Replaces the wall clock.
    pub clock: Option<Box<dyn Fn() -> SystemTime + Send>>,
    pub allow_files: bool,
    pub allow_environment: bool,
    /// Child processes and signals.
    pub allow_processes: bool,
    pub allow_unsafe: bool,
    pub allow_network: bool,
    pub network_filter: Option<NetworkFilter>,
}

impl Host {
    /// The host's replacement for a stream, if it gave one.
    pub fn replaced(&mut self, stream: Stream) -> Option<&mut (dyn Write + Send + 'static)> {
        match stream {
            Stream::Output => self.stdout.as_deref_mut(),
            Stream::Error => self.stderr.as_deref_mut(),
        }
    }

    pub fn now(&self) -> SystemTime {
        self.clock.as_ref().map_or_else(SystemTime::now, |clock| clock())
    }
}

impl crate::Worker {
    /// Writes all of `bytes` to the host's replacement for a stream, if it gave one.
    pub fn write_replaced(&mut self, stream: Stream, bytes: &[u8]) -> Option<io::Result<()>> {
        self.store.host.replaced(stream)?;
        self.on_thread_stack(|worker| {
            worker.store.host.replaced(stream).map(|writer| writer.write_all(bytes))
        })
    }
}
