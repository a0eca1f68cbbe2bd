//! The precision of set-valued answers.

use std::cell::OnceCell;

use super::ablation::{Ablation, GLOBAL};
use super::profile::Profile;
use super::{Cause, Completeness, Fact, Measured, explain, predecessors};
use crate::analysis::Answer;
use crate::claims::possible::{ClaimKind, Entities, Entity, Possible, Topic, is_within};
use crate::claims::{Claims, Property};
use crate::ir::{Side, place_index};
use crate::oracle::closures::Bindings;
use crate::oracle::{self, Notes, Panel};

const FEASIBLE: &str = "the same without the points that interval:paths=on proves unreachable";

pub fn measure(ablation: &Ablation<'_>, claims: &Claims) -> Measured {
    let program = ablation.subject.program;
    let answer = Possible::of(program, claims);
    if answer.0.is_empty() {
        return Measured::default();
    }
    let (seen, profile) = observe(ablation, claims, answer.emptied());
    let exhaustive = profile.coverage.exhaustive;
    let restated = |other: Option<Answer>| match other? {
        Answer::Claims(claims) => Some(answer.restated(Possible::of(program, &claims))),
        _ => None,
    };
    let stronger = OnceCell::new();
    let prove = |key: &Topic, said: &Entities| match exhaustive {
        true => Some((&seen.0[key], "exhaustive")).filter(|(best, _)| !is_within(said, best)),
        false => {
            let all = stronger.get_or_init(|| {
                Vec::from_iter(
                    stronger_than(ablation, claims)
                        .filter_map(|(name, kind, it)| Some((name, kind, restated(it)?))),
                )
            });
            let fitting = all.iter().filter(|(_, kind, _)| {
                kind.is_none_or(|kind| kind == key.kind && key.place.is_none())
            });
            let mut bounds = fitting.map(|(name, _, other)| (&other.0[key], *name));
            bounds.find(|(best, _)| {
                is_within(best, said) && !is_within(said, best) && is_within(&seen.0[key], best)
            })
        }
    };
    let keys: Vec<_> = answer.0.keys().collect();
    let facts = answer.0.iter().map(|(key, said)| {
        // A read shows that a variable is live, but not that it is strongly live.
        let is_shown = key.kind != ClaimKind::Set(Property::StronglyLive) || said.is_empty();
        let is_covered = is_within(said, &seen.0[key]);
        let proved = if is_covered { None } else { prove(key, said) };
        let texts = [
            key.show(program, &key.subject),
            key.show_all(program, said),
            key.show_all(program, &seen.0[key]),
        ];
        let gap = proved.map(|(best, proof)| (key.show_all(program, best), proof));
        (Fact::new(program, key.place, texts, is_covered && is_shown, gap), proved.unzip().0)
    });
    let (mut facts, best): (Vec<_>, Vec<_>) = facts.unzip();

    let is_backward = |key: &Topic| {
        matches!(
            key.kind,
            ClaimKind::Set(Property::Live | Property::StronglyLive | Property::VeryBusy)
        )
    };
    let predecessors = predecessors(program);
    let sources = |gap: usize| {
        let neighbours = match keys[gap].place {
            Some(place) if !is_backward(keys[gap]) => predecessors[place_index(place)].clone(),
            Some((point, Side::Entry)) => vec![(point, Side::Exit)],
            Some((point, Side::Exit)) => {
                program.successors(point).flatten().map(|next| (next, Side::Entry)).collect()
            }
            None => Vec::new(),
        };
        neighbours
            .into_iter()
            .filter_map(|place| {
                keys.binary_search(&&Topic { place: Some(place), ..keys[gap].clone() }).ok()
            })
            .collect()
    };
    let experiments: [OnceCell<_>; 4] = Default::default();
    let cause = |gap: usize| {
        let found = GLOBAL.into_iter().zip(&experiments).find(|(cause, result)| {
            let is_dead = keys[gap]
                .place
                .is_some_and(|(point, _)| !profile.coverage.reached.contains(point.index()));
            let run =
                || restated(ablation.without(*cause, &profile).filter(|_| !program.is_term()));
            let closes = |other: &Possible| {
                best[gap].is_some_and(|best| is_within(&other.0[keys[gap]], best))
            };
            result.get_or_init(run).as_ref().is_some_and(|other| is_dead || closes(other))
        });
        (found.map_or(Cause::Unknown, |(cause, _)| cause), None)
    };
    explain(&mut facts, 0..keys.len(), sources, cause);
    Measured {
        exact: facts.iter().all(|fact| fact.status == Completeness::Complete),
        facts,
        exhaustive,
    }
}

/// Adds what runs do to `seen`.
fn observe(ablation: &Ablation<'_>, claims: &Claims, mut seen: Possible) -> (Possible, Profile) {
    let (program, exploration) = (ablation.subject.program, ablation.exploration);
    if let Some(term) = program.syntax.term() {
        let (bindings, coverage) = Bindings::of(term, exploration.limits);
        for (variable, abstraction) in bindings.0 {
            let (kind, subject) = (ClaimKind::Closures, Entity::Binder(variable));
            seen.note(Topic { place: None, kind, subject }, Entity::Binder(abstraction));
        }
        return (seen, Profile { coverage, ..Profile::default() });
    }
    let mut panel = Panel::new([oracle::for_claims(program, claims, exploration, true)]);
    panel.notes[0].seen = Some(seen);
    let mut profile = Profile::of(program, exploration, &mut panel);
    let is_whole = panel.violation().is_none();
    let Notes { seen, is_conclusive, .. } = panel.notes.remove(0);
    profile.coverage.exhaustive &= is_whole && is_conclusive;
    (seen.unwrap_or_default(), profile)
}

/// Sound answers that may be smaller, each with its name and the kind of fact that it is limited to.
fn stronger_than(
    ablation: &Ablation<'_>,
    claims: &Claims,
) -> impl Iterator<Item = (&'static str, Option<ClaimKind>, Option<Answer>)> + use<> {
    let feasible =
        match ablation.built_in("interval:paths=on").filter(|_| !ablation.analysis.is_outside()) {
            Some(Answer::Values(values)) => {
                let is_reached =
                    |point| values.facts(point, Side::Entry).any(|fact| !fact.is_bottom());
                let program = ablation.subject.program;
                let is_taken = |point, outcome: bool| {
                    let next = program.successors(point).nth(usize::from(!outcome));
                    next.flatten().is_none_or(is_reached)
                };
                (!program.points.indices().all(is_reached))
                    .then(|| ablation.pruned(is_reached, is_taken))
                    .flatten()
            }
            _ => None,
        };
    let named = [
        ("andersen", ClaimKind::PointsTo, !claims.points_to.is_empty()),
        ("calls", ClaimKind::Calls, !claims.calls.is_empty()),
    ];
    let named = named.map(|(name, kind, is_wanted)| {
        (name, Some(kind), is_wanted.then(|| ablation.built_in(name)).flatten())
    });
    named.into_iter().chain([(FEASIBLE, None, feasible)])
}
