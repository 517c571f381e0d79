//! Run Go source inside a Rust program, at the speed of compiled Go.
