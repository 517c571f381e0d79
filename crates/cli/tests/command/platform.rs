//! What stands on an installed Go's `net` and `syscall`. The programs are in `tests/platform`, and talk only to
//! servers of their own on loopback. Without a Go that gyre can use, only the refusals are tested.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::Project;

fn installed_go() -> Option<PathBuf> {
    let mut go = Command::new("go");
    let answer = go.args(["env", "GOROOT", "GOVERSION"]).env("GOTOOLCHAIN", "local").output().ok()?;
    let answer = String::from_utf8(answer.stdout).ok()?;
    let (root, version) = answer.split_once('\n')?;
    ["go1.25", "go1.26", "go1.27"].iter().any(|release| version.starts_with(release)).then(|| root.into())
}

fn with_go(files: &[(&str, &str)]) -> Option<Project> {
    let Some(root) = installed_go() else {
        eprintln!("skipped: there is no Go 1.25 to 1.27 on PATH");
        return None;
    };
    Some(Project::new(files).with_variable("GOROOT", root.to_str()?).with_variable("GYRE_CACHE", "off"))
}

/// The program must print its `// expect:` comments, in order.
fn check(name: &str, modes: &[&str]) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/platform").join(name);
    let source = std::fs::read_to_string(path).unwrap();
    let expected: String =
        source.lines().filter_map(|line| Some(format!("{}\n", line.split_once("// expect: ")?.1))).collect();
    let Some(project) = with_go(&[(name, &source)]) else { return };
    for mode in modes {
        project.gyre(&format!("run {mode} {name}")).prints(&expected);
    }
}

const LOWER_TIERS: &[&str] = if cfg!(feature = "jit") { &["--jit=off", "--jit=baseline"] } else { &[""] };

#[test]
fn sockets() {
    check("sockets.go", LOWER_TIERS);
}

#[test]
fn http_over_tls() {
    check("http.go", &[""]);
}

#[test]
fn ciphers() {
    check("ciphers.go", &["", "--sandbox"]);
}

#[test]
fn curves() {
    check("curves.go", &["", "--sandbox"]);
}

#[test]
fn structured_logs_work_in_the_sandbox() {
    check("confined_log.go", &["--sandbox"]);
}

#[test]
fn raw_calls() {
    check("raw_calls.go", LOWER_TIERS);
}

#[test]
fn profiles() {
    check("profiles.go", &[""]);
}

const DIAL: &str = "package main
import (\"errors\"; \"fmt\"; \"net\")
func main() { _, err := net.Dial(\"unix\", \"absent\"); fmt.Print(errors.Is(err, errors.ErrUnsupported)) }";
const CLIENT: &str = "package main\nimport \"net/http\"\nfunc main() { _ = http.Get }";

#[test]
fn the_sandbox_has_no_sockets() {
    let raw = "package main\nimport \"syscall\"\nfunc main() { syscall.Syscall(39, 0, 0, 0) }";
    let Some(project) = with_go(&[("dial.go", DIAL), ("client.go", CLIENT), ("raw.go", raw)]) else { return };
    project.gyre("run dial.go").prints("false");
    project.gyre("run --sandbox dial.go").prints("true");
    project.gyre("run --sandbox client.go").fails(1, "package net/http is not available in the sandbox");
    project.gyre("run --sandbox raw.go").fails(1, "undefined: syscall.Syscall");
}

#[test]
fn another_release_of_go_is_named() {
    let files =
        [("dial.go", DIAL), ("client.go", CLIENT), ("go/VERSION", "go1.22.1\n"), ("go/src/.keep", "")];
    let project = Project::new(&files).with_dir("GOROOT", "go");
    project.gyre("run dial.go").prints("true");
    project
        .gyre("run client.go")
        .fails(1, "needs the source of Go 1.25 to 1.27, and the installed Go is go1.22.1");
}

#[test]
fn a_session_can_import_them_late() {
    let Some(project) = with_go(&[]) else { return };
    let input = "import \"os\"\nos.Getpid() > 0\nimport \"net\"\n_, err := net.Dial(\"unix\", \"absent\")\nerr.Error()\n";
    let outcome = project.gyre_with_input("repl", input);
    assert!(outcome.stdout.contains("connect: no such file or directory"), "{outcome:#?}");
}
