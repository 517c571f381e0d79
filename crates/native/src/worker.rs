//! The compile thread.
//!
//! It starts with the first job and is never joined, so it delays neither a drop nor the end of the process.
//! A job must therefore own whatever it uses.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// After this long without work the thread ends. The next job starts another.
const PATIENCE: Duration = Duration::from_secs(2);
const STACK_BYTES: usize = 16 << 20;

type Job = Box<dyn FnOnce() + Send>;

#[derive(Default)]
struct Queue {
    jobs: VecDeque<Job>,
    running: bool,
    closed: bool,
}

#[derive(Default)]
struct Shared {
    queue: Mutex<Queue>,
    wake: Condvar,
}

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn next_job(&self) -> Option<Job> {
        let idle = |queue: &mut Queue| queue.jobs.is_empty() && !queue.closed;
        let waited = self.wake.wait_timeout_while(self.lock(), PATIENCE, idle);
        let (mut queue, _) = waited.unwrap_or_else(PoisonError::into_inner);
        let job = queue.jobs.pop_front();
        queue.running = job.is_some();
        job
    }
}

/// Runs jobs one at a time, in order. Dropping it discards those that have not begun.
#[derive(Default)]
pub struct Worker {
    shared: Arc<Shared>,
}

impl Worker {
    /// If no thread can be started, the job waits until a later call starts one.
    pub fn submit(&self, job: impl FnOnce() + Send + 'static) {
        let mut queue = self.shared.lock();
        queue.jobs.push_back(Box::new(job));
        if queue.running {
            drop(queue);
            return self.shared.wake.notify_one();
        }
        let shared = Arc::clone(&self.shared);
        let thread = std::thread::Builder::new().name("gyre-compile".into()).stack_size(STACK_BYTES);
        let work = move || std::iter::from_fn(|| shared.next_job()).for_each(|job| job());
        queue.running = thread.spawn(work).is_ok();
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        let mut queue = self.shared.lock();
        queue.closed = true;
        let abandoned = std::mem::take(&mut queue.jobs);
        drop((queue, abandoned));
        self.shared.wake.notify_one();
    }
}
