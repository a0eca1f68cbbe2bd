//! Reads a document of claims. Whatever cannot be checked is an error, and is never skipped.

use serde::Deserialize;
use serde_json::Value;

use super::{At, Claims, FORMAT, Formula, Holds};
use crate::ir::{PointId, Side, VarId};
use crate::syntax::condition;
use crate::{Program, stack, words};

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with `format` and `claims`")]
struct Document {
    #[serde(rename = "format")]
    _format: u64,
    analysis: Option<String>,
    claims: Vec<Value>,
}

/// The error says which claim is wrong, and why.
pub fn read(program: &Program, json: &str) -> Result<Claims, String> {
    let document: Value =
        serde_json::from_str(json).map_err(|error| format!("not JSON: {error}"))?;
    if let Some(format) = document.get("format").filter(|format| **format != FORMAT) {
        return Err(format!(
            "the claims are in format {format}, and this version reads format {FORMAT}"
        ));
    }
    let document: Document = serde_json::from_value(document).map_err(|error| error.to_string())?;
    let mut claims = Claims { analysis: document.analysis, ..Claims::default() };
    for (index, claim) in document.claims.into_iter().enumerate() {
        let added = match claim {
            Value::Object(fields) => Reader { program, fields }.add_to(&mut claims),
            _ => Err("a claim is an object".into()),
        };
        added.map_err(|why| format!("claim {}: {why}", index + 1))?;
    }
    Ok(claims)
}

/// One claim, whose fields are taken out as they are understood.
struct Reader<'a> {
    program: &'a Program,
    fields: serde_json::Map<String, Value>,
}

impl Reader<'_> {
    fn add_to(mut self, claims: &mut Claims) -> Result<(), String> {
        const KINDS: [&str; 1] = ["holds"];
        match KINDS.into_iter().find(|kind| self.fields.contains_key(*kind)) {
            Some(kind) => claims.values.push(self.at(|this, point| this.holds(kind, point))?),
            None => {
                let other = self.fields.keys().find(|key| !matches!(key.as_str(), "at" | "side"));
                let other = other.ok_or("it claims nothing")?;
                return Err(format!(
                    "`{other}` is no kind of claim{}",
                    words::suggestion(other, KINDS)
                ));
            }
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
        match self.take(key)? {
            Value::String(text) => Ok(text),
            plain @ (Value::Number(_) | Value::Bool(_)) => Ok(plain.to_string()),
            _ => Err(format!("`{key}` must be a string")),
        }
    }

    fn at<T>(
        &mut self,
        claim: impl FnOnce(&mut Self, PointId) -> Result<T, String>,
    ) -> Result<At<T>, String> {
        let name = self.text("at")?;
        let point = self.program.point_named(&name);
        let point = point.ok_or_else(|| format!("the program has no point at `{name}`"))?;
        let side =
            Side::deserialize(self.take("side")?).map_err(|error| format!("`side`: {error}"))?;
        Ok(At { point, side, claim: claim(self, point)? })
    }

    fn variable(&self, point: PointId, name: &str) -> Result<VarId, String> {
        let function = self.program.function_at(point);
        function.variable_named(name).ok_or_else(|| {
            let hint = words::suggestion(name, function.names.iter().map(String::as_str));
            format!("`{}` has no variable `{name}`{hint}", function.name)
        })
    }

    fn holds(&mut self, key: &str, point: PointId) -> Result<Holds, String> {
        let text = self.text(key)?;
        let (condition, depth) = condition::parse(&text)
            .map_err(|why| format!("in `{}`: {why}", words::brief(&text, 60)))?;
        let variable = |name: &str| self.variable(point, name).map(VarId::index);
        let formula = stack::with_room(depth, move || Formula::resolve(&condition, &variable))?;
        Ok(Holds { text, formula, depth })
    }
}
