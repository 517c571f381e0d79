//! Errors as the user sees them, and the exit status of each. A closed stream is never an error.

use std::io::{IsTerminal, Write};
use std::process::ExitCode;

use gyre::{Diagnostic, Error};

/// More errors than this are mostly consequences of the first ones.
const MAX_DIAGNOSTICS: usize = 50;

const DOES_NOT_COMPILE: u8 = 1;

pub fn print(text: &str) {
    _ = std::io::stdout().write_all(text.as_bytes());
}

pub fn print_error(text: &str) {
    _ = writeln!(std::io::stderr(), "{}", text.trim_end());
}

/// A problem with the command itself, such as a file that cannot be read.
pub fn failure(message: &str) -> ExitCode {
    print_error(&format!("gyre: {message}"));
    ExitCode::from(DOES_NOT_COMPILE)
}

pub fn error(error: &Error) -> ExitCode {
    match error {
        Error::Compile(diagnostics) => compile_errors(diagnostics),
        other => failure(&other.to_string()),
    }
}

fn wants_colour() -> bool {
    std::io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
}

fn compile_errors(diagnostics: &[Diagnostic]) -> ExitCode {
    let colour = wants_colour();
    for diagnostic in diagnostics.iter().take(MAX_DIAGNOSTICS) {
        let prefix = if diagnostic.location().is_some() { "" } else { "gyre: " };
        print_error(&if colour {
            format!("{prefix}{diagnostic:#}")
        } else {
            format!("{prefix}{diagnostic}")
        });
    }
    if diagnostics.len() > MAX_DIAGNOSTICS {
        print_error(&format!("and {} more errors", diagnostics.len() - MAX_DIAGNOSTICS));
    }
    ExitCode::from(DOES_NOT_COMPILE)
}
