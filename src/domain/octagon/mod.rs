//! Octagons: conjunctions of ±x ± y ≤ c over the integers.

mod basis;
mod linear;
mod matrix;
mod widening;

use std::collections::BTreeSet;
use std::fmt;
use std::sync::{Arc, OnceLock};

use self::basis::Basis;
use self::matrix::{Empty, Matrix, Signed};
use super::bound::Bound::{Finite, PosInf};
use super::{Interval, StateDomain, Term, ValueDomain};
use crate::int::Int;
use crate::lattice::JoinSemilattice;
use crate::support::text;
use crate::syntax::{BinaryOp, BitOp, IntType};

/// Up to this many sums, even brief conditions state them all.
const MOST_STATED_SUMS: usize = 200;

/// Bounds on each variable, and on the sum and the difference of each two, ordered by inclusion.
///
/// Every bound is the tightest that the integer solutions allow. `x = ±y + c` and tests of the form
/// `±x ± y ≤ c` are exact. Other linear terms keep what relations they can, and the parts of a term
/// that are not linear are evaluated in intervals. A bound that is computed from such a term is
/// rounded outward past 4,096 bits.
///
/// ```
/// use absound::BinaryOp;
/// use absound::domain::{Octagon, StateDomain, Term};
///
/// let mut state = Octagon::any(3);
/// state.assume(BinaryOp::Lt, &Term::Variable(0), &Term::Variable(1));
/// state.assume(BinaryOp::Lt, &Term::Variable(1), &Term::Variable(2));
/// assert_eq!(state.conditions(&[Some("x"), None, Some("z")]), ["x - z <= -2"]);
/// ```
#[derive(Clone)]
pub struct Octagon {
    /// `None` is ⊥.
    closed: Option<Matrix>,
    /// The same set as a widening left it. The next widening starts from here, because closure can
    /// bring back a bound that was given up, and then chains might not end.
    unclosed: Option<Arc<Matrix>>,
    /// Is worked out for the first state that is tested.
    basis: OnceLock<Option<Arc<Basis>>>,
}

impl Octagon {
    fn of(closed: Option<Matrix>) -> Octagon {
        Octagon { closed, unclosed: None, basis: OnceLock::new() }
    }

    fn basis(&self) -> Option<&Basis> {
        self.basis.get_or_init(|| Basis::of(self.closed.as_ref()?).map(Arc::new)).as_deref()
    }

    /// Whether a state meets every constraint. One on a variable with no value counts as `otherwise`.
    fn holds(&self, state: &[Option<Int>], otherwise: bool) -> bool {
        let Some(matrix) = &self.closed else { return false };
        let decided = self.basis().and_then(|basis| basis.holds(state));
        decided.unwrap_or_else(|| matrix.holds(state, otherwise))
    }

    /// The number of variables and of stored sums.
    pub(crate) fn size(&self) -> usize {
        self.closed.as_ref().map_or(0, |it| it.variables() + it.count_sums())
    }

    /// How many constraints a state is held against.
    pub(crate) fn cost_of_test(&self) -> usize {
        self.basis().map_or_else(|| self.size(), Basis::len)
    }

    fn closure(constraints: &Matrix) -> Octagon {
        let mut octagon = Octagon::any(constraints.variables());
        octagon.update(|matrix| matrix.constrain_all(constraints));
        octagon
    }

    fn update(&mut self, change: impl FnOnce(&mut Matrix) -> Result<(), Empty>) {
        let changed = self.closed.take().and_then(|mut it| change(&mut it).ok().map(|()| it));
        *self = Octagon::of(changed);
    }

    fn interval_of(&self, term: &Term) -> Interval {
        self.closed.as_ref().and_then(|it| it.interval_of(term)).unwrap_or_else(Interval::bottom)
    }

    /// Conditions with the same solutions as all of them have. In a large octagon, a variable that differs from another by a
    /// constant is related to that one alone.
    pub(crate) fn brief_conditions(&self, names: &[Option<&str>]) -> Vec<String> {
        let Some(matrix) = self.closed.as_ref().filter(|it| it.count_sums() > MOST_STATED_SUMS)
        else {
            return self.conditions(names);
        };
        let leaders = basis::leaders(matrix, |it| names.get(it).is_some_and(Option::is_some));
        let leader = |variable: usize| leaders[variable].0.variable();
        self.conditions_on(names, |later, earlier| {
            leader(later) == earlier || leader(later) == later && leader(earlier) == earlier
        })
    }

