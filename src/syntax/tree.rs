//! The syntax tree of TIP and WHILE. Names are still text here; lowering resolves them to numbers.

use std::collections::BTreeSet;

use super::{BinaryOp, Connective, Language, Problem, Span, UnaryOp};
use crate::int::Int;
use crate::support::text;

pub use super::source::Name;

pub const MAIN: &str = "main";

#[derive(Clone, Debug, PartialEq)]
pub struct Tree {
    pub language: Language,
    /// In WHILE: the procedures, and then the main statement as a fragment.
    pub functions: Vec<Function>,
    /// The label of each point of a parsed WHILE program, in text order. Printing numbers afresh.
    pub labels: Vec<Label>,
    pub notes: Notes,
    /// WHILE's globals that start as lists, each with the selector that links it if that is given.
    pub lists: Vec<(Name, Option<Name>)>,
}

/// The id of a point in WHILE.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
#[serde(untagged)]
pub enum Label {
    Number(u32),
    /// Such as `A` or `l'`.
    Name(String),
}

impl Label {
    /// All the ways to type one label give the same. A number that is too large gives none.
    pub fn read(text: &str) -> Option<Label> {
        let text = text::with_plain_digits(text);
        if text.starts_with(|c: char| c.is_ascii_digit() || c == '+') {
            return text.parse().ok().map(Label::Number);
        }
        let same = [("ℓ", "l"), ("′", "'"), ("’", "'"), ("″", "''"), ("‴", "'''"), ("_", "")];
        Some(Label::Name(same.iter().fold(text, |text, (other, same)| text.replace(other, same))))
    }
}

impl std::fmt::Display for Label {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Label::Number(number) => number.fmt(f),
            Label::Name(name) => name.fmt(f),
        }
    }
}

/// What reading has noticed. As with spans, all are equal.
#[derive(Clone, Debug, Default)]
pub struct Notes {
    /// Where the text has another reading.
    pub remarks: Vec<(Span, String)>,
    /// The text of each point that a `for` implies or that a label interrupts, by its offset.
    pub implied: std::collections::BTreeMap<usize, String>,
}

