//! How much a script may use, and stopping it from outside.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// The limits of a [`Store`](crate::Store). The default is none. A script cannot `recover` from one.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Limits {
    pub(crate) fuel: Option<u64>,
    pub(crate) heap_bytes: Option<usize>,
    pub(crate) timeout: Option<Duration>,
}

impl Limits {
    /// Limits the work of all calls together to about this many bytecode instructions. Fuel runs out at the
    /// same point whatever the [`Jit`](crate::Jit) mode. Waiting, and host functions, use none.
    pub fn fuel(self, fuel: u64) -> Limits {
        Limits { fuel: Some(fuel), ..self }
    }

    /// Limits the program's memory: its heap, variables and goroutine stacks, and what library calls
    /// allocate for it.
    pub fn heap_bytes(self, bytes: usize) -> Limits {
        Limits { heap_bytes: Some(bytes), ..self }
    }

    /// Limits the time of each call from the host, waiting included. A host function that is running at the
    /// deadline is not cut short, though an asynchronous one is dropped.
    pub fn timeout(self, timeout: Duration) -> Limits {
        Limits { timeout: Some(timeout), ..self }
    }
}

/// Stops a store's script from any thread.
#[derive(Clone)]
pub struct Interrupter(Arc<Mutex<Request>>);

#[derive(Default)]
struct Request {
    is_made: bool,
    /// The store's current program.
    target: Option<gyre_runtime::Interrupter>,
}

impl Interrupter {
    pub(crate) fn new() -> Interrupter {
        Interrupter(Arc::default())
    }

    fn request(&self) -> MutexGuard<'_, Request> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes the running call fail with [`Error::Interrupted`](crate::Error::Interrupted), or else the next one.
    pub fn interrupt(&self) {
        let mut request = self.request();
        request.is_made = true;
        request.target.iter().for_each(gyre_runtime::Interrupter::interrupt);
    }

    pub(crate) fn aim_at(&self, target: gyre_runtime::Interrupter) {
        let mut request = self.request();
        if request.is_made {
            target.interrupt();
        }
        request.target = Some(target);
    }

    /// Lets the program run again, unless a request is waiting that no call has answered yet.
    pub(crate) fn rearm(&self, was_answered: bool) {
        let mut request = self.request();
        request.is_made &= !was_answered;
        if !request.is_made {
            request.target.iter().for_each(gyre_runtime::Interrupter::clear);
        }
    }
}

impl std::fmt::Debug for Interrupter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Interrupter").finish_non_exhaustive()
    }
}
