//! What C's aliasing rule tells apart: the type of a scalar, and the members that lead to it.
//!
//! Compilers call this struct-path alias analysis. Two accesses may reach the same bytes only if the path of one is the
//! end of the other's, as the path of `*(int *) p` is the end of that of `p->a.n`.

use smallvec::SmallVec;

use super::types::AggregateId;
use crate::syntax::c::types::Rank;

/// The effective type of a scalar, with the members that its access goes through.
///
/// Each byte of memory has one, so it is small. [`Aliases::add`] says what happens when there are too many.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Alias(pub u8);

impl Alias {
    /// That of a character, and of anything else that the rule does not restrict. It is the end of every path.
    pub const ANY: Alias = Alias(0);

    /// The rule does not mind the sign.
    pub const fn integer(rank: Rank) -> Alias {
        match rank {
            Rank::PlainChar | Rank::Char => Alias::ANY,
            _ => Alias(rank as u8 + 1),
        }
    }
}

/// From a struct or a union to a member. Its bit-fields share bytes, so they have no index and count as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    pub whole: AggregateId,
    pub index: Option<usize>,
}

/// For each alias that has a path, its first step and the rest.
#[derive(Debug)]
pub struct Aliases(Vec<Option<(Step, Alias)>>);

impl Default for Aliases {
    fn default() -> Aliases {
        Aliases(vec![None; usize::from(Alias::integer(Rank::LongLong).0) + 1])
    }
}

impl Aliases {
    /// A new alias, for a type or for a path. When none is left it is one that forbids less.
    pub fn add(&mut self, path: Option<(Step, Alias)>) -> Alias {
        let Ok(new) = self.0.len().try_into() else { return path.map_or(Alias::ANY, |it| it.1) };
        self.0.push(path);
        Alias(new)
    }

    /// An alias, and then what is left of it after each step.
    fn ends(&self, alias: Alias) -> impl Iterator<Item = Alias> {
        std::iter::successors(Some(alias), |it| Some(self.0[usize::from(it.0)]?.1))
    }

    fn first_step(&self, alias: Alias) -> Option<Step> {
        Some(self.0[usize::from(alias.0)]?.0)
    }

    /// The type alone.
    pub fn plain(&self, alias: Alias) -> Alias {
        self.ends(alias).last().unwrap_or(alias)
    }

    /// Without the steps that lead to an aggregate, which a copy of that leaves behind.
    pub fn within(&self, whole: AggregateId, alias: Alias) -> Alias {
        let starts_there = |&it: &Alias| self.first_step(it).is_some_and(|it| it.whole == whole);
        self.ends(alias).find(starts_there).unwrap_or(alias)
    }

    /// Whether what was stored as one may be read as the other.
    #[inline]
    pub fn agree(&self, a: Alias, b: Alias) -> bool {
        let ends_in = |long, short| short == Alias::ANY || self.ends(long).any(|it| it == short);
        a == b || ends_in(a, b) || ends_in(b, a)
    }

    /// Whether two paths agree on the way to a union. Then it does not matter which members they go on to.
    pub fn meet_in(&self, union: AggregateId, a: Alias, b: Alias) -> bool {
        let way = |alias| {
            let mut steps =
                SmallVec::<[_; 4]>::from_iter(self.ends(alias).map_while(|it| self.first_step(it)));
            steps.truncate(steps.iter().position(|it| it.whole == union)?);
            Some(steps)
        };
        way(a).zip(way(b)).is_some_and(|(a, b)| a.ends_with(&b) || b.ends_with(&a))
    }
}
