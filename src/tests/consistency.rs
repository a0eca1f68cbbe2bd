//! Properties that tie analyses, solvers and semantics to each other, on generated programs.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::sync::Arc;

use crate::analysis::{Analysis, AnalysisInput, Answer, NoAnswer};
use crate::claims::shape::SUMMARY;
use crate::claims::{Claims, PointsTo, Property};
use crate::concrete::trace::{TraceEntry, Tracer};
use crate::concrete::{Detail, Event, Held, Limits, Memory, Observer};
use crate::explore::collect::collect;
use crate::explore::{Exploration, Spectator, explore};
use crate::generate::Generator;
use crate::ir::{Program, VarId};
use crate::render::answer::text;
use crate::syntax::Language;

const DISTRIBUTIVE: [&str; 6] =
    ["live", "strongly-live", "available", "very-busy", "reaching", "initialized"];

fn programs(count: u64) -> impl Iterator<Item = Program> {
    let generator = |seed| Generator::new().language(super::language(seed)).size(12);
    (0..super::programs(count)).map(move |seed| generator(seed).from_seed(seed))
}

fn answer(program: &Program, spec: &str) -> Option<Answer> {
    match spec.parse::<Analysis>().unwrap().analyze(&AnalysisInput::new(program, None)) {
        Err(NoAnswer::Declined(_)) => None,
        answer => Some(answer.unwrap()),
    }
}

/// Whether the first answer says at least as much as the second, at every point.
fn is_within(program: &Program, a: &Answer, b: &Answer) -> bool {
    match (a, b) {
        (Answer::Values(a), Answer::Values(b)) => program
            .places()
            .all(|(point, side)| a.joined(point, side).is_below(&b.joined(point, side))),
        (Answer::Claims(a), Answer::Claims(b)) => a.sets.iter().all(|(property, sets)| {
            sets.iter().zip(&b.sets[property]).all(|(a, b)| match property {
                Property::Live | Property::StronglyLive | Property::Reaching => {
                    a.claim.iter().all(|it| b.claim.contains(it))
                }
                _ => b.claim.iter().all(|it| a.claim.contains(it)),
            })
        }),
        _ => false,
    }
}

#[test]
#[ignore = "long"]
fn all_fixpoint_solvers_agree_where_there_is_no_widening() {
    for program in programs(120) {
        for name in DISTRIBUTIVE.into_iter().chain(["chains", "sign", "constant"]) {
            let shown = |solver| {
                text(&program, &answer(&program, &format!("{name}:solver={solver}")).unwrap(), None)
            };
            let expected = shown("worklist");
            for solver in ["naive", "round-robin", "chaotic", "propagation"] {
                assert_eq!(shown(solver), expected, "{name} by {solver} on\n{program}");
            }
        }
    }
}

#[test]
fn the_join_over_paths_is_below_the_fixpoint_and_equal_to_it_if_distributive() {
    let (mut equal, mut strictly_below) = (0, 0);
    for program in programs(600) {
        let shares_contexts = program.language() != Language::Tip && program.functions.len() > 1;
        for name in DISTRIBUTIVE.into_iter().chain(["sign", "constant"]) {
            let Some(paths) = answer(&program, &format!("{name}:solver=mop")) else { continue };
            let fixpoint = answer(&program, name).unwrap();
            assert!(is_within(&program, &paths, &fixpoint), "{name} on\n{program}");
            let same = is_within(&program, &fixpoint, &paths);
            if DISTRIBUTIVE.contains(&name) && !shares_contexts {
                assert!(same, "{name} on\n{program}");
                equal += 1;
            }
            strictly_below += usize::from(!same);
        }
    }
    assert!(equal > 500 && strictly_below > 0, "{equal} equal, {strictly_below} below");
}

impl<F: FnMut(usize, TraceEntry) -> ControlFlow<()>> Spectator for Tracer<F> {}

#[test]
fn the_collecting_semantics_is_the_abstraction_of_the_traces() {
    let limits = Limits { steps: Some(100), ..Limits::CHECK };
    let exploration = Exploration { runs: 4, enumerate: false, limits, ..Exploration::default() };
    for program in programs(200) {
        let mut traced = Vec::new();
        let mut tracer = Tracer(Detail::Everything, |_, entry| {
            if let TraceEntry::Point { at, side, state, .. } = entry {
                let state: Vec<_> = state.into_iter().map(|binding| binding.value).collect();
                traced.push((program.point_named(&at).unwrap(), side, state));
            }
            ControlFlow::Continue(())
        });
        explore(&program, &exploration, &mut tracer);
        let (collection, _) = collect(&program, &exploration, usize::MAX);
        // The collecting semantics writes `?` for a start value that nothing has read.
        let stands_for =
            |a: &[Held], b: &[Held]| a.iter().zip(b).all(|(a, b)| *a == Held::Any || a == b);
        for (point, side) in program.places() {
            let collected = &collection.states[point][side as usize].kept;
            let seen: BTreeSet<_> = traced
                .iter()
                .filter(|(at, on, _)| (*at, *on) == (point, side))
                .map(|(.., state)| state)
                .collect();
            assert!(seen.iter().all(|b| collected.iter().any(|a| stands_for(a, b))), "{program}");
            assert!(collected.iter().all(|a| seen.iter().any(|b| stands_for(a, b))), "{program}");
        }
    }
}

