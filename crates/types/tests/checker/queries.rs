//! What code generation asks about types and packages. The expected values are Go's.

use gyre_types::{Constant, Layout, ObjectKind, Substitution, Target, TypeId};

use crate::Program;

fn constant(expression: &str) -> Constant {
    let mut program = Program::valid(&format!("const c = {expression}"));
    let object = program.object("c");
    let ObjectKind::Const(Some(value)) = &program.checker[object].kind else { panic!("no value") };
    value.clone()
}

#[test]
fn integer_constants_are_exact() {
    for (expression, expected) in [
        ("1 << 200 >> 198", 4),
        ("-7 / 2", -3),
        ("-7 % 2", -1),
        ("-7 >> 1", -4),
        ("^uint8(1)", 254),
        ("-1 &^ 5", -6),
        ("1e10000 / 1e9998", 100),
        ("1.0 / 3 * 3", 1),
        ("real((1 + 2i) * (3 + 4i))", -5),
        ("0x1p-2 * 0o10", 2),
        ("max(1, 'a', 2.0)", 97),
        ("len(string(rune(0x110000)))", 3),
        ("9223372036854775807 + 1", 1 << 63),
    ] {
        assert_eq!(constant(expression).as_i128(), Some(expected), "{expression}");
    }
}

#[test]
fn floats_are_rounded_once_to_the_nearest() {
    for text in [
        "0.1",
        "1e23",
        "1.7976931348623157e308",
        "2.2250738585072011e-308",
        "4.9e-324",
        "2.4e-324",
        "9007199254740993.0",
    ] {
        assert_eq!(constant(text).as_f64(), text.parse().ok(), "{text}");
    }
    // By way of a float64, this would be a tie and round down.
    assert_eq!(constant("1 + 0x1p-24 + 0x1p-80").as_f32(), Some(1.0 + f32::EPSILON));
    assert_eq!(constant("float32(0.1)").as_f64(), Some(0.1f32.into()));
    assert_eq!(constant("-1e-1000").as_f64().map(f64::to_bits), Some(0));
}

#[test]
fn identical_types_have_one_id() {
    let mut program = Program::valid(
        "type R interface{ Read() }\ntype A = []byte
        var a interface{ R; Close(x A) }\nvar b interface{ Close([]uint8); Read() }
        var c struct{ x int `a` }\nvar d struct{ x int }",
    );
    assert_eq!(program.ty("a"), program.ty("b"));
    assert_ne!(program.ty("c"), program.ty("d"));
}

#[test]
fn layouts_are_those_of_amd64() {
    let mut program = Program::valid(
        "var s struct{ a bool; b complex64; c string; d int16; e [0]int64 }\nvar z struct{ _ [0]int32 }",
    );
    let (padded, empty) = (program.ty("s"), program.ty("z"));
    assert_eq!(program.checker.layout(padded), Layout { size: 48, align: 8 });
    assert_eq!(*program.checker.field_offsets(padded), [0, 4, 16, 32, 40]);
    assert_eq!(program.checker.layout(empty), Layout { size: 0, align: 4 });
}

#[test]
fn runtime_names_are_those_of_reflect() {
    for (ty, expected) in [
        ("map[string][]any", "map[string][]interface {}"),
        ("func(int, ...byte) (rune, error)", "func(int, ...uint8) (int32, error)"),
        ("chan (<-chan int)", "chan (<-chan int)"),
        ("struct{ T; a int `k:\"v\"` }", r#"struct { main.T; a int "k:\"v\"" }"#),
        ("interface{ m(); M() }", "interface { M(); main.m() }"),
        ("*G[T, struct{ a int }]", "*main.G[main.T,struct { main.a int }]"),
    ] {
        let mut program = Program::valid(&format!("type T int\ntype G[A, B any] int\nvar v {ty}"));
        let ty = program.ty("v");
        assert_eq!(program.checker.runtime_name(ty), expected);
    }
}

#[test]
fn a_method_set_follows_embedding_and_pointers() {
    let mut program = Program::valid(
        "type In[P any] struct{}\nfunc (In[Q]) value() Q\nfunc (*In[Q]) Pointer()\nfunc (In[Q]) Own[R any]() {}
        type Out struct{ _ int; In[string]; error }",
    );
    let (out, checker) = (program.ty("Out"), &mut program.checker);
    let pointer = checker.pointer_to(out);
    let mut described = |ty| -> Vec<_> {
        let methods = checker.method_set(ty).into_iter();
        methods
            .map(|found| {
                format!(
                    "{} {:?} {}",
                    checker.text(found.member.name),
                    found.path,
                    checker.type_text(found.ty)
                )
            })
            .collect()
    };
    assert_eq!(described(out), ["Error [2] func() string", "value [1] func() string"]);
    assert_eq!(
        described(pointer),
        ["Error [2] func() string", "Pointer [1] func()", "value [1] func() string"]
    );
    assert_eq!(checker.method_set(out)[0].target, Target::Abstract { owner: TypeId::ERROR });
    assert!(checker.implements(out, TypeId::ERROR));
}

#[test]
fn a_local_type_is_distinct_in_each_instantiation() {
    let mut program = Program::valid("func f[P any]() any { type L struct{ p P }; return L{} }");
    let (func, checker) = (program.object("f"), &mut program.checker);
    let function = checker.function(func).unwrap();
    let mut exprs = function.body().unwrap().tree.exprs();
    let local =
        exprs.find(|(_, expr)| matches!(expr.kind, gyre_syntax::ast::ExprKind::Composite { .. })).unwrap().0;
    let [of_int, of_string] = [TypeId::INT, TypeId::STRING].map(|arg| {
        checker.substitute(
            function.info.ty(local),
            &Substitution::new(checker[func].type_params.clone(), [arg].into()),
        )
    });
    assert_eq!(checker.runtime_name(of_int), "main.L[int]");
    assert_eq!((checker.layout(of_int).size, checker.layout(of_string).size), (8, 16));
}

#[test]
fn variables_are_initialised_after_what_they_need() {
    let Program { mut checker, main, .. } = Program::valid(
        "var a = even(2)\nvar b, c = pair()\nvar d = T.get\nvar e = 1\nvar f = 2\nvar unset int\ntype T int
        func even(n int) bool { return n == 0 || odd(n-1) }\nfunc odd(n int) bool { return c != 0 && even(n-1) }
        func pair() (int, int) { return f, unset }\nfunc (T) get() int { return e }",
    );
    let order = checker.init_order(main).unwrap();
    let names: Vec<_> = order
        .iter()
        .flat_map(|step| &step.variables)
        .map(|&variable| checker.text(checker[variable].name))
        .collect();
    assert_eq!(names, ["e", "d", "f", "b", "c", "a"]);
}
