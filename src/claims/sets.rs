//! Claims that list a set at a point.

use crate::ir::{ExpressionId, Expressions, FunctionId, PointId, Program, Variable};

/// What a listed set promises about runs. Each has an oracle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Property {
    /// No other variable is read before it is overwritten.
    Live,
    /// Changing the integers in other variables changes no later branch, output or fault.
    StronglyLive,
    /// Each expression has been evaluated since its variables were last written.
    Available,
    /// Each expression is evaluated before its variables are written or its function returns.
    VeryBusy,
    /// The last write of each variable is listed.
    Reaching,
    /// Each variable has been written.
    Initialized,
    /// No variable holds `null`.
    NonNull,
}

/// The kind of thing that a set holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Items {
    /// [`Item::Variable`].
    Variables,
    /// [`Item::Expression`].
    Expressions,
    /// [`Item::Definition`].
    Definitions,
}

/// A member of a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Item {
    /// A variable.
    Variable(Variable),
    /// An expression.
    Expression(Expression),
    /// A write of a variable.
    Definition(Definition),
}

/// All occurrences of an expression that is made of variables, literals and at least one operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Expression(pub(crate) ExpressionId);

/// A variable with a point that may write it, or with none: `x@4` or `x@?`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Definition {
    pub(crate) variable: Variable,
    pub(crate) point: Option<PointId>,
}

impl Definition {
    /// `x@?`: the variable has not been written yet.
    pub fn none(variable: Variable) -> Definition {
        Definition { variable, point: None }
    }
}

impl Property {
    pub(crate) const ALL: &[Property] = {
        use Property::*;
        &[Live, StronglyLive, Available, VeryBusy, Reaching, Initialized, NonNull]
    };

    /// The field of a claim that holds the list.
    pub(crate) fn key(self) -> &'static str {
        match self {
            Property::Live => "live",
            Property::StronglyLive => "strongly_live",
            Property::Available => "available",
            Property::VeryBusy => "very_busy",
            Property::Reaching => "reaching",
            Property::Initialized => "initialized",
            Property::NonNull => "non_null",
        }
    }

    pub(crate) fn items(self) -> Items {
        match self {
            Property::Available | Property::VeryBusy => Items::Expressions,
            Property::Reaching => Items::Definitions,
            _ => Items::Variables,
        }
    }
}

impl Item {
    pub(crate) fn variables<'a>(&'a self, expressions: &'a Expressions) -> &'a [Variable] {
        match self {
            Item::Variable(variable) | Item::Definition(Definition { variable, .. }) => {
                std::slice::from_ref(variable)
            }
            Item::Expression(expression) => &expressions.all[expression.0].variables,
        }
    }

    /// The function that it belongs to, unless it is about globals alone.
    pub(crate) fn scope(&self, program: &Program, expressions: &Expressions) -> Option<FunctionId> {
        match self {
            Item::Variable(variable) | Item::Definition(Definition { variable, .. }) => {
                (!program.is_global(*variable)).then_some(variable.function)
            }
            Item::Expression(expression) => expressions.all[expression.0].scope,
        }
    }

    pub(crate) fn show(&self, program: &Program, expressions: &Expressions) -> String {
        match *self {
            Item::Variable(variable) => program.name_of(variable).to_owned(),
            Item::Expression(expression) => expressions.all[expression.0].text.clone(),
            Item::Definition(Definition { variable, point }) => {
                format!("{}@{}", program.name_of(variable), writer_name(program, point))
            }
        }
    }
}

/// The id of the point that made a write, or `?` for none.
pub fn writer_name(program: &Program, point: Option<PointId>) -> String {
    point.map_or_else(|| "?".into(), |point| program.point_name(point))
}

macro_rules! item_from {
    ($($kind:ident),*) => {$(
        impl From<$kind> for Item {
            fn from(item: $kind) -> Item {
                Item::$kind(item)
            }
        }
    )*};
}
item_from!(Variable, Expression, Definition);
