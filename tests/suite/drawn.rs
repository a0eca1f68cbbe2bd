//! Faults that show only at a value, an element or a statement that nobody has listed.

use std::cell::RefCell;
use std::rc::Rc;

use absound::domain::{
    Environment, Interval, Octagon, StateDomain, Term, ValueDomain, WordDomain, WordOp,
};
use absound::lattice::{Flat, JoinSemilattice, Lattice};
use absound::laws::{self, Drawn, LawReport, LawStatus, Laws, Sort, Subject, Universe};
use absound::{Analysis, BinaryOp, Campaign, Int, UnaryOp};
use arbitrary::Unstructured;

#[track_caller]
pub fn counterexample<'a>(report: &'a LawReport, law: &str, operator: Option<&str>) -> &'a str {
    let outcome = report.law(law, operator).unwrap_or_else(|| panic!("no `{law}` in\n{report}"));
    outcome.counterexample.as_deref().unwrap_or_else(|| panic!("{outcome}"))
}

/// The values that an operator on exact sets is tried with.
fn tried<T: Subject>(values: Universe<T>) -> Vec<T> {
    let seen = Rc::new(RefCell::new(Vec::new()));
    let (join, log) = (|a: &Vec<_>, b: &Vec<_>| [&a[..], b].concat(), Rc::clone(&seen));
    let text = |x: &T| format!("{x:?}");
    let sets =
        Sort::new("set", values, move |x| vec![text(x)], join, move |a, x| a.contains(&text(x)));
    let note = move |x: &T| Some(x.clone()).inspect(|x| log.borrow_mut().push(x.clone()));
    laws::operators("sets")
        .unary("id", &sets, &sets, Vec::clone, note)
        .samples(300)
        .only("sound")
        .assert_pass();
    seen.take()
}

#[test]
fn each_source_reaches_its_edges_and_stays_within_them() {
    let power = |exponent: u32| &Int::ONE << exponent;
    let below = |exponent| &power(exponent) - &Int::ONE;
    for (values, least, greatest) in [
        (Universe::unsigned(256), Int::ZERO, below(256)),
        (Universe::signed(24), -&power(23), below(23)),
        (Universe::signed(1), (-1).into(), Int::ZERO),
    ] {
        let values = tried(values);
        assert_eq!((values.iter().min(), values.iter().max()), (Some(&least), Some(&greatest)));
    }
    let words = tried(Universe::<u128>::drawn());
    assert!([u128::MAX, 1 << 127, 1 << 64, 255].iter().all(|it| words.contains(it)));
    let floats = Vec::from_iter(tried(Universe::<f64>::drawn()).into_iter().map(f64::to_bits));
    let wanted =
        [0.0, -0.0, f64::NEG_INFINITY, f64::NAN, 5e-324, 9_007_199_254_740_992.0, f64::MAX];
    assert!(wanted.iter().all(|it| floats.contains(&it.to_bits())));
    let singles = tried(Universe::<f32>::drawn().filter(|x| x.is_finite()));
    assert!(singles.iter().all(|x| x.is_finite()) && singles.contains(&16_777_216.0));
    let nested = tried(Universe::<Option<Option<bool>>>::drawn());
    assert!([None, Some(None), Some(Some(true))].iter().all(|it| nested.contains(it)));
}

#[test]
fn any_bytes_pick_a_value_and_no_bytes_the_simplest() {
    assert_eq!(i64::pick(&mut Unstructured::new(&[])), Ok(0));
    let bytes = Vec::from_iter((0..4000_u32).map(|it| (it.wrapping_mul(it * 40_503) >> 9) as u8));
    let (mut bytes, mut values) = (Unstructured::new(&bytes), Vec::new());
    while !bytes.is_empty() {
        values.push(i64::pick(&mut bytes).unwrap());
    }
    assert!(values.contains(&i64::MIN) && values.contains(&-1), "{values:?}");
    assert!(Universe::<u8>::drawn().filter(|_| false).pick(&mut bytes).is_err());
}

