//! The contracts in `contracts/`, as real compilers translate them.

use revm::primitives::{U256, hardfork::SpecId, hex, keccak256};

use super::harness::{Rig, call, words};
use crate::loops;

const SOLIDITY: [&str; 3] = [
    include_str!("../../contracts/build/Workloads.plain.hex"),
    include_str!("../../contracts/build/Workloads.optimised.hex"),
    include_str!("../../contracts/build/Workloads.via-ir.hex"),
];
const VYPER: [&str; 2] = [
    include_str!("../../contracts/build/workloads.legacy.hex"),
    include_str!("../../contracts/build/workloads.venom.hex"),
];

/// A function, its argument, and its result where that is known independently.
type Case = (&'static str, u64, Option<u64>);

const SHARED: &[Case] = &[
    ("sum", 1000, Some(499_500)),
    ("primes", 200, Some(46)),
    ("collatz", 27, Some(111)),
    ("sort", 24, None),
    ("modular", 20, None),
    ("orbit", 60, None),
    ("ledger", 12, None),
];
const SOLIDITY_ONLY: &[Case] =
    &[("fibonacci", 14, Some(377)), ("swaps", 30, None), ("digest", 3, None), ("reenter", 6, Some(21))];

fn input(function: &str, argument: u64) -> Vec<u8> {
    [&keccak256(format!("{function}(uint256)"))[..4], &words(&[U256::from(argument)])].concat()
}

fn check(builds: &[&str], cases: &[Case]) {
    let mut rigs: Vec<Rig> =
        builds.iter().map(|text| Rig::new(&hex::decode(text.trim()).unwrap(), SpecId::OSAKA)).collect();
    for &(function, argument, known) in cases {
        let input = input(function, argument);
        let expected =
            known.map_or_else(|| rigs[0].output(&input).to_vec(), |known| words(&[U256::from(known)]));
        for rig in &mut rigs {
            assert_eq!(rig.output(&input), expected, "{function}");
            for gas_limit in (22_000..40_000).step_by(1777) {
                rig.check(call(&input, gas_limit));
            }
        }
    }
}

#[test]
fn every_compiler_gives_the_same_results() {
    check(&[&SOLIDITY[..], &VYPER[..]].concat(), SHARED);
}

#[test]
fn recursion_wide_arithmetic_and_calls() {
    check(&SOLIDITY, SOLIDITY_ONLY);
}

#[test]
fn compiled_loops_are_found_and_fused() {
    // The sources have 16 and 11 loops.
    for (text, expected) in SOLIDITY.map(|text| (text, 16)).into_iter().chain(VYPER.map(|text| (text, 11))) {
        let found = loops(&hex::decode(text.trim()).unwrap(), SpecId::OSAKA);
        assert_eq!(found.len(), expected, "{found:#?}");
        assert_eq!(found.iter().find(|found| found.not_fused.is_some()), None);
        assert!(found.iter().filter(|found| found.counter.is_some()).count() >= 8, "{found:#?}");
    }
}

#[test]
fn the_shared_pass_charges_a_contracts_loop_in_bulk() {
    let mut rig = Rig::new(&hex::decode(SOLIDITY[1].trim()).unwrap(), SpecId::OSAKA);
    (0..5).for_each(|_| _ = rig.output(&input("sum", 1000)));
    let notes = crate::native::NOTES.take();
    assert!(notes.iter().any(|note| note == "charged in bulk"), "{notes:?}");
}
