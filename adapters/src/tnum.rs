//! The tristate numbers of `numeric-domains`, on wrapping `u64`.

use absound::laws::{self, LawReport, Universe};
use numeric_domains::Tnum;

pub fn tnums() -> LawReport {
    let words = || (0..8).chain([1 << 63, u64::MAX]);
    let parts = words().flat_map(|mask| words().map(move |value| (value, mask)));
    let elements = parts
        .filter(|(value, mask)| value & mask == 0)
        .map(|(value, mask)| Tnum::from_parts(value, mask));
    laws::order("tnum", Universe::some(elements.chain([Tnum::empty()])), |a, b| b.contains(*a))
        .bottom(Tnum::empty())
        .top(Tnum::from_parts(0, u64::MAX))
        .join(|a, b| a.union(*b))
        .meet(|a, b| a.intersection(*b))
        .meaning(Universe::some(words()), |a, n| a.contains_value(*n))
        .alpha(|set| set.iter().fold(Tnum::empty(), |all, &n| all.union(Tnum::from_value(n))))
        .galois()
        .unary("!", |a| !*a, |x| Some(!x))
        .binary("&", |a, b| *a & *b, |x, y| Some(x & y))
        .binary("|", |a, b| *a | *b, |x, y| Some(x | y))
        .binary("^", |a, b| *a ^ *b, |x, y| Some(x ^ y))
        .binary("+", |a, b| *a + *b, |x, y| Some(x.wrapping_add(*y)))
        .run()
}
