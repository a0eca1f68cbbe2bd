//! The collecting and the trace semantics, as text and as JSON.

use serde_json::{Value, json};

use super::answer::beside_source;
use super::{FORMAT, Range, ends, within};
use crate::concrete::trace::TraceEntry;
use crate::explore::Coverage;
use crate::explore::collect::Collection;
use crate::ir::{PointId, Program, Side};
use crate::support::text::{count, join};

pub fn text(
    program: &Program,
    collection: &Collection,
    coverage: &Coverage,
    range: Range<'_>,
) -> String {
    let table = beside_source(program, |point, side| {
        let states = &collection.states[point][side as usize];
        let shown = states.kept.iter().map(|state| {
            let bindings = variables(program, point).zip(state);
            format!("[{}]", join(bindings.map(|(name, value)| format!("{name} ↦ {value}")), ", "))
        });
        format!("{{{}}}", join(shown.chain(states.truncated.then(|| "…".into())), ", "))
    });
    let extent = match coverage.exhaustive {
        true => "exhaustive: these runs have every state that any run has",
        false => "a sample: other runs may have other states",
    };
    format!("{table}\n{}, {extent}{}\n", count(coverage.runs, "run"), within(range))
}

pub fn json(
    program: &Program,
    collection: &Collection,
    coverage: &Coverage,
    range: Range<'_>,
) -> Value {
    let points = collection.states.iter_enumerated().flat_map(|(point, sides)| {
        Side::BOTH.into_iter().zip(sides).map(move |(side, states)| {
            json!({
                "at": program.point_name(point),
                "side": side,
                "variables": variables(program, point).collect::<Vec<_>>(),
                "states": states.kept,
                "truncated": states.truncated,
            })
        })
    });
    let points: Vec<_> = points.collect();
    json!({"format": FORMAT, "exhaustive": coverage.exhaustive, "input_range": ends(range), "runs": coverage.runs, "points": points})
}

fn variables(program: &Program, point: PointId) -> impl Iterator<Item = &String> {
    let function = program.function_at(point);
    function.visible().map(|var| &function.names[var])
}

/// One line of a trace, indented by the depth of calls.
pub fn trace_line(depth: usize, entry: &TraceEntry) -> String {
    let event = match entry {
        TraceEntry::Point { at, side, text, state } => {
            let state = join(state.iter().map(|it| format!("{} ↦ {}", it.name, it.value)), ", ");
            match side {
                Side::Entry => format!("{at} {text}  [{state}]"),
                Side::Exit => format!("  exit [{state}]"),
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
