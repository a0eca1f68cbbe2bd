//! The edits to try on a program's own text. Its headers are left alone.

use std::cmp::Reverse;

use super::unit;
use crate::generate::nearer::toward_zero;
use crate::int::Int;
use crate::ir::Program;
use crate::syntax::Span;
use crate::syntax::c::tree::{Part, PartKind};

/// In bytes. Below this, it is as quick to try each part.
const SHORTEST_STRETCH: usize = 100;

pub struct Edit {
    span: Span,
    new: String,
}

impl Edit {
    fn dropping(span: Span) -> Edit {
        Edit { span, new: String::new() }
    }

    /// That of what it replaces.
    pub fn length(&self) -> usize {
        self.span.end.saturating_sub(self.span.start)
    }

    pub fn applied_to(&self, text: &str) -> String {
        [&text[..self.span.start], &self.new, &text[self.span.start + self.length()..]].concat()
    }
}

/// Where the user wrote a stretch of the preprocessed text. A clause may start with the space before its first token.
fn origin(program: &Program, span: Span) -> Span {
    let text = &unit(program).preprocessed;
    match text.slice(span).starts_with(char::is_whitespace) {
        true => text.origin(Span { end: span.start, ..span }).to(text.origin(span)),
        false => text.origin(span),
    }
}

fn is_own(program: &Program, span: Span) -> bool {
    span.start.max(span.end) <= program.source.text().len()
}

fn own_parts(program: &Program) -> Vec<&Part> {
    let (parts, text) = (&unit(program).parts, &unit(program).preprocessed);
    let is_written =
        |it: &&Part| !text.is_built_in(it.span) && is_own(program, origin(program, it.span));
    parts.iter().filter(is_written).collect()
}

/// Drops a half of each sequence of declarations or statements, or a quarter, and so on. The longest come first.
pub fn stretches(program: &Program) -> Vec<Edit> {
    let mut parts = own_parts(program);
    parts.retain(|it| it.kind <= PartKind::Statement);
    parts.sort_by_key(|it| (it.span.start, Reverse(it.span.end)));
    // The first sequence is the file's, and each part has one of those that stand directly within it.
    let (mut sequences, mut open) = (vec![Vec::new()], Vec::<(usize, usize)>::new());
    for &Part { span, .. } in parts {
        while open.pop_if(|(end, _)| *end <= span.start).is_some() {}
        sequences[open.last().map_or(0, |it| it.1)].push(origin(program, span));
        open.push((span.end, sequences.len()));
        sequences.push(Vec::new());
    }
    let mut all = Vec::new();
    for sequence in sequences.iter().filter(|it| !it.is_empty()) {
        let lengths =
            std::iter::successors(Some(sequence.len()), |&n| (n > 1).then(|| n.div_ceil(2)));
        let chunks = lengths.flat_map(|n| sequence.rchunks(n));
        all.extend(chunks.map(|it| Edit::dropping(it[0].to(it[it.len() - 1]))));
    }
    all.retain(|it| it.length() >= SHORTEST_STRETCH);
    all.sort_by_key(|it| Reverse((it.length(), it.span.start)));
    all.dedup_by_key(|it| (it.span.start, it.span.end));
    all
}

/// Whole declarations first, then statements, then what is in them, and the later of each kind before the earlier,
/// since a use comes after its declaration. Comments and directives are last.
pub fn of_parts(program: &Program) -> Vec<Edit> {
    let mut parts = own_parts(program);
    parts.sort_by_key(|part| (part.kind, Reverse(part.span.end), part.span.start));
    let each = |part: &Part| {
        let span = origin(program, part.span);
        replacements(program, part).into_iter().map(move |new| Edit { span, new })
    };
    let spare = comments_and_directives(program.source.text()).map(Edit::dropping);
    parts.into_iter().flat_map(each).chain(spare).collect()
}

fn replacements(program: &Program, part: &Part) -> Vec<String> {
    let written = |span| program.source.slice(origin(program, span));
    let (text, preprocessed) = (written(part.span), &unit(program).preprocessed);
    let next = preprocessed.token_at(part.span.end).map(|it| preprocessed.spelling(it));
    let fixed: &[&str] = match part.kind {
        PartKind::External | PartKind::Clause => &[""],
        PartKind::Statement => &["", ";"],
        PartKind::Expression => &["0", "1"],
        // A compiler insists on the type of `argv`, and on that of a format.
        PartKind::Type if text.ends_with("char") && next == Some("*") => &[],
        PartKind::Type => &["int", "unsigned"],
    };
    let digits = text.trim_end_matches(['u', 'U', 'l', 'L']);
    let literal = digits
        .strip_prefix("0x")
        .map_or_else(|| digits.parse(), |hex| u64::from_str_radix(hex, 16))
        .ok();
    let nearer =
        literal.iter().flat_map(|&n| toward_zero(&Int::from_u64(n))).filter(|n| n.sign().is_gt());
    let literals = nearer
        .map(|n| format!("{n}{}", &text[digits.len()..]))
        .chain(literal.map(|_| digits.to_owned()));
    let inner = part.inner.iter().map(|&span| written(span));
    // A tool may say nothing of an expression that stands alone, and would then keep a whole `printf` for one argument.
    let is_call = part.kind == PartKind::Expression && text.starts_with("printf");
    let used = inner.clone().filter(|_| is_call).map(|it| format!("!({it})"));
    fixed.iter().copied().chain(inner).map(String::from).chain(used).chain(literals).collect()
}

/// The later first. What only looks like one, within a string, costs no more than a try.
fn comments_and_directives(text: &str) -> impl Iterator<Item = Span> {
    text.rmatch_indices(['/', '#']).filter_map(|(start, _)| {
        let rest = &text[start..];
        let length = match rest.as_bytes() {
            [b'/', b'*', ..] => rest[2..].find("*/")? + 4,
            [b'/', b'/', ..] | [b'#', ..] => {
                let mut ends = rest.match_indices('\n').map(|it| it.0);
                ends.find(|&end| !rest[..end].ends_with('\\')).unwrap_or(rest.len())
            }
            _ => return None,
        };
        Some(Span { start, end: start + length })
    })
}
