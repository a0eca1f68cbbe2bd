//! Facts as conditions.
//!
//! The public traits give a domain's conditions in the language of claims. They are read here, one by one, and
//! all other code works on formulas.

use std::fmt;

use crate::claims::{Formula, Holds, variable_in};
use crate::ir::{Function, VarId};
use crate::support::text;

/// A disjunction of conjunctions, as a domain has stated them. They are ordered by their text.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Conditions {
    text: String,
    cases: Vec<Vec<String>>,
}

fn conjunction(conjuncts: &[String]) -> String {
    let grouped =
        |it: &String| if it.contains(['|', '∨']) { format!("({it})") } else { it.clone() };
    if conjuncts.is_empty() {
        "true".into()
    } else {
        text::join(conjuncts.iter().map(grouped), " && ")
    }
}

impl Conditions {
    pub fn any(cases: Vec<Vec<String>>) -> Conditions {
        let text = cases.iter().map(|it| conjunction(it)).reduce(|a, b| a + " || " + &b);
        Conditions { text: text.unwrap_or("false".into()), cases }
    }

    /// The same with each case once, and in order.
    pub fn any_distinct(mut cases: Vec<Vec<String>>) -> Conditions {
        if cases.iter().any(Vec::is_empty) {
            cases = vec![Vec::new()];
        }
        cases.sort_by_cached_key(|it| conjunction(it));
        cases.dedup();
        Conditions::any(cases)
    }

    /// They must have been stated with the names that `function` has.
    pub fn claim_in(&self, function: &Function) -> Result<Holds, String> {
        self.claim(&|name| variable_in(function, name).map(VarId::index))
    }

    /// `variable` gives the index that a name stands for.
    pub fn claim(&self, variable: &dyn Fn(&str) -> Result<usize, String>) -> Result<Holds, String> {
        let mut depth = 0;
        let mut read = |conjunct: &String| {
            let (formula, own) = Formula::parse(conjunct, variable)?;
            depth = depth.max(own + 2);
            Ok::<_, String>(formula)
        };
        let cases = self
            .cases
            .iter()
            .map(|case| case.iter().map(&mut read).collect::<Result<_, _>>().map(Formula::all));
        let formula = Formula::any(cases.collect::<Result<_, String>>()?);
        Ok(Holds { text: self.text.clone(), formula, depth })
    }
}

impl fmt::Display for Conditions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
