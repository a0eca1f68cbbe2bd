//! A C program as it is written, with the type of each expression.

use std::rc::Rc;

use super::types::{self, Basic, Lifetime, Pointer, Record, Type};
use crate::int::Int;
use crate::syntax::{BinaryOp, BitOp, Connective, IntType, MachineOp};

/// A variable or a function.
pub struct Object {
    pub name: String,
    pub ty: Type,
    pub lifetime: Lifetime,
    /// The words before its type, such as `static`. One that is `extern` is declared wherever it is used.
    pub specifiers: &'static str,
    /// Those after its declarator, such as an attribute.
    pub trailer: &'static str,
}

impl Object {
    pub fn new(name: String, ty: Type, lifetime: Lifetime) -> Object {
        Object { name, ty, lifetime, specifiers: "", trailer: "" }
    }

    /// The address of a thread's variable is no constant, and so is never taken.
    pub fn has_address(&self) -> bool {
        !self.specifiers.contains("register") && !self.specifiers.contains("_Thread_local")
    }
}

#[derive(Clone)]
pub struct Expr {
    pub kind: Rc<Kind>,
    pub ty: Type,
}

pub enum Kind {
    Constant(Int, Notation),
    /// It needs no escapes but that of `\n`.
    Text(String),
    Object(Rc<Object>),
    /// A function, variable or macro that the program does not declare, with its header if it has one.
    Library(&'static str, Option<&'static str>),
    /// Parentheses that need not be there.
    Enclosed(Expr),
    /// With `*`, `&`, `sizeof` and `__extension__`.
    Prefix(&'static str, Expr),
    Postfix(Expr, &'static str),
    /// To the type of the whole.
    Cast(Expr),
    Binary(MachineOp, Expr, Expr),
    Logic(Connective, Expr, Expr),
    Conditional(Expr, Option<Expr>, Expr),
    Assign(Expr, Option<MachineOp>, Expr),
    Comma(Expr, Expr),
    Call(Expr, Vec<Expr>),
    /// `sizeof` or an `alignof`, of a type.
    Measure(&'static str, Type),
    /// `_Generic`. The arm with no type is the default.
    Selection(Expr, Vec<(Option<Type>, Expr)>),
    CompoundLiteral(Expr),
    Index(Expr, Expr),
    /// That of `*p` is written with an arrow.
    Member(Expr, String),
    /// An initializer in braces. Each value has its designator, which may be empty.
    List(Vec<(String, Expr)>),
    /// A statement expression, and its value.
    Block(Vec<Stmt>, Expr),
}

#[derive(Clone)]
pub enum Notation {
    Decimal,
    Hexadecimal,
    Octal,
    Binary,
    Character,
    /// A macro of `<limits.h>`.
    Limit,
    /// An enumerator, or a macro of the program's own.
    Named(Rc<str>),
    /// An operator on other constants.
    Folded(Expr),
}

#[derive(Clone)]
pub enum Stmt {
    Empty,
    Expr(Expr),
    Declare(Declaration),
    Block(Vec<Stmt>),
    If(Expr, Box<Stmt>, Option<Box<Stmt>>),
    Switch(Expr, Vec<Stmt>),
    While(Expr, Box<Stmt>),
    Do(Box<Stmt>, Expr),
    For {
        start: Box<Stmt>,
        test: Option<Expr>,
        step: Option<Expr>,
        body: Box<Stmt>,
    },
    /// A label stands by itself here, before the statement that it names.
    Label(String),
    /// With no value it is `default`, and with two a range.
    Case(Vec<Expr>),
    Goto(String),
    Break,
    Continue,
    Return(Option<Expr>),
}

#[derive(Clone)]
pub enum Declaration {
    /// Each with its initializer. They share their specifiers and their basic type.
    Objects(Vec<(Rc<Object>, Option<Expr>)>),
    /// With the words after its name.
    Typedef(Rc<str>, Type, &'static str),
    /// Its name, the words before its tag, and its constants, each with its value unless that is implied.
    Enum(Rc<str>, &'static str, Vec<(Rc<str>, Option<Expr>)>),
    Record(Rc<Record>),
    StaticAssertion(Expr),
    LocalLabel(String),
}

/// What stands at file scope.
pub enum Item {
    Macro(Rc<str>, Expr),
    Declaration(Declaration),
    Definition(Definition),
}

pub struct Definition {
    pub function: Rc<Object>,
    pub params: Vec<Rc<Object>>,
    pub is_old_style: bool,
    pub body: Vec<Stmt>,
}

pub struct File {
    pub items: Vec<Item>,
    /// Whether library functions get prototypes of their own, where a header could declare them.
    pub has_prototypes: bool,
}

impl From<&Rc<Object>> for Expr {
    fn from(object: &Rc<Object>) -> Expr {
        Expr::new(Kind::Object(object.clone()), object.ty.clone())
    }
}

impl Expr {
    pub fn new(kind: Kind, ty: impl Into<Type>) -> Expr {
        Expr { kind: kind.into(), ty: ty.into() }
    }

    /// It must fit an `int`.
    pub fn number(n: i64) -> Expr {
        Expr::new(Kind::Constant(n.into(), Notation::Decimal), Basic::INT)
    }

    pub fn text(text: impl Into<String>) -> Expr {
        Expr::new(Kind::Text(text.into()), types::Kind::Void)
    }

    /// Its type, which must be an integer's.
    pub fn basic(&self) -> &'static Basic {
        self.ty.basic().expect("it is an integer")
    }

    pub fn int(&self) -> IntType {
        self.basic().int
    }

    pub fn value(&self) -> Option<&Int> {
        if let Kind::Constant(n, _) = &*self.kind { Some(n) } else { None }
    }

    pub fn object(&self) -> Option<&Rc<Object>> {
        if let Kind::Object(object) = &*self.kind { Some(object) } else { None }
    }

    pub fn binary(self, op: impl Into<Operator>, right: Expr) -> Expr {
        let Operator(op) = op.into();
        let ty = match op {
            _ if op.comparison().is_some() => Basic::INT,
            _ if op.is_shift() => self.basic().promoted(),
            _ => self.basic().common(right.basic()),
        };
        Expr::new(Kind::Binary(op, self, right), ty)
    }

    pub fn logic(self, op: Connective, right: Expr) -> Expr {
        Expr::new(Kind::Logic(op, self, right), Basic::INT)
    }

    pub fn not(self) -> Expr {
        Expr::new(Kind::Prefix("!", self), Basic::INT)
    }

    /// `-`, `+` or `~`.
    pub fn unary(self, symbol: &'static str) -> Expr {
        let ty = self.basic().promoted();
        Expr::new(Kind::Prefix(symbol, self), ty)
    }

    pub fn cast(self, ty: impl Into<Type>) -> Expr {
        Expr::new(Kind::Cast(self), ty)
    }

    pub fn enclosed(self) -> Expr {
        Expr { ty: self.ty.clone(), kind: Kind::Enclosed(self).into() }
    }

    pub fn comma(self, last: Expr) -> Expr {
        Expr { ty: last.ty.unqualified(), kind: Kind::Comma(self, last).into() }
    }

    /// Of two pointers, the type is that of the first.
    pub fn choose(self, then: Expr, otherwise: Expr) -> Expr {
        let common = then.ty.basic().zip(otherwise.ty.basic()).map(|(a, b)| a.common(b).into());
        let ty = common.unwrap_or_else(|| then.ty.unqualified());
        Expr::new(Kind::Conditional(self, Some(then), otherwise), ty)
    }

    pub fn assign(self, value: Expr) -> Expr {
        Expr { ty: self.ty.unqualified(), kind: Kind::Assign(self, None, value).into() }
    }

    /// `self op= operand`, or `++` or `--` if one of those does the same to a variable.
    pub fn update(self, op: impl Into<Operator>, operand: Expr) -> Expr {
        let Operator(op) = op.into();
        match op {
            MachineOp::Binary(op @ (BinaryOp::Add | BinaryOp::Sub))
                if operand.value() == Some(&Int::ONE)
                    && operand.basic() == Basic::INT
                    && self.object().is_some() =>
            {
                self.increment(op, true)
            }
            _ => Expr {
                ty: self.ty.unqualified(),
                kind: Kind::Assign(self, Some(op), operand).into(),
            },
        }
    }

    pub fn increment(self, op: BinaryOp, is_postfix: bool) -> Expr {
        let (symbol, ty) = (if op == BinaryOp::Add { "++" } else { "--" }, self.ty.unqualified());
        Expr::new(
            if is_postfix { Kind::Postfix(self, symbol) } else { Kind::Prefix(symbol, self) },
            ty,
        )
    }

    /// It must be a pointer.
    pub fn dereferenced(self) -> Expr {
        let ty = self.ty.pointer().expect("it is a pointer").target.clone();
        Expr::new(Kind::Prefix("*", self), ty)
    }

    /// It must be a place that lives so long. The address of `*p` is `p`.
    pub fn address(self, lifetime: Lifetime) -> Expr {
        let ty = Pointer { target: self.ty.clone(), lifetime, may_be_null: false }.into();
        match &*self.kind {
            Kind::Prefix("*", pointer) => Expr { ty, ..pointer.clone() },
            _ if self.ty.signature().is_some() => Expr { ty, ..self },
            _ => Expr::new(Kind::Prefix("&", self), ty),
        }
    }

    /// It must be an array or a pointer.
    pub fn index(self, index: Expr) -> Expr {
        let element =
            self.ty.array().map(|it| &it.element).or(self.ty.pointer().map(|it| &it.target));
        let ty = element.expect("it has elements").clone();
        Expr::new(Kind::Index(self, index), ty)
    }

    /// It has the qualifiers of the whole.
    pub fn member(self, name: &str, ty: &Type) -> Expr {
        let mut ty = ty.clone();
        match (ty.array(), self.ty.is_const) {
            (Some(array), true) => {
                ty = Type { is_const: true, ..array.element.clone() }.repeated(array.length.clone())
            }
            (_, is_const) => ty.is_const |= is_const,
        }
        Expr::new(Kind::Member(self, name.into()), ty)
    }

    /// A pointer or an array, moved by a number of elements.
    pub fn moved(self, op: BinaryOp, count: Expr) -> Expr {
        Expr {
            ty: self.ty.unqualified(),
            kind: Kind::Binary(MachineOp::Binary(op), self, count).into(),
        }
    }

    /// The number of elements from another pointer to this one.
    pub fn distance(self, from: Expr) -> Expr {
        let ty = Basic::named("long").expect("it is in the table");
        Expr::new(Kind::Binary(MachineOp::Binary(BinaryOp::Sub), self, from), ty)
    }

    pub fn size(self) -> Expr {
        Expr::new(
            Kind::Prefix("sizeof", self),
            Basic::named("unsigned long").expect("it is in the table"),
        )
    }

    pub fn call(self, args: Vec<Expr>, result: impl Into<Type>) -> Expr {
        Expr::new(Kind::Call(self, args), result)
    }

    /// The two sides of the comparison that it is.
    pub fn comparison(&self) -> Option<(&Expr, BinaryOp, &Expr)> {
        let Kind::Binary(op, left, right) = &*self.kind else { return None };
        Some((left, op.comparison()?, right))
    }
}

/// Any operator on two integers.
pub struct Operator(MachineOp);

impl From<MachineOp> for Operator {
    fn from(op: MachineOp) -> Operator {
        Operator(op)
    }
}

impl From<BinaryOp> for Operator {
    fn from(op: BinaryOp) -> Operator {
        Operator(MachineOp::Binary(op))
    }
}

impl From<BitOp> for Operator {
    fn from(op: BitOp) -> Operator {
        Operator(MachineOp::Bit(op))
    }
}

impl From<Expr> for Stmt {
    fn from(expr: Expr) -> Stmt {
        Stmt::Expr(expr)
    }
}

/// It must be a declaration.
impl From<Stmt> for Item {
    fn from(stmt: Stmt) -> Item {
        let Stmt::Declare(declaration) = stmt else {
            unreachable!("no other stands at file scope")
        };
        Item::Declaration(declaration)
    }
}

impl Stmt {
    pub fn declare(object: &Rc<Object>, value: Option<Expr>) -> Stmt {
        Stmt::Declare(Declaration::Objects(vec![(object.clone(), value)]))
    }

    /// `for (start; test; step) { body }`
    pub fn repeat(start: Stmt, test: Expr, step: Option<Expr>, body: Vec<Stmt>) -> Stmt {
        Stmt::For { start: start.into(), test: Some(test), step, body: Stmt::Block(body).into() }
    }

    pub fn when(test: Expr, then: impl Into<Stmt>) -> Stmt {
        Stmt::If(test, then.into().into(), None)
    }
}

/// A part of a program whose expressions can be looked at.
pub trait Walk {
    /// Whether a test holds of each expression, at any depth.
    fn all(&self, test: &impl Fn(&Expr) -> bool) -> bool;
}

impl<T: Walk> Walk for Vec<T> {
    fn all(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        self.iter().all(|it| it.all(test))
    }
}

impl Walk for Expr {
    fn all(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        use Kind::*;
        let all = |it: &Expr| it.all(test);
        test(self)
            && match &*self.kind {
                Constant(_, Notation::Folded(it)) => all(it),
                Constant(..) | Text(_) | Object(_) | Library(..) | Measure(..) => true,
                List(values) => values.iter().all(|(_, it)| all(it)),
                Member(it, _)
                | Enclosed(it)
                | Prefix(_, it)
                | Postfix(it, _)
                | Cast(it)
                | CompoundLiteral(it) => all(it),
                Binary(_, a, b) | Logic(_, a, b) | Assign(a, _, b) | Comma(a, b) | Index(a, b) => {
                    all(a) && all(b)
                }
                Conditional(a, b, c) => all(a) && b.iter().all(all) && all(c),
                Call(callee, args) => all(callee) && args.all(test),
                Selection(subject, arms) => all(subject) && arms.iter().all(|(_, it)| all(it)),
                Block(body, value) => body.all(test) && all(value),
            }
    }
}

impl Walk for Stmt {
    fn all(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        use Stmt::*;
        match self {
            Expr(it) | Return(Some(it)) => it.all(test),
            Declare(Declaration::Objects(all)) => {
                all.iter().flat_map(|(_, value)| value).all(|it| it.all(test))
            }
            Block(body) => body.all(test),
            Switch(value, body) => value.all(test) && body.all(test),
            If(head, then, otherwise) => {
                head.all(test) && [then].into_iter().chain(otherwise).all(|it| it.all(test))
            }
            While(head, body) | Do(body, head) => head.all(test) && body.all(test),
            For { start, test: head, step, body } => {
                start.all(test) && head.iter().chain(step).all(|it| it.all(test)) && body.all(test)
            }
            Empty | Declare(_) | Label(_) | Case(_) | Goto(_) | Break | Continue | Return(None) => {
                true
            }
        }
    }
}
