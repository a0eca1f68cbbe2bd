//! Makes a C program smaller by editing its text, at the places that its parse gave.

use std::cmp::Reverse;

use crate::generate::nearer::toward_zero;
use crate::ir::Program;
use crate::syntax::c::tree::{Part, PartKind, Role, Unit};
use crate::syntax::{Source, Span};

/// Bounds the work on a large program, in bytes parsed.
const EFFORT: usize = 30_000_000;

/// The names that each header is there for.
const HEADERS: [(&str, &[&str]); 4] = [
    ("stdio", &["printf", "put", "NULL", "EOF", "size_t"]),
    ("limits", &["_MAX", "_MIN", "CHAR_BIT"]),
    ("assert", &["assert"]),
    ("stdint", &["_t", "INT", "SIZE"]),
];

fn replacements<'a>(written: &impl Fn(Span) -> &'a str, part: &Part) -> Vec<String> {
    let (text, inner) =
        (written(part.span), part.inner.iter().map(|&span| written(span).to_owned()));
    let fixed: &[&str] = match part.kind {
        PartKind::External | PartKind::Clause => &[""],
        PartKind::Statement => &["", ";"],
        PartKind::Expression => &["0", "1"],
        PartKind::Type => &["int", "unsigned"],
    };
    let digits = text.trim_end_matches(['u', 'U', 'l', 'L']);
    let literal = digits
        .strip_prefix("0x")
        .map_or_else(|| digits.parse(), |hex| u64::from_str_radix(hex, 16))
        .ok();
    let nearer = literal
        .iter()
        .flat_map(|&n| toward_zero(&crate::int::Int::from_u64(n)))
        .filter(|n| n.sign().is_gt());
    let literals = nearer
        .map(|n| format!("{n}{}", &text[digits.len()..]))
        .chain(literal.map(|_| digits.to_owned()));
    fixed.iter().map(|&it| it.to_owned()).chain(inner).chain(literals).collect()
}

/// Without empty lines and unused headers, and indented by its braces.
fn tidied(text: &str) -> String {
    let is_unused = |line: &str| {
        HEADERS.iter().any(|(header, names)| {
            line == format!("#include <{header}.h>")
                && !text.lines().any(|other| {
                    other.trim() != line && names.iter().any(|name| other.contains(name))
                })
        })
    };
    let (mut tidy, mut depth) = (String::new(), 0_usize);
    for line in text.lines().map(str::trim).filter(|line| !line.is_empty() && !is_unused(line)) {
        tidy.extend([
            &"  ".repeat(depth.saturating_sub(usize::from(line.starts_with('}'))).min(40)),
            line,
            "\n",
        ]);
        depth = (depth + line.matches('{').count()).saturating_sub(line.matches('}').count());
    }
    tidy
}

/// Each accepted text is less, so shrinking ends.
fn size(text: &str) -> (usize, String) {
    let marks = String::from_iter(text.split_whitespace());
    (marks.len(), marks)
}

/// Each edit of a program: whole declarations first, then statements, then what is in them, and the later of each
/// kind before the earlier, since a use comes after its declaration. Headers are left alone.
fn edits(program: &Program) -> Vec<(Span, String)> {
    let Some(unit) = program.syntax.unit() else { return Vec::new() };
    let (text, source) = (&unit.preprocessed, &program.source);
    // A clause may start with the space before its first token.
    let origin = |span: Span| match text.slice(span).starts_with(char::is_whitespace) {
        true => text.origin(Span { end: span.start, ..span }).to(text.origin(span)),
        false => text.origin(span),
    };
    let mut parts =
        Vec::from_iter(unit.parts.iter().filter(|it| origin(it.span).end <= source.text().len()));
    parts.sort_by_key(|part| (part.kind, Reverse(part.span.end), part.span.start));
    let written = |span| source.slice(origin(span));
    let each = |part: &Part| {
        replacements(&written, part).into_iter().zip(std::iter::repeat(origin(part.span)))
    };
    parts.into_iter().flat_map(each).map(|(text, span)| (span, text)).collect()
}

/// How many functions give inputs and are not declared. A compiler takes each for one that returns `int`.
fn undeclared(unit: &Unit) -> usize {
    unit.externals.iter().filter(|it| !it.is_declared && matches!(it.role, Role::Input(_))).count()
}

fn edited(program: &Program, (span, new): &(Span, String)) -> Option<Program> {
    let old = program.source.text();
    let text =
        tidied(&[old.get(..span.start)?, new, old.get(span.end.max(span.start)..)?].concat());
    let source = Source::new("program.c", &text).with_dialect(program.source.dialect());
    let source = source.with_setup(program.source.setup());
    let smaller = (size(&text) < size(old)).then(|| Program::parse(source).ok())??;
    let (new, old) = (smaller.syntax.unit()?, program.syntax.unit()?);
    // A compiler must still take it, and start it where it did.
    (undeclared(new) <= undeclared(old)
        && new.left_out <= old.left_out
        && smaller.main().is_some() == program.main().is_some())
    .then_some(smaller)
}

/// `first_failing` is given up to `batch` candidates, and says which of them it accepts.
pub fn shrink(
    program: &Program,
    batch: usize,
    mut first_failing: impl FnMut(&[Program]) -> Option<usize>,
) {
    let (mut best, mut effort, mut has_shrunk) = (program.clone(), 0, true);
    while std::mem::take(&mut has_shrunk) {
        let (mut all, mut next) = (edits(&best), 0);
        while next < all.len() && effort < EFFORT {
            let made =
                (next..all.len()).filter_map(|index| Some((index, edited(&best, &all[index])?)));
            let (indices, mut candidates): (Vec<_>, Vec<_>) = made.take(batch).unzip();
            let end = indices
                .last()
                .filter(|_| indices.len() == batch)
                .map_or(all.len(), |last| last + 1);
            effort += (end - next) * best.source.text().len();
            next = end;
            if let Some(accepted) = first_failing(&candidates) {
                (best, next, has_shrunk) =
                    (candidates.swap_remove(accepted), indices[accepted], true);
                // The edits before this one were of the text after it, and mostly keep their numbers.
                all = edits(&best);
            }
        }
    }
}
