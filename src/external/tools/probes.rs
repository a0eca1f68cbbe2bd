//! Programs with calls before their statements, at which a tool prints what it knows of the variables.

use crate::claims::{At, Claims, Holds};
use crate::external::edit::{self, Edits};
use crate::ir::{FunctionId, PointId, Program, Side};

pub struct Probe<'a> {
    pub point: PointId,
    /// The integer variables that are in scope, and that are written where they are declared.
    pub names: Vec<&'a str>,
}

/// Several programs as one file, in which the names of program `n` end in `_n`.
#[derive(Default)]
pub struct Probed<'a> {
    pub text: String,
    /// For each program. They are numbered through all of them.
    pub probes: Vec<Vec<(usize, Probe<'a>)>>,
}

impl<'a> Probed<'a> {
    /// `call` gives the text of a probe, from its number.
    pub fn new(
        programs: &[&'a Program],
        is_wanted: fn(&Program, FunctionId) -> bool,
        call: fn(usize, &[&str]) -> String,
    ) -> Self {
        let (mut probed, mut numbers) = (Probed::default(), 0..);
        for (index, &program) in programs.iter().enumerate() {
            let (mut edits, mut probes) = (Edits::default(), Vec::new());
            let statements = edit::statements(program)
                .into_iter()
                .filter(|(point, _)| is_wanted(program, program.points[*point].function));
            for ((point, statement), number) in statements.zip(&mut numbers) {
                let function = program.function_beside((point, Side::Entry));
                let is_set = |index| {
                    function.declarations.as_ref().is_some_and(|it| !it.unsure.contains(index))
                };
                let names = Vec::from_iter(
                    function
                        .visible()
                        .filter(|&var| function.type_of(var).is_some() && is_set(var.index()))
                        .map(|var| function.names[var].as_str()),
                );
                edits.surround(statement, &call(number, &names), "");
                probes.push((number, Probe { point, names }));
            }
            let unit = &program.tree.unit;
            let own = unit
                .functions
                .iter()
                .map(|it| &it.name)
                .chain(unit.globals.iter().map(|it| &it.name));
            let own = Vec::from_iter(own.filter(|_| programs.len() > 1));
            probed.text.extend(own.iter().map(|name| format!("#define {name} {name}_{index}\n")));
            probed.text += &edits.apply(program.source.text());
            probed.text.extend(own.iter().map(|name| format!("#undef {name}\n")));
            probed.probes.push(probes);
        }
        probed
    }

    pub fn main(&self, index: usize) -> String {
        if self.probes.len() > 1 { format!("main_{index}") } else { "main".into() }
    }
}

/// `cases` gives what a probe printed of its nth variable, as conditions on it. A probe at which nothing was
/// printed is claimed never to be reached.
pub fn claims(
    program: &Program,
    probes: &[(usize, Probe<'_>)],
    is_reached: impl Fn(usize) -> bool,
    cases: impl Fn(usize, usize, &str) -> Option<Vec<String>>,
) -> Result<Claims, String> {
    let mut claims = Claims::default();
    for (number, Probe { point, names }) in probes {
        let known =
            names.iter().enumerate().filter_map(|(nth, name)| cases(*number, nth, name)).map(
                |mut cases| {
                    cases.sort();
                    cases.dedup();
                    cases.join(" || ")
                },
            );
        for text in if is_reached(*number) { known.collect() } else { vec!["false".into()] } {
            claims.values.push(At {
                point: *point,
                side: Side::Entry,
                claim: Holds::parse(program, (*point, Side::Entry), text)?,
            });
        }
    }
    Ok(claims)
}

pub fn needs_main(program: &Program) -> Option<&'static str> {
    program.main().is_none().then_some("the program has no `main`")
}
