//! Each kind of value, through the host and back.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Debug;
use std::sync::Arc;

use gyre::{Engine, Error, FromGo, Func, GoStruct, Limits, Linker, ToGo};

use crate::{start, stressed_engines};

#[derive(GoStruct, Clone, Debug, PartialEq)]
struct Packed {
    small: i8,
    flag: bool,
    ratio: f32,
    #[go(name = "ID", tag = r#"json:"id""#)]
    id: u16,
}

#[derive(GoStruct, Clone, Debug, PartialEq)]
struct Tree {
    label: String,
    weights: [i32; 3],
    children: Vec<Tree>,
    next: Option<Box<Tree>>,
}

/// Sends a value to Go, which passes it to the host and back, and prints it.
#[track_caller]
fn round_trip<T: ToGo + FromGo + Clone + Debug + PartialEq + 'static>(
    go_type: &str,
    value: T,
    printed: &str,
) {
    let script = format!(
        "import (\"fmt\"; \"host\")
        func Trip(pad int8, v {go_type}) (int8, {go_type}) {{ return pad, host.Echo(v) }}
        func Print(v {go_type}) string {{ return fmt.Sprint(v) }}"
    );
    for (index, engine) in stressed_engines().enumerate() {
        let mut linker = Linker::new(&engine);
        linker.func("host.Echo", |value: T| value).unwrap();
        let (mut store, instance) = start(&engine, &linker, Limits::default(), &script);
        let trip = instance.func::<(i8, &T), (i8, T)>("Trip").unwrap();
        assert_eq!(trip.call(&mut store, (-1, &value)).unwrap(), (-1, value.clone()));
        // What Go sees is the same in every tier, and compiling fmt is slow.
        if index == 0 {
            assert_eq!(
                instance.func::<&T, String>("Print").unwrap().call(&mut store, &value).unwrap(),
                printed
            );
        }
    }
}

#[test]
fn numbers_and_strings() {
    round_trip("int8", i8::MIN, "-128");
    round_trip("uint32", u32::MAX, "4294967295");
    round_trip("int", isize::MIN, "-9223372036854775808");
    round_trip("float32", -1.5_f32, "-1.5");
    round_trip("bool", true, "true");
    round_trip("string", "é\0".to_owned(), "é\0");
}

#[test]
fn collections() {
    round_trip("[]byte", vec![0_u8, 255], "[0 255]");
    round_trip("[][]string", vec![vec![], vec!["ab".to_owned(), String::new()]], "[[] [ab ]]");
    round_trip("[3]int16", [1_i16, -2, 3], "[1 -2 3]");
    round_trip("map[string][]int64", HashMap::from([("key".to_owned(), vec![1_i64])]), "map[key:[1]]");
    let squares: BTreeMap<u8, u16> = (0..20).map(|n| (n, u16::from(n).pow(2))).collect();
    let entries: Vec<_> = squares.iter().map(|(n, square)| format!("{n}:{square}")).collect();
    round_trip("map[uint8]uint16", squares, &format!("map[{}]", entries.join(" ")));
}

#[test]
fn structs_in_registers_and_in_memory() {
    let packed = Packed { small: -3, flag: true, ratio: 0.5, id: 65535 };
    round_trip("host.Packed", packed.clone(), "{-3 true 0.5 65535}");
    round_trip("*host.Packed", Some(packed), "&{-3 true 0.5 65535}");
    round_trip("*host.Packed", None::<Packed>, "<nil>");
    let leaf = Tree { label: "leaf".into(), weights: [1, 2, 3], children: vec![], next: None };
    let tree = Tree { label: "root".into(), children: vec![leaf.clone()], ..leaf };
    round_trip("host.Tree", tree, "{root [1 2 3] [{leaf [1 2 3] [] <nil>}] <nil>}");
}

