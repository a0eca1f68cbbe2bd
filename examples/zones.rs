//! A whole `StateDomain`: zones, which bound each difference `x - y`. Run it with `cargo run --example zones`.

use absound::BinaryOp::{self, *};
use absound::domain::{StateDomain, Term};
use absound::lattice::JoinSemilattice;
use absound::{Analysis, Campaign, Int, UnaryOp, laws};

/// An upper bound, or none.
type Bound = Option<Int>;

/// Row `i` and column `j` bound `vᵢ - vⱼ`. `v₀` is always 0, and the variables follow it. ⊥ has no rows.
#[derive(Clone, Debug, PartialEq)]
struct Zone(Vec<Vec<Bound>>);

fn is_within(a: &Bound, b: &Bound) -> bool {
    b.is_none() || a.is_some() && a <= b
}

/// The term as `vᵢ - vⱼ + c`, if it has that form.
fn difference(term: &Term) -> Option<(usize, usize, Int)> {
    match term {
        Term::Constant(c) => Some((0, 0, c.clone())),
        Term::Variable(variable) => Some((variable + 1, 0, Int::ZERO)),
        Term::Unary(UnaryOp::Neg, a) => difference(a).map(|(i, j, c)| (j, i, -&c)),
        Term::Binary(op @ (Add | Sub), a, b) => {
            let ((i, j, c), (k, l, d)) = (difference(a)?, difference(b)?);
            let (k, l, d) = if *op == Sub { (l, k, -&d) } else { (k, l, d) };
            (i * k == 0 && j * l == 0).then(|| (i + k, j + l, &c + &d))
        }
        _ => None,
    }
}

impl Zone {
    /// Adds `vᵢ - vⱼ ≤ c`, and the bounds that follow from it in one step.
    fn constrain(&mut self, i: usize, j: usize, c: &Int) {
        if self.is_bottom() || self.0[j][i].as_ref().is_some_and(|back| back + c < Int::ZERO) {
            return self.0.clear();
        }
        let onward = self.0[j].clone();
        for row in &mut self.0 {
            let Some(to_j) = row[i].as_ref().map(|to_i| to_i + c) else { continue };
            for (bound, rest) in row.iter_mut().zip(&onward) {
                let through = rest.as_ref().map(|rest| &to_j + rest);
                if !is_within(bound, &through) {
                    *bound = through;
                }
            }
        }
    }

    /// The least and the greatest value of a term.
    fn range(&self, term: &Term) -> [Bound; 2] {
        if let Some((i, j, c)) = difference(term) {
            let (down, up) = (self.0[j][i].as_ref(), self.0[i][j].as_ref());
            return [down.map(|it| &c - it), up.map(|it| &c + it)];
        }
        match term {
            Term::Between(low, high) => [Some(low.clone()), Some(high.clone())],
            Term::Binary(op, a, b) => match (op, &**b, self.range(a)) {
                (Mul, Term::Constant(k), ends) if k.sign().is_ge() => ends.map(|n| Some(&n? * k)),
                (Div, Term::Constant(k), ends) if k.sign().is_gt() => {
                    ends.map(|n| n?.checked_div(k))
                }
                _ => [None, None],
            },
            _ => [None, None],
        }
    }

    /// Whether each bound holds of the state. One on a variable with no value counts as `if_unknown`.
    fn holds(&self, state: &[Option<Int>], if_unknown: bool) -> bool {
        let value = |i: usize| if i == 0 { Some(&Int::ZERO) } else { state[i - 1].as_ref() };
        for (i, row) in self.0.iter().enumerate() {
            for (j, bound) in row.iter().enumerate() {
                if let Some(bound) = bound
                    && i != j
                    && !value(i).zip(value(j)).map_or(if_unknown, |(x, y)| x - y <= *bound)
                {
                    return false;
                }
            }
        }
        !self.is_bottom()
    }

