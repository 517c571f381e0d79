//! The pipeline.

use crate::ir::Graph;
use crate::program::Program;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Verify the graph after each pass, and panic if it is broken.
    pub verify: bool,
    /// The names of passes to leave out.
    pub disabled: Vec<String>,
    /// Stop after the last run of this pass, so that the graph can be printed as it then stands.
    pub stop_after: Option<String>,
    /// Treat a poll as a fence.
    pub polls_clobber_memory: bool,
}

/// Runs every pass.
pub fn optimise(graph: &mut Graph, _program: &mut dyn Program, _options: &Options) {
    graph.sweep();
}
