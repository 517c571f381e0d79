//! `gyre explain`, and `gyre dump` of the native tier's stages.

use serde_json::Value;

use crate::Project;

const SUMS: &str = r#"package main

func sum(s []int) (t int) {
	for i := range s {
		t += s[i]
	}
	return t
}

func count(limit int) int {
	total, i := 0, 0
	for i < limit {
		total += i + 1
		i += 1
	}
	return total
}

func gather(s, at []int) (t int) {
	for _, i := range at {
		t += s[i] + len("</script><b>")
	}
	return t
}

func main() {
	s := make([]int, 100)
	print(sum(s), count(len(s)), gather(s, s))
}
"#;

fn read(project: &Project, name: &str) -> String {
    std::fs::read_to_string(project.dir.path().join(name)).unwrap()
}

/// The JSON report of a run that must end with `status`, and what the program printed on standard error.
fn explain(source: &str, flags: &str, status: i32) -> (Vec<Value>, String) {
    let project = Project::new(&[("a.go", source)]);
    let outcome = project.gyre(&format!("explain --json out.json {flags} a.go"));
    assert_eq!(outcome.status, status, "{outcome:#?}");
    (serde_json::from_str(&read(&project, "out.json")).unwrap(), outcome.stderr)
}

fn column(loops: &[Value], field: &str) -> Value {
    loops.iter().map(|found| found[field].clone()).collect()
}

#[test]
fn the_counts_are_the_same_in_every_tier() {
    for (mode, tier) in [("eager", "native"), ("loops", "native"), ("off", "interpreter")] {
        let (loops, _) = explain(SUMS, &format!("--jit={mode}"), 0);
        assert_eq!(column(&loops, "file"), Value::from(["a.go"; 3]));
        assert_eq!(column(&loops, "line"), Value::from([4, 12, 20]));
        assert_eq!(column(&loops, "tier"), Value::from([tier; 3]));
        assert_eq!(column(&loops, "control_instructions"), Value::from([1; 3]));
        assert_eq!(column(&loops, "header_params"), Value::from([2; 3]), "{mode}");
        assert_eq!(column(&loops, "range_tests"), Value::from([1; 3]), "{mode}");
        assert_eq!(column(&loops, "bounds_checks"), Value::from([0, 0, 1]), "{mode}");
    }
}

#[test]
fn time_in_a_loop_without_a_poll_is_its_own() {
    let source = "package main
        import \"time\"
        func main() {
            cells, product := make([]float64, 200_000), 1.0
            for start := time.Now(); time.Since(start) < time.Second; {
                for _, cell := range cells {
                    product /= cell + 1
                }
            }
            println(product)
        }";
    let (loops, _) = explain(source, "--jit=eager", 0);
    assert!(loops[1]["notes"].to_string().contains("no pre-emption poll"), "{}", loops[1]);
    assert!(loops[1]["time_share"].as_f64() > Some(0.5), "{}", loops[1]);
}

#[test]
fn a_repeated_checked_addition_is_made_once() {
    let (loops, _) = explain(SUMS, "--jit=eager --overflow=panic", 0);
    assert!(matches!(loops[1]["overflow_checks"].as_u64(), Some(1 | 2)), "{}", loops[1]);
}

#[test]
fn a_loop_in_main_enters_native_code_and_resumes_after_any_exit() {
    let exits = [
        ("break", "inner 45\nouter 45\nend 45\n", 0),
        ("break outer", "outer 45\nend 45\n", 0),
        ("continue outer", "outer 45\nend 45\n", 0),
        ("goto end", "end 45\n", 0),
        ("println(total); return", "45\n", 0),
        ("panic(total)", "panic: 45\n", 2),
    ];
    for (exit, printed, status) in exits {
        let source = format!(
            "package main\nfunc main() {{\ntotal := 0\nif total != 0 {{ goto end }}\nouter: for range 1 {{\n\
             for i := 0; i < 100; i++ {{\nif i == 10 {{ {exit} }}\nif i < 0 {{ break outer }}\ntotal += i\n}}\n\
             println(\"inner\", total)\n}}\nprintln(\"outer\", total)\nend: println(\"end\", total)\n}}"
        );
        let (loops, stderr) = explain(&source, "--jit=loops", status);
        assert!(stderr.starts_with(printed), "{exit}: {stderr}");
        let inner = loops.iter().find(|found| found["line"] == 6).unwrap();
        assert!(inner["notes"].to_string().contains("entries from the interpreter: 1)"), "{exit}: {inner}");
    }
}

#[test]
fn a_loop_that_reloads_its_limit_is_entered_once() {
    let source = "package main\nvar n = 50\nfunc main() {\nfor i := 0; i < n; i++ { n-- }\n}";
    let (loops, _) = explain(source, "--jit=loops", 0);
    assert!(loops[0]["notes"].to_string().contains("entries from the interpreter: 1)"), "{}", loops[0]);
}

#[test]
fn a_loop_over_an_iterator_becomes_a_plain_loop() {
    let source = "package main\nimport \"slices\"\nvar s = make([]int, 99)\nfunc main() {\nt := 0\n\
                  for x := range slices.Values(s) { t += x }\nprint(t)\n}";
    let (loops, _) = explain(source, "--jit=eager", 0);
    assert_eq!(column(&loops, "line"), Value::from([6]));
    assert_eq!((&loops[0]["function"], &loops[0]["tier"]), (&"main.main".into(), &"native".into()));
    assert_eq!((&loops[0]["range_tests"], &loops[0]["bounds_checks"]), (&1.into(), &0.into()));
}

