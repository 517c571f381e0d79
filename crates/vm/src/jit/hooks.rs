//! What machine code calls in the runtime, and the passing of values between the tiers.

use std::mem::MaybeUninit;

use gyre_bytecode::{self as bytecode, Func, Inst, Layout, Native, Op, Ref, Scalar};
use gyre_native::{GuestBackend, HostConvention, Placement, Runtime};
use gyre_runtime::{Fault, Limit, SPILL_WORDS, Worker, offset};
use gyre_ssa::{Callee, Effects, HostFn};

use super::lift::Private;
use super::symbols::Symbols;
use crate::Program;
use crate::tier::{Invocation, NativeTier};

pub const MAX_FRAME_BYTES: u32 = 48 << 10;
const _: () = assert!(2 * (MAX_FRAME_BYTES as usize) < gyre_runtime::RED_ZONE);
/// A call from machine code to the interpreter costs about as much as this many between interpreted functions,
/// so it brings the next sample as much nearer.
const CROSSING_WEIGHT: usize = 8;
const EXITS: HostConvention = HostConvention::Slots { exits: true };

pub fn runtime() -> Runtime {
    Runtime {
        stack_limit: offset::STACK_LIMIT as i32,
        max_frame_bytes: MAX_FRAME_BYTES,
        exit_frame: offset::EXIT_FP as i32,
        meter: offset::FUEL as i32,
        transfer: offset::SPILL as i32,
        transfer_words: SPILL_WORDS,
        function_code: Func::CODE_OFFSET as i32,
        // Both make the call in whichever tier has the function, with room on the stack.
        interpret: call as *const () as usize,
        grow: call as *const () as usize,
        poll: poll as *const () as usize,
        allocate: allocate as *const () as usize,
    }
}

/// The host functions that a graph may call.
impl Symbols {
    pub fn native(&mut self, native: &Native) -> Callee {
        let effects = match native.effects {
            bytecode::Effects::Pure => Effects::Pure,
            bytecode::Effects::Reads => Effects::Reads,
            bytecode::Effects::Allocates => Effects::Allocates,
            bytecode::Effects::Any => Effects::Writes,
        };
        let convention = HostConvention::Slots { exits: native.may_fail() };
        let mut host = HostFn::new(self.host(native.name, native.entry as usize, convention), effects);
        const { assert!(Native::BUFFER_BYTES == HostFn::BUFFER_BYTES as usize) };
        host.takes_buffer = native.takes_buffer;
        match native.retention {
            bytecode::Retention::NothingReached => (host.borrows, host.inspects) = (u16::MAX, true),
            bytecode::Retention::Nothing => host.borrows = u16::MAX,
            bytecode::Retention::FirstResult => host.hands_back = 1,
            bytecode::Retention::Anything if effects <= Effects::Reads => host.hands_back = u8::MAX,
            bytecode::Retention::Anything => {}
        }
        if native.spends && effects != Effects::Writes {
            (host.effects, host.spares) = (Effects::Writes, !(1 << Private::Fuel as u32));
        }
        Callee::Host(host)
    }

    /// See [`fault_code`] for its operands.
    pub fn fault(&mut self) -> Callee {
        Callee::Host(HostFn::new(self.host("fault", fault as *const () as usize, EXITS), Effects::Writes))
    }

    /// `(layout) -> object`
    pub fn allocate(&mut self) -> Callee {
        let symbol = self.host("allocate", allocate_large as *const () as usize, EXITS);
        Callee::Host(HostFn::new(symbol, Effects::Allocates))
    }

    /// `(to, from, bytes)`
    pub fn copy(&mut self) -> Callee {
        self.library("memmove", gyre_sys::code::copy_routine())
    }

    /// `(to, byte, bytes)`
    pub fn fill(&mut self) -> Callee {
        self.library("memset", gyre_sys::code::fill_routine())
    }

    fn library(&mut self, name: &'static str, address: usize) -> Callee {
        let symbol = self.host(name, address, HostConvention::Plain);
        Callee::Host(HostFn { borrows: 0b11, spares: Private::KINDS, ..HostFn::new(symbol, Effects::Writes) })
    }
}

/// The name and address of each host function that is not a native.
pub fn own_hosts() -> Vec<(&'static str, usize)> {
    let mut symbols = Symbols::default();
    _ = [symbols.fault(), symbols.allocate(), symbols.copy(), symbols.fill()];
    symbols.wrong_guess();
    symbols.hosts().collect()
}

/// The bit of a fault code that says a value and a limit follow it.
const HAS_DETAILS: u64 = 1 << 16;
/// The bit of a fault code that says the fuel that is left comes last.
const HAS_FUEL: u64 = 1 << 17;

pub fn fault_code(inst: Inst, has_details: bool, has_fuel: bool) -> i64 {
    let extras = (u64::from(has_details) * HAS_DETAILS) | (u64::from(has_fuel) * HAS_FUEL);
    (extras | u64::from(inst.flags) << 8 | inst.op as u64) as i64
}

unsafe extern "C" fn fault(worker: &mut Worker, slots: *const u64) -> ! {
    // SAFETY: `Lifter::failure` passes the code, and what the code says.
    let slot = |index| unsafe { *slots.add(index) };
    let code = slot(0);
    let (value, limit, last) = if code & HAS_DETAILS != 0 { (slot(1), slot(2), 3) } else { (0, 0, 1) };
    if code & HAS_FUEL != 0 {
        worker.fuel = slot(last);
    }
    let fault = match Op::ALL[usize::from(code as u8)] {
        Op::Charge | Op::Copy | Op::Zero => {
            worker.fuel = worker.fuel.wrapping_add(value);
            worker.limit_reached(Limit::Fuel).into()
        }
        op => Fault::of_instruction(op, (code >> 8) as u8, value, limit),
    };
    // SAFETY: machine code runs on a goroutine's stack, and its frames hold no destructors.
    unsafe { worker.raise(fault) }
}

