//! Times whole processes: gyre beside `go build`'s binary and whichever other engines are installed.
//!
//! Engines take turns within one run, every output is checked, and results are ratios.

mod chart;
mod copy;
mod edit;
mod engine;
mod go;
mod growth;
mod limits;
mod loop_forms;
mod process;
mod server;
mod suite;

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use clap::{Parser, Subcommand};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

#[derive(Parser)]
#[command(about)]
struct Options {
    /// The gyre binary to measure [default: a release build, made now]
    #[arg(long, global = true)]
    gyre: Option<PathBuf>,
    /// How many times to run each; the fastest counts
    #[arg(long, global = true, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    #[command(flatten)]
    suite: suite::Options,
    #[command(subcommand)]
    other: Option<Other>,
}

#[derive(Subcommand)]
enum Other {
    /// The time from an edit to the result, beside `go run` and `go test`
    Edit {
        /// Only these of bench/programs
        programs: Vec<String>,
    },
    /// How start-up time grows with the size of a program
    Growth,
    /// How closely --timeout and --max-memory are met, and what goroutines cost
    Limits,
    /// What an interpreted iteration costs with 7, 5 and 1 control instructions
    LoopForms,
    /// An HTTP server under wrk, and with idle connections, beside Go's binary
    Server,
}

fn repository() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/.."))
}

fn build_gyre() -> Result<PathBuf> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(repository()).args(["build", "--release", "-p", "gyre-cli", "--target-dir", "target"]);
    if !cargo.status()?.success() {
        return Err("gyre does not build".into());
    }
    Ok(repository().join("target/release/gyre"))
}

fn run(options: Options) -> Result<()> {
    let gyre = std::path::absolute(options.gyre.map_or_else(build_gyre, Ok)?)?;
    let scratch = tempfile::tempdir()?;
    match options.other {
        None => suite::run(&options.suite, &gyre, options.runs, scratch.path()),
        Some(Other::Edit { programs }) => edit::run(&programs, &gyre, options.runs, scratch.path()),
        Some(Other::Growth) => growth::run(&gyre, options.runs, scratch.path()),
        Some(Other::Limits) => limits::run(&gyre, options.runs, scratch.path()),
        Some(Other::Server) => server::run(&gyre, options.runs, scratch.path()),
        Some(Other::LoopForms) => loop_forms::run(options.runs),
    }
}

fn main() -> ExitCode {
    match run(Options::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("gyre-bench: {error}");
            ExitCode::FAILURE
        }
    }
}
