//! The conditions of `#if`.

use super::token::{PpToken, Symbols};
use super::{Done, Preprocessor};
use crate::support::{stack, text};
use crate::syntax::c::lex::{self, TokenKind};
use crate::syntax::c::literal::{self, Encoding};
use crate::syntax::diagnostic::Problem;
use crate::syntax::nesting::Gauge;
use crate::syntax::source::Span;

/// Every value is an `intmax_t` or a `uintmax_t`. As in GCC, an overflow wraps.
#[derive(Clone, Copy)]
struct Value {
    bits: u64,
    is_unsigned: bool,
}

impl Value {
    fn truth(holds: bool) -> Value {
        Value { bits: holds.into(), is_unsigned: false }
    }

    fn exact(self) -> i128 {
        if self.is_unsigned { self.bits.into() } else { self.bits.cast_signed().into() }
    }

    /// There is none for a division by zero.
    fn apply(op: &str, a: Value, b: Value) -> Option<Value> {
        if let "<<" | ">>" = op {
            // A negative count shifts the other way.
            let (count, is_left) = (b.exact().abs().min(64), (op == "<<") == (b.exact() >= 0));
            let shifted = if is_left { a.exact() << count } else { a.exact() >> count };
            return Some(Value { bits: shifted as u64, ..a });
        }
        let is_unsigned = a.is_unsigned || b.is_unsigned;
        let [a, b] = [a, b].map(|it| Value { is_unsigned, ..it }.exact());
        let number = |n: i128| Value { bits: n as u64, is_unsigned };
        Some(match op {
            "+" => number(a + b),
            "-" => number(a - b),
            "*" => number(a.wrapping_mul(b)),
            "/" => number(a.checked_div(b)?),
            "%" => number(a.checked_rem(b)?),
            "&" => number(a & b),
            "|" => number(a | b),
            "^" => number(a ^ b),
            "&&" => Value::truth(a != 0 && b != 0),
            "||" => Value::truth(a != 0 || b != 0),
            "==" => Value::truth(a == b),
            "!=" => Value::truth(a != b),
            "<" => Value::truth(a < b),
            "<=" => Value::truth(a <= b),
            ">" => Value::truth(a > b),
            _ => Value::truth(a >= b),
        })
    }
}

struct Evaluator<'a> {
    symbols: &'a Symbols,
    rest: &'a [PpToken],
    span: Span,
    level: usize,
}

impl Preprocessor<'_> {
    pub(super) fn condition(&mut self, line: &[PpToken], span: Span) -> Done<bool> {
        self.is_in_condition = true;
        let line = self.expand(line.into(), span)?;
        self.is_in_condition = false;
        let mut evaluator = Evaluator { symbols: &self.symbols, rest: &line, span, level: 0 };
        let value = evaluator.sequence(true)?;
        if evaluator.rest.is_empty() {
            Ok(value.bits != 0)
        } else {
            Err(evaluator.expected("an operator"))
        }
    }

    /// The value of `defined NAME` or `defined (NAME)`.
    pub(super) fn defined(&mut self, word: PpToken) -> Done<PpToken> {
        let operand = match self.peek_in_contexts() {
            Some(open) if self.symbols.is(&open, "(") => self.enclosed(&word)?.1,
            _ => Vec::from_iter(self.next_raw()?),
        };
        match operand[..] {
            [name] if name.kind == TokenKind::Word => {
                let is_defined = self.is_defined(&name);
                Ok(self.symbols.respelt(word, if is_defined { "1" } else { "0" }))
            }
            _ => Err(Problem::new(word.place, "`defined` takes the name of a macro")),
        }
    }
}

/// Each method takes whether its part is evaluated. One that is not may divide by zero.
impl Evaluator<'_> {
    fn expected(&self, what: &str) -> Problem {
        let Some(token) = self.rest.first() else {
            return Problem::new(
                self.span,
                format!("expected {what} at the end of this condition"),
            );
        };
        let found = text::brief(self.symbols.text(token), 30);
        Problem::new(token.place, format!("expected {what}, found `{found}`"))
    }

    fn take(&mut self, mark: &str) -> bool {
        self.symbols.take(&mut self.rest, mark)
    }

    fn deeper(&mut self, read: impl FnOnce(&mut Self) -> Done<Value>) -> Done<Value> {
        self.level = Gauge::default().reach(self.level + 1, self.span)?;
        stack::one_level(|| read(self)).inspect(|_| self.level -= 1)
    }

    fn sequence(&mut self, counts: bool) -> Done<Value> {
        let mut value = self.conditional(counts)?;
        while self.take(",") {
            value = self.conditional(counts)?;
        }
        Ok(value)
    }

    fn conditional(&mut self, counts: bool) -> Done<Value> {
        let test = self.binary(1, counts)?;
        if !self.take("?") {
            return Ok(test);
        }
        let a = self.deeper(|this| this.sequence(counts && test.bits != 0))?;
        if !self.take(":") {
            return Err(self.expected("`:`"));
        }
        let b = self.deeper(|this| this.conditional(counts && test.bits == 0))?;
        let bits = if test.bits != 0 { a.bits } else { b.bits };
        Ok(Value { bits, is_unsigned: a.is_unsigned || b.is_unsigned })
    }

    fn binary(&mut self, loosest: usize, counts: bool) -> Done<Value> {
        let mut left = self.unary(counts)?;
        while let Some(token) = self.rest.first()
            && let op = self.symbols.text(token)
            && let Some(own) = lex::precedence(op).filter(|&it| it >= loosest)
        {
            self.rest = &self.rest[1..];
            let is_decided = op == if left.bits == 0 { "&&" } else { "||" };
            let right = self.deeper(|this| this.binary(own + 1, counts && !is_decided))?;
            let value = Value::apply(op, left, right).or((!counts).then_some(left));
            left = value.ok_or_else(|| Problem::new(token.place, "this divides by zero"))?;
        }
        Ok(left)
    }

    fn unary(&mut self, counts: bool) -> Done<Value> {
        let Some(token) = self.rest.first() else { return Err(self.expected("an integer")) };
        let (text, malformed) = (self.symbols.text(token), |why| Problem::new(token.place, why));
        let is_prefix = matches!(text, "(" | "+" | "-" | "~" | "!");
        if matches!(token.kind, TokenKind::String | TokenKind::Mark | TokenKind::Other)
            && !is_prefix
        {
            return Err(self.expected("an integer"));
        }
        self.rest = &self.rest[1..];
        Ok(match token.kind {
            TokenKind::Number => {
                let n = literal::numeral(text).map_err(malformed)?;
                Value { bits: n.value, is_unsigned: n.is_unsigned || n.value.cast_signed() < 0 }
            }
            TokenKind::Character => Value {
                bits: literal::character(text).map_err(malformed)?.cast_unsigned(),
                is_unsigned: matches!(Encoding::of(text), Encoding::Utf16 | Encoding::Utf32),
            },
            TokenKind::Word => Value::truth(false),
            _ if text == "(" => {
                let inner = self.deeper(|this| this.sequence(counts))?;
                self.take(")").then_some(inner).ok_or_else(|| self.expected("`)`"))?
            }
            _ => match (text, self.deeper(|this| this.unary(counts))?) {
                ("-", it) => Value { bits: it.bits.wrapping_neg(), ..it },
                ("~", it) => Value { bits: !it.bits, ..it },
                ("!", it) => Value::truth(it.bits == 0),
                (_, it) => it,
            },
        })
    }
}
