//! Loops written out by hand: each compiler's shape, and the cases that exactness turns on.

use revm::primitives::{U256, hardfork::SpecId, hex};
use revm::{ExecuteEvm, InspectEvm, Inspector, interpreter::Interpreter};

use super::assembler::assemble;
use super::harness::{INTRINSIC_GAS, Rig, call, engine, plain, words};
use crate::{Tier, fused, loops};

const RETURN_TOP: &str = "0 MSTORE 32 0 RETURN";

fn rig(source: &str) -> Rig {
    Rig::new(&assemble(source), SpecId::OSAKA)
}

/// Each leaves the sum of 0 to 9 on top. The flag says whether it is charged in bulk.
const SHAPES: &[(&str, &str, bool)] = &[
    (
        "0 0 h: 10 DUP2 LT ISZERO @x JUMPI DUP1 DUP3 ADD SWAP2 POP DUP1 DUP1 1 ADD SWAP2 POP POP @h JUMP x: POP",
        "< 10",
        true,
    ),
    ("0 0 h: 10 DUP2 LT ISZERO @x JUMPI SWAP1 DUP2 ADD SWAP1 1 ADD @h JUMP x: POP", "< 10", true),
    (
        "0 0 h: 10 DUP2 LT ISZERO @x JUMPI SWAP1 DUP2 ADD SWAP1 @r SWAP1 @inc JUMP r: @h JUMP
         inc: DUP1 NOT ISZERO @panic JUMPI 1 ADD SWAP1 JUMP panic: 0 0 REVERT x: POP",
        "< 10",
        true,
    ),
    (
        "10 0 0 h: DUP3 DUP3 LT @b JUMPI @x JUMP b: DUP2 ADD 1 SWAP1 SWAP2 ADD SWAP1 @h JUMP x:",
        "< stack[2]",
        true,
    ),
    ("0 10 0 h: DUP1 DUP4 ADD SWAP3 POP 1 ADD DUP2 DUP2 XOR @h JUMPI POP POP", "!= stack[1]", true),
    ("0 0 h: DUP2 10 XOR @b JUMPI @x JUMP b: DUP2 ADD SWAP1 1 ADD SWAP1 @h JUMP x:", "!= 10", true),
    ("0 0 h: SWAP1 DUP2 ADD SWAP1 1 ADD DUP1 10 GT @h JUMPI POP", "< 10", true),
    ("0 9 h: 0 DUP2 SLT @x JUMPI SWAP1 DUP2 ADD SWAP1 1 SWAP1 SUB @h JUMP x: POP", ">= 0 (signed)", true),
    (
        "10 64 MSTORE 0 0 h: 64 MLOAD DUP2 LT ISZERO @x JUMPI SWAP1 DUP2 ADD SWAP1 1 ADD @h JUMP x: POP",
        "< MLOAD",
        false,
    ),
    (
        "10 1 SSTORE 0 0 h: 1 SLOAD DUP2 LT ISZERO @x JUMPI SWAP1 DUP2 ADD SWAP1 1 ADD @h JUMP x: POP",
        "< SLOAD",
        false,
    ),
];

#[test]
fn every_compilers_shape_is_counted_and_fused() {
    for &(shape, bound, is_charged_in_bulk) in SHAPES {
        let source = format!("{shape} {RETURN_TOP}");
        let [found] = &loops(&assemble(&source), SpecId::OSAKA)[..] else { panic!("not one loop: {shape}") };
        let described = (found.bound.as_deref(), found.is_charged_in_bulk, found.not_fused);
        assert_eq!(described, (Some(bound), is_charged_in_bulk, None), "{shape}");
        assert_eq!(rig(&source).output(&[]), words(&[U256::from(45)]), "{shape}");
        rig(&source).check_every_gas_limit(10_000);
    }
}

#[test]
fn bodies_that_can_see_or_upset_the_loop() {
    for body in [
        "GAS DUP2 32 MUL MSTORE",
        "DUP1 3 EQ ADD",
        "DUP1 4 EQ @x JUMPI",
        "DUP1 DUP1 900 MUL MSTORE",
        "DUP1 1 SSTORE",
        "DUP1 BALANCE POP",
        "0 0 0 0 0 4 GAS CALL POP",
        "CALLDATASIZE @inner JUMPI 32 0 1 0 0 ADDRESS GAS CALL POP inner:",
        "DUP1",
    ] {
        let source =
            format!("0 h: 3 DUP2 LT ISZERO @x JUMPI {body} 1 ADD @h JUMP x: MSIZE MSTORE MSIZE 0 RETURN");
        rig(&source).check_every_gas_limit(20_000);
    }
}

#[test]
fn loop_that_cannot_afford_every_iteration_leaves_early() {
    let source =
        format!("0 h: -1 DUP2 LT ISZERO @x JUMPI DUP1 7 EQ @x JUMPI 1 ADD @h JUMP x: GAS ADD {RETURN_TOP}");
    assert!(rig(&source).check(call(&[], INTRINSIC_GAS + 600)).unwrap().is_success());
    rig(&source).check_every_gas_limit(1000);
}

#[test]
fn counter_wraps() {
    let source = format!("-3 h: 1 ADD DUP1 4 XOR @h JUMPI {RETURN_TOP}");
    assert_eq!(rig(&source).output(&[]), words(&[U256::from(4)]));
}

