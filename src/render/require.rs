//! What must hold of a program before anything is shown of it.

use crate::analysis::Analysis;
use crate::ir::Program;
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
