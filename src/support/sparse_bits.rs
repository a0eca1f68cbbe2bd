//! Sparse bit sets.

use smallvec::SmallVec;

const WORD: usize = u64::BITS as usize;

/// A set of numbers that keeps only the words in which it has a member. So a set of one function's items is small,
/// however many items the program has.
#[derive(Debug, Default, PartialEq)]
pub struct SparseBits(
    /// Each word that is not 0, after its index, ascending.
    SmallVec<[(usize, u64); 2]>,
);

impl SparseBits {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The number of words that it keeps.
    pub fn words(&self) -> usize {
        self.0.len()
    }

    #[inline]
    fn find(&self, index: usize) -> Result<usize, usize> {
        self.0.binary_search_by_key(&index, |it| it.0)
    }

    #[inline]
    fn word(&self, index: usize) -> u64 {
        self.find(index).map_or(0, |at| self.0[at].1)
    }

    /// Gives the words at some indices, which must ascend.
    #[inline]
    fn reader(&self) -> impl FnMut(usize) -> u64 {
        let mut rest = &self.0[..];
        move |index| {
            if rest.first().is_some_and(|it| it.0 < index) {
                rest = &rest[rest.partition_point(|it| it.0 < index)..];
            }
            let word = rest.first().filter(|it| it.0 == index);
            rest = &rest[usize::from(word.is_some())..];
            word.map_or(0, |it| it.1)
        }
    }

    #[inline]
    pub fn contains(&self, bit: usize) -> bool {
        self.word(bit / WORD) >> (bit % WORD) & 1 == 1
    }

    #[inline]
    pub fn set(&mut self, bit: usize, is_member: bool) {
        let mask = 1 << (bit % WORD);
        match (self.find(bit / WORD), is_member) {
            (Ok(at), true) => self.0[at].1 |= mask,
            (Ok(at), false) if self.0[at].1 == mask => _ = self.0.remove(at),
            (Ok(at), false) => self.0[at].1 &= !mask,
            (Err(at), true) => self.0.insert(at, (bit / WORD, mask)),
            (Err(_), false) => {}
        }
    }

    /// The members, ascending.
    #[inline]
    pub fn ones(&self) -> impl Iterator<Item = usize> {
        self.0.iter().flat_map(|&(index, mut word)| {
            std::iter::from_fn(move || {
                let bit = (word != 0).then(|| index * WORD + word.trailing_zeros() as usize);
                word &= word.wrapping_sub(1);
                bit
            })
        })
    }

    pub fn is_subset(&self, other: &SparseBits) -> bool {
        let mut theirs = other.reader();
        self.0.iter().all(|&(index, word)| word & !theirs(index) == 0)
    }

    /// Changes each word of `self` by that of `other`.
    #[inline]
    fn masked(&self, other: &SparseBits, mask: impl Fn(u64, u64) -> u64) -> SparseBits {
        let mut theirs = other.reader();
        let words = self.0.iter().map(|&(index, word)| (index, mask(word, theirs(index))));
        SparseBits(words.filter(|it| it.1 != 0).collect())
    }

    pub fn intersection(&self, other: &SparseBits) -> SparseBits {
        let (few, many) = if self.words() < other.words() { (self, other) } else { (other, self) };
        few.masked(many, |a, b| a & b)
    }

    pub fn difference(&self, other: &SparseBits) -> SparseBits {
        self.masked(other, |a, b| a & !b)
    }

    pub fn union(&self, other: &SparseBits) -> SparseBits {
        let mut words = SmallVec::with_capacity(self.words().max(other.words()));
        let mut theirs = other.0.iter().copied().peekable();
        for &(index, word) in &self.0 {
            words.extend(std::iter::from_fn(|| theirs.next_if(|it| it.0 < index)));
            words.push((index, word | theirs.next_if(|it| it.0 == index).map_or(0, |it| it.1)));
        }
        words.extend(theirs);
        SparseBits(words)
    }
}

/// A derived copy would go word by word.
impl Clone for SparseBits {
    #[inline]
    fn clone(&self) -> SparseBits {
        SparseBits(SmallVec::from_slice(&self.0))
    }
}

impl FromIterator<usize> for SparseBits {
    fn from_iter<I: IntoIterator<Item = usize>>(bits: I) -> SparseBits {
        let mut set = SparseBits::default();
        bits.into_iter().for_each(|bit| set.set(bit, true));
        set
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn it_behaves_as_a_tree_set_does() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
        for _ in 0..500 {
            let [(a, plain), (b, other)] = [(); 2].map(|()| {
                let (mut sparse, mut plain) = (SparseBits::default(), BTreeSet::new());
                for _ in 0..rng.random_range(0..30) {
                    let (bit, is_member) = (rng.random_range(0..20) * 21, rng.random());
                    sparse.set(bit, is_member);
                    _ = if is_member { plain.insert(bit) } else { plain.remove(&bit) };
                }
                (sparse, plain)
            });
            assert!((0..420).all(|bit| a.contains(bit) == plain.contains(&bit)));
            assert_eq!(a.is_subset(&b), plain.is_subset(&other));
            for (sparse, plain) in [
                (a.union(&b), &plain | &other),
                (a.intersection(&b), &plain & &other),
                (a.difference(&b), &plain - &other),
            ] {
                assert!(sparse.ones().eq(plain.iter().copied()));
                assert_eq!(sparse, SparseBits::from_iter(plain));
            }
        }
    }
}
