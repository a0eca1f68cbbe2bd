//! An answer that does not go by points, as named entries such as `pt(p) = {x}`.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::facts::Facts;
use crate::analysis::Answer;
use crate::analysis::notation::{self, Notation};
use crate::claims::{Cell, CellBase, Chain, Claims, writer_name};
use crate::support::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Type,
    PointsTo,
    Targets,
    Closures,
    Assigned,
    Escapes,
    UseDefinition,
    DefinitionUse,
    /// The functions that a variable may hold.
    Functions,
    /// The solution for an expression, which no claim speaks of.
    Expression,
}

pub struct Entry {
    pub kind: Kind,
    /// The point of a chain, or the position of a call.
    pub at: String,
    pub subject: String,
    /// What the books write on the left, such as `pt(p)`.
    pub left: String,
    /// Other names for the subject.
    pub aliases: Vec<String>,
    pub text: String,
    /// If it is a type, its node in the answer's.
    pub node: Option<usize>,
    /// The fields that name the subject in a claim, if there is one.
    pub claim: Option<Value>,
    /// Whether a table has a row for it.
    pub is_listed: bool,
    /// Whether an answer may leave it out even if it is not empty.
    pub is_optional: bool,
}

impl Entry {
    fn new(kind: Kind, around: [&str; 2], subject: String, text: String) -> Entry {
        let left = around.join(&subject);
        Entry {
            kind,
            at: String::new(),
            subject,
            left,
            aliases: Vec::new(),
            text,
            node: None,
            claim: None,
            is_listed: true,
            is_optional: false,
        }
    }

    fn claimed_as(self, field: &str, name: String) -> Entry {
        Entry {
            claim: Some(json!({field: name})),
            aliases: [self.aliases, vec![name]].concat(),
            ..self
        }
    }

    pub fn is_empty(&self) -> bool {
        self.text == "∅"
    }

    /// What tells a chain from its reverse.
    pub fn side(&self) -> &'static str {
        match self.kind {
            Kind::UseDefinition => "ud",
            Kind::DefinitionUse => "du",
            _ => "",
        }
    }
}

/// What a table of chains has where a variable is not in scope.
pub const NO_CELL: &str = "·";

const BRACKETS: [&str; 2] = ["⟦", "⟧"];

pub fn of(facts: &Facts<'_>) -> Vec<Entry> {
    let (Answer::Claims(claims), notation) = (facts.answer, facts.notation) else {
        return Vec::new();
    };
    let program = notation.program;
    let cells = |cells: &[Cell]| text::set(cells.iter().map(|it| notation.cell(it)));
    let mut all = types(notation, claims);
    all.extend(claims.points_to.iter().map(|it| {
        let entry =
            Entry::new(Kind::PointsTo, ["pt(", ")"], notation.cell(&it.cell), cells(&it.targets));
        Entry {
            is_listed: it.cell.path.is_empty() || !it.targets.is_empty(),
            // The book gives pt for the variables.
            is_optional: !it.cell.path.is_empty() || it.cell.variable().is_none(),
            ..entry.claimed_as("cell", it.cell.name(program))
        }
    }));
    let calls = BTreeMap::from_iter(program.all_calls().map(|it| (it.site, it)));
    all.extend(claims.calls.iter().zip(1..).map(|((site, targets), nth)| {
        let (at, targets) =
            (program.call_name(*site), targets.iter().map(|&it| &program.functions[it].name));
        let entry = Entry::new(
            Kind::Targets,
            ["targets(", &format!(" @ {at})")],
            notation::call(program, calls[site]),
            text::set(targets),
        );
        let aliases = vec![
            format!("{} @ {at}", entry.subject),
            format!("c{nth}"),
            program.calls[*site].line.to_string(),
        ];
        Entry { at: at.clone(), aliases, ..entry }.claimed_as("call", at)
    }));
    let binder = |&it: &usize| program.binders()[it].name.text.clone();
    all.extend(claims.closures.iter().map(|(variable, closures)| {
        let closures = text::set(closures.iter().map(|it| format!("λ{}", binder(it))));
        Entry::new(Kind::Closures, BRACKETS, binder(variable), closures)
            .claimed_as("variable", binder(variable))
    }));
    all.extend(claims.assigns.iter().map(|(procedure, globals)| {
        let function = &program.functions[*procedure];
        let globals = text::set(globals.iter().map(|&var| &function.names[var]));
        Entry::new(Kind::Assigned, ["AV(", ")"], function.name.clone(), globals)
            .claimed_as("procedure", function.name.clone())
    }));
    all.extend(claims.escapes.iter().map(|it| Entry {
        claim: Some(json!({})),
        ..Entry::new(Kind::Escapes, ["", ""], "escapes".into(), cells(it))
    }));
    all.extend(chains(notation, &claims.chains.all(program)));
    let variables =
        BTreeSet::from_iter(CellBase::holders(program).map(|it| notation.cell(&it.into())));
    all.extend(facts.work.sets.borrow().iter().map(|(name, members, cell)| {
        let kind = if variables.contains(name) { Kind::Functions } else { Kind::Expression };
        let entry = Entry {
            is_listed: false,
            ..Entry::new(kind, BRACKETS, name.clone(), text::set(members))
        };
        cell.iter().fold(entry, |entry, cell| entry.claimed_as("cell", cell.clone()))
    }));
    all.extend(facts.work.types.borrow().iter().map(|(name, node)| {
        let entry = Entry::new(
            Kind::Expression,
            BRACKETS,
            name.clone(),
            notation.type_of(&claims.types, *node),
        );
        Entry { node: Some(*node), is_listed: false, ..entry }
    }));
    all
}

