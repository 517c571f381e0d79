//! Internal to gyre: the bundled Go packages and their Rust halves.
