//! One running program, and the limits and surroundings that the host gives it.

use std::ffi::OsString;
use std::io::{Read, Write};
use std::task::Poll;
use std::time::{Instant, SystemTime};

use gyre_runtime::{Host, Runtime, Worker};

use crate::call::{self, Callee, OpenCall, Outcome};
use crate::func::{Root, foreign_handle};
use crate::host::Bridge;
use crate::watchdog::Alarm;
use crate::{
    Arguments, AsStore, Capability, Engine, Error, Func, Instance, Interrupter, Limits, Location, Module,
    Results, stop,
};

/// The runtime counts fuel in 63 bits.
const MAX_FUEL: u64 = i64::MAX as u64;

/// The heap, variables and goroutines of one program, with a value of the host's own.
///
/// Its goroutines run on the thread that calls it, and only during a call. For parallelism, make a store for
/// each thread from one [`Module`]. Dropping a store frees all that its program has.
pub struct Store<T = ()> {
    engine: Engine,
    limits: Limits,
    runtime: Option<Runtime>,
    /// The surroundings, until there is a runtime to hold them.
    host: Host,
    interrupter: Option<Interrupter>,
    /// The deadline of the call that is under way.
    alarm: Option<Alarm>,
    data: T,
}

impl Store {
    /// A store with no data.
    pub fn new(engine: &Engine, limits: Limits) -> Store {
        Store::with_data(engine, limits, ())
    }
}

impl<T> Store<T> {
    /// A store whose host functions reach `data` through their [`Caller`](crate::Caller).
    pub fn with_data(engine: &Engine, limits: Limits, data: T) -> Store<T> {
        let interrupter = limits.timeout.map(|_| Interrupter::new());
        Store {
            engine: engine.clone(),
            limits,
            runtime: None,
            host: Host::default(),
            interrupter,
            alarm: None,
            data,
        }
    }

    /// The host's data.
    pub fn data(&self) -> &T {
        &self.data
    }

    /// The host's data, to change.
    pub fn data_mut(&mut self) -> &mut T {
        &mut self.data
    }

    /// Drops the program, and gives the host's data back.
    pub fn into_data(self) -> T {
        self.data
    }

    fn host(&mut self) -> &mut Host {
        self.runtime.as_mut().map_or(&mut self.host, |runtime| &mut runtime.store().host)
    }

    /// Sets `os.Args`, which begins with the program's name, for the next module to be instantiated.
    pub fn set_args(&mut self, args: impl IntoIterator<Item = impl Into<OsString>>) {
        self.host().args = args.into_iter().map(|arg| arg.into().into_encoded_bytes()).collect();
    }

    /// Replaces standard input, which is otherwise the process's.
    pub fn set_stdin(&mut self, reader: impl Read + Send + 'static) {
        self.host().stdin = Some(Box::new(reader));
    }

    /// Replaces standard output, which is otherwise the process's.
    pub fn set_stdout(&mut self, writer: impl Write + Send + 'static) {
        self.host().stdout = Some(Box::new(writer));
    }

    /// Replaces standard error, which is otherwise the process's.
    pub fn set_stderr(&mut self, writer: impl Write + Send + 'static) {
        self.host().stderr = Some(Box::new(writer));
    }

    /// Replaces the clock that `time.Now` reads. Timers and sleeps still take real time.
    pub fn set_clock(&mut self, now: impl Fn() -> SystemTime + Send + 'static) {
        self.host().clock = Some(Box::new(now));
    }

    /// The fuel that is left, if [it is limited](Limits::fuel).
    pub fn fuel(&self) -> Option<u64> {
        self.limits.fuel.map(|initial| self.runtime.as_ref().map_or(initial, |runtime| runtime.fuel))
    }

    /// Sets the fuel that is left. It is an error unless the store was made with a limit on fuel, as only
    /// then does its code count any.
    pub fn set_fuel(&mut self, fuel: u64) -> Result<(), Error> {
        *self.limits.fuel.as_mut().ok_or_else(|| Error::Link("the store has no limit on fuel".into()))? =
            fuel;
        self.runtime.iter_mut().for_each(|runtime| runtime.fuel = fuel.min(MAX_FUEL));
        Ok(())
    }

