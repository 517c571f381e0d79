//! Optimised random programs must do what they did before. `GYRE_SSA_SEEDS=FROM..TO` tries other seeds.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::evaluator::{Machine, Stop};
use super::generator::{self, ARRAY_BYTES, METER, Random};
use super::{Functions, apply, parse};
use crate::*;

const INPUTS: u64 = 6;
const STEPS: u32 = 3000;

/// Everything that can be observed of a run.
type Outcome = (Result<Vec<u64>, Stop>, Vec<u64>, Vec<Vec<u8>>);

fn run(functions: &Functions, graph: &Graph, input: u64, steps: u32) -> Outcome {
    let mut random = Random(input);
    let sizes = [32, 24, ARRAY_BYTES + 32, ARRAY_BYTES];
    let objects = sizes.iter().map(|&size| (0..size).map(|_| random.bits() as u8).collect()).collect();
    let [context, object, first, second] = [0, 1, 2, 3].map(Machine::address);
    let second = random.pick(&[second, second, second, first, first + 8, first + 16]);
    let (length, pointer) = (random.pick(&[0, 1, 9, 12, 37, 80]), random.pick(&[0, object, object, context]));
    let args = [object, first, second, length, pointer, random.integer() as u64, random.integer() as u64];
    let mut machine = Machine::new(functions, objects, steps);
    let result = machine.call(graph, &args);
    machine.objects.truncate(sizes.len());
    if result.is_err() {
        // A check that fails is given the meter, if it is to have it.
        machine.objects[0].truncate(METER.offset as usize);
    }
    (result, machine.log, machine.objects)
}

/// The optimised graph, if it behaves differently.
fn miscompiled(functions: &mut Functions, seed: u64, options: &Options) -> Option<Graph> {
    let original = functions.0[functions.0.len() - 1].1.clone();
    let mut graph = original.clone();
    optimise(&mut graph, functions, options);
    let differs = |input: u64| {
        let expected = run(functions, &original, input, STEPS);
        let agrees = AssertUnwindSafe(|| run(functions, &graph, input, 10 * STEPS) == expected);
        expected.0 != Err(Stop::TooLong) && !catch_unwind(agrees).unwrap_or(false)
    };
    (seed * INPUTS..(seed + 1) * INPUTS).any(differs).then_some(graph)
}

pub fn seeds(usual: u64) -> std::ops::Range<u64> {
    let Ok(seeds) = std::env::var("GYRE_SSA_SEEDS") else { return 0..usual };
    let (from, to) = seeds.split_once("..").expect("FROM..TO");
    from.parse().expect("a seed")..to.parse().expect("a seed")
}

#[test]
fn optimisation_keeps_behaviour() {
    for seed in seeds(300) {
        let mut functions = generator::program(&mut Random(seed));
        // Any pass may be switched off, so none may rely on another for correctness.
        let disabled = pass_names().nth(seed as usize % 100).map(str::to_owned).into_iter().collect();
        let options =
            Options { verify: true, disabled, polls_clobber_memory: seed % 7 == 0, ..Options::default() };
        let Some(graph) = miscompiled(&mut functions, seed, &options) else { continue };
        let is_involved = |&name: &&str| {
            let disabled = [&options.disabled[..], &[name.to_owned()]].concat();
            miscompiled(&mut functions, seed, &Options { disabled, ..options.clone() }).is_none()
        };
        let involved: Vec<_> = pass_names().filter(is_involved).collect();
        panic!("seed {seed} needs {involved:?} to go wrong:\n{}\nbecame\n{graph}", functions.0[2].1);
    }
}

#[test]
fn printed_graphs_parse_back() {
    for seed in 0..30 {
        let mut functions = generator::program(&mut Random(seed));
        let mut graph = functions.0[2].1.clone();
        optimise(&mut graph, &mut functions, &Options::default());
        let text = graph.to_string();
        assert_eq!(parse(&text).to_string(), text);
    }
}

#[test]
fn division_by_constants_is_exact() {
    let (mut random, functions) = (Random(1), Functions::default());
    for _ in 0..1500 {
        let (op, divisor) = (random.pick(&["divs", "divu", "rems", "remu"]), random.integer());
        let mask = random.pick(&[-1, -1, i64::MAX, 0xffff_ffff, 0xffff]);
        if divisor == 0 || divisor == -1 {
            continue;
        }
        let text = format!("b0(x): y = and x, {mask}; z = {op} y, {divisor}; return z");
        let (plain, expanded) = (parse(&text), apply("divide", &text, &mut Standalone));
        let multiples = [i64::MIN, mask, -1].map(|end| (end / divisor).wrapping_mul(divisor));
        let near = multiples
            .into_iter()
            .chain([mask, i64::MIN, random.integer()])
            .flat_map(|x| [-1, 0, 1].map(|by| x.wrapping_add(by)));
        for x in near {
            let [expected, found] = [&plain, &expanded]
                .map(|graph| Machine::new(&functions, Vec::new(), 9).call(graph, &[x as u64]));
            assert_eq!(found, expected, "{text} of {x}");
        }
    }
}

#[test]
fn random_programs_exercise_every_pass() {
    let text = |seed: u64, disabled: &[&str]| {
        let mut functions = generator::program(&mut Random(seed));
        let mut graph = functions.0[2].1.clone();
        let disabled = disabled.iter().map(|&name| name.to_owned()).collect();
        optimise(&mut graph, &mut functions, &Options { disabled, ..Options::default() });
        graph.to_string()
    };
    let idle: Vec<_> =
        pass_names().filter(|&name| (0..300).all(|seed| text(seed, &[]) == text(seed, &[name]))).collect();
    assert_eq!(idle, [""; 0]);
}
