//! What is under test: built-in analyses, or an outside analyzer.

use std::sync::Arc;
use std::time::Duration;

use clap::Args;

use super::Error;
use super::flags::seconds;
use crate::external::Outside;
use crate::{Analysis, Check, Generator};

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
    pub outside: Option<Arc<Outside>>,
}

impl Piping {
    pub fn start(&self) -> Result<Option<Arc<Outside>>, Error> {
        self.analyzer
            .as_ref()
            .map(|command| Outside::start(command, self.timeout).map_err(Error::Message))
            .transpose()
    }
}

impl Analyses {
    pub fn start(&self) -> Result<Chosen, Error> {
        if self.outside.analyzer.is_some() && !self.analyses.is_empty() {
            return Err(Error::Message("give --analyzer or -a, and not both".into()));
        }
        let outside = self.outside.start()?;
        let analyses = match &outside {
            Some(outside) => vec![outside.analysis()],
            None if self.analyses.is_empty() => Analysis::all(),
            None => self.analyses.clone(),
        };
        Ok(Chosen { analyses, outside })
    }
}

impl Chosen {
    pub fn check(&self, check: Check) -> Result<Check, Error> {
        self.outside
            .iter()
            .try_fold(check, |check, outside| outside.check(check))
            .map_err(Error::Message)
    }

    pub fn generator(&self, generator: Generator) -> Generator {
        self.outside.iter().fold(generator, |generator, outside| outside.generator(generator))
    }

    /// Gaps in conditions are measured in a domain.
    pub fn warn_if_unmeasured(&self) {
        if self.outside.as_ref().is_some_and(|outside| !outside.names_domain()) {
            super::complain(
                "note: the analyzer's hello names no `domain`, so its `holds` claims are not measured",
            );
        }
    }

    /// The arguments that choose one of these again, as words.
    pub fn arguments(&self, analysis: &str) -> [String; 2] {
        match &self.outside {
            Some(outside) => ["--analyzer".into(), outside.command.clone()],
            None => ["-a".into(), analysis.into()],
        }
    }
}
