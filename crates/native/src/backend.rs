//! Drives Cranelift, and links what it emits into the code space.

use std::fs::File;
use std::io::Write;
use std::sync::Arc;

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::{ExternalName, Function};
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{CompiledCode, Context, FinalizedRelocTarget};
use gyre_ssa::{Graph, Site, SiteData, Table};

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

/// A function in Cranelift's form.
pub(crate) struct Unit {
    pub function: Function,
    /// The address that each of its external names stands for. `None` is the function itself.
    pub targets: Vec<Option<usize>>,
}

/// Machine code that has no address yet.
pub(crate) struct Emitted {
    code: CompiledCode,
    unit: Unit,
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
        self.link(self.emit(lower::translate(graph, None)?)?, name, graph.sites.clone())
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

    pub(crate) fn link(
        &self,
        Emitted { code, unit }: Emitted,
        name: &str,
        sites: Table<Site, SiteData>,
    ) -> Result<Code, Error> {
        let buffer = &code.buffer;
        let size = buffer.data().len();
        let mut piece = self.space.allocate(size)?;
        let entry = piece.address();
        let bytes = piece.bytes_mut();
        bytes[..size].copy_from_slice(buffer.data());
        for reloc in buffer.relocs() {
            let (Reloc::X86CallPCRel4, FinalizedRelocTarget::ExternalName(ExternalName::User(name))) =
                (reloc.kind, &reloc.target)
            else {
                return Err(Error::Cranelift(format!("an unexpected relocation, {}", reloc.kind)));
            };
            let index = unit.function.params.user_named_funcs()[*name].index;
            let (target, at) = (unit.targets[index as usize].unwrap_or(entry), reloc.offset as usize);
            let distance = target as i64 + reloc.addend - (entry + at) as i64;
            let distance = i32::try_from(distance).expect("direct calls stay inside the code space");
            bytes[at..at + 4].copy_from_slice(&distance.to_le_bytes());
        }
        let known = buffer.get_srclocs_sorted().iter().filter(|range| !range.loc.is_default());
        let mut origins: Vec<_> = known.map(|range| (range.start, Site(range.loc.bits()))).collect();
        origins.dedup_by_key(|origin| origin.1);
        if let Some(mut map) = self.perf_map.as_ref() {
            // The map is only an aid, so a failure to write it stops nothing.
            let _ = map.write_all(format!("{entry:x} {size:x} {name}\n").as_bytes());
        }
        let clif = self.settings.keep_clif.then(|| unit.function.display().to_string());
        Ok(Code { piece, extent: 0..size, origins: origins.into(), sites, clif })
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
