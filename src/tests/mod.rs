//! Tests that span several modules, and need what is private. Those of the public interface are in `tests/suite`.

mod blame;
mod c_agreement;
mod consistency;
mod flow_graphs;
mod quick;
mod scale;
mod verdicts;
mod while_spellings;

pub use self::scale::{language, programs};
