//! One run as text: what it prints, its trace, or its derivation sequence.
//!
//! A run may have no end, so its text is handed on as it happens.

use std::cell::RefCell;
use std::ops::ControlFlow;

use serde_json::json;

use super::Format;
use super::rules::Derivation;
use crate::concrete::trace::{Binding, TraceEntry, Tracer};
use crate::concrete::{Detail, Ending, Execution, Limits, Replay, Unobserved, Witness, World};
use crate::int::Int;
use crate::ir::{Program, Side};
use crate::report::FORMAT;
use crate::support::text::join;
use crate::syntax::{Diagnostic, IntType, c};

/// The text of one run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Transcript {
    /// What the command writes to standard output. Bytes that are no UTF-8 are replaced.
    pub text: String,
    /// Why the run did not end normally: a fault, too few inputs, or a limit.
    pub error: Option<Diagnostic>,
}

/// What `absound run` prints, for at most so many steps. Start values that the witness lacks are 0, and a
/// λ-term takes nothing from it.
///
/// # Errors
///
/// If there is no function for the run to start in.
pub fn run(program: &Program, witness: &Witness, max_steps: u64) -> Result<Transcript, Diagnostic> {
    transcript(program, witness, max_steps, |run| run.output())
}

/// A run event by event, as `absound trace` shows it.
///
/// # Errors
///
/// As for [`run`](fn@run), and for a λ-term or a format other than text and JSON.
pub fn trace(
    program: &Program,
    witness: &Witness,
    max_steps: u64,
    format: Format,
) -> Result<Transcript, Diagnostic> {
    transcript(program, witness, max_steps, |run| run.trace(format))
}

/// A run of WHILE with the structural rule of each step, as `absound trace --rules` shows it.
///
/// # Errors
///
/// As for [`run`](fn@run), and if the program is in another language.
pub fn derivation(
    program: &Program,
    witness: &Witness,
    max_steps: u64,
) -> Result<Transcript, Diagnostic> {
    transcript(program, witness, max_steps, |run| run.derivation())
}

fn transcript(
    program: &Program,
    witness: &Witness,
    max_steps: u64,
    show: impl FnOnce(Run<'_>) -> Ran,
) -> Result<Transcript, Diagnostic> {
    let bytes = RefCell::new(Vec::new());
    let (execution, _) = show(Run {
        program,
        entry: witness.entry.as_deref(),
        limits: Limits { steps: Some(max_steps), ..Limits::RUN },
        inputs: &mut Replay::new(witness),
        print: &|text| {
            bytes.borrow_mut().extend(text);
            ControlFlow::Continue(())
        },
    })?;
    Ok(Transcript { text: String::from_utf8_lossy(&bytes.take()).into(), error: execution.error })
}

/// Breaking stops the run.
type Print<'a> = &'a dyn Fn(&[u8]) -> ControlFlow<()>;

pub(crate) type Ran = Result<(Execution, Ending), Diagnostic>;

/// A run that is yet to be made.
pub(crate) struct Run<'a> {
    pub program: &'a Program,
    pub entry: Option<&'a str>,
    pub limits: Limits,
    /// Gives the inputs and the start values.
    pub inputs: &'a mut dyn World,
    pub print: Print<'a>,
}

