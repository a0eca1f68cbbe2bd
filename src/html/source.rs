//! The source, with the answer and the observed values beside each line.

use std::collections::{BTreeMap, BTreeSet};

use maud::{Markup, html};

use super::answer::Said;
use super::runs::Seen;
use super::{MOST_TEXT, clip, left_out};
use crate::ir::{PointId, Program, Side};

const MOST_LINES: usize = 200;
const MOST_PLACES: usize = 600;
const MOST_PLACES_IN_A_LINE: usize = 40;

/// A place that the reader should look at.
pub struct Marker {
    pub place: (PointId, Side),
    pub class: &'static str,
    pub sign: char,
    note: Markup,
}

impl Marker {
    pub fn failure(place: (PointId, Side), note: Markup) -> Marker {
        Marker { place, class: "fail", sign: '✗', note }
    }

    pub fn gap(place: (PointId, Side), note: Markup) -> Marker {
        Marker { place, class: "gap", sign: '▲', note }
    }
}

pub struct Listing<'a> {
    pub program: &'a Program,
    pub said: &'a Said,
    pub seen: &'a Seen,
    pub marks: &'a [Marker],
}

impl Listing<'_> {
    pub fn show(&self) -> Markup {
        let program = self.program;
        let lines: Vec<_> = program.source.text().lines().collect();
        let mut places = BTreeMap::<_, Vec<_>>::new();
        program.places().for_each(|it| places.entry(self.line(it.0)).or_default().push(it));
        let (mut rows, mut previous, mut above) = (Vec::new(), 0, None);
        let shown = self.chosen(lines.len(), &places);
        for number in shown {
            let here = places.get(&number).map_or(&[][..], Vec::as_slice);
            let marks =
                Vec::from_iter(self.marks.iter().filter(|it| self.line(it.place.0) == number));
            rows.push(html! {
                (left_out(number - previous - 1, "line"))
                div class={ "line" @if let Some(mark) = marks.first() { " " (mark.class) } } {
                    span.number { @if let Some(mark) = marks.first() { (mark.sign) " " } (number) }
                    code { (clip(lines[number - 1], MOST_TEXT)) }
                    @if !here.is_empty() { div { (self.facts(here, &mut above)) } }
                }
                @for mark in marks { div.note.(mark.class) { (mark.note) } }
            });
            previous = number;
        }
        html! {
            div.source.bare[places.is_empty()] {
                @if !places.is_empty() { div.line.head {
                    span {} span { "source" }
                    div { div.fact { span { "at" } span { "answer" } span { "seen in " (self.seen.extent) } } }
                } }
                @for row in rows { (row) }
                (left_out(lines.len() - previous, "line"))
            }
            @if !places.is_empty() { p.quiet {
                "An entry is shown only if it differs from the row above. "
                code { "?" } " is a start value that nothing has read."
            } }
            @if !self.said.rest.is_empty() { pre tabindex="0" { (clip(&self.said.rest, 50 * MOST_TEXT)) } }
        }
    }

    fn line(&self, point: PointId) -> usize {
        self.program.source.own_line(self.program.points[point].span.start)
    }

    /// As many lines as fit, those nearest to a mark first.
    fn chosen(
        &self,
        lines: usize,
        places: &BTreeMap<usize, Vec<(PointId, Side)>>,
    ) -> BTreeSet<usize> {
        let distance =
            |line: usize| self.marks.iter().map(|it| self.line(it.place.0).abs_diff(line)).min();
        let mut nearest = Vec::from_iter(1..=lines);
        nearest.sort_by_cached_key(|&line| distance(line));
        let mut total = 0;
        let fits = |line: &usize| {
            total += places.get(line).map_or(0, |it| it.len().min(MOST_PLACES_IN_A_LINE));
            total <= MOST_PLACES || distance(*line) == Some(0)
        };
        nearest.into_iter().take(MOST_LINES).take_while(fits).collect()
    }

    fn facts(&self, places: &[(PointId, Side)], above: &mut Option<[String; 2]>) -> Markup {
        let (mut rows, mut skipped) = (Vec::new(), 0);
        for (index, &place) in places.iter().enumerate() {
            let mark = self.marks.iter().find(|it| it.place == place);
            if index >= MOST_PLACES_IN_A_LINE && mark.is_none() {
                skipped += 1;
                continue;
            }
            let cells = [self.said.at(self.program, place), self.seen.at(self.program, place)];
            if place.1 == Side::Exit || mark.is_some() || above.as_ref() != Some(&cells) {
                rows.push(html! { div.fact.marked[mark.is_some()] {
                    span.quiet {
                        (self.program.point_name(place.0)) " " (place.1)
                        @if let Some(mark) = mark { " " (mark.sign) }
                    }
                    span data-label="answer" { (clip(&cells[0], MOST_TEXT).replace(" ↦ ", "\u{a0}↦\u{a0}")) }
                    span data-label="seen" { (clip(&cells[1], MOST_TEXT)) }
                } });
            }
            *above = Some(cells);
        }
        html! { @for row in rows { (row) } (left_out(skipped, "row")) }
    }
}
