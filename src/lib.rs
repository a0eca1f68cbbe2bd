//! A soundness test harness and reference interpreter for abstract interpretation.
//!
//! A static analysis promises that its answer covers every run of a program. This crate runs programs
//! on unbounded integers, analyses them, and checks α(concrete) ⊑ abstract.
//!
//! - [`Check`] does that for one [`Program`], and [`Campaign`] for generated ones.
//! - An [`Analysis`] is built in, or made from your own [`ValueDomain`](domain::ValueDomain) or
//!   [`StateDomain`](domain::StateDomain), or from a [`dataflow`] framework.
//! - [`laws`] checks a domain by itself, over any concrete type, and from any crate.
//! - [`gaps`] shows where a sound analysis says less than it could.
//! - A [`Report`] holds the [`Finding`]s, and says how much was looked at.
//!
//! ```
//! use absound::{Analysis, Campaign, domain::Interval};
//!
//! Campaign::new().programs(200).run(&[Analysis::values::<Interval>("mine")]).assert_pass();
//! ```

// Some of the crate is there only for the command line, whose own build finds what is really unused.
#![cfg_attr(not(feature = "cli"), allow(unused))]

mod analysis;
#[cfg(any(feature = "proptest", feature = "quickcheck"))]
pub mod arbitrary;
mod buckets;
mod campaign;
mod check;
mod claims;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod concrete;
pub mod domain;
#[cfg(feature = "cli")]
mod external;
mod generate;
mod int;
mod ir;
pub mod lattice;
mod mutants;
mod registry;
mod report;
mod solver;
mod stack;
mod syntax;
mod watchdog;
mod words;

pub use analysis::{Analysis, Blame, SpecError, dataflow};
pub use campaign::Campaign;
pub use check::{Check, ClaimsError, Finding, FindingKind, Report, Step, Verdict, gaps, laws};
pub use concrete::Witness;
pub use generate::Generator;
pub use int::{Int, ParseIntError};
pub use ir::{Program, Side};
pub use syntax::{BinaryOp, Diagnostic, Dialect, Language, Source, UnaryOp};
