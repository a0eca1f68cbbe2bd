//! Which dead variables the scrambling test has to change at a moment.

use smallvec::SmallVec;

use crate::ir::{VarFilter, VarId};

/// Up to this many dead variables are all changed anew at each moment, which tries more values.
pub const MOST_RENEWED: usize = 64;

/// The last moment at which variables were changed, with those that were dead then.
#[derive(Default)]
pub struct Unscrambled<'t>(Option<(usize, &'t [VarId])>);

impl<'t> Unscrambled<'t> {
    /// At least those of `dead`, which ascend, that may hold their real value. One that was dead a moment ago and is not
    /// among the `changed` still holds a wrong one.
    #[inline]
    pub fn among(
        &mut self,
        dead: &'t [VarId],
        moment: usize,
        changed: VarFilter,
    ) -> impl Iterator<Item = VarId> + use<'t> {
        let last = self.0.replace((moment, dead));
        let is_usable = |it: &(usize, _)| {
            dead.len() > MOST_RENEWED && it.0 + 1 == moment && changed != VarFilter::ALL
        };
        let (mut new, mut written) = (dead, SmallVec::<[_; 16]>::new());
        if let Some((_, old)) = last.filter(is_usable) {
            let start = common(old.chunks(RUN), dead.chunks(RUN));
            let end = common(old[start..].rchunks(RUN), dead[start..].rchunks(RUN));
            let (front, rest) = dead.split_at(start);
            let back;
            (new, back) = rest.split_at(rest.len() - end);
            changed.all(dead[dead.len() - 1].index() + 1, |var| {
                let var = VarId::new(var);
                written.extend(
                    [front, back].iter().any(|it| it.binary_search(&var).is_ok()).then_some(var),
                );
                true
            });
        }
        new.iter().copied().chain(written)
    }
}

/// Lists are compared in runs of this length, which is quicker than one by one.
const RUN: usize = 16;

/// The length of the runs that two lists start with alike.
fn common<'a>(a: impl Iterator<Item = &'a [VarId]>, b: impl Iterator<Item = &'a [VarId]>) -> usize {
    let is_alike = |(a, b): &(&[VarId], &[VarId])| {
        a.len() == b.len() && a.iter().zip(*b).fold(true, |all, (a, b)| all & (a == b))
    };
    a.zip(b).take_while(is_alike).map(|(run, _)| run.len()).sum()
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn each_variable_that_is_newly_dead_or_written_is_given_once() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
        for _ in 0..200 {
            let [old, new] = [(); 2].map(|()| {
                Vec::from_iter((0..200).filter(|_| !rng.random_ratio(1, 100)).map(VarId::new))
            });
            let changed = VarFilter::from_iter([rng.random_range(0..200)]);
            let mut unscrambled = Unscrambled::default();
            assert!(unscrambled.among(&old, 0, changed).eq(old.iter().copied()));
            let given = Vec::from_iter(unscrambled.among(&new, 1, changed));
            assert!(given.iter().all(|it| new.contains(it)));
            for var in new.iter().filter(|&&it| !old.contains(&it) || changed.contains(it)) {
                assert_eq!(given.iter().filter(|&it| it == var).count(), 1);
            }
        }
    }
}