impl Run<'_> {
    pub fn output(self) -> Ran {
        let Run { program, entry, limits, inputs, print } = self;
        let ran =
            program.execute(entry, limits, &mut Printing { inputs, print }, &mut Unobserved)?;
        let _ = ran.0.result.iter().try_for_each(|line| print(format!("{line}\n").as_bytes()));
        Ok(ran)
    }

    pub fn trace(self, format: Format) -> Ran {
        let print = self.print;
        self.program.require_points()?;
        match format {
            Format::Text => self.traced(Detail::Everything, &mut |depth, entry| {
                print((trace_line(depth, &entry) + "\n").as_bytes())
            }),
            Format::Json => {
                let mut opening = Some(format!("{{\"format\": {FORMAT}, \"events\": [\n"));
                let ran = self.traced(Detail::Everything, &mut |_, entry| {
                    let before = opening.take().unwrap_or(",\n".into());
                    print(format!("{before}{}", json!(entry)).as_bytes())
                })?;
                let (opening, ending) = (opening.unwrap_or_default(), json!(ran.1.to_string()));
                let _ = print(format!("{opening}\n], \"ending\": {ending}}}\n").as_bytes());
                Ok(ran)
            }
            _ => Err(format.cannot_show("a trace")),
        }
    }

    /// Each step is printed when the next configuration is known.
    pub fn derivation(self) -> Ran {
        let Run { program, print, .. } = self;
        program.require_points()?;
        if !program.rules().has_procedures {
            return Err(Diagnostic::new("--rules is only for WHILE".into()));
        }
        let derivation = program.with_room(|| Derivation::of(program));
        let step = |last: Option<(usize, bool)>, to: &str| {
            let line = match last {
                Some((point, outcome)) => {
                    format!("→ {to}  by {}\n", derivation.rule(point, outcome))
                }
                None => format!("  {to}\n"),
            };
            print(line.as_bytes())
        };
        let (mut last, mut now) = (None, String::new());
        let ran = self.traced(Detail::Points, &mut |_, entry| {
            match entry {
                TraceEntry::Point { at, side, state, .. } => {
                    now = bindings(&state);
                    if let Some(point) = program.point_named(&at).filter(|_| side == Side::Entry) {
                        let configuration = derivation.configuration(point.index(), &now);
                        step(last.replace((point.index(), true)), &configuration)?;
                    }
                }
                TraceEntry::Branch { taken } => last = last.map(|(point, _)| (point, taken)),
                _ => {}
            }
            ControlFlow::Continue(())
        })?;
        if ran.1 == Ending::Returned {
            let _ = step(last, &now);
        }
        Ok(ran)
    }

    fn traced(
        self,
        detail: Detail,
        take: &mut dyn FnMut(usize, TraceEntry) -> ControlFlow<()>,
    ) -> Ran {
        let Run { program, entry, limits, inputs, .. } = self;
        let silent = &mut Printing { inputs, print: &|_| ControlFlow::Continue(()) };
        program.with_room(|| program.execute(entry, limits, silent, &mut Tracer(detail, take)))
    }
}

/// A world whose output is text.
struct Printing<'a> {
    inputs: &'a mut dyn World,
    print: Print<'a>,
}

#[deny(clippy::missing_trait_methods)]
impl World for Printing<'_> {
    fn input(&mut self, is_test: bool) -> Option<Int> {
        self.inputs.input(is_test)
    }

    fn input_of(&mut self, ty: IntType) -> Option<Int> {
        self.inputs.input_of(ty)
    }

    fn start(&mut self) -> Option<Int> {
        self.inputs.start()
    }

    fn has_starts(&self) -> bool {
        self.inputs.has_starts()
    }

    fn first_read(&mut self, index: usize) -> Option<Int> {
        self.inputs.first_read(index)
    }

    fn output(&mut self, value: &Int) -> ControlFlow<()> {
        (self.print)(format!("{value}\n").as_bytes())
    }

    fn print(&mut self, format: &c::format::Format, values: &[Int]) -> ControlFlow<()> {
        match format.is_error {
            true => self.inputs.print(format, values),
            false => (self.print)(&format.apply(values)),
        }
    }
}

fn bindings(state: &[Binding]) -> String {
    format!("[{}]", join(state.iter().map(|it| format!("{} ↦ {}", it.name, it.value)), ", "))
}

/// One line of a trace, indented by the depth of calls.
pub(crate) fn trace_line(depth: usize, entry: &TraceEntry) -> String {
    let event = match entry {
        TraceEntry::Point { at, side, text, state } => {
            let state = bindings(state);
            match side {
                Side::Entry => format!("{at} {text}  {state}"),
                Side::Exit => format!("  exit {state}"),
            }
        }
        TraceEntry::Call { function } => format!("call {function}"),
        TraceEntry::Return { value: Some(value) } => format!("return {value}"),
        TraceEntry::Return { value: None } => "return".into(),
        TraceEntry::Branch { taken } => format!("  take the {taken} branch"),
        TraceEntry::Read { cell, value } => format!("  read {cell} = {value}"),
        TraceEntry::Write { cell, value } => format!("  write {cell} = {value}"),
        TraceEntry::Evaluate { expression, value } => format!("  evaluate {expression} = {value}"),
        TraceEntry::Allocate { cell } => format!("  allocate {cell}"),
        TraceEntry::Input { value } => format!("  input {value}"),
        TraceEntry::Output { value } => format!("  output {value}"),
    };
    format!("{:indent$}{event}", "", indent = 4 * depth.min(20))
}
