//! Intervallum's intervals. Its lattice is ordered by information, so its `Meet` is our join.

use absound::laws::{self, LawReport, Universe};
use gcollections::ops::lattice::{Bot, Join, Meet, Top};
use gcollections::ops::{Contains, Empty, Subset};
use interval::Interval;
use interval::ops::Range;

use crate::{pairs, up_to};

pub fn intervals() -> LawReport {
    let ends: Vec<_> = up_to(3).collect();
    let elements =
        pairs(&ends).map(|(a, b)| Interval::new(a.min(b), a.max(b))).chain([Interval::empty()]);
    laws::order("intervallum", Universe::some(elements), Interval::is_subset)
        .bottom(Interval::top())
        .top(Interval::bot())
        .join(|a, b| a.meet(*b))
        .meet(|a, b| a.join(*b))
        .meaning(Universe::some(up_to(6)), Interval::contains)
        .binary("+", |a, b| a + b, |x, y| x.checked_add(*y))
        .binary("-", |a, b| a - b, |x, y| x.checked_sub(*y))
        .binary("*", |a, b| a * b, |x, y| x.checked_mul(*y))
        .scalar("+ scalar", |a, k| a + k, |x, k| x.checked_add(*k))
        .scalar("- scalar", |a, k| a - k, |x, k| x.checked_sub(*k))
        .scalar("* scalar", |a, k| a * k, |x, k| x.checked_mul(*k))
        .run()
}
