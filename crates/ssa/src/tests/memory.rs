//! The passes on loads, stores and objects.

use super::*;

#[test]
fn a_load_is_reused_across_a_store_of_another_class() {
    let with = |class| {
        format!(
            "b0(p, q): a = load.i64 p class 1; store.i64 q, 5 class {class}; b = load.i64 p class 1; return a, b"
        )
    };
    assert_passes(
        "forward",
        &with(2),
        "b0(p, q): a = load.i64 p class 1; store.i64 q, 5 class 2; return a, a",
    );
    assert_declines("forward", &with(1));
    assert_declines("forward", &with(0));
}

#[test]
fn only_an_immutable_load_is_reused_across_a_call() {
    let with =
        |flag| format!("b0(p): a = load.i64 p {flag}; t = call $9, 0; b = load.i64 p {flag}; return a, b");
    assert_passes("fold", &with("immutable"), "b0(p): a = load.i64 p immutable; t = call $9, 0; return a, a");
    assert_declines("fold", &with(""));
    assert_declines("forward", &with(""));
}

#[test]
fn a_stored_value_is_carried_round_a_loop() {
    assert_passes(
        "forward",
        "b0(p): store.i64 p, 0; jump b1; b1: a = load.i64 p; b = add a, 1; store.i64 p, b; branch b, b1, b2; b2: return",
        "b0(p): store.i64 p, 0; jump b1(0); b1(a): b = add a, 1; store.i64 p, b; branch b, b1(b), b2; b2: return",
    );
}

#[test]
fn a_value_is_not_carried_to_another_address() {
    assert_declines(
        "forward",
        "b0(p): jump b1(p); b1(q): a = load.i64 q; store.i64 q, 1; branch a, b1(a), b2; b2: return",
    );
}

#[test]
fn an_overwritten_store_goes_unless_a_check_could_show_it() {
    assert_passes(
        "dead_stores",
        "b0(p): store.i64 p, 1; store.i64 p, 2; return",
        "b0(p): store.i64 p, 2; return",
    );
    assert_declines("dead_stores", "b0(p, c): store.i64 p, 1; check.other c, 9, 0; store.i64 p, 2; return");
}

#[test]
fn fresh_memory_is_not_cleared_again() {
    assert_passes(
        "dead_stores",
        "b0: p = alloc.16; store.i64 p, 0 +8; return p",
        "b0: p = alloc.16; return p",
    );
    assert_declines("dead_stores", "b0: p = alloc.16; t = call $9, p; store.i64 p, 0 +8; return p");
}

#[test]
fn an_object_that_does_not_escape_becomes_values() {
    assert_passes(
        "scalars fold dead_code",
        "b0(q, x): p = alloc.16; store.i64 p, x; copy.16 q, p; return",
        "b0(q, x): store.i64 q, x; store.i64 q, 0 +8; return",
    );
    assert_declines("scalars", "b0(q, x): p = alloc.16; store.i64 p, x; store.i64 q, p; return");
}

#[test]
fn an_indexed_object_that_does_not_escape_moves_to_the_stack() {
    assert_passes(
        "scalars",
        "b0(i): p = alloc.16; q = ptradd p, i; x = load.u8 q; return x",
        "slot s0 16 8; b0(i): zero.16 &s0; q = ptradd &s0, i; x = load.u8 q; return x",
    );
}

#[test]
fn the_catch_slot_stays_in_memory() {
    assert_declines("scalars", "slot s0 8 8; catch s0 $7; b0(x): store.i64 &s0, x; return");
}

#[test]
fn a_constant_index_step_joins_the_offset() {
    let with = |shift| {
        format!("b0(p, i): j = add i, -1; k = shl j, {shift}; q = ptradd p, k; x = load.i64 q; return x")
    };
    assert_passes(
        "addresses dead_code",
        &with(3),
        "b0(p, i): k = shl i, 3; q = ptradd p, k; x = load.i64 q -8; return x",
    );
    assert_declines("addresses", &with(5));
}

#[test]
fn bytes_that_make_a_word_are_loaded_together() {
    let with = |between| {
        format!("b0(p, q): a = load.u8 p; {between}; b = load.u8 p +1; c = shl b, 8; d = or a, c; return d")
    };
    assert_passes("bytes dead_code", &with(""), "b0(p, q): d = load.u16 p; return d");
    assert_declines("bytes", &with("store.u8 q, 0"));
}

#[test]
fn bytes_that_make_a_word_are_stored_together() {
    let with =
        |between| format!("b0(p, x): store.u8 p, x; {between}; y = shru x, 8; store.u8 p, y +1; return");
    assert_passes("bytes dead_code", &with(""), "b0(p, x): store.u16 p, x; return");
    assert_declines("bytes", &with("check.other x, 9, 0"));
}

