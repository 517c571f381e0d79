//! How late a deadline is met, and how far the process grows under a memory limit. It reads Linux's `/proc`.

use std::time::{Duration, Instant};

use gyre::{Engine, Error, Limits, Linker, Module, Store};

use crate::Outcome;

const TIMEOUT: Duration = Duration::from_millis(100);
const MEMORY_MIB: usize = 64;

const SOURCE: &str = r#"package script
import "time"
var steps int
func Idle() {}
func Loop() { for { steps++ } }
func Sleep() { time.Sleep(time.Hour) }
func Churn() { m := map[int][]int{}; for i := 0; ; i++ { m[i%100000] = make([]int, 8) } }
func Allocate() { var all [][]byte; for { b := make([]byte, 1000); b[0] = 1; all = append(all, b) } }
func Recurse() { Recurse(); steps++ }
func Spawn() { for { go func() { select {} }(); time.Sleep(1) } }"#;

/// Calls a function in a new store, and times the call alone.
fn call(module: &Module, limits: Limits, name: &str) -> Outcome<(Option<Error>, Duration)> {
    let mut store = Store::new(&Engine::default(), limits);
    let func = store.instantiate(module)?.func::<(), ()>(name)?;
    let start = Instant::now();
    Ok((func.call(&mut store, ()).err(), start.elapsed()))
}

fn status_mib(field: &str) -> Outcome<f64> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let value = status.lines().find_map(|line| line.strip_prefix(field)).ok_or("no such field")?;
    Ok(value.trim_end_matches("kB").trim().parse::<f64>()? / 1024.0)
}

pub fn report() -> Outcome<()> {
    let module = Linker::new(&Engine::default()).compile("script.go", SOURCE)?;
    call(&module, Limits::default(), "Idle")?;
    println!("| script | limit | measured |\n|---|---|---|");
    for name in ["Loop", "Sleep", "Churn"] {
        let (error, time) = call(&module, Limits::default().timeout(TIMEOUT), name)?;
        assert!(matches!(error, Some(Error::Timeout)));
        println!("| {name} | {TIMEOUT:?} | stopped after {time:.1?} |");
    }
    for name in ["Allocate", "Recurse", "Spawn"] {
        // This resets the peak to the present size.
        std::fs::write("/proc/self/clear_refs", "5")?;
        let idle = status_mib("VmRSS:")?;
        let (error, _) = call(&module, Limits::default().heap_bytes(MEMORY_MIB << 20), name)?;
        assert!(matches!(error, Some(Error::OutOfMemory)));
        println!(
            "| {name} | {MEMORY_MIB} MiB | the process grew by {:.0} MiB |",
            status_mib("VmHWM:")? - idle
        );
    }
    Ok(())
}
