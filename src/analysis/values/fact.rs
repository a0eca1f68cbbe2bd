//! The abstract state at one side of one point, with its domain's type erased.

use std::any::Any;

use super::frame::Frame;
use super::paths::Paths;
use super::transfer::Transfer;
use crate::claims::{FileStates, Formula, Holds};
use crate::domain::{StateDomain, Term};
use crate::ir::{ExprId, Function, Op, VarId};
use crate::lattice::JoinSemilattice;
use crate::{Int, stack, words};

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

    fn is_bottom(&self) -> bool;

    /// Whether the integers of a state are in γ.
    fn admits(&self, state: &Integers) -> bool;

    /// Joins in α of the states that differ from this one only in that `free` are `chosen`.
    fn absorb(&mut self, function: &Function, state: &Integers, free: &[VarId], chosen: &Term);

    /// α of some integers, as a fact about one variable in the same domain.
    fn of_integers(&self, integers: &mut dyn Iterator<Item = &Int>) -> Box<dyn Fact>;

    /// The fact that says nothing, except that the variables which surely hold integers here do.
    fn anything(&self, width: usize) -> Box<dyn Fact>;

    /// What is known of just these variables.
    fn project(&self, variables: &[VarId]) -> Box<dyn Fact>;

    /// Covers the states of this fact in which a condition holds.
    fn assuming(&self, condition: &Holds) -> Box<dyn Fact>;

    /// The fact after a node that is no call.
    fn after(&self, transfer: Transfer<'_>, op: &Op) -> Box<dyn Fact>;

    /// A projection as text: on the variables with these names, or else on one.
    fn show_part(&self, names: Option<&Vec<&str>>) -> String;

    fn file(&self) -> FileStates;

    /// The fact in textbook notation.
    fn show(&self, function: &Function) -> String;

    /// A conjunction in the language of claims for each path. An empty one is `true`.
    fn conditions(&self, function: &Function) -> Vec<String>;
}

impl<S: StateDomain> Frame<S> {
    fn boxed(self) -> Box<dyn Fact> {
        Box::new(Paths::from(self))
    }

    fn assuming(mut self, formula: &Formula) -> Frame<S> {
        match formula {
            _ if self.is_bottom() => self,
            Formula::All(parts) => parts.iter().fold(self, Frame::assuming),
            Formula::Any(parts) => parts
                .iter()
                .fold(Frame::bottom(), |all, part| self.clone().assuming(part).join(&all)),
            Formula::Comparison(term) => {
                let (comparison, left, right) = term.as_comparison(true);
                self.numbers.assume(comparison, left, right);
                if let Term::Variable(variable) = left {
                    self.learn_is_integer(*variable);
                }
                self
            }
        }
    }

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

    pub(super) fn like(other: &dyn Fact) -> &Self {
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

    fn is_bottom(&self) -> bool {
        JoinSemilattice::is_bottom(self)
    }

    fn admits(&self, state: &Integers) -> bool {
        self.frames().any(|frame| frame.numbers.contains(state))
    }

    fn absorb(&mut self, function: &Function, state: &Integers, free: &[VarId], chosen: &Term) {
        let others = (0..function.names.len()).filter(|&it| state[it].is_none()).collect();
        let mut frame = Frame { numbers: S::singleton(state), others, file: FileStates::CLOSED };
        free.iter().for_each(|var| frame.assign(var.index(), chosen, false));
        self.join_with(&frame.into());
    }

    fn of_integers(&self, integers: &mut dyn Iterator<Item = &Int>) -> Box<dyn Fact> {
        let numbers =
            integers.fold(S::bottom(), |all, n| all.join(&S::singleton(&[Some(n.clone())])));
        Frame { numbers, ..Frame::integers(1) }.boxed()
    }

    fn anything(&self, width: usize) -> Box<dyn Fact> {
        Frame { others: self.merged().others, ..Frame::<S>::integers(width) }.boxed()
    }

    fn project(&self, variables: &[VarId]) -> Box<dyn Fact> {
        let parts =
            self.frames().map(|frame| frame.select(variables.iter().map(|var| Some(var.index()))));
        let mut part = parts.reduce(|a, b| a.join(&b)).unwrap_or_else(Frame::bottom);
        part.others.clone().ones().for_each(|variable| part.havoc(variable));
        Frame { file: FileStates::CLOSED, ..part }.boxed()
    }

    fn assuming(&self, condition: &Holds) -> Box<dyn Fact> {
        stack::with_room(condition.depth, || self.merged().assuming(&condition.formula)).boxed()
    }

    fn after(&self, transfer: Transfer<'_>, op: &Op) -> Box<dyn Fact> {
        let mut paths = self.clone();
        paths.update(|_, frame| transfer.apply(op, None, frame));
        Box::new(paths)
    }

    fn show_part(&self, names: Option<&Vec<&str>>) -> String {
        let Frame { numbers, others, .. } = self.merged();
        let shown = |names: &[&str]| {
            let names: Vec<_> = names
                .iter()
                .enumerate()
                .map(|(it, name)| (!others.contains(it)).then_some(*name))
                .collect();
            format!("[{}]", numbers.show(&names))
        };
        match names {
            _ if numbers.is_bottom() => "⊥".into(),
            Some(names) => shown(names),
            None if others.contains(0) => "anything".into(),
            None => numbers.show_variable(0).unwrap_or_else(|| shown(&["it"])),
        }
    }

    fn file(&self) -> FileStates {
        self.frames().fold(FileStates::bottom(), |all, frame| all.join(&frame.file))
    }

    fn show(&self, function: &Function) -> String {
        match Fact::is_bottom(self) {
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
