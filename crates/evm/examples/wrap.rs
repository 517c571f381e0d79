//! Runs a loop on plain revm and on a wrapped one: `cargo run --release -p gyre-evm --example wrap`.

use std::error::Error;
use std::time::Instant;

use gyre_evm::Engine;
use gyre_evm::revm::bytecode::Bytecode;
use gyre_evm::revm::context::TxEnv;
use gyre_evm::revm::database::InMemoryDB;
use gyre_evm::revm::primitives::{Address, TxKind, U256, bytes};
use gyre_evm::revm::state::AccountInfo;
use gyre_evm::revm::{Context, ExecuteEvm, MainBuilder, MainContext};

const CONTRACT: Address = Address::repeat_byte(0xcc);
const RUNS: u32 = 20;

fn main() -> Result<(), Box<dyn Error>> {
    // Returns the sum of the squares of 1 to 200,000.
    let code = bytes!("5f62030d405b808002820191506001900380600557505f5260205ff3");
    let mut db = InMemoryDB::default();
    db.insert_account_info(CONTRACT, AccountInfo::from_bytecode(Bytecode::new_legacy(code)));
    let tx = TxEnv { kind: TxKind::Call(CONTRACT), ..TxEnv::default() };

    let mut plain = Context::mainnet().with_db(db.clone()).build_mainnet();
    let start = Instant::now();
    let expected = plain.transact(tx.clone())?;
    println!("revm: {:.2?}", start.elapsed());

    // One engine serves any number of EVMs, on any number of threads.
    let engine = Engine::default();
    let mut evm = engine.wrap(Context::mainnet().with_db(db).build_mainnet());
    let start = Instant::now();
    for _ in 0..RUNS {
        assert_eq!(evm.transact(tx.clone())?, expected);
    }
    println!("gyre: {:.2?}, as the mean of the first {RUNS} runs", start.elapsed() / RUNS);

    let output = expected.result.output().ok_or("the contract halted")?;
    println!("sum:  {}, for {} gas", U256::from_be_slice(output), expected.result.tx_gas_used());
    Ok(())
}
