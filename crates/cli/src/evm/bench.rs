//! `gyre evm bench`: times plain revm and each tier on the same transaction.
//!
//! The contenders take turns, and each one's fastest batch counts, which is the least disturbed by whatever
//! else the machine is doing.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::hint::black_box;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, ensure};
use gyre_evm::Engine;
use revm::context::TxEnv;
use revm::context::result::{EVMError, ResultAndState};
use revm::database::InMemoryDB;
use revm::handler::{MainnetContext, MainnetEvm};
use revm::primitives::alloy_primitives::{U64, U128};
use revm::primitives::{Address, Bytes, U256, hardfork::SpecId};
use revm::{Context, ExecuteEvm, MainBuilder, MainContext};
use serde::{Deserialize, Serialize};

use super::fixture::{self, Account, Env};
use super::{TierName, fork};

const FORK: SpecId = SpecId::OSAKA;
/// `None` is plain revm.
const CONTENDERS: [(&str, Option<TierName>); 4] = [
    ("reference", None),
    ("fused", Some(TierName::Fused)),
    ("native", Some(TierName::Native)),
    ("auto", Some(TierName::Auto)),
];
const BATCH: Duration = Duration::from_micros(500);
const FIRST_RUNS: Duration = Duration::from_millis(80);
const WARM_RUNS: Duration = Duration::from_millis(600);
/// A contender is warm when it has compiled nothing for this long.
const SETTLED: Duration = Duration::from_millis(100);

#[derive(clap::Args)]
pub struct Args {
    /// Fixture files, or directories of them
    #[arg(required = true, value_name = "FIXTURE")]
    fixtures: Vec<PathBuf>,
    /// Print the warm times as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Deserialize)]
struct Fixture {
    env: Env,
    pre: BTreeMap<Address, Account>,
    transaction: [Transaction; 1],
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Transaction {
    sender: Address,
    to: Option<Address>,
    data: Bytes,
    gas_limit: U64,
    #[serde(default)]
    gas_price: U128,
    #[serde(default)]
    nonce: U64,
    #[serde(default)]
    value: U256,
}

type Outcome = Result<ResultAndState, EVMError<Infallible>>;

struct Contender {
    engine: Option<Engine>,
    transact: Box<dyn FnMut() -> Outcome>,
}

impl Fixture {
    fn evm(&self) -> MainnetEvm<MainnetContext<InMemoryDB>> {
        let mut db = InMemoryDB::default();
        for (&address, account) in &self.pre {
            db.insert_account_info(address, account.info(FORK));
            let Ok(()) = db.replace_account_storage(address, account.storage.clone().into_iter().collect());
        }
        let cfg = fork::uncapped(FORK);
        Context::mainnet().with_block(self.env.block(&cfg)).with_cfg(cfg).with_db(db).build_mainnet()
    }

    fn contender(&self, tier: Option<TierName>) -> Contender {
        let [tx] = &self.transaction;
        let tx = TxEnv {
            caller: tx.sender,
            kind: tx.to.into(),
            data: tx.data.clone(),
            gas_limit: tx.gas_limit.to(),
            gas_price: tx.gas_price.to(),
            nonce: tx.nonce.to(),
            value: tx.value,
            ..TxEnv::default()
        };
        let (engine, mut evm) = (tier.map(TierName::engine), self.evm());
        let transact: Box<dyn FnMut() -> Outcome> = match &engine {
            None => Box::new(move || evm.transact(tx.clone())),
            Some(engine) => {
                let mut evm = engine.wrap(evm);
                Box::new(move || evm.transact(tx.clone()))
            }
        };
        Contender { engine, transact }
    }
}

impl Contender {
    fn time(&mut self, runs: u32) -> Duration {
        let start = Instant::now();
        (0..runs).for_each(|_| drop(black_box((self.transact)())));
        start.elapsed() / runs
    }

