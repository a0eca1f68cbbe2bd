//! An analysis's answer: beside the source in textbook notation, or as claims.

use std::collections::BTreeMap;

use crate::analysis::notation::{Notation, Unknowns};
use crate::analysis::values::{Conditions, ValueAnswer};
use crate::analysis::{Analysis, Answer};
use crate::claims::write::{Document, Stated, Statement};
use crate::claims::{Chain, Claims, ItemSet, writer_name};
use crate::ir::{PointId, Program, Side};
use crate::report::table::Table;
use crate::support::text;

/// `kill_and_gen` adds two columns to a table of sets.
pub fn text(program: &Program, answer: &Answer, kill_and_gen: Option<&[[ItemSet; 2]]>) -> String {
    match answer {
        Answer::Values(values) => {
            let mut table = beside_source(program, |point, side| {
                values.joined(point, side).show(program.function_beside((point, side)))
            });
            values
                .end
                .iter()
                .zip(program.functions.last())
                .for_each(|(end, main)| table.row(["end", "", "", &end.show(main)]));
            table.to_string()
        }
        Answer::Claims(claims) if !claims.shapes.is_empty() || !claims.points_to_at.is_empty() => {
            let cells = by_place(&claims.statements(program));
            beside_source(program, |point, side| {
                cells
                    .get(&(point, side))
                    .filter(|it| !it.is_empty())
                    .map_or("∅".into(), String::clone)
            })
            .to_string()
        }
        Answer::Claims(claims) if !claims.chains.is_empty() => {
            chains(program, &claims.chains.listed)
        }
        Answer::Claims(claims) => {
            listing(program, &claims.statements(program), kill_and_gen) + &remarks(program, claims)
        }
        Answer::Monitored(_) => listing(program, &statements(program, answer), kill_and_gen),
    }
}

/// What follows the table.
pub(super) fn remarks(program: &Program, claims: &Claims) -> String {
    let verdict = (claims.typable == Some(false)).then(|| "The program is not typable.\n".into());
    verdict
        .into_iter()
        .chain(claims.warnings.iter().map(|it| format!("\n{}\n", it.show(program))))
        .collect()
}

fn kill_and_gen_at(
    program: &Program,
    table: Option<&[[ItemSet; 2]]>,
    point: PointId,
) -> impl Iterator<Item = String> {
    table
        .into_iter()
        .flat_map(move |it| &it[point.index()])
        .map(|it| it.show(program, program.expressions()))
}

/// The facts of each context by themselves, with their paths.
pub fn by_context(program: &Program, answer: &ValueAnswer) -> String {
    let mut table = Table::default();
    for context in &answer.contexts {
        let function = &program.functions[context.function];
        table.row([format!("{} in {}:", function.name, context.label)]);
        for point in program.points_of(context.function) {
            two_rows(&mut table, program, point, |side| {
                context.fact(point, side).show(program.function_beside((point, side)))
            });
        }
    }
    table.to_string()
}

fn two_rows(table: &mut Table, program: &Program, point: PointId, fact: impl Fn(Side) -> String) {
    let mut lead = [program.point_name(point), program.point_text(point)];
    for side in Side::BOTH {
        let (fact, mut side) = (fact(side), side.to_string());
        for line in fact.split('\n') {
            table.row(
                std::mem::take(&mut lead)
                    .into_iter()
                    .chain([std::mem::take(&mut side), line.to_owned()]),
            );
        }
    }
}

/// A table with two rows for each point, under the name of its function if there are several.
pub(super) fn beside_source(program: &Program, fact: impl Fn(PointId, Side) -> String) -> Table {
    let mut table = Table::default();
    for point in program.points.indices() {
        heading(&mut table, program, point);
        two_rows(&mut table, program, point, |side| fact(point, side));
    }
    table
}

fn heading(table: &mut Table, program: &Program, point: PointId) {
    let function = program.function_at(point);
    if program.functions.len() > 1
        && program.points_of(program.points[point].function).next() == Some(point)
    {
        table.row([format!("{}:", function.name)]);
    }
}

