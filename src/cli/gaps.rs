//! `absound gaps`.

use super::args::GapsArgs;
use super::{Outcome, Output, require_language};
use crate::Check;

pub fn gaps(args: &GapsArgs, out: &mut Output) -> Outcome {
    let program = args.reading.program(&args.file)?;
    require_language(&args.analysis, &program)?;
    let check = args.exploring.adjust(Check::new());
    let precision = check.gaps(&program, &args.analysis);
    args.formatting.write(out, &precision)?;
    args.paging.gaps(&args.analysis, &check, &program, &precision)?;
    Ok(precision.verdict().into())
}
