//! The public API, used as a host uses it.

mod asynchronous;
mod calls;
mod failures;
mod fuel;
mod limits;
mod linking;
mod network;
mod reuse;
mod sandbox;
mod values;

use std::io::Write;
use std::sync::{Arc, Mutex};

use gyre::{Config, Engine, Error, Instance, Jit, Limits, Linker, Store};

/// An engine for each tier.
fn engines() -> [Engine; 3] {
    [Jit::Off, Jit::Auto, Jit::Eager].map(|jit| Engine::new(Config::default().jit(jit)))
}

/// As [`engines`], and with a collection at every allocation too.
fn stressed_engines() -> impl Iterator<Item = Engine> {
    let stressed = [Jit::Off, Jit::Eager].map(|jit| Engine::new(Config::default().jit(jit).gc_stress(true)));
    engines().into_iter().chain(stressed)
}

/// Instantiates declarations as a package. They begin on line 1 of `script.go`.
#[track_caller]
fn start(engine: &Engine, linker: &Linker, limits: Limits, declarations: &str) -> (Store, Instance) {
    let module = linker.compile("script.go", format!("package script; {declarations}"));
    let mut store = Store::new(engine, limits);
    let instance = module
        .and_then(|module| patiently(|| store.instantiate(&module)))
        .unwrap_or_else(|error| panic!("{error}"));
    (store, instance)
}

/// Tries again when a busy machine makes a short call miss its timeout.
fn patiently<T>(mut call: impl FnMut() -> Result<T, Error>) -> Result<T, Error> {
    let mut attempts = (0..20).map(|_| call());
    attempts.find(|outcome| !matches!(outcome, Err(Error::Timeout))).unwrap_or(Err(Error::Timeout))
}

/// A stream that can be read after a store has taken it.
#[derive(Clone, Default)]
struct Capture(Arc<Mutex<Vec<u8>>>);

impl Capture {
    fn text(&self) -> String {
        String::from_utf8_lossy(&self.0.lock().unwrap()).into_owned()
    }
}

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}
