//! Changes to the text of a C program, at the places that its parse gave.

use super::source_text::SourceText;
use crate::ir::PointId;
use crate::syntax::c::lex::Token;
use crate::syntax::c::tree::PartKind;
use crate::syntax::{Source, Span};

/// A statement that is run exactly when a point is entered.
#[derive(Clone, Copy)]
pub struct Statement {
    pub span: Span,
    /// Whether it may be the whole body of another, so that what is put beside it needs braces.
    pub needs_braces: bool,
}

/// The points that have one. A loop's test has none, and nor has what a macro expands to.
pub fn statements(text: &SourceText<'_>) -> Vec<(PointId, Statement)> {
    let (program, unit) = (text.program, text.unit);
    let mut spans = Vec::from_iter(
        unit.parts.iter().filter(|it| it.kind == PartKind::Statement).map(|it| it.span),
    );
    spans.sort_by_key(|it| it.start);
    let bodies = std::collections::BTreeSet::from_iter(
        unit.parts
            .iter()
            .filter(|it| {
                it.kind == PartKind::Statement && !program.source.slice(it.span).starts_with('{')
            })
            .flat_map(|it| &it.inner)
            .map(|it| it.start),
    );
    let single = spans
        .chunk_by(|a, b| a.start == b.start)
        .filter_map(|same| if let [only] = same { Some(*only) } else { None });
    single
        .filter_map(|span| {
            let id = program.point_around(span.start)?;
            let is_labelled = text.before(span.start) == ":";
            let statement =
                Statement { span, needs_braces: is_labelled || bodies.contains(&span.start) };
            let is_declaration = program.function_beside((id, crate::ir::Side::Entry)).hidden
                != program.function_at(id).hidden;
            (program.points[id].span.start == span.start
                && !program.points[id].loop_head
                && !(is_declaration && statement.needs_braces))
                .then_some((id, statement))
        })
        .collect()
}

#[derive(Default)]
pub struct Edits(Vec<(Span, String)>);

impl Edits {
    pub fn replace(&mut self, span: Span, text: String) {
        self.0.push((span, text));
    }

    /// What is inserted at one offset stands in the order of the calls.
    pub fn insert(&mut self, start: usize, text: impl Into<String>) {
        self.replace(Span { start, end: start }, text.into());
    }

    pub fn surround(&mut self, statement: Statement, before: &str, after: &str) {
        let (open, close) = if statement.needs_braces { ("{ ", " }") } else { ("", "") };
        self.insert(statement.span.start, format!("{open}{before}"));
        self.insert(statement.span.end, format!("{after}{close}"));
    }

    /// Line markers and splices between tokens are dropped, so that a tool counts lines as we do, and `__LINE__` keeps
    /// its value. None of that moves a token. More can follow the result, whatever the last line was.
    pub fn apply(mut self, text: &SourceText<'_>) -> String {
        let source = &text.program.source;
        for line in text.lines() {
            match line {
                [hash, name, ..] if hash.text == "#" => {
                    let whole = hash.span.to(line[line.len() - 1].span);
                    if name.text == "line" || name.text.starts_with(|c: char| c.is_ascii_digit()) {
                        self.replace(whole, "\n".repeat(source.slice(whole).matches('\n').count()));
                    }
                }
                _ => self.normalize(source, line),
            }
        }
        self.0.sort_by_key(|(span, _)| (span.start, span.end > span.start));
        let (mut edited, mut done) = (String::new(), 0);
        for (span, new) in self.0 {
            edited.extend([&source.text()[done..span.start.max(done)], &new]);
            done = span.end.max(done);
        }
        edited.push_str(&source.text()[done..]);
        while !edited.ends_with('\n') || edited.ends_with("\\\n") {
            edited.push('\n');
        }
        edited
    }

    fn normalize(&mut self, source: &Source, line: &[Token<'_>]) {
        for token in line.iter().filter(|it| it.text == "__LINE__") {
            self.replace(token.span, format!("{:<8}", source.position(token.span.start).line));
        }
        let gaps =
            line.windows(2).map(|pair| Span { start: pair[0].span.end, end: pair[1].span.start });
        for gap in gaps.filter(|&it| source.slice(it).contains("\\\n")) {
            self.replace(
                gap,
                source.slice(gap).bytes().map(|it| if it == b'\n' { '\n' } else { ' ' }).collect(),
            );
        }
    }
}
