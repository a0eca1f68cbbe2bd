//! The abstract state of one function's variables.

use fixedbitset::FixedBitSet;

use super::state::{Domain, Integers, State};
use crate::claims::{FileStates, Formula};
use crate::domain::Term;
use crate::ir::{Function, VarId};
use crate::lattice::JoinSemilattice;
use crate::support::text;

/// A domain's element, the variables that may hold something other than an integer, and the states
/// that the file may be in.
///
/// A frame stands for a state if every variable outside `others` holds an integer, and the variables
/// that hold none can be given stand-in integers that put the state in γ(`numbers`). Copying a
/// variable copies its stand-in, so `y = x` needs no special case. Nothing is ever claimed of a
/// variable in `others`.
#[derive(Clone, Debug)]
pub struct Frame {
    pub numbers: State,
    pub others: FixedBitSet,
    pub file: FileStates,
}

impl Frame {
    /// Variables that all hold some integer.
    pub fn integers(domain: &Domain, variables: usize) -> Frame {
        Frame {
            numbers: (domain.any)(variables),
            others: FixedBitSet::new(),
            file: FileStates::CLOSED,
        }
    }

    /// Whether the state is in γ.
    #[inline]
    pub fn contains(&self, function: &Function, state: &Integers) -> bool {
        let mut named = state[..function.names.len()].iter().enumerate();
        named.all(|(index, value)| value.is_some() || self.others.contains(index))
            && self.numbers.contains(state)
    }

    /// The frame whose variables are these of this one. `None` is any integer.
    pub fn select(&self, sources: impl IntoIterator<Item = Option<usize>>) -> Frame {
        let sources: Vec<_> = sources.into_iter().collect();
        let others =
            (0..sources.len()).filter(|&it| sources[it].is_some_and(|it| self.others.contains(it)));
        Frame { numbers: self.numbers.select(&sources), others: others.collect(), file: self.file }
    }

    /// The same frame of `width` variables, with `more` after them.
    pub fn extended(&self, width: usize, more: usize) -> Frame {
        self.select((0..width + more).map(|variable| (variable < width).then_some(variable)))
    }

    pub fn assign(&mut self, variable: usize, value: &Term, may_be_other: bool) {
        self.numbers.assign(variable, value);
        if may_be_other {
            self.others.grow_and_insert(variable);
        } else {
            self.learn_is_integer(variable);
        }
    }

    /// The variable may now hold anything at all.
    pub fn havoc(&mut self, variable: usize) {
        self.assign(variable, &Term::Any, true);
    }

    pub fn learn_is_integer(&mut self, variable: usize) {
        if self.others.contains(variable) {
            self.others.remove(variable);
        }
    }

    /// Keeps the states in which a condition holds.
    pub fn assuming(mut self, formula: &Formula) -> Frame {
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
    pub fn names<'a>(&self, function: &'a Function) -> Vec<Option<&'a str>> {
        let is_shown =
            |&var: &VarId| function.is_visible(var) && !self.others.contains(var.index());
        let name = |index| {
            Some(VarId::new(index)).filter(is_shown).map(|var| function.names[var].as_str())
        };
        (0..function.width).map(name).collect()
    }

    pub fn show(&self, function: &Function) -> String {
        let numbers = Some(self.numbers.show(&self.names(function))).filter(|it| !it.is_empty());
        let others = function.visible().filter(|var| self.others.contains(var.index()));
        let others = others.map(|var| format!("{} ↦ anything", function.names[var]));
        format!("[{}]", text::join(numbers.into_iter().chain(others), ", "))
    }
}

impl PartialEq for Frame {
    fn eq(&self, other: &Self) -> bool {
        self.numbers == other.numbers
            && (self.is_bottom()
                || self.file == other.file
                    && self.others.is_subset(&other.others)
                    && other.others.is_subset(&self.others))
    }
}

impl JoinSemilattice for Frame {
    fn bottom() -> Self {
        Frame { numbers: State::bottom(), others: FixedBitSet::new(), file: FileStates::bottom() }
    }

    fn leq(&self, other: &Self) -> bool {
        self.numbers.leq(&other.numbers)
            && (self.others.is_subset(&other.others) && self.file.leq(&other.file)
                || self.is_bottom())
    }

    fn join(&self, other: &Self) -> Self {
        let mut joined = self.clone();
        joined.join_with(other);
        joined
    }

    fn join_with(&mut self, other: &Self) -> bool {
        if other.is_bottom() {
            return false;
        }
        if self.is_bottom() {
            self.others.clear();
            self.file = other.file;
        }
        let more_others = !other.others.is_subset(&self.others) | self.file.join_with(&other.file);
        self.others.union_with(&other.others);
        self.numbers.join_with(&other.numbers) || more_others
    }

    fn is_bottom(&self) -> bool {
        self.numbers.is_bottom()
    }
}
