//! A short list of constraints that has the same solutions as a matrix, for testing states.
//!
//! A closed matrix bounds each pair of `n` variables that differ by constants, though `n - 1` equalities say it all. So
//! each such variable is replaced by the first of its class, its *leader*, as in the strong reduction of Bagnara, Hill
//! and Zaffanella. The replacement is made in every constraint, and so a fault in closure is not hidden.

use std::collections::BTreeMap;

use super::matrix::{Matrix, Signed};
use crate::int::Int;

/// A matrix with fewer sums is quick enough to test as it is.
const FEWEST_SUMS: usize = 32;

pub struct Basis {
    /// Each `variable = leader + offset`.
    equalities: Vec<(usize, Signed, i64)>,
    /// Each `a + b ≤ c` over leaders. `a ≤ c` is there as `a + a ≤ 2c`.
    sums: Vec<(Signed, Signed, i128)>,
}

/// For each variable, the `leader + offset` that it equals. That may be the variable itself.
pub fn leaders(matrix: &Matrix, may_lead: impl Fn(usize) -> bool) -> Vec<(Signed, i64)> {
    let mut leaders = Vec::<(Signed, i64)>::new();
    for variable in 0..matrix.variables() {
        let plus = Signed::new(variable, false);
        let leader = matrix.row(plus).find_map(|(_, b, c)| {
            let leads =
                may_lead(b.variable()) && leaders[b.variable()].0.variable() == b.variable();
            (leads && matrix.stored(-plus, -b) == Some(&-c)).then_some((-b, c.to_i64()?))
        });
        leaders.push(leader.unwrap_or((plus, 0)));
    }
    leaders
}

/// The integer, if a few such can be added in 128 bits.
#[inline(never)]
fn narrow(n: &Int) -> Option<i128> {
    n.to_i128().filter(|n| n.unsigned_abs() < 1 << 120)
}

impl Basis {
    /// There is none if it would save little, or if a sum has a bound that is no machine word.
    pub fn of(matrix: &Matrix) -> Option<Basis> {
        if matrix.count_sums() < FEWEST_SUMS.max(2 * matrix.variables()) {
            return None;
        }
        let leaders = leaders(matrix, |_| true);
        let followers =
            leaders.iter().enumerate().filter(|(variable, it)| it.0.variable() != *variable);
        let equalities = Vec::from_iter(
            followers.map(|(variable, &(leader, offset))| (variable, leader, offset)),
        );
        if equalities.is_empty() {
            return None;
        }
        let replaced = |a: Signed| match leaders[a.variable()] {
            (leader, offset) if a.is_negated() => (-leader, -i128::from(offset)),
            (leader, offset) => (leader, i128::from(offset)),
        };
        let mut sums = BTreeMap::new();
        let mut add = |(a, m): (Signed, i128), (b, n): (Signed, i128), c: i128| {
            let c = c - m - n;
            if a != -b || c < 0 {
                sums.entry((a.min(b), a.max(b))).and_modify(|it| *it = c.min(*it)).or_insert(c);
            }
        };
        for a in matrix.signed() {
            let x = replaced(a);
            if let Some(c) = matrix.upper(a).finite() {
                add(x, x, 2 * narrow(c)?);
            }
            for (_, b, c) in matrix.row(a) {
                add(x, replaced(b), c.to_i64()?.into());
            }
        }
        Some(Basis { equalities, sums: sums.into_iter().map(|((a, b), c)| (a, b, c)).collect() })
    }

    pub fn len(&self) -> usize {
        self.equalities.len() + self.sums.len()
    }

    /// Whether the state is a solution. There is no answer unless the variables that matter hold integers
    /// whose sums fit in 128 bits.
    pub fn holds(&self, state: &[Option<Int>]) -> Option<bool> {
        let word = |variable: usize| {
            let n = state.get(variable)?.as_ref()?;
            n.to_i64().map(i128::from).or_else(|| narrow(n))
        };
        let value = |a: Signed| word(a.variable()).map(|n| if a.is_negated() { -n } else { n });
        let mut holds = true;
        for &(variable, leader, offset) in &self.equalities {
            holds &= word(variable)? == value(leader)? + i128::from(offset);
        }
        for &(a, b, c) in &self.sums {
            holds &= value(a)? + value(b)? <= c;
        }
        Some(holds)
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::domain::{Octagon, StateDomain};
    use crate::lattice::JoinSemilattice;

    /// Some matrices have one bound changed, and so are not closed.
    #[test]
    fn it_has_the_solutions_of_its_matrix() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
        let mut outcomes = [0; 2];
        for _ in 0..100 {
            let links = [(); 12].map(|()| {
                (rng.random_range(0..3), [-1, 1][rng.random_range(0..2)], rng.random_range(-5..5))
            });
            let state = |rng: &mut Xoshiro256PlusPlus| {
                let free = [(); 3].map(|()| rng.random_range(-2..=2_i64));
                links.map(|(class, sign, offset)| Some(Int::from(sign * free[class] + offset)))
            };
            let points = (0..10).map(|_| Octagon::singleton(&state(&mut rng)));
            let hull = points.fold(Octagon::bottom(), |all, it| all.join(&it));
            let mut matrix = hull.closed.unwrap();
            if rng.random() {
                let a = Signed::new(rng.random_range(0..6), rng.random());
                let b = Signed::new(rng.random_range(6..12), rng.random());
                let lower = matrix.sum(a, b).finite().map(|c| c - &Int::ONE);
                matrix.store(a, b, lower.as_ref());
            }
            let Some(basis) = Basis::of(&matrix) else { continue };
            for _ in 0..50 {
                let mut state = state(&mut rng);
                if rng.random_ratio(1, 4) {
                    state[rng.random_range(0..12)] = rng.random::<bool>().then_some(Int::ZERO);
                }
                let Some(holds) = basis.holds(&state) else { continue };
                assert_eq!([holds; 2], [false, true].map(|it| matrix.holds(&state, it)));
                outcomes[usize::from(holds)] += 1;
            }
        }
        assert!(outcomes.iter().all(|&count| count > 500), "{outcomes:?}");
    }
}
