//! The gyre command: run Go source and EVM bytecode.

fn main() {}
