//! `gyre repl`: a line editor, or a pipe, in front of a [`Session`].

use std::cell::RefCell;
use std::io::{BufRead, IsTerminal};
use std::ops::ControlFlow;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use gyre::tooling::{self, Session};
use gyre::{Error, Store};
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Context, Editor};

use crate::flags::RunFlags;
use crate::report;

const BANNER: &str = "Enter Go expressions, statements and declarations. Tab completes, and Ctrl-D exits.\n";

/// What people try from other prompts. Unless one is the user's own name, it gets the banner.
const GUESSES: [&str; 7] = ["exit", "exit()", "quit", "help", ":q", ":quit", ":help"];

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    flags: RunFlags,
}

struct Repl {
    session: RefCell<Session>,
    /// Ctrl-C is only for what is running. At the prompt, the editor handles it.
    is_running: Arc<AtomicBool>,
    /// Given afresh to each input.
    fuel: Option<u64>,
}

pub fn run(args: &Args) -> ExitCode {
    let engine = args.flags.engine();
    let mut store = Store::new(&engine, args.flags.limits());
    store.set_args(["repl"]);
    let repl = match Session::new(args.flags.build.linker(&engine), store) {
        Ok(session) => Repl { session: session.into(), is_running: Arc::default(), fuel: args.flags.fuel },
        Err(error) => return report::error(&error),
    };
    let outcome = if std::io::stdin().is_terminal() { repl.edit() } else { repl.read_pipe() };
    outcome.unwrap_or_else(|error| report::failure(&format!("cannot read input: {error}")))
}

impl Repl {
    fn catch_ctrl_c(&self) -> std::io::Result<()> {
        let (interrupter, is_running) =
            (self.session.borrow_mut().store().interrupter(), self.is_running.clone());
        let on_ctrl_c = move || {
            if is_running.load(Ordering::SeqCst) {
                interrupter.interrupt();
            }
        };
        ctrlc::set_handler(on_ctrl_c).map_err(std::io::Error::other)
    }

    /// Adds a line to `input`, and runs it if that completes it. Breaks when the code calls `os.Exit`.
    fn feed(&self, input: &mut String, line: &str) -> ControlFlow<ExitCode> {
        input.extend([line, "\n"]);
        if tooling::is_complete(input) {
            self.evaluate(&std::mem::take(input))
        } else {
            ControlFlow::Continue(())
        }
    }

    fn evaluate(&self, input: &str) -> ControlFlow<ExitCode> {
        let mut session = self.session.borrow_mut();
        self.is_running.store(true, Ordering::SeqCst);
        let refuelled = self.fuel.map_or(Ok(()), |fuel| session.store().set_fuel(fuel));
        let outcome = refuelled.and_then(|()| session.evaluate(input));
        self.is_running.store(false, Ordering::SeqCst);
        match outcome {
            Ok(()) => {}
            Err(Error::Interrupted) => report::print_error("\ninterrupted"),
            Err(Error::Compile(_)) if GUESSES.contains(&input.trim()) => {
                report::print_error(BANNER.trim_end())
            }
            Err(exit @ Error::Exit(_)) => return ControlFlow::Break(report::stop(&exit, None)),
            Err(error) => _ = report::stop(&error, session.store().stopped_at()),
        }
        ControlFlow::Continue(())
    }

    fn read_pipe(&self) -> Result<ExitCode, ReadlineError> {
        self.catch_ctrl_c()?;
        let mut input = String::new();
        for line in std::io::stdin().lock().split(b'\n') {
            let line = String::from_utf8_lossy(&line?).into_owned();
            if let ControlFlow::Break(status) = self.feed(&mut input, line.trim_start_matches('\u{feff}')) {
                return Ok(status);
            }
        }
        // What is left is unfinished, and gets its syntax error.
        Ok(self.evaluate(&input).break_value().unwrap_or(ExitCode::SUCCESS))
    }

    fn edit(&self) -> Result<ExitCode, ReadlineError> {
        let config = Config::builder()
            .completion_type(CompletionType::List)
            .auto_add_history(true)
            .max_history_size(1000)?;
        let mut editor = Editor::<&Repl, FileHistory>::with_config(config.build())?;
        editor.set_helper(Some(self));
        // Making the editor replaces the signal's handler, so this comes after it.
        self.catch_ctrl_c()?;
        // History is a convenience, so a home that cannot be read or written is no error.
        let history = std::env::home_dir().map(|home| home.join(".gyre_history"));
        history.iter().for_each(|path| _ = editor.load_history(path));
        report::print(BANNER);
        let mut input = String::new();
        loop {
            match editor.readline(if input.is_empty() { ">>> " } else { "... " }) {
                Ok(line) => {
                    history.iter().for_each(|path| _ = editor.append_history(path));
                    if let ControlFlow::Break(status) = self.feed(&mut input, &line) {
                        return Ok(status);
                    }
                    // A row of spaces wraps only after an unfinished line, which the prompt would overwrite.
                    if let Some((columns, _)) = editor.dimensions() {
                        report::print(&format!("{}\r", " ".repeat(columns.into())));
                    }
                }
                Err(ReadlineError::Interrupted) => input.clear(),
                Err(ReadlineError::Eof) => return Ok(ExitCode::SUCCESS),
                Err(error) => return Err(error),
            }
        }
    }
}

/// The identifier that ends `text`, which may be empty.
fn last_word(text: &str) -> &str {
    &text[text.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len()..]
}

impl Completer for &Repl {
    type Candidate = String;

    fn complete(&self, line: &str, at: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<String>)> {
        if line[..at].trim().is_empty() {
            return Ok((at, vec!["    ".into()]));
        }
        let prefix = last_word(&line[..at]);
        let start = at - prefix.len();
        let mut names = self.session.borrow().names(line[..start].strip_suffix('.').map(last_word));
        names.retain(|name| name.starts_with(prefix));
        Ok((start, names))
    }
}

impl rustyline::hint::Hinter for &Repl {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for &Repl {}

impl rustyline::validate::Validator for &Repl {}

impl rustyline::Helper for &Repl {}
