//! The precision of value analyses: of each variable at each place, and of whole states if the domain
//! relates variables.

use std::cell::OnceCell;
use std::ops::{ControlFlow, RangeInclusive};

use super::experience::Experience;
use super::experiment::{GLOBAL, Laboratory};
use super::{
    Cause, Fact, Measured, Status, exact, explain, index, models, operators, predecessors,
};
use crate::analysis::Answer;
use crate::analysis::values::{Fact as State, Transfer, ValueAnswer};
use crate::check::oracle::integers;
use crate::claims::{Claims, Holds};
use crate::concrete::{Event, Memory, Observer};
use crate::domain::Term;
use crate::ir::{Expr, Op, PointId, Side, VarId};
use crate::{Analysis, Int, Program};

/// The analyses whose answers can prove a gap.
const STRONGER: [&str; 2] =
    ["octagon:context=call2,paths=on", "product:context=functional,paths=on"];

/// How often claims are assumed in turn, since each may let the others say more.
const ROUNDS: usize = 8;
/// The most start values of a range to put in one by one.
const MOST_STARTS: usize = 256;

/// An abstract state for each place, by [`index`].
pub type States = Vec<State>;

fn joined(program: &Program, answer: &ValueAnswer) -> States {
    program.places().map(|(point, side)| answer.joined(point, side)).collect()
}

pub fn of_answer(laboratory: &Laboratory<'_>, answer: &ValueAnswer) -> Measured {
    let (seen, experience) = Seen::explore(laboratory, answer);
    Study::new(laboratory, joined(laboratory.subject.program, answer), seen, experience).measure()
}

/// Measures conditions by abstracting them into a domain.
pub fn of_claims(
    laboratory: &Laboratory<'_>,
    domain: &Analysis,
    claims: &Claims,
) -> Option<Measured> {
    let Answer::Values(prototype) = domain.analyze(laboratory.subject).ok()? else { return None };
    let (program, (seen, experience)) =
        (laboratory.subject.program, Seen::explore(laboratory, &prototype));
    let anything = |place: (PointId, Side)| {
        seen.states[index(place)].anything(program.function_at(place.0).width)
    };
    let mut answers: States = program.places().map(anything).collect();
    let mut conditions = vec![Vec::new(); answers.len()];
    claims.values.iter().for_each(|at| conditions[index(at.place())].push(&at.claim));
    for (answer, conditions) in answers.iter_mut().zip(&conditions) {
        for _ in 0..ROUNDS {
            let sharper = conditions.iter().fold(answer.clone(), |state, it| state.assuming(it));
            if std::mem::replace(answer, sharper) == *answer {
                break;
            }
        }
    }
    let conditions = Some(conditions);
    Some(Study { conditions, ..Study::new(laboratory, answers, seen, experience) }.measure())
}

/// α of the states that runs have, and the first few thousand of those states themselves.
pub struct Seen {
    pub states: States,
    pub samples: Vec<exact::Samples>,
    /// What a start value that nothing has read stands for.
    pub chosen: Vec<Term>,
    state: Vec<Option<Int>>,
}

impl Seen {
    fn explore(laboratory: &Laboratory<'_>, prototype: &ValueAnswer) -> (Seen, Experience) {
        let program = laboratory.subject.program;
        let (states, samples) =
            program.places().map(|_| (prototype.bottom(), Default::default())).unzip();
        let (chosen, is_all) = start_values(laboratory.subject.range, &prototype.bottom());
        let mut seen = Seen { states, samples, chosen, state: Vec::new() };
        let mut experience = Experience::of(program, laboratory.exploration, &mut seen);
        experience.coverage.exhaustive &= is_all;
        (seen, experience)
    }
}

/// Terms that have the α of all start values, or else that of some, and which of the two it is. A domain's
/// own idea of a range may be wider than its α, and is then no evidence of what runs do.
fn start_values(range: Option<&RangeInclusive<Int>>, bottom: &State) -> (Vec<Term>, bool) {
    let whole = Term::within(range);
    let Some(range) = range else { return (vec![whole], true) };
    let upward = std::iter::successors(Some(range.start().clone()), |n| Some(n + &Int::ONE));
    let mut values: Vec<_> = upward.take_while(|n| range.contains(n)).take(MOST_STARTS).collect();
    let is_all = values.last() == Some(range.end());
    let landmarks = [range.end().clone(), -&Int::ONE, Int::ZERO, Int::ONE];
    values.extend(landmarks.into_iter().filter(|n| !is_all && range.contains(n)));
    match bottom.of_term(&whole).is_below(&bottom.of_integers(values.iter())) {
        true => (vec![whole], true),
        false => (values.into_iter().map(Term::Constant).collect(), is_all),
    }
}

