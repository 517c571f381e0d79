//! Waiting for other threads, so that a blocking call parks only its own goroutine.

use std::any::Any;
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::task::Waker;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::State;
use crate::{Ctx, Fault, GoroutineId, Stop};

/// How long a worker waits for more work before it ends.
const LINGER: Duration = Duration::from_secs(1);

type Work = Box<dyn FnOnce() -> Box<dyn Any + Send> + Send>;

#[derive(Default)]
struct Board {
    jobs: VecDeque<(GoroutineId, Work, Waker)>,
    idle: usize,
    results: FxHashMap<GoroutineId, std::thread::Result<Box<dyn Any + Send>>>,
}

/// As many threads as there are blocked calls.
#[derive(Default, Clone)]
pub(super) struct Workers(Arc<(Mutex<Board>, Condvar)>);

impl Workers {
    fn board(&self) -> MutexGuard<'_, Board> {
        self.0.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn submit(&self, id: GoroutineId, work: Work, waker: Waker) -> bool {
        let mut board = self.board();
        board.jobs.push_back((id, work, waker));
        if board.jobs.len() <= board.idle {
            self.0.1.notify_one();
            return true;
        }
        let workers = self.clone();
        std::thread::Builder::new().name("gyre-blocking".into()).spawn(move || workers.serve()).is_ok()
    }

    fn serve(&self) {
        loop {
            let mut board = self.board();
            board.idle += 1;
            let waited = self.0.1.wait_timeout_while(board, LINGER, |board| board.jobs.is_empty());
            board = waited.unwrap_or_else(PoisonError::into_inner).0;
            board.idle -= 1;
            let Some((id, work, waker)) = board.jobs.pop_front() else { return };
            drop(board);
            let result = catch_unwind(AssertUnwindSafe(work));
            self.board().results.insert(id, result);
            waker.wake();
        }
    }
}

impl Ctx {
    /// A waker, for any thread, that ends the current goroutine's [`await_waker`](Self::await_waker).
    pub fn waker(&self) -> Waker {
        self.signal.waker(self.current_goroutine())
    }

    /// Parks until one of the goroutine's wakers is used. It may also return for an earlier one.
    pub fn await_waker(&mut self, reason: &'static str) {
        self.scheduler.awaiting_threads += 1;
        self.suspend(State::AwaitingThread, reason.into());
    }

    /// Whether the current goroutine is all that could run, so that it may as well block the thread. That
    /// is never so when the host can interrupt the program.
    pub fn is_alone(&self) -> bool {
        self.scheduler.alive() == 1 && self.scheduler.timers.len() == 0 && !self.signal.has_interrupter()
    }

    /// Runs `work` on another thread, and parks meanwhile. The store may be gone before it ends, so it must
    /// not point into the Go heap.
    pub fn blocking<R: Send + 'static>(
        &mut self,
        work: impl FnOnce() -> R + Send + 'static,
    ) -> Result<R, Fault> {
        let id = self.current_goroutine();
        if !self.scheduler.workers.submit(id, Box::new(|| Box::new(work())), self.waker()) {
            return Err(self.fatal("thread exhaustion").into());
        }
        loop {
            self.await_waker("syscall");
            if let Some(result) = self.scheduler.workers.board().results.remove(&id) {
                return Ok(*result.and_then(|value| value.downcast()).map_err(Stop::RustPanic)?);
            }
        }
    }
}
