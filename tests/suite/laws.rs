//! Every law is refuted by a domain that breaks it, and holds of the domain without the break.

use absound::domain::{Interval, Sign, ValueDomain};
use absound::lattice::{JoinSemilattice, Lattice};
use absound::laws::{self, LawReport, LawStatus, Laws, Universe};
use absound::{Analysis, BinaryOp, Int, Verdict};

use crate::support::Sandbox;

/// Sets of the values 0, 1 and 2 as bit masks, with the exact operator for "plus one, modulo 3".
fn sets_ordered_by(leq: fn(&u8, &u8) -> bool) -> Laws<u8, u8> {
    laws::order("sets", Universe::all(0..8u8), leq)
        .bottom(0)
        .top(7)
        .join(|a, b| a | b)
        .meet(|a, b| a & b)
        .widening(|a, b| a | b)
        .narrowing(|a, b| a & b)
        .meaning(Universe::all(0..3u8), |set, n| set >> n & 1 == 1)
        .alpha(alpha)
        .galois()
        .samples(20)
}

fn alpha(values: &[u8]) -> u8 {
    values.iter().fold(0, |set, n| set | 1 << n)
}

fn sets() -> Laws<u8, u8> {
    sets_ordered_by(|a, b| a & !b == 0)
}

fn rotate(set: &u8) -> u8 {
    (set << 1 | set >> 2) & 7
}

fn with_successor(apply: fn(&u8) -> u8) -> Laws<u8, u8> {
    sets().unary("next", apply, |n| Some((n + 1) % 3))
}

/// Upper bounds, which have infinite chains both ways.
fn bounds() -> Laws<i64, i64> {
    laws::order("bounds", Universe::some([0, 1, -1]), |a: &i64, b| a <= b)
        .join(|a, b| *a.max(b))
        .meet(|a, b| *a.min(b))
        .meaning(Universe::some(-3..3), |bound, n| n <= bound)
        .binary("+", |a, b| a.saturating_add(*b), |x, y| Some(x + y))
        .samples(20)
}

fn status(report: &LawReport, id: &str) -> LawStatus {
    report
        .laws
        .iter()
        .find(|it| it.law == id)
        .unwrap_or_else(|| panic!("no `{id}` in\n{report}"))
        .status
}

#[test]
fn every_law_is_refuted_by_a_domain_that_breaks_it() {
    let broken = [
        ("reflexive", sets_ordered_by(|a, b| a & !b == 0 && a != b).run()),
        ("transitive", sets_ordered_by(|a, b| a & !b == 0 && (a ^ b).count_ones() < 2).run()),
        ("antisymmetric", sets_ordered_by(|a, b| a.count_ones() <= b.count_ones()).run()),
        ("bottom", sets().bottom(1).run()),
        ("top", sets().top(3).run()),
        ("join-upper", sets().join(|a, b| *a.max(b)).run()),
        ("join-least", sets().join(|_, _| 7).run()),
        ("meet-lower", sets().meet(|a, _| *a).run()),
        ("meet-greatest", sets().meet(|_, _| 0).run()),
        ("commutative", sets().meet(|a, _| *a).run()),
        ("associative", sets().meet(|a, b| a & !b).run()),
        ("idempotent", sets().join(|a, b| a ^ b).run()),
        ("absorption", sets().meet(|a, b| a | b).run()),
        ("gamma-monotone", sets_ordered_by(|a, b| a <= b).run()),
        ("join-sound", sets().join(|a, b| *a.max(b)).run()),
        ("meet-sound", sets().meet(|a, b| a & b & 3).run()),
        ("alpha-monotone", sets().alpha(|set| if set.len() == 1 { 7 } else { alpha(set) }).run()),
        ("extensive", sets().alpha(|set| alpha(&set[..1])).run()),
        ("reductive", sets().alpha(|set| alpha(set) | 1).run()),
        ("adjunction", sets().alpha(|set| alpha(set) | 1).run()),
        (
            "alpha-preserves-joins",
            sets().alpha(|set| if set.len() == 1 { alpha(set) } else { 7 }).run(),
        ),
        ("sound", with_successor(|a| a << 1 & 7).run()),
        ("monotone", with_successor(|a| if *a == 1 { 7 } else { rotate(a) }).run()),
        ("strict", with_successor(|a| rotate(a) | 1).run()),
        ("optimal", with_successor(|a| if *a == 0 { 0 } else { 7 }).run()),
        ("complete", with_successor(|a| if *a == 0 { 0 } else { 7 }).run()),
        ("distributive", with_successor(|a| if a.count_ones() > 1 { 7 } else { rotate(a) }).run()),
        ("widen-upper", sets().widening(|_, b| *b).run()),
        ("widen-ends", bounds().widening(|a, b| *a.max(b)).run()),
        ("narrow-between", sets().narrowing(|_, _| 0).run()),
        ("narrow-ends", bounds().narrowing(|_, b| *b).run()),
    ];
    let right = with_successor(rotate).run();
    assert_eq!(right.laws.len(), broken.len(), "a law has no broken domain");
    for (id, report) in &broken {
        assert_eq!(status(report, id), LawStatus::Refuted, "{id}\n{report}");
        assert!(matches!(status(&right, id), LawStatus::Proved | LawStatus::Held), "{id}\n{right}");
    }
}

