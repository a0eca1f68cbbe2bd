//! The laws of domains of machine words.

use super::form::{Form, Operator, SOUND};
use super::outcome::LawReport;
use super::session::Effort;
use super::sources::integers;
use super::universe::Universe;
use super::{Laws, Subject, pasted};
use crate::domain::{WordDomain, WordOp};
use crate::int::Int;

/// Up to this width, every element and every word is tried.
const EXHAUSTIVE: u32 = 4;
const WIDTHS: [u32; 8] = [1, 2, 3, 4, 8, 16, 32, 64];

/// A domain that has more elements than this at a small width is only sampled there.
const MOST_ELEMENTS: usize = 400;

fn ones(bits: u32) -> u64 {
    u64::MAX >> (64 - bits)
}

impl<A: Subject> Laws<A> {
    /// Gives γ for a domain of words of `bits` bits: `contains(a, word)`. Up to 4 bits every word is tried.
    ///
    /// ```
    /// use absound::domain::WordOp;
    /// use absound::laws::{self, Universe};
    ///
    /// // The bits that may be set.
    /// laws::order("may-be-set", Universe::all(0..16_u64), |a, b| a & !b == 0)
    ///     .words(4, |a, word| word & !a == 0)
    ///     .word_operator(WordOp::And, 4, |a, b| a & b)
    ///     .word_operator(WordOp::Xor, 4, |a, b| a | b)
    ///     .assert_pass();
    /// ```
    ///
    /// # Panics
    ///
    /// Unless there are 1 to 64 bits.
    pub fn words(self, bits: u32, contains: impl Fn(&A, u64) -> bool + 'static) -> Laws<A, u64> {
        assert!((1..=64).contains(&bits), "a word has 1 to 64 bits");
        let values =
            integers::of_width(bits, false).map(Int::low_word, |&word| Int::from_u64(word));
        self.meaning(values, move |a, word| contains(a, *word))
    }
}

impl<A: Subject> Laws<A, u64> {
    /// Adds an operator on two words of `bits` bits, whose concrete meaning is [known](WordOp::apply).
    pub fn word_operator(
        mut self,
        op: WordOp,
        bits: u32,
        apply: impl Fn(&A, &A) -> A + 'static,
    ) -> Self {
        let forms =
            vec![Form::binary(format!("a {op} b"), apply, move |x, y| op.apply(bits, *x, *y))];
        let only = Some(&["sound", "monotone", "optimal"][..]);
        self.operators.push(Operator { only, ..Operator::new(op.to_string(), forms) });
        self
    }
}

/// An element with its width, since an extension or a truncation gives one of another.
#[derive(Clone, PartialEq)]
struct Sized<W>(W, u32);

impl<W: std::fmt::Debug> std::fmt::Debug for Sized<W> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

/// All that joins make from single words, if that is not too much.
fn elements<W: WordDomain>(bits: u32) -> Universe<Sized<W>> {
    let words = if bits <= EXHAUSTIVE {
        Vec::from_iter(0..=ones(bits))
    } else {
        vec![0, 1, ones(bits), 1 << (bits - 1)]
    };
    let singles = Vec::from_iter(words.into_iter().map(|word| W::constant(bits, word)));
    let (mut all, mut done) = (
        crate::support::text::distinct(
            [W::bottom(bits), W::top(bits)].into_iter().chain(singles.clone()),
        ),
        0,
    );
    while done < all.len() && all.len() <= MOST_ELEMENTS {
        for single in &singles {
            let joined = all[done].join(bits, single);
            all.extend((!all.contains(&joined)).then_some(joined));
        }
        done += 1;
    }
    let complete = bits <= EXHAUSTIVE && done == all.len();
    // The last count of a shift that keeps a bit, and the first that keeps none. They come early, to meet all others.
    if bits > EXHAUSTIVE {
        let at = all.len().min(singles.len() + 2);
        all.splice(at..at, [bits - 1, bits].map(|count| W::constant(bits, count.into())));
    }
    Universe { complete, ..Universe::some(all.into_iter().map(|it| Sized(it, bits))) }
}

