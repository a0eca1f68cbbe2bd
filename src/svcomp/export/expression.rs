//! A condition on mathematical integers as an expression of C that cannot overflow.
//!
//! A comparison that would need more than 64 bits is left out. A condition has no negation, so that only weakens it.

use crate::claims::Formula;
use crate::domain::Term;
use crate::int::Int;
use crate::ir::{Function, VarId};
use crate::oracle::evaluate;
use crate::support::text;
use crate::syntax::c::tree::Unit;
use crate::syntax::{BinaryOp, IntType, UnaryOp};

const LONG_LONG: IntType = IntType::signed(64);

pub struct Scope<'a> {
    pub unit: &'a Unit,
    pub function: &'a Function,
    /// Where the expression is to stand in the preprocessed text.
    pub offset: usize,
}

/// A text of the type `long long`, and bounds on its value.
type Wide = (String, [Int; 2]);

/// It has the value that it spells, in either data model. It is signed if any type allows that.
fn literal(n: &Int) -> Option<String> {
    match n.to_i64() {
        Some(i64::MIN) => Some(format!("({} - 1)", i64::MIN + 1)),
        Some(n) => Some(n.to_string()),
        None => n.to_u64().map(|n| format!("{n}ULL")),
    }
}

impl Scope<'_> {
    /// There is none if it would always be true.
    pub fn condition(&self, formula: &Formula) -> Option<String> {
        match formula {
            Formula::All(parts) => {
                let enclosed = |it: String| if it.contains("||") { format!("({it})") } else { it };
                let parts = Vec::from_iter(parts.iter().filter_map(|it| self.condition(it)));
                (!parts.is_empty()).then(|| text::join(parts.into_iter().map(enclosed), " && "))
            }
            Formula::Any(parts) if parts.is_empty() => Some("0".into()),
            Formula::Any(parts) => Some(
                parts.iter().map(|it| self.condition(it)).collect::<Option<Vec<_>>>()?.join(" || "),
            ),
            Formula::Comparison(Term::Binary(op, a, b)) if op.is_comparison() => {
                self.comparison(*op, a, b)
            }
            Formula::Comparison(_) => None,
        }
    }

    /// Its name and type, if C can name it here.
    fn variable(&self, term: &Term) -> Option<(&str, IntType)> {
        let &Term::Variable(index) = term else { return None };
        let (var, global) = (VarId::new(index), self.unit.globals.get(index));
        let is_hidden = |it: &String| {
            self.unit.hidden.contains(it) || self.unit.preprocessed.defined.contains(&**it)
        };
        let name = self.function.names.get(var).filter(|it| !is_hidden(it))?;
        let is_in_sight =
            global.is_none_or(|it| it.declared < self.offset && !it.is_memo && name != "errno");
        Some((name.as_str(), self.function.type_of(var)?)).filter(|_| is_in_sight)
    }

    fn comparison(&self, op: BinaryOp, a: &Term, b: &Term) -> Option<String> {
        let is_sure = |[a_least, a_most]: &[Int; 2], [b_least, b_most]: &[Int; 2]| {
            let ends = [a_least.cmp(b_most), a_most.cmp(b_least)];
            let may_meet = ends[0].is_le() && ends[1].is_ge();
            ends.into_iter()
                .chain(may_meet.then_some(std::cmp::Ordering::Equal))
                .all(|it| op.compares(it))
        };
        // A variable and a value of its type, or two variables that have one type, compare as they are.
        let plain = |term: &Term, ty: IntType| match self.variable(term) {
            Some((name, own)) => {
                (own == ty).then(|| (name.to_owned(), [ty.least(), ty.greatest()]))
            }
            None => evaluate(term, &|_| None)
                .filter(|n| ty.contains(n))
                .and_then(|n| Some((literal(&n)?, [n.clone(), n]))),
        };
        let ty = self.variable(a).or(self.variable(b)).map(|it| it.1);
        let ((a, from), (b, to)) = ty
            .and_then(|ty| plain(a, ty).zip(plain(b, ty)))
            .or_else(|| self.wide(a).zip(self.wide(b)))?;
        (!is_sure(&from, &to)).then(|| format!("{a} {op} {b}"))
    }

    fn wide(&self, term: &Term) -> Option<Wide> {
        let operand = |term: &Term| {
            let (text, bounds) = self.wide(term)?;
            Some((
                if matches!(term, Term::Binary(..)) || text.starts_with('-') {
                    format!("({text})")
                } else {
                    text
                },
                bounds,
            ))
        };
        let (text, bounds) = match term {
            _ if let Some(n) = evaluate(term, &|_| None) => (literal(&n)?, [n.clone(), n]),
            Term::Variable(_) => self
                .variable(term)
                .map(|(name, ty)| (format!("(long long) {name}"), [ty.least(), ty.greatest()]))?,
            Term::Unary(UnaryOp::Neg, a) => {
                operand(a).map(|(text, [least, most])| (format!("-{text}"), [-&most, -&least]))?
            }
            Term::Binary(op, a, b) => {
                let ((a, [a_least, a_most]), (b, [b_least, b_most])) = (operand(a)?, operand(b)?);
                let mut ends = match op {
                    BinaryOp::Add => vec![&a_least + &b_least, &a_most + &b_most],
                    BinaryOp::Sub => vec![&a_least - &b_most, &a_most - &b_least],
                    BinaryOp::Mul => vec![
                        &a_least * &b_least,
                        &a_least * &b_most,
                        &a_most * &b_least,
                        &a_most * &b_most,
                    ],
                    BinaryOp::Div | BinaryOp::Rem if b_least.sign().is_gt() => {
                        vec![a_least, Int::ZERO, a_most]
                    }
                    _ => return None,
                };
                ends.sort();
                (format!("{a} {op} {b}"), [ends.first()?.clone(), ends.last()?.clone()])
            }
            _ => return None,
        };
        bounds.iter().all(|it| LONG_LONG.contains(it)).then_some((text, bounds))
    }
}
