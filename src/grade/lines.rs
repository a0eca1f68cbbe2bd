//! An answer written as lines, such as `RD_entry(1) = {…}` and `pt(x) = pt(y) = ∅`.

use super::columns::{Column, Layout};
use super::rows::Row;
use super::sheet::{Part, Sheet, Wanted};
use super::spelling::{denoted, is_word, nesting, plain, within};
use crate::ir::Side;
use crate::support::text;

pub struct Equation {
    pub name: String,
    pub value: String,
    /// Whether it is a later name for a value, as `b` is in `a = b = value`.
    is_later: bool,
}

impl Equation {
    pub fn new(name: String, value: &str) -> Equation {
        Equation { name, value: value.trim_start_matches(['=', ' ']).into(), is_later: false }
    }
}

#[derive(Default)]
pub struct Lines {
    pub equations: Vec<Equation>,
    /// The lines that are none.
    pub others: Vec<String>,
}

/// LaTeX without its environments and its alignment, and with a line for each of its own.
fn without_layout(text: &str) -> String {
    let unaligned =
        text::join(text.split("\\&").map(|it| it.replace('&', " ")), "&").replace("\\\\", "\n");
    let marked = unaligned.replace("\\end{", "\\begin{");
    let mut parts = marked.split("\\begin{");
    let first = parts.next();
    let bodies = parts.map(|part| match part.split_once('}') {
        Some(("array" | "tabular", rest)) => rest.split_once('}').map_or(rest, |(_, body)| body),
        Some((_, body)) => body,
        None => part,
    });
    text::join(first.into_iter().chain(bodies), "\n")
}

/// Without its bullet or its number.
fn unlisted(line: &str) -> &str {
    let after = line.trim_start_matches(|c: char| c.is_ascii_digit());
    let marks: &[_] = if after == line { &["- ", "* ", "• "] } else { &[". ", ") "] };
    marks.iter().find_map(|it| after.strip_prefix(it)).unwrap_or(line)
}

/// A line goes on while a bracket is open, or if the next starts with an operator.
fn logical(text: &str) -> Vec<String> {
    let is_latex = ["\\begin{", "\\\\", "&="].iter().any(|it| text.contains(it));
    let text = if is_latex { without_layout(text) } else { text.into() };
    let is_markup = |line: &str| ["```", "\\[", "\\]", "%"].iter().any(|it| line.starts_with(it));
    let (mut lines, mut depth) = (Vec::<String>::new(), 0);
    // Our own output goes on with warnings.
    for line in text
        .lines()
        .map(|it| it.split("//").next().unwrap_or(it).trim().trim_matches(['$', '`']))
        .take_while(|it| !it.starts_with("warning:"))
    {
        let line = if depth == 0 { unlisted(line) } else { line };
        let is_rest = ["=", "∪", "∩", "⊔", "\\cup", "\\cap"]
            .iter()
            .any(|it| line.starts_with(it) && !line.starts_with("=="));
        match lines.last_mut() {
            _ if line.is_empty() || is_markup(line) => continue,
            // A bracket that is never closed spoils only its own line.
            Some(last)
                if is_rest
                    || depth > 0
                        && (last.ends_with([',', '{', '[', '('])
                            || line.starts_with([',', '}', ']'])) =>
            {
                *last += &format!(" {line}")
            }
            _ => {
                lines.push(line.into());
                depth = 0;
            }
        }
        depth += line.chars().map(nesting).sum::<i32>();
    }
    lines
}

/// The offsets of the characters that pass a test and are in no bracket.
fn outermost(text: &str, test: impl Fn(char) -> bool) -> Vec<usize> {
    let mut depth = 0;
    let found = text.char_indices().filter(|&(_, c)| {
        depth = (depth + nesting(c)).max(0);
        depth == 0 && test(c)
    });
    found.map(|(at, _)| at).collect()
}

