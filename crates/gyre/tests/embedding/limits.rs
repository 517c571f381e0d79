//! Scripts that never end, in every tier. Each is followed by a good call on the same store.

use std::time::Duration;

use gyre::{Caller, Engine, Error, Func, Limits, Linker, Store};

use crate::{engines, patiently, start};

const SCRIPT: &str = r#"import ("host"; "math/big"; "regexp"; "strings"; "time")
var steps int
var kept [][]byte
func Loop() { for { steps++ } }
func Recurse() { Recurse(); steps++ }
func Allocate() { defer func() { kept = nil }(); var all [][]byte; for { all = append(all, make([]byte, 1000)) } }
func HugeMake() { kept = append(kept, make([]byte, 1<<40)) }
func Spawn() { for { go func() { select {} }() } }
func Sleep() { select { case <-time.After(time.Hour): } }
func LoopInDefer() { defer func() { recover(); for {} }(); panic(0) }
func Recovers() { for { func() { defer func() { recover() }(); Loop() }() } }
func Swallowed() { for { host.Ignore(Loop) } }
func Repeat() { steps = len(strings.Repeat("x", 1<<40)) }
func Power() { new(big.Int).Exp(big.NewInt(3), big.NewInt(1<<26), nil).ProbablyPrime(1000) }
func Search() { text := strings.Repeat("ab", 1<<20); for re := regexp.MustCompile(`(a|b){1,500}(c)`); ; { re.FindStringSubmatch(text) } }
func Counted() { for i := range 1 << 40 { steps = i } }
var from, to [4 << 20]byte
func Copies() { for { steps++; copy(to[:], from[steps%2:]) } }
func Assigns() { for i := range from { steps++; to = from; from[i]++ } }
func Appends() { for i := range from { kept = [][]byte{append(to[:], 1)}; from[i]++ } }
func Steps() int { return steps }"#;

fn script(engine: &Engine, limits: Limits) -> (Store, gyre::Instance) {
    let mut linker = Linker::new(engine);
    linker.func("host.Ignore", |mut caller: Caller, f: Func<(), ()>| drop(f.call(&mut caller, ()))).unwrap();
    start(engine, &linker, limits, SCRIPT)
}

fn assert_stopped(limits: Limits, names: &[&str], is_expected: fn(&Error) -> bool) {
    for engine in engines() {
        let (mut store, instance) = script(&engine, limits.clone());
        let good = instance.func::<(), i64>("Steps").unwrap();
        patiently(|| good.call(&mut store, ())).unwrap();
        for name in names {
            let error = instance.func::<(), ()>(name).unwrap().call(&mut store, ()).unwrap_err();
            assert!(is_expected(&error), "{name} in {engine:?}: {error}");
            if store.fuel().is_some() {
                store.set_fuel(100_000).unwrap();
            }
            patiently(|| good.call(&mut store, ())).unwrap_or_else(|error| panic!("after {name}: {error}"));
        }
    }
}

#[test]
fn fuel_stops_endless_work() {
    let names = ["Loop", "Recurse", "Allocate", "Spawn", "LoopInDefer", "Recovers", "Swallowed", "Counted"];
    assert_stopped(Limits::default().fuel(100_000), &names, |error| matches!(error, Error::OutOfFuel));
}

#[test]
fn a_timeout_stops_work_and_waiting() {
    let names = ["Loop", "Sleep", "LoopInDefer", "Recovers", "Swallowed", "Power", "Search"];
    let names = [&names[..], &["Copies", "Assigns", "Appends"]].concat();
    assert_stopped(Limits::default().timeout(Duration::from_millis(200)), &names, |error| {
        matches!(error, Error::Timeout)
    });
}

#[test]
fn the_memory_limit_counts_the_heap_stacks_and_libraries() {
    let names = ["Allocate", "Recurse", "HugeMake", "Spawn", "Repeat"];
    assert_stopped(Limits::default().heap_bytes(16 << 20), &names, |error| {
        matches!(error, Error::OutOfMemory)
    });
}

#[test]
fn fuel_runs_out_at_the_same_point_in_every_tier() {
    for name in ["Loop", "Counted"] {
        let outcomes = engines().map(|engine| {
            let (mut store, instance) = script(&engine, Limits::default().fuel(20_000_003));
            instance.func::<(), ()>(name).unwrap().call(&mut store, ()).unwrap_err();
            let line = store.stopped_at().unwrap().line;
            store.set_fuel(100).unwrap();
            (line, instance.func::<(), i64>("Steps").unwrap().call(&mut store, ()).unwrap(), store.fuel())
        });
        assert!(
            outcomes[0].1 > 1_000_000 && outcomes.iter().all(|outcome| *outcome == outcomes[0]),
            "{outcomes:?}"
        );
    }
}

#[test]
fn another_thread_interrupts_one_call() {
    for engine in engines() {
        let (mut store, instance) = script(&engine, Limits::default());
        for name in ["Loop", "Sleep"] {
            let interrupter = store.interrupter();
            let thread = std::thread::spawn(move || {
                std::thread::sleep(Duration::from_millis(20));
                interrupter.interrupt();
            });
            assert!(matches!(
                instance.func::<(), ()>(name).unwrap().call(&mut store, ()),
                Err(Error::Interrupted)
            ));
            thread.join().unwrap();
            instance.func::<(), i64>("Steps").unwrap().call(&mut store, ()).unwrap();
        }
    }
}

#[test]
fn garbage_from_the_host_does_not_count_against_the_limit() {
    let engine = Engine::default();
    let mut linker = Linker::new(&engine);
    linker.func("host.Block", || vec![1_u8; 5 << 20]).unwrap();
    let script = "import \"host\"
        func Out() (n int) { for range 20 { n += len(host.Block()) }; return }
        func In(block []byte) int { return len(block) }";
    let (mut store, instance) = start(&engine, &linker, Limits::default().heap_bytes(16 << 20), script);
    assert_eq!(instance.func::<(), i64>("Out").unwrap().call(&mut store, ()).unwrap(), 100 << 20);
    let pass = instance.func::<&[u8], i64>("In").unwrap();
    for size in [1, 9, 2, 12, 12, 3, 9] {
        assert_eq!(pass.call(&mut store, &vec![1; size << 20]).unwrap(), (size as i64) << 20);
    }
    assert!(matches!(pass.call(&mut store, &vec![1; 30 << 20]), Err(Error::OutOfMemory)));
}
