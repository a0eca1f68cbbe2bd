//! Floats. Those of single precision are held as doubles.

use std::f64::consts::FRAC_PI_2;

use super::integers;
use crate::int::Int;
use crate::laws::choices::Choices;
use crate::laws::universe::{Source, Universe};

/// The exponents at which an integer type ends, or a float stops holding every integer or every half.
const EDGES: [i32; 14] = [53, 52, 24, 23, 31, 32, 63, 64, 7, 8, 15, 16, 127, 128];

/// Where an element is tried between its ends. They share no period.
const FRACTIONS: [f64; 5] = [0.5, 0.25, 0.618, 0.1, 0.87];

#[derive(Clone, Copy)]
pub enum Precision {
    Single,
    Double,
}

impl Precision {
    pub fn universe(self) -> Universe<f64> {
        let (infinity, [tiny, _, largest, exact]) = (f64::INFINITY, self.limits());
        let ordinary = [0.0, 1.0, -1.0, -0.0, 2.0, 0.5, infinity, -infinity, f64::NAN];
        let extreme = [exact, self.round(0.1), tiny, -tiny, largest, -largest];
        Universe::some(ordinary.into_iter().chain(extreme)).with_source(self)
    }

    /// The least positive value, the least normal one, the largest, and the last before an integer is skipped.
    fn limits(self) -> [f64; 4] {
        match self {
            Precision::Single => {
                [f32::from_bits(1), f32::MIN_POSITIVE, f32::MAX, 16_777_216.0].map(f64::from)
            }
            Precision::Double => {
                [f64::from_bits(1), f64::MIN_POSITIVE, f64::MAX, 9_007_199_254_740_992.0]
            }
        }
    }

    fn round(self, x: f64) -> f64 {
        match self {
            Precision::Single => f64::from(x as f32),
            Precision::Double => x,
        }
    }

    /// The numbers in order, where 0 is 0 and −0 is −1.
    fn rank(self, x: f64) -> i64 {
        let size = match self {
            Precision::Single => i64::from((x as f32).abs().to_bits()),
            Precision::Double => x.abs().to_bits().cast_signed(),
        };
        if x.is_sign_negative() { !size } else { size }
    }

    fn of_rank(self, rank: i64) -> Option<f64> {
        let size = if rank < 0 { !rank } else { rank };
        let x = match self {
            Precision::Single => f64::from(f32::from_bits(size as u32)),
            Precision::Double => f64::from_bits(size.cast_unsigned()),
        };
        (size <= self.rank(f64::INFINITY)).then_some(if rank < 0 { -x } else { x })
    }

    /// Mostly the nearest value, and sometimes a neighbour.
    fn near(self, x: f64, choices: &mut Choices) -> f64 {
        let rank = self.rank(x).saturating_add(choices.pick(&[0, 0, 0, 0, 1, -1]));
        self.of_rank(rank).filter(|_| !x.is_nan()).unwrap_or(self.round(x))
    }
}

/// From 0 to 1, with all its digits.
fn fraction(choices: &mut Choices) -> f64 {
    let digits = [(); 3].map(|()| choices.below(1 << 18) as f64);
    digits.into_iter().rfold(0.0, |rest, digit| (digit + rest) / f64::from(1 << 18))
}

impl Source<f64> for Precision {
    fn draw(&self, choices: &mut Choices) -> Option<f64> {
        let [tiny, normal, largest, exact] = self.limits();
        let size = match choices.below(12) {
            0 => choices.below(131) as f64,
            1 | 2 => choices.below(33) as f64 / 4.0,
            3 => choices.below(101) as f64 / 10.0,
            4 | 5 => 8.0 * fraction(choices),
            6 => choices.below(17) as f64 * FRAC_PI_2,
            7 => 2_f64.powi(choices.pick(&EDGES)),
            8 => 2_f64.powi(choices.below(66) as i32) * fraction(choices),
            9 => self.of_rank((fraction(choices) * self.rank(largest) as f64) as i64)?,
            10 => normal * fraction(choices),
            _ => {
                let (single, roots) = (Precision::Single.limits(), [largest.sqrt(), normal.sqrt()]);
                let limits = [[tiny, normal, largest, exact], single].concat();
                choices
                    .pick(&[&limits[..], &roots, &[1.0 / exact, largest.ln(), f64::NAN]].concat())
            }
        };
        let size = self.near(size, choices);
        Some(if choices.once_in(2) { -size } else { size })
    }

    fn beside(&self, &x: &f64, choices: &mut Choices) -> Option<f64> {
        let other = match choices.below(10) {
            0 | 1 => x,
            2..5 => x + choices.below(33) as f64 / choices.pick(&[4.0, -4.0]),
            5 => x + self.draw(choices)?,
            6 => -x,
            7 => x * choices.pick(&[2.0, 0.5, 1.001]),
            8 => x.recip(),
            _ => self.limits()[2] / x,
        };
        Some(self.near(other, choices))
    }

    fn candidates(
        &self,
        contains: &dyn Fn(&f64) -> bool,
        known: &[f64],
        hints: &[f64],
    ) -> Vec<f64> {
        let ranks = |values: &[f64]| {
            Vec::from_iter(values.iter().filter(|x| !x.is_nan()).map(|&x| self.rank(x).into()))
        };
        let value = |rank: &Int| self.of_rank(rank.to_i64()?);
        let has_rank = |rank: &Int| value(rank).is_some_and(|x| contains(&x));
        let ends = integers::extremes(&has_rank, &ranks(known), &ranks(hints), integers::FAR);
        let ends = Vec::from_iter(ends.iter().filter_map(value));
        let [.., low, high] = ends[..] else { return ends };
        let [low, high] = [low, high].map(|x| x.clamp(-self.limits()[2], self.limits()[2]));
        let between = FRACTIONS.map(|it| low * (1.0 - it) + high * it);
        // Rounding turns at the integers and halves, and trigonometry at the quarters of a turn.
        let whole = [low.ceil(), high.floor(), (2.0 * low).floor() / 2.0 + 0.5];
        let quarters = [0.0, 1.0, 2.0, 3.0].map(|it| ((low / FRAC_PI_2).ceil() + it) * FRAC_PI_2);
        between
            .into_iter()
            .chain(whole)
            .chain(quarters)
            .map(|x| self.round(x))
            .chain(ends)
            .collect()
    }

    fn successor(&self, &x: &f64, is_up: bool) -> Option<f64> {
        let step = if is_up { 1 } else { -1 };
        self.of_rank(self.rank(x).checked_add(step).filter(|_| !x.is_nan())?)
    }

    fn is_same(&self, a: &f64, b: &f64) -> bool {
        a.to_bits() == b.to_bits()
    }
}
