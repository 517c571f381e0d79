//! Runs programs in each mode, and compares what they print.

use std::ops::Range;
use std::path::PathBuf;
use std::process::Command;
use std::{fmt, fs, io};

use tempfile::TempDir;

use crate::program::{Program, source};
use crate::shrink::shrink;

const PROGRAMS_PER_FILE: usize = 20;

#[derive(Clone, Copy, PartialEq, Debug)]
enum Mode {
    Gyre(&'static str),
    Go,
}

const INTERPRETED: Mode = Mode::Gyre("--jit=off");
const CHECKED: Mode = Mode::Gyre("--jit=off --overflow=panic");
/// This much fuel runs out about halfway through a file.
const STARVED: Mode = Mode::Gyre("--jit=off --fuel=300000");

/// Each reference, with the modes that must agree with it.
const GROUPS: [(Mode, &[Mode]); 3] = [
    (
        INTERPRETED,
        &[
            Mode::Go,
            Mode::Gyre("--jit=eager"),
            Mode::Gyre("--jit=loops --gc-stress"),
            Mode::Gyre("--jit=auto"),
        ],
    ),
    (
        CHECKED,
        &[Mode::Gyre("--jit=eager --overflow=panic --gc-stress"), Mode::Gyre("--jit=loops --overflow=panic")],
    ),
    (STARVED, &[Mode::Gyre("--jit=eager --fuel=300000")]),
];

#[derive(PartialEq)]
struct Outcome {
    succeeded: bool,
    text: String,
}

pub struct Difference {
    source: String,
    sides: [(Mode, Outcome); 2],
}

/// As a Go file, which shows the difference again.
impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.source)?;
        for (mode, outcome) in &self.sides {
            writeln!(f, "\n// {mode:?} {}:", if outcome.succeeded { "prints" } else { "fails" })?;
            outcome.text.lines().take(30).try_for_each(|line| writeln!(f, "//   {line}"))?;
        }
        Ok(())
    }
}

pub struct Runner {
    gyre: PathBuf,
    go: Option<PathBuf>,
    scratch: TempDir,
}

impl Runner {
    pub fn new(gyre: PathBuf, go: Option<PathBuf>) -> io::Result<Runner> {
        Ok(Runner { gyre, go, scratch: tempfile::tempdir()? })
    }

    fn run(&self, mode: Mode, programs: &[Program]) -> io::Result<Outcome> {
        let file = self.scratch.path().join("generated.go");
        fs::write(&file, source(programs))?;
        let (binary, flags) = match mode {
            Mode::Gyre(flags) => (&self.gyre, format!("--timeout=60s {flags}")),
            Mode::Go => (self.go.as_ref().unwrap_or(&self.gyre), String::new()),
        };
        let output = Command::new(binary).arg("run").args(flags.split_whitespace()).arg(file).output()?;
        Ok(Outcome {
            succeeded: output.status.success(),
            text: String::from_utf8_lossy(&output.stderr).into_owned(),
        })
    }

    /// The first difference among these seeds' programs, made as small as it can be.
    pub fn search(&self, seeds: Range<u64>) -> io::Result<Option<Difference>> {
        for first in seeds.clone().step_by(PROGRAMS_PER_FILE) {
            let programs: Vec<_> =
                (first..seeds.end).take(PROGRAMS_PER_FILE).map(Program::generate).collect();
            for (reference, others) in GROUPS {
                let expected = self.run(reference, &programs)?;
                let complete = expected.succeeded && expected.text.lines().count() == programs.len()
                    || reference == STARVED && expected.text.contains("out of fuel");
                for &mode in others.iter().filter(|&&mode| mode != Mode::Go || self.go.is_some()) {
                    if self.run(mode, &programs)? != expected || !complete {
                        return self.isolate([reference, mode], programs).map(Some);
                    }
                }
            }
        }
        Ok(None)
    }

    fn isolate(&self, modes: [Mode; 2], mut programs: Vec<Program>) -> io::Result<Difference> {
        let differs = |program: &Program| {
            let alone = std::slice::from_ref(program);
            let (first, second) = (self.run(modes[0], alone)?, self.run(modes[1], alone)?);
            io::Result::Ok((first.succeeded || second.succeeded) && first != second)
        };
        for index in 0..programs.len() {
            if differs(&programs[index])? {
                programs = vec![shrink(programs.swap_remove(index), differs)?];
                break;
            }
        }
        let sides = [(modes[0], self.run(modes[0], &programs)?), (modes[1], self.run(modes[1], &programs)?)];
        Ok(Difference { source: source(&programs), sides })
    }
}
