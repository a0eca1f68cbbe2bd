//! What `rules=book` changes in a value analysis that a book defines.

use super::state::Domain;
use crate::domain::book::{BookTables, InBook};
use crate::domain::{SignSets, Term};
use crate::int::Int;

#[derive(Clone, Copy)]
pub struct Book {
    /// As in `CP_entry(1)`.
    pub initials: &'static str,
    pub domain: &'static Domain,
    /// Whether all its chains end.
    pub is_finite: bool,
    pub has_assertions: bool,
    pub literals_are_signs: bool,
}

impl Book {
    pub fn of<V: BookTables>(initials: &'static str) -> Book {
        let domain = Domain::of_values::<InBook<V>>();
        Book {
            initials,
            domain,
            is_finite: V::IS_FINITE,
            has_assertions: V::HAS_ASSERTIONS,
            literals_are_signs: false,
        }
    }

    /// Our sets of signs compute in intervals, and so know that `x - 1` is not negative if `x` is positive. The book's do not.
    pub fn sign_sets() -> Book {
        let domain = Domain::of::<SignSets>();
        Book {
            initials: "Sign",
            domain,
            is_finite: true,
            has_assertions: false,
            literals_are_signs: true,
        }
    }
}

/// A range that holds `n`, and is too wide for any expression to tell it from all the integers of that sign.
pub fn of_its_sign(n: &Int) -> Term {
    let far = Int::power_of_two(64).max(n.abs());
    match n.cmp(&Int::ZERO) {
        std::cmp::Ordering::Less => Term::Between(-&far, -&Int::ONE),
        std::cmp::Ordering::Equal => Term::Constant(Int::ZERO),
        std::cmp::Ordering::Greater => Term::Between(Int::ONE, far),
    }
}
