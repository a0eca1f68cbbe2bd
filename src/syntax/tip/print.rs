//! Trees to text: one statement a line, which parses back to the same tree in either dialect.
//!
//! Printing also gives each part of a tree the span that parsing would, so a generated program need not be parsed.

use std::fmt::{self, Display, Formatter, Write};

use crate::syntax::tree::{Expr, ExprKind, Function, Name, Stmt, StmtKind};
use crate::syntax::{BinaryOp, Span, UnaryOp};

/// The text of some functions, and how deeply they nest.
pub fn print(functions: &mut [Function]) -> (String, usize) {
    let mut printer = Printer::default();
    for (index, function) in functions.iter_mut().enumerate() {
        printer.text += if index > 0 { "\n" } else { "" };
        printer.function(function);
    }
    (printer.text, printer.deepest)
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut printer = Printer::default();
        printer.expr(&mut self.clone());
        f.write_str(&printer.text)
    }
}

#[derive(Default)]
struct Printer {
    text: String,
    level: usize,
    deepest: usize,
}

impl Printer {
    fn word(&mut self, word: impl Display) {
        let _ = write!(self.text, "{word}");
    }

    fn spanned(&mut self, print: impl FnOnce(&mut Printer)) -> Span {
        let start = self.text.len();
        print(self);
        Span { start, end: self.text.len() }
    }

    fn deeper(&mut self, print: impl FnOnce(&mut Printer)) {
        self.level += 1;
        self.deepest = self.deepest.max(self.level);
        print(self);
        self.level -= 1;
    }

    fn line(&mut self, indent: usize, print: impl FnOnce(&mut Printer)) {
        self.text.extend(std::iter::repeat_n(' ', indent));
        print(self);
        self.text += "\n";
    }

    fn list<T>(
        &mut self,
        [open, close]: [&str; 2],
        items: &mut [T],
        each: fn(&mut Printer, &mut T),
    ) -> Span {
        self.spanned(|this| {
            this.text += open;
            for (index, item) in items.iter_mut().enumerate() {
                this.text += if index > 0 { ", " } else { "" };
                each(this, item);
            }
            this.text += close;
        })
    }

    fn between(&mut self, ends: [&str; 2], expr: &mut Expr) -> Span {
        self.list(ends, std::slice::from_mut(expr), Printer::expr)
    }

    fn name(&mut self, name: &mut Name) {
        name.span = self.spanned(|this| this.text += &name.text);
    }

    fn function(&mut self, function: &mut Function) {
        let indent = if function.result.is_some() { 2 } else { 0 };
        if function.result.is_some() {
            self.name(&mut function.name);
            let close = if function.poly { ") poly {\n" } else { ") {\n" };
            self.list(["(", close], &mut function.params, Printer::name);
        }
        for it in &mut function.declarations {
            self.line(indent, |this| {
                it.span = this.list(["var ", ";"], &mut it.names, Printer::name)
            });
        }
        self.block(&mut function.body, indent);
        if let Some(it) = &mut function.result {
            self.line(indent, |this| it.span = this.between(["return ", ";"], &mut it.value));
            self.text += "}\n";
        }
    }

    fn block(&mut self, body: &mut [Stmt], indent: usize) {
        for stmt in body {
            self.line(indent, |this| {
                stmt.span = this.spanned(|this| this.point(&mut stmt.kind));
                let (first, second) = match &mut stmt.kind {
                    StmtKind::If { then, otherwise, .. } => (then, &mut otherwise[..]),
                    StmtKind::While { body, .. } => (body, &mut [][..]),
                    _ => return,
                };
                this.braces(" {\n", first, indent);
                if !second.is_empty() {
                    this.braces(" else {\n", second, indent);
                }
            });
        }
    }

    fn braces(&mut self, open: &str, body: &mut [Stmt], indent: usize) {
        self.text += open;
        self.deeper(|this| this.block(body, indent + 2));
        self.word(format_args!("{:indent$}}}", ""));
    }