#[test]
fn the_address_of_an_element_is_not_nil() {
    assert_passes(
        "fold",
        "b0(p, i): q = ptradd p, i; check.nil q, 9, 0; return q",
        "b0(p, i): q = ptradd p, i; return q",
    );
    assert_declines("fold", "b0(p, i): q = ptradd p, i; c = eq q, 0; return c");
}

#[test]
fn an_advanced_pointer_may_still_be_nil() {
    assert_declines("fold", "b0(p, i): q = advance p, i; check.nil q, 9, 0; return q");
    assert_passes(
        "fold",
        "b0(p): q = advance p, 8; check.nil q, 9, 0; return q",
        "b0(p): q = ptradd p, 8; return q",
    );
}

#[test]
fn where_races_are_distrusted_only_spared_kinds_are_reused_across_a_poll() {
    let loads = |class: u32, polls_clobber_memory| {
        let mut graph = parse(&format!(
            "b0(p): a = load.i64 p class {class}; poll; b = load.i64 p class {class}; return a, b"
        ));
        optimise(
            &mut graph,
            &mut Standalone,
            &Options { polls_clobber_memory, polls_spare: 1 << 4, ..Options::default() },
        );
        graph.to_string().matches("load").count()
    };
    assert_eq!([loads(9, false), loads(4, true), loads(9, true), loads(0, true)], [1, 1, 2, 2]);
}

fn is_lent(caller: &str, callee: &str) -> bool {
    !apply("lend", caller, &mut Functions::parse(&[(5, callee)])).to_string().contains("alloc")
}

#[test]
fn an_object_that_a_callee_does_not_keep_stays_in_the_frame() {
    let caller = |end| format!("b0(q): p = alloc.16; t = call $5, $5, p, q -> i64; r = result.0 t; {end}");
    let (reads, hands_back) =
        ("b0(c, p, q): x = load.i64 p; return x", "b0(c, p, q): x = ptradd p, 8; return x");
    assert!(is_lent(&caller("return r"), reads));
    assert!(is_lent(&caller("x = load.i64 r; return x"), hands_back));
    assert!(!is_lent(&caller("return r"), hands_back));
    assert!(!is_lent(&caller("return r"), "b0(c, p, q): store.i64 q, p; return 0"));
}

#[test]
fn an_object_goes_wherever_its_holder_does() {
    let caller = "b0(q): p = alloc.8; h = alloc.8; store.i64 h, p; t = call $5, $5, h, q -> i64; return";
    let callee = |end| format!("b0(c, h, q): p = load.i64 h; x = load.i64 p; {end}; return 0");
    assert!(is_lent(caller, &callee("store.i64 q, x")));
    assert!(!is_lent(caller, &callee("store.i64 q, p")));
    assert!(!is_lent(caller, &callee("copy.8 q, h")));
}

#[test]
fn a_holder_does_not_carry_an_object_into_the_next_iteration() {
    let with = |before, within| {
        format!(
            "b0(c): {before} jump b1; b1: p = alloc.8; {within} old = load.i64 h; store.i64 h, p; x = load.i64 old; \
             branch x, b1, b2; b2: return"
        )
    };
    assert!(is_lent(&with("", "h = alloc.8;"), "b0: return"));
    assert!(!is_lent(&with("h = alloc.8;", ""), "b0: return"));
}

#[test]
fn what_may_be_a_slot_is_not_immutable() {
    let text = "b0(c, q): p = alloc.8; store.i64 p, c; either = select c, p, q; x = load.i64 either immutable; return x";
    assert!(!apply("lend", text, &mut Functions::parse(&[])).to_string().contains("immutable"));
}

#[test]
fn only_a_result_that_does_not_escape_gets_a_buffer() {
    let has_buffer = |end| {
        let text =
            format!("b0(q): t = call q, 0 host $1 allocates takes_buffer 1 -> i64; s = result.0 t; {end}");
        !apply("lend", &text, &mut Functions::parse(&[])).to_string().contains("takes_buffer")
    };
    assert!(has_buffer("x = load.u8 s; return x") && !has_buffer("return s"));
}

#[test]
fn an_object_that_outlives_its_iteration_is_not_lent() {
    let with = |next| {
        format!(
            "b0(c): jump b1(c); b1(old): p = alloc.8; x = load.i64 old; store.i64 p, x; branch x, b1({next}), b2; b2: return"
        )
    };
    assert!(is_lent(&with("c"), "b0: return") && !is_lent(&with("p"), "b0: return"));
}

#[test]
fn a_meter_is_stored_only_where_something_can_read_it() {
    let stores = |between: &str| {
        let mut graph = parse(&format!(
            "b0(a): store.i64 context, a class 9; {between}; branch a, b1, b2; b1: jump b2; b2: store.i64 context, 1 class 9; return"
        ));
        graph.meter = Some(Access::new(Width::I64, 0, AliasClass(9)));
        run_pass("meter", &mut graph, &mut Standalone);
        graph.to_string().matches("store").count()
    };
    assert_eq!([stores("poll"), stores("call $5, $5")], [1, 2]);
}
