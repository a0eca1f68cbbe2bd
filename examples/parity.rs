//! A whole domain: is an integer even or odd? Run it with `cargo run --example parity`.

use absound::domain::ValueDomain;
use absound::lattice::{JoinSemilattice, Lattice};
use absound::{Analysis, BinaryOp, Campaign, Int, laws};

/// Bit 0 is set if the integer may be even, and bit 1 if it may be odd.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Parity(u8);

const EVEN: Parity = Parity(0b01);
const ODD: Parity = Parity(0b10);

impl JoinSemilattice for Parity {
    fn bottom() -> Self {
        Parity(0)
    }
    fn leq(&self, other: &Self) -> bool {
        self.0 & !other.0 == 0
    }
    fn join(&self, other: &Self) -> Self {
        Parity(self.0 | other.0)
    }
}

impl Lattice for Parity {
    fn top() -> Self {
        Parity(0b11)
    }
    fn meet(&self, other: &Self) -> Self {
        Parity(self.0 & other.0)
    }
}

impl ValueDomain for Parity {
    fn constant(n: &Int) -> Self {
        if n.checked_rem(&2.into()) == Some(Int::ZERO) { EVEN } else { ODD }
    }
    fn contains(&self, n: &Int) -> bool {
        let last_digit = n.to_string().pop().unwrap();
        self.0 & if "02468".contains(last_digit) { 0b01 } else { 0b10 } != 0
    }
    fn binary(op: BinaryOp, &a: &Self, &b: &Self) -> Self {
        match (op, a, b) {
            (_, Parity(0), _) | (_, _, Parity(0)) => Self::bottom(),
            (BinaryOp::Add | BinaryOp::Sub, EVEN | ODD, _) if a == b => EVEN,
            (BinaryOp::Add | BinaryOp::Sub, EVEN | ODD, EVEN | ODD) => ODD,
            (BinaryOp::Mul, EVEN, _) | (BinaryOp::Mul, _, EVEN) => EVEN,
            (BinaryOp::Mul, ODD, ODD) => ODD,
            _ => Self::top(),
        }
    }
}

#[cfg_attr(test, test)]
fn main() {
    laws::values::<Parity>("parity").galois().assert_pass();
    Campaign::new().run(&[Analysis::values::<Parity>("parity")]).assert_pass();
}
