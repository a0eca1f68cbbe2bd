//! Messages that point into a source.

use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};

use super::{Source, Span};

/// Why an input was refused, or a run failed. It displays with the file and the source line, if it has them.
#[derive(Clone, PartialEq, Eq)]
pub struct Diagnostic {
    message: String,
    rendered: String,
}

crate::support::text::error!(Diagnostic, rendered);

impl Diagnostic {
    /// What is wrong, without the place.
    pub fn message(&self) -> &str {
        &self.message
    }

    pub(crate) fn new(message: String) -> Diagnostic {
        Diagnostic { rendered: format!("error: {message}"), message }
    }

    pub(crate) fn about_file(name: &str, message: &str) -> Diagnostic {
        Diagnostic { message: message.to_owned(), rendered: format!("error: {name}: {message}") }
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
        let line = source.line(number);
        let marked = span.start - line.start..span.end.min(line.end) - line.start;
        let snippet = Snippet::source(source.slice(line))
            .line_start(number)
            .path(source.name())
            .annotation(AnnotationKind::Primary.span(marked));
        let report = level
            .primary_title(message)
            .element(snippet)
            .elements(help.map(|help| Level::HELP.message(help)));
        Diagnostic { message: message.to_owned(), rendered: Renderer::plain().render(&[report]) }
    }
}

/// The same as `Display`, so that `unwrap` and `?` in a test show the source line.
impl std::fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "\n{self}")
    }
}

/// A diagnostic that has not met its source yet.
#[derive(Debug)]
pub struct Problem {
    pub span: Span,
    pub message: String,
    pub help: Option<&'static str>,
}

impl Problem {
    pub fn new(span: Span, message: impl Into<String>) -> Problem {
        Problem { span, message: message.into(), help: None }
    }

    pub fn help(self, help: &'static str) -> Problem {
        Problem { help: Some(help), ..self }
    }

    pub fn locate(self, source: &Source) -> Diagnostic {
        Diagnostic::at(source, self.span, &self.message, self.help)
    }
}
