//! `absound reports`.

use std::io::Write;

use super::args::ReportsArgs;
use super::{Exit, Outcome, Output};
use crate::render;
use crate::store::files;

pub fn reports(args: &ReportsArgs, out: &mut Output) -> Outcome {
    for (name, page) in render::reports() {
        let path = args.out.join(name);
        files::write(&path, page.as_bytes())?;
        writeln!(out, "{}", path.display())?;
    }
    Ok(Exit::Fine)
}
