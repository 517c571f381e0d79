//! The passes on arithmetic, control flow and calls.

use super::*;

#[test]
fn a_checked_sum_is_computed_once() {
    assert_passes(
        "fold",
        "b0(t, i): a = checked_add i, 1, 9, 0; u = checked_add t, a, 9, 0; j = checked_add 1, i, 9, 0; return u, j",
        "b0(t, i): a = checked_add i, 1, 9, 0; u = checked_add t, a, 9, 0; return u, a",
    );
}

#[test]
fn a_checked_sum_is_not_replaced_by_an_unchecked_one() {
    assert_declines("fold", "b0(i): a = add i, 1; b = checked_add i, 1, 9, 0; return a, b");
}

#[test]
fn subtraction_keeps_its_order() {
    assert_declines("fold", "b0(x, y): a = sub x, y; b = sub y, x; return a, b");
}

#[test]
fn a_branch_settles_the_checks_below_it() {
    assert_passes(
        "fold",
        "b0(p): c = eq p, 0; branch c, b1, b2; b1: return 0; b2: d = ne p, 0; check.nil d, 9, 0; return 1",
        "b0(p): c = eq p, 0; branch p, b2, b1; b1: return 0; b2: return 1",
    );
}

#[test]
fn a_check_on_one_side_settles_nothing_after_the_merge() {
    assert_declines(
        "fold",
        "b0(p, c): branch c, b1, b2; b1: check.nil p, 9, 0; jump b2; b2: check.nil p, 9, 0; return",
    );
}

#[test]
fn floats_are_not_reassociated() {
    assert_declines(
        "fold",
        "b0(x: f64): a: f64 = fadd x, 0.1; b: f64 = fadd a, 0.2; c: f64 = fdiv b, 3.0; return c",
    );
}

#[test]
fn chains_of_blocks_merge() {
    assert_passes(
        "blocks",
        "b0(x): jump b1(x); b1(y): z = neg y; jump b2; b2: return z",
        "b0(x): z = neg x; return z",
    );
    assert_declines("blocks", "b0(c): branch c, b1, b2; b1: poll; jump b2; b2: return");
}

#[test]
fn a_parameter_that_never_changes_goes_through_nested_loops() {
    assert_passes(
        "params",
        "b0(n): jump outer(0, n); outer(i, a): jump inner(i, a)
         inner(j, b): k = add j, 1; c = lts k, b; branch c, inner(k, b), outer(k, b)",
        "b0(n): jump outer(0); outer(i): jump inner(i); inner(j): k = add j, 1; c = lts k, n; branch c, inner(k), outer(k)",
    );
}

#[test]
fn parameters_that_swap_stay() {
    assert_declines("params", "b0(x, y): jump b1(x, y); b1(a, b): branch a, b1(b, a), b2; b2: return b");
}

#[test]
fn an_unused_counter_goes() {
    assert_passes(
        "dead_code",
        "b0(c): jump b1(0); b1(i): j = add i, 1; branch c, b1(j), b2; b2: return",
        "b0(c): jump b1; b1: branch c, b1, b2; b2: return",
    );
    assert_declines("dead_code", "b0(x): y = checked_add x, 1, 9, 0; return");
}

#[test]
fn a_flag_is_threaded() {
    assert_passes(
        "thread fold blocks",
        "b0(c): branch c, b1, b2; b1: poll; jump b3(1); b2: jump b3(0); b3(f): branch f, b4, b5; b4: return 4; b5: return 5",
        "b0(c): branch c, b1, b5; b1: poll; return 4; b5: return 5",
    );
    assert_declines("thread", "b0(c): jump b1(1); b1(f): branch f, b1(c), b2; b2: return");
}

#[test]
fn a_sum_of_bytes_cannot_overflow() {
    assert_passes(
        "ranges",
        "b0(p): a = load.u8 p; b = checked_add a, a, 9, 0; c = sext32 b; d = divs c, a; return d",
        "b0(p): a = load.u8 p; b = add a, a; d = divu32 b, a; return d",
    );
    assert_declines("ranges", "b0(p): a = load.i64 p; b = checked_add a, 1, 9, 0; c = sext32 b; return c");
}

