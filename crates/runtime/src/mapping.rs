//! Ranges of address space. They read as zero, and a page costs memory only once it is touched.

use std::io;
use std::ops::Range;

pub struct Mapping {
    pub start: usize,
    pub len: usize,
}

impl Mapping {
    pub fn new(len: usize) -> io::Result<Mapping> {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANON | libc::MAP_NORESERVE;
        // SAFETY: a new anonymous mapping touches no existing memory.
        let start = unsafe {
            libc::mmap(std::ptr::null_mut(), len, libc::PROT_READ | libc::PROT_WRITE, flags, -1, 0)
        };
        if start == libc::MAP_FAILED {
            return Err(io::Error::last_os_error());
        }
        Ok(Mapping { start: start as usize, len })
    }

    pub fn end(&self) -> usize {
        self.start + self.len
    }

    /// Asks for huge pages, or for none, at these offsets. It is only a hint.
    #[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
    pub fn prefer_huge_pages(&self, offsets: Range<usize>, huge: bool) {
        #[cfg(target_os = "linux")]
        if offsets.end <= self.len {
            let advice = if huge { libc::MADV_HUGEPAGE } else { libc::MADV_NOHUGEPAGE };
            // SAFETY: the range is this mapping's, and the advice changes no contents.
            unsafe { libc::madvise((self.start + offsets.start) as *mut _, offsets.len(), advice) };
        }
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: `new` mapped this range, and its owner is done with it.
        unsafe { libc::munmap(self.start as *mut _, self.len) };
    }
}

/// Returns pages to the system, and says whether they now read as zero.
///
/// # Safety
/// The range must lie in a [`Mapping`], and hold nothing that is still needed.
pub unsafe fn discard(start: usize, len: usize) -> bool {
    // SAFETY: the caller gives up the contents.
    let done = unsafe { libc::madvise(start as *mut _, len, libc::MADV_DONTNEED) } == 0;
    done && cfg!(target_os = "linux")
        && system(libc::_SC_PAGESIZE).is_some_and(|page| len.is_multiple_of(page))
}

fn system(name: libc::c_int) -> Option<usize> {
    // SAFETY: `sysconf` only reads.
    unsafe { libc::sysconf(name) }.try_into().ok()
}

pub fn physical_memory() -> usize {
    system(libc::_SC_PHYS_PAGES)
        .zip(system(libc::_SC_PAGESIZE))
        .map_or(16 << 30, |(pages, size)| pages * size)
}
