//! What numbers, characters and strings stand for.

/// An integer as it is written. Its type follows from these and the data model.
pub struct Numeral {
    pub value: u64,
    pub is_decimal: bool,
    pub is_unsigned: bool,
    /// How many `l`s its suffix has.
    pub longs: usize,
}

pub fn is_float(number: &str) -> bool {
    let is_hex = number.starts_with("0x") || number.starts_with("0X");
    number.contains(if is_hex { ['.', 'p', 'P'] } else { ['.', 'e', 'E'] })
}

pub fn numeral(text: &str) -> Result<Numeral, &'static str> {
    const MALFORMED: &str = "this is no integer literal";
    let number = text.trim_end_matches(['u', 'l', 'U', 'L']);
    let (digits, radix) = match number.split_at_checked(2) {
        Some(("0x" | "0X", digits)) => (digits, 16),
        Some(("0b" | "0B", digits)) => (digits, 2),
        _ => (number, if number.starts_with('0') { 8 } else { 10 }),
    };
    let value = u64::from_str_radix(digits, radix).map_err(|error| match error.kind() {
        std::num::IntErrorKind::PosOverflow => "this integer is too large for any type",
        _ => MALFORMED,
    })?;
    let suffix = &text[number.len()..];
    let length = suffix.strip_prefix(['u', 'U']).or(suffix.strip_suffix(['u', 'U']));
    let (is_unsigned, length) = (length.is_some(), length.unwrap_or(suffix));
    if length.len() > 2 || length.contains(['u', 'U']) {
        return Err(MALFORMED);
    }
    Ok(Numeral { value, is_decimal: radix == 10, is_unsigned, longs: length.len() })
}

/// What the prefix of a character or a string says of its code units.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Encoding {
    Bytes,
    Utf16,
    Utf32,
    /// UTF-32 in a `wchar_t`, which is signed.
    Wide,
}

impl Encoding {
    pub fn of(literal: &str) -> Encoding {
        match literal.as_bytes() {
            [b'L', ..] => Encoding::Wide,
            [b'U', ..] => Encoding::Utf32,
            [b'u', b'"' | b'\'', ..] => Encoding::Utf16,
            _ => Encoding::Bytes,
        }
    }

    fn push(self, c: char, units: &mut Vec<u32>) {
        match self {
            Encoding::Bytes => units.extend(c.encode_utf8(&mut [0; 4]).bytes().map(u32::from)),
            Encoding::Utf16 => {
                units.extend(c.encode_utf16(&mut [0; 2]).iter().map(|&it| u32::from(it)))
            }
            Encoding::Utf32 | Encoding::Wide => units.push(c.into()),
        }
    }

    fn greatest(self) -> u32 {
        match self {
            Encoding::Bytes => 0xFF,
            Encoding::Utf16 => 0xFFFF,
            Encoding::Utf32 | Encoding::Wide => u32::MAX,
        }
    }
}

/// The code units between the quotes of a literal.
pub fn units(literal: &str, encoding: Encoding) -> Result<Vec<u32>, &'static str> {
    const MALFORMED: &str = "this has an escape that is malformed, or too large for its type";
    let open = literal.find(['"', '\'']).expect("a literal has quotes");
    let (mut rest, mut units) = (&literal[open + 1..literal.len() - 1], Vec::new());
    while let Some((plain, escape)) = rest.split_once('\\') {
        plain.chars().for_each(|c| encoding.push(c, &mut units));
        let letter = escape.chars().next().ok_or(MALFORMED)?;
        rest = &escape[letter.len_utf8()..];
        let (radix, most) = match letter {
            '0'..='7' => (8, 3),
            'x' => (16, usize::MAX),
            'u' => (16, 4),
            'U' => (16, 8),
            // To GCC an unknown escape is its letter.
            _ => {
                let control =
                    "abfnrtveE".find(letter).map(|at| b"\x07\x08\x0C\n\r\t\x0B\x1B\x1B"[at]);
                encoding.push(control.map_or(letter, char::from), &mut units);
                continue;
            }
        };
        let digits = if radix == 8 { escape } else { rest };
        let length = digits.chars().take(most).take_while(|c| c.is_digit(radix)).count();
        let value = u32::from_str_radix(&digits[..length], radix).map_err(|_| MALFORMED)?;
        rest = &digits[length..];
        match (letter, char::from_u32(value)) {
            ('u' | 'U', Some(c)) if length == most => encoding.push(c, &mut units),
            ('u' | 'U', _) => return Err(MALFORMED),
            _ if value > encoding.greatest() => return Err(MALFORMED),
            _ => units.push(value),
        }
    }
    rest.chars().for_each(|c| encoding.push(c, &mut units));
    Ok(units)
}

/// The value of a character constant. Several bytes make an `int`, as in GCC.
pub fn character(literal: &str) -> Result<i64, &'static str> {
    let encoding = Encoding::of(literal);
    Ok(match (encoding, &units(literal, encoding)?[..]) {
        (_, []) => return Err("this character constant is empty"),
        // Its bytes depend on the file's encoding, which is gone by now.
        (Encoding::Bytes, _) if !literal.is_ascii() => {
            return Err("a character beyond ASCII needs a prefix, as in `L'é'`");
        }
        (Encoding::Bytes, &[byte]) => (byte as i8).into(),
        (Encoding::Bytes, bytes) => bytes.iter().fold(0, |n, &byte| n << 8 | byte as i32).into(),
        (Encoding::Wide, &[.., last]) => last.cast_signed().into(),
        (_, &[.., last]) => last.into(),
    })
}
