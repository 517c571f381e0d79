//! Access to Go slices that may overlap one another, which `&mut` does not allow.

use std::cell::Cell;

use gyre_runtime::GoSlice;

/// The elements as cells, so that another view of the same memory may be written meanwhile.
#[inline(always)]
pub fn cells<T>(slice: &GoSlice<T>) -> &[Cell<T>] {
    // SAFETY: Go's type system makes a slice that is not empty point to that many elements, no other
    // goroutine runs during a native, and a `Cell<T>` is laid out as a `T`.
    if slice.len == 0 { &[] } else { unsafe { std::slice::from_raw_parts(slice.ptr.cast(), slice.len) } }
}
