//! The state of a thread that runs goroutines. Machine code keeps its address in the pinned register.
//!
//! ```text
//! Worker | spill buffer | allocation cursors | the store's globals
//! ```

use std::hash::{BuildHasher, RandomState};
use std::marker::PhantomPinned;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use gyre_bytecode::MAX_GLOBALS_BYTES;

use crate::heap::Cursors;
use crate::interface::ItabCache;
use crate::map::EntryShapes;
use crate::scheduler::Scheduler;
use crate::signal::Signal;
use crate::{CatchPoint, Frames, Interrupter, Store};

/// The size of the buffer through which compiled code passes what does not fit in registers. The collector
/// does not scan it.
pub const SPILL_WORDS: usize = 1024;

/// Where machine code finds things, in bytes from the worker.
pub mod offset {
    use std::mem::offset_of;

    use gyre_bytecode::MAX_CURSORS;

    use super::{SPILL_WORDS, Worker};

    pub const STACK_LIMIT: usize = offset_of!(Worker, stack_limit);
    pub const EXIT_FP: usize = offset_of!(Worker, frames.exit_fp);
    pub const ACTIVATION: usize = offset_of!(Worker, frames.activation);
    pub const REGISTERS_TOP: usize = offset_of!(Worker, frames.registers_top);
    pub const FUEL: usize = offset_of!(Worker, fuel);
    pub const COUNTDOWN: usize = offset_of!(Worker, countdown);
    pub const GUESS_COUNTDOWN: usize = offset_of!(Worker, guess_countdown);
    pub const MARK: usize = offset_of!(Worker, mark);
    /// The address of the table of [answers](crate::Answer).
    pub const ANSWERS: usize = offset_of!(Worker, itabs.table);
    pub const SPILL: usize = size_of::<Worker>().next_multiple_of(64);
    const CURSORS: usize = SPILL + SPILL_WORDS * 8;
    pub const GLOBALS: usize = CURSORS + MAX_CURSORS * 16;

    /// A cursor is two words: the next free address in a zeroed run, and the run's end.
    pub const fn cursor(number: usize) -> usize {
        CURSORS + number * 16
    }
}

const _: () = assert!(offset::GLOBALS + MAX_GLOBALS_BYTES <= i32::MAX as usize);

/// Only its own thread touches it, but for the two atomic words.
#[repr(C)]
pub struct Worker {
    /// Compiled code polls when the stack pointer is below it. Other threads raise it to the maximum.
    pub(crate) stack_limit: AtomicUsize,
    /// The running goroutine's. Its own record has them only while it is suspended.
    pub(crate) frames: Frames,
    pub(crate) registers_limit: *mut u64,
    /// What metered code has left to spend. It is below 2^63.
    pub fuel: u64,
    pub is_metered: bool,
    /// Where profiled code says that it is. The end of a time slice takes a copy.
    mark: AtomicUsize,
    /// The back edges and calls until the next sample of the interpreter or of baseline code.
    pub countdown: usize,
    /// The wrong guesses at a callee that optimised code may make before it reports one.
    pub guess_countdown: i64,
    /// The catch point of the last throw, until the interpreter takes it.
    pub(crate) thrown: *const CatchPoint,
    /// Whether nothing has been allocated since the running native was entered. Only then is all that it
    /// refers to sure to be on a stack, so only then may an allocation collect.
    pub(crate) may_collect: bool,
    /// The stack limit, as it is when nobody asks for a poll.
    pub(crate) true_stack_limit: usize,
    random: u64,
    /// The same for every worker of a store. It is here to save a load in each look-up.
    pub(crate) hash_seed: &'static foldhash::SharedSeed,
    pub(crate) store: Box<Store>,
    pub(crate) cursors: Cursors,
    pub(crate) scheduler: Scheduler,
    pub(crate) signal: Arc<Signal>,
    pub(crate) itabs: ItabCache,
    pub(crate) entry_shapes: EntryShapes,
    /// Every suspended goroutine holds a reference to the worker, so none may be assumed unique.
    _shared: PhantomPinned,
}

