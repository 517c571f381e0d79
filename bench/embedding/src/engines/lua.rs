use mlua::Function;

use crate::{Outcome, Script};

const SOURCE: &str = "local double = ...
return function(a, b) return a + b end,
  function(n) local sum = 0; for i = 0, n - 1 do sum = sum + double(i) end; return sum end,
  function(n) local sum = 0; for i = 0, n - 1 do sum = sum + i % 7 end; return sum end";

pub struct Lua {
    _state: mlua::Lua,
    add: Function,
    calls: Function,
    spin: Function,
}

impl Lua {
    pub fn new() -> Outcome<Lua> {
        let state = mlua::Lua::new();
        let (add, calls, spin) = state.load(SOURCE).call(state.create_function(|_, n: i64| Ok(2 * n))?)?;
        Ok(Lua { _state: state, add, calls, spin })
    }
}

impl Script for Lua {
    /// Only a state with its libraries, as Lua cannot share a compiled script between states.
    fn new_store(&mut self) -> Outcome<()> {
        drop(mlua::Lua::new());
        Ok(())
    }

    fn add(&mut self, a: i64, b: i64) -> Outcome<i64> {
        Ok(self.add.call((a, b))?)
    }

    fn calls(&mut self, n: i64) -> Outcome<i64> {
        Ok(self.calls.call(n)?)
    }

    fn spin(&mut self, n: i64) -> Outcome<i64> {
        Ok(self.spin.call(n)?)
    }
}