#[test]
fn chains_end_under_a_real_widening_and_narrowing() {
    let widen = |a: &i64, b: &i64| if b > a { i64::MAX } else { *a };
    bounds().widening(widen).narrowing(|a, b| if *a == i64::MAX { *b } else { *a }).assert_pass();
}

#[test]
fn a_long_chain_neither_passes_for_an_endless_one_nor_hides_it() {
    let jumping_from = |bounds: std::ops::Range<i64>| {
        let report = laws::order("bounds", Universe::some([0]).and(0..1000i64), |a, b| a <= b)
            .join(|a, b| *a.max(b))
            .widening(move |a, b| if b > a && bounds.contains(a) { i64::MAX } else { *a.max(b) })
            .meaning(Universe::some(0..3), |bound, n| n <= bound)
            .unary("next", |a| a.saturating_add(1), |n| Some(n + 1))
            .samples(20)
            .run();
        report.law("widen-ends", None).unwrap().counterexample.clone()
    };
    assert_eq!(jumping_from(300..i64::MAX), None);
    // A chain that starts past the jump never ends. Shrinking leads to one that is only long.
    assert!(jumping_from(300..310).unwrap().contains("still changes after 2000 steps"));
}

#[test]
fn only_a_whole_enumeration_proves() {
    assert_eq!(status(&with_successor(rotate).run(), "sound"), LawStatus::Proved);
    assert_eq!(
        status(&with_successor(rotate).elements(Universe::some(0..8)).run(), "sound"),
        LawStatus::Held
    );
    let window = bounds().run();
    assert_eq!(
        [status(&window, "sound"), status(&window, "optimal")],
        [LawStatus::Held, LawStatus::Untested]
    );
}

#[test]
fn a_law_that_was_never_put_to_the_test_is_no_pass() {
    let report = sets().unary("never", |_| 0, |_| None).run();
    assert_eq!(
        (status(&report, "sound"), report.verdict()),
        (LawStatus::Untested, Verdict::Inconclusive)
    );
}

#[test]
fn what_is_waived_does_not_fail() {
    with_successor(|a| if *a == 1 { 7 } else { rotate(a) }).waive_monotonicity().assert_pass();
    sets().widening(|_, b| *b).widening_needs_order().assert_pass();
}

#[test]
fn a_panic_is_a_refutation_with_its_operands() {
    let report = with_successor(|a| if *a == 5 { panic!("five") } else { rotate(a) }).run();
    let counterexample =
        report.law("sound", Some("next")).unwrap().counterexample.as_ref().unwrap();
    assert!(counterexample.starts_with("a = 5: it panicked") && counterexample.ends_with("five"));
}

#[test]
#[should_panic = "sets: top: refuted by a = 4: a ⋢ ⊤"]
fn the_assertion_shows_the_smallest_counterexample() {
    sets().top(3).assert_pass();
}

#[test]
fn a_fault_beyond_the_listed_elements_is_found_and_shrunk() {
    let saturating = |a: &Interval, b: &Interval| {
        Interval::binary(BinaryOp::Add, a, b).meet(&Interval::new(None, Some(i64::MAX.into())))
    };
    let laws = laws::values::<Interval>("machine").elements(Universe::some([Interval::bottom()]));
    let report = laws.binary("add", saturating, |x: &Int, y| Some(x + y)).samples(100).run();
    let failed: Vec<_> = report.failures().map(|it| (&*it.law, it.operator.as_deref())).collect();
    assert_eq!(failed, [("sound", Some("add"))], "{report}");
}