/// A line may have several equations, and several names for one value. Of `a = working = value`, the working is dropped.
fn equations(line: &str, is_name: &dyn Fn(&str) -> bool) -> Option<Vec<Equation>> {
    let line = line
        .replace("\\llbracket", "⟦")
        .replace("\\rrbracket", "⟧")
        .replace("|->", "↦")
        .replace("->", "→");
    let trimmed = |text: &str| {
        text.trim().trim_end_matches([',', ';', '.', '$', ' ']).trim_start_matches('$').to_owned()
    };
    let is_sign = |&at: &usize| {
        !line[..at].ends_with(['<', '>', '!', '=']) && !line[at + 1..].starts_with('=')
    };
    let mut signs = Vec::from_iter(outermost(&line, |c| c == '=').into_iter().filter(is_sign));
    let is_position = |at: usize| {
        line[at..].strip_prefix(':').is_some_and(|it| it.starts_with(|c: char| c.is_ascii_digit()))
    };
    if signs.is_empty() {
        signs.extend(
            outermost(&line, |c| ":→↦".contains(c))
                .into_iter()
                .find(|&at| !is_position(at) && is_name(&trimmed(&line[..at]))),
        );
    }
    let ends = signs.iter().skip(1).copied().chain([line.len()]);
    let mut names = vec![trimmed(&line[..*signs.first()?])];
    let (mut found, mut value) = (Vec::new(), String::new());
    let mut settle = |names: Vec<String>, value: &str| {
        let value =
            trimmed(value.trim_end().trim_end_matches("\\quad").trim_end_matches("\\qquad"));
        found.extend(names.into_iter().enumerate().map(|(nth, name)| Equation {
            name,
            value: value.clone(),
            is_later: nth > 0,
        }));
    };
    is_name(&names[0]).then_some(())?;
    for (&sign, end) in signs.iter().zip(ends) {
        let part = line[sign..end].trim_start_matches(['=', ':', '→', '↦']).trim();
        let mut gaps = outermost(part, |c| c.is_whitespace() || ",;".contains(c)).into_iter();
        if end == line.len() {
            value += part;
        } else if value.is_empty() && is_name(part) {
            names.push(part.into());
        } else if part.contains(['∪', '∩', '⊔', '↓'])
            || part.contains(" \\ ")
            || part.contains("\\setminus")
            || part.contains("\\cup")
        {
            value.clear();
        } else if let Some(gap) =
            gaps.find(|&at| is_name(part[at..].trim_start_matches([',', ';']).trim()))
        {
            value += &part[..gap];
            settle(names, &value);
            (names, value) =
                (vec![part[gap..].trim_start_matches([',', ';']).trim().into()], String::new());
        } else if part.ends_with(|c| nesting(c) < 0) {
            value.clear();
        } else {
            value += &format!("{part} = ");
        }
    }
    settle(names, &value);
    Some(found)
}

pub fn read(text: &str, is_name: &dyn Fn(&str) -> bool) -> Lines {
    let mut lines = Lines::default();
    for line in logical(text) {
        match equations(&line, is_name) {
            Some(found) => lines.equations.extend(found),
            None => lines.others.push(format!("the line `{}`", text::brief(&line, 40))),
        }
    }
    lines
}

/// The same from a table with no heading, which has a name and a value in each row.
pub fn of_pairs(rows: &[Row], is_name: &dyn Fn(&str) -> bool) -> Lines {
    let mut lines = Lines::default();
    for row in rows {
        let mut cells = row.cells(2);
        cells.retain(|it| !it.is_empty() && it != "=");
        match &cells[..] {
            [] => {}
            [name, value] if is_name(name) => {
                lines.equations.push(Equation::new(name.clone(), value))
            }
            _ => lines.others.push(format!("the row `{}`", text::brief(&cells.join(" "), 40))),
        }
    }
    lines
}

/// What the left of an equation says, before its point is looked up.
pub struct Unknown {
    point: String,
    column: Column,
    context: Option<String>,
}

/// The bracketed parts that a text consists of, as in `⟦v⟧(c1)`.
fn groups(text: &str) -> Option<Vec<&str>> {
    let mut depth = 0;
    let groups = text.split_inclusive(|c| {
        depth += nesting(c);
        depth == 0
    });
    groups.map(|it| within(it, "([⟦", ")]⟧").map(|_| it)).collect()
}

