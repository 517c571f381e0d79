//! Internal to gyre: the Go type checker.
