//! Runs a folder of programs under each engine, and prints the table.
//!
//! Beside `NAME.go` stand `NAME.out`, any versions in other languages, and perhaps `NAME.in`, which is
//! repeated to make 100 MB of standard input. Without `NAME.out`, Go's binary says what the output must be.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::engine::Engine;
use crate::process::Measurement;
use crate::{Result, chart, go, repository};

const INPUT_BYTES: usize = 100_000_000;
/// A run this long is steady enough not to repeat, and a shorter one than this needs more tries.
const LONG_SECONDS: f64 = 2.0;
const SHORT_SECONDS: f64 = 0.02;

#[derive(clap::Args)]
pub struct Options {
    /// Only these programs
    programs: Vec<String>,
    #[arg(long, default_value = "core", value_parser = ["core", "applications", "library", "programs", "cliffs", "network", "kernels"])]
    suite: String,
    /// Only these engines, such as go,gyre,luajit
    #[arg(long, value_delimiter = ',')]
    engines: Vec<String>,
    /// Also gyre with these flags, such as --with=--overflow=panic
    #[arg(long, allow_hyphen_values = true)]
    with: Vec<String>,
    /// Draws the geometric means in this SVG file
    #[arg(long)]
    chart: Option<PathBuf>,
}

#[derive(Clone, Copy)]
enum Cell {
    /// There is no version in this engine's language.
    Absent,
    Wrong,
    Measured {
        seconds: f64,
        cpu_seconds: f64,
        peak_mib: f64,
    },
}

fn engines(options: &Options, gyre: &Path) -> Result<Vec<Engine>> {
    let mut engines = Engine::all(gyre);
    if let Some(unknown) =
        options.engines.iter().find(|&name| engines.iter().all(|engine| engine.name != *name))
    {
        return Err(format!("there is no engine called {unknown}").into());
    }
    engines.retain(|engine| {
        engine.is_installed() && (options.engines.is_empty() || options.engines.contains(&engine.name))
    });
    engines.extend(options.with.iter().map(|flags| Engine::gyre(&format!("gyre {flags}"), gyre, flags)));
    if engines.is_empty() { Err("none of those engines is installed".into()) } else { Ok(engines) }
}

/// The programs of these `names` in `folder`, or all of them, as paths without an extension.
pub fn programs(folder: &Path, names: &[String]) -> Result<Vec<PathBuf>> {
    if let Some(unknown) = names.iter().find(|name| !folder.join(name).with_extension("go").exists()) {
        return Err(format!("there is no program called {unknown} in this suite").into());
    } else if !names.is_empty() {
        return Ok(names.iter().map(|name| folder.join(name)).collect());
    }
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "go"));
    paths.sort();
    Ok(paths.iter().map(|path| path.with_extension("")).collect())
}

pub fn expected_output(program: &Path, scratch: &Path) -> Result<Vec<u8>> {
    let recorded = program.with_extension("out");
    if recorded.exists() {
        return Ok(fs::read(recorded)?);
    }
    let mut binary = Engine::go_build().prepare(program, scratch)?.ok_or("there is no such program")?;
    let run = binary.run(Path::new("/dev/null"), |_| true)?;
    if run.status == Some(0) {
        Ok(run.output)
    } else {
        Err(format!("Go's {} fails", program.display()).into())
    }
}

fn time_program(program: &Path, engines: &[Engine], runs: u32, scratch: &Path) -> Result<Vec<Cell>> {
    let expected = expected_output(program, scratch)?;
    let right = |run: &Measurement| run.status == Some(0) && run.output == expected;
    let input = scratch.join("input");
    let mut file = File::create(&input)?;
    if let Ok(sample) = fs::read(program.with_extension("in")) {
        (0..INPUT_BYTES / sample.len()).try_for_each(|_| file.write_all(&sample))?;
    }
    let mut commands =
        engines.iter().map(|engine| engine.prepare(program, scratch)).collect::<Result<Vec<_>>>()?;
    let mut cells = vec![Cell::Absent; engines.len()];
    for round in 0..runs * 10 {
        for (command, cell) in commands.iter_mut().zip(&mut cells) {
            let Some(command) = command else { continue };
            let best = match *cell {
                Cell::Absent => f64::INFINITY,
                Cell::Measured { seconds, .. }
                    if seconds < SHORT_SECONDS || seconds < LONG_SECONDS && round < runs =>
                {
                    seconds
                }
                _ => continue,
            };
            let run = command.run(&input, right)?;
            let Measurement { seconds, cpu_seconds, peak_mib, .. } = run;
            if !right(&run) {
                *cell = Cell::Wrong;
            } else if seconds < best {
                *cell = Cell::Measured { seconds, cpu_seconds, peak_mib };
            }
        }
    }
    Ok(cells)
}

#[derive(Clone, Copy)]
enum Clock {
    Wall,
    Cpu,
}

