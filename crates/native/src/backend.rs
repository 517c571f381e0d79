//! Drives Cranelift, and puts what it emits in the code space.

use std::fs::File;
use std::io::Write;
use std::sync::Arc;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{CompiledCode, Context};
use gyre_ssa::{Graph, Site, SiteData, Table};

use crate::layout::Layout;
use crate::memory::Space;
use crate::{Code, Error, lower};

#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// Run Cranelift's verifier.
    pub verify: bool,
    /// Keep the text for [`Code::clif`].
    pub keep_clif: bool,
    /// Name each function in `/tmp/perf-PID.map`.
    pub perf_map: bool,
}

/// What a direct call calls.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Symbol {
    /// The function that makes the call.
    Own,
    /// An address in the code space.
    At(usize),
    /// A stub, to be called only if the stack is short.
    Poll(StackCheck),
}

/// A test of the stack pointer against the word at offset `limit` in the context.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct StackCheck {
    pub limit: i32,
    pub stub: usize,
}

/// A function in Cranelift's form.
pub(crate) struct Unit {
    pub function: Function,
    /// What each of its external names stands for.
    pub symbols: Vec<Symbol>,
}

/// Machine code that has no address yet.
pub(crate) struct Emitted {
    pub code: CompiledCode,
    pub unit: Unit,
}

impl Emitted {
    pub fn frame_bytes(&self) -> u32 {
        self.code.buffer.frame_layout().map_or(0, |layout| layout.frame_to_fp_offset)
    }
}

/// A compiler with a code space of its own. Its [`Code`] may outlive it.
pub struct Backend {
    isa: OwnedTargetIsa,
    space: Arc<Space>,
    settings: Settings,
    perf_map: Option<File>,
}

impl Backend {
    pub fn new(settings: Settings) -> Result<Self, Error> {
        Self::with_pinned_register(settings, false)
    }

    pub(crate) fn with_pinned_register(settings: Settings, pinned: bool) -> Result<Self, Error> {
        if !host_is_supported() {
            return Err(Error::UnsupportedHost);
        }
        let mut flags = settings::builder();
        let switch = |on| if on { "true" } else { "false" };
        for (name, value) in [
            ("opt_level", "none"),
            ("enable_verifier", switch(settings.verify)),
            ("enable_pinned_reg", switch(pinned)),
            ("preserve_frame_pointers", "true"),
            ("unwind_info", "false"),
        ] {
            flags.set(name, value).expect("a setting that this version of Cranelift has");
        }
        let host = cranelift_native::builder().map_err(|_| Error::UnsupportedHost)?;
        let isa = host.finish(settings::Flags::new(flags)).map_err(|_| Error::UnsupportedHost)?;
        let open = || File::options().create(true).append(true).open(perf_map_path()).ok();
        Ok(Self { isa, space: Space::new()?, settings, perf_map: settings.perf_map.then(open).flatten() })
    }

    /// Compiles `graph` to an `extern "C"` function, whose host calls are plain C calls too.
    pub fn compile(&self, graph: &Graph, name: &str) -> Result<Code, Error> {
        self.link(self.emit(lower::translate(graph, None)?)?, None, name, graph.sites.clone())
    }

    pub(crate) fn emit(&self, mut unit: Unit) -> Result<Emitted, Error> {
        let mut context = Context::for_function(unit.function);
        if let Err(error) = context.compile(&*self.isa, &mut ControlPlane::default()) {
            return Err(Error::Cranelift(format!("{:?}", error.inner)));
        }
        let code = context.take_compiled_code().expect("compilation succeeded");
        unit.function = context.func;
        Ok(Emitted { code, unit })
    }

    /// With an `entry_check`, the function begins by jumping to its stub if the stack is short.
    pub(crate) fn link(
        &self,
        emitted: Emitted,
        entry_check: Option<StackCheck>,
        name: &str,
        sites: Table<Site, SiteData>,
    ) -> Result<Code, Error> {
        let layout = Layout::new(&emitted, entry_check)?;
        let mut piece = self.space.allocate(layout.size())?;
        let entry = piece.address();
        layout.write(piece.bytes_mut(), entry);
        if let Some(mut map) = self.perf_map.as_ref() {
            // The map is only an aid, so a failure to write it stops nothing.
            let _ = map.write_all(format!("{entry:x} {:x} {name}\n", layout.size()).as_bytes());
        }
        let clif = self.settings.keep_clif.then(|| emitted.unit.function.display().to_string());
        Ok(Code {
            piece,
            length: layout.code_size(),
            origins: layout.origins(),
            tables: layout.tables(),
            sites,
            clif,
        })
    }
}

fn perf_map_path() -> String {
    format!("/tmp/perf-{}.map", std::process::id())
}

fn host_is_supported() -> bool {
    #[cfg(all(target_arch = "x86_64", target_os = "linux"))]
    return std::arch::is_x86_feature_detected!("sse4.1");
    #[cfg(not(all(target_arch = "x86_64", target_os = "linux")))]
    false
}
