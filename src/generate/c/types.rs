//! The types of generated programs. They say more than C's do: when a pointer is safe, and what a function may do.

use std::rc::Rc;

use super::construct::Construct::{self, Core, LongLong, PlainChar};
use crate::syntax::IntType;
use crate::syntax::c::types::Rank;

/// An integer type that keywords name.
#[derive(Debug, PartialEq)]
pub struct Basic {
    pub name: &'static str,
    /// What `__VERIFIER_nondet_` ends in for it.
    pub source: &'static str,
    pub int: IntType,
    pub rank: Rank,
    pub weight: usize,
    pub construct: Construct,
}

const fn basic(
    [name, source]: [&'static str; 2],
    int: IntType,
    rank: Rank,
    weight: usize,
    construct: Construct,
) -> Basic {
    Basic { name, source, int, rank, weight, construct }
}

pub const BASIC: &[Basic] = &[
    basic(["int", "int"], IntType::signed(32), Rank::Int, 10, Core),
    basic(["unsigned", "uint"], IntType::unsigned(32), Rank::Int, 8, Core),
    basic(["unsigned char", "uchar"], IntType::unsigned(8), Rank::Char, 4, Core),
    basic(["signed char", "schar"], IntType::signed(8), Rank::Char, 3, Core),
    basic(["short", "short"], IntType::signed(16), Rank::Short, 3, Core),
    basic(["unsigned short", "ushort"], IntType::unsigned(16), Rank::Short, 2, Core),
    basic(["long", "long"], IntType::signed(64), Rank::Long, 3, Core),
    basic(["unsigned long", "ulong"], IntType::unsigned(64), Rank::Long, 3, Core),
    basic(["_Bool", "bool"], IntType::BOOL, Rank::Bool, 1, Core),
    basic(["char", "char"], IntType::signed(8), Rank::PlainChar, 6, PlainChar),
    basic(["long long", "longlong"], IntType::signed(64), Rank::LongLong, 5, LongLong),
    basic(["unsigned long long", "ulonglong"], IntType::unsigned(64), Rank::LongLong, 4, LongLong),
];

impl Basic {
    pub const INT: &Basic = &BASIC[0];

    /// One for each set of values.
    pub fn named_in_hello() -> impl Iterator<Item = &'static Basic> {
        BASIC.iter().filter(|it| it.construct == Core)
    }

    pub fn named(name: &str) -> Option<&'static Basic> {
        BASIC.iter().find(|it| it.name == name)
    }

    pub fn promoted(&'static self) -> &'static Basic {
        if self.rank < Rank::Int { Basic::INT } else { self }
    }

    /// The usual arithmetic conversions.
    pub fn common(&'static self, other: &'static Basic) -> &'static Basic {
        let (a, b) = (self.promoted(), other.promoted());
        let int = std::cmp::max_by_key(a.int, b.int, |it| (it.bits(), !it.is_signed()));
        let common = BASIC.iter().find(|it| (it.int, it.rank) == (int, a.rank.max(b.rank)));
        common.expect("each rank has both signs")
    }
}

/// How long an object lives, as the depth of its block. The less it is, the longer.
pub type Lifetime = usize;

pub const STATIC: Lifetime = 0;
/// That of what a function's caller lends it.
pub const CALLER: Lifetime = 1;

#[derive(Clone)]
pub struct Type {
    pub kind: Kind,
    pub is_const: bool,
    pub is_volatile: bool,
    pub is_enum: bool,
    /// Another name for it, with the header that declares the name if one does.
    pub alias: Option<(Rc<str>, Option<&'static str>)>,
}

/// Types are equal if they are compatible. GCC and clang tell an enum from its integer type once it is qualified.
impl PartialEq for Type {
    fn eq(&self, other: &Type) -> bool {
        let qualifiers = |it: &Type| {
            (it.is_const, it.is_volatile, it.is_enum && (it.is_const || it.is_volatile))
        };
        self.kind == other.kind && qualifiers(self) == qualifiers(other)
    }
}

#[derive(Clone, PartialEq)]
pub enum Kind {
    Void,
    /// An enum is the integer type with which it is compatible.
    Int(&'static Basic),
    Pointer(Rc<Pointer>),
    Function(Rc<Signature>),
    Array(Rc<Array>),
    Record(Rc<Record>),
}

#[derive(PartialEq)]
pub struct Array {
    /// It has the qualifiers of the whole.
    pub element: Type,
    pub length: Length,
}

#[derive(Clone, PartialEq)]
pub enum Length {
    Fixed(usize),
    /// So many characters, of which the last is always 0.
    Terminated(usize),
    /// That of a constant with this name, which is at least 1.
    Variable(Rc<str>),
}

/// A struct or a union. Every member of a union may be read, whichever was written.
#[derive(PartialEq)]
pub struct Record {
    pub tag: String,
    pub is_union: bool,
    pub is_packed: bool,
    pub members: Vec<Member>,
}

#[derive(PartialEq)]
pub struct Member {
    pub name: String,
    pub ty: Type,
    /// That of a bit-field.
    pub width: Option<usize>,
}

impl Record {
    /// How its type is written.
    pub fn name(&self) -> String {
        format!("{} {}", if self.is_union { "union" } else { "struct" }, self.tag)
    }
}

impl From<Record> for Type {
    fn from(record: Record) -> Type {
        Kind::Record(record.into()).into()
    }
}

#[derive(Clone, PartialEq)]
pub struct Pointer {
    pub target: Type,
    /// Whatever it points to lives at least so long.
    pub lifetime: Lifetime,
    pub may_be_null: bool,
}

#[derive(PartialEq)]
pub struct Signature {
    pub result: Type,
    pub params: Vec<Type>,
    /// Whether it may take an input, print, end the run, or write what its caller sees.
    pub has_effects: bool,
    /// Whether its first parameter bounds the depth of a recursion.
    pub recurses: bool,
    /// Functions that are made together share a number. No pointer of their type exists before they are complete,
    /// so no pointer starts a recursion.
    pub family: usize,
}

impl From<Kind> for Type {
    fn from(kind: Kind) -> Type {
        Type { kind, is_const: false, is_volatile: false, is_enum: false, alias: None }
    }
}

impl From<&'static Basic> for Type {
    fn from(basic: &'static Basic) -> Type {
        Kind::Int(basic).into()
    }
}

impl From<Pointer> for Type {
    fn from(pointer: Pointer) -> Type {
        Kind::Pointer(pointer.into()).into()
    }
}

impl From<Signature> for Type {
    fn from(signature: Signature) -> Type {
        Kind::Function(signature.into()).into()
    }
}

impl Type {
    pub fn basic(&self) -> Option<&'static Basic> {
        if let Kind::Int(basic) = self.kind { Some(basic) } else { None }
    }

