//! Congruence classes.

use std::fmt;

use num_integer::Integer;

use super::bound::MAX_BOUND_BITS;
use super::{Interval, Reduce, ValueDomain};
use crate::int::{Int, gcd};
use crate::lattice::{JoinSemilattice, Lattice};
use crate::syntax::{BinaryOp, BitOp, IntType};

/// A set aℤ + b, ordered by inclusion. The modulus a is 0 for a single integer.
///
/// Every operator but `/` and `%` gives the least class that is sound, as long as its modulus and
/// residue have at most 4,096 bits. A larger result is rounded up to a modulus that divides 20!.
/// No least class within the limit lies above it, so operators are monotone only up to that size.
///
/// ```
/// use absound::domain::Congruence;
/// use absound::lattice::Lattice;
///
/// let class = |modulus: i32, residue: i32| Congruence::new(modulus.into(), residue.into());
/// assert_eq!(format!("{:?}", class(4, -1).meet(&class(6, 1))), "12ℤ + 7");
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Congruence(Option<(Int, Int)>);

/// 20!, which keeps the small moduli that programs care about, and has only 36 prime factors.
const COARSE_MODULUS: i64 = 2_432_902_008_176_640_000;

impl Congruence {
    /// The integers that differ from `residue` by a multiple of `modulus`.
    pub fn new(modulus: Int, residue: Int) -> Congruence {
        let modulus = modulus.abs();
        let residue = modulo(&residue, &modulus);
        Congruence(Some((modulus, residue)))
    }

    /// The modulus and the residue, or nothing for ⊥. Either the modulus is 0, or
    /// 0 ≤ residue < modulus.
    pub fn class(&self) -> Option<(&Int, &Int)> {
        self.0.as_ref().map(|(modulus, residue)| (modulus, residue))
    }

    /// Rounds up if the modulus or the residue has more than `bits` bits.
    fn limited(self, bits: u64) -> Congruence {
        match self.0 {
            Some((modulus, residue)) if modulus.bits().max(residue.bits()) > bits => {
                Congruence::new(gcd(&modulus, &COARSE_MODULUS.into()), residue)
            }
            _ => self,
        }
    }
}

/// The least natural number that is congruent to `n`; or `n` itself, if the modulus is 0.
fn modulo(n: &Int, modulus: &Int) -> Int {
    match n.checked_rem(modulus) {
        Some(rest) if rest.sign().is_lt() => &rest + modulus,
        rest => rest.unwrap_or_else(|| n.clone()),
    }
}

fn divides(divisor: &Int, n: &Int) -> bool {
    n.checked_rem(divisor).as_ref().unwrap_or(n).is_zero()
}

impl JoinSemilattice for Congruence {
    fn bottom() -> Congruence {
        Congruence(None)
    }

    fn leq(&self, other: &Congruence) -> bool {
        match (self.class(), other.class()) {
            (_, Some((n, _))) if *n == Int::ONE => true,
            (Some((m, r)), Some((n, s))) => divides(n, m) && divides(n, &(r - s)),
            (a, _) => a.is_none(),
        }
    }

    fn join(&self, other: &Congruence) -> Congruence {
        match (self.class(), other.class()) {
            (Some((m, r)), Some((n, s))) => Congruence::new(gcd(&gcd(m, n), &(r - s)), r.clone()),
            (None, _) => other.clone(),
            (_, None) => self.clone(),
        }
    }

    fn is_bottom(&self) -> bool {
        self.0.is_none()
    }
}

impl Lattice for Congruence {
    fn top() -> Congruence {
        Congruence(Some((Int::ONE, Int::ZERO)))
    }

    fn meet(&self, other: &Congruence) -> Congruence {
        match (self.class(), other.class()) {
            _ if self.leq(other) => self.clone(),
            _ if other.leq(self) => other.clone(),
            // The Chinese remainder theorem. Neither modulus is 0, or one class would hold the other.
            (Some((m, r)), Some((n, s))) if divides(&gcd(m, n), &(s - r)) => {
                let bezout = m.to_big().extended_gcd(&n.to_big());
                let steps = Int::from_big((s - r).to_big() / &bezout.gcd * bezout.x);
                let lcm = m * &Int::from_big(n.to_big() / bezout.gcd);
                Congruence::new(lcm, r + &(m * &steps))
            }
            _ => Congruence::bottom(),
        }
    }
}

impl ValueDomain for Congruence {
    const EXACT_CONDITIONS: bool = true;

    fn constant(n: &Int) -> Congruence {
        Congruence(Some((Int::ZERO, n.clone())))
    }

    fn contains(&self, n: &Int) -> bool {
        self.class().is_some_and(|(modulus, residue)| {
            (n - residue).checked_rem(modulus).map_or(n == residue, |rest| rest.is_zero())
        })
    }