impl PartialEq for Notes {
    fn eq(&self, _: &Notes) -> bool {
        true
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Function {
    pub name: Name,
    pub params: Vec<Name>,
    pub poly: bool,
    /// What a fragment uses without declaring, in name order. Name resolution fills it in.
    pub implicit: Vec<Name>,
    pub declarations: Vec<Declaration>,
    pub body: Vec<Stmt>,
    /// The `return` statement, which only a fragment and a procedure lack.
    pub result: Option<Return>,
    pub procedure: Option<Procedure>,
}

/// What a WHILE procedure has besides its `val` parameters and its body.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Procedure {
    pub res: Option<Name>,
    /// The text of the first point, from `proc` to `is`.
    pub is: Span,
    pub end: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Declaration {
    pub names: Vec<Name>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Return {
    pub value: Expr,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Stmt {
    pub kind: StmtKind,
    /// The text of the statement's point: for `if` and `while`, up to the end of the test.
    pub span: Span,
}

/// Blocks declare nothing, so they leave no trace: a body is just its statements.
#[derive(Clone, Debug, PartialEq)]
pub enum StmtKind {
    Assign {
        place: Expr,
        value: Expr,
    },
    Call(Expr),
    Output(Expr),
    Error(Expr),
    Assert(Expr),
    Open,
    Close,
    Skip,
    Break,
    Continue,
    /// Prints a line that is no output of a value.
    Text(String),
    /// WHILE's `call`, which is two points. If the procedure has a `res` parameter, the last
    /// argument is for that. `site` is the opening parenthesis.
    Invoke {
        procedure: Name,
        args: Vec<Expr>,
        site: Span,
    },
    If {
        test: Expr,
        then: Vec<Stmt>,
        otherwise: Vec<Stmt>,
    },
    While {
        test: Expr,
        body: Vec<Stmt>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    Int(Int),
    Bool(bool),
    Name(String),
    Input,
    Null,
    Alloc(Box<Expr>),
    Record(Vec<(Name, Expr)>),
    Field(Box<Expr>, Name),
    Deref(Box<Expr>),
    Address(Box<Expr>),
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    Logic(Connective, Box<Expr>, Box<Expr>),
    /// `site` is the opening parenthesis.
    Call {
        callee: Box<Expr>,
        args: Vec<Expr>,
        site: Span,
    },
}

impl From<ExprKind> for Expr {
    fn from(kind: ExprKind) -> Expr {
        Expr { kind, span: Span::default() }
    }
}

impl StmtKind {
    /// How courses write a `Break`, a `Continue` or a `Text`.
    pub fn as_word(&self) -> String {
        match self {
            StmtKind::Text(text) if text.contains('"') => format!("print '{text}'"),
            StmtKind::Text(text) => format!("print \"{text}\""),
            StmtKind::Break => "break".into(),
            _ => "continue".into(),
        }
    }
}

impl From<StmtKind> for Stmt {
    fn from(kind: StmtKind) -> Stmt {
        Stmt { kind, span: Span::default() }
    }
}

impl Tree {
    pub fn new(language: Language, functions: Vec<Function>) -> Tree {
        Tree { language, functions, labels: Vec::new(), notes: Notes::default(), lists: Vec::new() }
    }

    /// WHILE's variables that are not parameters, in name order.
    pub fn globals(&self) -> Vec<&str> {
        let mut globals = BTreeSet::new();
        for function in self.functions.iter().filter(|_| self.language.rules().has_procedures) {
            let own: BTreeSet<_> = function.variables().map(|it| it.text.as_str()).collect();
            function.each_expr(&mut |expr| {
                if let ExprKind::Name(name) = &expr.kind
                    && !own.contains(name.as_str())
                {
                    globals.insert(name.as_str());
                }
            });
        }
        globals.into_iter().collect()
    }

    /// The number of assignments, tests and other statements, without `var` and `return` lines.
    pub fn statements(&self) -> usize {
        let mut count = 0;
        self.functions.iter().for_each(|function| function.each_stmt(&mut |_| count += 1));
        count
    }
}

impl Function {
    pub fn fragment(declarations: Vec<Declaration>, body: Vec<Stmt>) -> Function {
        let (params, implicit) = (Vec::new(), Vec::new());
        Function {
            name: MAIN.into(),
            params,
            poly: false,
            implicit,
            declarations,
            body,
            result: None,
            procedure: None,
        }
    }

    /// The `var` lines that are points. One that follows a statement only declares.
    pub fn leading_declarations(&self) -> impl Iterator<Item = &Declaration> {
        self.declarations
            .iter()
            .filter(|it| self.body.first().is_none_or(|first| it.span.start <= first.span.start))
    }

    /// The variables that are not parameters, in the order that they get their start values.
    pub fn locals(&self) -> impl Iterator<Item = &Name> {
        let declared = self.declarations.iter().flat_map(|it| &it.names);
        self.implicit.iter().chain(declared).chain(self.res())
    }

    /// The `res` parameter of a procedure.
    pub fn res(&self) -> Option<&Name> {
        self.procedure.as_ref()?.res.as_ref()
    }

    pub fn variables(&self) -> impl Iterator<Item = &Name> {
        self.params.iter().chain(self.locals())
    }

    /// Visits every statement, in text order.
    pub fn each_stmt<'a>(&'a self, visit: &mut impl FnMut(&'a Stmt)) {
        self.body.iter().for_each(|stmt| stmt.walk(visit));
    }

    /// Visits every expression and subexpression, outermost first.
    pub fn each_expr<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        self.each_stmt(&mut |stmt| stmt.exprs().into_iter().for_each(|expr| expr.walk(visit)));
        self.result.iter().for_each(|result| result.value.walk(visit));
    }

    /// Visits every statement, outermost first, and goes on into what `visit` leaves there.
    pub fn each_stmt_mut(&mut self, visit: &mut impl FnMut(&mut Stmt)) {
        self.body.iter_mut().for_each(|stmt| stmt.walk_mut(visit));
    }

    /// Visits every expression, outermost first, and goes on into what `visit` leaves there.
    pub fn each_expr_mut(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        self.each_stmt_mut(&mut |stmt| {
            stmt.exprs_mut().into_iter().for_each(|expr| expr.walk_mut(visit));
        });
        self.result.iter_mut().for_each(|result| result.value.walk_mut(visit));
    }
}

/// Defines the ways into a node's parts, for shared and for mutable references alike.
macro_rules! parts {
    ($exprs:ident, $blocks:ident, $operands:ident, $iter:ident $(, $mut:tt)?) => {
        impl Stmt {
            /// The expressions that belong to this statement's own point, in text order.
            pub fn $exprs(&$($mut)? self) -> Vec<&$($mut)? Expr> {
                use StmtKind::*;
                match &$($mut)? self.kind {
                    Assign { place, value } => vec![place, value],
                    Call(expr) | Output(expr) | Error(expr) | Assert(expr) => vec![expr],
                    If { test, .. } | While { test, .. } => vec![test],
                    Invoke { args, .. } => args.$iter().collect(),
                    Open | Close | Skip | Break | Continue | Text(_) => vec![],
                }
            }

            /// The bodies directly inside this statement.
            pub fn $blocks(&$($mut)? self) -> Vec<&$($mut)? Vec<Stmt>> {
                match &$($mut)? self.kind {
                    StmtKind::If { then, otherwise, .. } => vec![then, otherwise],
                    StmtKind::While { body, .. } => vec![body],
                    _ => vec![],
                }
            }
        }

        impl Expr {
            /// The expressions directly inside this one, in the order they are evaluated.
            pub fn $operands(&$($mut)? self) -> Vec<&$($mut)? Expr> {
                use ExprKind::*;
                match &$($mut)? self.kind {
                    Int(_) | Bool(_) | Name(_) | Input | Null => vec![],
                    Alloc(e) | Field(e, _) | Deref(e) | Address(e) | Unary(_, e) => vec![e],
                    Binary(_, left, right) | Logic(_, left, right) => vec![left, right],
                    Record(fields) => fields.$iter().map(|(_, value)| value).collect(),
                    Call { callee, args, .. } => [&$($mut)? **callee].into_iter().chain(args).collect(),
                }
            }
        }
    };
}
parts!(exprs, blocks, operands, iter);
parts!(exprs_mut, blocks_mut, operands_mut, iter_mut, mut);

impl Stmt {
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Stmt)) {
        visit(self);
        self.blocks().into_iter().flatten().for_each(|stmt| stmt.walk(visit));
    }

    pub fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Stmt)) {
        visit(self);
        self.blocks_mut().into_iter().flatten().for_each(|stmt| stmt.walk_mut(visit));
    }
}

