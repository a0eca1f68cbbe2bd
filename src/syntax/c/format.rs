//! The formats of `printf`.

use crate::syntax::machine::IntType;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Format {
    pub pieces: Vec<Piece>,
    /// Whether it goes to standard error.
    pub is_error: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Piece {
    Text(Vec<u8>),
    Conversion(Conversion),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Conversion {
    pub(super) flags: Vec<u8>,
    pub(super) width: usize,
    pub precision: Option<usize>,
    /// Whether an argument gives the precision, as in `%.*s`.
    pub takes_precision: bool,
    pub letter: u8,
    /// What its argument is read as.
    pub ty: IntType,
}

impl Format {
    /// The error is the conversion that is not one for integers or strings.
    pub fn parse(text: &[u8], long: u32) -> Result<Format, String> {
        let (mut rest, mut pieces) =
            (text.split(|&byte| byte == 0).next().unwrap_or_default(), Vec::new());
        while let Some(at) = rest.iter().position(|&byte| byte == b'%') {
            pieces.push(Piece::Text(rest[..at].into()));
            let whole = &rest[at..];
            rest = &whole[1..];
            let mut take = |set: &[u8]| {
                rest.split_off(..rest.iter().take_while(|it| set.contains(it)).count())
                    .unwrap_or_default()
            };
            let number = |digits: &[u8]| {
                digits.iter().try_fold(0, |n: usize, digit| {
                    Some(10 * n + usize::from(digit - b'0')).filter(|&n| n < 10_000)
                })
            };
            let (flags, width, dot, star, precision, size) = (
                take(b"-+ #0").into(),
                take(b"0123456789"),
                take(b"."),
                take(b"*"),
                take(b"0123456789"),
                take(b"hljzt"),
            );
            let letter = rest.split_off_first().copied().unwrap_or(0);
            let bits = match (size, letter) {
                (b"", b'c') | (b"hh", b'd'..) => Some(8),
                (b"", _) => Some(32),
                (_, b'c' | b's') => None,
                (b"hh", _) => Some(8),
                (b"h", _) => Some(16),
                (b"l" | b"z" | b"t", _) => Some(long),
                (b"ll" | b"j", _) => Some(64),
                _ => None,
            };
            let takes_precision = (dot, star, precision, letter) == (b".", b"*", b"", b's');
            let known = bits
                .zip(number(width).zip(number(precision)))
                .filter(|_| b"diuoxXcs%".contains(&letter) && dot.len() < 2)
                .filter(|_| star.is_empty() || takes_precision);
            let (bits, (width, precision)) = known
                .ok_or_else(|| whole[..whole.len() - rest.len()].escape_ascii().to_string())?;
            let (precision, ty) = (
                (!dot.is_empty() && !takes_precision).then_some(precision),
                IntType::new(bits, b"di".contains(&letter)),
            );
            pieces.push(if letter == b'%' {
                Piece::Text(b"%".into())
            } else {
                Piece::Conversion(Conversion {
                    flags,
                    width,
                    precision,
                    takes_precision,
                    letter,
                    ty,
                })
            });
        }
        pieces.push(Piece::Text(rest.into()));
        Ok(Format { pieces, is_error: false })
    }
}

impl Conversion {
    /// Whether it has no flag, width or precision.
    pub fn is_bare(&self) -> bool {
        self.flags.is_empty() && self.width == 0 && self.precision.is_none()
    }

    pub(super) fn has(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }

    pub(super) fn padded(&self, text: &[u8]) -> Vec<u8> {
        let spaces = &vec![b' '; self.width.saturating_sub(text.len())][..];
        if self.has(b'-') { [text, spaces] } else { [spaces, text] }.concat()
    }

    pub fn of_text(&self, text: &[u8]) -> Vec<u8> {
        self.padded(&Vec::from_iter(
            text.iter()
                .copied()
                .take_while(|&byte| byte != 0)
                .take(self.precision.unwrap_or(usize::MAX)),
        ))
    }
}
