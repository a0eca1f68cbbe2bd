//! Known bits of a wrapping 4-bit integer. There are 82 elements and 16 values, so every case is
//! tried, and each law that holds is proved. Run it with `cargo run --example known_bits`.

use std::fmt;

use absound::laws::{self, LawStatus, Universe};

const MASK: u8 = 0b1111;

/// The bits that may be 0, and those that may be 1. With no bit in either, it is ⊥.
#[derive(Clone, Copy, PartialEq)]
struct Bits {
    zeros: u8,
    ones: u8,
}

const BOTTOM: Bits = Bits { zeros: 0, ones: 0 };

impl Bits {
    fn new(zeros: u8, ones: u8) -> Bits {
        let (zeros, ones) = (zeros & MASK, ones & MASK);
        if zeros | ones == MASK { Bits { zeros, ones } } else { BOTTOM }
    }

    fn join(&self, other: &Bits) -> Bits {
        Bits::new(self.zeros | other.zeros, self.ones | other.ones)
    }

    fn unknown(self) -> u8 {
        self.zeros & self.ones
    }

    fn least(self) -> u8 {
        self.ones & !self.zeros
    }

    fn from_parts(value: u8, unknown: u8) -> Bits {
        Bits::new(!value | unknown, value | unknown)
    }

    /// A carry is known where the least and the greatest sum agree on it.
    fn add(a: Bits, b: Bits) -> Bits {
        let (least, greatest) = (a.least() + b.least(), a.ones + b.ones);
        Bits::from_parts(least, (least ^ greatest) | a.unknown() | b.unknown())
    }

    /// Long multiplication, which forgets that each partial product is a multiple of the same `a`.
    fn mul(a: Bits, b: Bits) -> Bits {
        let zero = Bits::from_parts(0, 0);
        (0..4).filter(|bit| b.ones >> bit & 1 == 1).fold(zero, |sum, bit| {
            let shifted = Bits::from_parts(a.least() << bit, a.unknown() << bit);
            Bits::add(sum, if b.zeros >> bit & 1 == 1 { shifted.join(&zero) } else { shifted })
        })
    }
}

impl fmt::Debug for Bits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digit = |bit: u8| {
            ["⊥", "0", "1", "?"][usize::from(self.zeros >> bit & 1 | (self.ones >> bit & 1) << 1)]
        };
        (0..4).rev().try_for_each(|bit| f.write_str(digit(bit)))
    }
}

fn strict(op: fn(Bits, Bits) -> Bits) -> impl Fn(&Bits, &Bits) -> Bits {
    move |&a, &b| if a == BOTTOM || b == BOTTOM { BOTTOM } else { op(a, b) }
}

#[cfg_attr(test, test)]
fn main() {
    let parts = (0..=MASK).flat_map(|unknown| (0..=MASK).map(move |value| (value, unknown)));
    let elements = parts.filter(|(value, unknown)| value & unknown == 0);
    let elements =
        elements.map(|(value, unknown)| Bits::from_parts(value, unknown)).chain([BOTTOM]);
    let leq = |a: &Bits, b: &Bits| a.zeros & !b.zeros == 0 && a.ones & !b.ones == 0;

    let report = laws::order("known-bits", Universe::all(elements), leq)
        .bottom(BOTTOM)
        .top(Bits::new(MASK, MASK))
        .join(Bits::join)
        .meet(|a, b| Bits::new(a.zeros & b.zeros, a.ones & b.ones))
        .meaning(Universe::all(0..=MASK), |a, n| n & !a.ones == 0 && !n & MASK & !a.zeros == 0)
        .alpha(|set| set.iter().fold(BOTTOM, |all, &n| all.join(&Bits::from_parts(n, 0))))
        .galois()
        .binary("&", strict(|a, b| Bits::new(a.zeros | b.zeros, a.ones & b.ones)), |x, y| {
            Some(x & y)
        })
        .binary("+", strict(Bits::add), |x, y| Some((x + y) & MASK))
        .binary("*", strict(Bits::mul), |x, y| Some((x * y) & MASK))
        .run();

    #[expect(clippy::print_stdout, reason = "the report is what this example is for")]
    {
        println!("{report}");
    }
    report.assert_pass();
    let status = |law, operator| report.law(law, Some(operator)).unwrap().status;
    assert_eq!(["&", "+", "*"].map(|op| status("sound", op)), [LawStatus::Proved; 3]);
    assert_eq!(
        ["&", "+", "*"].map(|op| status("optimal", op)),
        [LawStatus::Proved, LawStatus::Proved, LawStatus::Refuted]
    );
}
