//! Reads a document of claims. Whatever cannot be checked is an error, and is never skipped.

mod c;
#[cfg(feature = "render")]
pub mod cell;
mod functions;
mod pointers;

use std::sync::Arc;

use serde::Deserialize;
use serde_json::Value;

use super::{
    At, Chain, Claims, Definition, Expression, FORMAT, Formula, Holds, ItemSet, Items, Property,
};
use crate::ir::{Expressions, FunctionId, PointId, Program, Side, VarId};
use crate::support::{json, text};
use crate::syntax;
use crate::syntax::c::annotation::Annotation;
use crate::syntax::tree::ExprKind;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with `format` and `claims`")]
struct RawDocument {
    #[serde(rename = "format")]
    _format: u64,
    analysis: Option<String>,
    rules: Option<Rules>,
    typable: Option<bool>,
    #[serde(default, rename = "warnings")]
    _warnings: Vec<Value>,
    claims: Vec<Value>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Rules {
    Default,
    Book,
}

/// The error says which claim is wrong, and why.
pub fn read(program: &Program, text: &str) -> Result<Claims, String> {
    from_json(program, json::parse(text).map_err(|error| error.to_string())?)
}

pub fn from_json(program: &Program, document: Value) -> Result<Claims, String> {
    with_invariants(program, document, Vec::new(), false)
}

/// The same, with the invariants of a witness besides. Of those, one that is only beyond what is run is left out.
pub fn with_invariants(
    program: &Program,
    document: Value,
    invariants: Vec<Annotation>,
    assumes_defined: bool,
) -> Result<Claims, String> {
    if let Some(format) = document.get("format").filter(|format| **format != FORMAT) {
        return Err(format!(
            "the claims are in format {format}, and this version reads format {FORMAT}"
        ));
    }
    let document: RawDocument =
        serde_json::from_value(document).map_err(|error| error.to_string())?;
    let mut claims = Claims {
        analysis: document.analysis,
        is_document: true,
        assumes_defined,
        follows_book: matches!(document.rules, Some(Rules::Book)) && program.rules().is_typed,
        typable: document.typable,
        ..Claims::default()
    };
    if claims.typable.is_some() && !program.rules().is_typed {
        return Err("only TIP programs have types".into());
    }
    let (mut annotations, mut numbers) = (Vec::new(), Vec::new());
    for (index, claim) in document.claims.into_iter().enumerate() {
        let added = match claim {
            Value::Object(fields) => {
                Reader { program, fields, annotations: &mut annotations }.add_to(&mut claims)
            }
            _ => Err("a claim is an object".into()),
        };
        added.map_err(|why| format!("claim {}: {why}", index + 1))?;
        numbers.resize(annotations.len(), index + 1);
    }
    annotations.extend(invariants);
    if !annotations.is_empty() {
        let annotated = program.annotated(&annotations);
        if let Some((index, why)) = c::first_rejection(&annotated, |it| it >= numbers.len()) {
            return Err(numbers
                .get(index)
                .map_or(format!("an invariant: {why}"), |it| format!("claim {it}: {why}")));
        }
        claims.annotate(program, annotated)?;
    }
    Ok(claims)
}

type ReadKind = fn(&mut Reader<'_>, &mut Claims) -> Result<(), String>;

/// The kinds of claim other than sets, by the field that marks each.
const KINDS: &[(&str, ReadKind)] = &[
    ("expression", |reader, claims| reader.of_expression(claims)),
    ("safe", |reader, claims| reader.of_expression(claims)),
    ("c", |reader, _| reader.annotation().map(|it| reader.annotations.push(it))),
    ("holds", |reader, claims| reader.holds().map(|it| claims.values.push(it))),
    ("definitions", |reader, claims| reader.chain().map(|it| claims.chains.listed.push(it))),
    ("file", |reader, claims| reader.at(|this, _| this.file()).map(|it| claims.file.push(it))),
    ("targets", |reader, claims| reader.call().map(|it| claims.calls.push(it))),
    ("assigns", |reader, claims| reader.assigns().map(|it| claims.assigns.push(it))),
    ("type", |reader, claims| reader.typed(&mut claims.types)),
    ("points_to", |reader, claims| reader.points_to(claims)),
    ("escapes", |reader, claims| {
        reader.list("escapes", Reader::cell).map(|it| claims.escapes.push(it))
    }),
    ("shapes", |reader, claims| reader.at(Reader::shapes).map(|it| claims.shapes.push(it))),
    ("closures", |reader, claims| reader.closures().map(|it| claims.closures.push(it))),
];

/// One claim, whose fields are taken out as they are understood.
struct Reader<'a> {
    program: &'a Program,
    fields: serde_json::Map<String, Value>,
    /// The document's claims in C, which are parsed together at its end.
    annotations: &'a mut Vec<Annotation>,
}

impl Reader<'_> {
    fn add_to(mut self, claims: &mut Claims) -> Result<(), String> {
        let has = |key: &str| self.fields.contains_key(key);
        if let Some(&property) = Property::ALL.iter().find(|it| has(it.key())) {
            if property.items() == Items::Expressions && !claims.expressions.has_loads() {
                claims.expressions = Arc::new(Expressions::with_loads(self.program));
            }
            let set = self.at(|this, point| this.set(property, point, &mut claims.expressions))?;
            claims.sets.entry(property).or_default().push(set);
        } else if let Some((_, read)) = KINDS.iter().find(|(key, _)| has(key)) {
            read(&mut self, claims)?;
        } else {
            const SUBJECTS: &[&str] =
                &["at", "side", "use", "call", "procedure", "name", "variable", "cell"];
            let other = self.fields.keys().find(|key| !SUBJECTS.contains(&key.as_str()));
            let other = other.ok_or("it claims nothing")?;
            let keys =
                KINDS.iter().map(|&(key, ..)| key).chain(Property::ALL.iter().map(|it| it.key()));
            return Err(format!("`{other}` is no kind of claim{}", text::suggestion(other, keys)));
        }
        match self.fields.keys().next() {
            Some(key) => Err(format!("`{key}` does not belong in this kind of claim")),
            None => Ok(()),
        }
    }

