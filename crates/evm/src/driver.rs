//! Runs one frame of an analysed contract until it halts or suspends, moving between the tiers.
//!
//! Every tier can stop at any block, and the reference tier can go on from any instruction. So a region that
//! meets something that it was not made for just leaves, and exactness never depends on the choices here.

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use revm::interpreter::InstructionResult;
use revm::interpreter::interpreter_types::Jumps;

use crate::contract::Contract;
use crate::engine::Engine;
use crate::machine::{Departure, Flow, Machine};
use crate::native::{MAX_CHECKPOINT_AGE, Profile, Region, Request};
use crate::policy::Policy;

/// Specialised code is never sampled, so it gets all the gas that its register can hold.
const WHOLE_SLICE: i64 = 1 << 62;

/// How many of the first arrivals at a root are profiled.
const PROFILED_VISITS: u32 = 8;

/// How control came to a block. Only places that control comes back to are worth compiling from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Arrival {
    /// The frame started or resumed there, or machine code left for it as planned.
    Planned,
    /// A whole slice of gas was spent on the fused tier, and ended there.
    Sampled,
    Stray,
}

/// Why a run of regions stopped.
#[derive(PartialEq, Eq)]
enum Stop {
    /// The next block is not for this tier.
    Elsewhere,
    SliceSpent,
    /// The next instruction is for the reference tier.
    Miss,
}

pub(crate) struct Driver<'a, 'm> {
    pub engine: &'a Engine,
    pub contract: &'a Arc<Contract>,
    pub machine: &'a mut Machine<'m>,
}

