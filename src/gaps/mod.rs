//! Precision gaps: places where a sound analysis says less than its domain could.
//!
//! A sample of runs can show that a fact is complete, but never that it is a gap. That takes a proof:
//! exploration of every run, a stronger built-in analysis, or [a solver](crate::Check::prove).
//!
//! ```
//! use absound::{Check, gaps::Cause};
//!
//! let precision = Check::new().gaps(&"x = input; z = x - x;".parse()?, &"sign".parse()?);
//! let (fact, gap) = precision.origins().next().unwrap();
//! assert_eq!((&*fact.answer, &*gap.best, gap.cause), ("⊤", "0", Cause::LostRelation));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub(crate) mod ablation;
pub(crate) mod collected;
mod exact;
mod models;
mod operators;
mod outcome;
mod profile;
mod sets;
mod squeeze;
mod values;

use std::slice;

pub use outcome::{Cause, Completeness, Counterexample, Fact, Gap, Precision, Share, Survey};

// Its name in the first release.
#[doc(hidden)]
pub use outcome::Completeness as Status;

use self::ablation::Ablation;
use crate::analysis::{Analysis, AnalysisInput, Answer};
use crate::check::{Check, Report};
use crate::ir::{PointId, Program, Side, place_index};
use crate::support::guard;

impl Check {
    /// Checks that an analysis is sound on a program, and then how precise it is.
    pub fn gaps(&self, program: &Program, analysis: &Analysis) -> Precision {
        self.watch(program, analysis, |check, program, analysis| {
            check.precision(program, analysis, check.run(program, slice::from_ref(analysis)))
        })
        .unwrap_or_else(|hang| {
            self.precision(program, analysis, self.hung(program, analysis, &hang))
        })
    }

    fn precision(&self, program: &Program, analysis: &Analysis, mut check: Report) -> Precision {
        // An answer that no run has been held against is not known to be sound, let alone complete.
        let was_held =
            check.left_out.is_empty() && (check.points_reached > 0 || check.checks() > 0);
        let fits = was_held && check.findings.is_empty() && !check.is_in_doubt();
        let measured = guard::catch(|| {
            fits.then(|| program.with_room(|| self.measure(program, analysis))).flatten()
        });
        let measured = measured.map_err(|panic| check.add_panic(analysis, program, &panic));
        let Measured { mut facts, exhaustive, exact } = measured.ok().flatten().unwrap_or_default();
        let exact = exact && check.proof().is_some();
        for gap in facts.iter_mut().filter_map(|fact| fact.gap.as_mut()) {
            gap.input_range = check.input_range.clone().map(|range| range.into_inner().into());
        }
        let (language, source) = (program.language(), program.to_string());
        let analysis = analysis.to_string();
        Precision { analysis, language, source, facts, exhaustive, exact, check }
    }

    /// The share of an analysis's facts that are complete, over a fixed set of programs.
    ///
    /// ```
    /// let programs = ["x = 1; y = x + 1;".parse()?];
    /// absound::Check::new().share(&programs, &"sign".parse()?).assert_at_least(8);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn share(&self, programs: &[Program], analysis: &Analysis) -> Share {
        programs
            .iter()
            .fold(Share::default(), |all, program| all + self.gaps(program, analysis).share())
    }

    fn measure(&self, program: &Program, analysis: &Analysis) -> Option<Measured> {
        let subject = AnalysisInput::new(program, self.exploration.range.as_ref());
        let ablation = Ablation { analysis, subject: &subject, exploration: &self.exploration };
        match analysis.analyze(&subject).ok()? {
            Answer::Values(answer) => {
                Some(values::of_answer(&ablation, &answer, self.prover.as_ref()))
            }
            Answer::Claims(claims) => {
                let mut measured = sets::measure(&ablation, &claims);
                if let Some(domain) = analysis
                    .outside()
                    .and_then(|it| it.domain())
                    .filter(|_| !claims.values.is_empty())
                {
                    measured.extend(values::of_claims(
                        &ablation,
                        &domain,
                        &claims,
                        self.prover.as_ref(),
                    )?);
                }
                Some(measured)
            }
            Answer::Monitored(_) => None,
        }
    }
}

#[derive(Default)]
struct Measured {
    facts: Vec<Fact>,
    exhaustive: bool,
    exact: bool,
}

impl Measured {
    fn extend(&mut self, mut other: Measured) {
        let offset = self.facts.len();
        let gaps = other.facts.iter_mut().flat_map(|fact| &mut fact.gap);
        gaps.flat_map(|gap| &mut gap.origin).for_each(|origin| *origin += offset);
        self.exact = other.exact && (self.exact || offset == 0);
        self.exhaustive = other.exhaustive && (self.exhaustive || offset == 0);
        self.facts.extend(other.facts);
    }
}

impl Fact {
    /// A gap starts with no cause.
    fn new(
        program: &Program,
        place: Option<(PointId, Side)>,
        [subject, answer, seen]: [String; 3],
        is_complete: bool,
        best_and_proof: Option<(String, &str)>,
    ) -> Fact {
        let (point, side) = place.unzip();
        let gap = best_and_proof.map(|(best, proof)| Gap {
            best,
            proof: proof.into(),
            input_range: None,
            cause: Cause::Unknown,
            operator: None,
            origin: None,
        });
        let status = match gap {
            Some(_) => Completeness::Gap,
            None if is_complete => Completeness::Complete,
            None => Completeness::Open,
        };
        let at = point.map(|point| program.point_name(point));
        Fact { at, side, subject, status, answer, seen, gap, point }
    }
}

/// Gives each gap its origin and its cause. `sources` are the facts that one may inherit from. Gaps that
/// inherit only from each other, round a loop, start at the first of them in `order`.
fn explain(
    facts: &mut [Fact],
    order: impl Iterator<Item = usize>,
    sources: impl Fn(usize) -> Vec<usize>,
    mut cause: impl FnMut(usize) -> (Cause, Option<String>),
) {
    let (mut heirs, mut first, mut rest) = (vec![Vec::new(); facts.len()], Vec::new(), Vec::new());
    for gap in order.filter(|&it| facts[it].gap.is_some()) {
        let sources: Vec<_> =
            sources(gap).into_iter().filter(|&it| facts[it].gap.is_some()).collect();
        sources.iter().for_each(|&source| heirs[source].push(gap));
        if sources.is_empty() { &mut first } else { &mut rest }.push(gap);
    }
    let mut done = vec![false; facts.len()];
    for origin in first.into_iter().chain(rest) {
        if done[origin] {
            continue;
        }
        let ((cause, operator), mut open) = (cause(origin), vec![origin]);
        while let Some(next) = open.pop() {
            if let (false, Some(gap)) =
                (std::mem::replace(&mut done[next], true), &mut facts[next].gap)
            {
                (gap.cause, gap.operator, gap.origin) =
                    (cause, operator.clone(), (next != origin).then_some(origin));
                open.extend(&heirs[next]);
            }
        }
    }
}

/// The places from which control comes to each place, by [`place_index`].
fn predecessors(program: &Program) -> Vec<Vec<(PointId, Side)>> {
    let mut all = vec![Vec::new(); 2 * program.points.len()];
    for point in program.points.indices() {
        all[place_index((point, Side::Exit))].push((point, Side::Entry));
        for next in program.successors(point).flatten() {
            all[place_index((next, Side::Entry))].push((point, Side::Exit));
        }
    }
    all
}
