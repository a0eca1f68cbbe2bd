//! A program as one text with nothing unused: no header of the user's, and no macro, line marker or comment.

use std::sync::Arc;

use super::{rewritten, unit};
use crate::ir::Program;
use crate::syntax::c::preprocessed::Token;
use crate::syntax::c::tree::Declaration;
use crate::syntax::setup::Setup;
use crate::syntax::{Source, Span};

/// To expand `INT_MIN` makes a program harder to read, so it must gain so many bytes, or else be rid of a header.
const LEAST_GAIN: usize = 1500;

/// With what the entry function needs, and then with all that can be run.
pub fn versions(program: &Program) -> Vec<Source> {
    let (source, tokens) = (&program.source, &unit(program).preprocessed);
    let entry = source.setup().entry.as_deref().unwrap_or("main");
    let is_entry = |it: &Declaration| it.is_run && it.names.iter().any(|name| name == entry);
    let mut texts = vec![text(program, is_entry), text(program, |it| it.is_run)];
    texts.dedup();
    let is_as_written =
        |it: &Token| it.is_system || source.slice(it.whole) == tokens.slice(it.span);
    let is_free = !source.setup().headers.is_empty() || tokens.tokens.iter().all(is_as_written);
    let setup = Setup { macros: Vec::new(), headers: Vec::new(), ..Setup::clone(source.setup()) };
    let alone = source.clone().with_setup(&Arc::new(setup));
    let all = texts.iter().map(|it| rewritten(&alone, it));
    all.filter(|it| is_free || it.text().len() + LEAST_GAIN <= source.text().len()).collect()
}

/// Built-in headers are still included, since they have no prototypes that could be copied.
fn text(program: &Program, is_root: impl Fn(&Declaration) -> bool) -> String {
    let (text, (needed, _)) = (&unit(program).preprocessed, unit(program).needed_by(is_root));
    let includes = text.built_in_headers.iter().map(|it| format!("#include <{it}>\n"));
    let own = needed.into_iter().filter(|it| !text.is_built_in(it.span));
    let mut pack = None;
    let each = own.map(|&Declaration { span, ignored, .. }| {
        let before = std::mem::replace(&mut pack, text.pack_at(span.start));
        let most = pack.map_or(String::new(), |it| it.to_string());
        let pragma = if pack == before { String::new() } else { format!("#pragma pack({most})\n") };
        match ignored {
            Some(body) => format!("{pragma}{};\n", text.slice(Span { end: body.start, ..span })),
            None => format!("{pragma}{}\n", text.slice(span)),
        }
    });
    includes.chain(each).collect()
}
