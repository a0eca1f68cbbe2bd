//! Intervals of `f64`, with operators of mixed types. Run it with `cargo run --example floats`.

use std::ops::RangeInclusive;

use absound::laws::{self, Operators, Sort, Universe};

/// The numbers from `low` to `high`, and perhaps NaN. An end of 0 stands for both zeros.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Interval {
    low: f64,
    high: f64,
    nan: bool,
}

/// Whether a test may be false, and whether it may be true.
type Truth = [bool; 2];

const INFINITY: f64 = f64::INFINITY;

impl Interval {
    /// The least interval that holds these. With no number among them, its ends are reversed.
    fn around(values: impl IntoIterator<Item = f64>) -> Interval {
        let none = Interval { low: INFINITY, high: -INFINITY, nan: false };
        values.into_iter().fold(none, |all, x| Interval {
            low: all.low.min(x),
            high: all.high.max(x),
            nan: all.nan || x.is_nan(),
        })
    }

    fn contains(&self, x: &f64) -> bool {
        if x.is_nan() { self.nan } else { self.low <= *x && *x <= self.high }
    }

    /// Its ends, NaN and the zeros, as far as it holds them. Between these, arithmetic is monotone in each operand.
    fn corners(&self) -> Vec<f64> {
        let all = [self.low, self.high, f64::NAN, 0.0, -0.0];
        all.into_iter().filter(|x| self.contains(x)).collect()
    }

    fn join(&self, other: &Interval) -> Interval {
        Interval::around([self.corners(), other.corners()].concat())
    }

    fn add(&self, other: &Interval) -> Interval {
        let ys = other.corners();
        Interval::around(self.corners().into_iter().flat_map(|x| ys.iter().map(move |y| x + y)))
    }

    fn mul(&self, other: &Interval) -> Interval {
        self.mul_add(other, &Interval::around([0.0]))
    }

    fn mul_add(&self, factor: &Interval, term: &Interval) -> Interval {
        let mut results = Vec::new();
        for (x, y) in self
            .corners()
            .into_iter()
            .flat_map(|x| factor.corners().into_iter().map(move |y| (x, y)))
        {
            results.extend(term.corners().into_iter().map(|z| x.mul_add(y, z)));
        }
        // Where a corner is NaN, the numbers beside it are not accounted for.
        if results.iter().any(|x| x.is_nan()) {
            results.extend([-INFINITY, INFINITY]);
        }
        Interval::around(results)
    }

    fn recip(&self) -> Interval {
        Interval::around(self.corners().into_iter().map(f64::recip))
    }

    fn sqrt(&self) -> Interval {
        Interval::around(self.corners().into_iter().map(f64::sqrt))
    }

    fn sin(&self) -> Interval {
        // The library's `sin` may be off by one place.
        let ends = self.corners().into_iter().map(f64::sin);
        let mut results = Vec::from_iter(ends.flat_map(|y| [y.next_down(), y.next_up()]));
        // In less than half a turn the slope changes its sign at most once.
        let (is_wide, slopes) = (self.high - self.low > 3.0, [self.low.cos(), self.high.cos()]);
        results.extend((is_wide || slopes[0] > 0.0 && slopes[1] < 0.0).then_some(1.0));
        results.extend((is_wide || slopes[0] < 0.0 && slopes[1] > 0.0).then_some(-1.0));
        Interval::around(results)
    }

    fn less(&self, other: &Interval) -> Truth {
        [self.nan || other.nan || self.high >= other.low, self.low < other.high]
    }

    fn select(test: &Truth, then: &Interval, otherwise: &Interval) -> Interval {
        let taken = [otherwise, then].into_iter().zip(test).filter(|(_, is_taken)| **is_taken);
        Interval::around(taken.flat_map(|(branch, _)| branch.corners()))
    }

    fn to_i32(self) -> RangeInclusive<i32> {
        let casts = Vec::from_iter(self.corners().into_iter().map(|x| x as i32));
        *casts.iter().min().unwrap_or(&1)..=*casts.iter().max().unwrap_or(&0)
    }
}

fn floats() -> Operators {
    let float = Sort::new(
        "float",
        Universe::drawn(),
        |&x| Interval::around([x]),
        Interval::join,
        Interval::contains,
    )
    .show(|a| format!("[{:?}, {:?}]{}", a.low, a.high, if a.nan { " or NaN" } else { "" }));
    let truth = Sort::new(
        "truth",
        Universe::drawn(),
        |&holds: &bool| [!holds, holds],
        |a, b| [a[0] || b[0], a[1] || b[1]],
        |a, &holds| a[usize::from(holds)],
    );
    let int = Sort::new(
        "int",
        Universe::drawn(),
        |&n: &i32| n..=n,
        |a, b| *a.start().min(b.start())..=*a.end().max(b.end()),
        RangeInclusive::contains,
    );
    laws::operators("floats")
        .binary("+", (&float, &float), &float, Interval::add, |x, y| Some(x + y))
        .binary("*", (&float, &float), &float, Interval::mul, |x, y| Some(x * y))
        .unary("recip", &float, &float, Interval::recip, |x| Some(x.recip()))
        .unary("sqrt", &float, &float, Interval::sqrt, |x| Some(x.sqrt()))
        .unary("sin", &float, &float, Interval::sin, |x| Some(x.sin()))
        .unary("as_i32", &float, &int, |a| a.to_i32(), |&x| Some(x as i32))
        .binary("<", (&float, &float), &truth, Interval::less, |x, y| Some(x < y))
        .ternary("fma", (&float, &float, &float), &float, Interval::mul_add, |x, &y, &z| {
            Some(x.mul_add(y, z))
        })
        .ternary("select", (&truth, &float, &float), &float, Interval::select, |&test, &x, &y| {
            Some(if test { x } else { y })
        })
}

#[cfg_attr(test, test)]
fn main() {
    floats().assert_pass();
}
