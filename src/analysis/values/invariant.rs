//! What a value analysis says of one side of one point, and the questions that checks ask of it.

use super::forgetting::Forgetting;
use super::frame::Frame;
use super::paths::Paths;
use super::pointwise::Pointwise;
use super::state::{Domain, Integers, State};
use super::transfer::Transfer;
use super::{Conditions, alpha};
use crate::claims::{FileStates, Holds};
use crate::domain::{StateDomain, Term};
use crate::int::Int;
use crate::ir::{Function, Op, VarId};
use crate::lattice::JoinSemilattice;
use crate::support::stack;

/// Two facts that meet in a method are of one domain.
#[derive(Clone)]
pub struct Invariant {
    domain: &'static Domain,
    pub(super) paths: Paths,
}

impl Invariant {
    pub(super) fn bottom(domain: &'static Domain) -> Invariant {
        Invariant { domain, paths: Paths::bottom() }
    }

    pub(super) fn new(mut paths: Paths, forgetting: &mut Forgetting<'_>) -> Invariant {
        paths.update(|_, frame| forgetting.apply(frame));
        Invariant { domain: forgetting.domain, paths }
    }

    pub(super) fn with(&self, frame: Frame) -> Invariant {
        Invariant { domain: self.domain, paths: frame.into() }
    }

    /// The join over all paths, as an element of the domain, which must be `S`.
    pub fn element<S: StateDomain>(&self) -> S {
        self.paths.merged().numbers.element()
    }

    /// Whether the state is in γ.
    #[inline]
    pub fn contains(&self, function: &Function, state: &Integers) -> bool {
        self.paths.frames().any(|frame| frame.contains(function, state))
    }

    /// Whether the integers of a state are in γ.
    pub fn admits(&self, state: &Integers) -> bool {
        self.paths.frames().any(|frame| frame.numbers.contains(state))
    }

    /// Whether α of the state is below the fact in the domain's own order, or else it is [unfair](alpha) to ask.
    #[inline]
    pub fn is_above(&self, state: &Integers) -> bool {
        self.paths.frames().any(|frame| frame.numbers.is_above(state))
            || self.has_lossy_alpha(state)
    }

    #[cold]
    fn has_lossy_alpha(&self, state: &Integers) -> bool {
        let alpha = (self.domain.singleton)(state);
        let mut containing = self.paths.frames().filter(|frame| frame.numbers.contains(state));
        containing.any(|frame| alpha::is_lossy(&alpha, state, &frame.numbers))
    }

