//! MD5, the SHA hashes and CRC-32.
//!
//! The Go half holds the state, so that it can be copied and saved; only compression happens here.

use gyre_bytecode::Native;
use gyre_runtime::{Fault, GoSlice, GoSliceMut, PIECE, Worker, natives};
use sha2::Digest;
use sha2::digest::common::hazmat::SerializableState;

pub static NATIVES: &[Native] = natives! {
    Any + borrows "internal/digest.start" => |_: &mut Worker, kind: usize, mut state: GoSliceMut<u8>| State::initial(kind).store(&mut state),
    Any + borrows "internal/digest.absorb" => |worker: &mut Worker, kind: usize, mut saved: GoSliceMut<u8>, blocks: GoSlice<u8>| {
        let mut state = State::load(kind, &saved);
        state.absorb_in_steps(worker, &blocks).map(|()| state.store(&mut saved))
    },
    Any + borrows "internal/digest.finish" => |worker: &mut Worker, kind: usize, saved: GoSlice<u8>, tail: GoSlice<u8>, length: u64, mut sum: GoSliceMut<u8>| {
        worker.spend(BLOCK).map(|()| State::load(kind, &saved).finish(&tail, length).store(&mut sum))
    },
    Any + borrows "internal/digest.Sum" => |worker: &mut Worker, kind: usize, data: GoSlice<u8>, mut sum: GoSliceMut<u8>| {
        let (mut state, (blocks, tail)) = (State::initial(kind), data.split_at(data.len() / BLOCK * BLOCK));
        state.absorb_in_steps(worker, blocks)?;
        worker.spend(BLOCK).map(|()| state.finish(tail, data.len() as u64).store(&mut sum))
    },
    Any + borrows "hash/crc32.fillTable" => |_: &mut Worker, mut table: GoSliceMut<u32>, polynomial: u32| {
        for (byte, entry) in (0..).zip(table.iter_mut()) {
            *entry = (0..8).fold(byte, |crc, _| crc >> 1 ^ (polynomial * (crc & 1)));
        }
    },
    Allocates + spends + borrows "hash/crc32.updateIEEE" => |worker: &mut Worker, crc: u32, data: GoSlice<u8>| {
        let mut hasher = crc32fast::Hasher::new_with_initial(crc);
        worker.each_piece(&data, |piece| hasher.update(piece)).map(|()| hasher.finalize())
    },
    Allocates + spends + borrows "hash/crc32.updateByTable" => |worker: &mut Worker, mut crc: u32, table: GoSlice<u32>, data: GoSlice<u8>| {
        let Some(table) = table.first_chunk::<256>() else { return Ok(crc) };
        let step = |crc: u32, byte: &u8| table[usize::from(crc as u8 ^ byte)] ^ crc >> 8;
        worker.each_piece(&data, |piece| crc = !piece.iter().fold(!crc, step)).map(|()| crc)
    },
};

/// A multiple of every hash's block.
const BLOCK: usize = 128;

/// The chaining words.
enum State {
    Md5([u32; 4]),
    Sha1([u32; 5]),
    Sha256([u32; 8]),
    Sha512([u64; 8]),
}

fn words<Word: Default, const SIZE: usize, const COUNT: usize>(
    bytes: &[u8],
    convert: fn([u8; SIZE]) -> Word,
) -> [Word; COUNT] {
    std::array::from_fn(|index| {
        bytes.as_chunks().0.get(index).map_or_else(Word::default, |&word| convert(word))
    })
}

/// The words that a hash starts from, which begin its serialised state.
fn initial_words<Hash: Digest + SerializableState, Word: Default, const SIZE: usize, const COUNT: usize>(
    convert: fn([u8; SIZE]) -> Word,
) -> [Word; COUNT] {
    words(&Hash::new().serialize(), convert)
}

