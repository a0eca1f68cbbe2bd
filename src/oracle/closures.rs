//! The oracle for closure analysis. A λ-term has one run, and no points.

use std::collections::BTreeSet;

use super::{Judgement, Violation};
use crate::analysis::Reason;
use crate::claims::Claims;
use crate::concrete::{Limits, lambda};
use crate::explore::Coverage;
use crate::support::text;
use crate::syntax::lambda::Term;

/// Each variable of a term, with each abstraction that its run binds it to.
pub struct Bindings(pub BTreeSet<(usize, usize)>);

impl Bindings {
    /// The coverage counts a variable that is bound as a point that is reached.
    pub fn of(term: &Term, limits: Limits) -> (Bindings, Coverage) {
        let mut seen = BTreeSet::new();
        let ended = lambda::evaluate(term, limits.steps.unwrap_or(u64::MAX), |x, to| {
            _ = seen.insert((x, to))
        })
        .is_ok();
        let reached = seen.iter().map(|binding| binding.0).collect();
        let (returned, exhaustive) = (ended.into(), ended);
        (Bindings(seen), Coverage { runs: 1, returned, reached, exhaustive, ..Coverage::default() })
    }

    pub fn judge(&self, term: &Term, claims: &Claims) -> Judgement {
        let name = |&binder: &usize| format!("λ{}", term.binders[binder].name);
        for (variable, listed) in &claims.closures {
            let mut seen = self.0.range((*variable, 0)..(variable + 1, 0));
            if let Some((_, missed)) = seen.find(|(_, abstraction)| !listed.contains(abstraction)) {
                let variable = &term.binders[*variable].name;
                return Violation::new(
                    Reason::UnlistedAbstraction,
                    None,
                    format!("`{variable}` is among {}", text::set(listed.iter().map(name))),
                    format!("it is bound to {}", name(missed)),
                );
            }
        }
        Ok(())
    }
}
