//! `absound run` and `absound trace`.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal, Write};
use std::ops::ControlFlow;

use super::args::{RunArgs, TraceArgs};
use super::flags::Numbers;
use super::{Error, Exit, Outcome, Output, complain};
use crate::concrete::trace::Tracer;
use crate::concrete::{Detail, Ending, Execution, Limits, Observer, Unobserved, World};
use crate::int::Int;
use crate::ir::Program;
use crate::report::{FORMAT, collection};
use crate::support::text;
use crate::syntax::c::format::Format;
use crate::syntax::tree::Tree;

use crate::concrete::trace::TraceEntry;

pub fn run(args: &RunArgs, out: &mut Output) -> Outcome {
    let program = args.reading.program(&args.file)?;
    if program.is_term() && !args.values.is_empty() {
        return Err(Error::Message("a λ-term takes no values".into()));
    }
    let printer = RefCell::new(Printer::new(out));
    let mut console = Console::new(args, &program, &printer, true)?;
    let (_, exit) = execute(args, &program, &mut console, &mut Unobserved)?;
    Ok(exit)
}

pub fn trace(args: &TraceArgs, out: &mut Output) -> Outcome {
    let (program, json) = (args.run.reading.imperative(&args.run.file)?, args.formatting.is_json());
    program.entry(args.run.entry.as_deref())?;
    let printer = RefCell::new(Printer::new(out));
    let mut console = Console::new(&args.run, &program, &printer, false)?;
    if args.rules {
        return derive(&args.run, &program, &mut console);
    }
    // A trace may have no end, so even as JSON it is written as it happens.
    let mut before = format!("{{\"format\": {FORMAT}, \"events\": [\n");
    let mut tracer = Tracer(Detail::Everything, |depth, entry| match json {
        true => {
            let separator = std::mem::replace(&mut before, ",\n".into());
            printer.borrow_mut().print(format_args!("{separator}{}", serde_json::json!(entry)))
        }
        false => {
            printer.borrow_mut().print(format_args!("{}\n", collection::trace_line(depth, &entry)))
        }
    });
    let (ending, exit) =
        program.with_room(|| execute(&args.run, &program, &mut console, &mut tracer))?;
    if json {
        let opening = before.trim_start_matches([',', '\n']);
        writeln!(out, "{opening}\n], \"ending\": {}}}", serde_json::json!(ending.to_string()))?;
    }
    Ok(exit)
}

/// Each step is printed when the next configuration is known.
fn derive(args: &RunArgs, program: &Program, console: &mut Console<'_, '_>) -> Outcome {
    if !program.rules().has_procedures {
        return Err(Error::Message("--rules is only for WHILE".into()));
    }
    let (derivation, printer) =
        (program.with_room(|| crate::report::rules::Derivation::of(program)), console.printer);
    let (mut last, mut state_now) = (None, String::new());
    let step = |last: Option<(usize, bool)>, to: &str| match last {
        Some((point, outcome)) => printer
            .borrow_mut()
            .print(format_args!("→ {to}  by {}\n", derivation.rule(point, outcome))),
        None => printer.borrow_mut().print(format_args!("  {to}\n")),
    };
    let mut tracer = Tracer(Detail::Points, |_, entry| {
        match entry {
            TraceEntry::Point { at, side, state, .. } => {
                state_now = format!(
                    "[{}]",
                    text::join(state.iter().map(|it| format!("{} ↦ {}", it.name, it.value)), ", ")
                );
                if let Some(point) =
                    program.point_named(&at).filter(|_| side == crate::ir::Side::Entry)
                {
                    step(
                        last.replace((point.index(), true)),
                        &derivation.configuration(point.index(), &state_now),
                    )?;
                }
            }
            TraceEntry::Branch { taken } => last = last.map(|(point, _)| (point, taken)),
            _ => {}
        }
        ControlFlow::Continue(())
    });
    let (ending, exit) = program.with_room(|| execute(args, program, console, &mut tracer))?;
    if ending == Ending::Returned {
        let _ = step(last, &state_now);
    }
    Ok(exit)
}

