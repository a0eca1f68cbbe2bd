//! Programs with calls before their statements, at which a tool prints what it knows of the variables.

use std::collections::BTreeSet;

use super::Said;
use crate::claims::{At, Claims, Holds};
use crate::external::edit::{self, Edits};
use crate::external::shared_text::SharedText;
use crate::ir::{FunctionId, PointId, Program, Side, VarId};
use crate::support::text;
use crate::syntax::c::tree::Declaration;

/// It lets a tool assume what it asserts, as the tool's own header would.
const ASSERT: &str = "void absound_stop(void) __attribute__((noreturn));\n\
                      #define assert(test) ((test) ? (void) 0 : absound_stop())\n";

pub struct Probe<'a> {
    pub number: usize,
    pub point: PointId,
    /// The integer variables that C can name there, and that are written where they are declared.
    pub names: Vec<&'a str>,
}

/// A program with its probes.
pub struct Probed<'a> {
    pub program: &'a Program,
    pub text: String,
    pub probes: Vec<Probe<'a>>,
}

impl<'a> Probed<'a> {
    /// The probes are numbered through all the programs. `call` gives the text of one, in the nth program.
    pub fn all(
        programs: &[&'a Program],
        is_wanted: fn(&Program, FunctionId) -> bool,
        call: fn(usize, &Probe<'_>) -> String,
    ) -> Vec<Probed<'a>> {
        let mut numbers = 0..;
        let each = programs.iter().enumerate().map(|(nth, &program)| {
            let (text, mut edits, mut probes) =
                (SharedText::of(program), Edits::default(), Vec::new());
            let statements = edit::statements(&text)
                .into_iter()
                .filter(|(point, _)| is_wanted(program, program.points[*point].function));
            for ((point, statement), number) in statements.zip(&mut numbers) {
                let function = program.function_beside((point, Side::Entry));
                let is_probed = |&var: &VarId| {
                    function.type_of(var).is_some()
                        && function
                            .declarations
                            .as_ref()
                            .is_some_and(|it| !it.unsure.contains(var.index()))
                        && !text.is_declared_below(var, statement.span.start)
                        && !text.unit.hidden.contains(&function.names[var])
                };
                let names = function.visible().filter(is_probed).map(|var| &*function.names[var]);
                let probe = Probe { number, point, names: names.collect() };
                edits.surround(statement, &call(nth, &probe), "");
                probes.push(probe);
            }
            edits.shield(&text);
            // To a tool that would be a read, at which a run with the variable unset is undefined.
            for &span in text.unit.functions.iter().flat_map(|it| &it.unread) {
                edits.replace(span, " 0".into());
            }
            // Clang assumes that a function of a system header leaves the program's globals alone.
            let (system, own) = ("\n# 1 \"library.h\" 3\n", format!("\n# 1 \"{}\"\n", file(nth)));
            for Declaration { span, .. } in text.declarations().0 {
                if text.preprocessed.token_at(span.start).is_some_and(|it| it.is_system) {
                    edits.insert(span.start, system);
                    edits.insert(span.end, &own);
                }
            }
            let mut probed = [system, &text.prototypes(), &own, &edits.apply(&text)].concat();
            if text.asserts() {
                probed = format!("{ASSERT}{probed}#undef assert\n");
            }
            Probed { program, text: probed, probes }
        });
        each.collect()
    }

    /// `cases` gives what a probe printed of its nth variable, as conditions on it, unless that says nothing. A probe
    /// at which nothing was printed is claimed never to be reached, unless that goes for all.
    pub fn claims(
        &self,
        is_reached: impl Fn(&Probe<'_>) -> bool,
        cases: impl Fn(&Probe<'_>, usize) -> Result<Option<Vec<String>>, String>,
    ) -> Result<Said, String> {
        if !self.probes.iter().any(&is_reached) {
            return Ok(Err("it printed no value".into()));
        }
        let mut claims = Claims::default();
        for probe in &self.probes {
            let known = (0..probe.names.len()).filter_map(|nth| cases(probe, nth).transpose());
            let texts = match is_reached(probe) {
                true => known
                    .map(|it| Ok(text::join(BTreeSet::from_iter(it?), " || ")))
                    .collect::<Result<_, String>>()?,
                false => vec!["false".to_owned()],
            };
            let (point, side) = (probe.point, Side::Entry);
            for text in texts {
                claims.values.push(At {
                    point,
                    side,
                    claim: Holds::parse(self.program, (point, side), text)?,
                });
            }
        }
        Ok(Ok(claims))
    }
}

pub fn needs_main(program: &Program) -> Option<&'static str> {
    program.main().is_none().then_some("the program has no `main`")
}

/// What a tool is told that the nth program is called.
pub fn file(nth: usize) -> String {
    format!("program-{nth}.c")
}
