//! A program's graphs. Each can be shown as text, JSON or DOT, and a λ-term has none.

use super::cfg;
use super::flow::FlowSets;
use super::format::{Format, json};
use crate::ir::{FunctionId, PointId, Program};
use crate::syntax::Diagnostic;

/// The flow graph, as `absound cfg` shows it.
///
/// # Errors
///
/// For a λ-term, or a format other than text, JSON and DOT.
pub fn flow_graph(program: &Program, format: Format) -> Result<String, Diagnostic> {
    program.require_points()?;
    show(
        program,
        &cfg::of_points(program),
        FlowSets::of(program).as_ref(),
        &cfg::calls(program),
        format,
    )
}

/// The flow graph with one operation a step, as `absound cfg --normalized` shows it.
///
/// # Errors
///
/// As for [`flow_graph`].
pub fn lowered_graph(program: &Program, format: Format) -> Result<String, Diagnostic> {
    program.require_points()?;
    show(program, &cfg::of_steps(program), None, &[], format)
}

fn show(
    program: &Program,
    graphs: &[cfg::Graph<'_>],
    flow: Option<&FlowSets>,
    calls: &[(PointId, FunctionId)],
    format: Format,
) -> Result<String, Diagnostic> {
    match format {
        Format::Text => Ok(cfg::text(graphs, flow)),
        Format::Json => Ok(program.with_room(|| json(&cfg::json(program, graphs, flow)))),
        Format::Dot => Ok(cfg::dot(program, graphs, calls)),
        _ => Err(format.cannot_show("a graph")),
    }
}

/// The call graph, as `absound cfg --calls` shows it.
///
/// # Errors
///
/// As for [`flow_graph`].
pub fn call_graph(program: &Program, format: Format) -> Result<String, Diagnostic> {
    program.require_points()?;
    let calls = cfg::calls(program);
    match format {
        Format::Text => Ok(cfg::call_graph(program, &calls)),
        Format::Json => Ok(json(&cfg::call_graph_json(program, &calls))),
        Format::Dot => Ok(cfg::call_graph_dot(program, &calls)),
        _ => Err(format.cannot_show("a graph")),
    }
}
