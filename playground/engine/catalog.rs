//! The registry, for the page's menus.

use absound::registry::{ANALYSES, Entry, LANGUAGES, MUTANTS};
use absound::render::{self, View};
use absound::{Program, Source};
use serde_json::{Value, json};

use crate::input::Refusal;

pub fn catalog() -> Value {
    let describe = |it: &Entry| {
        let (languages, options) = (it.languages(), it.options());
        json!({"name": it.name, "about": it.about, "languages": languages, "options": options, "views": views(it)})
    };
    let [analyses, mutants] =
        [ANALYSES, MUTANTS].map(|entries| Value::from_iter(entries.iter().map(describe)));
    json!({"languages": LANGUAGES, "analyses": analyses, "mutants": mutants})
}

/// Which views the library grants for an analysis. It is asked on a program that is both TIP and WHILE, or on one in C.
fn views(entry: &Entry) -> Value {
    let language = entry.languages()[0];
    let programs = ["x = 0;", "int main(void) { return 0; }"].into_iter();
    let mut programs = programs.map(|it| Source::new("probe", it).with_language(language));
    let program = programs.find_map(|it| Program::parse(it).ok());
    let grants = |set: fn(&mut View)| {
        let mut view = View::default();
        set(&mut view);
        program
            .as_ref()
            .is_some_and(|it| render::answer(it, &entry.analysis(), &view).problem.is_none())
    };
    json!({"genKill": grants(|it| it.gen_kill = true), "contexts": grants(|it| it.contexts = true)})
}

pub fn entry(name: &str) -> Result<&'static Entry, Refusal> {
    let found = ANALYSES.iter().chain(MUTANTS).find(|it| it.name == name);
    found.ok_or_else(|| Refusal(format!("there is no analysis `{name}`")))
}