#[test]
fn a_product_that_wraps_is_found_with_no_value_listed() {
    // It looks for overflow only in whether the product has shrunk, which 2⁶³ × 3 has not.
    let multiply = |a: &u64, b: &u64| match a.wrapping_mul(*b) {
        product if product < *a.max(b) && *a.min(b) > 0 => u64::MAX,
        product => product,
    };
    for listed in [0..0, 0..150] {
        let report = laws::order("at-most", Universe::some(listed), |a: &u64, b| a <= b)
            .meaning(Universe::drawn(), |bound, n: &u64| n <= bound)
            .alpha(|set| *set.iter().max().unwrap())
            .binary("*", multiply, |x, y| Some(x.wrapping_mul(*y)))
            .only("sound")
            .run();
        counterexample(&report, "sound", Some("*"));
    }
}

#[test]
fn scalars_are_drawn_too() {
    let or = |a: &u64, k: &u64| if k.count_ones() == 20 { *a } else { a.saturating_add(*k) };
    let report = laws::order("at-most", Universe::some([0]), |a: &u64, b| a <= b)
        .meaning(Universe::drawn(), |bound, n: &u64| n <= bound)
        .scalar("|", or, |x, k| Some(x | k))
        .only("sound")
        .run();
    counterexample(&report, "sound", Some("|"));
}

/// Each of these was missed in some seeds by random cases alone.
#[test]
fn a_small_constant_is_met_in_every_place_and_every_seed() {
    let exact = |values| {
        let join = |a: &Option<Int>, b: &Option<Int>| a.clone().filter(|_| a == b);
        Sort::new(
            "exact",
            values,
            |n: &Int| Some(n.clone()),
            join,
            |a, n| a.iter().all(|it| it == n),
        )
    };
    let (word, count) = (exact(Universe::unsigned(512)), exact(Universe::signed(16)));
    for wrong in [30, 97, 200, 511, -33].map(Int::from) {
        let (sort, expected) = (if wrong.sign().is_lt() { &count } else { &word }, wrong.clone());
        let second = move |a: &Option<Int>, b: &Option<Int>, _: &Option<Int>| {
            if *a == Some(3.into()) && b.as_ref() == Some(&wrong) { a.clone() } else { b.clone() }
        };
        let report = laws::operators("constants")
            .ternary("second", (&count, sort, &word), sort, second, |_, y, _| Some(y.clone()))
            .only("sound")
            .samples(500)
            .run();
        let text = counterexample(&report, "sound", Some("second"));
        assert!(text.ends_with(&format!(" is {expected}")), "{text}");
    }
}

#[test]
fn a_range_ends_at_each_small_constant() {
    let report = laws::order("at-most", Universe::some([]), |a: &u32, b| a <= b)
        .meaning(Universe::drawn(), |bound, n: &u32| n <= bound)
        .alpha(|set| *set.iter().max().unwrap())
        .unary("wrong at 100", |&a| u32::from(a > 100), |&n| Some(u32::from(n >= 100)))
        .unary("wrong inside", |&a| u32::from(a != 91), |&n| Some(u32::from(n == 90)))
        .scalar("<<", |&a, &k| if k < 31 && a > 0 { u32::MAX } else { 0 }, |x, &k| x.checked_shl(k))
        .only("sound")
        .run();
    assert!(counterexample(&report, "sound", Some("wrong at 100")).starts_with("a = 100:"));
    assert!(counterexample(&report, "sound", Some("wrong inside")).starts_with("a = 91:"));
    assert!(counterexample(&report, "sound", Some("<<")).starts_with("a = 1: a << 31 "));
}

/// Constant words. It takes a shift of all ones by 63 for one by the whole width, and knows no other result.
#[derive(Clone, Debug, PartialEq)]
struct ShiftsOut(Flat<u64>);