/// A fork copies the keys of `RandomState`, so the time is mixed in.
fn random_seed() -> u64 {
    RandomState::new().hash_one(Instant::now())
}

impl Worker {
    /// # Safety
    /// The worker must be put at `address`, and stay there. Zeroes must follow it up to [`offset::GLOBALS`].
    pub(crate) unsafe fn new(address: usize, store: Box<Store>) -> Worker {
        Worker {
            stack_limit: AtomicUsize::new(0),
            frames: Frames::default(),
            registers_limit: std::ptr::null_mut(),
            fuel: i64::MAX as u64,
            is_metered: false,
            mark: AtomicUsize::new(0),
            countdown: 1,
            guess_countdown: 0,
            thrown: std::ptr::null(),
            may_collect: false,
            true_stack_limit: 0,
            random: random_seed(),
            hash_seed: foldhash::SharedSeed::global_random(),
            store,
            // SAFETY: the caller gives this worker the table, which is zeroed.
            cursors: unsafe { Cursors::at(address + offset::cursor(0)) },
            scheduler: Scheduler::default(),
            signal: Signal::new(address),
            itabs: ItabCache::default(),
            entry_shapes: EntryShapes::default(),
            _shared: PhantomPinned,
        }
    }

    #[inline(always)]
    pub fn store(&mut self) -> &mut Store {
        &mut self.store
    }

    /// The image of the program that it runs.
    #[inline(always)]
    pub fn image(&self) -> &gyre_bytecode::Image {
        self.store.image()
    }

    #[inline(always)]
    pub fn executor(&self) -> &(dyn crate::Executor + 'static) {
        self.store.executor()
    }

    /// The address of the global at `offset`.
    #[inline(always)]
    pub fn global(&self, offset: u32) -> *mut u8 {
        (std::ptr::from_ref(self) as usize + offset::GLOBALS + offset as usize) as *mut u8
    }

    /// Where the running goroutine's frames are.
    #[inline(always)]
    pub fn frames(&self) -> Frames {
        self.frames
    }

    /// # Safety
    /// They must be true of the running goroutine whenever the runtime is called, since traces and the collector
    /// follow them.
    #[inline(always)]
    pub unsafe fn frames_mut(&mut self) -> &mut Frames {
        &mut self.frames
    }

    /// The end of the room that the interpreter has been granted for registers.
    #[inline(always)]
    pub fn registers_limit(&self) -> *mut u64 {
        self.registers_limit
    }

    /// The catch point of the last throw, once; or null.
    #[inline(always)]
    pub fn take_thrown(&mut self) -> *const CatchPoint {
        std::mem::take(&mut self.thrown)
    }

    /// The [mark](offset::MARK) that was set when the last time slice ended, once; or 0.
    pub fn take_sampled_mark(&self) -> usize {
        // A panic may have left the marked code without clearing it.
        self.mark.store(0, Ordering::Relaxed);
        self.signal.sampled_mark.swap(0, Ordering::Relaxed)
    }

    /// Whether there is such a mark to take.
    pub fn has_sampled_mark(&self) -> bool {
        self.signal.sampled_mark.load(Ordering::Relaxed) != 0
    }

    pub fn interrupter(&self) -> Interrupter {
        Interrupter::new(&self.signal)
    }

    pub(crate) fn reseed(&mut self) {
        self.random = random_seed();
    }

    /// A fast random number, not fit for secrets.
    #[inline]
    pub fn random(&mut self) -> u64 {
        self.random = self.random.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let product = u128::from(self.random) * u128::from(self.random ^ 0xd1b5_4a32_d192_ed03);
        (product >> 64) as u64 ^ product as u64
    }

    /// Calls a function value on the running goroutine. If it panics, this does not return.
    ///
    /// # Safety
    /// As for [`Executor::call`](crate::Executor::call), and the calling frames must hold nothing with a destructor.
    #[inline(always)]
    pub(crate) unsafe fn call_closure(&mut self, closure: u64, slots: *mut u64) {
        let executor = std::ptr::from_ref(self.store.executor());
        // SAFETY: the store keeps its executor for as long as it has a worker. The caller vouches for the slots.
        unsafe { (*executor).call(self, closure, slots) };
    }
}
