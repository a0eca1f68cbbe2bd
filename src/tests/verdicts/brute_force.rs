//! What a small program really does, by brute force.
//!
//! Every run is made in full, with no pruning, and recorded. Each property is then read off the whole
//! record by its definition. None of that is shared with exploration, or with the observers of past and
//! future that checks use.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use serde_json::{Value as Json, json};

use crate::claims::{Cell, writer_name};
use crate::concrete::{
    Code, Detail, Ending, Event, Limits, Machine, Memory, Observer, Root, Value, World,
};
use crate::int::Int;
use crate::ir::{FunctionId, PointId, Program, Side, VarId};
use crate::oracle::{heap, integers, shape};
use crate::syntax::Language;

const MOST_RUNS: usize = 130;
pub const MOST_STEPS: u64 = 60;

pub type Place = (PointId, Side);

/// Something that a run does, which a sound answer must allow.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Deed {
    /// The field of the claims that speak of it.
    pub kind: &'static str,
    pub place: Option<Place>,
    pub subject: String,
    /// Empty where the subject is only listed or not.
    pub object: String,
}

#[derive(Default)]
pub struct Truth {
    pub states: BTreeSet<(Place, Vec<Option<Int>>)>,
    pub deeds: BTreeSet<Deed>,
}

impl Truth {
    /// With every input and start value `low` or one more. There is none if runs are too long or too many.
    pub fn of(program: &Program, low: i64) -> Option<Truth> {
        let code = Code::new(
            program,
            Detail::Everything,
            Limits { steps: Some(MOST_STEPS), ..Limits::CHECK },
        );
        let (mut truth, mut runs) = (Truth::default(), 0..MOST_RUNS);
        for entry in program.entries() {
            let mut choices = Choices { low, bits: Vec::new(), taken: 0 };
            loop {
                runs.next()?;
                let mut recorder =
                    Recorder { truth: &mut truth, record: Vec::new(), stack: Vec::new() };
                if let Ending::Cut(_) = Machine::new(&code).run(entry, &mut choices, &mut recorder)
                {
                    return None;
                }
                let record = recorder.record;
                (0..record.len()).for_each(|moment| truth.read_off(program, &record, moment));
                while choices.bits.pop_if(|bit| *bit).is_some() {}
                let Some(last) = choices.bits.last_mut() else { break };
                (*last, choices.taken) = (true, 0);
            }
        }
        Some(truth)
    }

    fn add(&mut self, kind: &'static str, place: Option<Place>, subject: &str, object: &str) {
        self.deeds.insert(Deed { kind, place, subject: subject.into(), object: object.into() });
    }

    fn read_off(&mut self, program: &Program, record: &[Moment], moment: usize) {
        let (past, future) = (&record[..moment], &record[moment + 1..]);
        let last_write = |slot| {
            let writer = past.iter().rev().find_map(|it| match *it {
                Moment::Write { slot: written, by, .. } if written == slot => Some(by),
                _ => None,
            });
            writer_name(program, writer)
        };
        let (place, activation) = match record[moment] {
            Moment::At(place, activation) => (place, activation),
            // No claim can name a variable that another hides.
            Moment::Read { slot, by } if program.function_at(by).is_visible(slot.1) => {
                let name = &program.function_at(by).names[slot.1];
                return self.add("definitions", Some((by, Side::Entry)), name, &last_write(slot));
            }
            _ => return,
        };
        let (id, function) = (program.points[place.0].function, program.function_at(place.0));
        let slot = |var| (if function.is_global(var) { 0 } else { activation }, var);
        for var in function.visible() {
            let (name, writer) = (&function.names[var], last_write(slot(var)));
            self.add("reaching", Some(place), name, &writer);
            if writer == "?" && !function.params.contains(&var.index()) {
                self.add("initialized", Some(place), name, "");
            }
            let is_read = future.iter().find_map(|it| match *it {
                Moment::Read { slot: read, .. } if read == slot(var) => Some(true),
                Moment::Write { slot: written, is_whole: true, .. } if written == slot(var) => {
                    Some(false)
                }
                _ => None,
            });
            if is_read == Some(true) {
                self.add("live", Some(place), name, "");
            }
        }
        for expression in &program.expressions().all {
            let vars = || expression.variables.iter().map(|it| it.var);
            if expression.scope.is_some_and(|it| it != id)
                || !vars().all(|var| function.is_visible(var))
            {
                continue;
            }
            let owner = expression.scope.map_or(0, |_| activation);
            let is_evaluated = |it: &Moment| match it {
                Moment::Evaluate(at, text) if (*at, text) == (owner, &expression.text) => {
                    Some(true)
                }
                Moment::Write { slot: written, .. } if vars().any(|var| slot(var) == *written) => {
                    Some(false)
                }
                Moment::Return(at) if *at == owner => Some(false),
                _ => None,
            };
            if past.iter().rev().find_map(is_evaluated) != Some(true) {
                self.add("available", Some(place), &expression.text, "");
            }
            if future.iter().find_map(is_evaluated) == Some(false) {
                self.add("very_busy", Some(place), &expression.text, "");
            }
        }
    }
}

