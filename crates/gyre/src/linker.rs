//! What scripts may import, and compiling them against it.

use std::sync::Arc;

use gyre_syntax::{Pos, Sources};
use gyre_types::{Checker, PackageId};

use crate::load::{self, Policy};
use crate::sandbox::Capabilities;
use crate::source::Resolver;
use crate::{Capability, Engine, Error, Source, SourceFile};

/// Compiles scripts, and decides what they can reach. A new linker is a sandbox.
pub struct Linker {
    pub(crate) engine: Engine,
    capabilities: Capabilities,
    tags: Vec<String>,
    resolver: Option<Resolver>,
}

impl Linker {
    /// A linker with no host packages, which grants nothing.
    pub fn new(engine: &Engine) -> Self {
        Linker {
            engine: engine.clone(),
            capabilities: Capabilities::default(),
            tags: Vec::new(),
            resolver: None,
        }
    }

    /// Lets the scripts that are compiled from now on use a capability.
    pub fn grant(&mut self, capability: Capability) -> &mut Self {
        self.capabilities.insert(capability);
        self
    }

    /// Turns the sandbox off: scripts can do all that a compiled Go program can.
    pub fn grant_all(&mut self) -> &mut Self {
        self.capabilities = Capabilities::ALL;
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
        self.resolver = Some(Box::new(resolve));
        self
    }

    /// Type-checks a package and all that it imports, and keeps nothing.
    pub fn check(&self, source: &Source) -> Result<(), Error> {
        self.checked(source).map(drop)
    }

    pub(crate) fn checked(&self, source: &Source) -> Result<(Checker, PackageId), Error> {
        let sources = Arc::<Sources>::default();
        let policy = Policy {
            capabilities: self.capabilities,
            tags: &self.tags,
            resolver: self.resolver.as_ref(),
            host_packages: Vec::new(),
        };
        let loaded =
            load::load(&sources, source, policy).map_err(|errors| Error::compile(&sources, errors))?;
        let mut checker = Checker::new(sources.clone(), Box::new(loaded.catalogue));
        let reject =
            |message: &str| Error::compile(&sources, [gyre_syntax::Diagnostic::new(Pos::NONE, message)]);
        let root = checker.import(&loaded.root.path).map_err(|message| reject(&message))?;
        if checker.check_package(root).is_err() {
            let diagnostics = checker.take_diagnostics().into_iter();
            return Err(Error::compile(
                &sources,
                diagnostics.map(|error| loaded.installed.blame(&sources, error)),
            ));
        }
        Ok((checker, root))
    }
}
