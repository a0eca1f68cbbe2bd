//! `absound run` and `absound trace`.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal, Write};
use std::ops::ControlFlow;

use super::args::{RunArgs, TraceArgs};
use super::{Error, Exit, Outcome, Output, complain};
use crate::concrete::trace::Tracer;
use crate::concrete::{
    Code, Detail, Ending, Limits, Machine, Observer, Unobserved, Value, World, lambda,
};
use crate::ir::FunctionId;
use crate::report::{FORMAT, collection};
use crate::syntax::lambda::Node;
use crate::{Diagnostic, Int, Language, Program, words};

pub fn run(args: &RunArgs, out: &mut Output) -> Outcome {
    let program = args.reading.program(&args.file)?;
    if program.language() == Language::Lambda {
        return evaluate(args, &program, out);
    }
    let printer = RefCell::new(Printer::new(out));
    let mut console = Console::new(args, &program, &printer, true)?;
    let (_, exit) = execute(args, &program, Detail::Nothing, &mut console, &mut Unobserved)?;
    Ok(exit)
}

/// Prints the abstraction that a λ-term comes to.
fn evaluate(args: &RunArgs, program: &Program, out: &mut Output) -> Outcome {
    const STEPS: u64 = 10_000_000;
    if !args.values.is_empty() {
        return Err(Error::Message("a λ-term takes no values".into()));
    }
    let (term, steps) =
        (&program.tree.term, args.limiting.limits(Limits::RUN).steps.unwrap_or(STEPS));
    match lambda::evaluate(term, steps, |_, _| {}) {
        Ok(binder) => {
            writeln!(out, "{}", term.show(Node::Abstraction(binder), &|it| term.nodes[it]))?
        }
        Err(cut) => {
            complain(Diagnostic::about_file(program.source.name(), &Ending::Cut(cut).to_string()));
            return Ok(Exit::NoVerdict);
        }
    }
    Ok(Exit::Fine)
}

pub fn trace(args: &TraceArgs, out: &mut Output) -> Outcome {
    let (program, json) = (args.run.reading.imperative(&args.run.file)?, args.formatting.is_json());
    entry(&program, args.run.entry.as_deref())?;
    let printer = RefCell::new(Printer::new(out));
    let mut console = Console::new(&args.run, &program, &printer, false)?;
    // A trace may have no end, so even as JSON it is written as it happens.
    let mut before = format!("{{\"format\": {FORMAT}, \"events\": [\n");
    let mut tracer = Tracer(|depth, entry| match json {
        true => {
            let separator = std::mem::replace(&mut before, ",\n".into());
            printer.borrow_mut().print(format_args!("{separator}{}", serde_json::json!(entry)))
        }
        false => {
            printer.borrow_mut().print(format_args!("{}\n", collection::trace_line(depth, &entry)))
        }
    });
    let (ending, exit) = program.with_room(|| {
        execute(&args.run, &program, Detail::Everything, &mut console, &mut tracer)
    })?;
    if json {
        let opening = before.trim_start_matches([',', '\n']);
        writeln!(out, "{opening}\n], \"ending\": {}}}", serde_json::json!(ending.to_string()))?;
    }
    Ok(exit)
}

pub fn entry(program: &Program, name: Option<&str>) -> Result<FunctionId, Error> {
    name.map_or_else(|| program.main(), |name| program.function_named(name)).ok_or_else(|| {
        let functions = program.functions.iter().map(|function| function.name.as_str());
        let problem = match name {
            Some(name) => {
                format!("there is no function `{name}`{}", words::suggestion(name, functions))
            }
            None => "there is no `main`; say where to start with --entry NAME".into(),
        };
        Diagnostic::about_file(program.source.name(), &problem).into()
    })
}

/// Runs the program, and says on standard error why it ended, if not normally.
fn execute(
    args: &RunArgs,
    program: &Program,
    detail: Detail,
    console: &mut Console<'_, '_>,
    observer: &mut impl Observer,
) -> Result<(Ending, Exit), Error> {
    let code = Code::new(program, detail, args.limiting.limits(Limits::RUN));
    let mut machine = Machine::new(&code);
    let ending = machine.run(entry(program, args.entry.as_deref())?, console, observer);
    if ending == Ending::Returned && console.prints_output && program.language() == Language::While
    {
        let (memory, mut printer) = (&machine.memory, console.printer.borrow_mut());
        let main = memory.function(0);
        let globals = main.names.iter().zip(memory.variables(0)).take(main.params.start);
        let _ = globals.filter(|(_, value)| !matches!(value, Value::Unset)).try_for_each(
            |(name, value)| printer.print(format_args!("{name} = {}\n", memory.show(value))),
        );
    }
    console.printer.borrow_mut().finish()?;
    console
        .unreadable
        .take()
        .map_or(Ok(()), |why| Err(Error::Message(format!("standard input: {why}"))))?;
    let exit = match ending {
        Ending::Returned | Ending::Stopped => return Ok((ending, Exit::Fine)),
        Ending::Fault(_) => Exit::Found,
        Ending::Cut(_) => Exit::NoVerdict,
    };
    let (source, message) = (&program.source, ending.to_string());
    complain(match machine.point {
        Some(point) => Diagnostic::at(source, program.points[point].span, &message, None),
        None => Diagnostic::about_file(source.name(), &message),
    });
    Ok((ending, exit))
}

fn integer(text: &str) -> Result<Int, Error> {
    text.parse().map_err(|error: crate::ParseIntError| Error::Message(error.to_string()))
}

/// Puts start values written as `x=3` in their places: the globals come first, in name order.
fn set_globals(
    program: &Program,
    settings: &[String],
    initial: &mut Vec<Option<Int>>,
) -> Result<(), Error> {
    let globals = program.with_room(|| program.tree.globals());
    initial.resize(initial.len().max(globals.len()), None);
    let mut given = vec![false; globals.len()];
    for setting in settings {
        let (name, value) = setting.split_once('=').ok_or_else(|| {
            Error::Message(format!("`{setting}` names no variable: write a start value as x=3"))
        })?;
        let index = globals.binary_search(&name).map_err(|_| {
            let hint = words::suggestion(name, globals.iter().copied());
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
        let mut initial = args.initial.iter().flat_map(|it| &it.0).cloned().map(Some).collect();
        let input = match program.language() {
            Language::Tip | Language::Lambda => {
                args.values.iter().map(|it| integer(it)).collect::<Result<_, _>>()?
            }
            Language::While => {
                set_globals(program, &args.values, &mut initial)?;
                VecDeque::new()
            }
        };
        Ok(Console {
            input,
            reads_stdin: args.values.is_empty() || program.language() == Language::While,
            unreadable: None,
            initial: initial.into_iter(),
            printer,
            prints_output,
        })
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
