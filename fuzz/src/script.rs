//! Runs a Go script's `Check(input []byte)` on each input. A panic in it is a finding.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use gyre::{Engine, Func, Limits, Linker, Store};

/// libFuzzer reads this section as coverage. The library is mostly Go, which the compiler's counters cannot see.
#[used]
// SAFETY: libFuzzer expects nothing of the section but bytes that it may clear.
#[cfg_attr(target_os = "linux", unsafe(link_section = "__libfuzzer_extra_counters"))]
static COUNTERS: [AtomicU8; 1 << 16] = [const { AtomicU8::new(0) }; 1 << 16];

pub struct Script {
    store: Store,
    check: Func<Vec<u8>, ()>,
}

impl Script {
    pub fn new(source: &str) -> Script {
        let engine = Engine::new(gyre::tooling::observed(|body, pc| {
            let place = std::ptr::from_ref(body).addr().wrapping_mul(0x9e37_79b9) >> 16;
            COUNTERS[place.wrapping_add(pc) % COUNTERS.len()].store(1, Relaxed);
        }));
        let module = Linker::new(&engine).compile("check.go", source).unwrap();
        let mut store = Store::new(&engine, Limits::default().heap_bytes(1 << 30));
        let check = store.instantiate(&module).unwrap().func("Check").unwrap();
        Script { store, check }
    }

    pub fn check(&mut self, input: &[u8]) {
        self.check.call(&mut self.store, input.to_vec()).unwrap_or_else(|error| panic!("{error}"));
    }
}
