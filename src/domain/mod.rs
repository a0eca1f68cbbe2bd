//! Abstract integers, and the abstract states built from them.
//!
//! A [`ValueDomain`] abstracts one integer. A [`StateDomain`] abstracts all the integer variables of
//! a function at once, and may relate them. [`Environment`] makes the second kind from the first.
//! A [`WordDomain`] abstracts one machine word, of any width.
//! Domains see nothing but integers: pointers, records and calls are the analysis's business.

pub(crate) mod book;
mod bound;
mod congruence;
mod constant;
mod convex;
mod environment;
mod interval;
mod octagon;
mod reduced;
mod sign;
mod sign8;
mod sign_sets;
mod state;
mod term;
mod value;
mod watched;
mod word;

pub use congruence::Congruence;
pub use constant::Constant;
pub use environment::Environment;
pub(crate) use environment::SharedEnvironment;
pub use interval::Interval;
pub use octagon::Octagon;
pub use reduced::{Reduce, Reduced};
pub use sign::Sign;
pub use sign_sets::SignSets;
pub use sign8::Sign8;
pub use state::StateDomain;
pub use term::Term;
pub use value::ValueDomain;
pub(crate) use watched::Watched;
pub(crate) use word::Low;
pub use word::{KnownBits, WordDomain, WordOp, WrappedInterval};
