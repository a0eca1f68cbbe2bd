//! `absound run` and `absound trace`.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal, Write};
use std::ops::ControlFlow;

use super::args::{RunArgs, TraceArgs};
use super::flags::Numbers;
use super::{Error, Exit, Outcome, Output, complain, progress};
use crate::concrete::{Ending, Limits, World};
use crate::int::Int;
use crate::ir::Program;
use crate::render::run::{Ran, Run};
use crate::support::progress::begin;
use crate::support::text;
use crate::syntax::c::format::Format;

pub fn run(args: &RunArgs, out: &mut Output) -> Outcome {
    let program = args.reading.program_from(&args.file, args.entry.as_deref())?;
    if program.is_term() && !args.values.is_empty() {
        return Err(Error::Message("a λ-term takes no values".into()));
    }
    execute(args, &program, out, |run| run.output())
}

pub fn trace(args: &TraceArgs, out: &mut Output) -> Outcome {
    let program = args.run.reading.program_from(&args.run.file, args.run.entry.as_deref())?;
    program.require_points()?;
    program.entry(args.run.entry.as_deref())?;
    execute(&args.run, &program, out, |run| match args.rules {
        true => run.derivation(),
        false => run.trace(args.formatting.format()),
    })
}

/// Runs the program, and says on standard error why it ended, if not normally.
fn execute(
    args: &RunArgs,
    program: &Program,
    out: &mut Output,
    show: impl FnOnce(Run<'_>) -> Ran,
) -> Outcome {
    let _running = begin(|| format!("running {}", program.source.name()));
    let printer = RefCell::new(Printer::new(out));
    let mut console = Console::new(args, program, &printer)?;
    let (execution, ending) = show(Run {
        program,
        entry: args.entry.as_deref(),
        limits: args.limiting.limits(Limits::RUN),
        inputs: &mut console,
        print: &|text| printer.borrow_mut().print(text),
    })?;
    printer.borrow_mut().finish()?;
    if let Some(why) = &console.unreadable {
        return Err(Error::Message(format!("standard input: {why}")));
    }
    execution.error.into_iter().for_each(complain);
    Ok(match ending {
        Ending::Returned | Ending::Stopped => Exit::Fine,
        Ending::Fault(_) => Exit::Found,
        Ending::Cut(_) | Ending::Discarded => Exit::NoVerdict,
    })
}

fn integer(text: &str) -> Result<Int, Error> {
    text.parse().map_err(|error: crate::int::ParseIntError| Error::Message(error.to_string()))
}

/// Puts start values written as `x=3` in their places: the globals come first, in name order.
fn set_globals(
    program: &Program,
    settings: &[String],
    initial: &mut Vec<Option<Int>>,
) -> Result<(), Error> {
    let globals = program.globals();
    initial.resize(initial.len().max(globals.len()), None);
    let mut given = vec![false; globals.len()];
    for setting in settings {
        let (name, value) = setting.split_once('=').ok_or_else(|| {
            Error::Message(format!("`{setting}` names no variable: write a start value as x=3"))
        })?;
        let index = globals.binary_search(&name).map_err(|_| {
            let hint = text::suggestion(name, globals.iter().copied());
            Error::Message(format!("the program has no global variable `{name}`{hint}"))
        })?;
        if std::mem::replace(&mut given[index], true) {
            return Err(Error::Message(format!("`{name}` is given a start value twice")));
        }
        initial[index] = Some(integer(value)?);
    }
    Ok(())
}

/// Prints during a run, and stops the run when printing fails or nobody is reading.
struct Printer<'a> {
    out: &'a mut Output,
    is_terminal: bool,
    error: Option<io::Error>,
    /// Whether the run has met input that is no integer. Nothing more is said of it, since it did not run out.
    is_muted: bool,
}

impl Printer<'_> {
    fn new(out: &mut Output) -> Printer<'_> {
        Printer { out, is_terminal: io::stdout().is_terminal(), error: None, is_muted: false }
    }

    fn print(&mut self, text: &[u8]) -> ControlFlow<()> {
        let written = if self.is_muted { Ok(()) } else { self.out.write_all(text) };
        let flushed =
            written.and_then(|()| if self.is_terminal { self.out.flush() } else { Ok(()) });
        self.error = self.error.take().or(flushed.err());
        match self.error.is_some() || self.out.get_ref().closed {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    }

    fn finish(&mut self) -> io::Result<()> {
        self.error.take().map_or_else(|| self.out.flush(), Err)
    }
}

/// The command line and the standard streams, as the source of a run's values.
struct Console<'a, 'b> {
    input: VecDeque<Int>,
    reads_stdin: bool,
    unreadable: Option<String>,
    initial: std::vec::IntoIter<Option<Int>>,
    printer: &'a RefCell<Printer<'b>>,
}

impl<'a, 'b> Console<'a, 'b> {
    fn new(
        args: &RunArgs,
        program: &Program,
        printer: &'a RefCell<Printer<'b>>,
    ) -> Result<Self, Error> {
        let mut initial =
            args.initial.iter().flat_map(|Numbers(all)| all).cloned().map(Some).collect();
        let input: VecDeque<_> = match program.rules().has_procedures {
            true => {
                let reads = program.exprs.iter().any(|it| matches!(it, crate::ir::Expr::Input));
                let (input, settings): (Vec<_>, Vec<_>) =
                    args.values.iter().cloned().partition(|it| reads && !it.contains('='));
                set_globals(program, &settings, &mut initial)?;
                input.iter().map(|it| integer(it)).collect::<Result<_, _>>()?
            }
            false => args.values.iter().map(|it| integer(it)).collect::<Result<_, _>>()?,
        };
        let (reads_stdin, initial) = (input.is_empty(), initial.into_iter());
        Ok(Console { reads_stdin, input, unreadable: None, initial, printer })
    }

    fn read_line(&mut self) -> Result<(), String> {
        // Whoever writes the input may be waiting to see the output so far.
        let _ = self.printer.borrow_mut().out.flush();
        let mut line = String::new();
        let read = progress::around_stdin(|| io::stdin().lock().read_line(&mut line));
        self.reads_stdin = read.map_err(|it| it.to_string())? > 0;
        for word in line.trim_start_matches('\u{feff}').split_whitespace() {
            self.input.push_back(word.parse::<Int>().map_err(|error| error.to_string())?);
        }
        Ok(())
    }
}

impl World for Console<'_, '_> {
    fn input(&mut self, _: bool) -> Option<Int> {
        while self.input.is_empty() && self.reads_stdin && self.unreadable.is_none() {
            self.unreadable = self.read_line().err();
        }
        self.printer.borrow_mut().is_muted = self.input.is_empty() && self.unreadable.is_some();
        self.input.pop_front()
    }

    fn start(&mut self) -> Option<Int> {
        self.initial.next().flatten()
    }

    fn has_starts(&self) -> bool {
        self.initial.len() > 0
    }

    /// It is given only what goes to standard error.
    fn print(&mut self, format: &Format, values: &[Int]) -> ControlFlow<()> {
        let _ = self.printer.borrow_mut().out.flush();
        super::write_stderr(&format.apply(values));
        ControlFlow::Continue(())
    }
}
