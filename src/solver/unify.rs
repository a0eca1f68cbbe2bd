//! Unification on union-find. There is no occurs check, so terms may be cyclic.

use petgraph::unionfind::UnionFind;

/// A constructor applied to nodes.
pub trait Constructor: Sized {
    /// The one that stands for both, adding the pairs of arguments that must then be equal.
    fn merge(self, other: Self, equal: &mut Vec<(usize, usize)>) -> Result<Self, [Self; 2]>;
}

pub struct Unifier<C> {
    classes: UnionFind<usize>,
    /// For the representative of each class, its constructor. A variable has none.
    constructors: Vec<Option<C>>,
}

impl<C: Constructor> Unifier<C> {
    pub fn new() -> Unifier<C> {
        Unifier { classes: UnionFind::new_empty(), constructors: Vec::new() }
    }

    pub fn node(&mut self, constructor: Option<C>) -> usize {
        self.constructors.push(constructor);
        self.classes.new_set()
    }

    pub fn len(&self) -> usize {
        self.constructors.len()
    }

    pub fn find(&self, node: usize) -> usize {
        self.classes.find(node)
    }

    pub fn get(&self, node: usize) -> Option<&C> {
        self.constructors[self.find(node)].as_ref()
    }

    /// The error holds two constructors that cannot be one. The unifier is then of no further use.
    pub fn unify(&mut self, a: usize, b: usize) -> Result<(), [C; 2]> {
        let mut equal = vec![(a, b)];
        while let Some((a, b)) = equal.pop() {
            let (a, b) = (self.classes.find_mut(a), self.classes.find_mut(b));
            if self.classes.union(a, b) {
                let merged = match (self.constructors[a].take(), self.constructors[b].take()) {
                    (Some(a), Some(b)) => Some(a.merge(b, &mut equal)?),
                    (a, b) => a.or(b),
                };
                self.constructors[self.classes.find(a)] = merged;
            }
        }
        Ok(())
    }
}
