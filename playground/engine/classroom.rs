//! An answer with its work, and the marks of a table.

use absound::grade::{Grader, Mark};
use absound::render::{self, Format, View};
use absound::{Analysis, Check, Program, html};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::input::Reply;

/// The parts of a [`View`] that the page sets.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Shown {
    equations: bool,
    steps: bool,
    gen_kill: bool,
    contexts: bool,
}

impl Shown {
    fn view(self) -> View {
        let mut view = View::default();
        (view.equations, view.steps) = (self.equations, self.steps);
        (view.gen_kill, view.contexts) = (self.gen_kill, self.contexts);
        view
    }
}

pub fn worksheet(program: &Program, analysis: &Analysis, shown: Shown) -> Value {
    json!(render::worksheet(program, analysis, &shown.view()))
}

/// `cells` are the student's, in the order of the worksheet's.
pub fn grade(program: &Program, analysis: &Analysis, shown: Shown, cells: &[String]) -> Reply {
    let table = render::worksheet(program, analysis, &shown.view()).filled(cells);
    let graded = Grader::new(program, analysis, Check::new())?.grade(&table)?;
    let with_run = |mark: &Mark| {
        let mut shown = json!(mark);
        shown["finding"] = json!(mark.finding.as_ref().map(|it| html::refutation(program, it)));
        shown
    };
    let marks = Value::from_iter(graded.cells.iter().map(with_run));
    Ok(json!({"marks": marks, "rules": graded.rules, "text": graded.show(Format::Text)}))
}
