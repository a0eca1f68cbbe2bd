//! The terms that type inference unifies.

use std::collections::BTreeMap;

use crate::ir::{FieldId, Program};
use crate::solver::Constructor;
use crate::support::text;
use crate::syntax::Span;

#[derive(Clone)]
pub enum Shape {
    Int,
    Pointer(usize),
    Function(Vec<usize>, usize),
    /// The fields that are surely there. If the record is closed, all others are absent.
    Record {
        fields: BTreeMap<FieldId, usize>,
        closed: bool,
    },
}

/// A shape, and the use that gave it.
#[derive(Clone)]
pub struct Use(pub Shape, pub Span);

impl Shape {
    pub fn arguments(&mut self) -> Vec<&mut usize> {
        match self {
            Shape::Int => Vec::new(),
            Shape::Pointer(target) => vec![target],
            Shape::Function(params, result) => params.iter_mut().chain([result]).collect(),
            Shape::Record { fields, .. } => fields.values_mut().collect(),
        }
    }

    pub fn describe(&self, program: &Program) -> String {
        match self {
            Shape::Int => "an integer".into(),
            Shape::Pointer(_) => "a pointer".into(),
            Shape::Function(params, _) => {
                format!("a function of {}", text::count(params.len(), "parameter"))
            }
            Shape::Record { fields, closed } => {
                let names = text::set(fields.keys().map(|&field| &program.fields[field]));
                format!(
                    "a record with {} the fields {names}",
                    if *closed { "just" } else { "at least" }
                )
            }
        }
    }
}

impl Constructor for Use {
    fn merge(mut self, mut other: Use, equal: &mut Vec<(usize, usize)>) -> Result<Use, [Use; 2]> {
        let is_within =
            |a: &BTreeMap<_, _>, b: &BTreeMap<_, _>| a.keys().all(|field| b.contains_key(field));
        match (&mut self.0, &mut other.0) {
            (Shape::Int, Shape::Int) => {}
            (Shape::Pointer(a), Shape::Pointer(b)) => equal.push((*a, *b)),
            (Shape::Function(a, r), Shape::Function(b, s)) if a.len() == b.len() => {
                equal.extend(a.iter().copied().zip(b.iter().copied()).chain([(*r, *s)]));
            }
            (Shape::Record { fields: a, closed: c }, Shape::Record { fields: b, closed: d })
                if (!*c || is_within(b, a)) && (!*d || is_within(a, b)) =>
            {
                equal.extend(
                    b.iter().map(|(&field, &node)| (*a.entry(field).or_insert(node), node)),
                );
                // The use that closed the record is the one that explains an absent field.
                if !*c && *d {
                    (*c, self.1) = (true, other.1);
                }
            }
            _ => return Err([self, other]),
        }
        Ok(self)
    }
}
