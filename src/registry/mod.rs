//! All that users can name: the built-in analyses, and the mutants that are made from them.

mod analyses;
mod entry;
pub mod mutants;
pub mod spec;

pub use analyses::{ANALYSES, analysis};
pub use entry::Entry;
