//! The tables of the lowered form, against the syntax tree.
//!
//! Analyses and oracles both know an expression by its id, so a fault in that table would fool both.
//! Here it is worked out again from the definition, and so is the set of variables under a `&`.

use std::collections::{BTreeMap, BTreeSet};

use crate::ir::{FunctionId, Program};
use crate::syntax::tree::{Expr, ExprKind, Function, Tree};
use crate::syntax::{Rules, UnaryOp};

/// What a table says, and what the source does, where they first differ.
pub fn difference(program: &Program) -> Option<(String, String)> {
    // C's tree is typed, and has no second way to these.
    let tree = program.syntax.tree()?;
    let mut functions = tree.functions.iter().zip(&program.functions);
    let addresses = functions.find_map(|(source, lowered)| {
        let listed = lowered.address_taken.iter().map(|&var| lowered.names[var].as_str());
        differing(listed.collect(), address_taken(source))
    });
    addresses.or_else(|| differing(in_table(program), in_source(program, tree)))
}

fn differing<T: Ord + std::fmt::Debug>(
    table: BTreeSet<T>,
    source: BTreeSet<T>,
) -> Option<(String, String)> {
    let only = |a: &BTreeSet<T>, b| format!("{:?}", a.difference(b).next());
    (table != source).then(|| (only(&table, &source), only(&source, &table)))
}

fn address_taken(function: &Function) -> BTreeSet<&str> {
    let mut names = BTreeSet::new();
    function.each_expr(&mut |expr| {
        if let ExprKind::Address(place) = &expr.kind
            && let ExprKind::Name(name) = &place.root().kind
        {
            names.insert(name.as_str());
        }
    });
    names
}

/// One expression of one scope.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Occurrences<'a> {
    scope: Option<FunctionId>,
    text: String,
    variables: BTreeSet<&'a str>,
    /// Where each occurrence starts and ends.
    occurrences: BTreeSet<(usize, usize)>,
}

fn in_table(program: &Program) -> BTreeSet<Occurrences<'_>> {
    let table = program.expressions();
    let entries = table.all.iter().map(|expression| Occurrences {
        scope: expression.scope,
        text: expression.text.clone(),
        variables: expression.variables.iter().map(|&it| program.name_of(it)).collect(),
        occurrences: BTreeSet::new(),
    });
    let mut entries: Vec<_> = entries.collect();
    for (expr, span) in program.spans.iter_enumerated() {
        if let Some(id) = table.at(expr) {
            entries[id.index()].occurrences.insert((span.start, span.end));
        }
    }
    entries.into_iter().collect()
}

fn in_source<'a>(program: &Program, tree: &'a Tree) -> BTreeSet<Occurrences<'a>> {
    let (globals, mut entries) = (tree.globals(), BTreeMap::new());
    for (id, function) in program.functions.indices().zip(&tree.functions) {
        let is_own = |name: &str| function.variables().any(|it| it.text == name);
        function.each_expr(&mut |expr| {
            let Some(variables) = names(expr, program.rules()) else { return };
            if expr.operands().is_empty()
                || variables.iter().any(|it| !is_own(it) && !globals.contains(it))
            {
                return;
            }
            let is_shared =
                program.rules().has_procedures && !variables.iter().any(|it| is_own(it));
            let (scope, text) = ((!is_shared).then_some(id), expr.to_string());
            let entry = Occurrences {
                scope,
                text: text.replace(' ', ""),
                variables,
                occurrences: BTreeSet::new(),
            };
            entries
                .entry((scope, text))
                .or_insert(entry)
                .occurrences
                .insert((expr.span.start, expr.span.end));
        });
    }
    entries.into_values().collect()
}

/// The names in an expression, if it is made of names, literals and the operators that count.
fn names<'a>(expr: &'a Expr, rules: &Rules) -> Option<BTreeSet<&'a str>> {
    let counts = match &expr.kind {
        ExprKind::Name(name) => return Some([name.as_str()].into()),
        ExprKind::Int(_) | ExprKind::Unary(UnaryOp::Neg, _) => true,
        ExprKind::Binary(op, ..) if !op.is_comparison() => true,
        ExprKind::Unary(..) | ExprKind::Binary(..) => rules.tests_are_integers,
        _ => false,
    };
    let mut operands = counts.then(|| expr.operands())?.into_iter();
    operands.try_fold(BTreeSet::new(), |all, operand| Some(&all | &names(operand, rules)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "p = &a; x = a + b; y = a + b;";

    #[test]
    fn a_variable_that_is_missing_from_the_address_taken_is_noticed() {
        let mut program: Program = TEXT.parse().unwrap();
        assert_eq!(difference(&program), None);
        program.functions[0].address_taken.clear();
        assert_eq!(difference(&program), Some(("None".into(), "Some(\"a\")".into())));
    }

    #[test]
    fn a_wrong_table_of_expressions_is_noticed() {
        for other in ["p = &a; x = a + b; y = a - b;", "p = &a; x = a + x; y = a + x;"] {
            let mut program: Program = TEXT.parse().unwrap();
            program.syntax = other.parse::<Program>().unwrap().syntax.clone();
            assert!(difference(&program).is_some(), "{other}");
        }
    }
}
