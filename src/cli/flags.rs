//! The flags that several commands share. The doc comments here are the text of `--help`.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};

use crate::check::Check;
use crate::claims::FaultKind;
use crate::concrete::Limits;
use crate::generate::Generator;
use crate::int::Int;
use crate::render::Format;
use crate::store::files;
use crate::syntax::{Diagnostic, Language};

#[derive(Args)]
pub struct Limiting {
    /// Cut a run after this many steps [default: none in `run`, 100000 in `check`, 300 in `fuzz`]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// Cut a run when an integer passes this size [default: 16777216 in `run`, else 4096]
    #[arg(long, value_name = "N")]
    max_bits: Option<u64>,
}

impl Limiting {
    pub fn limits(&self, default: Limits) -> Limits {
        Limits {
            steps: self.max_steps.or(default.steps),
            bits: self.max_bits.unwrap_or(default.bits),
            ..default
        }
    }
}

#[derive(Args)]
pub struct Exploring {
    /// Decides every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// The most runs to sample of each program [default: 1000, or 8 in `fuzz`]
    #[arg(long, value_name = "N")]
    runs: Option<usize>,
    /// Bound inputs and start values, for the runs and the analyses alike
    #[arg(long, value_name = "LO..HI", allow_hyphen_values = true, value_parser = range)]
    input_range: Option<RangeInclusive<Int>>,
    #[command(flatten)]
    limiting: Limiting,
}

impl Exploring {
    pub fn limits_steps(&self) -> bool {
        self.limiting.max_steps.is_some()
    }

    pub fn adjust(&self, mut check: Check) -> Check {
        let exploration = &mut check.exploration;
        exploration.seed = self.seed;
        exploration.runs = self.runs.unwrap_or(exploration.runs);
        exploration.range.clone_from(&self.input_range);
        exploration.may_go_further &= !self.limits_steps();
        exploration.limits = self.limiting.limits(exploration.limits);
        check
    }
}

#[derive(Args)]
pub struct Proving {
    /// Also ask an SMT solver, for a proof that covers every input or a run that sampling missed
    #[arg(long)]
    prove: bool,
    /// The solver, which reads SMT-LIB 2 on standard input
    #[arg(long, value_name = "COMMAND", default_value = "z3", requires = "prove")]
    smt: String,
    /// How long the solver may take over one question
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "5", requires = "prove")]
    smt_timeout: Duration,
}

impl Proving {
    pub fn adjust(&self, check: Check) -> Result<Check, Diagnostic> {
        if !self.prove {
            return Ok(check);
        }
        let words = shlex::split(&self.smt)
            .ok_or_else(|| Diagnostic::new("--smt has a quote that is not closed".into()))?;
        Ok(check.prove(crate::prove::Prover::start(words, self.smt_timeout)?))
    }
}

#[derive(Args)]
pub struct Generating {
    /// The most statements to aim for in a program
    #[arg(long, value_name = "N", default_value_t = 20)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=100_000))]
    pub size: u32,
    /// The language of the programs [default: tip, and in `fuzz` whatever the analyses need]
    #[arg(long, value_name = "LANGUAGE", value_parser = language)]
    pub lang: Option<Language>,
    /// Give each program, in C, one statement with this undefined behaviour, which a known input reaches
    #[arg(long, value_name = "FAULT", value_parser = fault_kind)]
    pub plant: Option<FaultKind>,
}

impl Generating {
    pub fn language(&self) -> Option<Language> {
        self.lang.or(self.plant.map(|_| Language::C))
    }

    pub fn require_c_to_plant(&self) -> Result<(), Diagnostic> {
        let is_other = self.plant.is_some() && self.language() != Some(Language::C);
        if is_other { Err(Diagnostic::new("--plant is only for C".into())) } else { Ok(()) }
    }

    pub fn generator(&self) -> Generator {
        self.language()
            .into_iter()
            .fold(Generator::new().size(self.size as usize), Generator::language)
    }
}

#[derive(Args)]
pub struct Formatting {
    #[arg(long, value_enum, default_value_t = PlainFormat::Text)]
    format: PlainFormat,
}

