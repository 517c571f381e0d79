//! Interned identifiers: comparing or hashing a name is comparing or hashing an integer.

use std::hash::BuildHasher;
use std::sync::{Mutex, MutexGuard, PoisonError};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

/// An identifier, meaningful within the [`Names`] that made it. Its order is not alphabetical.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Name(u32);

/// Interned first, in this order, so that they can be constants.
const WELL_KNOWN: [&str; 6] = ["", "_", ".", "init", "main", "iota"];

impl Name {
    /// The empty string, for what has no name.
    pub const EMPTY: Name = Name::new(0, false);
    pub const BLANK: Name = Name::new(1, false);
    /// The name of a dot import.
    pub const DOT: Name = Name::new(2, false);
    pub const INIT: Name = Name::new(3, false);
    pub const MAIN: Name = Name::new(4, false);
    pub const IOTA: Name = Name::new(5, false);

    const fn new(index: usize, exported: bool) -> Name {
        Name((index as u32) << 1 | exported as u32)
    }

    /// Whether the name begins with an upper-case letter.
    pub fn is_exported(self) -> bool {
        self.0 & 1 != 0
    }

    pub fn is_blank(self) -> bool {
        self == Name::BLANK
    }

    /// A dense index, for side tables.
    pub fn index(self) -> usize {
        (self.0 >> 1) as usize
    }
}

/// The table of names. It only grows, and reading it takes no lock.
#[derive(Debug)]
pub struct Names {
    texts: boxcar::Vec<Box<str>>,
    index: Mutex<HashTable<Name>>,
}

impl Default for Names {
    fn default() -> Self {
        let names = Names { texts: boxcar::Vec::new(), index: Mutex::new(HashTable::with_capacity(1024)) };
        for text in WELL_KNOWN {
            names.intern(text);
        }
        names
    }
}

impl Names {
    pub fn intern(&self, text: &str) -> Name {
        self.lock().intern(text)
    }

    pub fn text(&self, name: Name) -> &str {
        &self.texts[name.index()]
    }

    /// Takes the lock once for many names.
    pub(crate) fn lock(&self) -> Interner<'_> {
        Interner { names: self, index: self.index.lock().unwrap_or_else(PoisonError::into_inner) }
    }
}

pub(crate) struct Interner<'a> {
    names: &'a Names,
    index: MutexGuard<'a, HashTable<Name>>,
}

impl Interner<'_> {
    pub(crate) fn intern(&mut self, text: &str) -> Name {
        let names = self.names;
        let hash = FxBuildHasher.hash_one(text);
        if let Some(&name) = self.index.find(hash, |&name| names.text(name) == text) {
            return name;
        }
        let name = Name::new(names.texts.push(text.into()), text.starts_with(char::is_uppercase));
        self.index.insert_unique(hash, name, |&name| FxBuildHasher.hash_one(names.text(name)));
        name
    }
}
