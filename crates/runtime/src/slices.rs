//! `make` and `append`.

use gyre_bytecode::{Native, Ref, SIZE_CLASSES, Type, flag, size_class};

use crate::alloc::MAX_ALLOCATION;
use crate::native::trusting;
use crate::{Fault, Worker, natives};

fn fits(elem: &Type, count: usize) -> bool {
    count <= isize::MAX as usize && elem.size.saturating_mul(count) <= MAX_ALLOCATION
}

fn make_slice(worker: &mut Worker, elem: Ref<Type>, len: usize, cap: usize) -> Result<*mut u8, Fault> {
    if !fits(&elem, cap) || len > cap {
        let culprit = if fits(&elem, len) { "cap" } else { "len" };
        return Err(Fault::runtime(format!("makeslice: {culprit} out of range")));
    }
    worker.new_values(&elem, cap).inspect(|_| worker.owe_for_bulk(cap * elem.size))
}

/// The bytes that Go would make available for an array of `size`. Programs see this as a capacity.
pub(crate) fn usable_size(size: usize, has_pointers: bool) -> usize {
    // Go spends a word of a larger slot on its pointer layout.
    let header = if has_pointers && size > 512 { 8 } else { 0 };
    match size_class(size + header) {
        _ if size == 0 => 0,
        Some(class) => usize::from(SIZE_CLASSES[class]) - header,
        None => size.next_multiple_of(8 << 10),
    }
}

/// Go's rule: double while small, then ease towards a quarter more.
fn next_capacity(mut cap: usize, needed: usize) -> usize {
    const SMALL: usize = 256;
    if needed > cap * 2 {
        return needed;
    }
    if cap < SMALL {
        return cap * 2;
    }
    while cap < needed {
        cap += (cap + 3 * SMALL) / 4;
    }
    cap
}

/// # Safety
/// `old` must point to `len` elements, and `len` must be at most `needed`.
unsafe fn grow_slice(
    worker: &mut Worker,
    elem: Ref<Type>,
    old: *const u8,
    len: usize,
    cap: usize,
    needed: usize,
) -> Result<(*mut u8, usize), Fault> {
    if !fits(&elem, needed) {
        return Err(Fault::runtime("growslice: len out of range"));
    }
    if elem.size == 0 {
        return Ok((worker.new_values(&elem, 0)?, needed));
    }
    let cap = usable_size(next_capacity(cap, needed) * elem.size, elem.has(flag::HAS_POINTERS)) / elem.size;
    let kept = len * elem.size;
    let new = worker.allocate_filled(worker.store.pattern_of(&elem), cap * elem.size, kept)?;
    worker.owe_for_bulk(cap * elem.size);
    if kept > 0 {
        // SAFETY: the old array holds `len` elements, and the new one more.
        unsafe { new.copy_from_nonoverlapping(old, kept) };
    }
    Ok((new, cap))
}

pub static NATIVES: &[Native] = natives! {
    Allocates + spends "runtime.makeSlice" => make_slice,
    Allocates + spends + borrows "runtime.growSlice" => trusting!(grow_slice(elem, old, len, cap, needed)),
};
