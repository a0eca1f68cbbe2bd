//! The kinds in TIP and WHILE, which share a tree.

use super::{Absence, SHAPES, owned};
use crate::generate::shape::Shape;
use crate::syntax::tree::{ExprKind, Function, Procedure, StmtKind, Tree};
use crate::syntax::{BinaryOp, Connective, UnaryOp};

const LIST: &str = "a variable that starts as a list";

kinds!(FUNCTIONS, function(Function) {
    Function { procedure: Some(Procedure { res: Some(_), .. }), .. } => "a procedure with `res`",
    Function { procedure: Some(_), .. } => "a procedure without `res`",
    Function { poly: true, .. } => "a polymorphic function",
    Function { result: Some(_), .. } => "a function",
    Function { result: None, .. } => "a fragment",
});

kinds!(STATEMENTS, statement(StmtKind) {
    StmtKind::Assign { .. } => "an assignment",
    StmtKind::Call(_) => "a call for its effect",
    StmtKind::Output(_) => "output",
    StmtKind::Error(_) => "error",
    StmtKind::Assert(_) => "assert",
    StmtKind::Open => "open",
    StmtKind::Close => "close",
    StmtKind::Skip => "skip",
    StmtKind::Break => "break",
    StmtKind::Continue => "continue",
    StmtKind::Text(_) => "output of a text",
    StmtKind::Invoke { .. } => "call",
    StmtKind::If { .. } => "if",
    StmtKind::While { .. } => "while",
});

kinds!(EXPRESSIONS, expression(ExprKind) {
    ExprKind::Int(_) => "an integer",
    ExprKind::Bool(true) => "true",
    ExprKind::Bool(false) => "false",
    ExprKind::Name(_) => "a name",
    ExprKind::Input => "input",
    ExprKind::Null => "null",
    ExprKind::Alloc(_) => "alloc",
    ExprKind::Record(_) => "a record",
    ExprKind::Field(..) => "a field",
    ExprKind::Deref(_) => "a dereference",
    ExprKind::Address(_) => "an address",
    ExprKind::Unary(UnaryOp::Neg, _) => "a negation",
    ExprKind::Unary(UnaryOp::Not, _) => "not",
    ExprKind::Binary(..) => "a binary operator",
    ExprKind::Logic(Connective::And, ..) => "and",
    ExprKind::Logic(Connective::Or, ..) => "or",
    ExprKind::Call { .. } => "a call in an expression",
});

pub const ABSENT_FROM_TIP: &[Absence] = &[
    Absence {
        reason: "only WHILE has them",
        names: "a procedure with `res`; a procedure without `res`; a variable that starts as a list; skip; break; \
                continue; output of a text; call; and; or",
    },
    Absence { reason: "they are read as 1 and 0", names: "true; false" },
];

pub const ABSENT_FROM_WHILE: &[Absence] = &[
    Absence {
        reason: "only TIP has them",
        names: "a polymorphic function; a function; a call for its effect; error; assert; open; close; an address; \
                a call in an expression",
    },
    Absence {
        reason: "they are shapes of TIP's calls and pointers",
        names: "a call in a loop's test; calls on both sides of an assignment; \
                a callee that repoints its caller's pointer; an allocating function called twice; \
                a write through two levels into an outer frame; a pointer tested for null twice, with a write between",
    },
];

pub fn sections() -> Vec<(&'static str, Vec<String>)> {
    vec![
        (SHAPES, owned(Shape::NAMES)),
        ("declarations", owned(FUNCTIONS.iter().chain(&[LIST]))),
        ("statements", owned(STATEMENTS)),
        ("expressions", owned(EXPRESSIONS)),
        ("operators", owned(BinaryOp::ALL)),
    ]
}

pub fn count(tree: &Tree, count: &mut impl FnMut(&'static str, &str)) {
    tree.lists.iter().for_each(|_| count("declarations", LIST));
    for own in &tree.functions {
        count("declarations", function(own));
        own.each_stmt(&mut |it| count("statements", statement(&it.kind)));
        own.each_expr(&mut |it| {
            count("expressions", expression(&it.kind));
            if let ExprKind::Binary(op, ..) = it.kind {
                count("operators", &op.to_string());
            }
        });
    }
}
