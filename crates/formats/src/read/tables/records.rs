//! Splits lines into cells.

use songmap_audio::support::{Error, Result};

use super::{parse_error, parse_time_s};
use crate::is_formula;

pub(super) const DELIMITERS: [u8; 4] = *b"\t;,|";
/// These are cells, though they start like a comment.
const SPREADSHEET_ERRORS: [&str; 7] = [
    "#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!",
];

pub(super) struct Record {
    /// Counted from 1.
    pub line: usize,
    pub cells: Vec<String>,
}

impl Record {
    /// A cell that is not there is empty.
    pub fn cell(&self, index: usize) -> &str {
        self.cells.get(index).map_or("", String::as_str)
    }

    pub fn time_s(&self, index: usize) -> Option<f64> {
        parse_time_s(self.cells.get(index)?).ok()
    }

    pub fn has_number(&self, index: usize) -> bool {
        is_number(self.cell(index))
    }

    pub fn location(&self) -> String {
        format!("line {}", self.line)
    }

    /// Makes one cell of the rest of the line.
    pub fn join_from(&mut self, index: usize, separator: &str) {
        if index < self.cells.len() {
            let mut rest = self.cells.split_off(index);
            rest.retain(|cell| !cell.is_empty());
            self.cells.push(rest.join(separator));
        }
    }
}

/// A time, or a value, which may be negative.
fn is_number(cell: &str) -> bool {
    parse_time_s(cell.strip_prefix('-').unwrap_or(cell)).is_ok()
}

/// Lines with no content: empty, a comment, or the frequency range of an Audacity label.
pub(super) fn is_blank(line: &str) -> bool {
    let line = line.trim_start();
    let is_comment = line.starts_with(['#', '\\'])
        && !SPREADSHEET_ERRORS
            .iter()
            .any(|error| line.starts_with(error));
    is_comment
        || line
            .chars()
            .all(|c| c.is_whitespace() || ",;|\"".contains(c))
}

pub(super) fn starts_with_time(line: &str) -> bool {
    line.trim_start_matches(|c: char| c.is_whitespace() || "\"-+.".contains(c))
        .starts_with(|c: char| c.is_ascii_digit())
}

/// Splits the text from line `first` (counted from 0) on, by the rules of CSV.
pub(super) fn quoted_records(text: &str, first: usize, delimiter: u8) -> Result<Vec<Record>> {
    let rest: Vec<&str> = text
        .lines()
        .skip(first)
        .map(|line| if is_blank(line) { "\u{1}" } else { line })
        .collect();
    // A space between the delimiter and a quote would make the quote part of the cell.
    let mark = char::from(delimiter);
    let rest = rest.iter().map(|line| {
        if line.matches('"').count() == 2 {
            line.replacen(&format!("{mark} \""), &format!("{mark}\""), 1)
        } else {
            line.to_string()
        }
    });
    let rest = rest.collect::<Vec<_>>().join("\n") + "\n";
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(rest.as_bytes());
    let mut records = Vec::new();
    for record in reader.records() {
        let record = record.map_err(|error| Error::Annotation(error.to_string()))?;
        let line = first
            + record
                .position()
                .map_or(0, |position| position.line() as usize);
        if record.iter().any(|cell| {
            cell.ends_with('\n')
                || cell
                    .lines()
                    .skip(1)
                    .any(|inner| starts_with_time(inner) && inner.contains(mark))
        }) {
            return Err(parse_error(
                &format!("line {line}"),
                "a quotation mark is never closed",
            ));
        }
        let unguard = |cell: &str| {
            cell.strip_prefix('\'')
                .filter(|rest| is_formula(rest))
                .unwrap_or(cell)
                .to_owned()
        };
        if &record[0] != "\u{1}" {
            records.push(Record {
                line,
                cells: record.iter().map(|cell| unguard(cell.trim())).collect(),
            });
        }
    }
    Ok(records)
}

/// Two words, a third if it is a number in a column of its own, then the rest of the line.
pub(super) fn spaced_cells(line: &str) -> Vec<String> {
    let mut cells = Vec::new();
    let mut rest = line.trim();
    let has_tabs = rest.contains('\t');
    while let Some((word, after)) = rest.split_once(char::is_whitespace) {
        let is_column = !has_tabs || rest[word.len()..].trim_start_matches(' ').starts_with('\t');
        let is_third_number = cells.len() == 2 && is_column && is_number(word);
        if cells.len() >= 2 && !is_third_number {
            break;
        }
        cells.push(word.to_owned());
        rest = after.trim_start();
    }
    cells.push(rest.to_owned());
    cells
}