#[test]
fn a_struct_matches_the_scripts_own_by_field_names() {
    let engine = Engine::default();
    let script = "type id uint16; type P struct { extra string; ID id; Ratio float32; Flag bool; Small int8 }
        func Next(p P) P { p.ID++; p.extra = \"x\"; return p }
        func Lacking(struct{ ID uint16 }) {}";
    let (mut store, instance) = start(&engine, &Linker::new(&engine), Limits::default(), script);
    let packed = Packed { small: 1, flag: false, ratio: 2.0, id: 3 };
    let next = instance.func::<&Packed, Packed>("Next").unwrap();
    assert_eq!(next.call(&mut store, &packed).unwrap(), Packed { id: 4, ..packed });
    assert!(matches!(instance.func::<Packed, ()>("Lacking"), Err(Error::Link(_))));
}

#[test]
fn what_rust_cannot_hold_is_an_error() {
    let engine = Engine::default();
    let mut linker = Linker::new(&engine);
    linker.func("host.Take", |_: &str, _: Tree| ()).unwrap();
    let script = r#"import "host"
        func Bytes() string { return "\xff" }
        func Cycle() *host.Tree { t := &host.Tree{}; t.Next = t; return t }
        func Doubling() (t host.Tree) { for range 100 { t = host.Tree{Children: []host.Tree{t, t}} }; return }
        func Recovers() (text string) {
            defer func() { text = recover().(error).Error() }()
            host.Take(Bytes(), host.Tree{})
            return
        }"#;
    let (mut store, instance) = start(&engine, &linker, Limits::default().heap_bytes(8 << 20), script);
    assert!(matches!(
        instance.func::<(), String>("Bytes").unwrap().call(&mut store, ()),
        Err(Error::Conversion(_))
    ));
    assert!(matches!(
        instance.func::<(), Option<Tree>>("Cycle").unwrap().call(&mut store, ()),
        Err(Error::Conversion(_))
    ));
    assert!(matches!(
        instance.func::<(), Tree>("Doubling").unwrap().call(&mut store, ()),
        Err(Error::OutOfMemory)
    ));
    assert!(
        instance.func::<(), String>("Recovers").unwrap().call(&mut store, ()).unwrap().contains("not UTF-8")
    );
}

#[test]
fn an_object_lives_as_long_as_go_refers_to_it() {
    let script = r#"import ("host"; "runtime")
        var kept *host.Name
        func Keep(name *host.Name) int { kept = name; runtime.GC(); return name.Len() }
        func Kept() *host.Name { runtime.GC(); return kept }
        func Forged() int { return new(host.Name).Len() }"#;
    for engine in stressed_engines() {
        let mut linker = Linker::new(&engine);
        linker.object::<String>("host.Name").unwrap();
        linker.func("host.Name.Len", |name: Arc<String>| name.len() as isize).unwrap();
        let (mut store, instance) = start(&engine, &linker, Limits::default(), script);
        let keep = instance.func::<&Arc<String>, isize>("Keep").unwrap();
        let kept = instance.func::<(), Option<Arc<String>>>("Kept").unwrap();
        assert_eq!(kept.call(&mut store, ()).unwrap(), None);
        let name = Arc::new("four".to_owned());
        for _ in 0..20 {
            assert_eq!(keep.call(&mut store, &name).unwrap(), 4);
        }
        assert!(Arc::ptr_eq(&kept.call(&mut store, ()).unwrap().unwrap(), &name));
        assert!(Arc::strong_count(&name) < 10, "the cells of earlier calls are collected");
        assert!(matches!(
            instance.func::<(), isize>("Forged").unwrap().call(&mut store, ()),
            Err(Error::Panic(_))
        ));
        drop(store);
        assert_eq!(Arc::strong_count(&name), 1);
    }
}

#[test]
fn a_closure_outlives_collections_and_can_be_passed_back() {
    let script = "import \"runtime\"
        func Counter() func(int) int { sums := []int{0}; return func(n int) int { runtime.GC(); sums[0] += n; return sums[0] } }
        func Twice(f func(int) int) int { f(1); return f(1) }";
    for engine in stressed_engines() {
        let (mut store, instance) = start(&engine, &Linker::new(&engine), Limits::default(), script);
        let counter = instance.func::<(), Func<i64, i64>>("Counter").unwrap();
        let [add, other] = [(); 2].map(|()| counter.call(&mut store, ()).unwrap());
        assert_eq!([add.call(&mut store, 5).unwrap(), other.call(&mut store, 1).unwrap()], [5, 1]);
        drop(other);
        assert_eq!(instance.func::<Func<i64, i64>, i64>("Twice").unwrap().call(&mut store, add).unwrap(), 7);
    }
}
