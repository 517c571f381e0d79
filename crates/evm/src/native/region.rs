//! A compiled region: its machine code, and what each of its exits means.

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

#[derive(Debug)]
pub(super) enum Way {
    To(u32),
    /// To the target in the machine's first operand.
    Jump,
    /// With the stack yet to be written: each position that differs, and its word.
    Side {
        pc: u32,
        repairs: Box<[(i32, Source)]>,
    },
    /// A host operation ended the frame.
    Failed,
}

#[derive(Debug)]
pub(super) struct Exit {
    pub way: Way,
    pub height: i32,
    pub owed: i32,
}

/// Returns the index of the exit that it took.
type Entry = unsafe extern "C" fn(&mut Machine) -> usize;

pub(crate) struct Region {
    entry: Entry,
    code: gyre_native::Code,
    exits: Box<[Exit]>,
    need: i32,
    growth: i32,
}

impl Region {
    /// `code` must be what the lifter made of `graph`, along with `exits`.
    pub(super) fn new(code: gyre_native::Code, exits: Vec<Exit>, graph: &Graph) -> Self {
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
        let repairs =
            |exit: &Exit| if let Way::Side { repairs, .. } = &exit.way { size_of_val(&**repairs) } else { 0 };
        self.size() + size_of_val(&*self.exits) + self.exits.iter().map(repairs).sum::<usize>()
    }

    /// Runs on a machine that is loaded, with a lease and no debt. `None` if the stack check fails.
    #[inline]
    pub fn run(&self, machine: &mut Machine) -> Option<Flow<Departure>> {
        if !machine.stack_allows(self.need, self.growth) {
            return None;
        }
        // SAFETY: the code keeps within the stack bounds just checked, and checks its own memory accesses.
        let exit = &self.exits[unsafe { (self.entry)(machine) }];
        let departure = match &exit.way {
            &Way::To(pc) => Departure::To(pc),
            Way::Jump => Departure::Jump(machine.operands[0].as_limbs()[0]),
            Way::Side { pc, repairs } => {
                repair(machine, repairs);
                Departure::Side(*pc)
            }
            Way::Failed => return Some(Err(machine.failure)),
        };
        machine.gas -= i64::from(exit.owed);
        machine.top = machine.top.wrapping_offset(exit.height as isize);
        Some(Ok(departure))
    }
}

#[cold]
fn repair(machine: &mut Machine, repairs: &[(i32, Source)]) {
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
    let words: SmallVec<[U256; 16]> = repairs.iter().map(|(_, source)| read(source)).collect();
    for (&(position, _), word) in repairs.iter().zip(words) {
        // SAFETY: the position is within the bounds of the region's stack check.
        unsafe { machine.top.offset(position as isize).write(word) };
    }
}
