//! Go's strings, slices and interfaces, as natives see them.
//!
//! They borrow from the Go heap. The collector keeps what they point to for as long as they are in a
//! native's arguments, or on a goroutine's stack.

use std::ops::{Deref, DerefMut};

use gyre_bytecode::{Ref, Str, Type, flag};

#[derive(Clone, Copy)]
#[repr(C)]
pub struct GoStr {
    pub ptr: *const u8,
    pub len: usize,
}

impl GoStr {
    pub const EMPTY: GoStr = GoStr { ptr: std::ptr::null(), len: 0 };

    /// `part` must be static, or lie in a Go string.
    pub fn sharing(part: &[u8]) -> GoStr {
        GoStr { ptr: part.as_ptr(), len: part.len() }
    }

    /// A copy of the text, with U+FFFD for what is not UTF-8.
    pub fn to_lossy(self) -> String {
        String::from_utf8_lossy(&self).into_owned()
    }
}

impl From<Str> for GoStr {
    fn from(string: Str) -> GoStr {
        GoStr::sharing(&string)
    }
}

impl From<&'static str> for GoStr {
    fn from(text: &'static str) -> GoStr {
        GoStr::sharing(text.as_bytes())
    }
}

impl Deref for GoStr {
    type Target = [u8];
    #[inline(always)]
    fn deref(&self) -> &[u8] {
        // SAFETY: Go's type system makes a string that is not empty point to that many bytes.
        if self.len == 0 { &[] } else { unsafe { std::slice::from_raw_parts(self.ptr, self.len) } }
    }
}

/// Two slices may overlap, and so may a slice and a string: use raw copies where that matters.
#[repr(C)]
pub struct GoSlice<T> {
    pub ptr: *mut T,
    pub len: usize,
    pub cap: usize,
}

impl<T> GoSlice<T> {
    pub const NIL: GoSlice<T> = GoSlice { ptr: std::ptr::null_mut(), len: 0, cap: 0 };
}

impl<T> Clone for GoSlice<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for GoSlice<T> {}

impl<T> Deref for GoSlice<T> {
    type Target = [T];
    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: Go's type system makes a slice that is not empty point to that many elements.
        if self.len == 0 { &[] } else { unsafe { std::slice::from_raw_parts(self.ptr, self.len) } }
    }
}

impl<T> DerefMut for GoSlice<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as for `deref`, and no other goroutine runs meanwhile.
        if self.len == 0 { &mut [] } else { unsafe { std::slice::from_raw_parts_mut(self.ptr, self.len) } }
    }
}

/// An interface without methods.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct GoAny {
    pub ty: Option<Ref<Type>>,
    pub data: u64,
}

/// Where the value of type `ty` lies, given the address of an interface's data word.
///
/// # Safety
/// `data` must point to the data word of an interface that holds a `ty`.
#[inline(always)]
pub(crate) unsafe fn unboxed(ty: &Type, data: *const u64) -> *const u8 {
    // SAFETY: the caller vouches for the word.
    if ty.has(flag::DIRECT) { data.cast() } else { unsafe { *data as *const u8 } }
}

/// Copies a value, with a short cut for the common sizes.
///
/// # Safety
/// Both pointers must be good for `size` bytes.
#[inline(always)]
pub(crate) unsafe fn copy_value(to: *mut u8, from: *const u8, size: usize) {
    // SAFETY: the caller vouches for both pointers.
    unsafe {
        match size {
            0 => {}
            8 => to.cast::<u64>().write_unaligned(from.cast::<u64>().read_unaligned()),
            16 => to.cast::<u128>().write_unaligned(from.cast::<u128>().read_unaligned()),
            _ => to.copy_from(from, size),
        }
    }
}