impl Formatting {
    pub fn is_json(&self) -> bool {
        self.format() == Format::Json
    }

    pub fn format(&self) -> Format {
        self.format.into()
    }
}

/// The values of one command's `--format`.
macro_rules! formats {
    ($name:ident: $($format:ident),*) => {
        #[derive(Clone, Copy, PartialEq, ValueEnum)]
        pub enum $name {
            $($format),*
        }

        impl From<$name> for Format {
            fn from(format: $name) -> Format {
                match format {
                    $($name::$format => Format::$format),*
                }
            }
        }
    };
}

formats!(PlainFormat: Text, Json);
formats!(GraphFormat: Text, Json, Dot);
formats!(TableFormat: Text, Json, Csv, Markdown, Latex);

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum AnswerFormat {
    Text,
    Json,
    Dot,
    Csv,
    Markdown,
    Latex,
    Witness,
}

impl AnswerFormat {
    /// A witness is an export, and not a way of showing the answer.
    pub fn shown(self) -> Option<Format> {
        Some(match self {
            AnswerFormat::Text => Format::Text,
            AnswerFormat::Json => Format::Json,
            AnswerFormat::Dot => Format::Dot,
            AnswerFormat::Csv => Format::Csv,
            AnswerFormat::Markdown => Format::Markdown,
            AnswerFormat::Latex => Format::Latex,
            AnswerFormat::Witness => return None,
        })
    }
}

#[derive(Args)]
pub struct Paging {
    /// Also write the result to this file, as one self-contained page
    #[arg(long, value_name = "FILE", value_parser = destination)]
    pub html: Option<PathBuf>,
}

impl Paging {
    pub fn write(&self, page: impl FnOnce() -> String) -> Result<(), Diagnostic> {
        let Some(path) = &self.html else { return Ok(()) };
        let _writing = crate::support::progress::begin(|| format!("writing {}", path.display()));
        files::write(path, page().as_bytes())
    }
}

/// `check --html a.tip b.tip` must not write over a program, nor must a link to one.
fn destination(text: &str) -> Result<PathBuf, &'static str> {
    match files::links(text.as_ref()).find_map(|it| Language::of(&it)) {
        Some(_) => Err("this names a program; give the file for the page, such as report.html"),
        None => Ok(text.into()),
    }
}

/// Integers with commas between them. There may be none.
#[derive(Clone, Default)]
pub struct Numbers(pub Vec<Int>);

impl std::str::FromStr for Numbers {
    type Err = crate::int::ParseIntError;

    fn from_str(text: &str) -> Result<Numbers, Self::Err> {
        let words = text.split([',', ' ']).filter(|word| !word.is_empty());
        words.map(str::parse).collect::<Result<_, _>>().map(Numbers)
    }
}

pub fn range(text: &str) -> Result<RangeInclusive<Int>, String> {
    let (low, high) = text.split_once("..").ok_or("write a range as LO..HI, such as -3..3")?;
    let end = |text: &str| text.trim().parse::<Int>().map_err(|error| error.to_string());
    let range = end(low)?..=end(high.trim_start_matches('='))?;
    if range.is_empty() { Err("the low end is above the high end".into()) } else { Ok(range) }
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().map_err(|_| "this is not a number of seconds")?;
    Duration::try_from_secs_f64(seconds).map_err(|error| error.to_string())
}

pub fn language(text: &str) -> Result<Language, String> {
    let names: Vec<_> = Language::ALL.iter().map(|language| language.name()).collect();
    let found = Language::ALL.iter().find(|language| language.name().eq_ignore_ascii_case(text));
    found.copied().ok_or_else(|| format!("it can be {}", crate::support::text::either(&names)))
}

fn fault_kind(text: &str) -> Result<FaultKind, String> {
    let found = FaultKind::ALL.iter().find(|it| it.to_string() == text);
    found
        .copied()
        .ok_or_else(|| format!("it can be {}", crate::support::text::either(FaultKind::ALL)))
}
