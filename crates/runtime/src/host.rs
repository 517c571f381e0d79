//! What the embedding program lets a Go program see of the world.

use std::io::{self, Read, Write};
use std::time::SystemTime;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Stream {
    Output,
    Error,
}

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

impl crate::Ctx {
    /// Writes all of `bytes` to a standard stream, without buffering them.
    pub fn write_stream(&mut self, stream: Stream, mut bytes: &[u8]) -> io::Result<()> {
        if self.host().replaced(stream).is_some() {
            let write =
                |ctx: &mut Self| ctx.host().replaced(stream).map_or(Ok(()), |writer| writer.write_all(bytes));
            return self.on_thread_stack(write);
        }
        let descriptor = if stream == Stream::Output { libc::STDOUT_FILENO } else { libc::STDERR_FILENO };
        while !bytes.is_empty() {
            // SAFETY: the pointer and length are a slice's.
            match usize::try_from(unsafe { libc::write(descriptor, bytes.as_ptr().cast(), bytes.len()) }) {
                Ok(written) => bytes = &bytes[written..],
                Err(_) if io::Error::last_os_error().kind() == io::ErrorKind::Interrupted => {}
                Err(_) => return Err(io::Error::last_os_error()),
            }
        }
        Ok(())
    }
}
