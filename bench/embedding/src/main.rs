//! Times the same four things in each engine: a new store with its script loaded, a call into the script, a
//! call out to the host, and an iteration of a hot loop. Then it measures how tightly gyre keeps its limits.
//!
//! Every script has `add(a, b)`, `calls(n)`, which sums `double(i)` from the host, and `spin(n)`, which sums
//! `i % 7`. Engines take turns at short batches, so a change in the machine's speed reaches them all. Each
//! figure is the best batch, and each batch's result is checked.

mod engines;
mod limits;

use std::time::{Duration, Instant};

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

const TURNS: usize = 500;

/// A script in a store of some engine.
trait Script {
    /// Makes another store, loads the compiled script into it, and drops it.
    fn new_store(&mut self) -> Outcome<()>;
    fn add(&mut self, a: i64, b: i64) -> Outcome<i64>;
    fn calls(&mut self, n: i64) -> Outcome<i64>;
    fn spin(&mut self, n: i64) -> Outcome<i64>;

    fn batch(&mut self, column: Column, n: i64) -> Outcome<()> {
        let (found, expected) = match column {
            Column::NewStore => return (0..n).try_for_each(|_| self.new_store()),
            Column::CallIn => ((0..n).try_fold(0, |sum, _| self.add(sum, 1))?, n),
            Column::CallOut => (self.calls(n)?, n * (n - 1)),
            Column::Iteration => (self.spin(n)?, n / 7 * 21 + (0..n % 7).sum::<i64>()),
        };
        assert_eq!(found, expected);
        Ok(())
    }
}

#[derive(Clone, Copy)]
enum Column {
    NewStore,
    CallIn,
    CallOut,
    Iteration,
}

/// Nanoseconds for one operation in each engine. A batch grows until it is long enough to time.
fn measure(column: Column, scripts: &mut [(&str, Box<dyn Script>)]) -> Outcome<Vec<f64>> {
    let (mut sizes, mut best) = (vec![1; scripts.len()], vec![f64::INFINITY; scripts.len()]);
    for _ in 0..TURNS {
        for (((_, script), n), best) in scripts.iter_mut().zip(&mut sizes).zip(&mut best) {
            let start = Instant::now();
            script.batch(column, *n)?;
            match start.elapsed() {
                time if time < Duration::from_millis(1) => *n *= 2,
                time => *best = best.min(time.as_secs_f64() * 1e9 / *n as f64),
            }
        }
    }
    Ok(best)
}

fn main() -> Outcome<()> {
    limits::report()?;
    let mut scripts: Vec<(&str, Box<dyn Script>)> = vec![
        ("gyre", Box::new(engines::Gyre::new(gyre::Limits::default())?)),
        ("gyre, with fuel", Box::new(engines::Gyre::new(gyre::Limits::default().fuel(u64::MAX))?)),
        #[cfg(feature = "luajit")]
        ("mlua, LuaJIT", Box::new(engines::lua::Lua::new()?)),
        #[cfg(feature = "lua54")]
        ("mlua, Lua 5.4", Box::new(engines::lua::Lua::new()?)),
        #[cfg(feature = "rhai")]
        ("Rhai", Box::new(engines::rhai::Rhai::new()?)),
        #[cfg(feature = "wasmtime")]
        ("Wasmtime", Box::new(engines::wasm::Wasm::new()?)),
    ];
    let columns = [Column::NewStore, Column::CallIn, Column::CallOut, Column::Iteration];
    let [stores, calls_in, calls_out, iterations] = columns.map(|column| measure(column, &mut scripts));
    let (stores, calls_in, calls_out, iterations) = (stores?, calls_in?, calls_out?, iterations?);
    println!(
        "\n| engine | new store, µs | call in, ns | call out, ns | loop iteration, ns |\n|---|---|---|---|---|"
    );
    for (row, (name, _)) in scripts.iter().enumerate() {
        let store = stores[row] / 1000.0;
        println!(
            "| {name} | {store:.1} | {:.1} | {:.1} | {:.2} |",
            calls_in[row], calls_out[row], iterations[row]
        );
    }
    Ok(())
}
