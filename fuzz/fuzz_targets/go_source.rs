//! Go source through to the bytecode verifier. What the checker accepts must compile.

#![no_main]

use gyre::{Capability, Engine, Linker};

const VOCABULARY: &str = "any bool byte complex128 error float32 float64 int int8 rune string uint64 uintptr comparable
    []int []any [2]int [0]int [...]string [300]int *int map[string]int struct{} struct{int;string;error;any;bool} func() interface{}
    nil true iota _ 0 1 255 1<<63 1e100 0.5 2i 'a' \"\" \"text\" len cap append copy make new min max clear delete close panic
    recover complex real print unsafe.Sizeof unsafe.Pointer func()(){} func()int{return(1)}() break continue goto fallthrough return defer go range
    select switch case default for if else var const type chan map struct interface func ... ~int
    + - * / % & | ^ &^ << >> == != < >= && || ! <- = := += <<= ++ --";

/// The errors that only code generation can find.
const FOUND_LATE: [&str; 3] = ["too large", "too many results", "illegal types for operand: print"];

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    gyre_fuzz::words::mutate(data, size, max_size, seed, VOCABULARY)
});

libfuzzer_sys::fuzz_target!(|source: &[u8]| {
    let compiled =
        Linker::<()>::new(&Engine::default()).grant(Capability::Unsafe).compile("fuzzed.go", source);
    let is_metered = source.len().is_multiple_of(2);
    match compiled.map(|module| gyre::tooling::bytecode(&module, is_metered, None)) {
        Ok(Ok(_)) => {}
        Ok(Err(error)) => {
            assert!(FOUND_LATE.iter().any(|reason| error.to_string().contains(reason)), "{error}")
        }
        Err(error) => {
            let gyre::Error::Compile(diagnostics) = &error else { panic!("{error}") };
            assert!(!diagnostics.is_empty() && !error.to_string().is_empty());
        }
    }
});