impl Deed {
    /// A claim that says that this never happens, and as little else as it can.
    pub fn denial(&self, program: &Program) -> Json {
        let Deed { kind, subject, .. } = self;
        let others = || {
            let function = program.function_at(self.place.unwrap().0);
            Vec::from_iter(
                function.visible().map(|var| &function.names[var]).filter(|name| *name != subject),
            )
        };
        let mut claim = match *kind {
            "live" => json!({"live": others()}),
            "available" | "very_busy" | "initialized" | "non_null" => json!({*kind: [subject]}),
            "reaching" => {
                let points = || program.points.indices().map(Some).chain([None]);
                let writers = || points().map(|it| writer_name(program, it));
                let pairs = others()
                    .into_iter()
                    .chain([subject])
                    .flat_map(|name| writers().map(move |it| (name, it)));
                let kept =
                    pairs.filter(|(name, writer)| (*name, writer) != (subject, &self.object));
                json!({"reaching": Vec::from_iter(kept.map(|(name, writer)| format!("{name}@{writer}")))})
            }
            "definitions" => json!({"use": subject, "definitions": []}),
            "file" => json!({"file": [if self.object == "open" { "closed" } else { "open" }]}),
            "targets" => json!({"call": subject.trim_start_matches("the call at "), "targets": []}),
            "assigns" => json!({"procedure": subject, "assigns": []}),
            "points_to" => json!({"cell": subject, "points_to": []}),
            _ => json!({*kind: []}),
        };
        if let Some((point, side)) = self.place {
            claim["at"] = program.point_name(point).into();
            if *kind != "definitions" {
                claim["side"] = json!(side);
            }
        }
        claim
    }
}

struct Choices {
    low: i64,
    bits: Vec<bool>,
    taken: usize,
}

impl World for Choices {
    fn input(&mut self, _: bool) -> Option<Int> {
        self.start()
    }

    fn start(&mut self) -> Option<Int> {
        self.taken += 1;
        self.bits.resize(self.bits.len().max(self.taken), false);
        Some((self.low + i64::from(self.bits[self.taken - 1])).into())
    }
}

/// A variable of an activation. Those are numbered by the moment that they start.
type Slot = (usize, VarId);

enum Moment {
    Call,
    At(Place, usize),
    Read { slot: Slot, by: PointId },
    Write { slot: Slot, by: PointId, is_whole: bool },
    Evaluate(usize, String),
    Return(usize),
}

struct Recorder<'a> {
    truth: &'a mut Truth,
    record: Vec<Moment>,
    /// Each activation, with its function and the point that it is at.
    stack: Vec<(usize, FunctionId, PointId)>,
}

impl Recorder<'_> {
    fn look(&mut self, place: Place, memory: &Memory<'_>) {
        let (program, function, mut state) =
            (memory.program, memory.function(memory.top()), Vec::new());
        integers(memory, &mut state);
        self.truth.states.insert((place, state));
        for (name, _) in memory.bindings(place.0).filter(|(_, value)| matches!(value, Value::Null))
        {
            self.truth.add("non_null", Some(place), name, "");
        }
        self.truth.add(
            "file",
            Some(place),
            "the file",
            if memory.file_open { "open" } else { "closed" },
        );
        if program.language() == Language::While {
            self.truth.add(
                "shapes",
                Some(place),
                "the heap",
                &shape::graph_of(memory).0.show(program, function),
            );
        }
        let is_named = |cell: &Cell| {
            cell.variable().is_none_or(|it| !program.functions[it.function].is_temporary(it.var))
        };
        for (holder, target) in
            heap::edges(memory).0.into_iter().filter(|(holder, _)| is_named(holder))
        {
            for place in [Some(place), None] {
                self.truth.add("points_to", place, &holder.name(program), &target.name(program));
            }
        }
    }
}

impl Observer for Recorder<'_> {
    fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()> {
        let (program, top) = (memory.program, memory.top());
        match event {
            Event::Call { site, callee } => {
                self.stack.push((self.record.len(), callee, PointId::new(0)));
                self.record.push(Moment::Call);
                if let Some(site) = site {
                    let subject = format!("the call at {}", program.call_name(site));
                    self.truth.add("targets", None, &subject, &program.functions[callee].name);
                }
            }
            Event::Return(result) => {
                self.record
                    .extend(self.stack.pop().map(|(activation, ..)| Moment::Return(activation)));
                if let Some((.., point)) = self.stack.last_mut() {
                    *point += usize::from(program.language() == Language::While);
                }
                for (_, cell) in heap::escaping(result, memory).0 {
                    self.truth.add("escapes", None, "what escapes", &cell.name(program));
                }
            }
            Event::At(point, side) => {
                self.stack[top].2 = point;
                self.record.push(Moment::At((point, side), self.stack[top].0));
                self.look((point, side), memory);
            }
            Event::Read(location) | Event::Write(location) => {
                let Root::Variable { frame, var } = location.root else {
                    return ControlFlow::Continue(());
                };
                let ((activation, _, by), function) = (self.stack[frame], memory.function(frame));
                let slot = (if function.is_global(var) { 0 } else { activation }, var);
                if let Event::Read(_) = event {
                    self.record.push(Moment::Read { slot, by });
                    return ControlFlow::Continue(());
                }
                self.record.push(Moment::Write { slot, by, is_whole: location.path.is_empty() });
                for &(_, procedure, _) in self.stack[1..].iter().filter(|_| function.is_global(var))
                {
                    self.truth.add(
                        "assigns",
                        None,
                        &program.functions[procedure].name,
                        &function.names[var],
                    );
                }
            }
            Event::Evaluated(expr, _) => {
                let expression =
                    program.expressions().at(expr).map(|id| &program.expressions().all[id]);
                let evaluation = expression.map(|it| {
                    Moment::Evaluate(it.scope.map_or(0, |_| self.stack[top].0), it.text.clone())
                });
                self.record.extend(evaluation);
            }
            _ => {}
        }
        ControlFlow::Continue(())
    }
}
