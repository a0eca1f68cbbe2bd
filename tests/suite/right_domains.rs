//! Domains that are right, though not as the built-in ones are. None may get a finding.

use absound::domain::{
    Interval, KnownBits, Octagon, StateDomain, Term, ValueDomain, WordDomain, WordOp,
};
use absound::lattice::JoinSemilattice;
use absound::{Analysis, BinaryOp, Campaign, Check, Generator, Int, Language, Verdict, laws};

/// Like a zone domain with `i64` bounds, it takes a larger constant as any integer. Its α is the default one. If it
/// `WRAPS`, it is sound only on runs that stay within 64 bits.
#[derive(Clone, Debug, PartialEq)]
struct Narrow<const WRAPS: bool>(Octagon);

impl<const WRAPS: bool> Narrow<WRAPS> {
    fn within_words(term: &Term) -> Term {
        match term {
            Term::Constant(n) if n.to_i64().is_none() && WRAPS => {
                Term::Constant(n.low_word().cast_signed().into())
            }
            Term::Constant(n) if n.to_i64().is_none() => Term::Any,
            Term::Binary(op, a, b) => {
                Term::binary(*op, Self::within_words(a), Self::within_words(b))
            }
            other => other.clone(),
        }
    }
}

impl<const WRAPS: bool> JoinSemilattice for Narrow<WRAPS> {
    fn bottom() -> Self {
        Narrow(Octagon::bottom())
    }

    fn leq(&self, other: &Self) -> bool {
        self.0.leq(&other.0)
    }

    fn join(&self, other: &Self) -> Self {
        Narrow(self.0.join(&other.0))
    }
}

impl<const WRAPS: bool> StateDomain for Narrow<WRAPS> {
    fn any(variables: usize) -> Self {
        Narrow(Octagon::any(variables))
    }

    fn contains(&self, state: &[Option<Int>]) -> bool {
        self.0.contains(state)
    }

    fn assign(&mut self, variable: usize, value: &Term) {
        self.0.assign(variable, &Self::within_words(value));
    }

    fn assume(&mut self, comparison: BinaryOp, left: &Term, right: &Term) {
        self.0.assume(comparison, &Self::within_words(left), &Self::within_words(right));
    }

    fn widen(&self, newer: &Self, thresholds: &[Int]) -> Self {
        Narrow(self.0.widen(&newer.0, thresholds))
    }
}

/// Intervals that give up on any constant but a small one.
#[derive(Clone, Debug, PartialEq)]
struct Small(Interval);

crate::support::lattice_of_its_field!(Small);

impl ValueDomain for Small {
    fn constant(n: &Int) -> Self {
        Small(if n.bits() < 4 { Interval::constant(n) } else { Interval::new(None, None) })
    }

    fn contains(&self, n: &Int) -> bool {
        self.0.contains(n)
    }

    fn binary(op: BinaryOp, a: &Self, b: &Self) -> Self {
        Small(Interval::binary(op, &a.0, &b.0))
    }

    fn widen(&self, newer: &Self, thresholds: &[Int]) -> Self {
        Small(self.0.widen(&newer.0, thresholds))
    }
}

#[test]
#[ignore = "long"]
fn a_domain_may_lose_precision_on_any_value() {
    let analyses = [Analysis::states::<Narrow<false>>("zones"), Analysis::values::<Small>("small")];
    let program = "y = input; x = y; z = 5 * 7;".parse().unwrap();
    let huge = &Int::from(i64::MAX) + &Int::ONE;
    Check::new().input_range(huge.clone()..=huge).run(&program, &analyses).assert_pass();
    Check::new().run(&program, &analyses).assert_pass();
    Campaign::new().programs(300).run(&analyses).assert_pass();
}

#[test]
fn a_campaign_keeps_to_the_integers_that_it_is_given() {
    let (campaign, analyses) =
        (Campaign::new().programs(200), [Analysis::states::<Narrow<true>>("words")]);
    assert_eq!(campaign.run(&analyses).verdict(), Verdict::Fail);
    campaign.clone().int_bits(64).run(&analyses).assert_pass();

    let range = |campaign: Campaign| campaign.programs(5).run(&analyses).input_range;
    let (wide, both) = (Int::ZERO..=1000.into(), Some(Int::ZERO..=127.into()));
    assert_eq!(range(Campaign::new().int_bits(8).input_range(wide.clone())), both);
    assert_eq!(range(Campaign::new().input_range(wide).int_bits(8)), both);
    let ended = |campaign: Campaign| campaign.run(&["sign".parse().unwrap()]).normal_runs;
    assert!(ended(campaign.clone().max_bits(3)) < ended(campaign));
}

/// Known bits that know their width, and insist on it.
#[derive(Clone, Debug, PartialEq)]
struct Sized(KnownBits, u32);

impl Sized {
    fn at(&self, bits: u32) -> &KnownBits {
        assert_eq!(self.1, bits, "an element of another width");
        &self.0
    }
}

#[rustfmt::skip]
impl WordDomain for Sized {
    fn bottom(bits: u32) -> Self { Sized(KnownBits::bottom(bits), bits) }
    fn top(bits: u32) -> Self { Sized(KnownBits::top(bits), bits) }
    fn constant(bits: u32, word: u64) -> Self { Sized(KnownBits::constant(bits, word), bits) }
    fn contains(&self, bits: u32, word: u64) -> bool { self.at(bits).contains(bits, word) }
    fn leq(&self, bits: u32, other: &Self) -> bool { self.at(bits).leq(bits, other.at(bits)) }
    fn join(&self, bits: u32, other: &Self) -> Self { Sized(self.at(bits).join(bits, other.at(bits)), bits) }
    fn apply(op: WordOp, bits: u32, a: &Self, b: &Self) -> Self {
        Sized(KnownBits::apply(op, bits, a.at(bits), b.at(bits)), op.width(bits))
    }
}

#[test]
#[ignore = "long"]
fn elements_of_different_widths_never_meet() {
    laws::words::<Sized>("sized").assert_pass();
    let campaign = Campaign::new().programs(100).generator(Generator::new().language(Language::C));
    campaign.run(&[Analysis::words::<Sized>("sized")]).assert_pass();
}
