//! What a `#define` says.

use rustc_hash::FxHashMap;

use super::token::{PpToken, Symbol, Symbols};
use crate::syntax::c::lex::TokenKind;
use crate::syntax::diagnostic::Problem;
use crate::syntax::source::Span;

pub enum Macro {
    Defined(Definition),
    /// It stands for something else at each use, as `__LINE__` does.
    Computed,
}

#[derive(Default)]
pub struct Definition {
    /// How many parameters it has, if it has a list of them.
    pub params: Option<usize>,
    /// Whether the last takes all the remaining arguments.
    pub is_variadic: bool,
    pub body: Vec<Element>,
}

/// A piece of a macro's body.
pub struct Element {
    /// Its first token.
    pub token: PpToken,
    pub kind: ElementKind,
    /// Whether `#` stands before it.
    pub is_quoted: bool,
    /// Whether `##` stands before it.
    pub is_pasted: bool,
}

pub enum ElementKind {
    Token,
    Parameter(usize),
    /// `__VA_OPT__(…)`, which is there only if the last argument is not empty.
    Optional(Vec<Element>),
}

struct Reader<'a> {
    symbols: &'a mut Symbols,
    rest: &'a [PpToken],
    params: FxHashMap<Symbol, usize>,
    definition: Definition,
}

impl Definition {
    /// Reads what follows the macro's name.
    pub fn read(symbols: &mut Symbols, rest: &[PpToken]) -> Result<Definition, Problem> {
        let (params, definition) = Default::default();
        let mut reader = Reader { symbols, rest, params, definition };
        if let Some(open) = reader.rest.first().filter(|it| !it.follows_space)
            && reader.take("(")
        {
            reader.parameters(open.place)?;
        }
        Ok(Definition { body: reader.elements(None)?, ..reader.definition })
    }
}

impl Reader<'_> {
    fn take(&mut self, mark: &str) -> bool {
        self.symbols.take(&mut self.rest, mark)
    }

    fn parameters(&mut self, open: Span) -> Result<(), Problem> {
        while !self.take(")") {
            let at = self.rest.first().map_or(open, |it| it.place);
            let malformed = || Problem::new(at, "expected the name of a new parameter, or `)`");
            if self.definition.is_variadic || !self.params.is_empty() && !self.take(",") {
                return Err(malformed());
            }
            let name = self.rest.first().filter(|it| it.kind == TokenKind::Word);
            self.rest = &self.rest[usize::from(name.is_some())..];
            self.definition.is_variadic = self.take("...");
            let unnamed = self.definition.is_variadic.then(|| self.symbols.intern("__VA_ARGS__"));
            let name = name.map(|it| it.symbol).or(unnamed).ok_or_else(malformed)?;
            if self.params.insert(name, self.params.len()).is_some() {
                return Err(malformed());
            }
        }
        self.definition.params = Some(self.params.len());
        Ok(())
    }

    /// Up to the end of the line, or to the `)` of the `__VA_OPT__` at `optional`.
    fn elements(&mut self, optional: Option<Span>) -> Result<Vec<Element>, Problem> {
        let (mut elements, mut depth) = (Vec::new(), 0);
        while let Some(&start) = self.rest.first() {
            if optional.is_some() && depth == 0 && self.take(")") {
                return Ok(elements);
            }
            let mut is_pasted = false;
            while self.take("##") {
                is_pasted = true;
            }
            let first = self.rest.first().copied().unwrap_or(start);
            let is_quoted = self.definition.params.is_some() && self.take("#");
            let misplaced = || match is_quoted {
                true => Problem::new(first.place, "`#` needs a parameter after it"),
                false => Problem::new(start.place, "`##` needs a token on each side"),
            };
            let token = *self.rest.split_off_first().ok_or_else(misplaced)?;
            depth +=
                i32::from(self.symbols.is(&token, "(")) - i32::from(self.symbols.is(&token, ")"));
            let kind = match self.params.get(&token.symbol).copied() {
                Some(index) => ElementKind::Parameter(index),
                None if self.definition.is_variadic
                    && optional.is_none()
                    && self.symbols.is(&token, "__VA_OPT__")
                    && self.take("(") =>
                {
                    ElementKind::Optional(self.elements(Some(token.place))?)
                }
                None => ElementKind::Token,
            };
            if is_pasted && elements.is_empty() || is_quoted && matches!(kind, ElementKind::Token) {
                return Err(misplaced());
            }
            elements.push(Element { token: first, kind, is_quoted, is_pasted });
        }
        optional.map_or(Ok(elements), |at| Err(Problem::new(at, "this is never closed with `)`")))
    }
}
