//! Writes a document of claims.

use serde::Serialize;

use super::{Claims, FORMAT};
use crate::Program;
use crate::ir::{PointId, Side};

#[derive(Serialize)]
pub struct Document {
    format: u64,
    analysis: String,
    claims: Vec<Claim>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Claim {
    Holds { at: String, side: Side, holds: String },
}

impl Document {
    pub fn new(analysis: String) -> Document {
        Document { format: FORMAT, analysis, claims: Vec::new() }
    }

    pub fn add_holds(&mut self, program: &Program, point: PointId, side: Side, holds: String) {
        self.claims.push(Claim::Holds { at: program.point_name(point), side, holds });
    }

    pub fn add_all(&mut self, program: &Program, claims: &Claims) {
        for at in &claims.values {
            self.add_holds(program, at.point, at.side, at.claim.text.clone());
        }
    }
}
