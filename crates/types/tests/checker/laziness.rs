//! A trusted package costs only what is used of it.

use gyre_types::{Checker, Rejected};

use crate::Program;

const LIBRARY: &[(&str, &str)] = &[
    (
        "std/text",
        r#"package text
        import "std/tables"
        var Broken undefined
        var Table []int = tables.Build()
        func Native(int) int
        func Upper() int { return tables.Size }
        func Wrong() int { return "no" }
        func Garbled() { if }"#,
    ),
    ("std/tables", "package tables\nconst Size = 3\nfunc Build() []int { return nil }"),
];

fn program() -> Program {
    let program = Program::importing(
        "package main\nimport \"std/text\"\nvar _, _, _ = text.Upper(), text.Wrong(), text.Table",
        LIBRARY,
    );
    assert_eq!(program.errors, []);
    program
}

fn member(checker: &mut Checker, name: &str) -> gyre_types::ObjectId {
    let package = checker.import("std/text").unwrap();
    checker.package_member(package, name).unwrap()
}

#[test]
fn a_package_is_loaded_when_a_body_first_needs_it() {
    let Program { mut checker, loaded, .. } = program();
    assert_eq!(*loaded.lock().unwrap(), ["std/text"]);
    let upper = member(&mut checker, "Upper");
    assert!(checker.function(upper).unwrap().body().is_some());
    assert_eq!(*loaded.lock().unwrap(), ["std/text", "std/tables"]);
}

#[test]
fn an_initialiser_is_checked_on_request() {
    let Program { mut checker, loaded, .. } = program();
    let table = member(&mut checker, "Table");
    assert_eq!(loaded.lock().unwrap().len(), 1);
    assert_eq!(checker.initialiser(table).unwrap().unwrap().variables, [table]);
    assert_eq!(loaded.lock().unwrap().len(), 2);
}

#[test]
fn a_faulty_body_is_refused_each_time_it_is_asked_for() {
    let mut checker = program().checker;
    for name in ["Wrong", "Garbled"] {
        let func = member(&mut checker, name);
        assert!(checker.function(func).is_err());
        assert_ne!(checker.take_diagnostics(), []);
        assert!(checker.function(func).is_err());
    }
}

#[test]
fn a_trusted_package_can_be_checked_whole() {
    let mut checker = program().checker;
    let package = checker.import("std/text").unwrap();
    assert_eq!(checker.check_package(package), Err(Rejected));
    assert_eq!(checker.take_diagnostics()[0].message, "undefined: undefined");
}

#[test]
fn only_a_trusted_function_may_run_without_a_body() {
    let mut checker = program().checker;
    let native = member(&mut checker, "Native");
    assert!(checker.function(native).unwrap().body().is_none());
    assert_eq!(checker.check_complete(), Ok(()));

    let mut checker = Program::valid("func external()").checker;
    assert_eq!(checker.check_complete(), Err(Rejected));
    assert_eq!(checker.take_diagnostics()[0].message, "missing function body");
}

#[test]
fn an_import_cycle_is_refused() {
    let cyclic = [("a", "package a\nimport _ \"b\""), ("b", "package b\nimport _ \"a\"")];
    let program = Program::importing("package main\nimport _ \"a\"", &cyclic);
    assert_eq!(program.errors, [(2, "import cycle not allowed: b imports a".to_owned())]);
}

#[test]
fn a_checker_can_move_to_another_thread() {
    let mut checker = program().checker;
    let upper = member(&mut checker, "Upper");
    assert!(std::thread::spawn(move || checker.function(upper).is_ok()).join().unwrap());
}
