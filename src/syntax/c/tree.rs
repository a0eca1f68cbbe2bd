//! A C program with its names resolved, its conversions made explicit, and its control flow as jumps.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::format::Format;
use super::preprocessed::Preprocessed;
use super::types::Type;
use crate::int::Int;
use crate::support::stack;
use crate::syntax::machine::{IntType, MachineOp};
use crate::syntax::operator::{BinaryOp, Connective};
use crate::syntax::source::Span;

/// The part of a file that can be run. Its spans are those of `preprocessed`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Unit {
    pub preprocessed: Arc<Preprocessed>,
    /// With the static locals.
    pub globals: Vec<Global>,
    /// Those that have a body.
    pub functions: Vec<Function>,
    /// Those that have none and are called.
    pub externals: Vec<External>,
    /// All that stands at file scope.
    pub declarations: Vec<Declaration>,
    pub parts: Vec<Part>,
    /// The names of variables that a constant, a type or a function hides in some block.
    pub hidden: Vec<String>,
    /// Where runs take one of several things that a real program may do, in a sentence each.
    pub assumptions: Vec<String>,
    /// Why an outside analyzer may rightly read the program in another way, if it may.
    pub other_reading: Option<String>,
    /// How many functions and globals are left out, since they cannot be run and no run reaches them.
    pub left_out: usize,
}

/// A function that is called and has no body, or whose body does not count.
#[derive(Clone, Debug, PartialEq)]
pub struct External {
    pub name: String,
    /// Its name for the linker.
    pub symbol: String,
    pub result: Type,
    pub role: Role,
    pub is_declared: bool,
    /// A declaration of it alone: the part that a body can follow, and all of it.
    pub prototype: Option<[Span; 2]>,
}

/// What a body would have to do, for a compiled program to take the course of a run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// The library's own will do.
    Library,
    /// Nothing. A check that fails ends the run.
    Idle,
    Exits,
    /// Return the next input, converted to a type.
    Input(IntType),
    /// The same, within a range: `least` is kept, all else is masked with `greatest` and raised to `least`.
    InputWithin {
        least: i64,
        greatest: u64,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Declaration {
    pub span: Span,
    /// The names and tags that it declares.
    pub names: Vec<String>,
    /// Whether it declares a variable of the unit, or defines a function of it.
    pub is_run: bool,
    /// A function's body that does not count, as that of `reach_error` does not.
    pub ignored: Option<Span>,
}

/// A stretch of the text that can be left out, or replaced by one of the stretches within it.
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
    /// An integer, null, a function, the address of a global, or an input.
    pub initial: Expr,
    /// Whether it can be named outside its block.
    pub is_file_wide: bool,
    /// The offset from which C can name it anywhere, or in its own block. Claims may name it above that, but C may not.
    pub declared: usize,
    /// Whether it only remembers the calls of a `const` or `pure` function, and is not in the user's program.
    pub is_memo: bool,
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
    /// There is none if the variable is left out of the unit.
    pub declares: Option<Var>,
    pub hides: Option<Var>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Function {
    pub name: String,
    /// The parameters come first.
    pub locals: Vec<Local>,
    pub params: usize,
    /// How many parameters it has if it is a `main` that takes `argv`. They are then only its first locals.
    pub process_params: usize,
    /// The local that `return` writes. It has no name in any scope.
    pub result: Option<usize>,
    pub scopes: Vec<Scope>,
    /// It starts with a point.
    pub body: Vec<Item>,
    pub labels: usize,
}

/// The name of the variable that a compound literal is. C reserves it, so no other has it.
pub const LITERAL: &str = "__literal";

pub type Label = usize;

/// The label that `return` goes to.
pub const END: Label = 0;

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
    /// The cases in ascending order, and where to go if none fits.
    Switch(Expr, Vec<Case>, Label),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    pub values: RangeInclusive<Int>,
    pub label: Label,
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
    /// It has come where the program says that no run does.
    IsUnreachable,
    /// It gives a function an argument for which that is not defined.
    IsOutOfDomain,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Int(Int),
    Null,
    Function(usize),
    Var(Var),
    Address(Var),
    /// Any integer. A conversion always stands round it.
    Input,
    Deref(Box<Expr>),
    /// From an integer to the integer type of the whole.
    Convert(Box<Expr>),
    Not(Box<Expr>),
    Compare(BinaryOp, Box<[Expr; 2]>),
    /// In the type of the whole.
    Machine(MachineOp, Box<[Expr; 2]>),
    Logic(Connective, Box<[Expr; 2]>),
    Conditional(Box<[Expr; 3]>),
    /// Its value is that of the last, unless it is void.
    Sequence(Vec<Expr>),
    /// Evaluates these for their effects, in an order that C leaves open.
    Arguments(Vec<Expr>),
    /// A place and its new value.
    Assign(Box<[Expr; 2]>),
    /// `place op= operand`, computed in a type. If it is postfix, its value is the old one.
    Update {
        op: MachineOp,
        within: Type,
        parts: Box<[Expr; 2]>,
        is_postfix: bool,
    },
    /// The callee and then the arguments.
    Call(Vec<Expr>),
    /// Evaluates all but the last once, as arguments are, for the last to use.
    Let(Vec<Expr>),
    /// One of the values of the innermost `Let` in whose last part it stands.
    Bound(usize),
    /// The statements of a statement expression. They are no points, and may jump out of it.
    Block(Vec<Item>),
    /// Counts as a step. It stands wherever a jump may go back within a `Block`.
    Turn,
    /// Gives a local an indeterminate value.
    Declare(usize),
    Check(Otherwise, Box<Expr>),
    Print(Format, Vec<Expr>),
    /// None of these is left in a [`Unit`].
    Memory(Memory, Vec<Expr>),
}

