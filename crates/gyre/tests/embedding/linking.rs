//! Declaring the host's packages, finding sources, and looking functions up.

use std::sync::Arc;

use gyre::{
    Engine, Error, Func, GoStruct, Instance, Interrupter, Limits, Linker, Module, Source, SourceFile, Store,
};

use crate::start;

#[derive(GoStruct)]
struct Item {
    #[go(tag = r#"json:"price""#)]
    unit_price: u32,
}

struct Cart;

fn shop(engine: &Engine) -> Linker {
    let mut linker = Linker::new(engine);
    linker.object::<Cart>("example.com/shop.Cart").unwrap();
    linker
        .func("example.com/shop.Cart.Add", |_: Arc<Cart>, item: Item| {
            item.unit_price.checked_sub(1).ok_or("free")
        })
        .unwrap();
    linker.func("tax/v2.Of", |items: &[Item]| items.len()).unwrap();
    linker
}

#[test]
fn handles_cross_threads() {
    fn shared<T: Send + Sync>() {}
    fn moved<T: Send>() {}
    shared::<(Engine, Linker, Module, Instance, Func<i64, ()>, Interrupter, Error)>();
    moved::<Store<Vec<u8>>>();
}

#[test]
fn scripts_are_checked_against_the_hosts_packages() {
    let script = "package p\nimport \"tax/v2\"\nvar _ = tax.Of(1)";
    let Err(Error::Compile(errors)) = shop(&Engine::default()).compile("p.go", script) else {
        panic!("it compiled")
    };
    assert_eq!(errors[0].location().unwrap().to_string(), "p.go:3:16");
    assert!(errors[0].message().contains("as []shop.Item value"), "{}", errors[0]);
}

#[test]
fn bad_declarations_are_refused() {
    let mut linker = shop(&Engine::default());
    for (name, message) in [
        ("Price", "expected an import path"),
        ("shop.price", "not an exported Go name"),
        ("my-shop.Price", "must be a Go identifier"),
        ("../shop.Price", "invalid import path"),
        ("os.Price", "one of Go's own"),
        ("tax/v2.Of", "declared twice"),
        ("example.com/shop.Cart.Clear", "must be the Arc of an object Cart"),
    ] {
        assert!(matches!(linker.func(name, || ()), Err(Error::Link(why)) if why.contains(message)), "{name}");
    }
    assert!(linker.func("shop.New", || Arc::new(0)).unwrap_err().to_string().contains("Linker::object"));
}

#[test]
fn a_signature_is_checked_at_look_up() {
    let engine = Engine::default();
    let (_, instance) = start(
        &engine,
        &shop(&engine),
        Limits::default(),
        "func F(int) error { return nil }; func G[T any]() {}",
    );
    instance.func::<i64, Result<(), String>>("F").unwrap();
    let error = instance.func::<&str, ()>("F").unwrap_err();
    assert_eq!(error.to_string(), "F is a func(int) error, and the host expects a func(string)");
    assert!(instance.func::<(), ()>("G").is_err() && instance.func::<(), ()>("Absent").is_err());
}

#[test]
fn sources_come_from_a_resolver_or_a_folder() {
    let (engine, dir) = (Engine::default(), tempfile::tempdir().unwrap());
    let mut linker = Linker::new(&engine);
    linker.resolver(|path| {
        let text = match path {
            "db/answer" => "package answer; const Value = 42",
            "db/root" => "package root; import \"db/answer\"; func Get() int { return answer.Value }",
            _ => return None,
        };
        Some(vec![SourceFile::new(format!("{path}.go"), text)])
    });
    std::fs::write(
        dir.path().join("a.go"),
        "package a; import \"db/root\"; func Get() int { return root.Get() }",
    )
    .unwrap();
    for source in [Source::import("db/root"), Source::path(dir.path())] {
        let mut store = Store::new(&engine, Limits::default());
        let instance = store.instantiate(&linker.compile_source(&source).unwrap()).unwrap();
        assert_eq!(instance.func::<(), i64>("Get").unwrap().call(&mut store, ()).unwrap(), 42);
    }
}

#[test]
fn stubs_are_go_modules_that_scripts_check_against() {
    let (engine, dir) = (Engine::default(), tempfile::tempdir().unwrap());
    shop(&engine).write_stubs(dir.path()).unwrap();
    let stub = std::fs::read_to_string(dir.path().join("example.com/shop/stubs.go")).unwrap();
    assert!(
        stub.contains("func (arg0 *Cart) Add(arg1 Item) (uint32, error)")
            && stub.contains(r#"UnitPrice uint32 "json:\"price\"""#),
        "{stub}"
    );
    for (name, text) in [
        ("go.work", "go 1.27\nuse (\n.\n./example.com/shop\n./tax/v2\n)"),
        ("go.mod", "module script\ngo 1.27"),
        ("a.go", "package a; import (\"tax/v2\"; \"example.com/shop\"); var _ uint = tax.Of([]shop.Item{})"),
    ] {
        std::fs::write(dir.path().join(name), text).unwrap();
    }
    Linker::<()>::new(&engine).check(&Source::path(dir.path())).unwrap();
}
