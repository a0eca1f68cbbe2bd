//! Passes that remove statements.

use std::mem::take;

use super::{Nth, edit};
use crate::syntax::tree::{Expr, ExprKind, Stmt, StmtKind, Tree};

/// Applies `change` to every list of statements, outer ones first.
pub fn edit_blocks(
    tree: &Tree,
    n: usize,
    change: impl Fn(&mut Vec<Stmt>, &mut Nth),
) -> Option<Tree> {
    edit(tree, n, |tree, nth| {
        for function in &mut tree.functions {
            change(&mut function.body, nth);
            function.each_stmt_mut(&mut |stmt| {
                stmt.blocks_mut().into_iter().for_each(|it| change(it, nth))
            });
        }
    })
}

/// Drops a whole block, then each half, each quarter, and so on, the later ones first.
pub fn drop_statements(tree: &Tree, n: usize) -> Option<Tree> {
    edit_blocks(tree, n, |block, nth| {
        let mut length = block.len();
        while length > 0 {
            if let Some(index) = nth.among(block.len().div_ceil(length)) {
                let end = block.len() - index * length;
                block.drain(end.saturating_sub(length)..end);
                return;
            }
            length /= 2;
        }
    })
}

/// Replaces an `if` or a `while` by one of its bodies.
pub fn hoist(tree: &Tree, n: usize) -> Option<Tree> {
    edit_blocks(tree, n, |block, nth| {
        for index in 0..block.len() {
            let mut bodies = block[index].blocks_mut();
            if let Some(which) = nth.among(bodies.len()) {
                let body = take(bodies[which]);
                block.splice(index..=index, body);
                return;
            }
        }
    })
}

/// Replaces a statement by one that only evaluates a part of it.
pub fn keep_only_expression(tree: &Tree, n: usize) -> Option<Tree> {
    edit_blocks(tree, n, |block, nth| {
        for stmt in block {
            let mut parts = Vec::new();
            if let Some(&whole) = stmt.exprs().last() {
                parts.push(StmtKind::Output(whole.clone()));
                whole.walk(&mut |expr| {
                    parts.extend(
                        matches!(expr.kind, ExprKind::Call { .. })
                            .then(|| StmtKind::Call(expr.clone())),
                    );
                });
            }
            if let Some(which) = nth.among(parts.len()) {
                stmt.kind = parts.swap_remove(which);
            }
        }
    })
}

/// Drops `x = e`, and writes `e` for `x` in the rest of its block.
pub fn substitute(tree: &Tree, n: usize) -> Option<Tree> {
    edit_blocks(tree, n, |block, nth| {
        let is_chosen = |stmt: &Stmt| match &stmt.kind {
            StmtKind::Assign { place, .. } => matches!(place.kind, ExprKind::Name(_)) && nth.next(),
            _ => false,
        };
        let Some(index) = block.iter().position(is_chosen) else { return };
        let StmtKind::Assign { place, value } = block.remove(index).kind else { return };
        for stmt in &mut block[index..] {
            stmt.walk_mut(&mut |stmt| {
                let is_target =
                    matches!(&stmt.kind, StmtKind::Assign { place: it, .. } if *it == place);
                let uses = stmt.exprs_mut().into_iter().skip(usize::from(is_target));
                uses.for_each(|expr| replace(expr, &place, &value));
            });
        }
    })
}

fn replace(expr: &mut Expr, old: &Expr, new: &Expr) {
    if expr == old {
        expr.clone_from(new);
    } else {
        expr.operands_mut().into_iter().for_each(|operand| replace(operand, old, new));
    }
}
