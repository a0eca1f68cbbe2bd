//! The books' notation for abstract values and states, read as the conditions that they stand for.

use super::spelling::{nesting, plain, spelt, split, within};
use crate::claims::{Formula, Holds};
use crate::domain::Term;
use crate::int::Int;
use crate::ir::{Function, VarId};
use crate::support::text;
use crate::syntax::BinaryOp;

/// How deeply the brackets of a cell may nest, and also its operators.
const DEEPEST: usize = 32;

const TRUE: Formula = Formula::All(Vec::new());
const FALSE: Formula = Formula::Any(Vec::new());
const TOP: [&str; 8] = ["⊤", "top", "t", "?", "ℤ", "z", "anything", "nac"];
pub const BOTTOM: [&str; 5] = ["⊥", "bot", "bottom", "∅", "unreachable"];

type Read = Result<Formula, String>;

/// What a domain's own way of writing adds to the books'.
#[derive(Clone, Copy)]
pub struct Elements {
    /// Whether `(a, b)` is an arc of words and not an open interval, and `0…1?0` gives bits.
    pub has_words: bool,
    /// Whether `x = z` relates two variables, and does not say that `x` is in ℤ.
    pub is_relational: bool,
}

pub fn is_any_of(text: &str, words: &[&str]) -> bool {
    words.iter().any(|it| it.eq_ignore_ascii_case(text))
}

fn compared(term: &Term, op: BinaryOp, n: Int) -> Formula {
    Formula::Comparison(Term::binary(op, term.clone(), Term::Constant(n)))
}

/// `(term - start) mod modulus`, which is never negative.
fn modulo(term: &Term, start: Int, modulus: &Int) -> Term {
    let with = |op, left| Term::binary(op, left, Term::Constant(modulus.clone()));
    let offset = Term::binary(BinaryOp::Sub, term.clone(), Term::Constant(start));
    with(BinaryOp::Rem, with(BinaryOp::Add, with(BinaryOp::Rem, offset)))
}

/// A spreadsheet may write 5 as `5.0`.
fn number(text: &str) -> Option<Int> {
    let whole = text
        .split_once('.')
        .filter(|(_, zeros)| zeros.bytes().all(|it| it == b'0') && zeros.len() < 3);
    let text = whole.map_or(text, |(whole, _)| whole);
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    let n = digits.parse::<Int>().ok().filter(|_| digits.bytes().all(|it| it.is_ascii_digit()))?;
    Some(if text.starts_with('-') { -&n } else { n })
}

fn all(parts: impl IntoIterator<Item = Read>) -> Read {
    let parts = parts.into_iter().collect::<Result<Vec<_>, _>>()?;
    Ok(if parts.iter().any(Formula::is_false) { FALSE } else { Formula::All(parts) })
}

fn any(parts: impl IntoIterator<Item = Read>) -> Read {
    let mut parts = parts.into_iter().collect::<Result<Vec<_>, _>>()?;
    parts.retain(|it| !it.is_false());
    Ok(Formula::Any(parts))
}

fn shallow(text: &str) -> Result<&str, String> {
    let depths = text.chars().scan(0, |depth, c| {
        *depth = (*depth + nesting(c)).max(0);
        Some(*depth)
    });
    if depths.max() > Some(DEEPEST as i32) { Err("it nests too deeply".into()) } else { Ok(text) }
}

impl Elements {
    /// A cell that is about one variable, or else about the state of a function.
    pub fn read(
        self,
        function: &Function,
        var: Option<VarId>,
        text: &str,
    ) -> Result<Holds, String> {
        let formula = match var {
            Some(var) => self.value(&Term::Variable(var.index()), &plain(shallow(text)?))?,
            None => any(cases(function, shallow(text)?)
                .iter()
                .map(|it| self.state(function, &plain(it))))?,
        };
        Ok(Holds { text: text.into(), formula, depth: 3 * DEEPEST })
    }

    /// Whether a cell is an abstract value, unless it is ⊥, which a state can be too.
    pub fn is_value(self, text: &str) -> Option<bool> {
        let read = shallow(text).and_then(|it| self.value(&Term::Any, &plain(it)));
        read.map_or(Some(false), |it| (!it.is_false()).then_some(true))
    }

    /// Such as `[x ↦ +, y ↦ [0, 9]]` or `x - y <= 3, z = 0`.
    fn state(self, function: &Function, text: &str) -> Read {
        if is_any_of(text, &BOTTOM) {
            return Ok(FALSE);
        }
        let mut parts = split(within(text, "[{(", "]})").unwrap_or(text));
        // A set of states, as in the detection of signs.
        if text.starts_with('{')
            && !parts.is_empty()
            && parts.iter().all(|it| it.starts_with('[') && it.contains('↦'))
        {
            return any(parts.into_iter().map(|it| self.state(function, it)));
        }
        parts.retain(|it| !is_any_of(it, &["⊤", "top"]) && *it != "T");
        let mut mapped = Vec::from_iter(parts.iter().filter_map(|it| Some(it.split_once('↦')?.0)));
        mapped.sort_unstable();
        if let Some(twice) = mapped.windows(2).find(|it| it[0] == it[1]) {
            return Err(format!("`{}` is given twice", text::brief(twice[0], 40)));
        }
        all(parts.into_iter().map(|part| self.constraint(function, part)))
    }

