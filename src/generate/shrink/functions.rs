//! Passes that remove functions and parameters.

use std::mem::take;

use super::{edit, names};
use crate::syntax::Span;
use crate::syntax::tree::{
    Declaration, Expr, ExprKind, Function, MAIN, Name, Stmt, StmtKind, Tree,
};

pub fn drop_function(tree: &Tree, n: usize) -> Option<Tree> {
    let dropped = Expr::name(&tree.functions.get(n)?.name.text);
    let mut tree = tree.clone();
    tree.functions.remove(n);
    for function in &mut tree.functions {
        function.each_expr_mut(&mut |expr| {
            if *expr == dropped || arguments_of(expr, &dropped).is_some() {
                *expr = Expr::int(0);
            }
        });
    }
    Some(tree)
}

/// Drops `main`, and starts in another function.
pub fn make_main(tree: &Tree, n: usize) -> Option<Tree> {
    let chosen = tree.functions.get(n)?.name.text.clone();
    let mut tree = tree.clone();
    tree.functions.retain(|function| function.name.text != MAIN);
    names::rename_functions(&mut tree, |name| (name == chosen).then(|| MAIN.to_owned()));
    Some(tree)
}

/// Turns a lone function into a fragment that reads its parameters as input.
pub fn make_fragment(tree: &Tree, n: usize) -> Option<Tree> {
    let ([function], 0..2) = (&tree.functions[..], n) else { return None };
    let read = |name: &Name| assign(Expr::name(&name.text), ExprKind::Input.into());
    let result = function.result.iter().filter(|_| n == 1);
    let result = result.map(|result| StmtKind::Output(result.value.clone()).into());
    let body = function.params.iter().map(read).chain(function.body.clone()).chain(result);
    Some(Tree::new(tree.language, vec![Function::fragment(Vec::new(), body.collect())]))
}

pub fn drop_parameter(tree: &Tree, n: usize) -> Option<Tree> {
    edit(tree, n, |tree, nth| {
        let chosen =
            tree.functions.iter_mut().find_map(|it| Some((nth.among(it.params.len())?, it)));
        let Some((index, function)) = chosen else { return };
        let names = vec![function.params.remove(index)];
        function.declarations.push(Declaration { names, span: Span::default() });
        let callee = Expr::name(&function.name.text);
        for function in &mut tree.functions {
            function.each_expr_mut(&mut |expr| {
                if let Some(args) = arguments_of(expr, &callee).filter(|args| index < args.len()) {
                    args.remove(index);
                }
            });
        }
    })
}

/// Drops a function, and puts its body in front of each statement that calls it.
pub fn inline(tree: &Tree, n: usize) -> Option<Tree> {
    let mut tree = (n < tree.functions.len()).then(|| tree.clone())?;
    let mut callee = tree.functions.remove(n);
    let prefix = callee.name.text.clone();
    names::rename_variables(&mut callee, |name| Some(format!("{prefix}_{name}")));
    for function in &mut tree.functions {
        function.each_stmt_mut(&mut |stmt| {
            stmt.blocks_mut().into_iter().for_each(|block| inline_in_block(&callee, block));
        });
        inline_in_block(&callee, &mut function.body);
        if let Some(result) = &mut function.result {
            inline_in_expr(&callee, &mut result.value, &mut function.body);
        }
        let names: Vec<_> = callee.variables().cloned().collect();
        function
            .declarations
            .extend((!names.is_empty()).then(|| Declaration { names, span: Span::default() }));
    }
    Some(tree)
}

fn inline_in_block(callee: &Function, block: &mut Vec<Stmt>) {
    for mut stmt in take(block) {
        stmt.exprs_mut().into_iter().for_each(|expr| inline_in_expr(callee, expr, block));
        if !matches!(&stmt.kind, StmtKind::Call(call) if !matches!(call.kind, ExprKind::Call { .. }))
        {
            block.push(stmt);
        }
    }
}

fn inline_in_expr(callee: &Function, expr: &mut Expr, before: &mut Vec<Stmt>) {
    expr.operands_mut().into_iter().for_each(|operand| inline_in_expr(callee, operand, before));
    let mut is_recursive = false;
    let name = Expr::name(&callee.name.text);
    let Some((args, result)) = arguments_of(expr, &name).zip(callee.result.as_ref()) else {
        return;
    };
    // A recursive function would be inlined into its own copy without end.
    callee.each_expr(&mut |expr| is_recursive |= *expr == name);
    if !is_recursive {
        let params = callee.params.iter().map(|name| Expr::name(&name.text));
        before.extend(params.zip(take(args)).map(|(param, arg)| assign(param, arg)));
        before.extend(callee.body.iter().cloned());
        *expr = result.value.clone();
    }
}

fn arguments_of<'a>(expr: &'a mut Expr, function: &Expr) -> Option<&'a mut Vec<Expr>> {
    match &mut expr.kind {
        ExprKind::Call { callee, args, .. } if **callee == *function => Some(args),
        _ => None,
    }
}

fn assign(place: Expr, value: Expr) -> Stmt {
    StmtKind::Assign { place, value }.into()
}
