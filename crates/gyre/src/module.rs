//! A checked program, and the bytecode and machine code that its stores share.
//!
//! Code that counts fuel differs from code that does not, and only a store knows which it needs. So a module
//! keeps its parsed packages, and builds each of the two programs when a store first asks for it.

use std::marker::PhantomData;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use gyre_bytecode::{Body, Frontend, Func, Identity, Image, Method, Native, Ref, Str, Symbol, Type};
use gyre_codegen::{Compiler, Environment, Options, Origin};
use gyre_load::Loaded;
use gyre_runtime::Executor;
use gyre_types::{Checker, PackageHeader, PackageId};
use gyre_vm::{JitOptions, Tiering};
use rustc_hash::FxHashSet;

use crate::call::Callee;
use crate::host::{DISPATCH, Entry};
use crate::sandbox::Capabilities;
use crate::value::TypeNames;
use crate::{Capability, Config, Error, Jit, Overflow};

/// A compiled package with all that it imports, ready for any number of stores on any threads.
///
/// Functions become bytecode at their first call, and machine code when they grow hot in any store. Dropping
/// the last handle and the last store frees all of it. `T` is the type of the stores' data.
pub struct Module<T = ()> {
    pub(crate) shared: Arc<Shared>,
    data: PhantomData<fn(&mut T)>,
}

/// What a module takes from its linker.
#[derive(Clone)]
pub(crate) struct Linkage {
    pub config: Config,
    #[cfg_attr(not(feature = "jit"), expect(dead_code, reason = "only machine code is cached"))]
    pub name_in_cache: String,
    pub capabilities: Capabilities,
    pub network_filter: Option<gyre_runtime::NetworkFilter>,
    pub functions: Arc<[Entry]>,
    pub types: Arc<TypeNames>,
}

impl Linkage {
    #[cfg_attr(not(feature = "jit"), expect(unused_variables, reason = "only machine code is cached"))]
    fn jit_options(&self, is_metered: bool) -> JitOptions {
        JitOptions {
            distrust_races: !self.capabilities.contains(Capability::Unsafe),
            // These change all of the bytecode, so each would keep replacing the other's code.
            #[cfg(feature = "jit")]
            keeping: self.config.cache.clone().map(|folder| gyre_vm::jit::Keeping {
                folder,
                program: format!("{:?}", (&self.name_in_cache, is_metered, self.config.overflow)),
            }),
            ..self.config.jit_options.clone()
        }
    }
}

pub(crate) struct Shared {
    pub loaded: Loaded,
    linkage: Linkage,
    /// Why it cannot be run as a program, if it cannot.
    not_a_program: Option<gyre_syntax::Diagnostic>,
    built: Mutex<Built>,
}

struct Built {
    /// From checking the source, until the first program takes it.
    checker: Option<(Checker, PackageId)>,
    /// Without fuel, and with it.
    programs: [Option<Arc<Program>>; 2],
    /// Source that has not been seen yet will be added to it.
    may_grow: bool,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<T> Module<T> {
    pub(crate) fn new(loaded: Loaded, linkage: Linkage) -> Result<Module<T>, Error> {
        let (mut checker, root) = loaded.check(true).map_err(Error::rejected)?;
        let not_a_program = loaded.why_not_a_program(&mut checker, root);
        let built =
            Mutex::new(Built { checker: Some((checker, root)), programs: [None, None], may_grow: false });
        Ok(Module { shared: Arc::new(Shared { loaded, linkage, not_a_program, built }), data: PhantomData })
    }

    #[cfg(feature = "jit")]
    pub(crate) fn sources(&self) -> &gyre_syntax::Sources {
        &self.shared.loaded.sources
    }

    /// Makes its programs ready for whatever a session adds to them.
    pub(crate) fn expect_growth(&self) {
        lock(&self.shared.built).may_grow = true;
    }

    pub(crate) fn expect_program(&self) -> Result<(), Error> {
        let reject = |reason: &gyre_syntax::Diagnostic| {
            Err(Error::compile(&self.shared.loaded.sources, [reason.clone()]))
        };
        self.shared.not_a_program.as_ref().map_or(Ok(()), reject)
    }

    pub(crate) fn save_code(&self) {
        lock(&self.shared.built).programs.iter().flatten().for_each(|program| program.vm.save_code());
    }

    pub(crate) fn program(&self, is_metered: bool) -> Result<Arc<Program>, Error> {
        let Shared { loaded, linkage, built, .. } = &*self.shared;
        let mut built = lock(built);
        if let Some(program) = &built.programs[usize::from(is_metered)] {
            return Ok(program.clone());
        }
        let (checker, root) =
            built.checker.take().map_or_else(|| loaded.check(true), Ok).map_err(Error::rejected)?;
        let options = Options {
            checked_overflow: linkage.config.overflow == Overflow::Panic,
            metered: is_metered,
            views_memory: built.may_grow && linkage.capabilities.contains(Capability::Unsafe)
                || checker.untrusted_files().any(gyre_codegen::views_memory),
        };
        let compiler =
            Compiler::new(checker, Box::new(Surroundings { libraries: loaded.libraries.clone() }), options);
        let program = Arc::new(Program::new(compiler, root, linkage.clone(), is_metered)?);
        Ok(built.programs[usize::from(is_metered)].insert(program).clone())
    }
}

impl<T> Clone for Module<T> {
    fn clone(&self) -> Self {
        Module { shared: self.shared.clone(), data: PhantomData }
    }
}

impl<T> std::fmt::Debug for Module<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Module").field("package", &self.shared.loaded.root.name).finish_non_exhaustive()
    }
}

