//! The loop passes, and the guarantees of the whole pipeline.

use super::*;

/// `for i := 0; i < n; i++ { body }`, as a front end rotates it. The body computes `u` from `t`.
fn counted(body: &str) -> String {
    format!(
        "b0(p, q, n, m): e = lts 0, n; branch e, b1(0, 0), b2(0)
         b1(i, t): loop; {body}; j = add i, 1; poll; c = lts j, n; branch c, b1(j, u), b2(u)
         b2(r): return r"
    )
}

/// Adds up `p[index]`, checked against `length`.
fn sum(index: &str, length: &str) -> String {
    let body = format!(
        "{index}; ok = ltu k, {length}; check.bounds ok, 9, 0; o = shl k, 3; a = ptradd p, o; x = load.i64 a; u = add t, x"
    );
    counted(&body)
}

fn report(text: &str) -> LoopReport {
    loop_reports(&optimised(text, &mut Standalone)).remove(0)
}

fn has_note(report: &LoopReport, start: &str) -> bool {
    report.notes.iter().any(|note| note.starts_with(start))
}

#[test]
fn an_index_below_the_length_needs_no_check() {
    let report = report(&sum("k = or i, 0", "n"));
    assert_eq!((report.bounds_checks, report.range_tests, report.header_params, report.polls), (0, 1, 2, 0));
    assert!(!has_note(&report, "versioned"), "{report:?}");
    assert_declines("ranges", &sum("k = add i, 1", "n"));
}

#[test]
fn a_descending_index_needs_no_check() {
    let text = "b0(n): e = lts 0, n; s = add n, -1; branch e, b1(s), b2
                b1(i): ok = ltu i, n; check.bounds ok, 9, 0; j = add i, -1; c = les 0, j; branch c, b1(j), b2; b2: return";
    assert!(!apply("ranges", text, &mut Standalone).to_string().contains("check"));
}

#[test]
fn a_check_against_another_length_is_made_once() {
    let report = report(&sum("k = add i, q", "m"));
    assert!(report.bounds_checks == 0 && has_note(&report, "versioned"), "{report:?}");
    assert_declines("version", &sum("k = mul i, i", "m"));
}

#[test]
fn a_loop_tested_at_the_top_is_rotated() {
    let rotated = "b0(n): c = lts 0, n; branch c, b1(0), b2; b1(i): j = add i, 1; d = lts j, n; branch d, b1(j), b2; b2: return";
    let plain =
        "b0(n): jump b1(0); b1(i): c = lts i, n; branch c, b2, b3; b2: j = add i, 1; jump b1(j); b3: return";
    assert_passes("rotate fold blocks", plain, rotated);
    assert_declines("rotate", rotated);
}

#[test]
fn a_load_is_hoisted_with_its_check() {
    assert_passes(
        "hoist",
        "b0(p): jump b1; b1: check.nil p, 9, 0; x = load.i64 p; poll; branch x, b1, b2; b2: return",
        "b0(p): check.nil p, 9, 0; x = load.i64 p; jump b1; b1: poll; branch x, b1, b2; b2: return",
    );
}

#[test]
fn a_check_is_not_hoisted_over_a_store_nor_its_load_over_it() {
    assert_declines(
        "hoist",
        "b0(p, q): jump b1; b1: store.i64 q, 1 class 1; check.nil p, 9, 0; x = load.i64 p class 2; branch x, b1, b2; b2: return",
    );
}

#[test]
fn peeling_removes_a_load_from_below_an_exit() {
    let with = |class| {
        format!(
            "b0(p, q): jump b1(0); b1(i): branch i, b3, b2
             b2: x = load.i64 p class 1; j = add i, x; store.i64 q, j class {class}; jump b1(j); b3: return"
        )
    };
    let graph = apply("peel forward", &with(2), &mut Standalone);
    assert_eq!(graph.to_string().matches("load").count(), 1);
    assert_eq!(graph.to_string().matches("store").count(), 2);
    assert_declines("peel", &with(1));
}

#[test]
fn a_short_constant_loop_is_flattened() {
    let with = |n| {
        format!(
            "b0: jump b1(0, 0); b1(i, t): u = add t, i; j = add i, 1; c = lts j, {n}; branch c, b1(j, u), b2; b2: return u"
        )
    };
    assert_passes("flatten fold blocks", &with(4), "b0: return 6");
    assert_declines("flatten", &with(40));
}

#[test]
fn a_loop_that_may_run_for_long_keeps_one_poll_in_four_iterations() {
    let text = counted("u = xor t, i");
    assert_declines("polls", &text);
    let unrolled = apply("unroll", &text, &mut Standalone).to_string();
    assert_eq!((unrolled.matches("xor").count(), unrolled.matches("poll").count()), (5, 2));
    assert_declines("unroll", &counted("u = divu t, m"));
}