/// An operation that is typed, but that no run makes.
#[derive(Clone, Debug, PartialEq)]
pub enum Memory {
    /// A string literal. It has its bytes, unless it is wide.
    Text(Option<Vec<u8>>),
    Float,
    /// The index of a member of its operand.
    Member(usize),
    /// The address of a place that is no variable, or of an array's first element.
    AddressOf,
    /// A pointer, moved up or down by a number of elements.
    Offset(BinaryOp),
    /// The number of elements between two pointers.
    Distance,
    /// Any conversion but one between integers.
    Cast,
    /// The values of an initializer list, each with the indices that lead to its member or element.
    Aggregate(Vec<Vec<RangeInclusive<u64>>>),
    /// A call of a library function that has no model.
    Library(String),
}

/// `operands` and `operands_mut`, which differ only in how they borrow.
macro_rules! operands {
    ($kind:expr, $one:path, $($borrow:tt)*) => {
        match $kind {
            Kind::Deref(it) | Kind::Convert(it) | Kind::Not(it) | Kind::Check(_, it) => $one(it),
            Kind::Compare(_, it)
            | Kind::Machine(_, it)
            | Kind::Logic(_, it)
            | Kind::Assign(it)
            | Kind::Update { parts: it, .. } => $($borrow)* it[..],
            Kind::Conditional(it) => $($borrow)* it[..],
            Kind::Sequence(it)
            | Kind::Arguments(it)
            | Kind::Call(it)
            | Kind::Let(it)
            | Kind::Print(_, it)
            | Kind::Memory(_, it) => $($borrow)* it[..],
            Kind::Int(_)
            | Kind::Null
            | Kind::Function(_)
            | Kind::Var(_)
            | Kind::Address(_)
            | Kind::Input
            | Kind::Bound(_)
            | Kind::Block(_)
            | Kind::Turn
            | Kind::Declare(_) => Default::default(),
        }
    };
}

impl Kind {
    pub fn operands(&self) -> &[Expr] {
        operands!(self, std::slice::from_ref, &)
    }

    pub fn operands_mut(&mut self) -> &mut [Expr] {
        operands!(self, std::slice::from_mut, &mut)
    }

    /// Its operands, or the expressions of its statements.
    pub fn children(&self) -> impl Iterator<Item = &Expr> {
        let items = if let Kind::Block(items) = self { &items[..] } else { &[] };
        self.operands().iter().chain(items.iter().flat_map(Item::expressions))
    }
}

impl Item {
    pub fn expressions(&self) -> &[Expr] {
        match self {
            Item::Point(Point { action: Action::Do(effects), .. }) => effects,
            Item::Point(Point { action: Action::Test(it, _) | Action::Switch(it, ..), .. }) => {
                std::slice::from_ref(it)
            }
            Item::Label(_) | Item::Jump(_) => &[],
        }
    }

