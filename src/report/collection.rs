//! The collecting and the trace semantics, as text and as JSON.

use serde_json::{Value, json};

use super::answer::beside_source;
use super::{FORMAT, Range, ends, within};
use crate::concrete::Coverage;
use crate::concrete::collect::Collection;
use crate::concrete::trace::Entry;
use crate::ir::PointId;
use crate::words::{count, join};
use crate::{Program, Side};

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
pub fn trace_line(depth: usize, entry: &Entry) -> String {
    let event = match entry {
        Entry::Point { at, side, text, state } => {
            let state = join(state.iter().map(|it| format!("{} ↦ {}", it.name, it.value)), ", ");
            match side {
                Side::Entry => format!("{at} {text}  [{state}]"),
                Side::Exit => format!("  exit [{state}]"),
            }
        }
        Entry::Call { function } => format!("call {function}"),
        Entry::Return { value: Some(value) } => format!("return {value}"),
        Entry::Return { value: None } => "return".into(),
        Entry::Branch { taken } => format!("  take the {taken} branch"),
        Entry::Read { cell, value } => format!("  read {cell} = {value}"),
        Entry::Write { cell, value } => format!("  write {cell} = {value}"),
        Entry::Evaluate { expression, value } => format!("  evaluate {expression} = {value}"),
        Entry::Allocate { cell } => format!("  allocate {cell}"),
        Entry::Input { value } => format!("  input {value}"),
        Entry::Output { value } => format!("  output {value}"),
    };
    format!("{:indent$}{event}", "", indent = 4 * depth.min(20))
}