#[test]
fn a_short_loop_keeps_its_poll_if_an_iteration_may_be_long() {
    let with = |work: &str, seldom: &str| {
        format!(
            "b0(p, q): jump b1(0); b1(i): loop; {work}; x = load.i64 p; branch x, cold b2, b3; b2: {seldom}; jump b3
             b3: j = add i, 1; poll; c = lts j, 100; branch c, b1(j), b4; b4: return"
        )
    };
    let (small, store) = ("copy.64 p, q", "store.i64 q, i");
    assert!(!apply("polls", &with(small, store), &mut Standalone).to_string().contains("poll"));
    assert_declines("polls", &with("copy.65536 p, q", store));
    assert_declines("polls", &with(small, "t = call $9, 0"));
}

#[test]
fn element_wise_loops_and_integer_sums_are_vectorised() {
    let scale = "o = shl i, 3; a = ptradd p, o; x: f64 = load.f64 a; y: f64 = fmul x, x; b = ptradd q, o; store.f64 b, y; u = or t, 0";
    assert!(has_note(&report(&counted(scale)), "vectorised, 2 lanes"));
    assert!(has_note(&report(&sum("k = or i, 0", "n")), "vectorised, 2 lanes"));
}

#[test]
fn a_running_total_is_not_vectorised() {
    let report =
        report(&counted("o = shl i, 3; a = ptradd p, o; x = load.i64 a; u = add t, x; store.i64 a, u"));
    assert_eq!(
        report.obstacle.map(|obstacle| obstacle.reason),
        Some("an iteration depends on the one before")
    );
}

#[test]
fn a_counted_loop_is_charged_in_bulk() {
    let with = |step| {
        format!(
            "b0(n, gas): jump b1(0, gas); b1(i, g): loop; h = charge g, 7; short = lts h, 0; branch short, cold b3(g), b2
             b2: j = {step}; c = lts j, n; branch c, b1(j, h), b3(h); b3(left): return left"
        )
    };
    let graph = optimised(&with("add i, 1"), &mut Standalone);
    assert!(has_note(&loop_reports(&graph)[0], "charged in bulk"));
    assert_eq!(graph.to_string().matches("charge").count(), 1, "only the slow copy charges:\n{graph}");
    assert_declines("charges", &with("mul i, 3"));
}

#[test]
fn an_element_stored_by_the_last_iteration_is_not_loaded() {
    let with = |rest| {
        counted(&format!(
            "o = shl i, 3; a = ptradd p, o; x = load.i64 a; u = add x, m; store.i64 a, u {rest}"
        ))
    };
    let graph = apply("carry", &with("+8"), &mut Standalone).to_string();
    assert!(graph.find("load") < graph.find("loop") && graph.matches("load").count() == 1, "{graph}");
    assert_declines("carry", &with("+16"));
    assert_declines("carry", &with("+8; store.i64 q, 0"));
}

#[test]
fn a_choice_that_never_changes_is_made_before_the_loop() {
    let with = |condition| {
        counted(&format!("branch {condition}, b3, b4(t); b3: v = mul t, t; jump b4(v); b4(w): u = add w, i"))
    };
    assert_eq!(loop_reports(&apply("unswitch", &with("m"), &mut Standalone)).len(), 2);
    assert_declines("unswitch", &with("t"));
}

#[test]
fn a_field_is_loaded_again_only_after_a_rare_call() {
    let with = |edge| {
        format!(
            "b0(m): check.nil m, 9, 0; jump b1
             b1: loop; pc = load.i64 m class 259; next = add pc, 1; store.i64 m, next class 259; branch pc, {edge} b2, b3
             b2: call $5, $5; jump b3; b3: branch next, b1, b4; b4: return"
        )
    };
    let graph = apply("promote forward", &with("cold"), &mut Standalone);
    let (_, header) = graph.blocks.iter().find(|(_, block)| block.loop_site.is_some()).unwrap();
    assert!(header.insts.iter().all(|&inst| !matches!(graph[inst].op, Op::Load(_))), "{graph}");
    assert_declines("promote", &with(""));
}

#[test]
fn idioms_become_single_operations() {
    let load = |width| format!("a = ptradd p, o; x = load.{width} a; b = ptradd q, o; y = load.{width} b");
    for (shift, width, work, operation) in [
        (0, "u8", "s = add x, y; v = mins s, 255; store.u8 a, v; u = or t, 0", "add_sat_u"),
        (0, "u8", "s = add x, y; z = add s, 1; v = shru z, 1; store.u8 a, v; u = or t, 0", "average"),
        (0, "u8", "d = sub x, y; g = neg d; l = lts d, 0; v = select l, g, d; u = add t, v", "pair_sum_u"),
        (1, "i16", "v = mul x, y; w = add t, v; u = sext32 w", "dot"),
    ] {
        let graph =
            optimised(&counted(&format!("o = shl i, {shift}; {}; {work}", load(width))), &mut Standalone);
        assert!(graph.to_string().contains(operation), "no {operation} in\n{graph}");
    }
}
