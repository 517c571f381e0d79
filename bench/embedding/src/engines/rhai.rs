use rhai::{AST, Engine, FuncArgs, Scope};

use crate::{Outcome, Script};

const SOURCE: &str = "fn add(a, b) { a + b }
fn calls(n) { let sum = 0; for i in 0..n { sum += double(i) } sum }
fn spin(n) { let sum = 0; for i in 0..n { sum += i % 7 } sum }";

pub struct Rhai {
    engine: Engine,
    script: AST,
    scope: Scope<'static>,
}

impl Rhai {
    pub fn new() -> Outcome<Rhai> {
        let mut engine = Engine::new();
        engine.register_fn("double", |n: i64| 2 * n);
        Ok(Rhai { script: engine.compile(SOURCE)?, engine, scope: Scope::new() })
    }

    fn call(&mut self, name: &str, arguments: impl FuncArgs) -> Outcome<i64> {
        Ok(self.engine.call_fn(&mut self.scope, &self.script, name, arguments)?)
    }
}

impl Script for Rhai {
    /// Rhai keeps a script's state in a scope, and shares its engine.
    fn new_store(&mut self) -> Outcome<()> {
        Ok(self.engine.run_ast_with_scope(&mut Scope::new(), &self.script)?)
    }

    fn add(&mut self, a: i64, b: i64) -> Outcome<i64> {
        self.call("add", (a, b))
    }

    fn calls(&mut self, n: i64) -> Outcome<i64> {
        self.call("calls", (n,))
    }

    fn spin(&mut self, n: i64) -> Outcome<i64> {
        self.call("spin", (n,))
    }
}
