//! Abstractions of machine words.

mod domain;
mod known_bits;
mod low;
mod operator;
mod wrapped;

pub use domain::WordDomain;
pub use known_bits::KnownBits;
pub use low::Low;
pub use operator::WordOp;
pub use wrapped::WrappedInterval;
