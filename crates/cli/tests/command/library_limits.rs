//! One long call of the library stops at a limit, at the script's line.

use crate::Project;

const PRELUDE: &str = r#"package main
import ("bytes"; "crypto/sha256"; "encoding/base64"; "encoding/json"; "hash/crc32"; "math"; "math/big")
import ("reflect"; "regexp"; "runtime"; "slices"; "strconv"; "strings"; "unicode/utf8")
var _ = []any{bytes.Equal, sha256.New, base64.NewEncoding, json.Valid, crc32.New, math.Jn, regexp.Match}
var _ = []any{slices.Sort[[]int], strconv.Itoa, strings.Map, utf8.Valid, reflect.New, runtime.GC}
var data = make([]byte, 16<<20)
func number(words int) *big.Int { x := make([]big.Word, words); x[words-1] = 7; return new(big.Int).SetBits(x) }
func shared(depth int) (x any) { for range depth { x = [2]any{x, x} }; return }
"#;

const MODES: [&str; 2] = ["off", "eager"];

fn stops(flags: &str, limit: &str, calls: &[&str]) {
    let line = PRELUDE.lines().count() + 1;
    for call in calls {
        let project = Project::new(&[("a.go", &format!("{PRELUDE}func main() {{ {call} }}"))]);
        for mode in MODES {
            let outcome = project.gyre(&format!("run --jit={mode} {flags} a.go"));
            assert!(outcome.stderr.contains(&format!("a.go:{line}: {limit}")), "{call}: {outcome:#?}");
        }
    }
}

#[test]
fn fuel_is_not_bypassed() {
    stops(
        "--fuel 200000",
        "out of fuel",
        &[
            "slices.Sort(data)",
            "for range 2 { bytes.IndexByte(data, 1) }",
            "bytes.Index(data, []byte(`ab`))",
            "bytes.LastIndex(data, []byte(`ab`))",
            "bytes.Count(data, []byte(`ab`))",
            "bytes.TrimRight(data, \"\\x00a\")",
            "bytes.Fields(data)",
            "bytes.ToUpper(data)",
            "strings.Repeat(`ab`, 1<<28)",
            "utf8.Valid(data)",
            "_ = []rune(string(data))",
            "sha256.Sum256(data)",
            "crc32.ChecksumIEEE(data)",
            "base64.StdEncoding.EncodeToString(data)",
            "json.Valid(bytes.Repeat([]byte(` `), 1<<20))",
            "strconv.ParseFloat(strings.Repeat(`1`, 1<<20), 64)",
            "math.Jn(1<<30, 1)",
            "regexp.MustCompile(`a+b`).Match(data)",
            "regexp.MustCompile(strings.Repeat(`a`, 1<<16))",
            "new(big.Int).Mul(number(1<<14), number(1<<14))",
            "new(big.Int).Div(number(1<<15), number(1<<14))",
            "new(big.Int).Sqrt(number(1<<14))",
            "_ = number(1<<14).String()",
            "_ = shared(60) == shared(60)",
            "_ = map[any]int{shared(60): 1}",
        ],
    );
}

/// Each of these would take longer than anyone waits.
#[test]
fn a_timeout_ends_an_endless_call() {
    stops(
        "--timeout 1s",
        "timeout",
        &[
            "x := number(1<<14); new(big.Int).Exp(big.NewInt(3), x, new(big.Int).Sub(x, big.NewInt(1)))",
            "regexp.MustCompile(strings.Repeat(`\\x00{1000}`, 50) + `\\x00*b`).Match(data)",
            "_ = shared(60) == shared(60)",
        ],
    );
}

#[test]
fn memory_outside_the_heap_counts() {
    stops(
        "--max-memory 64MiB",
        "out of memory",
        &[
            "new(big.Int).Mul(number(1<<19), number(1<<19))",
            "regexp.Compile(strings.Repeat(`(`, 1<<20))",
            "regexp.MustCompile(`.b`).FindAll(bytes.Repeat([]byte{0xFF}, 6<<20), -1)",
            "for i := range 1<<20 { runtime.SetFinalizer(&data[i], func(*byte) {}) }",
            "for range 1<<20 { runtime.AddCleanup(&data[0], func(int) {}, 0) }",
            "for i := range 35000 { reflect.ArrayOf(i, reflect.TypeOf(0)) }; data = append(data, 0)",
        ],
    );
}

#[test]
fn every_tier_pays_the_same() {
    let body = r#"re := regexp.MustCompile(`(\w+)-9`); text := strings.Repeat("some words ", 100)
        for i := 0; ; i++ {
            for range 50 { strings.Index(text, "none"); strings.IndexByte(text[i%900:], '!') }
            re.FindString(text); _ = shared(3) == shared(3); print(i, " ")
        }"#;
    let project = Project::new(&[("a.go", &format!("{PRELUDE}func main() {{ {body} }}"))]);
    let [off, eager] = MODES.map(|mode| project.gyre(&format!("run --jit={mode} --fuel 3000000 a.go")));
    assert_eq!(off.fails(3, " 100 ").stderr, eager.stderr);
}