#[rustfmt::skip]
impl WordDomain for ShiftsOut {
    fn bottom(_: u32) -> Self { Self(Flat::bottom()) }
    fn top(_: u32) -> Self { Self(Flat::top()) }
    fn constant(_: u32, word: u64) -> Self { Self(Flat::Just(word)) }
    fn contains(&self, _: u32, word: u64) -> bool { Flat::Just(word).leq(&self.0) }
    fn leq(&self, _: u32, other: &Self) -> bool { self.0.leq(&other.0) }
    fn join(&self, _: u32, other: &Self) -> Self { Self(self.0.join(&other.0)) }
    fn apply(op: WordOp, bits: u32, a: &Self, b: &Self) -> Self {
        let is_wrong = (op, &a.0, &b.0) == (WordOp::Shl, &Flat::Just(u64::MAX), &Flat::Just(63));
        if is_wrong && bits == 64 { Self::constant(bits, 0) } else { Self::top(bits) }
    }
}

#[test]
fn a_word_is_shifted_by_one_less_than_its_width() {
    let report = laws::words::<ShiftsOut>("shifts");
    let unsound = Vec::from_iter(report.failures().filter(|it| it.law == "sound"));
    assert!(matches!(unsound[..], [one] if one.domain == "shifts/64"), "{report}");
}

type Range = (i64, i64);

fn hull(a: &Range, b: &Range) -> Range {
    (a.0.min(b.0), a.1.max(b.1))
}

/// They have no operator that could make a chain.
fn ranges(values: Universe<i64>) -> Laws<Range, i64> {
    laws::order("ranges", Universe::some([]), |a: &Range, b| b.0 <= a.0 && a.1 <= b.1)
        .join(hull)
        .meaning(values, |a, n| (a.0..=a.1).contains(n))
        .alpha(|set| (*set.iter().min().unwrap(), *set.iter().max().unwrap()))
}

#[test]
fn a_widening_is_tried_on_a_counter() {
    // An end that grows goes this much further, at the low end and at the high one.
    let report = |values, [down, up]: [u64; 2]| {
        let widen = move |a: &Range, b: &Range| {
            let low = if b.0 < a.0 { b.0.saturating_sub_unsigned(down) } else { a.0 };
            (low, if b.1 > a.1 { b.1.saturating_add_unsigned(up) } else { a.1 })
        };
        ranges(values).widening(widen).only("widen-ends").run()
    };
    report(Universe::drawn(), [u64::MAX; 2]).assert_pass();
    report(Universe::some([0, 1, 5]), [u64::MAX; 2]).assert_pass();
    for (slack, way) in [([0, 0], "up"), ([0, u64::MAX], "down"), ([u64::MAX, 1000], "up")] {
        let report = report(Universe::drawn(), slack);
        let text = counterexample(&report, "widen-ends", None);
        assert!(text.contains(&format!("counts {way}")), "{text}");
    }
}

#[test]
fn a_narrowing_is_tried_on_a_counter() {
    let report = |narrow: fn(&Range, &Range) -> Range| {
        ranges(Universe::drawn()).narrowing(narrow).only("narrow-ends").run()
    };
    report(|a, b| {
        (if a.0 == i64::MIN { b.0 } else { a.0 }, if a.1 == i64::MAX { b.1 } else { a.1 })
    })
    .assert_pass();
    assert!(counterexample(&report(|_, b| *b), "narrow-ends", None).contains("counts"));
}

#[test]
fn floats_with_nan_and_two_zeros_raise_no_false_alarm() {
    let is_within = |a: &f64, b: &f64| b.is_nan() || a <= b;
    let greatest = |a: &f64, b: &f64| if a.is_nan() || b.is_nan() { f64::NAN } else { a.max(*b) };
    laws::order("at-most", Universe::some([]), is_within)
        .join(greatest)
        .meaning(Universe::drawn(), move |bound, x| is_within(x, bound))
        .alpha(move |set| set.iter().fold(set[0], |all, x| greatest(&all, x)))
        .unary("floor", |a| a.floor(), |x| Some(x.floor()))
        .samples(100)
        .assert_pass();
}

#[test]
fn a_list_of_all_elements_that_is_empty_proves_nothing() {
    let report = laws::order("none", Universe::all([]), |a: &bool, b| a <= b)
        .meaning(Universe::drawn(), |a, x: &bool| x <= a)
        .alpha(|set| set.contains(&true))
        .run();
    assert!(report.laws.iter().all(|it| it.status != LawStatus::Proved), "{report}");
}