fn at_width<W: WordDomain>(name: &str, bits: u32) -> Laws<Sized<W>, u64> {
    let sized = move |element| Sized(element, bits);
    let alpha = move |words: &[u64]| {
        sized(
            words
                .iter()
                .fold(W::bottom(bits), |all, &word| all.join(bits, &W::constant(bits, word))),
        )
    };
    let mut laws = super::order(&format!("{name}/{bits}"), elements::<W>(bits), move |a, b| {
        a.0.leq(bits, &b.0)
    })
    .bottom(sized(W::bottom(bits)))
    .top(sized(W::top(bits)))
    .join(move |a, b| sized(a.0.join(bits, &b.0)))
    .meet(move |a, b| sized(a.0.meet(bits, &b.0)))
    .widening(move |a, b| sized(a.0.widen(bits, &b.0)))
    .words(bits, |a, word| a.0.contains(a.1, word))
    .alpha(alpha);
    laws.settings.monotone = W::IS_LATTICE;
    // What joins make from the words at the edges is listed already.
    laws.meaning_mut().has_own_edges = true;
    for &op in WordOp::BINARY {
        laws = laws.word_operator(op, bits, move |a, b| sized(W::apply(op, bits, &a.0, &b.0)));
    }
    // A sample of the words in an element says little of the best result, and without a lattice there is none.
    if bits > EXHAUSTIVE || !W::IS_LATTICE {
        laws.operators.iter_mut().for_each(|it| it.only = Some(&["sound", "monotone"]));
    }
    let mut add = |name: String, forms: Vec<_>| {
        let operator = Operator { only: SOUND, ..Operator::new(name, forms) };
        laws.operators.extend((!operator.forms.is_empty()).then_some(operator))
    };
    for &op in WordOp::BINARY.iter().filter(|op| op.is_comparison()) {
        let side = |is_left: bool| {
            Form::binary(
                format!("{}, given a {op} b,", if is_left { 'a' } else { 'b' }),
                move |a: &Sized<W>, b| {
                    let (a, b) = W::assume(op, bits, &a.0, &b.0);
                    sized(if is_left { a } else { b })
                },
                move |&x: &u64, &y| {
                    (op.apply(bits, x, y) == Some(1)).then_some(if is_left { x } else { y })
                },
            )
        };
        add(format!("assume {op}"), vec![side(true), side(false)]);
    }
    for resize in [WordOp::Truncate, WordOp::ZeroExtend, WordOp::SignExtend] {
        let widths = WIDTHS
            .into_iter()
            .filter(|&to| to != bits && (to < bits) == (resize(to) == WordOp::Truncate(to)));
        let form = |to| Form {
            is_closed: false,
            ..Form::unary(
                format!("a at {to} bits"),
                move |a: &Sized<W>| Sized(W::apply(resize(to), bits, &a.0, &a.0), to),
                move |&x| resize(to).apply(bits, x, x),
            )
        };
        add(resize(bits).to_string(), widths.map(form).collect());
    }
    laws
}

/// The laws of a word domain: for every element and word at 1 to 4 bits, and on samples at 8, 16, 32 and 64. The
/// outcomes at 8 bits have the domain `NAME/8`, and so on.
///
/// "Every element" is all that joins make from single words.
///
/// ```no_run
/// absound::laws::words::<absound::domain::KnownBits>("mine").assert_pass();
/// ```
pub fn words<W: WordDomain>(name: &str) -> LawReport {
    let mut report = with_effort::<W>(name, Effort::default());
    let call = format!("{}.assert_pass();", pasted::call::<W>("laws::words", name));
    for law in report.laws.iter_mut().filter(|it| it.is_failure()) {
        law.test = Some(pasted::test(law, &[&call]));
    }
    report
}

pub(crate) fn with_effort<W: WordDomain>(name: &str, effort: Effort) -> LawReport {
    let at = |&bits: &u32| {
        at_width::<W>(name, bits).seed(effort.seed).samples(effort.samples).decide().laws
    };
    LawReport { laws: crate::support::parallel::map(&WIDTHS, at).concat(), seed: effort.seed }
}
