//! What code is charged, which is the same in every tier.

use gyre::{Error, Limits, Linker};

use crate::{engines, start};

const PLENTY: u64 = 1 << 40;
const TURNS: u64 = 1000;

/// The fuel for each turn of a loop around `body`, in a function that ends with `after`.
#[track_caller]
fn price(body: &str, after: &str) -> u64 {
    price_with("", body, after)
}

#[track_caller]
fn price_with(declarations: &str, body: &str, after: &str) -> u64 {
    let script = format!(
        "{declarations}
        var x int; func small(v int) int {{ return v + 1 }}; func large() {{ {} }}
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

/// Each of these is 64 KiB, or was.
const LARGE_VALUES: &str = r#"import ("bytes"; "reflect"; "slices"; "strings")
type block [1 << 16]byte
var (
    a, b block
    p *block
    s, t = make([]byte, len(a)), make([]byte, len(a))
    text, twin, other = string(s), string(t), strings.Repeat("x", len(a))
    names = map[string]int{"": 1}
    numbers = make(map[int]int, 1 << 12)
    pipe chan int
    holds bool
    held any
    _, _, _ = bytes.Clone, reflect.Copy, slices.Reverse[[]int]
)
func assign() { a = b }"#;

#[test]
fn work_on_large_values_is_paid_for_by_size() {
    for body in [
        "copy(s, t)",
        "clear(s)",
        "a = b",
        "assign()",
        "a = block{}",
        "p = new(block)",
        "held = a",
        "s = make([]byte, len(t))",
        "_ = make([]byte, len(t))",
        "s = append(t[:len(t):len(t)], 1)",
        "s = append(s[:0], t...)",
        "s = []byte(text)",
        "twin = string(t)",
        "other = text + \"x\"",
        "holds = text == twin",
        "holds = text < twin",
        "holds = a == b",
        "held = text; holds = held == any(twin)",
        "x = names[text]",
        "names[text] = i",
        "delete(names, text)",
        "numbers = make(map[int]int, 1 << 12)",
        "numbers[0] = i; clear(numbers)",
        "numbers[0] = i; for key := range numbers { x = key; break }",
        "pipe = make(chan int, 1 << 13)",
        "s = bytes.Clone(t)",
        "holds = bytes.Equal(s, t)",
        "reflect.Copy(reflect.ValueOf(s), reflect.ValueOf(t))",
    ] {
        let price = price_with(LARGE_VALUES, body, "");
        assert!((1024..5000).contains(&price), "{price} for {body}");
    }
}

#[test]
fn the_untouched_part_of_a_large_value_is_free() {
    for body in [
        "copy(s, t[:8])",
        "s = append(s[:8], 1)",
        "holds = text == other",
        "holds = text == twin[1:]",
        "holds = text < other",
        "if i < 0 { p = new(block) }",
    ] {
        let price = price_with(LARGE_VALUES, body, "");
        assert!((1..64).contains(&price), "{price} for {body}");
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
