//! The natives of `internal/cipher`: AES, GHASH, ChaCha20-Poly1305 and Keccak, in constant time, with the
//! processor's instructions where it has them.

use aes::cipher::{BlockCipherDecrypt, BlockCipherEncrypt, KeyInit};
use aes::{Aes128, Aes192, Aes256, Block};
use chacha20poly1305::{AeadInOut, ChaCha20Poly1305, Nonce, Tag};
use ghash::GHash;
use ghash::universal_hash::UniversalHash;
use gyre_runtime::{Fault, GoSlice, GoSliceMut, Native, Worker, natives};

const BLOCK: usize = 16;
/// The blocks of key stream that are made at once.
const BATCH: usize = 64;

enum Schedule {
    Short(Box<Aes128>),
    Medium(Box<Aes192>),
    Long(Box<Aes256>),
}

impl Schedule {
    fn new(key: &[u8]) -> Option<Schedule> {
        let short = Aes128::new_from_slice(key).map(|aes| Schedule::Short(aes.into()));
        let medium = |_| Aes192::new_from_slice(key).map(|aes| Schedule::Medium(aes.into()));
        let long = |_| Aes256::new_from_slice(key).map(|aes| Schedule::Long(aes.into()));
        short.or_else(medium).or_else(long).ok()
    }

    fn encrypt(&self, blocks: &mut [Block]) {
        match self {
            Schedule::Short(aes) => aes.encrypt_blocks(blocks),
            Schedule::Medium(aes) => aes.encrypt_blocks(blocks),
            Schedule::Long(aes) => aes.encrypt_blocks(blocks),
        }
    }

    fn decrypt(&self, blocks: &mut [Block]) {
        match self {
            Schedule::Short(aes) => aes.decrypt_blocks(blocks),
            Schedule::Medium(aes) => aes.decrypt_blocks(blocks),
            Schedule::Long(aes) => aes.decrypt_blocks(blocks),
        }
    }
}

/// The key that was used last, as most modes ask for one block at a time. It goes by a serial number, so that no
/// branch depends on the key.
#[derive(Default)]
struct Recent {
    schedule: Option<(u64, Schedule)>,
    serials: u64,
}

fn new_serial(worker: &mut Worker) -> u64 {
    let recent = worker.store().state::<Recent>();
    recent.serials += 1;
    recent.serials
}

/// A serial number that no other key has, and the key.
type Key = (u64, GoSlice<u8>);

fn schedule(worker: &mut Worker, (serial, key): Key) -> Result<&Schedule, Fault> {
    if worker.store().state::<Recent>().schedule.as_ref().is_none_or(|(known, _)| *known != serial) {
        // Rust's own stack has room for the largest schedule.
        let made = worker.try_on_thread_stack(|_| Schedule::new(&key))?;
        worker.store().state::<Recent>().schedule = made.map(|made| (serial, made));
    }
    let recent = worker.store().state::<Recent>().schedule.as_ref();
    recent
        .map(|(_, schedule)| schedule)
        .ok_or_else(|| Fault::plain("crypto/aes: invalid key size".to_owned()))
}

fn whole_block(bytes: &[u8]) -> Result<Block, Fault> {
    Block::try_from(bytes).map_err(|_| Fault::plain("crypto/aes: not a whole block".to_owned()))
}

fn transform(worker: &mut Worker, key: Key, mut data: GoSliceMut<u8>, decrypts: bool) -> Result<(), Fault> {
    let (mut block, schedule) = ([whole_block(&data)?], schedule(worker, key)?);
    if decrypts {
        schedule.decrypt(&mut block)
    } else {
        schedule.encrypt(&mut block)
    }
    data.copy_from_slice(&block[0]);
    Ok(())
}

