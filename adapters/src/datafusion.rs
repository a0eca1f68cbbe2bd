//! DataFusion's intervals of `i64`, where a missing end is infinite and overflow is an error.

use absound::laws::{self, LawReport, Universe};

use crate::{pairs, up_to};

macro_rules! adapter {
    ($name:ident, $intervals:ident, $scalars:ident) => {
        pub fn $name() -> LawReport {
            use $intervals::interval_arithmetic::Interval;
            use $scalars::ScalarValue;

            let ends = Vec::from_iter(up_to(3));
            let between = |low, high| Interval::make::<i64>(low, high).unwrap();
            let halves = up_to(2).flat_map(|n| [between(Some(n), None), between(None, Some(n))]);
            let small = pairs(&ends).map(|(a, b)| between(Some(a.min(b)), Some(a.max(b))));
            let elements = small.chain(halves).chain([between(None, None)]);
            let leq = |a: &Interval, b: &Interval| b.contains(a).unwrap() == Interval::TRUE;
            laws::order(stringify!($name), Universe::some(elements), leq)
                .show(Interval::to_string)
                .join(|a, b| a.union(b).unwrap())
                .meaning(Universe::drawn(), |a, &n: &i64| {
                    a.contains_value(ScalarValue::from(n)).unwrap()
                })
                .alpha(move |set| between(set.iter().min().copied(), set.iter().max().copied()))
                .binary("+", |a, b| a.add(b).unwrap(), |x, y| x.checked_add(*y))
                .binary("-", |a, b| a.sub(b).unwrap(), |x, y| x.checked_sub(*y))
                .binary("*", |a, b| a.mul(b).unwrap(), |x, y| x.checked_mul(*y))
                .binary("/", |a, b| a.div(b).unwrap(), |x, y| x.checked_div(*y))
                // Nothing iterates these to a fixpoint, and the crate does not promise it.
                .waive_monotonicity()
                .run()
        }
    };
}

#[cfg(feature = "version-55")]
adapter!(version_55, datafusion_55, datafusion_common_55);
adapter!(version_56, datafusion_56, datafusion_common_56);
