//! The script in each engine, through the fastest typed calls that its API offers.

#[cfg(any(feature = "luajit", feature = "lua54"))]
pub mod lua;
#[cfg(feature = "rhai")]
pub mod rhai;
#[cfg(feature = "wasmtime")]
pub mod wasm;

use gyre::{Engine, Func, Limits, Linker, Module, Store};

use crate::{Outcome, Script};

const SOURCE: &str = r#"package script
import "host"
func Add(a, b int64) int64 { return a + b }
func Calls(n int64) (sum int64) { for i := range n { sum += host.Double(i) }; return }
func Spin(n int64) (sum int64) { for i := range n { sum += i % 7 }; return }"#;

pub struct Gyre {
    engine: Engine,
    module: Module,
    limits: Limits,
    store: Store,
    add: Func<(i64, i64), i64>,
    calls: Func<i64, i64>,
    spin: Func<i64, i64>,
}

impl Gyre {
    pub fn new(limits: Limits) -> Outcome<Gyre> {
        let engine = Engine::default();
        let module =
            Linker::new(&engine).func("host.Double", |n: i64| 2 * n)?.compile("script.go", SOURCE)?;
        let mut store = Store::new(&engine, limits.clone());
        let instance = store.instantiate(&module)?;
        let (add, calls, spin) = (instance.func("Add")?, instance.func("Calls")?, instance.func("Spin")?);
        Ok(Gyre { engine, module, limits, store, add, calls, spin })
    }
}

impl Script for Gyre {
    fn new_store(&mut self) -> Outcome<()> {
        Ok(Store::new(&self.engine, self.limits.clone()).instantiate(&self.module).map(drop)?)
    }

    fn add(&mut self, a: i64, b: i64) -> Outcome<i64> {
        Ok(self.add.call(&mut self.store, (a, b))?)
    }

    fn calls(&mut self, n: i64) -> Outcome<i64> {
        Ok(self.calls.call(&mut self.store, n)?)
    }

    fn spin(&mut self, n: i64) -> Outcome<i64> {
        Ok(self.spin.call(&mut self.store, n)?)
    }
}
