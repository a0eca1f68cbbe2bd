//! Assignments and tests, through linear forms.
//!
//! Which part of a term counts as linear depends on its text alone, never on the state. That is what
//! keeps the transfer functions monotone.

use std::collections::BTreeMap;

use super::matrix::{Empty, Matrix, Signed, divide_down};
use crate::domain::bound::Bound::{self, Finite, PosInf};
use crate::domain::{Interval, Term, ValueDomain};
use crate::int::Int;
use crate::lattice::{JoinSemilattice, Lattice};
use crate::syntax::{BinaryOp, UnaryOp};

/// A test on more variables than this bounds each of them, but not each pair.
const MAX_PAIRED_VARIABLES: usize = 8;

/// A sum of multiples of variables, plus some integer from an interval that is not empty.
#[derive(Clone)]
struct Form {
    /// None is 0.
    coefficients: BTreeMap<usize, Int>,
    offset: Interval,
}

impl Form {
    fn within(offset: Interval) -> Form {
        Form { coefficients: BTreeMap::new(), offset }
    }

    fn of(a: Signed) -> Form {
        let coefficient = Int::from(if a.is_negated() { -1 } else { 1 });
        let coefficients = BTreeMap::from([(a.variable(), coefficient)]);
        Form { coefficients, offset: Interval::constant(&Int::ZERO) }
    }

    /// The summands, each as a signed variable and a positive factor.
    fn summands(&self) -> Vec<(Signed, Int)> {
        let summand =
            |(&variable, n): (_, &Int)| (Signed::new(variable, n.sign().is_lt()), n.abs());
        self.coefficients.iter().map(summand).collect()
    }

    fn plus(mut self, other: Form) -> Form {
        for (variable, n) in other.coefficients {
            let sum = &self.coefficients.remove(&variable).unwrap_or(Int::ZERO) + &n;
            if !sum.is_zero() {
                self.coefficients.insert(variable, sum);
            }
        }
        Form { offset: Interval::binary(BinaryOp::Add, &self.offset, &other.offset), ..self }
    }

    fn times(mut self, factor: &Int) -> Form {
        self.coefficients.values_mut().for_each(|n| *n = &*n * factor);
        self.coefficients.retain(|_, n| !n.is_zero());
        let offset = Interval::binary(BinaryOp::Mul, &self.offset, &Interval::constant(factor));
        Form { offset, ..self }
    }

    fn negated(self) -> Form {
        self.times(&(-1).into())
    }

    fn without(mut self, summands: &[Signed]) -> Form {
        self.coefficients.retain(|&variable, _| summands.iter().all(|a| a.variable() != variable));
        self
    }
}

fn literal(term: &Term) -> Option<Int> {
    match term {
        Term::Constant(n) => Some(n.clone()),
        Term::Unary(UnaryOp::Neg, operand) => literal(operand).map(|n| -&n),
        _ => None,
    }
}

impl Matrix {
    /// Replaces each part of the term that is not linear by its interval.
    fn linearize(&self, term: &Term) -> Result<Form, Empty> {
        let range = |term| self.linearize(term).map(|form| self.range(&form));
        let offset = match term {
            Term::Constant(n) => Interval::constant(n),
            Term::Variable(variable) => return Ok(Form::of(Signed::new(*variable, false))),
            Term::Any | Term::Wrap(..) | Term::Machine(..) | Term::Typed(..) => Interval::top(),
            Term::Between(low, high) => Interval::new(Some(low.clone()), Some(high.clone())),
            Term::Unary(UnaryOp::Neg, a) => return Ok(self.linearize(a)?.negated()),
            Term::Unary(op, a) => Interval::unary(*op, &range(a)?),
            Term::Binary(op, a, b) => match (op, literal(a), literal(b)) {
                (BinaryOp::Add, ..) => return Ok(self.linearize(a)?.plus(self.linearize(b)?)),
                (BinaryOp::Sub, ..) => return self.difference(a, b),
                (BinaryOp::Mul, Some(n), _) => return Ok(self.linearize(b)?.times(&n)),
                (BinaryOp::Mul, _, Some(n)) => return Ok(self.linearize(a)?.times(&n)),
                _ if op.is_comparison() => {
                    let difference = self.range(&self.difference(a, b)?);
                    Interval::binary(*op, &difference, &Interval::constant(&Int::ZERO))
                }
                _ => Interval::binary(*op, &range(a)?, &range(b)?),
            },
        };
        if offset.is_bottom() { Err(Empty) } else { Ok(Form::within(offset)) }
    }

    pub fn interval_of(&self, term: &Term) -> Option<Interval> {
        self.linearize(term).ok().map(|form| self.range(&form))
    }

    fn difference(&self, left: &Term, right: &Term) -> Result<Form, Empty> {
        Ok(self.linearize(left)?.plus(self.linearize(right)?.negated()))
    }

