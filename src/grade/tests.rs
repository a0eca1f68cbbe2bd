//! Our own tables get full marks, and no other cell does.

use std::collections::{BTreeMap, BTreeSet};

use super::sheet::{Given, Key, Part};
use super::*;
use crate::generate::Generator;
use crate::ir::{Side, VarId};
use crate::render::facts::Place;
use crate::render::table;
use crate::render::{self, Format, View};
use crate::syntax::Source;

/// Names that mean something else in a table too.
const NAMES: [&str; 29] = [
    "out",
    "in",
    "entry",
    "exit",
    "point",
    "statement",
    "side",
    "label",
    "l",
    "kill",
    "gen",
    "top",
    "or",
    "t",
    "T",
    "z",
    "Z",
    "none",
    "empty",
    "_x_",
    "x_entry",
    "anything",
    "inf",
    "bot",
    "unreachable",
    "pos",
    "at",
    "X",
    "x",
];

/// A generated program, in which all the variables that can be are renamed.
fn program(seed: u64) -> Program {
    let language = crate::tests::language(seed);
    let mut program = Generator::new().language(language).size(10).from_seed(seed);
    let names =
        BTreeSet::from_iter(program.functions.iter().flat_map(|it| it.names.iter().cloned()));
    let unused = NAMES
        .iter()
        .cycle()
        .skip(seed as usize * 2)
        .take(NAMES.len())
        .filter(|it| !names.contains(**it));
    for (old, new) in names.iter().zip(unused) {
        let parts = program.source.text().split_inclusive(|c| !spelling::is_word(c));
        let text = String::from_iter(parts.map(|part| match part.strip_prefix(old) {
            Some(rest) if !rest.starts_with(spelling::is_word) => format!("{new}{rest}"),
            _ => part.into(),
        }));
        program = Program::parse(Source::new(program.source.name(), &text)).unwrap_or(program);
    }
    program
}

/// Calls `test` for each analysis that has a table for each of some programs.
fn for_each_table(programs: u64, mut test: impl FnMut(&Grader<'_>)) {
    let programs = crate::tests::programs(programs);
    let options = [
        "interval:paths=on",
        "octagon:context=call2,paths=on",
        "sign:context=functional,rules=book",
    ];
    let in_book = Analysis::all().into_iter().filter_map(|it| it.by_the_book());
    let analyses = Vec::from_iter(
        Analysis::all().into_iter().chain(in_book).chain(options.map(|it| it.parse().unwrap())),
    );
    let mut graded = BTreeSet::new();
    for program in (0..programs).map(program) {
        for analysis in analyses.iter().filter(|it| it.languages().contains(&program.language())) {
            let mut check = Check::new().runs(0);
            (check.exploration.enumerate, check.exploration.trials) = (false, Some(0));
            if let Ok(grader) = Grader::new(&program, analysis, check) {
                test(&grader);
                graded.insert(analysis.to_string());
            }
        }
    }
    let left =
        Vec::from_iter(analyses.iter().map(Analysis::to_string).filter(|it| !graded.contains(it)));
    assert!(
        left.iter().all(|it| ["closures", "calls"].iter().any(|name| it.starts_with(name))),
        "{left:?}"
    );
}

fn with_marker<T>(grader: &Grader<'_>, then: impl FnOnce(&Marker<'_>) -> T) -> T {
    let marker = |names: &Names<'_>| Ok(then(&Marker::new(names, grader.analysis, None)));
    grader.with_names(grader.program, grader.analysis, marker).unwrap()
}

fn value_at(grader: &Marker<'_>, (point, side): Place, var: VarId) -> Option<String> {
    let Answer::Values(values) = grader.facts.answer else { return None };
    Some(values.joined(point, side).project(&[var]).show_part(None))
}

/// With a column for each variable, and the points last.
fn by_variable(grader: &Marker<'_>) -> Option<Vec<Vec<String>>> {
    let program = grader.program;
    let names = BTreeSet::from_iter(program.points.indices().flat_map(|point| {
        let function = program.function_at(point);
        function.visible().map(|var| function.names[var].clone())
    }));
    let mut grid = vec![Vec::from_iter(names.iter().cloned().chain(["node".into()]))];
    for point in program.points.indices() {
        let cell = |name: &String| match program.function_at(point).variable_named(name) {
            Some(var) => value_at(grader, (point, Side::Exit), var),
            None => Some(String::new()),
        };
        grid.push(
            names
                .iter()
                .map(cell)
                .chain([Some(program.point_name(point))])
                .collect::<Option<_>>()?,
        );
    }
    (!names.is_empty()).then_some(grid)
}

