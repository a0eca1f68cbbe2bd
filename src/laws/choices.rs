//! Random choices that are written down. A case is shrunk by making it again from fewer and smaller ones.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::support::shrink;

const MOST_ATTEMPTS: usize = 2000;
/// About as many choices as one value takes.
const LONGEST_CUT: usize = 8;

#[derive(Clone)]
pub struct Choices {
    made: Vec<u64>,
    /// How many of them have been used. Setting it back makes the same choices again.
    pub used: usize,
    fresh: Fresh,
}

/// Where a choice comes from that was not made before.
#[derive(Clone)]
enum Fresh {
    Random(Xoshiro256PlusPlus),
    /// Once they run out, each choice is 0.
    Bytes(std::vec::IntoIter<u8>),
}

impl Choices {
    pub fn random(seed: u64) -> Choices {
        let fresh = Fresh::Random(Xoshiro256PlusPlus::seed_from_u64(seed));
        Choices { made: Vec::new(), used: 0, fresh }
    }

    fn again(made: Vec<u64>) -> Choices {
        Choices { made, used: 0, fresh: Fresh::Bytes(Default::default()) }
    }

    /// Draws with choices that are read from bytes. Also gives the number of bytes that it took.
    pub fn of_bytes<T>(bytes: &[u8], draw: impl FnOnce(&mut Choices) -> T) -> (T, usize) {
        let fresh = Fresh::Bytes(Vec::from(bytes).into_iter());
        let mut choices = Choices { made: Vec::new(), used: 0, fresh };
        let drawn = draw(&mut choices);
        let Fresh::Bytes(left) = choices.fresh else { unreachable!("it began as bytes") };
        (drawn, bytes.len() - left.len())
    }

    fn next(&mut self, most: u64, random: impl FnOnce(&mut Xoshiro256PlusPlus) -> u64) -> u64 {
        if self.used == self.made.len() {
            self.made.push(match &mut self.fresh {
                Fresh::Random(rng) => random(rng),
                Fresh::Bytes(bytes) => {
                    let length = (u64::BITS - most.leading_zeros()).div_ceil(8) as usize;
                    let word = bytes.take(length).fold(0, |word, it| word << 8 | u64::from(it));
                    word.checked_rem(most.wrapping_add(1)).unwrap_or(word)
                }
            });
        }
        self.used += 1;
        self.made[self.used - 1].min(most)
    }

    pub fn below(&mut self, end: usize) -> usize {
        self.next(end as u64 - 1, |rng| rng.random_range(0..end as u64)) as usize
    }

    /// True once in `times`. False is the simpler choice.
    pub fn once_in(&mut self, times: usize) -> bool {
        self.below(times) == times - 1
    }

    /// One of some items, of which the first is the simplest.
    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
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
        use shrink::LARGEST;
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
        Choices::again(shrink::numbers(self.made, LONGEST_CUT, MOST_ATTEMPTS, |made| {
            let mut again = Choices::again(made);
            fails(&mut again).then(|| again.made[..again.used].to_vec())
        }))
    }
}
