//! One C file that shows a claim to be false: the program, its inputs, and an `assert` of the claim.

use super::edit::{self, Edits, Statement};
use super::source_text::SourceText;
use crate::check::Finding;
use crate::claims::{At, Formula, Holds, OfExpression};
use crate::concrete::Witness;
use crate::domain::Term;
use crate::int::Int;
use crate::ir::{Expr, ExprId, Op, PointId, Program, Side, VarId};
use crate::support::text::brief;
use crate::syntax::c::lex::Token;
use crate::syntax::c::tree::Type;
use crate::syntax::{Dialect, IntType};

/// They mean something without a body, and a run that gets to the assertion has passed them.
const CHECKS: [&str; 5] =
    ["__VERIFIER_assert", "__VERIFIER_assume", "assume", "reach_error", "__VERIFIER_error"];

pub struct Reproducer {
    pub text: String,
    /// What the assertion prints when it fails.
    pub asserted: String,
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
    let program = &finding.program().ok().filter(|it| it.rules().has_machine_types)?;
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
        (Edits::default(), String::new(), &SourceText::of(program));
    let statements = edit::statements(text);
    let statement =
        |point: PointId| statements.iter().find(|(id, _)| *id == point).map(|&(_, it)| it);
    // A global that is declared further down is read through a function.
    let getter = |name: &str| text.fresh(&format!("value_of_{name}"));
    let variable = |place @ (point, _): (PointId, Side), index| {
        let (function, var) = (program.function_beside(place), VarId::new(index));
        let name = function.names.get(var)?;
        let is_below = text.is_declared_below(var, program.points[point].span.start);
        Some((if is_below { getter(name) + "()" } else { name.clone() }, function.type_of(var)?))
    };
    let asserted = match subject {
        &Claimed::State(At { point, side, ref claim }) => {
            let asserted = condition(&claim.formula, &|it| variable((point, side), it))?;
            let statement = statement(point)
                .filter(|it| side == Side::Entry || falls_through(program, point, *it))?;
            assert_beside(&mut edits, program, statement, side, &asserted);
            asserted
        }
        Claimed::Expression(about) => {
            let (point, span, ty) = (
                program.point_around(about.anchor)?,
                program.spans[about.expr],
                program.type_of(about.expr)?,
            );
            let statement = statement(point).filter(|_| comes_first(program, point, about.expr));
            if let Some((statement, quoted)) = statement.zip(text.one_line(span)) {
                let is_word = quoted.chars().all(|c| c.is_alphanumeric() || c == '_');
                let quoted = if is_word || is_enclosed(text.within(span)) {
                    quoted
                } else {
                    format!("({quoted})")
                };
                let name = |it| {
                    if it == about.value {
                        Some((quoted.clone(), ty))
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
    let (inputs, mut rest) = outside_world(refuted, text, &mut edits)?;
    for global in text.unit.globals.iter().filter(|it| it.is_file_wide) {
        let (name, getter) = (&global.name, getter(&global.name));
        if let Some(ty) = global.ty.as_int().filter(|_| asserted.contains(&format!("{getter}()"))) {
            let head = format!("static {} {getter}(void)", type_name(ty));
            helpers += &format!("{head};\n");
            rest += &format!("{head} {{ return {name}; }}\n");
        }
    }
    // The header's macro would be expanded in a prototype.
    text.prototype("assert").into_iter().for_each(|(_, span)| edits.replace(span, String::new()));
    let text = format!("{banner}#include <assert.h>\n{inputs}{helpers}{}{rest}", edits.apply(text));
    Some(Reproducer { text, asserted })
}

fn is_enclosed(tokens: &[Token<'_>]) -> bool {
    let mut depth = 0;
    let closing = tokens.iter().position(|it| {
        depth += i32::from(it.text == "(") - i32::from(it.text == ")");
        depth == 0
    });
    closing.is_some_and(|at| at > 0 && at + 1 == tokens.len())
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
fn outside_world(
    refuted: &Refuted<'_>,
    text: &SourceText<'_>,
    edits: &mut Edits,
) -> Option<(String, String)> {
    let Refuted { program, witness: Witness { input, entry, .. }, .. } = *refuted;
    let entry = entry.as_deref();
    let start = program.function_named(entry.unwrap_or("main"))?;
    let (args, input) = input.split_at_checked(program.functions[start].params.len())?;
    let (mut before, mut after) = (String::new(), String::new());
    let externals =
        text.unit.externals.iter().map(|(name, result)| (name.as_str(), *result != Type::Void));
    let is_variable =
        |name: &str| program.functions.iter().any(|it| it.names.iter().any(|it| it == name));
    let checks =
        CHECKS.into_iter().filter(|it| text.has(it) && !text.is_defined(it) && !is_variable(it));
    let [inputs, next] = ["inputs", "next_input"].map(|it| text.fresh(it));
    for (name, gives_input) in externals.chain(checks.map(|it| (it, false))) {
        let body =
            if gives_input { format!("{{ return {inputs}[{next}++]; }}") } else { "{}".into() };
        match text.prototype(name) {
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
            before = format!("static volatile long {inputs}[] = {{{list}}}, {next};\n");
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
