//! Executable memory.
//!
//! A space is one range of pages mapped twice, once to write and once to run. So no page is ever writable and
//! executable at one address, adding code changes no protection, and any piece can reach any other with a
//! 32-bit displacement. Only touched pages cost memory.

use std::collections::BTreeMap;
use std::io;
use std::sync::{Arc, Mutex, PoisonError};

use crate::Error;

const SPACE_BYTES: usize = 256 << 20;
/// Pieces start on a cache line, and share none.
pub(crate) const LINE_BYTES: usize = 64;

struct Mapping(usize);

impl Mapping {
    fn from_result(address: *mut libc::c_void) -> io::Result<Self> {
        if address == libc::MAP_FAILED { Err(io::Error::last_os_error()) } else { Ok(Self(address as usize)) }
    }

    fn shared(protection: i32, flags: i32, file: i32) -> io::Result<Self> {
        let flags = flags | libc::MAP_SHARED | libc::MAP_NORESERVE;
        // SAFETY: the kernel chooses the address, so nothing that exists is replaced.
        Self::from_result(unsafe {
            libc::mmap(std::ptr::null_mut(), SPACE_BYTES, protection, flags, file, 0)
        })
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: `from_result` took a mapping of this size, and each `Piece` keeps its space alive.
        unsafe { libc::munmap(self.0 as *mut libc::c_void, SPACE_BYTES) };
    }
}

/// The writable view and the executable one. Anonymous memory comes first, as only there does `perf` consult
/// a perf map; some sandboxes cannot alias it, and get a memory file.
#[cfg(target_os = "linux")]
fn map_twice() -> io::Result<(Mapping, Mapping)> {
    use std::os::fd::{AsRawFd, FromRawFd};
    const WRITE: i32 = libc::PROT_READ | libc::PROT_WRITE;
    const RUN: i32 = libc::PROT_READ | libc::PROT_EXEC;

    let anonymous = || {
        let write = Mapping::shared(WRITE, libc::MAP_ANONYMOUS, -1)?;
        // SAFETY: an old size of 0 asks for a second view of a shared mapping, and leaves the first alone.
        let alias = unsafe { libc::mremap(write.0 as *mut _, 0, SPACE_BYTES, libc::MREMAP_MAYMOVE) };
        let run = Mapping::from_result(alias)?;
        // SAFETY: the view was made just above, and nothing refers to it yet.
        match unsafe { libc::mprotect(alias, SPACE_BYTES, RUN) } {
            0 => Ok((write, run)),
            _ => Err(io::Error::last_os_error()),
        }
    };
    anonymous().or_else(|_| {
        // SAFETY: the name is a C string.
        let descriptor = unsafe { libc::memfd_create(c"gyre-code".as_ptr(), libc::MFD_CLOEXEC) };
        if descriptor < 0 {
            return Err(io::Error::last_os_error());
        }
        // SAFETY: the descriptor was opened just above, and has no other owner.
        let file = unsafe { std::fs::File::from_raw_fd(descriptor) };
        file.set_len(SPACE_BYTES as u64)?;
        Ok((Mapping::shared(WRITE, 0, file.as_raw_fd())?, Mapping::shared(RUN, 0, file.as_raw_fd())?))
    })
}

#[cfg(not(target_os = "linux"))]
fn map_twice() -> io::Result<(Mapping, Mapping)> {
    Err(io::ErrorKind::Unsupported.into())
}

pub(crate) struct Space {
    write: Mapping,
    run: Mapping,
    /// The size of each free run, by its offset.
    free: Mutex<BTreeMap<usize, usize>>,
}

impl Space {
    pub fn new() -> Result<Arc<Self>, Error> {
        let (write, run) = map_twice().map_err(|error| Error::NoMemory(error.to_string()))?;
        Ok(Arc::new(Self { write, run, free: Mutex::new(BTreeMap::from([(0, SPACE_BYTES)])) }))
    }

    pub fn allocate(self: &Arc<Self>, bytes: usize) -> Result<Piece, Error> {
        let size = bytes.max(1).next_multiple_of(LINE_BYTES);
        let mut free = self.free.lock().unwrap_or_else(PoisonError::into_inner);
        let (&offset, &room) = free.iter().find(|&(_, &room)| room >= size).ok_or(Error::Full)?;
        free.remove(&offset);
        if room > size {
            free.insert(offset + size, room - size);
        }
        Ok(Piece { space: Arc::clone(self), offset, size })
    }

    fn release(&self, mut offset: usize, mut size: usize) {
        let mut free = self.free.lock().unwrap_or_else(PoisonError::into_inner);
        size += free.remove(&(offset + size)).unwrap_or(0);
        if let Some((&before, &room)) = free.range(..offset).next_back()
            && before + room == offset
        {
            (offset, size) = (before, size + room);
        }
        free.insert(offset, size);
    }
}

/// A run of a space, which returns to it when dropped.
pub(crate) struct Piece {
    space: Arc<Space>,
    offset: usize,
    size: usize,
}

impl Piece {
    /// Where it runs.
    pub fn address(&self) -> usize {
        self.space.run.0 + self.offset
    }

    pub fn bytes(&self) -> &[u8] {
        // SAFETY: `allocate` gave this piece the range alone, and writing it takes `&mut self`.
        unsafe { std::slice::from_raw_parts(self.address() as *const u8, self.size) }
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        // SAFETY: `allocate` gave this piece the range alone.
        unsafe { std::slice::from_raw_parts_mut((self.space.write.0 + self.offset) as *mut u8, self.size) }
    }
}

impl Drop for Piece {
    fn drop(&mut self) {
        self.space.release(self.offset, self.size);
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn freed_neighbours_merge_and_are_reused() {
        let space = Space::new().unwrap();
        let [a, b, c] = [(); 3].map(|()| space.allocate(100).unwrap());
        let start = a.address();
        drop((a, b));
        let mut merged = space.allocate(256).unwrap();
        assert_eq!(merged.address(), start);
        merged.bytes_mut()[0] = 7;
        assert_eq!(merged.bytes()[0], 7);
        drop((merged, c));
        assert_eq!(space.allocate(SPACE_BYTES).unwrap().address(), start);
        assert_eq!(space.allocate(SPACE_BYTES + 1).err(), Some(Error::Full));
    }
}
