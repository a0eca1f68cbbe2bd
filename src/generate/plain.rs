//! Programs for outside analyzers: whole functions, without `assert`, `error`, `open` or `close`.

use crate::int::Int;
use crate::syntax::tree::{Expr, ExprKind, Return, StmtKind, Tree};
use crate::syntax::{Language, Span, UnaryOp};

pub fn restrict(tree: &mut Tree, unary: &[UnaryOp]) {
    for function in &mut tree.functions {
        if tree.language == Language::Tip {
            function.result.get_or_insert(Return { value: Expr::int(0), span: Span::default() });
        }
        function.each_stmt_mut(&mut |stmt| match &stmt.kind {
            StmtKind::Assert(value) | StmtKind::Error(value) => {
                stmt.kind = StmtKind::Output(value.clone())
            }
            StmtKind::Open | StmtKind::Close => stmt.kind = StmtKind::Output(Expr::int(0)),
            _ => {}
        });
        function.each_expr_mut(&mut |expr| {
            while let ExprKind::Unary(op, operand) = &expr.kind
                && !unary.contains(op)
            {
                *expr = (**operand).clone();
            }
        });
    }
}

pub fn clamp_literals(tree: &mut Tree, bits: u32) {
    let largest = &Int::power_of_two(u64::from(bits) - 1) - &Int::ONE;
    for function in &mut tree.functions {
        function.each_expr_mut(&mut |expr| {
            if let ExprKind::Int(n) = &mut expr.kind {
                *n = n.clone().clamp(-&largest, largest.clone());
            }
        });
    }
}
