//! What must not depend on the tier, and cannot be written as a fixed expectation.

use crate::Project;

const ENDLESS: &str = "package main

func fib(n int) int {
	if n < 2 {
		return n
	}
	return fib(n-1) + fib(n-2)
}

func fill(items []int, count int) {
	defer func() { recover() }()
	for i := range count {
		items[i] += i
	}
}

func main() {
	items := make([]int, 50)
	for round := 0; ; round++ {
		fill(items, 45+round%10)
		println(round, fib(round%6), items[49])
	}
}
";

#[test]
fn fuel_runs_out_at_one_point_through_bulk_charges_and_recovered_faults() {
    let project = Project::new(&[("a.go", ENDLESS)]);
    for fuel in [400_000, 400_131, 400_290] {
        let run = |mode| project.gyre(&format!("run --jit={mode} --fuel {fuel} a.go"));
        let interpreted = run("off");
        interpreted.fails(3, "out of fuel");
        for mode in ["auto", "eager", "loops", "baseline", "steps"] {
            assert!(run(mode).stderr == interpreted.stderr, "--jit={mode} --fuel {fuel}");
        }
    }
}

#[test]
fn a_type_switch_costs_the_same_wherever_its_types_lie() {
    let types: String =
        (0..20).map(|n| format!("type T{n} int\nfunc v{n}() any {{ return T{n}(0) }}\n")).collect();
    let cases: String = (0..20).map(|n| format!("case T{n}: return {n}\n")).collect();
    let calls: String = (0..20).rev().map(|n| format!("println(which(v{n}()))\n")).collect();
    let source = format!(
        "package main\n{types}func which(v any) int {{ switch v.(type) {{\n{cases}}}; return -1 }}
        func main() {{ for {{\n{calls}println(which(nil), which(0))\n}} }}"
    );
    let project = Project::new(&[("a.go", &source)]);
    let run = |mode| project.gyre(&format!("run --jit={mode} --fuel 300000 a.go"));
    let interpreted = run("off");
    interpreted.fails(3, "19\n18\n17\n").fails(3, "1\n0\n-1 -1\n");
    assert!(["off", "eager", "eager"].into_iter().all(|mode| run(mode).stderr == interpreted.stderr));
}

#[cfg(feature = "jit")]
#[test]
fn a_pass_that_has_gone_may_still_be_disabled() {
    let project = Project::new(&[("a.go", "package main\nfunc main() {}")]);
    let status = |name| project.gyre(&format!("run --jit=eager --disable-pass {name} a.go")).status;
    assert_eq!(
        ["constants", "silent_stores", "never_was"].map(|name| status(name) == 0),
        [true, true, false]
    );
}
