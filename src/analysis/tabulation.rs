//! What tables need to know of an analysis before it is run.

use super::pointers::flow::FlowPointsTo;
use super::pointers::null::Null;
use super::solving::SOLVER;
use super::typestate::Typestate;
use super::values::{CONTEXT, Sensitivity, Values, WIDEN, Widening};
use super::{Analysis, RULES};
use crate::analysis::dataflow::chains::Chains;

impl Analysis {
    fn takes(&self, key: &str) -> bool {
        self.analyzer.choices().iter().any(|it| it.usage().key == key)
    }

    /// Whether its facts are states of integers.
    pub(crate) fn has_states(&self) -> bool {
        self.analyzer_as::<Values>().is_some()
    }

    /// Whether its answer is a fact at each point of the flow graph.
    pub(crate) fn has_flow(&self) -> bool {
        let has_solver = self.takes(SOLVER.key) && self.analyzer_as::<Chains>().is_none();
        has_solver
            || self.analyzer_as::<Null>().is_some()
            || self.analyzer_as::<FlowPointsTo>().is_some()
            || self.analyzer_as::<Typestate>().is_some()
    }

    /// Whether it may tell a log of more than its claims say. For the rest, a log is only a cost.
    pub(crate) fn tells_more(&self) -> bool {
        !self.takes(SOLVER.key)
    }

    pub(crate) fn may_not_end(&self) -> bool {
        self.options.get(&WIDEN) == Widening::None
    }

    pub(crate) fn has_rules(&self) -> bool {
        self.takes(RULES.key)
    }

    /// The same by the book's rules, if it has them and no option is set.
    pub(crate) fn by_the_book(&self) -> Option<Analysis> {
        self.choosing(&RULES, true).filter(|_| self.options == Default::default())
    }

    /// The same with a context for each call site, if it takes contexts.
    pub(crate) fn by_call_site(&self) -> Option<Analysis> {
        self.choosing(&CONTEXT, Sensitivity::CallStrings(1))
    }
}
