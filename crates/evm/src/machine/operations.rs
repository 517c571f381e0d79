//! The operations that both tiers call out for. Their operands are in the machine, and so is their result.

use std::ptr;

use revm::bytecode::opcode as op;
use revm::primitives::{U256, keccak256};

use super::memo::Memo;
use super::{Flow, Machine, inline_offset};
use crate::rules::arity;
use crate::word;

impl Machine<'_> {
    /// Runs an arithmetic opcode that has this many operands.
    #[inline(always)]
    pub fn evaluate(&mut self, opcode: u8, inputs: usize) {
        let [a, b, c] = [self.operand(0), self.operand(1), self.operand(2)];
        self.operands[0] = match opcode {
            op::MULMOD => self.scratch.modulus.multiply(a, b, c),
            _ => word::evaluate(opcode, &[a, b, c][..inputs]).unwrap_or_default(),
        };
    }

    /// Runs a [`Class::Host`](crate::rules::Class::Host) opcode. It takes and returns the slice with nothing
    /// owed, so the static cost is already taken.
    #[inline(always)]
    pub fn host(&mut self, opcode: u8, gas: i64) -> Flow<i64> {
        // These give the dynamic cost, unless the case is one that revm has to decide.
        let cost = match opcode {
            op::SLOAD if gas >= 0 => self.reload(),
            op::KECCAK256 => self.hash(gas),
            op::EXP => self.raise(gas),
            op::MCOPY => self.copy_within(gas),
            op::CALLDATACOPY | op::CODECOPY => self.copy_input(opcode, gas),
            _ => None,
        };
        cost.map_or_else(|| self.with_true_gas(opcode, gas), |cost| Ok(gas - cost))
    }

    #[inline(always)]
    fn operand(&self, index: usize) -> U256 {
        word::read(&self.operands[index])
    }

    #[inline(never)]
    fn with_true_gas(&mut self, opcode: u8, gas: i64) -> Flow<i64> {
        self.settle(gas)?;
        let (before, key) = (self.interpreter.gas.remaining(), [self.operand(0)]);
        match opcode {
            op::GAS => self.operands[0] = word::from_u64(before),
            op::MSIZE => self.operands[0] = word::from_u64(self.charged_size()),
            _ => self.delegate(opcode)?,
        }
        match opcode {
            // The slot has been seen to cost nothing extra, so it will not again.
            op::SLOAD if self.interpreter.gas.remaining() == before => {
                self.scratch.storage.insert(key, self.operand(0));
            }
            op::SSTORE => {
                if let Some(known) = self.scratch.storage.get(key) {
                    *known = word::read(&self.operands[1]);
                }
            }
            _ => {}
        }
        Ok(self.resume(gas))
    }

    fn delegate(&mut self, opcode: u8) -> Flow {
        let stack = &mut self.scratch.stack;
        stack.data_mut().clear();
        stack.data_mut().extend(self.operands[..arity(opcode).0].iter().rev().map(word::read));
        std::mem::swap(&mut self.interpreter.stack, stack);
        let outcome = self.reference.execute(opcode, self.interpreter);
        std::mem::swap(&mut self.interpreter.stack, stack);
        if let Some(result) = stack.data().first() {
            self.operands[0] = word::read(result);
        }
        outcome
    }

    #[inline(always)]
    fn reload(&mut self) -> Option<i64> {
        self.operands[0] = *self.scratch.storage.get([self.operand(0)])?;
        Some(0)
    }

    #[inline(never)]
    fn hash(&mut self, gas: i64) -> Option<i64> {
        let (offset, len) = (inline_offset(self.operand(0))?, inline_offset(self.operand(1))?);
        let cost = affordable(self.reference.gas_params().keccak256_cost(len as usize), gas)?;
        // SAFETY: the range is the frame's memory, which nothing below touches.
        let bytes = unsafe { &*ptr::from_ref(self.touch(offset, len)?) };
        self.operands[0] = match len {
            32 => memoised_hash(&mut self.scratch.short_hashes, bytes),
            64 => memoised_hash(&mut self.scratch.long_hashes, bytes),
            _ => keccak256(bytes).into(),
        };
        Some(cost)
    }

    #[inline(never)]
    fn raise(&mut self, gas: i64) -> Option<i64> {
        let cost = affordable(self.reference.gas_params().exp_cost(self.operand(1)), gas)?;
        self.operands[0] = word::pow(self.operand(0), self.operand(1));
        Some(cost)
    }

    #[inline(never)]
    fn copy_within(&mut self, gas: i64) -> Option<i64> {
        let (to, from) = (inline_offset(self.operand(0))?, inline_offset(self.operand(1))?);
        let len = inline_offset(self.operand(2)).filter(|&len| len > 0)?;
        let cost = affordable(self.reference.gas_params().mcopy_cost(len as usize), gas)?;
        let start = to.min(from);
        let span = self.touch(start, to.abs_diff(from) + len)?;
        span.copy_within((from - start) as usize..(from - start + len) as usize, (to - start) as usize);
        Some(cost)
    }

    #[inline(never)]
    fn copy_input(&mut self, opcode: u8, gas: i64) -> Option<i64> {
        let (to, len) = (inline_offset(self.operand(0))?, inline_offset(self.operand(2))?);
        let from = usize::try_from(self.operand(1)).unwrap_or(usize::MAX);
        let cost = affordable(self.reference.gas_params().copy_cost(len as usize), gas)?;
        let source: *const [u8] = match opcode {
            op::CODECOPY => self.interpreter.bytecode.original_byte_slice(),
            _ => ptr::slice_from_raw_parts(self.calldata, self.calldata_len as usize),
        };
        // SAFETY: `refresh_pointers` found the call data. It and the code lie outside this frame's memory.
        let source = unsafe { &*source }.get(from..).unwrap_or_default();
        let target = self.touch(to, len)?;
        let (copied, padding) = target.split_at_mut(source.len().min(target.len()));
        copied.copy_from_slice(&source[..copied.len()]);
        padding.fill(0);
        Some(cost)
    }
}

fn affordable(cost: u64, gas: i64) -> Option<i64> {
    i64::try_from(cost).ok().filter(|&cost| cost <= gas)
}

/// `bytes` is `N` words long.
#[inline(always)]
fn memoised_hash<const N: usize>(memo: &mut Memo<N>, bytes: &[u8]) -> U256 {
    let key = std::array::from_fn(|index| U256::from_be_bytes(bytes.as_chunks::<32>().0[index]));
    memo.get(key).copied().unwrap_or_else(|| {
        let hash = keccak256(bytes).into();
        memo.insert(key, hash);
        hash
    })
}
