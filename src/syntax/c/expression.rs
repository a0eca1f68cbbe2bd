//! Expressions, from the parser's flat lists of operands and operators.

use std::iter::Peekable;

use super::builder::{Builder, Built, Meaning};
use super::outside;
use super::tree::{Expr, Kind, PartKind, Type, Var};
use super::typing::{self, convert, discarded, integer, pointer_to, promoted, scalar, test};
use crate::int::Int;
use crate::support::stack;
use crate::syntax::diagnostic::Problem;
use crate::syntax::grammar::{Pair, Pairs, Parts, Rule};
use crate::syntax::machine::{BitOp, IntType, MachineOp};
use crate::syntax::operator::{BinaryOp, Connective};
use crate::syntax::source::Span;

const CONDITIONAL: usize = 1;

/// Loosest first, from 0 for the assignments.
fn binding(op: &Pair<'_>) -> usize {
    const LEVELS: [&[&str]; 10] = [
        &["||"],
        &["&&"],
        &["|"],
        &["^"],
        &["&"],
        &["==", "!="],
        &["<", "<=", ">", ">="],
        &["<<", ">>"],
        &["+", "-"],
        &["*", "/", "%"],
    ];
    match op.as_rule() {
        Rule::c_then => CONDITIONAL,
        _ => LEVELS
            .iter()
            .position(|level| level.contains(&op.as_str()))
            .map_or(0, |level| level + 2),
    }
}

fn operator(symbol: &str) -> Option<MachineOp> {
    MachineOp::all().find(|op| op.symbol() == symbol)
}

impl<'a> Builder<'a> {
    /// `level` is how deeply it stands in the program.
    pub fn expr(&mut self, pair: Pair<'a>, level: usize) -> Built<Expr> {
        if pair.as_rule() == Rule::c_value {
            return self.climb(&mut pair.into_inner().peekable(), 0, level);
        }
        let span = self.span(&pair);
        let mut parts = Parts::of(pair)
            .all(Rule::c_value)
            .map(|it| self.expr(it, level))
            .collect::<Built<Vec<_>>>()?;
        let last = parts.pop().expect("there is at least one");
        if parts.is_empty() {
            return Ok(last);
        }
        let last = if last.ty == Type::Void { last } else { scalar(last)? };
        let (ty, inner) =
            (last.ty.clone(), parts.iter().chain([&last]).map(|it| it.span).collect());
        self.note(PartKind::Expression, span, inner);
        Ok(Expr::new(
            Kind::Sequence(parts.into_iter().map(discarded).chain([last]).collect()),
            ty,
            span,
        ))
    }

    pub fn constant(&mut self, pair: Pair<'a>, level: usize) -> Built<Int> {
        let expr = self.expr(pair, level)?;
        expr.constant().ok_or_else(|| {
            Problem::new(expr.span, "expected an integer constant, with no overflow in it")
        })
    }

    /// Places an expression that is written in the source.
    fn written(
        &mut self,
        expr: Expr,
        span: Span,
        anchor: Span,
        inner: Vec<Span>,
        level: usize,
    ) -> Built<Expr> {
        self.gauge.reach(level + expr.height, anchor)?;
        self.note(PartKind::Expression, span, inner);
        Ok(Expr { span, anchor: Some(anchor.start), ..expr })
    }

    /// Precedence climbing, over the operators that bind at least so tightly.
    fn climb(
        &mut self,
        rest: &mut Peekable<Pairs<'a>>,
        loosest: usize,
        level: usize,
    ) -> Built<Expr> {
        let first = rest.next().expect("an operand follows each operator");
        self.gauge.reach(level, self.span(&first))?;
        let mut left = stack::one_level(|| self.operand(first, level))?;
        while let Some(op) = rest.next_if(|op| binding(op) >= loosest) {
            let (own, at) = (binding(&op), self.span(&op));
            let middle = Parts::of(op.clone())
                .optional(Rule::c_expr)
                .map(|it| stack::one_level(|| self.expr(it, level + 1)))
                .transpose()?;
            let right = stack::one_level(|| {
                self.climb(rest, own + usize::from(own > CONDITIONAL), level + 1)
            })?;
            let (span, inner) = (
                left.span.to(right.span),
                [&left, &right].into_iter().chain(&middle).map(|it| it.span).collect(),
            );
            let logic = |op, a, b| {
                Ok(Expr::new(Kind::Logic(op, [test(a)?, test(b)?].into()), Type::INT, span))
            };
            let whole = match (middle, op.as_str()) {
                (Some(middle), _) => self.conditional(left, middle, right),
                (_, "&&") => logic(Connective::And, left, right),
                (_, "||") => logic(Connective::Or, left, right),
                (_, "=") => self.assignment(left, right),
                (_, symbol) if let Some(op) = operator(symbol) => self.binary(op, left, right),
                (_, symbol) => {
                    let op = operator(&symbol[..symbol.len() - 1])
                        .expect("the grammar has no other operator");
                    typing::update(op, left, right, false, span)
                }
            };
            left = self.written(whole?, span, at, inner, level)?;
        }
        Ok(left)
    }

