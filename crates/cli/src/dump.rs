//! `gyre dump`.

use std::path::PathBuf;
use std::process::ExitCode;

use gyre::tooling;

use crate::flags::RunFlags;
use crate::{report, target};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Stage {
    /// What the interpreter runs
    Bytecode,
    /// What the optimiser makes of it
    #[cfg(feature = "jit")]
    Ssa,
    /// What Cranelift is given
    #[cfg(feature = "jit")]
    Clif,
    /// The machine code
    #[cfg(feature = "jit")]
    Asm,
}

#[derive(clap::Args)]
pub struct Args {
    stage: Stage,
    /// The files of one package, its directory, or - for standard input
    #[arg(value_name = "FILE|DIR", required = true)]
    paths: Vec<PathBuf>,
    /// Print only this function, such as sum or main.Tree.Insert
    #[arg(long, value_name = "NAME")]
    func: Option<String>,
    /// For ssa: print the graph as it stood after this pass
    #[cfg(feature = "jit")]
    #[arg(long, value_name = "PASS", value_parser = crate::flags::pass_name())]
    after: Option<String>,
    #[command(flatten)]
    flags: RunFlags,
}

pub fn run(args: &Args) -> ExitCode {
    let source = match target::source(&args.paths) {
        Ok(source) => source,
        Err(message) => return report::failure(&message),
    };
    let (is_metered, func) = (args.flags.fuel.is_some(), args.func.as_deref());
    let module = args.flags.build.linker(&args.flags.engine()).compile_source(&source);
    let text = module.and_then(|module| match args.stage {
        Stage::Bytecode => tooling::bytecode(&module, is_metered, func),
        #[cfg(feature = "jit")]
        Stage::Ssa => {
            tooling::dump(&module, is_metered, func, tooling::Stage::Ssa { after: args.after.as_deref() })
        }
        #[cfg(feature = "jit")]
        Stage::Clif => tooling::dump(&module, is_metered, func, tooling::Stage::Clif),
        #[cfg(feature = "jit")]
        Stage::Asm => tooling::dump(&module, is_metered, func, tooling::Stage::Assembly),
    });
    text.map(|text| report::print(&text)).map_or_else(|error| report::error(&error), |()| ExitCode::SUCCESS)
}