/// One of a module's two builds.
pub(crate) struct Program {
    pub vm: Arc<gyre_vm::Program>,
    pub linkage: Linkage,
    /// Initialises every package.
    pub initialise: Callee,
    entry: Mutex<Option<Callee>>,
    compiler: Arc<Mutex<Compiler>>,
    root: PackageId,
}

impl Program {
    fn new(
        mut compiler: Compiler,
        root: PackageId,
        linkage: Linkage,
        is_metered: bool,
    ) -> Result<Program, Error> {
        // SAFETY: the program and its compile thread hold the image, and each store holds the program. A host's `Func`
        // reads its handles only after `Root::callee_in` has matched it to such a store. The command drops what
        // `tooling` gives it before the module. Code generation and `reflect` keep only handles to new descriptors.
        let image = Arc::new(unsafe { Image::new(compiler.data_words()) });
        let initialise = compiler.initialiser(&image, root).map_err(Error::compile_message)?;
        let compiler = Arc::new(Mutex::new(compiler));
        image.set_frontend(Box::new(SharedCompiler(compiler.clone())));
        let tiering = match linkage.config.jit {
            Jit::Auto => Tiering::Auto,
            Jit::Off => Tiering::Off,
            Jit::Eager => Tiering::Eager,
            Jit::Loops => Tiering::Loops,
            Jit::Baseline => Tiering::Baseline,
            Jit::Steps => Tiering::Steps,
        };
        let jit_options = linkage.jit_options(is_metered);
        let vm = match linkage.config.observer.clone() {
            Some(observer) => gyre_vm::Program::observed(image, observer),
            None => gyre_vm::Program::with_options(image, tiering, jit_options),
        };
        Ok(Program {
            vm,
            linkage,
            initialise: Callee::plain(initialise),
            entry: Mutex::default(),
            compiler,
            root,
        })
    }

    /// Initialises every package, then runs `main`.
    pub fn entry(&self) -> Result<Callee, Error> {
        let mut entry = lock(&self.entry);
        if let Some(known) = *entry {
            return Ok(known);
        }
        let func = lock(&self.compiler).entry(self.vm.image(), self.root).map_err(Error::compile_message)?;
        Ok(*entry.insert(Callee::plain(func)))
    }

    pub fn function(&self, name: &str) -> Result<(Ref<Func>, Ref<Type>), Error> {
        let found = lock(&self.compiler).function(self.vm.image(), self.root, name);
        found.ok_or_else(|| Error::Link(format!("the script has no function {name}, or it is generic")))
    }

    pub fn image(&self) -> &Image {
        self.vm.image()
    }

    /// `work` also gets the root package.
    pub fn with_compiler<R>(&self, work: impl FnOnce(&mut Compiler, PackageId) -> R) -> R {
        work(&mut lock(&self.compiler), self.root)
    }

    /// Compiles the user's functions to bytecode, and lists them.
    pub fn user_functions(&self) -> Result<Vec<Ref<Func>>, Error> {
        lock(&self.compiler).user_functions(self.vm.image(), self.root).map_err(Error::compile_message)
    }
}

struct Surroundings {
    libraries: Arc<FxHashSet<String>>,
}

impl Environment for Surroundings {
    fn origin(&self, package: &PackageHeader) -> Origin {
        match package.is_trusted {
            true => Origin::Bundled,
            false if self.libraries.contains(&package.path) => Origin::Library,
            false => Origin::User,
        }
    }

    fn native(&self, name: &str) -> Option<Native> {
        if name == DISPATCH.name { Some(DISPATCH) } else { gyre_stdlib::native(name) }
    }
}

/// The image compiles functions through this, while the host looks others up.
struct SharedCompiler(Arc<Mutex<Compiler>>);

// SAFETY: every answer is the compiler's.
unsafe impl Frontend for SharedCompiler {
    fn compile(&mut self, image: &Image, func: Ref<Func>) -> Result<Body, String> {
        lock(&self.0).compile(image, func)
    }

    fn method(&mut self, image: &Image, ty: Ref<Type>, name: Str, pkg_path: Str) -> Option<Method> {
        lock(&self.0).method(image, ty, name, pkg_path)
    }

    fn methods(&mut self, image: &Image, ty: Ref<Type>) -> Vec<Method> {
        lock(&self.0).methods(image, ty)
    }

    fn runtime_func(&mut self, image: &Image, name: &str) -> Result<Ref<Func>, String> {
        lock(&self.0).runtime_func(image, name)
    }

    fn identity(&mut self, image: &Image, symbol: Symbol) -> Option<Identity> {
        lock(&self.0).identity(image, symbol)
    }
}
