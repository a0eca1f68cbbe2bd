//! What `printf` writes for a format and its integers.

use super::format::{Conversion, Format, Piece};
use crate::int::Int;

impl Format {
    /// The same format with a string in place of each `%s`.
    pub fn with_strings(&self, strings: impl IntoIterator<Item = Vec<u8>>) -> Format {
        let mut strings = strings.into_iter();
        let piece = |piece: &Piece| match piece {
            Piece::Conversion(conversion) if conversion.letter == b's' => {
                Piece::Text(conversion.of_text(&strings.next().unwrap_or_default()))
            }
            other => other.clone(),
        };
        Format { pieces: self.pieces.iter().map(piece).collect(), is_error: self.is_error }
    }

    /// There is a value for each conversion.
    pub fn apply(&self, values: &[Int]) -> Vec<u8> {
        let mut values = values.iter();
        let piece = |piece: &Piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Conversion(conversion) => {
                values.next().map(|n| conversion.of_integer(n)).unwrap_or_default()
            }
        };
        self.pieces.iter().flat_map(piece).collect()
    }
}

impl Conversion {
    fn of_integer(&self, n: &Int) -> Vec<u8> {
        let size = n.abs().low_word();
        let digits = match self.letter {
            b'c' => return self.padded(&[size as u8]),
            _ if size == 0 && self.precision == Some(0) => String::new(),
            b'o' => format!("{size:o}"),
            b'x' => format!("{size:x}"),
            b'X' => format!("{size:X}"),
            _ => size.to_string(),
        };
        let digits = format!("{digits:0>0$}", self.precision.unwrap_or(0));
        let prefix = match self.letter {
            _ if n.sign().is_lt() => "-",
            b'd' | b'i' if self.has(b'+') => "+",
            b'd' | b'i' if self.has(b' ') => " ",
            b'o' if self.has(b'#') && !digits.starts_with('0') => "0",
            b'x' if self.has(b'#') && size > 0 => "0x",
            b'X' if self.has(b'#') && size > 0 => "0X",
            _ => "",
        };
        let is_filled = self.has(b'0') && !self.has(b'-') && self.precision.is_none();
        self.padded(
            format!(
                "{prefix}{digits:0>0$}",
                if is_filled { self.width.saturating_sub(prefix.len()) } else { 0 }
            )
            .as_bytes(),
        )
    }
}