/// What is claimed at each side of each point, as text.
pub fn by_place(statements: &[Statement]) -> BTreeMap<(PointId, Side), String> {
    let mut cells = BTreeMap::<_, Vec<_>>::new();
    for statement in statements {
        let Some(place) = statement.point.zip(statement.side) else { continue };
        let cell = cells.entry(place).or_default();
        match (&statement.subject, &statement.stated) {
            (Some(_), Stated::List(members)) if members.is_empty() => {}
            (Some((_, subject)), stated) => cell.push(format!("{subject} → {stated}")),
            (None, stated) => cell.push(stated.to_string()),
        }
    }
    cells.into_iter().map(|(place, parts)| (place, parts.join(", "))).collect()
}

/// All that is listed at a place, each with its subject.
pub fn members(
    statements: &[Statement],
    place: (PointId, Side),
) -> std::collections::BTreeSet<String> {
    let here = statements.iter().filter(|it| it.point.zip(it.side) == Some(place));
    here.flat_map(|it| {
        let members = match &it.stated {
            Stated::List(members) => members.clone(),
            other => other.to_string().lines().map(String::from).collect(),
        };
        members.into_iter().map(|member| format!("{:?} {member}", it.subject))
    })
    .collect()
}

/// The books' table, with a row for each point, and then the claims about the whole program.
fn listing(
    program: &Program,
    statements: &[Statement],
    kill_and_gen: Option<&[[ItemSet; 2]]>,
) -> String {
    let (mut points, mut others, cells) =
        (Table::default(), Table::default(), by_place(statements));
    if !cells.is_empty() {
        points.row(
            ["", ""]
                .into_iter()
                .chain(kill_and_gen.into_iter().flat_map(|_| ["kill", "gen"]))
                .chain(["entry", "exit"]),
        );
        for point in program.points.indices() {
            heading(&mut points, program, point);
            let extra = kill_and_gen_at(program, kill_and_gen, point);
            let sides =
                Side::BOTH.map(|side| cells.get(&(point, side)).cloned().unwrap_or_default());
            points.row(
                [program.point_name(point), program.point_text(point)]
                    .into_iter()
                    .chain(extra)
                    .chain(sides),
            );
        }
    }
    for statement in statements.iter().filter(|it| it.side.is_none()) {
        let subject = statement.subject.iter().map(|(_, subject)| subject.clone());
        others.row(subject.chain([statement.key.replace('_', " "), statement.stated.to_string()]));
    }
    format!("{points}{others}")
}

/// The chains both ways round.
fn chains(program: &Program, chains: &[Chain]) -> String {
    let (mut table, mut uses) = (Table::default(), BTreeMap::<_, Vec<_>>::new());
    for chain in chains.iter().filter(|chain| !chain.definitions.is_empty()) {
        let (name, user) =
            (&program.function_at(chain.point).names[chain.var], program.point_name(chain.point));
        let variable = program.variable(program.points[chain.point].function, chain.var);
        chain
            .definitions
            .iter()
            .for_each(|&writer| uses.entry((writer, variable)).or_default().push(user.clone()));
        let writers = text::set(chain.definitions.iter().map(|&it| writer_name(program, it)));
        table.row([format!("ud({name}, {user})"), writers]);
    }
    table.row([""]);
    let notation = Notation::new(program, false, Unknowns::forward("RD"));
    for ((writer, variable), users) in uses {
        // With no point beside it, a name may need its function.
        let name = if writer.is_some() {
            program.name_of(variable).into()
        } else {
            notation.variable(variable)
        };
        table.row([format!("du({name}, {})", writer_name(program, writer)), text::set(users)]);
    }
    table.to_string()
}

pub fn statements(program: &Program, answer: &Answer) -> Vec<Statement> {
    match answer {
        Answer::Values(values) => {
            let holds = |(place, it): (_, Conditions)| {
                Statement::at(place, "holds", Stated::Text(it.to_string()))
            };
            program.places().zip(values.conditions(program)).map(holds).collect()
        }
        Answer::Claims(claims) => claims.statements(program),
        Answer::Monitored(answer) => {
            let listed = answer.sets.iter().map(|at| {
                let items = at.claim.iter().map(|item| item.show(program, program.expressions()));
                Statement::at(at.place(), "listed", items.collect())
            });
            listed.collect()
        }
    }
}

pub fn claims<'a>(program: &'a Program, analysis: &Analysis, answer: &Answer) -> Document<'a> {
    let document = Document::new(program, analysis.to_string(), statements(program, answer));
    match answer {
        Answer::Claims(claims) => document.with_remarks(program, claims),
        _ => document,
    }
}
