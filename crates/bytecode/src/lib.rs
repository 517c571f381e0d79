//! Internal to gyre: instructions, functions and type descriptors.
