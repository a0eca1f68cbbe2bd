//! The flags that say how a program is read. The doc comments here are the text of `--help`.

use std::path::{Path, PathBuf};

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, ValueEnum};

use super::flags::language;
use crate::ir::Program;
use crate::syntax::setup::MacroFlag;
use crate::syntax::{Diagnostic, Dialect, Language, Source};

#[derive(Args)]
pub struct Reading {
    /// The language, whatever the file's extension says
    #[arg(long, value_name = "LANGUAGE", value_parser = language)]
    lang: Option<Language>,
    #[command(flatten)]
    pub settings: Settings,
}

/// All but the language.
#[derive(Args)]
pub struct Settings {
    /// How TIP's `*p.f` is read: as `*(p.f)` by tipc, or as `(*p).f` by aarhus
    #[arg(long, value_enum, default_value_t = DialectName::Tipc)]
    dialect: DialectName,
    #[command(flatten)]
    pub data_model: ModelFlag,
    /// In C, look for headers in this folder
    #[arg(short = 'I', value_name = "FOLDER")]
    include: Vec<PathBuf>,
    #[command(flatten)]
    macros: Macros,
    /// In C, read each call of this function as an assertion of its first argument
    #[arg(long, value_name = "NAME")]
    assert_function: Vec<String>,
    /// In WHILE, start a variable as any acyclic list: `list(x)`, or `list(x, next)` to name the link
    #[arg(long, value_name = "WHAT")]
    assume: Vec<String>,
}

#[derive(Args)]
pub struct ModelFlag {
    /// How wide C's `long` and pointers are: 64 bits in lp64, and 32 in ilp32
    #[arg(long, value_enum, default_value_t = DataModel::Lp64)]
    data_model: DataModel,
}

impl ModelFlag {
    pub fn is_ilp32(&self) -> bool {
        self.data_model == DataModel::Ilp32
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum DataModel {
    Lp64,
    Ilp32,
}

#[derive(Clone, Copy, ValueEnum)]
enum DialectName {
    Tipc,
    Aarhus,
}

impl Reading {
    pub fn program(&self, path: &Path) -> Result<Program, Diagnostic> {
        self.program_from(path, None)
    }

    /// The same, for runs that start in a function.
    pub fn program_from(&self, path: &Path, entry: Option<&str>) -> Result<Program, Diagnostic> {
        self.parse(path, entry).inspect(|it| it.warnings().into_iter().for_each(super::complain))
    }

    /// The same, without showing its warnings.
    pub fn parse(&self, path: &Path, entry: Option<&str>) -> Result<Program, Diagnostic> {
        let _reading = crate::support::progress::begin(|| format!("reading {}", path.display()));
        Program::parse(self.settings.source(path, self.language(path), entry)?)
    }

    pub fn names_language(&self) -> bool {
        self.lang.is_some()
    }

    pub fn language(&self, path: &Path) -> Language {
        self.lang.or(Language::of(path)).unwrap_or_default()
    }
}

impl Settings {
    /// Whether any is given that matters only for a program in a file.
    pub fn are_for_files(&self) -> bool {
        let Settings { dialect, data_model: _, include, macros, assert_function, assume } = self;
        matches!(dialect, DialectName::Aarhus)
            || include.len() + macros.0.len() + assert_function.len() + assume.len() > 0
    }

    pub fn source(
        &self,
        path: &Path,
        language: Language,
        entry: Option<&str>,
    ) -> Result<Source, Diagnostic> {
        let mut source = Source::read(path)?;
        if !self.assume.is_empty() {
            if language != Language::While {
                return Err(Diagnostic::about_file(source.name(), "--assume is only for WHILE"));
            }
            let lines = String::from_iter(self.assume.iter().map(|it| format!("@assume {it}\n")));
            source = Source::new(source.name(), &format!("{}\n{lines}", source.text().trim_end()));
        }
        let source = source.with_dialect(match self.dialect {
            _ if self.data_model.is_ilp32() && language == Language::C => Dialect::Ilp32,
            DialectName::Tipc => Dialect::Tipc,
            DialectName::Aarhus => Dialect::Aarhus,
        });
        let source = if language == Language::C { self.for_c(source, entry) } else { source };
        Ok(source.with_language(language))
    }

    fn for_c(&self, source: Source, entry: Option<&str>) -> Source {
        let source = self.include.iter().fold(source, Source::with_include_folder);
        let source = self.assert_function.iter().fold(source, Source::with_assert_function);
        let source = entry.into_iter().fold(source, Source::with_entry);
        self.macros.0.iter().fold(source, |source, flag| match flag {
            MacroFlag::Define(definition) => source.with_macro(definition),
            MacroFlag::Undefine(name) => source.without_macro(name),
        })
    }
}

/// `-D` and `-U`, which take effect in the order that they are given.
struct Macros(Vec<MacroFlag>);

impl Args for Macros {
    fn augment_args(command: Command) -> Command {
        let flag = |id: &'static str, letter| Arg::new(id).short(letter).action(ArgAction::Append);
        command
            .arg(flag("define", 'D').value_name("NAME[=VALUE]").help("In C, define this macro"))
            .arg(flag("undefine", 'U').value_name("NAME").help("In C, take back this macro"))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Macros::augment_args(command)
    }
}

impl FromArgMatches for Macros {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Macros, clap::Error> {
        let given = |id, flag: fn(String) -> MacroFlag| {
            let values = matches.get_many::<String>(id).into_iter().flatten().cloned().map(flag);
            matches.indices_of(id).into_iter().flatten().zip(values)
        };
        let mut all = Vec::from_iter(
            given("define", MacroFlag::Define).chain(given("undefine", MacroFlag::Undefine)),
        );
        all.sort_by_key(|(index, _)| *index);
        Ok(Macros(all.into_iter().map(|(_, flag)| flag).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Macros::from_arg_matches(matches).map(|macros| *self = macros)
    }
}
