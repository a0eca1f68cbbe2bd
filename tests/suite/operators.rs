//! Operators whose operands and result each have a type of their own.

use absound::laws::{self, Drawn, LawStatus, Operators, Sort, Subject, Universe};
use absound::{Int, Verdict};

use crate::drawn::counterexample;

fn ranges<T: Subject + Drawn + Copy + Ord>(name: &str) -> Sort<(T, T), T> {
    let join = |a: &(T, T), b: &(T, T)| (a.0.min(b.0), a.1.max(b.1));
    Sort::new(name, Universe::drawn(), |&n| (n, n), join, |a, n| a.0 <= *n && *n <= a.1)
}

/// `test ? a : b`, plus an offset that saturates.
fn select(offset: fn(&(u8, u8)) -> (u8, u8)) -> Operators {
    let (truth, long, byte) =
        (ranges::<bool>("truth"), ranges::<i64>("long"), ranges::<u8>("byte"));
    let apply = move |test: &(bool, bool), a: &(i64, i64), b: &(i64, i64), c: &(u8, u8)| {
        let (first, second) = (if test.1 { a } else { b }, if test.0 { a } else { b });
        let (low, high) = (first.0.min(second.0), first.1.max(second.1));
        (low.saturating_add(offset(c).0.into()), high.saturating_add(offset(c).1.into()))
    };
    let real = |&test: &bool, &x: &i64, &y: &i64, &z: &u8| {
        Some((if test { x } else { y }).saturating_add(z.into()))
    };
    laws::operators("selection")
        .quaternary("select", (&truth, &long, &long, &byte), &long, apply, real)
        .samples(200)
}

#[test]
fn four_operands_of_three_types_are_all_tried() {
    select(|&offset| offset).assert_pass();
    let report = select(|&(low, high)| (low, high.min(254))).run();
    let text = counterexample(&report, "sound", Some("select"));
    assert!(text.contains("d = (255, 255): select(a, b, c, d) is "), "{text}");
}

#[test]
fn an_operator_that_never_has_a_result_is_no_pass() {
    let byte = ranges::<u8>("byte");
    let report =
        laws::operators("never").unary("f", &byte, &byte, |&a| a, |_| None).samples(50).run();
    assert_eq!(report.verdict(), Verdict::Inconclusive, "{report}");
}

#[test]
fn a_wrong_alpha_or_join_is_named_with_its_sort() {
    let sort = Sort::new("odd", Universe::drawn(), |&n: &u8| n | 1, |a, _| *a, |a, n| n >= a);
    let report =
        laws::operators("o").unary("id", &sort, &sort, |&a| a, |&n| Some(n)).samples(20).run();
    counterexample(&report, "extensive", Some("odd"));
    counterexample(&report, "join-sound", Some("odd"));
}

#[test]
fn only_all_elements_and_all_values_of_every_operand_give_a_proof() {
    let all = || Universe::all([(false, false), (true, true), (false, true)]);
    let (whole, part) = (ranges::<bool>("whole").elements(all()), ranges::<bool>("part"));
    let bytes = ranges::<u8>("bytes").elements(Universe::all([(0, 255)]));
    let and = |a: &(bool, bool), b: &(bool, bool)| (a.0 && b.0, a.1 && b.1);
    let report = laws::operators("logic")
        .binary("whole", (&whole, &whole), &part, and, |x, y| Some(x & y))
        .binary("part", (&whole, &part), &whole, and, |x, y| Some(x & y))
        .binary("bytes", (&whole, &bytes), &whole, |&a, _| a, |&x, _| Some(x))
        .samples(20)
        .run();
    let status = |operator| report.law("sound", Some(operator)).unwrap().status;
    assert_eq!(
        ["whole", "part", "bytes"].map(status),
        [LawStatus::Proved, LawStatus::Held, LawStatus::Held]
    );
    assert_eq!(report.law("chain", None).unwrap().status, LawStatus::Held);
}

#[test]
fn a_list_of_all_elements_that_lacks_one_gives_no_proof() {
    // Constants, of which only the last is negated wrongly, and `None` for ⊤.
    let report = |elements: Vec<Option<i8>>, wrong: i8| {
        let join = |a: &Option<i8>, b: &Option<i8>| a.filter(|_| a == b);
        let contains = |a: &Option<i8>, n: &i8| a.is_none_or(|it| it == *n);
        let flat = Sort::new("flat", Universe::all(-20..=20), |&n| Some(n), join, contains)
            .elements(Universe::all(elements));
        let negate = move |a: &Option<i8>| a.map(|n| if n == wrong { n } else { -n });
        laws::operators("flat").unary("-", &flat, &flat, negate, |n| Some(-n)).only("sound").run()
    };
    let status = |elements, wrong| report(elements, wrong).laws[0].status;
    let with_top = |end| Vec::from_iter((-20..=end).map(Some).chain([None]));
    assert_eq!(status(with_top(20), 0), LawStatus::Proved);
    assert_eq!(status(with_top(19), 0), LawStatus::Held);
    assert_eq!(status((-20..=20).map(Some).collect(), 0), LawStatus::Held);
    assert_eq!(status(with_top(19), 20), LawStatus::Refuted);
    assert_eq!(status(vec![None], 20), LawStatus::Refuted);
}

