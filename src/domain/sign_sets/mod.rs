//! Sets of maps from variables to signs.

mod table;

use std::fmt;
use std::sync::Arc;

use smallvec::SmallVec;

use self::table::{SignRelation, Signs};
use super::environment::evaluate;
use super::{Interval, StateDomain, Term, ValueDomain};
use crate::int::Int;
use crate::lattice::JoinSemilattice;
use crate::support::text;
use crate::syntax::BinaryOp;

/// The most rows that an element keeps: enough for any relation between four variables.
const MAX_ROWS: usize = 81;
/// The most rows that an operation spells out on the way to its result.
const MAX_CASES: usize = 9 * MAX_ROWS;

/// A set of maps from variables to −, 0 and +, ordered by inclusion.
///
/// Only variables whose signs depend on each other are listed map by map. Past 81 such maps, they are
/// merged into a set of signs for each variable.
///
/// ```
/// use absound::domain::{SignSets, StateDomain, Term};
///
/// let mut state = SignSets::any(2);
/// state.assign(1, &Term::Variable(0));
/// assert_eq!(format!("{state:?}"), "{(v0, v1) ∈ {(-, -), (0, 0), (+, +)}}");
/// ```
#[derive(Clone, PartialEq)]
pub struct SignSets(Option<Maps>);

/// A set that is not empty, in a form that is unique to it.
#[derive(Clone)]
struct Maps {
    /// The signs that each variable has in some map.
    signs: Vec<Signs>,
    /// In order, and over just the variables that are not independent of the rest.
    related: Arc<SignRelation>,
    /// Whether maps were merged on the way to it. That is no part of the set.
    is_merged: bool,
}

impl PartialEq for Maps {
    fn eq(&self, other: &Maps) -> bool {
        self.signs == other.signs && self.related == other.related
    }
}

/// The independent variables with their signs, the related variables, and the rows over those.
type Named<'a> = (Vec<(&'a str, Signs)>, Vec<&'a str>, Vec<Vec<Signs>>);

impl Maps {
    /// The table of related variables, with those of `variables` added that there is room for.
    fn cases(&self, variables: &[usize]) -> SignRelation {
        let mut table = SignRelation::clone(&self.related);
        for &variable in variables {
            let signs = self.signs[variable];
            if table.column(variable).is_none() && table.rows.len() * signs.count() <= MAX_CASES {
                table = table.extended(variable, |_| signs);
            }
        }
        table
    }

    /// The cases that tell apart the signs of the variables that these terms read.
    fn cases_of(&self, terms: &[&Term]) -> SignRelation {
        let mut variables = Vec::new();
        terms.iter().for_each(|term| collect_variables(term, &mut variables));
        variables.retain(|&it| self.signs[it].count() > 1);
        self.cases(&variables)
    }

    fn value(&self, term: &Term, cases: &SignRelation, row: &[Signs]) -> Interval {
        evaluate(term, &|it| cases.column(it).map_or(self.signs[it], |at| row[at]).interval())
    }

    /// Whether each map of `self`, cut down to the variables of `table`, is a row of it.
    fn fits(&self, table: &SignRelation) -> bool {
        let mut ours = self.related.renamed(|it| table.column(it).map(|_| it));
        for &variable in table.variables.iter().filter(|&&it| self.related.column(it).is_none()) {
            ours = ours.extended(variable, |_| self.signs[variable]);
            if ours.rows.len() > table.rows.len() {
                return false;
            }
        }
        ours.renamed(Some).rows.iter().all(|row| table.rows.binary_search(row).is_ok())
    }

    /// How many rows agree with `state`; or 0, if some variable cannot have its sign at all.
    fn matches(&self, state: &[Option<Int>]) -> usize {
        let allows = |(&signs, n): (&Signs, &Option<Int>)| {
            signs == Signs::ALL || n.as_ref().is_none_or(|n| signs.includes(Signs::of(n)))
        };
        if !self.signs.iter().zip(state).all(allows) {
            return 0;
        }
        let SignRelation { variables, rows } = &*self.related;
        let real = variables.iter().map(|&it| state[it].as_ref().map_or(Signs::ALL, Signs::of));
        let real = SmallVec::<[_; 64]>::from_iter(real);
        if !real.contains(&Signs::ALL) {
            return rows.binary_search_by(|row| row[..].cmp(&real)).map_or(0, |_| 1);
        }
        rows.iter()
            .filter(|row| real.iter().zip(*row).all(|(real, &sign)| real.includes(sign)))
            .count()
    }
}