    /// A handle that stops this store's script from any thread.
    pub fn interrupter(&mut self) -> Interrupter {
        let interrupter = self.interrupter.get_or_insert_with(Interrupter::new);
        self.runtime.iter().for_each(|runtime| interrupter.aim_at(runtime.interrupter()));
        interrupter.clone()
    }

    /// The line of the script's own code that was running when a limit or an interrupt last stopped it.
    pub fn stopped_at(&mut self) -> Option<Location> {
        stop::last_location(self.runtime.as_mut()?)
    }

    /// Initialises a module's packages, so that its functions can be called. `main` is not run.
    ///
    /// A store holds one program: any earlier one is dropped, and its handles stop working. The fuel that
    /// was left, the streams and the data carry over.
    pub fn instantiate(&mut self, module: &Module<T>) -> Result<Instance, Error> {
        let instance = self.load(module)?;
        // SAFETY: the program was just loaded into this store.
        unsafe { self.call_plain(instance.program.initialise) }.map(|()| instance)
    }

    /// As [`instantiate`](Self::instantiate), but yields to the executor instead of blocking.
    pub async fn instantiate_async(&mut self, module: &Module<T>) -> Result<Instance, Error> {
        let instance = self.load(module)?;
        // SAFETY: the program was just loaded into this store.
        unsafe { self.call_async(instance.program.initialise, ()) }.await.map(|()| instance)
    }

    /// Instantiates a `main` package and runs its `main`, within one timeout.
    pub fn run(&mut self, module: &Module<T>) -> Result<(), Error> {
        module.expect_program()?;
        let entry = self.load(module)?.program.entry()?;
        // SAFETY: the program was just loaded into this store.
        unsafe { self.call_plain(entry) }
    }

    fn load(&mut self, module: &Module<T>) -> Result<Instance, Error> {
        let program = module.program(self.limits.fuel.is_some())?;
        self.limits.fuel = self.fuel();
        self.host = std::mem::take(self.host());
        self.runtime = None;

        let (max_memory, gc_stress) = (self.limits.heap_bytes, self.engine.config.gc_stress);
        let mut runtime = Runtime::new(
            program.vm.clone(),
            gyre_runtime::Config {
                host: Host::default(),
                max_memory,
                gc_stress,
                spaces: self.engine.spaces.clone(),
                after_fork: self.limits.timeout.map(|_| self.engine.watchdog.after_fork()),
            },
        )?;
        let may = |capability| program.linkage.capabilities.contains(capability);
        runtime.store().host = Host {
            allow_files: may(Capability::Files),
            allow_environment: may(Capability::Environment),
            allow_processes: may(Capability::Processes),
            allow_unsafe: may(Capability::Unsafe),
            allow_network: may(Capability::Network),
            network_filter: program.linkage.network_filter.clone(),
            ..std::mem::take(&mut self.host)
        };
        runtime.is_metered = self.limits.fuel.is_some();
        runtime.fuel = self.limits.fuel.map_or(MAX_FUEL, |fuel| fuel.min(MAX_FUEL));
        self.interrupter.iter().for_each(|interrupter| interrupter.aim_at(runtime.interrupter()));
        let bridge = Bridge::of(self.runtime.insert(runtime));
        bridge.functions = program.linkage.functions.clone();
        bridge.budget = max_memory.map_or(usize::MAX, |bytes| bytes.saturating_mul(2));
        Ok(Instance { owner: bridge.owner.clone(), program })
    }

    #[inline]
    pub(crate) fn worker(&mut self) -> Result<&mut Worker, Error> {
        self.runtime.as_deref_mut().ok_or_else(foreign_handle)
    }

    /// Makes an outermost call, within the timeout.
    #[inline(always)]
    fn timed<R>(&mut self, call: impl FnOnce(&mut Worker, &mut T) -> Outcome<R>) -> Result<R, Error> {
        self.set_alarm()?;
        let outcome = match self.runtime.as_deref_mut() {
            Some(worker) => call(worker, &mut self.data),
            None => Err(foreign_handle().into()),
        };
        self.conclude(outcome)
    }

