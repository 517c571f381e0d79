//! Each arithmetic opcode, on operands of every shape that the native tier tells apart.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use revm::primitives::{U256, hardfork::SpecId};

use super::assembler::assemble;
use super::generated::for_all;
use super::generator::{BINARY, word};
use super::harness::{Rig, words};
use crate::machine::Modulus;

/// Code that pushes an operand: a constant, or an argument that may be cut down to a known shape.
fn operand(index: usize) -> impl Strategy<Value = String> {
    let cut = prop_oneof![
        3 => Just(String::new()),
        2 => select(&[1, 8, 32, 63, 64, 65, 127, 128, 129, 192, 255][..]).prop_map(|bits| format!("-1 {} SHR AND", 256 - bits)),
        2 => select(&[0, 3, 7, 8, 15, 16, 23, 30][..]).prop_map(|byte| format!("{byte} SIGNEXTEND")),
    ];
    prop_oneof![
        1 => word().prop_map(|value| format!("{value:#x}")),
        3 => cut.prop_map(move |cut| format!("{} CALLDATALOAD {cut}", 32 * index)),
    ]
}

#[test]
fn every_opcode_on_every_shape() {
    let opcodes = [BINARY, &["ADDMOD", "MULMOD", "ISZERO", "NOT", "CLZ"]].concat();
    let arguments = vec(vec(word(), 3), 24);
    for_all(
        1,
        (operand(0), operand(1), operand(2), Just(opcodes).prop_shuffle(), arguments),
        |(a, b, c, opcodes, arguments)| {
            // The second use of each result shows whether its shape was claimed rightly.
            let uses = opcodes[..8].iter().map(|name| {
                format!(
                    "DUP3 DUP3 DUP3 {name} DUP1 MSIZE MSTORE DUP1 ADD MSIZE MSTORE {}",
                    "POP ".repeat(leftover(name))
                )
            });
            let source = format!("{c} {b} {a} {} MSIZE 0 RETURN", uses.collect::<String>());
            let mut rig = Rig::new(&assemble(&source), SpecId::OSAKA);
            // The first arguments come again and again, so that the code is specialised to them.
            for arguments in [&arguments[0]; 4].into_iter().chain(&arguments) {
                rig.output(&words(arguments));
            }
        },
    );
}

/// Limbs of all zeros or all ones are what makes long division correct its estimates.
#[test]
fn long_division() {
    let limb =
        prop_oneof![select(&[0, 0, 1, 1 << 63, u64::MAX >> 1, u64::MAX - 1, u64::MAX][..]), any::<u64>()];
    let word = proptest::array::uniform4(limb).prop_map(U256::from_limbs);
    for_all(1, vec((word.clone(), word, 0..4usize), 100), |cases| {
        for (a, b, unused_limbs) in cases {
            let b = b >> (64 * unused_limbs);
            let expected = a.checked_div(b).zip(a.checked_rem(b)).unwrap_or_default();
            assert_eq!((crate::word::div(a, b), crate::word::rem(a, b)), expected);
        }
    });
}

#[test]
fn repeated_modulus() {
    let modulus = word().prop_map(|low| low | U256::ONE << 192);
    for_all(1, vec((modulus, vec((word(), word()), 12)), 4), |runs| {
        let mut cached = Modulus::default();
        for (n, factors) in runs {
            for (a, b) in factors {
                for (a, b) in [(a, b), (a % n, !b), (n - U256::ONE - a % n, n - U256::ONE)] {
                    assert_eq!(cached.multiply(a, b, n), a.mul_mod(b, n));
                }
            }
        }
    });
}

fn leftover(opcode: &str) -> usize {
    3 - crate::rules::arity(assemble(opcode)[0]).0
}
