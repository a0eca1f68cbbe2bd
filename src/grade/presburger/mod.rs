//! Decides whether one condition implies another, on all integers, where both are linear.
//!
//! Quotients and remainders by constants are linear too. That covers the conditions of every built-in domain.

mod omega;

use std::collections::BTreeMap;

use self::omega::{Budget, Linear, System};
use crate::claims::Formula;
use crate::domain::Term;
use crate::int::Int;
use crate::support::stack;
use crate::syntax::{BinaryOp, UnaryOp};

/// A few seconds' worth.
const MOST_WORK: usize = 1_000_000;

/// There is no answer if a condition is not linear, or the question takes too much work. The caller gives room
/// on the stack for both.
pub fn implies(premise: &Formula, conclusion: &Formula) -> Option<bool> {
    let mut translation = Translation::default();
    let mut parts =
        vec![translation.formula(premise, true)?, translation.formula(conclusion, false)?];
    parts.append(&mut translation.definitions);
    is_satisfiable(Prop::All(parts), System::default(), &mut Budget(MOST_WORK)).map(|it| !it)
}

/// A formula with no negation, in which each atom is a constraint.
#[derive(Clone)]
enum Prop {
    All(Vec<Prop>),
    Any(Vec<Prop>),
    Atom(Linear),
}

impl Prop {
    fn joined(is_conjunction: bool, parts: Vec<Prop>) -> Prop {
        if is_conjunction { Prop::All(parts) } else { Prop::Any(parts) }
    }

    fn truth(holds: bool) -> Prop {
        Prop::joined(holds, Vec::new())
    }

    /// `difference op 0`.
    fn comparison(op: BinaryOp, difference: Linear) -> Option<Prop> {
        let (at_most, at_least) = (difference.negative(), difference);
        Some(match op {
            BinaryOp::Ge => Prop::Atom(at_least),
            BinaryOp::Le => Prop::Atom(at_most),
            BinaryOp::Lt => Prop::Atom(at_least.opposite()),
            BinaryOp::Gt => Prop::Atom(at_most.opposite()),
            BinaryOp::Eq => Prop::All(vec![Prop::Atom(at_least), Prop::Atom(at_most)]),
            BinaryOp::Ne => {
                Prop::Any(vec![Prop::Atom(at_least.opposite()), Prop::Atom(at_most.opposite())])
            }
            _ => return None,
        })
    }

    /// What is left to decide, flattened. Only the whole can then be an empty conjunction or disjunction.
    fn given(&self, known: &System, budget: &mut Budget) -> Option<Prop> {
        budget.spend(0)?;
        let (is_conjunction, parts) = match self {
            Prop::Atom(atom) => {
                return Some(known.decides(atom).map_or_else(|| self.clone(), Prop::truth));
            }
            Prop::All(parts) => (true, parts),
            Prop::Any(parts) => (false, parts),
        };
        let mut left = Vec::new();
        for part in parts {
            match (part.given(known, budget)?, is_conjunction) {
                (Prop::All(more), true) | (Prop::Any(more), false) => left.extend(more),
                (Prop::All(none) | Prop::Any(none), _) if none.is_empty() => {
                    return Some(Prop::truth(!is_conjunction));
                }
                (other, _) => left.push(other),
            }
        }
        Some(if left.len() == 1 { left.remove(0) } else { Prop::joined(is_conjunction, left) })
    }

    fn first_atom(&self) -> Option<&Linear> {
        match self {
            Prop::Atom(atom) => Some(atom),
            Prop::All(parts) | Prop::Any(parts) => parts.first()?.first_atom(),
        }
    }
}

/// Takes what must hold, and then tries an atom both ways.
fn is_satisfiable(mut prop: Prop, mut known: System, budget: &mut Budget) -> Option<bool> {
    loop {
        prop = prop.given(&known, budget)?;
        let parts =
            if let Prop::All(parts) = &prop { &parts[..] } else { std::slice::from_ref(&prop) };
        let forced = Vec::from_iter(
            parts.iter().filter_map(|it| if let Prop::Atom(atom) = it { Some(atom) } else { None }),
        );
        forced.iter().for_each(|atom| known.add(atom));
        if !forced.is_empty() {
            continue;
        }
        if matches!(&prop, Prop::Any(none) if none.is_empty()) || !known.is_solvable(budget)? {
            return Some(false);
        }
        let Some(atom) = prop.first_atom() else { return Some(true) };
        let mut supposed = known.clone();
        supposed.add(atom);
        if stack::one_level(|| is_satisfiable(prop.clone(), supposed, budget))? {
            return Some(true);
        }
        known.add(&atom.opposite());
    }
}