    fn constraint(self, function: &Function, text: &str) -> Read {
        if let Some((subject, element)) = text.split_once(['↦', '∈', ':']) {
            return self.membership(function, subject, element);
        }
        let relation = relation(function, text);
        let equation = text
            .split_once('=')
            .filter(|_| !text.contains(['<', '>', '!']) && !text.contains("=="));
        match equation.map(|(subject, element)| self.membership(function, subject, element)) {
            Some(Ok(membership)) if relation.is_err() || !self.is_relational => Ok(membership),
            _ => relation,
        }
    }

    fn membership(self, function: &Function, subject: &str, element: &str) -> Read {
        let names = within(subject, "(", ")").map(split).filter(|it| it.len() > 1);
        let Some(names) = names else {
            let is_hidden = function.variable_named(subject).is_none()
                && function.names.iter().any(|it| it == subject);
            return match is_hidden && is_any_of(element, &TOP) {
                true => Ok(TRUE),
                false => self.value(&term(function, subject)?, element),
            };
        };
        // Signs that depend on each other: `(x, y) ∈ {(+, -), (-, +)}`.
        any(split(within(element, "{", "}").unwrap_or(element)).into_iter().map(|row| {
            let values = split(within(row, "(", ")").unwrap_or(row));
            if values.len() != names.len() {
                return Err(format!(
                    "`{}` has not one value for each variable",
                    text::brief(row, 40)
                ));
            }
            all(names.iter().zip(values).map(|(name, it)| self.value(&term(function, name)?, it)))
        }))
    }

    /// That a term lies in an abstract value.
    fn value(self, term: &Term, text: &str) -> Read {
        const SIGNS: [(&[&str], BinaryOp); 5] = [
            (&["+", "pos", "positive"], BinaryOp::Gt),
            (&["-", "neg", "negative"], BinaryOp::Lt),
            (&["zero"], BinaryOp::Eq),
            (&["0+", "+0", ">=0"], BinaryOp::Ge),
            (&["0-", "-0", "<=0"], BinaryOp::Le),
        ];
        if let Some(&(_, op)) = SIGNS.iter().find(|(words, _)| is_any_of(text, words)) {
            return Ok(compared(term, op, Int::ZERO));
        }
        if is_any_of(text, &TOP) || is_any_of(text, &BOTTOM) {
            return Ok(if is_any_of(text, &TOP) { TRUE } else { FALSE });
        }
        if let Some(members) = within(text, "{", "}") {
            return any(split(members).into_iter().map(|it| self.value(term, it)));
        }
        let inner =
            text.strip_prefix(['[', '(', ']']).and_then(|it| it.strip_suffix([']', ')', '[']));
        let read = match inner {
            // An element of a product, such as `([0, 8], 2ℤ)`.
            Some(pair) if pair.contains(['[', 'ℤ', 'Z']) && split(pair).len() > 1 => {
                return all(split(pair).into_iter().map(|it| self.value(term, it)));
            }
            Some(ends) if self.has_words && within(text, "(", ")").is_some() => arc(term, ends),
            Some(ends) => return interval(term, text, ends),
            None if self.has_words && text.contains('…') => bits(term, text),
            None => class(term, text),
        };
        read.ok_or_else(|| unknown(text))
    }
}

fn unknown(text: &str) -> String {
    format!("`{}` is no sign, number, interval or class", text::brief(text, 40))
}

/// The states on both sides of each `or`.
fn cases<'a>(function: &Function, text: &'a str) -> Vec<&'a str> {
    let (mut cases, mut start, mut depth, mut done) = (Vec::new(), 0, 0, 0);
    for (at, word) in text.match_indices(" or ") {
        depth += text[done..at].chars().map(nesting).sum::<i32>();
        done = at;
        if depth == 0 && (text[..at].ends_with(']') || function.variable_named("or").is_none()) {
            cases.push(&text[start..at]);
            start = at + word.len();
        }
    }
    cases.push(&text[start..]);
    cases
}

fn variable(function: &Function, word: &str) -> Result<usize, String> {
    let visible = Vec::from_iter(function.visible().map(|var| &function.names[var]));
    let var = spelt(word, visible.into_iter()).and_then(|name| function.variable_named(name));
    var.map(VarId::index)
        .ok_or_else(|| format!("there is no variable `{}` here", text::brief(word, 40)))
}