    fn binary(op: BinaryOp, a: &Congruence, b: &Congruence) -> Congruence {
        let (Some((m, r)), Some((n, s))) = (a.class(), b.class()) else {
            return Congruence::bottom();
        };
        let class = |modulus: Option<Int>, residue: Option<Int>| {
            modulus.zip(residue).map_or_else(Congruence::bottom, |(m, r)| Congruence::new(m, r))
        };
        let truth = |holds: bool| Congruence::constant(&holds.into());
        let constants = m.is_zero() && n.is_zero();
        let divides_evenly = || n.is_zero() && divides(s, m) && divides(s, r);
        let exact = match op {
            BinaryOp::Add => Congruence::new(gcd(m, n), r + s),
            BinaryOp::Sub => Congruence::new(gcd(m, n), r - s),
            BinaryOp::Mul => Congruence::new(gcd(&(m * &gcd(n, s)), &(n * r)), r * s),
            BinaryOp::Div if constants || divides_evenly() => {
                class(m.checked_div(s), r.checked_div(s))
            }
            BinaryOp::Rem if constants || divides_evenly() => {
                class(m.checked_rem(s), r.checked_rem(s))
            }
            BinaryOp::Div | BinaryOp::Rem if n.is_zero() && s.is_zero() => Congruence::bottom(),
            BinaryOp::Div | BinaryOp::Rem if m.is_zero() && r.is_zero() => a.clone(),
            // A remainder differs from the dividend by a multiple of the divisor.
            BinaryOp::Rem => Congruence::new(gcd(m, &gcd(n, s)), r.clone()),
            BinaryOp::Eq | BinaryOp::Ne if !divides(&gcd(m, n), &(r - s)) => {
                truth(op == BinaryOp::Ne)
            }
            BinaryOp::Eq | BinaryOp::Ne if constants => truth(op == BinaryOp::Eq),
            BinaryOp::Lt if constants => truth(r < s),
            BinaryOp::Le if constants => truth(r <= s),
            BinaryOp::Gt if constants => truth(r > s),
            BinaryOp::Ge if constants => truth(r >= s),
            // No class but ℤ holds both 0 and 1, or the quotients of an uneven division.
            _ => Congruence::top(),
        };
        exact.limited(MAX_BOUND_BITS)
    }

    fn wrap(&self, ty: IntType) -> Congruence {
        match self.class() {
            Some((modulus, residue)) if modulus.is_zero() => {
                Congruence::constant(&ty.wrap(residue))
            }
            Some((modulus, residue)) => {
                Congruence::new(gcd(modulus, &Int::power_of_two(ty.bits().into())), residue.clone())
            }
            None => Congruence::bottom(),
        }
    }

    /// The low bits that both operands fix are fixed in the result.
    fn bitwise(op: BitOp, a: &Congruence, b: &Congruence) -> Congruence {
        let (Some((m, r)), Some((n, s))) = (a.class(), b.class()) else {
            return Congruence::bottom();
        };
        let class = |modulus: Option<Int>| {
            modulus
                .zip(op.apply(r, s))
                .map_or_else(Congruence::bottom, |(m, r)| Congruence::new(m, r))
        };
        match op {
            _ if m.is_zero() && n.is_zero() => class(Some(Int::ZERO)),
            BitOp::Shl if n.is_zero() => class(op.apply(m, s)),
            BitOp::Shl | BitOp::Shr => Congruence::top(),
            _ => class(Some(gcd(&gcd(m, n), &Int::power_of_two(64)))),
        }
        .limited(MAX_BOUND_BITS)
    }

    /// Every chain ends, but a modulus may lose its thousands of prime factors one at a time.
    fn widen(&self, newer: &Congruence, _thresholds: &[Int]) -> Congruence {
        match self.class() {
            Some((modulus, _)) if !modulus.is_zero() && !newer.leq(self) => {
                self.join(newer).limited(64)
            }
            _ => self.join(newer),
        }
    }

    fn condition(&self, x: &str) -> Option<String> {
        Some(match self.class() {
            None => "false".into(),
            Some((modulus, _)) if *modulus == Int::ONE => return None,
            Some((modulus, residue)) if modulus.is_zero() => format!("{x} == {residue}"),
            Some((modulus, residue)) if residue.is_zero() => format!("{x} % {modulus} == 0"),
            Some((modulus, residue)) => format!("({x} - {residue}) % {modulus} == 0"),
        })
    }
}

/// Moves each end inward to a member of the class. If only one is left, the class is that integer.
impl Reduce<Congruence> for Interval {
    fn reduce(&self, class: &Congruence) -> (Interval, Congruence) {
        let (Some((low, high)), Some((modulus, residue))) = (self.ends(), class.class()) else {
            return JoinSemilattice::bottom();
        };
        let interval = if modulus.is_zero() {
            self.meet(&Interval::constant(residue))
        } else {
            Interval::new(
                low.map(|low| low + &modulo(&(residue - low), modulus)),
                high.map(|high| high - &modulo(&(high - residue), modulus)),
            )
        };
        let class = interval.as_constant().map_or_else(|| class.clone(), Congruence::constant);
        (interval, class)
    }
}

impl fmt::Debug for Congruence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.class() {
            None => f.write_str("⊥"),
            Some((modulus, _)) if *modulus == Int::ONE => f.write_str("ℤ"),
            Some((modulus, residue)) if modulus.is_zero() => write!(f, "{residue}"),
            Some((modulus, residue)) if residue.is_zero() => write!(f, "{modulus}ℤ"),
            Some((modulus, residue)) => write!(f, "{modulus}ℤ + {residue}"),
        }
    }
}