#[test]
fn jump_into_a_body() {
    let source = format!(
        "0 CALLDATASIZE @in JUMPI h: 9 DUP2 LT ISZERO @x JUMPI 1 ADD in: 2 ADD @h JUMP x: {RETURN_TOP}"
    );
    let mut rig = rig(&source);
    assert_eq!([rig.output(&[]), rig.output(&[0])], [9, 11].map(|end| words(&[U256::from(end)])));
}

#[test]
fn nest_deeper_than_dup_can_reach() {
    let depth = 24;
    let opening = (0..depth).map(|level| format!("0 h{level}: "));
    let closing = (0..depth)
        .rev()
        .map(|level| format!("1 ADD DUP1 {} GT @h{level} JUMPI POP ", 1 + (level + 1) % 4 / 3));
    let source = format!(
        "{} 0 MLOAD 1 ADD 0 MSTORE {} 32 0 RETURN",
        opening.collect::<String>(),
        closing.collect::<String>()
    );
    assert_eq!(rig(&source).output(&[]), words(&[U256::from(64)]));
    let found = loops(&assemble(&source), SpecId::OSAKA);
    assert_eq!(found.len(), depth);
    assert!(found.windows(2).all(|pair| pair[1].parent == Some(pair[0].header) && pair[1].counter.is_some()));
}

#[test]
fn loop_round_a_function_too_large_to_take_in() {
    let function = "1 ADD ".repeat(1500);
    let source = format!(
        "@first 0 @f JUMP first: 0 h: 5 DUP2 LT ISZERO @x JUMPI SWAP1 @back SWAP1 @f JUMP back: SWAP1 1 ADD @h JUMP
         x: POP {RETURN_TOP} f: {function} SWAP1 JUMP"
    );
    assert_eq!(rig(&source).output(&[]), words(&[U256::from(9000)]));
    let [found] = &loops(&assemble(&source), SpecId::OSAKA)[..] else { panic!("not one loop") };
    assert!(found.bound.as_deref() == Some("< 5") && found.not_fused.is_some(), "{found:?}");
}

#[test]
fn loops_that_run_off_either_end_of_the_stack() {
    for source in ["h: 1 @h JUMP", "1 2 3 h: POP @h JUMP", "h: @h @h JUMP", "h: PC PC ADD DUP1 MLOAD @h JUMP"]
    {
        assert!(rig(source).check(call(&[], 1_000_000)).unwrap().is_halt(), "{source}");
    }
    assert!(loops(&assemble("h: 1 @h JUMP"), SpecId::OSAKA)[0].not_fused.is_some());
}

#[test]
fn memory_outgrows_many_leases() {
    let source =
        "0 h: DUP1 DUP1 MSTORE 1000 ADD DUP1 400000 GT @h JUMPI MSIZE 0 KECCAK256 0 MSTORE 32 0 RETURN";
    let mut rig = rig(source);
    rig.output(&[]);
    for gas_limit in (30_000..500_000).step_by(9973) {
        rig.check(call(&[], gas_limit));
    }
}

#[test]
fn storage_is_read_afresh_after_a_call_or_a_store() {
    let source =
        "CALLDATASIZE @inner JUMPI 0 h: 1 SLOAD 1 SLOAD ADD 1 SLOAD ADD 1 SSTORE 1 SLOAD MSIZE MSTORE
                  0 0 1 0 0 ADDRESS GAS CALL ADD DUP1 4 GT @h JUMPI MSIZE 0 RETURN
                  inner: 1 SLOAD 1 ADD 1 SSTORE";
    assert_eq!(rig(source).output(&[]), words(&[21, 66, 201, 606].map(U256::from)));
}

#[test]
fn opcodes_fail_before_their_fork() {
    for name in ["SHL", "SHR", "SAR", "PUSH0", "CLZ", "MCOPY", "TLOAD", "RETURNDATASIZE", "BASEFEE"] {
        let code = assemble(&format!("64 MLOAD 1 2 3 {name}"));
        assert!(Rig::new(&code, SpecId::HOMESTEAD).check(call(&[], 100_000)).unwrap().is_halt(), "{name}");
    }
}

#[test]
fn all_the_gas_there_is() {
    let source = format!("0 h: 1 ADD DUP1 DUP1 MSTORE DUP1 99 GT @h JUMPI GAS {RETURN_TOP}");
    assert!(rig(&source).check(call(&[], u64::MAX)).unwrap().is_success());
}

struct StepCounter(u64);

impl<C> Inspector<C> for StepCounter {
    fn step(&mut self, _: &mut Interpreter, _: &mut C) {
        self.0 += 1;
    }
}

#[test]
fn ten_thousand_hashes() {
    let fixture: serde_json::Value =
        serde_json::from_str(include_str!("../../bench/ten_thousand_hashes.json")).unwrap();
    let account = &fixture["ten_thousand_hashes"]["pre"]["0xcccccccccccccccccccccccccccccccccccccccc"];
    let code = hex::decode(account["code"].as_str().unwrap()).unwrap();
    let tx = call(&hex!("30627b7c"), 10_000_000);
    assert_eq!(Rig::new(&code, SpecId::OSAKA).check(tx.clone()).unwrap().tx_gas_used(), 5_446_844);

    let mut evm = engine(Tier::Fused).wrap(plain(&code, SpecId::OSAKA).with_inspector(StepCounter(0)));
    evm.inspect_tx(tx.clone()).unwrap();
    let instructions = evm.inner().inspector.0;
    fused::DISPATCHES.set(0);
    evm.transact(tx).unwrap();
    let dispatches = fused::DISPATCHES.get();
    assert!(dispatches > 20_000 && dispatches * 10 <= instructions * 6, "{dispatches} of {instructions}");
}
