//! Pugh's Omega test: whether some linear inequalities have a solution in the integers.

use std::collections::BTreeMap;

use crate::int::{Int, gcd};
use crate::support::stack;

/// Fewer values than this are sooner tried one by one than through shadows.
const NARROW: i64 = 8;

type Coefficients = BTreeMap<usize, Int>;

/// A sum of multiples of variables, none by 0, and a constant. As a constraint it says that this is at least 0.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Linear {
    coefficients: Coefficients,
    constant: Int,
}

/// The quotient by a positive number, rounded down.
fn floor(n: &Int, by: &Int) -> Int {
    let quotient = n.checked_div(by).expect("the divisor is positive");
    if &quotient * by > *n { &quotient - &Int::ONE } else { quotient }
}

impl Linear {
    pub fn constant(constant: Int) -> Linear {
        Linear { coefficients: Coefficients::new(), constant }
    }

    pub fn variable(index: usize) -> Linear {
        Linear { coefficients: [(index, Int::ONE)].into(), constant: Int::ZERO }
    }

    pub fn as_constant(&self) -> Option<&Int> {
        self.coefficients.is_empty().then_some(&self.constant)
    }

    /// `self + factor * other`.
    pub fn plus(mut self, factor: &Int, other: &Linear) -> Linear {
        for (&variable, coefficient) in &other.coefficients {
            let sum = self.coefficients.entry(variable).or_insert(Int::ZERO);
            *sum = &*sum + &(factor * coefficient);
        }
        self.coefficients.retain(|_, it| !it.is_zero());
        self.shifted(&(factor * &other.constant))
    }

    pub fn times(&self, factor: &Int) -> Linear {
        Linear::constant(Int::ZERO).plus(factor, self)
    }

    pub fn shifted(self, by: &Int) -> Linear {
        Linear { constant: &self.constant + by, ..self }
    }

    pub fn negative(&self) -> Linear {
        self.times(&-&Int::ONE)
    }

    /// The constraint that holds just when this one does not.
    pub fn opposite(&self) -> Linear {
        self.negative().shifted(&-&Int::ONE)
    }

    /// Each number divided by a positive one, and rounded down.
    fn divided(&self, by: &Int) -> Linear {
        let each = self.coefficients.iter().map(|(&variable, it)| (variable, floor(it, by)));
        let coefficients = each.filter(|(_, it)| !it.is_zero()).collect();
        Linear { coefficients, constant: floor(&self.constant, by) }
    }

    /// The same constraint on integers, with no common factor.
    fn tightened(&self) -> Linear {
        let factor = self.coefficients.values().fold(Int::ZERO, |all, it| gcd(&all, it));
        self.divided(&factor.max(Int::ONE))
    }

    fn coefficient(&self, variable: usize) -> &Int {
        self.coefficients.get(&variable).unwrap_or(&Int::ZERO)
    }
}

/// How much more work may be done, in constraints handled. Whatever runs out of it gives `None`.
pub struct Budget(pub usize);

impl Budget {
    pub fn spend(&mut self, work: usize) -> Option<()> {
        self.0 = self.0.checked_sub(work + 1)?;
        Some(())
    }
}

/// A conjunction of constraints. Of those that differ only in their constants, it keeps the strongest.
#[derive(Clone, Default)]
pub struct System {
    constants: BTreeMap<Coefficients, Int>,
    is_absurd: bool,
}

impl System {
    pub fn size(&self) -> usize {
        self.constants.len()
    }

    fn constraints(&self) -> impl Iterator<Item = Linear> {
        let all = self.constants.iter();
        all.map(|(coefficients, constant)| Linear {
            coefficients: coefficients.clone(),
            constant: constant.clone(),
        })
    }

    fn has(&self, tight: &Linear) -> bool {
        let own = tight
            .as_constant()
            .map_or_else(|| self.constants.get(&tight.coefficients), |_| Some(&Int::ZERO));
        own.is_some_and(|it| *it <= tight.constant)
    }

    /// Whether a constraint holds in all solutions or in none, if one that is here says so by itself.
    pub fn decides(&self, constraint: &Linear) -> Option<bool> {
        let tight = constraint.tightened();
        self.has(&tight).then_some(true).or_else(|| self.has(&tight.opposite()).then_some(false))
    }

    pub fn add(&mut self, constraint: &Linear) {
        match self.decides(constraint) {
            Some(holds) => self.is_absurd |= !holds,
            None => {
                let Linear { coefficients, constant } = constraint.tightened();
                self.constants.insert(coefficients, constant);
            }
        }
    }

    fn of(constraints: impl IntoIterator<Item = Linear>) -> System {
        let mut system = System::default();
        constraints.into_iter().for_each(|it| system.add(&it));
        system
    }

    pub fn is_solvable(&self, budget: &mut Budget) -> Option<bool> {
        budget.spend(self.size())?;
        if self.is_absurd || self.constants.is_empty() {
            return Some(!self.is_absurd);
        }
        stack::one_level(|| match self.with_an_equation_reduced() {
            Some(simpler) => simpler.is_solvable(budget),
            None => self.eliminate(budget),
        })
    }

