//! A persistent vector, for the states that an analysis keeps at every point.

use std::fmt;
use std::ops::Index;
use std::sync::Arc;

/// A vector of up to this length is one plain `Vec`, and shares nothing.
const MOST_FLAT: usize = 64;
/// Each node of a longer one has `1 << BITS` children or elements.
const BITS: u32 = 4;

/// A vector of fixed length, as a tree whose copies share the parts in which they do not differ.
///
/// A copy and a change take logarithmic time. A method that takes two vectors needs them to have one length, and
/// skips the parts that they share.
#[derive(Clone)]
pub struct SharedVec<T> {
    root: Node<T>,
    len: usize,
}

#[derive(Clone)]
enum Node<T> {
    Leaf(Vec<T>),
    /// Each child but the last has `1 << shift` elements.
    Branch {
        shift: u32,
        children: Vec<Arc<Node<T>>>,
    },
}

impl<T> SharedVec<T> {
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        let (mut start, mut leaf) = (0, [].iter());
        std::iter::from_fn(move || {
            if leaf.len() == 0 && start < self.len {
                leaf = self.leaf(start).0.iter();
                start += leaf.len();
            }
            leaf.next()
        })
    }

    /// The leaf that has an element, and the index there.
    #[inline]
    fn leaf(&self, mut index: usize) -> (&[T], usize) {
        let mut node = &self.root;
        loop {
            match node {
                Node::Leaf(elements) => return (elements, index),
                Node::Branch { shift, children } => {
                    (node, index) = (&children[index >> shift], index & ((1 << shift) - 1))
                }
            }
        }
    }

    /// Whether each pair of elements that is not shared passes a test, which is also given their index.
    #[inline]
    pub fn all_unshared(&self, other: &Self, mut test: impl FnMut(usize, &T, &T) -> bool) -> bool {
        self.root.all_unshared(&other.root, 0, &mut test)
    }

    /// Builds the branches over leaves.
    fn over(mut children: Vec<Arc<Node<T>>>, len: usize) -> Self {
        let mut shift = BITS;
        while children.len() > 1 << BITS {
            let branch = |children: &[_]| Node::Branch { shift, children: children.to_vec() };
            children = children.chunks(1 << BITS).map(branch).map(Arc::new).collect();
            shift += BITS;
        }
        SharedVec { root: Node::Branch { shift, children }, len }
    }
}

impl<T: Clone> SharedVec<T> {
    pub fn repeat(element: T, len: usize) -> Self {
        if len <= MOST_FLAT {
            return SharedVec { root: Node::Leaf(vec![element; len]), len };
        }
        let leaf = |len| Arc::new(Node::Leaf(vec![element.clone(); len]));
        let mut leaves = vec![leaf(1 << BITS); len >> BITS];
        leaves.extend(Some(len % (1 << BITS)).filter(|&rest| rest > 0).map(leaf));
        SharedVec::over(leaves, len)
    }

    /// The element is then shared with no other vector.
    #[inline]
    pub fn get_mut(&mut self, mut index: usize) -> &mut T {
        let mut node = &mut self.root;
        loop {
            match node {
                Node::Leaf(elements) => return &mut elements[index],
                Node::Branch { shift, children } => {
                    node = Arc::make_mut(&mut children[index >> *shift]);
                    index &= (1 << *shift) - 1;
                }
            }
        }
    }
}

impl<T: PartialEq> SharedVec<T> {
    /// The indices at which the two differ, ascending.
    pub fn differences(&self, other: &Self) -> Vec<usize> {
        let mut indices = Vec::new();
        self.all_unshared(other, |index, a, b| {
            indices.extend((a != b).then_some(index));
            true
        });
        indices
    }

    /// Combines the two element by element. `combine` must make of an element and itself the same again.
    ///
    /// The result shares what it can with `other`, and then with `self`.
    pub fn zip_with(&self, other: &Self, mut combine: impl FnMut(usize, &T, &T) -> T) -> Self {
        SharedVec { root: self.root.zip_with(&other.root, 0, &mut combine), len: self.len }
    }
}

impl<T: Clone + PartialEq> SharedVec<T> {
    /// An element that stays as it is also stays shared.
    #[inline]
    pub fn set(&mut self, index: usize, element: T) {
        if self.len <= MOST_FLAT || self[index] != element {
            *self.get_mut(index) = element;
        }
    }

    /// As [`zip_with`](Self::zip_with), in place. `merge` says whether it changed its element, and so does this.
    pub fn merge(&mut self, other: &Self, mut merge: impl FnMut(&mut T, &T) -> bool) -> bool {
        let mut changed = false;
        match (&mut self.root, &other.root) {
            (Node::Leaf(ours), Node::Leaf(theirs)) => {
                ours.iter_mut().zip(theirs).for_each(|(a, b)| changed |= merge(a, b))
            }
            _ => {
                *self = self.zip_with(other, |_, a, b| {
                    let mut merged = a.clone();
                    changed |= merge(&mut merged, b);
                    merged
                })
            }
        }
        changed
    }
}

