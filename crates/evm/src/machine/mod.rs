//! The state of a frame while the fused or native tier runs it.
//!
//! **Gas is paid late.** Work that touches only the stack and memory cannot be observed, so its static cost
//! is added up and taken at the next loop edge, host operation or exit. If the gas is short there, revm would
//! have failed a static charge somewhere before, and all those failures are the same `OutOfGas`. Anything
//! that can fail differently, or be seen, first gets the true remaining gas.
//!
//! The tiers count down only a *slice* of the gas, and the rest waits in reserve. The end of a slice is the
//! driver's chance to notice hot code, and costs the loops nothing.
//!
//! **Memory is leased**, so that it can grow without a call: some zeroed room is added, and
//! the gas for all of it is kept in the reserve. Only the part that was used is charged.

mod memo;
mod modulus;
mod operations;

use std::ptr;

use revm::context_interface::cfg::GasParams;
use revm::interpreter::interpreter::resize_memory;
use revm::interpreter::interpreter_types::Jumps;
use revm::interpreter::{CallInput, InstructionResult, Interpreter, STACK_LIMIT, Stack};
use revm::primitives::U256;

use crate::rules::MAX_INPUTS;
use crate::word;
use memo::Memo;
pub(crate) use modulus::Modulus;

/// The most static gas that machine code may owe. A lease keeps as much again in reserve, so that growth
/// within it was certainly affordable when it happened.
pub(crate) const MAX_OWED: i32 = 2048;
/// Offsets that pass an inline bounds check fit in this many bits.
pub(crate) const OFFSET_BITS: u16 = 32;
const MAX_INLINE_MEMORY: u64 = 1 << OFFSET_BITS;
const MIN_HEADROOM: u64 = 1 << 10;
const MAX_HEADROOM: u64 = 1 << 16;

/// `Err` ends the run of a frame, as it does for one of revm's instructions.
pub(crate) type Flow<T = ()> = Result<T, InstructionResult>;

/// Where a region's code left off.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Departure {
    To(u32),
    /// By a jump whose target has yet to be validated.
    Jump(u64),
    /// For an instruction that it cannot run as things stand.
    Side(u32),
}

/// The user's instruction table and context, with their types erased.
pub(crate) trait Reference {
    /// Runs the instruction at the interpreter's pc.
    fn step(&mut self, interpreter: &mut Interpreter) -> Flow;
    /// Runs an opcode whose static gas is paid.
    fn execute(&mut self, opcode: u8, interpreter: &mut Interpreter) -> Flow;
    fn gas_params(&self) -> &GasParams;
}

/// What an EVM lends to each frame that it runs.
#[derive(Default)]
pub(crate) struct Scratch {
    /// Stands in for the frame's stack while one of revm's instructions runs.
    stack: Stack,
    modulus: Modulus,
    /// Warm slots of the frame's storage. Anything may happen to them while the machine is not loaded.
    storage: Memo<1>,
    /// The hashes of one word and of two, which is how storage slots are found.
    short_hashes: Memo<1>,
    long_hashes: Memo<2>,
}

/// Between [`load`](Self::load) and [`store`](Self::store) these fields stand for the interpreter's own.
pub(crate) struct Machine<'a> {
    /// Just above the stack's top word, as it was at the start of the running region.
    pub top: *mut U256,
    /// What is left of the slice.
    pub gas: i64,
    pub memory: *mut u8,
    /// A word at any lower offset is inside the memory.
    pub word_bound: u64,
    /// A word at any lower offset is inside the lease.
    pub lease_bound: u64,
    pub calldata: *const u8,
    pub calldata_len: u64,
    /// Words from this offset on are read from `calldata_tail`: the last bytes, then zeros.
    pub calldata_tail_start: u64,
    pub calldata_tail: [u8; 64],
    pub address: U256,
    pub caller: U256,
    pub call_value: U256,
    /// The operands of a host operation, top first. The first also receives its result.
    pub operands: [U256; MAX_INPUTS],
    /// Where machine code leaves its values at a side exit: room for a whole stack.
    pub spill: *mut u64,
    /// Why a host operation called from machine code failed. A panic of the user's cannot unwind through that
    /// code, so it waits here.
    pub failure: std::thread::Result<InstructionResult>,
    bottom: *mut U256,
    reserve: u64,
    /// The part of the reserve that the lease needs.
    held: u64,
    headroom: u64,
    lease_start: u64,
    pub interpreter: &'a mut Interpreter,
    reference: &'a mut dyn Reference,
    scratch: &'a mut Scratch,
}

