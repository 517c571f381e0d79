//! A call reuses the last one's goroutine, and a store the last one's memory. Nothing may show through.

use gyre::{Caller, Error, Func, Limits, Linker};

use crate::{engines, start, stressed_engines};

#[test]
fn a_new_store_starts_from_zero() {
    let script = "import \"runtime\"; var table [500]int; var kept [][]int
        func Dirty() (found int) {
            for _, size := range []int{1, 7, 300, 9000, 7, 1} {
                kept = append(kept, make([]int, size))
            }
            runtime.GC()
            for _, cells := range append(kept, table[:], make([]int, 7)) {
                for i := range cells { found |= cells[i]; cells[i] = -1 }
            }
            return found + len(kept) - 6
        }";
    for engine in engines() {
        for limits in [Limits::default(), Limits::default().heap_bytes(8 << 20)].into_iter().cycle().take(6) {
            let (mut store, instance) = start(&engine, &Linker::new(&engine), limits, script);
            assert_eq!(instance.func::<(), i64>("Dirty").unwrap().call(&mut store, ()).unwrap(), 0);
        }
    }
}

#[test]
fn any_call_may_follow_any_other() {
    let script = "import (\"host\"; \"runtime\"; \"time\")
        func deep(n int) int { if n == 0 { return 0 }; return deep(n-1) + 1 }
        func Plain(n int) int { return n }
        func Yields(n int) int { runtime.Gosched(); return n }
        func Sleeps(n int) int { time.Sleep(time.Microsecond); return n }
        func Waits(n int) int { c := make(chan int); go func() { c <- n }(); return <-c }
        func Leaves(n int) int { go runtime.GC(); return n }
        func Grows(n int) int { return deep(20000) - 20000 + n }
        func Nests(n int) int { return host.Apply(Sleeps, n) }
        func Recovers(n int) (r int) { defer func() { r = recover().(int) }(); panic(n) }
        func Panics(n int) int { defer func() {}(); panic(n) }
        func Exits(n int) int { runtime.Goexit(); return n }";
    let names =
        ["Plain", "Yields", "Sleeps", "Waits", "Leaves", "Grows", "Nests", "Recovers", "Panics", "Exits"];
    for engine in stressed_engines() {
        let mut linker = Linker::new(&engine);
        let apply = |mut caller: Caller, f: Func<isize, isize>, n: isize| f.call(&mut caller, n).unwrap();
        linker.func("host.Apply", apply).unwrap();
        let (mut store, instance) = start(&engine, &linker, Limits::default(), script);
        let pairs = names.into_iter().flat_map(|first| names.map(|second| ["Plain", first, second]));
        for (name, n) in pairs.flatten().zip(1..) {
            match (name, instance.func::<i64, i64>(name).unwrap().call(&mut store, n)) {
                ("Panics", Err(Error::Panic(failure))) => assert_eq!(failure.message, n.to_string()),
                ("Exits", Err(Error::Fatal(failure))) => assert!(failure.message.contains("Goexit")),
                (_, outcome) => assert_eq!(outcome.unwrap(), n, "{name}"),
            }
        }
    }
}
