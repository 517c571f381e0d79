//! Strongly connected components, by Tarjan's algorithm with an explicit stack.

use std::collections::VecDeque;

const UNSET: usize = usize::MAX;

/// For each node, the number of its component. An edge never leads to a higher number.
pub(crate) fn components(edges: &[Vec<usize>]) -> Vec<usize> {
    let mut component = vec![UNSET; edges.len()];
    let (mut order, mut low) = (component.clone(), component.clone());
    let (mut visited, mut finished, mut open) = (0, 0, Vec::new());
    for root in 0..edges.len() {
        let mut path = if order[root] == UNSET { vec![(root, 0)] } else { continue };
        while let Some((node, edge)) = path.pop() {
            if order[node] == UNSET {
                (order[node], low[node]) = (visited, visited);
                visited += 1;
                open.push(node);
            }
            match edges[node].get(edge) {
                Some(&next) if order[next] == UNSET => path.extend([(node, edge), (next, 0)]),
                Some(&next) => {
                    if component[next] == UNSET {
                        low[node] = low[node].min(low[next]);
                    }
                    path.push((node, edge + 1));
                }
                None if low[node] == order[node] => {
                    while component[node] == UNSET
                        && let Some(member) = open.pop()
                    {
                        component[member] = finished;
                    }
                    finished += 1;
                }
                None => {}
            }
        }
    }
    component
}

/// The nodes of a shortest cycle through `start`, beginning with it. Empty if there is none.
pub(crate) fn cycle_through(edges: &[Vec<usize>], component: &[usize], start: usize) -> Vec<usize> {
    let mut parent = rustc_hash::FxHashMap::default();
    let mut queue = VecDeque::from([start]);
    while let Some(node) = queue.pop_front() {
        for &next in edges[node].iter().filter(|&&next| component[next] == component[start]) {
            if next == start {
                let mut cycle: Vec<_> =
                    std::iter::successors(Some(node), |node| parent.get(node).copied()).collect();
                cycle.reverse();
                return cycle;
            }
            parent.entry(next).or_insert_with(|| {
                queue.push_back(next);
                node
            });
        }
    }
    Vec::new()
}
