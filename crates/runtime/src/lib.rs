//! Internal to gyre: heap, maps, channels and goroutines.
