//! What the program's thread shares with the compile threads, and the job that they do: getting one unit's optimised code.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Instant;

use gyre_bytecode::{Func, Ref, budget};

use super::compiler::{self, Compiler};
use super::installed::Routine;
use super::journal::Journal;
use super::lift::Part;
use super::units::{Key, State, Units};

/// It may outlive the program by one compilation.
pub struct Shared {
    pub compiler: Compiler,
    pub units: Mutex<Units>,
    pub journal: Option<Arc<Journal>>,
    /// In strict mode, why the first compilation to be refused was.
    pub refusal: OnceLock<String>,
}

impl Shared {
    pub fn units(&self) -> MutexGuard<'_, Units> {
        self.units.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Installs an earlier run's code, if there is any that suits this one. It may be stopped at a checkpoint.
    pub fn restore(&self, (body, part): Key) -> Option<State> {
        let (kept, backend) = (self.compiler.kept()?, self.compiler.existing_backend()?);
        if self.units().all.get(&(body, part)).is_some_and(|unit| !unit.surprises.is_empty()) {
            return None;
        }
        let (code, names) = kept.restore(self.compiler.image(), backend, &body, part)?;
        let state = State::Ready(code.entry());
        let whole = (part == Part::Function).then_some(body.func);
        // SAFETY: the same build made it of this part of a body that was the same, as was all else that it relied on.
        unsafe { self.compiler.installed.add(backend, Routine::Optimised(Arc::new(code), names), whole) };
        let mut units = self.units();
        let unit = units.all.entry((body, part)).or_default();
        (unit.state, unit.was_restored) = (state, true);
        Some(state)
    }

    pub fn compile(&self, (body, part): Key) -> State {
        let kept = self.compiler.open_kept();
        if kept.is_some_and(|kept| kept.may_have(&body, part))
            && let Ok(Some(state)) = budget::attempt(|| self.restore((body, part)))
        {
            return state;
        }
        let started = Instant::now();
        let outcome = self.compiler.compile(&body, part);
        if outcome.is_err() && compiler::is_cancelled() {
            self.units().all.entry((body, part)).or_default().state = State::Counting;
            return State::Counting;
        }
        if let (Err(reason), true) = (&outcome, self.compiler.is_strict()) {
            self.refusal.get_or_init(|| compiler::refusal(&body, part, reason));
        }
        let state = outcome.as_ref().map_or(State::Refused, |compiled| State::Ready(compiled.code.entry()));
        if let Some((made, backend)) = outcome.as_ref().ok().zip(self.compiler.existing_backend()) {
            let routine = Routine::Optimised(Arc::clone(&made.code), made.symbols.names.clone());
            // SAFETY: it was compiled just above, from this part of this body. The compiler keeps its back end.
            unsafe {
                self.compiler.installed.add(backend, routine, (part == Part::Function).then_some(body.func))
            };
            if let Some(kept) = kept {
                _ = budget::attempt(|| kept.add(self.compiler.image(), backend, &body, part, made));
            }
        }
        if let Some(journal) = &self.journal {
            journal.compiled(body, part, started, outcome);
        }
        self.units().all.entry((body, part)).or_default().state = state;
        state
    }

    /// Compiles `root` and the functions that it has been seen to call, as if every such call were frequent.
    pub fn compile_call_tree(&self, root: Ref<Func>) {
        const MOST_FUNCTIONS: usize = 300;
        const FREQUENT: u32 = 1000;
        let (mut found, mut next) = (vec![root], 0);
        while let Some(&func) = found.get(next).filter(|_| next < MOST_FUNCTIONS) {
            next += 1;
            let Some((body, profile)) = func.body().zip(func.profile()) else { continue };
            let direct = body.calls.iter().zip(&profile.calls).filter(|(_, count)| count.get() > 0);
            let mut callees: Vec<_> =
                direct.inspect(|(_, count)| count.add(FREQUENT)).map(|(&callee, _)| callee).collect();
            for site in &profile.indirect_calls {
                callees.extend(
                    site.targets()
                        .map(|(callee, _)| callee)
                        .inspect(|&callee| site.record_many(callee, FREQUENT)),
                );
            }
            for callee in callees {
                found.extend((!found.contains(&callee)).then_some(callee));
            }
        }
        found.truncate(next);
        found.retain(|func| func.body().is_some());
        for body in found.iter().rev().filter_map(|&func| self.compiler.image().body(func).ok()) {
            let key = (body, Part::Function);
            let mut units = self.units();
            let was_waiting = units.waiting.extract_if(.., |waiting| *waiting == key).count() > 0;
            let unit = units.all.entry(key).or_default();
            if was_waiting || unit.state == State::Counting {
                unit.state = State::Requested;
                drop(units);
                self.compile(key);
            }
        }
    }

    pub fn compile_hottest(&self) {
        let mut units = self.units();
        let hottest = (0..units.waiting.len()).max_by_key(|&index| units.urgency(units.waiting[index]));
        let Some(key @ (body, part)) = hottest.map(|index| units.waiting.swap_remove(index)) else { return };
        let unit = units.all.get_mut(&key).expect("a waiting unit has been counted");
        // Later calls no longer come this way. If an earlier one is still in the loop, it will ask again.
        if part != Part::Function && !unit.was_passed_over && self.compiler.installed.is_optimised(body.func)
        {
            (unit.was_passed_over, unit.state) = (true, State::Counting);
            return;
        }
        drop(units);
        self.compile(key);
    }
}
