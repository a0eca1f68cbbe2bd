//! Splits a text into rows of cells, in each way that people keep a table.

use super::spelling::nesting;

/// A cell is in no more pieces than this.
const MOST_PIECES: usize = 2000;
const MOST_TURNED: usize = 40;

#[derive(Clone)]
pub struct Row {
    fields: Vec<String>,
    /// The separator, if it may also stand unquoted in a cell.
    separator: Option<char>,
}

/// The text as Markdown, as LaTeX, as CSV with each separator, and as columns with blanks between them.
pub fn readings(text: &str) -> Vec<Result<Vec<Row>, String>> {
    let text = &text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    let whole = |rows: Vec<Vec<String>>| {
        Ok(rows.into_iter().map(|fields| Row { fields, separator: None }).collect())
    };
    let separated = ['\t', ';', ','].map(|separator| separated(text, separator));
    [markdown(text), latex(text)]
        .map(whole)
        .into_iter()
        .chain(separated)
        .chain([aligned(text), blank_separated(text)].map(whole))
        .collect()
}

/// A table that has a column for each point, with a row for each. It is never tall.
pub fn transposed(rows: &[Row]) -> Vec<Row> {
    let rows =
        Vec::from_iter(rows.iter().filter(|_| rows.len() <= MOST_TURNED).map(|it| it.cells(0)));
    let column =
        |at: usize| rows.iter().map(|row| row.get(at).cloned().unwrap_or_default()).collect();
    (0..rows.iter().map(Vec::len).max().unwrap_or(0))
        .map(|at| Row { fields: column(at), separator: None })
        .collect()
}

impl Row {
    /// People often leave `{x, y}` unquoted, so fields are joined while a bracket is open. A parenthesis may be
    /// prose, and joins fields only as long as the row has more than `width`.
    pub fn cells(&self, width: usize) -> Vec<String> {
        let joined = self.separator.map_or_else(
            || self.fields.clone(),
            |separator| joined(&joined(&self.fields, separator, usize::MAX), separator, width),
        );
        joined.iter().map(|it| bare(it).to_owned()).collect()
    }
}

fn joined(mut fields: &[String], separator: char, width: usize) -> Vec<String> {
    let mut cells = Vec::new();
    while !fields.is_empty() {
        let spare = (cells.len() + fields.len()).saturating_sub(width);
        let group = group(fields).filter(|&(opener, last)| opener != '(' || last <= spare);
        let (cell, rest) = fields.split_at(group.map_or(1, |(_, last)| last + 1));
        cells.push(cell.join(&separator.to_string()));
        fields = rest;
    }
    cells
}

/// The outermost bracket that the first field leaves open, and the field that closes it. After a blank, a quote is
/// none to CSV, and counts as a bracket.
fn group(fields: &[String]) -> Option<(char, usize)> {
    let (first, mut later) = (&fields[0], fields.iter().enumerate().skip(1).take(MOST_PIECES));
    if first.trim_start().starts_with('"') && first.matches('"').count() == 1 {
        return later.find(|(_, it)| it.trim_end().ends_with('"')).map(|(last, _)| ('"', last));
    }
    let (mut opener, mut depth) = (None, 0);
    for c in first.chars() {
        opener = if depth == 0 { Some(c) } else { opener };
        depth = (depth + nesting(c)).max(0);
    }
    let opener = opener.filter(|_| depth > 0)?;
    let (last, _) = later.find(|(_, field)| {
        depth += field.chars().map(nesting).sum::<i32>();
        depth <= 0
    })?;
    Some((opener, last))
}

/// Without what surrounds all of a cell: emphasis, quotes, or the apostrophe that keeps a spreadsheet from taking
/// `+` for a formula.
fn bare(cell: &str) -> &str {
    const PAIRS: [(&str, &str); 9] = [
        ("**", "**"),
        ("*", "*"),
        ("__", "__"),
        ("_", "_"),
        ("\"", "\""),
        ("<b>", "</b>"),
        ("<strong>", "</strong>"),
        ("\\textbf{", "}"),
        ("\\emph{", "}"),
    ];
    let cell = cell.trim();
    let cell = cell.strip_prefix('\'').filter(|it| !it.contains('\'')).unwrap_or(cell);
    // Underscores may be part of names.
    let has_names =
        cell.chars().all(super::spelling::is_word) || cell.trim_matches('_').contains('_');
    PAIRS.iter().filter(|(open, _)| !(has_names && open.starts_with('_'))).fold(
        cell,
        |cell, (open, close)| {
            cell.strip_prefix(open).and_then(|it| it.strip_suffix(close)).map_or(cell, str::trim)
        },
    )
}

