//! One C file that shows a claim to be false: the program, its inputs, and an `assert` of the claim.

use super::edit::{self, Edits, Statement};
use crate::analysis::{Refuted, Subject};
use crate::claims::{Formula, Holds, OfExpression};
use crate::domain::Term;
use crate::int::Int;
use crate::ir::{Expr, ExprId, Op, PointId, Program, Side, VarId};
use crate::syntax::c::tree::Type;
use crate::syntax::{Dialect, IntType};
use crate::words;

/// They mean something without a body, and a run that gets to the assertion has passed them.
const CHECKS: [&str; 5] =
    ["__VERIFIER_assert", "__VERIFIER_assume", "assume", "reach_error", "__VERIFIER_error"];

pub struct Reproducer {
    pub text: String,
    /// What the assertion prints when it fails.
    pub asserted: String,
}

/// There is none for a claim that has no place in the text, such as one at the head of a loop.
pub fn write(refuted: &Refuted<'_>, banner: &str) -> Option<Reproducer> {
    let Refuted { program, subject, claimed, .. } = *refuted;
    if program.source.dialect() == Dialect::Ilp32 || program.function_named("assert").is_some() {
        return None;
    }
    let (mut edits, mut helper) = (Edits::default(), String::new());
    let statements = edit::statements(program);
    let statement =
        |point: PointId| statements.iter().find(|(id, _)| *id == point).map(|&(_, it)| it);
    let variable = |place, index| {
        let function = program.function_beside(place);
        Some((function.names.get(VarId::new(index))?.clone(), function.type_of(VarId::new(index))?))
    };
    let asserted = match subject {
        Subject::State(place @ (point, side)) => {
            let asserted =
                condition(&Holds::parse(program, place, claimed.into()).ok()?.formula, &|it| {
                    variable(place, it)
                })?;
            let statement = statement(point)
                .filter(|it| side == Side::Entry || falls_through(program, point, *it))?;
            assert_beside(&mut edits, program, statement, side, &asserted);
            asserted
        }
        Subject::Expression(anchor) => {
            let about = OfExpression::parse(program, anchor, claimed.into()).ok()?;
            let (point, span, ty) = (
                program.point_around(anchor)?,
                program.spans[about.expr],
                program.type_of(about.expr)?,
            );
            if let Some(statement) =
                statement(point).filter(|_| comes_first(program, point, about.expr))
            {
                let text = words::join(program.source.slice(span).split_whitespace(), " ");
                let text = if text.chars().all(|c| c.is_alphanumeric() || c == '_')
                    || is_enclosed(&text)
                {
                    text
                } else {
                    format!("({text})")
                };
                let name = |it| {
                    if it == about.value {
                        Some((text.clone(), ty))
                    } else {
                        variable((point, Side::Entry), it)
                    }
                };
                let asserted = condition(&about.claim.formula, &name)?;
                assert_beside(&mut edits, program, statement, Side::Entry, &asserted);
                asserted
            } else {
                let asserted = condition(&about.claim.formula, &|it| {
                    (it == about.value).then(|| ("value".into(), ty))
                })?;
                helper = format!(
                    "static {0} as_claimed({0} value) {{ assert({asserted}); return value; }}\n",
                    type_name(ty)
                );
                edits.insert(span.start, "as_claimed(");
                edits.insert(span.end, ")");
                asserted
            }
        }
    };
    let (inputs, rest) = outside_world(refuted, &mut edits)?;
    let text = format!(
        "{banner}#include <assert.h>\n{inputs}{helper}{}{rest}",
        edits.apply(program.source.text())
    );
    Some(Reproducer { text, asserted })
}

fn is_enclosed(text: &str) -> bool {
    let mut depth = 0;
    text.find(|c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0
    }) == Some(text.len() - 1)
}

fn assert_beside(
    edits: &mut Edits,
    program: &Program,
    statement: Statement,
    side: Side,
    asserted: &str,
) {
    let before =
        program.source.text()[..statement.span.start].rsplit('\n').next().unwrap_or_default();
    let gap = if before.trim().is_empty() && !statement.needs_braces {
        format!("\n{before}")
    } else {
        " ".into()
    };
    match side {
        Side::Entry => edits.surround(statement, &format!("assert({asserted});{gap}"), ""),
        Side::Exit => edits.surround(statement, "", &format!("{gap}assert({asserted});")),
    }
}

/// Whether what follows the statement in the text is run just after the point.
fn falls_through(program: &Program, point: PointId, statement: Statement) -> bool {
    let word = program
        .source
        .slice(statement.span)
        .split(|c: char| !c.is_alphanumeric() && c != '_')
        .next();
    program.points[point].span.end + 1 >= statement.span.end
        && !matches!(
            word,
            Some("if" | "switch" | "while" | "return" | "break" | "continue" | "goto")
        )
}

