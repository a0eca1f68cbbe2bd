//! The precision of value analyses: of each variable at each place, and of whole states if the domain
//! relates variables.

use std::cell::OnceCell;

use super::ablation::{Ablation, GLOBAL};
use super::collected::{Collected, States};
use super::profile::Profile;
use super::{Cause, Completeness, Fact, Measured, exact, explain, models, operators, predecessors};
use crate::analysis::values::{Invariant, Transfer, TransferRules, ValueAnswer};
use crate::analysis::{Analysis, Answer};
use crate::claims::{Claims, Holds};
use crate::int::Int;
use crate::ir::{Expr, Op, PointId, Program, Side, VarId, place_index};

use crate::prove::Prover;

/// The analyses whose answers can prove a gap.
const STRONGER: [&str; 2] =
    ["octagon:context=call2,paths=on", "product:context=functional,paths=on"];

/// How often claims are assumed in turn, since each may let the others say more.
const ROUNDS: usize = 8;
fn joined(program: &Program, answer: &ValueAnswer) -> States {
    program.places().map(|(point, side)| answer.joined(point, side)).collect()
}

pub fn of_answer(
    ablation: &Ablation<'_>,
    answer: &ValueAnswer,
    prover: Option<&Prover>,
) -> Measured {
    let (seen, profile) = Collected::explore(ablation, answer);
    Comparison::new(ablation, joined(ablation.subject.program, answer), seen, profile)
        .with(prover)
        .measure()
}

/// Measures conditions by abstracting them into a domain.
pub fn of_claims(
    ablation: &Ablation<'_>,
    domain: &Analysis,
    claims: &Claims,
    prover: Option<&Prover>,
) -> Option<Measured> {
    let Answer::Values(prototype) = domain.analyze(ablation.subject).ok()? else { return None };
    let (program, (seen, profile)) =
        (ablation.subject.program, Collected::explore(ablation, &prototype));
    let anything = |place: (PointId, Side)| {
        seen.states[place_index(place)].anything(program.function_at(place.0).width)
    };
    let mut answers: States = program.places().map(anything).collect();
    let mut conditions = vec![Vec::new(); answers.len()];
    claims.values.iter().for_each(|at| conditions[place_index(at.place())].push(&at.claim));
    for (answer, conditions) in answers.iter_mut().zip(&conditions) {
        for _ in 0..ROUNDS {
            let sharper = conditions.iter().fold(answer.clone(), |state, it| state.assuming(it));
            if std::mem::replace(answer, sharper) == *answer {
                break;
            }
        }
    }
    let conditions = Some(conditions);
    Some(
        Comparison { conditions, ..Comparison::new(ablation, answers, seen, profile) }
            .with(prover)
            .measure(),
    )
}

/// A variable, or all that are in scope.
#[derive(Clone, Copy)]
struct Projection {
    place: (PointId, Side),
    var: Option<VarId>,
}

struct Comparison<'a> {
    ablation: &'a Ablation<'a>,
    program: &'a Program,
    answers: States,
    /// The claims at each place, if the answers only cover those.
    conditions: Option<Vec<Vec<&'a Holds>>>,
    seen: Collected,
    profile: Profile,
    /// The answers, sharpened by each of [`STRONGER`], and then by octagons and by intervals with the
    /// options of the analysis itself.
    sharpened: [OnceCell<Option<States>>; 4],
    experiments: [OnceCell<Option<States>>; 4],
    /// The answers, sharpened by what a solver has proved.
    squeezed: Option<States>,
}

impl<'a> Comparison<'a> {
    fn new(ablation: &'a Ablation<'a>, answers: States, seen: Collected, profile: Profile) -> Self {
        let (sharpened, experiments) = Default::default();
        let (program, conditions) = (ablation.subject.program, None);
        Comparison {
            ablation,
            program,
            answers,
            conditions,
            seen,
            profile,
            sharpened,
            experiments,
            squeezed: None,
        }
    }

    fn with(mut self, prover: Option<&Prover>) -> Self {
        self.squeezed = prover.filter(|_| !self.profile.coverage.exhaustive).and_then(|prover| {
            super::squeeze::squeeze(
                prover,
                self.program,
                self.ablation.exploration,
                &self.answers,
                &mut self.seen,
            )
        });
        self
    }

