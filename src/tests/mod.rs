//! Tests that span several modules, and need what is private. Those of the public interface are in `tests/suite`.

mod blame;
mod consistency;
mod flow_graphs;
mod verdicts;
mod while_spellings;
