//! Fuel and polls.
//!
//! Metered code keeps its fuel in a variable, so that a loop can be charged in bulk. The worker's word is brought
//! up to date wherever anything else could look: at calls, returns, faults and polls.

use gyre_bytecode::BULK_BYTES_PER_FUEL;
use gyre_runtime::offset;
use gyre_ssa::{Binary, Op, Type, Value};

use super::Lifter;
use super::memory::Private;

impl Lifter<'_> {
    pub(super) fn load_fuel(&mut self) {
        if let Some(fuel) = self.fuel {
            let context = self.builder.context();
            let left =
                self.builder.load(Private::Fuel.word(offset::FUEL).speculable().non_negative(), context);
            self.builder.set(fuel, left);
        }
    }

    pub(super) fn store_fuel(&mut self) {
        if let Some(fuel) = self.fuel {
            let (context, left) = (self.builder.context(), self.builder.get(fuel));
            self.builder.store(Private::Fuel.word(offset::FUEL), context, left);
        }
    }

    pub(super) fn poll(&mut self) {
        let Some(fuel) = self.fuel else { return self.builder.poll() };
        let before = self.builder.get(fuel);
        let after = self.builder.push(Op::Poll, Type::I64, &[before]);
        self.builder.set(fuel, after);
    }

    pub(super) fn charge_for_bulk(&mut self, bytes: Value) {
        const SHIFT: u32 = BULK_BYTES_PER_FUEL.ilog2();
        let is_free = self.builder.graph().as_int(bytes).is_some_and(|bytes| bytes >> SHIFT == 0);
        if self.fuel.is_some() && !is_free {
            let cost = self.builder.binary_imm(Binary::ShrU, bytes, SHIFT.into());
            self.charge(cost);
        }
    }

    pub(super) fn charge(&mut self, cost: Value) {
        let fuel = self.fuel.expect("a body with a charge is metered");
        let (meter, exhausted) = (self.builder.get(fuel), self.builder.block());
        let left = self.builder.charge(meter, cost, exhausted);
        let charged = self.builder.current_block();
        // The fault gives the cost back, so that the old value need not outlive the subtraction.
        self.builder.switch_to(exhausted);
        self.builder.set(fuel, left);
        // The optimiser takes any call to read the word, so without this the store before the charge would have to stay.
        self.store_fuel();
        let (failure, operands) = self.failure(&[cost, cost]);
        self.builder.call(failure, &operands, &[]);
        self.builder.switch_to(charged);
        self.builder.set(fuel, left);
    }
}
