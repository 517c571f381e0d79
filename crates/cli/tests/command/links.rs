//! `//go:linkname` in a user's own packages.

use crate::Project;

fn project(main: &str) -> Project {
    let library = "package lib
import _ \"unsafe\"
func secret() string { return \"pulled\" }
type box struct{ n int }
func (b *box) twice() int { return 2 * b.n }
//go:linkname gift main.given
func gift() string { return \"pushed\" }";
    let main = format!("package main\nimport (\"fmt\"; _ \"m/lib\"; _ \"unsafe\")\n{main}");
    Project::new(&[("go.mod", "module m\ngo 1.27\n"), ("lib/lib.go", library), ("main.go", &main)])
}

#[test]
fn either_side_may_have_the_comment() {
    let project = project(
        "//go:linkname secret m/lib.secret
//go:linkname nanotime runtime.nanotime

func given() string
func secret() string
func nanotime() int64
func main() { fmt.Print(secret(), \" \", given(), \" \", nanotime() > 0) }",
    );
    project.gyre("run .").prints("pulled pushed true");
    project.gyre("run --sandbox .").fails(1, "missing function body");
}

#[test]
fn a_method_takes_its_receiver_first() {
    let main = "//go:linkname twice m/lib.(*box).twice\nfunc twice(*int) int\nfunc main() { fmt.Print(twice(new(21))) }";
    project(main).gyre("run .").prints("42");
}

#[test]
fn what_cannot_be_linked_is_named() {
    let declaring = |text: &str| project(&format!("{text}\nfunc main() {{ fmt.Print(f()) }}")).gyre("run .");
    declaring("//go:linkname f runtime.absent\nfunc f() int")
        .fails(1, "main.go:4:6: cannot link to runtime.absent");
    declaring("//go:linkname f m/lib.secret\nfunc f() int")
        .fails(1, "main.f to m/lib.secret: their signatures differ");
}

#[test]
fn maps_and_memory_by_descriptor() {
    let source = include_str!("../../../../tests/platform/linked_types.go");
    Project::new(&[("main.go", source)]).gyre("run main.go").prints("map[a:1 b:2] 3 [7 8 0] true\n");
}
