//! Our own tables get full marks, and no other cell does.

use std::collections::BTreeSet;

use super::*;
use crate::generate::Generator;
use crate::render::table;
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
        let parts = program.source.text().split_inclusive(|c| !notation::is_word(c));
        let text = String::from_iter(parts.map(|part| match part.strip_prefix(old) {
            Some(rest) if !rest.starts_with(notation::is_word) => format!("{new}{rest}"),
            _ => part.into(),
        }));
        program = Program::parse(Source::new(program.source.name(), &text)).unwrap_or(program);
    }
    program
}

/// Calls `test` for each analysis that has a table for each of some programs.
fn for_each_table(programs: u64, mut test: impl FnMut(&Grader<'_>)) {
    let programs = crate::tests::programs(programs);
    let options =
        ["interval:paths=on", "octagon:context=call2,paths=on"].map(|it| it.parse().unwrap());
    let (analyses, mut graded) = ([Analysis::all(), options.into()].concat(), BTreeSet::new());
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
    assert_eq!(graded.len(), 22, "{graded:?}");
}

fn value_at(grader: &Grader<'_>, (point, side): Place, var: VarId) -> Option<String> {
    let Answer::Values(values) = &grader.answer else { return None };
    Some(values.joined(point, side).project(&[var]).show_part(None))
}

/// With a column for each variable, and the points last.
fn by_variable(grader: &Grader<'_>) -> Option<Vec<Vec<String>>> {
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
    for_each_table(30, |grader| {
        let Grader { program, analysis, ref answer, .. } = *grader;
        let extra = grader.kill_and_gen.as_deref();
        let grids = [
            answer::grid(program, answer, None, false),
            answer::grid(program, answer, extra, false),
            by_variable(grader),
        ];
        let tabbed =
            |grid: &[Vec<String>]| String::from_iter(grid.iter().map(|row| row.join("\t") + "\n"));
        let tables = grids.iter().flatten().flat_map(|grid| {
            [table::csv(grid), table::markdown_of_text(grid), table::latex(grid), tabbed(grid)]
        });
        let others = [
            answer::text(program, answer, None),
            answer::text(program, answer, extra),
            json!(answer::claims(program, analysis, answer)).to_string(),
        ];
        for text in tables.chain(others) {
            let case = || format!("{analysis} on\n{program}\n{text}");
            let Graded { cells, ignored } =
                grader.grade(&text).unwrap_or_else(|why| panic!("{why}: {}", case()));
            let wrong = cells.iter().find(|it| it.status != CellStatus::Right);
            assert!(wrong.is_none() && !cells.is_empty(), "{}: {}", json!(wrong), case());
            assert!(
                ignored.iter().all(|it| it.starts_with("the row `end ")),
                "{ignored:?}: {}",
                case()
            );
        }
    });
}

fn status(grader: &Grader<'_>, key: Key, text: String) -> CellStatus {
    grader.mark(key, &Given { text, claims: None }).0.status
}

/// Each element has one text, so cells whose texts differ are other elements. A cell that is said twice over is
/// the same element in other words.
#[test]
#[ignore = "long"]
fn a_cell_is_right_just_when_it_is_the_same_element() {
    let (mut seen, mut changed) = (BTreeMap::<String, Vec<String>>::new(), 0);
    for_each_table(15, |grader| {
        let Grader { program, analysis, .. } = *grader;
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
        let mut hold = |key: Key, own: &str, other: &str| {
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
            let (key, own) = ((point, Part::Fact(side, None)), &grader.cells[&place]);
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
                hold(key, own, &grader.cells[&other]);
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
            if matches!(grader.answer, Answer::Values(_)) {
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
    });
    assert!(changed > 4000, "{changed}");
}
