//! The checks are in `scripts/json.go`.

#![no_main]

use std::sync::{LazyLock, Mutex};

use gyre_fuzz::script::Script;

static SCRIPT: LazyLock<Mutex<Script>> =
    LazyLock::new(|| Script::new(include_str!("../scripts/json.go")).into());

libfuzzer_sys::fuzz_target!(|input: &[u8]| SCRIPT.lock().unwrap().check(input));