#[test]
fn a_list_that_lacks_larger_sets_or_another_form_gives_no_proof() {
    // Sets of 0 to 4 as bits. Bit 7 means nothing, and `alpha` may set it.
    let status = |elements: Vec<u8>, mark: u8| {
        let report = laws::order("sets", Universe::all(elements), |a, b| a & !b & 31 == 0)
            .meaning(Universe::all(0..5_u8), |a, n| a >> n & 1 == 1)
            .alpha(move |set| set.iter().fold(mark, |all, n| all | 1 << n))
            .unary("id", |&a| a, |&n| Some(n))
            .only("sound")
            .run();
        report.laws[0].status
    };
    assert_eq!(status((0..32).collect(), 0), LawStatus::Proved);
    assert_eq!(status((0..32).collect(), 128), LawStatus::Held);
    for size in 1..=5 {
        let others = (0..32_u8).filter(|it| it.count_ones() != size);
        assert_eq!(status(others.collect(), 0), LawStatus::Held, "{size}");
    }
}

/// An upper bound, and the number of operations that have made it. No join of constants has any.
type Aged = (u32, u8);

fn aging(halve: fn(&Aged) -> Aged) -> Operators {
    let join = |a: &Aged, b: &Aged| (a.0.max(b.0), a.1.max(b.1));
    let sort = Sort::new("aged", Universe::drawn(), |&n| (n, 0), join, |a, n| *n <= a.0)
        .show(|a| format!("≤ {}", a.0));
    laws::operators("aging")
        .binary(
            "+",
            (&sort, &sort),
            &sort,
            |a, b| (a.0.saturating_add(b.0), a.1.max(b.1) + 1),
            |x, y| x.checked_add(*y),
        )
        .unary("halve", &sort, &sort, halve, |x| Some(x / 2))
        .samples(300)
}

#[test]
fn a_chain_reaches_what_only_operations_make_and_is_shrunk() {
    aging(|a| (a.0 / 2, a.1)).assert_pass();
    let report = aging(|a| (a.0 / if a.1 < 2 { 2 } else { 4 }, a.1)).run();
    assert_eq!(Vec::from_iter(report.failures().map(|it| &*it.law)), ["chain"]);
    let lines = Vec::from_iter(counterexample(&report, "chain", None).lines().skip(1));
    assert!(lines.len() == 4 && lines[3].contains("v3 = halve(v2) is ≤ "), "{report}");

    let report = aging(|a| if a.1 > 0 { panic!("too old") } else { *a }).run();
    let text = counterexample(&report, "chain", None);
    assert!(text.contains("v1 = v0 + v0") && text.contains("`halve(v1)` panicked"), "{text}");
}

#[test]
fn a_waived_operator_is_kept_out_of_the_chains() {
    let wrong = || aging(|a| (a.0 / 4, a.1));
    assert_eq!(wrong().run().failures().count(), 2);
    wrong().waive("sound halve").assert_pass();
}

#[test]
fn a_chain_is_fair_to_a_domain_that_knows_a_variable_by_its_identity() {
    let made = std::cell::Cell::new(0_u64);
    let fresh = std::rc::Rc::new(move |bound: u8| (bound, made.replace(made.get() + 1)));
    let (constant, join) = (fresh.clone(), fresh.clone());
    let sort = Sort::new(
        "named",
        Universe::drawn(),
        move |&n| constant(n),
        move |a, b| join(a.0.max(b.0)),
        |a, n| *n <= a.0,
    );
    let xor = move |a: &(u8, u64), b: &(u8, u64)| fresh(if a == b { 0 } else { u8::MAX });
    laws::operators("names")
        .binary("^", (&sort, &sort), &sort, xor, |x, y| Some(x ^ y))
        .samples(200)
        .only("chain")
        .assert_pass();
}

#[test]
fn a_chain_gives_an_operator_only_the_values_that_its_filter_keeps() {
    let join = |a: &(i64, i64), b: &(i64, i64)| (a.0.min(b.0), a.1.max(b.1));
    let values = Universe::<i64>::drawn().filter(|&n| n >= 0);
    let natural = Sort::new("natural", values, |&n| (n, n), join, |a, n| (a.0..=a.1).contains(n));
    laws::operators("naturals")
        .unary("decrement", &natural, &natural, |a| (a.0 - 1, a.1 - 1), |n| Some(n - 1))
        .unary("abs", &natural, &natural, |&a| a, |n| Some(n.abs()))
        .samples(300)
        .assert_pass();
}

#[test]
fn a_chain_gives_an_operator_no_value_beyond_its_width_or_its_list() {
    for values in [Universe::unsigned(8), Universe::all((200..256).map(Int::from))] {
        let join = |a: &Int, b: &Int| a.max(b).clone();
        let byte = Sort::new("byte", values, Int::clone, join, |a, n| n <= a);
        laws::operators("bytes")
            .binary("+", (&byte, &byte), &byte, |a, b| a + b, |x, y| Some(x + y))
            .unary("forget", &byte, &byte, |_| 255.into(), |n| Some(n.clone()))
            .samples(200)
            .only("chain")
            .assert_pass();
    }
}

#[test]
fn an_operator_of_the_same_name_hides_no_failure() {
    let (byte, long) = (ranges::<u8>("range"), ranges::<i64>("range"));
    let report = laws::operators("type")
        .unary("id", &byte, &byte, |&a| a, |&n| Some(n))
        .unary("id", &long, &long, |_| (0, 0), |&n| Some(n))
        .samples(20)
        .run();
    assert!(counterexample(&report, "sound", Some("id#2")).contains("id(a)"));
    assert!(report.law("extensive", Some("range#2")).is_some());
    assert_eq!(counterexample(&report, "chain", None).lines().count(), 3, "{report}");
    assert!(
        report.to_string().contains(r#"laws_type().samples(20).only("sound id#2")"#),
        "{report}"
    );
}
