//! Bytes for a type that is `Arbitrary`, of which nothing else is known.
//!
//! Uniform bytes make poor programs. No integer is small or at an edge, and a `Vec` ends after each item with even odds.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// For each byte of a program, how often a change may fail to make it longer.
const SETBACKS: usize = 4;

pub struct Bytes(Xoshiro256PlusPlus);

impl Bytes {
    pub fn new(seed: u64) -> Bytes {
        Bytes(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    /// Noise, with a share of its own of numbers that are small, at an edge, or repeated.
    pub fn fill(&mut self, length: usize) -> Vec<u8> {
        let (mut bytes, share) = (Vec::new(), self.pick(&[0.0, 0.1, 0.3, 0.6, 0.95]));
        while bytes.len() < length {
            if !self.0.random_bool(share) {
                bytes.push(self.0.random());
            } else if bytes.len() > 8 && self.0.random_ratio(1, 6) {
                let start = self.0.random_range(0..bytes.len());
                bytes
                    .extend_from_within(start..bytes.len().min(start + self.0.random_range(4..24)));
            } else {
                bytes.extend(self.number());
            }
        }
        bytes.truncate(length);
        bytes
    }

    /// With its lowest byte first, as `arbitrary` reads it.
    fn number(&mut self) -> Vec<u8> {
        let (width, small) = (self.pick(&[1, 2, 4, 4, 8, 8]), self.0.random_range(-4..=8_i64));
        let word = match (self.0.random_range(0..8), width) {
            (0..4, _) => small.cast_unsigned(),
            (4, 4) => (small as f32 / 2.0).to_bits().into(),
            (4, 8) => (small as f64 / 2.0).to_bits(),
            (5, _) => 1 << self.0.random_range(0..8 * width),
            _ => (1_u64 << (8 * width - 1)).wrapping_add_signed(self.pick(&[0, 0, -1, -1, 1, -2])),
        };
        word.to_le_bytes()[..width].into()
    }

    /// Bytes for a program of up to `most` bytes. `taken` says how many of some bytes their program takes, or gives
    /// nothing to stop there. Where it ends early, one of its bytes is changed, mostly the last, until it goes on.
    pub fn program(&mut self, most: usize, taken: impl Fn(&[u8]) -> Option<usize>) -> Vec<u8> {
        let wanted = self.0.random_range(1..=most);
        // Some types read lengths from the end, so the bytes are never cut to fit.
        let mut bytes = self.fill(wanted + wanted / 2 + 32);
        let Some(mut length) = taken(&bytes) else { return bytes };
        let mut setbacks = 0;
        while length < wanted && setbacks < SETBACKS * length.clamp(2, 8) {
            let reach = self.pick(&[1, 1, 4, 16, usize::MAX]).min(length.max(1));
            let at = length.max(1) - self.0.random_range(1..=reach);
            let old = std::mem::replace(&mut bytes[at], self.0.random());
            match taken(&bytes) {
                None => break,
                Some(longer) if longer > length => (length, setbacks) = (longer, 0),
                Some(_) => (bytes[at], setbacks) = (old, setbacks + 1),
            }
        }
        bytes
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.0.random_range(0..items.len())]
    }
}
