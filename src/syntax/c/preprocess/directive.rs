//! The lines that start with `#`.

use std::rc::Rc;

use super::definition::{Definition, Macro};
use super::token::PpToken;
use super::{Conditional, Done, Origin, Preprocessor};
use crate::support::text;
use crate::syntax::c::lex::TokenKind;
use crate::syntax::c::literal::{self, Encoding};
use crate::syntax::diagnostic::Problem;
use crate::syntax::source::{Marker, Span};

impl Preprocessor<'_> {
    /// Takes a line that starts with `#`, and gives the rest of it and its span.
    fn directive_line(&mut self) -> (Vec<PpToken>, Span) {
        let hash = self.file_mut().take_if(|_| true).expect("the `#` has been seen");
        let line = self.file_mut().rest_of_line();
        let span = hash.place.to(line.last().unwrap_or(&hash).place);
        (line, span)
    }

    pub(super) fn directive(&mut self) -> Done {
        let (line, span) = self.directive_line();
        let [name, rest @ ..] = &line[..] else { return Ok(()) };
        match &*self.symbols.shared(name) {
            "define" => self.define(rest, span),
            "undef" => self.undefine(rest, span),
            "include" => self.include(name, rest, false, span),
            "include_next" => self.include(name, rest, true, span),
            kind @ ("if" | "ifdef" | "ifndef") => {
                let is_taken = self.holds(&kind[2..], rest, span)?;
                self.conditionals.push(Conditional { span, is_taken, has_else: false });
                if is_taken { Ok(()) } else { self.skip_groups() }
            }
            kind @ ("elif" | "elifdef" | "elifndef" | "else" | "endif") => {
                if self.next_group(kind, rest, span)? { Ok(()) } else { self.skip_groups() }
            }
            "line" => self.expand(rest.into(), span).and_then(|rest| self.renumber(&rest, span)),
            _ if name.kind == TokenKind::Number => self.renumber(&line, span),
            "pragma" => self.pragma(rest, span),
            "error" => {
                let said = text::brief(&self.symbols.joined(rest), 200);
                Err(Problem::new(span, format!("#error {said}")))
            }
            "warning" | "ident" | "sccs" => Ok(()),
            other => {
                let message = format!("there is no directive `#{}`", text::brief(other, 20));
                Err(Problem::new(span, message))
            }
        }
    }

    fn macro_name(&self, line: &[PpToken], span: Span) -> Done<PpToken> {
        let is_name = |it: &PpToken| it.kind == TokenKind::Word && !self.symbols.is(it, "defined");
        let name = line.first().copied().filter(is_name);
        name.ok_or_else(|| Problem::new(span, "expected the name of a macro"))
    }

    pub(super) fn define(&mut self, line: &[PpToken], span: Span) -> Done {
        let name = self.macro_name(line, span)?;
        let key = self.file().built_in.map(|header| (header, self.file().next));
        let defined = match key.and_then(|it| self.built_in.macros.get(&it)) {
            Some(known) => Rc::clone(known),
            None => {
                let new = Rc::new(Macro::Defined(Definition::read(&mut self.symbols, &line[1..])?));
                self.built_in.macros.extend(key.map(|it| (it, Rc::clone(&new))));
                new
            }
        };
        self.macros.insert(name.symbol, Some(defined));
        self.writer.out.defined.insert(self.symbols.shared(&name));
        Ok(())
    }

    pub(super) fn undefine(&mut self, line: &[PpToken], span: Span) -> Done {
        self.macros.insert(self.macro_name(line, span)?.symbol, None);
        Ok(())
    }

    /// `test` is what follows `if` in the name of the directive.
    fn holds(&mut self, test: &str, line: &[PpToken], span: Span) -> Done<bool> {
        if test.is_empty() {
            return self.condition(line, span);
        }
        let name = self.macro_name(line, span)?;
        Ok(self.is_defined(&name) == (test == "def"))
    }

    /// Obeys a directive that ends a group, and says whether what follows it is read.
    fn next_group(&mut self, kind: &str, line: &[PpToken], span: Span) -> Done<bool> {
        let is_own = self.conditionals.len() > self.file().conditionals;
        let open = self.conditionals.pop_if(|_| is_own);
        let open =
            open.ok_or_else(|| Problem::new(span, format!("this `#{kind}` has no `#if`")))?;
        let is_read = match kind {
            "endif" => return Ok(true),
            _ if open.has_else => return Err(Problem::new(span, "this comes after the `#else`")),
            _ => !open.is_taken && (kind == "else" || self.holds(&kind[4..], line, span)?),
        };
        let (is_taken, has_else) = (open.is_taken || is_read, kind == "else");
        self.conditionals.push(Conditional { is_taken, has_else, ..open });
        Ok(is_read)
    }

    /// Passes over lines up to the next group that is read, or the end of the conditional.
    fn skip_groups(&mut self) -> Done {
        let mut depth = 0;
        while let Some(token) = self.file().peek() {
            if !token.starts_line || !self.symbols.is(&token, "#") {
                self.file_mut().next += 1;
                continue;
            }
            let (line, span) = self.directive_line();
            let [name, rest @ ..] = &line[..] else { continue };
            match &*self.symbols.shared(name) {
                "if" | "ifdef" | "ifndef" => depth += 1,
                "endif" if depth > 0 => depth -= 1,
                kind @ ("elif" | "elifdef" | "elifndef" | "else" | "endif")
                    if depth == 0 && self.next_group(kind, rest, span)? =>
                {
                    break;
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn string(&self, token: &PpToken) -> Option<String> {
        let text = (token.kind == TokenKind::String).then(|| self.symbols.text(token))?;
        let bytes = literal::units(text, Encoding::Bytes).ok()?.into_iter().map(|it| it as u8);
        Some(String::from_utf8_lossy(&Vec::from_iter(bytes)).into())
    }

    /// `#line`, or a line marker. A marker's flag 1 enters a file, 2 goes back to one, and 3 means a system header.
    fn renumber(&mut self, line: &[PpToken], span: Span) -> Done {
        let number = line.first().and_then(|it| self.symbols.text(it).parse::<u32>().ok());
        let number = number.ok_or_else(|| Problem::new(span, "expected the number of a line"))?;
        let has = |flag| line.iter().skip(2).any(|it| self.symbols.is(it, flag));
        match (has("1"), has("2"), has("3")) {
            (true, _, is_system) => self.marked.push(is_system),
            (_, true, _) => _ = self.marked.pop(),
            _ => {}
        }
        let renamed = line.get(1).and_then(|it| self.string(it)).map(Into::into);
        let own = self.source.position(span.end).line as i64;
        let file = self.file_mut();
        (file.renamed, file.shift) = (renamed.or(file.renamed.take()), i64::from(number) - own - 1);
        let path = self.file().renamed.clone();
        let path = path.unwrap_or_else(|| self.source.file_at(span.end).path.as_str().into());
        self.source.markers.push(Marker { offset: span.end, path, line: number as usize });
        Ok(())
    }

    pub(super) fn pragma_operator(&mut self, name: PpToken) -> Done {
        let (span, operand) = self.enclosed(&name)?;
        let operand = self.expand(operand, span)?;
        let line = operand.first().and_then(|it| self.string(it));
        let line = line.and_then(|it| self.symbols.lex(&it).ok());
        self.pragma(&line.ok_or_else(|| Problem::new(span, "`_Pragma` takes a string"))?, span)
    }

    fn pragma(&mut self, line: &[PpToken], span: Span) -> Done {
        let [name, rest @ ..] = line else { return Ok(()) };
        let named = rest.get(1).and_then(|it| self.string(it));
        let named = named.map(|it| self.symbols.respelt(*name, &it));
        match (&*self.symbols.shared(name), named, self.file().origin) {
            ("once", _, Origin::Header(index, _)) => self.headers.close(index),
            (kind @ ("weak" | "redefine_extname"), ..) if rest.len() > 1 => {
                return Err(Problem::new(
                    span,
                    format!(
                        "this `#pragma {kind}` gives one symbol a second name, which is not read"
                    ),
                ));
            }
            ("pack", ..) => return self.pack(rest, span),
            ("push_macro", Some(name), _) => {
                let known = self.macro_named(&name);
                self.pushed.entry(name.symbol).or_default().push(known);
            }
            ("pop_macro", Some(name), _) => {
                let saved = self.pushed.entry(name.symbol).or_default().pop();
                self.macros.extend(saved.map(|it| (name.symbol, it)));
            }
            _ => {}
        }
        Ok(())
    }

    fn pack(&mut self, line: &[PpToken], span: Span) -> Done {
        let mut most = self.writer.out.packs.last().and_then(|it| it.1);
        let mut words = line.iter().filter(|it| it.kind == TokenKind::Word);
        let (action, label) = (words.next(), words.next().map(|it| it.symbol));
        let number = line.iter().find(|it| it.kind == TokenKind::Number);
        let number = number.map(|it| literal::numeral(self.symbols.text(it)).map(|it| it.value));
        match action.map(|it| self.symbols.text(it)) {
            None => most = None,
            Some("push") => self.packs.push((label, most)),
            Some("pop") => {
                let at = self.packs.iter().rposition(|it| label.is_none() || it.0 == label);
                let at = at.unwrap_or(self.packs.len().saturating_sub(1));
                most = self.packs.drain(at..).next().map_or(most, |it| it.1);
            }
            // GCC expands no macro here, and skips what it does not know.
            Some(_) => return Ok(()),
        }
        match number {
            None => {}
            Some(Ok(n @ (0 | 1 | 2 | 4 | 8 | 16))) => most = Some(n).filter(|&n| n > 0),
            Some(_) => return Err(Problem::new(span, "`#pragma pack` takes 1, 2, 4, 8 or 16")),
        }
        self.writer.pack(most);
        Ok(())
    }
}