    fn conditions_on(
        &self,
        names: &[Option<&str>],
        is_wanted: impl Fn(usize, usize) -> bool,
    ) -> Vec<String> {
        self.ranges(names, is_wanted)
            .iter()
            .filter_map(|(term, range)| range.condition(term))
            .collect()
    }

    /// The range of each named variable, then of each sum or difference that says more and is wanted.
    fn ranges(
        &self,
        names: &[Option<&str>],
        is_wanted: impl Fn(usize, usize) -> bool,
    ) -> Vec<(String, Interval)> {
        let Some(matrix) = &self.closed else { return Vec::new() };
        let name = |variable: usize| *names.get(variable)?;
        let singles = (0..matrix.variables())
            .filter_map(|variable| Some((name(variable)?.to_owned(), matrix.interval(variable))));
        let sums = matrix.sums().filter(|(a, b, _)| is_wanted(a.variable(), b.variable()));
        let related = sums.map(|(a, b, _)| if b.is_negated() { (-b, -a) } else { (b, a) });
        let related = related.collect::<BTreeSet<_>>().into_iter().filter_map(|(a, b)| {
            let operator = if b.is_negated() { '-' } else { '+' };
            let sum = format!("{} {operator} {}", name(a.variable())?, name(b.variable())?);
            Some((sum, Interval::between(matrix.sum(-a, -b).neg(), matrix.sum(a, b))))
        });
        singles.chain(related).collect()
    }
}

impl PartialEq for Octagon {
    fn eq(&self, other: &Octagon) -> bool {
        self.closed == other.closed
    }
}

impl JoinSemilattice for Octagon {
    fn bottom() -> Octagon {
        Octagon::of(None)
    }

    fn leq(&self, other: &Octagon) -> bool {
        match (&self.closed, &other.closed) {
            (Some(a), Some(b)) => a.entails(b),
            (a, _) => a.is_none(),
        }
    }

    fn join(&self, other: &Octagon) -> Octagon {
        match (&self.closed, &other.closed) {
            (Some(a), Some(b)) => Octagon::of(Some(a.hull(b))),
            (None, _) => other.clone(),
            (_, None) => self.clone(),
        }
    }

    fn is_bottom(&self) -> bool {
        self.closed.is_none()
    }
}

impl StateDomain for Octagon {
    const EXACT_CONDITIONS: bool = true;

    fn any(variables: usize) -> Octagon {
        Octagon::of(Some(Matrix::unconstrained(variables)))
    }

    fn contains(&self, state: &[Option<Int>]) -> bool {
        self.holds(state, true)
    }

    fn is_above(&self, state: &[Option<Int>]) -> bool {
        self.holds(state, false)
    }

    fn assign(&mut self, variable: usize, value: &Term) {
        self.update(|matrix| matrix.assign(variable, value));
    }

    fn assume(&mut self, comparison: BinaryOp, left: &Term, right: &Term) {
        self.update(|matrix| matrix.assume(comparison, left, right));
    }

    /// A term that stays between two multiples of 2ⁿ only moves, and so keeps its relations.
    fn wrap(&self, value: Term, ty: IntType) -> Term {
        match self.interval_of(&value).offset_into(ty) {
            Some(offset) if offset.is_zero() => value,
            Some(offset) => Term::binary(BinaryOp::Add, value, Term::Constant(offset)),
            None => Term::of_type(ty),
        }
    }

    fn bitwise(&self, op: BitOp, left: Term, right: Term) -> Term {
        super::state::as_arithmetic(op, &left, &right).unwrap_or_else(|| {
            match Interval::bitwise(op, &self.interval_of(&left), &self.interval_of(&right)).ends()
            {
                Some((Some(low), Some(high))) => Term::Between(low.clone(), high.clone()),
                _ => Term::Any,
            }
        })
    }

    fn singleton(state: &[Option<Int>]) -> Octagon {
        let uppers = state.iter().flat_map(|value| match value {
            Some(n) => [Finite(n.clone()), Finite(-n)],
            None => [PosInf, PosInf],
        });
        Octagon::of(Some(Matrix::of_uppers(uppers.collect())))
    }

    fn select(&self, sources: &[Option<usize>]) -> Octagon {
        let Some(matrix) = &self.closed else { return Octagon::bottom() };
        let mut targets = vec![None; matrix.variables()];
        for (target, source) in sources.iter().enumerate() {
            source.iter().for_each(|&source| targets[source] = Some(target));
        }
        let moved = |a: Signed| Some(Signed::new(targets[a.variable()]?, a.is_negated()));
        let mut selected = Matrix::unconstrained(sources.len());
        for (from, to) in matrix.signed().filter_map(|a| Some((a, moved(a)?))) {
            selected.set_upper(to, matrix.upper(from).clone());
        }
        for (a, b, c) in matrix.sums().filter_map(|(a, b, c)| Some((moved(a)?, moved(b)?, c))) {
            selected.store(a, b, Some(c));
        }
        Octagon::of(Some(selected))
    }

