//! Runs several iterations of an innermost counted loop at once, in 128-bit vectors.
//!
//! The vector loop goes before the original, which always does the last iteration and whatever the vector loop
//! gives up on: all of it if a guard fails, and the rest of it once some iteration would leave early. So every
//! panic and every exit happens in the original code.
//!
//! [`body`] reads the loop as [`nodes`], with branches turned into choices, and finds its [`streams`] and
//! [`reductions`]. [`lanes`] and [`transfers`] give those in vectors, and [`assemble`] puts the loops round them.

mod assemble;
mod body;
mod idioms;
mod lanes;
mod nodes;
mod reductions;
mod streams;
mod transfers;

use super::{Context, peel};
use crate::analysis::alias::Aliases;
use crate::analysis::induction::Induction;
use crate::analysis::loops::{Loop, Nest};
use crate::edit::isolate;
use crate::ir::*;
use crate::variables;

type Planned<T> = Result<T, Obstacle>;

fn refuse<T>(reason: &'static str) -> Planned<T> {
    Err(Obstacle { reason, site: None })
}

fn refuse_at<T>(reason: &'static str, site: Site) -> Planned<T> {
    Err(Obstacle { reason, site: Some(site) })
}

pub(super) fn run(graph: &mut Graph, _: &mut Context<'_>) -> bool {
    let nest = Nest::canonical(graph);
    for (_, inner) in nest.loops.iter().filter(|(_, inner)| !nest.cold[inner.header]) {
        if let Some(outer) = inner.parent {
            let site = graph[inner.header].loop_site;
            record(graph, &nest.loops[outer], Obstacle { reason: "it has a loop inside", site });
        }
    }
    let (changed, searches) = widen_loops(graph, &nest, None);
    if searches.is_empty() {
        return changed;
    }
    // Their first iteration is done alone: see `streams` for why.
    let nest = Nest::canonical(graph);
    let loops: Vec<_> = nest.kernels().filter(|natural| searches.contains(&natural.header)).collect();
    isolate(graph, loops.iter().map(|natural| &natural.blocks[..]));
    loops.iter().for_each(|natural| _ = peel::peel_iteration(graph, natural, natural.entries[0]));
    variables::resolve(graph);
    let nest = Nest::canonical(graph);
    widen_loops(graph, &nest, Some(&searches));
    true
}

/// Widens all that can be, or only the `peeled`. Also returns the headers of those that must be peeled first.
fn widen_loops(graph: &mut Graph, nest: &Nest, peeled: Option<&[Block]>) -> (bool, Vec<Block>) {
    let (mut changed, mut searches, mut aliases) = (false, Vec::new(), None);
    for natural in nest.kernels().filter(|natural| peeled.is_none_or(|only| only.contains(&natural.header))) {
        let mut induction = Induction::new(graph, nest, natural);
        let drafted = body::read(graph, &mut induction).and_then(|body| {
            let aliases = aliases.get_or_insert_with(|| Aliases::new(graph, &nest.cfg.order));
            Ok((assemble::draft(graph, &mut induction, aliases, &body)?, body))
        });
        match drafted {
            Ok((_, body)) if body.leaves_early && peeled.is_none() => searches.push(natural.header),
            Ok((entry, body)) => {
                graph.note_loop(natural, format!("vectorised, {} lanes", body.lanes()));
                graph[natural.preheader()].end = Terminator::jump(entry.into());
                graph[natural.header].widened = true;
                changed = true;
            }
            Err(obstacle) => record(graph, natural, obstacle),
        }
    }
    (changed, searches)
}

fn record(graph: &mut Graph, natural: &Loop, obstacle: Obstacle) {
    graph.obstacles.extend(graph[natural.header].loop_site.map(|site| (site, obstacle)));
}
