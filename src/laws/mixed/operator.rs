//! An operator of any shape, and the law that it is sound.

use std::rc::Rc;

use super::sort::AnySort;
use crate::laws::erased::Erased;
use crate::laws::law::{Case, Trial};
use crate::laws::tuples::tuples;
use crate::support::text;

/// A case is tried on at most this many choices of members, unless it is part of a proof.
const MOST_TUPLES: usize = 600;

type Function<R> = Box<dyn Fn(&[&Erased]) -> R>;

pub struct Operator {
    pub name: String,
    /// What its laws are known by. A second `+` is `+#2`.
    pub title: String,
    pub operands: Vec<Rc<AnySort>>,
    pub result: Rc<AnySort>,
    pub apply: Function<Erased>,
    pub concrete: Function<Option<Erased>>,
}

pub fn contains(sort: &AnySort, element: &Erased, value: &Erased) -> bool {
    sort.meaning.as_ref().is_some_and(|it| (it.contains)(element, value))
}

/// Whether a value that an operator has made is one of the sort's, and so may be an operand.
pub fn admits(sort: &AnySort, value: &Erased) -> bool {
    let mut values = sort.meaning.iter().map(|it| &it.values);
    values.all(|it| it.admits(value) && (!it.complete || it.listed.contains(value)))
}

impl Operator {
    /// Its application to operands with these names.
    pub fn text(&self, operands: &[String]) -> String {
        match operands {
            [a, b] if !self.name.contains(char::is_alphanumeric) => {
                format!("{a} {} {b}", self.name)
            }
            _ => format!("{}({})", self.name, operands.join(", ")),
        }
    }

    pub fn sound(&self, case: &Case<'_, Erased, Erased>) -> Trial {
        let result = (self.apply)(&Vec::from_iter(case.samples.iter().map(|it| &it.element)));
        let members = case.samples.iter().zip(&self.operands).map(|(it, sort)| it.members(sort));
        let members = Vec::from_iter(members);
        let is_complete = |it: &Rc<AnySort>| {
            it.order.elements.complete && it.meaning.iter().all(|it| it.values.complete)
        };
        let most = if self.operands.iter().all(is_complete) { usize::MAX } else { MOST_TUPLES };
        let mut values = Vec::new();
        Trial::all(numbers(&members, most).map(|mut number| {
            values.clear();
            for members in &members {
                values.push(&members[number % members.len()]);
                number /= members.len();
            }
            let Some(real) = (self.concrete)(&values) else { return Trial::Skipped };
            Trial::of(contains(&self.result, &result, &real), || {
                let names = Vec::from_iter(('a'..).take(values.len()).map(String::from));
                let values = Vec::from_iter(values.iter().map(|x| format!("{x:?}")));
                let (result, real) =
                    (self.result.text(&result), text::brief(&format!("{real:?}"), 400));
                format!("{} is {result}, but {} is {real}", self.text(&names), self.text(&values))
            })
        }))
    }
}

/// The choices of one member from each list, by their numbers. Of more than `most`, half are the choices among the
/// last members, which are the ends, and half are spread over all.
fn numbers(members: &[&[Erased]], most: usize) -> Box<dyn Iterator<Item = usize>> {
    let sizes = Vec::from_iter(members.iter().map(|it| it.len()));
    let total = sizes.iter().fold(1, |total: usize, &size| total.saturating_mul(size));
    if total <= most {
        return Box::new(0..total);
    }
    let from_ends = tuples(sizes.clone()).take(most / 2).map(move |tuple| {
        tuple.iter().zip(&sizes).rfold(0, |number, (at, size)| number * size + (size - 1 - at))
    });
    // Multiples of the golden ratio fall evenly, and share no period with any of the sizes.
    let spread = (0..most as u64 / 2).map(move |index| {
        ((u128::from(index.wrapping_mul(0x9E37_79B9_7F4A_7C15)) * total as u128) >> 64) as usize
    });
    Box::new(from_ends.chain(spread))
}
