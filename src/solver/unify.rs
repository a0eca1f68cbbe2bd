//! Unification on union-find. There is no occurs check, so terms may be cyclic.

/// A constructor applied to nodes.
pub trait Constructor: Sized {
    /// The one that stands for both, adding the pairs of arguments that must then be equal.
    fn merge(self, other: Self, equal: &mut Vec<(usize, usize)>) -> Result<Self, [Self; 2]>;
}

pub struct Unifier<C> {
    /// A forest of classes. Union by rank keeps its depth logarithmic.
    parents: Vec<usize>,
    ranks: Vec<u8>,
    /// For the representative of each class, its constructor. A variable has none.
    constructors: Vec<Option<C>>,
}

impl<C: Constructor> Unifier<C> {
    pub fn new() -> Unifier<C> {
        Unifier { parents: Vec::new(), ranks: Vec::new(), constructors: Vec::new() }
    }

    pub fn node(&mut self, constructor: Option<C>) -> usize {
        self.parents.push(self.len());
        self.ranks.push(0);
        self.constructors.push(constructor);
        self.len() - 1
    }

    pub fn len(&self) -> usize {
        self.constructors.len()
    }

    pub fn find(&self, node: usize) -> usize {
        if self.parents[node] == node { node } else { self.find(self.parents[node]) }
    }

    pub fn get(&self, node: usize) -> Option<&C> {
        self.constructors[self.find(node)].as_ref()
    }

    /// The error holds two constructors that cannot be one. The unifier is then of no further use.
    pub fn unify(&mut self, a: usize, b: usize) -> Result<(), [C; 2]> {
        let mut equal = vec![(a, b)];
        while let Some((a, b)) = equal.pop() {
            let (a, b) = (self.find(a), self.find(b));
            if a != b {
                let (root, child) = if self.ranks[a] < self.ranks[b] { (b, a) } else { (a, b) };
                self.parents[child] = root;
                self.ranks[root] += u8::from(self.ranks[a] == self.ranks[b]);
                self.constructors[root] = match [a, b].map(|it| self.constructors[it].take()) {
                    [Some(a), Some(b)] => Some(a.merge(b, &mut equal)?),
                    [a, b] => a.or(b),
                };
            }
        }
        Ok(())
    }
}
