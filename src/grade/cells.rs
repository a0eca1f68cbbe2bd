//! A cell that is a set, a graph or a map to NN and ⊤, as the claims that it makes.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::names::Names;
use super::spelling::{members, plain, respelt, spaced_members, split, within};
use crate::analysis::notation::assigned;
use crate::claims::{Items, Property};
use crate::ir::{FunctionId, PointId};
use crate::support::text;

/// The members of a set, as claims write them.
pub fn set(names: &Names<'_>, property: Property, text: &str) -> Result<Vec<String>, String> {
    let program = names.program();
    let has_blanks = property.items() == Items::Expressions && program.rules().has_machine_types
        || property.items() == Items::Definitions && text.contains('=');
    let all = if has_blanks { members(text) } else { spaced_members(text) };
    let all = all.iter().map(|it| respelt(program, it));
    all.map(
        |it| if property.items() == Items::Definitions { definition(names, &it) } else { Ok(it) },
    )
    .collect()
}

/// `x@3`, `(x,3)`, or the assignment itself.
fn definition(names: &Names<'_>, text: &str) -> Result<String, String> {
    let (program, pair) =
        (names.program(), within(text, "(<", ")>").and_then(|it| it.split_once([',', ';'])));
    let statement = pair.map_or(text, |(_, point)| point);
    let points = if pair.is_some() { names.points(statement) } else { names.stated(statement) };
    match (pair, &points[..]) {
        (_, [first, _, ..]) => Err(format!(
            "`{statement}` occurs more than once; write it as `{}`",
            names.facts.notation.statements[*first]
        )),
        (Some((variable, _)), &[point]) => Ok(format!("{variable}@{}", program.point_name(point))),
        (Some((variable, point)), _) => Ok(format!("{variable}@{point}")),
        (None, &[point]) if let Some(var) = assigned(program, point) => {
            Ok(format!("{}@{}", program.function_at(point).names[var], program.point_name(point)))
        }
        _ if text.contains('=') => {
            Err(format!("the program has no assignment `{}`", text::brief(text, 40)))
        }
        _ if text.contains('@') => Ok(text.into()),
        _ => Err(format!(
            "`{}` is no definition; write one as `(x,1)` or `x@1`",
            text::brief(text, 40)
        )),
    }
}

/// Whether each cell of `[p ↦ NN, alloc-1 ↦ ⊤]` is surely not null. There is no answer for a plain set of variables.
pub fn null_map(text: &str) -> Option<Result<Vec<(String, bool)>, String>> {
    let parts = members(text).into_iter().map(|part| match part.split_once(['↦', ':', '=']) {
        Some((cell, value)) if ["nn", "⊥"].contains(&&*value.to_lowercase()) => {
            Ok((cell.into(), true))
        }
        Some((cell, value)) if ["⊤", "top", "t", "?"].contains(&&*value.to_lowercase()) => {
            Ok((cell.into(), false))
        }
        _ => Err(format!("`{}` is not like `p ↦ NN` or `p ↦ ⊤`", text::brief(&part, 40))),
    });
    plain(text).contains(['↦', ':', '=']).then(|| parts.collect())
}

/// The cells of a set of targets. `null` is none.
pub fn targets(
    names: &Names<'_>,
    text: &str,
    near: Option<FunctionId>,
) -> Result<Vec<String>, String> {
    let all = spaced_members(text).into_iter().filter(|it| it != names.program().rules().null);
    all.map(|it| names.cell(&it, near)).collect()
}

/// `p ↦ {a, b}, q ↦ {a}`, or edge by edge as `p ↦ a` or `(p, a)`.
pub fn points_to(
    names: &Names<'_>,
    point: PointId,
    text: &str,
) -> Result<BTreeMap<String, Vec<String>>, String> {
    let (mut edges, near) =
        (BTreeMap::<_, Vec<_>>::new(), Some(names.program().points[point].function));
    for part in members(text) {
        let pair = within(&part, "(", ")").and_then(|it| it.split_once([',', ';']));
        let (cell, to) = pair
            .or(part.split_once('↦'))
            .ok_or_else(|| format!("`{part}` is not like `p → {{a, b}}` or `(p, a)`"))?;
        edges.entry(names.cell(cell, near)?).or_default().extend(targets(names, to, near)?);
    }
    Ok(edges)
}

/// A set of graphs (S, H, is), or several with `or` between them. An edge is `(n{x}, sel, n∅)` or `n{x}.sel → n∅`.
pub fn shapes(text: &str) -> Result<Vec<Value>, String> {
    let wrong = |text: &str| {
        format!(
            "`{}` is no part of a graph like `({{(x, n{{x}})}}, {{(n{{x}}, cdr, n∅)}}, ∅)`",
            text::brief(text, 40)
        )
    };
    let location = |text: &str| {
        let variables = text.strip_prefix('n').ok_or_else(|| wrong(text))?.trim_start_matches('_');
        Ok::<_, String>(spaced_members(
            within(variables, "{", "}")
                .filter(|it| it.starts_with(['{', '∅']))
                .unwrap_or(variables),
        ))
    };
    let graph = |text: &String| {
        let Some(&[state, heap, shared]) = within(text, "(", ")").map(split).as_deref() else {
            return Err(wrong(text));
        };
        let mut bound = serde_json::Map::new();
        for part in members(state) {
            let pair =
                within(&part, "(", ")").and_then(|it| it.split_once(',')).or(part.split_once('↦'));
            let target = location(pair.map_or(&part, |(_, it)| it))?;
            let variables = pair.map_or(target.clone(), |(variable, _)| vec![variable.into()]);
            bound.extend(variables.into_iter().map(|it| (it, json!(target))));
        }
        let edge = |text: &String| {
            let arrow = || {
                text.split_once('↦').and_then(|(from, to)| {
                    from.rsplit_once('.').map(|(from, field)| vec![from, field, to])
                })
            };
            match within(text, "(", ")").map(split).or_else(arrow).as_deref() {
                Some(&[from, field, to]) => Ok(json!([location(from)?, field, location(to)?])),
                _ => Err(wrong(text)),
            }
        };
        let heap = members(heap).iter().map(edge).collect::<Result<Vec<_>, _>>()?;
        let shared =
            members(shared).iter().map(|it| location(it)).collect::<Result<Vec<_>, _>>()?;
        Ok(json!({"S": bound, "H": heap, "is": shared}))
    };
    members(&plain(text).replace(")or(", "),(")).iter().map(graph).collect()
}
