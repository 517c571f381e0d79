//! `gyre evm run`: one transaction, in a world that holds only its sender and the code.

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::{Context as _, Result};
use revm::bytecode::Bytecode;
use revm::context::result::ExecutionResult;
use revm::context::{BlockEnv, TxEnv};
use revm::database::InMemoryDB;
use revm::inspector::inspectors::TracerEip3155;
use revm::primitives::{Address, Bytes, TxKind, U256};
use revm::state::AccountInfo;
use revm::{Context, ExecuteEvm, InspectEvm, MainBuilder, MainContext};
use serde_json::json;

use super::code::{Kind, Source, parse_hex};
use super::{TierName, fork};

const SENDER: Address = Address::repeat_byte(0x11);
const CONTRACT: Address = Address::repeat_byte(0xcc);

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// The call data, or with --create the constructor's arguments
    #[arg(long, value_name = "HEX", default_value = "", hide_default_value = true)]
    input: String,
    /// The transaction's gas limit
    #[arg(long, value_name = "N", default_value_t = 1_000_000_000)]
    gas: u64,
    /// The fork whose rules apply, from Frontier to Osaka
    #[arg(long, value_name = "NAME", default_value = fork::DEFAULT)]
    fork: String,
    /// Run the code as init code, in a transaction that creates a contract
    #[arg(long)]
    create: bool,
    /// Write an EIP-3155 trace to standard error
    #[arg(long)]
    trace: bool,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// How to run the code
    #[arg(long, value_enum, default_value_t)]
    tier: TierName,
}

/// A transaction that reverts or halts is a result, not an error.
pub fn run(args: &Args, out: &mut impl Write) -> Result<ExitCode> {
    let result = transact(args)?;
    let (status, reason) = match &result {
        ExecutionResult::Success { .. } => ("success", None),
        ExecutionResult::Revert { .. } => ("revert", None),
        ExecutionResult::Halt { reason, .. } => ("halt", Some(reason.to_string())),
    };
    let output = result.output().cloned().unwrap_or_default();
    if args.json {
        let mut report = json!({"status": status, "output": output, "gas_used": result.tx_gas_used()});
        let logs = Some(result.logs()).filter(|logs| !logs.is_empty());
        let extras =
            [("reason", json!(reason)), ("address", json!(result.created_address())), ("logs", json!(logs))];
        for (key, value) in extras.into_iter().filter(|(_, value)| !value.is_null()) {
            report[key] = value;
        }
        writeln!(out, "{report}")?;
        return Ok(ExitCode::SUCCESS);
    }
    writeln!(out, "status:   {status}{}", reason.map(|reason| format!(" ({reason})")).unwrap_or_default())?;
    writeln!(out, "gas used: {}", result.tx_gas_used())?;
    writeln!(out, "output:   {output}")?;
    if let Some(address) = result.created_address() {
        writeln!(out, "address:  {address}")?;
    }
    for log in result.logs() {
        writeln!(out, "log:      {} {:?} {}", log.address, log.topics(), log.data.data)?;
    }
    Ok(ExitCode::SUCCESS)
}

fn transact(args: &Args) -> Result<ExecutionResult> {
    let fork = fork::parse(&args.fork)?;
    let code = args.source.read(if args.create { Kind::Creation } else { Kind::Runtime })?;
    let input = parse_hex(&args.input).context("--input")?;

    let mut db = InMemoryDB::default();
    db.insert_account_info(SENDER, AccountInfo::from_balance(U256::MAX >> 1));
    let (kind, data) = if args.create {
        (TxKind::Create, [code, input].concat())
    } else {
        db.insert_account_info(CONTRACT, AccountInfo::from_bytecode(Bytecode::new_legacy(code.into())));
        (TxKind::Call(CONTRACT), input)
    };
    let tx = TxEnv { caller: SENDER, kind, data: Bytes::from(data), gas_limit: args.gas, ..TxEnv::default() };
    let block = BlockEnv { number: U256::ONE, ..BlockEnv::default() };
    let context = Context::mainnet().with_db(db).with_cfg(fork::uncapped(fork)).with_block(block);
    let result = if args.trace {
        let tracer = TracerEip3155::buffered(io::stderr());
        args.tier.engine().wrap(context.build_mainnet_with_inspector(tracer)).inspect_one_tx(tx)
    } else {
        args.tier.engine().wrap(context.build_mainnet()).transact_one(tx)
    };
    result.map_err(|error| anyhow::anyhow!("{error}"))
}
