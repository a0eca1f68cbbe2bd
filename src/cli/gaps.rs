//! `absound gaps`.

use super::args::GapsArgs;
use super::{Error, Outcome, Output};
use crate::check::Check;
use crate::html;
use crate::support::progress;

pub fn gaps(args: &GapsArgs, out: &mut Output) -> Outcome {
    let program = args.reading.program(&args.file)?;
    let chosen = args.analyses.start()?;
    let [analysis] = &chosen.analyses[..] else {
        return Err(Error::Message(
            "give one analysis with -a, or an analyzer with --analyzer".into(),
        ));
    };
    program.require_language_of(analysis)?;
    chosen.warn_if_unmeasured();
    let check = chosen.check(args.proving.adjust(args.exploring.adjust(Check::new()))?)?;
    let _measuring = progress::begin(|| format!("measuring the gaps of {analysis}"));
    let precision = check.gaps(&program, analysis);
    args.formatting.write(out, &precision)?;
    args.paging.write(|| html::gaps(analysis, &check, &program, &precision))?;
    Ok(precision.verdict().into())
}
