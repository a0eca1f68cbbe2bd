//! Bytes to text, for files as people save them.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Diagnostic, Source};

const MAX_SOURCE_BYTES: usize = 16 << 20;

impl Source {
    /// Reads a file in UTF-8, UTF-16 or a legacy code page.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, is binary, or is larger than 16 MiB.
    pub fn read(path: impl AsRef<Path>) -> Result<Source, Diagnostic> {
        let name = path.as_ref().display().to_string();
        let refuse = |message: &str| Diagnostic::about_file(&name, message);
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes))
            .map_err(|error| refuse(&format!("cannot read it: {error}")))?;
        if bytes.len() > MAX_SOURCE_BYTES {
            return Err(refuse("the source is larger than the limit of 16 MiB"));
        }
        let text = decode(&bytes).ok_or_else(|| refuse("this is a binary file, not a program"))?;
        Ok(Source::new(name, &text))
    }
}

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