#[derive(Default)]
struct Translation {
    /// What each new variable is. They hold whatever the program's variables are.
    definitions: Vec<Prop>,
    /// The quotient, rounded down, of each dividend by a positive divisor.
    quotients: BTreeMap<(Linear, Int), Linear>,
}

impl Translation {
    /// The formula, or unless `holds`, its negation.
    fn formula(&mut self, formula: &Formula, holds: bool) -> Option<Prop> {
        let (is_conjunction, parts) = match formula {
            Formula::All(parts) => (holds, parts),
            Formula::Any(parts) => (!holds, parts),
            Formula::Comparison(term) => {
                let (op, left, right) = term.as_comparison(holds);
                let difference = match (left, right) {
                    // Whether a remainder is 0 does not depend on how it is rounded.
                    (Term::Binary(BinaryOp::Rem, dividend, divisor), Term::Constant(zero))
                        if op.is_equality() && zero.is_zero() =>
                    {
                        self.modulo(dividend, divisor)?
                    }
                    _ => self.term(left)?.plus(&-&Int::ONE, &self.term(right)?),
                };
                return Prop::comparison(op, difference);
            }
        };
        let parts = parts.iter().map(|part| self.formula(part, holds));
        Some(Prop::joined(is_conjunction, parts.collect::<Option<_>>()?))
    }

    fn term(&mut self, term: &Term) -> Option<Linear> {
        Some(match term {
            Term::Constant(n) => Linear::constant(n.clone()),
            Term::Variable(index) => Linear::variable(*index),
            Term::Unary(UnaryOp::Neg, a) => self.term(a)?.negative(),
            Term::Binary(BinaryOp::Add, a, b) => self.term(a)?.plus(&Int::ONE, &self.term(b)?),
            Term::Binary(BinaryOp::Sub, a, b) => self.term(a)?.plus(&-&Int::ONE, &self.term(b)?),
            Term::Binary(BinaryOp::Mul, a, b) => {
                let (a, b) = (self.term(a)?, self.term(b)?);
                a.as_constant().map(|a| b.times(a)).or_else(|| Some(a.times(b.as_constant()?)))?
            }
            // `(a % m + m) % m` is how conditions write the remainder that is never negative.
            Term::Binary(BinaryOp::Rem, sum, m)
                if let Term::Binary(BinaryOp::Add, inner, added) = &**sum
                    && let Term::Binary(BinaryOp::Rem, a, divisor) = &**inner
                    && matches!(&**m, Term::Constant(m) if m.sign().is_gt())
                    && [added, divisor] == [m, m] =>
            {
                self.modulo(a, m)?
            }
            Term::Binary(op @ (BinaryOp::Div | BinaryOp::Rem), a, b) => {
                let (dividend, divisor) = (self.term(a)?, self.divisor(b)?);
                let quotient = self.truncated(&dividend, &divisor.abs());
                match op {
                    BinaryOp::Rem => dividend.plus(&-&divisor.abs(), &quotient),
                    _ if divisor.sign().is_lt() => quotient.negative(),
                    _ => quotient,
                }
            }
            _ => return None,
        })
    }

    fn divisor(&mut self, term: &Term) -> Option<Int> {
        self.term(term)?.as_constant().filter(|it| !it.is_zero()).cloned()
    }

    /// The variables of a program have low numbers.
    fn define(&mut self, definition: impl FnOnce(&Linear) -> Prop) -> Linear {
        let variable = Linear::variable(usize::MAX - self.definitions.len());
        self.definitions.push(definition(&variable));
        variable
    }

    /// The quotient by a positive divisor, rounded down, and the remainder.
    fn floored(&mut self, dividend: &Linear, divisor: &Int) -> [Linear; 2] {
        let remainder = |quotient: &Linear| dividend.clone().plus(&-divisor, quotient);
        let key = (dividend.clone(), divisor.clone());
        let quotient = self.quotients.get(&key).cloned().unwrap_or_else(|| {
            self.define(|it| {
                Prop::All(
                    [remainder(it), remainder(it).shifted(&-divisor).opposite()]
                        .map(Prop::Atom)
                        .into(),
                )
            })
        });
        self.quotients.insert(key, quotient.clone());
        let remainder = remainder(&quotient);
        [quotient, remainder]
    }