/// A condition as claims write it, in which `=` may stand for `==`.
fn relation(function: &Function, text: &str) -> Read {
    if text.contains('/') {
        return Err("a quotient would be rounded; write the condition without `/`".into());
    }
    let doubled = text.replace("==", "=").replace('=', "==");
    let text =
        ["<=", ">=", "!="].iter().fold(doubled, |text, op| text.replace(&format!("{op}="), op));
    let (formula, depth) = Formula::parse(&text, &|name| variable(function, name))?;
    if depth <= DEEPEST {
        return Ok(formula);
    }
    crate::support::stack::with_room(depth, || drop(formula));
    Err("it nests too deeply".into())
}

/// A variable, or something like `x - y`.
fn term(function: &Function, text: &str) -> Result<Term, String> {
    if text.chars().all(super::spelling::is_word) {
        return variable(function, text).map(Term::Variable);
    }
    match relation(function, &format!("({text})==0"))? {
        Formula::Comparison(Term::Binary(_, term, _)) => Ok(*term),
        _ => Err(format!("`{}` is no variable, and no sum of variables", text::brief(text, 40))),
    }
}

/// `[0, 9]`, `[0, ∞)` or `]0..9[`, with what stands between its brackets.
fn interval(term: &Term, text: &str, inner: &str) -> Read {
    let ends = if let [low, high] = split(inner)[..] {
        Some((low, high))
    } else {
        inner.split_once("..").or(inner.split_once('…'))
    };
    let (low, high) = ends.ok_or_else(|| unknown(text))?;
    // Whether an end is +∞ or -∞, if it is either.
    let infinity = |end: &str| {
        let is_infinite =
            is_any_of(end.strip_prefix(['+', '-']).unwrap_or(end), &["∞", "inf", "infinity", "oo"]);
        is_infinite.then(|| !end.starts_with('-'))
    };
    let bound = |end: &str, op| match infinity(end) {
        Some(_) => Ok(TRUE),
        None => Ok(compared(term, op, number(end).ok_or_else(|| unknown(text))?)),
    };
    match (infinity(low), infinity(high)) {
        // The books write the empty interval so.
        (Some(true), Some(false)) => Ok(FALSE),
        (Some(true), _) => Err("a low end cannot be +∞".into()),
        (_, Some(false)) => Err("a high end cannot be -∞".into()),
        _ if number(low).zip(number(high)).is_some_and(|(low, high)| low > high) => {
            Err("the low end is above the high end".into())
        }
        _ => all([
            bound(low, if text.starts_with('[') { BinaryOp::Ge } else { BinaryOp::Gt }),
            bound(high, if text.ends_with(']') { BinaryOp::Le } else { BinaryOp::Lt }),
        ]),
    }
}

/// `5`, `2ℤ` or `2ℤ + 1`.
fn class(term: &Term, text: &str) -> Option<Formula> {
    let Some((modulus, residue)) = text.split_once(['ℤ', 'Z']) else {
        return Some(compared(term, BinaryOp::Eq, number(text)?));
    };
    let modulus = if modulus.is_empty() {
        Int::ONE
    } else {
        number(modulus.trim_end_matches([' ', '*']))?.abs()
    };
    let residue = if residue.is_empty() {
        Int::ZERO
    } else {
        number(residue).filter(|_| residue.starts_with(['+', '-']))?
    };
    Some(match modulus.is_zero() {
        true => compared(term, BinaryOp::Eq, residue),
        false => compared(&modulo(term, residue, &modulus), BinaryOp::Eq, Int::ZERO),
    })
}

/// The words from the first end up to the second, perhaps round past the greatest.
fn arc(term: &Term, ends: &str) -> Option<Formula> {
    let [first, last] = split(ends)[..] else { return None };
    let [first, last] = [first, last].map(|it| number(it).filter(|n| n.bits() <= 64));
    let steps = Int::from_u64((&last? - first.as_ref()?).low_word());
    Some(compared(&modulo(term, first?, &Int::power_of_two(64)), BinaryOp::Le, steps))
}

/// `0…1?0`: the digit before the dots stands for all the higher of 64 bits.
fn bits(term: &Term, text: &str) -> Option<Formula> {
    let (high, low) =
        text.split_once('…').filter(|(high, low)| high.len() == 1 && low.len() < 64)?;
    let digits = Vec::from_iter(low.bytes().rev().chain(high.bytes().cycle()).take(64));
    let (mut runs, mut from) = (Vec::new(), 0);
    for run in digits.chunk_by(|a, b| (*a == b'?') == (*b == b'?')) {
        let to = from + run.len() as u64;
        if run[0] != b'?' {
            let value = run
                .iter()
                .rev()
                .try_fold(0, |n, &it| Some(2 * n + u64::from(char::from(it).to_digit(2)?)))?;
            let offset = modulo(term, Int::from_u64(value << from), &Int::power_of_two(to));
            runs.push(compared(&offset, BinaryOp::Lt, Int::power_of_two(from)));
        }
        from = to;
    }
    Some(Formula::All(runs))
}
