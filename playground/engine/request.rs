//! What the page can ask. `src/protocol.ts` has the same requests, and the replies.

use absound::html;
use serde::Deserialize;
use serde_json::json;

use crate::classroom::{self, Shown};
use crate::input::{Reply, Text};
use crate::{catalog, harness};

#[derive(Deserialize)]
#[serde(tag = "ask", rename_all = "camelCase")]
pub enum Request {
    Catalog,
    Read { program: Text },
    FlowGraphs { program: Text },
    HeapGraphs { program: Text, analysis: String, at: Option<String> },
    Worksheet { program: Text, analysis: String, view: Shown },
    Grade { program: Text, analysis: String, view: Shown, cells: Vec<String> },
    Run(harness::Run),
    Check { program: Text, analyses: Vec<String>, runs: Option<usize>, steps: Option<u64> },
    Fuzz { analyses: Vec<String>, programs: u64, seed: u64 },
    Laws { analysis: String },
    Gaps { program: Text, analysis: String },
    Hunt { mutant: String, seed: u64 },
}

impl Request {
    pub fn answer(self, progress: &dyn Fn(u64)) -> Reply {
        match self {
            Request::Catalog => Ok(catalog::catalog()),
            Request::Read { program } => Ok(program.read()),
            Request::FlowGraphs { program } => Ok(json!(html::flow_graphs(&program.parse()?))),
            Request::HeapGraphs { program, analysis, at } => {
                Ok(json!(html::heap_graphs(&program.parse()?, &analysis.parse()?, at.as_deref())))
            }
            Request::Worksheet { program, analysis, view } => {
                Ok(classroom::worksheet(&program.parse()?, &analysis.parse()?, view))
            }
            Request::Grade { program, analysis, view, cells } => {
                classroom::grade(&program.parse()?, &analysis.parse()?, view, &cells)
            }
            Request::Run(run) => run.transcript(),
            Request::Check { program, analyses, runs, steps } => {
                harness::check(&program.parse()?, &analyses, runs, steps)
            }
            Request::Fuzz { analyses, programs, seed } => {
                harness::fuzz(&analyses, programs, seed, progress)
            }
            Request::Laws { analysis } => harness::laws(&analysis),
            Request::Gaps { program, analysis } => {
                Ok(harness::gaps(&program.parse()?, &analysis.parse()?))
            }
            Request::Hunt { mutant, seed } => harness::hunt(&mutant, seed, progress),
        }
    }
}
