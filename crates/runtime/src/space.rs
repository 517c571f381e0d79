//! The one range of address space that a store lives in, and its reuse by the next store:
//!
//! ```text
//! context and globals | the stack of the host's calls | mark bits | heap
//! ```

use std::io;
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use gyre_bytecode::MAX_GLOBALS_BYTES;

use crate::mapping::{Mapping, physical_memory};
use crate::offset;
use crate::stack::LARGE_BLOCK;

const MIB: usize = 1 << 20;
const STACK: usize = (offset::GLOBALS + MAX_GLOBALS_BYTES).next_multiple_of(2 * MIB);
const MARKS: usize = STACK + LARGE_BLOCK.next_multiple_of(2 * MIB);
/// The bytes of heap for each byte of marks.
const MARKED: usize = 64;
/// A small program stays on small pages, so that it touches little memory.
const HUGE_PAGES_FROM: usize = MIB;

/// Mapping and first touching cost far more than clearing this much. It also bounds what an idle pool holds.
const MAX_REUSED_BYTES: usize = MIB / 2;
const MAX_SPARES: usize = 4;

pub(crate) struct Space {
    memory: Mapping,
    heap_bytes: usize,
    /// The limit that it was sized for.
    max_memory: Option<usize>,
}

impl Space {
    fn new(max_memory: Option<usize>) -> io::Result<Space> {
        // Twice the limit leaves room for fragmentation.
        let wanted = max_memory.map_or(usize::MAX, |bytes| bytes.saturating_add(8 * MIB).saturating_mul(2));
        let mut heap_bytes = wanted.min(physical_memory()).next_multiple_of(MIB);
        let memory = loop {
            match Mapping::new(MARKS + (heap_bytes / MARKED).next_multiple_of(2 * MIB) + heap_bytes) {
                // A limit on address space may allow less.
                Err(_) if heap_bytes > 64 * MIB => heap_bytes = (heap_bytes / 2).next_multiple_of(MIB),
                result => break result?,
            }
        };
        memory.prefer_huge_pages(0..MARKS, false);
        memory.prefer_huge_pages(memory.len - heap_bytes + HUGE_PAGES_FROM..memory.len, true);
        Ok(Space { memory, heap_bytes, max_memory })
    }

    #[inline(always)]
    pub fn context(&self) -> usize {
        self.memory.start
    }

    pub fn stack(&self) -> usize {
        self.memory.start + STACK
    }

    pub fn marks(&self) -> Range<usize> {
        self.memory.start + MARKS..self.heap().start
    }

    pub fn heap(&self) -> Range<usize> {
        self.memory.end() - self.heap_bytes..self.memory.end()
    }
}

/// How many bytes of each part a store may have written to.
pub(crate) struct Wear {
    pub globals: usize,
    pub stack: usize,
    pub heap: usize,
}

/// The spaces that small stores have left, cleared for new ones. Clones share them.
#[derive(Clone, Default)]
pub struct SpacePool(Arc<Mutex<Vec<Space>>>);

impl SpacePool {
    fn spares(&self) -> MutexGuard<'_, Vec<Space>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A space whose cursors, globals, marks and heap read as zero.
    pub(crate) fn take(&self, max_memory: Option<usize>) -> io::Result<Space> {
        let mut spares = self.spares();
        let spare =
            spares.iter().rposition(|spare| spare.max_memory == max_memory).map(|at| spares.remove(at));
        drop(spares);
        spare.map_or_else(|| Space::new(max_memory), Ok)
    }

    /// # Safety
    /// Nothing may use the space any more. Its cursors must be zero, and `wear` must cover all else that is not.
    pub(crate) unsafe fn give_back(&self, space: Space, wear: Wear) {
        if wear.globals + wear.stack + wear.heap > MAX_REUSED_BYTES {
            return;
        }
        for (start, bytes) in [
            (space.context() + offset::GLOBALS, wear.globals),
            (space.marks().start, wear.heap / MARKED),
            (space.heap().start, wear.heap),
        ] {
            // SAFETY: the range lies in the space, which is unused.
            unsafe { (start as *mut u8).write_bytes(0, bytes) };
        }
        let mut spares = self.spares();
        spares.push(space);
        let oldest = (spares.len() > MAX_SPARES).then(|| spares.remove(0));
        // Unmapping is slow, so it waits for the lock to go.
        drop((spares, oldest));
    }
}

impl std::fmt::Debug for SpacePool {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("SpacePool").finish_non_exhaustive()
    }
}
