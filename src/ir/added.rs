//! A program with the points and the variable that a book adds to it.

use super::{Additions, Program, lower};

impl Program {
    /// Only TIP has any additions.
    pub(crate) fn with_additions(&self, additions: Additions) -> Program {
        let additions = if self.rules().is_typed { additions } else { Additions::default() };
        self.with_room(|| {
            lower::lower(self.source.clone(), self.syntax.clone(), self.depth, additions)
        })
    }
}
