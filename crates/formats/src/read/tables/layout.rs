//! Maps a table's columns to fields, and parses headers.

use songmap_audio::support::Result;

use super::{AnnotationRow, Record, parse_error, parse_time_s};

// Each list of a column's names is in order of preference.
const START_NAMES: [&str; 8] = [
    "start",
    "starttime",
    "begin",
    "onset",
    "from",
    "time",
    "timestamp",
    "t",
];
const END_NAMES: [&str; 5] = ["end", "endtime", "stop", "offset", "to"];
const DURATION_NAMES: [&str; 2] = ["duration", "length"];
const LABEL_NAMES: [&str; 12] = [
    "label",
    "name",
    "section",
    "segment",
    "title",
    "text",
    "annotation",
    "structure",
    "chord",
    "chords",
    "chordlabel",
    "symbol",
];
const MILLISECONDS: [&str; 2] = ["ms", "milliseconds"];
const SECONDS: [&str; 5] = ["s", "sec", "secs", "seconds", "in"];

#[derive(Default)]
pub(super) struct TableLayout {
    pub start: usize,
    pub end: Option<usize>,
    pub duration: Option<usize>,
    pub label: Option<usize>,
    /// Sonic Visualiser's number for a region. It stands in for a missing label.
    pub value: Option<usize>,
    pub level: Option<usize>,
    /// The number of cells in the header, if there is one.
    pub width: Option<usize>,
    pub is_milliseconds: bool,
    pub is_reaper: bool,
}

impl TableLayout {
    /// `None` if these cells are no header. The error is the cause.
    pub fn from_header(cells: &[&str]) -> Result<Option<Self>, String> {
        let names: Vec<String> = cells.iter().map(|cell| column_name(cell)).collect();
        let Some(start) = find(&names, &START_NAMES)? else {
            return Ok(None);
        };
        let mut layout = Self {
            start,
            end: find(&names, &END_NAMES)?,
            duration: find(&names, &DURATION_NAMES)?,
            label: find(&names, &LABEL_NAMES)?,
            value: find(&names, &["value"])?,
            level: find(&names, &["level"])?,
            width: Some(names.len()),
            is_milliseconds: words(cells[start]).any(|word| MILLISECONDS.contains(&&*word)),
            is_reaper: cells[0].trim_matches([' ', '"']) == "#",
        };
        if layout.label.or(layout.value).is_some() {
            return Ok(Some(layout));
        } else if layout.end.or(layout.duration).is_none() {
            return Ok(None);
        }
        let known = [Some(start), layout.end, layout.duration, layout.level];
        let mut left = (0..names.len())
            .filter(|&index| !names[index].is_empty() && !known.contains(&Some(index)));
        layout.label = left.next();
        if left.next().is_some() {
            return Err("no column is called \"label\", and more than one could be it".into());
        }
        Ok(Some(layout))
    }

    pub fn row(&self, record: &Record) -> Result<AnnotationRow> {
        let location = record.location();
        if let Some(width) = self.width {
            self.check_width(record, width)?;
        }
        let scale = if self.is_milliseconds { 1e-3 } else { 1.0 };
        let time_s = |index: usize| {
            parse_time_s(record.cell(index))
                .map(|time| time * scale)
                .map_err(|cause| parse_error(&location, cause))
        };
        // Under a header, a row may leave its end out.
        let stated = |index: Option<usize>| {
            index
                .filter(|&index| self.width.is_none() || !record.cell(index).is_empty())
                .map(time_s)
                .transpose()
        };
        let start_s = time_s(self.start)?;
        let end_s = match stated(self.end)? {
            None => stated(self.duration)?.map(|duration_s| start_s + duration_s),
            end_s => end_s,
        };
        let columns = [self.label, self.value].into_iter().flatten();
        let label = columns
            .map(|index| record.cell(index))
            .find(|cell| !cell.is_empty());
        Ok(AnnotationRow {
            start_s,
            end_s,
            label: label.unwrap_or_default().to_owned(),
            location,
        })
    }

    fn check_width(&self, record: &Record, width: usize) -> Result<()> {
        let cells = &record.cells;
        // Sonic Visualiser ends a row early where it has a value and no label.
        let last_needed = match self.value {
            Some(value) => self.duration.max(self.end).max(Some(value)),
            None => self.label,
        };
        let cause = if cells.iter().skip(width).any(|cell| !cell.is_empty()) {
            "there are more cells than in the header: put a label or a time that has a comma in quotes"
        } else if last_needed.is_some_and(|index| index >= cells.len()) {
            "there are fewer cells than in the header"
        } else {
            return Ok(());
        };
        Err(parse_error(&record.location(), cause))
    }

    /// Rejects times such as 1.234 in a file that also has decimal commas, where the point may be a
    /// thousands separator.
    pub fn check_decimal_marks(&self, records: &[Record]) -> Result<()> {
        let columns = [Some(self.start), self.end, self.duration];
        let times = || {
            records.iter().flat_map(|record| {
                let columns = columns.into_iter().flatten();
                columns.map(move |index| (record, record.cell(index)))
            })
        };
        let is_used = |mark: char| times().any(|(_, cell)| cell.contains(mark));
        if !is_used(',') || !is_used('.') {
            return Ok(());
        }
        let is_grouped = |cell: &str, mark: char| {
            cell.split_once(mark).is_some_and(|(whole, rest)| {
                rest.len() == 3 && !whole.contains(':') && !whole.starts_with('0')
            })
        };
        match times().find(|(_, cell)| is_grouped(cell, '.') || is_grouped(cell, ',')) {
            Some((record, cell)) => Err(parse_error(
                &record.location(),
                format!("\"{cell}\" is ambiguous: the file mixes decimal commas and points"),
            )),
            None => Ok(()),
        }
    }
}

fn words(cell: &str) -> impl Iterator<Item = String> {
    cell.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
}

/// "Start time (s)" is "starttime".
fn column_name(cell: &str) -> String {
    words(cell)
        .filter(|word| !SECONDS.contains(&&**word) && !MILLISECONDS.contains(&&**word))
        .collect()
}

fn find(names: &[String], choices: &[&str]) -> Result<Option<usize>, String> {
    for choice in choices {
        let mut columns = (0..names.len()).filter(|&index| names[index] == *choice);
        match (columns.next(), columns.next()) {
            (Some(index), None) => return Ok(Some(index)),
            (Some(_), Some(_)) => return Err(format!("two columns are called \"{choice}\"")),
            (None, _) => {}
        }
    }
    Ok(None)
}
