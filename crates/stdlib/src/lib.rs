//! Internal to gyre: the bundled Go packages and their Rust halves.
//!
//! The Go source under `go/` is embedded by the build script. A Go function with no body is a native: the
//! module named after its package lists it in a table. Nothing here is set up at start-up.

mod big;
mod cipher;
mod curves;
mod digest;
mod encoding;
mod json;
mod math;
mod random;
mod reflect;
mod regexp;
mod sorting;
mod strconv;
mod strings;
mod sys;
mod time;
mod unicode;

use gyre_bytecode::Native;

pub use sys::behave_as_go_binary;
pub use sys::launcher::{Installed, Launcher};

/// A Go file's name and text.
pub type SourceFile = (&'static str, &'static str);

/// The bundled packages, sorted by import path, each with its files, sorted by name.
pub static PACKAGES: &[(&str, &[SourceFile])] = include!(concat!(env!("OUT_DIR"), "/packages.rs"));

static NATIVE_TABLES: &[&[Native]] = &[
    big::NATIVES,
    cipher::NATIVES,
    curves::NATIVES,
    digest::NATIVES,
    encoding::NATIVES,
    json::NATIVES,
    math::NATIVES,
    random::NATIVES,
    reflect::NATIVES,
    regexp::NATIVES,
    sorting::NATIVES,
    strconv::NATIVES,
    strings::NATIVES,
    sys::descriptors::NATIVES,
    sys::paths::NATIVES,
    sys::processes::NATIVES,
    sys::mappings::NATIVES,
    sys::raw::NATIVES,
    sys::signals::NATIVES,
    sys::spawn::NATIVES,
    time::NATIVES,
    unicode::NATIVES,
];

/// The native with this qualified name, such as `internal/sys.Read`.
pub fn native(name: &str) -> Option<Native> {
    let find = |name: &str| {
        let mut all = gyre_runtime::NATIVES.iter().chain(NATIVE_TABLES).copied().flatten();
        all.find(|native| native.name == name).copied()
    };
    find(name).or_else(|| find(&reflect::runtime_name(name)?))
}
