//! C's types. Each is made once in a table, so that to compare or copy one costs the same however deep it is.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::syntax::machine::IntType;

define_index_type! { pub struct TypeId = u32; }
define_index_type! { pub struct RecordId = u32; }
define_index_type! { pub struct SignatureId = u32; }

/// The sizes and alignments of x86-64 Linux, or of i386 Linux.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DataModel {
    #[default]
    Lp64,
    Ilp32,
}

impl DataModel {
    /// The width of `long` and of pointers.
    pub fn word_bits(self) -> u32 {
        if self == DataModel::Lp64 { 64 } else { 32 }
    }

    pub fn integer(self, rank: Rank, is_signed: bool) -> Type {
        let bits = match rank {
            Rank::Bool => 1,
            Rank::PlainChar | Rank::Char => 8,
            Rank::Short => 16,
            Rank::Int => 32,
            Rank::Long => self.word_bits(),
            Rank::LongLong => 64,
        };
        Type::Int(IntType::new(bits, is_signed), rank)
    }

    /// The first type that has this width.
    pub fn of_width(self, bits: u32, is_signed: bool) -> Option<Type> {
        let ranks = [Rank::Char, Rank::Short, Rank::Int, Rank::Long, Rank::LongLong];
        let mut all = ranks.into_iter().map(|rank| self.integer(rank, is_signed));
        all.find(|it| it.as_int().is_some_and(|it| it.bits() == bits))
    }

    /// `ptrdiff_t`, or `size_t`.
    pub fn word(self, is_signed: bool) -> Type {
        self.integer(if self == DataModel::Lp64 { Rank::Long } else { Rank::Int }, is_signed)
    }
}

/// What tells integer types of one width apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Rank {
    Bool,
    PlainChar,
    Char,
    Short,
    Int,
    Long,
    LongLong,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Precision {
    Half,
    Single,
    Double,
    Extended,
    Quadruple,
}

