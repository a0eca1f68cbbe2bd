//! What a student's names for points, contexts and cells mean.

use rustc_hash::FxHashMap;

use super::spelling::{denoted, plain, split, squeezed, within};
use crate::analysis::notation::{rank, statement};
use crate::claims::{Cell, CellBase};
use crate::ir::{CallId, FunctionId, Op, PointId, Program, Side};
use crate::render::facts::{Context, Facts};
use crate::support::text;

pub struct Names<'a> {
    pub facts: &'a Facts<'a>,
    /// The points that each statement names, with no blanks in it.
    statements: FxHashMap<String, Vec<PointId>>,
}

/// A spreadsheet shows `2:1` as `2:01:00` or `02:01:00 AM`.
fn from_time(text: &str) -> Option<String> {
    let text = text.to_uppercase().replace('.', "");
    let clock = text.trim_end_matches(['A', 'P', 'M']).trim_end();
    let (hour, minute) = match Vec::from_iter(clock.split(':'))[..] {
        [hour, minute] | [hour, minute, "00"] => (hour.parse::<u32>().ok()?, minute),
        _ => return None,
    };
    let hour = match text[clock.len()..].trim_start() {
        "" => hour,
        "AM" => hour % 12,
        "PM" => hour % 12 + 12,
        _ => return None,
    };
    Some(format!("{hour}:{minute}"))
}

fn bare_statement(text: &str) -> String {
    squeezed(text).trim_end_matches([';', '{']).replace(":=", "=")
}