    fn modulo(&mut self, dividend: &Term, divisor: &Term) -> Option<Linear> {
        let (dividend, divisor) = (self.term(dividend)?, self.divisor(divisor)?);
        let [_, remainder] = self.floored(&dividend, &divisor.abs());
        Some(remainder)
    }

    /// The quotient by a positive divisor, rounded toward zero.
    fn truncated(&mut self, dividend: &Linear, divisor: &Int) -> Linear {
        let [down, _] = self.floored(dividend, divisor);
        let up = self.floored(&dividend.negative(), divisor)[0].negative();
        self.define(|quotient| {
            let case = |sign: Linear, value: &Linear| {
                let difference = quotient.clone().plus(&-&Int::ONE, value);
                Prop::All([sign, difference.negative(), difference].map(Prop::Atom).into())
            };
            Prop::Any(vec![case(dividend.clone(), &down), case(dividend.opposite(), &up)])
        })
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::seq::IndexedRandom;
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn formula(text: &str) -> Formula {
        Formula::parse(text, &|name| Ok("xyz".find(name).unwrap())).unwrap().0
    }

    fn condition(rng: &mut Xoshiro256PlusPlus, depth: u32) -> String {
        if depth > 0 && rng.random_ratio(2, 3) {
            let connective = if rng.random_ratio(2, 3) { "&&" } else { "||" };
            return format!(
                "({} {connective} {})",
                condition(rng, depth - 1),
                condition(rng, depth - 1)
            );
        }
        let [a, b, c, d] = [(); 4].map(|()| rng.random_range(-7..=7));
        let m = [2, 3, 4, 6, -5].choose(rng).unwrap();
        let sum = format!("({a} * x + {b} * y + {} * z + {d})", c / 4);
        let terms = [
            sum.clone(),
            sum.clone(),
            format!("{sum} % {m}"),
            format!("(x + {d}) / {m}"),
            format!("({sum} % {m} + {m}) % {m}"),
        ];
        let op = ["<", "<=", "==", "!=", ">", ">="].choose(rng).unwrap();
        format!("{} {op} {}", terms.choose(rng).unwrap(), rng.random_range(-1..=2))
    }

    #[test]
    #[ignore = "long"]
    fn within_a_box_it_agrees_with_trying_every_state() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(0);
        let states = Vec::from_iter(
            (0..9 * 9 * 3)
                .map(|n| [n % 9 - 4, n / 9 % 9 - 4, n / 81].map(|it| Some(Int::from(it)))),
        );
        let mut answers = [0; 2];
        for _ in 0..400 {
            let premise = format!(
                "-4 <= x <= 4 && -4 <= y <= 4 && 0 <= z <= 2 && {}",
                condition(&mut rng, 2)
            );
            let conclusion = condition(&mut rng, 1);
            let [a, b] = [&premise, &conclusion].map(|it| formula(it));
            let expected = states
                .iter()
                .all(|it| !crate::oracle::holds(&a, it) || crate::oracle::holds(&b, it));
            let Some(answer) = implies(&a, &b) else { continue };
            assert_eq!(answer, expected, "{premise} and {conclusion}");
            answers[usize::from(answer)] += 1;
        }
        assert!(answers[0] + answers[1] > 390 && answers.iter().all(|&it| it > 50), "{answers:?}");
    }

    #[test]
    fn no_sample_is_needed_to_tell_far_states_apart() {
        for (premise, conclusion, answer) in [
            ("(x - 30) % 100 == 0", "(x - 30) % 700 == 0", Some(false)),
            ("(x - 30) % 700 == 0", "(x - 130) % 100 == 0", Some(true)),
            ("x % 1000003 == 0", "x % 999983 == 0", Some(false)),
            ("x - y <= 1 && y - z <= 1", "x - z <= 2", Some(true)),
            // The example of Pugh's paper has real solutions, and no integer one.
            ("27 <= 11 * x + 13 * y <= 45 && -10 <= 7 * x - 9 * y <= 4", "false", Some(true)),
            ("x * y > 0", "x != 0", None),
        ] {
            assert_eq!(implies(&formula(premise), &formula(conclusion)), answer, "{premise}");
        }
    }
}
