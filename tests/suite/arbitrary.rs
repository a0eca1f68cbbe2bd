//! Programs and elements in proptest and quickcheck.

use absound::arbitrary::{self, State, Value};
use absound::domain::{Interval, Octagon, StateDomain, ValueDomain};
use absound::lattice::JoinSemilattice;
use absound::{Check, Generator, Program, Verdict};
use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestError, TestRunner};
use quickcheck::{Arbitrary, Gen};

fn holds(analysis: &str, program: &Program) -> bool {
    Check::new()
        .runs(8)
        .max_steps(100)
        .input_range((-3).into()..=3.into())
        .run(program, &[analysis.parse().unwrap()])
        .verdict()
        != Verdict::Fail
}

fn proptest_failure<S: Strategy>(
    strategy: S,
    cases: u32,
    property: impl Fn(&S::Value) -> bool,
) -> Option<S::Value> {
    let config = Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 5000,
        ..Config::default()
    };
    let result = TestRunner::new(config).run(&strategy, |it| {
        proptest::prop_assert!(property(&it));
        Ok(())
    });
    result.err().map(|error| match error {
        TestError::Fail(_, shrunk) => shrunk,
        TestError::Abort(why) => panic!("{why}"),
    })
}

/// quickcheck's own loop, which does not hand back what it shrank to.
fn quickcheck_failure<T: Arbitrary>(cases: usize, property: impl Fn(&T) -> bool) -> Option<T> {
    let mut source = Gen::from_size_and_seed(100, 1);
    let first = (0..cases).map(|_| T::arbitrary(&mut source)).find(|it| !property(it));
    std::iter::successors(first, |it| it.shrink().find(|it| !property(it))).last()
}

#[test]
fn programs_shrink_to_the_construct_that_matters() {
    let has_no_product = |program: &Program| !program.to_string().contains(" * ");
    let shrunk = [
        proptest_failure(arbitrary::programs(Generator::new()), 100, has_no_product),
        quickcheck_failure(100, has_no_product),
    ];
    for program in shrunk.map(Option::unwrap) {
        assert!(program.to_string().lines().count() <= 2, "{program}");
    }
}

#[test]
fn programs_serve_as_a_soundness_property() {
    let programs = || arbitrary::programs(Generator::new().size(6).pointers(false));
    assert!(proptest_failure(programs(), 30, |it| holds("sign", it)).is_none());
    assert!(proptest_failure(programs(), 500, |it| holds("mutant:mul-two-corners", it)).is_some());
}

#[test]
fn elements_shrink() {
    let lacks_seven = |it: &Interval| !it.contains(&7.into()) || it.contains(&0.into());
    let shrunk = [
        proptest_failure(arbitrary::values::<Interval>(), 500, lacks_seven),
        quickcheck_failure(500, |it: &Value<Interval>| lacks_seven(&it.element))
            .map(|it| it.element),
    ];
    for interval in shrunk.map(Option::unwrap) {
        let small = |end: Option<&absound::Int>| end.is_none_or(|n| n.abs() <= 8.into());
        assert!(
            interval.ends().is_some_and(|(low, high)| small(low) && small(high)),
            "{interval:?}"
        );
    }
}

#[test]
fn states_are_varied_and_below_any() {
    let any = Octagon::any(3);
    assert!(proptest_failure(arbitrary::states::<Octagon>(), 200, |it| it.leq(&any)).is_none());
    assert!(quickcheck_failure(200, |it: &State<Octagon>| any.leq(&it.element)).is_some());
}
