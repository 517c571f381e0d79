//! Sorts of plain numbers and strings, where the order of equal elements cannot be seen.

use gyre_bytecode::Native;
use gyre_runtime::{Ctx, GoSlice, GoStr, natives};

pub static NATIVES: &[Native] = natives! {
    Any "internal/sorting.Ints" => integers::<i64>,
    Any "internal/sorting.Int64s" => integers::<i64>,
    Any "internal/sorting.Int32s" => integers::<i32>,
    Any "internal/sorting.Uint64s" => integers::<u64>,
    Any "internal/sorting.Uint32s" => integers::<u32>,
    Any "internal/sorting.Bytes" => integers::<u8>,
    Any "internal/sorting.Float64s" => floats,
    Any "internal/sorting.Strings" => strings,
};

fn integers<T: Ord>(_: &mut Ctx, mut items: GoSlice<T>) {
    items.sort_unstable();
}

fn strings(_: &mut Ctx, mut items: GoSlice<GoStr>) {
    items.sort_unstable_by(|a, b| <[u8]>::cmp(a, b));
}

/// NaN comes first, and the two zeros are equal.
fn floats(_: &mut Ctx, mut items: GoSlice<f64>) {
    items.sort_unstable_by_key(|&x| {
        let size = x.abs().to_bits() as i64;
        if x.is_nan() {
            i64::MIN
        } else if x < 0.0 {
            -size
        } else {
            size
        }
    });
}