fn collect_variables(term: &Term, variables: &mut Vec<usize>) {
    match term {
        Term::Variable(variable) => variables.push(*variable),
        Term::Unary(_, operand) | Term::Wrap(_, operand) | Term::Typed(_, operand) => {
            collect_variables(operand, variables)
        }
        Term::Binary(_, left, right) | Term::Machine(_, _, left, right) => {
            collect_variables(left, variables);
            collect_variables(right, variables);
        }
        Term::Constant(_) | Term::Any | Term::Between(..) => {}
    }
}

impl SignSets {
    /// The maps that agree with a row of `table`, and with `signs` on the variables that it lacks.
    fn of(mut signs: Vec<Signs>, table: &SignRelation) -> SignSets {
        let mut table = table.renamed(Some);
        for column in (0..table.variables.len()).rev() {
            signs[table.variables[column]] = table.signs(column);
            table = table.without_independent(column).unwrap_or(table);
        }
        if table.rows.is_empty() || signs.contains(&Signs::NONE) {
            return SignSets::bottom();
        }
        let is_merged = table.rows.len() > MAX_ROWS;
        let related = Arc::new(if is_merged { SignRelation::unit() } else { table });
        SignSets(Some(Maps { signs, related, is_merged }))
    }

    /// Whether the joins that made it may have given more than the union.
    pub(crate) fn is_merged(&self) -> bool {
        self.0.as_ref().is_some_and(|it| it.is_merged)
    }

    /// The number of variables, and of signs in the rows.
    pub(crate) fn size(&self) -> usize {
        let size = |it: &Maps| it.signs.len() + it.related.rows.len() * it.related.variables.len();
        self.0.as_ref().map_or(0, size)
    }

    /// What is known of the variables that have names.
    fn named<'a>(&self, names: &[Option<&'a str>]) -> Named<'a> {
        let (sources, names): (Vec<_>, Vec<_>) = names
            .iter()
            .enumerate()
            .filter_map(|(index, name)| Some((Some(index), (*name)?)))
            .unzip();
        let Some(Maps { signs, related, .. }) = self.select(&sources).0 else {
            return Default::default();
        };
        let independent = (0..names.len()).filter(|&it| related.column(it).is_none());
        (
            independent.map(|it| (names[it], signs[it])).collect(),
            related.variables.iter().map(|&it| names[it]).collect(),
            related.rows.clone(),
        )
    }
}

impl JoinSemilattice for SignSets {
    fn bottom() -> SignSets {
        SignSets(None)
    }

    fn leq(&self, other: &SignSets) -> bool {
        let (Some(a), Some(b)) = (&self.0, &other.0) else { return self.is_bottom() };
        a.signs.iter().zip(&b.signs).all(|(a, b)| b.includes(*a))
            && (a.related == b.related || a.fits(&b.related))
    }

    fn join(&self, other: &SignSets) -> SignSets {
        let (a, b) = match (&self.0, &other.0) {
            (Some(a), Some(b)) if !self.leq(other) && !other.leq(self) => (a, b),
            _ => return if self.leq(other) { other.clone() } else { self.clone() },
        };
        let differing = (0..a.signs.len()).filter(|&it| a.signs[it] != b.signs[it]);
        let mut variables = [&a.related.variables[..], &b.related.variables].concat();
        variables.extend(differing);
        let [ours, theirs] = [a, b].map(|maps| maps.cases(&variables));
        let shared = |it| ours.column(it).and(theirs.column(it)).map(|_| it);
        let mut union = ours.renamed(shared);
        union.rows.extend(theirs.renamed(shared).rows);
        let mut joined =
            SignSets::of(a.signs.iter().zip(&b.signs).map(|(a, b)| a.union(*b)).collect(), &union);
        if let Some(maps) = &mut joined.0 {
            let lacked_room = variables.iter().any(|&it| shared(it).is_none());
            maps.is_merged |= lacked_room || a.is_merged || b.is_merged;
        }
        joined
    }

    fn is_bottom(&self) -> bool {
        self.0.is_none()
    }
}

impl StateDomain for SignSets {
    const EXACT_CONDITIONS: bool = true;

    /// A set may need too many rows, and be merged, while a larger one needs few and is kept.
    const MONOTONE: bool = false;

    fn any(variables: usize) -> SignSets {
        SignSets::of(vec![Signs::ALL; variables], &SignRelation::unit())
    }

    fn contains(&self, state: &[Option<Int>]) -> bool {
        self.0.as_ref().is_some_and(|maps| maps.matches(state) > 0)
    }

