//! Go's maps. Each operation is written once over a [`Key`], and compiled for each kind of key.

mod key;
mod table;

use gyre_bytecode::{Native, Ref, Type, flag};
use key::{Bytes, Interface, Key, KeyKind, Other, key_kind};
use rustc_hash::FxHashMap;
use table::{EntryShape, Found, GROUP, Table, is_full};

use crate::native::trusting;
use crate::{Fault, GoStr, Worker, natives};

/// The entry of each map type that the store has made.
#[derive(Default)]
pub(crate) struct EntryShapes(FxHashMap<Ref<Type>, EntryShape>);

/// A Go map, which may be nil.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Map(*mut Table);

fn unhashable(ty: Ref<Type>) -> Fault {
    Fault::runtime(format!("hash of unhashable type {ty:?}"))
}

/// Runs `$body` with `$key` bound to the key at `$address`, as the `Key` that suits its type.
macro_rules! with_key {
    ($ty:expr, $address:expr, |$key:ident| $body:expr) => {{
        let (ty, address) = ($ty, $address);
        // SAFETY: the callers of the functions that use this pass a key of that type.
        unsafe {
            match key_kind(&ty) {
                KeyKind::Word => {
                    let $key = u64::at(ty, address);
                    $body
                }
                KeyKind::String => {
                    let $key = GoStr::at(ty, address);
                    $body
                }
                KeyKind::Bytes => {
                    let $key = Bytes::at(ty, address);
                    $body
                }
                KeyKind::Interface => {
                    let $key = Interface::at(ty, address);
                    $body
                }
                KeyKind::Other => {
                    let $key = Other::at(ty, address);
                    $body
                }
            }
        }
    }};
}

impl Map {
    #[inline(always)]
    fn table<'a>(self) -> Option<&'a mut Table> {
        // SAFETY: Go's type system makes it nil or a map, which stays alive while a stack points to it.
        unsafe { self.0.as_mut() }
    }

    /// # Safety
    /// `word` must be a Go map.
    pub unsafe fn from_word(word: u64) -> Map {
        Map(word as *mut Table)
    }

    pub fn word(self) -> u64 {
        self.0 as u64
    }

    pub fn new(worker: &mut Worker, ty: Ref<Type>, hint: usize) -> Result<Map, Fault> {
        let image = worker.store.image();
        let shape = *worker.entry_shapes.0.entry(ty).or_insert_with(|| {
            let (key, value) = (ty.key.expect("a map has a key type"), ty.element());
            let value_offset = key.size.next_multiple_of(8);
            let size = (value_offset + value.size.next_multiple_of(8)).max(8);
            let mut words = vec![key.has(flag::HAS_POINTERS) || value.has(flag::HAS_POINTERS)];
            if size <= 4096 {
                words = vec![false; size / 8];
                key.mark_pointers(0, &mut words);
                value.mark_pointers(value_offset, &mut words);
            }
            EntryShape { key, pattern: image.layout(size, &words).pattern, size, value_offset }
        });
        let table = Table::create(worker, shape)?;
        // The hint is only a hint, so one that would not fit is ignored.
        let bytes = hint.saturating_mul(3 * shape.slot_size());
        if hint >= GROUP && bytes < 1 << 32 {
            table.peak = hint as u32;
            if worker.store.has_room(bytes, true) {
                table.resize(worker, hint, |_, _| 0)?;
            }
        }
        Ok(Map(table))
    }

