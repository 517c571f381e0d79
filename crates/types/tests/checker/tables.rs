//! What is recorded about the expressions of a body.

use std::sync::Arc;

use gyre_syntax::ast::{ExprId, StmtKind};
use gyre_types::{Builtin, Checker, Function, Mode, TypeId};

use crate::Program;

/// The checked function `f`.
struct Body {
    checker: Checker,
    function: Arc<Function>,
}

impl Body {
    fn of(declarations: &str) -> Body {
        let mut program = Program::valid(declarations);
        let func = program.object("f");
        Body { function: program.checker.function(func).unwrap(), checker: program.checker }
    }

    /// The last expression that is spelt `text`.
    fn expr(&self, text: &str) -> ExprId {
        let exprs = self.function.body().unwrap().tree.exprs();
        exprs.filter(|(_, expr)| self.checker.sources().snippet(expr.span) == text).last().unwrap().0
    }

    fn ty(&self, text: &str) -> String {
        self.checker.type_text(self.function.info.ty(self.expr(text)))
    }

    fn mode(&self, text: &str) -> Mode {
        self.function.info.mode(self.expr(text))
    }
}

#[test]
fn untyped_expressions_take_the_type_of_their_context() {
    let body = Body::of(
        "type B bool
        func f(s uint, p *int) { var a int8 = 1<<s + (2); var b B = s > 3; var c any = 4.5; _ = p == nil; _, _, _ = a, b, \"xy\"[c.(int)] }",
    );
    for (text, ty) in [
        ("1", "int8"),
        ("1<<s", "int8"),
        ("2", "int8"),
        ("3", "uint"),
        ("s > 3", "main.B"),
        ("4.5", "float64"),
        ("nil", "*int"),
        ("\"xy\"", "string"),
    ] {
        assert_eq!(body.ty(text), ty, "{text}");
    }
}

#[test]
fn modes_tell_calls_and_operands_apart() {
    let body = Body::of(
        "func f(m map[int]int, s []int) { v, ok := m[0]; m[1] = len(s); s[v] = int(2); _ = ok; f(m, nil) }",
    );
    assert_eq!(body.mode("m[0]"), Mode::CommaOk);
    assert_eq!(body.mode("m[1]"), Mode::MapIndex);
    assert_eq!(body.mode("s[v]"), Mode::Variable);
    assert_eq!(body.mode("len"), Mode::Builtin(Builtin::Len));
    assert_eq!(body.mode("int"), Mode::Type);
    assert_eq!(body.mode("int(2)"), Mode::Constant);
    assert_eq!(body.mode("f(m, nil)"), Mode::Void);
}

#[test]
fn instances_have_all_their_type_arguments() {
    let body = Body::of(
        "type L[E any] []E\nfunc (L[E]) Map[R any](func(E) R) L[R] { return nil }\nfunc box[T any](T) *T { return nil }
        func f(l L[int]) { l.Map(box) }",
    );
    let args = |text| -> Vec<_> {
        body.function
            .info
            .instance(body.expr(text))
            .unwrap()
            .args
            .iter()
            .map(|&arg| body.checker.type_text(arg))
            .collect()
    };
    assert_eq!(args("l.Map"), ["int", "*int"]);
    assert_eq!(args("box"), ["int"]);
    assert_eq!(body.ty("l.Map"), "func(func(int) *int) main.L[*int]");
}

#[test]
fn selections_give_the_path_through_embedded_fields() {
    let body = Body::of(
        "type A struct{ w, x int }\ntype B struct{ y int; A }\ntype C struct{ *B }\nfunc f(c C) { _ = c.w; _ = B{x: 1} }",
    );
    let selection = |text| body.function.info.selection(body.expr(text)).unwrap();
    assert_eq!((&selection("c.w").path[..], selection("c.w").is_indirect), (&[0, 1, 0][..], true));
    assert_eq!(selection("x").path[..], [1, 1]);
}

#[test]
fn each_clause_of_a_type_switch_has_its_own_variable() {
    let Body { checker, function } =
        Body::of("func f(x any) { switch v := x.(type) { case int: _ = v; case nil, bool: } }");
    let body = function.body().unwrap();
    let StmtKind::TypeSwitch { clauses, .. } = &body.tree[body.block.stmts[0]].kind else {
        panic!("not a type switch")
    };
    let types: Vec<_> =
        clauses.iter().map(|clause| checker[function.info.case_variable(clause).unwrap()].ty).collect();
    assert_eq!(types, [TypeId::INT, TypeId::ANY]);
}
