//! What programs really do: the interpreter, its events, and the collecting and trace semantics.
//!
//! Nothing here knows that analyses exist.

mod code;
pub mod collect;
mod compile;
mod cost;
mod ending;
mod enumerate;
mod event;
mod execute;
mod explore;
mod explorer;
pub mod lambda;
mod machine;
mod memory;
mod operators;
mod quick;
mod quicken;
pub mod reference;
pub mod reference_c;
mod sample;
mod snapshot;
#[cfg(feature = "cli")]
pub mod trace;
mod value;
mod world;

pub use code::{Code, Detail};
pub use ending::{Cut, Ending, Fault, Limits};
pub use event::{Event, Observer, Phase, Unobserved};
pub use execute::Execution;
pub use explore::{explore, sample_witnesses};
pub use explorer::{Coverage, Exploration};
pub use machine::Machine;
pub use memory::{Location, Memory, Root};
pub use operators::{apply, apply_unary};
pub use value::Value;
pub use world::{Listener, Replay, Witness, World};