    pub fn pointer(&self) -> Option<&Pointer> {
        if let Kind::Pointer(pointer) = &self.kind { Some(pointer) } else { None }
    }

    pub fn signature(&self) -> Option<&Rc<Signature>> {
        if let Kind::Function(signature) = &self.kind { Some(signature) } else { None }
    }

    pub fn array(&self) -> Option<&Array> {
        if let Kind::Array(array) = &self.kind { Some(array) } else { None }
    }

    pub fn record(&self) -> Option<&Rc<Record>> {
        if let Kind::Record(record) = &self.kind { Some(record) } else { None }
    }

    pub fn repeated(self, length: Length) -> Type {
        Kind::Array(Array { element: self, length }.into()).into()
    }

    /// The elements and the length of an array whose elements may all be written.
    pub fn table(&self) -> Option<(&Type, usize)> {
        let array = self.array()?;
        if let Length::Fixed(length) = array.length { Some((&array.element, length)) } else { None }
    }

    /// Whether it is or holds a pointer to an object.
    pub fn leads_to_data(&self) -> bool {
        match &self.kind {
            Kind::Pointer(pointer) => pointer.target.signature().is_none(),
            Kind::Array(array) => array.element.leads_to_data(),
            Kind::Record(record) => record.members.iter().any(|it| it.ty.leads_to_data()),
            Kind::Void | Kind::Int(_) | Kind::Function(_) => false,
        }
    }

    /// A pointer to it that is never null.
    pub fn behind(self, lifetime: Lifetime) -> Pointer {
        Pointer { target: self, lifetime, may_be_null: false }
    }

    pub fn is_void(&self) -> bool {
        self.kind == Kind::Void
    }

    pub fn unqualified(&self) -> Type {
        Type { is_const: false, is_volatile: false, ..self.clone() }
    }

    pub fn known_as(self, name: impl Into<Rc<str>>, header: Option<&'static str>) -> Type {
        Type { alias: Some((name.into(), header)), ..self }
    }

    /// A type of a signature, for a call that lends objects of this lifetime.
    pub fn lending(&self, lent: Lifetime) -> Type {
        let Some(pointer) = self.pointer() else { return self.clone() };
        let lifetime = if pointer.lifetime == CALLER { lent } else { pointer.lifetime };
        let pointer = Pointer { target: pointer.target.lending(lent), lifetime, ..*pointer };
        Type { kind: Kind::Pointer(pointer.into()), ..self.clone() }
    }
}

impl Pointer {
    /// Whether it may point to an object of this type and lifetime. Below the first level the types must be the
    /// same, since what is there can be both read and written.
    pub fn may_target(&self, ty: &Type, lifetime: Lifetime) -> bool {
        self.target.kind == ty.kind
            && self.target.is_const >= ty.is_const
            && self.target.is_volatile >= ty.is_volatile
            && lifetime <= self.lifetime
    }

    /// Whether it may take the value of another.
    pub fn may_hold(&self, other: &Pointer) -> bool {
        self.may_target(&other.target, other.lifetime) && self.may_be_null >= other.may_be_null
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pointer_to(target: Type) -> Pointer {
        Pointer { target, lifetime: STATIC, may_be_null: false }
    }

    #[test]
    fn a_qualified_enum_is_its_integer_type_only_at_the_first_level() {
        let int = |is_const, is_enum| Type { is_const, is_enum, ..Basic::INT.into() };
        let twice = |ty| pointer_to(pointer_to(ty).into());
        assert!(pointer_to(int(true, true)).may_hold(&pointer_to(int(true, false))));
        assert!(twice(int(false, true)).may_hold(&twice(int(false, false))));
        assert!(!twice(int(true, true)).may_hold(&twice(int(true, false))));
    }
}
