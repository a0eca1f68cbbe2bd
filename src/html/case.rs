//! One program on the page: with a finding, with gaps, or with answers that held.

use maud::{Markup, html};

use super::answer::Said;
use super::runs::{self, Seen};
use super::source::{Listing, Marker};
use super::{MOST_TEXT, clip, fields, graphs, grid, left_out};
use crate::analysis::{Analysis, FindingKind};
use crate::check::{Check, Finding};
use crate::gaps::{Cause, Completeness, Fact};
use crate::ir::{Program, Side};
use crate::support::text::count;

const MOST_GAPS: usize = 50;
const MOST_FACTS: usize = 300;

/// What a command ran with. The page analyses and runs programs again, in the same way.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub analyses: &'a [Analysis],
    pub check: &'a Check,
}

impl Setting<'_> {
    pub(super) fn analysis(&self, name: &str) -> Option<&Analysis> {
        self.analyses.iter().find(|it| it.to_string() == name)
    }

    fn said(&self, program: &Program, name: &str) -> Said {
        let range = self.check.exploration.range.as_ref();
        self.analysis(name).map(|it| Said::by(it, program, range)).unwrap_or_default()
    }

    pub(super) fn finding(&self, program: Option<&Program>, finding: &Finding) -> Markup {
        let Some(program) = program else { return html! { pre { (finding) } } };
        // An analysis that crashed or hung would only do so again.
        let said = match finding.kind {
            FindingKind::Unsound => self.said(program, &finding.analysis),
            _ => Said::default(),
        };
        let point = finding.at.as_ref().and_then(|at| program.point_named(at));
        let evidence = || {
            [("claimed", &finding.claimed), ("observed", &finding.observed)]
                .map(|(label, text)| (label, text.as_ref().map(|it| clip(it, 10 * MOST_TEXT))))
        };
        let place = finding.place();
        let note = html! { b { "✗ " (finding.kind) " at " (place.as_deref().unwrap_or("")) } (fields(evidence())) };
        let side = finding.side.unwrap_or(Side::Entry);
        let marks = Vec::from_iter(point.map(|it| Marker::failure((it, side), note)));
        let (seen, steps) = match &finding.witness {
            Some(witness) => runs::of_witness(self.check, program, said.answer.as_ref(), witness),
            None => (Seen::of(self.check, program), html! {}),
        };
        let rows =
            [("at", place)].into_iter().chain(evidence().into_iter().filter(|_| point.is_none()));
        let rows = rows.chain(finding.fault()).chain(finding.run());
        html! {
            p { (finding.reason) }
            (fields(rows.chain([("replay", finding.replay.clone())])))
            (Listing { program, said: &said, seen: &seen, marks: &marks }.show())
            (steps)
            (graphs::heaps(program, &said, &marks))
            (graphs::flow(program, &marks))
        }
    }

    pub(super) fn gaps(&self, program: &Program, analysis: &str, facts: &[Fact]) -> Markup {
        let (said, seen) = (self.said(program, analysis), Seen::of(self.check, program));
        let is_origin = |fact: &Fact| fact.gap.as_ref().is_some_and(|gap| gap.origin.is_none());
        let origins: Vec<_> =
            facts.iter().enumerate().filter(|(_, fact)| is_origin(fact)).collect();
        let (mut marks, mut elsewhere) = (Vec::new(), Vec::new());
        for &(index, fact) in origins.iter().take(MOST_GAPS) {
            let heirs =
                facts.iter().filter(|it| it.gap.as_ref().and_then(|gap| gap.origin) == Some(index));
            let note = gap(fact, heirs.count());
            match fact.at.as_ref().and_then(|at| program.point_named(at)) {
                Some(point) => {
                    marks.push(Marker::gap((point, fact.side.unwrap_or(Side::Entry)), note))
                }
                None => elsewhere.push(note),
            }
        }
        html! {
            @for note in elsewhere { div.note.gap { (note) } }
            (Listing { program, said: &said, seen: &seen, marks: &marks }.show())
            (left_out(origins.len().saturating_sub(MOST_GAPS), "gap"))
            @if facts.len() > 1 { (table_of(facts)) }
            (graphs::heaps(program, &said, &marks))
            (graphs::flow(program, &marks))
        }
    }

    pub(super) fn answers(&self, program: &Program, analyses: &[&str]) -> Markup {
        let seen = Seen::of(self.check, program);
        html! {
            @for (index, name) in analyses.iter().enumerate() {
                @let said = self.said(program, name);
                details open[index == 0] {
                    summary { "Answer of " code { (name) } }
                    (Listing { program, said: &said, seen: &seen, marks: &[] }.show())
                    (graphs::heaps(program, &said, &[]))
                }
            }
            (graphs::flow(program, &[]))
        }
    }
}

fn gap(fact: &Fact, heirs: usize) -> Markup {
    let gap = fact.gap.as_ref();
    html! {
        b { "▲ gap: " (fact.title()) }
        (fields([
            ("answer", Some(clip(&fact.answer, MOST_TEXT))),
            ("best", gap.map(|it| clip(&it.best, MOST_TEXT))),
            ("cause", gap.map(|it| format!("{}: {}", fact.reason(), meaning(it.cause)))),
            ("proof", gap.map(|it| it.basis())),
            ("inherited by", (heirs > 0).then(|| count(heirs, "more fact"))),
        ]))
    }
}

fn meaning(cause: Cause) -> &'static str {
    match cause {
        Cause::ImpreciseOperator => "the operator's table is not the best possible",
        Cause::IncompleteOperator => "even the best table for the operator loses",
        Cause::LostRelation => "values that depend on each other are taken to be independent",
        Cause::InfeasiblePath => "a branch that no run takes is followed",
        Cause::Widening => "a bound is lost at a loop head",
        Cause::MergedContext => "calls share a context",
        Cause::WeakUpdate => "a pointer is given targets that it never has",
        Cause::Unknown => "no experiment closes the gap",
    }
}

/// The facts that are not complete come first, so that they are the last to be left out.
fn table_of(facts: &[Fact]) -> Markup {
    let mut sorted: Vec<_> = facts.iter().collect();
    sorted.sort_by_key(|it| (it.status != Completeness::Gap, it.status != Completeness::Open));
    let rows = sorted.iter().take(MOST_FACTS).map(|fact| {
        let origin = fact.gap.as_ref().and_then(|gap| facts.get(gap.origin?));
        let status = match (fact.status, origin) {
            (Completeness::Complete, _) => "complete".into(),
            (Completeness::Open, _) => "open".into(),
            (Completeness::Gap, Some(origin)) => format!("△ gap, from {}", origin.title()),
            (Completeness::Gap, None) => format!("▲ gap: {}", fact.reason()),
        };
        let best = fact.gap.as_ref().map_or("", |gap| &gap.best);
        [&fact.title(), &fact.answer, best, &fact.seen, &status]
            .map(|it| clip(it, MOST_TEXT))
            .into()
    });
    let heading = ["fact", "answer", "best", "seen", "status"].map(String::from).into();
    html! { details {
        summary { "Facts (" (facts.len()) ")" }
        (grid(&Vec::from_iter([heading].into_iter().chain(rows))))
        (left_out(facts.len().saturating_sub(MOST_FACTS), "fact"))
    } }
}
