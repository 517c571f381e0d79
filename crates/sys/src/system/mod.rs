//! What differs between systems, in one folder for each. `other` needs only what every Unix has.
//!
//! Each folder provides the items below, and Linux's says what they must do.

#[cfg_attr(target_os = "linux", path = "linux/mod.rs")]
#[cfg_attr(not(target_os = "linux"), path = "other/mod.rs")]
mod host;

pub(crate) use host::{
    DISCARDED_PAGES_ARE_ZERO, EXACTLY_THERE, RSS_UNITS_PER_KIB, assume, call, call_on_all_threads, map_twice,
    nature, prefer_huge_pages, signal_at_parents_end, socket_use, split, watch_process,
    write_without_waiting,
};
pub use host::{SIGSTKFLT, group_available, group_limit, physical_memory};
