//! Repeats a failing run for an onlooker, as far as its violation.

use super::Check;
use crate::analysis::Answer;
use crate::concrete::{Detail, Observer, Witness, explore};
use crate::ir::Program;

impl Check {
    /// Whether the last event that `observer` saw is the one that refutes the answer. If not, it saw
    /// the whole run: some claims can be judged only when a run is over.
    pub(crate) fn follow(
        &self,
        program: &Program,
        answer: Option<&Answer>,
        witness: &Witness,
        observer: &mut impl Observer,
    ) -> bool {
        let check = self.replaying(witness);
        let mut panel = check.panel(program, answer.into_iter());
        explore(program, &check.exploration, Detail::Everything, &mut (observer, &mut panel));
        panel.failure.is_some()
    }
}
