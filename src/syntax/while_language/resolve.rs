//! The rules about procedures and calls that a program must keep before it can run.

use rustc_hash::FxHashMap;

use crate::support::text;
use crate::syntax::Problem;
use crate::syntax::tree::{ExprKind, Function, Stmt, StmtKind, Tree, distinct};

pub fn resolve(tree: &Tree) -> Result<(), Problem> {
    let declared = || tree.functions.iter().filter(|it| it.procedure.is_some());
    distinct(declared().map(|it| &it.name), "there is already a procedure")?;
    let procedures = declared().map(|it| (it.name.text.as_str(), it)).collect();
    if let Some((name, _)) =
        tree.lists.iter().find(|(name, _)| !tree.globals().contains(&name.text.as_str()))
    {
        return Err(Problem::new(
            name.span,
            format!("the program has no global variable `{name}`"),
        ));
    }
    for function in &tree.functions {
        distinct(function.variables(), "this procedure already has a parameter")?;
        let mut first = None;
        function.each_stmt(&mut |it| first = first.take().or_else(|| call(it, &procedures).err()));
        first.map_or(Ok(()), Err)?;
    }
    Ok(())
}

fn call(stmt: &Stmt, procedures: &FxHashMap<&str, &Function>) -> Result<(), Problem> {
    let StmtKind::Invoke { procedure: name, args, .. } = &stmt.kind else { return Ok(()) };
    let Some(callee) = procedures.get(name.text.as_str()) else {
        let hint = text::suggestion(&name.text, procedures.keys().copied());
        return Err(Problem::new(name.span, format!("there is no procedure `{name}`{hint}")));
    };
    let wanted = callee.variables().count();
    if args.len() != wanted {
        let takes = text::count(wanted, "argument");
        let message = format!("`{name}` takes {takes}, but got {}", args.len());
        let help = callee.res().map(|_| "the last argument is the variable that gets the result");
        return Err(Problem { help, ..Problem::new(stmt.span, message) });
    }
    match callee.res().zip(args.last()) {
        Some((res, last)) if !matches!(last.kind, ExprKind::Name(_)) => Err(Problem::new(
            last.span,
            format!("the argument for the `res` parameter `{res}` must be a variable"),
        )),
        _ => Ok(()),
    }
}
