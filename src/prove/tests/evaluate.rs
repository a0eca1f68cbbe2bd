//! Works out a script's solution for given choices, with no solver.
//!
//! A solver often cannot find the bits of a known number in time, so it would leave most of C untested. This reads the
//! script's text, proposes a value for each unknown, and then holds every assertion to SMT-LIB's meaning.

use num_bigint::BigInt;
use num_traits::{Euclid, Zero};
use rustc_hash::FxHashMap;

use crate::int::Int;
use crate::prove::Choice;
use crate::prove::script::Script;

/// On a way that no run takes, a value may be squared again and again.
const MOST_BITS: u64 = 20_000;

#[derive(Debug, PartialEq)]
pub enum Unsolved {
    TooLarge,
    /// With the assertion that does not hold.
    False(String),
}

/// A truth is 1 or 0.
#[derive(Default)]
pub struct Model(FxHashMap<String, BigInt>);

/// A term for each quotient, remainder and bit.
fn proposals(script: &Script) -> FxHashMap<String, String> {
    let mut all = FxHashMap::default();
    for ((a, times), parts) in &script.halved {
        let by = Int::power_of_two((*times).into());
        all.extend(
            parts
                .iter()
                .zip(["div", "mod"])
                .map(|(it, op)| (it.to_string(), format!("({op} {a} {by})"))),
        );
    }
    for ((a, by), parts) in &script.divided {
        let truncated = |op| format!("(ite (>= {a} 0) ({op} {a} {by}) (- ({op} (- {a}) {by})))");
        all.extend(
            parts.iter().zip(["div", "mod"]).map(|(it, op)| (it.to_string(), truncated(op))),
        );
    }
    for ((a, _), bits) in &script.bits {
        let bit = |index| format!("(mod (div {a} {}) 2)", Int::power_of_two(index));
        all.extend(bits.iter().zip(0..).map(|(it, index)| (it.to_string(), bit(index))));
    }
    all
}

impl Model {
    /// Of each list of choices, those that are taken have these values, in order.
    pub fn of(script: &Script, choices: [(&[Choice], &[Int]); 2]) -> Result<Model, Unsolved> {
        let (mut model, proposals) = (Model::default(), proposals(script));
        let mut choices = choices.map(|(all, values)| (all.iter().peekable(), values.iter()));
        for line in script.text.lines() {
            let words = Vec::from_iter(line.splitn(4, ' '));
            let (name, value) = match words[..] {
                ["(declare-const", name, _] if let Some(term) = proposals.get(name) => {
                    (name, model.value(term))
                }
                ["(declare-const", name, _] => {
                    let chosen = choices.iter_mut().find_map(|(all, values)| {
                        let (is_taken, _) = all.next_if(|it| it.1.to_string() == name)?;
                        let is_taken = !model.value(&is_taken.to_string()).is_zero();
                        Some(
                            is_taken
                                .then(|| values.next())
                                .flatten()
                                .map(Int::to_big)
                                .unwrap_or_default(),
                        )
                    });
                    let Some(chosen) = chosen else { continue };
                    (name, chosen)
                }
                ["(assert", "(=", name, body]
                    if name.starts_with('t') && !model.0.contains_key(name) =>
                {
                    (name, model.value(body))
                }
                _ if model.value(&line["(assert".len()..]).is_zero() => {
                    return Err(Unsolved::False(line.into()));
                }
                _ => continue,
            };
            if value.bits() > MOST_BITS {
                return Err(Unsolved::TooLarge);
            }
            model.0.insert(name.into(), value);
        }
        Ok(model)
    }

    /// That of the term that a text starts with.
    pub fn value(&self, text: &str) -> BigInt {
        let spaced = text.replace('(', "( ").replace(')', " )");
        self.term(&mut spaced.split_whitespace()).expect("there is a term")
    }

    /// There is none at a closing parenthesis.
    fn term<'a>(&self, words: &mut impl Iterator<Item = &'a str>) -> Option<BigInt> {
        let op = match words.next()? {
            "(" => words.next()?,
            ")" => return None,
            word @ ("true" | "false") => return Some((word == "true").into()),
            word => return Some(word.parse().unwrap_or_else(|_| self.0[word].clone())),
        };
        let args = Vec::from_iter(std::iter::from_fn(|| self.term(words)));
        let chain = |holds: fn(&BigInt, &BigInt) -> bool| args.is_sorted_by(holds).into();
        Some(match (op, &args[..]) {
            ("+", all) => all.iter().sum(),
            ("*", all) => all.iter().product(),
            ("-", [a]) => -a,
            ("-", [a, b]) => a - b,
            ("div" | "mod", [_, b]) if b.is_zero() => BigInt::ZERO,
            ("div", [a, b]) => a.div_euclid(b),
            ("mod", [a, b]) => a.rem_euclid(b),
            ("ite", [test, a, b]) => if test.is_zero() { b } else { a }.clone(),
            ("not", [a]) => a.is_zero().into(),
            ("and", all) => all.iter().all(|it| !it.is_zero()).into(),
            ("or", all) => all.iter().any(|it| !it.is_zero()).into(),
            ("xor", [a, b]) => (a != b).into(),
            ("=", _) => chain(BigInt::eq),
            ("<", _) => chain(BigInt::lt),
            ("<=", _) => chain(BigInt::le),
            (">", _) => chain(BigInt::gt),
            (">=", _) => chain(BigInt::ge),
            _ => panic!("`{op}` with {} operands is not known", args.len()),
        })
    }
}

#[test]
fn a_choice_that_an_assertion_rules_out_has_no_model() {
    let mut script = Script::default();
    let choice = script.unknown();
    let wrapped = script.wrap(&choice, crate::syntax::IntType::signed(8));
    let is_small = script.is_within(&wrapped, &(Int::from(-3)..=Int::from(3)));
    script.assert(is_small);
    let choices = [(crate::prove::script::Truth::TRUE, choice)];
    let value = |n: i64| {
        let model = Model::of(&script, [(&choices, &[n.into()]), (&[], &[])]);
        model.map(|it| it.value(&wrapped.to_string()))
    };
    assert_eq!(value(254), Ok((-2).into()));
    assert!(matches!(value(250), Err(Unsolved::False(_))));
}
