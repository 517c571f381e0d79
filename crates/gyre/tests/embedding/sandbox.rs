//! What a script can reach, with and without each capability.

use std::time::{Duration, UNIX_EPOCH};

use gyre::{Capability, Engine, Error, Limits, Linker, Module, Store};

use crate::{Capture, start};

const SCRIPT: &str = r#"import ("os"; "os/exec"; "path/filepath")
func Read(dir string) bool { _, err := os.ReadFile(dir + "/file"); return err == nil }
func Write(dir string) bool { return os.Mkdir(dir + "/new", 0o700) == nil }
func List(dir string) bool { names, _ := filepath.Glob(dir + "/*"); return len(names) > 0 }
func Environ(string) bool { return len(os.Environ()) > 0 }
func Start(string) bool { return exec.Command("/bin/sh", "-c", ":").Start() == nil }"#;

#[test]
fn only_what_is_granted_works() {
    let engine = Engine::default();
    let cases: [(&[Capability], &[&str]); 4] = [
        (&[], &[]),
        (&[Capability::Files], &["Read", "Write", "List"]),
        (&[Capability::Environment], &["Environ"]),
        (&[Capability::Files, Capability::Processes], &["Read", "Write", "List", "Start"]),
    ];
    for (granted, allowed) in cases {
        let dir = tempfile::tempdir().unwrap();
        std::fs::write(dir.path().join("file"), "").unwrap();
        let mut linker = Linker::new(&engine);
        granted.iter().for_each(|&capability| _ = linker.grant(capability));
        let (mut store, instance) = start(&engine, &linker, Limits::default(), SCRIPT);
        let mut works = |name: &&str| {
            instance.func::<&str, bool>(name).unwrap().call(&mut store, dir.path().to_str().unwrap()).unwrap()
        };
        let working: Vec<_> =
            ["Read", "Write", "List", "Environ", "Start"].into_iter().filter(&mut works).collect();
        assert_eq!(working, allowed);
    }
}

#[test]
fn unsafe_and_internal_packages_do_not_compile() {
    let mut linker: Linker = Linker::new(&Engine::default());
    let uses_unsafe = "package p; import \"unsafe\"; var _ unsafe.Pointer";
    for script in [
        uses_unsafe,
        "package p; import _ \"internal/host\"",
        "package p; import _ \"unsafe\"\n//go:linkname raise runtime.raise\nfunc raise()",
    ] {
        assert!(matches!(linker.compile("p.go", script), Err(Error::Compile(_))), "{script}");
    }
    linker.grant(Capability::Unsafe).compile("p.go", uses_unsafe).unwrap();
}

#[test]
fn reflection_does_not_reinterpret_memory() {
    let engine = Engine::default();
    let script = "import \"reflect\"; func Cast() { reflect.NewAt(reflect.TypeFor[*int](), reflect.ValueOf(new(int)).UnsafePointer()) }";
    let (mut store, instance) = start(&engine, &Linker::new(&engine), Limits::default(), script);
    assert!(matches!(instance.func::<(), ()>("Cast").unwrap().call(&mut store, ()), Err(Error::Panic(_))));
}

#[test]
fn the_host_replaces_streams_arguments_and_the_clock() {
    let script = r#"package main; import ("fmt"; "os"; "time")
        func main() { var word string; fmt.Scan(&word); fmt.Println(word, os.Args, time.Now().Unix()); println("log") }"#;
    let engine = Engine::default();
    let module: Module = Linker::new(&engine).compile("main.go", script).unwrap();
    let (mut store, stdout, stderr) =
        (Store::new(&engine, Limits::default()), Capture::default(), Capture::default());
    store.set_args(["prog", "-x"]);
    store.set_stdin("one".as_bytes());
    store.set_stdout(stdout.clone());
    store.set_stderr(stderr.clone());
    store.set_clock(|| UNIX_EPOCH + Duration::from_secs(86_400));
    store.run(&module).unwrap();
    store.set_stdin("two".as_bytes());
    store.run(&module).unwrap();
    assert_eq!(
        (&*stdout.text(), &*stderr.text()),
        ("one [prog -x] 86400\ntwo [prog -x] 86400\n", "log\nlog\n")
    );
}
