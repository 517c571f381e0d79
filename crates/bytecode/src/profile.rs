//! What has been counted of one function as it ran.
//!
//! Counters live beside a body and not in it, so that a body never changes and is the same in every run. They are
//! indexed as the body's call sites are. A function has none until a compiler asks for them, so a program that is
//! only interpreted counts nothing. Threads may lose each other's counts.

use std::ptr::NonNull;
use std::sync::atomic::{AtomicPtr, AtomicU32, Ordering::Relaxed};

use crate::{Body, Func, Ref};

/// A count that stops at its greatest value.
#[derive(Default)]
pub struct Counter(AtomicU32);

impl Counter {
    #[inline(always)]
    pub fn add(&self, amount: u32) {
        self.0.store(self.get().saturating_add(amount), Relaxed);
    }

    #[inline(always)]
    pub fn get(&self) -> u32 {
        self.0.load(Relaxed)
    }
}

pub struct Profile {
    /// How often each of [`Body::calls`] was made.
    pub calls: Box<[Counter]>,
    /// Where each of [`Body::indirect_calls`] led.
    pub indirect_calls: Box<[CallProfile]>,
    /// One for each instruction, of which only the conditional branches are counted.
    pub branches: Box<[BranchProfile]>,
    /// The calls to it and its back edges, as estimated from samples.
    pub heat: Counter,
}

impl Profile {
    pub(crate) fn new(body: &Body) -> Profile {
        Profile {
            calls: body.calls.iter().map(|_| Counter::default()).collect(),
            indirect_calls: body.indirect_calls.iter().map(|_| CallProfile::default()).collect(),
            branches: body.code.iter().map(|_| BranchProfile::default()).collect(),
            heat: Counter::default(),
        }
    }
}

#[derive(Default)]
pub struct BranchProfile {
    pub reached: Counter,
    pub fell_through: Counter,
}

impl BranchProfile {
    /// How many times in a hundred it fell through, if it has run often enough to say.
    pub fn share(&self) -> Option<u8> {
        const ENOUGH: u64 = 200;
        let (reached, fell_through) = (u64::from(self.reached.get()), u64::from(self.fell_through.get()));
        (reached >= ENOUGH).then(|| ((200 * fell_through.min(reached) + reached) / (2 * reached)) as u8)
    }
}

/// The first few functions that were reached from a site.
#[derive(Default)]
pub struct CallProfile {
    targets: [(AtomicPtr<Func>, Counter); 4],
    others: Counter,
    /// Samples of the calls from optimised code that reached none of the functions that it had guessed.
    pub wrong_guesses: Counter,
}

impl CallProfile {
    #[inline]
    pub fn record(&self, func: Ref<Func>) {
        self.record_many(func, 1);
    }

    #[inline]
    pub fn record_many(&self, func: Ref<Func>, calls: u32) {
        for (target, count) in &self.targets {
            let seen = target.load(Relaxed);
            if seen.is_null() {
                target.store(func.as_ptr(), Relaxed);
            } else if seen != func.as_ptr() {
                continue;
            }
            return count.add(calls);
        }
        self.others.add(calls);
    }

    /// Each recorded function, with its number of calls.
    pub fn targets(&self) -> impl Iterator<Item = (Ref<Func>, u32)> {
        self.targets.iter().filter_map(|(target, count)| {
            let func = NonNull::new(target.load(Relaxed))?;
            // SAFETY: `record` is the only writer, and stores the pointer of a `Ref`.
            Some((Ref::to(unsafe { func.as_ref() }), count.get()))
        })
    }

    /// The number of calls, whether or not they went to one of the [`targets`](Self::targets).
    pub fn total(&self) -> u32 {
        self.targets().fold(self.others.get(), |sum, (_, count)| sum.saturating_add(count))
    }
}
