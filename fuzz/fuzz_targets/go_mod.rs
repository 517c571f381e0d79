//! A `go.mod`, a dependency's `go.mod` and a `go.work`, split at NUL bytes, around a program that imports across them.

#![no_main]

use std::fs;
use std::sync::LazyLock;

use gyre::{Engine, Error, Linker, Source};

const VOCABULARY: &str = "module go toolchain require replace exclude retract use tool ignore godebug => ( ) . ./lib ../app
    example.com/app example.com/lib example.com/lib/v2 v0.0.0 v1.2.3 v2.0.0+incompatible v1.0.0-rc.1 1.21 1.27.0 1.99rc1 // \"\" ``";

static ROOT: LazyLock<tempfile::TempDir> = LazyLock::new(|| {
    let root = tempfile::tempdir().unwrap();
    let app = root.path().join("app");
    fs::create_dir_all(app.join("lib")).unwrap();
    fs::write(app.join("main.go"), "package main\nimport \"example.com/lib\"\nvar _ = lib.N").unwrap();
    fs::write(app.join("lib/lib.go"), "package lib\nconst N = 1").unwrap();
    root
});

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    gyre_fuzz::words::mutate(data, size, max_size, seed, VOCABULARY)
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let app = ROOT.path().join("app");
    let mut texts = input.splitn(3, |&byte| byte == 0);
    for name in ["go.mod", "lib/go.mod", "go.work"] {
        match texts.next() {
            Some(text) => fs::write(app.join(name), text).unwrap(),
            None => _ = fs::remove_file(app.join(name)),
        }
    }
    if let Err(error) = Linker::<()>::new(&Engine::default()).check(&Source::path(app)) {
        assert!(matches!(error, Error::Compile(_)) && !error.to_string().is_empty(), "{error:?}");
    }
});