impl Observer for Seen {
    fn event(&mut self, event: Event<'_>, memory: &Memory<'_>) -> ControlFlow<()> {
        if let Event::At(point, side) = event {
            integers(memory, &mut self.state);
            let (function, free) =
                (memory.function(memory.top()), Vec::from_iter(memory.untouched()));
            if self.samples[index((point, side))].add(function, &self.state, &free) {
                self.states[index((point, side))].absorb(
                    function,
                    &self.state,
                    &free,
                    &self.chosen,
                );
            }
        }
        ControlFlow::Continue(())
    }
}

/// A variable, or all that are in scope.
#[derive(Clone, Copy)]
struct Subject {
    place: (PointId, Side),
    var: Option<VarId>,
}

struct Study<'a> {
    laboratory: &'a Laboratory<'a>,
    program: &'a Program,
    answers: States,
    /// The claims at each place, if the answers only cover those.
    conditions: Option<Vec<Vec<&'a Holds>>>,
    seen: Seen,
    experience: Experience,
    /// The answers, sharpened by each of [`STRONGER`], and then by octagons and by intervals with the
    /// options of the analysis itself.
    sharpened: [OnceCell<Option<States>>; 4],
    experiments: [OnceCell<Option<States>>; 4],
}

impl<'a> Study<'a> {
    fn new(
        laboratory: &'a Laboratory<'a>,
        answers: States,
        seen: Seen,
        experience: Experience,
    ) -> Self {
        let (sharpened, experiments) = Default::default();
        Study {
            laboratory,
            program: laboratory.subject.program,
            answers,
            conditions: None,
            seen,
            experience,
            sharpened,
            experiments,
        }
    }

