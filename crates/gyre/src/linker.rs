//! What scripts may import, and compiling them against it.

use std::any::{Any, TypeId};
use std::marker::PhantomData;
use std::net::SocketAddr;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use gyre_load::{Allowed, Laziness, Loaded, Policy, Resolver};
use gyre_runtime::NetworkFilter;
use gyre_syntax::Sources;

use crate::host::{Declarations, Entry};
use crate::module::Linkage;
use crate::sandbox::Capabilities;
use crate::source::bundle;
use crate::{AsyncHostFn, Capability, Config, Engine, Error, HostFn, Module, NetworkUse, Source, SourceFile};

/// Compiles scripts, and decides what they can reach. A new linker is a sandbox.
///
/// A module keeps what its linker had when it was compiled. `T` is the type of the stores' data.
pub struct Linker<T = ()> {
    config: Config,
    capabilities: Capabilities,
    network_filter: Option<NetworkFilter>,
    pub(crate) laziness: Laziness,
    tags: Vec<String>,
    resolver: Option<Resolver>,
    declarations: Declarations,
    functions: Vec<Entry>,
    data: PhantomData<fn(&mut T)>,
}

impl<T> Linker<T> {
    /// A linker with no host packages, which grants nothing.
    pub fn new(engine: &Engine) -> Self {
        Linker {
            config: engine.config.clone(),
            capabilities: Capabilities::default(),
            network_filter: None,
            laziness: Laziness::Published,
            tags: Vec::new(),
            resolver: None,
            declarations: Declarations::default(),
            functions: Vec::new(),
            data: PhantomData,
        }
    }

    /// Declares a Go function that runs a closure. `name` is an import path, a dot and an exported name, such
    /// as `shop.Price` or `example.com/app/shop.Price`. The Go signature follows from the closure's.
    ///
    /// `shop.Cart.Add` declares a method of the [object](Self::object) `shop.Cart`, which the closure takes
    /// first, as an `Arc`.
    ///
    /// No other goroutine of the store runs until the closure returns or calls back into Go. An argument that
    /// cannot be converted makes the script panic.
    pub fn func<Kind, F: HostFn<T, Kind>>(&mut self, name: &str, closure: F) -> Result<&mut Self, Error> {
        self.declarations.add_func(name, self.functions.len(), F::signature)?;
        self.functions.push(closure.erase());
        Ok(self)
    }

    /// As [`func`](Self::func), for a closure that returns a future. To Go it is an ordinary blocking call,
    /// which parks only its own goroutine.
    ///
    /// The future is polled by whoever called into the store, so under
    /// [`call_async`](crate::Func::call_async) it can use the executor's timers and sockets.
    pub fn async_func<Kind, F: AsyncHostFn<T, Kind>>(
        &mut self,
        name: &str,
        closure: F,
    ) -> Result<&mut Self, Error> {
        self.declarations.add_func(name, self.functions.len(), F::signature)?;
        self.functions.push(closure.erase());
        Ok(self)
    }

    /// Declares an opaque Go type, such as `shop.Cart`. An `Arc<O>` is then a `*shop.Cart` to Go, which can
    /// only hold it, pass it on and call its methods. The script's reference is dropped when it is collected.
    pub fn object<O: Any + Send + Sync>(&mut self, name: &str) -> Result<&mut Self, Error> {
        self.declarations.add_object(TypeId::of::<O>(), name).map(|()| self)
    }

    /// Lets scripts use a capability.
    pub fn grant(&mut self, capability: Capability) -> &mut Self {
        self.capabilities.insert(capability);
        self
    }

    /// Turns the sandbox off: scripts can do all that a compiled Go program can.
    pub fn grant_all(&mut self) -> &mut Self {
        self.capabilities = Capabilities::ALL;
        self
    }

    /// Narrows [`Capability::Network`] to the addresses that `allows` accepts. It is asked after names have been
    /// resolved, at every connection, listener and datagram, those to a name server included. What it refuses
    /// fails with `EPERM`. A script that has [`Capability::Unsafe`] can get around it.
    pub fn filter_network(
        &mut self,
        allows: impl Fn(NetworkUse, SocketAddr) -> bool + Send + Sync + 'static,
    ) -> &mut Self {
        self.network_filter = Some(Arc::new(move |address, is_own| {
            allows(if is_own { NetworkUse::Listen } else { NetworkUse::Connect }, address)
        }));
        self
    }

