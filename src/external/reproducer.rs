//! One C file that shows a claim to be false: the program, its inputs, and an `assert` of the claim.

use super::edit::{self, Edits, Statement};
use super::outside_world::{OutsideWorld, literal, type_name};
use super::shared_text::SharedText;
use crate::check::Finding;
use crate::claims::{At, Formula, Holds, OfExpression};
use crate::concrete::Witness;
use crate::domain::Term;
use crate::ir::{Anchor, Expr, ExprId, Op, PointId, Program, Side, VarId};
use crate::support::text::brief;
use crate::syntax::{Dialect, IntType, Span};

pub struct Reproducer {
    pub text: String,
    /// What the assertion prints when it fails.
    pub asserted: String,
    /// Whether the address sanitizer could have anything to say.
    pub has_pointers: bool,
}

/// A condition that was claimed, and a run that goes against it.
struct Refuted<'a> {
    program: &'a Program,
    subject: Claimed,
    witness: &'a Witness,
}

enum Claimed {
    State(At<Holds>),
    Expression(OfExpression),
}

/// `who` made the claim, when started as `how` says. There is none outside C, or for a claim that has no place
/// in the text, such as one at the head of a loop.
pub fn of(finding: &Finding, who: &str, how: &str) -> Option<Reproducer> {
    let (witness, claimed) = (finding.witness.as_ref()?, finding.claimed.clone()?);
    let program = &finding.program().ok().filter(|it| it.has_bytes())?;
    program.with_room(|| {
        let subject = match &finding.expression {
            Some(position) => {
                let anchor = program.source.offset(position)?;
                Claimed::Expression(OfExpression::parse(program, anchor, claimed).ok()?)
            }
            None => {
                let (point, side) = program.point_named(finding.at.as_ref()?).zip(finding.side)?;
                let claim = Holds::parse(program, (point, side), claimed).ok()?;
                Claimed::State(At { point, side, claim })
            }
        };
        let said = match &subject {
            Claimed::State(at) if at.claim.formula.is_false() => "is never reached",
            Claimed::State(_) | Claimed::Expression(_) => "always holds",
        };
        // Each line ends in a full stop, since a backslash there would take the next line into the comment.
        let banner = format!(
            "// {who} says that the assertion {said}, but it fails.\n// Asked with: {} FILE.\n",
            brief(how, 400)
        );
        write(&Refuted { program, subject, witness }, &banner)
    })
}

fn write(refuted: &Refuted<'_>, banner: &str) -> Option<Reproducer> {
    let Refuted { program, ref subject, .. } = *refuted;
    if program.source.dialect() == Dialect::Ilp32 || program.function_named("assert").is_some() {
        return None;
    }
    let (mut edits, mut helpers, text) =
        (Edits::default(), String::new(), &SharedText::of(program));
    let statements = edit::statements(text);
    let statement =
        |point: PointId| statements.iter().find(|(id, _)| *id == point).map(|&(_, it)| it);
    // A global that is declared further down is read through a function.
    let getter = |name: &str| text.fresh(&format!("value_of_{name}"));
    let variable = |place @ (point, _): (PointId, Side), index| {
        let (function, var) = (program.function_beside(place), VarId::new(index));
        let name = function.names.get(var)?;
        let is_below = text.is_declared_below(var, program.points[point].parsed.start);
        Some((if is_below { getter(name) + "()" } else { name.clone() }, function.type_of(var)?))
    };
    let asserted = match subject {
        &Claimed::State(At { point, side, ref claim }) => {
            let asserted = condition(&claim.formula, &|it| variable((point, side), it))?;
            let statement = statement(point)
                .filter(|it| side == Side::Entry || falls_through(text, point, *it))?;
            assert_beside(&mut edits, text, statement, side, &asserted);
            asserted
        }
        Claimed::Expression(about) => {
            let &Anchor { point, preprocessed: span, .. } = program.anchored_at(about.anchor)?;
            let ty = program.type_of(about.expr)?;
            let statement = statement(point).filter(|_| comes_first(program, point, about.expr));
            if let Some(statement) = statement {
                let quoted = text.one_line(span);
                let is_word = quoted.chars().all(|c| c.is_alphanumeric() || c == '_');
                let quoted =
                    if is_word || is_enclosed(text, span) { quoted } else { format!("({quoted})") };
                let name = |it| {
                    if it == about.value {
                        Some((quoted.clone(), ty))
                    } else {
                        variable((point, Side::Entry), it)
                    }
                };
                let asserted = condition(&about.claim.formula, &name)?;
                assert_beside(&mut edits, text, statement, Side::Entry, &asserted);
                asserted
            } else {
                let asserted = condition(&about.claim.formula, &|it| {
                    (it == about.value).then(|| ("value".into(), ty))
                })?;
                let (helper, ty) = (text.fresh("as_claimed"), type_name(ty));
                helpers += &format!(
                    "static {ty} {helper}({ty} value) {{ assert({asserted}); return value; }}\n"
                );
                edits.insert(span.start, helper + "(");
                edits.insert(span.end, ")");
                asserted
            }
        }
    };
    let OutsideWorld { before: inputs, after: mut rest } =
        OutsideWorld::of(text, refuted.witness, &mut edits)?;
    for global in text.unit.globals.iter().filter(|it| it.is_file_wide) {
        let (name, getter) = (&global.name, getter(&global.name));
        if let Some(ty) = global.ty.as_int().filter(|_| asserted.contains(&format!("{getter}()"))) {
            let head = format!("static {} {getter}(void)", type_name(ty));
            helpers += &format!("{head};\n");
            rest += &format!("{head} {{ return {name}; }}\n");
        }
    }
    edits.shield(text);
    let (prototypes, program) = (text.prototypes().replace("; ", ";\n"), edits.apply(text));
    let program = String::from_iter(program.split_inclusive('\n').filter(|line| *line != "\n"));
    let has_pointers =
        text.unit.needs_bytes.is_some() || refuted.program.addressed().next().is_some();
    let text = format!("{banner}#include <assert.h>\n{prototypes}{helpers}{inputs}{program}{rest}");
    Some(Reproducer { text, asserted, has_pointers })
}

fn is_enclosed(text: &SharedText<'_>, span: Span) -> bool {
    let (mut words, mut depth) = (text.words(span), 0);
    let closing = words.position(|it| {
        depth += i32::from(it == "(") - i32::from(it == ")");
        depth == 0
    });
    closing.is_some_and(|at| at > 0) && words.next().is_none()
}

fn assert_beside(
    edits: &mut Edits,
    text: &SharedText<'_>,
    statement: Statement,
    side: Side,
    asserted: &str,
) {
    let before =
        text.preprocessed.text[..statement.span.start].rsplit('\n').next().unwrap_or_default();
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
fn falls_through(text: &SharedText<'_>, point: PointId, statement: Statement) -> bool {
    let word = text.words(statement.span).next();
    text.program.points[point].parsed.end >= statement.span.end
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
