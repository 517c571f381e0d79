//! One module serves many requests on tokio's threads. Each request has a store of its own, whose goroutines
//! wait for the host's futures side by side.

use std::time::Duration;

use gyre::{Engine, Error, Limits, Linker, Module, Store};

const SCRIPT: &str = r#"
package handler

import (
	"db"
	"strings"
	"sync"
)

func Handle(keys []string) string {
	values := make([]string, len(keys))
	var lookups sync.WaitGroup
	for i, key := range keys {
		lookups.Go(func() {
			value, err := db.Get(key)
			if err != nil {
				value = "<" + err.Error() + ">"
			}
			values[i] = value
		})
	}
	lookups.Wait()
	return strings.Join(values, " ")
}
"#;

async fn get(key: String) -> Result<String, &'static str> {
    tokio::time::sleep(Duration::from_millis(20)).await;
    if key.is_empty() { Err("no key") } else { Ok(key.to_uppercase()) }
}

async fn handle(engine: Engine, module: Module, request: &str) -> Result<String, Error> {
    let mut store = Store::new(&engine, Limits::default().timeout(Duration::from_secs(10)));
    let handler = store.instantiate_async(&module).await?.func::<Vec<&str>, String>("Handle")?;
    handler.call_async(&mut store, request.split(',').collect()).await
}

#[tokio::main(worker_threads = 4)]
async fn responses() -> Result<Vec<String>, Error> {
    let engine = Engine::default();
    let module = Linker::new(&engine).async_func("db.Get", get)?.compile("handler.go", SCRIPT)?;
    let tasks =
        ["a,b,c", "d,,e", "f"].map(|request| tokio::spawn(handle(engine.clone(), module.clone(), request)));
    let mut responses = Vec::new();
    for task in tasks {
        responses.push(task.await.map_err(Error::host)??);
    }
    Ok(responses)
}

fn main() -> Result<(), Error> {
    println!("{}", responses()?.join("\n"));
    Ok(())
}

#[test]
fn every_request_is_answered() {
    assert_eq!(responses().unwrap(), ["A B C", "D <no key> E", "F"]);
}
