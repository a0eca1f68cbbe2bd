//! Looks for a counterexample to a law: among the listed cases in order, and then at random.

use std::cell::Cell;
use std::time::{Duration, Instant};

use super::choices::Choices;
use super::sample::Sample;
use super::session::{Effort, Session};
use super::{LawOutcome, LawStatus, Laws, Subject};
use crate::support::{guard, text, watchdog};

/// The most listed cases to go through for one law, if that would prove it and if it would not.
const TO_PROVE: usize = 3_000_000;
const TO_TEST: usize = 12_000;
/// Listed sets are of one or two among this many of the first values.
const SET_VALUES: usize = 7;

/// A law is given up once this many of its cases have met a panic that is already reported.
const MOST_PANICS: u32 = 500;

pub enum Trial {
    /// The premise was not met.
    Skipped,
    /// It was met only in a way that cannot fail, as when `a ⊑ b` because they are one element. That
    /// counts toward a proof, but is no test.
    Trivial,
    Held,
    Failed(String),
}

impl Trial {
    pub fn of(holds: bool, otherwise: impl FnOnce() -> String) -> Trial {
        if holds { Trial::Held } else { Trial::Failed(otherwise()) }
    }

    pub fn given(premise: bool, trial: impl FnOnce() -> Trial) -> Trial {
        if premise { trial() } else { Trial::Skipped }
    }

    /// Given `a ⊑ b`.
    pub fn given_ordered(is_below: bool, is_equal: bool, trial: impl FnOnce() -> Trial) -> Trial {
        match Trial::given(is_below, trial) {
            Trial::Held if is_equal => Trial::Trivial,
            trial => trial,
        }
    }

    /// Held if some trial held and none failed.
    pub fn all(trials: impl IntoIterator<Item = Trial>) -> Trial {
        let mut result = Trial::Skipped;
        for trial in trials {
            match trial {
                Trial::Skipped | Trial::Trivial => {}
                Trial::Held => result = Trial::Held,
                failed => return failed,
            }
        }
        result
    }
}

/// Elements, which messages call `a`, `b` and `c`; sets of values, `X` and `Y`; and indices.
pub struct Case<'a, A, C> {
    pub samples: &'a [&'a Sample<A, C>],
    pub sets: &'a [&'a [C]],
    /// One or more, each below the law's number of choices.
    pub choices: &'a [usize],
}

impl<A, C> Case<'_, A, C> {
    pub fn elements<const N: usize>(&self) -> [&A; N] {
        std::array::from_fn(|index| &self.samples[index].element)
    }
}

impl<A: Subject, C: Subject> Case<'_, A, C> {
    fn operands(&self) -> String {
        let elements = self.samples.iter().map(|it| format!("{:?}", it.element));
        let text = guard::catch(|| operands(elements, self.sets.iter().map(|set| show_set(set))));
        text.unwrap_or_else(|panic| format!("`Debug` {panic}"))
    }
}

fn operands(elements: impl Iterator<Item = String>, sets: impl Iterator<Item = String>) -> String {
    let named = elements.zip('a'..).chain(sets.zip('X'..));
    text::join(named.map(|(text, name)| format!("{name} = {text}")), ", ")
}

type Test<'a, A, C> = Box<dyn Fn(&Case<'_, A, C>) -> Trial + 'a>;
type Illustration<'a, A, C> = Box<dyn Fn(&Case<'_, A, C>) -> Option<String> + 'a>;

pub struct Law<'a, A, C> {
    pub id: &'static str,
    pub operator: Option<&'a str>,
    pub required: bool,
    /// How many elements and sets a case has, and how many forms of an operator it chooses among.
    pub elements: usize,
    pub sets: usize,
    pub choices: usize,
    /// Whether those are only some of its forms.
    pub is_sampled: bool,
    pub scope: Quantifier,
    pub test: Test<'a, A, C>,
    /// Guides shrinking, if a failure of `test` is slow. It fails at least where `test` does.
    pub quick_test: Option<Test<'a, A, C>>,
    /// Makes a program from a counterexample.
    pub program: Option<Illustration<'a, A, C>>,
}

