//! What a revm user relies on: overrides, the other entry points, and the shared cache.

use revm::bytecode::{Bytecode, opcode as op};
use revm::context::TxEnv;
use revm::context_interface::cfg::GasId;
use revm::database_interface::ErasedError;
use revm::interpreter::interpreter_types::Jumps;
use revm::interpreter::{Instruction, InstructionContext};
use revm::primitives::{Address, B256, TxKind, U256, hardfork::SpecId};
use revm::state::AccountInfo;
use revm::{Context, Database, ExecuteCommitEvm, ExecuteEvm, MainBuilder, MainContext, SystemCallCommitEvm};

use super::assembler::assemble;
use super::harness::{CONTRACT, Rig, call, engine, hasty_policy, plain, words};
use crate::policy::Policy;
use crate::{Config, Engine, Tier};

const SUM: &str = "0 0 h: 100 DUP2 LT ISZERO @x JUMPI SWAP1 DUP2 ADD SWAP1 1 ADD @h JUMP
                   x: POP DUP1 0 SSTORE 0 MSTORE 64 0 KECCAK256 POP 32 0 RETURN";

fn sum() -> Rig {
    let mut rig = Rig::new(&assemble(SUM), SpecId::OSAKA);
    assert_eq!(rig.output(&[]), words(&[U256::from(4950)]));
    rig
}

#[test]
fn changed_costs_are_honoured() {
    let mut rig = sum();
    for (opcode, cost) in [(op::ADD, 0), (op::JUMPDEST, 200), (op::LT, 60_000), (op::KECCAK256, 65_535)] {
        rig.change(|evm| evm.instruction.insert_gas(opcode, cost));
        rig.output(&[]);
        rig.check(call(&[], 40_000));
    }
    let costs = [(GasId::memory_linear_cost(), 900), (GasId::keccak256_per_word(), 77)];
    rig.change(|evm| evm.ctx.cfg.gas_params.override_gas(costs));
    rig.output(&[]);
}

#[test]
fn overridden_opcodes_are_honoured() {
    let mut rig = sum();
    let keep_the_second = Instruction::new(|context: InstructionContext<'_, _, _>| {
        let interpreter: &mut revm::interpreter::Interpreter = context.interpreter;
        interpreter.stack.pop().map(drop)
    });
    rig.change(|evm| evm.instruction.insert_instruction(op::SSTORE, keep_the_second, 9));
    assert_eq!(rig.output(&[]), words(&[U256::from(4950)]));

    let skip_a_byte = Instruction::new(|context: InstructionContext<'_, _, _>| {
        let interpreter: &mut revm::interpreter::Interpreter = context.interpreter;
        interpreter.bytecode.relative_jump(1);
        Ok(())
    });
    let mut rig =
        Rig::new(&assemble("0 h: 1 ADD NOT INVALID DUP1 50 GT @h JUMPI 0 MSTORE 32 0 RETURN"), SpecId::OSAKA);
    rig.change(|evm| evm.instruction.insert_instruction(op::NOT, skip_a_byte, 1));
    assert_eq!(rig.output(&[]), words(&[U256::from(50)]));
}

#[test]
fn declared_overrides_replace_the_search() {
    let mut evm = engine(Tier::Fused).wrap(plain(&assemble(SUM), SpecId::OSAKA)).with_overrides(&[op::ADD]);
    evm.inner_mut().instruction.insert_instruction(op::ADD, Instruction::unknown(), 0);
    assert!(evm.transact(call(&[], 100_000)).unwrap().result.is_halt());
}

#[test]
fn fork_may_change_between_transactions() {
    let mut rig = Rig::new(&assemble("1 CLZ 0 MSTORE 32 0 RETURN"), SpecId::OSAKA);
    for (fork, succeeds) in [(SpecId::OSAKA, true), (SpecId::PRAGUE, false), (SpecId::AMSTERDAM, true)] {
        rig.change(|evm| evm.ctx.cfg.set_spec_and_mainnet_gas_params(fork));
        assert_eq!(rig.check(call(&[], 100_000)).unwrap().is_success(), succeeds);
    }
}

#[test]
fn code_under_another_codes_hash() {
    let mut rig = sum();
    rig.change(|evm| {
        let account = evm.ctx.journaled_state.database.cache.accounts.get_mut(&CONTRACT).unwrap();
        account.info.code = Some(Bytecode::new_legacy(assemble("7 0 MSTORE 32 0 RETURN").into()));
    });
    assert_eq!(rig.output(&[]), words(&[U256::from(7)]));
}

#[test]
fn init_code_runs_on_every_tier() {
    let result = sum().check(TxEnv { kind: TxKind::Create, ..call(&assemble(SUM), 200_000) }).unwrap();
    assert!(result.created_address().is_some());
}

