//! Analyses. Each returns its own tables and leaves the graph alone.

pub(crate) mod cfg;
