//! One run of a program: the interpreter, its memory and its events.
//!
//! Nothing here knows that analyses exist.

mod code;
mod compile;
mod cost;
mod ending;
mod event;
mod execute;
mod glance;
mod inspect;
mod instruction;
pub mod lambda;
mod machine;
mod memory;
mod operators;
#[cfg(feature = "host")]
mod peek;
mod quick;
mod quick_form;
mod quicken;
mod readiness;
pub mod reference;
pub mod reference_c;
mod snapshot;
#[cfg(feature = "render")]
pub mod trace;
mod value;
mod world;

pub use code::{Code, Detail};
pub use ending::{Attempt, Cut, Ending, Fault, Limits};
pub use event::{Culprit, Evaluation, Event, Observer, Unobserved};
pub use execute::Execution;
pub use glance::{Glance, Variables};
pub use inspect::Fields;
pub use machine::Machine;
pub use memory::{Location, Memory, Root};
pub use operators::{apply, apply_unary};
pub use snapshot::{Held, StateKey};
pub use value::Value;
pub use world::{Listener, Replay, Witness, World};
