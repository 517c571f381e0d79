//! Compiling, running and dropping leaves nothing behind. This has a process to itself, so that it can
//! count the process's mappings, threads and allocations. `GYRE_LEAK_ROUNDS` makes it run for longer.

#![cfg(target_os = "linux")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use gyre::{Config, Engine, Error, Jit, Limits, Linker, Store};

static LIVE_BYTES: AtomicUsize = AtomicUsize::new(0);

struct Counting;

// SAFETY: `System` does all of the work, under the same contract.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LIVE_BYTES.fetch_add(layout.size(), Relaxed);
        // SAFETY: the caller keeps the contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        LIVE_BYTES.fetch_sub(layout.size(), Relaxed);
        // SAFETY: the caller keeps the contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

const SCRIPT: &str = "package script; import \"host\"
func Hot(n int64) (sum int64) {
	go func() { select {} }()
	for i := range n { sum += i }
	return host.Double(sum) / n
}";

fn round(jit: Jit) -> Result<(), Error> {
    let engine = Engine::new(Config::default().jit(jit));
    let module = Linker::new(&engine).func("host.Double", |n: i64| 2 * n)?.compile("script.go", SCRIPT)?;
    let mut store = Store::new(&engine, Limits::default());
    let hot = store.instantiate(&module)?.func::<i64, i64>("Hot")?;
    assert_eq!(hot.call(&mut store, 100_000)?, 99_999);
    assert!(matches!(hot.call(&mut store, 0), Err(Error::Panic(_))));
    Ok(())
}

/// Live bytes and mappings, after some rounds and a pause for threads to end.
fn footprint_after(rounds: usize) -> (usize, usize) {
    [Jit::Auto, Jit::Eager].into_iter().cycle().take(rounds).try_for_each(round).unwrap();
    std::thread::sleep(Duration::from_millis(300));
    (LIVE_BYTES.load(Relaxed), std::fs::read_to_string("/proc/self/maps").unwrap().lines().count())
}

#[test]
fn memory_and_mappings_stay_flat() {
    let rounds = std::env::var("GYRE_LEAK_ROUNDS").map_or(40, |rounds| rounds.parse().unwrap());
    let (before, after) = (footprint_after(4), footprint_after(rounds));
    // The C library keeps a few thread stacks and arenas for reuse.
    assert!(after.0 <= before.0 + 1024 && after.1 <= before.1 + 20, "{before:?} grew to {after:?}");
}
