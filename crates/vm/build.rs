//! Lets the interpreter dispatch by tail calls only in builds where the compiler makes them jumps.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(tail_dispatch)");
    let variable = |name| std::env::var(name).unwrap_or_default();
    let flags = variable("CARGO_ENCODED_RUSTFLAGS");
    let instrumented = ["sanitizer", "instrument-coverage"].iter().any(|flag| flags.contains(flag));
    if matches!(variable("OPT_LEVEL").as_str(), "2" | "3") && !instrumented {
        println!("cargo::rustc-cfg=tail_dispatch");
    }
}
