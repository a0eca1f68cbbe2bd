//! DataFusion's intervals of `i64`, where a missing end is infinite and overflow is an error.

use std::fmt;

use absound::laws::{self, LawReport, Universe};

use crate::{pairs, up_to};

/// Shows an interval as its crate displays it.
#[derive(Clone, PartialEq)]
struct Shown<T>(T);

impl<T: fmt::Display> fmt::Debug for Shown<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

fn values(size: i64) -> impl Iterator<Item = i64> {
    up_to(size).chain([i64::MAX, i64::MIN])
}

fn ranges() -> Vec<(Option<i64>, Option<i64>)> {
    let ends: Vec<_> = values(3).collect();
    let finite = pairs(&ends).map(|(a, b)| (Some(a.min(b)), Some(a.max(b))));
    let halves = up_to(2).flat_map(|n| [(Some(n), None), (None, Some(n))]);
    finite.chain(halves).chain([(None, None)]).collect()
}

macro_rules! adapter {
    ($name:ident, $intervals:ident, $scalars:ident) => {
        pub fn $name() -> LawReport {
            use $intervals::interval_arithmetic::Interval;
            use $scalars::ScalarValue;

            let elements =
                ranges().into_iter().map(|(low, high)| Shown(Interval::make(low, high).unwrap()));
            let leq = |a: &Shown<Interval>, b: &Shown<Interval>| {
                b.0.contains(&a.0).unwrap() == Interval::TRUE
            };
            laws::order(stringify!($name), Universe::some(elements), leq)
                .join(|a, b| Shown(a.0.union(&b.0).unwrap()))
                .meaning(Universe::some(values(6)), |a, &n| {
                    a.0.contains_value(ScalarValue::from(n)).unwrap()
                })
                .binary("+", |a, b| Shown(a.0.add(&b.0).unwrap()), |x, y| x.checked_add(*y))
                .binary("-", |a, b| Shown(a.0.sub(&b.0).unwrap()), |x, y| x.checked_sub(*y))
                .binary("*", |a, b| Shown(a.0.mul(&b.0).unwrap()), |x, y| x.checked_mul(*y))
                .binary("/", |a, b| Shown(a.0.div(&b.0).unwrap()), |x, y| x.checked_div(*y))
                // Nothing iterates these to a fixpoint, and the crate does not promise it.
                .waive_monotonicity()
                .run()
        }
    };
}

adapter!(version_55, datafusion_55, datafusion_common_55);
adapter!(version_56, datafusion_56, datafusion_common_56);
