//! When code moves up a tier. None of these numbers can change a result.

use crate::engine::Tier;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Policy {
    /// Code is analysed after this many instructions on the reference tier for each of its bytes, by when
    /// the analysis costs a small part of the time already spent.
    pub steps_per_byte: u32,
    /// A contract is hot once it has used this much static gas. `None` keeps it from ever being so.
    pub hot_gas: Option<u64>,
    /// The gas between two looks at whether running code is hot.
    pub slice: i64,
    /// How many instructions are profiled when a contract becomes hot, before anything is compiled.
    pub first_profile: u32,
    /// How many at most are profiled at a later time.
    pub later_profile: u32,
    /// How often control must arrive at a root before it is compiled.
    pub visits: u32,
    /// How many side exits make a region worth compiling again. It doubles each time.
    pub misses: u32,
    /// Whether a frame waits for the compiler. Then code that is not yet hot is compiled too, unspecialised.
    pub is_eager: bool,
}

impl Policy {
    pub fn for_tier(tier: Tier) -> Self {
        let auto = Self {
            steps_per_byte: 64,
            hot_gas: Some(1_000_000),
            slice: 100_000,
            first_profile: 100_000,
            later_profile: 4_000,
            visits: 16,
            misses: 16,
            is_eager: false,
        };
        match tier {
            Tier::Auto | Tier::Reference => auto,
            Tier::Fused => Self { steps_per_byte: 0, hot_gas: None, slice: 1 << 32, ..auto },
            Tier::Native => Self {
                steps_per_byte: 0,
                hot_gas: Some(20_000),
                slice: 20_000,
                visits: 4,
                is_eager: true,
                ..auto
            },
        }
    }

    /// How many instructions of code this long run on the reference tier first.
    pub fn cold_steps(&self, code_len: usize) -> u32 {
        const MIN_LEN: usize = 64;
        self.steps_per_byte.saturating_mul(code_len.max(MIN_LEN).try_into().unwrap_or(u32::MAX))
    }
}
