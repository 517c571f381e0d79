use wasmtime::{Engine, InstancePre, Linker, Module, Store, TypedFunc};

use crate::{Outcome, Script};

/// A function that sums `term` for `$i` below `$n`, which is at least 1.
fn summing(name: &str, term: &str) -> String {
    format!(
        r#"(func (export "{name}") (param $n i64) (result i64) (local $i i64) (local $sum i64)
          (loop
            (local.set $sum (i64.add (local.get $sum) {term}))
            (br_if 0 (i64.lt_s (local.tee $i (i64.add (local.get $i) (i64.const 1))) (local.get $n))))
          (local.get $sum))"#
    )
}

pub struct Wasm {
    linked: InstancePre<()>,
    store: Store<()>,
    add: TypedFunc<(i64, i64), i64>,
    calls: TypedFunc<i64, i64>,
    spin: TypedFunc<i64, i64>,
}

impl Wasm {
    pub fn new() -> Outcome<Wasm> {
        let source = format!(
            r#"(module (import "host" "double" (func $double (param i64) (result i64))) (memory 1)
              (func (export "add") (param i64 i64) (result i64) (i64.add (local.get 0) (local.get 1))) {} {})"#,
            summing("calls", "(call $double (local.get $i))"),
            summing("spin", "(i64.rem_s (local.get $i) (i64.const 7))")
        );
        let engine = Engine::default();
        let module = Module::new(&engine, source)?;
        let linked =
            Linker::new(&engine).func_wrap("host", "double", |n: i64| 2 * n)?.instantiate_pre(&module)?;
        let mut store = Store::new(&engine, ());
        let instance = linked.instantiate(&mut store)?;
        let add = instance.get_typed_func(&mut store, "add")?;
        let calls = instance.get_typed_func(&mut store, "calls")?;
        let spin = instance.get_typed_func(&mut store, "spin")?;
        Ok(Wasm { linked, store, add, calls, spin })
    }
}

impl Script for Wasm {
    fn new_store(&mut self) -> Outcome<()> {
        Ok(self.linked.instantiate(Store::new(self.store.engine(), ())).map(drop)?)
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