    fn measure(&self) -> Measured {
        let program = self.program;
        let subjects: Vec<_> = program
            .places()
            .flat_map(|place| {
                let all = self.ablation.analysis.analyzer.is_relational().then_some(None);
                program
                    .function_beside(place)
                    .visible()
                    .map(Some)
                    .chain(all)
                    .map(move |var| Projection { place, var })
            })
            .collect();
        let (mut facts, best): (Vec<_>, Vec<_>) =
            subjects.iter().map(|&subject| self.fact(subject)).unzip();
        let find = |place, var: Option<VarId>| {
            let key = |place, var: Option<VarId>| (place, var.is_none(), var);
            subjects.binary_search_by_key(&key(place, var), |it| key(it.place, it.var)).ok()
        };
        let predecessors = predecessors(program);
        let sources = |gap: usize| {
            let (Projection { place, var }, best) = (subjects[gap], &best[gap]);
            let mut sources: Vec<_> = predecessors[place_index(place)]
                .iter()
                .filter_map(|&before| find(before, var))
                .collect();
            match place.1 {
                // A place that no run reaches inherits that only from another.
                Side::Entry => sources.retain(|&it| {
                    !best.is_bottom()
                        || self.seen.states[place_index(subjects[it].place)].is_bottom()
                }),
                Side::Exit if self.is_lost_here(subjects[gap], best) => sources.clear(),
                Side::Exit => {
                    if let Some(read) =
                        self.assigned_from(subjects[gap]).filter(|_| !best.is_bottom())
                    {
                        sources = read
                            .into_iter()
                            .filter_map(|var| find((place.0, Side::Entry), Some(var)))
                            .collect();
                    }
                }
            }
            sources
        };
        explain(&mut facts, 0..subjects.len(), sources, |gap| {
            self.cause(subjects[gap], &best[gap])
        });
        let (exhaustive, is_complete) = (
            self.profile.coverage.exhaustive,
            facts.iter().all(|it| it.status == Completeness::Complete),
        );
        let exact = is_complete
            && !facts.is_empty()
            && exact::holds(self.ablation, &self.answers, &self.seen);
        Measured { facts, exhaustive, exact }
    }

    fn part(&self, state: &Invariant, subject: Projection) -> Invariant {
        match subject.var {
            Some(var) => state.project(&[var]),
            None => state
                .project(&Vec::from_iter(self.program.function_beside(subject.place).visible())),
        }
    }

    fn part_of(&self, states: &States, subject: Projection) -> Invariant {
        self.part(&states[place_index(subject.place)], subject)
    }

    /// The fact, and the best answer that is proved.
    fn fact(&self, subject: Projection) -> (Fact, Invariant) {
        let function = self.program.function_beside(subject.place);
        let (answer, seen) =
            (self.part_of(&self.answers, subject), self.part_of(&self.seen.states, subject));
        // In a domain that is no lattice, the join of what was seen may be another cover, or a larger one.
        let is_least = (answer.is_monotone() || seen.is_below(&answer))
            && (subject.var.is_some() || !self.seen.states[place_index(subject.place)].is_merged());
        let is_reached = answer.is_below(&seen);
        let (mut best, mut proof) = (self.part_of(&self.answers, subject), None);
        if self.profile.coverage.exhaustive && !is_reached && seen.is_below(&answer) {
            (best, proof) = (self.part_of(&self.seen.states, subject), Some("exhaustive"));
        }
        for (which, name) in STRONGER.into_iter().chain(["smt"]).enumerate() {
            let sharpened = || match which < STRONGER.len() {
                true => self.sharpened(which, || self.ablation.built_in(name)),
                false => self.squeezed.as_ref(),
            };
            if !is_reached
                && !best.is_below(&seen)
                && let Some(states) = sharpened()
                && let bound = self.part_of(states, subject)
                && seen.is_below(&bound)
                && bound.is_below(&best)
                && !best.is_below(&bound)
            {
                (best, proof) = (bound, Some(name));
            }
        }
        if proof.is_some() && !self.allows_more(subject, &best) {
            (best, proof) = (answer.clone(), None);
        }
        let names = || Vec::from_iter(function.visible().map(|var| function.names[var].as_str()));
        let names = subject.var.is_none().then(names);
        let show = |state: &Invariant| state.show_part(names.as_ref());
        let texts = [
            subject.var.map_or("all", |var| &function.names[var]).to_owned(),
            show(&answer),
            show(&seen),
        ];
        let gap = proof.map(|proof| (show(&best), proof));
        (Fact::new(self.program, Some(subject.place), texts, is_reached && is_least, gap), best)
    }

