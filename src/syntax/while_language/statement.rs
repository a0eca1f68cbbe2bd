//! Builds the tree of a WHILE program from what the parser matched.

use super::expression::{Expressions, path};
use super::labels::Labels;
use super::layout::{MARKED_CLOSE, MARKED_IF};
use crate::syntax::diagnostic::Problem;
use crate::syntax::grammar::{Pair, Pairs, Parts, Rule, name, span};
use crate::syntax::tree::{Expr, ExprKind, Function, Notes, Procedure, Stmt, StmtKind, Tree};
use crate::syntax::{BinaryOp, Language, Span, nesting};

type Built<T> = Result<T, Problem>;

/// Also gives how deeply the program nests.
pub fn build(pairs: Pairs<'_>, source: &str, needs_semicolons: bool) -> Built<(Tree, usize)> {
    let (mut builder, mut functions) =
        (Builder { source, needs_semicolons, ..Builder::default() }, Vec::new());
    let mut lists = Vec::new();
    for pair in pairs {
        match pair.as_rule() {
            Rule::assumed => {
                let mut parts = Parts::of(pair);
                lists.push((
                    name(parts.required(Rule::identifier)),
                    parts.optional(Rule::field).map(name),
                ));
            }
            Rule::procedure => functions.push(builder.procedure(pair)?),
            Rule::sequence => functions.push(Function::fragment(Vec::new(), builder.body(pair)?)),
            _ => {}
        }
    }
    if functions.last().is_some_and(|main| main.body.is_empty()) {
        return Err(Problem::new(Span::default(), "the program has no statement"));
    }
    let tree = Tree {
        labels: builder.labels.finish()?,
        notes: builder.notes,
        lists,
        ..Tree::new(Language::While, functions)
    };
    Ok((tree, builder.expressions.0.into_inner().deepest))
}

#[derive(Default)]
struct Builder<'a> {
    source: &'a str,
    needs_semicolons: bool,
    expressions: Expressions,
    labels: Labels,
    notes: Notes,
    /// For each loop that is open, its variable if it is a `for`.
    loops: Vec<Option<Expr>>,
    is_in_procedure: bool,
}

/// Where a match ends. One that ends in an optional part takes in the white space after it.
fn end_of(pair: &Pair<'_>) -> usize {
    span(pair).start + nesting::tokens(pair.as_str()).last().map_or(0, |(_, last)| last.end)
}

