//! The language's own operations on strings.

use std::cmp::Ordering;

use gyre_bytecode::Native;

use crate::native::trusting;
use crate::slices::usable_size;
use crate::{Fault, GoSlice, GoSliceMut, GoStr, PIECE, Worker, natives};

/// Nil, or room in the caller's frame for a result that does not outlive it.
type Buffer = *mut u8;

/// Room for `cap` bytes, of which the caller fills the first `len`.
#[inline(always)]
fn new_bytes(worker: &mut Worker, buffer: Buffer, len: usize, cap: usize) -> Result<GoSliceMut<u8>, Fault> {
    let first = if buffer.is_null() || cap > Native::BUFFER_BYTES {
        worker.allocate_filled(worker.store.no_pointers, cap, len)?
    } else {
        // SAFETY: a buffer has that many bytes.
        unsafe { buffer.write_bytes(0, Native::BUFFER_BYTES) };
        buffer
    };
    worker.owe_for_bulk(cap);
    // SAFETY: nothing else uses the object, which has `cap` bytes.
    Ok(unsafe { GoSliceMut::from_raw_parts(first, len, cap) })
}

#[inline(always)]
fn concatenate<const N: usize>(
    worker: &mut Worker,
    parts: [GoStr; N],
    buffer: Buffer,
) -> Result<GoStr, Fault> {
    let len = parts.iter().map(|part| part.len()).sum();
    if let Some(&whole) = parts.iter().find(|part| part.len() == len) {
        return Ok(whole);
    }
    let mut joined = new_bytes(worker, buffer, len, len)?;
    let mut at = 0;
    for part in parts {
        joined[at..at + part.len()].copy_from_slice(&part);
        at += part.len();
    }
    Ok(joined.into_string())
}

/// The first rune of `bytes` and its length. What is not UTF-8 gives U+FFFD and 1.
#[inline]
fn first_rune(bytes: &[u8]) -> (u32, usize) {
    let tail = |byte: u8| u32::from(byte & 0x3f);
    match *bytes {
        [a @ ..0x80, ..] => (a.into(), 1),
        [a @ 0xc2..=0xdf, b @ 0x80..=0xbf, ..] => (u32::from(a & 0x1f) << 6 | tail(b), 2),
        [a @ 0xe0..=0xef, b @ 0x80..=0xbf, c @ 0x80..=0xbf, ..]
            if !matches!((a, b), (0xe0, ..0xa0) | (0xed, 0xa0..)) =>
        {
            (u32::from(a & 0x0f) << 12 | tail(b) << 6 | tail(c), 3)
        }
        [a @ 0xf0..=0xf4, b @ 0x80..=0xbf, c @ 0x80..=0xbf, d @ 0x80..=0xbf, ..]
            if !matches!((a, b), (0xf0, ..0x90) | (0xf4, 0x90..)) =>
        {
            (u32::from(a & 0x07) << 18 | tail(b) << 12 | tail(c) << 6 | tail(d), 4)
        }
        _ => (char::REPLACEMENT_CHARACTER.into(), 1),
    }
}

fn runes(mut bytes: &[u8]) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let (rune, len) = (!bytes.is_empty()).then(|| first_rune(bytes))?;
        bytes = &bytes[len..];
        Some(rune)
    })
}

fn character(rune: i64) -> char {
    u32::try_from(rune).ok().and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER)
}

fn decode_rune(_: &mut Worker, text: GoStr, index: usize) -> (u32, usize) {
    let (rune, len) = first_rune(text.get(index..).unwrap_or_default());
    (rune, index + len)
}

fn to_bytes(worker: &mut Worker, text: GoStr, buffer: Buffer) -> Result<GoSliceMut<u8>, Fault> {
    let mut bytes = new_bytes(worker, buffer, text.len(), usable_size(text.len(), false))?;
    bytes.copy_from_slice(&text);
    Ok(bytes)
}

fn from_bytes(worker: &mut Worker, bytes: GoStr, buffer: Buffer) -> Result<GoStr, Fault> {
    if bytes.len() < 2 {
        return worker.new_string(&bytes).inspect(|_| worker.owe_for_bulk(bytes.len()));
    }
    let mut copy = new_bytes(worker, buffer, bytes.len(), bytes.len())?;
    copy.copy_from_slice(&bytes);
    Ok(copy.into_string())
}

fn to_runes(worker: &mut Worker, text: GoStr) -> Result<GoSliceMut<u32>, Fault> {
    let mut len = 0;
    worker.each_piece(&text, |piece| {
        len += if piece.is_ascii() { piece.len() } else { runes(piece).count() }
    })?;
    let mut slice = worker.new_slice(usable_size(len * 4, false) / 4)?.truncated(len);
    let mut slots = slice.iter_mut();
    worker.each_piece(&text, |piece| runes(piece).zip(&mut slots).for_each(|(rune, slot)| *slot = rune))?;
    Ok(slice)
}

