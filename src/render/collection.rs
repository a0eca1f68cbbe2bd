//! The collecting semantics, as text and as JSON.

use serde_json::{Value, json};

use super::Format;
use super::answer::beside_source;
use crate::check::Check;
use crate::explore::Coverage;
use crate::explore::collect::{Collection, collect};
use crate::ir::{PointId, Program, Side};
use crate::report::{FORMAT, Range, ends, within};
use crate::support::text::{count, join};
use crate::syntax::Diagnostic;

/// The states that the runs of `check` have at each point, as `absound collect` shows them. At each side of each
/// point, the `most` smallest are shown.
///
/// # Errors
///
/// For a λ-term, or a format other than text and JSON.
pub fn states(
    program: &Program,
    check: &Check,
    most: usize,
    format: Format,
) -> Result<String, Diagnostic> {
    program.require_points()?;
    let ((states, coverage), range) =
        (collect(program, &check.exploration, most), check.exploration.range.as_ref());
    match format {
        Format::Text => Ok(text(program, &states, &coverage, range)),
        Format::Json => Ok(super::format::json(&json(program, &states, &coverage, range))),
        _ => Err(format.cannot_show("states")),
    }
}

fn text(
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

fn json(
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
