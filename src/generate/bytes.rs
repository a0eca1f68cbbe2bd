//! Bytes for a type that is `Arbitrary`, of which nothing else is known.
//!
//! Uniform bytes make poor programs. No integer is small or at an edge, and a `Vec` ends after each item with even odds.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// How often in a row a change may fail to make a program longer.
const MOST_SETBACKS: usize = 32;
/// The bytes with which a derived `Arbitrary` chooses a variant.
const TAG: usize = 4;
const WIDTHS: [usize; 6] = [1, 2, 4, 4, 8, 8];

pub struct Bytes {
    rng: Xoshiro256PlusPlus,
    /// Whether its numbers are only 0, ±1 and the ends, so that any two of those soon meet.
    is_extreme: bool,
}

impl Bytes {
    pub fn new(seed: u64) -> Bytes {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        Bytes { is_extreme: rng.random(), rng }
    }

    /// Half of all inputs are numbers of one width, since the fields of an input are often alike.
    pub fn input(&mut self, length: usize) -> Vec<u8> {
        let width = self.pick(&WIDTHS);
        if self.rng.random() {
            return self.noise(length);
        }
        (0..length).flat_map(|_| self.number(width)).take(length).collect()
    }

    /// Bytes for a program of up to `most` bytes. `taken` says how many of some bytes their program takes, or gives
    /// nothing to stop there. Where it ends early, one of its bytes is changed, mostly the last, until it goes on.
    pub fn program(&mut self, most: usize, taken: impl Fn(&[u8]) -> Option<usize>) -> Vec<u8> {
        let (wanted, share) = (self.rng.random_range(1..=most), self.pick(&[0.0, 0.5, 1.0]));
        // Some types read lengths from the end, so the bytes are never cut to fit.
        let mut bytes = self.noise(wanted + wanted / 2 + 32);
        let Some(mut length) = taken(&bytes) else { return bytes };
        let mut setbacks = 0;
        while length < wanted && setbacks < MOST_SETBACKS {
            let reach = self.pick(&[1, 1, 4, 16, usize::MAX]).min(length.max(1));
            let (at, mut changed) =
                (length.max(1) - self.rng.random_range(1..=reach), bytes.clone());
            changed[at] = self.rng.random();
            let (is_last, has_number) = (at + 1 == length, self.rng.random_bool(share));
            if is_last && has_number {
                // An even byte ends a list. So this finds the end of one more item, and adds no others.
                let mut even = changed.clone();
                even[length..].iter_mut().for_each(|it| *it &= !1);
                let Some(end) = taken(&even) else { return even };
                changed[length..end.max(length)].last_mut().into_iter().for_each(|it| *it &= !1);
            }
            let Some(longer) = taken(&changed) else { return changed };
            if longer <= length {
                setbacks += 1;
                continue;
            }
            bytes.clone_from(&changed);
            if has_number {
                // After its last item a list has one more byte, which ends it.
                self.end_with_number(&mut changed[at + 1..longer - usize::from(is_last)]);
                match taken(&changed) {
                    None => return changed,
                    Some(same) if same == longer => bytes = changed,
                    Some(_) => {}
                }
            }
            (length, setbacks) = (longer, 0);
        }
        bytes
    }

    /// What has just been added to a program is likely to end with a field, which is the one place known to be aligned.
    fn end_with_number(&mut self, added: &mut [u8]) {
        let widest = [8, 4, 2, 1].into_iter().find(|width| width + TAG <= added.len());
        let width = if self.rng.random_ratio(4, 5) { widest } else { Some(self.pick(&WIDTHS)) };
        if let Some(start) = width.and_then(|width| added.len().checked_sub(width)) {
            let field = &mut added[start..];
            field.copy_from_slice(&self.number(field.len()));
        }
    }

    /// Some have numbers strewn in, and stretches that are repeated.
    fn noise(&mut self, length: usize) -> Vec<u8> {
        let (mut bytes, share) = (Vec::new(), self.pick(&[0.0, 0.0, 0.02, 0.08, 0.3]));
        while bytes.len() < length {
            if !self.rng.random_bool(share) {
                bytes.push(self.rng.random());
            } else if bytes.len() > 8 && self.rng.random_ratio(1, 4) {
                let start = self.rng.random_range(0..bytes.len());
                bytes.extend_from_within(
                    start..bytes.len().min(start + self.rng.random_range(4..24)),
                );
            } else {
                let width = self.pick(&WIDTHS);
                bytes.extend(self.number(width));
            }
        }
        bytes.truncate(length);
        bytes
    }

    /// One that is small or at an edge, with its lowest byte first, as `arbitrary` reads it.
    fn number(&mut self, width: usize) -> Vec<u8> {
        let small: i64 = self.pick(&[0, 0, 1, 1, -1, -1, 2, -2, 3, 4, 7, 8, -3]);
        let least = 1_u64 << (8 * width - 1);
        let word = match (self.rng.random_range(0..8), width) {
            _ if self.is_extreme => self.pick(&[0, 1, u64::MAX, least, least - 1]),
            (0..4, _) => small.cast_unsigned(),
            (4, 4) => (small as f32 / 2.0).to_bits().into(),
            (4, 8) => (small as f64 / 2.0).to_bits(),
            (5, _) => (1_u64 << self.rng.random_range(0..8 * width)) - self.rng.random_range(0..2),
            _ => least.wrapping_add_signed(self.pick(&[0, 0, -1, -1, 1, -2])),
        };
        word.to_le_bytes()[..width].into()
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.random_range(0..items.len())]
    }
}
