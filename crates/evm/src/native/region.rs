//! A compiled region: its machine code, and what each of its exits means.

use revm::interpreter::InstructionResult;
use revm::primitives::U256;
use smallvec::SmallVec;

use super::shape::Shape;
use crate::analysis::Graph;
use crate::machine::{Departure, Flow, Machine};
use crate::word;

/// Where a side exit finds a word.
#[derive(Debug)]
pub(super) enum Source {
    Constant(U256),
    /// The position that it had when the region began.
    Stack(i32),
    Spill {
        start: usize,
        shape: Shape,
    },
}

/// An exit that has left the stack and the gas yet to be put right.
#[derive(Debug)]
pub(super) struct SideExit {
    pub pc: u32,
    pub height: i32,
    pub owed: i32,
    /// Each position that has changed, and its word.
    pub repairs: Box<[(i32, Source)]>,
}

/// How machine code left, in the high half of its result. The low half is the detail that each one names.
pub(super) struct Way;

impl Way {
    /// For a pc.
    pub const TO: u64 = 0;
    /// By a jump, whose target is cut down to the largest that fits.
    pub const JUMP: u64 = 1 << 32;
    /// By the side exit with an index.
    pub const SIDE: u64 = 2 << 32;
    /// Because a host operation ended the frame.
    pub const FAILED: u64 = 3 << 32;
}

type Entry = unsafe extern "C" fn(&mut Machine) -> u64;

pub(crate) struct Region {
    entry: Entry,
    code: gyre_native::Code,
    exits: Box<[SideExit]>,
    need: i32,
    growth: i32,
}

impl Region {
    /// `code` must be what the lifter made of `graph`, along with `exits`.
    pub(super) fn new(code: gyre_native::Code, exits: Vec<SideExit>, graph: &Graph) -> Self {
        // SAFETY: the lifter gives every function this signature, and `code` keeps it mapped.
        let entry = unsafe {
            std::mem::transmute::<*const (), Entry>(std::ptr::with_exposed_provenance(code.entry()))
        };
        Self { entry, code, exits: exits.into(), need: graph.need, growth: graph.growth }
    }

    /// The bytes of machine code.
    pub fn size(&self) -> usize {
        self.code.size()
    }

    pub fn footprint(&self) -> usize {
        let repairs: usize = self.exits.iter().map(|exit| size_of_val(&*exit.repairs)).sum();
        self.size() + size_of_val(&*self.exits) + repairs
    }

    /// Runs on a machine that is loaded, with a lease and no debt. `None` if the stack check fails.
    #[inline]
    pub fn run(&self, machine: &mut Machine) -> Option<Flow<Departure>> {
        if !machine.stack_allows(self.need, self.growth) {
            return None;
        }
        // SAFETY: the code keeps within the stack bounds just checked, and checks its own memory accesses.
        let result = unsafe { (self.entry)(machine) };
        let detail = result as u32;
        Some(match result - u64::from(detail) {
            Way::TO => Ok(Departure::To(detail)),
            Way::JUMP => Ok(Departure::Jump(detail.into())),
            Way::SIDE => Ok(Departure::Side(finish(&self.exits[detail as usize], machine))),
            _ => Err(failure(machine)),
        })
    }
}

#[cold]
fn failure(machine: &mut Machine) -> InstructionResult {
    let failure = std::mem::replace(&mut machine.failure, Ok(InstructionResult::OutOfGas));
    failure.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// Does what a side exit left undone, and returns its pc.
#[cold]
fn finish(exit: &SideExit, machine: &mut Machine) -> u32 {
    let read = |source: &Source| match *source {
        Source::Constant(value) => value,
        // SAFETY: the region's stack check found a word there, and a side exit has overwritten none.
        Source::Stack(position) => unsafe { machine.top.offset(position as isize).read() },
        Source::Spill { start, shape } => {
            // SAFETY: the exit has just written these limbs.
            let limbs = unsafe { std::slice::from_raw_parts(machine.spill.add(start), shape.limbs()) };
            let is_negative = shape.is_signed && limbs[limbs.len() - 1].cast_signed() < 0;
            let mut all = word::from_i64(-i64::from(is_negative)).into_limbs();
            all[..limbs.len()].copy_from_slice(limbs);
            U256::from_limbs(all)
        }
    };
    let words: SmallVec<[U256; 16]> = exit.repairs.iter().map(|(_, source)| read(source)).collect();
    for (&(position, _), word) in exit.repairs.iter().zip(words) {
        // SAFETY: the position is within the bounds of the region's stack check.
        unsafe { machine.top.offset(position as isize).write(word) };
    }
    machine.gas -= i64::from(exit.owed);
    machine.top = machine.top.wrapping_offset(exit.height as isize);
    exit.pc
}
