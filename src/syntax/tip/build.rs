//! Builds the tree of a TIP program from what the parser matched.

use crate::syntax::grammar::{OPERATORS, Pair, Pairs, Parts, Rule, binary_op, integer, name, span};
use crate::syntax::nesting::Gauge;
use crate::syntax::tree::{Declaration, Expr, ExprKind, Function, Return, Stmt, StmtKind, Tree};
use crate::syntax::{Dialect, Language, Problem, Span, UnaryOp};

type Built<T> = Result<T, Problem>;

/// An expression, and the deepest level that it reaches in the program.
type Nested = (Expr, usize);

pub fn build(pairs: Pairs<'_>, dialect: Dialect) -> Built<(Tree, usize)> {
    let mut builder = Builder { dialect, ..Builder::default() };
    let functions = pairs.filter(|pair| pair.as_rule() != Rule::EOI);
    let functions = functions.map(|pair| builder.function(pair)).collect::<Built<_>>()?;
    Ok((Tree::new(Language::Tip, functions), builder.gauge.deepest))
}

pub fn expression(mut pairs: Pairs<'_>) -> Built<Nested> {
    let mut builder = Builder::default();
    builder.expr(pairs.next().expect("the rule is one expression"), 0)
}

#[derive(Default)]
struct Builder {
    dialect: Dialect,
    gauge: Gauge,
    /// Those of the function being built.
    declarations: Vec<Declaration>,
}

impl Builder {
    fn function(&mut self, pair: Pair<'_>) -> Built<Function> {
        let mut function = Function::fragment(Vec::new(), Vec::new());
        for (index, part) in pair.into_inner().enumerate() {
            let span = span(&part);
            match part.as_rule() {
                Rule::name if index == 0 => function.name = name(part),
                Rule::name => function.params.push(name(part)),
                Rule::kw_poly => function.poly = true,
                Rule::declaration => self.declare(part),
                Rule::statement => self.statement(part, 0, 1, &mut function.body)?,
                Rule::result => {
                    let (value, _) = self.expr(Parts::of(part).required(Rule::expr), 0)?;
                    function.result = Some(Return { value, span });
                }
                _ => {}
            }
        }
        Ok(Function { declarations: std::mem::take(&mut self.declarations), ..function })
    }

    fn declare(&mut self, pair: Pair<'_>) {
        self.declarations.push(Declaration {
            span: span(&pair),
            names: Parts::of(pair).all(Rule::name).map(name).collect(),
        });
    }

    /// Appends a statement, or those of a block. `braces` is how many levels a block adds here.
    fn statement(
        &mut self,
        pair: Pair<'_>,
        level: usize,
        braces: usize,
        out: &mut Vec<Stmt>,
    ) -> Built<()> {
        let pair = pair.into_inner().next().expect("a statement has one form");
        let (rule, mut whole) = (pair.as_rule(), span(&pair));
        self.gauge.reach(level, whole)?;
        if rule == Rule::declaration {
            self.declare(pair);
            return Ok(());
        }
        let mut parts = Parts::of(pair);
        if rule == Rule::block {
            let level = self.gauge.reach(level + braces, whole)?;
            return parts.all(Rule::statement).try_for_each(|it| self.statement(it, level, 1, out));
        }
        let (first, _) = self.expr(parts.required(Rule::expr), level)?;
        let kind = match rule {
            Rule::output => StmtKind::Output(first),
            Rule::error => StmtKind::Error(first),
            Rule::assert => StmtKind::Assert(first),
            Rule::simple => match parts.optional(Rule::expr) {
                Some(value) => StmtKind::Assign { place: first, value: self.expr(value, level)?.0 },
                None => StmtKind::Call(first),
            },
            _ => {
                whole = whole.to(span(&parts.required(Rule::close_paren)));
                let (mut body, mut otherwise) = (Vec::new(), Vec::new());
                for (part, out) in parts.all(Rule::statement).zip([&mut body, &mut otherwise]) {
                    self.statement(part, level + 1, 0, out)?;
                }
                match rule {
                    Rule::branch => StmtKind::If { test: first, then: body, otherwise },
                    _ => StmtKind::While { test: first, body },
                }
            }
        };
        out.push(Stmt { kind, span: whole });
        Ok(())
    }

    fn expr(&mut self, pair: Pair<'_>, level: usize) -> Built<Nested> {
        let this = std::cell::RefCell::new(self);
        OPERATORS
            .map_primary(|operand| this.borrow_mut().operand(operand, level))
            .map_infix(|left: Built<Nested>, op, right| {
                let ((left, left_depth), (right, right_depth)) = (left?, right?);
                let depth =
                    this.borrow_mut().gauge.reach(left_depth.max(right_depth) + 1, span(&op))?;
                let op = binary_op(op.as_rule()).expect("TIP has only integer operators");
                Ok((
                    Expr { span: left.span.to(right.span), ..Expr::binary(op, left, right) },
                    depth,
                ))
            })
            .parse(pair.into_inner())
    }

