//! The command line: arguments, files and exit codes. It is no part of the library's interface.

mod args;
mod check;
mod chosen;
mod flags;
mod fuzz;
mod gaps;
mod grade;
mod inspect;
mod laws;
mod mutants;
mod progress;
mod reading;
mod reports;
mod run;
mod stored;
mod threads;

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::process::ExitCode;

use clap::Parser;

use self::args::{Cli, Command};
use crate::check::Verdict;
use crate::syntax::{Diagnostic, Source};

#[derive(Clone, Copy, PartialEq)]
enum Exit {
    Fine = 0,
    /// A finding, or a fault in `run`.
    Found = 1,
    BadInput = 2,
    NoVerdict = 3,
}

impl Exit {
    /// A finding is the more important news, and a refusal must not pass for a pass.
    fn of(verdict: Verdict, has_refused: bool) -> Exit {
        if has_refused && verdict != Verdict::Fail { Exit::BadInput } else { verdict.into() }
    }
}

impl From<Verdict> for Exit {
    fn from(verdict: Verdict) -> Exit {
        match verdict {
            Verdict::Pass => Exit::Fine,
            Verdict::Fail => Exit::Found,
            Verdict::Inconclusive => Exit::NoVerdict,
        }
    }
}

#[derive(Debug, thiserror::Error)]
enum Error {
    #[error(transparent)]
    Refused(#[from] Diagnostic),
    #[error("error: {0}")]
    Message(String),
    #[error("error: cannot write the output: {0}")]
    Output(#[from] io::Error),
}

type Outcome = Result<Exit, Error>;

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let command = Cli::parse_from(chosen::arguments()).command;
    let out = &mut BufWriter::new(Stdout { closed: false });
    let showing = progress::show();
    let outcome = match command {
        Command::Check(args) => check::check(&args, out),
        Command::Fuzz(args) => fuzz::fuzz(&args, out),
        Command::Grade(args) => grade::grade(&args, out),
        Command::Laws(args) => laws::laws(&args, out),
        Command::Gaps(args) => gaps::gaps(&args, out),
        Command::Reports(args) => reports::reports(&args, out),
        Command::Replay(args) => stored::replay(&args, out),
        Command::Merge(args) => stored::merge(&args, out),
        Command::Mutants(args) => mutants::mutants(&args, out),
        Command::Run(args) => run::run(&args, out),
        Command::Trace(args) => run::trace(&args, out),
        Command::Analyze(args) => inspect::analyze(&args, out),
        Command::Collect(args) => inspect::collect(&args, out),
        Command::Cfg(args) => inspect::cfg(&args, out),
        Command::Export(args) => inspect::export(&args, out),
        Command::Gen(args) => inspect::generate(&args, out),
        Command::Completions { shell } => inspect::completions(shell, out),
        Command::List(args) => inspect::list(&args, out),
    };
    drop(showing);
    let exit = outcome.and_then(|exit| Ok(out.flush().map(|()| exit)?)).unwrap_or_else(|error| {
        complain(error);
        Exit::BadInput
    });
    ExitCode::from(exit as u8)
}

/// Standard output, on which a closed pipe is no error: `check | head` keeps its exit code. A command
/// that could go on for ever asks whether the pipe is closed.
struct Stdout {
    closed: bool,
}

type Output = BufWriter<Stdout>;

impl Stdout {
    fn unless_closed<T>(&mut self, result: io::Result<T>, otherwise: T) -> io::Result<T> {
        self.closed |=
            result.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::BrokenPipe);
        if self.closed { Ok(otherwise) } else { result }
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = progress::around_stdout(bytes, || io::stdout().write_all(bytes));
        self.unless_closed(written.map(|()| bytes.len()), bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        // Only an unfinished line is left to flush, and no progress is shown after one.
        self.unless_closed(io::stdout().flush(), ())
    }
}

/// Writes to standard error. If that fails there is nowhere left to say so.
fn complain(message: impl Display) {
    write_stderr(format!("{message}\n").as_bytes());
}

fn write_stderr(bytes: &[u8]) {
    let _ = progress::around_stderr(bytes, || io::stderr().write_all(bytes));
}

/// The file that a source was read from, as it is hashed. A pipe cannot be read twice.
fn bytes_of(source: &Source) -> Vec<u8> {
    let path = Some(std::path::Path::new(source.name())).filter(|it| it.is_file());
    path.and_then(|it| std::fs::read(it).ok()).unwrap_or_else(|| source.text().into())
}

fn write_json(out: &mut Output, document: &impl serde::Serialize) -> io::Result<()> {
    out.write_all(crate::render::format::json(document).as_bytes())
}

impl flags::Formatting {
    fn write(
        &self,
        out: &mut Output,
        result: &(impl Display + serde::Serialize),
    ) -> io::Result<()> {
        if self.is_json() { write_json(out, result) } else { writeln!(out, "{result}") }
    }
}
