//! What a value analysis says, with its domain's type erased.

use index_vec::IndexVec;

use super::frame::Frame;
use super::transfer::Transfer;
use crate::domain::{StateDomain, Term};
use crate::ir::{ExprId, Function, PointId, Side, VarId};
use crate::lattice::JoinSemilattice;
use crate::{Int, words};

pub struct ValueAnswer {
    pub(super) facts: IndexVec<PointId, [Box<dyn Fact>; 2]>,
    /// Set if the solution is not a post-fixpoint of its own equations.
    pub unstable: Option<Unstable>,
}

pub struct Unstable {
    pub point: Option<PointId>,
    pub answer: String,
    pub recomputed: String,
}

impl ValueAnswer {
    pub fn fact(&self, point: PointId, side: Side) -> &dyn Fact {
        &*self.facts[point][side as usize]
    }
}

/// A state as a fact is asked about it: an entry for every variable of the function, which is `None`
/// for one that holds no integer and for each temporary.
pub type Integers = [Option<Int>];

/// The abstract state at one side of one point.
pub trait Fact: std::any::Any {
    /// Whether this is below a fact of the same domain.
    #[cfg(test)]
    fn is_below(&self, other: &dyn Fact) -> bool;

    /// Whether the state is in γ.
    fn contains(&self, function: &Function, state: &Integers) -> bool;

    /// Whether α of the state is below the fact, in the domain's own order.
    fn is_above(&self, state: &Integers) -> bool;

    /// The same for every state that differs from this one only in the start values of `free`.
    fn is_above_all(&self, transfer: Transfer<'_>, state: &Integers, free: &[VarId]) -> bool;

    /// The abstract value of an expression here, and whether it allows `value` in `state`.
    fn estimate(
        &self,
        transfer: Transfer<'_>,
        expr: ExprId,
        state: &Integers,
        value: &Int,
    ) -> (Option<String>, bool);

    /// The fact in textbook notation.
    fn show(&self, function: &Function) -> String;

    /// The fact in the language of claims.
    fn condition(&self, function: &Function) -> String;
}

impl<S: StateDomain> Frame<S> {
    /// Forgets what is known of temporaries, hidden globals and stand-ins, which no run can show.
    pub(super) fn into_fact(mut self, function: &Function) -> Box<dyn Fact> {
        let named = function.names.len();

        self.others.extend(
            function.names.indices().filter(|&var| !function.is_visible(var)).map(VarId::index),
        );
        for variable in self.others.ones().filter(|&it| it < named).chain(named..function.width) {
            self.numbers.assign(variable, &Term::Any);
        }
        Box::new(self)
    }

    /// The names of the variables that surely hold integers.
    fn names<'a>(&self, function: &'a Function) -> Vec<Option<&'a str>> {
        let name = |index| visible_name(function, index).filter(|_| !self.others.contains(index));
        (0..function.width).map(name).collect()
    }
}

fn visible_name(function: &Function, index: usize) -> Option<&str> {
    function.is_visible(VarId::new(index)).then(|| function.names[index].as_str())
}

impl<S: StateDomain> Fact for Frame<S> {
    #[cfg(test)]
    fn is_below(&self, other: &dyn Fact) -> bool {
        (other as &dyn std::any::Any).downcast_ref().is_some_and(|other| self.leq(other))
    }

    fn contains(&self, function: &Function, state: &Integers) -> bool {
        let mut named = state[..function.names.len()].iter().enumerate();
        named.all(|(index, value)| value.is_some() || self.others.contains(index))
            && self.numbers.contains(state)
    }

    fn is_above(&self, state: &Integers) -> bool {
        self.numbers.is_above(state)
    }

    fn is_above_all(&self, transfer: Transfer<'_>, state: &Integers, free: &[VarId]) -> bool {
        let mut all = S::singleton(state);
        free.iter().for_each(|var| all.assign(var.index(), &transfer.chosen()));
        all.leq(&self.numbers)
    }

    fn estimate(
        &self,
        transfer: Transfer<'_>,
        expr: ExprId,
        state: &Integers,
        value: &Int,
    ) -> (Option<String>, bool) {
        let term = transfer.lower(expr, &mut self.clone()).term;
        let sources: Vec<_> = (0..state.len()).map(Some).chain([None]).collect();
        let mut extended = self.numbers.select(&sources);
        extended.assign(state.len(), &term);
        let allowed = extended.contains(&[state, &[Some(value.clone())]].concat());
        (extended.show_variable(state.len()), allowed)
    }

    fn show(&self, function: &Function) -> String {
        if self.is_bottom() {
            return "unreachable".into();
        }
        let numbers = Some(self.numbers.show(&self.names(function))).filter(|it| !it.is_empty());
        let others = self.others.ones().filter_map(|index| visible_name(function, index));
        let parts = numbers.into_iter().chain(others.map(|name| format!("{name} ↦ anything")));
        format!("[{}]", words::join(parts, ", "))
    }

    fn condition(&self, function: &Function) -> String {
        if self.is_bottom() {
            return "false".into();
        }
        let conditions = self.numbers.conditions(&self.names(function));
        let grouped = |it: &String| if it.contains("||") { format!("({it})") } else { it.clone() };
        match conditions.len() {
            0 => "true".into(),
            _ => words::join(conditions.iter().map(grouped), " && "),
        }
    }
}