    fn measure(&self) -> Measured {
        let program = self.program;
        let subjects: Vec<_> = program
            .places()
            .flat_map(|place| {
                let all = self.laboratory.analysis.is_relational().then_some(None);
                program
                    .function_at(place.0)
                    .visible()
                    .map(Some)
                    .chain(all)
                    .map(move |var| Subject { place, var })
            })
            .collect();
        let (mut facts, best): (Vec<_>, Vec<_>) =
            subjects.iter().map(|&subject| self.fact(subject)).unzip();
        let find = |place, var: Option<VarId>| {
            let first = subjects.partition_point(|it| it.place < place);
            (first..subjects.len())
                .take_while(|&it| subjects[it].place == place)
                .find(|&it| subjects[it].var == var)
        };
        let predecessors = predecessors(program);
        let sources = |gap: usize| {
            let (Subject { place, var }, best) = (subjects[gap], &best[gap]);
            let mut sources: Vec<_> =
                predecessors[index(place)].iter().filter_map(|&before| find(before, var)).collect();
            match place.1 {
                // A place that no run reaches inherits that only from another.
                Side::Entry => sources.retain(|&it| {
                    !best.is_bottom() || self.seen.states[index(subjects[it].place)].is_bottom()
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
            self.experience.coverage.exhaustive,
            facts.iter().all(|it| it.status == Status::Complete),
        );
        let exact = is_complete
            && !facts.is_empty()
            && exact::holds(self.laboratory, &self.answers, &self.seen);
        Measured { facts, exhaustive, exact }
    }

    fn part(&self, state: &State, subject: Subject) -> State {
        match subject.var {
            Some(var) => state.project(&[var]),
            None => {
                state.project(&Vec::from_iter(self.program.function_at(subject.place.0).visible()))
            }
        }
    }

    fn part_of(&self, states: &States, subject: Subject) -> State {
        self.part(&states[index(subject.place)], subject)
    }

    /// The fact, and the best answer that is proved.
    fn fact(&self, subject: Subject) -> (Fact, State) {
        let function = self.program.function_at(subject.place.0);
        let (answer, seen) =
            (self.part_of(&self.answers, subject), self.part_of(&self.seen.states, subject));
        let is_complete = answer.is_below(&seen);
        let (mut best, mut proof) = (self.part_of(&self.answers, subject), None);
        if self.experience.coverage.exhaustive && !is_complete {
            (best, proof) = (self.part_of(&self.seen.states, subject), Some("exhaustive"));
        }
        for (which, name) in STRONGER.into_iter().enumerate() {
            if !is_complete
                && !best.is_below(&seen)
                && let Some(states) = self.sharpened(which, || self.laboratory.built_in(name))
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
        let names: Vec<_> = function.visible().map(|var| function.names[var].as_str()).collect();
        let show = |state: &State| state.show_part(subject.var.is_none().then_some(&names));
        let texts = [
            subject.var.map_or("all", |var| &function.names[var]).to_owned(),
            show(&answer),
            show(&seen),
        ];
        (
            Fact::new(
                self.program,
                Some(subject.place),
                texts,
                is_complete,
                proof.map(|proof| (show(&best), proof)),
            ),
            best,
        )
    }

    /// Whether the claims themselves allow something that `best` does not, as their abstraction does.
    fn allows_more(&self, Subject { place, var }: Subject, best: &State) -> bool {
        let Some((conditions, var)) = self.conditions.as_ref().zip(var) else { return true };
        let nowhere = vec![None; self.program.function_at(place.0).names.len()];
        let is_ruled_out = |n: &Int| !best.admits(&[Some(n.clone())]);
        let mut starts = self.seen.samples[index(place)].extremes().chain([&nowhere]);
        starts
            .any(|near| models::exists(&conditions[index(place)], near, var.index(), is_ruled_out))
    }

    /// The answers, with what another analysis says assumed in them.
    fn sharpened(&self, which: usize, other: impl FnOnce() -> Option<Answer>) -> Option<&States> {
        let sharpen = || {
            let Answer::Values(other) = other()? else { return None };
            let places = self.program.places().zip(other.conditions(self.program));
            let sharpened = places.zip(&self.answers).map(|(((point, _), condition), answer)| {
                Some(answer.assuming(&Holds::parse(self.program, point, condition).ok()?))
            });
            sharpened.collect()
        };
        self.sharpened[which].get_or_init(sharpen).as_ref()
    }

    fn transfer(&self, point: PointId) -> Transfer<'a> {
        let (subject, function) = (self.laboratory.subject, self.program.points[point].function);
        Transfer {
            program: self.program,
            effects: subject.effects(),
            range: subject.range,
            branches: true,
            function,
        }
    }

    /// Whether a statement loses what it is given, even from the states that were seen before it.
    fn is_lost_here(&self, subject: Subject, best: &State) -> bool {
        let (id, point) = (subject.place.0, &self.program.points[subject.place.0]);
        let before = &self.seen.states[index((id, Side::Entry))];
        subject.place.1 == Side::Exit
            && point.first == point.last
            && !self
                .part(&before.after(self.transfer(id), &self.program.nodes[point.last].op), subject)
                .is_below(best)
    }

    /// If the point assigns to the subject, the variables that it reads.
    fn assigned_from(&self, subject: Subject) -> Option<Vec<VarId>> {
        let last = self.program.points[subject.place.0].last;
        let Op::Assign { place, value } = &self.program.nodes[last].op else { return None };
        let (mut open, mut read) = (vec![*value], Vec::new());
        while let Some(expr) = open.pop().map(|expr| &self.program.exprs[expr]) {
            read.extend(if let Expr::Var(var) = expr { Some(*var) } else { None });
            open.extend(expr.operands());
        }
        (subject.var.is_some() && place.as_var() == subject.var).then_some(read)
    }

    fn cause(&self, subject: Subject, best: &State) -> (Cause, Option<String>) {
        if self.laboratory.analysis.is_outside() {
            return (Cause::Unknown, None);
        }
        let point = subject.place.0;
        if self.assigned_from(subject).is_some()
            && self.is_lost_here(subject, best)
            && let Op::Assign { value, .. } = self.program.nodes[self.program.points[point].last].op
            && let before = &self.seen.states[index((point, Side::Entry))]
            && let Some((cause, operator)) =
                operators::cause(self.program, &self.experience, before, value, best)
        {
            return (cause, Some(operator));
        }
        let closes = |states: Option<&States>| {
            states.is_some_and(|states| self.part_of(states, subject).is_below(best))
        };
        let closes_in =
            |which, domain| closes(self.sharpened(which, || self.laboratory.in_domain(domain)));
        if closes_in(2, "octagon") && !closes_in(3, "interval") {
            return (Cause::LostRelation, None);
        }
        let found = GLOBAL.into_iter().zip(&self.experiments).find(|(cause, result)| {
            let run = || match self.laboratory.without(*cause, &self.experience)? {
                Answer::Values(answer) => Some(joined(self.program, &answer)),
                _ => None,
            };
            closes(result.get_or_init(run).as_ref())
        });
        (found.map_or(Cause::Unknown, |it| it.0), None)
    }
}