/// A type without its qualifiers. An enum is the integer type that GCC gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Void,
    Int(IntType, Rank),
    Int128 {
        is_signed: bool,
    },
    Float {
        precision: Precision,
        is_complex: bool,
    },
    Pointer(TypeId),
    Array(TypeId, Length),
    Record(RecordId),
    Function(SignatureId),
    /// A type of which nothing is known, such as a vector. The table has what to call it.
    Opaque(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Length {
    Fixed(u64),
    Unstated,
    /// With the number by which the parser knows the expression, if there is one.
    Variable(Option<usize>),
}

impl Type {
    pub const INT: Type = Type::Int(IntType::INT, Rank::Int);
    pub const BOOL: Type = Type::Int(IntType::BOOL, Rank::Bool);
    pub const CHAR: Type = Type::Int(IntType::signed(8), Rank::PlainChar);

    pub fn as_int(&self) -> Option<IntType> {
        if let Type::Int(ty, _) = self { Some(*ty) } else { None }
    }

    pub fn is_pointer(self) -> bool {
        matches!(self, Type::Pointer(_))
    }

    pub fn is_integer(self) -> bool {
        matches!(self, Type::Int(..) | Type::Int128 { .. })
    }

    pub fn is_arithmetic(self) -> bool {
        self.is_integer() || matches!(self, Type::Float { .. })
    }

    pub fn is_aggregate(self) -> bool {
        matches!(self, Type::Array(..) | Type::Record(_))
    }

    pub fn promoted(self) -> Type {
        if matches!(self, Type::Int(_, rank) if rank < Rank::Int) { Type::INT } else { self }
    }

    /// The usual arithmetic conversions.
    pub fn common(self, other: Type) -> Type {
        use Type::{Float, Int, Int128};
        match (self.promoted(), other.promoted()) {
            (Float { precision: a, is_complex: c }, Float { precision: b, is_complex: d }) => {
                Float { precision: a.max(b), is_complex: c || d }
            }
            (float @ Float { .. }, _) | (_, float @ Float { .. }) => float,
            (Int128 { is_signed: a }, Int128 { is_signed: b }) => Int128 { is_signed: a && b },
            (Int(a, first), Int(b, second)) => Int(
                std::cmp::max_by_key(a, b, |it| (it.bits(), !it.is_signed())),
                first.max(second),
            ),
            (Int(..), wider) | (wider, _) => wider,
        }
    }
}

/// The qualifiers of an array are those of its elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Qualified {
    pub ty: Type,
    pub qualifiers: Qualifiers,
    /// The alignment that an attribute has given it.
    pub align: Option<u64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Qualifiers {
    pub is_const: bool,
    pub is_volatile: bool,
}

impl std::ops::BitOr for Qualifiers {
    type Output = Qualifiers;

    fn bitor(self, other: Qualifiers) -> Qualifiers {
        Qualifiers {
            is_const: self.is_const || other.is_const,
            is_volatile: self.is_volatile || other.is_volatile,
        }
    }
}

impl From<Type> for Qualified {
    fn from(ty: Type) -> Qualified {
        Qualified { ty, qualifiers: Qualifiers::default(), align: None }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Signature {
    /// `None` if the declaration does not say.
    pub params: Option<Vec<Type>>,
    pub takes_more: bool,
    pub result: Type,
}

/// In bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Layout {
    pub size: u64,
    pub align: u64,
}

/// Why a type has no layout.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unsized {
    Incomplete,
    Variable,
    Opaque(usize),
    TooLarge,
}

/// A struct or a union.
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    pub is_union: bool,
    pub members: Vec<Member>,
    pub layout: Result<Layout, Unsized>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Member {
    /// An anonymous struct or union has none, and a bit-field may have none.
    pub name: Option<String>,
    pub ty: Qualified,
    /// That of a bit-field.
    pub width: Option<u64>,
    /// In bits.
    pub offset: u128,
    pub align: u64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Types {
    pub model: DataModel,
    pub records: IndexVec<RecordId, Record>,
    qualified: IndexVec<TypeId, Qualified>,
    ids: FxHashMap<Qualified, TypeId>,
    signatures: IndexVec<SignatureId, Signature>,
    signature_ids: FxHashMap<Signature, SignatureId>,
    /// Kept for each array, so that no question walks down a type.
    pub(super) arrays: FxHashMap<Type, Result<Layout, Unsized>>,
    opaque: Vec<String>,
}

impl Types {
    pub fn new(model: DataModel) -> Types {
        let mut types = Types { model, ..Types::default() };
        types.array_of(Type::CHAR.into(), Length::Variable(None));
        types
    }

    /// `char *`. The first type in the table is `char`.
    pub fn characters(&self) -> Type {
        Type::Pointer(TypeId::new(0))
    }

    /// That of a run of bytes within a model of the library.
    pub fn bytes(&self) -> Type {
        Type::Array(TypeId::new(0), Length::Variable(None))
    }

    pub(super) fn id(&mut self, ty: Qualified) -> TypeId {
        *self.ids.entry(ty).or_insert_with(|| self.qualified.push(ty))
    }

    pub fn get(&self, id: TypeId) -> Qualified {
        self.qualified[id]
    }

    pub fn pointer_to(&mut self, target: impl Into<Qualified>) -> Type {
        Type::Pointer(self.id(target.into()))
    }

    pub fn target(&self, ty: Type) -> Option<Qualified> {
        if let Type::Pointer(target) = ty { Some(self.get(target)) } else { None }
    }

    pub fn function(&mut self, signature: Signature) -> Type {
        let new = |it: &Signature| self.signatures.push(it.clone());
        Type::Function(*self.signature_ids.entry(signature).or_insert_with_key(new))
    }

    pub fn signature(&self, ty: Type) -> Option<&Signature> {
        if let Type::Function(id) = ty { Some(&self.signatures[id]) } else { None }
    }

    pub fn opaque(&mut self, what: String) -> Type {
        self.opaque.push(what);
        Type::Opaque(self.opaque.len() - 1)
    }

    /// What to call a type that no run has values of.
    pub fn beyond_runs(&self, ty: Type) -> Option<&str> {
        Some(match ty {
            Type::Void | Type::Int(..) | Type::Pointer(_) | Type::Function(_) => return None,
            Type::Array(..) | Type::Record(_) => match self.layout(ty) {
                Err(Unsized::Opaque(index)) => &self.opaque[index],
                Err(Unsized::TooLarge) => "an object past the limit on size",
                Err(Unsized::Variable) if matches!(ty, Type::Record(_)) => {
                    "a struct with a member of variable length"
                }
                Err(Unsized::Incomplete) if matches!(ty, Type::Record(_)) => "an incomplete struct",
                _ => return None,
            },
            Type::Int128 { .. } => "a 128-bit integer",
            Type::Float { .. } => "a float",
            Type::Opaque(index) => &self.opaque[index],
        })
    }

    /// What to call a type that is neither an integer's nor a pointer's.
    pub fn kind(&self, ty: Type) -> Option<&str> {
        match ty {
            Type::Array(..) => Some("an array"),
            Type::Record(id) if self.records[id].is_union => Some("a union"),
            Type::Record(_) => Some("a struct"),
            _ => self.beyond_runs(ty),
        }
    }

    /// Whether C calls two types compatible.
    pub fn are_compatible(&self, a: Type, b: Type) -> bool {
        self.agree(a, b, true)
    }

    /// The same, but for qualifiers, and for the names of integer types that have the same values.
    pub fn are_alike(&self, a: Type, b: Type) -> bool {
        self.agree(a, b, false)
    }

    /// How many pointers lead to what. The aliasing rule tells two types of pointer apart by this
    /// much. It also goes by their qualifiers, but no compiler does.
    pub fn outline(&self, mut ty: Type) -> (usize, Type) {
        let mut depth = 0;
        while let Type::Pointer(inner) | Type::Array(inner, _) = ty {
            depth += usize::from(ty.is_pointer());
            ty = self.get(inner).ty;
        }
        (depth, ty)
    }

    fn agree(&self, a: Type, b: Type, is_strict: bool) -> bool {
        let (mut open, mut seen) = (vec![(a, b)], FxHashSet::default());
        while let Some((a, b)) = open.pop() {
            match (a, b) {
                _ if a == b || !seen.insert((a, b)) => {}
                (Type::Int(a, _), Type::Int(b, _)) if a == b && !is_strict => {}
                (Type::Opaque(_), Type::Opaque(_)) if !is_strict => {}
                (Type::Array(_, Length::Fixed(m)), Type::Array(_, Length::Fixed(n))) if m != n => {
                    return false;
                }
                (Type::Pointer(a), Type::Pointer(b)) | (Type::Array(a, _), Type::Array(b, _)) => {
                    let (a, b) = (self.get(a), self.get(b));
                    if is_strict && a.qualifiers != b.qualifiers {
                        return false;
                    }
                    open.push((a.ty, b.ty));
                }
                (Type::Function(a), Type::Function(b)) => {
                    let (a, b) = (&self.signatures[a], &self.signatures[b]);
                    open.push((a.result, b.result));
                    // A function whose parameters are not declared fits any others.
                    let (Some(first), Some(second)) = (&a.params, &b.params) else { continue };
                    if (first.len(), a.takes_more) != (second.len(), b.takes_more) {
                        return false;
                    }
                    open.extend(first.iter().copied().zip(second.iter().copied()));
                }
                _ => return false,
            }
        }
        true
    }
}