    fn intersect(&self, other: &Octagon) -> Octagon {
        let mut both = self.clone();
        both.update(|matrix| matrix.constrain_all(other.closed.as_ref().ok_or(Empty)?));
        both
    }

    fn widen(&self, newer: &Octagon, thresholds: &[Int]) -> Octagon {
        let (Some(old), Some(new)) = (&self.closed, &newer.closed) else { return self.join(newer) };
        let widened = self.unclosed.as_deref().unwrap_or(old).widened(&old.hull(new), thresholds);
        let closure = Octagon::closure(&widened);
        Octagon { unclosed: Some(Arc::new(widened)), ..closure }
    }

    fn round(&mut self, thresholds: &[Int]) {
        if let Some(matrix) = &self.closed {
            *self = Octagon::closure(&matrix.rounded(thresholds));
        }
    }

    fn conditions(&self, names: &[Option<&str>]) -> Vec<String> {
        self.conditions_on(names, |_, _| true)
    }

    fn show_variable(&self, variable: usize) -> Option<String> {
        let range = self.closed.as_ref().map_or_else(Interval::bottom, |it| it.interval(variable));
        Some(format!("{range:?}"))
    }

    fn show(&self, names: &[Option<&str>]) -> String {
        let ranges = self.ranges(names, |_, _| true);
        text::join(ranges.iter().map(|(term, range)| format!("{term} ∈ {range:?}")), ", ")
    }
}

impl fmt::Debug for Octagon {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(matrix) = &self.closed else { return f.write_str("⊥") };
        let names: Vec<_> = (0..matrix.variables()).map(|index| format!("v{index}")).collect();
        let names: Vec<_> = names.iter().map(|name| Some(name.as_str())).collect();
        write!(f, "{{{}}}", self.show(&names))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brief_conditions_relate_each_variable_to_the_first_named_one_of_its_class() {
        let mut octagon = Octagon::any(21);
        for variable in 1..20 {
            let next =
                Term::binary(BinaryOp::Add, Term::Variable(variable - 1), Term::Constant(Int::ONE));
            octagon.assign(variable, &next);
        }
        octagon.assume(BinaryOp::Le, &Term::Variable(5), &Term::Variable(20));
        let mut names = [None; 21];
        (names[1], names[2], names[3], names[20]) = (Some("a"), Some("b"), Some("c"), Some("d"));
        assert_eq!(octagon.conditions(&names).len(), 6);
        assert_eq!(octagon.brief_conditions(&names), ["a - b == -1", "a - c == -2", "a - d <= -4"]);
    }

    /// The join of an octagon's integer points has the tightest bounds, and owes nothing to closure.
    #[test]
    fn tests_keep_exactly_their_integer_solutions_with_the_tightest_bounds() {
        let mut seed = 1_u64;
        let mut below = |n: u64| {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            ((seed >> 33) % n) as i64
        };
        let hull = |points: &[[i64; 4]]| {
            let each =
                points.iter().map(|point| Octagon::singleton(&point.map(|n| Some(n.into()))));
            each.fold(Octagon::bottom(), |hull, point| hull.join(&point))
        };
        let cube: Vec<_> = (0..625).map(|n| [1, 5, 25, 125].map(|unit| n / unit % 5 - 2)).collect();
        let whole = hull(&cube);
        for _ in 0..300 {
            let (mut points, mut octagon) = (cube.clone(), whole.clone());
            while !points.is_empty() {
                let [(m, x), (n, y)] = [(); 2].map(|()| (2 * below(2) - 1, below(4) as usize));
                let c = below(5) - 2;
                let [left, right] = [(m, x), (n, y)].map(|(sign, variable)| {
                    let factor = Term::Constant(sign.into());
                    Term::binary(BinaryOp::Mul, factor, Term::Variable(variable))
                });
                let sum = Term::binary(BinaryOp::Add, left, right);
                octagon.assume(BinaryOp::Le, &sum, &Term::Constant(c.into()));
                points.retain(|point| m * point[x] + n * point[y] <= c);
                assert_eq!(octagon, hull(&points));
            }
        }
    }
}