    fn assign(&mut self, variable: usize, value: &Term) {
        let Some(maps) = &mut self.0 else { return };
        if matches!(value, Term::Any) && maps.related.column(variable).is_none() {
            (maps.signs[variable], maps.is_merged) = (Signs::ALL, false);
            return;
        }
        let (cases, result) = (maps.cases_of(&[value]), maps.signs.len());
        let table = cases.extended(result, |row| Signs::within(&maps.value(value, &cases, row)));
        let name = |it| (it != variable).then_some(if it == result { variable } else { it });
        *self = SignSets::of(maps.signs.clone(), &table.renamed(name));
    }

    fn assume(&mut self, comparison: BinaryOp, left: &Term, right: &Term) {
        let Some(maps) = &self.0 else { return };
        let cases = maps.cases_of(&[left, right]);
        let rows = cases.rows.iter().filter(|row| {
            let [a, b] = [left, right].map(|term| maps.value(term, &cases, row));
            !a.refine(comparison, &b).is_bottom()
        });
        let table =
            SignRelation { variables: cases.variables.clone(), rows: rows.cloned().collect() };
        *self = SignSets::of(maps.signs.clone(), &table);
    }

    fn singleton(state: &[Option<Int>]) -> SignSets {
        let signs = state.iter().map(|value| value.as_ref().map_or(Signs::ALL, Signs::of));
        SignSets::of(signs.collect(), &SignRelation::unit())
    }

    /// The rows differ, so counting them shows whether the variables without a value take every sign.
    fn is_above(&self, state: &[Option<Int>]) -> bool {
        let Some(maps) = &self.0 else { return false };
        let open = maps.related.variables.iter().filter(|&&it| state[it].is_none());
        maps.signs.iter().zip(state).all(|(&signs, value)| signs == Signs::ALL || value.is_some())
            && maps.matches(state) == open.fold(1, |rows: usize, _| rows.saturating_mul(3))
    }

    fn select(&self, sources: &[Option<usize>]) -> SignSets {
        let Some(maps) = &self.0 else { return SignSets::bottom() };
        let signs = sources.iter().map(|source| source.map_or(Signs::ALL, |it| maps.signs[it]));
        let target = |variable| sources.iter().position(|&source| source == Some(variable));
        SignSets::of(signs.collect(), &maps.related.renamed(target))
    }

    fn intersect(&self, other: &SignSets) -> SignSets {
        let (Some(a), Some(b)) = (&self.0, &other.0) else { return SignSets::bottom() };
        let signs: Vec<_> = a.signs.iter().zip(&b.signs).map(|(a, b)| a.intersection(*b)).collect();
        let mut table = a.related.natural_join(&b.related);
        let SignRelation { variables, rows } = &mut table;
        rows.retain(|row| row.iter().zip(&*variables).all(|(&sign, &it)| signs[it].includes(sign)));
        SignSets::of(signs, &table)
    }

    fn conditions(&self, names: &[Option<&str>]) -> Vec<String> {
        let (independent, related, rows) = self.named(names);
        let case = |row: &Vec<Signs>| {
            let each = row.iter().zip(&related).filter_map(|(sign, name)| sign.condition(name));
            format!("({})", text::join(each, " && "))
        };
        let cases = (!related.is_empty()).then(|| text::join(rows.iter().map(case), " || "));
        independent.iter().filter_map(|(name, signs)| signs.condition(name)).chain(cases).collect()
    }

    fn show_variable(&self, variable: usize) -> Option<String> {
        Some(format!("{:?}", self.0.as_ref().map_or(Signs::NONE, |maps| maps.signs[variable])))
    }

    fn show(&self, names: &[Option<&str>]) -> String {
        let (independent, related, rows) = self.named(names);
        let case = |row: &Vec<Signs>| {
            format!("({})", text::join(row.iter().map(|sign| format!("{sign:?}")), ", "))
        };
        let cases = (!related.is_empty()).then(|| {
            format!("({}) ∈ {{{}}}", related.join(", "), text::join(rows.iter().map(case), ", "))
        });
        let singles = independent.iter().map(|(name, signs)| format!("{name} ↦ {signs:?}"));
        text::join(singles.chain(cases), ", ")
    }
}

impl fmt::Debug for SignSets {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(maps) = &self.0 else { return f.write_str("⊥") };
        let names: Vec<_> = (0..maps.signs.len()).map(|index| format!("v{index}")).collect();
        let names: Vec<_> = names.iter().map(|name| Some(name.as_str())).collect();
        write!(f, "{{{}}}", self.show(&names))
    }
}