/// Adds the key stream of GCM, whose counter is the last four bytes of its block.
fn count(
    worker: &mut Worker,
    key: Key,
    mut counter: GoSliceMut<u8>,
    mut data: GoSliceMut<u8>,
) -> Result<(), Fault> {
    worker.owe_for_bytes(data.len());
    let (mut next, schedule) = (u128::from_be_bytes(whole_block(&counter)?.into()), schedule(worker, key)?);
    let mut stream = [Block::default(); BATCH];
    for piece in data.chunks_mut(BATCH * BLOCK) {
        let stream = &mut stream[..piece.len().div_ceil(BLOCK)];
        for block in stream.iter_mut() {
            *block = next.to_be_bytes().into();
            next = next & !u128::from(u32::MAX) | u128::from((next as u32).wrapping_add(1));
        }
        schedule.encrypt(stream);
        piece.iter_mut().zip(Block::slice_as_flattened(stream)).for_each(|(byte, mask)| *byte ^= mask);
    }
    counter.copy_from_slice(&next.to_be_bytes());
    Ok(())
}

/// Adds `data`, padded to whole blocks, to the hash so far.
fn absorb(
    worker: &mut Worker,
    key: GoSlice<u8>,
    mut sum: GoSliceMut<u8>,
    data: GoSlice<u8>,
) -> Result<(), Fault> {
    if data.is_empty() {
        return Ok(());
    }
    worker.owe_for_bytes(data.len());
    // Each step begins by adding its block to the sum, so an earlier sum can be added to the first block instead.
    let (mut hash, mut first) = (GHash::new(&whole_block(&key)?), whole_block(&sum)?);
    let (head, rest) = data.split_at(data.len().min(BLOCK));
    first.iter_mut().zip(head).for_each(|(byte, more)| *byte ^= more);
    hash.update(&[first]);
    hash.update_padded(rest);
    sum.copy_from_slice(&hash.finalize());
    Ok(())
}

fn wrong_size<E>(_: E) -> Fault {
    Fault::plain("crypto: a key, nonce, tag or state has the wrong size".to_owned())
}

fn chacha_poly(
    worker: &mut Worker,
    (key, nonce, additional): (GoSlice<u8>, GoSlice<u8>, GoSlice<u8>),
    mut data: GoSliceMut<u8>,
    mut tag: GoSliceMut<u8>,
    opens: bool,
) -> Result<bool, Fault> {
    worker.owe_for_bytes(data.len() + additional.len());
    let cipher = ChaCha20Poly1305::new_from_slice(&key).map_err(wrong_size)?;
    let (nonce, given) =
        (Nonce::try_from(&*nonce).map_err(wrong_size)?, Tag::try_from(&*tag).map_err(wrong_size)?);
    worker.try_on_thread_stack(|_| {
        if opens {
            return cipher.decrypt_inout_detached(&nonce, &additional, (&mut *data).into(), &given).is_ok();
        }
        let made = cipher.encrypt_inout_detached(&nonce, &additional, (&mut *data).into());
        made.map(|made| tag.copy_from_slice(&made)).is_ok()
    })
}

fn keccak(worker: &mut Worker, mut state: GoSliceMut<u8>) -> Result<(), Fault> {
    const FUEL: usize = 500;
    worker.owe(FUEL);
    let bytes: &mut [[u8; 8]; 25] = state.as_chunks_mut().0.try_into().map_err(wrong_size)?;
    let mut lanes = bytes.map(u64::from_le_bytes);
    keccak::Keccak::new().with_f1600(|permute| permute(&mut lanes));
    *bytes = lanes.map(u64::to_le_bytes);
    Ok(())
}

pub static NATIVES: &[Native] = natives! {
    Any "internal/cipher.NewSerial" => new_serial,
    Any + borrows "internal/cipher.Transform" => transform,
    Any + borrows "internal/cipher.Count" => count,
    Any + borrows "internal/cipher.Absorb" => absorb,
    Any + borrows "internal/cipher.ChaChaPoly" => chacha_poly,
    Any + borrows "internal/cipher.Keccak" => keccak,
};
