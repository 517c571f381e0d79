//! Each pass is tested text in, text out, with a twin in which it must not fire. The whole pipeline is tested
//! on random programs, against an evaluator.

mod evaluator;
mod generator;
mod kernels;
mod lanewise;
mod loops;
mod memory;
mod random;
mod scalar;
mod symbols;
mod text;

use crate::passes::run_pass;
use crate::*;

fn parse(text: &str) -> Graph {
    let graph = text.parse().unwrap_or_else(|error| panic!("{error}"));
    verify(&graph).unwrap_or_else(|error| panic!("{error}\n{text}"));
    graph
}

/// Runs the passes named in `passes`, verifying after each.
fn apply(passes: &str, text: &str, program: &mut dyn Program) -> Graph {
    let mut graph = parse(text);
    for name in passes.split(' ') {
        run_pass(name, &mut graph, program);
        verify(&graph).unwrap_or_else(|error| panic!("after {name}: {error}\n{graph}"));
    }
    graph
}

#[track_caller]
fn assert_passes(passes: &str, before: &str, after: &str) {
    let (found, expected) = (apply(passes, before, &mut Standalone).to_string(), parse(after).to_string());
    assert!(found == expected, "found\n{found}\nexpected\n{expected}");
}

#[track_caller]
fn assert_declines(pass: &str, text: &str) {
    let mut graph = parse(text);
    assert!(!run_pass(pass, &mut graph, &mut Standalone), "{pass} made\n{graph}");
}

fn optimised(text: &str, program: &mut dyn Program) -> Graph {
    let mut graph = parse(text);
    optimise(&mut graph, program, &Options { verify: true, ..Options::default() });
    graph
}

/// Functions by symbol, all of which any indirect call is thought to reach.
#[derive(Default)]
struct Functions(Vec<(Symbol, Graph)>);

impl Functions {
    fn parse(texts: &[(u32, &str)]) -> Self {
        let named = |&(number, text): &(u32, &str)| {
            let mut graph = parse(text);
            graph.sites[Graph::START].function = Symbol(number);
            (Symbol(number), graph)
        };
        Self(texts.iter().map(named).collect())
    }

    fn get(&self, function: Symbol) -> Option<&Graph> {
        self.0.iter().find(|entry| entry.0 == function).map(|entry| &entry.1)
    }
}

impl Program for Functions {
    fn candidate(&mut self, function: Symbol) -> Option<Candidate> {
        let size = self.get(function)?.values.len() as u32 / 4;
        Some(Candidate { name: format!("f{}", function.0), size, ..Candidate::default() })
    }

    fn call(&mut self, _: &SiteData) -> CallFacts {
        CallFacts { is_profiled: true, count: 1000, ..CallFacts::default() }
    }

    fn graph(&mut self, function: Symbol) -> Option<Graph> {
        self.get(function).cloned()
    }

    fn targets(&mut self, _: &SiteData) -> Vec<(Symbol, u32)> {
        self.0.iter().map(|entry| (entry.0, 300)).collect()
    }
}
