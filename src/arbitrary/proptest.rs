//! Strategies.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::strategy::{NewTree, ValueTree};
use proptest::test_runner::TestRunner;

use super::{Recipe, State, Value};
use crate::domain::{StateDomain, ValueDomain};
use crate::generate::Generator;
use crate::generate::shrink::Smaller;
use crate::ir::Program;

/// The programs of a generator. They shrink as trees, statement by statement.
pub fn programs(generator: Generator) -> impl Strategy<Value = Program> {
    Programs(generator)
}

/// Elements of a value domain.
pub fn values<V: ValueDomain>() -> impl Strategy<Value = V> {
    any::<Value<V>>().prop_map(|value| value.element)
}

/// Elements of a state domain, over three variables.
pub fn states<S: StateDomain>() -> impl Strategy<Value = S> {
    any::<State<S>>().prop_map(|state| state.element)
}

fn recipes() -> impl Strategy<Value = Recipe> {
    vec((any::<u8>(), prop_oneof![5 => -10..=10i64, 1 => any::<i64>()]), 0..6)
}

impl<V: ValueDomain> Arbitrary for Value<V> {
    type Parameters = ();
    type Strategy = BoxedStrategy<Self>;

    fn arbitrary_with((): ()) -> Self::Strategy {
        recipes().prop_map(Value::follow).boxed()
    }
}

impl<S: StateDomain> Arbitrary for State<S> {
    type Parameters = ();
    type Strategy = BoxedStrategy<Self>;

    fn arbitrary_with((): ()) -> Self::Strategy {
        recipes().prop_map(State::follow).boxed()
    }
}

impl Arbitrary for Program {
    type Parameters = Generator;
    type Strategy = BoxedStrategy<Self>;

    fn arbitrary_with(generator: Generator) -> Self::Strategy {
        programs(generator).boxed()
    }
}

#[derive(Debug)]
struct Programs(Generator);

impl Strategy for Programs {
    type Tree = Shrinking;
    type Value = Program;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let failing = self.0.from_seed(any::<u64>().new_tree(runner)?.current());
        Ok(Shrinking { failing, candidate: None, rest: None })
    }
}

struct Shrinking {
    /// The smallest program that is known to fail.
    failing: Program,
    candidate: Option<Program>,
    rest: Option<Smaller>,
}

impl ValueTree for Shrinking {
    type Value = Program;

    fn current(&self) -> Program {
        self.candidate.as_ref().unwrap_or(&self.failing).clone()
    }

    /// The current program fails.
    fn simplify(&mut self) -> bool {
        if let Some(candidate) = self.candidate.take() {
            (self.failing, self.rest) = (candidate, None);
        }
        let Some(tree) = self.failing.syntax.tree() else { return false };
        self.candidate = self.rest.get_or_insert_with(|| Smaller::than(tree)).next();
        self.candidate.is_some()
    }

    /// The current program passes: go on to the next candidate, or back to the one that failed.
    fn complicate(&mut self) -> bool {
        let had_candidate = self.candidate.is_some();
        self.candidate = self.rest.as_mut().and_then(Smaller::next);
        had_candidate
    }
}