    /// A simple statement, or one with a body as far as the end of its test.
    fn point(&mut self, kind: &mut StmtKind) {
        let (ends, expr) = match kind {
            StmtKind::Assign { place, value } => {
                self.expr(place);
                ([" = ", ";"], value)
            }
            // A statement that starts with a brace would be read as a block.
            StmtKind::Call(call) if call.to_string().starts_with('{') => {
                self.operand(call, true);
                return self.word(";");
            }
            StmtKind::Call(call) => (["", ";"], call),
            StmtKind::Output(value) => (["output ", ";"], value),
            StmtKind::Error(value) => (["error ", ";"], value),
            StmtKind::Assert(test) => (["assert(", ");"], test),
            StmtKind::If { test, .. } => (["if (", ")"], test),
            StmtKind::While { test, .. } => (["while (", ")"], test),
            StmtKind::Open => return self.word("open();"),
            StmtKind::Close => return self.word("close();"),
            StmtKind::Skip => return self.word("{}"),
            StmtKind::Break | StmtKind::Continue | StmtKind::Text(_) => {
                return self.word(kind.as_word() + ";");
            }
            StmtKind::Invoke { procedure, args, site } => {
                self.name(procedure);
                *site = self.list(["(", ")"], args, Printer::expr);
                return self.word(";");
            }
        };
        self.between(ends, expr);
    }

    fn operand(&mut self, expr: &mut Expr, is_grouped: bool) {
        if !is_grouped {
            return self.expr(expr);
        }
        let group = self.between(["(", ")"], expr);
        // An allocation is known by the position of its keyword.
        if !matches!(expr.kind, ExprKind::Alloc(_)) {
            expr.span = group;
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        let own = binding(expr);
        self.deeper(|this| expr.span = this.form(&mut expr.kind, own));
    }

    fn form(&mut self, kind: &mut ExprKind, own: Binding) -> Span {
        let operand = |this: &mut Printer, expr: &mut Expr| {
            this.operand(expr, binding(expr) < own);
            expr.span
        };
        let word = |this: &mut Printer, word: &dyn Display| this.spanned(|this| this.word(word));
        let prefix = |this: &mut Printer, op: &dyn Display, expr: &mut Expr, is_grouped: bool| {
            let op = word(this, op);
            this.operand(expr, is_grouped || binding(expr) < own);
            op.to(expr.span)
        };
        match kind {
            ExprKind::Int(n) => word(self, n),
            ExprKind::Bool(truth) => word(self, &u8::from(*truth)),
            ExprKind::Name(name) => self.spanned(|this| this.text += name),
            ExprKind::Input => word(self, &"input"),
            ExprKind::Null => word(self, &"null"),
            ExprKind::Alloc(value) => self.between(["alloc ", ""], value),
            ExprKind::Record(fields) => self.list(["{", "}"], fields, |this, (name, value)| {
                this.name(name);
                this.between([": ", ""], value);
            }),
            ExprKind::Field(record, field) => {
                let record = operand(self, record);
                self.text += ".";
                self.name(field);
                record.to(field.span)
            }
            ExprKind::Deref(pointer) => {
                let is_grouped = selects(pointer);
                prefix(self, &"*", pointer, is_grouped)
            }
            ExprKind::Address(place) => {
                let is_grouped = !matches!(place.kind, ExprKind::Name(_));
                prefix(self, &"&", place, is_grouped)
            }
            ExprKind::Unary(op, value) => {
                // Without parentheses this would be a negative literal.
                let is_grouped = *op == UnaryOp::Neg && matches!(value.kind, ExprKind::Int(_));
                prefix(self, op, value, is_grouped)
            }
            ExprKind::Binary(op, left, right) => {
                let (left, is_grouped) = (operand(self, left), binding(right) <= own);
                self.word(format_args!(" {op} "));
                self.operand(right, is_grouped);
                left.to(right.span)
            }
            // TIP has no connectives. This is for showing the lowered form.
            ExprKind::Logic(op, left, right) => {
                let left = operand(self, left);
                self.word(format_args!(" {op} "));
                left.to(operand(self, right))
            }
            ExprKind::Call { callee, args, site } => {
                let callee = operand(self, callee);
                *site = self.list(["(", ")"], args, Printer::expr);
                callee.to(*site)
            }
        }
    }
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

/// Whether a chain of calls and selections has a selection, which the dialects read differently
/// after a `*`.
fn selects(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Field(..) => true,
        ExprKind::Call { callee, .. } => selects(callee),
        _ => false,
    }
}