impl<T> Node<T> {
    fn all_unshared(
        &self,
        other: &Self,
        start: usize,
        test: &mut impl FnMut(usize, &T, &T) -> bool,
    ) -> bool {
        match (self, other) {
            (Node::Leaf(ours), Node::Leaf(theirs)) => {
                ours.iter().zip(theirs).enumerate().all(|(nth, (a, b))| test(start + nth, a, b))
            }
            (Node::Branch { shift, children }, Node::Branch { children: theirs, .. }) => {
                children.iter().zip(theirs).enumerate().all(|(nth, (a, b))| {
                    Arc::ptr_eq(a, b) || a.all_unshared(b, start + (nth << shift), test)
                })
            }
            _ => panic!("the vectors differ in length"),
        }
    }
}

impl<T: PartialEq> Node<T> {
    fn zip_with(
        &self,
        other: &Self,
        start: usize,
        combine: &mut impl FnMut(usize, &T, &T) -> T,
    ) -> Self {
        match (self, other) {
            (Node::Leaf(ours), Node::Leaf(theirs)) => {
                let pairs = ours.iter().zip(theirs).enumerate();
                Node::Leaf(pairs.map(|(nth, (a, b))| combine(start + nth, a, b)).collect())
            }
            (&Node::Branch { shift, ref children }, Node::Branch { children: theirs, .. }) => {
                let children = children.iter().zip(theirs).enumerate().map(|(nth, (a, b))| {
                    if Arc::ptr_eq(a, b) {
                        return Arc::clone(a);
                    }
                    let child = a.zip_with(b, start + (nth << shift), combine);
                    let known = [b, a].into_iter().find(|it| child.is_copy_of(it));
                    known.map_or_else(|| Arc::new(child), Arc::clone)
                });
                Node::Branch { shift, children: children.collect() }
            }
            _ => panic!("the vectors differ in length"),
        }
    }

    fn is_copy_of(&self, other: &Self) -> bool {
        match (self, other) {
            (Node::Leaf(ours), Node::Leaf(theirs)) => ours == theirs,
            (Node::Branch { children, .. }, Node::Branch { children: theirs, .. }) => {
                children.iter().zip(theirs).all(|(a, b)| Arc::ptr_eq(a, b))
            }
            _ => false,
        }
    }
}

impl<T> Index<usize> for SharedVec<T> {
    type Output = T;

    #[inline]
    fn index(&self, index: usize) -> &T {
        let (leaf, index) = self.leaf(index);
        &leaf[index]
    }
}

impl<T> FromIterator<T> for SharedVec<T> {
    fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Self {
        let elements = Vec::from_iter(elements);
        let len = elements.len();
        if len <= MOST_FLAT {
            return SharedVec { root: Node::Leaf(elements), len };
        }
        let mut elements = elements.into_iter();
        let leaf = |_| Arc::new(Node::Leaf(elements.by_ref().take(1 << BITS).collect()));
        SharedVec::over((0..len.div_ceil(1 << BITS)).map(leaf).collect(), len)
    }
}

impl<T: PartialEq> PartialEq for SharedVec<T> {
    fn eq(&self, other: &Self) -> bool {
        self.len == other.len && self.all_unshared(other, |_, a, b| a == b)
    }
}

impl<T: fmt::Debug> fmt::Debug for SharedVec<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter()).finish()
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn it_behaves_as_a_vec_does() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
        for len in [1, 64, 65, 256, 257, 4097] {
            let first = Vec::from_iter((0..len).map(|it| it % 3));
            let mut all = vec![
                (SharedVec::repeat(1, len), vec![1; len]),
                (SharedVec::from_iter(first.clone()), first),
            ];
            for _ in 0..100 {
                let [(mut a, mut plain), (b, other)] =
                    [(); 2].map(|()| all[rng.random_range(0..all.len())].clone());
                let differing = Vec::from_iter((0..len).filter(|&it| plain[it] != other[it]));
                assert_eq!((a.differences(&b), a == b), (differing, plain == other));
                let (index, element) = (rng.random_range(0..len), rng.random_range(0..4));
                let before = plain.clone();
                match rng.random_range(0..4) {
                    0 => {
                        a = a.zip_with(&b, |it, a, b| if it < index { *a } else { *b });
                        plain[index..].copy_from_slice(&other[index..]);
                    }
                    1 => {
                        let changed = a.merge(&b, |a, b| std::mem::replace(a, *b.max(a)) != *a);
                        plain.iter_mut().zip(&other).for_each(|(a, b)| *a = *b.max(a));
                        assert_eq!(changed, plain != before);
                    }
                    _ => {
                        a.set(index, element);
                        plain[index] = element;
                    }
                }
                assert_eq!(a[index], plain[index]);
                all.push((a, plain));
            }
            assert!(all.iter().all(|(shared, plain)| shared.iter().eq(plain)));
        }
    }

    #[test]
    fn a_change_leaves_all_but_one_leaf_shared() {
        let old = SharedVec::from_iter(0..10_000);
        let mut new = old.clone();
        new.set(5_000, 0);
        new.set(7_000, 7_000);
        let mut visits = 0;
        old.zip_with(&new, |_, a, b| *a.min(b)).all_unshared(&old, |_, _, _| {
            visits += 1;
            true
        });
        assert_eq!(visits, 1 << BITS);
    }
}
