//! Calls in both directions.

use gyre::{Caller, Engine, Error, Func, Limits, Linker, Module, Store};

use crate::{engines, start, stressed_engines};

#[test]
fn results_and_errors_cross_both_ways() {
    let script = r#"import ("errors"; "host")
        func Sum(texts ...string) (int64, string, error) {
            var numbers []int64
            for _, text := range texts {
                n, err := host.Parse(text)
                if err != nil { return 0, "", errors.New(text + ": " + err.Error()) }
                numbers = append(numbers, n)
            }
            sum, kind := host.Sum(numbers)
            return sum, kind, nil
        }"#;
    for engine in stressed_engines() {
        let mut linker = Linker::new(&engine);
        linker.func("host.Parse", |text: &str| text.parse::<i64>()).unwrap();
        linker.func("host.Sum", |numbers: &[i64]| (numbers.iter().sum::<i64>(), "exact")).unwrap();
        let (mut store, instance) = start(&engine, &linker, Limits::default(), script);
        let sum = instance.func::<&[&str], Result<(i64, String), String>>("Sum").unwrap();
        assert_eq!(sum.call(&mut store, &["1", "20"]).unwrap(), Ok((21, "exact".into())));
        let short_lived = String::from("x");
        assert_eq!(
            sum.call(&mut store, &[&short_lived]).unwrap(),
            Err("x: invalid digit found in string".into())
        );
    }
}

#[test]
fn calls_nest_and_share_the_stores_data() {
    let script = r#"package script; import "host"
        func Down(n int64) string {
            if n == 0 { return "" }
            return host.Through(string(rune('a' + n%26)) + "-", func() string { return Down(n - 1) })
        }"#;
    for engine in stressed_engines() {
        let mut linker = Linker::new(&engine);
        let through =
            |mut caller: Caller<u32>, label: &str, next: Func<(), String>| -> Result<String, Error> {
                *caller.data_mut() += 1;
                Ok(next.call(&mut caller, ())? + label)
            };
        let module = linker.func("host.Through", through).unwrap().compile("script.go", script).unwrap();
        let mut store = Store::with_data(&engine, Limits::default(), 0);
        let down = store.instantiate(&module).unwrap().func::<i64, String>("Down").unwrap();
        assert_eq!((&*down.call(&mut store, 3).unwrap(), *store.data()), ("b-c-d-", 3));
        assert!(
            matches!(down.call(&mut store, 1_000_000), Err(Error::Fatal(_))),
            "endless nesting is stopped"
        );
        assert_eq!(down.call(&mut store, 1).unwrap(), "b-");
    }
}

#[test]
fn goroutines_carry_on_between_calls() {
    let script = "var numbers = make(chan int)
        func init() { go func() { for n := 0; ; n++ { numbers <- n } }() }
        func Next() int { return <-numbers }";
    for engine in engines() {
        let (mut store, instance) = start(&engine, &Linker::new(&engine), Limits::default(), script);
        let next = instance.func::<(), i64>("Next").unwrap();
        assert_eq!(next.call(&mut store, ()).unwrap(), 0);
        let on_another_thread = std::thread::spawn(move || next.call(&mut store, ()).unwrap());
        assert_eq!(on_another_thread.join().unwrap(), 1);
    }
}

#[test]
fn one_module_serves_many_threads_with_separate_variables() {
    let script = "package script; import \"strconv\"; var total int
        func Add(n int) string { for i := range n { total += i }; return strconv.Itoa(total) }";
    for engine in engines() {
        let module: Module = Linker::new(&engine).compile("script.go", script).unwrap();
        std::thread::scope(|scope| {
            for limits in [Limits::default(), Limits::default().fuel(u64::MAX)].into_iter().cycle().take(6) {
                scope.spawn(|| {
                    let mut store = Store::new(&engine, limits);
                    let add = store.instantiate(&module).unwrap().func::<i64, String>("Add").unwrap();
                    assert_eq!(add.call(&mut store, 1_000_000).unwrap(), "499999500000");
                });
            }
        });
    }
}

#[test]
fn a_handle_works_only_in_its_own_instance() {
    let engine = Engine::default();
    let module: Module = Linker::new(&engine).compile("script.go", "package script; func F() {}").unwrap();
    let [mut store, mut other] = [(); 2].map(|()| Store::new(&engine, Limits::default()));
    let f = store.instantiate(&module).unwrap().func::<(), ()>("F").unwrap();
    assert!(matches!(f.call(&mut other, ()), Err(Error::Link(_))));
    other.instantiate(&module).unwrap();
    assert!(matches!(f.call(&mut other, ()), Err(Error::Link(_))));
    f.call(&mut store, ()).unwrap();
    store.instantiate(&module).unwrap();
    assert!(matches!(f.call(&mut store, ()), Err(Error::Link(_))));
}