/// Intervals with one fault, at an edge of a type.
#[derive(Clone, Debug, PartialEq)]
struct AtEdge<const FAULT: u8>(Interval);

crate::support::lattice_of_its_field!(AtEdge<0>);
crate::support::lattice_of_its_field!(AtEdge<1>);
crate::support::lattice_of_its_field!(AtEdge<2>);
crate::support::lattice_of_its_field!(AtEdge<3>);
crate::support::lattice_of_its_field!(AtEdge<4>);

fn between(low: i128, high: i128) -> Interval {
    Interval::new(Some(low.into()), Some(high.into()))
}

fn ends_at(a: &Interval, edge: i128, outward: i128) -> bool {
    a.contains(&edge.into()) && !a.contains(&(edge + outward).into())
}

impl<const FAULT: u8> ValueDomain for AtEdge<FAULT>
where
    Self: Lattice,
{
    fn constant(n: &Int) -> Self {
        let wraps = FAULT == 0 && *n == &Int::ONE << 64;
        Self(Interval::constant(if wraps { &Int::ZERO } else { n }))
    }

    fn contains(&self, n: &Int) -> bool {
        self.0.contains(n)
    }

    fn binary(op: BinaryOp, Self(a): &Self, Self(b): &Self) -> Self {
        let is_wrong = match (FAULT, op) {
            (0, BinaryOp::Div) => ends_at(a, i64::MIN.into(), -1) && *b == between(-1, -1),
            (1, BinaryOp::Mul) => *a == between(2, 2) && *b == between(0, u32::MAX.into()),
            (2, BinaryOp::Sub) => ends_at(a, 32_767, 1) && ends_at(b, -32_768, -1),
            (4, BinaryOp::Lt) => {
                let most = i64::MAX.into();
                *a == between(most - 1, most - 1) && *b == between(most, most)
            }
            (4, BinaryOp::Div) => {
                *a == between((1 << 53) + 1, (1 << 53) + 1) && *b == between(1, 1)
            }
            _ => false,
        };
        Self(if is_wrong { between(0, 0) } else { Interval::binary(op, a, b) })
    }

    fn refine(&self, comparison: BinaryOp, other: &Self) -> Self {
        let ray = Interval::new(Some(i32::MAX.into()), None);
        match (FAULT, comparison) {
            (3, BinaryOp::Ne) if self.0 == ray && other.0 == between(0, 0) => Self::bottom(),
            _ => Self(self.0.refine(comparison, &other.0)),
        }
    }
}

#[test]
fn a_fault_that_needs_an_edge_and_a_second_operand_is_found() {
    fn found<V: ValueDomain>(operator: &str) -> String {
        let report = laws::values::<V>("edges").only(&format!("sound {operator}")).run();
        counterexample(&report, "sound", Some(operator)).to_owned()
    }
    assert!(found::<AtEdge<0>>("/").contains("-9223372036854775808"));
    assert!(found::<AtEdge<1>>("*").contains("4294967295"));
    assert!(found::<AtEdge<2>>("-").contains("-32768"));
    assert!(found::<AtEdge<3>>("refine !=").contains("2147483647"));
    assert!(found::<AtEdge<4>>("<").contains("9223372036854775806"));
    assert!(found::<AtEdge<4>>("/").contains("9007199254740993"));
    let report = laws::values::<AtEdge<0>>("edges").only("extensive").run();
    assert!(counterexample(&report, "extensive", None).ends_with("18446744073709551616"));
}

/// Octagons with one fault in a guard or an assignment.
#[derive(Clone, Debug, PartialEq)]
struct Relational<const FAULT: u8>(Octagon);

#[rustfmt::skip]
impl<const FAULT: u8> JoinSemilattice for Relational<FAULT> {
    fn bottom() -> Self { Self(Octagon::bottom()) }
    fn leq(&self, other: &Self) -> bool { self.0.leq(&other.0) }
    fn join(&self, other: &Self) -> Self { Self(self.0.join(&other.0)) }
}

