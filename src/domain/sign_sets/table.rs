//! Sets of signs, and relations between the signs of several variables.

use std::fmt;

use crate::domain::convex::Convex;
use crate::domain::{Interval, Sign, ValueDomain};
use crate::int::Int;
use crate::lattice::{JoinSemilattice, Lattice};
use crate::support::text;

/// A subset of −, 0 and +.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Signs(u8);

const SIGNS: [(Signs, Sign); 3] =
    [(Signs(1), Sign::Negative), (Signs(2), Sign::Zero), (Signs(4), Sign::Positive)];

impl Signs {
    pub const NONE: Signs = Signs(0);
    pub const ALL: Signs = Signs(7);

    pub fn of(n: &Int) -> Signs {
        Signs(1 << (n.sign() as i8 + 1))
    }

    pub fn within(interval: &Interval) -> Signs {
        let met = SIGNS.iter().filter(|(_, sign)| !sign.interval().meet(interval).is_bottom());
        met.fold(Signs::NONE, |all, (one, _)| all.union(*one))
    }

    pub fn union(self, other: Signs) -> Signs {
        Signs(self.0 | other.0)
    }

    pub fn intersection(self, other: Signs) -> Signs {
        Signs(self.0 & other.0)
    }

    pub fn includes(self, other: Signs) -> bool {
        self.union(other) == self
    }

    pub fn count(self) -> usize {
        self.0.count_ones() as usize
    }

    /// Each member, as a set of one.
    pub fn each(self) -> impl Iterator<Item = Signs> {
        SIGNS.into_iter().map(|(one, _)| one).filter(move |&one| self.includes(one))
    }

    fn members(self) -> impl Iterator<Item = Sign> {
        SIGNS.into_iter().filter(move |(one, _)| self.includes(*one)).map(|(_, sign)| sign)
    }

    pub fn interval(self) -> Interval {
        self.members().fold(Interval::bottom(), |hull, sign| hull.join(&sign.interval()))
    }

    pub fn condition(self, x: &str) -> Option<String> {
        let comparison =
            ["<", "==", "<=", ">", "!=", ">="].get(usize::from(self.0).wrapping_sub(1));
        comparison.map_or_else(|| self.interval().condition(x), |it| Some(format!("{x} {it} 0")))
    }
}

impl fmt::Debug for Signs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let members = text::join(self.members().map(|sign| format!("{sign:?}")), ", ");
        if self.count() == 1 { f.write_str(&members) } else { write!(f, "{{{members}}}") }
    }
}

/// A set of maps from some variables to signs. Each row has one sign in each column.
#[derive(Clone, PartialEq)]
pub struct SignRelation {
    pub variables: Vec<usize>,
    pub rows: Vec<Vec<Signs>>,
}

impl SignRelation {
    /// The table that says nothing: its one row is the empty map.
    pub fn unit() -> SignRelation {
        SignRelation { variables: Vec::new(), rows: vec![Vec::new()] }
    }

    pub fn column(&self, variable: usize) -> Option<usize> {
        self.variables.iter().position(|&it| it == variable)
    }

    pub fn signs(&self, column: usize) -> Signs {
        self.rows.iter().fold(Signs::NONE, |signs, row| signs.union(row[column]))
    }

    /// Adds a column, with a copy of each row for each sign that `signs` gives it.
    pub fn extended(&self, variable: usize, signs: impl Fn(&[Signs]) -> Signs) -> SignRelation {
        let rows = self
            .rows
            .iter()
            .flat_map(|row| signs(row).each().map(move |it| [row, &[it][..]].concat()));
        SignRelation {
            variables: [&self.variables, &[variable][..]].concat(),
            rows: rows.collect(),
        }
    }

    /// Keeps the variables that get a new name. The result has its columns and rows in order.
    pub fn renamed(&self, name: impl Fn(usize) -> Option<usize>) -> SignRelation {
        let columns = self.variables.iter().enumerate();
        let mut kept: Vec<_> =
            columns.filter_map(|(column, &it)| Some((name(it)?, column))).collect();
        kept.sort_unstable();
        let project = |row: &Vec<Signs>| kept.iter().map(|&(_, column)| row[column]).collect();
        let mut rows: Vec<Vec<_>> = self.rows.iter().map(project).collect();
        rows.sort_unstable();
        rows.dedup();
        SignRelation { variables: kept.iter().map(|&(variable, _)| variable).collect(), rows }
    }

    /// The table without this column, if its sign has nothing to do with the others.
    /// No row may be repeated.
    pub fn without_independent(&self, column: usize) -> Option<SignRelation> {
        let signs = self.signs(column);
        let rows_with = |sign| self.rows.iter().filter(|row| row[column] == sign).count();
        let even = signs.each().all(|sign| rows_with(sign) * signs.count() == self.rows.len());
        even.then(|| self.renamed(|it| (it != self.variables[column]).then_some(it)))
            .filter(|rest| rest.rows.len() * signs.count() == self.rows.len())
    }

    /// The maps that agree with a row of each table.
    pub fn natural_join(&self, other: &SignRelation) -> SignRelation {
        let ours: Vec<_> = other.variables.iter().map(|&it| self.column(it)).collect();
        let fresh = || (0..ours.len()).filter(|&column| ours[column].is_none());
        let mut joined = SignRelation { variables: self.variables.clone(), rows: Vec::new() };
        joined.variables.extend(fresh().map(|column| other.variables[column]));
        for (a, b) in self.rows.iter().flat_map(|a| other.rows.iter().map(move |b| (a, b))) {
            if ours.iter().zip(b).all(|(column, sign)| column.is_none_or(|it| a[it] == *sign)) {
                joined.rows.push(a.iter().copied().chain(fresh().map(|it| b[it])).collect());
            }
        }
        joined
    }
}
