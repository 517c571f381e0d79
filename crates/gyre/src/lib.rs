//! Run Go source inside a Rust program, at the speed of compiled Go.
//!
//! ```
//! use gyre::{Engine, Error, Limits, Linker, Store};
//!
//! let source = r#"
//!     package cart
//!
//!     import "shop"
//!
//!     func Total(item string, count int64) int64 { return shop.Price(item) * count }
//! "#;
//!
//! let engine = Engine::default();
//! let mut linker = Linker::new(&engine);
//! linker.func("shop.Price", |item: &str| -> i64 { if item == "tea" { 3 } else { 5 } })?;
//! let module = linker.compile("cart.go", source)?;
//!
//! let mut store = Store::new(&engine, Limits::default().fuel(1_000_000).heap_bytes(16 << 20));
//! let cart = store.instantiate(&module)?;
//! let total = cart.func::<(&str, i64), i64>("Total")?;
//! assert_eq!(total.call(&mut store, ("tea", 4))?, 12);
//! # Ok::<(), Error>(())
//! ```
//!
//! | type | holds | threads |
//! |---|---|---|
//! | [`Engine`] | settings | `Send + Sync`, cheap to clone |
//! | [`Linker`] | the host's packages, and what scripts may reach | `Send + Sync` |
//! | [`Module`] | a checked program and its machine code | `Send + Sync`, cheap to clone |
//! | [`Store`] | one running program: its heap, goroutines and [`Limits`] | `Send` |
//!
//! Scripts are sandboxed until the linker [grants](Linker::grant) them more. [`GoType`] lists the values that
//! cross the boundary, and [`Error`] all that can go wrong.
//!
//! # Features
//!
//! Both are on by default. `jit` compiles hot code with Cranelift; without it, the interpreter does the whole
//! job. `derive` provides `#[derive(GoStruct)]`.

#![warn(missing_docs)]

mod call;
mod diagnostic;
mod engine;
mod error;
mod func;
mod host;
mod instance;
mod limits;
mod linker;
mod module;
mod sandbox;
mod session;
mod source;
mod stop;
mod store;
#[doc(hidden)]
pub mod tooling;
mod value;
mod watchdog;

/// Makes a struct with named fields a [`GoType`], [`ToGo`] and [`FromGo`].
///
/// Field names become Go's: `unit_price` is `UnitPrice`. `#[go(name = "ID")]` gives the struct or a field
/// another name, and `#[go(tag = "json:\"id\"")]` gives a field a tag.
///
/// When a host function mentions the struct, the Go type is declared in that function's package. The struct
/// also converts to and from any struct of the script's own that has at least these fields.
#[cfg(feature = "derive")]
pub use gyre_derive::GoStruct;

pub use diagnostic::{Diagnostic, Location};
pub use engine::{Config, Engine, Jit, Overflow};
pub use error::{Error, Failure};
pub use func::{AsStore, Func};
#[doc(inline)]
pub use gyre_load::SourceFile;
pub use host::{AsyncHostFn, Caller, HostFn, HostParam, HostResults};
pub use instance::Instance;
pub use limits::{Interrupter, Limits};
pub use linker::Linker;
pub use module::Module;
pub use sandbox::{Capability, NetworkUse};
pub use source::Source;
pub use store::Store;
pub use value::{Arguments, FromGo, GoType, Results, ToGo};

#[cfg(doctest)]
#[doc = include_str!("../../../docs/embedding.md")]
struct Manual;

/// What the code that `GoStruct` writes needs. Nothing here is stable.
#[doc(hidden)]
pub mod __derive {
    pub use crate::value::{FieldShape, Place, Shape};
}
