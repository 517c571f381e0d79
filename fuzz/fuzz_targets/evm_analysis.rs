//! EVM analysis. Any bytes have a list of loops, and their fused schedules give revm's result.

#![no_main]

use gyre_evm::revm::bytecode::Bytecode;
use gyre_evm::revm::context::{CfgEnv, TxEnv};
use gyre_evm::revm::database::InMemoryDB;
use gyre_evm::revm::primitives::{Address, Bytes, TxKind, hardfork::SpecId};
use gyre_evm::revm::state::AccountInfo;
use gyre_evm::revm::{Context, ExecuteEvm, MainBuilder, MainContext};
use gyre_evm::{Config, Engine, Tier};

const CONTRACT: Address = Address::repeat_byte(0xcc);

libfuzzer_sys::fuzz_target!(|code: &[u8]| {
    // The last byte is code too, and chooses the fork and the size of the call data.
    let choice = code.last().copied().unwrap_or(0);
    let fork = SpecId::try_from_u8(choice).filter(|fork| *fork < SpecId::OSAKA).unwrap_or(SpecId::OSAKA);
    for found in gyre_evm::loops(code, fork) {
        assert!(found.header < code.len() && found.min_gas <= found.max_gas, "{found:?}");
    }

    let build = || {
        let mut db = InMemoryDB::default();
        db.insert_account_info(
            CONTRACT,
            AccountInfo::from_bytecode(Bytecode::new_legacy(Bytes::copy_from_slice(code))),
        );
        Context::mainnet().with_db(db).with_cfg(CfgEnv::new_with_spec(fork)).build_mainnet()
    };
    let data = vec![choice; usize::from(choice % 70)].into();
    let call = TxEnv { kind: TxKind::Call(CONTRACT), data, gas_limit: 60_000, ..TxEnv::default() };
    let mut fused = Engine::new(Config::default().tier(Tier::Fused)).wrap(build());
    assert_eq!(fused.transact(call.clone()), build().transact(call));
});
