//! The formats of `printf`.

use crate::int::Int;
use crate::syntax::machine::IntType;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Format(pub Vec<Piece>);

#[derive(Clone, Debug, PartialEq)]
pub enum Piece {
    Text(Vec<u8>),
    Conversion(Conversion),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Conversion {
    flags: Vec<u8>,
    width: usize,
    precision: Option<usize>,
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
            let (flags, width, dot, precision, size) = (
                take(b"-+ #0").into(),
                take(b"0123456789"),
                take(b"."),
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
            let known = bits
                .zip(number(width).zip(number(precision)))
                .filter(|_| b"diuoxXcs%".contains(&letter) && dot.len() < 2);
            let (bits, (width, precision)) = known
                .ok_or_else(|| whole[..whole.len() - rest.len()].escape_ascii().to_string())?;
            let (precision, ty) = (
                (!dot.is_empty()).then_some(precision),
                IntType::new(bits, b"di".contains(&letter)),
            );
            pieces.push(if letter == b'%' {
                Piece::Text(b"%".into())
            } else {
                Piece::Conversion(Conversion { flags, width, precision, letter, ty })
            });
        }
        pieces.push(Piece::Text(rest.into()));
        Ok(Format(pieces))
    }

    /// There is a value for each conversion.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    pub fn apply(&self, values: &[Int]) -> Vec<u8> {
        let mut values = values.iter();
        let piece = |piece: &Piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Conversion(conversion) => {
                values.next().map(|n| conversion.of_integer(n)).unwrap_or_default()
            }
        };
        self.0.iter().flat_map(piece).collect()
    }
}

impl Conversion {
    fn has(&self, flag: u8) -> bool {
        self.flags.contains(&flag)
    }

    fn padded(&self, text: &[u8]) -> Vec<u8> {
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