impl Builder<'_> {
    fn procedure(&mut self, pair: Pair<'_>) -> Built<Function> {
        let (whole, mut parts) = (span(&pair), pair.into_inner().peekable());
        let mut function = Function::fragment(Vec::new(), Vec::new());
        let (mut procedure, mut previous) = (Procedure::default(), Rule::procedure);
        self.is_in_procedure = true;
        let mut of_signature = None;
        while let Some(part) = parts.next() {
            if part.as_rule() == Rule::kw_end {
                parts.next_if(|next| next.as_rule() == Rule::close_bracket);
            }
            let label = parts.next_if(|next| next.as_rule() == Rule::label);
            match (std::mem::replace(&mut previous, part.as_rule()), part.as_rule()) {
                (Rule::kw_proc, Rule::identifier) => function.name = name(part),
                (Rule::kw_res, Rule::identifier) => procedure.res = Some(name(part)),
                (_, Rule::identifier) => function.params.push(name(part)),
                (_, Rule::close_bracket) => {
                    let signature =
                        self.source[whole.start..span(&part).start].replacen('[', "", 1);
                    self.notes.implied.insert(whole.start, signature + " is");
                    of_signature = label;
                }
                (_, Rule::kw_is) => {
                    if let Some(second) = label.as_ref().filter(|_| of_signature.is_some()) {
                        return Err(Problem::new(
                            span(second),
                            "the procedure's entry has a label already",
                        ));
                    }
                    procedure.is = whole.to(span(&part));
                    self.labels.point(span(&part), label.or(of_signature.take()))?;
                }
                (_, Rule::sequence) => function.body = self.body(part)?,
                (_, Rule::kw_end) => {
                    procedure.end = span(&part);
                    self.labels.point(procedure.end, label)?;
                }
                // Its braces stand for `is` and `end`.
                (_, Rule::command) => {
                    let Span { start, end } = span(&part);
                    (procedure.is, procedure.end) =
                        (Span { end: start, ..whole }, Span { start: end - 1, end });
                    self.labels.point(procedure.is, of_signature.take())?;
                    self.command(part, 0, 0, &mut function.body)?;
                    self.labels.point(procedure.end, None)?;
                }
                _ => {}
            }
        }
        self.is_in_procedure = false;
        Ok(Function { procedure: Some(procedure), ..function })
    }

    fn body(&mut self, sequence: Pair<'_>) -> Built<Vec<Stmt>> {
        let mut body = Vec::new();
        self.sequence(sequence, 0, &mut body)?;
        Ok(body)
    }

    fn sequence(&mut self, pair: Pair<'_>, level: usize, out: &mut Vec<Stmt>) -> Built<()> {
        let mut previous: Option<Pair<'_>> = None;
        for part in pair.into_inner() {
            let is_command = part.as_rule() == Rule::command;
            if let Some(before) = previous.take().filter(|_| is_command) {
                self.separate(&before, &part)?;
            }
            previous = is_command.then(|| part.clone());
            if is_command {
                self.command(part, level, 1, out)?;
            }
        }
        Ok(())
    }

    /// A line break, a closing brace or a closing word does for a `;`.
    fn separate(&self, before: &Pair<'_>, after: &Pair<'_>) -> Built<()> {
        let (end, text) = (end_of(before), before.as_span().get_input());
        let is_apart = text[..end].ends_with('}')
            || text[..end].ends_with(MARKED_CLOSE)
            || text[end..span(after).start].contains('\n');
        let (found, at) =
            nesting::tokens(&self.source[span(after).start..]).next().unwrap_or_default();
        let at = Span { start: span(after).start, end: span(after).start + at.end };
        (is_apart && !self.needs_semicolons).then_some(()).ok_or_else(|| {
            Problem::new(at, format!("expected `;` or an operator, found `{found}`"))
        })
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
        let (labels, mut forms): (Vec<_>, Vec<_>) = pair
            .into_inner()
            .filter(|it| it.as_rule() != Rule::colon)
            .partition(|it| matches!(it.as_rule(), Rule::label | Rule::leading_label));
        let (form, label) = (forms.swap_remove(0), labels.into_iter().next());
        match form.as_rule() {
            Rule::close_brace => Ok(()),
            Rule::sequence => {
                self.sequence(form, self.expressions.reach(level + parentheses, whole)?, out)
            }
            Rule::action => self.action(form, label, level, out),
            _ => self.compound(form, label, level, out),
        }
    }

    /// An `if`, a `while` or a `for`.
    fn compound(
        &mut self,
        pair: Pair<'_>,
        label: Option<Pair<'_>>,
        level: usize,
        out: &mut Vec<Stmt>,
    ) -> Built<()> {
        let (is_if, parts) = (
            pair.as_rule() == Rule::conditional || pair.as_str().starts_with(MARKED_IF),
            Vec::from_iter(pair.clone().into_inner()),
        );
        let (head, mut counter) = (parts[1].clone(), None);
        let test = match head.as_rule() {
            Rule::counter if !is_if => self.count_from(head, level, out, &mut counter)?,
            _ => self
                .expressions
                .condition(Parts::of(head.clone()).required(Rule::formula), level)
                .and_then(|test| {
                    let own = head
                        .into_inner()
                        .find(|it| matches!(it.as_rule(), Rule::label | Rule::leading_label));
                    self.labels.point(test.span, own.or(label)).map(|()| test)
                })?,
        };
        if let Some(wrong) = parts.iter().find(|it| {
            if is_if {
                it.as_rule() == Rule::kw_do
            } else {
                matches!(it.as_rule(), Rule::kw_then | Rule::kw_else)
            }
        }) {
            return Err(Problem::new(
                span(wrong),
                format!("`{}` does not belong to this statement", wrong.as_str()),
            ));
        }
        self.loops.extend((!is_if).then(|| counter.clone()));
        let (mut body, mut otherwise) = (Vec::new(), Vec::new());
        let bodies =
            parts.into_iter().filter(|it| matches!(it.as_rule(), Rule::command | Rule::sequence));
        for (part, out) in bodies.zip([&mut body, &mut otherwise]) {
            match part.as_rule() {
                Rule::command => self.command(part, level + 1, 0, out)?,
                _ => self.sequence(part, level + 1, out)?,
            }
        }
        if let Some(counter) = counter {
            self.check_bound(&test, &body);
            body.push(self.increment(counter, end_of(&pair))?);
        }
        let span = test.span;
        let kind = if is_if {
            StmtKind::If { test, then: body, otherwise }
        } else {
            StmtKind::While { test, body }
        };
        self.loops.pop_if(|_| !is_if);
        out.push(Stmt { kind, span });
        Ok(())
    }

    /// `for x := a to b` is `x := a`, and a loop on `x <= b`. Gives that test.
    fn count_from(
        &mut self,
        head: Pair<'_>,
        level: usize,
        out: &mut Vec<Stmt>,
        counter: &mut Option<Expr>,
    ) -> Built<Expr> {
        let mut parts = Parts::of(head);
        let variable = name(parts.required(Rule::identifier));
        let place = Expr { span: variable.span, ..Expr::name(&variable.text) };
        let value = self.expressions.value(parts.required(Rule::formula), level)?;
        let bound = self.expressions.value(parts.required(Rule::formula), level + 1)?;
        let (start, at) = (place.span.to(value.span), bound.span);
        [start, at].into_iter().try_for_each(|it| self.labels.point(it, None))?;
        self.notes
            .implied
            .insert(at.start, format!("{variable} <= {}", &self.source[at.start..at.end]));
        out.push(Stmt { kind: StmtKind::Assign { place: place.clone(), value }, span: start });
        Ok(Expr { span: at, ..Expr::binary(BinaryOp::Le, counter.insert(place).clone(), bound) })
    }

    fn increment(&mut self, place: Expr, at: usize) -> Built<Stmt> {
        let span = Span { start: at, end: at };
        self.labels.point(place.span, None)?;
        self.notes.implied.insert(at, format!("{place} := {place} + 1"));
        let value =
            Expr { span: place.span, ..Expr::binary(BinaryOp::Add, place.clone(), Expr::int(1)) };
        Ok(Stmt { kind: StmtKind::Assign { place, value }, span })
    }

    fn check_bound(&mut self, test: &Expr, body: &[Stmt]) {
        let (mut read, mut is_written) = (Vec::new(), false);
        test.operands()[1].walk(&mut |it| read.extend(it.is_place().then_some(it)));
        body.iter().for_each(|it| {
            it.walk(&mut |stmt| {
                is_written |=
                    matches!(&stmt.kind, StmtKind::Assign { place, .. } if read.contains(&place))
            })
        });
        let remark = "the body changes this bound, which is read again before each turn; some courses read it only once";
        self.notes.remarks.extend(is_written.then(|| (test.span, remark.into())));
    }

    fn action(
        &mut self,
        pair: Pair<'_>,
        mut label: Option<Pair<'_>>,
        level: usize,
        out: &mut Vec<Stmt>,
    ) -> Built<()> {
        let pair = pair.into_inner().next().expect("an action has one form");
        let (rule, at) = (pair.as_rule(), Span { end: end_of(&pair), ..span(&pair) });
        let mut parts = Parts::of(pair.clone());
        let kind = match rule {
            Rule::kw_skip => StmtKind::Skip,
            Rule::variables => {
                let remark = "these variables are global, as all but parameters are; some courses would make them local";
                self.notes.remarks.extend(self.is_in_procedure.then(|| (at, remark.into())));
                return Ok(());
            }
            Rule::kw_break | Rule::kw_continue => {
                let counter = self.loops.last().cloned().ok_or_else(|| {
                    Problem::new(at, format!("`{}` is in no loop", pair.as_str()))
                })?;
                if let Some(counter) = counter.filter(|_| rule == Rule::kw_continue) {
                    out.push(self.increment(counter, at.start - 1)?);
                }
                if rule == Rule::kw_break { StmtKind::Break } else { StmtKind::Continue }
            }
            Rule::reading => {
                for (index, place) in parts.all(Rule::path).map(path).enumerate() {
                    let span = if index == 0 { at } else { place.span };
                    self.labels.point(span, label.take())?;
                    out.push(Stmt {
                        kind: StmtKind::Assign {
                            value: Expr { kind: ExprKind::Input, span },
                            place,
                        },
                        span,
                    });
                }
                return Ok(());
            }
            Rule::printing => match parts.optional(Rule::quoted).as_ref().map(span) {
                Some(Span { start, end }) => StmtKind::Text(self.source[start + 1..end - 1].into()),
                None => StmtKind::Output(
                    self.expressions.value(Parts::of(pair).required(Rule::formula), level)?,
                ),
            },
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
                    None => Expr::empty_cell(at),
                };
                StmtKind::Assign { place, value }
            }
        };
        match rule {
            Rule::invocation => self.labels.call(at, label)?,
            _ => self.labels.point(at, label)?,
        }
        out.push(Stmt { kind, span: at });
        Ok(())
    }
}
