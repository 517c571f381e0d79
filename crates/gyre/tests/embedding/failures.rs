//! Each failure is a typed error, after which the store still works.

use gyre::{Caller, Error, Func, Limits, Linker};

use crate::{engines, start};

const SCRIPT: &str = r#"import ("host"; "os")
func Index(i int) int { return []int{1}[i] }
func InGoroutine() { go Index(2); select {} }
func Blocked() { <-make(chan int) }
func Exit() { defer panic(0); os.Exit(7) }
func HostPanics() { defer func() { recover() }(); host.Panic() }
func HostStops() { defer func() { recover() }(); host.Stop() }
func Caught() string { return host.Catch(func() { Index(3) }) }
func ExitUnderCatch() { host.Catch(Exit) }"#;

#[test]
fn every_failure_has_its_type() {
    for engine in engines() {
        let mut linker = Linker::new(&engine);
        linker.func("host.Panic", || -> () { std::panic::resume_unwind(Box::new("on purpose")) }).unwrap();
        linker.func("host.Stop", || -> Result<(), Error> { Err(Error::host(std::fmt::Error)) }).unwrap();
        linker
            .func("host.Catch", |mut caller: Caller, f: Func<(), ()>| {
                f.call(&mut caller, ()).unwrap_err().to_string()
            })
            .unwrap();
        let (mut store, instance) = start(&engine, &linker, Limits::default(), SCRIPT);
        let index = instance.func::<i64, i64>("Index").unwrap();

        let Err(Error::Panic(failure)) = index.call(&mut store, 5) else { panic!("no panic") };
        assert_eq!(failure.message, "runtime error: index out of range [5] with length 1");
        assert!(failure.trace.contains("script.Index(...)\n\tscript.go:2"), "{}", failure.trace);
        let caught = instance.func::<(), String>("Caught").unwrap().call(&mut store, ()).unwrap();
        assert!(caught.starts_with("panic: runtime error: index out of range [3]"), "{caught}");

        let mut failure_of = |name| {
            let error = instance.func::<(), ()>(name).unwrap().call(&mut store, ()).unwrap_err();
            assert_eq!(index.call(&mut store, 0).unwrap(), 1, "after {name}");
            error
        };
        assert!(matches!(failure_of("InGoroutine"), Error::Panic(_)));
        assert!(
            matches!(failure_of("Blocked"), Error::Deadlock(failure) if failure.trace.contains("script.go:4"))
        );
        assert!(matches!(failure_of("Exit"), Error::Exit(7)));
        assert!(matches!(failure_of("ExitUnderCatch"), Error::Exit(7)));
        assert!(matches!(failure_of("HostPanics"), Error::HostPanic(message) if message == "on purpose"));
        assert!(matches!(failure_of("HostStops"), Error::Host(error) if error.is::<std::fmt::Error>()));
    }
}

#[test]
fn a_panic_in_an_objects_destructor_is_contained() {
    struct Bomb;
    impl Drop for Bomb {
        fn drop(&mut self) {
            std::panic::resume_unwind(Box::new(()));
        }
    }
    let engine = gyre::Engine::default();
    let mut linker = Linker::new(&engine);
    linker.object::<Bomb>("host.Bomb").unwrap().func("host.New", || std::sync::Arc::new(Bomb)).unwrap();
    let script = "import (\"host\"; \"runtime\"); func F() bool { for range 10 { host.New() }; runtime.GC(); return true }";
    let (mut store, instance) = start(&engine, &linker, Limits::default(), script);
    assert!(instance.func::<(), bool>("F").unwrap().call(&mut store, ()).unwrap());
}