/// # Safety
/// `first` must point to `len` runes.
unsafe fn from_runes(worker: &mut Worker, first: *const i32, len: usize) -> Result<GoStr, Fault> {
    // SAFETY: the caller vouches for the runes.
    let runes = unsafe { GoSlice::from_raw_parts(first, len) };
    let mut size = 0;
    for piece in runes.chunks(PIECE) {
        worker.spend_on_bytes(size_of_val(piece))?;
        size += piece.iter().map(|&rune| character(rune.into()).len_utf8()).sum::<usize>();
    }
    let (mut bytes, mut at) = (worker.new_slice::<u8>(size)?, 0);
    for piece in runes.chunks(PIECE) {
        worker.check_interrupt()?;
        at = piece
            .iter()
            .fold(at, |at, &rune| at + character(rune.into()).encode_utf8(&mut bytes[at..]).len());
    }
    Ok(bytes.into_string())
}

fn from_rune(worker: &mut Worker, rune: i64) -> Result<GoStr, Fault> {
    worker.new_string(character(rune).encode_utf8(&mut [0; 4]).as_bytes())
}

/// Compares short strings in line, where a call to `memcmp` would cost more than the comparison.
#[inline(always)]
pub(crate) fn same_bytes(x: &[u8], y: &[u8]) -> bool {
    #[inline(always)]
    fn ends<const N: usize>(x: &[u8], y: &[u8]) -> bool {
        (x.first_chunk::<N>() == y.first_chunk()) & (x.last_chunk::<N>() == y.last_chunk())
    }
    x.len() == y.len()
        && match x.len() {
            0 => true,
            len @ 1..4 => (x[0] == y[0]) & (x[len / 2] == y[len / 2]) & (x[len - 1] == y[len - 1]),
            4..8 => ends::<4>(x, y),
            8..=16 => ends::<8>(x, y),
            _ => x.as_ptr() == y.as_ptr() || x == y,
        }
}

/// A comparison pays for each whole block of this many bytes that it gets past.
const BLOCK: usize = 4 << 10;

#[cold]
#[inline(never)]
fn compare_long(worker: &mut Worker, x: &[u8], y: &[u8]) -> Ordering {
    let pairs = x.chunks_exact(BLOCK).zip(y.chunks_exact(BLOCK));
    let alike = BLOCK * pairs.take_while(|(x, y)| x == y).count();
    worker.owe_for_bulk(alike);
    x[alike..].cmp(&y[alike..])
}

fn equal(worker: &mut Worker, x: GoStr, y: GoStr) -> bool {
    match x.len() {
        ..BLOCK => same_bytes(&x, &y),
        len => len == y.len() && (x.as_ptr() == y.as_ptr() || compare_long(worker, &x, &y).is_eq()),
    }
}

fn compare(worker: &mut Worker, x: GoStr, y: GoStr) -> i64 {
    match (x.first(), y.first()) {
        (Some(a), Some(b)) if a != b => a.cmp(b) as i64,
        _ if x.len() >= BLOCK => compare_long(worker, &x, &y) as i64,
        _ => (*x).cmp(&*y) as i64,
    }
}

pub static NATIVES: &[Native] = natives! {
    Allocates + spends + hands_back + takes_buffer "runtime.stringConcat2" => |worker: &mut Worker, a: GoStr, b: GoStr, buffer: Buffer| concatenate(worker, [a, b], buffer),
    Allocates + spends + hands_back + takes_buffer "runtime.stringConcat3" => |worker: &mut Worker, a: GoStr, b: GoStr, c: GoStr, buffer: Buffer| concatenate(worker, [a, b, c], buffer),
    Allocates + spends + hands_back + takes_buffer "runtime.stringConcat4" => |worker: &mut Worker, a: GoStr, b: GoStr, c: GoStr, d: GoStr, buffer: Buffer| concatenate(worker, [a, b, c, d], buffer),
    // These read, and are not pure, because code generation also gives them views of byte slices.
    Reads + spends + borrows "runtime.stringEqual" => equal,
    Reads + spends + borrows "runtime.stringCompare" => compare,
    Reads + borrows "runtime.decodeRune" => decode_rune,
    Allocates + spends + borrows + takes_buffer "runtime.stringToBytes" => to_bytes,
    Allocates + spends + borrows "runtime.stringToRunes" => to_runes,
    Allocates + spends + borrows + takes_buffer "runtime.bytesToString" => from_bytes,
    Allocates + spends + borrows "runtime.runesToString" => trusting!(from_runes(first, len)),
    Allocates "runtime.runeToString" => from_rune,
};
