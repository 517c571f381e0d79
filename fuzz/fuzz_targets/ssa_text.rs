//! The SSA text. A graph that verifies must print as text that parses to itself.

#![no_main]

use gyre_ssa::{Graph, verify};

const VOCABULARY: &str =
    "v0 v1 v2 b0 b1 b2 s0 0 1 64 0x8000000000000000 0.5 f32 f64 i64 add sub mul ltu eq select load store
    call check branch jump switch return unreachable loop cold slot class immutable host writes";

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    gyre_fuzz::words::mutate(data, size, max_size, seed, VOCABULARY)
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    let Some(graph) = text.parse::<Graph>().ok().filter(|graph| verify(graph).is_ok()) else { return };
    let printed = graph.to_string();
    let again: Graph = printed.parse().unwrap_or_else(|error| panic!("{error}\n{printed}"));
    verify(&again).unwrap_or_else(|error| panic!("{error}\n{printed}"));
    assert_eq!(again.to_string(), printed);
});
