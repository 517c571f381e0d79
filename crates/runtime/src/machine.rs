//! The natives through which bundled Go code drives the scheduler and ends the program.

use gyre_bytecode::{Func, Native, Pos, Ref, Str};

use crate::native::trusting;
use crate::{CatchPoint, Closure, Fault, Frame, GoStr, GoroutineId, Stop, Worker, natives};

fn go(
    worker: &mut Worker,
    closure: Option<Closure>,
    func: Ref<Func>,
    file: Str,
    line: u32,
) -> Result<(), Fault> {
    let (goroutine, parent) = (worker.spawn(closure)?, worker.running().number);
    worker.store.goroutines[goroutine.index].creator =
        Some((Frame { func, pos: Pos { file, line } }, parent));
    worker.ready(goroutine);
    Ok(())
}

fn switch(worker: &mut Worker, to: GoroutineId) {
    worker.ready(to);
    worker.park("coroutine".into());
}

fn hold(worker: &mut Worker) {
    worker.running().holds += 1;
}

fn release(worker: &mut Worker) {
    worker.running().holds -= 1;
}

/// # Safety
/// `point` must be that of a frame that is still on the stack.
unsafe fn resume_at(worker: &mut Worker, point: *const CatchPoint) {
    // SAFETY: the caller vouches for the point.
    unsafe { worker.throw(point) }
}

/// # Safety
/// As for [`Worker::raise`].
unsafe fn end_goroutine(worker: &mut Worker) {
    // SAFETY: the caller vouches for the frames.
    unsafe { worker.end_goroutine() }
}

fn die_of_panic(worker: &mut Worker, message: GoStr) -> Result<(), Fault> {
    Err(Stop::Panic { message: message.to_lossy(), trace: worker.current_trace() }.into())
}

fn optimise(worker: &mut Worker, closure: Option<Closure>) {
    let Some(closure) = closure else { return };
    // SAFETY: a closure begins with its function's address, and the executor lasts as long as the worker's store.
    let (func, executor) =
        unsafe { (*(closure.address() as *const Ref<Func>), &*std::ptr::from_ref(worker.executor())) };
    executor.optimise_calls(worker, func);
}

type Failure = Result<(), Fault>;

pub static NATIVES: &[Native] = natives! {
    Any "runtime.spawn" => go,
    Any "runtime.holdPreemption" => hold,
    Any "runtime.releasePreemption" => release,
    Any "runtime.panicRuntime" => |_: &mut Worker, text: GoStr| Failure::Err(Fault::runtime(text.to_lossy())),
    Any "runtime.panicPlain" => |_: &mut Worker, text: GoStr| Failure::Err(Fault::plain(text.to_lossy())),
    Any "runtime.resumeAt" => trusting!(resume_at(point)),
    Any "runtime.endGoroutine" => trusting!(end_goroutine()),
    Any "runtime.dieOfPanic" => die_of_panic,
    Any "runtime.NumGoroutine" => |worker: &mut Worker| worker.store.goroutines.alive(),
    Any "runtime.goroutineNumber" => |worker: &mut Worker| worker.running().number,
    Any "internal/machine.Current" => |worker: &mut Worker| worker.current_goroutine(),
    Any "internal/machine.isAlive" => Worker::is_alive,
    Any "internal/machine.Park" => Worker::park,
    Any "internal/machine.Ready" => Worker::ready,
    Any "internal/machine.Yield" => Worker::yield_now,
    Any "internal/machine.Switch" => switch,
    Any "internal/machine.Spawn" => Worker::spawn,
    Any "internal/machine.HoldPreemption" => hold,
    Any "internal/machine.ReleasePreemption" => release,
    Any "internal/machine.Optimise" => optimise,
    Any "internal/machine.Nanotime" => |worker: &mut Worker| worker.store.nanotime(),
    Any "internal/machine.Sleep" => Worker::sleep,
    Any "internal/machine.StartTimer" => Worker::start_timer,
    Any "internal/machine.StopTimer" => |worker: &mut Worker, number: u64| worker.store.stop_timer(number),
    Any "internal/machine.Fatal" => |worker: &mut Worker, text: GoStr| Failure::Err(worker.fatal(&text.to_lossy()).into()),
    Any "internal/machine.Exit" => |_: &mut Worker, status: i32| Failure::Err(Stop::Exit(status).into()),
    Any "internal/machine.Random" => Worker::random,
    Any "internal/machine.SetMaxStack" => |worker: &mut Worker, bytes: usize| std::mem::replace(&mut worker.store.stacks.max_stack, bytes),
};