impl Expr {
    pub fn int(n: impl Into<Int>) -> Expr {
        ExprKind::Int(n.into()).into()
    }

    pub fn name(name: &str) -> Expr {
        ExprKind::Name(name.to_owned()).into()
    }

    pub fn binary(op: BinaryOp, left: Expr, right: Expr) -> Expr {
        ExprKind::Binary(op, Box::new(left), Box::new(right)).into()
    }

    /// WHILE's `variable.selector`, which goes through the pointer.
    pub fn selector(variable: Expr, selector: Name) -> Expr {
        let span = variable.span;
        let cell = Expr { kind: ExprKind::Deref(variable.into()), span };
        Expr { span: span.to(selector.span), kind: ExprKind::Field(cell.into(), selector) }
    }

    /// What WHILE's `malloc` assigns: a pointer to a cell with no fields.
    pub fn empty_cell(span: Span) -> Expr {
        let record = Expr { kind: ExprKind::Record(Vec::new()), span };
        Expr { kind: ExprKind::Alloc(record.into()), span }
    }

    /// Whether WHILE takes this as a truth value. It takes all else as a number or a pointer.
    pub fn is_condition(&self) -> bool {
        match self.kind {
            ExprKind::Bool(_) | ExprKind::Logic(..) | ExprKind::Unary(UnaryOp::Not, _) => true,
            ExprKind::Binary(op, ..) => op.is_comparison(),
            _ => false,
        }
    }

    pub fn call(callee: Expr, args: Vec<Expr>) -> Expr {
        ExprKind::Call { callee: Box::new(callee), args, site: Span::default() }.into()
    }

    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        self.operands().into_iter().for_each(|expr| expr.walk(visit));
    }

    pub fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        visit(self);
        self.operands_mut().into_iter().for_each(|expr| expr.walk_mut(visit));
    }

    /// What is left when all `.field` selections are taken off the end.
    pub fn root(&self) -> &Expr {
        match &self.kind {
            ExprKind::Field(record, _) => record.root(),
            _ => self,
        }
    }

    /// Whether this can be assigned to, and have its address taken.
    pub fn is_place(&self) -> bool {
        matches!(self.root().kind, ExprKind::Name(_) | ExprKind::Deref(_))
    }

    pub fn has_call(&self) -> bool {
        matches!(self.kind, ExprKind::Call { .. })
            || self.operands().into_iter().any(Expr::has_call)
    }
}

pub fn distinct<'a>(
    names: impl Iterator<Item = &'a Name>,
    complaint: &str,
) -> Result<rustc_hash::FxHashSet<String>, Problem> {
    let mut seen = rustc_hash::FxHashSet::default();
    for name in names {
        if !seen.insert(name.text.clone()) {
            return Err(Problem::new(name.span, format!("{complaint} named `{}`", name.text)));
        }
    }
    Ok(seen)
}
