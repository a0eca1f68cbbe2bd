//! What the tables of a course ask of a dataflow analysis.

use super::equations::Framework;
use super::{Bits, Checked, Merge};
use crate::analysis::solving::Equations;
use crate::analysis::{Analysis, AnalysisInput, Effects};
use crate::claims::{At, ItemSet};
use crate::ir::Program;
use crate::solver::System;

/// Each method gives `None` for an analysis that is no [`Dataflow`](super::Dataflow).
impl Analysis {
    fn framework<'a>(&'a self, program: &'a Program) -> Option<Framework<'a>> {
        Some(self.analyzer_as::<Checked>()?.framework(
            program,
            &self.options,
            &Effects::of(program),
        ))
    }

    /// The kill and gen sets of each point.
    pub(crate) fn kill_and_gen(&self, program: &Program) -> Option<Vec<[ItemSet; 2]>> {
        program.with_room(|| Some(self.framework(program)?.kill_and_gen()))
    }

    /// For each of these sets, what its equation makes of the others. Those that are not given are the answer's.
    pub(crate) fn apply_once(
        &self,
        program: &Program,
        sets: &[At<ItemSet>],
    ) -> Option<Vec<ItemSet>> {
        let framework = self.framework(program)?;
        let mut facts = framework.solve(AnalysisInput::new(program, None).task(self)).ok()?;
        for at in sets {
            let has_bit = |&it: &_| at.claim.contains(it) == (framework.merge == Merge::Union);
            facts[framework.unknown(at.place())] = Bits(framework.universe.mask(has_bit));
        }
        for within in (0..facts.len()).filter(|&it| framework.place(it).is_none()) {
            facts[within] = framework.evaluate(within, &facts);
        }
        let applied = sets.iter().map(|at| {
            framework.items(at.point, &framework.evaluate(framework.unknown(at.place()), &facts))
        });
        Some(applied.collect())
    }
}