    /// Makes a build tag hold, as the go command's `-tags` does.
    pub fn build_tag(&mut self, tag: impl Into<String>) -> &mut Self {
        self.tags.push(tag.into());
        self
    }

    /// Supplies packages of Go source. `resolve` is asked for each import path that is neither bundled nor
    /// a host package; where it gives `None`, the usual search goes on.
    pub fn resolver(
        &mut self,
        resolve: impl Fn(&str) -> Option<Vec<SourceFile>> + Send + Sync + 'static,
    ) -> &mut Self {
        self.resolver = Some(Arc::new(resolve));
        self
    }

    /// Compiles a package of one file. `name` is only for messages and traces.
    pub fn compile(&self, name: &str, text: impl AsRef<[u8]>) -> Result<Module<T>, Error> {
        self.compile_source(&Source::files([SourceFile::new(name, text.as_ref())]))
    }

    /// Compiles a package and all that it imports. Every error in the source is found now, except in the
    /// function bodies and large tables of an installed Go and of the module cache. Those are checked when they
    /// are first needed, and an error there ends that call with [`Error::Compile`]. [`check`](Self::check)
    /// finds them all.
    pub fn compile_source(&self, source: &Source) -> Result<Module<T>, Error> {
        let linkage = Linkage {
            name_in_cache: self.config.cache.as_ref().map(|_| source.name_in_cache()).unwrap_or_default(),
            config: self.config.clone(),
            capabilities: self.capabilities,
            network_filter: self.network_filter.clone(),
            functions: self.functions.as_slice().into(),
            types: Arc::new(self.declarations.types.clone()),
        };
        let started = Instant::now();
        let loaded = self.load_into(Arc::default(), source, self.laziness)?;
        let loading = started.elapsed();
        Module::new(loaded, linkage)
            .inspect(|_| self.config.record_start(loading, started.elapsed() - loading))
    }

    /// Type-checks a package and all that it imports, and keeps nothing. As in a package that has assembly,
    /// a function may lack a body.
    pub fn check(&self, source: &Source) -> Result<(), Error> {
        self.load_into(Arc::default(), source, Laziness::Bundled)?
            .check(false)
            .map(drop)
            .map_err(Error::rejected)
    }

    pub(crate) fn load_into(
        &self,
        sources: Arc<Sources>,
        source: &Source,
        laziness: Laziness,
    ) -> Result<Loaded, Error> {
        let may = |capability| self.capabilities.contains(capability);
        let policy = Policy {
            allowed: Allowed {
                files: may(Capability::Files),
                environment: may(Capability::Environment),
                processes: may(Capability::Processes),
                unsafe_code: may(Capability::Unsafe),
                network: may(Capability::Network),
            },
            laziness,
            tags: &self.tags,
            bundle: bundle(),
            resolver: self.resolver.as_ref(),
            host_packages: self.declarations.sources(),
        };
        gyre_load::load(&sources, source.as_root(), policy).map_err(Error::rejected)
    }

    /// Writes the host's packages under `dir` as Go modules whose functions only panic, so that gopls and
    /// `go vet` understand scripts. Add them to the scripts' workspace with `go work use -r DIR`.
    pub fn write_stubs(&self, dir: impl AsRef<Path>) -> Result<(), Error> {
        for (path, text) in self.declarations.stubs() {
            let dir = dir.as_ref().join(path);
            std::fs::create_dir_all(&dir)?;
            std::fs::write(dir.join("go.mod"), format!("module {path}\n\ngo 1.18\n"))?;
            std::fs::write(dir.join("stubs.go"), text)?;
        }
        Ok(())
    }
}

impl<T> Clone for Linker<T> {
    fn clone(&self) -> Self {
        Linker {
            config: self.config.clone(),
            tags: self.tags.clone(),
            network_filter: self.network_filter.clone(),
            resolver: self.resolver.clone(),
            declarations: self.declarations.clone(),
            functions: self.functions.clone(),
            ..*self
        }
    }
}

impl<T> std::fmt::Debug for Linker<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Linker").field("config", &self.config).finish_non_exhaustive()
    }
}