impl<'a> Names<'a> {
    pub fn new(facts: &'a Facts<'a>) -> Names<'a> {
        let (program, mut statements) = (facts.notation.program, FxHashMap::<_, Vec<_>>::default());
        for (point, name) in facts.notation.statements.iter_enumerated() {
            let whole = program.source.slice(program.points[point].span);
            let is_written = !program.ends.contains_key(&point)
                && program.call_after(point - usize::from(point > 0)).is_none();
            let spellings: [&str; 4] = [
                name,
                &statement(program, point),
                &program.point_text(point),
                if is_written { whole } else { name },
            ];
            text::distinct(spellings.map(bare_statement))
                .into_iter()
                .for_each(|it| statements.entry(it).or_default().push(point));
        }
        statements.remove("");
        Names { facts, statements }
    }

    pub fn program(&self) -> &'a Program {
        self.facts.notation.program
    }

    /// The side that ⟦v⟧ is about.
    pub fn result(&self) -> Side {
        self.facts.notation.unknowns.result
    }

    /// `3`, `l3`, `ℓ = 3`, `l'`, `4:5`, or what a spreadsheet makes of those.
    pub fn numbered(&self, text: &str) -> Option<PointId> {
        let (program, bare) = (self.program(), squeezed(text).replace(['{', '}'], ""));
        if let Some(point) = program.point_named(&bare).filter(|_| program.rules().has_procedures) {
            return Some(point);
        }
        let text = text.trim_start_matches(['l', 'L', 'ℓ', '=', ' ', '$', '*', '(', '`']);
        let text = text.trim_end_matches(['.', ':', '$', '*', ')', '`']);
        let text = &text.parse::<f64>().map_or(text.into(), |it| it.to_string());
        let is_number = text.starts_with(|c: char| c.is_ascii_digit());
        program.point_named(&from_time(text).unwrap_or(text.into())).filter(|_| is_number)
    }

    /// The points that a statement may be, as in `⟦x = 1⟧`, `while (x > 0)`, `[x := 1]^3` and `x = 1 @ 4:3`.
    pub fn stated(&self, text: &str) -> Vec<PointId> {
        let bare = bare_statement(text);
        let inner = denoted(&bare).unwrap_or(&bare).trim_end_matches(';');
        let test = ["if", "while"].iter().find_map(|it| inner.strip_prefix(it)).unwrap_or(inner);
        let test = ["then", "do"].iter().find_map(|it| test.strip_suffix(it)).unwrap_or(test);
        let label = test.rsplit_once(']').filter(|_| self.program().rules().has_procedures);
        if let Some(point) =
            label.and_then(|(_, it)| self.numbered(it.trim_start_matches('^').split('_').next()?))
        {
            return vec![point];
        }
        let found = [inner, test, within(test, "([", ")]").unwrap_or(test)]
            .into_iter()
            .find_map(|it| self.statements.get(it));
        found.cloned().unwrap_or_else(|| {
            let located = inner.rsplit_once('@').and_then(|(statement, at)| {
                Some((self.statements.get(statement)?, self.numbered(at)?))
            });
            Vec::from_iter(located.and_then(|(points, at)| points.contains(&at).then_some(at)))
        })
    }

    /// By statement or else by number, where nothing says which.
    pub fn points(&self, text: &str) -> Vec<PointId> {
        let text = plain(text);
        self.numbered(denoted(&text).unwrap_or(&text))
            .map_or_else(|| self.stated(&text), |it| vec![it])
    }

    /// The `return` of the function that `exit` or `exit f` is the end of.
    pub fn exit_of_function(&self, text: &str) -> Option<PointId> {
        let (program, text) = (self.program(), squeezed(text));
        let function =
            match denoted(&text).unwrap_or(&text).strip_prefix("exit")?.trim_start_matches('_') {
                "" => {
                    program.functions.indices().next().filter(|_| program.functions.len() == 1)?
                }
                name => program.function_named(name)?,
            };
        let last = &program.nodes[program.functions[function].exit];
        last.point.filter(|_| matches!(last.op, Op::Return(Some(_))) && program.rules().is_typed)
    }

    pub fn contexts_at(
        &self,
        point: PointId,
    ) -> impl Iterator<Item = (usize, &'a Context)> + use<'a> {
        let function = self.program().points[point].function;
        self.facts.contexts().iter().enumerate().filter(move |(_, it)| it.function == function)
    }

    /// `[4:12, 7:3]`, oldest first; or `(c2, c1)`, latest first.
    fn call_string(&self, text: &str) -> Option<Vec<CallId>> {
        let (program, text) =
            (self.program(), text::with_plain_digits(text).replace(['_', '{', '}'], ""));
        let inner = within(&text, "[(<⟨", "])>⟩").unwrap_or(&text);
        let call = |name: &str| {
            let number = name.strip_prefix('c').and_then(|it| it.parse().ok());
            program.calls.indices().find(|&it| {
                number.map_or_else(
                    || program.call_name(it) == name,
                    |n: usize| rank(&program.calls, it) == n,
                )
            })
        };
        let names = inner.split([',', ';', ' ']).filter(|it| !["", "ε", "ϵ", "Λ"].contains(it));
        let mut calls: Vec<_> = names.map(call).collect::<Option<_>>()?;
        if inner.starts_with('c') {
            calls.reverse();
        }
        (!text.is_empty()).then_some(calls)
    }

    /// Whether a heading or a key of a map is a context, and could not be the name of a point.
    pub fn is_context(&self, text: &str) -> bool {
        let is_state = text.starts_with(['[', '⊥']) && text.contains('↦');
        let is_label = || {
            self.facts.has_paths()
                && self
                    .facts
                    .contexts()
                    .iter()
                    .any(|it| !text.is_empty() && squeezed(&it.label) == squeezed(text))
        };
        let is_calls =
            || text.starts_with(['c', '[', '(', 'ε', 'ϵ', 'Λ']) && self.call_string(text).is_some();
        !self.program().calls.is_empty() && (is_state || is_calls()) || is_label()
    }

    /// The context of a point that a text names. An entry state needs only enough to tell it from the others.
    pub fn context(&self, point: PointId, text: &str) -> Result<usize, String> {
        let text = plain(text);
        let parts = |state: &str| {
            let (state, pairs) = (squeezed(state), |it: &str| {
                Vec::from_iter(
                    split(it).into_iter().filter(|it| !it.ends_with("↦⊥")).map(String::from),
                )
            });
            within(state.trim_start_matches('⊥'), "[", "]")
                .filter(|it| it.is_empty() || it.contains('↦'))
                .map(pairs)
        };
        let inner = within(&text, "(", ")").unwrap_or(&text);
        let same = |label: &str| {
            squeezed(label) == squeezed(inner)
                || self
                    .call_string(&text)
                    .is_some_and(|it| Some(it) == self.call_string(&plain(label)))
        };
        let narrows = |label: &str| {
            parts(inner)
                .zip(parts(label))
                .is_some_and(|(given, own)| given.iter().all(|it| own.contains(it)))
        };
        let matching = |test: &dyn Fn(&str) -> bool| {
            Vec::from_iter(self.contexts_at(point).filter(|(_, it)| test(&it.label)).map(|it| it.0))
        };
        match [matching(&same), matching(&narrows)].iter().find(|it| it.len() == 1) {
            Some(only) => Ok(only[0]),
            None => {
                let known = Vec::from_iter(
                    self.contexts_at(point).take(8).map(|(_, it)| format!("`{}`", it.label)),
                );
                let known = if known.is_empty() {
                    "the analysis has none".into()
                } else {
                    format!("it can be {}", text::either(&known))
                };
                Err(format!(
                    "`{}` is no context of `{}`; {known}",
                    text::brief(&text, 40),
                    self.program().function_at(point).name
                ))
            }
        }
    }

    /// A cell or a function as claims name it. A variable of `near` hides those of other functions.
    pub fn cell(&self, text: &str, near: Option<FunctionId>) -> Result<String, String> {
        let (program, text) = (self.program(), text::with_plain_digits(&squeezed(text)));
        let text = text.trim_start_matches('&');
        let (first, rest) = text.split_at(text.find('.').unwrap_or(text.len()));
        let named = CellBase::holders(program)
            .map(Cell::from)
            .filter(|it| it.variable().is_some_and(|it| program.name_of(it) == first));
        let named = Vec::from_iter(named);
        let second = rest.split('.').nth(1).unwrap_or_default();
        let is_qualified = program.function_named(first).is_some_and(|it| {
            program.functions[it].names.iter().any(|it| it == second.trim_end_matches('\''))
        });
        let own = named.iter().find(|it| it.variable().is_some_and(|it| Some(it.function) == near));
        let number = first
            .trim_start_matches('m')
            .strip_prefix("alloc")
            .and_then(|it| it.trim_matches(['-', '_', '{', '}']).parse::<usize>().ok());
        let base = match (own.or(named.first().filter(|_| named.len() == 1)), number) {
            _ if is_qualified => first.into(),
            (Some(variable), _) => variable.name(program),
            _ if !named.is_empty() => {
                let all = Vec::from_iter(named.iter().map(|it| format!("`{}`", it.name(program))));
                return Err(format!("`{first}` could be {}", text::either(&all)));
            }
            (_, Some(number)) => {
                let site = program.allocs.indices().find(|&it| rank(&program.allocs, it) == number);
                Cell::from(CellBase::Alloc(
                    site.ok_or_else(|| format!("the program has no `{first}`"))?,
                ))
                .name(program)
            }
            _ if first.starts_with("alloc@") || program.function_named(first).is_some() => {
                first.into()
            }
            _ => {
                return Err(format!(
                    "`{}` is no variable, allocation site or function",
                    text::brief(first, 40)
                ));
            }
        };
        Ok(base + rest)
    }
}
