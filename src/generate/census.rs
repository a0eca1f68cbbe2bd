//! The count of the rarer shapes that a generator has made.

use std::fmt;

use crate::support::text;

#[derive(Clone, Copy)]
pub enum Shape {
    CallInLoopTest,
    CallsOnBothSides,
    Repointing,
    AllocatorTwice,
    TwoLevelWrite,
    NullTestedTwice,
    LinearGuard,
    TwoComparisons,
    LongLoop,
}

/// How often each shape was made.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Census {
    counts: [u64; 9],
    /// The steps that it takes to get through the long loops.
    pub steps: u64,
}

impl Census {
    pub fn note(&mut self, shape: Shape) {
        self.counts[shape as usize] += 1;
    }

    pub fn add(&mut self, other: Census) {
        self.counts.iter_mut().zip(other.counts).for_each(|(sum, count)| *sum += count);
    }
}

/// A line for each shape, with its count.
impl fmt::Display for Census {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const NAMES: [&str; 9] = [
            "a call in a loop's test",
            "calls on both sides of an assignment",
            "a callee that repoints its caller's pointer",
            "an allocating function called twice",
            "a write through two levels into an outer frame",
            "a pointer tested for null twice, with a write between",
            "a linear guard whose terms are used again",
            "two comparisons of one variable",
            "a loop of 256 to 100,000 turns",
        ];
        let rows =
            NAMES.iter().zip(self.counts).map(|(shape, count)| format!("{count:>8}  {shape}"));
        f.write_str(&text::join(rows, "\n"))
    }
}
