//! The languages, and the ways in which their programs differ once they are trees.

use std::path::Path;

use serde::Serialize;

/// A language that programs are written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Language {
    /// Møller and Schwartzbach's Tiny Imperative Programming language.
    #[default]
    Tip,
    /// Nielson, Nielson and Hankin's WHILE, with labels, procedures and a heap.
    While,
    /// Closed terms of the λ-calculus.
    Lambda,
    /// C17 with GNU's extensions. Runs have integers, and pointers to variables and functions.
    C,
    /// A [language of the user's own](crate::OwnLanguage). A finding can be in it, but no [`Program`](crate::Program).
    Own,
}

impl Language {
    pub(crate) const ALL: &[Language] =
        &[Language::Tip, Language::While, Language::Lambda, Language::C];
    pub(crate) const IMPERATIVE: &[Language] = &[Language::Tip, Language::While, Language::C];

    /// The name on the command line, which is also the file extension.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Language::Tip => "tip",
            Language::While => "while",
            Language::Lambda => "lambda",
            Language::C => "c",
            Language::Own => "own",
        }
    }

    /// The language that the extension of `path` names, in any letter case.
    pub(crate) fn of(path: &Path) -> Option<Language> {
        // `.i` is C that has been through the preprocessor.
        let extension = path
            .extension()
            .map(|it| if it.eq_ignore_ascii_case("i") { "c".as_ref() } else { it })?;
        Language::ALL.iter().copied().find(|it| extension.eq_ignore_ascii_case(it.name()))
    }
}

/// What later code asks of a program, in place of which language it is in.
pub struct Rules {
    /// Variables are global unless they are parameters. Each point has a label, and a call has two.
    pub has_procedures: bool,
    /// A heap cell holds selectors, which writing adds, and not one value. No record is a value.
    pub has_selectors: bool,
    /// Each variable has a type, and gets a start value only where it is declared. Globals start as constants.
    /// The result of `main` is not output.
    pub has_machine_types: bool,
    /// Comparisons and `!` are expressions like any other.
    pub tests_are_integers: bool,
    /// Values of different kinds are simply unequal. If not, comparing them is a fault.
    pub compares_across_kinds: bool,
    pub is_typed: bool,
    pub null: &'static str,
}
