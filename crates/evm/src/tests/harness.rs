//! Runs transactions on revm and on each tier, and compares all that comes out.

use revm::bytecode::Bytecode;
use revm::context::result::{ExecutionResult, ResultAndState};
use revm::context::{CfgEnv, TxEnv};
use revm::database::InMemoryDB;
use revm::handler::{MainnetContext, MainnetEvm};
use revm::primitives::{Address, Bytes, TxKind, U256, hardfork::SpecId};
use revm::state::AccountInfo;
use revm::{Context, ExecuteEvm, MainBuilder, MainContext};

use crate::policy::Policy;
use crate::{Config, Engine, GyreEvm, Tier};

pub const SENDER: Address = Address::repeat_byte(0x11);
pub const CONTRACT: Address = Address::repeat_byte(0xcc);
pub const INTRINSIC_GAS: u64 = 21_000;

pub type Plain = MainnetEvm<MainnetContext<InMemoryDB>>;

pub fn plain(code: &[u8], fork: SpecId) -> Plain {
    let mut db = InMemoryDB::default();
    db.insert_account_info(SENDER, AccountInfo::from_balance(U256::from(u128::MAX)));
    db.insert_account_info(
        CONTRACT,
        AccountInfo::from_bytecode(Bytecode::new_legacy(Bytes::copy_from_slice(code))),
    );
    db.insert_account_storage(CONTRACT, U256::ONE, U256::from(7)).unwrap();
    let mut cfg = CfgEnv::new_with_spec(fork);
    cfg.tx_gas_limit_cap = Some(u64::MAX);
    cfg.disable_nonce_check = true;
    Context::mainnet().with_db(db).with_cfg(cfg).build_mainnet()
}

pub fn call(input: &[u8], gas_limit: u64) -> TxEnv {
    let data = Bytes::copy_from_slice(input);
    TxEnv { caller: SENDER, kind: TxKind::Call(CONTRACT), data, gas_limit, ..TxEnv::default() }
}

pub fn engine(tier: Tier) -> Engine {
    Engine::new(Config::default().tier(tier))
}

/// Guesses from almost no profile, and recompiles at the first wrong guess.
pub fn hasty_policy() -> Policy {
    let native = Policy::for_tier(Tier::Native);
    Policy {
        hot_gas: Some(0),
        slice: 1,
        profile_per_byte: 1,
        profile_run: 60,
        visits: 1,
        misses_per_kib: 0,
        ..native
    }
}

fn policies() -> impl Iterator<Item = (&'static str, Policy)> {
    let (fused, native) = (Policy::for_tier(Tier::Fused), Policy::for_tier(Tier::Native));
    [
        ("fused", fused),
        ("fused, in short slices, after a cold start", Policy { steps_per_byte: 1, slice: 150, ..fused }),
        ("unspecialised native", Policy { hot_gas: None, slice: 1 << 40, ..native }),
        ("specialised native", hasty_policy()),
    ]
    .into_iter()
}

/// One contract, on revm and on every tier.
pub struct Rig {
    revm: Plain,
    tiers: Vec<(&'static str, GyreEvm<Plain>)>,
}

impl Rig {
    pub fn new(code: &[u8], fork: SpecId) -> Self {
        Self::with(|| plain(code, fork))
    }

    pub fn with(build: impl Fn() -> Plain) -> Self {
        Self::on(policies(), build)
    }

    /// Leaves out native code, whose compilation takes nearly all of a small program's time.
    pub fn fused_only(code: &[u8], fork: SpecId) -> Self {
        Self::on(policies().filter(|(_, policy)| !policy.is_eager), || plain(code, fork))
    }

    fn on(policies: impl Iterator<Item = (&'static str, Policy)>, build: impl Fn() -> Plain) -> Self {
        let tiers = policies
            .map(|(name, policy)| (name, Engine::with_policy(Config::default(), policy).wrap(build())));
        Self { revm: build(), tiers: tiers.collect() }
    }

    pub fn change(&mut self, change: impl Fn(&mut Plain)) {
        change(&mut self.revm);
        self.tiers.iter_mut().for_each(|(_, evm)| change(evm.inner_mut()));
    }

    /// Compares output, gas, refund, logs, halt reason, and each account and slot that was accessed.
    pub fn check(&mut self, tx: TxEnv) -> Option<ExecutionResult> {
        let expected = self.revm.transact(tx.clone());
        for (name, evm) in &mut self.tiers {
            assert_eq!(evm.transact(tx.clone()), expected, "on {name}, with {} gas", tx.gas_limit);
        }
        expected.ok().map(|ResultAndState { result, .. }| result)
    }

    /// Checks a call that must succeed, and returns its output.
    pub fn output(&mut self, input: &[u8]) -> Bytes {
        let result = self.check(call(input, 100_000_000)).unwrap();
        assert!(result.is_success(), "{result:?}");
        result.into_output().unwrap()
    }

    /// Checks every limit from no gas for the code up to what it uses when given `most`.
    pub fn check_every_gas_limit(&mut self, most: u64) {
        let result = self.check(call(&[], INTRINSIC_GAS + most)).unwrap();
        for gas_limit in INTRINSIC_GAS..=result.gas().total_gas_spent() + 1 {
            self.check(call(&[], gas_limit));
        }
    }
}

pub fn words(values: &[U256]) -> Vec<u8> {
    values.iter().flat_map(U256::to_be_bytes::<32>).collect()
}
