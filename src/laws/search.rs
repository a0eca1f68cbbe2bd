//! Looks for a counterexample to a law: among the listed cases in order, then at the edges of types and at
//! small constants, and then at random.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::choices::Choices;
use super::law::{Case, Law, Quantifier, Test, Trial, show_set};
use super::sample::{Sample, Shared};
use super::session::{Effort, Session};
use super::supply::Supply;
use super::tuples::tuples;
use super::{LawOutcome, LawStatus, Subject, sweep};
use crate::support::{guard, text, watchdog};

/// The most listed cases to go through for one law, if that would prove it and if it would not.
const TO_PROVE: usize = 3_000_000;
const TO_TEST: usize = 12_000;

/// An operator with a scalar has hundreds of forms, and only this many of the first meet every constant.
const SWEPT_FORMS: usize = 16;

/// A law is given up once this many of its cases have met a panic that is already reported.
const MOST_PANICS: u32 = 500;

fn operands(elements: impl Iterator<Item = String>, sets: impl Iterator<Item = String>) -> String {
    let named = elements.zip('a'..).chain(sets.zip('X'..));
    text::join(named.map(|(text, name)| format!("{name} = {text}")), ", ")
}

struct Refutation {
    text: String,
    /// Where it panicked, if it did.
    panic: Option<String>,
    program: Option<String>,
}

pub fn decide<'a, A: Subject, C: Subject>(
    name: &'a str,
    supply: &'a Supply<'a, A, C>,
    session: &'a Session<'a>,
    laws: impl Iterator<Item = Law<'a, A, C>>,
) {
    for mut law in laws.filter(|law| session.only.is_none_or(|name| law.is_called(name))) {
        if law.supplies.is_empty() {
            law.supplies = vec![supply; law.elements];
        }
        let (cases, trivial, panics, is_shrinking) = Default::default();
        let search = Search { name, supply, session, law, cases, trivial, panics, is_shrinking };
        session.offer(|time| search.outcome(time));
    }
}

struct Search<'a, A, C> {
    /// What its outcome has as its domain.
    name: &'a str,
    /// That of the law's own domain.
    supply: &'a Supply<'a, A, C>,
    law: Law<'a, A, C>,
    session: &'a Session<'a>,
    cases: Cell<u64>,
    trivial: Cell<u64>,
    /// The cases that met a panic which another law has reported.
    panics: Cell<u32>,
    /// While it is, all that matters of a case is whether it fails.
    is_shrinking: Cell<bool>,
}