    fn pointwise(&self, other: &Zone, pick: impl Fn(&Bound, &Bound) -> Bound) -> Zone {
        if self.is_bottom() || other.is_bottom() {
            return if self.is_bottom() { other.clone() } else { self.clone() };
        }
        let rows = self.0.iter().zip(&other.0);
        Zone(rows.map(|(a, b)| a.iter().zip(b).map(|(a, b)| pick(a, b)).collect()).collect())
    }
}

impl JoinSemilattice for Zone {
    fn bottom() -> Self {
        Zone(Vec::new())
    }
    fn is_bottom(&self) -> bool {
        self.0.is_empty()
    }
    fn leq(&self, other: &Self) -> bool {
        let mut rows = self.0.iter().zip(&other.0);
        self.0.len() <= other.0.len()
            && rows.all(|(a, b)| a.iter().zip(b).all(|(a, b)| is_within(a, b)))
    }
    fn join(&self, other: &Self) -> Self {
        self.pointwise(other, |a, b| if is_within(a, b) { b.clone() } else { a.clone() })
    }
}

impl StateDomain for Zone {
    fn any(variables: usize) -> Self {
        let row = |i| (0..=variables).map(|j| (i == j).then_some(Int::ZERO)).collect();
        Zone((0..=variables).map(row).collect())
    }
    fn contains(&self, state: &[Option<Int>]) -> bool {
        self.holds(state, true)
    }
    /// The default builds a zone for the state, which a campaign would do at every step.
    fn is_above(&self, state: &[Option<Int>]) -> bool {
        self.holds(state, false)
    }
    fn assign(&mut self, variable: usize, value: &Term) {
        if self.is_bottom() {
            return;
        }
        let (v, [low, high]) = (variable + 1, self.range(value));
        // A copy of one variable, plus a constant, takes over the row and the column of that one.
        let copied = difference(value).filter(|&(_, j, _)| j == 0);
        for k in (0..self.0.len()).filter(|&k| k != v) {
            self.0[v][k] = copied.as_ref().and_then(|(i, _, c)| Some(self.0[*i][k].as_ref()? + c));
            self.0[k][v] = copied.as_ref().and_then(|(i, _, c)| Some(self.0[k][*i].as_ref()? - c));
        }
        if copied.is_none() {
            high.inspect(|high| self.constrain(v, 0, high));
            low.inspect(|low| self.constrain(0, v, &-low));
        }
    }
    fn assume(&mut self, comparison: BinaryOp, left: &Term, right: &Term) {
        let term = Term::binary(Sub, left.clone(), right.clone());
        let Some((i, j, c)) = difference(&term) else { return };
        // Each half says that the term, or its negation, is at most 0.
        let halves = [(i, j, -&c, [Le, Lt]), (j, i, c, [Ge, Gt])];
        for (i, j, limit, [weak, strict]) in halves {
            let is_end = !self.is_bottom() && is_within(&self.0[i][j], &Some(limit.clone()));
            if comparison == weak || comparison == Eq {
                self.constrain(i, j, &limit);
            } else if comparison == strict || comparison == Ne && is_end {
                self.constrain(i, j, &(&limit - &Int::ONE));
            }
        }
    }
    fn widen(&self, newer: &Self, _: &[Int]) -> Self {
        self.pointwise(newer, |old, new| old.clone().filter(|_| is_within(new, old)))
    }
    fn show(&self, names: &[Option<&str>]) -> String {
        let name = |i: usize| if i == 0 { Some("0") } else { names[i - 1] };
        let cells = (0..self.0.len()).flat_map(|i| (0..self.0.len()).map(move |j| (i, j)));
        let facts = cells.filter(|(i, j)| i != j).filter_map(|(i, j)| {
            Some(format!("{} - {} ≤ {}", name(i)?, name(j)?, self.0[i][j].as_ref()?))
        });
        format!("{{{}}}", facts.collect::<Vec<_>>().join(", "))
    }
}

#[cfg_attr(test, test)]
fn main() {
    laws::states::<Zone>("zones").assert_pass();
    Campaign::new().run(&[Analysis::states::<Zone>("zones")]).assert_pass();
}
