//! Where a program's layout says another thing than its brackets do.

use super::tree::{Stmt, StmtKind, Tree};
use super::{Source, Span, nesting};

pub fn misleading(tree: &Tree, source: &Source) -> Vec<(Span, String)> {
    let mut remarks = Vec::new();
    for function in &tree.functions {
        let mut blocks = vec![&function.body];
        function.each_stmt(&mut |stmt| {
            blocks.extend(stmt.blocks());
            remarks.extend(dangling_else(stmt, source));
        });
        remarks.extend(
            blocks
                .into_iter()
                .flat_map(|it| it.windows(2))
                .filter_map(|pair| outside_the_body(&pair[0], &pair[1], source)),
        );
    }
    // Comments of courses that were read as two minus signs.
    let mut tokens = nesting::tokens(source.text()).filter(|(_, span)| {
        source.text()[span.start..].starts_with("--") && lead(source, span.start).trim().is_empty()
    });
    let is_in_expression = |at: usize| {
        let mut found = false;
        tree.functions
            .iter()
            .for_each(|it| it.each_expr(&mut |expr| found |= expr.span.start == at + 1));
        found
    };
    let signs = tokens
        .by_ref()
        .take(100)
        .filter(|(_, span)| tree.language.rules().has_procedures && is_in_expression(span.start));
    remarks.extend(signs.map(|(_, span)| {
        (span, "this is read as two minus signs; for a comment, write `//`".into())
    }));
    remarks
}

/// What stands before an offset on its line.
fn lead(source: &Source, offset: usize) -> &str {
    &source.text()[source.line_around(offset).start..offset]
}

fn indent(source: &Source, offset: usize) -> usize {
    lead(source, offset)
        .chars()
        .take_while(|c| c.is_whitespace())
        .map(|c| if c == '\t' { 8 } else { 1 })
        .sum()
}

fn last_within(stmt: &Stmt) -> &Stmt {
    stmt.blocks().into_iter().rev().find_map(|it| it.last()).map_or(stmt, last_within)
}

/// Whether nothing between two statements closes a body.
fn is_open_between(source: &Source, end: usize, start: usize) -> bool {
    let is_filler = |it: &str| {
        matches!(it, ";" | "[" | "]" | "^" | "_" | ":" | "if" | "while" | "else")
            || it.starts_with(char::is_numeric)
    };
    source
        .text()
        .get(end..start)
        .is_some_and(|it| nesting::tokens(it).all(|(token, _)| is_filler(token)))
}

fn outside_the_body(compound: &Stmt, next: &Stmt, source: &Source) -> Option<(Span, String)> {
    let (last, line) = (last_within(compound), |it: &Stmt| source.position(it.span.start).line);
    let is_misleading = !std::ptr::eq(last, compound)
        && line(last) < line(next)
        && indent(source, next.span.start) > indent(source, compound.span.start)
        && indent(source, next.span.start) >= indent(source, last.span.start)
        && is_open_between(source, last.span.end, next.span.start);
    let word = if matches!(compound.kind, StmtKind::If { .. }) { "if" } else { "while" };
    is_misleading.then(|| (next.span, format!("this is indented as part of the `{word}` on line {}, but is read as coming after it; put brackets round a body of several statements", line(compound))))
}

fn dangling_else(outer: &Stmt, source: &Source) -> Option<(Span, String)> {
    let StmtKind::If { then, otherwise: none, .. } = &outer.kind else { return None };
    let [inner @ Stmt { kind: StmtKind::If { then, otherwise, .. }, .. }] = &then[..] else {
        return None;
    };
    let (after, before) = (last_within(then.last()?).span.end, otherwise.first()?.span.start);
    let (_, span) = nesting::tokens(source.text().get(after..before)?).find(|it| it.0 == "else")?;
    let (at, line) = (after + span.start, |it: &Stmt| source.position(it.span.start).line);
    let is_misleading = none.is_empty()
        && lead(source, at).trim().is_empty()
        && indent(source, at) == indent(source, outer.span.start)
        && indent(source, at) < indent(source, inner.span.start);
    is_misleading.then(|| {
        (
            Span { start: at, end: at + 4 },
            format!(
                "this is indented as part of the `if` on line {}, but belongs to that on line {}",
                line(outer),
                line(inner)
            ),
        )
    })
}