    fn take(&mut self, key: &str) -> Result<Value, String> {
        self.fields.remove(key).ok_or_else(|| format!("`{key}` is missing"))
    }

    fn text(&mut self, key: &str) -> Result<String, String> {
        as_text(self.take(key)?).ok_or_else(|| format!("`{key}` must be a string"))
    }

    /// Reads each member of a list, and gives them in ascending order.
    fn list<T: Ord>(
        &mut self,
        key: &str,
        mut member: impl FnMut(&Self, &str) -> Result<T, String>,
    ) -> Result<Vec<T>, String> {
        let wrong = || format!("`{key}` must be a list of strings");
        let Value::Array(texts) = self.take(key)? else { return Err(wrong()) };
        let members =
            texts.into_iter().map(|it| member(self, as_text(it).ok_or_else(wrong)?.trim()));
        let mut members = members.collect::<Result<Vec<_>, _>>()?;
        members.sort();
        members.dedup();
        Ok(members)
    }

    fn point_named(&self, name: &str) -> Result<PointId, String> {
        self.program
            .point_named(name)
            .ok_or_else(|| format!("the program has no point at `{name}`"))
    }

    fn point(&mut self) -> Result<PointId, String> {
        self.text("at").and_then(|name| self.point_named(&name))
    }

    fn writer(&self, name: &str) -> Result<Option<PointId>, String> {
        (name.trim() != "?").then(|| self.point_named(name)).transpose()
    }

    fn at<T>(
        &mut self,
        claim: impl FnOnce(&mut Self, PointId) -> Result<T, String>,
    ) -> Result<At<T>, String> {
        let point = self.point()?;
        let side =
            Side::deserialize(self.take("side")?).map_err(|error| format!("`side`: {error}"))?;
        Ok(At { point, side, claim: claim(self, point)? })
    }

    fn variable(&self, point: PointId, name: &str) -> Result<VarId, String> {
        variable_in(self.program.function_at(point), name)
    }

    fn variable_of(&self, function: FunctionId, name: &str) -> Result<VarId, String> {
        variable_in(&self.program.functions[function], name)
    }

    fn holds(&mut self) -> Result<At<Holds>, String> {
        let At { point, side, claim: text } = self.at(|this, _| this.text("holds"))?;
        Ok(At { point, side, claim: Holds::parse(self.program, (point, side), text)? })
    }

    fn set(
        &mut self,
        property: Property,
        point: PointId,
        expressions: &mut Arc<Expressions>,
    ) -> Result<ItemSet, String> {
        let function = self.program.points[point].function;
        self.list(property.key(), |this, text| {
            let variable =
                |name| this.variable(point, name).map(|it| this.program.variable(function, it));
            Ok(match property.items() {
                Items::Variables => variable(text)?.into(),
                Items::Expressions => {
                    this.expression(point, text, Arc::make_mut(expressions))?.into()
                }
                Items::Definitions => {
                    let parts = text.split_once('@');
                    let (name, writer) =
                        parts.ok_or_else(|| format!("`{text}` is not `NAME@POINT`"))?;
                    Definition { variable: variable(name.trim())?, point: this.writer(writer)? }
                        .into()
                }
            })
        })
        .map(ItemSet::from_iter)
    }

    fn expression(
        &self,
        point: PointId,
        text: &str,
        expressions: &mut Expressions,
    ) -> Result<Expression, String> {
        let program = self.program;
        if program.rules().has_machine_types {
            let unknown = || {
                format!(
                    "the function has no expression `{}` whose variables are in scope there",
                    text::brief(text, 60)
                )
            };
            return expressions.spelt(program, point, text).map(Expression).ok_or_else(unknown);
        }
        syntax::with_expression(text, |expr| {
            let mut known = Ok(());
            expr.walk(&mut |part| match &part.kind {
                ExprKind::Name(name)
                    if known.is_ok()
                        && name != "input"
                        && name != "null"
                        && program.function_named(name).is_none() =>
                {
                    known = self.variable(point, name).map(drop);
                }
                _ => {}
            });
            known.map(|()| {
                Expression(expressions.intern(program, program.points[point].function, expr))
            })
        })
        .flatten()
        .map_err(|why| format!("in `{}`: {why}", text::brief(text, 60)))
    }

    fn chain(&mut self) -> Result<Chain, String> {
        let point = self.point()?;
        let var = self.text("use").and_then(|name| self.variable(point, &name))?;
        Ok(Chain { point, var, definitions: self.list("definitions", Self::writer)? })
    }
}

pub fn variable_in(function: &crate::ir::Function, name: &str) -> Result<VarId, String> {
    function.variable_named(name).ok_or_else(|| {
        match function.names.iter().any(|known| known == name) {
            true => format!("`{name}` is not in scope there"),
            false => format!(
                "`{}` has no variable `{name}`{}",
                function.name,
                text::suggestion(name, function.names.iter().map(String::as_str))
            ),
        }
    })
}

impl Holds {
    pub fn parse(program: &Program, place: (PointId, Side), text: String) -> Result<Holds, String> {
        let (formula, depth) = Formula::parse(&text, &|name| {
            variable_in(program.function_beside(place), name).map(VarId::index)
        })?;
        Ok(Holds { text, formula, depth })
    }
}

fn as_text(value: Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text),
        Value::Number(_) | Value::Bool(_) => Some(value.to_string()),
        _ => None,
    }
}
