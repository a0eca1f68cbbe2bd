//! Known bits, or tristate numbers.

use std::fmt;

use super::domain::WordDomain;
use super::operator::{WordOp, ones, signed};

/// Each bit is 0, 1 or unknown, as in Linux's `tnum` and LLVM's `KnownBits`. `+`, `-`, the bit operators and the
/// comparisons are the best that this allows.
///
/// It shows its highest bit first. A run at the top is shown once, with `…` after it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct KnownBits(Option<Parts>);

/// No bit is set in both.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Parts {
    set: u64,
    unknown: u64,
}

impl KnownBits {
    /// The words that agree with `value` outside the bits of `unknown`.
    pub fn new(value: u64, unknown: u64) -> KnownBits {
        KnownBits(Some(Parts::new(value, unknown)))
    }

    /// The bits that are known to be 1, and those that are unknown; or nothing for ⊥.
    pub fn parts(&self) -> Option<(u64, u64)> {
        self.0.map(|it| (it.set, it.unknown))
    }
}

impl Parts {
    fn new(value: u64, unknown: u64) -> Parts {
        Parts { set: value & !unknown, unknown }
    }

    fn greatest(self) -> u64 {
        self.set | self.unknown
    }

    fn map(self, change: impl Fn(u64) -> u64) -> Parts {
        Parts::new(change(self.set), change(self.unknown))
    }

    fn join(self, other: Parts) -> Parts {
        Parts::new(self.set, self.unknown | other.unknown | (self.set ^ other.set))
    }

    /// A carry is known where the least and the greatest sum agree on it.
    fn add(self, other: Parts) -> Parts {
        let (least, greatest) =
            (self.set.wrapping_add(other.set), self.greatest().wrapping_add(other.greatest()));
        Parts::new(least, (least ^ greatest) | self.unknown | other.unknown)
    }

    fn not(self) -> Parts {
        Parts::new(!self.set, self.unknown)
    }

    /// Long multiplication.
    fn mul(self, other: Parts) -> Parts {
        let zero = Parts::new(0, 0);
        (0..64).filter(|bit| other.greatest() >> bit & 1 == 1).fold(zero, |sum, bit| {
            let shifted = self.map(|it| it << bit);
            sum.add(if other.unknown >> bit & 1 == 1 { shifted.join(zero) } else { shifted })
        })
    }

    /// All the words up to one.
    fn up_to(word: u64) -> Parts {
        Parts::new(0, u64::MAX.checked_shr(word.leading_zeros()).unwrap_or(0))
    }

    fn compare(self, op: WordOp, bits: u32, other: Parts) -> Parts {
        // With its sign bit flipped, a signed word is in the order of an unsigned one.
        let flip =
            |it: Parts| Parts::new(it.set ^ u64::from(op.is_signed()) << (bits - 1), it.unknown);
        let (a, b) = (flip(self), flip(other));
        let (may_be_equal, may_differ) =
            ((a.set ^ b.set) & !(a.unknown | b.unknown) == 0, a != b || a.unknown != 0);
        let (may_hold, may_fail) = match op {
            WordOp::Eq => (may_be_equal, may_differ),
            WordOp::Ne => (may_differ, may_be_equal),
            WordOp::ULt | WordOp::SLt => (a.set < b.greatest(), a.greatest() >= b.set),
            _ => (a.set <= b.greatest(), a.greatest() > b.set),
        };
        Parts::new(may_hold.into(), (may_hold && may_fail).into())
    }
}

impl WordDomain for KnownBits {
    fn bottom(_: u32) -> Self {
        KnownBits(None)
    }

    fn top(bits: u32) -> Self {
        KnownBits::new(0, ones(bits))
    }

    fn constant(_: u32, word: u64) -> Self {
        KnownBits::new(word, 0)
    }

    fn contains(&self, _: u32, word: u64) -> bool {
        self.0.is_some_and(|it| word & !it.unknown == it.set)
    }

    fn leq(&self, _: u32, other: &Self) -> bool {
        self.0.is_none_or(|a| other.0.is_some_and(|b| a.join(b) == b))
    }