/// Runs the program, and says on standard error why it ended, if not normally.
fn execute(
    args: &RunArgs,
    program: &Program,
    console: &mut Console<'_, '_>,
    observer: &mut impl Observer,
) -> Result<(Ending, Exit), Error> {
    let (entry, limits) = (args.entry.as_deref(), args.limiting.limits(Limits::RUN));
    let Execution { result, error, ending, .. } =
        program.execute(entry, limits, console, observer)?;
    let mut printer = console.printer.borrow_mut();
    let mut lines = result.iter().filter(|_| console.prints_output);
    let _ = lines.try_for_each(|line| printer.print(format_args!("{line}\n")));
    printer.finish()?;
    if let Some(why) = &console.unreadable {
        return Err(Error::Message(format!("standard input: {why}")));
    }
    error.into_iter().for_each(complain);
    let exit = match ending {
        Ending::Returned | Ending::Stopped => Exit::Fine,
        Ending::Fault(_) => Exit::Found,
        Ending::Cut(_) | Ending::Discarded => Exit::NoVerdict,
    };
    Ok((ending, exit))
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
    let globals =
        program.with_room(|| program.syntax.tree().map(Tree::globals).unwrap_or_default());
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
}

impl Printer<'_> {
    fn new(out: &mut Output) -> Printer<'_> {
        Printer { out, is_terminal: io::stdout().is_terminal(), error: None }
    }

    fn print(&mut self, text: std::fmt::Arguments<'_>) -> ControlFlow<()> {
        let written = self.out.write_fmt(text);
        self.settle(written)
    }

    fn settle(&mut self, written: io::Result<()>) -> ControlFlow<()> {
        self.error =
            written.and_then(|()| if self.is_terminal { self.out.flush() } else { Ok(()) }).err();
        match self.error.is_some() || self.out.get_ref().closed {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    }

    fn finish(&mut self) -> io::Result<()> {
        self.error.take().map_or_else(|| self.out.flush(), Err)
    }
}

/// The command line and the standard streams, as the world of a run.
struct Console<'a, 'b> {
    input: VecDeque<Int>,
    reads_stdin: bool,
    unreadable: Option<String>,
    initial: std::vec::IntoIter<Option<Int>>,
    printer: &'a RefCell<Printer<'b>>,
    prints_output: bool,
}

impl<'a, 'b> Console<'a, 'b> {
    fn new(
        args: &RunArgs,
        program: &Program,
        printer: &'a RefCell<Printer<'b>>,
        prints_output: bool,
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
        Ok(Console { reads_stdin, input, unreadable: None, initial, printer, prints_output })
    }

    fn read_line(&mut self) -> Result<(), String> {
        // Whoever writes the input may be waiting to see the output so far.
        let _ = self.printer.borrow_mut().out.flush();
        let mut line = String::new();
        self.reads_stdin =
            io::stdin().lock().read_line(&mut line).map_err(|it| it.to_string())? > 0;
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
        self.input.pop_front()
    }

    fn start(&mut self) -> Option<Int> {
        self.initial.next().flatten()
    }

    fn print(&mut self, format: &Format, values: &[Int]) -> ControlFlow<()> {
        let mut printer = self.printer.borrow_mut();
        let written = printer.out.write_all(&if self.prints_output {
            format.apply(values)
        } else {
            Vec::new()
        });
        printer.settle(written)
    }

    fn has_starts(&self) -> bool {
        self.initial.len() > 0
    }

    fn output(&mut self, value: &Int) -> ControlFlow<()> {
        match self.prints_output {
            true => self.printer.borrow_mut().print(format_args!("{value}\n")),
            false => ControlFlow::Continue(()),
        }
    }
}
