//! Shape graphs (S, H, is).

use std::collections::BTreeSet;

use crate::ir::{FieldId, Function, Program, VarId};
use crate::support::text;

/// An abstract location: one more than the first variable that points to it, or [`SUMMARY`].
pub type Location = usize;

/// Stands for all the cells that no variable points to.
pub const SUMMARY: Location = 0;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct ShapeGraph {
    /// S: the location of each variable, which is never the summary, if it holds a pointer.
    pub state: Vec<Option<Location>>,
    /// H: the fields that may hold pointers.
    pub heap: BTreeSet<(Location, FieldId, Location)>,
    /// is: the locations that more than one field may point to.
    pub shared: BTreeSet<Location>,
}

impl ShapeGraph {
    pub fn covers(&self, other: &ShapeGraph) -> bool {
        self.state == other.state
            && other.heap.is_subset(&self.heap)
            && other.shared.is_subset(&self.shared)
    }

    /// The variables that point to a location.
    pub fn names<'a>(&self, function: &'a Function, location: Location) -> Vec<&'a str> {
        let variables = (0..self.state.len()).filter(|&it| self.state[it] == Some(location));
        variables.map(|it| function.names[VarId::new(it)].as_str()).collect()
    }

    pub fn label(&self, function: &Function, location: Location) -> String {
        format!("n{}", text::set(self.names(function, location)))
    }

    pub fn locations(&self) -> BTreeSet<Location> {
        self.state
            .iter()
            .flatten()
            .copied()
            .chain(self.heap.iter().flat_map(|edge| [edge.0, edge.2]))
            .collect()
    }

    /// With S as pairs and H as triples.
    pub fn show_as_in_book(&self, program: &Program, function: &Function) -> String {
        let label = |location| self.label(function, location);
        let state = function
            .names
            .iter()
            .zip(&self.state)
            .filter_map(|(name, it)| Some(format!("({name}, {})", label((*it)?))));
        let heap = self.heap.iter().map(|&(from, field, to)| {
            format!("({}, {}, {})", label(from), program.fields[field], label(to))
        });
        format!(
            "({}, {}, {})",
            text::set(state),
            text::set(heap),
            text::set(self.shared.iter().map(|&it| label(it)))
        )
    }

    pub fn show(&self, program: &Program, function: &Function) -> String {
        let label = |location| self.label(function, location);
        let named = self.locations().into_iter().filter(|&it| it != SUMMARY).map(label);
        let heap = self.heap.iter().map(|&(from, field, to)| {
            format!("{}.{} → {}", label(from), program.fields[field], label(to))
        });
        format!(
            "({}, {}, {})",
            text::set(named),
            text::set(heap),
            text::set(self.shared.iter().map(|&it| label(it)))
        )
    }
}
