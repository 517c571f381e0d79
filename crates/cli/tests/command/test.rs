//! `gyre test`, whose output is `go test`'s.

use crate::{Outcome, Project};

const INTERNAL: &str = r#"package calc
import "testing"
var Double = double
func TestDouble(t *testing.T) { t.Run("two", func(t *testing.T) { if double(2) != 4 { t.Fail() } }) }
func Testament() {}
func BenchmarkDouble(b *testing.B) { for b.Loop() { double(1) } }
"#;

const EXTERNAL: &str = r#"package calc_test
import ("fmt"; "os"; "testing"; "m/calc")
func TestMain(m *testing.M) { text, _ := os.ReadFile("testdata/x"); fmt.Print(string(text)); m.Run() }
func TestFails(t *testing.T) { if !testing.Short() { t.Error("no") } }
func Example() {
	// Not the output.
	fmt.Println(calc.Double(4), "\"é\"")
	// Output: 8 "é"
}
func Example_unordered() {
	fmt.Println("a\nb")
	// Unordered output:
	// b
	// a
}
func Example_notRun() { panic(0) }
"#;

fn project() -> Project {
    Project::new(&[
        ("go.mod", "module m\ngo 1.27"),
        ("main.go", "package main\nfunc main() {}"),
        ("calc/calc.go", "package calc\nfunc double(n int) int { return 2 * n }"),
        ("calc/calc_test.go", INTERNAL),
        ("calc/api_test.go", EXTERNAL),
        ("calc/testdata/x", "setup\n"),
    ])
}

/// The status and the output, with each time replaced by `T`.
fn timeless(outcome: Outcome) -> (i32, String) {
    let is_time = |word: &str| {
        word.trim_matches(['(', ')']).strip_suffix('s').is_some_and(|n| n.parse::<f64>().is_ok())
    };
    let words = outcome.stdout.split_inclusive(char::is_whitespace);
    let words = words
        .map(|word| if is_time(word.trim_end()) { word.replace(word.trim_end(), "T") } else { word.into() });
    (outcome.status, words.collect::<String>() + &outcome.stderr)
}

#[test]
fn a_tree_gets_a_line_for_each_package() {
    assert_eq!(
        timeless(project().gyre("test ./... -short")),
        (0, "?   \tm\t[no test files]\nok  \tm/calc\tT\n".into())
    );
    let failure = "setup\n--- FAIL: TestFails T\n    api_test.go:4: no\nFAIL\nFAIL\tm/calc\tT\nFAIL\n";
    assert_eq!(timeless(project().gyre("test ./calc")), (1, failure.into()));
    assert_eq!(
        timeless(project().gyre("test -run=None ./calc")),
        (0, "ok  \tm/calc\tT [no tests to run]\n".into())
    );
}

#[test]
fn verbose_output_lists_tests_and_examples() {
    let (status, output) = timeless(project().gyre("test --jit off -v -run Double|Example calc"));
    let passes: Vec<_> = output.lines().filter_map(|line| line.trim().strip_prefix("--- PASS: ")).collect();
    assert_eq!(
        (status, passes),
        (0, vec!["TestDouble T", "TestDouble/two T", "Example T", "Example_unordered T"]),
        "{output}"
    );
}

#[test]
fn benchmarks_run_when_asked() {
    let (status, output) = timeless(project().gyre("test -short -bench . -benchtime 5x ./calc"));
    assert!(status == 0 && output.contains("BenchmarkDouble") && output.contains(" ns/op"), "{output}");
}

#[test]
fn files_and_programs_can_be_tested() {
    let project = project();
    project.write("main_test.go", "package main\nimport \"testing\"\nfunc TestIt(*testing.T) { main() }");
    assert_eq!(timeless(project.gyre("test")), (0, "PASS\nok  \tm\tT\n".into()));
    assert_eq!(
        timeless(project.gyre("test main.go main_test.go")),
        (0, "ok  \tcommand-line-arguments\tT\n".into())
    );
}

#[test]
fn a_build_failure_is_reported() {
    let project = project();
    project.write("main_test.go", "package main\nfunc TestIt() {}");
    let outcome = project.gyre("test .");
    assert_eq!(
        outcome.fails(1, "main_test.go:2:6: wrong signature for TestIt").stdout,
        "FAIL\tm [build failed]\nFAIL\n"
    );
    project.gyre("test -race").fails(2, "does not support -race");
}

#[test]
fn a_bubble_has_a_clock_of_its_own() {
    let tests = r#"package p
import ("context"; "testing"; "testing/synctest"; "time")
func TestClock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		defer cancel()
		ticks, ticker := 0, time.NewTicker(7*time.Minute)
		go func() {
			for ctx.Err() == nil {
				select { case <-ticker.C: ticks++; case <-ctx.Done(): }
			}
		}()
		time.Sleep(time.Hour)
		synctest.Wait()
		t.Log(time.Now().UTC(), ticks, ctx.Err())
	})
}
func TestStuck(t *testing.T) { synctest.Test(t, func(*testing.T) { <-make(chan int) }) }"#;
    let outcome = Project::new(&[("p_test.go", tests)]).gyre("test -v p_test.go");
    let all = outcome.stdout + &outcome.stderr;
    assert!(
        all.contains(
            "p_test.go:15: 2000-01-01 01:00:00 +0000 UTC 8 context deadline exceeded\n--- PASS: TestClock"
        ),
        "{all}"
    );
    assert!(all.contains("panic: deadlock: all goroutines in bubble are blocked"), "{all}");
}

#[cfg(feature = "jit")]
#[test]
fn allocations_are_counted_in_optimised_code() {
    let source = r#"package lend
import "testing"
type pair struct{ a, b int }
var kept *pair
//go:noinline
func sum(p *pair) int { return p.a + p.b }
//go:noinline
func keep(p *pair) { kept = p }
func TestCounts(t *testing.T) {
	total := 0
	println(int(testing.AllocsPerRun(10, func() { total += sum(&pair{total, 1}) })))
	println(int(testing.AllocsPerRun(10, func() { keep(&pair{total, 1}) })))
}
"#;
    let project = Project::new(&[("go.mod", "module m\ngo 1.27"), ("lend_test.go", source)]);
    let outcome = project.gyre("test -v");
    assert_eq!(outcome.status, 0, "{outcome:#?}");
    assert!((outcome.stdout.clone() + &outcome.stderr).contains("\n0\n1\n"), "{outcome:#?}");
}
