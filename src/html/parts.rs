//! Parts of a page, for a page of the caller's own. They have classes and no styles.

use layout::core::base::Orientation;
use maud::html;

use super::answer::Said;
use super::{MOST_TEXT, clip, fields, graphs, left_out, runs, svg};
use crate::analysis::{Analysis, Answer};
use crate::check::Finding;
use crate::ir::Program;
use crate::render::drawing;

const MOST_GRAPHS: usize = 24;

/// The flow graph of each function, as a `figure` with an `svg`. The `rect` of a point has that point's name as
/// its `data-point`. There is nothing for a λ-term.
///
/// ```
/// let graphs = absound::html::flow_graphs(&"x = 1; output x;".parse()?).unwrap();
/// assert!(graphs.contains(r#"data-point="1:8""#));
/// # Ok::<(), absound::Diagnostic>(())
/// ```
pub fn flow_graphs(program: &Program) -> Option<String> {
    program.require_points().ok()?;
    let figures = program.functions.indices().take(MOST_GRAPHS).map(|function| {
        let points = Vec::from_iter(program.points_of(function).map(|it| program.point_name(it)));
        let drawing = graphs::of_function(program, function, &[]);
        svg::figure_of_points(&drawing, Orientation::TopToBottom, &points)
    });
    let part = html! {
        (svg::definitions())
        div.figures { @for figure in figures { (figure) } }
        (left_out(program.functions.len().saturating_sub(MOST_GRAPHS), "function"))
    };
    Some(part.into_string())
}

/// The points-to or shape graphs of an answer: those of the whole program, and those at both sides of the point
/// named `at`. There is nothing if the answer has no graph at any point.
///
/// ```
/// let (program, andersen) = ("p = &x;".parse()?, "andersen".parse()?);
/// assert!(absound::html::heap_graphs(&program, &andersen, None).unwrap().contains("main.x"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn heap_graphs(program: &Program, analysis: &Analysis, at: Option<&str>) -> Option<String> {
    program.require_language_of(analysis).ok()?;
    let Answer::Claims(claims) = Said::by(analysis, program, None).answer? else { return None };
    let mut drawings = Some(drawing::of_claims(program, &claims)).filter(|it| !it.is_empty())?;
    let point = at.and_then(|at| program.point_named(at));
    drawings.retain(|it| it.place.is_none_or(|place| Some(place.0) == point));
    let part = html! {
        (svg::definitions())
        div.figures { @for it in drawings.iter().take(MOST_GRAPHS) {
            (svg::figure(it, Orientation::LeftToRight))
        } }
        (left_out(drawings.len().saturating_sub(MOST_GRAPHS), "graph"))
        @if drawings.is_empty() {
            p.quiet { "Nothing is pointed to at this point." }
        } @else if !claims.shapes.is_empty() {
            p.quiet { "A dashed box stands for many cells. A heavy box is shared." }
        }
    };
    Some(part.into_string())
}

/// What a finding on this program says, and the first steps of its run. It needs no analysis, so it suits the
/// finding of a [`Mark`](crate::grade::Mark).
///
/// ```
/// let program = "x = input % 2 * (input % 2);".parse()?;
/// let report = absound::Check::new().run(&program, &["mutant:mul-two-corners".parse()?]);
/// assert!(absound::html::refutation(&program, &report.findings[0]).contains("x ← "));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn refutation(program: &Program, finding: &Finding) -> String {
    let evidence = [("claimed", &finding.claimed), ("observed", &finding.observed)]
        .map(|(label, text)| (label, text.as_ref().map(|it| clip(it, 10 * MOST_TEXT))));
    let rows = finding.run().into_iter().chain([("at", finding.place())]).chain(evidence);
    let point = finding.at.as_ref().and_then(|at| program.point_named(at));
    let part = html! {
        p { (finding.reason) }
        (fields(rows))
        @if let Some(witness) = finding.witness.as_ref().filter(|_| !program.is_term()) {
            (runs::opening(program, witness, point))
        }
    };
    part.into_string()
}