    /// # Safety
    /// `callee` must belong to the store's program.
    pub(crate) unsafe fn call_plain(&mut self, callee: Callee) -> Result<(), Error> {
        // SAFETY: the caller vouches for the callee, and a store is never used on a goroutine's stack.
        self.timed(|worker, data| unsafe { call::call(worker, data, callee, &()) })
    }

    /// # Safety
    /// `callee` must belong to the store's program.
    pub(crate) async unsafe fn call_async<R: Results>(
        &mut self,
        callee: Callee,
        arguments: impl Arguments,
    ) -> Result<R, Error> {
        self.set_alarm()?;
        // SAFETY: the caller vouches for the callee, and a store is never used on a goroutine's stack.
        let call =
            match self.worker().and_then(|worker| unsafe { OpenCall::start(worker, callee, &arguments) }) {
                Ok(call) => call,
                Err(error) => return self.conclude(Err(error.into())),
            };
        let mut guard = Unfinished { store: self, call: Some(call) };
        std::future::poll_fn(|task| {
            let Unfinished { store, call } = &mut guard;
            let (Some(open), Some(worker)) = (call.as_mut(), store.runtime.as_deref_mut()) else {
                return Poll::Pending;
            };
            let Some(outcome) = open.resume(worker, &mut store.data, task.waker()) else {
                return Poll::Pending;
            };
            *call = None;
            Poll::Ready(store.conclude(outcome))
        })
        .await
    }

    #[inline]
    fn set_alarm(&mut self) -> Result<(), Error> {
        if let Some(deadline) = self.limits.timeout.and_then(|timeout| Instant::now().checked_add(timeout)) {
            let target = self.worker()?.interrupter();
            self.alarm = Some(self.engine.watchdog.set(deadline, target)?);
        }
        Ok(())
    }

    /// Tidies up after an outermost call, so that the next starts clean.
    #[inline(always)]
    fn conclude<R>(&mut self, outcome: Outcome<R>) -> Result<R, Error> {
        let timed_out = self.alarm.take().is_some_and(|alarm| self.engine.watchdog.cancel(alarm));
        let was_interrupted = outcome.as_ref().is_err_and(|error| matches!(**error, Error::Interrupted));
        if let Some(interrupter) = self.interrupter.as_ref().filter(|_| timed_out || was_interrupted) {
            interrupter.rearm(was_interrupted);
        }
        if let (Err(_), Some(worker)) = (&outcome, self.runtime.as_deref_mut()) {
            Bridge::forget_ended_goroutines(worker);
        }
        outcome.map_err(|error| if timed_out && was_interrupted { Error::Timeout } else { *error })
    }
}

/// Ends a call whose future is dropped early.
struct Unfinished<'a, T> {
    store: &'a mut Store<T>,
    call: Option<OpenCall>,
}

impl<T> Drop for Unfinished<'_, T> {
    fn drop(&mut self) {
        if let (Some(call), Ok(worker)) = (self.call.take(), self.store.worker()) {
            call.abandon(worker);
            Bridge::forget_ended_goroutines(worker);
            _ = self.store.conclude(Ok(()));
        }
    }
}

impl<T: std::fmt::Debug> std::fmt::Debug for Store<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Store")
            .field("limits", &self.limits)
            .field("data", &self.data)
            .finish_non_exhaustive()
    }
}

impl<T> AsStore for Store<T> {
    #[inline]
    fn call_root<R: Results>(&mut self, root: &Root, arguments: &impl Arguments) -> Result<R, Error> {
        let callee = root.callee_in(self.worker()?)?;
        // SAFETY: the function is this store's, and a store is never used on a goroutine's stack.
        self.timed(|worker, data| unsafe { call::call(worker, data, callee, arguments) })
    }
}

// Here, so that `Func` need not know `Store`, whose instances make it.
impl<A: Arguments, R: Results> Func<A, R> {
    /// As [`call`](Self::call), but yields to the executor instead of blocking. Any executor will do.
    ///
    /// Go code that computes without waiting does not yield. Dropping the future ends the call, and all
    /// goroutines, as an error would.
    pub async fn call_async<T>(&self, store: &mut Store<T>, arguments: A) -> Result<R, Error> {
        let callee = self.root.callee_in(store.worker()?)?;
        // SAFETY: the function is this store's, as was just checked.
        unsafe { store.call_async(callee, arguments) }.await
    }
}