/// Whether the expression has no effect, and is evaluated before any whenever its point is entered.
fn comes_first(program: &Program, point: PointId, wanted: ExprId) -> bool {
    fn is_plain(program: &Program, expr: ExprId) -> bool {
        !matches!(program.exprs[expr], Expr::Input)
            && program.exprs[expr].operands().into_iter().all(|it| is_plain(program, it))
    }
    fn has(program: &Program, expr: ExprId, wanted: ExprId) -> bool {
        let always = if matches!(program.exprs[expr], Expr::Lazy(..)) { 1 } else { usize::MAX };
        expr == wanted
            || program.exprs[expr]
                .operands()
                .into_iter()
                .take(always)
                .any(|it| has(program, it, wanted))
    }
    let op: &Op = &program.nodes[program.points[point].first].op;
    is_plain(program, wanted) && op.operands().into_iter().any(|it| has(program, it, wanted))
}

/// Gives each function that has none a body. Returns what goes before the program, and what after it.
fn outside_world(refuted: &Refuted<'_>, edits: &mut Edits) -> Option<(String, String)> {
    let Refuted { program, input, entry, .. } = *refuted;
    let start = program.function_named(entry.unwrap_or("main"))?;
    let (args, input) = input.split_at_checked(program.functions[start].params.len())?;
    let (mut before, mut after) = (String::new(), String::new());
    let externals = program
        .tree
        .unit
        .externals
        .iter()
        .map(|(name, result)| (name.as_str(), *result != Type::Void));
    let checks = CHECKS
        .into_iter()
        .filter(|it| program.source.text().contains(it) && !edit::is_defined(program, it));
    for (name, gives_input) in externals.chain(checks.map(|it| (it, false))) {
        let body = if gives_input { "{ return inputs[next_input++]; }" } else { "{}" };
        match edit::prototype(program, name) {
            Some((head, span)) => edits.replace(span, format!("{head} {body}")),
            None => after += &format!("int {name}() {body}\n"),
        }
        if gives_input && before.is_empty() {
            // A value that is too large for a `long` comes back whole when it is converted.
            let words = input
                .iter()
                .map(|n| literal(&IntType::signed(64).wrap(n)))
                .collect::<Option<Vec<_>>>()?;
            let list = if words.is_empty() { "0".into() } else { words.join(", ") };
            before = format!("static volatile long inputs[] = {{{list}}}, next_input;\n");
        }
    }
    match entry {
        Some(name) => {
            after += &format!(
                "int main(void) {{ {name}({}); }}\n",
                args.iter().map(literal).collect::<Option<Vec<_>>>()?.join(", ")
            )
        }
        None if args.is_empty() => {}
        None => return None,
    }
    Some((before, after))
}

fn type_name(ty: IntType) -> String {
    let stem = match ty.bits() {
        1 => return "_Bool".into(),
        8 => "char",
        16 => "short",
        32 => "int",
        _ => "long",
    };
    format!(
        "{}{stem}",
        if !ty.is_signed() {
            "unsigned "
        } else if ty.bits() == 8 {
            "signed "
        } else {
            ""
        }
    )
}

fn literal(n: &Int) -> Option<String> {
    match n.to_i64() {
        Some(i64::MIN) => Some(format!("({} - 1)", i64::MIN + 1)),
        Some(n) => Some(n.to_string()),
        None => n.to_u64().map(|n| format!("{n}UL")),
    }
}

type Names<'a> = &'a dyn Fn(usize) -> Option<(String, IntType)>;

fn condition(formula: &Formula, names: Names<'_>) -> Option<String> {
    let (parts, connective, empty) = match formula {
        Formula::All(parts) => (parts, " && ", "1"),
        Formula::Any(parts) => (parts, " || ", "0"),
        Formula::Comparison(comparison) => {
            return plain(comparison, names).or_else(|| wide(comparison, names));
        }
    };
    let each = parts.iter().map(|part| {
        condition(part, names)
            .map(|it| if matches!(part, Formula::Comparison(_)) { it } else { format!("({it})") })
    });
    Some(if parts.is_empty() {
        empty.into()
    } else {
        each.collect::<Option<Vec<_>>>()?.join(connective)
    })
}

/// A variable against a constant, if C's conversions change neither.
fn plain(comparison: &Term, names: Names<'_>) -> Option<String> {
    let Term::Binary(op, left, right) = comparison else { return None };
    let (Term::Variable(index), Some(n)) = (&**left, crate::oracle::evaluate(right, &|_| None))
    else {
        return None;
    };
    let (name, ty) = names(*index)?;
    let is_exact = ty.contains(&n) || n.to_i64().is_some() && (ty.is_signed() || n.sign().is_ge());
    literal(&n).filter(|_| is_exact).map(|n| format!("{name} {op} {n}"))
}

/// Claims speak of mathematical integers, for which 128 bits stand in. The sanitizer says if they do not.
fn wide(term: &Term, names: Names<'_>) -> Option<String> {
    Some(match term {
        Term::Constant(n) => format!("(__int128) {}", literal(n)?),
        Term::Variable(index) => format!("(__int128) {}", names(*index)?.0),
        Term::Unary(op, a) => format!("{op}({})", wide(a, names)?),
        Term::Binary(op, a, b) => format!("({} {op} {})", wide(a, names)?, wide(b, names)?),
        _ => return None,
    })
}
