//! Compares generated programs for as long as one likes.

#![forbid(unsafe_code)]

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use gyre_differential::{Program, Runner, source};

#[derive(Parser)]
#[command(about)]
struct Options {
    #[arg(long, default_value = "target/release/gyre")]
    gyre: PathBuf,
    /// Also compare with this go command
    #[arg(long)]
    go: Option<PathBuf>,
    /// The first seed
    #[arg(long, default_value_t = 0)]
    from: u64,
    #[arg(long, default_value_t = 1000)]
    count: u64,
    /// Print the programs, and run nothing
    #[arg(long)]
    print: bool,
}

fn main() -> ExitCode {
    let options = Options::parse();
    let seeds = options.from..options.from.saturating_add(options.count);
    if options.print {
        print!("{}", source(&seeds.map(Program::generate).collect::<Vec<_>>()));
        return ExitCode::SUCCESS;
    }
    match Runner::new(options.gyre, options.go).and_then(|runner| runner.search(seeds)) {
        Ok(None) => {
            println!("{} passed, 0 failed", options.count);
            return ExitCode::SUCCESS;
        }
        Ok(Some(difference)) => println!("{difference}"),
        Err(error) => eprintln!("gyre-differential: {error}"),
    }
    ExitCode::FAILURE
}
