//! A finite domain, written out: its operator tables and its order.

use crate::concrete::apply;
use crate::domain::ValueDomain;
use crate::int::Int;
use crate::syntax::BinaryOp;

/// The integers that show all that a domain of signs can do.
const WINDOW: std::ops::RangeInclusive<i64> = -6..=6;

/// A small finite domain, written out.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tables {
    /// The rows of a table for each binary operator. Each has the operator in its corner,
    /// and `*` after a result that is not the best.
    pub operators: Vec<Vec<Vec<String>>>,
    /// Each element with one that is directly above it.
    pub covers: Vec<[String; 2]>,
}

/// There are none if the window makes more elements than it can tell apart.
pub fn of<V: ValueDomain>() -> Option<Tables> {
    let mut elements = crate::support::text::distinct(
        [V::bottom()].into_iter().chain(WINDOW.map(|n| V::constant(&n.into()))),
    );
    while let Some(new) = elements
        .iter()
        .flat_map(|a| elements.iter().map(|b| a.join(b)))
        .find(|it| !elements.contains(it))
    {
        elements.push(new);
        if elements.len() > WINDOW.count() {
            return None;
        }
    }
    let members = |it: &V| Vec::from_iter(WINDOW.map(Int::from).filter(|n| it.contains(n)));
    let name = |it: &V| format!("{it:?}");
    let cell = |op, a: &V, b: &V| {
        let (result, ys) = (V::binary(op, a, b), members(b));
        let best = members(a)
            .iter()
            .flat_map(|x| ys.iter().filter_map(move |y| apply(op, x, y)))
            .fold(V::bottom(), |all, n| all.join(&V::constant(&n)));
        name(&result) + if result == best { "" } else { "*" }
    };
    let table = |op: BinaryOp| {
        let rows = elements.iter().map(|a| {
            [name(a)].into_iter().chain(elements.iter().map(|b| cell(op, a, b))).collect()
        });
        [[op.to_string()].into_iter().chain(elements.iter().map(name)).collect()]
            .into_iter()
            .chain(rows)
            .collect()
    };
    let is_below = |a: &V, b: &V| a != b && a.leq(b);
    let pairs = elements.iter().flat_map(|a| elements.iter().map(move |b| (a, b)));
    let covers = pairs.filter(|(a, b)| {
        is_below(a, b) && !elements.iter().any(|it| is_below(a, it) && is_below(it, b))
    });
    Some(Tables {
        operators: BinaryOp::ALL.map(table).into(),
        covers: covers.map(|(a, b)| [name(a), name(b)]).collect(),
    })
}