    /// The table, and where `key` is in it.
    ///
    /// # Safety
    /// `K` must be the kind of the map's keys, here and in the three methods that follow.
    #[inline(always)]
    unsafe fn find<'a, K: Key>(
        self,
        worker: &mut Worker,
        key: K,
    ) -> Result<Option<(&'a mut Table, Found)>, Fault> {
        let Some(table) = self.table().filter(|table| table.len > 0) else {
            // Go words this one differently.
            return key
                .hash(worker, 0)
                .map(|_| None)
                .map_err(|ty| Fault::plain(format!("hash of unhashable type: {ty:?}")));
        };
        let hash = key.hash(worker, table.seed).map_err(unhashable)?;
        // SAFETY: the table offers its entries, which hold keys of this kind.
        Ok(table.find(hash, |entry| unsafe { key.matches(entry) }).map(|found| (table, found)))
    }

    #[inline(always)]
    unsafe fn get_by<K: Key>(self, worker: &mut Worker, key: K) -> Result<*mut u8, Fault> {
        let value = |(table, found): (&mut Table, Found)| found.entry.wrapping_add(table.shape.value_offset);
        // SAFETY: the caller vouches for the kind of key.
        Ok(unsafe { self.find(worker, key) }?.map(value).unwrap_or_default())
    }

    #[inline(always)]
    unsafe fn put_by<K: Key>(self, worker: &mut Worker, key: K) -> Result<*mut u8, Fault> {
        let table = self.table().ok_or_else(|| Fault::plain("assignment to entry in nil map"))?;
        let (seed, ty) = (table.seed, table.shape.key);
        let hash = key.hash(worker, seed).map_err(unhashable)?;
        // SAFETY: the table's slots hold keys of this kind, all of which have been hashed before.
        unsafe {
            let found = table.find(hash, |slot| key.matches(slot));
            let slot = match found {
                Some(found) => found.entry,
                None => table
                    .insert(worker, hash, |worker, slot| K::at(ty, slot).hash(worker, seed).unwrap_or(0))?,
            };
            if K::REPLACED || found.is_none() {
                key.store(slot);
            }
            Ok(slot.add(table.shape.value_offset))
        }
    }

    #[inline(always)]
    unsafe fn delete_by<K: Key>(self, worker: &mut Worker, key: K) -> Result<(), Fault> {
        // SAFETY: the caller vouches for the kind of key.
        if let Some((table, found)) = unsafe { self.find(worker, key) }? {
            table.remove(found.index);
        }
        Ok(())
    }

    /// The place of the value for a key, or null.
    ///
    /// # Safety
    /// `key` must point to a value of type `key_type`, which must be the map's.
    pub unsafe fn get(
        self,
        worker: &mut Worker,
        key_type: Ref<Type>,
        key: *const u8,
    ) -> Result<*mut u8, Fault> {
        with_key!(key_type, key, |key| self.get_by(worker, key))
    }

    /// The place of the value for a key, which is added with a zero value if need be.
    ///
    /// # Safety
    /// As for [`get`](Self::get).
    pub unsafe fn put(
        self,
        worker: &mut Worker,
        key_type: Ref<Type>,
        key: *const u8,
    ) -> Result<*mut u8, Fault> {
        with_key!(key_type, key, |key| self.put_by(worker, key))
    }

    /// # Safety
    /// As for [`get`](Self::get).
    pub unsafe fn delete(
        self,
        worker: &mut Worker,
        key_type: Ref<Type>,
        key: *const u8,
    ) -> Result<(), Fault> {
        with_key!(key_type, key, |key| self.delete_by(worker, key))
    }

    /// The places of the next key and value.
    ///
    /// # Safety
    /// The iterator must be new, or have been used with this map alone.
    pub unsafe fn next(self, worker: &mut Worker, iterator: &mut MapIterator) -> Option<(*mut u8, *mut u8)> {
        let table = self.table().filter(|table| table.len > 0)?;
        if iterator.slots == 0 {
            let index = (worker.random() as usize & table.mask) as u32;
            (iterator.controls, iterator.slots) = (table.controls as usize, table.slots as usize);
            (iterator.index, iterator.last, iterator.mask) = (index, index, table.mask as u32);
            iterator.clears = table.clears;
        }
        if table.peak as usize / GROUP > table.len {
            worker.owe(table.peak as usize / table.len);
        }
        let EntryShape { key, value_offset, .. } = table.shape;
        while !iterator.done {
            iterator.index = iterator.index.wrapping_add(1) & iterator.mask;
            iterator.done = iterator.index == iterator.last;
            let index = iterator.index as usize;
            // SAFETY: the iterator keeps its arrays alive, and they are as long as its mask says.
            if !is_full(unsafe { *((iterator.controls + index) as *const u8) }) {
                continue;
            }
            // SAFETY: the array is or was this map's, and the slot is full.
            let slot = unsafe { table.shape.entry(iterator.slots as *mut u8, index) };
            let entry = (slot, slot.wrapping_add(value_offset));
            if iterator.slots == table.slots as usize {
                return Some(entry);
            }
            // The map has grown, so this is an old copy: the entry may have changed or gone since. A key that
            // is not equal to itself cannot be looked up, but only `clear` removes it.
            // SAFETY: the slot holds a key of the map's.
            unsafe {
                match self.get(worker, key, slot) {
                    Ok(value) if !value.is_null() => return Some((value.sub(value_offset), value)),
                    _ if iterator.clears == table.clears && !Other(key, slot).matches(slot) => {
                        return Some(entry);
                    }
                    _ => {}
                }
            }
        }
        None
    }
}

