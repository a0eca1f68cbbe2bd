//! Abstract integers, and the abstract states built from them.
//!
//! A [`ValueDomain`] abstracts one integer. A [`StateDomain`] abstracts all the integer variables of
//! a function at once, and may relate them. [`Environment`] makes the second kind from the first.
//! Domains see nothing but integers: pointers, records and calls are the analysis's business.

mod bound;
mod constant;
mod convex;
mod environment;
mod interval;
mod sign;
mod state;
mod term;
mod value;

pub use constant::Constant;
pub use environment::Environment;
pub use interval::Interval;
pub use sign::Sign;
pub use state::StateDomain;
pub use term::Term;
pub use value::ValueDomain;
