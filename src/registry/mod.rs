//! All that users can name: the built-in analyses, and the mutants that are made from them.
//!
//! ```
//! let sign = absound::registry::ANALYSES.iter().find(|it| it.name == "sign").unwrap();
//! assert_eq!(sign.analysis().to_string(), "sign");
//! sign.laws().unwrap().assert_pass();
//! ```

mod analyses;
mod entry;
mod menu;
pub(crate) mod mutants;
pub(crate) mod spec;

pub use analyses::ANALYSES;
pub(crate) use analyses::analysis;
pub use entry::Entry;
pub use menu::{AnalysisOption, LANGUAGES};
pub use mutants::MUTANTS;
