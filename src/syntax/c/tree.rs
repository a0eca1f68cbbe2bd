//! A C program with its names resolved, its conversions made explicit, and its control flow as jumps.

use std::sync::Arc;

use super::format::Format;
use crate::int::Int;
use crate::syntax::machine::{IntType, MachineOp};
use crate::syntax::operator::{BinaryOp, Connective};
use crate::syntax::source::Span;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Void,
    Int(IntType),
    Pointer(Arc<Type>),
    Function(Arc<Signature>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Signature {
    /// `None` if the declaration does not say.
    pub params: Option<Vec<Type>>,
    pub takes_more: bool,
    pub result: Type,
}

impl Type {
    pub const INT: Type = Type::Int(IntType::INT);

    pub fn as_int(&self) -> Option<IntType> {
        if let Type::Int(ty) = self { Some(*ty) } else { None }
    }

    pub fn target(&self) -> Option<&Type> {
        if let Type::Pointer(target) = self { Some(target) } else { None }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Unit {
    /// With the static locals.
    pub globals: Vec<Global>,
    /// Those that have a body.
    pub functions: Vec<Function>,
    /// Those that have none and are called, with the types of their results.
    pub externals: Vec<(String, Type)>,
    pub parts: Vec<Part>,
    /// The number of calls of functions that are not declared.
    pub undeclared: usize,
    /// The names of variables that a constant, a type or a function hides in some block.
    pub hidden: Vec<String>,
}

/// A stretch of the source that can be left out, or replaced by one of the stretches within it.
#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    pub kind: PartKind,
    pub span: Span,
    pub inner: Vec<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum PartKind {
    External,
    Statement,
    Clause,
    Expression,
    Type,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Global {
    pub name: String,
    pub ty: Type,
    /// An integer, null, a function, or the address of a global.
    pub initial: Expr,
    /// Whether it can be named outside its block.
    pub is_file_wide: bool,
    /// The offset of its first declaration. Claims may name it above that, but C may not.
    pub declared: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Local {
    pub name: String,
    pub ty: Type,
    /// Whether a jump may enter its scope past its declaration.
    pub is_bypassed: bool,
    /// Whether it may be read before it is written.
    pub may_be_unset: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Var {
    Global(usize),
    Local(usize),
}

/// A scope is an earlier one with one more variable. Scope 0 has the file's globals, and scope n + 1 is `scopes[n]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Scope {
    pub outer: usize,
    pub declares: Var,
    pub hides: Option<Var>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Function {
    pub name: String,
    /// The parameters come first.
    pub locals: Vec<Local>,
    pub params: usize,
    /// The local that `return` writes. It has no name in any scope.
    pub result: Option<usize>,
    pub scopes: Vec<Scope>,
    /// It starts with a point.
    pub body: Vec<Item>,
    pub labels: usize,
}

pub type Label = usize;

#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    Label(Label),
    Jump(Label),
    Point(Point),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Point {
    pub span: Span,
    /// At its entry and at its exit.
    pub scopes: [usize; 2],
    pub action: Action,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    /// Evaluates these in turn, for their effects.
    Do(Vec<Expr>),
    /// Goes to the first label if the test holds, and to the second if not.
    Test(Expr, [Label; 2]),
    /// The cases, and where to go if none fits.
    Switch(Expr, Vec<(Int, Label)>, Label),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub kind: Kind,
    pub ty: Type,
    pub span: Span,
    /// Where its operator, name or literal starts, unless it is implied.
    pub anchor: Option<usize>,
    /// Whether it neither writes, nor calls, nor chooses between operands.
    pub is_plain: bool,
    pub height: usize,
}

/// What becomes of a run in which a check is false.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Otherwise {
    Fails,
    IsDiscarded,
    Ends,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Int(Int),
    Null,
    Function(usize),
    /// A string, which is gone by the time that its call is built.
    Text(Vec<u8>),
    Var(Var),
    Address(Var),
    /// Any integer. A conversion always stands round it.
    Input,
    Deref(Box<Expr>),
    /// To the integer type of the whole.
    Convert(Box<Expr>),
    Not(Box<Expr>),
    Compare(BinaryOp, Box<[Expr; 2]>),
    /// In the integer type of the whole.
    Machine(MachineOp, Box<[Expr; 2]>),
    Logic(Connective, Box<[Expr; 2]>),
    Conditional(Box<[Expr; 3]>),
    /// Its value is that of the last, unless it is void.
    Sequence(Vec<Expr>),
    /// A place and its new value.
    Assign(Box<[Expr; 2]>),
    /// `place op= operand`, computed in a type. If it is postfix, its value is the old one.
    Update {
        op: MachineOp,
        within: IntType,
        parts: Box<[Expr; 2]>,
        is_postfix: bool,
    },
    /// The callee and then the arguments.
    Call(Vec<Expr>),
    /// Gives a local an indeterminate value.
    Declare(usize),
    Check(Otherwise, Box<Expr>),
    Print(Format, Vec<Expr>),
}

impl Kind {
    pub fn operands(&self) -> &[Expr] {
        match self {
            Kind::Deref(it) | Kind::Convert(it) | Kind::Not(it) | Kind::Check(_, it) => {
                std::slice::from_ref(it)
            }
            Kind::Compare(_, it)
            | Kind::Machine(_, it)
            | Kind::Logic(_, it)
            | Kind::Assign(it)
            | Kind::Update { parts: it, .. } => &**it,
            Kind::Conditional(it) => &**it,
            Kind::Sequence(it) | Kind::Call(it) | Kind::Print(_, it) => it,
            _ => &[],
        }
    }
}

impl Expr {
    pub fn new(kind: Kind, ty: Type, span: Span) -> Expr {
        use Kind::*;
        let acts = matches!(
            kind,
            Logic(..)
                | Conditional(_)
                | Sequence(_)
                | Assign(_)
                | Update { .. }
                | Call(_)
                | Declare(_)
                | Check(..)
                | Print(..)
        );
        let is_plain = !acts && kind.operands().iter().all(|it| it.is_plain);
        let height = kind
            .operands()
            .iter()
            .map(|it| it.height + usize::from(!matches!(kind, Convert(_))))
            .max()
            .unwrap_or(0);
        Expr { kind, ty, span, anchor: None, is_plain, height }
    }

    pub fn int(n: impl Into<Int>, ty: IntType, span: Span) -> Expr {
        Expr::new(Kind::Int(n.into()), Type::Int(ty), span)
    }

    /// Its value, if it is an integer constant expression that has one.
    pub fn constant(&self) -> Option<Int> {
        let operand = |index: usize| {
            crate::support::stack::one_level(|| self.kind.operands()[index].constant())
        };
        Some(match &self.kind {
            Kind::Int(n) => n.clone(),
            Kind::Convert(_) => self.ty.as_int()?.wrap(&operand(0)?),
            Kind::Not(_) => operand(0)?.is_zero().into(),
            Kind::Compare(op, _) => op.compares(operand(0)?.cmp(&operand(1)?)).into(),
            Kind::Machine(op, _) => {
                self.ty.as_int()?.apply(*op, &operand(0)?, &operand(1)?).ok()?
            }
            Kind::Logic(op, _) if operand(0)?.is_zero() == (*op == Connective::And) => {
                (*op == Connective::Or).into()
            }
            Kind::Logic(..) => (!operand(1)?.is_zero()).into(),
            Kind::Conditional(_) => operand(if operand(0)?.is_zero() { 2 } else { 1 })?,
            _ => return None,
        })
    }
}

impl Unit {
    pub fn statements(&self) -> usize {
        self.functions
            .iter()
            .flat_map(|it| &it.body)
            .filter(|it| matches!(it, Item::Point(point) if point.span.start + 1 < point.span.end))
            .count()
    }
}