#[test]
fn a_huge_function_stays_interpreted_and_says_why() {
    let steps = "x = x*3 ^ i\n".repeat(11_000);
    let source =
        format!("package main\nfunc main() {{\nx := 1\nfor i := range 3 {{\n{steps}}}\nprint(x)\n}}");
    let (loops, _) = explain(&source, "--jit=eager", 0);
    assert_eq!(loops[0]["tier"], "interpreter");
    assert!(loops[0]["notes"].to_string().contains("the limit is 20000"), "{}", loops[0]);
}

#[test]
fn the_text_and_the_page_show_what_is_left_on_each_line() {
    let project = Project::new(&[("a.go", SUMS)]);
    let outcome = project.gyre("explain --jit=eager a.go");
    assert_eq!(outcome.stdout, "");
    outcome.fails(0, "a.go:20 in main.gather").fails(0, "<b>\")  <- a bounds check");

    project.gyre("explain --jit=eager --html out.html a.go").fails(0, "");
    let page = read(&project, "out.html");
    assert!(page.contains("&lt;/script&gt;&lt;b&gt;") && page.contains("Machine code"));
    assert_eq!(page.matches("</script>").count(), 1);
    project.gyre("explain --json missing/out.json a.go").fails(1, "cannot write missing/out.json");
}

#[test]
fn each_stage_can_be_dumped() {
    let project = Project::new(&[("a.go", SUMS)]);
    let dump = |stage: &str| project.gyre(&format!("dump {stage} a.go --func sum")).stdout;
    assert!(dump("ssa --after inline").contains("check.bounds"));
    assert!(dump("ssa").contains("load") && !dump("ssa").contains("check.bounds"));
    assert!(dump("clif").contains("brif"));
    assert!(dump("asm").lines().any(|line| line.starts_with("line 5") && line.contains("add")));
    project.gyre("dump ssa a.go --after nothing").fails(2, "inline");
}

#[test]
fn time_is_split_among_tiers_and_the_functions_of_libraries() {
    let source = "package main
        import (\"math/rand/v2\"; \"time\")
        func main() {
            source := rand.New(rand.NewPCG(1, 2))
            for start := time.Now(); time.Since(start) < 300*time.Millisecond; { source.Perm(10000) }
        }";
    let project = Project::new(&[("a.go", source)]);
    let tiers = [("off", "interpreting"), ("baseline", "baseline"), ("eager", "optimised")];
    for (mode, running) in tiers {
        project.gyre(&format!("explain --jit={mode} --times out.json a.go")).prints("");
        let times: Value = serde_json::from_str(&read(&project, "out.json")).unwrap();
        let took_time = |phase: &str| times["phases_ms"][phase].as_f64() > Some(0.0);
        assert!(["loading", "checking", "translating", running].into_iter().all(took_time), "{times}");
        assert_eq!(took_time("baseline"), mode == "baseline", "{times}");
        assert!(times["functions"].to_string().contains("math/rand/v2."), "{times}");
    }
    project.gyre("explain a.go").fails(0, "Warming up took").fails(0, "math/rand/v2.");
}

const CHANGE_OF_HABIT: &str = r#"package main

type shape interface{ area(int) int }
type square struct{}
type strip struct{}

func (square) area(n int) int { return n * n }
func (strip) area(n int) int  { return n * 7 }

func measure(s shape, n int) int { return s.area(n) }

// A loop would be compiled before it had been profiled.
func practise(times int) {
	if times > 0 {
		measure(square{}, times)
		practise(times - 1)
	}
}

func total(s shape, limit int) (t int) {
	for i := range limit {
		t += measure(s, i)
	}
	return t
}

func main() {
	practise(1000)
	println(total(square{}, 1000), total(strip{}, STRIPS), total(strip{}, 1000))
}
"#;

#[test]
fn a_loop_is_compiled_again_only_if_its_guess_keeps_failing() {
    for (strips, sum, is_guessed) in [("1000", "3496500", false), ("300000", "314998950000", true)] {
        let (loops, stderr) = explain(&CHANGE_OF_HABIT.replace("STRIPS", strips), "--jit=loops", 0);
        assert!(stderr.starts_with(&format!("332833500 {sum} 3496500\n")), "{stderr}");
        let notes = loops[0]["notes"].to_string();
        assert_eq!(notes.contains("strip"), is_guessed, "{notes}");
    }
}

#[test]
fn a_loop_that_is_not_vectorised_names_the_line_in_the_way() {
    let source = "package main
        func brighten(pixels []uint8) {
            for i, pixel := range pixels {
                if pixel < 200 {
                    pixels[i] = pixel + 50
                }
            }
        }
        func divide(numbers []int, by int) {
            for i := range numbers {
                next := numbers[i] + 1
                numbers[i] = next / (by | 1)
            }
        }
        func main() {
            brighten(make([]uint8, 100))
            divide(make([]int, 100), 3)
        }";
    let (loops, _) = explain(source, "--jit=eager", 0);
    let notes = |index: usize| loops[index]["notes"].to_string();
    assert!(notes(0).contains("\"vectorised, 16 lanes"), "{}", notes(0));
    assert!(notes(1).contains("not vectorised: an operation has no vector form (line 12)"), "{}", notes(1));
}
