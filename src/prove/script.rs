//! Terms over the integers, and the SMT-LIB 2 text that defines them.
//!
//! Each compound term gets a name, once, so a script grows in proportion to the steps that it encodes.

use std::fmt::{self, Write};

use rustc_hash::FxHashMap;

use crate::claims::Formula;
use crate::concrete::apply;
use crate::domain::Term;
use crate::int::Int;
use crate::syntax::{BinaryOp, UnaryOp};

/// A larger constant is left to the solver, so that repeated squaring stays cheap here.
const MOST_FOLDED_BITS: u64 = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Truth {
    Known(bool),
    Named(usize),
    Negated(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Number {
    Known(Int),
    Named(usize),
    /// 1 or 0.
    Whether(Truth),
}

impl Truth {
    pub const TRUE: Truth = Truth::Known(true);
    pub const FALSE: Truth = Truth::Known(false);
}

impl std::ops::Not for Truth {
    type Output = Truth;

    fn not(self) -> Truth {
        match self {
            Truth::Known(truth) => Truth::Known(!truth),
            Truth::Named(name) => Truth::Negated(name),
            Truth::Negated(name) => Truth::Named(name),
        }
    }
}

impl From<Truth> for Number {
    fn from(truth: Truth) -> Number {
        if let Truth::Known(known) = truth {
            Number::Known(known.into())
        } else {
            Number::Whether(truth)
        }
    }
}

impl Number {
    pub const ZERO: Number = Number::Known(Int::ZERO);
}

impl fmt::Display for Truth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Truth::Known(truth) => write!(f, "{truth}"),
            Truth::Named(name) => write!(f, "t{name}"),
            Truth::Negated(name) => write!(f, "(not t{name})"),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Number::Known(n) if n.sign().is_lt() => write!(f, "(- {})", -n),
            Number::Known(n) => write!(f, "{n}"),
            Number::Named(name) => write!(f, "t{name}"),
            Number::Whether(truth) => write!(f, "(ite {truth} 1 0)"),
        }
    }
}

#[derive(Default)]
pub struct Script {
    pub text: String,
    /// Whether it multiplies or divides by something other than a constant.
    pub is_nonlinear: bool,
    count: usize,
    defined: FxHashMap<String, usize>,
    /// The quotient and the remainder of each term by a positive constant.
    pub(super) divided: FxHashMap<(String, Int), [Number; 2]>,
    /// Each term's quotient by a power of two, rounded down, and what is left.
    pub(super) halved: FxHashMap<(String, u32), [Number; 2]>,
    /// The lowest bits of each term.
    pub(super) bits: FxHashMap<(String, u32), Vec<Truth>>,
    /// The two sides of each conjunction.
    conjuncts: FxHashMap<Truth, (Truth, Truth)>,
}

impl Script {
    fn declare(&mut self, sort: &str) -> usize {
        self.count += 1;
        let _ = writeln!(self.text, "(declare-const t{} {sort})", self.count);
        self.count
    }

    fn define(&mut self, sort: &str, body: String) -> usize {
        if let Some(&name) = self.defined.get(&body) {
            return name;
        }
        let name = self.declare(sort);
        let _ = writeln!(self.text, "(assert (= t{name} {body}))");
        self.defined.insert(body, name);
        name
    }

    pub(super) fn number(&mut self, body: String) -> Number {
        Number::Named(self.define("Int", body))
    }

    pub(super) fn truth(&mut self, body: String) -> Truth {
        Truth::Named(self.define("Bool", body))
    }

    /// Any integer.
    pub fn unknown(&mut self) -> Number {
        Number::Named(self.declare("Int"))
    }

    pub fn unknown_truth(&mut self) -> Truth {
        Truth::Named(self.declare("Bool"))
    }

    pub fn assert(&mut self, truth: Truth) {
        let _ = writeln!(self.text, "(assert {truth})");
    }

    pub fn and(&mut self, a: Truth, b: Truth) -> Truth {
        match (a, b) {
            (Truth::TRUE, other) | (other, Truth::TRUE) => other,
            (Truth::FALSE, _) | (_, Truth::FALSE) => Truth::FALSE,
            _ => {
                let both = self.truth(format!("(and {a} {b})"));
                self.conjuncts.insert(both, (a, b));
                both
            }
        }
    }

    /// The two branches of a test join into the condition from before it.
    pub fn or(&mut self, a: Truth, b: Truth) -> Truth {
        match (self.conjuncts.get(&a), self.conjuncts.get(&b)) {
            (Some(&(before, test)), Some(&other)) if other == (before, !test) => before,
            _ if a == !b => Truth::TRUE,
            _ => !self.and(!a, !b),
        }
    }

    pub fn any(&mut self, truths: impl IntoIterator<Item = Truth>) -> Truth {
        let mut truths = Vec::from_iter(truths.into_iter().filter(|it| *it != Truth::FALSE));
        truths.dedup();
        match truths[..] {
            _ if truths.contains(&Truth::TRUE) => Truth::TRUE,
            [] => Truth::FALSE,
            [only] => only,
            _ => self.truth(format!("(or {})", crate::support::text::join(truths, " "))),
        }
    }

    pub fn choose(&mut self, test: Truth, then: &Number, otherwise: &Number) -> Number {
        if then == otherwise {
            then.clone()
        } else {
            self.number(format!("(ite {test} {then} {otherwise})"))
        }
    }