#[test]
fn narrow_arithmetic_is_extended_once() {
    assert_passes(
        "extensions",
        "b0(x): a = mul x, 5; b = zext32 a; c = add b, 1; d = zext32 c; return d",
        "b0(x): a = mul x, 5; c = add a, 1; d = zext32 c; return d",
    );
    assert_declines("extensions", "b0(x): b = zext32 x; c = shru b, 1; d = zext32 c; return d");
}

#[test]
fn division_by_a_constant_multiplies() {
    assert_passes(
        "divide",
        "b0(x): q = divu x, 10; return q",
        "b0(x): h = mulhiu x, 0xcccccccccccccccd; q = shru h, 3; return q",
    );
    assert_declines("divide", "b0(x, y): q = divu x, y; return q");
}

#[test]
fn a_short_branch_becomes_a_move_unless_it_picks_an_address() {
    let diamond = "b0(c, x): branch c, b1, b2(x); b1: y = add x, 8; jump b2(y); b2(z):";
    assert_passes(
        "select blocks",
        &format!("{diamond} return z"),
        "b0(c, x): y = add x, 8; z = select c, y, x; return z",
    );
    assert_declines("select", &format!("{diamond} w = load.i64 z; return w"));
}

#[test]
fn work_sinks_to_the_branch_that_needs_it() {
    assert_passes(
        "sink",
        "b0(c, x): y = mul x, x; branch c, b1, b2; b1: return y; b2: return 0",
        "b0(c, x): branch c, b1, b2; b1: y = mul x, x; return y; b2: return 0",
    );
    assert_declines(
        "sink",
        "b0(c, x): y = mul x, x; jump b1; b1: store.i64 x, y; branch c, b1, b2; b2: return",
    );
}

#[test]
fn floats_cross_a_back_edge_as_floats() {
    assert_passes(
        "retype fold dead_code",
        "b0(c): jump b1(0); b1(a): x: f64 = bitcast a; y: f64 = fadd x, 1.0; b = bitcast y; branch c, b1(b), b2; b2: return y",
        "b0(c): jump b1(0.0); b1(x: f64): y: f64 = fadd x, 1.0; branch c, b1(y), b2; b2: return y",
    );
    assert_declines(
        "retype",
        "b0(c): jump b1(c); b1(a): x: f32 = bitcast a; branch c, b1(a), b2; b2: return a, x",
    );
}

const DOUBLE: (u32, &str) = (100, "b0(closure, x): y = add x, x; return y");

#[test]
fn inlining_chains_sites() {
    let graph = optimised(
        "b0(x): t = call $100, 0, x -> i64; y = result.0 t; return y",
        &mut Functions::parse(&[DOUBLE]),
    );
    assert_eq!(graph.to_string(), parse("b0(x): y = add x, x; return y").to_string());
    let sum = graph[Graph::ENTRY].insts[0];
    assert_eq!(graph.frames(graph[sum].site).map(|frame| frame.function.0).collect::<Vec<_>>(), [100, 0]);
}

#[test]
fn a_function_with_a_catch_point_is_not_inlined() {
    let mut functions = Functions::parse(&[(100, "slot s0 8 8; catch s0 $7; b0(closure): return")]);
    assert!(optimised("b0: t = call $100, 0; return", &mut functions).to_string().contains("call $100"));
}

#[test]
fn a_guessed_callee_has_the_indirect_call_beside_it() {
    let graph = optimised(
        "b0(f, x): t = call f, 0, x -> i64; y = result.0 t; return y",
        &mut Functions::parse(&[DOUBLE]),
    );
    let expected = "b0(f, x): c = eq f, $100; branch c, b1, cold b2; b1: y = add x, x; jump b3(y)
                    b2: t = call f, 0, x -> i64; z = result.0 t; jump b3(z); b3(r): return r";
    assert_eq!(graph.to_string(), parse(expected).to_string());
}

