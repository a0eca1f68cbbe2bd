//! Integers, of a width or of none.

use std::ops::RangeInclusive;

use crate::int::Int;
use crate::laws::choices::Choices;
use crate::laws::universe::{Source, Universe};
use crate::support::text::distinct;

/// The exponents at which a machine type ends.
const EDGES: [u64; 10] = [7, 8, 15, 16, 31, 32, 63, 64, 127, 128];

/// An element that has a member this many bits from another is taken to have no end.
pub const FAR: u64 = 1 << 8;

/// Up to this width, every value is listed.
const EXHAUSTIVE: u32 = 4;

/// 0, 1, −1, 2, −2 and so on.
pub fn up_to(size: i64) -> impl Iterator<Item = Int> + Clone {
    (0..=size).flat_map(|n| [n, -n]).skip(1).map(Int::from)
}

pub fn unbounded() -> Universe<Int> {
    let ends = [i32::MAX.into(), i32::MIN.into(), i64::MAX, i64::MIN].map(Int::from);
    Universe::some(up_to(3).chain(ends).chain([Int::power_of_two(63)])).with_source(Unbounded)
}

pub fn range(bits: u32, is_signed: bool) -> RangeInclusive<Int> {
    assert!((1..=4096).contains(&bits), "an integer has 1 to 4096 bits, and not {bits}");
    let low = if is_signed { -&Int::power_of_two((bits - 1).into()) } else { Int::ZERO };
    let high = &(&low + &Int::power_of_two(bits.into())) - &Int::ONE;
    low..=high
}

/// [`of_width`], for values that stay of type `Int`: an operator may make one that is too wide.
pub fn within_width(bits: u32, is_signed: bool) -> Universe<Int> {
    let range = range(bits, is_signed);
    Universe { test: Some(Box::new(move |n| range.contains(n))), ..of_width(bits, is_signed) }
}

pub fn of_width(bits: u32, is_signed: bool) -> Universe<Int> {
    let power = |exponent: u32| Int::power_of_two(exponent.into());
    let range = range(bits, is_signed);
    let (low, high) = range.clone().into_inner();
    if bits <= EXHAUSTIVE {
        return Universe::all(up_to(1 << bits).filter(|n| range.contains(n)));
    }
    let (middle, root) = (power(bits - 1), power(bits / 2));
    let beside = [&high - &Int::ONE, &low + &Int::ONE, &middle - &Int::ONE, &root - &Int::ONE];
    let listed = up_to(2).chain([3.into(), high, low, middle, root]).chain(beside);
    Universe::some(distinct(listed.filter(|n| range.contains(n))))
        .with_source(Width { bits, range })
}

/// The last integer up to which an `f32` holds every one, and the next; and the same for an `f64`.
pub fn last_exact() -> impl Iterator<Item = Int> {
    [24, 53].into_iter().map(Int::power_of_two).flat_map(|it| [it.clone(), &it + &Int::ONE])
}

/// Counts of bits and of bytes, and the codes of characters, are all among the first of these.
fn constants(bits: u32) -> impl Iterator<Item = Int> {
    let wide = (i64::from(bits) - 1..=i64::from(bits) + 1).filter(|&it| it > 257);
    up_to(65).chain((66..=257).chain(wide).map(Int::from)).chain(last_exact())
}

/// −1, 0 or 1.
pub fn nudge(choices: &mut Choices) -> Int {
    choices.pick(&[0, -1, 1]).into()
}

/// Next to a power of two up to 2 to the `most`: mostly one at which a machine type ends.
fn landmark(most: u64, choices: &mut Choices) -> Int {
    // A wider word is made of parts, as an address of 160 bits is in one of the EVM.
    let wide = (160..=most).step_by(32);
    let edges = &Vec::from_iter(EDGES.into_iter().filter(|&it| it <= most).chain(wide));
    let exponent = match choices.once_in(3) || edges.is_empty() {
        true => choices.below(most as usize + 1) as u64,
        false => choices.pick(edges),
    };
    &Int::power_of_two(exponent) + &nudge(choices)
}

fn negated(n: Int, times: usize, choices: &mut Choices) -> Int {
    if choices.once_in(times) { -&n } else { n }
}

/// A value that is near `n`, about a power of two away, or that takes a sum or a product with it to `edge`.
fn related(n: &Int, most: u64, edge: &Int, choices: &mut Choices) -> Option<Int> {
    Some(match choices.below(8) {
        0..3 => n + &negated(Int::from(choices.below(4) as i64), 2, choices),
        3 | 4 => n + &negated(landmark(most, choices), 2, choices),
        5 => &nudge(choices) - n,
        6 => &(edge - n) + &nudge(choices),
        _ => &edge.checked_div(n)? + &nudge(choices),
    })
}

pub struct Unbounded;

/// Three in five are small.
pub fn draw(choices: &mut Choices) -> Int {
    let size = match choices.below(10) {
        0..6 => Int::from(choices.below(131) as i64),
        6 => Int::from(choices.below(1 << 20) as i64),
        _ => landmark(128, choices),
    };
    negated(size, 2, choices)
}

impl Source<Int> for Unbounded {
    fn draw(&self, choices: &mut Choices) -> Option<Int> {
        Some(draw(choices))
    }

    fn beside(&self, n: &Int, choices: &mut Choices) -> Option<Int> {
        let edge = negated(Int::power_of_two(choices.pick(&EDGES)), 2, choices);
        related(n, 128, &edge, choices)
    }

    fn candidates(
        &self,
        contains: &dyn Fn(&Int) -> bool,
        known: &[Int],
        hints: &[Int],
    ) -> Vec<Int> {
        extremes(contains, known, hints, FAR)
    }