    pub fn is_nonzero(&mut self, a: &Number) -> Truth {
        match a {
            Number::Known(n) => Truth::Known(!n.is_zero()),
            Number::Whether(truth) => *truth,
            Number::Named(_) => !self.truth(format!("(= {a} 0)")),
        }
    }

    pub fn is_within(&mut self, a: &Number, range: &std::ops::RangeInclusive<Int>) -> Truth {
        if let Number::Known(n) = a {
            return Truth::Known(range.contains(n));
        }
        let [low, high] = [range.start(), range.end()].map(|it| Number::Known(it.clone()));
        self.truth(format!("(<= {low} {a} {high})"))
    }

    pub fn unary(&mut self, op: UnaryOp, a: &Number) -> Number {
        match op {
            UnaryOp::Neg => self.binary(BinaryOp::Sub, &Number::ZERO, a).0,
            UnaryOp::Not => (!self.is_nonzero(a)).into(),
        }
    }

    /// The result, and the condition under which there is one.
    pub fn binary(&mut self, op: BinaryOp, a: &Number, b: &Number) -> (Number, Truth) {
        if let (Number::Known(a), Number::Known(b)) = (a, b)
            && a.bits().max(b.bits()) <= MOST_FOLDED_BITS
        {
            return apply(op, a, b)
                .map_or((Number::ZERO, Truth::FALSE), |n| (Number::Known(n), Truth::TRUE));
        }
        let is_known = |it: &Number| matches!(it, Number::Known(_));
        self.is_nonlinear |= !is_known(b)
            && (op == BinaryOp::Mul && !is_known(a) || matches!(op, BinaryOp::Div | BinaryOp::Rem));
        let total = match op {
            BinaryOp::Div | BinaryOp::Rem if let Number::Known(divisor) = b => {
                if divisor.is_zero() {
                    return (Number::ZERO, Truth::FALSE);
                }
                match self.divide(a, divisor.abs()) {
                    [_, remainder] if op == BinaryOp::Rem => remainder,
                    [quotient, _] if divisor.sign().is_lt() => self.unary(UnaryOp::Neg, &quotient),
                    [quotient, _] => quotient,
                }
            }
            // SMT-LIB's are Euclidean, which agrees with truncation unless the dividend is negative.
            BinaryOp::Div | BinaryOp::Rem => {
                let op = if op == BinaryOp::Div { "div" } else { "mod" };
                let result =
                    self.number(format!("(ite (>= {a} 0) ({op} {a} {b}) (- ({op} (- {a}) {b})))"));
                return (result, self.is_nonzero(b));
            }
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul => self.number(format!("({op} {a} {b})")),
            BinaryOp::Eq => self.truth(format!("(= {a} {b})")).into(),
            BinaryOp::Ne => (!self.truth(format!("(= {a} {b})"))).into(),
            BinaryOp::Lt | BinaryOp::Le | BinaryOp::Gt | BinaryOp::Ge => {
                self.truth(format!("({op} {a} {b})")).into()
            }
        };
        (total, Truth::TRUE)
    }

    /// Solvers do far better with this linear definition than with `div` and `mod` under a case split.
    fn divide(&mut self, a: &Number, by: Int) -> [Number; 2] {
        let key = (a.to_string(), by.clone());
        if let Some(known) = self.divided.get(&key) {
            return known.clone();
        }
        let [q, r] = [self.unknown(), self.unknown()];
        let _ = writeln!(self.text, "(assert (= {a} (+ (* {by} {q}) {r})))");
        let _ = writeln!(
            self.text,
            "(assert (ite (>= {a} 0) (and (<= 0 {r}) (< {r} {by})) (and (< (- {by}) {r}) (<= {r} 0))))"
        );
        self.divided.entry(key).or_insert([q, r]).clone()
    }

    /// As in the oracle, a comparison that divides by zero is false.
    pub fn holds(&mut self, formula: &Formula, variables: &[Number]) -> Truth {
        match formula {
            Formula::All(parts) => {
                let failures = Vec::from_iter(parts.iter().map(|it| !self.holds(it, variables)));
                !self.any(failures)
            }
            Formula::Any(parts) => {
                let parts = Vec::from_iter(parts.iter().map(|it| self.holds(it, variables)));
                self.any(parts)
            }
            Formula::Comparison(term) => {
                let mut is_defined = Truth::TRUE;
                let value = self.term(term, variables, &mut is_defined);
                let is_true = self.is_nonzero(&value);
                self.and(is_defined, is_true)
            }
        }
    }

    fn term(&mut self, term: &Term, variables: &[Number], is_defined: &mut Truth) -> Number {
        match term {
            Term::Constant(n) => Number::Known(n.clone()),
            Term::Variable(index) => variables[*index].clone(),
            Term::Unary(op, a) => {
                let a = self.term(a, variables, is_defined);
                self.unary(*op, &a)
            }
            Term::Binary(op, a, b) => {
                let [a, b] = [a, b].map(|it| self.term(it, variables, is_defined));
                let (result, condition) = self.binary(*op, &a, &b);
                *is_defined = self.and(*is_defined, condition);
                result
            }
            Term::Any
            | Term::Between(..)
            | Term::Wrap(..)
            | Term::Machine(..)
            | Term::Typed(..) => unreachable!("the grammar of conditions has no other term"),
        }
    }
}