    /// Whether the claims themselves allow something that `best` does not, as their abstraction does.
    fn allows_more(&self, Projection { place, var }: Projection, best: &Invariant) -> bool {
        let Some((conditions, var)) = self.conditions.as_ref().zip(var) else { return true };
        let nowhere = vec![None; self.program.function_at(place.0).names.len()];
        let is_ruled_out = |n: &Int| !best.admits(&[Some(n.clone())]);
        let mut starts = self.seen.samples[place_index(place)].extremes().chain([&nowhere]);
        starts.any(|near| {
            models::exists(&conditions[place_index(place)], near, var.index(), is_ruled_out)
        })
    }

    /// The answers, with what another analysis says assumed in them.
    fn sharpened(&self, which: usize, other: impl FnOnce() -> Option<Answer>) -> Option<&States> {
        let sharpen = || {
            let Answer::Values(other) = other()? else { return None };
            let places = self.program.places().zip(other.conditions(self.program));
            let sharpened = places.zip(&self.answers).map(|((place, condition), answer)| {
                Some(
                    answer.assuming(&condition.claim_in(self.program.function_beside(place)).ok()?),
                )
            });
            sharpened.collect()
        };
        self.sharpened[which].get_or_init(sharpen).as_ref()
    }

    fn transfer(&self, point: PointId) -> Transfer<'a> {
        let (subject, function) = (self.ablation.subject, self.program.points[point].function);
        let (program, effects) = (self.program, subject.effects());
        Transfer { program, effects, range: subject.range, rules: TransferRules::DEFAULT, function }
    }

    /// Whether a statement loses what it is given, even from the states that were seen before it.
    fn is_lost_here(&self, subject: Projection, best: &Invariant) -> bool {
        let (id, point) = (subject.place.0, &self.program.points[subject.place.0]);
        let before = &self.seen.states[place_index((id, Side::Entry))];
        subject.place.1 == Side::Exit
            && point.first == point.last
            && !self
                .part(&before.after(self.transfer(id), &self.program.nodes[point.last].op), subject)
                .is_below(best)
    }

    /// If the point assigns to the subject, the variables that it reads.
    fn assigned_from(&self, subject: Projection) -> Option<Vec<VarId>> {
        let last = self.program.points[subject.place.0].last;
        let Op::Assign { place, value } = &self.program.nodes[last].op else { return None };
        let (mut open, mut read) = (vec![*value], Vec::new());
        while let Some(expr) = open.pop().map(|expr| &self.program.exprs[expr]) {
            read.extend(if let Expr::Var(var) = expr { Some(*var) } else { None });
            open.extend(expr.operands());
        }
        (subject.var.is_some() && place.as_var() == subject.var).then_some(read)
    }

    fn cause(&self, subject: Projection, best: &Invariant) -> (Cause, Option<String>) {
        if self.ablation.analysis.is_outside() {
            return (Cause::Unknown, None);
        }
        let point = subject.place.0;
        if self.assigned_from(subject).is_some()
            && self.is_lost_here(subject, best)
            && let Op::Assign { value, .. } = self.program.nodes[self.program.points[point].last].op
            && let before = &self.seen.states[place_index((point, Side::Entry))]
            && let Some((cause, operator)) =
                operators::cause(self.program, &self.profile, before, value, best)
        {
            return (cause, Some(operator));
        }
        let closes = |states: Option<&States>| {
            states.is_some_and(|states| self.part_of(states, subject).is_below(best))
        };
        let closes_in =
            |which, domain| closes(self.sharpened(which, || self.ablation.in_domain(domain)));
        if closes_in(2, "octagon") && !closes_in(3, "interval") {
            return (Cause::LostRelation, None);
        }
        let found = GLOBAL.into_iter().zip(&self.experiments).find(|(cause, result)| {
            let run = || match self.ablation.without(*cause, &self.profile)? {
                Answer::Values(answer) => Some(joined(self.program, &answer)),
                _ => None,
            };
            closes(result.get_or_init(run).as_ref())
        });
        (found.map_or(Cause::Unknown, |(cause, _)| cause), None)
    }
}