    pub fn expressions_mut(&mut self) -> &mut [Expr] {
        match self {
            Item::Point(Point { action: Action::Do(effects), .. }) => effects,
            Item::Point(Point { action: Action::Test(it, _) | Action::Switch(it, ..), .. }) => {
                std::slice::from_mut(it)
            }
            Item::Label(_) | Item::Jump(_) => &mut [],
        }
    }
}

impl Expr {
    pub fn new(kind: Kind, ty: Type, span: Span) -> Expr {
        use Kind::*;
        let computes =
            matches!(kind, Int(_) | Null | Function(_) | Var(_) | Address(_) | Input | Bound(_))
                || matches!(
                    kind,
                    Deref(_) | Convert(_) | Not(_) | Compare(..) | Machine(..) | Memory(..)
                );
        let is_plain = computes && kind.operands().iter().all(|it| it.is_plain);
        let is_level = !matches!(kind, Convert(_) | Memory(self::Memory::Cast, _));
        let height = kind.children().map(|it| it.height + usize::from(is_level)).max().unwrap_or(0);
        Expr { kind, ty, span, anchor: None, is_plain, height }
    }

    pub fn int(n: impl Into<Int>, ty: Type, span: Span) -> Expr {
        Expr::new(Kind::Int(n.into()), ty, span)
    }

    pub fn void(kind: Kind, span: Span) -> Expr {
        Expr::new(kind, Type::Void, span)
    }

    /// An assignment of a value that has the variable's type.
    pub fn stored(var: Var, span: Span, value: Expr) -> Expr {
        let (ty, whole) = (value.ty, Span { end: span.end.max(value.span.end), ..span });
        Expr::new(Kind::Assign([Expr::new(Kind::Var(var), ty, span), value].into()), ty, whole)
    }

    /// The bytes of the string literal that it is, or that it points to.
    pub fn text(&self) -> Option<&[u8]> {
        match &self.uncast().kind {
            Kind::Memory(Memory::Text(bytes), _) => bytes.as_deref(),
            Kind::Memory(Memory::AddressOf, place) => place[0].text(),
            _ => None,
        }
    }

    /// Without the conversions between pointers on top.
    pub fn uncast(&self) -> &Expr {
        let mut expr = self;
        while let Kind::Memory(Memory::Cast, inner) = &expr.kind
            && expr.ty.is_pointer()
            && inner[0].ty.is_pointer()
        {
            expr = &inner[0];
        }
        expr
    }

    /// Any value of an integer type.
    pub fn input(ty: Type, span: Span) -> Expr {
        Expr::new(Kind::Convert(Expr::void(Kind::Input, span).into()), ty, span)
    }

    /// A check that no run passes.
    pub fn stop(otherwise: Otherwise, span: Span) -> Expr {
        Expr::void(Kind::Check(otherwise, Expr::int(0, Type::INT, span).into()), span)
    }

    /// Whether all that it does is to fail an assertion.
    pub fn is_failure(&self) -> bool {
        let is_idle = |it: &Expr| {
            matches!(&it.kind, Kind::Sequence(all) if all.is_empty()) || it.constant().is_some()
        };
        match (&self.kind, self.kind.operands()) {
            (Kind::Check(Otherwise::Fails, test), _) => test.kind == Kind::Int(Int::ZERO),
            (Kind::Sequence(_), [Expr { kind: Kind::Arguments(args), .. }, last]) => {
                args.iter().all(is_idle) && last.is_failure()
            }
            _ => false,
        }
    }

    /// It does nothing.
    pub fn nothing(span: Span) -> Expr {
        Expr::void(Kind::Sequence(Vec::new()), span)
    }

    /// Visits each expression within it, and then itself.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        self.kind.children().for_each(|it| stack::one_level(|| it.walk(visit)));
        visit(self);
    }

    pub fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        let mut below = |it: &mut Expr| stack::one_level(|| it.walk_mut(visit));
        match &mut self.kind {
            Kind::Block(items) => items.iter_mut().flat_map(Item::expressions_mut).for_each(below),
            kind => kind.operands_mut().iter_mut().for_each(&mut below),
        }
        visit(self);
    }
}

impl Function {
    /// Those of its points.
    pub fn expressions(&self) -> impl Iterator<Item = &Expr> {
        self.body.iter().flat_map(Item::expressions)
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
