//! Sparse systems of octagonal constraints, and their tight closure over the integers.

use std::cmp::{max, min};
use std::ops::Neg;
use std::sync::Arc;

use crate::domain::Interval;
use crate::domain::bound::Bound::{self, Finite, PosInf};
use crate::int::Int;
use crate::support::shared_vec::SharedVec;
use crate::support::sparse_bits::SparseBits;

/// A variable or its negation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Signed(usize);

impl Signed {
    pub fn new(variable: usize, negated: bool) -> Signed {
        Signed(2 * variable + usize::from(negated))
    }

    pub fn both(variable: usize) -> [Signed; 2] {
        [false, true].map(|negated| Signed::new(variable, negated))
    }

    pub fn variable(self) -> usize {
        self.0 / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }
}

impl Neg for Signed {
    type Output = Signed;

    fn neg(self) -> Signed {
        Signed(self.0 ^ 1)
    }
}

/// The constraints have no integer solution.
pub struct Empty;

/// Upper bounds on signed variables `a`, and on sums `a + b`.
///
/// A matrix is *closed* if each bound is the least that its integer solutions allow, and a sum is
/// stored only if the bounds of its two parts do not imply it. That form is unique, and unrelated
/// variables cost no space in it. Methods take and leave it closed unless they say otherwise.
#[derive(Clone)]
pub struct Matrix {
    uppers: SharedVec<Bound>,
    /// `a + b` is in the row of the greater.
    rows: SharedVec<Row>,
    /// At least the variables that are part of a stored sum. Closure need not look at any other.
    related: SparseBits,
}

impl PartialEq for Matrix {
    fn eq(&self, other: &Matrix) -> bool {
        self.uppers == other.uppers && self.rows == other.rows
    }
}

/// Bounds in the order of their keys. Copies share them until one changes, and most rows have none.
#[derive(Clone, Default, PartialEq)]
struct Row(Option<Arc<Vec<(Signed, Int)>>>);

impl Row {
    #[inline]
    fn entries(&self) -> &[(Signed, Int)] {
        self.0.as_deref().map_or(&[], Vec::as_slice)
    }

    #[inline]
    fn get(&self, key: Signed) -> Option<&Int> {
        let entries = self.entries();
        entries.binary_search_by_key(&key, |it| it.0).ok().map(|at| &entries[at].1)
    }

    fn set(&mut self, key: Signed, bound: Option<&Int>) {
        let entries = Arc::make_mut(self.0.get_or_insert_default());
        let start = entries.partition_point(|it| it.0 < key);
        if entries.get(start).is_some_and(|it| it.0 == key) {
            entries.remove(start);
        }
        match bound {
            Some(c) => entries.insert(start, (key, c.clone())),
            None if entries.is_empty() => self.0 = None,
            None => {}
        }
    }

    fn is_shared_with(&self, other: &Row) -> bool {
        self.0.as_ref().map(Arc::as_ptr) == other.0.as_ref().map(Arc::as_ptr)
    }
}

impl Matrix {
    pub fn unconstrained(variables: usize) -> Matrix {
        Matrix::of_uppers(SharedVec::repeat(PosInf, 2 * variables))
    }

    /// Takes a bound for each of [`Matrix::signed`].
    pub fn of_uppers(uppers: SharedVec<Bound>) -> Matrix {
        let rows = SharedVec::repeat(Row::default(), uppers.len());
        Matrix { rows, uppers, related: SparseBits::default() }
    }

    pub fn variables(&self) -> usize {
        self.uppers.len() / 2
    }

    pub fn signed(&self) -> impl Iterator<Item = Signed> + use<> {
        (0..self.uppers.len()).map(Signed)
    }

    pub fn upper(&self, a: Signed) -> &Bound {
        &self.uppers[a.0]
    }

    pub fn interval(&self, variable: usize) -> Interval {
        let [plus, minus] = Signed::both(variable);
        Interval::between(self.upper(minus).neg(), self.upper(plus).clone())
    }

    pub fn stored(&self, a: Signed, b: Signed) -> Option<&Int> {
        self.rows[max(a, b).0].get(min(a, b))
    }

    fn implied(&self, a: Signed, b: Signed) -> Bound {
        self.upper(a).add(self.upper(b))
    }

    /// The bound on `a + b`, which are of different variables.
    pub fn sum(&self, a: Signed, b: Signed) -> Bound {
        self.stored(a, b).cloned().map_or_else(|| self.implied(a, b), Finite)
    }

    /// Each stored `a + b ≤ c`.
    pub fn sums(&self) -> impl Iterator<Item = (Signed, Signed, &Int)> {
        self.related().flat_map(|a| self.row(a))
    }

