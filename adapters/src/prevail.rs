//! The intervals of Prevail, the eBPF verifier. They are the only numeric domain that the crate makes public.
//!
//! They hold mathematical integers. As in eBPF, `x / 0` is 0 and `x % 0` is `x`. Unsigned and bit operators are
//! judged only on operands that are not negative, where no choice of representation can matter.

use absound::laws::{self, LawReport, Universe};
use prevail::crab::interval::Interval;

use crate::{pairs, up_to};

fn natural(operator: fn(i64, i64) -> i64) -> impl Fn(&i64, &i64) -> Option<i64> {
    move |&x, &y| (x >= 0 && y >= 0).then(|| operator(x, y))
}

pub fn intervals() -> LawReport {
    let ends: Vec<_> = up_to(4).collect();
    let bounded = pairs(&ends).map(|(a, b)| Interval::from_i64_pair(a.min(b), a.max(b)));
    let rays = ends.iter().flat_map(|&end| {
        [-1, 1].map(|step| Interval::from_i64(end).widen(&Interval::from_i64(end + step)))
    });
    let elements = bounded.chain(rays).chain([Interval::bottom(), Interval::top()]);
    let (divide, remainder) =
        (|x: i64, y| x.checked_div(y).unwrap_or(0), |x: i64, y| x.checked_rem(y).unwrap_or(x));
    laws::order("prevail", Universe::some(elements), Interval::is_included_in)
        .bottom(Interval::bottom())
        .top(Interval::top())
        .join(Interval::join)
        .meet(Interval::meet)
        .widening(Interval::widen)
        .narrowing(Interval::narrow)
        .meaning(Universe::some(up_to(9)), |a, n| a.contains(&(*n).into()))
        .binary("add", Interval::add, |x, y| Some(x + y))
        .binary("sub", Interval::sub, |x, y| Some(x - y))
        .binary("mul", Interval::mul, |x, y| Some(x * y))
        .binary("sdiv", Interval::sdiv, move |x, y| Some(divide(*x, *y)))
        .binary("srem", Interval::srem, move |x, y| Some(remainder(*x, *y)))
        .binary("udiv", Interval::udiv, natural(divide))
        .binary("urem", Interval::urem, natural(remainder))
        .binary("and", Interval::bitwise_and, natural(|x, y| x & y))
        .binary("or", Interval::bitwise_or, natural(|x, y| x | y))
        .binary("xor", Interval::bitwise_xor, natural(|x, y| x ^ y))
        .binary("shl", Interval::shl, natural(|x, y| x << y))
        .binary("lshr", Interval::lshr, natural(|x, y| x >> y))
        .binary("ashr", Interval::ashr, |x, y| (*y >= 0).then(|| x >> y))
        .run()
}
