//! Messages that point into a source.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::{Source, Span};
use crate::support::text;

/// Why an input was refused, or a run failed. It displays with the file and the source line, if it has them.
#[derive(Clone, PartialEq, Eq)]
pub struct Diagnostic {
    message: String,
    rendered: String,
    range: Option<Range<usize>>,
}

text::error!(Diagnostic, rendered);

impl Diagnostic {
    /// What is wrong, without the place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The bytes of [`Source::text`] that it points at, if it has a place. A place in a header of C is given as
    /// that of the `#include`.
    ///
    /// ```
    /// let error = "x = 1 + ;".parse::<absound::Program>().unwrap_err();
    /// assert_eq!(error.range().map(|it| it.start), Some(8));
    /// ```
    pub fn range(&self) -> Option<Range<usize>> {
        self.range.clone()
    }

    pub(crate) fn new(message: String) -> Diagnostic {
        Diagnostic { rendered: format!("error: {message}"), message, range: None }
    }

    pub(crate) fn about_file(name: &str, message: &str) -> Diagnostic {
        let rendered = format!("error: {name}: {message}");
        Diagnostic { message: message.to_owned(), rendered, range: None }
    }

    pub(crate) fn at(source: &Source, span: Span, message: &str, help: Option<&str>) -> Diagnostic {
        Diagnostic::render(Level::ERROR, source, span, message, help)
    }

    pub(crate) fn warning(source: &Source, span: Span, message: &str) -> Diagnostic {
        Diagnostic::render(Level::WARNING, source, span, message, None)
    }

    fn render(
        level: Level<'_>,
        source: &Source,
        span: Span,
        message: &str,
        help: Option<&str>,
    ) -> Diagnostic {
        let number = source.position(span.start).line;
        let line = source.line_around(span.start);
        let marked = span.start - line.start..span.end.clamp(span.start, line.end) - line.start;
        let path = |offset| &source.file_at(offset).path;
        let origin = source
            .marked(span.start)
            .map(|(path, line)| format!("a line marker says that this is {path}:{line}"));
        let includes = source
            .includes(span.start)
            .map(|it| format!("included from {}:{}", path(it), source.position(it).line));
        // A cycle of includes would name the same ones a hundred times.
        let notes = origin.into_iter().chain(text::distinct(includes));
        let snippet = Snippet::source(source.slice(line))
            .line_start(number)
            .path(path(span.start))
            .annotation(AnnotationKind::Primary.span(marked));
        let report = level
            .primary_title(message)
            .element(snippet)
            .elements(notes.map(|note| Level::NOTE.message(note)))
            .elements(help.map(|help| Level::HELP.message(help)));
        let range = match source.includes(span.start).last() {
            Some(include) => include..source.line_around(include).end,
            None => span.start..span.end.clamp(span.start, line.end),
        };
        let rendered = Renderer::plain().render(&[report]);
        Diagnostic { message: message.to_owned(), rendered, range: Some(range) }
    }
}

/// The same as `Display`, so that `unwrap` and `?` in a test show the source line.
impl std::fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "\n{self}")
    }
}

/// A diagnostic that has not met its source yet.
#[derive(Clone, Debug)]
pub struct Problem {
    pub span: Span,
    pub message: String,
    pub help: Option<&'static str>,
    /// Whether the text may well be valid, and is only beyond what is run.
    pub is_refusal: bool,
}

impl Problem {
    pub fn new(span: Span, message: impl Into<String>) -> Problem {
        Problem { span, message: message.into(), help: None, is_refusal: false }
    }

    pub fn help(self, help: &'static str) -> Problem {
        Problem { help: Some(help), ..self }
    }

    pub fn refusal(self) -> Problem {
        Problem { is_refusal: true, ..self }
    }

    pub fn locate(self, source: &Source) -> Diagnostic {
        Diagnostic::at(source, self.span, &self.message, self.help)
    }
}
