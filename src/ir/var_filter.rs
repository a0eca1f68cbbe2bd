//! A set of variables in one word.

use std::ops::BitOr;

use super::VarId;

/// Holds at least the variables that were put in it. Those whose numbers differ by 64 share a bit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct VarFilter(u64);

impl VarFilter {
    pub const NONE: VarFilter = VarFilter(0);
    pub const ALL: VarFilter = VarFilter(u64::MAX);

    #[inline(always)]
    pub fn insert(&mut self, var: VarId) {
        self.0 |= 1 << (var.raw() % u64::BITS);
    }

    #[inline(always)]
    pub fn contains(self, var: VarId) -> bool {
        self.0 >> (var.raw() % u64::BITS) & 1 == 1
    }

    /// Among at most 64 variables, a bit for each member.
    #[inline(always)]
    pub fn bits(self) -> u64 {
        self.0
    }

    /// Whether each member among the first `count` variables passes a test.
    #[inline(always)]
    pub fn all(self, count: usize, mut test: impl FnMut(usize) -> bool) -> bool {
        let mut bits = self.0;
        while bits != 0 && (bits.trailing_zeros() as usize) < count {
            let mut var = bits.trailing_zeros() as usize;
            while var < count {
                if !test(var) {
                    return false;
                }
                var += u64::BITS as usize;
            }
            bits &= bits - 1;
        }
        true
    }
}

impl BitOr for VarFilter {
    type Output = VarFilter;

    #[inline(always)]
    fn bitor(self, other: VarFilter) -> VarFilter {
        VarFilter(self.0 | other.0)
    }
}

impl FromIterator<usize> for VarFilter {
    fn from_iter<I: IntoIterator<Item = usize>>(variables: I) -> VarFilter {
        let mut filter = VarFilter::NONE;
        variables.into_iter().for_each(|var| filter.insert(VarId::new(var)));
        filter
    }
}
