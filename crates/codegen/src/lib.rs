//! Internal to gyre: typed Go to bytecode.
