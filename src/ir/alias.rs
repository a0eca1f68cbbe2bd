//! The types that C's aliasing rule tells apart.

use crate::syntax::c::types::Rank;

/// The effective type of a scalar, with the struct that it is a member of, if the access says.
///
/// Each byte of memory has one, so it is small. [`Aliases::add`] says what happens when there are too many.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Alias(pub u8);

impl Alias {
    /// That of a character, and of anything else that the rule does not restrict.
    pub const ANY: Alias = Alias(0);

    /// The rule does not mind the sign.
    pub const fn integer(rank: Rank) -> Alias {
        match rank {
            Rank::PlainChar | Rank::Char => Alias::ANY,
            _ => Alias(rank as u8 + 1),
        }
    }
}

/// For each alias, the same without its struct.
#[derive(Debug)]
pub struct Aliases(Vec<Alias>);

impl Default for Aliases {
    fn default() -> Aliases {
        Aliases((0..=Alias::integer(Rank::LongLong).0).map(Alias).collect())
    }
}

impl Aliases {
    /// A new alias, which is a member's if `plain` is given. When none is left it is one that forbids less.
    pub fn add(&mut self, plain: Option<Alias>) -> Alias {
        let Ok(new) = self.0.len().try_into().map(Alias) else { return plain.unwrap_or_default() };
        self.0.push(plain.unwrap_or(new));
        new
    }

    #[inline]
    pub fn plain(&self, alias: Alias) -> Alias {
        self.0[usize::from(alias.0)]
    }

    /// Whether what was stored as one may be read as the other.
    #[inline]
    pub fn agree(&self, a: Alias, b: Alias) -> bool {
        a == b || a == Alias::ANY || b == Alias::ANY || self.plain(a) == b || self.plain(b) == a
    }
}
