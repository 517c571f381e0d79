//! Finds which opcodes a user has replaced. revm does not record that, so this compares functions.
//!
//! An error can only go one way: revm's own function may be taken for a replacement, which is slow but exact.

use revm::bytecode::opcode as op;
use revm::context_interface::Host;
use revm::handler::instructions::EthInstructions;
use revm::interpreter::interpreter::EthInterpreter;
use revm::interpreter::{Instruction, InstructionTable};
use revm::primitives::hardfork::SpecId;

use crate::rules::Overrides;

pub(crate) fn find<H: Host>(table: &InstructionTable<EthInterpreter, H>, fork: SpecId) -> Overrides {
    let standard = EthInstructions::<EthInterpreter, H>::new_mainnet_with_spec(fork);
    let pair = |opcode: usize| (address(&standard.instruction_table()[opcode]), address(&table[opcode]));
    let mut overrides = std::array::from_fn(|opcode| pair(opcode).0 != pair(opcode).1);
    // The compiler gives each of its units a copy of an empty function, so that one has many addresses.
    let jumpdest = usize::from(op::JUMPDEST);
    let (empty, actual) = pair(jumpdest);
    // SAFETY: both are functions, and revm's `JUMPDEST` is empty.
    overrides[jumpdest] = empty != actual && !unsafe { is_copy(empty, actual) };
    overrides
}

fn address<H>(instruction: &Instruction<EthInterpreter, H>) -> *const u8 {
    const { assert!(size_of::<Instruction<EthInterpreter, H>>() == size_of::<*const u8>()) };
    // SAFETY: an instruction holds a function pointer, and the assertion shows that it holds nothing else.
    unsafe { std::mem::transmute_copy(instruction) }
}

/// Whether two functions have the same machine code up to a return, which comes within a few instructions.
///
/// # Safety
/// Both must be the addresses of functions, and `empty` of one that only returns a constant.
unsafe fn is_copy(empty: *const u8, other: *const u8) -> bool {
    const MAX_LEN: usize = 16;
    let is_readable = cfg!(any(target_os = "linux", target_os = "macos", target_os = "windows"));
    let ret: &[u8] = match () {
        () if is_readable && cfg!(target_arch = "x86_64") => &[0xc3],
        () if is_readable && cfg!(target_arch = "aarch64") => &[0xc0, 0x03, 0x5f, 0xd6],
        () => return false,
    };
    let mut code = [0; MAX_LEN];
    for len in 1..=MAX_LEN {
        // SAFETY: code is readable on these systems, and neither function can have ended before a return.
        let [ours, theirs] = [empty, other].map(|function| unsafe { function.add(len - 1).read() });
        code[len - 1] = ours;
        if ours != theirs || code[..len].ends_with(ret) {
            return ours == theirs;
        }
    }
    false
}
