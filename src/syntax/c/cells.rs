//! Sets of numbered cells, which allocate nothing while the numbers are small.

use rustc_hash::FxHashSet;

#[derive(Clone, Default)]
pub struct Cells {
    /// A bit for the greatest number, and then one for each of the least.
    few: u64,
    /// Boxed, since most sets have none and are moved often.
    others: Option<Box<FxHashSet<u64>>>,
}

fn bit(cell: u64) -> Option<u64> {
    (cell.wrapping_add(1) < 64).then(|| 1 << cell.wrapping_add(1))
}

impl Cells {
    /// Says whether it is new.
    pub fn insert(&mut self, cell: u64) -> bool {
        let Some(bit) = bit(cell) else { return self.others.get_or_insert_default().insert(cell) };
        let is_new = self.few & bit == 0;
        self.few |= bit;
        is_new
    }

    pub fn remove(&mut self, cell: u64) {
        match bit(cell) {
            Some(bit) => self.few &= !bit,
            None => self.others.iter_mut().for_each(|it| _ = it.remove(&cell)),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.few == 0 && self.others.as_ref().is_none_or(|it| it.is_empty())
    }

    pub fn is_disjoint(&self, other: &Cells) -> bool {
        let both = self.others.as_ref().zip(other.others.as_ref());
        self.few & other.few == 0 && both.is_none_or(|(a, b)| a.is_disjoint(b))
    }

    pub fn extend(&mut self, other: Cells) {
        self.few |= other.few;
        match (&mut self.others, other.others) {
            (_, None) => {}
            (None, others) => self.others = others,
            // Each call of a deep recursion hands on all that those below it have touched.
            (Some(own), Some(mut others)) => {
                if own.len() < others.len() {
                    std::mem::swap(own, &mut others);
                }
                own.extend(*others);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_and_large_numbers_are_members_alike() {
        let numbers = [0, 62, 63, 64, u64::MAX - 1, u64::MAX];
        for (a, b) in numbers.into_iter().flat_map(|a| numbers.map(|b| (a, b))) {
            let [mut first, mut second] = [Cells::default(), Cells::default()];
            assert!(first.insert(a) && !first.insert(a) && second.insert(b));
            assert_eq!(first.is_disjoint(&second), a != b);
            first.extend(second);
            first.remove(a);
            assert_eq!(first.is_empty(), a == b);
        }
    }
}
