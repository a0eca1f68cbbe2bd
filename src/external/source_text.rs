//! What the text of a C program says, whatever comments and line splices stand in it.

use crate::ir::{Program, VarId};
use crate::syntax::Span;
use crate::syntax::c::lex::{self, Token};
use crate::syntax::c::tree::{PartKind, Unit};

/// A program with its tokens, before any macro is expanded.
pub struct SourceText<'a> {
    pub program: &'a Program,
    pub unit: &'a Unit,
    tokens: Vec<Token<'a>>,
}

impl<'a> SourceText<'a> {
    /// The program must be in C.
    pub fn of(program: &'a Program) -> SourceText<'a> {
        let unit = program.syntax.unit().expect("the program is in C");
        SourceText { program, unit, tokens: lex::tokens(program.source.text()).unwrap_or_default() }
    }

    pub fn within(&self, span: Span) -> &[Token<'a>] {
        let from = |offset| self.tokens.partition_point(|it| it.span.start < offset);
        &self.tokens[from(span.start)..from(span.end.max(span.start))]
    }

    /// The last token that starts before an offset.
    pub fn before(&self, offset: usize) -> &'a str {
        self.within(Span { start: 0, end: offset }).last().map_or("", |it| it.text)
    }

    pub fn lines(&self) -> impl Iterator<Item = &[Token<'a>]> {
        self.tokens.chunk_by(|_, next| !next.starts_line)
    }

    pub fn has(&self, word: &str) -> bool {
        self.tokens.iter().any(|it| it.text == word)
    }

    /// A name like this one that the program does not use.
    pub fn fresh(&self, name: &str) -> String {
        let mut name = name.to_owned();
        while self.has(&name) {
            name.push('_');
        }
        name
    }

    /// A stretch on one line, as `assert` would quote it. There is none if a directive stands in it.
    pub fn one_line(&self, span: Span) -> Option<String> {
        let (mut line, mut end) = (String::new(), span.start);
        for token in self.within(span) {
            let gap = self.program.source.slice(Span { start: end, end: token.span.start });
            let is_apart = !gap.replace("\\\n", "").is_empty() && !line.is_empty();
            line.extend([if is_apart { " " } else { "" }, &token.text.replace("\\\n", "")]);
            end = token.span.end;
        }
        self.within(span).iter().all(|it| !matches!(it.text, "#" | "__LINE__")).then_some(line)
    }

    /// The names of variables that mean something else in a part of the program.
    pub fn ambiguous_names(&self) -> Vec<&'a str> {
        let macros = self.lines().filter_map(|line| match line {
            [Token { text: "#", .. }, Token { text: "define", .. }, name, ..] => Some(name.text),
            _ => None,
        });
        macros.chain(self.unit.hidden.iter().map(String::as_str)).collect()
    }

    /// Whether a variable is a global that is only declared further down.
    pub fn is_declared_below(&self, var: VarId, offset: usize) -> bool {
        self.unit.globals.get(var.index()).is_some_and(|it| it.declared > offset)
    }

    fn externals(&self) -> impl Iterator<Item = (Span, &[Token<'a>])> {
        let parts = self.unit.parts.iter().filter(|it| it.kind == PartKind::External);
        parts.map(|part| (part.span, self.within(part.span)))
    }

    /// The declaration of a function as far as its parameters, and where all of that declaration is.
    pub fn prototype(&self, name: &str) -> Option<(String, Span)> {
        let mut declarations =
            self.externals().filter(|(_, all)| all.iter().all(|it| it.text != "{"));
        declarations.find_map(|(span, tokens)| {
            let at = tokens.windows(2).position(|it| it[0].text == name && it[1].text == "(")?;
            let mut depth = 0;
            let last = tokens[at + 1..].iter().find(|it| {
                depth += i32::from(it.text == "(") - i32::from(it.text == ")");
                depth == 0
            })?;
            let first = tokens.iter().find(|it| it.text != "extern")?;
            Some((self.one_line(first.span.to(last.span))?, span))
        })
    }

    /// Whether it has a body for a function, even one that is ignored, as that of `reach_error` is.
    pub fn is_defined(&self, name: &str) -> bool {
        let head = |tokens: &[Token<'_>]| {
            let brace = tokens.iter().position(|it| it.text == "{");
            brace.is_some_and(|brace| tokens[..brace].iter().any(|it| it.text == name))
        };
        self.externals().any(|(_, tokens)| head(tokens))
    }

    /// A function with no body of which an analyzer may know more than that it gives any value.
    pub fn library_call(&self) -> Option<&'a str> {
        const NAMES: [&str; 17] = [
            "abs", "labs", "llabs", "imaxabs", "rand", "random", "atoi", "atol", "atoll",
            "getchar", "getc", "fgetc", "time", "clock", "ffs", "htons", "htonl",
        ];
        // C reserves these beginnings for its library.
        let is_reserved = |name: &str| {
            ["is", "to", "str", "mem"].iter().any(|it| {
                name.strip_prefix(it).is_some_and(|rest| rest.starts_with(char::is_lowercase))
            })
        };
        let mut names = self
            .unit
            .externals
            .iter()
            .map(|(name, _)| name.as_str())
            .filter(|it| !it.starts_with("__VERIFIER_"));
        names.find(|name| {
            NAMES.contains(name)
                || name.starts_with("__builtin")
                || is_reserved(name)
                || self.prototype(name).is_none()
        })
    }
}
