//! Counts the instructions that the interpreter dispatches for each form of loop.

use std::sync::{Arc, Mutex};

use gyre::{Engine, Limits, Linker, Store, tooling};
use gyre_bytecode::{Inst, Op};

struct Run {
    result: i64,
    dispatched: Vec<Inst>,
}

impl Run {
    /// Runs `statements` with `n` given and `s` of that length, and returns `t`.
    fn of(statements: &str, n: i64) -> Run {
        let source = format!(
            "package p\nimport \"gyre/ranges\"\nvar _ = ranges.Exclusive[int]\n\
             func F(n int) (t int) {{\ns := make([]int, n)\n_ = s\n{statements}\nreturn t\n}}"
        );
        let seen = Arc::new(Mutex::new(Vec::new()));
        let log = Arc::clone(&seen);
        let engine = Engine::new(tooling::observed(move |body, pc| {
            if body.func.name.as_str().ends_with("p.F") {
                log.lock().unwrap().push(body.code[pc]);
            }
        }));
        let module = Linker::new(&engine).compile("p.go", &source).unwrap();
        let mut store = Store::new(&engine, Limits::default());
        let function = store.instantiate(&module).unwrap().func::<(i64,), i64>("F").unwrap();
        let result = function.call(&mut store, (n,)).unwrap();
        Run { result, dispatched: std::mem::take(&mut seen.lock().unwrap()) }
    }

    fn count(&self, wanted: impl Fn(Op) -> bool) -> usize {
        self.dispatched.iter().filter(|inst| wanted(inst.op)).count()
    }

    fn hint(&self) -> Inst {
        *self.dispatched.iter().find(|inst| inst.op == Op::HintLoop).unwrap()
    }
}

/// Each makes `n` iterations.
const COUNTED: &[&str] = &[
    "for range n",
    "for i := range n",
    "for i := range uint8(n)",
    "for i := range s",
    "for i := 0; i < n; i++",
    "for i := 0; i < n; i += 1",
    "for i := 1; i <= n; i++",
    "for i := 0; i < len(s); i++",
    "for i := n; i > 0; i--",
    "for i := n - 1; i >= 0; i--",
    "for i, end := uint(0), uint(n); i < end; i++",
    "for i, end := uint64(1), uint64(n); i <= end; i++",
    "for i := uint(n); i > 0; i--",
    "for i, end := int8(0), int8(n); i < end; i++",
    "for i, end := uint16(1), uint16(n); i <= end; i++",
    "for i := int32(n) - 1; i >= 0; i--",
    "for i := range ranges.Exclusive(0, n, 1)",
    "for i := range ranges.Exclusive(n, 0, -1)",
];

fn counting(header: &str) -> String {
    let used = if header.starts_with("for range") { "" } else { "_ = i;" };
    format!("{header} {{ {used} t++ }}")
}

#[test]
fn a_counted_loop_costs_one_instruction_beside_its_work() {
    for header in COUNTED {
        let (short, long) = (Run::of(&counting(header), 10), Run::of(&counting(header), 110));
        assert_eq!((short.result, long.result), (10, 110), "{header}");
        assert_eq!(long.count(|op| op == Op::ForLoop), 110, "{header}");
        assert_eq!(long.count(Op::is_control) - short.count(Op::is_control), 100, "{header}");
        assert_eq!(long.count(|op| op == Op::HintLoop), 1, "{header}");
        // A range gives its body a copy of the index only if the body could change it.
        assert_eq!(long.dispatched.len() - short.dispatched.len(), 200, "{header}");
    }
}

#[test]
fn empty_and_single_loops_run_no_more_than_they_must() {
    for header in COUNTED {
        for n in [0, 1] {
            let run = Run::of(&counting(header), n);
            assert_eq!((run.result, run.count(|op| op == Op::ForLoop)), (n, n as usize), "{header}");
        }
    }
}

#[test]
fn other_loops_end_in_one_branch() {
    for statements in [
        "for i := 0; i < 2*n; i += 2 { t++ }",
        "for t != n { t++ }",
        "for x := 0.5; x < float64(n); x++ { t++ }",
    ] {
        let (short, long) = (Run::of(statements, 10), Run::of(statements, 110));
        assert_eq!(long.result, 110, "{statements}");
        assert_eq!(long.count(Op::is_control) - short.count(Op::is_control), 100, "{statements}");
        assert_eq!(long.count(|op| op == Op::HintLoop), 1, "{statements}");
    }
}

#[test]
fn a_narrow_index_wraps_before_it_is_compared() {
    let run = Run::of("for i := uint8(250); i <= 255; i++ { if t++; t == n { return int(i) } }", 300);
    assert_eq!(run.result, (250 + 299) % 256);
    assert_eq!(run.count(|op| matches!(op, Op::ForLoop | Op::Trunc)), 299);
}

#[test]
fn a_body_may_move_the_index_and_the_limit() {
    let run = Run::of("for i := 0; i < n; i++ { i++; n--; t++ }", 30);
    assert_eq!((run.result, run.count(|op| op == Op::ForLoop)), (10, 10));
    assert_eq!(Run::of("for i := 0; i < len(s); i++ { s = s[1:]; t++ }", 30).result, 15);
    assert_eq!(Run::of("for i := range n { i += 5; t++ }", 30).result, 30);
}

#[test]
fn a_loop_variable_is_copied_only_when_it_is_captured() {
    let allocations = |statements| Run::of(statements, 10).count(|op| op == Op::New);
    assert_eq!(allocations("for i := 0; i < n; i++ { t += i }"), 0);
    assert!(allocations("for i := 0; i < n; i++ { func() { i += 0 }() }") >= 10);
}

#[test]
fn the_hint_describes_its_loop() {
    let run = Run::of("for i := 0; i < n; i++ { t++ }", 2);
    assert_eq!(run.hint().a, 2 << 8, "two instructions to the back edge, and no flags");
    assert_ne!(run.hint().bc(), 0);
    assert_eq!(Run::of("for { if t++; t > n { break } }", 2).hint().bc(), 0);

    let nested = Run::of(
        "a: for range n { defer func() {}(); for range n { if t++; t > 2 { break a }; continue a } }",
        5,
    );
    let hints: Vec<_> = nested.dispatched.iter().filter(|inst| inst.op == Op::HintLoop).collect();
    assert_eq!(hints[0].a & 7, 0b111);
    assert_eq!(hints[1].a >> 4 & 15, (hints[0].a >> 4 & 15) + 1);
}

#[test]
fn long_bodies_keep_their_meaning() {
    let with_body =
        |length: usize| Run::of(&format!("for i := 0; i < n; i++ {{\n{}}}", "t += i\n".repeat(length)), 3);
    let medium = with_body(300);
    assert_eq!((medium.result, medium.hint().a >> 8, medium.count(|op| op == Op::ForLoop)), (900, 0, 3));
    let long = with_body(40_000);
    assert_eq!((long.result, long.count(|op| op == Op::ForLoop)), (120_000, 0));
    assert_eq!(long.count(|op| op == Op::HintLoop), 1);
}