fn separated(text: &str, separator: char) -> Result<Vec<Row>, String> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator as u8);
    let records = builder.from_reader(text.as_bytes()).into_records();
    let rows = records.map(|record| {
        let fields = record.map_err(|error| error.to_string())?.iter().map(String::from).collect();
        Ok(Row { fields, separator: Some(separator) })
    });
    let rows: Vec<Row> = rows.collect::<Result<_, String>>()?;
    // The reader would take all the rest of the text as one cell.
    let last =
        rows.last().and_then(|it| it.fields.last()).filter(|it| it.trim_end().contains('\n'));
    match last.filter(|_| !text.trim_end().ends_with('"')) {
        Some(open) => Err(format!(
            "the quote before `{}` is not closed",
            crate::support::text::brief(open, 30)
        )),
        None => Ok(rows),
    }
}

/// Splits a line at each separator that has no backslash before it, and drops the backslash before some marks.
fn unescaped(line: &str, separator: char, marks: &str) -> Vec<String> {
    let (mut cells, mut cell, mut chars) = (Vec::new(), String::new(), line.chars().peekable());
    while let Some(c) = chars.next() {
        match chars.next_if(|&it| c == '\\' && marks.contains(it)) {
            Some(mark) => cell.push(mark),
            None if c == separator => cells.push(std::mem::take(&mut cell)),
            None => cell.push(c),
        }
    }
    cells.push(cell);
    cells
}

/// Without the `**` round what is bold. Stars with a blank on their inner side are C's.
fn without_bold(line: &str) -> String {
    let (mut plain, mut rest) = (String::new(), line);
    while let Some((before, after)) = rest.split_once("**") {
        let is_bold = |(inner, _): &(&str, &str)| {
            inner.trim() == *inner && !inner.is_empty() && !inner.contains('|')
        };
        let bold = after.split_once("**").filter(is_bold);
        plain.extend([before, bold.map_or("**", |(inner, _)| inner)]);
        rest = bold.map_or(after, |(_, rest)| rest);
    }
    plain + rest
}

/// Without each stretch from `open` to the next `close`. One that is not closed stays.
fn without(text: &str, open: &str, close: &str) -> String {
    let (mut kept, mut rest) = (String::new(), text);
    while let Some((before, after)) =
        rest.split_once(open).and_then(|(before, it)| Some((before, it.split_once(close)?.1)))
    {
        (kept, rest) = (kept + before, after);
    }
    kept + rest
}

fn markdown(text: &str) -> Vec<Vec<String>> {
    let text = without(text, "<!--", "-->");
    let is_rule = |line: &str| {
        line.contains('-') && line.chars().all(|c| "|-:+ \t".contains(c)) && line.contains("--")
    };
    let lines =
        text.lines().map(str::trim).filter(|line| !is_rule(line) && !line.starts_with("```"));
    lines
        .map(|line| {
            unescaped(&without_bold(line.strip_prefix('|').unwrap_or(line)), '|', "|*_<\\[]&`")
        })
        .collect()
}

