//! Searches generated programs for precision gaps, and shrinks them.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::Campaign;
use crate::analysis::Analysis;
use crate::check::{Check, Report};
use crate::gaps::{Cause, Counterexample, Precision, Share, Survey};
use crate::generate::shrink_tree;
use crate::ir::Program;

/// The analysis, by its index, and the cause and the operator.
type GapClass = (usize, Cause, Option<String>);

impl Campaign {
    /// Measures the precision of analyses, all on the same programs, and keeps the smallest program
    /// for each analysis, cause and operator. An analysis that is found unsound is measured no further.
    pub fn gaps(&self, analyses: &[Analysis]) -> Survey {
        self.survey(analyses, &|| false, |_| {})
    }

    pub(crate) fn survey(
        &self,
        analyses: &[Analysis],
        stop: &dyn Fn() -> bool,
        mut watch: impl FnMut(&mut Report),
    ) -> Survey {
        let analyses = &Analysis::told_apart(analyses)[..];
        let (languages, mut check) =
            (self.languages(analyses), Report { seed: Some(self.seed), ..Report::default() });
        let (mut shares, mut alive) =
            (vec![Share::default(); analyses.len()], vec![true; analyses.len()]);
        let mut smallest = BTreeMap::<GapClass, (usize, u64)>::new();
        let case = |index| {
            let (program, mut check) = self.case(index, &languages);
            check.exploration.enumerate = true;
            (program, check)
        };
        while check.programs < self.programs && alive.contains(&true) && !stop() {
            let batch = check.programs
                ..self.programs.min(check.programs.saturating_add(check.programs.clamp(2, 64)));
            let measure = |index| {
                let (program, check) = case(index);
                let measured = analyses
                    .iter()
                    .zip(&alive)
                    .map(|(analysis, &is_alive)| is_alive.then(|| check.gaps(&program, analysis)));
                (index, program.source.text().len(), measured.collect::<Vec<_>>())
            };
            for (index, size, measured) in batch.into_par_iter().map(measure).collect::<Vec<_>>() {
                for (which, mut precision) in
                    measured.into_iter().enumerate().filter_map(|(which, it)| Some((which, it?)))
                {
                    if !alive[which] {
                        continue;
                    }
                    for (_, gap) in precision.origins() {
                        let known = smallest
                            .entry((which, gap.cause, gap.operator.clone()))
                            .or_insert((size, index));
                        *known = (size, index).min(*known);
                    }
                    (shares[which], alive[which]) =
                        (shares[which] + precision.share(), precision.check.findings.is_empty());
                    for finding in &mut precision.check.findings {
                        let (program, check) = case(index);
                        *finding =
                            super::shrink(&check, &analyses[which], &program, finding.clone());
                    }
                    check.add(Report { programs: 0, ..precision.check });
                }
                check.programs += 1;
            }
            watch(&mut check);
        }
        let shrunk = smallest.into_par_iter().filter_map(|(kind, (_, index))| {
            let (program, check) = case(index);
            shrink(&check, &analyses[kind.0], &program, &kind)
        });
        let counterexamples = shrunk.collect();

        Survey {
            shares: analyses.iter().map(Analysis::to_string).zip(shares).collect(),
            counterexamples,
            check,
        }
    }
}

fn shrink(
    check: &Check,
    analysis: &Analysis,
    program: &Program,
    kind: &GapClass,
) -> Option<Counterexample> {
    let shows = |program: &Program| {
        let precision = check.gaps(program, analysis);
        let fact = precision
            .origins()
            .find(|(_, gap)| (gap.cause, &gap.operator) == (kind.1, &kind.2))?
            .0
            .clone();
        let Precision { analysis, language, source, .. } = precision;
        Some(Counterexample {
            analysis,
            language,
            source,
            statements: program.tree.statements(),
            fact,
        })
    };
    let mut best = shows(program)?;
    program.with_room(|| {
        shrink_tree(program, |candidate| shows(candidate).map(|found| best = found).is_some())
    });
    Some(best)
}