/// `⟦x = 1⟧`, `JOIN(x = 1)`, `LV_entry(3)` or `CP•(3)(x)`, perhaps with a context; or `x_3`, which is after line 3.
pub fn unknown(layout: Layout<'_>, text: &str) -> Option<Unknown> {
    let (text, has_results) =
        (text::with_plain_digits(&plain(text)), !layout.program.rules().has_procedures);
    let is_variable = |name: &str| {
        layout.elements.is_some()
            && layout.program.functions.iter().any(|it| it.names.iter().any(|it| it == name))
    };
    let Some(open) = text.find(['(', '[', '⟦']) else {
        let name = text.trim_end_matches(|c: char| c.is_ascii_digit() || "{}".contains(c));
        let (line, name) =
            (text[name.len()..].trim_matches(['{', '}']), name.trim_end_matches('_'));
        let column = Column::Fact(Some(Side::Exit), Some(name.into()));
        let is_short = name.chars().count() == 1 && name.chars().all(is_word);
        let is_named = has_results
            && layout.elements.is_some()
            && !line.is_empty()
            && !is_variable(&text)
            && (is_variable(name) || is_short);
        return is_named.then(|| Unknown { point: line.into(), column, context: None });
    };
    let (head, groups) = (&text[..open], groups(&text[open..])?);
    // `[x ↦ +]` is a state, and `⟦v⟧[x ↦ +]` an update of one.
    groups.iter().all(|it| !it.starts_with('[') || !it.contains('↦')).then_some(())?;
    let is_part = |c| is_word(c) || "{}^\\◦○∘•●".contains(c);
    (head.chars().all(is_part) && !head.starts_with('{')).then_some(())?;
    let inner =
        |group: &str| denoted(group).or(within(group, "(", ")")).unwrap_or(group).to_owned();
    let column = match head {
        "" if has_results && !groups[0].starts_with('(') => Column::Result(None),
        "JOIN" => Column::Fact(Some(Side::BOTH[1 - layout.names.result() as usize]), None),
        _ => layout
            .as_keyword(head)
            .filter(|it| matches!(it, Column::Fact(..) | Column::Kill | Column::Gen))?,
    };
    let mut unknown = Unknown { point: inner(groups[0]), column, context: None };
    if let Some((point, context)) =
        unknown.point.clone().split_once(',').filter(|it| layout.names.numbered(it.0).is_some())
    {
        (unknown.point, unknown.context) = (point.into(), Some(context.into()));
    }
    for &group in &groups[1..] {
        match (&unknown.column, inner(group)) {
            (&Column::Fact(side, None), name) if is_variable(&name) => {
                unknown.column = Column::Fact(side, Some(name))
            }
            (Column::Result(_), name) if is_variable(&name) => {
                unknown.column = Column::Fact(Some(layout.names.result()), Some(name))
            }
            _ => unknown.context = Some(group.into()),
        }
    }
    Some(unknown)
}

impl Lines {
    pub fn fill(self, layout: Layout<'_>, sheet: &mut Sheet<'_>) -> Result<(), String> {
        let (names, program) = (layout.names, layout.program);
        sheet.ignored.extend(self.others);
        let mentions = text::counted(self.equations.iter().map(|it| plain(&it.name)));
        for Equation { name: left, value, is_later } in &self.equations {
            let Unknown { point, column, context } =
                unknown(layout, left).expect("it was taken for a name");
            let (context, candidates) = (context.as_deref(), names.points(&point));
            // A statement that is named more often than it occurs is only referred to here.
            if *is_later && (2..mentions[&plain(left)]).contains(&candidates.len()) {
                continue;
            }
            if value.contains('⟦')
                || ["entry(", "exit(", "JOIN("]
                    .iter()
                    .any(|it| plain(value).replace('}', "").contains(it))
            {
                sheet.ignored.push(format!(
                    "the equation for `{}`, which is not solved",
                    text::brief(left, 40)
                ));
                continue;
            }
            if let (Some(end), []) = (names.exit_of_function(&point), &candidates[..]) {
                sheet.put_at_exit(end, context, value)?;
                continue;
            }
            let point = sheet
                .next_of(&candidates, &plain(left))
                .ok_or_else(|| format!("the program has no point `{}`", text::brief(&point, 40)))?;
            let is_state = || {
                layout.elements.is_some_and(|it| it.is_value(value) == Some(false))
                    && plain(value).contains('↦')
            };
            let (part, wanted) = match column {
                Column::Kill => (Part::Kill, vec![Wanted::KillAndGen]),
                Column::Gen => (Part::Gen, vec![Wanted::KillAndGen]),
                // `x_3` may be the whole state, as it is in Møller and Schwartzbach's first example.
                Column::Fact(Some(side), Some(_)) if is_state() => {
                    (Part::Fact(side, None), vec![Wanted::Whole(side)])
                }
                Column::Fact(Some(side), Some(name)) => {
                    match program.function_beside((point, side)).variable_named(&name) {
                        Some(var) => (Part::Fact(side, Some(var)), vec![Wanted::Variables(side)]),
                        None => {
                            sheet.out_of_scope(&name, point, value);
                            continue;
                        }
                    }
                }
                Column::Fact(Some(side), None) => {
                    (Part::Fact(side, None), Side::BOTH.map(Wanted::Whole).into())
                }
                _ => (Part::Fact(names.result(), None), vec![Wanted::Whole(names.result())]),
            };
            sheet.put(point, part, context, value)?;
            wanted.into_iter().for_each(|it| sheet.want(it));
        }
        Ok(())
    }
}