    /// Solves an equation for a variable, or if no coefficient is ±1, changes variables as Euclid's algorithm does.
    fn with_an_equation_reduced(&self) -> Option<System> {
        let equations = Vec::from_iter(self.constraints().filter(|it| self.has(&it.negative())));
        let pivots =
            equations.iter().flat_map(|it| it.coefficients.iter().map(move |pivot| (pivot, it)));
        let ((&variable, least), equation) =
            pivots.filter(|((_, it), _)| it.sign().is_gt()).min_by_key(|&((_, it), _)| it)?;
        // What to take from the variable. All of it goes if the coefficient is 1.
        let mut surplus = equation.divided(least);
        if *least != Int::ONE {
            surplus.coefficients.remove(&variable);
        }
        let substituted = |it: Linear| {
            let factor = -it.coefficient(variable);
            it.plus(&factor, &surplus)
        };
        Some(System::of(self.constraints().map(substituted)))
    }

    /// The variable that is the cheapest to eliminate.
    fn cheapest(&self) -> usize {
        // For each variable and side, the number of bounds and their greatest coefficient.
        let mut sides = BTreeMap::<usize, [(usize, Int); 2]>::new();
        for (&variable, coefficient) in self.constants.keys().flatten() {
            let (count, greatest) = &mut sides
                .entry(variable)
                .or_insert([const { (0, Int::ZERO) }; 2])[usize::from(coefficient.sign().is_lt())];
            (*count, *greatest) = (*count + 1, coefficient.abs().max(greatest.clone()));
        }
        let cost =
            |[(lower, a), (upper, b)]: [(usize, Int); 2]| (a.min(b).max(Int::ONE), lower * upper);
        let costs = sides.into_iter().map(|(variable, sides)| (cost(sides), variable));
        costs.min().expect("each constraint has a variable").1
    }

    /// Fourier and Motzkin's elimination. The real shadow has all solutions and perhaps more, and the dark shadow
    /// has only solutions. Any other lies close to a lower bound.
    fn eliminate(&self, budget: &mut Budget) -> Option<bool> {
        let variable = self.cheapest();
        let (bounds, rest): (Vec<_>, Vec<_>) =
            self.constraints().partition(|it| !it.coefficient(variable).is_zero());
        let (lower, upper): (Vec<_>, Vec<_>) =
            bounds.into_iter().partition(|it| it.coefficient(variable).sign().is_gt());
        let size = |bound: &Linear| bound.coefficient(variable).abs();
        let [a, b] = [&lower, &upper].map(|side| side.iter().map(size).max().unwrap_or(Int::ONE));
        let is_exact = a == Int::ONE || b == Int::ONE;
        if !is_exact
            && let Some((width, bound)) =
                self.narrowest().filter(|(width, _)| *width < NARROW.into())
        {
            return self.has_solution_near(&bound, &width, budget);
        }
        budget.spend(lower.len() * upper.len())?;
        let shadow = |is_dark: bool| {
            let pairs = lower.iter().flat_map(|low| upper.iter().map(move |high| (low, high)));
            let combined = pairs.map(|(low, high)| {
                let (a, b) = (size(low), size(high));
                let margin =
                    if is_dark { &(&a - &Int::ONE) * &(&b - &Int::ONE) } else { Int::ZERO };
                low.times(&b).plus(&a, high).shifted(&-&margin)
            });
            System::of(combined.chain(rest.iter().cloned()))
        };
        let is_possible = shadow(false).is_solvable(budget)?;
        if !is_possible || is_exact || shadow(true).is_solvable(budget)? {
            return Some(is_possible);
        }
        let (near, far) = if a <= b { (&lower, b) } else { (&upper, a) };
        for bound in near {
            let own = size(bound);
            if self.has_solution_near(
                bound,
                &floor(&(&(&(&own * &far) - &own) - &far), &far),
                budget,
            )? {
                return Some(true);
            }
        }
        Some(false)
    }

    /// The constraint that can exceed 0 by the least, going by the one that bounds it from the other side.
    fn narrowest(&self) -> Option<(Int, Linear)> {
        let width = |it: Linear| {
            Some((self.constants.get(&it.negative().coefficients)? + &it.constant, it))
        };
        self.constraints().filter_map(width).min()
    }

    /// Tries each value of a constraint from 0 to `most`, as an equation.
    fn has_solution_near(&self, bound: &Linear, most: &Int, budget: &mut Budget) -> Option<bool> {
        let values = std::iter::successors(Some(Int::ZERO), |n| Some(n + &Int::ONE));
        for value in values.take_while(|n| n <= most) {
            let (mut splinter, equation) = (self.clone(), bound.clone().shifted(&-&value));
            [equation.negative(), equation].iter().for_each(|it| splinter.add(it));
            if splinter.is_solvable(budget)? {
                return Some(true);
            }
        }
        Some(false)
    }
}
