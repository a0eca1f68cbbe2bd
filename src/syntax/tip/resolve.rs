//! The rules about names and places that a program must keep before it can run.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use crate::support::text;
use crate::syntax::Problem;
use crate::syntax::tree::{Expr, ExprKind, Function, Name, Stmt, StmtKind, Tree, distinct};

/// Checks the rules, recognises `open();` and `close();`, and declares a fragment's variables.
pub fn resolve(tree: &mut Tree) -> Result<(), Problem> {
    let functions =
        distinct(tree.functions.iter().map(|it| &it.name), "there is already a function")?;
    for function in &mut tree.functions {
        let is_fragment = function.result.is_none();
        let mut scope = Scope {
            variables: distinct(function.variables(), "this function already has a variable")?,
            functions: (!is_fragment).then_some(&functions),
        };
        function.each_stmt_mut(&mut |stmt| scope.recognise_built_in(stmt));
        if is_fragment {
            function.implicit = scope.undeclared(function);
            scope.variables.extend(function.implicit.iter().map(|name| name.text.clone()));
        }
        function.each_expr_mut(&mut |expr| scope.recognise_older_word(expr));
        let (mut in_stmt, mut in_expr) = (None, None);
        function
            .each_stmt(&mut |it| in_stmt = in_stmt.take().or_else(|| scope.statement(it).err()));
        function.each_expr(&mut |it| in_expr = in_expr.take().or_else(|| scope.expr(it).err()));
        in_stmt.into_iter().chain(in_expr).min_by_key(|it| it.span.start).map_or(Ok(()), Err)?;
    }
    Ok(())
}

fn built_in(name: &str) -> Option<StmtKind> {
    match name {
        "open" => Some(StmtKind::Open),
        "close" => Some(StmtKind::Close),
        _ => None,
    }
}

struct Scope<'a> {
    variables: FxHashSet<String>,
    /// A fragment has none: it cannot name itself.
    functions: Option<&'a FxHashSet<String>>,
}

impl Scope<'_> {
    fn defines(&self, name: &str) -> bool {
        self.variables.contains(name) || self.functions.is_some_and(|it| it.contains(name))
    }

    fn recognise_built_in(&self, stmt: &mut Stmt) {
        if let StmtKind::Call(Expr { kind: ExprKind::Call { callee, args, .. }, .. }) = &stmt.kind
            && let ExprKind::Name(name) = &callee.kind
            && args.is_empty()
            && !self.defines(name)
            && let Some(kind) = built_in(name)
        {
            stmt.kind = kind;
        }
    }

    /// In a fragment these are variables, as every other name is.
    fn recognise_older_word(&self, expr: &mut Expr) {
        let ExprKind::Name(name) = &expr.kind else { return };
        expr.kind = match name.as_str() {
            _ if self.defines(name) => return,
            "true" | "false" => ExprKind::Int((name == "true").into()),
            "malloc" => ExprKind::Alloc(Expr { kind: ExprKind::Null, span: expr.span }.into()),
            _ => return,
        };
    }

    fn undeclared(&self, function: &Function) -> Vec<Name> {
        let mut names = BTreeSet::new();
        function.each_expr(&mut |expr| {
            if let ExprKind::Name(name) = &expr.kind
                && !self.defines(name)
                && built_in(name).is_none()
            {
                names.insert(name.as_str());
            }
        });
        names.into_iter().map(Name::from).collect()
    }

    fn statement(&self, stmt: &Stmt) -> Result<(), Problem> {
        match &stmt.kind {
            StmtKind::Assign { place, .. } => self.place(place, "assign to"),
            StmtKind::Call(expr) if !matches!(expr.kind, ExprKind::Call { .. }) => {
                Err(Problem::new(expr.span, "expected an assignment or a call")
                    .help("no other expression can stand as a statement"))
            }
            _ => Ok(()),
        }
    }

    fn expr(&self, expr: &Expr) -> Result<(), Problem> {
        match &expr.kind {
            ExprKind::Name(name) if !self.defines(name) => {
                let message = if built_in(name).is_some() {
                    format!(
                        "`{name}` is built in, and can only be used as the statement `{name}();`"
                    )
                } else {
                    let known = self.variables.iter().chain(self.functions.into_iter().flatten());
                    let hint = text::suggestion(name, known.map(String::as_str));
                    format!("`{name}` is not declared{hint}")
                };
                Err(Problem::new(expr.span, message))
            }
            ExprKind::Address(place) => self.place(place, "take the address of"),
            ExprKind::Record(fields) => {
                let names = fields.iter().map(|(name, _)| name);
                distinct(names, "this record already has a field").map(drop)
            }
            _ => Ok(()),
        }
    }

    fn place(&self, place: &Expr, action: &str) -> Result<(), Problem> {
        match &place.root().kind {
            ExprKind::Name(name) if self.defines(name) && !self.variables.contains(name) => {
                Err(Problem::new(place.span, format!("cannot {action} the function `{name}`")))
            }
            _ if place.is_place() => Ok(()),
            _ => Err(Problem::new(place.span, format!("cannot {action} this expression"))
                .help("only a variable, `*pointer`, or a field of one is a place")),
        }
    }
}