unsafe extern "C" fn allocate(worker: &mut Worker, layout: Ref<Layout>) -> *mut u8 {
    // SAFETY: as in `fault`.
    worker.new_object(&layout).unwrap_or_else(|fault| unsafe { worker.raise(fault) })
}

unsafe extern "C" fn allocate_large(worker: &mut Worker, slot: &mut u64) {
    // SAFETY: as in `fault`, and the lifter passes a layout.
    *slot = unsafe { allocate(worker, Ref::from_address(*slot)) } as u64;
}

unsafe extern "C" fn poll(worker: &mut Worker) {
    // SAFETY: as in `fault`. Only a `Program` runs machine code, and only functions that may be pre-empted poll.
    unsafe { answer_poll(worker, true) }
}

/// # Safety
/// Only for hooks.
pub unsafe fn answer_poll(worker: &mut Worker, preemptible: bool) {
    // A loop also comes here while its frame reaches below the limit, which the room there allows for.
    if worker.poll_requested() {
        // SAFETY: hooks run on a goroutine's stack, for a `Program`.
        unsafe {
            Program::of(worker).tier.iter().for_each(|tier| tier.end_slice(worker));
            worker.poll(preemptible);
        }
    } else if worker.machine_stack_is_full() {
        // SAFETY: as above. This grants more of the segment if it can, so that the loop stops asking.
        unsafe { worker.with_machine_room(|_| {}) }
    }
}

/// Makes the call that is in the transfer buffer.
unsafe extern "C" fn call(worker: &mut Worker) {
    const FEW_SLOTS: usize = 24;
    // SAFETY: the stub stored the closure first, and a closure begins with its function. The back end has
    // refused any call whose values do not fit the buffer.
    unsafe {
        let func = Ref::<Func>::from_address(**transfer(worker).cast::<*const u64>());
        if func.signature.params.len().max(func.signature.results.len()) < FEW_SLOTS {
            call_with::<FEW_SLOTS>(worker, func)
        } else {
            call_with::<SPILL_WORDS>(worker, func)
        }
    }
}

/// The values move to the stack, where the collector sees them and no other goroutine overwrites them.
#[inline(never)]
unsafe fn call_with<const SLOTS: usize>(worker: &mut Worker, func: Ref<Func>) {
    let mut room = MaybeUninit::<[u64; SLOTS]>::uninit();
    let closure = room.as_mut_ptr().cast::<u64>();
    // SAFETY: `call` chose `SLOTS` to hold the closure with the arguments, and the results.
    unsafe {
        let slots = closure.add(1);
        *closure = *transfer(worker);
        unload(worker, arguments(), &func.signature.params, slots);
        if worker.poll_requested() {
            answer_poll(worker, !func.flags.no_preempt);
        }
        worker.countdown = worker.countdown.saturating_sub(CROSSING_WEIGHT).max(1);
        Program::of(worker)
            .call_function(worker, Invocation { func, closure: *closure, arguments: slots, results: slots });
        load(worker, Placement::results(), &func.signature.results, slots);
    }
}

/// Calls the machine code at `code`.
///
/// # Safety
/// `code` must be the back end's translation of a graph with these parameters (after the
/// closure) and results. They may include a float only if the function's own signature does.
#[inline(always)]
pub unsafe fn enter(
    worker: &mut Worker,
    (backend, code): (&GuestBackend, usize),
    (params, results): (&[Scalar], &[Scalar]),
    invocation: Invocation,
) {
    let Invocation { func, closure, arguments: from, results: to } = invocation;
    // SAFETY: the caller vouches for the code and the slots, and each stub has this type.
    unsafe {
        let stub = std::mem::transmute::<usize, unsafe extern "C" fn(*mut Worker, usize)>;
        let words = transfer(worker);
        *words = closure;
        if !func.has_floats && Placement::is_short(1 + params.len(), results.len()) {
            // Volatile, or these few words would be copied by a call.
            (0..params.len()).for_each(|index| words.add(1 + index).write_volatile(*from.add(index)));
            stub(backend.enter_short())(worker, code);
            (0..results.len()).for_each(|index| to.add(index).write_volatile(*words.add(index)));
        } else {
            load(worker, arguments(), params, from);
            stub(backend.enter())(worker, code);
            unload(worker, Placement::results(), results, to);
        }
    }
}

pub fn transfer(worker: &mut Worker) -> *mut u64 {
    (std::ptr::from_mut(worker) as usize + offset::SPILL) as *mut u64
}

/// The placement of the arguments that follow the closure.
pub fn arguments() -> Placement {
    let mut placement = Placement::arguments();
    placement.place(false);
    placement
}

/// Copies from `slots`, which must hold a word for each scalar, to the transfer buffer.
#[inline]
unsafe fn load(worker: &mut Worker, mut placement: Placement, scalars: &[Scalar], slots: *const u64) {
    for (index, &scalar) in scalars.iter().enumerate() {
        // SAFETY: the caller vouches for the slots, and the back end for the room in the buffer.
        unsafe { *transfer(worker).add(placement.place(scalar.is_float())) = *slots.add(index) };
    }
}

/// Undoes [`load`].
#[inline]
unsafe fn unload(worker: &mut Worker, mut placement: Placement, scalars: &[Scalar], slots: *mut u64) {
    for (index, &scalar) in scalars.iter().enumerate() {
        let meaningful = if scalar == Scalar::F32 { u32::MAX.into() } else { u64::MAX };
        // SAFETY: as in `load`.
        unsafe { *slots.add(index) = *transfer(worker).add(placement.place(scalar.is_float())) & meaningful };
    }
}
