//! Programs and domain elements for your own property tests, with shrinking.
//!
//! [`Program`](crate::Program), [`Value`] and [`State`] implement the `Arbitrary` trait of each crate
//! whose feature is on: `proptest` or `quickcheck`. The first also gives plain strategies.

#[cfg(feature = "proptest")]
mod proptest;
#[cfg(feature = "quickcheck")]
mod quickcheck;

use std::fmt;

#[cfg(feature = "proptest")]
pub use self::proptest::{programs, states, values};
use crate::domain::{StateDomain, Term, ValueDomain};
use crate::int::Int;
use crate::syntax::BinaryOp;

/// Operations that make an element: for each, a number that picks it and one that it works with.
/// Dropping one, or moving its numbers toward 0, makes the element simpler.
type Recipe = Vec<(u8, i64)>;

/// An element of a value domain, made by a short chain of its own operations.
#[derive(Clone)]
pub struct Value<V> {
    /// The element.
    pub element: V,
    #[cfg(feature = "quickcheck")]
    recipe: Recipe,
}

/// An element of a state domain over three variables, made by a short chain of its own operations.
#[derive(Clone)]
pub struct State<S> {
    /// The element.
    pub element: S,
    #[cfg(feature = "quickcheck")]
    recipe: Recipe,
}

impl<V: ValueDomain> Value<V> {
    fn follow(recipe: Recipe) -> Value<V> {
        let step = |value: V, &(choice, n): &(u8, i64)| {
            let (n, op) = (V::constant(&n.into()), operator(choice / 4));
            match choice % 4 {
                2 if op.is_comparison() => value.join(&V::top().refine(op, &n)),
                3 if op.is_comparison() => value.refine(op, &n),
                3 => V::binary(op, &value, &n),
                _ => value.join(&n),
            }
        };
        Value {
            element: recipe.iter().fold(V::bottom(), step),
            #[cfg(feature = "quickcheck")]
            recipe,
        }
    }
}

impl<S: StateDomain> State<S> {
    fn follow(recipe: Recipe) -> State<S> {
        let step = |before: S, &(choice, n): &(u8, i64)| {
            let (mut state, target, op) =
                (before.clone(), usize::from(choice % 3), operator(choice / 12));
            let (other, n) = (Term::Variable((target + 1) % 3), Term::Constant(Int::from(n)));
            match choice / 3 % 4 {
                0 | 1 => state.assign(target, &n),
                _ if !op.is_comparison() => state.assign(target, &Term::binary(op, other, n)),
                2 => state.assume(op, &Term::Variable(target), &n),
                _ => state.assume(
                    op,
                    &Term::Variable(target),
                    &Term::binary(BinaryOp::Add, other, n),
                ),
            }
            if choice / 3 % 4 == 1 { state.join(&before) } else { state }
        };
        State {
            element: recipe.iter().fold(S::any(3), step),
            #[cfg(feature = "quickcheck")]
            recipe,
        }
    }
}

fn operator(choice: u8) -> BinaryOp {
    BinaryOp::ALL[usize::from(choice) % BinaryOp::ALL.len()]
}

impl<V: fmt::Debug> fmt::Debug for Value<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.element.fmt(f)
    }
}

impl<S: fmt::Debug> fmt::Debug for State<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.element.fmt(f)
    }
}
