//! Passes that remove variables, and the renaming at the end.

use std::collections::HashMap;

use super::edit;
use crate::generate::program::function_name;
use crate::syntax::Span;
use crate::syntax::tree::{Declaration, ExprKind, Function, MAIN, Name, Tree};

pub fn drop_unused(tree: &Tree, n: usize) -> Option<Tree> {
    let mut tree = (n == 0).then(|| tree.clone())?;
    tree.functions.iter_mut().for_each(redeclare);
    Some(tree)
}

/// Uses an earlier variable in place of a local.
pub fn merge(tree: &Tree, n: usize) -> Option<Tree> {
    edit(tree, n, |tree, nth| {
        for function in &mut tree.functions {
            let names: Vec<_> = function.variables().map(|name| name.text.clone()).collect();
            let mut locals = function.params.len()..names.len();
            if let Some((old, new)) = locals.find_map(|old| Some((old, nth.among(old)?))) {
                rename_uses(function, &|name| (name == names[old]).then(|| names[new].clone()));
                redeclare(function);
            }
        }
    })
}

/// Gives short names to functions, and to variables in the order that they appear.
pub fn rename(tree: &Tree) -> Tree {
    let mut tree = tree.clone();
    // By way of names that no variable or function is likely to have, so that none is captured.
    let others = tree.functions.iter().map(|it| it.name.text.clone()).filter(|name| name != MAIN);
    let numbers: HashMap<String, usize> = others.zip(0..).collect();
    rename_functions(&mut tree, |name| numbers.get(name).map(|number| format!("__{number}")));
    for function in &mut tree.functions {
        redeclare(function);
        let names = function.variables().map(|name| name.text.clone());
        let numbers: HashMap<String, usize> = names.zip(0..).collect();
        rename_variables(function, |name| numbers.get(name).map(|&number| variable_name(number)));
    }
    rename_functions(&mut tree, |name| name.strip_prefix("__")?.parse().ok().map(function_name));
    tree
}

fn variable_name(number: usize) -> String {
    ["x", "y", "z", "u", "v", "w"].get(number).map_or_else(|| format!("x{number}"), |&it| it.into())
}

/// Declares just the locals that are used, in the order of their first use, on one line. A fragment
/// needs no such line.
fn redeclare(function: &mut Function) {
    let mut names: Vec<Name> = Vec::new();
    function.each_expr(&mut |expr| {
        if let ExprKind::Name(used) = &expr.kind
            && names.iter().all(|name| name.text != *used)
        {
            names.extend(function.locals().find(|name| name.text == *used).cloned());
        }
    });
    function.declarations.clear();
    if function.result.is_none() {
        function.implicit = names;
    } else if !names.is_empty() {
        function.declarations.push(Declaration { names, span: Span::default() });
    }
}

pub fn rename_variables(function: &mut Function, new_name: impl Fn(&str) -> Option<String>) {
    let variables: Vec<_> = function.variables().map(|name| name.text.clone()).collect();
    rename_uses(function, &|name| new_name(name).filter(|_| variables.iter().any(|it| it == name)));
    let declared = function.declarations.iter_mut().flat_map(|it| &mut it.names);
    for name in function.params.iter_mut().chain(&mut function.implicit).chain(declared) {
        name.text = new_name(&name.text).unwrap_or_else(|| name.text.clone());
    }
}

pub fn rename_functions(tree: &mut Tree, new_name: impl Fn(&str) -> Option<String>) {
    for function in &mut tree.functions {
        let hiding: Vec<_> = function.variables().map(|name| name.text.clone()).collect();
        rename_uses(function, &|name| {
            new_name(name).filter(|_| hiding.iter().all(|it| it != name))
        });
        if let Some(name) = new_name(&function.name.text) {
            function.name.text = name;
        }
    }
}

pub fn rename_uses(function: &mut Function, new_name: &dyn Fn(&str) -> Option<String>) {
    function.each_expr_mut(&mut |expr| {
        if let ExprKind::Name(name) = &mut expr.kind
            && let Some(new) = new_name(name)
        {
            *name = new;
        }
    });
}
