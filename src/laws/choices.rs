//! Random choices that are written down. A case is shrunk by making it again from fewer and smaller ones.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

const MOST_ATTEMPTS: usize = 2000;
/// A larger choice is a seed, and a smaller seed is no simpler.
const LARGEST: u64 = 1 << 62;

pub struct Choices {
    made: Vec<u64>,
    used: usize,
    /// Without one, a choice that was not made before is 0.
    rng: Option<Xoshiro256PlusPlus>,
}

impl Choices {
    pub fn random(seed: u64) -> Choices {
        Choices { made: Vec::new(), used: 0, rng: Some(Xoshiro256PlusPlus::seed_from_u64(seed)) }
    }

    fn next(&mut self, most: u64, fresh: impl FnOnce(&mut Xoshiro256PlusPlus) -> u64) -> u64 {
        if self.used == self.made.len() {
            self.made.push(self.rng.as_mut().map_or(0, fresh));
        }
        self.used += 1;
        self.made[self.used - 1].min(most)
    }

    pub fn below(&mut self, end: usize) -> usize {
        self.next(end as u64 - 1, |rng| rng.random_range(0..end as u64)) as usize
    }

    /// Each item that need not be there has a choice of its own, so that any can be left out.
    pub fn list<T>(
        &mut self,
        [least, most]: [usize; 2],
        item: impl Fn(&mut Choices) -> Option<T>,
    ) -> Option<Vec<T>> {
        let mut items = Vec::new();
        while items.len() < least || self.below(most + 1 - items.len()) > 0 {
            items.push(item(self)?);
        }
        Some(items)
    }

    /// The bits of one choice say when to simplify and when to go back, so that bisecting that choice is
    /// the strategy's own search.
    #[cfg(feature = "proptest")]
    pub fn of_strategy<S: proptest::strategy::Strategy>(
        &mut self,
        strategy: &S,
    ) -> Option<S::Value> {
        use proptest::strategy::ValueTree;
        use proptest::test_runner::{Config, RngSeed, TestRunner};
        let rng_seed =
            RngSeed::Fixed(self.next(u64::MAX, |rng| rng.random_range(LARGEST + 1..=u64::MAX)));
        let mut tree = strategy
            .new_tree(&mut TestRunner::new(Config { rng_seed, ..Config::default() }))
            .ok()?;
        let path = self.next(LARGEST, |_| LARGEST).max(1);
        for bit in (path.trailing_zeros() + 1..=LARGEST.ilog2()).rev() {
            _ = if path >> bit & 1 == 1 { tree.complicate() } else { tree.simplify() };
        }
        Some(tree.current())
    }

    /// The simplest choices that could be reached which still fail, ready to be made again.
    pub fn shrink(self, mut fails: impl FnMut(&mut Choices) -> bool) -> Choices {
        let (mut best, mut attempts, mut before) = (self.made, 0..MOST_ATTEMPTS, Vec::new());
        let mut improves = |best: &mut Vec<u64>, at: usize, cut: usize, new: Option<u64>| {
            let Some(rest) = best.get(at + cut..) else { return false };
            let made = [&best[..at], new.as_slice(), rest].concat();
            let mut again = Choices { made, used: 0, rng: None };
            let is_failure = attempts.next().is_some() && fails(&mut again);
            again.made.truncate(again.used);
            let is_better = is_failure && (again.used, &again.made) < (best.len(), &*best);
            is_better.then(|| *best = again.made).is_some()
        };
        while best != before {
            before = best.clone();
            for (at, cut) in (0..best.len()).flat_map(|at| (1..=8).rev().map(move |cut| (at, cut)))
            {
                while improves(&mut best, at, cut, None) {}
            }
            for at in 0..best.len() {
                let mut low = (!improves(&mut best, at, 1, Some(0))).then_some(0);
                while let Some((passes, &high @ ..=LARGEST)) = low.zip(best.get(at))
                    && passes + 1 < high
                {
                    let middle = passes.midpoint(high);
                    low = if improves(&mut best, at, 1, Some(middle)) { low } else { Some(middle) };
                }
            }
        }
        Choices { made: best, used: 0, rng: None }
    }
}
