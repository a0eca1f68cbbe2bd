//! Program text, and places in it.

use std::fmt;
use std::path::Path;

use super::Language;

/// How TIP's `*p.f` is read, or how wide C's `long` is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// As `*(p.f)`, like C and the tipc compiler.
    #[default]
    Tipc,
    /// As `(*p).f`, like the Aarhus implementation.
    Aarhus,
    /// C in which `long` and pointers have 32 bits, and not 64.
    Ilp32,
}

/// A range of bytes in a source. All spans are equal, so that trees compare by shape alone.
#[derive(Clone, Copy, Debug, Default, Eq)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl PartialEq for Span {
    fn eq(&self, _: &Span) -> bool {
        true
    }
}

impl Span {
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

impl From<&str> for Name {
    fn from(text: &str) -> Name {
        Name { text: text.to_owned(), span: Span::default() }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// A line and a column, counted from 1 in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.line, self.column)
    }
}

/// The text of a program, with the name that messages call it by and the way to read it.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    language: Language,
    dialect: Dialect,
    line_starts: Vec<usize>,
    /// Offsets of the bytes that do not start a character: they give columns without a scan.
    continuations: Vec<usize>,
}

impl Source {
    /// Text with any line ending. The extension of `name` picks the language; the default is TIP.
    pub fn new(name: impl Into<String>, text: &str) -> Source {
        let name = name.into();
        let text = text.replace("\r\n", "\n").replace(['\r', '\u{2028}', '\u{2029}'], "\n");
        let offsets = |wanted: fn(u8) -> bool| {
            text.bytes().enumerate().filter_map(move |(at, byte)| wanted(byte).then_some(at))
        };
        Source {
            language: Language::of(Path::new(&name)).unwrap_or_default(),
            dialect: Dialect::default(),
            line_starts: [0].into_iter().chain(offsets(|b| b == b'\n').map(|at| at + 1)).collect(),
            continuations: offsets(|byte| byte & 0xC0 == 0x80).collect(),
            name,
            text,
        }
    }

    /// Reads the text as `language`, whatever its name.
    #[must_use]
    pub fn with_language(self, language: Language) -> Source {
        Source { language, ..self }
    }

    /// Reads the text in `dialect`.
    #[must_use]
    pub fn with_dialect(self, dialect: Dialect) -> Source {
        Source { dialect, ..self }
    }

    /// The name that messages use.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text, with every line ending as `\n`.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The language that the text is read as.
    pub fn language(&self) -> Language {
        self.language
    }

    pub(crate) fn dialect(&self) -> Dialect {
        self.dialect
    }

    pub(crate) fn slice(&self, span: Span) -> &str {
        &self.text[span.start..span.end]
    }

    pub(crate) fn position(&self, offset: usize) -> Position {
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let characters_before = |at| at - self.continuations.partition_point(|&byte| byte < at);
        let column = characters_before(offset) - characters_before(self.line_starts[line - 1]) + 1;
        Position { line, column }
    }

    /// The offset of the character at `LINE:COLUMN`.
    pub(crate) fn offset(&self, position: &str) -> Option<usize> {
        let (line, column) = position.trim().split_once(':')?;
        let line =
            self.line(line.parse().ok().filter(|it| (1..=self.line_starts.len()).contains(it))?);
        Some(
            line.start
                + self
                    .slice(line)
                    .char_indices()
                    .nth(column.parse::<usize>().ok()?.checked_sub(1)?)?
                    .0,
        )
    }

    /// The span of a line, counted from 1, without its line ending.
    pub(crate) fn line(&self, line: usize) -> Span {
        let end = self.line_starts.get(line).map_or(self.text.len(), |next| next - 1);
        Span { start: self.line_starts[line - 1], end }
    }
}
