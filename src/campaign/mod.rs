//! Many checks, on generated programs.

mod shrink;
mod survey;

use std::ops::ControlFlow;

use rayon::prelude::*;

pub(crate) use shrink::shrink;

use crate::check::agreement;
use crate::concrete::{Exploration, Limits};
use crate::{Analysis, Check, Generator, Language, Program, Report};

/// Checks analyses on generated programs, and shrinks what fails.
///
/// Each analysis is checked until its first failure. The report is a function of the settings alone:
/// the number of threads, which is that of the current `rayon` pool, makes no difference.
///
/// ```
/// use absound::Campaign;
///
/// let report = Campaign::new().seed(1).run(&["mutant:mul-two-corners".parse()?]);
/// assert!(report.findings[0].source.contains('*'));
/// # Ok::<(), absound::SpecError>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Campaign {
    seed: u64,
    programs: u64,
    generator: Generator,
    pub(crate) check: Check,
    cross_check: bool,
}

impl Default for Campaign {
    fn default() -> Campaign {
        let limits = Limits { steps: Some(300), ..Limits::CHECK };
        let exploration =
            Exploration { runs: 8, limits, enumerate: false, ..Exploration::default() };
        let (generator, check) = (Generator::new(), Check { exploration });
        Campaign { seed: 0, programs: 1000, generator, check, cross_check: false }
    }
}

impl Campaign {
    /// 1,000 programs from seed 0, with 8 runs of at most 300 steps each.
    pub fn new() -> Campaign {
        Campaign::default()
    }

    /// Chooses other programs.
    pub fn seed(self, seed: u64) -> Campaign {
        Campaign { seed, ..self }
    }

    /// Sets the number of programs.
    pub fn programs(self, programs: u64) -> Campaign {
        Campaign { programs, ..self }
    }

    /// Sets the number of runs of each program.
    pub fn runs(self, runs: usize) -> Campaign {
        Campaign { check: self.check.runs(runs), ..self }
    }

    /// Sets what kind of programs to make.
    pub fn generator(self, generator: Generator) -> Campaign {
        Campaign { generator, ..self }
    }

    /// Also repeats every run in a second, independent interpreter. A difference is a fault in this
    /// crate, and is reported as a finding against `interpreter`.
    pub fn cross_check(self, cross_check: bool) -> Campaign {
        Campaign { cross_check, ..self }
    }

    /// Runs the campaign.
    pub fn run(&self, analyses: &[Analysis]) -> Report {
        self.run_watched(analyses, |_| ControlFlow::Continue(()))
    }

    /// Shows `watch` the report so far, now and then, and stops early if it breaks.
    pub(crate) fn run_watched(
        &self,
        analyses: &[Analysis],
        mut watch: impl FnMut(&mut Report) -> ControlFlow<()>,
    ) -> Report {
        let mut total = Report { seed: Some(self.seed), ..Report::default() };
        let (mut alive, languages) = (analyses.to_vec(), self.languages(analyses));
        alive.retain(|analysis| {
            languages.iter().any(|language| analysis.languages().contains(language))
        });
        while total.programs < self.programs && !alive.is_empty() {
            // Batches start small, since most faults show within a few dozen programs.
            let length = total.programs.clamp(8, 256 * rayon::current_num_threads() as u64);
            let batch = total.programs..self.programs.min(total.programs.saturating_add(length));
            let reports: Vec<_> =
                batch.into_par_iter().map(|index| self.one(index, &languages, &alive)).collect();
            for mut report in reports {
                let before = alive.len();
                for finding in &mut report.findings {
                    if let Some(index) =
                        alive.iter().position(|it| it.to_string() == finding.analysis)
                    {
                        let (program, check) = self.case(total.programs, &languages);
                        *finding = shrink(&check, &alive.remove(index), &program, finding.clone());
                    }
                }
                let interpreters_differ = report.findings.len() > before - alive.len();
                total.add(report);
                if interpreters_differ {
                    alive.clear();
                }
                // The rest of the batch was checked with analyses that are now out.
                if alive.len() < before {
                    break;
                }
            }
            if watch(&mut total).is_break() {
                break;
            }
        }
        total
    }

    /// The languages that programs take in turn. If none was set, each analysis gets its first.
    fn languages(&self, analyses: &[Analysis]) -> Vec<Language> {
        use Language::{Lambda, Tip, While};
        let is_needed = |language: &Language| match self.generator.language {
            Some(chosen) => *language == chosen,
            None => analyses.iter().any(|analysis| analysis.languages().first() == Some(language)),
        };
        [Tip, While, Tip, While, Tip, While, Tip, While, Tip, Lambda]
            .into_iter()
            .filter(is_needed)
            .collect()
    }

    fn one(&self, index: u64, languages: &[Language], analyses: &[Analysis]) -> Report {
        let (program, check) = self.case(index, languages);
        let mut report = check.run(&program, analyses);
        if self.cross_check && program.language() != Language::Lambda {
            report.findings.extend(agreement::disagreement(&program, &check.exploration));
        }
        report
    }

    fn case(&self, index: u64, languages: &[Language]) -> (Program, Check) {
        // An odd multiplier keeps the programs of nearby seeds far apart.
        let seed = self.seed.wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(index);
        let generator =
            self.generator.clone().language(languages[(index % languages.len() as u64) as usize]);
        (generator.from_seed(seed), self.check.clone().seed(!seed))
    }
}
