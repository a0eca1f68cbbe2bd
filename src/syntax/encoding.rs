//! Bytes to text, for files as people save them.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text of a file, or `None` if it is binary.
///
/// Any legacy code page is read as Windows-1252. That guess cannot change a program, because only
/// comments hold anything but ASCII in such a file.
pub fn decode(bytes: &[u8]) -> Option<String> {
    let (text, _, _) = unmarked_encoding(bytes).decode(bytes);
    (!text.contains('\0')).then(|| text.into_owned())
}

/// The encoding to assume if there is no byte-order mark.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let zeros = |offset| bytes.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    let mostly = |zeros| zeros > bytes.len() / 4;
    match (mostly(zeros(0)), mostly(zeros(1))) {
        (false, true) => UTF_16LE,
        (true, false) => UTF_16BE,
        _ if str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}