impl<'a> Machine<'a> {
    pub fn new(
        interpreter: &'a mut Interpreter,
        reference: &'a mut dyn Reference,
        scratch: &'a mut Scratch,
    ) -> Self {
        scratch.short_hashes.clear();
        scratch.long_hashes.clear();
        Self {
            top: ptr::null_mut(),
            gas: 0,
            memory: ptr::null_mut(),
            word_bound: 0,
            lease_bound: 0,
            calldata: ptr::null(),
            calldata_len: 0,
            calldata_tail_start: 0,
            calldata_tail: [0; 64],
            address: U256::ZERO,
            caller: U256::ZERO,
            call_value: U256::ZERO,
            operands: [U256::ZERO; MAX_INPUTS],
            spill: ptr::null_mut(),
            failure: Ok(InstructionResult::OutOfGas),
            bottom: ptr::null_mut(),
            reserve: 0,
            held: 0,
            headroom: MIN_HEADROOM,
            lease_start: 0,
            interpreter,
            reference,
            scratch,
        }
    }

    /// Whether the interpreter is in a state that revm's own instructions could have left it in.
    pub fn can_load(&self) -> bool {
        self.interpreter.memory.len() as u64 == self.charged_size()
            && self.interpreter.stack.data().capacity() >= STACK_LIMIT
            && self.interpreter.stack.len() <= STACK_LIMIT
    }

    pub fn step(&mut self) -> Flow {
        self.reference.step(self.interpreter)
    }

    /// Takes over from an interpreter that [`can_load`](Self::can_load), with at most `slice` gas in hand.
    pub fn load(&mut self, slice: i64) {
        self.scratch.storage.clear();
        let stack = self.interpreter.stack.data_mut();
        self.bottom = stack.as_mut_ptr();
        self.top = self.bottom.wrapping_add(stack.len());
        let input = &self.interpreter.input;
        self.address = input.target_address.into_word().into();
        self.caller = input.caller_address.into_word().into();
        self.call_value = input.call_value;
        self.load_calldata_tail();
        self.load_memory();
        self.gas = self.take_slice(slice);
    }

    /// Hands back to the interpreter, at a `pc` no further than the end of the padded code.
    pub fn store(&mut self, pc: usize) -> Flow {
        self.settle(self.gas)?;
        self.adapt_headroom();
        self.interpreter.memory.resize(self.charged_size() as usize);
        let len = self.stack_len();
        // SAFETY: regions check their stack bounds at entry, and write each word below the top at an exit.
        unsafe { self.interpreter.stack.data_mut().set_len(len) };
        self.interpreter.bytecode.absolute_jump(pc);
        Ok(())
    }

    /// Whether the memory has grown past the last lease.
    pub fn has_outgrown_lease(&self) -> bool {
        word_bound(self.charged_size()) > self.lease_bound
    }

    #[inline]
    pub fn stack_len(&self) -> usize {
        (self.top.addr() - self.bottom.addr()) / size_of::<U256>()
    }

    #[inline]
    pub fn stack_allows(&self, need: i32, growth: i32) -> bool {
        let len = self.stack_len() as i32;
        len >= need && len + growth <= STACK_LIMIT as i32
    }

    /// Where the word of call data at `offset` can be read.
    #[inline]
    pub fn calldata_word(&self, offset: u64) -> *const u8 {
        match offset.checked_sub(self.calldata_tail_start) {
            None => self.calldata.wrapping_add(offset as usize),
            Some(index) => self.calldata_tail[index.min(32) as usize..].as_ptr(),
        }
    }

    /// Grows the memory to hold `len` bytes at `offset`. Like [`host`](Self::host), it takes and returns
    /// the slice with nothing owed.
    #[inline]
    pub fn grow(&mut self, offset: U256, len: usize, gas: i64) -> Flow<i64> {
        let is_leased = gas >= 0 && inline_offset(offset).and_then(|at| self.touch(at, len as u64)).is_some();
        if is_leased { Ok(gas) } else { self.grow_past_lease(offset, len, gas) }
    }

    #[cold]
    fn grow_past_lease(&mut self, offset: U256, len: usize, gas: i64) -> Flow<i64> {
        self.settle(gas)?;
        let offset = usize::try_from(offset).map_err(|_| InstructionResult::InvalidOperandOOG)?;
        self.interpreter.resize_memory(self.reference.gas_params(), offset, len)?;
        Ok(self.resume(gas))
    }

    /// A range of memory that is not empty and lies within the lease, which from now on counts as used.
    #[inline]
    fn touch(&mut self, offset: u64, len: u64) -> Option<&mut [u8]> {
        let last_word = (offset + len.checked_sub(1)?) & !31;
        if last_word >= self.lease_bound {
            return None;
        }
        self.word_bound = self.word_bound.max(last_word + 1);
        // SAFETY: `load_memory` made the buffer as long as the lease, and `refresh_pointers` found it.
        Some(unsafe { std::slice::from_raw_parts_mut(self.memory.add(offset as usize), len as usize) })
    }