    pub fn count_sums(&self) -> usize {
        self.related().map(|a| self.rows[a.0].entries().len()).sum()
    }

    fn related(&self) -> impl Iterator<Item = Signed> {
        self.related.ones().flat_map(Signed::both)
    }

    /// The stored sums of `a` and an earlier variable.
    pub fn row(&self, a: Signed) -> impl Iterator<Item = (Signed, Signed, &Int)> {
        self.rows[a.0].entries().iter().map(move |(b, c)| (a, *b, c))
    }

    /// Whether a state meets every constraint. One on a variable with no value counts as `otherwise`.
    pub fn holds(&self, state: &[Option<Int>], otherwise: bool) -> bool {
        let term = |a: Signed| Some((a.is_negated(), state.get(a.variable())?.as_ref()?));
        let within_upper = |(a, upper): (usize, &Bound)| {
            upper.finite().is_none_or(|c| term(Signed(a)).map_or(otherwise, |x| is_at_most([x], c)))
        };
        let within_row = |a: Signed| {
            let x = term(a);
            let mut sums = self.rows[a.0].entries().iter();
            sums.all(|(b, c)| x.zip(term(*b)).map_or(otherwise, |(x, y)| is_at_most([x, y], c)))
        };
        self.uppers.iter().enumerate().all(within_upper) && self.related().all(within_row)
    }

    /// The stored sums, but for rows that `other` is known to have too.
    fn unshared(&self, other: &Matrix) -> impl Iterator<Item = (Signed, Signed, &Int)> {
        let differs = |a: &Signed| !self.rows[a.0].is_shared_with(&other.rows[a.0]);
        self.related().filter(differs).flat_map(|a| self.row(a))
    }

    /// Each `b` with a stored `a + b ≤ c`, and that `c`.
    pub fn partners(&self, a: Signed) -> impl Iterator<Item = (Signed, &Int)> {
        let related = self.related.contains(a.variable()).then(|| self.related());
        let later = related.into_iter().flatten().filter(move |&b| b > a);
        let later = later.filter_map(move |b| Some((b, self.rows[b.0].get(a)?)));
        self.row(a).map(|(_, b, c)| (b, c)).chain(later)
    }

    /// Overwrites a bound, with no closure.
    pub fn set_upper(&mut self, a: Signed, bound: Bound) {
        self.uppers.set(a.0, bound);
    }

    /// Overwrites a bound, with no closure, even if it is implied.
    pub fn store(&mut self, a: Signed, b: Signed, bound: Option<&Int>) {
        if self.stored(a, b) != bound {
            self.rows.get_mut(max(a, b).0).set(min(a, b), bound);
            [a, b].into_iter().for_each(|it| self.related.set(it.variable(), true));
        }
    }

    /// Overwrites a bound, with no closure.
    pub fn set_sum(&mut self, a: Signed, b: Signed, bound: &Bound) {
        self.store(a, b, bound.finite().filter(|_| *bound < self.implied(a, b)));
    }

    pub fn forget(&mut self, variable: usize) {
        if self.related.contains(variable) {
            for a in Signed::both(variable) {
                let partners: Vec<_> = self.partners(a).map(|(b, _)| b).collect();
                partners.into_iter().for_each(|b| self.store(a, b, None));
            }
            self.related.set(variable, false);
        }
        Signed::both(variable).into_iter().for_each(|a| self.set_upper(a, PosInf));
    }

    /// Each `x` with a known `x ≤ a + c`, and that `c`. A bound on `a` carries over to these.
    fn followers(&self, a: Signed) -> Vec<(Signed, Bound)> {
        let others = self.partners(-a).map(|(x, c)| (x, Finite(c.clone())));
        others.chain([(a, Bound::ZERO)]).collect()
    }

    /// Adds `a ≤ bound`.
    pub fn constrain(&mut self, a: Signed, bound: &Bound) -> Result<(), Empty> {
        if bound >= self.upper(a) {
            return Ok(());
        }
        self.lower_uppers(self.followers(a).into_iter().map(|(x, c)| (x, c.add(bound))).collect())
    }

