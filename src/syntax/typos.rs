//! Where variables need no declaration, a misspelt name is a new variable. This looks for those.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::Span;
use super::tree::{Expr, ExprKind, StmtKind, Tree};

/// Each suspect is compared with every name, and a generated program may have very many of both.
const MOST_COMPARISONS: usize = 1_000_000;

#[derive(Default)]
struct Uses {
    is_declared: bool,
    /// Every mention, and those among them that give it a value.
    mentions: usize,
    writes: usize,
    statements: usize,
    first: Span,
    latest_statement: usize,
}

impl Uses {
    fn is_suspect(&self) -> bool {
        !self.is_declared
            && (self.writes == 0 || self.writes == self.mentions || self.statements == 1)
    }

    /// Of two names that are alike, the one that stands higher is the one that was meant.
    fn standing(&self) -> impl Ord {
        (!self.is_suspect(), self.writes > 0, self.mentions, Reverse(self.first.start))
    }
}

/// The first use of each name that is probably a slip for another, and what to say of it.
pub fn typos(tree: &Tree) -> Vec<(Span, String)> {
    let uses = uses(tree);
    let suspects = uses.iter().filter(|(_, uses)| uses.is_suspect());
    let typos = suspects.take(MOST_COMPARISONS / uses.len().max(1)).filter_map(|(name, own)| {
        let mut others = uses.iter().filter(|(_, other)| other.standing() > own.standing());
        let (meant, _) = others.find(|(other, _)| are_alike(name, other))?;
        let message = format!("`{name}` is a variable of its own; did you mean `{meant}`?");
        Some((own.first, message))
    });
    let is_keyword = |name: &str| {
        ["true", "false", "input", "read", "malloc", "nil", "null"]
            .iter()
            .any(|it| it.eq_ignore_ascii_case(name))
    };
    let keywords = uses.iter().filter(|(name, it)| !it.is_declared && it.writes == 0 && is_keyword(name)).map(|(name, it)| {
    (it.first, format!("`{name}` is no keyword here, but a variable that is never assigned, and so is one value throughout"))
});
    let mut typos = Vec::from_iter(typos.chain(keywords));
    typos.sort_by_key(|(span, _)| span.start);
    typos
}

/// One slip apart. Numbered names are meant to differ, and so are most short ones.
fn are_alike(a: &str, b: &str) -> bool {
    let letters = |name: &str| name.to_lowercase().replace(|c: char| c.is_ascii_digit(), "");
    let sorted = |name: &str| {
        let mut bytes = name.as_bytes().to_vec();
        bytes.sort();
        bytes
    };
    match a.len().max(b.len()) {
        longer if longer < 3 || longer > a.len().min(b.len()) + 1 => false,
        _ if a.eq_ignore_ascii_case(b) => true,
        3 if sorted(a) != sorted(b) => false,
        _ => crate::support::text::distance(a, b) == 1 && letters(a) != letters(b),
    }
}

fn uses<'a>(tree: &'a Tree) -> BTreeMap<&'a str, Uses> {
    let (mut uses, mut number) = (BTreeMap::<_, Uses>::new(), 0);
    let procedures = tree.functions.iter().filter(|it| it.procedure.is_some());
    let arities = BTreeMap::from_iter(procedures.map(|it| (&it.name.text, it.params.len())));
    // A TIP function with a `return` must declare every name.
    for function in tree.functions.iter().filter(|function| function.result.is_none()) {
        let declared = function.declarations.iter().flat_map(|it| &it.names);
        for name in declared.chain(&function.params).chain(function.res()) {
            uses.entry(name.text.as_str()).or_default().is_declared = true;
        }
        function.each_stmt(&mut |stmt| {
            number += 1;
            let mut written: Vec<&'a Expr> = match &stmt.kind {
                StmtKind::Assign { place, .. } => vec![place.root()],
                StmtKind::Invoke { procedure, args, .. } => {
                    args.iter().skip(arities.get(&procedure.text).copied().unwrap_or(0)).collect()
                }
                _ => Vec::new(),
            };
            let mut note = |expr: &'a Expr| match &expr.kind {
                ExprKind::Address(place) => written.push(place.root()),
                ExprKind::Name(name) => {
                    let uses = uses.entry(name.as_str()).or_default();
                    uses.first = if uses.mentions == 0 { expr.span } else { uses.first };
                    uses.mentions += 1;
                    uses.writes += usize::from(written.iter().any(|it| std::ptr::eq(*it, expr)));
                    uses.statements += usize::from(
                        std::mem::replace(&mut uses.latest_statement, number) != number,
                    );
                }
                _ => {}
            };
            stmt.exprs().into_iter().for_each(|expr| expr.walk(&mut note));
        });
    }
    uses
}
