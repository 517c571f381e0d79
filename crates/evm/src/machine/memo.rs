//! Small tables of what a frame has just worked out. Compiled contracts hash the same mapping key and read
//! the same slot again and again, having nowhere to keep the result.

use revm::primitives::U256;

use crate::word;

const INDEX_BITS: u32 = 7;

#[derive(Clone, Copy)]
struct Entry<const N: usize> {
    era: u64,
    key: [U256; N],
    value: U256,
}

/// A direct-mapped table from `N` words to one. It allocates at its first insertion.
#[derive(Default)]
pub(crate) struct Memo<const N: usize> {
    entries: Vec<Entry<N>>,
    /// Entries of an earlier era are void.
    era: u64,
}

impl<const N: usize> Memo<N> {
    #[inline]
    pub fn clear(&mut self) {
        self.era += 1;
    }

    /// Consecutive keys, as those of a struct or an array are, get consecutive entries.
    #[inline(always)]
    fn index(key: &[U256; N]) -> usize {
        const MIXER: u64 = 0x9e37_79b9_7f4a_7c15;
        let mix = |hash: u64, word: &U256| {
            let [low, second, _, high] = word.into_limbs();
            ((hash ^ second ^ high).wrapping_mul(MIXER) >> 32).wrapping_add(low)
        };
        key.iter().fold(0, mix) as usize % (1 << INDEX_BITS)
    }

    #[inline(always)]
    pub fn get(&mut self, key: [U256; N]) -> Option<&mut U256> {
        let entry = self.entries.get_mut(Self::index(&key))?;
        let is_match = entry.era == self.era && (0..N).all(|index| word::eq(entry.key[index], key[index]));
        is_match.then_some(&mut entry.value)
    }

    #[inline]
    pub fn insert(&mut self, key: [U256; N], value: U256) {
        // Filling the table with this very entry leaves nothing false in it.
        let entry = Entry { era: self.era, key, value };
        self.entries.resize(1 << INDEX_BITS, entry);
        self.entries[Self::index(&key)] = entry;
    }
}
