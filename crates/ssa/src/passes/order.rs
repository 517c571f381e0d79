//! What the passes need of their order, and why.
//!
//! Any pass may be left out, but some find nothing unless another has gone before, and some undo a later one's work.
//! The pipeline is checked against this table as the crate is compiled, and a breach is reported by its reason.

use super::Pass::{self, *};
use super::{PIPELINE, Step};

#[derive(Clone, Copy)]
enum Relation {
    /// The first run of the one precedes the first run of the other.
    StartsBefore,
    /// Every run of the one precedes every run of the other.
    EndsBefore,
}

use Relation::*;

const CONSTRAINTS: &[(Pass, Relation, Pass, &str)] = &[
    (Inline, StartsBefore, Devirtualise, "a guess is for a callee that inlining cannot make certain"),
    (Scalars, StartsBefore, Devirtualise, "a closure that becomes scalars needs no guess"),
    (Forward, StartsBefore, Devirtualise, "a callee that is forwarded from a store needs no guess"),
    (Polls, StartsBefore, Hoist, "a loop with no poll has no races to allow for, so more is invariant"),
    (Hoist, StartsBefore, Charges, "charging in bulk needs an invariant limit"),
    (Hoist, StartsBefore, Version, "versioning needs invariant lengths and limits"),
    (Hoist, StartsBefore, Unswitch, "a condition is invariant only once it has been hoisted"),
    (
        Unswitch,
        EndsBefore,
        Version,
        "a check under a choice is in every iteration only once that has been made",
    ),
    (Version, EndsBefore, Peel, "peeling is for what hoisting and versioning had to leave"),
    (Forward, StartsBefore, Meter, "a load of the meter that is not forwarded keeps its store"),
    (Peel, EndsBefore, Promote, "registers are for the loads that nothing else could remove"),
    (Scalars, EndsBefore, Lend, "an object that has become values needs no place at all"),
    (Forward, EndsBefore, Lend, "more is known of a fresh allocation than of a slot"),
    (Ranges, EndsBefore, Between, "ranges are learnt from the comparisons that `between` merges"),
    (Ranges, EndsBefore, Select, "ranges are learnt from the branches that `select` removes"),
    (Divide, EndsBefore, Between, "`divide` uses ranges, and so the comparisons that `between` merges"),
    (Divide, EndsBefore, Select, "`divide` uses ranges, and so the branches that `select` removes"),
    (Vectorise, EndsBefore, Unroll, "a loop is widened only once, and vectors gain more"),
    (Fold, EndsBefore, Multiply, "folding would undo the choice of instructions"),
    (Fold, EndsBefore, Addresses, "folding would share an address that may lie outside its object"),
    (Hoist, EndsBefore, Addresses, "an address that may lie outside its object must stay at its access"),
    (Fold, EndsBefore, Sink, "folding would undo the placing"),
    (Hoist, EndsBefore, Sink, "hoisting would undo the placing"),
];

const _: () = if let Some(reason) = first_breach(PIPELINE) {
    panic!("{}", reason)
};

/// Where one pass comes in the longest sequence of runs that some steps can make.
struct Runs {
    first: Option<usize>,
    last: usize,
    /// The runs of any pass so far.
    position: usize,
}

impl Runs {
    const fn of(pass: Pass, steps: &[Step]) -> Runs {
        let mut runs = Runs { first: None, last: 0, position: 0 };
        runs.walk(pass, steps);
        runs
    }

    const fn walk(&mut self, wanted: Pass, mut steps: &[Step]) {
        while let [step, rest @ ..] = steps {
            match *step {
                Step::Run(pass) => self.meet(wanted, pass),
                Step::Then(pass, inner) => {
                    self.meet(wanted, pass);
                    self.walk(wanted, inner);
                }
                Step::Loops(inner) | Step::Repeat(..=1, inner) => self.walk(wanted, inner),
                // Two rounds show every order that more can.
                Step::Repeat(_, inner) => {
                    self.walk(wanted, inner);
                    self.walk(wanted, inner);
                }
            }
            steps = rest;
        }
    }

    const fn meet(&mut self, wanted: Pass, pass: Pass) {
        if pass as usize == wanted as usize {
            if self.first.is_none() {
                self.first = Some(self.position);
            }
            self.last = self.position;
        }
        self.position += 1;
    }
}

/// A pass that never runs satisfies nothing.
const fn holds(steps: &[Step], earlier: Pass, relation: Relation, later: Pass) -> bool {
    let (earlier, later) = (Runs::of(earlier, steps), Runs::of(later, steps));
    let (Some(earlier_first), Some(later_first)) = (earlier.first, later.first) else { return false };
    match relation {
        StartsBefore => earlier_first < later_first,
        EndsBefore => earlier.last < later_first,
    }
}

const fn first_breach(steps: &[Step]) -> Option<&'static str> {
    let mut constraints = CONSTRAINTS;
    while let &[(earlier, relation, later, reason), ref rest @ ..] = constraints {
        if !holds(steps, earlier, relation, later) {
            return Some(reason);
        }
        constraints = rest;
    }
    None
}

#[cfg(test)]
mod tests {
    use super::Step::*;
    use super::*;

    #[test]
    fn a_fold_after_the_pipeline_is_a_breach() {
        let breach = first_breach(&[Repeat(1, PIPELINE), Then(Blocks, &[Run(Fold)])]);
        assert_eq!(breach, Some("folding would undo the choice of instructions"));
    }

    #[test]
    fn repetition_puts_each_pass_after_the_other() {
        const BOTH: &[Step] = &[Run(Fold), Run(Sink)];
        assert!(holds(BOTH, Fold, EndsBefore, Sink) && !holds(BOTH, Sink, StartsBefore, Fold));
        assert!(holds(&[Repeat(2, BOTH)], Fold, StartsBefore, Sink));
        assert!(!holds(&[Repeat(2, BOTH)], Fold, EndsBefore, Sink));
    }
}
