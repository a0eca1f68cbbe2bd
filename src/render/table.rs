//! Tables as CSV, Markdown and LaTeX.

use super::Format;
use crate::report::table::Table;
use crate::support::text;

/// A heading row and the rows below it. They are aligned text in any format that has no tables.
pub fn render(format: Format, grid: &[Vec<String>]) -> String {
    match format {
        Format::Csv => csv(grid),
        Format::Markdown => markdown_of_text(grid),
        Format::Latex => latex(grid),
        Format::Text | Format::Json | Format::Dot => {
            Table::from_iter(grid.iter().cloned()).to_string()
        }
    }
}

/// A heading row and the rows below it, in Markdown.
pub fn markdown(grid: &[Vec<String>]) -> String {
    let escaped = |cell: &String| cell.replace('|', "\\|").replace('*', "\\*");
    let line = |row: &Vec<_>| format!("| {} |\n", text::join(row.iter().map(escaped), " | "));
    let rule = grid.first().map(|heading| format!("|{}\n", "---|".repeat(heading.len())));
    grid.iter().take(1).map(line).chain(rule).chain(grid.iter().skip(1).map(line)).collect()
}

/// The same for cells that are a user's text, in which nothing is markup.
pub fn markdown_of_text(grid: &[Vec<String>]) -> String {
    // A bracket alone starts no link, and states are full of them.
    let escaped = |cell: &String| {
        ["\\", "_", "<", "&", "`"]
            .iter()
            .fold(cell.clone(), |text, mark| text.replace(mark, &format!("\\{mark}")))
            .replace("](", "\\](")
    };
    markdown(&Vec::from_iter(grid.iter().map(|row| row.iter().map(escaped).collect())))
}

/// An apostrophe comes before what a spreadsheet would take as a formula.
pub fn csv(grid: &[Vec<String>]) -> String {
    let quoted = |cell: &String| {
        let text = format!(
            "{}{cell}",
            if cell.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" }
        );
        if text.contains([',', ';', '"', '\n', '(', '[', '{']) {
            format!("\"{}\"", text.replace('"', "\"\""))
        } else {
            text
        }
    };
    grid.iter().map(|row| text::join(row.iter().map(quoted), ",") + "\n").collect()
}

/// Each is written between dollars.
pub const LATEX_SYMBOLS: [(char, &str); 18] = [
    ('\\', "\\backslash"),
    ('∅', "\\emptyset"),
    ('⊤', "\\top"),
    ('⊥', "\\bot"),
    ('∞', "\\infty"),
    ('↦', "\\mapsto"),
    ('→', "\\to"),
    ('∈', "\\in"),
    ('ℤ', "\\mathbf{Z}"),
    ('≤', "\\le"),
    ('≥', "\\ge"),
    ('≠', "\\ne"),
    ('…', "\\dots"),
    ('<', "<"),
    ('>', ">"),
    ('|', "|"),
    ('~', "\\sim"),
    ('^', "\\hat{}"),
];

pub fn latex(grid: &[Vec<String>]) -> String {
    let escaped = |c: char| match LATEX_SYMBOLS.iter().find(|it| it.0 == c) {
        Some((_, symbol)) => format!("${symbol}$"),
        None if "{}$&#%_".contains(c) => format!("\\{c}"),
        None => c.into(),
    };
    // Without the braces, a `[` or `*` that starts a row would belong to the line break before it.
    let line = |row: &Vec<String>| {
        format!(
            "{{}}{} \\\\\n",
            text::join(row.iter().map(|cell| String::from_iter(cell.chars().map(escaped))), " & ")
        )
    };
    let (heading, rows) = (
        String::from_iter(grid.iter().take(1).map(line)),
        String::from_iter(grid.iter().skip(1).map(line)),
    );
    format!(
        "\\begin{{tabular}}{{{}}}\n{heading}\\hline\n{rows}\\end{{tabular}}\n",
        "l".repeat(grid.first().map_or(0, Vec::len))
    )
}
