//! Errors as the user sees them, and the exit status of each. A closed stream is never an error.

use std::io::{IsTerminal, Write};
use std::process::ExitCode;

use gyre::{Diagnostic, Error, Location};

/// More errors than this are mostly consequences of the first ones.
const MAX_DIAGNOSTICS: usize = 50;

const DOES_NOT_COMPILE: u8 = 1;
const CRASHED: u8 = 2;
const REACHED_LIMIT: u8 = 3;

pub fn print(text: &str) {
    let mut stdout = std::io::stdout();
    _ = stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush());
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

/// How a running program ended, and where, if a limit stopped it.
pub fn stop(cause: &Error, at: Option<Location>) -> ExitCode {
    let flag = match cause {
        // The system keeps only the low byte.
        Error::Exit(status) => return ExitCode::from(*status as u8),
        Error::OutOfFuel => "--fuel",
        Error::OutOfMemory => "--max-memory",
        Error::Timeout => "--timeout",
        Error::Panic(_) | Error::Fatal(_) | Error::Deadlock(_) | Error::HostPanic(_) => {
            print_error(&cause.to_string());
            return ExitCode::from(CRASHED);
        }
        _ => return error(cause),
    };
    let place = at.map_or("gyre".into(), |at| at.to_string());
    print_error(&format!("{place}: {cause}: the program reached its {flag} limit"));
    ExitCode::from(REACHED_LIMIT)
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