impl Cell {
    fn time(self, clock: Clock) -> Option<f64> {
        match (self, clock) {
            (Cell::Measured { seconds, .. }, Clock::Wall) => Some(seconds),
            (Cell::Measured { cpu_seconds, .. }, Clock::Cpu) => Some(cpu_seconds),
            _ => None,
        }
    }
}

fn ratio(row: &[Cell], column: usize, clock: Clock) -> Option<f64> {
    Some(row[column].time(clock)? / row[0].time(clock).filter(|&base| base > 0.0)?)
}

fn geometric_mean(rows: &[&[Cell]], column: usize, clock: Clock) -> Option<f64> {
    let logarithms: Option<Vec<f64>> =
        rows.iter().map(|row| ratio(row, column, clock).map(f64::ln)).collect();
    logarithms.filter(|all| !all.is_empty()).map(|all| (all.iter().sum::<f64>() / all.len() as f64).exp())
}

fn print_row(name: &str, cells: impl Iterator<Item = String>) {
    println!("| {name:<21} |{}", cells.map(|cell| format!(" {cell:>11} |")).collect::<String>());
}

/// The first engine's time itself, or another's over that.
fn show_time(row: &[Cell], column: usize, clock: Clock) -> String {
    match (row[column], row[column].time(clock)) {
        (Cell::Wrong, _) => "fails".to_owned(),
        (_, Some(seconds)) if column == 0 => format!("{:.1} ms", seconds * 1e3),
        _ => show_ratio(ratio(row, column, clock)),
    }
}

fn show_ratio(ratio: Option<f64>) -> String {
    ratio.map_or(String::new(), |ratio| format!("{ratio:.2}"))
}

pub fn run(options: &Options, gyre: &Path, runs: u32, scratch: &Path) -> Result<()> {
    let (engines, folder) = (engines(options, gyre)?, repository().join("bench").join(&options.suite));
    let programs = programs(&folder, &options.programs)?;
    go::download_modules(&folder)?;
    let columns = 0..engines.len();
    let is_detailed = |name: &str| matches!(name, "gyre" | "gyre-cached" | "gyre-edited");
    let detailed: Vec<_> =
        columns.clone().filter(|&column| column == 0 || is_detailed(&engines[column].name)).collect();
    let times: Vec<_> = columns
        .clone()
        .map(|column| (column, Clock::Wall))
        .chain(detailed.iter().map(|&column| (column, Clock::Cpu)))
        .collect();
    println!("Wall time and CPU time over {}'s, and peak memory:\n", engines[0].name);
    let titles = times.iter().map(|&(column, clock)| match clock {
        Clock::Wall => engines[column].name.clone(),
        Clock::Cpu => format!("{} CPU", engines[column].name),
    });
    print_row(
        "program",
        titles.chain(detailed.iter().map(|&column| format!("{} MiB", engines[column].name))),
    );
    print_row("---", std::iter::repeat_n("---:".to_owned(), times.len() + detailed.len()));

    let mut rows = Vec::new();
    for program in programs {
        let row = time_program(&program, &engines, runs, scratch)?;
        let shown = times.iter().map(|&(column, clock)| show_time(&row, column, clock));
        let memory = detailed.iter().map(|&column| match row[column] {
            Cell::Measured { peak_mib, .. } => format!("{peak_mib:.0}"),
            _ => String::new(),
        });
        print_row(&program.file_name().unwrap_or_default().to_string_lossy(), shown.chain(memory));
        rows.push(row);
    }

    let all: Vec<&[Cell]> = rows.iter().map(Vec::as_slice).collect();
    let mut common = all.clone();
    common.retain(|row| !row.iter().any(|cell| matches!(cell, Cell::Absent)));
    for rows in [&all, &common].into_iter().take(if common.len() < all.len() { 2 } else { 1 }) {
        let means = times.iter().map(|&(column, clock)| show_ratio(geometric_mean(rows, column, clock)));
        print_row(&format!("geomean of {}", rows.len()), means.chain(detailed.iter().map(|_| String::new())));
    }
    if let Some(path) = &options.chart {
        let bars = columns.filter_map(|column| {
            Some((engines[column].name.as_str(), geometric_mean(&common, column, Clock::Wall)?))
        });
        let title = format!("Time over {}'s, geometric mean of {} programs", engines[0].name, common.len());
        fs::write(path, chart::draw(&title, bars.collect()))?;
    }

    // A peer that cannot run a program is a result. gyre's wrong answer is a failure.
    let is_wrong =
        |(engine, cell): (&Engine, &Cell)| engine.name.starts_with("gyre") && matches!(cell, Cell::Wrong);
    if rows.iter().any(|row| engines.iter().zip(row).any(is_wrong)) {
        Err("gyre gave a wrong output".into())
    } else {
        Ok(())
    }
}