    fn compile_time(&self) -> Duration {
        self.engine.as_ref().map_or(Duration::ZERO, |engine| engine.stats().compile_time)
    }

    /// Returns how many runs make a batch.
    fn warm_up(&mut self) -> u32 {
        const MIN_RUNS: u32 = 8;
        let (mut compiled, mut since, mut runs) = (self.compile_time(), Instant::now(), 0);
        let mut fastest = Duration::MAX;
        while since.elapsed() < SETTLED || (runs < MIN_RUNS && since.elapsed() < SETTLED * MIN_RUNS) {
            fastest = fastest.min(self.time(1));
            runs += 1;
            if self.compile_time() != compiled {
                (compiled, since, runs) = (self.compile_time(), Instant::now(), 0);
            }
        }
        (BATCH.as_nanos() / fastest.as_nanos().max(1)).max(1) as u32
    }
}

/// The least time of each contender, over rounds that go on for `budget`.
fn fastest<const N: usize>(
    budget: Duration,
    min_rounds: u32,
    mut time: impl FnMut(usize) -> Duration,
) -> [Duration; N] {
    let (start, mut best) = (Instant::now(), [Duration::MAX; N]);
    for _ in (0..).take_while(|&round| round < min_rounds || start.elapsed() < budget) {
        best = std::array::from_fn(|index| best[index].min(time(index)));
    }
    best
}

#[derive(Serialize)]
struct Report {
    name: String,
    gas_used: u64,
    reference_ns: u128,
    fused_ns: u128,
    native_ns: u128,
}

pub fn run(args: &Args, out: &mut impl Write) -> Result<ExitCode> {
    let mut fixtures: Vec<(String, Fixture)> = Vec::new();
    for path in &args.fixtures {
        for file in fixture::files(path)? {
            fixtures.extend(fixture::read(&file)?);
        }
    }
    let mut reports = Vec::new();
    for (name, fixture) in fixtures {
        let mut contenders = CONTENDERS.map(|(_, tier)| fixture.contender(tier));
        let expected = (contenders[0].transact)().with_context(|| name.clone())?;
        let check = |contenders: &mut [Contender; 4]| {
            contenders.iter_mut().zip(CONTENDERS).try_for_each(|(contender, (tier, _))| {
                ensure!(
                    (contender.transact)().as_ref() == Ok(&expected),
                    "{name}: {tier} disagrees with revm"
                );
                Ok(())
            })
        };
        check(&mut contenders)?;
        let batches = contenders.each_mut().map(Contender::warm_up);
        let warm = fastest::<4>(WARM_RUNS, 5, |index| contenders[index].time(batches[index]));
        check(&mut contenders)?;

        let gas_used = expected.result.tx_gas_used();
        if args.json {
            let [reference_ns, fused_ns, native_ns, _] = warm.map(|time| time.as_nanos());
            reports.push(Report { name, gas_used, reference_ns, fused_ns, native_ns });
            continue;
        }
        // These do not take turns, as compiling would leave the next one with cold caches.
        let first =
            CONTENDERS.map(|(_, tier)| fastest::<1>(FIRST_RUNS, 1, |_| fixture.contender(tier).time(1))[0]);
        writeln!(out, "{name}: {gas_used} gas")?;
        writeln!(
            out,
            "  {:<10}{:>12}{:>12}{:>10}{:>12}",
            "tier", "first run", "warm", "speed-up", "compiling"
        )?;
        for (index, (tier, _)) in CONTENDERS.iter().enumerate() {
            let (speed_up, compiling) =
                (warm[0].div_duration_f64(warm[index]), contenders[index].compile_time());
            let (first, warm) = (first[index], warm[index]);
            writeln!(out, "  {tier:<10}{first:>12.2?}{warm:>12.2?}{speed_up:>9.2}x{compiling:>12.1?}")?;
        }
    }
    if args.json {
        writeln!(out, "{}", serde_json::to_string_pretty(&reports)?)?;
    }
    Ok(ExitCode::SUCCESS)
}
