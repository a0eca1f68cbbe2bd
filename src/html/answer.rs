//! What an analysis says of a program, asked for again and under guard.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crate::analysis::{Analysis, AnalysisInput, Answer, NoAnswer};
use crate::int::Int;
use crate::ir::{PointId, Program, Side};
use crate::render::answer::{by_place, statements, text};
use crate::support::guard;

#[derive(Default)]
pub struct Said {
    pub answer: Option<Answer>,
    cells: BTreeMap<(PointId, Side), String>,
    /// What belongs beside no line: claims about the whole program, or why there is no answer.
    pub rest: String,
}

impl Said {
    pub fn by(analysis: &Analysis, program: &Program, range: Option<&RangeInclusive<Int>>) -> Said {
        let said = guard::catch(|| {
            let answer = analysis.analyze(&AnalysisInput::new(program, range))?;
            Ok(program.with_room(|| Said::of(program, answer)))
        });
        let why = match said {
            Ok(Ok(said)) => return said,
            Ok(Err(NoAnswer::Declined(why))) => why,
            Ok(Err(_)) => "the analysis did not come to one".into(),
            Err(panic) => format!("the analysis {panic}"),
        };
        Said { rest: format!("No answer: {why}"), ..Said::default() }
    }

    fn of(program: &Program, answer: Answer) -> Said {
        if let Answer::Values(_) = answer {
            return Said { answer: Some(answer), ..Said::default() };
        }
        let statements = statements(program, &answer);
        let cells = by_place(&statements);
        let mut rest = String::new();
        if cells.is_empty() {
            rest = text(program, &answer, None);
        } else if let Answer::Claims(claims) = &answer {
            for it in statements.iter().filter(|it| it.side.is_none()) {
                let subject = it.subject.as_ref().map_or("", |(_, subject)| subject);
                rest += &format!("{subject} {} {}\n", it.key.replace('_', " "), it.stated);
            }
            rest.extend(claims.warnings.iter().map(|it| format!("{}\n", it.show(program))));
        }
        Said { answer: Some(answer), cells, rest }
    }

    /// It is empty if nothing is said there.
    pub fn at(&self, program: &Program, (point, side): (PointId, Side)) -> String {
        match &self.answer {
            Some(Answer::Values(values)) => {
                let show = || values.joined(point, side).show(program.function_at(point));
                guard::catch(|| program.with_room(show)).unwrap_or_default()
            }
            _ => self.cells.get(&(point, side)).cloned().unwrap_or_default(),
        }
    }
}
