//! Internal to gyre: Go text to syntax trees.
