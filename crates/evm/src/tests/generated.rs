//! Property tests. `GYRE_EVM_CASES` sets how many programs each one tries, and `GYRE_EVM_SEED` which.
//! With `GYRE_EVM_NATIVE_ONE_IN`, only so few of them are compiled to machine code too.

use std::hash::BuildHasher;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngSeed, TestError, TestRunner};
use revm::ExecuteEvm;
use revm::bytecode::opcode as op;
use revm::primitives::hardfork::SpecId;
use rustc_hash::FxBuildHasher;

use super::assembler::assemble;
use super::generator::{program, word};
use super::harness::{Rig, call, plain, words};

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect(name))
}

/// Runs a property on `1 / divisor` of the cases that are asked for. A failure is shrunk, and printed.
pub fn for_all<S: Strategy>(divisor: u64, strategy: S, property: impl Fn(S::Value)) {
    let mut runner = TestRunner::new(Config {
        cases: setting("GYRE_EVM_CASES", 100).div_ceil(divisor) as u32,
        rng_seed: RngSeed::Fixed(setting("GYRE_EVM_SEED", 1)),
        failure_persistence: None,
        max_shrink_iters: 3000,
        ..Config::default()
    });
    let outcome = runner.run(&strategy, |value| {
        property(value);
        Ok(())
    });
    if let Err(TestError::Fail(why, input)) = &outcome {
        panic!("{why}\nthe smallest failing input: {input:x?}");
    }
    assert!(outcome.is_ok());
}

fn fork() -> impl Strategy<Value = SpecId> {
    let any_fork = (0..=SpecId::OSAKA as u8).prop_map(|id| SpecId::try_from_u8(id).unwrap());
    prop_oneof![5 => Just(SpecId::OSAKA), 1 => any_fork]
}

/// Several transactions, so that code specialised to one meets the next.
fn calls() -> impl Strategy<Value = Vec<(Vec<u8>, u64)>> {
    let input = (vec(word(), 4), 0..160usize)
        .prop_map(|(values, len)| words(&values).into_iter().take(len).collect());
    vec((input, prop_oneof![3 => Just(200_000), 1 => 26_000..60_000u64]), 4)
}

fn check_calls(code: &[u8], fork: SpecId, calls: &[(Vec<u8>, u64)]) {
    let is_compiled = FxBuildHasher.hash_one(code).is_multiple_of(setting("GYRE_EVM_NATIVE_ONE_IN", 1));
    let mut rig = if is_compiled { Rig::new(code, fork) } else { Rig::fused_only(code, fork) };
    for (input, gas_limit) in calls {
        rig.check(call(input, *gas_limit));
    }
}

#[test]
fn structured_programs() {
    for_all(1, (program(40, true), fork(), calls()), |(source, fork, calls)| {
        check_calls(&assemble(&source), fork, &calls);
    });
}

/// A halt hides whatever was computed before it, so the generator is only of use if many programs return.
#[test]
fn many_structured_programs_return() {
    let (mut runner, programs) = (TestRunner::deterministic(), program(40, true));
    let returns = (0..200).filter(|_| {
        let code = assemble(&programs.new_tree(&mut runner).unwrap().current());
        let result = plain(&code, SpecId::OSAKA).transact_one(call(&[], 200_000)).unwrap();
        result.output().is_some_and(|output| output.len() > 64)
    });
    let returns = returns.count();
    assert!(returns >= 100, "only {returns} of 200");
}

#[test]
fn damaged_programs() {
    let edits = vec((any::<prop::sample::Index>(), any::<u8>()), 1..4);
    for_all(2, (program(12, true), edits, fork(), calls()), |(source, edits, fork, calls)| {
        let mut code = assemble(&source);
        for (index, byte) in edits {
            *index.get_mut(&mut code) = byte;
        }
        check_calls(&code, fork, &calls);
    });
}

/// Any bytes at all, with enough pushes and jumps among them that they run for a while.
#[test]
fn arbitrary_code() {
    let piece = prop_oneof![
        2 => any::<u8>().prop_map(|byte| vec![byte]),
        6 => (op::ADD..=op::SIGNEXTEND).prop_union(op::LT..=op::CLZ).prop_map(|opcode| vec![opcode]),
        8 => (0..4u8, select(&[op::DUP1, op::SWAP1][..])).prop_map(|(depth, first)| vec![first + depth]),
        6 => any::<u8>().prop_map(|byte| vec![op::PUSH1, byte]),
        2 => word().prop_map(|value| [&[op::PUSH32][..], &words(&[value])].concat()),
        3 => (op::POP..=op::PUSH0).prop_map(|opcode| vec![opcode]),
        3 => (0..6u8, select(&[op::JUMP, op::JUMPI, op::JUMPI, op::DUP2][..]))
            .prop_map(|(section, then)| vec![op::PUSH1, section * 41, then]),
    ];
    // Each section starts with a `JUMPDEST` at a multiple of 41, unless a push runs over it.
    let section = vec(piece, 0..24).prop_map(|pieces| {
        let bytes = [op::JUMPDEST].into_iter().chain(pieces.concat()).chain(std::iter::repeat(op::JUMPDEST));
        bytes.take(41).collect::<Vec<u8>>()
    });
    let start = [op::JUMPDEST].into_iter().chain([op::CALLDATASIZE, op::GAS, op::PC, op::CALLER].repeat(10));
    let code = (vec(section, 1..6), 0..8usize).prop_map(move |(sections, cut)| {
        let mut code: Vec<u8> = start.clone().chain(sections.concat()).collect();
        code.truncate(code.len() - cut);
        code
    });
    for_all(1, (code, fork(), calls()), |(code, fork, calls)| check_calls(&code, fork, &calls));
}

#[test]
fn small_loops_at_every_gas_limit() {
    for_all(20, (program(4, false), fork()), |(source, fork)| {
        Rig::new(&assemble(&source), fork).check_every_gas_limit(6000);
    });
}
