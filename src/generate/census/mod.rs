//! Counts what generated programs are made of, so that nothing that is read goes without being generated.
//!
//! Nodes, operators, types, keywords and models are counted in the program as it was read, and not as the generator
//! meant it. Each kind is named by a match with no wildcard, or comes from the reader's own table. So a new one is a
//! row here at once, and a test fails until it is generated or has a reason not to be.

/// Defines the names of the kinds of something, and a function that names one.
macro_rules! kinds {
    ($list:ident, $function:ident($ty:ty) { $($pattern:pat => $name:literal,)* }) => {
        const $list: &[&str] = &[$($name),*];

        fn $function(it: &$ty) -> &'static str {
            match it { $($pattern => $name),* }
        }
    };
}

mod books;
mod c;

use std::collections::BTreeMap;
use std::fmt;

use super::Made;
use crate::ir::Program;
use crate::syntax::{Language, Syntax};

/// A heading, and the name of a kind below it.
type Row = (&'static str, String);

const SHAPES: &str = "shapes";

/// Some kinds that are never generated, with the reason.
struct Absence {
    reason: &'static str,
    /// With a semicolon and a space between them.
    names: &'static str,
}

impl Absence {
    fn has(&self, name: &str) -> bool {
        self.names.split("; ").any(|it| it == name)
    }
}

/// How often each kind has occurred, by the name of the language.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Census(BTreeMap<&'static str, BTreeMap<Row, u64>>);

/// Every kind that a language's tree can hold, and those that do not occur.
fn rows(language: Language) -> (Vec<Row>, &'static [Absence]) {
    let (sections, absences) = match language {
        Language::C => (c::sections(), c::ABSENT),
        Language::While => (books::sections(), books::ABSENT_FROM_WHILE),
        _ => (books::sections(), books::ABSENT_FROM_TIP),
    };
    let rows = sections
        .into_iter()
        .flat_map(|(heading, names)| names.into_iter().map(move |it| (heading, it)));
    (rows.collect(), absences)
}

fn owned<T: ToString>(names: impl IntoIterator<Item = T>) -> Vec<String> {
    names.into_iter().map(|it| it.to_string()).collect()
}

impl Census {
    /// A λ-term has none.
    pub fn of(program: &Program, made: &Made) -> Census {
        let mut counts = BTreeMap::new();
        let mut count =
            |heading, name: &str| *counts.entry((heading, name.into())).or_default() += 1;
        made.shapes.iter().for_each(|it| count(SHAPES, it));
        match &program.syntax {
            Syntax::Tree(tree) => books::count(tree, &mut count),
            Syntax::C(unit) => c::count(unit, &mut count),
            Syntax::Lambda(_) => return Census::default(),
        }
        Census([(program.language().name(), counts)].into())
    }

    pub fn add(&mut self, other: Census) {
        for (language, counts) in other.0 {
            let sums = self.0.entry(language).or_default();
            counts.into_iter().for_each(|(row, count)| *sums.entry(row).or_default() += count);
        }
    }
}

/// For each language, a line for each kind with its count, and then those that are left out.
impl fmt::Display for Census {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines = Vec::new();
        for &language in Language::IMPERATIVE {
            let Some(counts) = self.0.get(language.name()) else { continue };
            let (mut rows, absences) = rows(language);
            rows.retain(|(_, name)| !absences.iter().any(|it| it.has(name)));
            for section in rows.chunk_by(|a, b| a.0 == b.0) {
                lines.push(format!("{}: {}", language.name(), section[0].0));
                lines.extend(
                    section
                        .iter()
                        .map(|it| format!("{:>8}  {}", counts.get(it).unwrap_or(&0), it.1)),
                );
            }
            lines.push(format!("{}: never generated", language.name()));
            lines
                .extend(absences.iter().map(|it| format!("          {}: {}", it.reason, it.names)));
        }
        f.write_str(&lines.join("\n"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generate::Generator;
    use crate::support::parallel;

    /// The kinds that neither occur nor have a reason, those that do both, and those that have no row.
    fn faults(generator: Generator, programs: u64) -> Vec<String> {
        let language = generator.language.unwrap();
        let each = parallel::map(&Vec::from_iter(0..programs), |&seed| {
            let (program, made) = generator.made(&generator.bytes(seed));
            Census::of(&program, &made)
        });
        let mut census = Census::default();
        each.into_iter().for_each(|it| census.add(it));
        let (counts, (rows, absences)) = (&census.0[language.name()], rows(language));
        let is_excused = |name| absences.iter().any(|it| it.has(name));
        let wrong = rows.iter().filter(|row| counts.contains_key(row) == is_excused(&row.1));
        let unknown = counts.keys().filter(|it| !rows.contains(it));
        let excused = absences.iter().flat_map(|it| it.names.split("; "));
        let stale = excused.filter(|name| rows.iter().all(|it| it.1 != *name));
        wrong.chain(unknown).map(|it| &*it.1).chain(stale).map(String::from).collect()
    }

    #[test]
    #[ignore = "long"]
    fn whatever_is_read_is_also_generated() {
        for &language in Language::IMPERATIVE {
            let programs = if language == Language::C { 3000 } else { 1000 };
            assert_eq!(
                faults(Generator::new().language(language), programs),
                [""; 0],
                "{language:?}"
            );
        }
    }

    #[test]
    fn a_kind_that_is_not_generated_is_missed() {
        let narrow = Generator::new().pointers(false).operators([crate::syntax::BinaryOp::Add]);
        for (language, missed) in [
            (Language::Tip, ["alloc", "%"]),
            (Language::While, ["a field", "<"]),
            (Language::C, ["a null pointer", "rand"]),
        ] {
            let faults = faults(narrow.clone().language(language), 20);
            assert!(missed.iter().all(|name| faults.iter().any(|it| it == name)), "{faults:?}");
        }
    }
}
