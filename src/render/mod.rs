//! What the commands show, as strings: answers, graphs, states and traces. This needs the feature `render`.
//!
//! Nothing here starts a process, opens a file or reads a clock, so it runs as WebAssembly too.
//!
//! ```
//! use absound::render::{self, Format, View};
//!
//! let program = "x = 1; while (x < 9) { x = x + 2; }".parse()?;
//! let shown = render::answer(&program, &"interval".parse()?, &View::default());
//! assert!(shown.problem.is_none() && shown.text.contains("x ↦ [9, 10]"));
//! assert!(render::flow_graph(&program, Format::Dot)?.starts_with("digraph"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub(crate) mod answer;
mod book;
pub(crate) mod cfg;
pub(crate) mod collection;
pub(crate) mod drawing;
pub(crate) mod entries;
pub(crate) mod facts;
pub(crate) mod flow;
pub(crate) mod format;
mod graphs;
pub(crate) mod grid;
pub(crate) mod laws;
pub(crate) mod pages;
mod require;
mod rules;
pub(crate) mod run;
mod statement;
pub(crate) mod table;
pub(crate) mod view;
pub(crate) mod work;
mod worksheet;

pub use collection::states;
pub use format::Format;
pub use graphs::{call_graph, flow_graph, lowered_graph};
pub use grid::{Grid, GridCell, GridRow};
pub use laws::{hasse_diagram, laws, operator_tables};
pub use pages::reports;
pub use run::{Transcript, derivation, run, trace};
pub use view::{NotShown, Rendering, View, answer};
pub use work::SolverStep;
pub use worksheet::{ProgramPoint, Worksheet, worksheet};
