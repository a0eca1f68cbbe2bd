//! The operations on arrays, structs and the heap.

use std::ops::RangeInclusive;

use crate::syntax::c::format::Format;

/// An operation on memory. Its operands are listed with each case.
#[derive(Clone, Debug, PartialEq)]
pub enum Memory {
    /// A string literal, without its terminator. As a value it is cut or filled with zeros to the size of its type.
    Text {
        bytes: Vec<u8>,
        is_wide: bool,
    },
    /// The values of an initializer list, each with the indices that lead to its member or element.
    Aggregate(Vec<Vec<RangeInclusive<u64>>>),

    // A projection is a place, and a part of the place that is its first operand.
    /// The member of a struct or a union that has this index.
    Member(usize),
    /// An array, an index, and the length of the array unless it is flexible.
    Index,
    /// So many bytes from the start of a place, whatever they hold.
    Bytes,
    /// The characters from the start of a place, up to and with a given one, and at most so many if that is given.
    Scan,

    /// The address of a place that is no variable, or of a string literal.
    AddressOf,
    /// A pointer, moved by so many bytes for each unit of a count.
    Offset(i64),
    /// How often so many bytes go between two pointers.
    Distance(i64),
    /// Any conversion but one between integers. In a unit it is one between a pointer and an integer.
    Cast,
    /// A pointer to a new object, which holds the operand.
    Allocate(Storage),
    Free,
    Compute(Routine),

    // No unit has these two.
    Float,
    /// A call of a library function that has no model.
    Library(String),
}

impl Memory {
    pub fn is_projection(&self) -> bool {
        matches!(self, Memory::Member(_) | Memory::Index | Memory::Bytes | Memory::Scan)
    }
}

/// How long an object lives that is no variable.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Storage {
    /// Until it is freed.
    Heap,
    /// Until its call returns, as with `alloca`.
    Frame,
    /// For the whole run.
    Static,
    /// For the whole run, and it cannot be written. Its site makes only one.
    Literal,
}

/// What the models of the library are made of, besides loads and stores. None of these reads or writes an object.
#[derive(Clone, Debug, PartialEq)]
pub enum Routine {
    /// So many bytes that nothing has written.
    Unwritten,
    /// A value, so many times over.
    Repeat,
    /// Some bytes, cut to a size or followed by unwritten ones.
    Resize,
    /// The size of the block that a pointer from `malloc` points to. Any other pointer is an invalid free.
    BlockSize,
    /// Whether two stretches, each a pointer and a size, have any byte in common.
    Overlap,
    /// The text that a format makes of integers and strings, with no terminator.
    Format(Format),
    Count(Count),
}

/// A number that is worked out from one or two runs of characters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Count {
    /// How many there are.
    Size,
    /// How many come before the first 0.
    Length,
    /// -1, 0 or 1.
    Order,
    /// How many of the first, before any 0, are among the second or are not.
    Span { is_among: bool },
    /// Where the second occurs in the first, or -1.
    Position { is_last: bool },
    /// What `atoi` reads.
    Number,
}

impl Count {
    /// `None` is a number too large for any type. A count of one run ignores the second.
    pub fn of(self, a: &[u8], b: &[u8]) -> Option<i128> {
        let string = || a.iter().take_while(|&&it| it != 0);
        Some(match self {
            Count::Size => a.len() as i128,
            Count::Length => string().count() as i128,
            Count::Order => a.cmp(b) as i128,
            Count::Span { is_among } => {
                string().take_while(|it| b.contains(it) == is_among).count() as i128
            }
            Count::Position { is_last } => {
                let mut all = (0..=a.len()).filter(|&at| a[at..].starts_with(b));
                if is_last { all.next_back() } else { all.next() }.map_or(-1, |it| it as i128)
            }
            Count::Number => {
                let is_space = |it: &&u8| it.is_ascii_whitespace() || **it == 0x0B;
                let text = &a[a.iter().take_while(is_space).count()..];
                let (sign, rest) = text.split_at(usize::from(matches!(text, [b'+' | b'-', ..])));
                let mut digits = rest.iter().take_while(|it| it.is_ascii_digit());
                let size = digits.try_fold(0_i128, |n, digit| {
                    n.checked_mul(10)?.checked_add((digit - b'0').into())
                })?;
                if sign == b"-" { -size } else { size }
            }
        })
    }
}
