//! The types that the generator gives to variables, so that most of what it writes runs.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Type {
    Int,
    /// Never `null`, except on purpose.
    Pointer(&'static Type),
    Record(&'static [(&'static str, Type)]),
    /// Any function of the same signature as the program's first.
    Function,
    /// `null`, or a pointer to `{value: Int, next: List, other: List}`.
    List,
}

#[derive(Debug, PartialEq)]
pub struct Signature {
    /// The first is always an integer, which a recursive function counts down.
    pub params: &'static [Type],
    pub result: Type,
}

pub const POINTER: Type = Type::Pointer(&Type::Int);
pub const DOUBLE_POINTER: Type = Type::Pointer(&POINTER);
pub const PAIR: Type = Type::Record(&[("a", Type::Int), ("b", Type::Int)]);
pub const NESTED: Type = Type::Record(&[("a", Type::Int), ("in", PAIR)]);
pub const HOLDER: Type = Type::Record(&[("to", POINTER), ("b", Type::Int)]);

const UNARY: Signature = Signature { params: &[Type::Int], result: Type::Int };
pub const CALLBACK: Type = Type::Function;

pub const SIGNATURES: &[Signature] = &[
    UNARY,
    Signature { params: &[Type::Int, Type::Int], result: Type::Int },
    Signature { params: &[Type::Int, POINTER], result: Type::Int },
    Signature { params: &[Type::Int, POINTER, POINTER], result: Type::Int },
    Signature { params: &[Type::Int, POINTER], result: POINTER },
    Signature { params: &[Type::Int, DOUBLE_POINTER], result: Type::Int },
    Signature { params: &[Type::Int, DOUBLE_POINTER, POINTER], result: Type::Int },
    Signature { params: &[Type::Int, POINTER], result: DOUBLE_POINTER },
    Signature { params: &[Type::Int, PAIR], result: PAIR },
    Signature { params: &[Type::Int, HOLDER], result: HOLDER },
    Signature { params: &[Type::Int, Type::List], result: Type::List },
    Signature { params: &[Type::Int, CALLBACK], result: Type::Int },
];

/// The types of variables that are not integers, the commoner ones more than once.
pub const COMPOUND: &[Type] = &[
    POINTER,
    POINTER,
    POINTER,
    DOUBLE_POINTER,
    PAIR,
    NESTED,
    HOLDER,
    Type::Pointer(&PAIR),
    Type::Pointer(&HOLDER),
    Type::List,
    Type::List,
    Type::Pointer(&Type::List),
    CALLBACK,
    Type::Pointer(&CALLBACK),
    Type::Record(&[("run", CALLBACK), ("a", Type::Int)]),
];

impl Type {
    /// The letter that variables of this type are named with.
    pub fn letter(self) -> char {
        match self {
            Type::Int => 'x',
            Type::Pointer(_) => 'p',
            Type::Record(_) => 'r',
            Type::Function => 'k',
            Type::List => 'l',
        }
    }
}

/// What a function is sure to do, so that its callers can make something of it.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Free,
    /// It returns a new cell.
    Allocator,
    /// It writes through its second parameter, a pointer to a pointer: one level down, two, or both.
    Writer {
        repoints: bool,
        goes_deeper: bool,
    },
}

impl Role {
    pub fn draw(dice: &mut super::dice::Dice<'_>, signature: &Signature) -> Role {
        let (repoints, goes_deeper) =
            dice.weighted(&[(3, (true, false)), (2, (false, true)), (2, (true, true))]);
        match (signature.params.get(1), signature.result) {
            _ if dice.chance(25) => Role::Free,
            (Some(&DOUBLE_POINTER), _) => Role::Writer { repoints, goes_deeper },
            (_, Type::Pointer(_) | Type::List) => Role::Allocator,
            _ => Role::Free,
        }
    }
}