/// What a law ranges over, which decides whether going through the lists proves it.
#[derive(Clone, Copy, PartialEq)]
pub enum Quantifier {
    Elements,
    Values,
    /// Like `Values`, but random elements cannot be judged.
    ListedValues,
    /// Sets or chains, of which there are too many.
    Unbounded,
}

impl<'a, A, C> Law<'a, A, C> {
    /// A required law of this many elements.
    pub fn new(
        id: &'static str,
        elements: usize,
        test: impl Fn(&Case<'_, A, C>) -> Trial + 'a,
    ) -> Self {
        let (test, scope) = (Box::new(test), Quantifier::Elements);
        Law {
            id,
            operator: None,
            required: true,
            elements,
            sets: 0,
            choices: 1,
            is_sampled: false,
            scope,
            test,
            quick_test: None,
            program: None,
        }
    }

    fn title(&self) -> String {
        text::join([self.id].into_iter().chain(self.operator), " ")
    }

    pub fn optional(self) -> Self {
        Law { required: false, ..self }
    }

    pub fn over(self, scope: Quantifier) -> Self {
        Law { scope, ..self }
    }

    pub fn with_sets(self, sets: usize) -> Self {
        Law { sets, scope: Quantifier::Unbounded, ..self }
    }
}

struct Refutation {
    text: String,
    /// Where it panicked, if it did.
    panic: Option<String>,
    program: Option<String>,
}

pub fn decide<'a, A: Subject, C: Subject>(
    domain: &'a Laws<A, C>,
    session: &'a Session<'a>,
    laws: impl Iterator<Item = Law<'a, A, C>>,
) {
    let samples: Vec<_> = domain.order.elements.listed.iter().cloned().map(Sample::of).collect();
    let values = domain.meaning.iter().flat_map(|it| &it.values.listed).take(SET_VALUES);
    let mut sets: Vec<Vec<C>> = Vec::new();
    for (index, y) in values.clone().enumerate() {
        sets.push(vec![y.clone()]);
        sets.extend(values.clone().take(index).map(|x| vec![x.clone(), y.clone()]));
    }
    for law in laws {
        let (cases, trivial, panics) = Default::default();
        let search = Search { domain, session, law, cases, trivial, panics };
        session.offer(|time| search.outcome(&samples, &sets, time));
    }
}

struct Search<'a, A, C> {
    domain: &'a Laws<A, C>,
    law: Law<'a, A, C>,
    session: &'a Session<'a>,
    cases: Cell<u64>,
    trivial: Cell<u64>,
    /// The cases that met a panic which another law has reported.
    panics: Cell<u32>,
}

