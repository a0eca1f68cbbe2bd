//! A cell's text as the claims that it makes.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::Marker;
use crate::analysis::Answer;
use crate::claims::write::Statement;
use crate::claims::{self, At, Claims, Property};
use crate::grade::cells;
use crate::grade::elements::{BOTTOM, is_any_of};
use crate::grade::sheet::Given;
use crate::grade::spelling::{plain, spaced_members, split, within};
use crate::ir::{RESULT, VarId};
use crate::render::facts::Place;
use crate::support::text;

impl Marker<'_> {
    /// In the book a variable is ⊥ where it is out of scope or has no value yet, which says nothing of runs.
    fn without_unset(&self, place: Place, var: Option<VarId>, text: &str) -> String {
        let (notation, function) = (self.facts.notation, self.program.function_beside(place));
        let (unset, bare) = (notation.unset(place), plain(text));
        let is_unset = |name: &str| match function.variable_named(name) {
            Some(var) => unset.contains(&var),
            None => {
                notation.is_spa()
                    && (name == RESULT
                        || self
                            .program
                            .functions
                            .iter()
                            .any(|it| it.variable_named(name).is_some()))
            }
        };
        let is_all_unset = var.map_or_else(
            || notation.is_spa() && function.visible().all(|it| unset.contains(&it)),
            |it| unset.contains(&it),
        );
        if is_all_unset && is_any_of(&bare, &BOTTOM[..3]) {
            return "⊤".into();
        }
        let state = bare.strip_prefix('⊥').filter(|it| it.starts_with('[')).unwrap_or(&bare);
        let Some(parts) = within(state, "[{", "]}").filter(|_| var.is_none()).map(split) else {
            return text.into();
        };
        let is_kept = |part: &&str| {
            !part
                .split_once(['↦', ':', '='])
                .is_some_and(|(name, it)| is_unset(name) && is_any_of(it, &BOTTOM))
        };
        if state == bare && parts.iter().all(is_kept) {
            text.into()
        } else {
            format!("[{}]", text::join(parts.into_iter().filter(is_kept), ", "))
        }
    }

    /// A cell as claims, of the analysis's own kind. The expressions that they list are in the marker's table.
    pub(super) fn claims(
        &self,
        place @ (point, side): Place,
        var: Option<VarId>,
        given: &Given,
    ) -> Result<Claims, String> {
        let program = self.program;
        if let (Answer::Values(_), None) = (self.facts.answer, &given.claims) {
            let claim = self.elements().read(
                program.function_beside(place),
                var,
                &self.without_unset(place, var, &given.text),
            )?;
            return Ok(Claims {
                values: vec![At { point, side, claim }],
                is_document: true,
                ..Claims::default()
            });
        }
        let listed = given.claims.clone().map_or_else(|| self.translate(place, &given.text), Ok)?;
        let mut claims = Claims {
            is_document: true,
            follows_book: self.facts.notation.is_book && program.rules().is_typed,
            expressions: self.expressions.take(),
            ..Claims::default()
        };
        let read = claims::read::cell::add(program, listed, &mut claims);
        let statements = claims.statements(program);
        self.expressions.replace(std::mem::take(&mut claims.expressions));
        if !read?.is_empty() {
            return Err(format!("`{}` makes no claim `c`", self.analysis));
        }
        let (kind, mut subjects) =
            (self.statements.values().flatten().next().map(|it| it.key), BTreeSet::new());
        for Statement { key, subject, .. } in statements {
            if Some(key) != kind {
                return Err(format!("`{}` makes no claim `{key}`", self.analysis));
            }
            if !subjects.insert(subject) && claims.values.is_empty() {
                return Err(format!("`{key}` is claimed twice"));
            }
        }
        Ok(claims)
    }

    fn translate(&self, place @ (point, side): Place, text: &str) -> Result<Vec<Value>, String> {
        let at = self.program.point_name(point);
        let claim = |key: &str, value: Value| json!({"at": at, "side": side, key: value});
        Ok(match (self.facts.answer, self.sets()) {
            (_, Some((Property::NonNull, _))) if let Some(map) = cells::null_map(text) => {
                let (sites, variables): (Vec<_>, Vec<_>) =
                    map?.into_iter().partition(|(cell, _)| self.site(cell).is_some());
                if !sites.is_empty() && !self.facts.notation.is_book {
                    return Err("only under `rules=book` does it speak of allocation sites".into());
                }
                variables.iter().try_for_each(|(name, _)| {
                    claims::variable_in(self.program.function_at(point), name).map(drop)
                })?;
                vec![claim(
                    Property::NonNull.key(),
                    variables.into_iter().filter(|it| it.1).map(|it| it.0).collect(),
                )]
            }
            (_, Some((property, _))) => {
                vec![claim(property.key(), cells::set(self.names, property, text)?.into())]
            }
            (Answer::Claims(claims), _) if !claims.file.is_empty() => {
                vec![claim("file", spaced_members(&text.to_lowercase()).into())]
            }
            (Answer::Claims(claims), _) if !claims.points_to_at.is_empty() => {
                // A graph has no edge that it does not list.
                let cells = self.statements[&place]
                    .iter()
                    .filter_map(|it| Some((it.subject.as_ref()?.1.clone(), Vec::new())));
                let mut edges = BTreeMap::from_iter(cells);
                edges.extend(cells::points_to(self.names, point, text)?);
                edges.into_iter().map(|(cell, targets)| json!({"at": at, "side": side, "cell": cell, "points_to": targets})).collect()
            }
            (Answer::Claims(_), _) => vec![claim("shapes", cells::shapes(text)?.into())],
            _ => {
                return Err(
                    "the sets of an analysis with a monitor of its own are compared as text".into(),
                );
            }
        })
    }

    /// The name in claims of an allocation site.
    pub(super) fn site(&self, text: &str) -> Option<String> {
        let is_variable = self.program.functions.iter().any(|it| it.variable_named(text).is_some());
        self.names.cell(text, None).ok().filter(|it| !is_variable && it.starts_with("alloc@"))
    }
}