    /// An upper bound, which is the least if the form is a multiple of `a` or of `a + b`.
    fn maximum(&self, form: &Form) -> Bound {
        let offset = form.offset.ends().and_then(|(_, high)| high.cloned()).map_or(PosInf, Finite);
        match &form.summands()[..] {
            [(a, m), (b, n)] if m == n => offset.add(&self.sum(*a, *b).mul(&Finite(n.clone()))),
            summands => summands
                .iter()
                .fold(offset, |sum, (a, n)| sum.add(&self.upper(*a).mul(&Finite(n.clone())))),
        }
    }

    fn range(&self, form: &Form) -> Interval {
        Interval::between(self.maximum(&form.clone().negated()).neg(), self.maximum(form))
    }

    pub fn assign(&mut self, variable: usize, value: &Term) -> Result<(), Empty> {
        if matches!(value, Term::Any) {
            self.forget(variable);
            return Ok(());
        }
        let form = self.linearize(value)?;
        let [plus, minus] = Signed::both(variable);
        match &form.summands()[..] {
            [] => self.shift(variable, None, &form.offset),
            [(source, n)] if *n == Int::ONE => self.shift(variable, Some(*source), &form.offset),
            summands => {
                let before = self.clone();
                let maximum = |form: &Form| before.maximum(form).limited_above();
                let others = summands.iter().map(|(b, _)| b.variable()).filter(|&b| b != variable);
                self.forget(variable);
                for (a, form) in [(plus, form.clone()), (minus, form.negated())] {
                    self.constrain(a, &maximum(&form))?;
                    for b in others.clone().flat_map(Signed::both) {
                        self.constrain_sum(a, b, &maximum(&form.clone().plus(Form::of(b))))?;
                    }
                }
            }
        }
        Ok(())
    }

    /// `variable = source + offset`. The source's bounds carry over exactly, so need no closure.
    fn shift(&mut self, variable: usize, source: Option<Signed>, offset: &Interval) {
        let [plus, minus] = Signed::both(variable);
        let (low, high) = offset.ends().expect("the offset of a form is not empty");
        let sides = [(plus, source, high.cloned()), (minus, source.map(|s| -s), low.map(|n| -n))];
        let sides = sides.map(|(a, source, by)| {
            let by = by.map_or(PosInf, Finite);
            let Some(source) = source else { return (a, by, Vec::new()) };
            let sums = self.partners(source).chain([(-source, &Int::ZERO)]);
            let mut sums: Vec<_> = sums.map(|(b, c)| (b, Finite(c.clone()).add(&by))).collect();
            sums.retain(|(b, _)| b.variable() != variable);
            (a, self.upper(source).add(&by), sums)
        });
        self.forget(variable);
        for (a, upper, sums) in sides {
            self.set_upper(a, upper);
            sums.iter().for_each(|(b, bound)| self.set_sum(a, *b, bound));
        }
    }

    pub fn assume(&mut self, comparison: BinaryOp, left: &Term, right: &Term) -> Result<(), Empty> {
        let form = self.difference(left, right)?;
        let strictly = |form: Form| form.plus(Form::within(Interval::constant(&Int::ONE)));
        match comparison {
            BinaryOp::Le => self.at_most_zero(form),
            BinaryOp::Lt => self.at_most_zero(strictly(form)),
            BinaryOp::Ge => self.at_most_zero(form.negated()),
            BinaryOp::Gt => self.at_most_zero(strictly(form.negated())),
            BinaryOp::Eq => {
                self.at_most_zero(form.clone())?;
                self.at_most_zero(form.negated())
            }
            BinaryOp::Ne => {
                let sides = [form.clone(), form.negated()].into_iter().filter_map(|form| {
                    let mut side = self.clone();
                    side.at_most_zero(strictly(form)).ok().map(|()| side)
                });
                *self = sides.reduce(|below, above| below.hull(&above)).ok_or(Empty)?;
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// Bounds each summand, and each pair with one factor, by what the rest of the form leaves.
    fn at_most_zero(&mut self, form: Form) -> Result<(), Empty> {
        let summands = form.summands();
        let slack = form.negated();
        if self.maximum(&slack) < Bound::ZERO {
            return Err(Empty);
        }
        let room = |matrix: &Matrix, taken: &[Signed], factor| {
            divide_down(&matrix.maximum(&slack.clone().without(taken)), factor).limited_above()
        };
        for (index, (a, factor)) in summands.iter().enumerate() {
            if summands.len() <= MAX_PAIRED_VARIABLES {
                for (b, _) in summands[..index].iter().filter(|(_, other)| other == factor) {
                    self.constrain_sum(*a, *b, &room(self, &[*a, *b], factor))?;
                }
            }
            self.constrain(*a, &room(self, &[*a], factor))?;
        }
        Ok(())
    }
}
