//! Intervals keep their laws on any ends.
#![no_main]

use absound::domain::{Interval, ValueDomain};
use absound::laws::{self, Universe};
use absound::{BinaryOp, Int};

libfuzzer_sys::fuzz_target!(|ends: [[Option<i128>; 2]; 3]| {
    let elements = ends.map(|[low, high]| Interval::new(low.map(Int::from), high.map(Int::from)));
    let values = ends.into_iter().flatten().flatten().chain(-1..=1).map(Int::from);
    let report = laws::lattice("interval", Universe::some(elements))
        .meaning(Universe::some(values), Interval::contains)
        .binary("*", |a, b| Interval::binary(BinaryOp::Mul, a, b), |x, y| Some(x * y))
        .binary("/", |a, b| Interval::binary(BinaryOp::Div, a, b), Int::checked_div)
        .binary("%", |a, b| Interval::binary(BinaryOp::Rem, a, b), Int::checked_rem)
        .samples(0)
        .run();
    assert!(report.failures().next().is_none(), "{report}");
});
