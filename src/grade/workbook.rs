//! Answers in files, which may be workbooks.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Cursor;
use std::path::Path;

use calamine::{Data, DataRef, Dimensions, Reader, SheetType, SheetVisible, Xlsx, XlsxError};

use super::{Graded, Grader};
use crate::support::text;
use crate::syntax::{Diagnostic, encoding};

/// A workbook is compressed, and so may hold far more than its size suggests.
const MOST_CELLS: usize = 1_000_000;
const MOST_MERGED: usize = 100;

impl Grader<'_> {
    /// Marks a file, which may also be an `.xlsx` workbook. This needs the feature `host`.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, and as for [`grade`](Self::grade).
    pub fn grade_file(&self, path: impl AsRef<Path>) -> Result<Graded, Diagnostic> {
        let refuse = |why: &str| Diagnostic::new(format!("{}: {why}", path.as_ref().display()));
        let bytes =
            std::fs::read(&path).map_err(|error| refuse(&format!("cannot read it: {error}")))?;
        let text = match bytes.starts_with(b"PK\x03\x04") {
            true => read(&bytes)
                .map_err(|why| refuse(&format!("it cannot be read as an .xlsx workbook: {why}")))?,
            false => encoding::decode(&bytes)
                .ok_or_else(|| refuse("this is a binary file, not text or an .xlsx workbook"))?,
        };
        self.grade(&text).map_err(|why| refuse(why.message()))
    }
}

/// The visible sheets as tab-separated text. If there are several, each has its name for a title.
fn read(bytes: &[u8]) -> Result<String, XlsxError> {
    let (mut workbook, mut sheets) = (Xlsx::new(Cursor::new(bytes))?, Vec::new());
    let all = workbook.sheets_metadata().to_vec();
    for sheet in all
        .iter()
        .filter(|it| it.visible == SheetVisible::Visible && it.typ == SheetType::WorkSheet)
    {
        let merged = workbook.merge_cells_by_sheet_name(&sheet.name)?;
        // Rows and columns with nothing in them are dropped, so that one stray cell far away costs nothing.
        let (mut cells, mut rows) =
            (workbook.worksheet_cells_reader(&sheet.name)?, BTreeMap::<_, BTreeMap<_, _>>::new());
        while let Some(cell) = cells.next_cell()? {
            let ((row, column), text) = (cell.get_position(), shown(cell.get_value()));
            if !text.is_empty() {
                rows.entry(row).or_default().insert(column, text);
            }
        }
        let columns = BTreeSet::from_iter(rows.values().flat_map(|row| row.keys().copied()));
        if rows.len().saturating_mul(columns.len()) > MOST_CELLS {
            return Err(XlsxError::Unexpected("a sheet has more than a million cells"));
        }
        merged.iter().for_each(|area| spread(&mut rows, &columns, area));
        let line = |row: &BTreeMap<u32, String>| {
            text::join(columns.iter().map(|it| row.get(it).map_or("", String::as_str)), "\t") + "\n"
        };
        sheets.extend(
            (!rows.is_empty()).then(|| (&sheet.name, String::from_iter(rows.values().map(line)))),
        );
    }
    let has_titles = sheets.len() > 1;
    Ok(sheets
        .into_iter()
        .map(|(name, rows)| if has_titles { format!("{name}\n{rows}") } else { rows })
        .collect())
}

/// Copies a merged cell into the rows below it. A set or a state goes into the columns beside it too, but a title does not.
fn spread(
    rows: &mut BTreeMap<u32, BTreeMap<u32, String>>,
    columns: &BTreeSet<u32>,
    area: &Dimensions,
) {
    let ((top, left), (bottom, right)) = (area.start, area.end);
    let Some(text) = rows.get(&top).and_then(|it| it.get(&left)).cloned() else { return };
    let right = if text.starts_with(['{', '[', '∅']) { right.max(left) } else { left };
    for (_, row) in rows.range_mut(top..=bottom.max(top)).take(MOST_MERGED) {
        row.extend(columns.range(left..=right).take(2).map(|&column| (column, text.clone())));
    }
}

/// A spreadsheet takes the point `2:1` for a time, which it keeps as a fraction of a day.
fn shown(value: &DataRef<'_>) -> String {
    match value {
        DataRef::DateTime(time) => {
            let minutes = (time.as_f64() * 24.0 * 60.0).round() as i64;
            format!("{}:{}", minutes / 60, minutes % 60)
        }
        other => {
            Data::from(other.clone()).to_string().replace(['\t', '\n', '\r'], " ").trim().into()
        }
    }
}