    fn join(&self, _: u32, other: &Self) -> Self {
        KnownBits(self.0.into_iter().chain(other.0).reduce(Parts::join))
    }

    fn meet(&self, _: u32, other: &Self) -> Self {
        let both =
            self.0.zip(other.0).filter(|(a, b)| (a.set ^ b.set) & !(a.unknown | b.unknown) == 0);
        KnownBits(both.map(|(a, b)| Parts::new(a.set | b.set, a.unknown & b.unknown)))
    }

    fn apply(op: WordOp, bits: u32, left: &Self, right: &Self) -> Self {
        use WordOp::*;
        let Some((a, b)) = left.0.zip(right.0) else { return KnownBits(None) };
        let is_natural = (a.greatest() | b.greatest()) >> (bits - 1) == 0;
        let result = match op {
            _ if a.unknown | b.unknown == 0 => {
                op.apply(bits, a.set, b.set).map(|word| Parts::new(word, 0))
            }
            Add => Some(a.add(b)),
            Sub => Some(a.not().add(b).not()),
            Mul => Some(a.mul(b)),
            UDiv | URem | SDiv | SRem if b.greatest() == 0 => None,
            SDiv | SRem if !is_natural => Some(Parts::new(0, u64::MAX)),
            UDiv | SDiv => Some(Parts::up_to(a.greatest() / b.set.max(1))),
            URem | SRem if b.unknown == 0 && b.set.is_power_of_two() => {
                Some(a.map(|it| it & (b.set - 1)))
            }
            URem | SRem => Some(Parts::up_to(a.greatest().min(b.greatest() - 1))),
            And => Some(Parts::new(a.set & b.set, a.greatest() & b.greatest() & !(a.set & b.set))),
            Or => Some(Parts::new(a.set | b.set, (a.unknown | b.unknown) & !(a.set | b.set))),
            Xor => Some(Parts::new(a.set ^ b.set, a.unknown | b.unknown)),
            Shl | LShr | AShr => {
                let counts = (0..bits.into()).filter(|&count| right.contains(bits, count));
                counts
                    .map(|count| a.map(|it| op.apply(bits, it, count).unwrap_or(0)))
                    .reduce(Parts::join)
            }
            Eq | Ne | ULt | ULe | SLt | SLe => Some(a.compare(op, bits, b)),
            Truncate(_) | ZeroExtend(_) => Some(a),
            SignExtend(_) => Some(a.map(|it| signed(bits, it).cast_unsigned())),
        };
        KnownBits(result.map(|it| it.map(|word| word & ones(op.width(bits)))))
    }

    /// A chain loses at least one bit at each step.
    fn widen(&self, bits: u32, newer: &Self) -> Self {
        self.join(bits, newer)
    }

    /// One conjunct for each run of known bits.
    fn condition(&self, x: &str) -> Option<String> {
        let Some(Parts { set, unknown }) = self.0 else { return Some("false".into()) };
        let (mut runs, mut low) = (Vec::new(), unknown.trailing_ones());
        while low < 64 {
            let high = (low + (unknown >> low).trailing_zeros()).min(64);
            let (modulus, start) = (1_u128 << high, u128::from(set >> low << low & ones(high)));
            runs.push(match low {
                0 => format!("({x} - {start}) % {modulus} == 0"),
                _ => format!(
                    "(({x} - {start}) % {modulus} + {modulus}) % {modulus} < {}",
                    1_u64 << low
                ),
            });
            low = high + unknown.checked_shr(high).map_or(0, u64::trailing_ones);
        }
        (!runs.is_empty()).then(|| runs.join(" && "))
    }
}

impl fmt::Debug for KnownBits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(Parts { set, unknown }) = self.0 else { return f.write_str("⊥") };
        let digits = String::from_iter(
            (0..64)
                .rev()
                .map(|bit| ['0', '1', '?'][(set >> bit & 1 | (unknown >> bit & 1) << 1) as usize]),
        );
        let top = &digits[..1];
        write!(f, "{top}…{}", digits.trim_start_matches(top))
    }
}
