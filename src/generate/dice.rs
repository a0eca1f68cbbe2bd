//! Decisions drawn from bytes. When the bytes run out, every decision is the simplest one.

use std::ops::RangeInclusive;

use arbitrary::Unstructured;

/// What the decisions for one program have made.
#[derive(Default)]
pub struct Made {
    /// The name of each shape that a census counts, as often as it was made.
    pub shapes: Vec<&'static str>,
    /// The steps that it takes to get through the long loops.
    pub steps: u64,
}

pub struct Dice<'a> {
    bytes: Unstructured<'a>,
    pub made: Made,
}

impl<'a> Dice<'a> {
    pub fn new(bytes: &'a [u8]) -> Dice<'a> {
        Dice { bytes: Unstructured::new(bytes), made: Made::default() }
    }

    pub fn within(&mut self, range: RangeInclusive<usize>) -> usize {
        let least = *range.start();
        self.bytes.int_in_range(range).unwrap_or(least)
    }

    /// True about `percent` times in a hundred.
    pub fn chance(&mut self, percent: usize) -> bool {
        (255 - self.within(0..=255)) * 100 < percent * 255
    }

    /// From `-bound` to `bound`.
    pub fn signed(&mut self, bound: usize) -> i64 {
        let magnitude = self.within(0..=bound) as i64;
        if self.chance(35) { -magnitude } else { magnitude }
    }

    /// The number of statements in a body, when there is room for `budget` more.
    pub fn length(&mut self, budget: usize) -> usize {
        self.within(1..=budget.clamp(1, 3))
    }

    pub fn pick<'t, T>(&mut self, items: &'t [T]) -> Option<&'t T> {
        items.get(self.within(0..=items.len().checked_sub(1)?))
    }

    /// One of several alternatives, in proportion to its weight. Some weight is not 0.
    pub fn weighted<T: Copy>(&mut self, alternatives: &[(usize, T)]) -> T {
        let index = self.weighted_index(alternatives.iter().map(|it| it.0));
        alternatives[index.expect("some weight is not 0")].1
    }

    /// There is none if all the weights are 0.
    pub fn weighted_index(
        &mut self,
        mut weights: impl Iterator<Item = usize> + Clone,
    ) -> Option<usize> {
        let mut rest = self.within(0..=weights.clone().sum::<usize>().checked_sub(1)?);
        weights.position(|weight| rest.checked_sub(weight).map(|left| rest = left).is_none())
    }
}