#[test]
#[ignore = "long"]
fn our_own_table_gets_full_marks_in_every_format() {
    for_each_table(12, |grader| {
        let Grader { program, analysis, .. } = *grader;
        let shown = |format, gen_kill, contexts| {
            let shown = render::answer(
                program,
                analysis,
                &View { format, gen_kill, contexts, ..View::default() },
            );
            shown.problem.is_none().then_some(shown.text)
        };
        let formats = [Format::Text, Format::Csv, Format::Markdown, Format::Latex];
        let others = formats.into_iter().flat_map(|it| {
            [shown(it, false, false), shown(it, true, false), shown(it, false, true)]
        });
        let others = others.chain([shown(Format::Json, false, false)]).flatten();
        let tabbed =
            |grid: &[Vec<String>]| String::from_iter(grid.iter().map(|row| row.join("\t") + "\n"));
        let grid = with_marker(grader, by_variable);
        let tables = grid.iter().flat_map(|grid| {
            [table::csv(grid), table::markdown_of_text(grid), table::latex(grid), tabbed(grid)]
        });
        for text in tables.chain(others) {
            let case = || format!("{analysis} on\n{program}\n{text}");
            let Graded { cells, ignored, .. } =
                grader.grade(&text).unwrap_or_else(|why| panic!("{why}: {}", case()));
            let wrong = cells.iter().find(|it| it.status != CellStatus::Right);
            assert!(
                wrong.is_none() && !cells.is_empty(),
                "{}: {}",
                serde_json::json!(wrong),
                case()
            );
            assert!(
                ignored.iter().all(|it| it.starts_with("the row `end ")),
                "{ignored:?}: {}",
                case()
            );
        }
    });
}

fn status(
    grader: &Marker<'_>,
    (point, part): (crate::ir::PointId, Part),
    text: String,
) -> CellStatus {
    grader.compare(Key { context: None, point, part }, &Given { text, claims: None }).mark.status
}

/// Each element has one text, so cells whose texts differ are other elements. A cell that is said twice over is
/// the same element in other words.
#[test]
#[ignore = "long"]
fn a_cell_is_right_just_when_it_is_the_same_element() {
    let (mut seen, mut changed) = (BTreeMap::<String, Vec<String>>::new(), 0);
    let mut test = |grader: &Marker<'_>| {
        let Marker { program, analysis, .. } = *grader;
        // A table does not tell any integer from any value.
        // The order of a set's names differs where one variable hides another.
        let members = |set: &str| {
            let inner =
                set.strip_prefix('{')?.strip_suffix('}').filter(|it| !it.contains(['(', '{']))?;
            Some(BTreeSet::from_iter(inner.split(", ").map(String::from)))
        };
        let is_alike = |a: &str, b: &str| {
            a == b
                || members(a).is_some_and(|it| Some(it) == members(b))
                || [a, b].iter().any(|it| it.contains("anything"))
        };
        let mut hold = |key, own: &str, other: &str| {
            if !is_alike(own, other) {
                assert_ne!(
                    status(grader, key, other.into()),
                    CellStatus::Right,
                    "{other} for {own}: {analysis} on\n{program}"
                );
                changed += 1;
            }
        };
        let places = Vec::from_iter(program.places());
        for (nth, &place @ (point, side)) in places.iter().enumerate() {
            let (key, own) = ((point, Part::Fact(side, None)), &grader.facts.cells()[&place]);
            let visible = |place| {
                Vec::from_iter(
                    program
                        .function_beside(place)
                        .visible()
                        .map(|it| &program.function_beside(place).names[it]),
                )
            };
            for &other in places
                .iter()
                .cycle()
                .skip(nth + 1)
                .step_by(3)
                .take(4)
                .filter(|&&it| visible(it) == visible(place))
            {
                hold(key, own, &grader.facts.cells()[&other]);
            }
            for var in program.function_beside(place).visible() {
                let Some(value) = value_at(grader, place, var) else { continue };
                let (key, pool) = (
                    (point, Part::Fact(side, Some(var))),
                    seen.entry(analysis.to_string()).or_default(),
                );
                pool.extend((!pool.contains(&value)).then(|| value.clone()));
                pool.iter()
                    .cycle()
                    .skip(nth * 5 + var.index())
                    .step_by(7)
                    .take(3)
                    .for_each(|other| hold(key, &value, other));
                assert_eq!(
                    status(grader, key, format!("{{{value}, {value}}}")),
                    CellStatus::Right,
                    "{value}: {analysis}"
                );
            }
            if matches!(grader.facts.answer, Answer::Values(_)) {
                assert_eq!(
                    status(
                        grader,
                        key,
                        format!("{own} or {own}").replace("unreachable or unreachable", "⊥")
                    ),
                    CellStatus::Right,
                    "{own}: {analysis} on\n{program}"
                );
            }
        }
    };
    for_each_table(12, |grader| {
        // In the book, states that no run has differ in where they are ⊥, and a variable with no value yet may be ⊤.
        let has_one_text = |it: &Marker<'_>| {
            !(it.facts.cells().is_empty()
                || it.analysis.options.is_book() && it.analysis.has_states())
        };
        with_marker(grader, |it| has_one_text(it).then(|| test(it)));
    });
    assert!(changed > 4000, "{changed}");
}