    fn operand(&mut self, pair: Pair<'a>, level: usize) -> Built<Expr> {
        let mut parts = pair.into_inner().peekable();
        let prefixes = Vec::from_iter(std::iter::from_fn(|| {
            parts.next_if(|it| matches!(it.as_rule(), Rule::c_prefix | Rule::c_cast))
        }));
        let atom = parts.next().expect("an operand has an atom");
        let (at, text) = (self.span(&atom), atom.as_str());
        let is_external = |this: &Self| {
            !this.defined.contains_key(text)
                && matches!(this.meaning(false, text), None | Some(Meaning::Function(_)))
        };
        let mut expr = match atom.as_rule() {
            Rule::c_name
                if is_external(self)
                    && let Some(call) = parts.next_if(|it| it.as_rule() == Rule::c_arguments) =>
            {
                let (span, args) = (at.to(self.span(&call)), self.arguments(call.clone(), level)?);
                let (inner, expr) = (
                    args.iter().map(|it| it.span).collect(),
                    self.external_call(text, args, span)?,
                );
                self.written(expr, span, self.span(&call), inner, level)?
            }
            Rule::c_expr => {
                let open = self.input.origin(Span {
                    start: atom.as_span().start() - 2,
                    end: atom.as_span().start() - 1,
                });
                let (inner, close) =
                    (self.expr(atom, level + 1)?, parts.next().expect("a parenthesis is closed"));
                let span = open.to(self.span(&close));
                self.note(PartKind::Expression, span, vec![inner.span]);
                Expr { span, ..inner }
            }
            _ => {
                let expr = self.atom(atom, at, level)?;
                self.written(expr, at, at, Vec::new(), level)?
            }
        };
        for postfix in parts {
            let (at, mut inner) = (self.span(&postfix), vec![expr.span]);
            let span = expr.span.to(at);
            let whole = match postfix.as_rule() {
                Rule::c_brackets => return Err(outside(at, "an array")),
                Rule::c_step => step(postfix.as_str(), expr, true, span)?,
                _ => {
                    let args = self.arguments(postfix, level)?;
                    inner.splice(.., args.iter().map(|it| it.span));
                    self.call(expr, args, span)?
                }
            };
            expr = self.written(whole, span, at, inner, level)?;
        }
        for (above, prefix) in prefixes.into_iter().enumerate().rev() {
            let (at, inner) = (self.span(&prefix), expr.span);
            self.gauge.reach(level + above, at)?;
            let whole = self.prefixed(prefix, expr, at.to(inner), level)?;
            expr = self.written(whole, at.to(inner), at, vec![inner], level)?;
        }
        Ok(expr)
    }

    fn arguments(&mut self, pair: Pair<'a>, level: usize) -> Built<Vec<Expr>> {
        Parts::of(pair).all(Rule::c_value).map(|it| self.expr(it, level + 1)).collect()
    }

    fn atom(&mut self, pair: Pair<'a>, span: Span, level: usize) -> Built<Expr> {
        let text = pair.as_str();
        Ok(match pair.as_rule() {
            Rule::c_number => literal(text, self.long)
                .map(|(n, ty)| Expr::int(n, ty, span))
                .map_err(|why| Problem::new(span, why))?,
            Rule::c_text => {
                let index: usize =
                    text.trim_matches('"').parse().expect("the grammar admits only digits");
                Expr::new(
                    Kind::Text(self.input.strings[index].clone()),
                    pointer_to(Type::Int(IntType::signed(8))),
                    span,
                )
            }
            Rule::c_size => {
                let ty = self.cast_type(Parts::of(pair).required(Rule::c_cast), level)?;
                self.size(&ty, span)?
            }
            _ => match self.meaning(false, text).cloned() {
                Some(Meaning::Var(var)) => {
                    match var {
                        Var::Global(index) => _ = self.global_states[index].2.get_or_insert(span),
                        Var::Local(index) => {
                            self.body.function.locals[index].may_be_unset |=
                                self.body.initializing == Some(index)
                        }
                    }
                    Expr::new(Kind::Var(var), self.type_of(var).clone(), span)
                }
                Some(Meaning::Constant(n)) => Expr::int(n, IntType::INT, span),
                Some(Meaning::Function(_)) if text == "main" => {
                    return Err(outside(span, "a use of `main` within the program"));
                }
                Some(Meaning::Function(declared)) => {
                    let index = self
                        .defined
                        .get(text)
                        .ok_or_else(|| outside(span, "a pointer to a function that has no body"))?;
                    let ty = if let Some(Meaning::Function(defined)) = self.file_meaning(text) {
                        defined.clone()
                    } else {
                        declared
                    };
                    Expr::new(Kind::Function(*index), pointer_to(ty), span)
                }
                _ => return Err(Problem::new(span, format!("`{text}` is not declared"))),
            },
        })
    }

    fn cast_type(&mut self, pair: Pair<'a>, level: usize) -> Built<Type> {
        self.type_name(Parts::of(pair).required(Rule::c_type), false, level)
            .map(|declared| declared.ty)
    }

