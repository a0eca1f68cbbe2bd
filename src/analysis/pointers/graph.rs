//! The points-to graph at one point.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::Range;
use std::rc::Rc;

use smallvec::SmallVec;

use super::holders::Holders;
use crate::analysis::andersen::MOST_DEPTH;
use crate::claims::{Cell, CellBase};
use crate::ir::{FieldId, FunctionId, Program, VarId, Variable};
use crate::lattice::JoinSemilattice;
use crate::support::shared_vec::SharedVec;

/// Some fields, or if `deep`, those and any further ones.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Path {
    pub fields: SmallVec<[FieldId; MOST_DEPTH]>,
    pub deep: bool,
}

impl Path {
    pub fn then(&self, fields: &[FieldId], deep: bool) -> Path {
        let more = if self.deep { &[] } else { fields };
        let fields: SmallVec<_> =
            self.fields.iter().chain(more).copied().take(MOST_DEPTH).collect();
        Path { deep: self.deep || deep || fields.len() == MOST_DEPTH, fields }
    }

    /// The first `depth` fields, and if there are more, whatever is below those.
    pub fn cut(mut self, depth: usize) -> Path {
        self.deep |= self.fields.len() > depth;
        self.fields.truncate(depth);
        self
    }

    /// What is left of this path below `start`, if it may be there.
    pub fn below(&self, start: &Path) -> Option<Path> {
        match self.fields.strip_prefix(&start.fields[..]) {
            Some(rest) if !start.deep => Some(Path { fields: rest.into(), deep: self.deep }),
            Some(_) => Some(Path { deep: true, ..Path::default() }),
            None => (self.deep && start.fields.starts_with(&self.fields))
                .then(|| Path { deep: true, ..Path::default() }),
        }
    }
}

/// What a pointer points to. `None` is `null`.
pub type Target = Option<(CellBase, Path)>;

/// The pointers in a value, each with its place in it.
pub type Value = Vec<(Path, Target)>;

/// Edges from cells to targets, or `None` where no run comes. Temporaries are cells here too.
#[derive(Clone, Debug, PartialEq)]
pub struct Graph(Option<Edges>);

#[derive(Clone)]
struct Edges {
    holders: Rc<Holders>,
    /// For each holder.
    out: SharedVec<Out>,
    /// What `out` was in the graph with no edges. The two still share each part that never had one.
    none: Rc<SharedVec<Out>>,
    count: usize,
}

/// The edges out of one holder. The set is never empty.
type Out = Option<Rc<BTreeSet<(Path, Target)>>>;

fn count(out: &Out) -> usize {
    out.as_ref().map_or(0, |it| it.len())
}

fn is_subset(a: &Out, b: &Out) -> bool {
    a.as_ref().is_none_or(|a| b.as_ref().is_some_and(|b| Rc::ptr_eq(a, b) || a.is_subset(b)))
}

impl Edges {
    fn set(&mut self, holder: usize, edges: BTreeSet<(Path, Target)>) {
        self.count = self.count + edges.len() - count(&self.out[holder]);
        self.out.set(holder, (!edges.is_empty()).then(|| Rc::new(edges)));
    }

    fn zip_with(&self, other: &Edges, combine: impl Fn(CellBase, &Out, &Out) -> Out) -> Edges {
        let mut total = self.count;
        let out = self.out.zip_with(&other.out, |holder, a, b| {
            let out = combine(self.holders.all[holder], a, b);
            total = total + count(&out) - count(a);
            out
        });
        Edges { holders: Rc::clone(&self.holders), out, none: Rc::clone(&self.none), count: total }
    }
}

impl PartialEq for Edges {
    fn eq(&self, other: &Edges) -> bool {
        self.out == other.out
    }
}

impl fmt::Debug for Edges {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all = self.holders.all.iter().zip(self.out.iter());
        f.debug_map().entries(all.filter_map(|(base, out)| Some((base, out.as_ref()?)))).finish()
    }
}

impl JoinSemilattice for Graph {
    fn bottom() -> Graph {
        Graph(None)
    }

    fn leq(&self, other: &Graph) -> bool {
        match (&self.0, &other.0) {
            (Some(a), Some(b)) => a.out.all_unshared(&b.out, |_, a, b| is_subset(a, b)),
            (a, _) => a.is_none(),
        }
    }

