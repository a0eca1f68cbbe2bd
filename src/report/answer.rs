//! An analysis's answer: beside the source in textbook notation, or as claims.

use super::table::Table;
use crate::analysis::Answer;
use crate::claims::Document;
use crate::ir::{PointId, Side};
use crate::{Analysis, Program, words};

pub fn text(program: &Program, answer: &Answer) -> String {
    beside_source(program, |point, side| match answer {
        Answer::Values(values) => values.fact(point, side).show(program.function_at(point)),
        Answer::Claims(claims) => {
            let here = claims.values.iter().filter(|at| (at.point, at.side) == (point, side));
            words::join(here.map(|at| &at.claim.text), " && ")
        }
    })
    .to_string()
}

/// A table with two rows for each point, under the name of its function if there are several.
pub(super) fn beside_source(program: &Program, fact: impl Fn(PointId, Side) -> String) -> Table {
    let mut table = Table::default();
    for (id, point) in program.points.iter_enumerated() {
        let function = &program.functions[point.function];
        if program.functions.len() > 1 && function.entry == point.first {
            table.row([format!("{}:", function.name)]);
        }
        let (name, text) = (program.point_name(id), program.point_text(id));
        table.row([name, text, "entry".into(), fact(id, Side::Entry)]);
        table.row(["", "", "exit", &fact(id, Side::Exit)]);
    }
    table
}

pub fn claims(program: &Program, analysis: &Analysis, answer: &Answer) -> Document {
    let mut document = Document::new(analysis.to_string());
    match answer {
        Answer::Values(values) => {
            for (point, side) in
                program.points.indices().flat_map(|it| Side::BOTH.map(|side| (it, side)))
            {
                let holds = values.fact(point, side).condition(program.function_at(point));
                document.add_holds(program, point, side, holds);
            }
        }
        Answer::Claims(claims) => document.add_all(program, claims),
    }
    document
}
