//! Maps keyed by dense ids. Declarations are mostly visited in order, so a vector keeps a large program
//! in the cache where a hash table would not.

use std::marker::PhantomData;

use crate::{ObjectId, TypeId};

pub(crate) trait Id: Copy {
    fn slot(self) -> usize;
}

impl Id for ObjectId {
    fn slot(self) -> usize {
        self.index()
    }
}

impl Id for TypeId {
    fn slot(self) -> usize {
        self.index()
    }
}

/// An id that has no value costs four bytes.
pub(crate) struct SideTable<K, V> {
    /// For each id, one more than the index of its value, or zero.
    slots: Vec<u32>,
    values: Vec<V>,
    key: PhantomData<K>,
}

impl<K, V> Default for SideTable<K, V> {
    fn default() -> Self {
        SideTable { slots: Vec::new(), values: Vec::new(), key: PhantomData }
    }
}

impl<K: Id, V> SideTable<K, V> {
    fn position(&self, id: K) -> Option<usize> {
        (*self.slots.get(id.slot())? as usize).checked_sub(1)
    }

    pub fn get(&self, id: K) -> Option<&V> {
        self.position(id).map(|at| &self.values[at])
    }

    pub fn insert(&mut self, id: K, value: V) {
        if let Some(at) = self.position(id) {
            self.values[at] = value;
            return;
        }
        self.values.push(value);
        self.slots.resize(self.slots.len().max(id.slot() + 1), 0);
        self.slots[id.slot()] = self.values.len() as u32;
    }

    pub fn get_or_default(&mut self, id: K) -> &mut V
    where
        V: Default,
    {
        let at = self.position(id).unwrap_or_else(|| {
            self.insert(id, V::default());
            self.values.len() - 1
        });
        &mut self.values[at]
    }
}
