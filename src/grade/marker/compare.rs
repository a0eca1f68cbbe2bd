//! How a cell that has been read compares with the answer's.

use std::collections::BTreeMap;

use super::Marker;
use crate::analysis::values::ValueAnswer;
use crate::claims::{Claims, Formula, ItemSet, Property};
use crate::grade::marks::CellStatus;
use crate::grade::sheet::{Given, Part};
use crate::grade::{cells, values};
use crate::ir::VarId;
use crate::render::facts::Place;
use crate::support::stack;

impl Marker<'_> {
    /// `texts` are the right cell and the given one. The book's null analysis has allocation sites in them too.
    pub(super) fn compare_sets(
        &self,
        part: Part,
        expected: &ItemSet,
        given: &ItemSet,
        texts: (&str, &str),
    ) -> CellStatus {
        let has = |all: &ItemSet, part: &ItemSet| part.iter().all(|item| all.contains(item));
        let (has_all, has_no_more) = (has(given, expected), has(expected, given));
        match (part, self.sets().map(|(property, _)| property)) {
            (Part::Kill | Part::Gen, _) => CellStatus::by_inclusion(has_all && has_no_more, true),
            (_, Some(Property::Live | Property::StronglyLive | Property::Reaching)) => {
                CellStatus::by_inclusion(has_all, has_no_more)
            }
            (_, Some(Property::NonNull)) => {
                let [own, others] = [texts.0, texts.1].map(|text| {
                    let map = cells::null_map(text).and_then(Result::ok).unwrap_or_default();
                    BTreeMap::from_iter(
                        map.into_iter()
                            .filter_map(|(cell, is_set)| Some((self.site(&cell)?, is_set))),
                    )
                });
                let differs = |is_set| {
                    others.iter().any(|(site, &it)| it == is_set && own.get(site) != Some(&it))
                };
                CellStatus::by_inclusion(has_no_more && !differs(true), has_all && !differs(false))
            }
            _ => CellStatus::by_inclusion(has_no_more, has_all),
        }
    }

    /// A table has the join over paths. Claims may have that, or keep contexts and paths apart as ours do.
    pub(super) fn compare_values(
        &self,
        answer: &ValueAnswer,
        context: Option<usize>,
        place @ (point, side): Place,
        var: Option<VarId>,
        given: &Given,
        claims: &Claims,
    ) -> Option<CellStatus> {
        let is_document = given.claims.is_some();
        if is_document
            && self.statements[&place].iter().all(|it| it.stated.to_string() == given.text)
        {
            return Some(CellStatus::Right);
        }
        let (function, has_words) =
            (self.program.function_beside(place), self.elements().has_words);
        let unset = &self.facts.notation.unset(place);
        stack::with_room(claims.values.iter().map(|it| it.claim.depth).max().unwrap_or(0), || {
            let all =
                Formula::All(claims.values.iter().map(|it| it.claim.formula.clone()).collect());
            let compare = |facts: &[_]| {
                let (covers, is_covered) =
                    values::CellScope { function, var, unset, has_words }.compare(facts, &all)?;
                Some(CellStatus::by_inclusion(covers, is_covered))
            };
            match compare(&[values::fact(answer, context, place)]) {
                Some(CellStatus::Different) if is_document => {
                    compare(&Vec::from_iter(answer.facts(point, side).cloned()))
                }
                status => status,
            }
        })
    }
}
