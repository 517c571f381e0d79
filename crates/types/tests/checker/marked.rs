//! Checks each file of `go/`. A line has one `/* ERROR "text" */` for each error on it, and the error's
//! message contains the text.

use crate::Program;

const LIBRARY: &[(&str, &str)] = &[
    (
        "shapes",
        "package shapes\ntype Box struct { Width, depth int }\nfunc (Box) area() int { return 0 }\nvar hidden, Shown int",
    ),
    ("other/colours", "package colours\nconst Red = 1"),
];

fn check(text: &str) {
    let mut errors = Program::importing(text, LIBRARY).errors;
    let mut missing = Vec::new();
    for (line, source) in (1..).zip(text.lines()) {
        for mark in source.split("/* ERROR \"").skip(1) {
            let expected = mark.split_once("\" */").unwrap().0;
            match errors.iter().position(|(at, message)| *at == line && message.contains(expected)) {
                Some(index) => _ = errors.remove(index),
                None => missing.push((line, expected)),
            }
        }
    }
    assert!(missing.is_empty() && errors.is_empty(), "missing: {missing:#?}\nunexpected: {errors:#?}");
}

macro_rules! topics {
    ($($topic:ident),*) => {$(
        #[test]
        fn $topic() {
            check(include_str!(concat!("go/", stringify!($topic), ".go")));
        }
    )*};
}

topics!(
    assignments,
    branches,
    builtins,
    composites,
    constants,
    constraints,
    cycles,
    declarations,
    imports,
    inference,
    instantiation_cycle,
    operators,
    selectors,
    statements,
    versions
);
