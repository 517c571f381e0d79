//! What an engine remembers: how much cold code has run, and the analysed contracts within a size limit.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use revm::primitives::B256;
use revm::primitives::map::HashMap;

use crate::contract::Contract;
use crate::rules::Rules;

/// Some bits of a code hash, as good as any others.
pub(crate) fn bits(hash: &B256) -> u64 {
    u64::from_le_bytes(std::array::from_fn(|index| hash[index]))
}

/// Counts the instructions that code has run on the reference tier. It takes no lock and allocates nothing,
/// so that a contract's first run costs no more than in revm. When a set is full, its least count is lost.
pub(crate) struct ColdCounts(Box<[[AtomicU64; 4]]>);

impl ColdCounts {
    const SETS: usize = 1024;
    /// An entry's low half. Its high half is from the hash.
    const COUNT: u64 = u32::MAX as u64;

    pub fn new() -> Self {
        Self((0..Self::SETS).map(|_| Default::default()).collect())
    }

    #[inline]
    pub fn find(&self, hash: &B256) -> ColdCount<'_> {
        let (set, tag) = (&self.0[bits(hash) as usize % Self::SETS], bits(hash) & !Self::COUNT);
        let mut least = (&set[0], u32::MAX);
        for entry in set {
            let value = entry.load(Relaxed);
            if value & !Self::COUNT == tag {
                return ColdCount { entry, tag, count: value as u32 };
            }
            least = std::cmp::min_by_key(least, (entry, value as u32), |&(_, count)| count);
        }
        ColdCount { entry: least.0, tag, count: 0 }
    }
}

pub(crate) struct ColdCount<'a> {
    entry: &'a AtomicU64,
    tag: u64,
    pub count: u32,
}

impl ColdCount<'_> {
    #[inline]
    pub fn set(self, count: u32) {
        self.entry.store(self.tag | u64::from(count), Relaxed);
    }
}

/// A code hash, and the address of the rules, which the contract keeps alive.
type Key = (B256, usize);

/// Evicts by the clock algorithm: oldest first, with a second chance for what has run since the last look.
#[derive(Default)]
pub(crate) struct Contracts {
    by_key: HashMap<Key, Arc<Contract>>,
    clock: VecDeque<Key>,
}

impl Contracts {
    pub fn get(&self, hash: B256, rules: &Arc<Rules>) -> Option<&Arc<Contract>> {
        self.by_key.get(&(hash, Arc::as_ptr(rules).addr()))
    }

    pub fn insert(&mut self, hash: B256, contract: Arc<Contract>) {
        let key = (hash, Arc::as_ptr(&contract.code.rules).addr());
        if self.by_key.insert(key, contract).is_none() {
            self.clock.push_back(key);
        }
    }

    pub fn len(&self) -> usize {
        self.by_key.len()
    }

    pub fn footprint(&self) -> usize {
        self.by_key.values().map(|contract| contract.footprint()).sum()
    }

    /// Evicts until at most `limit` bytes are left, and returns how many are.
    pub fn trim(&mut self, limit: usize) -> usize {
        let mut footprint = self.footprint();
        let mut second_chances = self.clock.len();
        while footprint > limit
            && let Some(key) = self.clock.pop_front()
        {
            if second_chances > 0 && self.by_key[&key].has_run.swap(false, Relaxed) {
                second_chances -= 1;
                self.clock.push_back(key);
            } else if let Some(evicted) = self.by_key.remove(&key) {
                footprint = footprint.saturating_sub(evicted.footprint());
            }
        }
        footprint
    }
}
