//! What code is charged, which is the same in every tier.

use gyre::{Error, Limits, Linker};

use crate::{engines, start};

const PLENTY: u64 = 1 << 40;
const TURNS: u64 = 1000;

/// The fuel for each turn of a loop around `body`, in a function that ends with `after`.
#[track_caller]
fn price(body: &str, after: &str) -> u64 {
    let script = format!(
        "var x int; func small(v int) int {{ return v + 1 }}; func large() {{ {} }}
        func Run(n int) {{ for i := 0; i < n; i++ {{ {body} }}; {after} }}",
        long()
    );
    let spent = engines().map(|engine| {
        let (mut store, instance) =
            start(&engine, &Linker::new(&engine), Limits::default().fuel(PLENTY), &script);
        let before = store.fuel().unwrap();
        instance.func::<i64, ()>("Run").unwrap().call(&mut store, TURNS as i64).unwrap();
        before - store.fuel().unwrap()
    });
    assert_eq!(spent, [spent[0]; 3]);
    spent[0] / TURNS
}

/// At least 400 instructions in a row.
fn long() -> String {
    "x = x*x + 1;".repeat(100)
}

#[test]
fn long_code_is_paid_for_when_it_runs() {
    let long = long();
    for body in [
        long.clone(),
        "large()".into(),
        format!("if i >= 0 {{ {long} }}"),
        format!("if i < 0 || i < n {{ {long} }}"),
        format!("if i < 0 {{ continue }}; {long}"),
        format!("switch i % 4 {{ case 9: x++; default: {long} }}"),
    ] {
        let price = price(&body, "");
        assert!((400..1000).contains(&price), "{price} for {body}");
    }
}

#[test]
fn long_code_is_free_when_it_does_not_run() {
    let long = long();
    for (body, after) in [
        (format!("if i < 0 {{ {long} }}"), ""),
        (format!("if i < 0 || i > n {{ {long} }}"), ""),
        (format!("if i >= 0 {{ continue }}; {long}"), ""),
        ("if x < 0 { break }".into(), &long),
        ("x = small(x)".into(), &long),
    ] {
        let price = price(&body, after);
        assert!((1..32).contains(&price), "{price} for {body}");
    }
}

#[test]
fn a_recovered_panic_costs_the_same_in_every_tier() {
    for fault in [
        "panic(i)",
        "x /= x",
        "_ = []int{}[i]",
        "*(*int)(nil) = 1",
        "func() { var m map[int]int; m[0] = 1 }()",
    ] {
        assert!(price(&format!("func() {{ defer func() {{ recover() }}(); {fault} }}()"), "") > 0);
    }
}

#[test]
fn every_cycle_is_charged() {
    for body in [
        "for {}",
        "again: goto again",
        "goto b; a: x++; b: x--; goto a",
        "if x > 0 { goto b }; a: x++; b: x--; goto a",
        "outer: for { for { continue outer } }",
        "for { switch { case x == 0: continue } }",
        "for range func(yield func() bool) { for yield() {} } {}",
    ] {
        for engine in engines() {
            let script = format!("var x int; func Run() {{ {body} }}");
            let (mut store, instance) =
                start(&engine, &Linker::new(&engine), Limits::default().fuel(100_000), &script);
            let outcome = instance.func::<(), ()>("Run").unwrap().call(&mut store, ());
            assert!(matches!(outcome, Err(Error::OutOfFuel)), "{body}: {outcome:?}");
        }
    }
}