/// Each cell of the table is that of a place nearby.
#[test]
#[ignore = "long"]
fn shared_runs_refute_what_a_check_of_each_cell_does() {
    let mut refuted = 0;
    for_each_table(12, |grader| {
        let mut check = Check::new().runs(20).max_steps(500);
        check.exploration.may_go_further = false;
        let referee = Referee { check: &check, keeps_source: true };
        let test = |names: &Names<'_>| {
            let (marker, program) =
                (Marker::new(names, grader.analysis, Some(referee)), grader.program);
            let (mut sheet, cells) = (sheet::Sheet::new(names), names.facts.cells());
            for (&(point, side), text) in cells.keys().zip(cells.values().cycle().skip(3)) {
                let key = Key { context: None, point, part: Part::Fact(side, None) };
                sheet.cells.insert(key, Given { text: text.clone(), claims: None });
            }
            let alone = Vec::from_iter(sheet.cells.iter().map(|(&key, given)| {
                let mut claims = marker.compare(key, given).claims?;
                claims.expressions = marker.expressions.borrow().clone();
                referee.refute(program, Analysis::of_claims(claims))
            }));
            for (mark, alone) in marker.mark_all(sheet).cells.into_iter().zip(alone) {
                let case = format!("{} {}, {} on\n{program}", mark.at, mark.side, grader.analysis);
                // A run that was sought for another cell may refute one that its own search misses.
                assert!(alone.is_none() || mark.finding.is_some(), "{case}");
                let Some(finding) = mark.finding else { continue };
                if alone.as_ref().is_some_and(|it| it.witness == finding.witness) {
                    assert_eq!(alone, Some(finding), "{case}");
                    refuted += 1;
                }
            }
            Ok(())
        };
        grader.with_names(grader.program, grader.analysis, test).unwrap();
    });
    assert!(refuted > 500, "{refuted}");
}

#[test]
fn one_read_refutes_every_cell_that_calls_its_variable_dead() {
    let (program, live) =
        ("x = input;\ny = 1;\ny = 2;\noutput x;".parse().unwrap(), "live".parse().unwrap());
    let table = "point,entry,exit\n1:1,{},{}\n2:1,{},{}\n3:1,{},{}\n4:1,{},{}";
    let graded = Grader::new(&program, &live, Check::new()).unwrap().grade(table).unwrap();
    for mark in &graded.cells[1..7] {
        let finding = mark.finding.as_ref().unwrap();
        assert_eq!(finding.at.as_ref(), Some(&mark.at));
        assert_eq!(finding.observed.as_deref(), Some("`x` is then read at 4:1"));
        assert_eq!(finding.witness.as_ref().unwrap().input.len(), 1);
    }
}