fn latex(text: &str) -> Vec<Vec<String>> {
    const RULES: [&str; 4] = ["\\hline", "\\toprule", "\\midrule", "\\bottomrule"];
    let uncommented = text.lines().filter(|_| text.contains("\\begin{")).map(|line| {
        let comment = line
            .match_indices('%')
            .find(|&(at, _)| !line[..at].ends_with('\\') || line[..at].ends_with("\\\\"));
        comment.map_or(line, |(at, _)| &line[..at])
    });
    let is_content = |line: &&str| {
        !["\\begin{", "\\end{", "\\centering"].iter().any(|it| line.trim_start().starts_with(it))
    };
    let body = without(&Vec::from_iter(uncommented.filter(is_content)).join(" "), "\\cline{", "}");
    let body = RULES.iter().fold(body, |body, rule| body.replace(rule, " "));
    // What `--format latex` writes in place of a character.
    let body = crate::render::table::LATEX_SYMBOLS.iter().fold(body, |body, (c, symbol)| {
        if *c == '\\' { body } else { body.replace(&format!("${symbol}$"), &c.to_string()) }
    });
    let row = |row: &str| {
        // What follows the line break at once belongs to it, as in `\\[2pt]`.
        let row = row.strip_prefix('*').unwrap_or(row);
        let row =
            row.strip_prefix('[').and_then(|it| it.split_once(']')).map_or(row, |(_, rest)| rest);
        let cells = unescaped(row.trim().trim_start_matches("{}"), '&', "{}$&#%_");
        cells.iter().map(|it| it.replace("$\\backslash$", "\\")).collect()
    };
    body.split("\\\\").map(row).collect()
}

/// The cells of a line that two blanks or more keep apart, each with its column.
fn spaced(line: &str) -> Vec<(usize, &str)> {
    let (mut cells, mut column) = (Vec::new(), 0);
    for part in line.split("  ") {
        cells.extend((!part.trim().is_empty()).then(|| (column, part.trim())));
        column += part.chars().count() + 2;
    }
    cells
}

/// With any blanks between the cells, unless something else could be what separates them.
fn blank_separated(text: &str) -> Vec<Vec<String>> {
    let row = |line: &str| {
        let (mut depth, mut has_separator) = (0, false);
        let cells = line.split(|c: char| {
            depth = (depth + nesting(c)).max(0);
            has_separator |= depth == 0 && ",;|&\t".contains(c);
            depth == 0 && c.is_whitespace()
        });
        let cells = Vec::from_iter(cells.filter(|it| !it.is_empty()).map(String::from));
        (!has_separator).then_some(cells)
    };
    text.lines().map(row).collect::<Option<_>>().unwrap_or_default()
}

/// As `analyze` prints a table, without the warnings below it.
fn aligned(text: &str) -> Vec<Vec<String>> {
    let lines =
        Vec::from_iter(text.lines().take_while(|it| !it.starts_with("warning:")).map(spaced));
    if lines.iter().any(|it| matches!(it[..], [_, (_, "entry"), _] | [_, _, (_, "entry"), _]))
        && lines.iter().any(|it| matches!(it[..], [(1.., "exit"), _]))
    {
        return stacked(&lines);
    }
    // A line that is not full has its cells where a full one has.
    let full = lines.iter().rev().max_by_key(|it| it.len()).cloned().unwrap_or_default();
    let placed = |line: &Vec<(usize, &str)>| {
        let mut cells = vec![String::new(); full.len()];
        let mut next = 0;
        for (nth, &(column, text)) in line.iter().enumerate() {
            let free = next..=full.len() - (line.len() - nth);
            next =
                free.min_by_key(|&it| full[it].0.abs_diff(column)).expect("no line is fuller") + 1;
            cells[next - 1] = text.into();
        }
        cells
    };
    lines.iter().map(placed).collect()
}

/// With the entry and the exit of a point on lines of their own, and a further line for each further shape graph.
fn stacked(lines: &[Vec<(usize, &str)>]) -> Vec<Vec<String>> {
    let mut rows = vec![["point", "statement", "entry", "exit"].map(String::from).to_vec()];
    for line in lines {
        let last = rows.last_mut().expect("there is a heading");
        match line[..] {
            [(_, point), .., (_, "entry"), (_, fact)] => {
                rows.push([point, "", fact].map(String::from).into())
            }
            [(1.., "exit"), (_, fact)] if last.len() == 3 => last.push(fact.into()),
            [(1.., more)] if last.len() > 2 => {
                last.last_mut().into_iter().for_each(|it| *it += &format!(" or {more}"))
            }
            _ => {
                rows.push(vec![crate::support::text::join(line.iter().map(|(_, text)| text), " ")])
            }
        }
    }
    rows
}