impl<A: Subject, C: Subject> Search<'_, A, C> {
    fn outcome(
        self,
        samples: &[Sample<A, C>],
        sets: &[Vec<C>],
        time: Option<Duration>,
    ) -> LawOutcome {
        let timer = time.map(|time| (Instant::now(), time));
        let has_spent =
            |part: u32| timer.is_some_and(|(start, time)| start.elapsed() >= time / part);
        let (domain, law) = (self.domain, &self.law);
        let all_values = domain.meaning.as_ref().is_some_and(|it| it.values.complete);
        let sizes = [vec![samples.len(); law.elements], vec![sets.len(); law.sets]].concat();
        let total = sizes.iter().fold(law.choices, |total, &size| total.saturating_mul(size));
        let whole = domain.order.elements.complete && law.sets == 0 && total <= TO_PROVE;
        let most = if whole { total } else { TO_TEST };

        watchdog::announce(|| self.listed_cases(samples, sets, sizes.clone()));
        // Half of the time is kept for random cases.
        let mut is_cut = false;
        let listed = tuples(sizes).take(most.div_ceil(law.choices.max(1))).take_while(|_| {
            is_cut = has_spent(2);
            !is_cut
        });
        let mut refutation = { listed }.find_map(|tuple| {
            let (elements, chosen) = tuple.split_at(law.elements);
            let samples: Vec<_> = elements.iter().map(|&index| &samples[index]).collect();
            let sets: Vec<_> = chosen.iter().map(|&index| &sets[index][..]).collect();
            (0..law.choices).find_map(|it| {
                let case = Case { samples: &samples, sets: &sets, choices: &[it] };
                self.try_case(&law.test, &case)
            })
        });
        let is_covered = whole
            && !is_cut
            && (law.scope == Quantifier::Elements
                || law.scope != Quantifier::Unbounded && all_values);
        if refutation.is_none()
            && !is_covered
            && (law.scope != Quantifier::ListedValues || all_values)
        {
            refutation = self.sample(self.session.effort, &|| has_spent(1));
        }
        let panic = refutation.as_ref().and_then(|it| it.panic.clone());
        self.session.panics.borrow_mut().extend(panic.clone());
        let proved = is_covered && !law.is_sampled && self.panics.get() == 0;
        let cases = self.cases.get() + if is_covered { self.trivial.get() } else { 0 };
        let status = match (&refutation, cases) {
            (Some(_), _) => LawStatus::Refuted,
            (None, 0) => LawStatus::Untested,
            (None, _) if proved => LawStatus::Proved,
            (None, _) => LawStatus::Held,
        };
        LawOutcome {
            domain: domain.name.clone(),
            law: law.id.into(),
            operator: law.operator.map(str::to_owned),
            required: self.is_required() || panic.is_some(),
            status,
            cases,
            program: refutation.as_mut().and_then(|it| it.program.take()),
            counterexample: refutation.map(|it| it.text),
        }
    }

    /// Describes the listed cases by their number, without the domain's help.
    fn listed_cases(
        &self,
        samples: &[Sample<A, C>],
        sets: &[Vec<C>],
        sizes: Vec<usize>,
    ) -> impl Fn(u64) -> String + use<A, C> {
        let shown = |text: &dyn Fn() -> String| guard::catch(text).unwrap_or_default();
        let samples =
            Vec::from_iter(samples.iter().map(|it| shown(&|| format!("{:?}", it.element))));
        let sets = Vec::from_iter(sets.iter().map(|set| shown(&|| show_set(set))));
        let (title, Law { elements, choices, .. }) = (self.title(), &self.law);
        let (elements, choices) = (*elements, *choices);
        move |number| {
            let tuple = tuples(sizes.clone()).nth(number as usize / choices).unwrap_or_default();
            let (elements, chosen) = tuple.split_at(elements.min(tuple.len()));
            let operands = operands(
                elements.iter().map(|&it| samples[it].clone()),
                chosen.iter().map(|&it| sets[it].clone()),
            );
            format!("{title} on {operands}")
        }
    }

    fn is_required(&self) -> bool {
        let (law, demands) = (&self.law, self.session.demands);
        let latest = demands.iter().rfind(|(name, _)| name == law.id || *name == law.title());
        latest.map_or(law.required, |&(_, is_required)| is_required)
    }

    fn title(&self) -> String {
        format!("{}: {}", self.domain.name, self.law.title())
    }

    fn try_case(&self, test: &Test<'_, A, C>, case: &Case<'_, A, C>) -> Option<Refutation> {
        if self.panics.get() >= MOST_PANICS {
            return None;
        }
        let _case = watchdog::case();
        let (why, panic) = match guard::catch(|| test(case)) {
            Ok(Trial::Failed(why)) => (why, None),
            Ok(trial) => {
                self.cases.update(|cases| cases + u64::from(matches!(trial, Trial::Held)));
                self.trivial.update(|cases| cases + u64::from(matches!(trial, Trial::Trivial)));
                return None;
            }
            Err(panic) if self.session.panics.borrow().contains(panic.identity()) => {
                self.panics.update(|panics| panics + 1);
                return None;
            }
            Err(panic) => (format!("it {panic}"), Some(panic.identity().to_owned())),
        };
        let text = format!("{}: {why}", case.operands());
        let program = self.law.program.as_ref().and_then(|it| guard::catch(|| it(case)).ok()?);
        self.cases.update(|cases| cases + 1);
        Some(Refutation { text, panic, program })
    }

    fn sample(
        &self,
        Effort { seed, samples }: Effort,
        is_late: &dyn Fn() -> bool,
    ) -> Option<Refutation> {
        let law = &self.law;
        let attempt = |test, choices: &mut Choices| {
            let recipes = choices.list([law.elements; 2], |it| self.domain.recipe(it))?;
            let sets = choices.list([law.sets; 2], |it| self.domain.set(it))?;
            let choices = &choices.list([1, 4], |it| Some(it.below(law.choices)))?;
            // An operation that panics here has laws of its own, which name the operands.
            let announce = |text: &dyn Fn() -> String| {
                watchdog::announce(|| {
                    let text = format!("{} {}", self.title(), text());
                    move |_| text.clone()
                });
            };
            announce(&|| {
                guard::catch(|| format!("making its elements from {recipes:?}")).unwrap_or_default()
            });
            let follow = || {
                let _case = watchdog::case();
                self.domain.follow(&recipes)
            };
            let samples = guard::catch(follow).ok()?;
            let sets = &Vec::from_iter(sets.iter().map(Vec::as_slice));
            let case = Case { samples: &Vec::from_iter(&samples), sets, choices };
            announce(&|| format!("on {}", case.operands()));
            self.try_case(test, &case)
        };
        // A family of forms needs more cases than one form does.
        let cases = samples.saturating_mul(law.choices.checked_ilog2()? + 1);
        let (first, choices) = (0..cases).take_while(|_| !is_late()).find_map(|case| {
            let mut choices = Choices::random(seed.rotate_left(32) ^ u64::from(case));
            Some((attempt(&law.test, &mut choices)?, choices))
        })?;
        let guide = law.quick_test.as_ref().unwrap_or(&law.test);
        let mut shrunk = choices.shrink(|choices| attempt(guide, choices).is_some());
        // The first refutation stands, even if the shrunk case does not fail again.
        attempt(&law.test, &mut shrunk).or(Some(first))
    }
}

