//! Chooses the flow, points-to and shape graphs that a page draws.

use std::cmp::Reverse;

use layout::core::base::Orientation;
use maud::{Markup, html};

use super::answer::Said;
use super::source::Marker;
use super::{left_out, svg};
use crate::analysis::Answer;
use crate::ir::{FunctionId, Program, Side};
use crate::render::drawing::{self, Drawing, Look};

const MOST_GRAPHS: usize = 8;

/// The graph of each function, those with a mark first.
pub fn flow(program: &Program, marks: &[Marker]) -> Markup {
    if program.is_term() {
        return html! {};
    }
    let mut functions: Vec<_> = program.functions.indices().collect();
    functions
        .sort_by_key(|&it| !marks.iter().any(|mark| program.points[mark.place.0].function == it));
    html! { details {
        summary { "Flow graph" }
        div.figures { @for &function in functions.iter().take(MOST_GRAPHS) {
            (svg::figure(&of_function(program, function, marks), Orientation::TopToBottom))
        } }
        (left_out(functions.len().saturating_sub(MOST_GRAPHS), "function"))
    } }
}

pub fn of_function(program: &Program, function: FunctionId, marks: &[Marker]) -> Drawing {
    let points: Vec<_> = program.points_of(function).collect();
    let mut drawing =
        Drawing { title: program.functions[function].name.clone(), ..Drawing::default() };
    for (from, &point) in points.iter().enumerate() {
        let label = format!("{} {}", program.point_name(point), program.point_text(point));
        drawing.nodes.push(match marks.iter().find(|it| it.place.0 == point) {
            Some(mark) => (format!("{} {label}", mark.sign), Look::Marked),
            None => (label, Look::Plain),
        });
        let successors: Vec<_> = program.successors(point).collect();
        let labels = if successors.len() > 1 { &["true", "false"][..] } else { &[""] };
        for (next, label) in successors.into_iter().zip(labels) {
            let to = next.and_then(|it| points.binary_search(&it).ok()).unwrap_or(points.len());
            drawing.edges.push((from, to, (*label).to_owned()));
        }
    }
    if drawing.edges.iter().any(|edge| edge.1 == points.len()) {
        drawing.nodes.push(("end".into(), Look::Plain));
    }
    drawing
}

/// The graphs at marked places, and then the largest of the others, each once.
pub fn heaps(program: &Program, said: &Said, marks: &[Marker]) -> Markup {
    let Some(Answer::Claims(claims)) = &said.answer else { return html! {} };
    let mut all = drawing::of_claims(program, claims);
    let total = all.len();
    let is_marked = |it: &Drawing| marks.iter().any(|mark| Some(mark.place) == it.place);
    all.sort_by_key(|it| {
        let is_entry = it.place.is_some_and(|place| place.1 == Side::Entry);
        (!is_marked(it), !svg::fits(it), is_entry, Reverse(it.edges.len()))
    });
    let mut chosen = Vec::<Drawing>::new();
    for it in all {
        let is_new =
            chosen.iter().all(|known| (&known.nodes, &known.edges) != (&it.nodes, &it.edges));
        if chosen.len() < MOST_GRAPHS && is_new {
            chosen.push(it);
        }
    }
    chosen.sort_by_key(|it| (!is_marked(it), it.place));
    html! { @if total > 0 { details open {
        summary { @if claims.shapes.is_empty() { "Points-to graphs" } @else { "Shape graphs" } }
        div.figures { @for it in &chosen { (svg::figure(it, Orientation::LeftToRight)) } }
        @if !claims.shapes.is_empty() {
            p.quiet { "A dashed box stands for many cells. A heavy box is shared." }
        }
        (left_out(total - chosen.len(), "other or repeated graph"))
    } } }
}