impl State {
    /// `kind` is a `crypto.Hash`.
    fn initial(kind: usize) -> State {
        match kind {
            2 => State::Md5(initial_words::<md5::Md5, _, _, _>(u32::from_le_bytes)),
            3 => State::Sha1(initial_words::<sha1::Sha1, _, _, _>(u32::from_le_bytes)),
            4 => State::Sha256(initial_words::<sha2::Sha224, _, _, _>(u32::from_le_bytes)),
            5 => State::Sha256(initial_words::<sha2::Sha256, _, _, _>(u32::from_le_bytes)),
            6 => State::Sha512(initial_words::<sha2::Sha384, _, _, _>(u64::from_le_bytes)),
            14 => State::Sha512(initial_words::<sha2::Sha512_224, _, _, _>(u64::from_le_bytes)),
            15 => State::Sha512(initial_words::<sha2::Sha512_256, _, _, _>(u64::from_le_bytes)),
            _ => State::Sha512(initial_words::<sha2::Sha512, _, _, _>(u64::from_le_bytes)),
        }
    }

    fn load(kind: usize, saved: &[u8]) -> State {
        match kind {
            2 => State::Md5(words(saved, u32::from_be_bytes)),
            3 => State::Sha1(words(saved, u32::from_be_bytes)),
            4 | 5 => State::Sha256(words(saved, u32::from_be_bytes)),
            _ => State::Sha512(words(saved, u64::from_be_bytes)),
        }
    }

    /// Writes as much of the state as fits, big-endian.
    fn store(&self, out: &mut [u8]) {
        let narrow: &[u32] = match self {
            State::Md5(words) => words,
            State::Sha1(words) => words,
            State::Sha256(words) => words,
            State::Sha512(wide) => {
                &std::array::from_fn::<_, 16, _>(|half| (wide[half / 2] >> (32 - half % 2 * 32)) as u32)
            }
        };
        for (place, word) in out.as_chunks_mut().0.iter_mut().zip(narrow) {
            *place = word.to_be_bytes();
        }
    }

    /// Takes the whole blocks.
    fn absorb(&mut self, data: &[u8]) {
        match self {
            State::Md5(words) => md5::block_api::compress(words, data.as_chunks().0),
            State::Sha1(words) => sha1::block_api::compress(words, data.as_chunks().0),
            State::Sha256(words) => sha2::block_api::compress256(words, data.as_chunks().0),
            State::Sha512(words) => sha2::block_api::compress512(words, data.as_chunks().0),
        }
    }

    fn absorb_in_steps(&mut self, worker: &mut Worker, blocks: &[u8]) -> Result<(), Fault> {
        blocks.chunks(PIECE).try_for_each(|piece| worker.spend(piece.len()).map(|()| self.absorb(piece)))
    }

    /// Takes the last of a message of `length` bytes and its padding. Storing the result gives the sum.
    fn finish(mut self, data: &[u8], length: u64) -> State {
        let block = if matches!(self, State::Sha512(_)) { 128 } else { 64 };
        let (whole, tail) = data.split_at(data.len() & !(block - 1));
        if !whole.is_empty() {
            self.absorb(whole);
        }
        let mut padded = [0; 256];
        padded[..tail.len()].copy_from_slice(tail);
        padded[tail.len()] = 0x80;
        let end = if tail.len() + block / 8 < block { block } else { 2 * block };
        let bits = if matches!(self, State::Md5(_)) { (length << 3).swap_bytes() } else { length << 3 };
        padded[end - 8..end].copy_from_slice(&bits.to_be_bytes());
        self.absorb(&padded[..end]);
        match self {
            State::Md5(words) => State::Md5(words.map(u32::swap_bytes)),
            other => other,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn agrees<Hash: Digest>(kind: usize) {
        for length in 0..300 {
            let message = vec![length as u8; length];
            let mut sum = vec![0; <Hash as Digest>::output_size()];
            State::initial(kind).finish(&message, length as u64).store(&mut sum);
            assert_eq!(sum, &Hash::digest(&message)[..], "kind {kind}, {length} bytes");
        }
    }

    #[test]
    fn padding_is_right_at_every_length() {
        agrees::<md5::Md5>(2);
        agrees::<sha1::Sha1>(3);
        agrees::<sha2::Sha224>(4);
        agrees::<sha2::Sha256>(5);
        agrees::<sha2::Sha384>(6);
        agrees::<sha2::Sha512>(7);
        agrees::<sha2::Sha512_224>(14);
        agrees::<sha2::Sha512_256>(15);
    }
}