    fn operand(&mut self, pair: Pair<'_>, level: usize) -> Built<Nested> {
        let mut parts = pair.into_inner();
        let mut prefixes = Vec::new();
        let atom = loop {
            match parts.next().expect("an operand has an atom") {
                part if part.as_rule() == Rule::atom => break part,
                part => prefixes.push((part.as_rule(), span(&part))),
            }
        };
        let literal = atom.as_str().starts_with(|c: char| c.is_ascii_digit());
        let mut nested = self.atom(atom, level)?;
        // A literal with a minus sign is a literal.
        if let (true, None, ExprKind::Int(n)) = (literal, parts.peek(), &nested.0.kind)
            && let Some((_, minus)) = prefixes.pop_if(|(rule, _)| *rule == Rule::negate)
        {
            nested.0 = Expr { span: minus.to(nested.0.span), ..Expr::int(-n) };
        }
        for postfix in parts {
            if self.dialect == Dialect::Aarhus && postfix.as_rule() == Rule::select {
                while let Some(star) = prefixes.pop_if(|(rule, _)| *rule == Rule::star) {
                    nested = self.prefix(star, nested)?;
                }
            }
            nested = self.postfix(nested, postfix, level)?;
        }
        prefixes.into_iter().rev().try_fold(nested, |nested, prefix| self.prefix(prefix, nested))
    }

    fn prefix(&mut self, (rule, at): (Rule, Span), (operand, depth): Nested) -> Built<Nested> {
        let (span, operand) = (at.to(operand.span), Box::new(operand));
        let kind = match rule {
            Rule::negate => ExprKind::Unary(UnaryOp::Neg, operand),
            Rule::not => ExprKind::Unary(UnaryOp::Not, operand),
            Rule::star => ExprKind::Deref(operand),
            _ => ExprKind::Address(operand),
        };
        Ok((Expr { kind, span }, self.gauge.reach(depth + 1, at)?))
    }

    fn postfix(&mut self, nested: Nested, pair: Pair<'_>, level: usize) -> Built<Nested> {
        let (operand, mut depth) = (Box::new(nested.0), nested.1);
        let at = span(&pair);
        let whole = operand.span.to(at);
        depth = self.gauge.reach(depth + 1, at)?;
        let kind = if pair.as_rule() == Rule::select {
            ExprKind::Field(operand, name(Parts::of(pair).required(Rule::field)))
        } else {
            let args = Parts::of(pair).all(Rule::expr).map(|it| self.inner(it, level, &mut depth));
            ExprKind::Call { callee: operand, args: args.collect::<Built<_>>()?, site: at }
        };
        Ok((Expr { kind, span: whole }, depth))
    }

    fn atom(&mut self, pair: Pair<'_>, level: usize) -> Built<Nested> {
        let pair = pair.into_inner().next().expect("an atom has one form");
        let (span, mut depth) = (span(&pair), level);
        let mut inner = |pair| self.inner(pair, level, &mut depth);
        let kind = match pair.as_rule() {
            Rule::integer => ExprKind::Int(integer(&pair)),
            Rule::name => ExprKind::Name(pair.as_str().to_owned()),
            Rule::kw_input => ExprKind::Input,
            Rule::kw_null => ExprKind::Null,
            Rule::alloc => ExprKind::Alloc(Box::new(inner(Parts::of(pair).required(Rule::expr))?)),
            Rule::record => {
                let (mut parts, mut fields) = (Parts::of(pair), Vec::new());
                while let Some(field) = parts.optional(Rule::field) {
                    fields.push((name(field), inner(parts.required(Rule::expr))?));
                }
                ExprKind::Record(fields)
            }
            _ => match inner(Parts::of(pair).required(Rule::expr))? {
                // An allocation is known by the position of its keyword.
                alloc @ Expr { kind: ExprKind::Alloc(_), .. } => return Ok((alloc, depth)),
                grouped => grouped.kind,
            },
        };
        Ok((Expr { kind, span }, depth))
    }

    /// An expression one level further in, which may raise `depth`.
    fn inner(&mut self, pair: Pair<'_>, level: usize, depth: &mut usize) -> Built<Expr> {
        let level = self.gauge.reach(level + 1, span(&pair))?;
        let (expr, reached) = self.expr(pair, level)?;
        *depth = reached.max(*depth);
        Ok(expr)
    }
}
