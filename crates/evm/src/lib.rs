//! Fused and compiled EVM loops, as a drop-in for revm.
