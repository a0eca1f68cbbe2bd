//! Builds the tree of a WHILE program from what the parser matched.

use super::expression::{Expressions, path};
use super::labels::Labels;
use crate::syntax::grammar::{Pair, Pairs, Parts, Rule, name, span};
use crate::syntax::tree::{Expr, Function, Procedure, Stmt, StmtKind, Tree};
use crate::syntax::{Language, Problem};

type Built<T> = Result<T, Problem>;

/// Also gives how deeply the program nests.
pub fn build(pairs: Pairs<'_>) -> Built<(Tree, usize)> {
    let (mut builder, mut functions) = (Builder::default(), Vec::new());
    for pair in pairs {
        match pair.as_rule() {
            Rule::procedure => functions.push(builder.procedure(pair)?),
            Rule::sequence => functions.push(Function::fragment(Vec::new(), builder.body(pair)?)),
            _ => {}
        }
    }
    let tree = Tree { labels: builder.labels.finish()?, ..Tree::new(Language::While, functions) };
    Ok((tree, builder.expressions.0.into_inner().deepest))
}

#[derive(Default)]
struct Builder {
    expressions: Expressions,
    labels: Labels,
}

impl Builder {
    fn procedure(&mut self, pair: Pair<'_>) -> Built<Function> {
        let (whole, mut parts) = (span(&pair), pair.into_inner().peekable());
        let mut function = Function::fragment(Vec::new(), Vec::new());
        let (mut procedure, mut previous) = (Procedure::default(), Rule::procedure);
        while let Some(part) = parts.next() {
            let label = parts.next_if(|next| next.as_rule() == Rule::label);
            match (std::mem::replace(&mut previous, part.as_rule()), part.as_rule()) {
                (Rule::kw_proc, Rule::identifier) => function.name = name(part),
                (Rule::kw_res, Rule::identifier) => procedure.res = Some(name(part)),
                (_, Rule::identifier) => function.params.push(name(part)),
                (_, Rule::kw_is) => {
                    procedure.is = whole.to(span(&part));
                    self.labels.point(span(&part), label)?;
                }
                (_, Rule::sequence) => function.body = self.body(part)?,
                (_, Rule::kw_end) => {
                    procedure.end = span(&part);
                    self.labels.point(procedure.end, label)?;
                }
                _ => {}
            }
        }
        Ok(Function { procedure: Some(procedure), ..function })
    }

    fn body(&mut self, sequence: Pair<'_>) -> Built<Vec<Stmt>> {
        let mut body = Vec::new();
        self.sequence(sequence, 0, &mut body)?;
        Ok(body)
    }

    fn sequence(&mut self, pair: Pair<'_>, level: usize, out: &mut Vec<Stmt>) -> Built<()> {
        Parts::of(pair).all(Rule::command).try_for_each(|it| self.command(it, level, 1, out))
    }

    /// Appends a statement, or those of a group. `parentheses` is how many levels a group adds here.
    fn command(
        &mut self,
        pair: Pair<'_>,
        level: usize,
        parentheses: usize,
        out: &mut Vec<Stmt>,
    ) -> Built<()> {
        let whole = span(&pair);
        self.expressions.reach(level, whole)?;
        let mut parts = pair.into_inner();
        let form = parts.next().expect("a command has one form");
        let stmt = match form.as_rule() {
            Rule::sequence => {
                let level = self.expressions.reach(level + parentheses, whole)?;
                return self.sequence(form, level, out);
            }
            Rule::action => self.action(form, parts.next_back(), level)?,
            _ => self.compound(form, level)?,
        };
        out.push(stmt);
        Ok(())
    }

    /// An `if` or a `while`.
    fn compound(&mut self, pair: Pair<'_>, level: usize) -> Built<Stmt> {
        let (rule, mut parts) = (pair.as_rule(), Parts::of(pair));
        let mut guard = Parts::of(parts.required(Rule::guard));
        let test = self.expressions.condition(guard.required(Rule::formula), level)?;
        let span = test.span;
        self.labels.point(span, guard.optional(Rule::label))?;
        let (mut body, mut otherwise) = (Vec::new(), Vec::new());
        for (part, out) in parts.all(Rule::command).zip([&mut body, &mut otherwise]) {
            self.command(part, level + 1, 0, out)?;
        }
        let kind = match rule {
            Rule::conditional => StmtKind::If { test, then: body, otherwise },
            _ => StmtKind::While { test, body },
        };
        Ok(Stmt { kind, span })
    }

    fn action(&mut self, pair: Pair<'_>, label: Option<Pair<'_>>, level: usize) -> Built<Stmt> {
        let pair = pair.into_inner().next().expect("an action has one form");
        let (rule, mut at, mut parts) = (pair.as_rule(), span(&pair), Parts::of(pair));
        let kind = match rule {
            Rule::kw_skip => StmtKind::Skip,
            Rule::invocation => {
                let procedure = name(parts.required(Rule::identifier));
                let site = span(&parts.required(Rule::open_paren));
                let args = parts.all(Rule::formula).map(|it| self.expressions.value(it, level));
                StmtKind::Invoke { procedure, args: args.collect::<Built<_>>()?, site }
            }
            _ => {
                let place = path(parts.required(Rule::path));
                let value = match parts.optional(Rule::formula) {
                    Some(value) => self.expressions.value(value, level)?,
                    None => Expr::empty_cell(at.to(place.span)),
                };
                // A match that ends in an optional part takes in the white space after it.
                at = at.to(value.span);
                StmtKind::Assign { place, value }
            }
        };
        match rule {
            Rule::invocation => self.labels.call(at, label)?,
            _ => self.labels.point(at, label)?,
        }
        Ok(Stmt { kind, span: at })
    }
}
