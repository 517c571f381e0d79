//! How the runtime reaches Go code, without knowing which tier has it.

use std::ops::ControlFlow;

use gyre_bytecode::{Func, Image, Ref};

use crate::{Place, Worker};

/// Runs Go code on the runtime's behalf.
pub trait Executor: Send + Sync {
    fn image(&self) -> &Image;

    /// Calls a function value on the current goroutine.
    ///
    /// # Safety
    /// `slots` must hold its arguments and have room for its results, which replace them.
    unsafe fn call(&self, worker: &mut Worker, closure: u64, slots: *mut u64);

    /// Gives `func`, and all that it has been seen to call, the best code that they can have, and waits for that.
    fn optimise_calls(&self, worker: &mut Worker, func: Ref<Func>);

    /// Removes from a goroutine's frames, as far as it can, the pointers that they will not use again.
    ///
    /// # Safety
    /// As for [`walk`](Self::walk).
    unsafe fn clear_dead_registers(&self, activation: usize, exit_fp: usize);

    /// Visits the places at which a goroutine's calls stand, innermost first.
    ///
    /// # Safety
    /// `activation` and `exit_fp` must be those of a goroutine that is inside the runtime.
    unsafe fn walk(
        &self,
        activation: usize,
        exit_fp: usize,
        visit: &mut dyn FnMut(&Place) -> ControlFlow<()>,
    );
}