/// Starts as zeroes. It walks the arrays that the map had then, from a random slot.
#[derive(Default)]
#[repr(C)]
pub struct MapIterator {
    controls: usize,
    slots: usize,
    index: u32,
    last: u32,
    mask: u32,
    clears: u16,
    done: bool,
}

const _: () = assert!(size_of::<MapIterator>() == 32);

/// # Safety
/// `iterator` must point to four words that began as zeroes, and have been used with this map alone.
unsafe fn next(worker: &mut Worker, map: Map, iterator: *mut MapIterator) -> (*mut u8, *mut u8) {
    // SAFETY: the caller vouches for the iterator.
    unsafe { map.next(worker, &mut *iterator) }.unwrap_or_default()
}

fn make(worker: &mut Worker, ty: Ref<Type>, hint: usize) -> Result<Map, Fault> {
    let map = Map::new(worker, ty, hint)?;
    worker.owe_for_bulk(map.table().map_or(0, |table| table.peak as usize * table.shape.slot_size()));
    Ok(map)
}

/// Adapts an operation by a word to the native's parameters.
macro_rules! by_word {
    ($operation:ident) => {
        // SAFETY: code generation chose this native for a map whose keys are words.
        |worker: &mut Worker, map: Map, key: u64| unsafe { map.$operation(worker, key) }
    };
}

/// Adapts an operation by a string to the native's parameters.
macro_rules! by_string {
    ($operation:ident) => {
        |worker: &mut Worker, map: Map, key: GoStr| {
            worker.owe_for_bulk(key.len());
            // SAFETY: code generation chose this native for a map whose keys are strings.
            unsafe { map.$operation(worker, key) }
        }
    };
}

/// Adapts an operation by key address to the native's parameters.
macro_rules! by_address {
    ($operation:ident) => {
        |worker: &mut Worker, ty: Ref<Type>, map: Map, key: *const u8| {
            let key_type = ty.key.expect("a map has a key type");
            // SAFETY: code generation passes a map of that type, and one of its keys.
            unsafe {
                crate::equality::pay_for_walk(worker, key_type, key, None)?;
                map.$operation(worker, key_type, key)
            }
        }
    };
}

pub static NATIVES: &[Native] = natives! {
    Allocates + spends "runtime.makeMap" => make,
    Any "runtime.mapClear" => |worker: &mut Worker, map: Map| map.table().into_iter().for_each(|table| table.clear(worker)),
    Reads "runtime.mapGetWord" => by_word!(get_by),
    Reads + spends + borrows "runtime.mapGetString" => by_string!(get_by),
    // Its result points into the table, but a map is never in a frame or known to hold what is.
    Allocates + spends + inspects "runtime.mapGet" => by_address!(get),
    Any "runtime.mapPutWord" => by_word!(put_by),
    Any "runtime.mapPutString" => by_string!(put_by),
    Any "runtime.mapPut" => by_address!(put),
    Any "runtime.mapDeleteWord" => by_word!(delete_by),
    Any "runtime.mapDeleteString" => by_string!(delete_by),
    Any "runtime.mapDelete" => by_address!(delete),
    Any "runtime.mapNext" => trusting!(next(map, iterator)),
};
