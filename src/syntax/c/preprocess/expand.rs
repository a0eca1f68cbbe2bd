//! The expansion of macros.

use super::definition::{Definition, Element, ElementKind, Macro};
use super::token::{self, PpToken};
use super::{Context, Done, Preprocessor};
use crate::support::{stack, text};
use crate::syntax::c::lex::{self, TokenKind};
use crate::syntax::diagnostic::Problem;
use crate::syntax::nesting::Gauge;
use crate::syntax::source::Span;

/// What a macro or an argument comes to. A space counts only in a string that `#` makes, but there it shows.
#[derive(Clone, Default)]
struct Piece {
    tokens: Vec<PpToken>,
    /// Whether it ends in something empty that had a space before it.
    ends_in_space: bool,
}

impl From<Vec<PpToken>> for Piece {
    fn from(tokens: Vec<PpToken>) -> Piece {
        Piece { tokens, ends_in_space: false }
    }
}

/// One use of a macro.
struct Use {
    span: Span,
    /// As they are written. The last of a variadic macro may be missing.
    args: Vec<Vec<PpToken>>,
    /// Each is expanded when that is first needed.
    expanded: Vec<Option<Piece>>,
}

impl Preprocessor<'_> {
    /// The next token of the expansions that are under way. Those that are used up end here.
    pub(super) fn peek_in_contexts(&mut self) -> Option<PpToken> {
        while self.contexts.len() > self.floors.last().copied().unwrap_or(0) {
            if let Some(token) = self.contexts.last()?.tokens.as_slice().first() {
                return Some(*token);
            }
            let Context { of, ends_in_space, .. } = self.contexts.pop()?;
            of.into_iter().for_each(|it| self.active.remove(it.index()));
            self.owes_space |= ends_in_space;
        }
        None
    }

    /// The next token as it stands. There is none at the end of a file, an argument or a directive.
    pub(super) fn next_raw(&mut self) -> Done<Option<PpToken>> {
        let token = match self.peek_in_contexts() {
            Some(_) => self.contexts.last_mut().and_then(|it| it.tokens.next()),
            None if !self.floors.is_empty() => None,
            None => {
                self.peek_in_file()?;
                self.file_mut().take_if(|_| true).inspect(|it| self.whole.end = it.place.end)
            }
        };
        let owes_space = std::mem::take(&mut self.owes_space);
        Ok(token.map(|it| PpToken {
            is_painted: it.is_painted || self.active.contains(it.symbol.index()),
            follows_space: it.follows_space || owes_space,
            ..it
        }))
    }

    /// Takes the next token. If it is a macro, its expansion is begun and there is no result.
    pub(super) fn step(&mut self) -> Done<Option<PpToken>> {
        let Some(name) = self.next_raw()? else { return Ok(None) };
        if name.kind != TokenKind::Word || name.is_painted {
            return Ok(Some(name));
        }
        if self.is_in_condition && self.symbols.is(&name, "defined") {
            return self.defined(name).map(Some);
        }
        let Some(known) = self.macro_named(&name) else { return Ok(Some(name)) };
        let Macro::Defined(definition) = &*known else { return self.computed(name).map(Some) };
        let (span, args) = match definition.params {
            None => (name.place, Vec::new()),
            Some(_) if !self.is_called() => return Ok(Some(name)),
            Some(_) => self.arguments(&name, definition)?,
        };
        let mut used = Use { span, expanded: vec![None; args.len()], args };
        let Piece { tokens, ends_in_space } =
            self.substitute(&definition.body, definition, &mut used)?;
        self.owes_space = name.follows_space;
        self.spend(&[], span)?;
        self.active.grow_and_insert(name.symbol.index());
        self.contexts.push(Context {
            tokens: tokens.into_iter(),
            of: Some(name.symbol),
            ends_in_space,
        });
        Ok(None)
    }

    /// Expands tokens as if nothing followed them.
    pub(super) fn expand(&mut self, tokens: Vec<PpToken>, at: Span) -> Done<Vec<PpToken>> {
        Gauge::default().reach(self.floors.len(), at)?;
        self.floors.push(self.contexts.len());
        self.contexts.push(Context { tokens: tokens.into_iter(), of: None, ends_in_space: false });
        let mut expanded = Vec::new();
        while self.peek_in_contexts().is_some() {
            expanded.extend(stack::one_level(|| self.step())?);
        }
        self.floors.pop();
        Ok(expanded)
    }

    fn is_called(&mut self) -> bool {
        let next = self.peek_in_contexts();
        let next = next.or_else(|| self.file().peek().filter(|_| self.floors.is_empty()));
        next.is_some_and(|it| self.symbols.is(&it, "("))
    }

    /// What stands in the parentheses after a name, and the span of all of it with the name.
    pub(super) fn enclosed(&mut self, name: &PpToken) -> Done<(Span, Vec<PpToken>)> {
        let (mut tokens, mut depth) = (Vec::new(), 0);
        while let Some(token) = self.next_raw()? {
            depth +=
                i32::from(self.symbols.is(&token, "(")) - i32::from(self.symbols.is(&token, ")"));
            match depth {
                0 if !tokens.is_empty() => {
                    self.spend(&tokens, name.place)?;
                    let end = name.place.end.max(token.place.end);
                    return Ok((Span { end, ..name.place }, tokens.split_off(1)));
                }
                ..=0 => break,
                _ => tokens.push(token),
            }
        }
        let message = format!("`{}` needs arguments that end in `)`", self.symbols.text(name));
        Err(Problem::new(name.place, message))
    }

    fn arguments(&mut self, name: &PpToken, of: &Definition) -> Done<(Span, Vec<Vec<PpToken>>)> {
        let ((span, tokens), params) = (self.enclosed(name)?, of.params.unwrap_or(0));
        let (mut args, mut depth) = (Vec::new(), 0);
        if !tokens.is_empty() || params > usize::from(of.is_variadic) {
            args.push(Vec::new());
        }
        for token in tokens {
            let is_last = of.is_variadic && args.len() == params;
            match self.symbols.text(&token) {
                "," if depth == 0 && !is_last => args.push(Vec::new()),
                text => {
                    depth += i32::from(text == "(") - i32::from(text == ")");
                    args.last_mut().into_iter().for_each(|arg| arg.push(token));
                }
            }
        }
        if args.len() != params && !(of.is_variadic && args.len() + 1 == params) {
            let (name, takes) = (self.symbols.text(name), text::count(params, "argument"));
            let message = format!("the macro `{name}` takes {takes}, but gets {}", args.len());
            return Err(Problem::new(span, message));
        }
        self.writer.out.has_macro_calls = true;
        Ok((span, args))
    }

    fn argument(&mut self, index: usize, used: &mut Use) -> Done<Piece> {
        let Some(written) = used.args.get(index) else { return Ok(Piece::default()) };
        if used.expanded[index].is_none() {
            let mut written = written.clone();
            written.first_mut().into_iter().for_each(|it| it.follows_space = false);
            let tokens = self.expand(written, used.span)?;
            used.expanded[index] =
                Some(Piece { tokens, ends_in_space: std::mem::take(&mut self.owes_space) });
        }
        Ok(used.expanded[index].clone().unwrap_or_default())
    }

    fn substitute(&mut self, body: &[Element], of: &Definition, used: &mut Use) -> Done<Piece> {
        let last = of.params.unwrap_or(0).saturating_sub(1);
        // Whether what would be the left side of a `##` is empty.
        let (mut tokens, mut is_empty, mut owes_space) = (Vec::<PpToken>::new(), true, false);
        for (index, element) in body.iter().enumerate() {
            let own = PpToken { place: used.span, ..element.token };
            let is_operand =
                element.is_pasted || body.get(index + 1).is_some_and(|it| it.is_pasted);
            let Piece { tokens: mut piece, ends_in_space } = match &element.kind {
                ElementKind::Token => vec![own].into(),
                &ElementKind::Parameter(index) if is_operand || element.is_quoted => {
                    used.args.get(index).cloned().unwrap_or_default().into()
                }
                &ElementKind::Parameter(index) => self.argument(index, used)?,
                ElementKind::Optional(_) if self.argument(last, used)?.tokens.is_empty() => {
                    Piece::default()
                }
                ElementKind::Optional(inner) => self.substitute(inner, of, used)?,
            };
            if element.is_quoted {
                piece = vec![self.stringify(own, &piece)];
            }
            self.spend(&piece, used.span)?;
            // GNU's `, ## __VA_ARGS__` drops the comma if there are no such arguments.
            if element.is_pasted
                && of.is_variadic
                && matches!(element.kind, ElementKind::Parameter(index) if index == last)
                && self.symbols.is(&body[index - 1].token, ",")
            {
                tokens.pop_if(|_| used.args.len() <= last);
                is_empty = piece.is_empty();
                tokens.append(&mut piece);
                continue;
            }
            let is_joined = element.is_pasted && !is_empty;
            is_empty = piece.is_empty() && !is_joined;
            owes_space |= own.follows_space && !element.is_pasted && index > 0;
            let Some((&first, rest)) = piece.split_first() else {
                owes_space |= ends_in_space;
                continue;
            };
            let is_own =
                element.is_quoted || is_operand || matches!(element.kind, ElementKind::Token);
            let first = match tokens.pop_if(|_| is_joined) {
                Some(left) => self.paste(left, first, used.span)?,
                None => {
                    PpToken { follows_space: owes_space || first.follows_space && !is_own, ..first }
                }
            };
            tokens.push(first);
            tokens.extend_from_slice(rest);
            owes_space = ends_in_space && !element.is_quoted;
        }
        Ok(Piece { tokens, ends_in_space: owes_space })
    }

    fn stringify(&mut self, hash: PpToken, tokens: &[PpToken]) -> PpToken {
        let mut string = String::new();
        for token in tokens {
            string.extend((token.follows_space && !string.is_empty()).then_some(' '));
            match (token.kind, self.symbols.text(token)) {
                (TokenKind::String | TokenKind::Character, text) => string += &token::escaped(text),
                (_, text) => string += text,
            }
        }
        let string = format!("\"{string}\"");
        let is_whole = lex::first_token(&string) == (TokenKind::String, string.len());
        let kind = if is_whole { TokenKind::String } else { TokenKind::Other };
        PpToken { kind, ..self.symbols.respelt(hash, &string) }
    }

    fn paste(&mut self, left: PpToken, right: PpToken, place: Span) -> Done<PpToken> {
        let [a, b] = [&left, &right].map(|it| self.symbols.text(it));
        let both = [a, b].concat();
        if lex::first_token(&both).1 != both.len() {
            let [a, b] = [a, b].map(|it| text::brief(it, 30));
            return Err(Problem::new(place, format!("`##` makes no token of `{a}` and `{b}`")));
        }
        let pasted = self.symbols.respelt(PpToken { place, ..left }, &both);
        self.spend(&[pasted], place).map(|()| pasted)
    }
}