#[test]
fn an_unsound_operator_becomes_a_program_that_fails() {
    let json = Sandbox::new().run("laws mutant:mul-two-corners --format json").exits(1).json();
    let laws = json["laws"].as_array().unwrap();
    let law = laws.iter().find(|it| it["law"] == "sound" && it["operator"] == "*").unwrap();
    let sandbox = Sandbox::new().with("a.tip", law["program"].as_str().unwrap());
    sandbox.run("check a.tip -a mutant:mul-two-corners").exits(1);
    sandbox.run("check a.tip -a interval").exits(0);
}

#[test]
#[ignore = "long"]
fn every_value_analysis_keeps_its_laws_and_is_optimal_where_it_says_so() {
    let json = Sandbox::new().run("laws --samples 60 --format json").exits(0).json();
    let laws = json["laws"].as_array().unwrap();
    for analysis in Analysis::all()
        .into_iter()
        .filter_map(|it| it.clone().with_options("narrow=0").ok().map(|_| it))
    {
        assert!(
            laws.iter().any(|it| it["domain"].as_str().unwrap().split('/').next()
                == Some(&analysis.to_string())),
            "{analysis} has no laws"
        );
    }
    let loose = laws.iter().filter(|it| {
        it["law"] == "optimal"
            && it["status"] == "refuted"
            && it["domain"] != "product"
            && !it["domain"].as_str().unwrap().contains('/')
    });
    let of_bits = |law: &str, operator: &str| {
        laws.iter()
            .find(|it| {
                it["domain"] == "known-bits/4" && it["law"] == law && it["operator"] == operator
            })
            .unwrap()["status"]
            .clone()
    };
    for op in absound::domain::WordOp::BINARY {
        assert_eq!(of_bits("sound", &op.to_string()), "proved", "{op}");
    }
    for op in ["+", "-", "&", "|", "^"] {
        assert_eq!(of_bits("optimal", op), "proved", "{op}");
    }
    assert_eq!(of_bits("optimal", "*"), "refuted");
    let loose: Vec<_> =
        loose.map(|it| format!("{} {}", it["domain"], it["operator"]).replace('"', "")).collect();
    let allowed = ["interval %", "congruence /", "congruence %"];
    assert!(loose.iter().all(|it| allowed.contains(&&**it)), "{loose:?}");
}

#[test]
fn the_constructions_are_lattices() {
    use absound::lattice::{Flat, Lift, Map, Powerset, Reverse};
    let flat = [Flat::Bottom, Flat::Just(0), Flat::Just(1), Flat::Top];
    let signs = [Sign::Bottom, Sign::Zero, Sign::Positive, Sign::Top];
    let pairs = || flat.into_iter().flat_map(move |a| signs.map(|b| (a, b)));
    let subsets = (0..8).map(|bits| (0..3).filter(|n| bits >> n & 1 == 1).collect::<Powerset<_>>());
    let maps = pairs()
        .map(|(a, _)| a)
        .zip(flat.into_iter().cycle())
        .map(|(a, b)| Map::from_iter([('x', a), ('y', b)]));
    let reports = [
        laws::lattice("flat", Universe::all(flat)).run(),
        laws::lattice("reverse", Universe::all(flat.map(Reverse))).run(),
        laws::lattice("product", Universe::all(pairs())).run(),
        laws::lattice("lift", Universe::all(flat.map(Lift::Up).into_iter().chain([Lift::Bottom])))
            .run(),
        laws::semilattice("powerset", Universe::all(subsets)).run(),
        laws::semilattice("map", Universe::all(maps)).run(),
    ];
    for report in reports {
        assert!(report.laws.iter().all(|it| it.status == LawStatus::Proved), "{report}");
    }
}

#[test]
fn a_case_from_a_strategy_is_shrunk_by_that_strategy() {
    let elements = Universe::some([0]).and(0..100_000i64);
    let report = laws::order("small", elements, |a, b| a <= b && *a < 777).run();
    let counterexample = report.law("reflexive", None).unwrap().counterexample.as_deref();
    assert_eq!(counterexample, Some("a = 777: a ⋢ a"));
}
