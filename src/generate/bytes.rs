//! Bytes for a type that is `Arbitrary`, of which nothing else is known.
//!
//! Uniform bytes make poor programs. No integer is small or at an edge, a `Vec` ends after each item with even odds, and
//! a tree is either a leaf or endless. All that can be seen of a program is how many bytes it takes, so that is the guide.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// How often in a row a change may fail to bring a program nearer to its length.
const MOST_SETBACKS: usize = 32;
/// Each byte that is probed costs the making of a whole program.
const MOST_PROBED: usize = 256;
/// The bytes with which a derived `Arbitrary` chooses a variant.
const TAG: usize = 4;
const WIDTHS: [usize; 6] = [1, 2, 4, 4, 8, 8];

type Taken<'a> = &'a dyn Fn(&[u8]) -> Option<usize>;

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

    /// Bytes for an input. Half the time they are numbers of one width, since the fields of an input are often alike.
    pub fn plain(&mut self, length: usize) -> Vec<u8> {
        let width = self.pick(&WIDTHS);
        if self.rng.random() {
            return self.noise(length);
        }
        (0..length).flat_map(|_| self.number(width)).take(length).collect()
    }

    /// Bytes for a program that takes at least `least` of them, and up to about `most` more. `taken` says how many of
    /// some bytes their program takes. If it gives nothing, those bytes are the result.
    pub fn shaped(&mut self, [least, most]: [usize; 2], taken: Taken<'_>) -> Vec<u8> {
        let most = if self.rng.random() { most } else { self.rng.random_range(1..=most) };
        let wanted = least + self.rng.random_range(1..=most);
        // Some types read lengths from the end, so the bytes are never cut to fit.
        let mut bytes = self.noise(wanted + wanted / 2 + 32);
        if let Some(length) = self.resize(&mut bytes, wanted, taken)
            && self.rng.random_ratio(2, 3)
        {
            self.set_numbers(&mut bytes, length, taken);
        }
        bytes
    }

    /// Changes bytes until the program is long enough, and gives its length. One that takes all the bytes is too long:
    /// the rest of it is only zeros, as happens to a tree whose nodes have more than one child on average.
    fn resize(&mut self, bytes: &mut Vec<u8>, wanted: usize, taken: Taken<'_>) -> Option<usize> {
        let (mut length, mut setbacks) = (taken(bytes)?, 0);
        while (length < wanted || length == bytes.len()) && setbacks < MOST_SETBACKS {
            let before = bytes.clone();
            if length == bytes.len() {
                let kept = self.rng.random_range(0..wanted) / self.pick(&[1, 4, usize::MAX]);
                bytes.splice(kept.., self.noise(length - kept));
            } else {
                // It is the last byte that ends a list.
                let reach = self.pick(&[1, 1, 4, 16, usize::MAX]).min(length.max(1));
                bytes[length.max(1) - self.rng.random_range(1..=reach)] = self.rng.random();
            }
            match taken(bytes)? {
                new if new < bytes.len() && (new > length || length == bytes.len()) => {
                    (length, setbacks) = (new, 0)
                }
                _ => (*bytes, setbacks) = (before, setbacks + 1),
            }
        }
        Some(length)
    }

    /// Finds the bytes that decide the program's shape, by whether a change to one changes its length. What lies
    /// between them is fields, and gets numbers.
    fn set_numbers(&mut self, bytes: &mut [u8], length: usize, taken: Taken<'_>) -> Option<()> {
        let first = self.rng.random_range(0..=length.saturating_sub(MOST_PROBED));
        let (mut fields, mut start) = (Vec::new(), first);
        let mut matters = |at: usize, bits: u8| {
            bytes[at] ^= bits;
            let is_different = taken(bytes)? != length;
            bytes[at] ^= bits;
            Some(is_different)
        };
        for at in first..length.min(first + MOST_PROBED) {
            if matters(at, 0x81)? {
                // A list goes on by the lowest bit of a byte, and a variant is chosen by the last byte of its tag.
                let end = if matters(at, 1)? { at } else { at.saturating_sub(TAG - 1) };
                fields.push(start..end.max(start));
                start = at + 1;
            }
        }
        fields.extend((length <= first + MOST_PROBED).then_some(start..length));
        let share = self.pick(&[0.5, 1.0, 1.0]);
        for range in fields.into_iter().filter(|it| !it.is_empty()) {
            if self.rng.random_bool(share) {
                self.set_number(&mut bytes[range]);
            }
        }
        Some(())
    }

    /// The bytes may be one field, several, or start with a tag whose variants are of one size.
    fn set_number(&mut self, fields: &mut [u8]) {
        let widest = 1 << fields.len().min(8).ilog2();
        let width =
            if self.rng.random_ratio(3, 4) { widest } else { self.pick(&WIDTHS).min(widest) };
        let is_all = width == widest && fields.len().is_multiple_of(width);
        let (count, from_end) = (if is_all { usize::MAX } else { 1 }, self.rng.random_ratio(3, 4));
        let skipped = if from_end && !is_all { fields.len() - width } else { 0 };
        for field in fields[skipped..].chunks_exact_mut(width).take(count) {
            field.copy_from_slice(&self.number(width));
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
