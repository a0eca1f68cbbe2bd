//! Trees to text: one statement a line, which parses back to the same tree in either dialect.

use std::fmt::{self, Display, Formatter};

use crate::syntax::tree::{Expr, ExprKind, Function, Stmt, StmtKind};
use crate::syntax::{BinaryOp, UnaryOp};
use crate::words::join;

impl Display for Function {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let indent = if self.result.is_some() { 2 } else { 0 };
        if self.result.is_some() {
            let poly = if self.poly { " poly" } else { "" };
            writeln!(f, "{}({}){poly} {{", self.name, join(&self.params, ", "))?;
        }
        for declaration in &self.declarations {
            writeln!(f, "{:indent$}var {};", "", join(&declaration.names, ", "))?;
        }
        block(f, &self.body, indent)?;
        match &self.result {
            Some(result) => writeln!(f, "  return {};\n}}", result.value),
            None => Ok(()),
        }
    }
}

fn block(f: &mut Formatter<'_>, body: &[Stmt], indent: usize) -> fmt::Result {
    for stmt in body {
        write!(f, "{:indent$}", "")?;
        match &stmt.kind {
            StmtKind::Assign { place, value } => writeln!(f, "{place} = {value};")?,
            // A statement that starts with a brace would be read as a block.
            StmtKind::Call(call) if call.to_string().starts_with('{') => writeln!(f, "({call});")?,
            StmtKind::Call(call) => writeln!(f, "{call};")?,
            StmtKind::Output(value) => writeln!(f, "output {value};")?,
            StmtKind::Error(value) => writeln!(f, "error {value};")?,
            StmtKind::Assert(test) => writeln!(f, "assert({test});")?,
            StmtKind::Open => writeln!(f, "open();")?,
            StmtKind::Close => writeln!(f, "close();")?,
            StmtKind::Break | StmtKind::Continue | StmtKind::Text(_) => {
                writeln!(f, "{};", stmt.kind.as_word())?
            }
            StmtKind::Skip => writeln!(f, "{{}}")?,
            StmtKind::Invoke { procedure, args, .. } => {
                writeln!(f, "{procedure}({});", join(args, ", "))?
            }
            StmtKind::If { test, then, otherwise } => {
                writeln!(f, "if ({test}) {{")?;
                block(f, then, indent + 2)?;
                if !otherwise.is_empty() {
                    writeln!(f, "{:indent$}}} else {{", "")?;
                    block(f, otherwise, indent + 2)?;
                }
                writeln!(f, "{:indent$}}}", "")?;
            }
            StmtKind::While { test, body } => {
                writeln!(f, "while ({test}) {{")?;
                block(f, body, indent + 2)?;
                writeln!(f, "{:indent$}}}", "")?;
            }
        }
    }
    Ok(())
}

/// How tightly a form binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Alloc,
    Logic,
    Equality,
    Ordering,
    Sum,
    Product,
    Prefix,
    Postfix,
    Atom,
}

fn binding(expr: &Expr) -> Binding {
    use BinaryOp::*;
    match &expr.kind {
        ExprKind::Alloc(_) => Binding::Alloc,
        ExprKind::Logic(..) => Binding::Logic,
        ExprKind::Binary(Eq | Ne, ..) => Binding::Equality,
        ExprKind::Binary(Lt | Le | Gt | Ge, ..) => Binding::Ordering,
        ExprKind::Binary(Add | Sub, ..) => Binding::Sum,
        ExprKind::Binary(Mul | Div | Rem, ..) => Binding::Product,
        ExprKind::Int(n) if n.sign().is_lt() => Binding::Prefix,
        ExprKind::Unary(..) | ExprKind::Deref(_) | ExprKind::Address(_) => Binding::Prefix,
        ExprKind::Field(..) | ExprKind::Call { .. } => Binding::Postfix,
        _ => Binding::Atom,
    }
}

/// An operand, in parentheses if the flag is set.
struct Grouped<'a>(&'a Expr, bool);

impl Display for Grouped<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.1 { write!(f, "({})", self.0) } else { self.0.fmt(f) }
    }
}

/// Whether a chain of calls and selections has a selection, which the dialects read differently
/// after a `*`.
fn selects(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Field(..) => true,
        ExprKind::Call { callee, .. } => selects(callee),
        _ => false,
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let own = binding(self);
        let operand = |expr| Grouped(expr, binding(expr) < own);
        match &self.kind {
            ExprKind::Int(n) => write!(f, "{n}"),
            ExprKind::Bool(truth) => write!(f, "{}", u8::from(*truth)),
            ExprKind::Name(name) => f.write_str(name),
            ExprKind::Input => f.write_str("input"),
            ExprKind::Null => f.write_str("null"),
            ExprKind::Alloc(value) => write!(f, "alloc {value}"),
            ExprKind::Record(fields) => {
                let fields = fields.iter().map(|(name, value)| format!("{name}: {value}"));
                write!(f, "{{{}}}", join(fields, ", "))
            }
            ExprKind::Field(record, field) => write!(f, "{}.{field}", operand(record)),
            ExprKind::Deref(pointer) if selects(pointer) => write!(f, "*({pointer})"),
            ExprKind::Deref(pointer) => write!(f, "*{}", operand(pointer)),
            ExprKind::Address(place) => {
                write!(f, "&{}", Grouped(place, !matches!(place.kind, ExprKind::Name(_))))
            }
            // Without parentheses this would be a negative literal.
            ExprKind::Unary(UnaryOp::Neg, n) if matches!(n.kind, ExprKind::Int(_)) => {
                write!(f, "-({n})")
            }
            ExprKind::Unary(op, value) => write!(f, "{op}{}", operand(value)),
            ExprKind::Binary(op, left, right) => {
                write!(f, "{} {op} {}", operand(left), Grouped(right, binding(right) <= own))
            }
            // TIP has no connectives. This is for showing the lowered form.
            ExprKind::Logic(op, left, right) => {
                write!(f, "{} {op} {}", operand(left), operand(right))
            }
            ExprKind::Call { callee, args, .. } => {
                write!(f, "{}({})", operand(callee), join(args, ", "))
            }
        }
    }
}
