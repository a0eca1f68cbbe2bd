//! The abstract state at one side of one point, with its domain's type erased.

use std::any::Any;

use super::frame::Frame;
use super::paths::Paths;
use super::transfer::Transfer;
use crate::claims::FileStates;
use crate::domain::{StateDomain, Term};
use crate::ir::{ExprId, Function, VarId};
use crate::lattice::JoinSemilattice;
use crate::{Int, words};

/// A state as a fact is asked about it: an entry for every variable of the function, which is `None`
/// for one that holds no integer and for each temporary.
pub type Integers = [Option<Int>];

pub trait Fact: Any {
    /// Whether the state is in γ.
    fn contains(&self, function: &Function, state: &Integers) -> bool;

    /// Whether α of the state is below the fact, in the domain's own order.
    fn is_above(&self, state: &Integers) -> bool;

    /// The same for every state that differs from this one only in that `free` are `chosen`.
    fn is_above_all(&self, state: &Integers, free: &[VarId], chosen: &Term) -> bool;

    /// Whether this is below a fact of the same domain.
    #[cfg(test)]
    fn is_below(&self, other: &dyn Fact) -> bool;

    /// The join with a fact of the same domain, over all their paths.
    fn merged_with(&self, other: &dyn Fact) -> Box<dyn Fact>;

    /// The abstract value of an expression here, and whether it allows `value` in `state`.
    fn estimate(
        &self,
        transfer: Transfer<'_>,
        expr: ExprId,
        state: &Integers,
        value: &Int,
    ) -> (Option<String>, bool);

    fn file(&self) -> FileStates;

    /// The fact in textbook notation.
    fn show(&self, function: &Function) -> String;

    /// A conjunction in the language of claims for each path. An empty one is `true`.
    fn conditions(&self, function: &Function) -> Vec<String>;
}

impl<S: StateDomain> Frame<S> {
    /// The names of the variables that surely hold integers.
    fn names<'a>(&self, function: &'a Function) -> Vec<Option<&'a str>> {
        let is_shown =
            |&var: &VarId| function.is_visible(var) && !self.others.contains(var.index());
        let name = |index| {
            Some(VarId::new(index)).filter(is_shown).map(|var| function.names[var].as_str())
        };
        (0..function.width).map(name).collect()
    }

    pub(super) fn show(&self, function: &Function) -> String {
        let numbers = Some(self.numbers.show(&self.names(function))).filter(|it| !it.is_empty());
        let others = function.visible().filter(|var| self.others.contains(var.index()));
        let others = others.map(|var| format!("{} ↦ anything", function.names[var]));
        format!("[{}]", words::join(numbers.into_iter().chain(others), ", "))
    }
}

impl<S: StateDomain> Paths<S> {
    /// Forgets what is known of temporaries and of stand-ins, which no run can show.
    pub(super) fn into_fact(mut self, function: &Function) -> Box<dyn Fact> {
        let named = function.names.len();
        self.update(|_, frame| {
            for variable in
                frame.others.ones().filter(|&it| it < named).chain(named..function.width)
            {
                frame.numbers.assign(variable, &Term::Any);
            }
            frame.others.remove_range(named.min(frame.others.len())..);
        });
        Box::new(self)
    }

    fn like(other: &dyn Fact) -> &Self {
        (other as &dyn Any).downcast_ref().expect("the facts are of one domain")
    }
}

impl<S: StateDomain> Fact for Paths<S> {
    fn contains(&self, function: &Function, state: &Integers) -> bool {
        self.frames().any(|frame| {
            let mut named = state[..function.names.len()].iter().enumerate();
            named.all(|(index, value)| value.is_some() || frame.others.contains(index))
                && frame.numbers.contains(state)
        })
    }

    fn is_above(&self, state: &Integers) -> bool {
        self.frames().any(|frame| frame.numbers.is_above(state))
    }

    fn is_above_all(&self, state: &Integers, free: &[VarId], chosen: &Term) -> bool {
        let mut all = S::singleton(state);
        free.iter().for_each(|var| all.assign(var.index(), chosen));
        self.frames().any(|frame| all.leq(&frame.numbers))
    }

    #[cfg(test)]
    fn is_below(&self, other: &dyn Fact) -> bool {
        self.leq(Self::like(other))
    }

    fn merged_with(&self, other: &dyn Fact) -> Box<dyn Fact> {
        Box::new(Paths::from(self.merged().join(&Self::like(other).merged())))
    }

    fn estimate(
        &self,
        transfer: Transfer<'_>,
        expr: ExprId,
        state: &Integers,
        value: &Int,
    ) -> (Option<String>, bool) {
        let mut extended = self.merged().extended(state.len(), 1);
        transfer.assign(state.len(), expr, &mut extended);
        let allowed = extended.numbers.contains(&[state, &[Some(value.clone())]].concat());
        (extended.numbers.show_variable(state.len()), allowed)
    }

    fn file(&self) -> FileStates {
        self.frames().fold(FileStates::bottom(), |all, frame| all.join(&frame.file))
    }

    fn show(&self, function: &Function) -> String {
        match self.is_bottom() {
            true => "unreachable".into(),
            false => words::join(
                words::distinct(self.frames().map(|frame| frame.show(function))),
                " or ",
            ),
        }
    }

    fn conditions(&self, function: &Function) -> Vec<String> {
        let grouped = |it: String| if it.contains("||") { format!("({it})") } else { it };
        let conjunction = |frame: &Frame<S>| {
            let conditions = frame.numbers.conditions(&frame.names(function));
            conditions.into_iter().map(grouped).collect::<Vec<_>>().join(" && ")
        };
        self.frames().map(conjunction).collect()
    }
}
