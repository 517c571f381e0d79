//! Times the same four things in each engine: a new store with its script loaded, a call into the script, a
//! call out to the host, and an iteration of a hot loop. Then it measures how tightly gyre keeps its limits.
//!
//! Every script has `add(a, b)`, `calls(n)`, which sums `double(i)` from the host, and `spin(n)`, which sums
//! `i % 7`. Each figure is the best of several batches, and each batch's result is checked.

mod engines;
mod limits;

use std::time::{Duration, Instant};

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

/// A script in a store of some engine.
trait Script {
    /// Makes another store, loads the compiled script into it, and drops it.
    fn new_store(&mut self) -> Outcome<()>;
    fn add(&mut self, a: i64, b: i64) -> Outcome<i64>;
    fn calls(&mut self, n: i64) -> Outcome<i64>;
    fn spin(&mut self, n: i64) -> Outcome<i64>;
}

/// Nanoseconds for each of `n` operations, where `n` grows until a batch is long enough to time.
fn best(expected: impl Fn(i64) -> i64, mut batch: impl FnMut(i64) -> Outcome<i64>) -> Outcome<f64> {
    let (mut n, mut times) = (1, Vec::new());
    while times.len() < 100 {
        let start = Instant::now();
        let result = batch(n)?;
        let time = start.elapsed();
        assert_eq!(result, expected(n));
        if time < Duration::from_millis(1) { n *= 2 } else { times.push(time.as_secs_f64() * 1e9 / n as f64) }
    }
    Ok(times.into_iter().fold(f64::INFINITY, f64::min))
}

fn row(name: &str, mut script: impl Script) -> Outcome<()> {
    let new_store = best(|n| n, |n| (0..n).try_for_each(|_| script.new_store()).map(|()| n))?;
    let call_in = best(|n| n, |n| (0..n).try_fold(0, |sum, _| script.add(sum, 1)))?;
    let call_out = best(|n| n * (n - 1), |n| script.calls(n))?;
    let iteration = best(|n| n / 7 * 21 + (0..n % 7).sum::<i64>(), |n| script.spin(n))?;
    println!("| {name} | {:.1} | {call_in:.1} | {call_out:.1} | {iteration:.2} |", new_store / 1000.0);
    Ok(())
}

fn main() -> Outcome<()> {
    limits::report()?;
    println!(
        "\n| engine | new store, µs | call in, ns | call out, ns | loop iteration, ns |\n|---|---|---|---|---|"
    );
    row("gyre", engines::Gyre::new(gyre::Limits::default())?)?;
    row("gyre, with fuel", engines::Gyre::new(gyre::Limits::default().fuel(u64::MAX))?)?;
    #[cfg(any(feature = "luajit", feature = "lua54"))]
    row(if cfg!(feature = "luajit") { "mlua, LuaJIT" } else { "mlua, Lua 5.4" }, engines::lua::Lua::new()?)?;
    #[cfg(feature = "rhai")]
    row("Rhai", engines::rhai::Rhai::new()?)?;
    #[cfg(feature = "wasmtime")]
    row("Wasmtime", engines::wasm::Wasm::new()?)?;
    Ok(())
}
