//! Tests that use the crate as its users do. They share one binary, which links once.

mod arbitrary;
mod architecture;
mod c;
mod c_library;
mod c_memory;
mod c_reading;
mod calls;
mod campaigns;
mod claims;
mod classroom;
mod cli;
mod cut_runs;
mod dataflow;
mod diagnostics;
mod drawn;
mod extremes;
mod files;
mod gaps;
mod grading;
mod groups;
mod hangs;
mod hello;
mod html;
mod installed_tools;
mod laws;
mod library;
mod limits;
mod methods;
mod operators;
mod oracles;
mod outside;
mod own_language;
mod pointers;
mod proofs;
mod right_domains;
#[path = "../../src/tests/scale.rs"]
mod scale;
mod search;
mod shortcuts;
mod soundness;
mod support;
mod tools;
mod verdicts;
mod while_language;

use absound::Language;
