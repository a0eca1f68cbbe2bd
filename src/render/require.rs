//! The errors of all that is shown: a program that does not fit, and an analysis that panics.

use crate::analysis::Analysis;
use crate::ir::Program;
use crate::support::guard;
use crate::syntax::Diagnostic;

impl Program {
    pub(crate) fn require_points(&self) -> Result<(), Diagnostic> {
        let refusal = "a λ-term has no points; it can be run, analysed and checked";
        if self.is_term() {
            Err(Diagnostic::about_file(self.source.name(), refusal))
        } else {
            Ok(())
        }
    }

    pub(crate) fn require_language_of(&self, analysis: &Analysis) -> Result<(), Diagnostic> {
        match self.language() {
            language if analysis.languages().contains(&language) => Ok(()),
            language => Err(Diagnostic::new(format!(
                "`{analysis}` does not take {} programs",
                language.name()
            ))),
        }
    }
}

impl Analysis {
    /// Does work that calls this analysis. A panic is an error, which says whose fault it is.
    pub(crate) fn guarded<T>(
        &self,
        program: &Program,
        work: impl FnOnce() -> T,
    ) -> Result<T, Diagnostic> {
        guard::catch(|| program.with_room(work)).map_err(|panic| {
            let who = if panic.is_from_method { format!("`{self}`") } else { "absound".into() };
            Diagnostic::new(format!("{who} {panic}"))
        })
    }
}
