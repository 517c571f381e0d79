//! Internal to gyre: SSA to machine code.