#[test]
#[ignore = "long"]
fn on_a_finite_domain_a_longer_call_string_is_never_less_precise() {
    let mut gains = [0; 3];
    for program in programs(3000).filter(|program| program.functions.len() > 1) {
        let answers = ["intra", "none", "call1", "call2"]
            .map(|it| answer(&program, &format!("sign:context={it}")).unwrap());
        for (pair, gain) in answers.windows(2).zip(&mut gains) {
            assert!(is_within(&program, &pair[1], &pair[0]), "{program}");
            *gain += usize::from(!is_within(&program, &pair[0], &pair[1]));
        }
    }
    assert!(!gains.contains(&0), "{gains:?}");
}

/// Whether each claim's targets are covered by those of the nearest enclosing cell in `larger`.
fn points_within<'a>(mut smaller: impl Iterator<Item = &'a PointsTo>, larger: &[PointsTo]) -> bool {
    smaller.all(|claim| {
        let nearest = larger
            .iter()
            .filter(|it| it.cell.covers(&claim.cell))
            .max_by_key(|it| it.cell.path.len())
            .unwrap();
        claim.targets.iter().all(|target| nearest.targets.iter().any(|it| it.covers(target)))
    })
}

fn claims(program: &Program, spec: &str) -> Option<Arc<Claims>> {
    if let Answer::Claims(claims) = answer(program, spec)? { Some(claims) } else { None }
}

#[test]
fn each_pointer_analysis_is_within_the_one_before() {
    let mut gains = [0; 2];
    for program in programs(1500) {
        let chain = ["address-taken", "steensgaard", "andersen"]
            .map(|name| claims(&program, name).unwrap());
        for (pair, gain) in chain.windows(2).zip(&mut gains) {
            assert!(points_within(pair[1].points_to.iter(), &pair[0].points_to), "{program}");
            *gain += usize::from(!points_within(pair[0].points_to.iter(), &pair[1].points_to));
        }
        let flow = claims(&program, "flow-points-to").unwrap();
        assert!(
            points_within(
                flow.points_to_at.iter().flat_map(|at| at.claim.iter()),
                &chain[2].points_to
            ),
            "{program}"
        );
    }
    assert!(!gains.contains(&0), "{gains:?}");
}

#[test]
fn every_shape_graph_keeps_the_five_invariants() {
    let mut shared = 0;
    for program in programs(1200).filter(|program| program.language() == Language::While) {
        let Some(claims) = claims(&program, "shape") else { continue };
        for graph in claims.shapes.iter().flat_map(|at| &at.claim) {
            let named: BTreeSet<_> = graph.state.iter().flatten().collect();
            for location in graph.locations().union(&graph.shared).copied() {
                // 1 and 2: a location's name is the set of the variables that point to it.
                assert!(
                    location == SUMMARY
                        || graph.state.iter().position(|it| *it == Some(location))
                            == Some(location - 1)
                );
                let fields: Vec<_> = graph
                    .heap
                    .iter()
                    .filter(|edge| edge.0 == location)
                    .map(|edge| edge.1)
                    .collect();
                assert!(
                    location == SUMMARY || fields.windows(2).all(|pair| pair[0] != pair[1]),
                    "3: {graph:?}\n{program}"
                );
                let sources: Vec<_> = graph
                    .heap
                    .iter()
                    .filter(|edge| edge.2 == location)
                    .map(|edge| edge.0)
                    .collect();
                let is_shared = graph.shared.contains(&location);
                assert!(
                    !is_shared || sources.len() > 1 || sources == [SUMMARY],
                    "4: {graph:?}\n{program}"
                );
                assert!(
                    is_shared || sources.len() < 2 || location == SUMMARY,
                    "5: {graph:?}\n{program}"
                );
            }
            assert!(!named.contains(&SUMMARY));
            shared += graph.shared.len();
        }
    }
    assert!(shared > 0);
}

/// Oracles look only at the variables that are said to have changed.
#[test]
fn a_variable_that_is_not_marked_as_changed_is_as_it_was() {
    #[derive(Default)]
    struct Watcher {
        before: Vec<String>,
        spared: usize,
        sees_everything: bool,
    }

    impl Observer for Watcher {
        fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()> {
            if let Event::At(..) = event {
                let now =
                    Vec::from_iter(memory.variables(memory.top()).map(|it| format!("{it:?}")));
                assert_eq!(now.len(), memory.named());
                for var in (0..now.len()).filter(|&it| !memory.changed.contains(VarId::new(it))) {
                    assert_eq!(now[var], self.before[var], "{}", memory.program);
                    self.spared += 1;
                }
                self.before = now;
            }
            ControlFlow::Continue(())
        }

        fn detail(&self) -> Detail {
            if self.sees_everything { Detail::Everything } else { Detail::Points }
        }
    }

    impl Spectator for Watcher {}

    let (limits, mut watcher) = (Limits { steps: Some(100), ..Limits::CHECK }, Watcher::default());
    let exploration = Exploration {
        runs: 4,
        range: Some((-1).into()..=1.into()),
        limits,
        ..Exploration::default()
    };
    for program in programs(450) {
        for sees_everything in [false, true] {
            watcher.sees_everything = sees_everything;
            explore(&program, &exploration, &mut watcher);
        }
    }
    assert!(watcher.spared > 100_000, "{}", watcher.spared);
}
