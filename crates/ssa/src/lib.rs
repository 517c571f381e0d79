//! Internal to gyre: the SSA form and its optimiser.
