//! The passes that only WHILE needs: on its procedures, and on variables that nothing declares.

use std::collections::BTreeSet;
use std::mem::take;

use super::edit;
use super::names::{rename_uses, rename_variables};
use super::statements::edit_blocks;
use crate::generate::program::function_name;
use crate::generate::shape::assign;
use crate::syntax::tree::{Expr, Function, Name, Stmt, StmtKind, Tree};

/// The tree without its `n`th procedure, and that procedure.
fn without(tree: &Tree, n: usize) -> Option<(Tree, Function)> {
    tree.functions.get(n)?.procedure.as_ref()?;
    let mut tree = tree.clone();
    let procedure = tree.functions.remove(n);
    Some((tree, procedure))
}

/// Replaces each call of a procedure by what `with` makes of its arguments.
fn replace_calls(tree: &mut Tree, callee: &Name, with: impl Fn(Vec<Expr>) -> Vec<Stmt>) {
    fn visit(block: &mut Vec<Stmt>, callee: &Name, with: &dyn Fn(Vec<Expr>) -> Vec<Stmt>) {
        for mut stmt in take(block) {
            stmt.blocks_mut().into_iter().for_each(|inner| visit(inner, callee, with));
            match &mut stmt.kind {
                StmtKind::Invoke { procedure, args, .. } if procedure == callee => {
                    block.extend(with(take(args)))
                }
                _ => block.push(stmt),
            }
        }
    }
    tree.functions.iter_mut().for_each(|function| visit(&mut function.body, callee, &with));
}

pub fn drop_procedure(tree: &Tree, n: usize) -> Option<Tree> {
    let (mut tree, dropped) = without(tree, n)?;
    replace_calls(&mut tree, &dropped.name, |_| Vec::new());
    Some(tree)
}

/// Makes the body of a procedure the main statement.
pub fn make_main(tree: &Tree, n: usize) -> Option<Tree> {
    let (mut tree, chosen) = without(tree, n)?;
    tree.functions.last_mut()?.body = chosen.body;
    replace_calls(&mut tree, &chosen.name, |_| Vec::new());
    Some(tree)
}

/// Drops a procedure, and puts its body in place of each call, with globals for its parameters.
pub fn inline(tree: &Tree, n: usize) -> Option<Tree> {
    let (mut tree, mut callee) = without(tree, n)?;
    let prefix = callee.name.text.clone();
    rename_parameters(&mut callee, |name| format!("{prefix}_{name}"));
    replace_calls(&mut tree, &callee.name, |args| {
        let result = callee.res().zip(args.last());
        let result = result.map(|(res, target)| assign(target.clone(), Expr::name(&res.text)));
        let copies =
            callee.params.iter().zip(args).map(|(it, arg)| assign(Expr::name(&it.text), arg));
        copies.chain(callee.body.iter().cloned()).chain(result).collect()
    });
    // What the body called of itself.
    replace_calls(&mut tree, &callee.name, |_| Vec::new());
    Some(tree)
}

/// Makes a `val` or `res` parameter a global.
pub fn drop_parameter(tree: &Tree, n: usize) -> Option<Tree> {
    edit(tree, n, |tree, nth| {
        let mut functions = tree.functions.iter_mut();
        let chosen = functions.find_map(|it| Some((nth.among(it.variables().count())?, it)));
        let Some((index, function)) = chosen else { return };
        match &mut function.procedure {
            Some(procedure) if index == function.params.len() => procedure.res = None,
            _ => drop(function.params.remove(index)),
        }
        let callee = function.name.clone();
        each_call(tree, |procedure, args| {
            if *procedure == callee {
                args.remove(index);
            }
        });
    })
}

fn each_call(tree: &mut Tree, mut visit: impl FnMut(&mut Name, &mut Vec<Expr>)) {
    for function in &mut tree.functions {
        function.each_stmt_mut(&mut |stmt| {
            if let StmtKind::Invoke { procedure, args, .. } = &mut stmt.kind {
                visit(procedure, args);
            }
        });
    }
}

/// Replaces a test or a call by an assignment that only evaluates a part of it.
pub fn keep_only_value(tree: &Tree, n: usize) -> Option<Tree> {
    edit_blocks(tree, n, |block, nth| {
        for stmt in block.iter_mut().filter(|it| !matches!(it.kind, StmtKind::Assign { .. })) {
            let mut values = Vec::new();
            for whole in stmt.exprs() {
                whole.walk(&mut |it| {
                    values.extend((!it.is_condition() && !it.operands().is_empty()).then_some(it))
                });
            }
            if let Some(which) = nth.among(values.len()) {
                *stmt = assign(Expr::name("x"), values[which].clone());
            }
        }
    })
}

/// Uses an earlier global in place of another.
pub fn merge(tree: &Tree, n: usize) -> Option<Tree> {
    let globals = tree.globals();
    edit(tree, n, |tree, nth| {
        let chosen =
            (0..globals.len()).find_map(|old| Some((globals[old], globals[nth.among(old)?])));
        let Some((old, new)) = chosen else { return };
        for function in &mut tree.functions {
            if function.variables().all(|it| it.text != old) {
                rename_uses(function, &|name| (name == old).then(|| new.to_owned()));
            }
        }
    })
}

/// Gives short names to procedures and variables. The variables keep their order, which is that of
/// their start values.
pub fn rename(tree: &Tree) -> Tree {
    let parameters = tree.functions.iter().flat_map(|it| it.variables().map(|it| it.text.as_str()));
    let variables: BTreeSet<_> = parameters.chain(tree.globals()).collect();
    let new_variable = |name: &str| {
        let first = 26_usize.checked_sub(variables.len().max(3));
        let letter = first.zip(variables.iter().position(|&it| it == name));
        letter.map_or_else(|| name.into(), |(first, n)| char::from(b'a' + (first + n) as u8).into())
    };
    let rename_procedure = |name: &mut Name| {
        if let Some(index) = tree.functions.iter().position(|it| it.name == *name) {
            name.text = function_name(index);
        }
    };
    let mut renamed = tree.clone();
    each_call(&mut renamed, |procedure, _| rename_procedure(procedure));
    for function in &mut renamed.functions {
        rename_uses(function, &|name| Some(new_variable(name)));
        let Some(procedure) = &mut function.procedure else { continue };
        for name in function.params.iter_mut().chain(&mut procedure.res) {
            name.text = new_variable(&name.text);
        }
        rename_procedure(&mut function.name);
    }
    renamed
}

fn rename_parameters(function: &mut Function, new_name: impl Fn(&str) -> String) {
    rename_variables(function, |name| Some(new_name(name)));
    if let Some(res) = function.procedure.as_mut().and_then(|it| it.res.as_mut()) {
        res.text = new_name(&res.text);
    }
}
