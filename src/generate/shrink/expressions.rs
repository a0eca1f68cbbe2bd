//! The pass that simplifies expressions.

use super::{edit, toward_zero};
use crate::syntax::Language;
use crate::syntax::tree::{Expr, ExprKind, Tree};

/// Replaces an expression by a part of it, by a small leaf, or by a literal nearer to 0.
pub fn replace(tree: &Tree, n: usize) -> Option<Tree> {
    let language = tree.language;
    edit(tree, n, |tree, nth| {
        for function in &mut tree.functions {
            function.each_expr_mut(&mut |expr| {
                if nth.0.is_none() {
                    return;
                }
                if let Some(which) = nth.among(expr.operands().len()) {
                    *expr = expr.operands()[which].clone();
                } else if let ExprKind::Record(fields) = &mut expr.kind
                    && let Some(which) = nth.among(fields.len())
                {
                    fields.remove(which);
                } else {
                    let mut leaves = leaves(expr, language);
                    if let Some(which) = nth.among(leaves.len()) {
                        *expr = leaves.swap_remove(which);
                    }
                }
            });
        }
    })
}

fn leaves(expr: &Expr, language: Language) -> Vec<Expr> {
    match &expr.kind {
        ExprKind::Int(n) => toward_zero(n).into_iter().map(Expr::int).collect(),
        ExprKind::Alloc(_) | ExprKind::Address(_) => vec![Expr::int(0), ExprKind::Null.into()],
        _ if language == Language::While && expr.is_condition() => {
            [true, false].map(|truth| ExprKind::Bool(truth).into()).into()
        }
        _ if language == Language::While => [0, 1, -1, 2].map(Expr::int).into(),
        _ => [0, 1, -1, 2].map(Expr::int).into_iter().chain([ExprKind::Input.into()]).collect(),
    }
}
