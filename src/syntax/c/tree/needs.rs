//! Which declarations at file scope need which others, going by the names that they mention.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Declaration, Unit};
use crate::syntax::c::lex::TokenKind;
use crate::syntax::source::Span;

impl Unit {
    /// The roots with all that they need, and the rest. Each is in the order of the text.
    pub fn needed_by(
        &self,
        is_root: impl Fn(&Declaration) -> bool,
    ) -> (Vec<&Declaration>, Vec<&Declaration>) {
        let mut waiting = FxHashMap::<&str, Vec<&Declaration>>::default();
        for declaration in &self.declarations {
            declaration
                .names
                .iter()
                .for_each(|it| waiting.entry(it).or_default().push(declaration));
        }
        let mut open = Vec::from_iter(self.declarations.iter().filter(|it| is_root(it)));
        let (text, mut needed) = (&self.preprocessed, FxHashSet::default());
        while let Some(&Declaration { span, ignored, .. }) = open.pop() {
            if needed.insert(span.start) {
                let tokens =
                    text.within(Span { end: ignored.map_or(span.end, |it| it.start), ..span });
                let names = tokens.iter().filter(|it| it.kind == TokenKind::Word);
                open.extend(names.filter_map(|it| waiting.remove(text.slice(it.span))).flatten());
            }
        }
        self.declarations.iter().partition(|it| needed.contains(&it.span.start))
    }
}