#[test]
fn an_iterator_and_its_body_become_a_plain_loop() {
    let count = "b0(closure, yield, n): jump b1(0)
                 b1(i): loop; c = lts i, n; branch c, b2, b4
                 b2: f = load.i64 yield immutable; t = call f, yield, i -> i64; more = result.0 t; branch more, b3, b4
                 b3: j = add i, 1; poll; jump b1(j); b4: return";
    let body = "b0(closure, x): cell = load.i64 closure +8 immutable; t = load.i64 cell; u = add t, x; store.i64 cell, u; return 1";
    let main = "b0(n): cell = alloc.8; body = alloc.16; store.i64 body, $200; store.i64 body, cell +8
                t = call $100, 0, body, n; total = load.i64 cell; return total";
    let graph = optimised(main, &mut Functions::parse(&[(100, count), (200, body)]));
    let text = graph.to_string();
    assert!(["alloc", "call", "load", "store"].iter().all(|word| !text.contains(word)), "{text}");
    let report = &loop_reports(&graph)[0];
    assert_eq!((report.header_params, report.range_tests), (2, 1));
    assert!(report.notes.contains(&"inlined f200".to_owned()), "{report:?}");
}

#[test]
fn the_verifier_rejects_a_use_that_its_definition_does_not_dominate() {
    let graph: Graph = "b0(c): branch c, b1, b2; b1: x = neg c; jump b2; b2: return x".parse().unwrap();
    assert!(verify(&graph).unwrap_err().to_string().contains("does not dominate"));
}

#[test]
fn a_product_becomes_shifts_if_one_addition_is_enough() {
    assert_passes(
        "multiply",
        "b0(x): y = mul x, 24; return y",
        "b0(x): a = shl x, 1; b = add a, x; y = shl b, 3; return y",
    );
    assert_declines("multiply", "b0(x): y = mul x, 11; return y");
}

#[test]
fn two_bounds_become_one_comparison() {
    let with = |fails| {
        format!(
            "b0(x): a = les 48, x; branch a, b1, b3; b1: b = lts 57, x; branch b, {fails}, b2; b2: return 1; b3: return 0; b4: return 4"
        )
    };
    let merged = "b0(x): y = sub x, 48; c = leu y, 9; branch c, b2, b3; b2: return 1; b3: return 0";
    assert_passes("between dead_code", &with("b3"), merged);
    assert_declines("between", &with("b4"));
}

#[test]
fn a_test_for_a_multiple_of_a_power_of_two_is_a_mask() {
    let with = |divisor| format!("b0(x): r = rems x, {divisor}; c = eq r, 0; return c");
    assert_passes("fold dead_code", &with(4), "b0(x): r = and x, 3; c = eq r, 0; return c");
    assert_declines("fold", &with(6));
}

#[test]
fn two_shifts_of_a_half_word_are_a_rotation() {
    let with = |width| {
        format!(
            "b0(p): x = load.{width} p; a = shl x, 7; b = zext32 a; c = shru x, 25; y = or c, b; return y"
        )
    };
    assert_passes("ranges dead_code", &with("u32"), "b0(p): x = load.u32 p; y = rotl32 x, 7; return y");
    assert_declines("ranges", &with("i64"));
}

#[test]
fn a_graph_is_only_tidied_once_the_budget_is_spent() {
    let mut graph = parse("b0(x): y = add x, 0; t = call $100, 0, y -> i64; z = result.0 t; return z");
    let options = crate::Options { budget: Some(1), verify: true, ..Default::default() };
    crate::optimise(&mut graph, &mut Functions::parse(&[DOUBLE]), &options);
    assert_eq!(
        graph.to_string(),
        parse("b0(x): t = call $100, 0, x -> i64; z = result.0 t; return z").to_string()
    );
}

#[test]
fn a_predictable_branch_stays_a_branch() {
    let with = |share: u8| {
        format!(
            "b0(c, x): branch c, {share}% b1, {}% b2(x); b1: y = add x, 3; jump b2(y); b2(z): return z",
            100 - share
        )
    };
    assert!(apply("select", &with(40), &mut Standalone).to_string().contains("select"));
    assert_declines("select", &with(1));
}