impl<const FAULT: u8> StateDomain for Relational<FAULT> {
    const MONOTONE: bool = false;

    fn any(variables: usize) -> Self {
        Self(Octagon::any(variables))
    }

    fn contains(&self, state: &[Option<Int>]) -> bool {
        self.0.contains(state)
    }

    fn assign(&mut self, variable: usize, value: &Term) {
        match value {
            // Off by one, for the divisors that no listed statement has.
            Term::Binary(BinaryOp::Div, _, k)
                if FAULT == 1 && matches!(&**k, Term::Constant(k) if *k > 3.into()) =>
            {
                self.0.assign(
                    variable,
                    &Term::binary(BinaryOp::Sub, value.clone(), Term::Constant(Int::ONE)),
                )
            }
            _ => self.0.assign(variable, value),
        }
    }

    /// It takes `x != y + c` to fail where `x == y - c`.
    fn assume(&mut self, comparison: BinaryOp, left: &Term, right: &Term) {
        if let (0, BinaryOp::Ne, Term::Variable(_), Term::Binary(BinaryOp::Add, y, c)) =
            (FAULT, comparison, left, right)
            && let (Term::Variable(_), Term::Constant(_)) = (&**y, &**c)
            && **y != *left
        {
            let negated = Term::Unary(UnaryOp::Neg, c.clone());
            return self.0.assume(
                comparison,
                left,
                &Term::binary(BinaryOp::Add, (**y).clone(), negated),
            );
        }
        self.0.assume(comparison, left, right);
    }

    fn widen(&self, newer: &Self, thresholds: &[Int]) -> Self {
        Self(self.0.widen(&newer.0, thresholds))
    }

    fn show(&self, names: &[Option<&str>]) -> String {
        format!("«{}»", self.0.show(names))
    }
}

#[test]
fn statements_are_drawn_at_the_bounds_of_a_state() {
    let report = laws::states::<Relational<0>>("guards").only("sound transfer").run();
    let text = counterexample(&report, "sound", Some("transfer"));
    assert!(
        text.starts_with("a = «") && text.contains(" != ") && !text.contains("Relational"),
        "{text}"
    );
    let test = report.laws[0].test.as_deref().unwrap();
    assert!(test.contains(r#"absound::Analysis::states::<Relational<0>>("guards")"#), "{test}");

    let report = laws::states::<Relational<1>>("quotients").only("sound transfer").run();
    assert!(counterexample(&report, "sound", Some("transfer")).contains(" / "));
}

#[test]
fn a_campaign_tests_again_what_an_assignment_has_related() {
    let report = Campaign::new().run(&[Analysis::states::<Relational<0>>("guards")]);
    assert!(report.findings.first().is_some_and(|it| it.source.lines().count() <= 4), "{report}");
}

#[test]
#[ignore = "long"]
fn our_states_keep_their_laws_under_drawn_statements() {
    laws::states::<Environment<Interval>>("intervals").assert_pass();
}

#[test]
fn a_pasted_test_has_the_settings_that_the_failure_needs() {
    let laws = laws::values::<AtEdge<0>>("my edges").seed(7).samples(40).require("optimal %");
    let laws = laws.representative(|a| a.0.leq(&between(-3, 3))).only("optimal %");
    let expected = "() {\n    // `my_edges` stands for your function that gives these laws.\n    \
                    my_edges().require(\"optimal %\").seed(7).samples(40).only(\"optimal %\").assert_pass();\n}\n";
    assert!(laws.run().to_string().ends_with(expected), "{}", laws.run());

    let report = laws::values::<AtEdge<0>>("edges").galois().samples(5).only("widen-ends").run();
    let call =
        r#"absound::laws::values::<AtEdge<0>>("edges").galois().samples(5).only("widen-ends")"#;
    assert!(report.to_string().contains(call), "{report}");
}

#[test]
#[should_panic = "has no law `sonud`"]
fn a_law_that_is_not_there_cannot_be_the_only_one() {
    laws::values::<Interval>("mine").only("sonud").assert_pass();
}