    fn successor(&self, n: &Int, is_up: bool) -> Option<Int> {
        Some(if is_up { n + &Int::ONE } else { n - &Int::ONE })
    }

    fn constants(&self) -> Vec<Int> {
        constants(0).collect()
    }

    fn is_same(&self, a: &Int, b: &Int) -> bool {
        a == b
    }
}

struct Width {
    bits: u32,
    range: RangeInclusive<Int>,
}

impl Width {
    fn wrap(&self, n: Int) -> Int {
        if self.range.contains(&n) {
            return n;
        }
        let (low, mask) = (self.range.start(), self.range.end() - self.range.start());
        &(&(&n - low) & &mask) + low
    }

    /// Often the top one.
    fn place(&self, choices: &mut Choices) -> u64 {
        let top = self.bits as usize - 1;
        (if choices.once_in(3) { top } else { choices.below(top + 1) }) as u64
    }
}

impl Source<Int> for Width {
    /// Besides small values and edges, words in which carries run far.
    fn draw(&self, choices: &mut Choices) -> Option<Int> {
        let bits = u64::from(self.bits);
        let size = match choices.below(8) {
            0 => Int::from(choices.below(17) as i64),
            // A shift's count matters up to the width, and just past it.
            1 => Int::from(choices.below(self.bits as usize + 2) as i64),
            2..5 => landmark(bits, choices),
            5 => {
                let [a, b] = [(); 2].map(|()| Int::power_of_two(self.place(choices) + 1));
                (&a - &b).abs()
            }
            _ => {
                let length = self.place(choices) as u32 + 1;
                let noise = (0..length.div_ceil(16)).fold(Int::ZERO, |n, _| {
                    &(&n << 16) + &Int::from(choices.below(1 << 16) as i64)
                });
                &noise >> (length.next_multiple_of(16) - length)
            }
        };
        let times = if self.range.start().is_zero() { 4 } else { 2 };
        Some(self.wrap(negated(size, times, choices)))
    }

    fn beside(&self, n: &Int, choices: &mut Choices) -> Option<Int> {
        if choices.once_in(5) {
            return Some(self.wrap(n ^ &Int::power_of_two(self.place(choices))));
        }
        let is_low = !self.range.start().is_zero() && choices.once_in(2);
        let edge = if is_low { self.range.start() } else { self.range.end() };
        related(n, self.bits.into(), edge, choices).map(|n| self.wrap(n))
    }

    /// An element of a domain of bits holds mixtures of the words that it was made from.
    fn candidates(
        &self,
        contains: &dyn Fn(&Int) -> bool,
        known: &[Int],
        hints: &[Int],
    ) -> Vec<Int> {
        let stripes = (self.range.end() - self.range.start()).checked_div(&3.into());
        let stripes = stripes.expect("3 is not 0");
        let pairs = hints.iter().zip(hints.iter().skip(1)).take(3);
        let mixtures =
            pairs.flat_map(|(a, b)| [a & b, a | b, a ^ &(&(a ^ b) & &stripes), middle(a, b)]);
        let beside = hints.iter().take(3).flat_map(|n| [n + &Int::ONE, n - &Int::ONE]);
        let contains = |n: &Int| self.range.contains(n) && contains(n);
        let ends = extremes(&contains, known, hints, FAR.max(self.bits.into()));
        mixtures
            .chain(beside)
            .map(|n| self.wrap(n))
            .chain(ends)
            .filter(|n| self.range.contains(n))
            .collect()
    }

    fn successor(&self, n: &Int, is_up: bool) -> Option<Int> {
        Unbounded.successor(n, is_up).filter(|n| self.range.contains(n))
    }

    fn constants(&self) -> Vec<Int> {
        constants(self.bits).filter(|n| self.range.contains(n)).collect()
    }

    fn is_same(&self, a: &Int, b: &Int) -> bool {
        a == b
    }
}

pub fn middle(a: &Int, b: &Int) -> Int {
    a + &(&(b - a) >> 1)
}

/// How far a set goes on from a member at 0: to a member whose successor is none. The error is a member that is
/// `far` bits away.
pub fn reach(contains: &dyn Fn(&Int) -> bool, far: u64) -> Result<Int, Int> {
    let (mut inside, mut bits) = (Int::ZERO, 0);
    let mut outside = loop {
        let further = Int::power_of_two(bits);
        if !contains(&further) {
            break further;
        }
        if bits >= far {
            return Err(further);
        }
        (inside, bits) = (further, (2 * bits).max(1));
    };
    while &outside - &inside > Int::ONE {
        let between = middle(&inside, &outside);
        if contains(&between) { inside = between } else { outside = between }
    }
    Ok(inside)
}

/// A point inside an element, the neighbours of its ends, and its ends, as far as γ alone shows them. They are sought
/// from its known members, or else from beside the hints and the ends of machine types.
pub fn extremes(
    contains: &dyn Fn(&Int) -> bool,
    known: &[Int],
    hints: &[Int],
    far: u64,
) -> Vec<Int> {
    let mut found = Vec::new();
    if known.is_empty() {
        let near = |n: Int| [-1, 0, 1].map(|step| &n + &Int::from(step));
        let edges = EDGES.into_iter().map(Int::power_of_two).flat_map(|edge| [-&edge, edge]);
        found.extend(hints.iter().cloned().chain(edges).flat_map(near).filter(contains));
    }
    let members = || known.iter().chain(&found);
    let Some((least, most)) = members().min().zip(members().max()) else { return Vec::new() };
    let (Ok(down) | Err(down)) = reach(&|step| contains(&(least - step)), far);
    let (Ok(up) | Err(up)) = reach(&|step| contains(&(most + step)), far);
    let (low, high) = (least - &down, most + &up);
    vec![middle(&low, &high), &low + &Int::ONE, &high - &Int::ONE, low, high]
}
