//! Pricing rules written in Go. They register callbacks, read structs, and act on a host object.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use gyre::{Caller, Engine, Error, Func, GoStruct, Limits, Linker, Store};

const RULES: &str = r#"
package rules

import (
	"fmt"
	"shop"
)

func init() {
	shop.Rule("in stock", func(order shop.Order, stock *shop.Stock) (int64, error) {
		for _, line := range order.Lines {
			if err := stock.Take(line.Item, line.Count); err != nil {
				return 0, fmt.Errorf("for %s: %w", order.Customer, err)
			}
		}
		return 0, nil
	})
	shop.Rule("bulk discount", func(order shop.Order, _ *shop.Stock) (discount int64, _ error) {
		for _, line := range order.Lines {
			discount += line.Count / 10 * line.UnitPrice
		}
		return discount, nil
	})
}
"#;

#[derive(GoStruct)]
struct Order {
    customer: String,
    lines: Vec<Line>,
}

#[derive(GoStruct)]
struct Line {
    item: String,
    count: i64,
    unit_price: i64,
}

/// Scripts hold it, but see only its methods.
struct Stock(Mutex<HashMap<String, i64>>);

fn take(stock: Arc<Stock>, item: &str, count: i64) -> Result<(), String> {
    let mut shelves = stock.0.lock().unwrap();
    let left = shelves.get_mut(item).filter(|left| **left >= count).ok_or(format!("not enough {item}"))?;
    *left -= count;
    Ok(())
}

/// Gives a discount, or refuses the order.
type Rule<'a> = Func<(&'a Order, Arc<Stock>), Result<i64, String>>;
type Rules = Vec<(String, Rule<'static>)>;

fn judge(store: &mut Store<Rules>, order: &Order, stock: &Arc<Stock>) -> Result<String, Error> {
    let mut price: i64 = order.lines.iter().map(|line| line.count * line.unit_price).sum();
    for (name, rule) in store.data().clone() {
        match rule.call(store, (order, stock.clone()))? {
            Ok(discount) => price -= discount,
            Err(reason) => return Ok(format!("refused by {name:?} {reason}")),
        }
    }
    Ok(format!("{} pays {price}", order.customer))
}

fn verdicts() -> Result<Vec<String>, Error> {
    let engine = Engine::default();
    let mut linker = Linker::new(&engine);
    linker.object::<Stock>("shop.Stock")?.func("shop.Stock.Take", take)?;
    linker.func("shop.Rule", |mut caller: Caller<Rules>, name: String, rule: Rule<'static>| {
        caller.data_mut().push((name, rule));
    })?;
    let module = linker.compile("rules.go", RULES)?;

    let limits = Limits::default().timeout(Duration::from_secs(10)).heap_bytes(8 << 20);
    let mut store = Store::with_data(&engine, limits, Rules::new());
    store.instantiate(&module)?;

    let stock = Arc::new(Stock(Mutex::new([("tea".into(), 30)].into())));
    let order = |customer: &str| Order {
        customer: customer.into(),
        lines: vec![Line { item: "tea".into(), count: 20, unit_price: 3 }],
    };
    ["Ada", "Bob"].into_iter().map(|customer| judge(&mut store, &order(customer), &stock)).collect()
}

fn main() -> Result<(), Error> {
    println!("{}", verdicts()?.join("\n"));
    Ok(())
}

#[test]
fn the_first_order_takes_the_stock() {
    assert_eq!(verdicts().unwrap(), ["Ada pays 54", r#"refused by "in stock" for Bob: not enough tea"#]);
}
