//! Flags that several commands share.

use std::time::Duration;

use gyre::{Config, Engine, Jit, Limits, Linker, Overflow};

/// Flags that decide what a program is made of, and what it may reach.
#[derive(clap::Args, Default)]
pub struct BuildFlags {
    /// Allow no files, environment, processes or unsafe
    #[arg(long)]
    pub sandbox: bool,
    /// Build tags that hold, separated by commas
    #[arg(long, value_name = "TAGS", value_delimiter = ',')]
    pub tags: Vec<String>,
}

impl BuildFlags {
    pub fn linker(&self, engine: &Engine) -> Linker {
        let mut linker = Linker::new(engine);
        if !self.sandbox {
            linker.grant_all();
            gyre::tooling::check_vendored_lazily(&mut linker);
        }
        for tag in &self.tags {
            linker.build_tag(tag);
        }
        linker
    }
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum JitFlag {
    /// Compile hot code in the background
    #[default]
    Auto,
    /// Only interpret
    Off,
    /// Compile every function before its first call
    Eager,
    /// Compile every loop almost at once, and no function
    #[value(hide = true)]
    Loops,
    /// Give every function baseline code at its first call, and optimise nothing
    #[value(hide = true)]
    Baseline,
    /// Move every call and loop up a tier almost at once
    #[value(hide = true)]
    Steps,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum OverflowFlag {
    /// Wrap around, as Go does
    #[default]
    Wrap,
    /// Panic on signed overflow in the program's own packages
    Panic,
}

/// Flags that decide how a program runs.
#[derive(clap::Args)]
pub struct RunFlags {
    /// When to make machine code
    #[arg(long, value_name = "MODE", value_enum, default_value_t)]
    jit: JitFlag,
    /// What signed integer overflow does
    #[arg(long, value_name = "MODE", value_enum, default_value_t)]
    overflow: OverflowFlag,
    /// Stop after this long, such as 2s or 500ms
    #[arg(long, value_name = "TIME", value_parser = duration)]
    timeout: Option<Duration>,
    /// Stop on needing more memory than this, such as 64MiB
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_memory: Option<usize>,
    /// Stop after about this many bytecode instructions, at the same point in every mode
    #[arg(long, value_name = "N")]
    pub fuel: Option<u64>,
    /// Collect garbage at every allocation
    #[arg(long, hide = true)]
    gc_stress: bool,
    #[cfg(feature = "jit")]
    #[command(flatten)]
    native: NativeFlags,
    #[command(flatten)]
    pub build: BuildFlags,
}

/// Flags for studying machine code.
#[cfg(feature = "jit")]
#[derive(clap::Args)]
struct NativeFlags {
    /// Name machine code for perf, in /tmp/perf-PID.map
    #[arg(long)]
    perf_map: bool,
    /// Leave out passes of the optimiser, separated by commas
    #[arg(long, value_name = "PASS", value_delimiter = ',', value_parser = pass_name(), hide = true)]
    disable_pass: Vec<String>,
    /// Verify the code after each pass, as debug builds always do
    #[arg(long, hide = true)]
    verify_jit: bool,
    /// Fail if a compilation is refused, and refuse none for its size
    #[arg(long, hide = true)]
    strict_jit: bool,
    /// Link machine code in the portable way, without the layout for this processor
    #[arg(long, hide = true)]
    portable_jit: bool,
}

#[cfg(feature = "jit")]
impl NativeFlags {
    fn apply(&self, mut config: Config) -> Config {
        let options = gyre::tooling::jit_options(&mut config);
        options.perf_map = self.perf_map;
        options.disabled_passes.clone_from(&self.disable_pass);
        options.verify |= self.verify_jit;
        options.strict = self.strict_jit;
        options.portable = self.portable_jit;
        config
    }
}

#[cfg(feature = "jit")]
pub fn pass_name() -> clap::builder::PossibleValuesParser {
    use clap::builder::PossibleValue;
    // Scripts may still name passes that there no longer are.
    let retired = ["constants", "silent_stores"].map(|name| PossibleValue::new(name).hide(true));
    clap::builder::PossibleValuesParser::new(
        gyre::tooling::pass_names().map(PossibleValue::new).chain(retired),
    )
}

fn duration(text: &str) -> Result<Duration, String> {
    humantime::parse_duration(text).map_err(|_| "expected a time with a unit, such as 2s or 500ms".into())
}

fn size(text: &str) -> Result<usize, String> {
    let bytes = parse_size::parse_size(text).ok().and_then(|bytes| bytes.try_into().ok());
    bytes.ok_or_else(|| "expected a size, such as 64MiB or 1GB".into())
}

impl RunFlags {
    pub fn engine(&self) -> Engine {
        Engine::new(self.config())
    }

    pub fn config(&self) -> Config {
        let jit = match self.jit {
            JitFlag::Auto => Jit::Auto,
            JitFlag::Off => Jit::Off,
            JitFlag::Eager => Jit::Eager,
            JitFlag::Loops => Jit::Loops,
            JitFlag::Baseline => Jit::Baseline,
            JitFlag::Steps => Jit::Steps,
        };
        let overflow = match self.overflow {
            OverflowFlag::Wrap => Overflow::Wrap,
            OverflowFlag::Panic => Overflow::Panic,
        };
        let config = Config::default().jit(jit).overflow(overflow).gc_stress(self.gc_stress);
        // A sandboxed program causes no file to be written, and no machine code from a file to be run.
        let config =
            crate::cache::folder().filter(|_| !self.build.sandbox).into_iter().fold(config, Config::cache);
        #[cfg(feature = "jit")]
        let config = self.native.apply(config);
        config
    }

    pub fn limits(&self) -> Limits {
        let limits = self.timeout.into_iter().fold(Limits::default(), Limits::timeout);
        let limits = self.max_memory.into_iter().fold(limits, Limits::heap_bytes);
        self.fuel.into_iter().fold(limits, Limits::fuel)
    }
}
