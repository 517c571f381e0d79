//! The build tags that hold under gyre, and the constraints that a file's name implies.

use std::env::consts::{ARCH, OS};

use gyre_types::LATEST_VERSION;

const SYSTEMS: [&str; 18] = [
    "aix",
    "android",
    "darwin",
    "dragonfly",
    "freebsd",
    "hurd",
    "illumos",
    "ios",
    "js",
    "linux",
    "nacl",
    "netbsd",
    "openbsd",
    "plan9",
    "solaris",
    "wasip1",
    "windows",
    "zos",
];

const ARCHITECTURES: [&str; 24] = [
    "386",
    "amd64",
    "amd64p32",
    "arm",
    "arm64",
    "arm64be",
    "armbe",
    "loong64",
    "mips",
    "mips64",
    "mips64le",
    "mips64p32",
    "mips64p32le",
    "mipsle",
    "ppc",
    "ppc64",
    "ppc64le",
    "riscv",
    "riscv64",
    "s390",
    "s390x",
    "sparc",
    "sparc64",
    "wasm",
];

/// `GOOS`.
fn system() -> &'static str {
    if OS == "macos" { "darwin" } else { OS }
}

/// `GOARCH`.
fn architecture() -> &'static str {
    match ARCH {
        "x86_64" => "amd64",
        "aarch64" => "arm64",
        "loongarch64" => "loong64",
        "powerpc64" => "ppc64le",
        other => other,
    }
}

pub(super) struct Tags<'a> {
    pub extra: &'a [String],
    pub with_architecture: bool,
}

impl Tags<'_> {
    pub fn has(&self, tag: &str) -> bool {
        let release = tag.strip_prefix("go1.").and_then(|minor| minor.parse::<u32>().ok());
        matches!(tag, "gyre" | "gc" | "purego" | "goexperiment.jsonv2")
            || tag == system()
            || tag == "unix" && cfg!(unix)
            || tag == architecture() && self.with_architecture
            || release.is_some_and(|minor| (1..=LATEST_VERSION).contains(&minor))
            || self.extra.iter().any(|extra| extra == tag)
    }

    /// Whether the `_GOOS`, `_GOARCH` or `_GOOS_GOARCH` that ends a file's name, if any, holds.
    pub fn allow_file_name(&self, name: &str) -> bool {
        let stem = name.split('.').next().unwrap_or(name);
        let Some((_, suffixes)) = stem.strip_suffix("_test").unwrap_or(stem).split_once('_') else {
            return true;
        };
        let mut suffixes = suffixes.rsplit('_').peekable();
        let architecture = suffixes.next_if(|suffix| ARCHITECTURES.contains(suffix));
        let system = suffixes.next_if(|suffix| SYSTEMS.contains(suffix));
        architecture.into_iter().chain(system).all(|tag| self.has(tag))
    }
}