#[test]
fn commits_and_system_calls() {
    let stored = |evm: &mut crate::GyreEvm<super::harness::Plain>| {
        evm.inner_mut().ctx.journaled_state.database.storage(CONTRACT, U256::ZERO).unwrap()
    };
    let wrap = || engine(Tier::Native).wrap(plain(&assemble(SUM), SpecId::OSAKA));
    let (mut by_transaction, mut by_system) = (wrap(), wrap());
    by_transaction.transact_commit(call(&[], 100_000)).unwrap();
    by_system.system_call_commit(CONTRACT, Default::default()).unwrap();
    assert_eq!([stored(&mut by_transaction), stored(&mut by_system)], [U256::from(4950); 2]);
}

/// Has the one contract, and cannot read its storage.
struct BrokenDatabase {
    panics: bool,
}

impl Database for BrokenDatabase {
    type Error = ErasedError;

    fn basic(&mut self, address: Address) -> Result<Option<AccountInfo>, ErasedError> {
        let code = Bytecode::new_legacy(assemble("1 SLOAD POP").into());
        Ok((address == CONTRACT).then(|| AccountInfo::from_bytecode(code)))
    }

    fn code_by_hash(&mut self, _: B256) -> Result<Bytecode, ErasedError> {
        Ok(Bytecode::new())
    }

    fn storage(&mut self, _: Address, _: U256) -> Result<U256, ErasedError> {
        assert!(!self.panics, "the disk is gone");
        Err(ErasedError::new(std::io::Error::other("the disk is gone")))
    }

    fn block_hash(&mut self, _: u64) -> Result<B256, ErasedError> {
        Ok(B256::ZERO)
    }
}

#[test]
fn database_errors_and_panics_reach_the_caller() {
    for tier in [Tier::Fused, Tier::Native] {
        let transact = |panics| {
            let evm = Context::mainnet().with_db(BrokenDatabase { panics }).build_mainnet();
            engine(tier).wrap(evm).transact(call(&[], 100_000)).map_err(|error| error.to_string())
        };
        assert!(transact(false).unwrap_err().contains("the disk is gone"));
        let panic = std::panic::catch_unwind(|| transact(true)).unwrap_err();
        assert_eq!(panic.downcast_ref(), Some(&"the disk is gone"));
    }
}

#[test]
fn cold_code_is_not_analysed() {
    let engine = Engine::default();
    let mut evm = engine.wrap(plain(&assemble(SUM), SpecId::OSAKA));
    evm.transact(call(&[], 100_000)).unwrap();
    assert_eq!(engine.stats().contracts, 0);
    (0..10).for_each(|_| drop(evm.transact(call(&[], 100_000))));
    assert_eq!((engine.stats().contracts, engine.stats().compiled_regions), (1, 0));
}

#[test]
fn cache_keeps_to_its_limit() {
    let limit = 40_000;
    let engine = Engine::new(Config::default().tier(Tier::Fused).cache_bytes(limit));
    let mut evm = engine.wrap(plain(&[], SpecId::OSAKA));
    for index in 100..250 {
        let (address, code) = (Address::with_last_byte(index), assemble(&format!("{index} {SUM}")));
        let account = AccountInfo::from_bytecode(Bytecode::new_legacy(code.into()));
        evm.inner_mut().ctx.journaled_state.database.insert_account_info(address, account);
        evm.transact(TxEnv { kind: TxKind::Call(address), ..call(&[], 100_000) }).unwrap();
        assert!(engine.stats().cache_bytes <= limit);
    }
    assert!((2..150).contains(&engine.stats().contracts));
}

#[test]
fn threads_share_code_compiled_in_the_background() {
    let engine = Engine::with_policy(Config::default(), Policy { is_eager: false, ..hasty_policy() });
    let expected = plain(&assemble(SUM), SpecId::OSAKA).transact(call(&[], 100_000));
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                let mut evm = engine.wrap(plain(&assemble(SUM), SpecId::OSAKA));
                let mut runs_left = 20;
                while runs_left > 0 {
                    assert_eq!(evm.transact(call(&[], 100_000)), expected);
                    runs_left -= i32::from(
                        engine.stats().compiled_regions > 0 || engine.compiler().backend().is_none(),
                    );
                    std::thread::yield_now();
                }
            });
        }
    });
    assert_eq!(engine.stats().contracts, 1);
}

#[test]
fn a_call_with_no_input_reads_zeroes() {
    let code = assemble(
        "CALLDATASIZE @outer JUMPI 0 CALLDATALOAD 7 ADD 0 MSTORE 32 0 RETURN
         outer: 32 0 0 0 ADDRESS GAS STATICCALL 32 0 RETURN",
    );
    assert_eq!(Rig::new(&code, SpecId::OSAKA).output(&[1]), words(&[U256::from(7)]));
}