    fn size(&self, ty: &Type, span: Span) -> Built<Expr> {
        let bits = match ty {
            Type::Int(ty) => ty.bits().max(8),
            Type::Pointer(_) => self.long,
            _ => return Err(Problem::new(span, "this type has no size")),
        };
        Ok(Expr::int(i64::from(bits / 8), IntType::unsigned(self.long), span))
    }

    fn prefixed(
        &mut self,
        prefix: Pair<'a>,
        operand: Expr,
        span: Span,
        level: usize,
    ) -> Built<Expr> {
        // The result of a cast or of `+` is no place, even if it converts nothing.
        let value = |it: Expr| match &it.ty {
            Type::Int(_) if !matches!(it.kind, Kind::Convert(_)) || it.anchor.is_some() => {
                Expr::new(Kind::Convert(it.clone().into()), it.ty, span)
            }
            _ => it,
        };
        let is_function = matches!(operand.ty.target(), Some(Type::Function(_)));
        Ok(match prefix.as_str() {
            _ if prefix.as_rule() == Rule::c_cast => match self.cast_type(prefix, level)? {
                Type::Void => Expr::new(Kind::Sequence(vec![discarded(operand)]), Type::Void, span),
                ty => value(self.coerce(operand, &ty)?),
            },
            "sizeof" if matches!(operand.kind, Kind::Function(_)) => {
                return Err(Problem::new(span, "a function has no size"));
            }
            "sizeof" => self.size(&scalar(operand)?.ty, span)?,
            "!" => Expr::new(Kind::Not(test(operand)?.into()), Type::INT, span),
            "*" if is_function => operand,
            "*" => {
                let ty = operand
                    .ty
                    .target()
                    .cloned()
                    .ok_or_else(|| Problem::new(span, "`*` needs a pointer"))?;
                Expr::new(Kind::Deref(scalar(operand)?.into()), ty, span)
            }
            "&" => match operand.kind {
                Kind::Function(_) => operand,
                Kind::Var(var) => Expr::new(Kind::Address(var), pointer_to(operand.ty), span),
                Kind::Deref(pointer) => *pointer,
                _ => {
                    return Err(Problem::new(
                        span,
                        "only a variable, a function or `*pointer` has an address",
                    ));
                }
            },
            symbol @ ("++" | "--") => step(symbol, operand, false, span)?,
            symbol => {
                let (operand, ty) = integer(operand)?;
                let (operand, ty) = (convert(operand, promoted(ty)), promoted(ty));
                let (op, parts) = match symbol {
                    "-" => (MachineOp::Binary(BinaryOp::Sub), [Expr::int(0, ty, span), operand]),
                    "~" => (
                        MachineOp::Bit(BitOp::Xor),
                        [operand, Expr::int(ty.wrap(&(-1).into()), ty, span)],
                    ),
                    _ => return Ok(value(operand)),
                };
                Expr::new(Kind::Machine(op, parts.into()), Type::Int(ty), span)
            }
        })
    }
}

fn step(symbol: &str, place: Expr, is_postfix: bool, span: Span) -> Built<Expr> {
    let op = MachineOp::Binary(if symbol == "++" { BinaryOp::Add } else { BinaryOp::Sub });
    typing::update(op, place, Expr::int(1, IntType::INT, span), is_postfix, span)
}

/// A literal has the first type that its suffix allows and its value fits.
fn literal(text: &str, long: u32) -> Result<(Int, IntType), &'static str> {
    const MALFORMED: &str = "this is no integer literal";
    if text.starts_with('\'') {
        return Ok((text.trim_matches('\'').parse().map_err(|_| MALFORMED)?, IntType::INT));
    }
    let lower = text.to_ascii_lowercase();
    let number = lower.trim_end_matches(['u', 'l']);
    let (digits, radix) = match number.split_at_checked(2) {
        Some(("0x", digits)) => (digits, 16),
        Some(("0b", digits)) => (digits, 2),
        _ => (number, if number.starts_with('0') { 8 } else { 10 }),
    };
    const TOO_LARGE: &str = "this integer is too large for any type";
    let n = u64::from_str_radix(digits, radix).map_err(|error| {
        if *error.kind() == std::num::IntErrorKind::PosOverflow { TOO_LARGE } else { MALFORMED }
    })?;
    let (is_unsigned, least) = match &lower[number.len()..] {
        suffix @ ("" | "u") => (suffix == "u", 32),
        suffix @ ("l" | "ul" | "lu") => (suffix != "l", long),
        suffix @ ("ll" | "ull" | "llu") => (suffix != "ll", 64),
        _ => return Err(MALFORMED),
    };
    let types =
        [least, 64].into_iter().flat_map(|bits| [IntType::signed(bits), IntType::unsigned(bits)]);
    let mut allowed =
        types.filter(|ty| if ty.is_signed() { !is_unsigned } else { is_unsigned || radix != 10 });
    allowed
        .find(|ty| ty.contains(&Int::from_u64(n)))
        .map(|ty| (Int::from_u64(n), ty))
        .ok_or(TOO_LARGE)
}