impl<'a, A: Subject, C: Subject> Search<'a, A, C> {
    fn outcome(self, time: Option<Duration>) -> LawOutcome {
        let timer = time.map(|time| (Instant::now(), time));
        let has_spent =
            |part: u32| timer.is_some_and(|(start, time)| start.elapsed() >= time / part);
        let law = &self.law;
        let domains = || self.sources().iter().map(|it| it.domain);
        let all_values =
            domains().all(|it| it.meaning.as_ref().is_some_and(|it| it.values.complete));
        let sets = if law.sets > 0 { self.supply.sets() } else { Vec::new() };
        let sizes = law.supplies.iter().map(|it| it.listed().len());
        let sizes = Vec::from_iter(sizes.chain(vec![sets.len(); law.sets]));
        let total = sizes.iter().fold(law.choices, |total, &size| total.saturating_mul(size));
        let whole =
            law.sets == 0 && total <= TO_PROVE && self.sources().iter().all(|it| it.is_complete());
        let most = if whole { total } else { TO_TEST };

        watchdog::announce(|| self.listed_cases(&sets, sizes.clone()));
        // Half of the time is kept for random cases.
        let mut is_cut = false;
        let listed = tuples(sizes).take(most.div_ceil(law.choices.max(1))).take_while(|_| {
            is_cut = has_spent(2);
            !is_cut
        });
        let mut refutation = { listed }.find_map(|tuple| {
            let (elements, chosen) = tuple.split_at(law.elements);
            let samples = elements.iter().zip(&law.supplies).map(|(&at, it)| &*it.listed()[at]);
            let samples = &Vec::from_iter(samples);
            let sets = &Vec::from_iter(chosen.iter().map(|&index| &sets[index][..]));
            (0..law.choices).find_map(|it| {
                self.try_case(&law.test, &Case { samples, sets, choices: &[it], further: None })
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
            let is_late = &|| has_spent(2);
            let planned = self.at_edges(is_late).or_else(|| self.at_constants(is_late));
            refutation = planned.or_else(|| self.sample(&|| has_spent(1)));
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
            domain: self.name.to_owned(),
            law: law.id.into(),
            operator: law.operator.map(str::to_owned),
            required: self.is_required() || panic.is_some(),
            status,
            cases,
            program: refutation.as_mut().and_then(|it| it.program.take()),
            counterexample: refutation.map(|it| it.text),
            test: None,
            is_out_of_time: status == LawStatus::Untested && has_spent(1),
        }
    }

    /// The supplies that its cases draw on.
    fn sources(&self) -> &[&'a Supply<'a, A, C>] {
        if self.law.elements == 0 { std::slice::from_ref(&self.supply) } else { &self.law.supplies }
    }

    /// The one supply of all its elements, if there is one.
    fn only_source(&self) -> Option<&'a Supply<'a, A, C>> {
        let (&first, rest) = self.sources().split_first()?;
        rest.iter().all(|&it| std::ptr::eq(it, first)).then_some(first)
    }

    /// Describes the listed cases by their number, without the domain's help.
    fn listed_cases(
        &self,
        sets: &[Vec<C>],
        sizes: Vec<usize>,
    ) -> impl Fn(u64) -> String + use<A, C> {
        let shown = |text: &dyn Fn() -> String| guard::catch(text).unwrap_or_default();
        let samples = Vec::from_iter(self.law.supplies.iter().map(|supply| {
            let text = |it: &Shared<A, C>| shown(&|| supply.domain.text(&it.element));
            Vec::from_iter(supply.listed().iter().map(text))
        }));
        let sets = Vec::from_iter(sets.iter().map(|set| shown(&|| show_set(set))));
        let (title, choices) = (self.title(), self.law.choices);
        move |number| {
            let tuple = tuples(sizes.clone()).nth(number as usize / choices).unwrap_or_default();
            let operands = operands(
                tuple.iter().zip(&samples).map(|(&at, texts)| texts[at].clone()),
                tuple.iter().skip(samples.len()).map(|&it| sets[it].clone()),
            );
            format!("{title} on {operands}")
        }
    }

    fn is_required(&self) -> bool {
        let latest = self.session.demands.iter().rfind(|(name, _)| self.law.is_called(name));
        latest.map_or(self.law.required, |&(_, is_required)| is_required)
    }

    fn title(&self) -> String {
        format!("{}: {}", self.name, self.law.title())
    }

    fn operands(&self, case: &Case<'_, A, C>) -> String {
        let elements = case.samples.iter().zip(&self.law.supplies);
        let elements = elements.map(|(sample, supply)| supply.domain.text(&sample.element));
        let text = guard::catch(|| operands(elements, case.sets.iter().map(|set| show_set(set))));
        text.unwrap_or_else(|panic| format!("`Debug` {panic}"))
    }

    fn try_case(&self, test: &Test<'_, A, C>, case: &Case<'_, A, C>) -> Option<Refutation> {
        if self.panics.get() >= MOST_PANICS {
            return None;
        }
        let _case = watchdog::case();
        let (why, panic) = match guard::catch(|| test(case)) {
            Ok(Trial::Failed(why)) => (why, None),
            Ok(Trial::Panicked(panic, _)) | Err(panic)
                if self.session.panics.borrow().contains(panic.identity()) =>
            {
                self.panics.update(|panics| panics + 1);
                return None;
            }
            Ok(Trial::Panicked(panic, context)) => (format!("{context} {panic}"), Some(panic)),
            Err(panic) => (format!("it {panic}"), Some(panic)),
            Ok(trial) => {
                self.cases.update(|cases| cases + u64::from(matches!(trial, Trial::Held)));
                self.trivial.update(|cases| cases + u64::from(matches!(trial, Trial::Trivial)));
                return None;
            }
        };
        self.cases.update(|cases| cases + 1);
        let panic = panic.map(|it| it.identity().to_owned());
        if self.is_shrinking.get() {
            return Some(Refutation { text: why, panic, program: None });
        }
        let operands = self.operands(case);
        let text = if operands.is_empty() { why } else { format!("{operands}: {why}") };
        let program = self.law.program.as_ref().and_then(|it| guard::catch(|| it(case)).ok()?);
        Some(Refutation { text, panic, program })
    }

    fn try_announced(&self, test: &Test<'_, A, C>, case: &Case<'_, A, C>) -> Option<Refutation> {
        watchdog::announce_one(|| format!("{} on {}", self.title(), self.operands(case)));
        self.try_case(test, case)
    }

    /// One in how many of the cases at edges and constants is tried, if any is. With fewer samples than by default, as
    /// large a share of those is left out.
    fn stride(&self) -> Option<usize> {
        let samples = self.session.effort.samples;
        (self.is_required() && samples > 0)
            .then(|| Effort::default().samples.div_ceil(samples) as usize)
    }

    fn at_edges(&self, is_late: &dyn Fn() -> bool) -> Option<Refutation> {
        let (law, supply, stride) = (&self.law, self.only_source()?, self.stride()?);
        if (law.elements, law.sets) == (0, 1) {
            return supply.edges().sets.iter().take_while(|_| !is_late()).find_map(|set| {
                let case = Case { samples: &[], sets: &[set], choices: &[0], further: None };
                self.try_announced(&law.test, &case)
            });
        }
        if law.scope == Quantifier::Unbounded || !matches!(law.elements, 1 | 2) {
            return None;
        }
        let cases = supply.edges().cases(law.elements).into_iter().step_by(stride);
        cases.take_while(|_| !is_late()).find_map(|(ty, samples)| {
            let fits =
                |&form: &usize| law.types.get(form).is_none_or(|&it| it.is_none() || it == ty);
            (0..law.choices).filter(fits).find_map(|form| {
                let case = Case { samples: &samples, sets: &[], choices: &[form], further: None };
                self.try_announced(&law.test, &case)
            })
        })
    }

    fn at_constants(&self, is_late: &dyn Fn() -> bool) -> Option<Refutation> {
        let (law, stride) = (&self.law, self.stride().filter(|_| self.law.is_swept)?);
        let sweeps = Vec::from_iter(law.supplies.iter().map(|it| it.sweep()));
        sweep::cases(&sweeps).step_by(stride).take_while(|_| !is_late()).find_map(|samples| {
            (0..law.choices.min(SWEPT_FORMS)).find_map(|form| {
                let case = Case { samples: &samples, sets: &[], choices: &[form], further: None };
                self.try_announced(&law.test, &case)
            })
        })
    }

    fn draw_elements(&self, choices: &mut Choices) -> Option<Vec<Shared<A, C>>> {
        let (supplies, mut samples) = (&self.law.supplies, Vec::<Shared<A, C>>::new());
        for supply in supplies {
            let previous =
                supplies.iter().zip(&samples).rfind(|(it, _)| std::ptr::eq(**it, *supply));
            samples.push(supply.draw(previous.map(|(_, it)| &**it), choices)?);
        }
        Some(samples)
    }

    /// A case that has its number still has fresh choices, so another law may have made its elements.
    fn try_random(
        &self,
        test: &Test<'_, A, C>,
        number: Option<usize>,
        choices: &mut Choices,
    ) -> Option<Refutation> {
        let law = &self.law;
        let samples = match number.zip(self.only_source()) {
            Some((number, supply)) => supply.draw_case(number, law.elements, choices)?,
            None => self.draw_elements(choices)?,
        };
        let sets = choices.list([law.sets; 2], |it| self.supply.domain.set(&[], it))?;
        let forms = match law.scope {
            // A loop's body has several.
            Quantifier::Unbounded if law.sets == 0 => {
                choices.list([1, 4], |it| Some(it.below(law.choices)))?
            }
            _ if law.choices == 1 => vec![0],
            _ => vec![choices.below(law.choices)],
        };
        let samples: Vec<&Sample<A, C>> = samples.iter().map(Rc::as_ref).collect();
        let (sets, used) = (Vec::from_iter(sets.iter().map(Vec::as_slice)), choices.used);
        let further = Some((RefCell::new(choices), used));
        self.try_announced(test, &Case { samples: &samples, sets: &sets, choices: &forms, further })
    }

    fn sample(&self, is_late: &dyn Fn() -> bool) -> Option<Refutation> {
        let (law, Effort { seed, samples }) = (&self.law, self.session.effort);
        // A family of forms needs more cases than one form does.
        let rounds = law.choices.checked_ilog2()? + 1;
        let cases = samples.saturating_mul(if law.is_thorough { rounds } else { 1 });
        let (first, choices) = (0..cases).take_while(|_| !is_late()).find_map(|case| {
            let mut choices = Choices::random(seed.rotate_left(32) ^ u64::from(case));
            Some((self.try_random(&law.test, Some(case as usize), &mut choices)?, choices))
        })?;
        let guide = law.quick_test.as_ref().unwrap_or(&law.test);
        self.is_shrinking.set(true);
        let mut shrunk = choices.shrink(|choices| self.try_random(guide, None, choices).is_some());
        self.is_shrinking.set(false);
        // The first refutation stands, even if the shrunk case does not fail again.
        self.try_random(&law.test, None, &mut shrunk).or(Some(first))
    }
}
