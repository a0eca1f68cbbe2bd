//! Claims as text, and the document that holds them.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::{Value, json};

use super::shape::ShapeGraph;
use super::{Cell, Claims, FORMAT, PointsTo, writer_name};
use crate::ir::{Function, FunctionId, PointId, Program, Side};
use crate::support::text;
use crate::syntax::c::annotation::Annotation;

/// One claim, of any kind, in the program's own names.
pub struct Statement {
    pub point: Option<PointId>,
    pub side: Option<Side>,
    /// The field that says what it is about, such as `cell`, and its value.
    pub subject: Option<(&'static str, String)>,
    /// The field that gives the kind of claim.
    pub key: &'static str,
    pub stated: Stated,
}

#[derive(serde::Serialize)]
#[serde(untagged)]
pub enum Stated {
    Text(String),
    List(Vec<String>),
    /// Each as JSON and as text.
    Graphs(#[serde(serialize_with = "first_of_each")] Vec<(serde_json::Value, String)>),
}

fn first_of_each<S: Serializer>(
    pairs: &[(serde_json::Value, String)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(pairs.iter().map(|pair| &pair.0))
}

impl Statement {
    pub fn at((point, side): (PointId, Side), key: &'static str, stated: Stated) -> Statement {
        Statement { point: Some(point), side: Some(side), subject: None, key, stated }
    }

    pub fn about(subject: (&'static str, String), key: &'static str, stated: Stated) -> Statement {
        Statement { point: None, side: None, subject: Some(subject), key, stated }
    }
}

impl std::fmt::Display for Stated {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Stated::Text(text) => f.write_str(text),
            Stated::List(items) => f.write_str(&text::set(items)),
            Stated::Graphs(graphs) => {
                f.write_str(&text::join(graphs.iter().map(|(_, text)| text), "\n"))
            }
        }
    }
}

impl FromIterator<String> for Stated {
    fn from_iter<I: IntoIterator<Item = String>>(items: I) -> Stated {
        Stated::List(items.into_iter().collect())
    }
}

impl Claims {
    pub fn statements(&self, program: &Program) -> Vec<Statement> {
        let mut all = Vec::new();
        for at in &self.values {
            all.push(Statement::at(at.place(), "holds", Stated::Text(at.claim.text.clone())));
        }
        all.extend(self.of_expressions.iter().map(|it| {
            let subject = ("expression", program.source.position(it.anchor).to_string());
            Statement::about(subject, "holds", Stated::Text(it.claim.text.clone()))
        }));
        all.extend(self.safe.iter().map(|it| {
            let subject = ("expression", program.source.position(it.anchor).to_string());
            Statement::about(subject, "safe", Stated::Text("true".into()))
        }));
        for (Annotation { spot, text }, _) in
            self.annotated.iter().flat_map(|it| it.program.annotations())
        {
            all.extend(
                program
                    .place_of(*spot)
                    .map(|it| Statement::at(it, "c", Stated::Text(text.clone()))),
            );
        }
        for (property, sets) in &self.sets {
            all.extend(sets.iter().map(|at| {
                let items = at.claim.iter().map(|item| item.show(program, &self.expressions));
                Statement::at(at.place(), property.key(), items.collect())
            }));
        }
        all.extend(self.chains.all(program).iter().map(|chain| {
            let subject = ("use", program.function_at(chain.point).names[chain.var].clone());
            let writers = chain.definitions.iter().map(|&point| writer_name(program, point));
            let statement = Statement::about(subject, "definitions", writers.collect());
            Statement { point: Some(chain.point), ..statement }
        }));
        all.extend(
            self.file
                .iter()
                .map(|at| Statement::at(at.place(), "file", at.claim.names().collect())),
        );
        let name = |&function: &FunctionId| program.functions[function].name.clone();
        all.extend(self.calls.iter().map(|(site, targets)| {
            let targets = targets.iter().map(name).collect();
            Statement::about(("call", program.call_name(*site)), "targets", targets)
        }));
        all.extend(self.assigns.iter().map(|(procedure, globals)| {
            let globals =
                globals.iter().map(|&var| program.functions[*procedure].names[var].clone());
            Statement::about(("procedure", name(procedure)), "assigns", globals.collect())
        }));
        all.extend(self.types.named.iter().map(|&(function, var, node)| {
            let variable = var.map(|var| format!(".{}", program.functions[function].names[var]));
            let subject = ("name", name(&function) + &variable.unwrap_or_default());
            Statement::about(subject, "type", Stated::Text(self.types.show(node)))
        }));
        // A cell is named at every point, and in C to name it takes a look at each variable of its function.
        let known = RefCell::new(FxHashMap::<Cell, String>::default());
        let cell = |it: &Cell| {
            known.borrow_mut().entry(it.clone()).or_insert_with(|| it.name(program)).clone()
        };
        let names = |cells: &[Cell]| cells.iter().map(cell).collect();
        let points_to = |it: &PointsTo| {
            Statement::about(("cell", cell(&it.cell)), "points_to", names(&it.targets))
        };
        all.extend(self.points_to.iter().map(points_to));
        for at in &self.points_to_at {
            let (point, side) = (Some(at.point), Some(at.side));
            all.extend(at.claim.iter().map(|it| Statement { point, side, ..points_to(it) }));
        }
        all.extend(self.escapes.iter().map(|cells| Statement {
            point: None,
            side: None,
            subject: None,
            key: "escapes",
            stated: names(cells),
        }));
        all.extend(self.shapes.iter().map(|at| {
            let function = program.function_at(at.point);
            let graphs =
                at.claim.iter().map(|it| (it.json(program, function), it.show(program, function)));
            Statement::at(at.place(), "shapes", Stated::Graphs(graphs.collect()))
        }));
        let binder = |&index: &usize| program.binders()[index].name.text.clone();
        all.extend(self.closures.iter().map(|(variable, closures)| {
            let closures = closures.iter().map(binder).collect();
            Statement::about(("variable", binder(variable)), "closures", closures)
        }));
        all
    }
}

#[derive(serde::Serialize)]
pub struct Document<'a> {
    format: u64,
    analysis: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    rules: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    typable: Option<bool>,
    claims: Vec<Written<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<serde_json::Value>,
}

impl Document<'_> {
    pub fn new(program: &Program, analysis: String, statements: Vec<Statement>) -> Document<'_> {
        let claims = statements.into_iter().map(|it| Written(program, it)).collect();
        Document {
            format: FORMAT,
            analysis,
            rules: None,
            typable: None,
            claims,
            warnings: Vec::new(),
        }
    }

    /// Adds what is said of the whole program.
    pub fn with_remarks(self, program: &Program, claims: &Claims) -> Self {
        let warnings = claims.warnings.iter().map(|warning| {
            let position = program.source.position(warning.span.start).to_string();
            serde_json::json!({"position": position, "message": warning.message})
        });
        let rules = claims.follows_book.then_some("book");
        Document { rules, typable: claims.typable, warnings: warnings.collect(), ..self }
    }
}

struct Written<'a>(&'a Program, Statement);

impl Serialize for Written<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (Written(program, statement), mut map) = (self, serializer.serialize_map(None)?);
        if let Some(point) = statement.point {
            map.serialize_entry("at", &program.point_name(point))?;
        }
        if let Some(side) = statement.side {
            map.serialize_entry("side", &side)?;
        }
        if let Some((key, subject)) = &statement.subject {
            map.serialize_entry(key, subject)?;
        }
        map.serialize_entry(statement.key, &statement.stated)?;
        map.end()
    }
}

impl ShapeGraph {
    /// A location is written as the list of its variables.
    fn json(&self, program: &Program, function: &Function) -> Value {
        let names = |location| self.names(function, location);
        let state = function
            .names
            .iter()
            .zip(&self.state)
            .filter_map(|(name, it)| Some((name.clone(), json!(names((*it)?)))));
        let heap = self
            .heap
            .iter()
            .map(|&(from, field, to)| json!([names(from), program.fields[field], names(to)]));
        let shared: Vec<_> = self.shared.iter().map(|&it| names(it)).collect();
        json!({"S": Value::Object(state.collect()), "H": heap.collect::<Vec<_>>(), "is": shared})
    }
}
