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
        for mode in ["auto", "eager", "loops"] {
            assert!(run(mode).stderr == interpreted.stderr, "--jit={mode} --fuel {fuel}");
        }
    }
}