impl<'a> Driver<'a, '_> {
    pub fn run(&mut self) -> Flow<Infallible> {
        let code = self.machine.interpreter.bytecode.bytecode_ptr();
        let mut arrival = Arrival::Planned;
        loop {
            // An overridden opcode may have done anything to the interpreter.
            let is_ordinary =
                || self.machine.interpreter.bytecode.bytecode_ptr() == code && self.machine.can_load();
            match self.block().filter(|_| is_ordinary()) {
                Some(block) => arrival = self.enter(block, arrival)?,
                None => self.machine.step()?,
            }
        }
    }

    fn policy(&self) -> &'a Policy {
        self.engine.policy()
    }

    fn block(&self) -> Option<usize> {
        self.contract.code.block_at(self.machine.interpreter.bytecode.pc())
    }

    fn enter(&mut self, block: usize, arrival: Arrival) -> Flow<Arrival> {
        let contract = self.contract;
        let Some(profile) = contract.profile() else {
            return match self.general(block, self.machine.interpreter.stack.len()) {
                Some(_) => self.run_general(block),
                None => self.run_fused(block),
            };
        };
        if contract.specialised(block).is_some() {
            return self.run_specialised(block, profile);
        }
        if profile.is_young(self.policy().first_profile(contract.code.len())) {
            return profile
                .mature(&contract.code, self.machine, self.policy().profile_run)
                .map(|()| Arrival::Stray);
        }
        let is_candidate =
            arrival == Arrival::Planned || (arrival == Arrival::Sampled && !contract.is_waiting());
        match is_candidate.then(|| contract.visit(block)).flatten() {
            Some(visits) if arrival == Arrival::Sampled || visits >= self.policy().visits => {
                let stack_len = self.machine.interpreter.stack.len();
                let outcome = match arrival {
                    Arrival::Sampled => self.observe(profile, self.policy().profile_run),
                    _ => Ok(()),
                };
                self.engine.specialise(contract, Request { root: block, stack_len });
                outcome.map(|()| Arrival::Stray)
            }
            Some(visits) if visits < PROFILED_VISITS => self.observe(profile, 1).map(|()| Arrival::Stray),
            _ => self.run_fused(block),
        }
    }

    fn general(&self, root: usize, stack_len: usize) -> Option<&'a Region> {
        let general = || self.contract.general(self.engine.compiler(), Request { root, stack_len });
        self.policy().is_eager.then(general).flatten()
    }

    fn run_fused(&mut self, block: usize) -> Flow<Arrival> {
        let contract = self.contract;
        let stop = self.run_warming(block, |driver, next| {
            let is_compiled = contract.specialised(next).is_some();
            (!is_compiled).then(|| contract.schedule(next, driver.machine.stack_len()).run(driver.machine))
        })?;
        Ok(if stop == Stop::SliceSpent { Arrival::Sampled } else { Arrival::Stray })
    }

    fn run_general(&mut self, block: usize) -> Flow<Arrival> {
        self.run_warming(block, |driver, next| {
            Some(driver.general(next, driver.machine.stack_len())?.run(driver.machine))
        })?;
        Ok(Arrival::Stray)
    }

    /// Runs regions for one slice, whose gas counts towards the contract's heat.
    fn run_warming(
        &mut self,
        block: usize,
        run: impl FnMut(&mut Self, usize) -> Option<Option<Flow<Departure>>>,
    ) -> Flow<Stop> {
        self.machine.load(self.policy().slice);
        let slice = self.machine.gas;
        let stop = self.chain(block, run)?;
        if let Some(hot_gas) = self.policy().hot_gas {
            self.contract.add_heat((slice - self.machine.gas).max(0) as u64, hot_gas);
        }
        if stop == Stop::Miss {
            self.machine.step()?;
        }
        Ok(stop)
    }

    fn run_specialised(&mut self, block: usize, profile: &Profile) -> Flow<Arrival> {
        let contract = self.contract;
        self.machine.load(WHOLE_SLICE);
        let mut last = None;
        let stop = self.chain(block, |driver, next| {
            let specialised = contract.specialised(next)?;
            last = Some((next, specialised, driver.machine.stack_len()));
            Some(specialised.region.run(driver.machine))
        })?;
        let (Stop::Miss, Some((root, missed, stack_len))) = (stop, last) else { return Ok(Arrival::Planned) };

        // Profiling costs more than the fused tier, so it thins out if recompiling does not come of it.
        let misses = missed.misses.fetch_add(1, Relaxed).wrapping_add(1);
        let due = self.policy().misses_to_recompile(missed.region.size(), missed.generation);
        if !contract.can_compile() || (misses > due && !misses.is_multiple_of(due)) {
            return self.machine.step().map(|()| Arrival::Stray);
        }
        // The guard that failed is somewhere in the instructions after the checkpoint.
        let outcome = self.observe(profile, MAX_CHECKPOINT_AGE + 2);
        if self.machine.has_outgrown_lease() {
            missed.misses.fetch_sub(1, Relaxed);
        } else if misses >= due && profile.version() != missed.profile_version {
            self.engine.specialise(contract, Request { root, stack_len });
        }
        outcome.map(|()| Arrival::Stray)
    }

    /// Goes from region to region on a loaded machine, and stores it. `run` gives `None` for a block that it
    /// has no region for, and `Some(None)` if the region's stack check fails.
    #[inline]
    fn chain(
        &mut self,
        mut block: usize,
        mut run: impl FnMut(&mut Self, usize) -> Option<Option<Flow<Departure>>>,
    ) -> Flow<Stop> {
        let code = &self.contract.code;
        let mut pc = code.blocks[block].start;
        let stop = loop {
            pc = match run(self, block) {
                None => break Stop::Elsewhere,
                Some(None) => break Stop::Miss,
                Some(Some(departure)) => match departure? {
                    Departure::To(pc) => pc,
                    Departure::Jump(target) if code.is_jump_target(target) => target as u32,
                    Departure::Jump(_) => {
                        self.machine.store(pc as usize)?;
                        return Err(InstructionResult::InvalidJump);
                    }
                    Departure::Side(checkpoint) => {
                        pc = checkpoint;
                        break Stop::Miss;
                    }
                },
            };
            match code.block_at(pc as usize) {
                None => break Stop::Elsewhere,
                Some(_) if self.machine.gas < 0 => break Stop::SliceSpent,
                Some(next) => block = next,
            }
        };
        self.machine.store(pc as usize)?;
        Ok(stop)
    }

    /// Profiles at least `least` instructions, and then goes on for a while unless it meets machine code.
    fn observe(&mut self, profile: &Profile, least: u32) -> Flow {
        for steps in 0..least.max(self.policy().profile_run) {
            if steps >= least && self.block().is_some_and(|block| self.contract.specialised(block).is_some())
            {
                break;
            }
            profile.observe(&self.contract.code, self.machine)?;
        }
        Ok(())
    }
}
