//! Functions that outgrow a 16-bit field: a branch's offset, a constant's index or a register's number.

use crate::Project;

/// More than any 16-bit field can count.
const MANY: usize = 66_000;

fn repeated(line: impl Fn(usize) -> String) -> String {
    (0..MANY).map(line).collect()
}

#[track_caller]
fn check(declarations: &str, body: &str, printed: &str) {
    let source = format!("package main\nimport \"fmt\"\n{declarations}\nfunc main() {{\n{body}\n}}");
    Project::new(&[("a.go", &source)]).gyre("run --jit=off a.go").prints(&format!("{printed}\n"));
}

#[test]
fn a_long_loop_wraps_its_narrow_index_before_comparing_it() {
    let body = "n++\n".repeat(MANY);
    let source = format!(
        "n := 0\nfor i := uint8(254); i <= 255; i++ {{\nif i == 1 {{ break }}\n{body}}}\nfmt.Println(n)"
    );
    check("", &source, &(3 * MANY).to_string());
}

#[test]
fn variables_outnumber_registers() {
    let declarations = repeated(|n| format!("v{n} := {n}\n"));
    let sum = repeated(|n| format!("sum += v{n}\n"));
    let last = MANY - 1;
    let source = format!("sum := 0\n{declarations}{sum}fmt.Println(sum, func() int {{ return v{last} }}())");
    check("", &source, &format!("{} {last}", MANY * last / 2));
}

#[test]
fn a_chain_of_calls_outnumbers_registers() {
    let counter = "var n int\nfunc next() int { n++; return n }";
    let source = format!("fmt.Println(0{})", " + next()".repeat(MANY));
    check(counter, &source, &(MANY * (MANY + 1) / 2).to_string());
}

#[test]
fn a_switch_outgrows_the_short_constants() {
    let cases = repeated(|n| format!("case {}: found = {n}\n", (n as u64) << 33));
    let last = MANY - 1;
    let source = format!("found, key := 0, {last} << 33\nswitch key {{\n{cases}}}\nfmt.Println(found)");
    check("", &source, &last.to_string());
}
