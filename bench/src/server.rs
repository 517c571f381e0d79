//! An HTTP server on loopback: its rate under wrk, and what idle connections cost it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use crate::process::gyre_command;
use crate::{Result, go, repository};

const IDLE_CONNECTIONS: usize = 10_000;

struct Server {
    process: Child,
    url: String,
}

impl Server {
    fn start(command: &mut Command) -> Result<Server> {
        let process = command.env("GOMAXPROCS", "1").stdout(Stdio::piped()).spawn()?;
        let mut server = Server { process, url: String::new() };
        BufReader::new(server.process.stdout.take().ok_or("no pipe")?).read_line(&mut server.url)?;
        server.url.truncate(server.url.trim_end().len());
        Ok(server)
    }

    fn requests_a_second(&self) -> Result<f64> {
        let report = Command::new("wrk").args(["-t1", "-c32", "-d4s", &self.url]).output();
        let report = String::from_utf8(report.map_err(|error| format!("wrk: {error}"))?.stdout)?;
        if report.contains("Non-2xx") || report.contains("Socket errors") {
            return Err(report.into());
        }
        Ok(figure(&report, "Requests/sec:").ok_or(report.as_str())?)
    }

    /// A connection that has had one answer.
    fn connect(&self) -> Result<TcpStream> {
        let (address, path) = self.url.trim_start_matches("http://").split_once('/').ok_or("no URL")?;
        let mut connection = TcpStream::connect(address)?;
        connection.write_all(format!("GET /{path} HTTP/1.1\r\nHost: {address}\r\n\r\n").as_bytes())?;
        let mut answer = [0; 1024];
        let length = connection.read(&mut answer)?;
        answer[..length].starts_with(b"HTTP/1.1 200").then_some(connection).ok_or("a request failed".into())
    }

    fn status(&self, name: &str) -> Result<f64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.process.id()))?;
        Ok(figure(&status, name).ok_or(name)?)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

fn figure(report: &str, label: &str) -> Option<f64> {
    report.split_once(label)?.1.split_whitespace().next()?.parse().ok()
}

pub fn run(gyre: &Path, runs: u32, scratch: &Path) -> Result<()> {
    gyre_sys::spawn::raise_file_limit();
    let (source, built) = (repository().join("bench/server/server.go"), scratch.join("server"));
    go::build(&source, &built)?;
    let mut interpreted = gyre_command(gyre);
    interpreted.arg("run").arg(&source).envs(go::root().map(|root| ("GOROOT", root)));
    println!(
        "| server | requests a second | MiB with {IDLE_CONNECTIONS} idle | threads then |\n|---|--:|--:|--:|"
    );
    for (name, mut command) in [("go", Command::new(built)), ("gyre", interpreted)] {
        let server = Server::start(&mut command)?;
        server.requests_a_second()?;
        let rates = (0..runs).map(|_| server.requests_a_second()).collect::<Result<Vec<_>>>()?;
        let _idle = (0..IDLE_CONNECTIONS).map(|_| server.connect()).collect::<Result<Vec<_>>>()?;
        let (mib, threads) = (server.status("VmRSS:")? / 1024.0, server.status("Threads:")?);
        println!("| {name} | {:.0} | {mib:.0} | {threads} |", rates.into_iter().fold(0.0, f64::max));
    }
    Ok(())
}
