//! Trees to WHILE: one statement a line, with labels counted from 1 in text order.
//!
//! An empty body is printed as `skip`. A form that WHILE lacks comes out as TIP, which WHILE refuses.

use std::fmt::{self, Display, Formatter};

use crate::support::text::join;
use crate::syntax::tree::{Expr, ExprKind, Function, Stmt, StmtKind, Tree};
use crate::syntax::{BinaryOp, Connective, UnaryOp};

pub fn print(tree: &Tree, f: &mut Formatter<'_>) -> fmt::Result {
    statements(tree, f)?;
    let mut lists =
        tree.lists.iter().filter(|(name, _)| tree.globals().contains(&name.text.as_str()));
    lists.try_for_each(|(name, link)| {
        writeln!(f, "@assume list({})", join([name].into_iter().chain(link), ", "))
    })
}

fn statements(tree: &Tree, f: &mut Formatter<'_>) -> fmt::Result {
    let Some((main, procedures)) = tree.functions.split_last() else { return Ok(()) };
    let mut printer = Printer { f, labels: 0 };
    if procedures.is_empty() {
        return printer.sequence(&main.body, 0);
    }
    writeln!(printer.f, "begin")?;
    procedures.iter().try_for_each(|procedure| printer.procedure(procedure))?;
    printer.sequence(&main.body, 2)?;
    writeln!(printer.f, "end")
}

struct Printer<'a, 'b> {
    f: &'a mut Formatter<'b>,
    labels: usize,
}

impl Printer<'_, '_> {
    fn label(&mut self) -> usize {
        self.labels += 1;
        self.labels
    }

    fn procedure(&mut self, procedure: &Function) -> fmt::Result {
        let by_value = Some(&procedure.params).filter(|it| !it.is_empty());
        let by_value = by_value.map(|names| format!("val {}", join(names, ", ")));
        let params = by_value.into_iter().chain(procedure.res().map(|name| format!("res {name}")));
        let is = self.label();
        writeln!(self.f, "  proc {}({}) is^{is}", procedure.name, join(params, "; "))?;
        self.sequence(&procedure.body, 4)?;
        let end = self.label();
        writeln!(self.f, "  end^{end};")
    }

    fn sequence(&mut self, body: &[Stmt], indent: usize) -> fmt::Result {
        if body.is_empty() {
            return self.sequence(&[StmtKind::Skip.into()], indent);
        }
        for (index, stmt) in body.iter().enumerate() {
            write!(self.f, "{:indent$}", "")?;
            self.statement(stmt, indent)?;
            writeln!(self.f, "{}", if index + 1 < body.len() { ";" } else { "" })?;
        }
        Ok(())
    }

    fn group(&mut self, body: &[Stmt], indent: usize) -> fmt::Result {
        writeln!(self.f, "(")?;
        self.sequence(body, indent + 2)?;
        write!(self.f, "{:indent$})", "")
    }

    fn statement(&mut self, stmt: &Stmt, indent: usize) -> fmt::Result {
        let label = self.label();
        match &stmt.kind {
            StmtKind::Assign { place, value } if matches!(value.kind, ExprKind::Alloc(_)) => {
                write!(self.f, "[malloc {}]^{label}", Shown(place))
            }
            StmtKind::Assign { place, value } if value.kind == ExprKind::Input => {
                write!(self.f, "[read {}]^{label}", Shown(place))
            }
            StmtKind::Assign { place, value } => {
                write!(self.f, "[{} := {}]^{label}", Shown(place), Shown(value))
            }
            StmtKind::Skip => write!(self.f, "[skip]^{label}"),
            StmtKind::Output(value) => write!(self.f, "[print {}]^{label}", Shown(value)),
            StmtKind::Break | StmtKind::Continue | StmtKind::Text(_) => {
                write!(self.f, "[{}]^{label}", stmt.kind.as_word())
            }
            StmtKind::Invoke { procedure, args, .. } => {
                let (args, back) = (join(args.iter().map(Shown), ", "), self.label());
                write!(self.f, "[call {procedure}({args})]^{label}_{back}")
            }
            StmtKind::If { test, then, otherwise } => {
                write!(self.f, "if [{}]^{label} then ", Shown(test))?;
                self.group(then, indent)?;
                if otherwise.is_empty() {
                    return Ok(());
                }
                write!(self.f, " else ")?;
                self.group(otherwise, indent)
            }
            StmtKind::While { test, body } => {
                write!(self.f, "while [{}]^{label} do ", Shown(test))?;
                self.group(body, indent)
            }
            _ => {
                let foreign = Function::fragment(Vec::new(), vec![stmt.clone()]);
                write!(
                    self.f,
                    "[{}]^{label}",
                    crate::syntax::tip::print(&mut [foreign]).0.trim_end()
                )
            }
        }
    }
}

/// How tightly a form binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Atom,
}

fn binding(expr: &Expr) -> Binding {
    match &expr.kind {
        ExprKind::Logic(Connective::Or, ..) => Binding::Or,
        ExprKind::Logic(Connective::And, ..) => Binding::And,
        ExprKind::Unary(UnaryOp::Not, _) => Binding::Not,
        ExprKind::Binary(op, ..) if op.is_comparison() => Binding::Comparison,
        ExprKind::Binary(BinaryOp::Add | BinaryOp::Sub, ..) => Binding::Sum,
        ExprKind::Binary(..) => Binding::Product,
        _ => Binding::Atom,
    }
}

/// An expression in WHILE's notation.
struct Shown<'a>(&'a Expr);

impl Display for Shown<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let own = binding(self.0);
        let operand = |f: &mut Formatter<'_>, expr, grouped| match grouped {
            true => write!(f, "({})", Shown(expr)),
            false => Shown(expr).fmt(f),
        };
        let infix = |f: &mut Formatter<'_>, left, op: &dyn Display, right| {
            operand(f, left, binding(left) < own)?;
            write!(f, " {op} ")?;
            operand(f, right, binding(right) <= own)
        };
        match &self.0.kind {
            ExprKind::Bool(truth) => truth.fmt(f),
            ExprKind::Null => f.write_str("nil"),
            ExprKind::Field(cell, selector) => match &cell.kind {
                ExprKind::Deref(pointer) => write!(f, "{}.{selector}", Shown(pointer)),
                _ => self.0.fmt(f),
            },
            ExprKind::Unary(op, inner) => {
                f.write_str(if *op == UnaryOp::Not { "not " } else { "-" })?;
                // Without parentheses, `-(1)` would be a negative literal.
                operand(f, inner, binding(inner) < own || matches!(inner.kind, ExprKind::Int(_)))
            }
            ExprKind::Binary(BinaryOp::Eq, a, b) if a.is_place() && b.kind == ExprKind::Null => {
                write!(f, "is-nil({})", Shown(a))
            }
            ExprKind::Binary(BinaryOp::Eq, left, right) => infix(f, left, &"=", right),
            ExprKind::Binary(op, left, right) => infix(f, left, op, right),
            ExprKind::Logic(op, left, right) => infix(f, left, op, right),
            _ => self.0.fmt(f),
        }
    }
}
