//! Internal to gyre: the interpreter, tiering and lifting to SSA.