fn types(notation: &Notation<'_>, claims: &Claims) -> Vec<Entry> {
    let program = notation.program;
    let entries = claims.types.named.iter().map(|&(id, var, node)| {
        let (function, variable) =
            (&program.functions[id].name, var.map(|var| program.variable(id, var)));
        let subject = variable.map_or(function.clone(), |it| notation.variable(it));
        let name =
            variable.map_or(function.clone(), |it| format!("{function}.{}", program.name_of(it)));
        let entry =
            Entry::new(Kind::Type, BRACKETS, subject, notation.type_of(&claims.types, node));
        // A fragment is no function to its author.
        let is_listed = var.is_some() || program.written_functions()[id.index()].result.is_some();
        Entry {
            node: Some(node),
            is_listed,
            is_optional: !is_listed,
            ..entry.claimed_as("name", name)
        }
    });
    entries.collect()
}

/// Both ways round, for every variable at every point, as the book's two tables have them.
fn chains(notation: &Notation<'_>, chains: &[Chain]) -> Vec<Entry> {
    let (program, mut uses) = (notation.program, BTreeMap::<_, Vec<_>>::new());
    let entry = |kind, side, subject: String, at: String, points: String| {
        let entry = Entry::new(kind, [side, &format!(", {at})")], subject, points);
        Entry { is_listed: !entry.is_empty(), at, ..entry }
    };
    let mut all = Vec::from_iter(chains.iter().map(|&Chain { point, var, ref definitions }| {
        let (variable, at) =
            (program.variable(program.points[point].function, var), program.point_name(point));
        definitions
            .iter()
            .for_each(|&it| uses.entry((it.is_none(), it, variable)).or_default().push(at.clone()));
        [Some(point), None]
            .into_iter()
            .for_each(|it| _ = uses.entry((it.is_none(), it, variable)).or_default());
        let (name, writers) =
            (program.name_of(variable), definitions.iter().map(|&it| writer_name(program, it)));
        let claim = Some(json!({"at": at, "use": name}));
        Entry { claim, ..entry(Kind::UseDefinition, "ud(", name.into(), at, text::set(writers)) }
    }));
    all.extend(uses.into_iter().map(|((_, writer, variable), users)| {
        let name = if writer.is_some() {
            program.name_of(variable).into()
        } else {
            notation.variable(variable)
        };
        let entry =
            entry(Kind::DefinitionUse, "du(", name, writer_name(program, writer), text::set(users));
        // A blank table must not give away which assignments are dead.
        let is_written =
            writer.is_none_or(|it| notation::assigned(program, it) == Some(variable.var));
        Entry { is_listed: entry.is_listed || is_written, ..entry }
    }));
    all
}
