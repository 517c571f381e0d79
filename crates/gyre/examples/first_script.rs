//! A script calls the host, the host calls the script, and a runaway loop is stopped.

use gyre::{Engine, Error, Limits, Linker, Store};

const SCRIPT: &str = r#"
package cart

import "shop"

func Total(item string, count int64) (total int64) {
	for range count {
		total += shop.Price(item)
	}
	return total
}
"#;

fn totals() -> Result<Vec<String>, Error> {
    let engine = Engine::default();
    let mut linker = Linker::new(&engine);
    linker.func("shop.Price", |item: &str| -> i64 {
        if item == "tea" { 3 } else { 5 }
    })?;
    let module = linker.compile("cart.go", SCRIPT)?;

    let mut store = Store::new(&engine, Limits::default().fuel(100_000).heap_bytes(16 << 20));
    let total = store.instantiate(&module)?.func::<(&str, i64), i64>("Total")?;
    let describe = |order| match total.call(&mut store, order) {
        Ok(sum) => Ok(format!("{order:?} costs {sum}")),
        Err(Error::OutOfFuel) => Ok("cart.go ran too long".into()),
        Err(other) => Err(other),
    };
    [("tea", 4), ("cake", i64::MAX)].into_iter().map(describe).collect()
}

fn main() -> Result<(), Error> {
    println!("{}", totals()?.join("\n"));
    Ok(())
}

#[test]
fn the_second_order_runs_out_of_fuel() {
    assert_eq!(totals().unwrap(), [r#"("tea", 4) costs 12"#, "cart.go ran too long"]);
}