    fn charged_size(&self) -> u64 {
        self.interpreter.gas.memory().words_num as u64 * 32
    }

    /// Gives the interpreter the true remaining gas, having paid for the part of the lease that is used.
    #[inline]
    fn settle(&mut self, gas: i64) -> Flow {
        let mut left = self.reserve.checked_add_signed(gas);
        let words = self.word_bound.div_ceil(32) as usize;
        if words > self.interpreter.gas.memory().words_num {
            let total = self.reference.gas_params().memory_cost(words);
            let cost = self.interpreter.gas.memory_mut().set_words_num(words, total);
            left = left.zip(cost).and_then(|(left, cost)| left.checked_sub(cost));
        }
        self.interpreter.gas.set_remaining(left.ok_or(InstructionResult::OutOfGas)?);
        Ok(())
    }

    /// Takes over again after the interpreter's gas and memory were used directly.
    #[inline]
    fn resume(&mut self, slice: i64) -> i64 {
        if self.word_bound != word_bound(self.charged_size()) || self.interpreter.gas.remaining() < self.held
        {
            self.adapt_headroom();
            self.load_memory();
        } else {
            self.refresh_pointers();
        }
        self.take_slice(slice)
    }

    /// Cuts a slice from the gas that the interpreter was last given, or runs up a debt if `most` is one.
    #[inline]
    pub fn take_slice(&mut self, most: i64) -> i64 {
        let left = self.interpreter.gas.remaining();
        let slice = i64::try_from(left - self.held).map_or(most, |free| free.min(most));
        self.reserve = left.saturating_add_signed(-slice);
        slice
    }

    /// Zeroing the headroom costs time, so it follows how much of the last lease was used.
    fn adapt_headroom(&mut self) {
        let is_well_used = self.charged_size() - self.lease_start > self.headroom / 2;
        let headroom = if is_well_used { self.headroom * 4 } else { self.headroom / 2 };
        self.headroom = headroom.clamp(MIN_HEADROOM, MAX_HEADROOM);
    }

    fn load_memory(&mut self) {
        let (size, end) = (self.charged_size(), self.charged_size() + self.headroom);
        self.lease_start = size;
        self.word_bound = word_bound(size);
        (self.lease_bound, self.held) = match self.lease(end) {
            Some(held) => (word_bound(end), held),
            None => (self.word_bound, 0),
        };
        self.refresh_pointers();
    }

    /// Makes the buffer `end` bytes long if half the gas would pay for that, and returns the gas to hold.
    fn lease(&mut self, end: u64) -> Option<u64> {
        let mut trial = self.interpreter.gas;
        let budget =
            (trial.remaining() / 2).checked_sub(MAX_OWED as u64).filter(|_| end <= MAX_INLINE_MEMORY)?;
        trial.set_remaining(budget);
        resize_memory(&mut trial, &mut self.interpreter.memory, self.reference.gas_params(), 0, end as usize)
            .ok()?;
        Some(budget - trial.remaining() + MAX_OWED as u64)
    }

    /// Call data may lie in the caller's memory, in the same buffer, so growth can move both.
    #[inline]
    fn refresh_pointers(&mut self) {
        self.memory = self.interpreter.memory.context_memory_mut().as_mut_ptr();
        self.calldata = match &self.interpreter.input.input {
            CallInput::Bytes(bytes) => bytes.as_ptr(),
            CallInput::SharedBuffer(range) if range.is_empty() => ptr::dangling(),
            CallInput::SharedBuffer(range) => {
                self.interpreter.memory.global_slice_range(range.clone()).as_ptr()
            }
        };
        self.spill = self.scratch.stack.data_mut().as_mut_ptr().cast();
    }

    fn load_calldata_tail(&mut self) {
        // The range of an empty input may lie outside memory, where revm must not be asked for it.
        let input = Some(&self.interpreter.input.input).filter(|input| !input.is_empty());
        let bytes = input.map(|input| input.as_bytes_memory(&self.interpreter.memory));
        let calldata = bytes.as_deref().unwrap_or_default();
        let tail_start = calldata.len().saturating_sub(32);
        self.calldata_len = calldata.len() as u64;
        self.calldata_tail_start = tail_start as u64;
        self.calldata_tail = [0; 64];
        self.calldata_tail[..calldata.len() - tail_start].copy_from_slice(&calldata[tail_start..]);
    }
}

#[inline(always)]
fn inline_offset(word: U256) -> Option<u64> {
    word::to_u64(word).filter(|&value| value < MAX_INLINE_MEMORY)
}

fn word_bound(size: u64) -> u64 {
    size.min(MAX_INLINE_MEMORY).saturating_sub(31)
}
