//! Tests that use the crate as its users do. They share one binary, which links once.

mod arbitrary;
mod architecture;
mod calls;
mod campaigns;
mod claims;
mod cli;
mod dataflow;
mod diagnostics;
mod extremes;
mod gaps;
mod groups;
mod hangs;
mod html;
mod laws;
mod limits;
mod methods;
mod oracles;
mod outside;
mod pointers;
mod proofs;
mod search;
mod soundness;
mod support;
mod verdicts;
mod while_language;
