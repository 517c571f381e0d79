//! What is known of a symbol without its address.

use super::*;

#[test]
fn symbols_are_equal_only_to_themselves_and_never_nil() {
    assert_passes(
        "fold dead_code",
        "b0: a = eq $1, $1; b = eq $1, $2; c = ne 0, $1; p = ptradd $1, 8; d = eq p, 0; return a, b, c, d",
        "b0: return 1, 0, 1, 0",
    );
    assert_declines("fold", "b0: a = ltu $1, $2; b = eq $1, 4096; c = sub $1, $2; return a, b, c");
}

#[test]
fn a_value_that_equals_a_symbol_becomes_it() {
    assert_passes(
        "fold",
        "b0(f): c = eq $1, f; branch c, b1, b2; b1: t = call f, f; return; b2: return",
        "b0(f): c = eq f, $1; branch c, b1, b2; b1: t = call $1, $1; return; b2: return",
    );
}

#[test]
fn an_edge_that_passes_a_symbol_settles_a_test_of_it() {
    let with = |other| {
        format!(
            "b0(c, x): branch c, b1($1), b1(x); b1(t): same = eq t, {other}; branch same, b2, b3; b2: return 1; b3: return 0"
        )
    };
    assert!(run_pass("thread", &mut parse(&with("$2")), &mut Standalone));
    assert_declines("thread", &with("64"));
}

#[test]
fn a_store_to_one_symbol_leaves_another_alone() {
    let with = |base| {
        format!(
            "b0(p, i): a = load.i64 $1; q = ptradd {base}, i; store.i64 q, 0; b = load.i64 $1; return a, b"
        )
    };
    let forwarded = "b0(p, i): a = load.i64 $1; q = ptradd $2, i; store.i64 q, 0; return a, a";
    assert_passes("forward fold", &with("$2"), forwarded);
    assert_declines("forward", &with("$1"));
    assert_declines("forward", &with("p"));
}

#[test]
fn loads_fold_through_a_chain_of_symbols() {
    struct Tables;
    impl Program for Tables {
        fn constant(&mut self, base: Symbol, access: Access) -> Option<Constant> {
            match (base.0, access.offset) {
                (1, 8) => Some(Constant::Symbol(Symbol(2))),
                (2, 12) => Some(Constant::Bits(77)),
                _ => None,
            }
        }
    }
    let graph =
        apply("fold", "b0: t = load.i64 $1 +8; h = load.u32 t +12; x = load.i64 t; return h, x", &mut Tables);
    assert_eq!(graph.to_string(), parse("b0: x = load.i64 $2; return 77, x").to_string());
}
