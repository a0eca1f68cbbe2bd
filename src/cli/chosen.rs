//! What is under test: built-in analyses, or an outside analyzer.

use std::collections::BTreeSet;

use std::time::Duration;

use clap::Args;

use super::Error;
use super::flags::seconds;
use crate::analysis::Analysis;
use crate::check::Check;
use crate::external::Outside;
use crate::syntax::{Diagnostic, Language};
use crate::words;

#[derive(Args)]
pub struct Analyses {
    /// An analysis, as NAME or NAME:key=value,key=value [default: all that fit the language]
    #[arg(short, long = "analysis", value_name = "SPEC")]
    analyses: Vec<Analysis>,
    #[command(flatten)]
    outside: Piping,
}

#[derive(Args)]
pub struct Piping {
    /// Test this command, which speaks the protocol for outside analyzers
    #[arg(long, value_name = "COMMAND")]
    analyzer: Option<String>,
    /// How long the analyzer may take over one program
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "10", requires = "analyzer")]
    timeout: Duration,
}

pub struct Chosen {
    pub analyses: Vec<Analysis>,
    /// Whether none was named, so that these are just all there are.
    is_default: bool,
    pub outside: Option<Outside>,
}

impl Piping {
    pub fn start(&self) -> Result<Option<Outside>, Error> {
        Ok(self.analyzer.as_ref().map(|it| Outside::start(it, self.timeout)).transpose()?)
    }
}

impl Analyses {
    pub fn start(&self) -> Result<Chosen, Error> {
        if self.outside.analyzer.is_some() && !self.analyses.is_empty() {
            return Err(Error::Message("give --analyzer or -a, and not both".into()));
        }
        let outside = self.outside.start()?;
        let is_default = outside.is_none() && self.analyses.is_empty();
        let mut analyses = match &outside {
            Some(outside) => vec![outside.analysis()],
            None if is_default => Analysis::all(),
            None => self.analyses.clone(),
        };
        // Here one name means one analysis, which may have been named twice.
        let mut names = BTreeSet::new();
        analyses.retain(|analysis| names.insert(analysis.to_string()));
        Ok(Chosen { analyses, is_default, outside })
    }
}

impl Chosen {
    /// What to run on programs in these languages. That is all that was named, so none may be unfit for all.
    pub fn fitting(&self, languages: &[Language]) -> Result<Vec<Analysis>, Error> {
        let fits =
            |analysis: &Analysis| languages.iter().any(|it| analysis.languages().contains(it));
        match self.analyses.iter().find(|analysis| !self.is_default && !fits(analysis)) {
            Some(unfit) => {
                let names = words::distinct(languages.iter().map(|language| language.name()));
                Err(Error::Message(format!(
                    "`{unfit}` does not take {} programs",
                    words::either(&names)
                )))
            }
            None => Ok(self.analyses.iter().filter(|analysis| fits(analysis)).cloned().collect()),
        }
    }

    /// For one program among several. An analysis that was named stays, for the report to say that it is unfit.
    pub fn for_one(&self, language: Language) -> Vec<Analysis> {
        self.fitting(&[language]).unwrap_or_else(|_| self.analyses.clone())
    }
    pub fn check(&self, check: Check) -> Result<Check, Diagnostic> {
        self.outside.iter().try_fold(check, |check, outside| outside.check(check))
    }

    /// Gaps in conditions are measured in a domain.
    pub fn warn_if_unmeasured(&self) {
        if self.outside.as_ref().is_some_and(|outside| !outside.names_domain()) {
            super::complain(
                "note: the analyzer's hello names no `domain`, so its `holds` claims are not measured",
            );
        }
    }
}