    fn join(&self, other: &Graph) -> Graph {
        let union = |_, a: &Out, b: &Out| match (a, b) {
            _ if is_subset(a, b) => b.clone(),
            (Some(ours), Some(theirs)) if !is_subset(b, a) => Some(Rc::new(&**ours | &**theirs)),
            _ => a.clone(),
        };
        Graph(match (&self.0, &other.0) {
            (Some(a), Some(b)) => Some(a.zip_with(b, union)),
            (a, b) => a.as_ref().or(b.as_ref()).cloned(),
        })
    }
}

impl Graph {
    /// The graph with no edges.
    pub fn empty(program: &Program) -> Graph {
        let holders = Rc::new(Holders::of(program));
        let out = SharedVec::repeat(None, holders.all.len());
        Graph(Some(Edges { none: Rc::new(out.clone()), out, holders, count: 0 }))
    }

    pub fn count_edges(&self) -> usize {
        self.0.as_ref().map_or(0, |it| it.count)
    }

    pub fn edges(&self, base: CellBase) -> impl Iterator<Item = (&Path, &Target)> {
        let out = self.0.as_ref().and_then(|it| it.out[it.holders.number(base)].as_deref());
        out.into_iter().flatten().map(|(path, target)| (path, target))
    }

    /// The holders whose edges differ in the two graphs, neither of which is ⊥.
    pub fn differences(&self, other: &Graph) -> Vec<CellBase> {
        let (a, b) = self.0.as_ref().zip(other.0.as_ref()).expect("neither is ⊥");
        a.out.differences(&b.out).into_iter().map(|holder| a.holders.all[holder]).collect()
    }

    /// The edges of some holders from `other`, and those of the rest from this graph.
    pub fn mixed(&self, other: &Graph, is_taken: impl Fn(CellBase) -> bool) -> Graph {
        let choose = |base, ours: &Out, theirs: &Out| {
            if ours != theirs && is_taken(base) { theirs } else { ours }.clone()
        };
        Graph(self.0.as_ref().zip(other.0.as_ref()).map(|(a, b)| a.zip_with(b, choose)))
    }

    pub fn may_be_null(&self, base: CellBase) -> bool {
        self.edges(base).any(|(path, to)| path.fields.is_empty() && to.is_none())
    }

    /// Filters the edges out of one holder.
    pub fn retain(&mut self, base: CellBase, keep: impl Fn(&Path, &Target) -> bool) {
        if self.edges(base).all(|(path, target)| keep(path, target)) {
            return;
        }
        let kept = self.edges(base).filter(|(path, target)| keep(path, target));
        let kept = kept.map(|(path, target)| (path.clone(), target.clone())).collect();
        let edges = self.0.as_mut().expect("⊥ has no edges");
        edges.set(edges.holders.number(base), kept);
    }

    /// Drops the edges out of some variables of a function, none of which is a global.
    pub fn clear_variables(&mut self, function: FunctionId, variables: Range<usize>) {
        let Some(edges) = self.0.as_mut().filter(|it| it.count > 0) else { return };
        let first = edges
            .holders
            .number(CellBase::Variable(Variable { function, var: VarId::new(variables.start) }));
        let holders = first..first + variables.len();
        // A function can have thousands of temporaries, and few of them have an edge.
        let mut with_edges = match holders.len() {
            0..64 => Vec::from_iter(holders.clone().filter(|&it| edges.out[it].is_some())),
            _ => edges.out.differences(&edges.none),
        };
        with_edges.retain(|it| holders.contains(it));
        with_edges.into_iter().for_each(|holder| edges.set(holder, BTreeSet::new()));
    }

    pub fn extend(&mut self, base: CellBase, more: impl Iterator<Item = (Path, Target)>) {
        let Some(edges) = &mut self.0 else { return };
        let holder = edges.holders.number(base);
        let known = edges.out[holder].as_deref();
        let mut new =
            BTreeSet::from_iter(more.filter(|it| known.is_none_or(|all| !all.contains(it))));
        if !new.is_empty() {
            new.extend(known.into_iter().flatten().cloned());
            edges.set(holder, new);
        }
    }

    pub fn read(&self, base: CellBase, start: &Path) -> Value {
        self.edges(base)
            .filter_map(|(path, target)| Some((path.below(start)?, target.clone())))
            .collect()
    }
}

pub fn cell((base, path): &(CellBase, Path)) -> Cell {
    Cell { base: *base, path: path.fields.clone() }
}