pub fn show_set<C: Subject>(set: &[C]) -> String {
    format!("{{{}}}", text::join(set.iter().map(|x| format!("{x:?}")), ", "))
}

/// Every tuple of indices below `sizes`, in order of its largest index.
fn tuples(sizes: Vec<usize>) -> impl Iterator<Item = Vec<usize>> {
    let (widest, length) = (sizes.iter().copied().max().unwrap_or(0), sizes.len());
    let shells =
        (0..widest).flat_map(move |largest| (0..length).map(move |first| (largest, first)));
    // `first` is the first position that holds the largest index.
    shells.flat_map(move |(largest, first)| {
        let range = |(position, &size): (usize, &usize)| match position.cmp(&first) {
            std::cmp::Ordering::Less => 0..largest.min(size),
            std::cmp::Ordering::Equal => largest..(largest + 1).min(size),
            std::cmp::Ordering::Greater => 0..(largest + 1).min(size),
        };
        let ranges: Vec<_> = sizes.iter().enumerate().map(range).collect();
        (0..ranges.iter().map(ExactSizeIterator::len).product()).map(move |mut rest: usize| {
            let digit = |range: &std::ops::Range<usize>| {
                let index = range.start + rest % range.len();
                rest /= range.len();
                index
            };
            ranges.iter().map(digit).collect()
        })
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn tuples_come_once_each_and_smallest_first() {
        let mut tuples: Vec<_> = super::tuples(vec![4, 2, 5]).collect();
        assert!(tuples.is_sorted_by_key(|it| *it.iter().max().unwrap()));
        assert!(tuples.iter().all(|it| it[0] < 4 && it[1] < 2 && it[2] < 5));
        assert_eq!(tuples.len(), 40);
        tuples.sort();
        tuples.dedup();
        assert_eq!(tuples.len(), 40);
    }
}