    /// Adds `a + b ≤ bound`, for different variables. A new shortest path uses it once: one that uses
    /// it twice says no more than the new bounds of its two ends.
    pub fn constrain_sum(&mut self, a: Signed, b: Signed, bound: &Bound) -> Result<(), Empty> {
        if *bound >= self.sum(a, b) {
            return Ok(());
        }
        if self.sum(-a, -b).add(bound) < Bound::ZERO {
            return Err(Empty);
        }
        let (of_a, of_b) = (self.followers(a), self.followers(b));
        let mut uppers = Vec::new();
        for (followers, other) in [(&of_a, b), (&of_b, a)] {
            let upper = bound.add(self.upper(-other));
            uppers.extend(followers.iter().map(|(x, c)| (*x, c.add(&upper))));
        }
        for (x, c) in &of_a {
            for (y, d) in &of_b {
                let path = c.add(bound).add(d);
                if x == y {
                    uppers.push((*x, divide_down(&path, &2.into())));
                } else if *x != -*y && path < self.sum(*x, *y) {
                    self.store(*x, *y, path.finite());
                }
            }
        }
        self.lower_uppers(uppers)
    }

    /// Applies new bounds that need no more propagation, and drops the sums that they imply.
    fn lower_uppers(&mut self, uppers: Vec<(Signed, Bound)>) -> Result<(), Empty> {
        let mut lowered = false;
        for (a, bound) in uppers {
            if bound < *self.upper(a) {
                self.set_upper(a, bound);
                lowered = true;
                if self.implied(a, -a) < Bound::ZERO {
                    return Err(Empty);
                }
            }
        }
        if lowered {
            let implied = self.sums().filter(|&(a, b, c)| self.implied(a, b) <= Finite(c.clone()));
            for (a, b) in implied.map(|(a, b, _)| (a, b)).collect::<Vec<_>>() {
                self.store(a, b, None);
            }
        }
        Ok(())
    }

    /// Adds every constraint of `other`, which need not be closed.
    pub fn constrain_all(&mut self, other: &Matrix) -> Result<(), Empty> {
        other.signed().try_for_each(|a| self.constrain(a, other.upper(a)))?;
        other.sums().try_for_each(|(a, b, c)| self.constrain_sum(a, b, &Finite(c.clone())))
    }

    pub fn entails(&self, other: &Matrix) -> bool {
        self.uppers.all_unshared(&other.uppers, |_, ours, theirs| ours <= theirs)
            && other.unshared(self).all(|(a, b, c)| self.sum(a, b) <= Finite(c.clone()))
    }

    /// The least matrix that has the solutions of both.
    pub fn hull(&self, other: &Matrix) -> Matrix {
        // A sum that neither stores matters if one part rises while the other falls.
        let (mut up, mut down) = (Vec::new(), Vec::new());
        let uppers = self.uppers.zip_with(&other.uppers, |a, ours, theirs| {
            let upper = max(ours, theirs);
            if ours != theirs && *upper != PosInf {
                if ours < theirs { &mut up } else { &mut down }.push(Signed(a));
            }
            upper.clone()
        });
        let mut hull = Matrix { uppers, rows: self.rows.clone(), related: self.related.clone() };
        let stored = self.unshared(other).chain(other.unshared(self)).map(|(a, b, _)| (a, b));
        for (a, b) in stored.chain(pairs(&up, &down)) {
            hull.set_sum(a, b, &max(self.sum(a, b), other.sum(a, b)));
        }
        hull
    }
}

/// Whether a sum of integers, each of which may be negated, is at most `bound`.
#[inline(always)]
fn is_at_most<const N: usize>(terms: [(bool, &Int); N], bound: &Int) -> bool {
    let in_words = terms.iter().try_fold(0, |sum, &(is_negated, n)| {
        Some(sum + i128::from(n.to_i64()?) * if is_negated { -1 } else { 1 })
    });
    match in_words.zip(bound.to_i64()) {
        Some((sum, bound)) => sum <= bound.into(),
        None => {
            let add =
                |sum, &(is_negated, n): &(bool, &Int)| if is_negated { &sum - n } else { &sum + n };
            terms.iter().fold(Int::ZERO, add) <= *bound
        }
    }
}

/// Each way to take one from each list, of different variables.
pub fn pairs(left: &[Signed], right: &[Signed]) -> impl Iterator<Item = (Signed, Signed)> {
    let all = left.iter().flat_map(move |&a| right.iter().map(move |&b| (a, b)));
    all.filter(|(a, b)| a.variable() != b.variable())
}

/// The bound on an integer `x` that follows from `factor * x ≤ bound`, for a positive factor.
pub fn divide_down(bound: &Bound, factor: &Int) -> Bound {
    let rounds_up =
        bound.finite().and_then(|n| n.checked_rem(factor)).is_some_and(|it| it < Int::ZERO);
    bound.div(&Finite(factor.clone())).add(&Bound::of(-i64::from(rounds_up)))
}
