//! Parse errors in words.

use pest::error::{Error, ErrorVariant, InputLocation};

use super::grammar::{Rule, binary_op};
use super::{Problem, Span, nesting};
use crate::support::text;

const STATEMENT: &str = "a statement";
const EXPRESSION: &str = "an expression";
const OPERATOR: &str = "an operator";
const END: &str = "the end of the text";

pub fn explain(error: &Error<Rule>, text: &str, start: Rule) -> Problem {
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    let mut expected: Vec<&str> = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives.iter().map(describe).collect(),
        ErrorVariant::CustomError { message } => {
            return Problem::new(Span { start: at, end: at }, message);
        }
    };
    // Marks first, since a missing one is the usual cause.
    expected.sort_by_key(|it| (!it.starts_with('`'), *it));
    expected.dedup();

    let last_before = nesting::tokens(&text[..at]).last();
    let after_last = last_before.map(|(_, span)| Span { start: span.end, end: span.end });
    let Some((found, span)) = nesting::tokens(&text[at..]).next() else {
        let message = format!("expected {}, found {END}", text::either(&expected));
        return match after_last {
            Some(span) => Problem::new(span, message),
            None => Problem::new(Span::default(), "there is nothing to read: the text is empty"),
        };
    };
    let span = Span { start: at + span.start, end: at + span.end };
    if found.starts_with("/*") {
        return Problem::new(span, "this comment is never closed with `*/`");
    }
    if start == Rule::tip && matches!(found, "&&" | "||" | "∧" | "∨") {
        return Problem::new(span, "TIP has no `&&` or `||`")
            .help("nest one `if` in another, or compute with the 0 or 1 that a comparison gives");
    }
    let is_plain = found.bytes().all(|it| it.is_ascii_graphic());
    let shown = if is_plain { found.to_owned() } else { found.escape_debug().to_string() };
    let shown = text::brief(&shown, 30);
    let message = format!("expected {}, found `{shown}`", text::either(&expected));
    // A missing token belongs to the line that lacks it, not to the next one.
    let span = after_last
        .filter(|last| {
            expected.iter().any(|it| it.starts_with('`')) && text[last.end..at].contains('\n')
        })
        .unwrap_or(span);
    let help = match start {
        Rule::tip => tip_help(found, &expected),
        Rule::while_program => while_help(found, last_before.map(|(token, _)| token)),
        _ => None,
    };
    Problem { help, ..Problem::new(span, message) }
}

fn tip_help(found: &str, expected: &[&str]) -> Option<&'static str> {
    let expects = |it| expected.contains(&it);
    Some(match found {
        ":=" | "[" => {
            "this is read as TIP: for WHILE, name the file `.while` or give `--lang while`"
        }
        "=" if expects("`,`") && !expects(OPERATOR) => {
            "a declaration gives no value: write `var x; x = 1;`"
        }
        _ if expects("`;`") => return None,
        "return" if expects(END) => "`return` needs a function: put the program in `main() { … }`",
        "return" => "`return` comes once, as the last statement of a function",

        "}" if expects("`return`") => "every function ends with `return`",
        _ => return None,
    })
}

fn while_help(found: &str, before: Option<&str>) -> Option<&'static str> {
    Some(match (before, found) {
        (_, "proc") => "procedures come before all statements",
        (Some("["), _) if found.starts_with(|c: char| c.is_ascii_digit()) => "WHILE has no arrays",
        (_, ".") => "a path has one selector: go through a variable to follow another",
        _ => return None,
    })
}

fn describe(rule: &Rule) -> &'static str {
    use Rule::*;
    match rule {
        EOI => END,
        semicolon => "`;`",
        comma => "`,`",
        colon => "`:`",
        open_paren => "`(`",
        close_paren => "`)`",
        open_brace | kw_poly => "`{`",
        close_brace => "`}`",
        becomes => "`=`",
        kw_else => "`else`",
        kw_var | declaration => "`var`",
        kw_return | result => "`return`",
        close_bracket => "`]`",
        gets => "`:=`",
        kw_begin => "`begin`",
        kw_do => "`do`",
        kw_end => "`end`",
        kw_is => "`is`",
        kw_proc | procedure => "`proc`",
        kw_res => "`res`",
        kw_then => "`then`",
        kw_val => "`val`",
        kw_to => "`to`",
        marked_close => "a closing word",
        kw_program | kw_for | kw_print | kw_read | kw_break | kw_continue | counting | closed
        | marked_open | printing | reading | variables | leading_label => STATEMENT,
        counter => "a name",
        assumed => END,
        label => "a label such as `^1`",
        label_number | label_name | long_name => "the number or name of a label",
        guard => "a condition",
        sequence | command | conditional | iteration | action | malloc | invocation
        | assignment | kw_skip | kw_malloc | kw_call => STATEMENT,
        name | identifier | path | bound => "a name",
        dot => "`.`",
        term | binding => "a term",
        field => "a field name",
        function => "a function",
        fragment | statement | branch | repeat | block | output | error | assert | simple
        | kw_if | kw_while | kw_output | kw_error | kw_assert => STATEMENT,
        arguments | select | and_also | or_else | kw_and | kw_or => OPERATOR,
        _ if binary_op(*rule).is_some() => OPERATOR,
        _ => EXPRESSION,
    }
}
