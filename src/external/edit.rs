//! Changes to the text of a C program, at the places that its parse gave.

use crate::ir::{PointId, Program};
use crate::syntax::Span;
use crate::syntax::c::tree::PartKind;

/// A statement that is run exactly when a point is entered.
#[derive(Clone, Copy)]
pub struct Statement {
    pub span: Span,
    /// Whether it may be the whole body of another, so that what is put beside it needs braces.
    pub needs_braces: bool,
}

/// The points that have one. A loop's test has none, and nor has what a macro expands to.
pub fn statements(program: &Program) -> Vec<(PointId, Statement)> {
    let (text, unit) = (program.source.text(), &program.tree.unit);
    let mut spans = Vec::from_iter(
        unit.parts.iter().filter(|it| it.kind == PartKind::Statement).map(|it| it.span),
    );
    spans.sort_by_key(|it| it.start);
    let bodies = std::collections::BTreeSet::from_iter(
        unit.parts
            .iter()
            .filter(|it| it.kind == PartKind::Statement && !text[it.span.start..].starts_with('{'))
            .flat_map(|it| &it.inner)
            .map(|it| it.start),
    );
    let single = spans
        .chunk_by(|a, b| a.start == b.start)
        .filter_map(|same| if let [only] = same { Some(*only) } else { None });
    single
        .filter_map(|span| {
            let id = program.point_around(span.start)?;
            let is_labelled = text[..span.start].trim_end().ends_with(':');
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

    /// Line markers become comments, so that a tool counts lines as we do.
    pub fn apply(mut self, text: &str) -> String {
        self.0.sort_by_key(|(span, _)| span.start);
        let (mut edited, mut done) = (String::new(), 0);
        for (span, new) in self.0 {
            edited.extend([&text[done..span.start.max(done)], &new]);
            done = span.end.max(done);
        }
        edited.push_str(&text[done..]);
        let is_marker = |line: &str| {
            line.trim_start().strip_prefix('#').map(str::trim_start).is_some_and(|it| {
                it.starts_with("line") || it.starts_with(|c: char| c.is_ascii_digit())
            })
        };
        edited.lines().flat_map(|line| [if is_marker(line) { "//" } else { line }, "\n"]).collect()
    }
}

/// The declaration of a function as far as its parameters, and all of that declaration.
pub fn prototype<'a>(program: &'a Program, name: &str) -> Option<(&'a str, Span)> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    program.tree.unit.parts.iter().filter(|it| it.kind == PartKind::External).find_map(|part| {
        let text = Some(program.source.slice(part.span)).filter(|it| !it.contains('{'))?;
        let (at, _) = text.match_indices(name).find(|(at, _)| {
            !text[..*at].ends_with(is_word) && text[at + name.len()..].trim_start().starts_with('(')
        })?;
        let mut depth = 0;
        let end = at
            + text[at..].find(|c| {
                depth += i32::from(c == '(') - i32::from(c == ')');
                c == ')' && depth == 0
            })?;
        Some((text[..=end].trim_start_matches("extern "), part.span))
    })
}

/// Whether the text has a body for a function, even one that is ignored, as that of `reach_error` is.
pub fn is_defined(program: &Program, name: &str) -> bool {
    let heads = program
        .tree
        .unit
        .parts
        .iter()
        .filter(|it| it.kind == PartKind::External)
        .filter_map(|it| program.source.slice(it.span).split_once('{'));
    heads
        .flat_map(|(head, _)| head.split(|c: char| !c.is_alphanumeric() && c != '_'))
        .any(|word| word == name)
}

/// A function with no body of which an analyzer may know more than that it gives any value.
pub fn library_call(program: &Program) -> Option<&str> {
    const NAMES: [&str; 17] = [
        "abs", "labs", "llabs", "imaxabs", "rand", "random", "atoi", "atol", "atoll", "getchar",
        "getc", "fgetc", "time", "clock", "ffs", "htons", "htonl",
    ];
    // C reserves these beginnings for its library.
    let is_reserved = |name: &str| {
        ["is", "to", "str", "mem"].iter().any(|it| {
            name.strip_prefix(it).is_some_and(|rest| rest.starts_with(char::is_lowercase))
        })
    };
    let mut names = program
        .tree
        .unit
        .externals
        .iter()
        .map(|(name, _)| name.as_str())
        .filter(|it| !it.starts_with("__VERIFIER_"));
    names.find(|name| {
        NAMES.contains(name)
            || name.starts_with("__builtin")
            || is_reserved(name)
            || prototype(program, name).is_none()
    })
}