    /// The fact variable by variable, if it relates none of them and keeps no paths apart.
    pub fn pointwise(&self, function: &Function) -> Option<Pointwise<'_>> {
        let mut frames = self.paths.frames();
        let frame = frames.next().filter(|_| frames.next().is_none())?;
        let values = (self.domain.valuation)(&frame.numbers)?;
        let mut temporaries = function.names.len()..function.width;
        temporaries
            .all(|it| values.covers(it, None))
            .then_some(Pointwise { values, others: &frame.others })
    }

    /// Whether α is below the fact for every state that differs from this one only in that `free` are `chosen`.
    pub fn is_above_all(&self, state: &Integers, free: &[VarId], chosen: &Term) -> bool {
        let mut all = (self.domain.singleton)(state);
        free.iter().for_each(|var| all.assign(var.index(), chosen));
        self.paths.frames().any(|frame| all.leq(&frame.numbers))
    }

    pub fn is_below(&self, other: &Invariant) -> bool {
        self.paths.leq(&other.paths)
    }

    pub fn is_monotone(&self) -> bool {
        self.domain.is_monotone
    }

    /// Whether a relation between variables was given up for lack of room.
    pub fn is_merged(&self) -> bool {
        self.paths.frames().any(|frame| frame.numbers.is_merged())
    }

    pub fn is_bottom(&self) -> bool {
        self.paths.is_bottom()
    }

    /// The join over all the paths of both.
    pub fn merged_with(&self, other: &Invariant) -> Invariant {
        self.with(self.paths.merged().join(&other.paths.merged()))
    }

    /// Joins in α of the states that differ from this one only in that each of `free` is one of `chosen`.
    pub fn absorb(
        &mut self,
        function: &Function,
        state: &Integers,
        free: &[VarId],
        chosen: &[Term],
    ) {
        let others = (0..function.names.len()).filter(|&it| state[it].is_none()).collect();
        let mut frame =
            Frame { numbers: (self.domain.singleton)(state), others, file: FileStates::CLOSED };
        for var in free {
            let each = chosen.iter().map(|value| {
                let mut frame = frame.clone();
                frame.assign(var.index(), value, false);
                frame
            });
            frame = each.reduce(|a, b| a.join(&b)).unwrap_or_else(Frame::bottom);
        }
        self.paths.join_with(&frame.into());
    }

    /// α of some integers, as a fact about one variable in the same domain.
    pub fn of_integers<'a>(&self, integers: impl Iterator<Item = &'a Int>) -> Invariant {
        let each = integers.map(|n| (self.domain.singleton)(&[Some(n.clone())]));
        let numbers = each.fold(State::bottom(), |all, it| all.join(&it));
        self.with(Frame { numbers, ..Frame::integers(self.domain, 1) })
    }

    /// What the same domain makes of a term without variables, as a fact about one variable.
    pub fn of_term(&self, term: &Term) -> Invariant {
        let mut frame = Frame::integers(self.domain, 1);
        frame.assign(0, term, false);
        self.with(frame)
    }

    /// The fact that says nothing, except that the variables which surely hold integers here do.
    pub fn anything(&self, width: usize) -> Invariant {
        self.with(Frame {
            others: self.paths.merged().others,
            ..Frame::integers(self.domain, width)
        })
    }

    /// What is known of just these variables.
    pub fn project(&self, variables: &[VarId]) -> Invariant {
        let parts = self
            .paths
            .frames()
            .map(|frame| frame.select(variables.iter().map(|var| Some(var.index()))));
        let mut part = parts.reduce(|a, b| a.join(&b)).unwrap_or_else(Frame::bottom);
        part.others.clone().ones().for_each(|variable| part.havoc(variable));
        self.with(Frame { file: FileStates::CLOSED, ..part })
    }

    /// Covers the states of this fact in which a condition holds.
    pub fn assuming(&self, condition: &Holds) -> Invariant {
        self.with(stack::with_room(condition.depth, || {
            self.paths.merged().assuming(&condition.formula)
        }))
    }

    /// The fact after a node that is no call.
    pub fn after(&self, transfer: Transfer<'_>, op: &Op) -> Invariant {
        let mut after = self.clone();
        after.paths.update(|_, frame| transfer.apply(op, None, frame));
        after
    }

    pub fn file(&self) -> FileStates {
        self.paths.file()
    }

    /// In textbook notation.
    pub fn show(&self, function: &Function) -> String {
        self.paths.show(function)
    }

    /// A projection as text: on the variables with these names, or else on one.
    pub fn show_part(&self, names: Option<&Vec<&str>>) -> String {
        let Frame { numbers, others, .. } = self.paths.merged();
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

    /// For each path, the conditions that the domain states.
    pub fn conditions(&self, function: &Function) -> impl Iterator<Item = Vec<String>> {
        self.paths.frames().map(move |frame| frame.numbers.conditions(&frame.names(function)))
    }

    /// The whole fact as one condition. It speaks of hidden variables too, so they go by their numbers.
    pub fn formula(&self, function: &Function) -> Result<Holds, String> {
        self.formula_about(function, |_| true)
    }

    /// What it says of just some variables.
    pub fn formula_about(
        &self,
        function: &Function,
        is_wanted: impl Fn(VarId) -> bool,
    ) -> Result<Holds, String> {
        let numbered = Vec::from_iter((0..function.names.len()).map(|it| format!("v{it}")));
        let cases = self.paths.frames().map(|frame| {
            let name = |it: usize| {
                let is_named = is_wanted(VarId::new(it)) && !frame.others.contains(it);
                numbered.get(it).filter(|_| is_named).map(String::as_str)
            };
            frame.numbers.conditions(&Vec::from_iter((0..function.width).map(name)))
        });
        let variable = |name: &str| {
            let number = name
                .strip_prefix('v')
                .and_then(|it| it.parse().ok())
                .filter(|&it| it < numbered.len());
            number.ok_or_else(|| format!("`{name}` is no variable"))
        };
        Conditions::any(cases.collect()).claim(&variable)
    }
}

impl PartialEq for Invariant {
    fn eq(&self, other: &Invariant) -> bool {
        self.paths == other.paths
    }
}
