//! Rows of cells: lab, SALAMI, Audacity, CSV in its dialects, and REAPER.

use std::collections::BTreeMap;

use super::text::parse_time_s;
use super::{Parsed, Row, broken};
use crate::error::{Error, Result};
use crate::formats::is_formula;

const DELIMITERS: [u8; 4] = *b"\t;,|";
/// A header is looked for in so many lines.
const MAX_TITLE_LINES: usize = 50;
/// These are cells, though they start like a comment.
const SPREADSHEET_ERRORS: [&str; 7] = [
    "#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!",
];

/// A line's number and cells.
type Record = (usize, Vec<String>);

/// Which cell holds what.
#[derive(Default)]
struct Layout {
    start: usize,
    end: Option<usize>,
    duration: Option<usize>,
    label: Option<usize>,
    level: Option<usize>,
    /// The number of cells in the header, if there is one.
    width: Option<usize>,
    is_milliseconds: bool,
}

pub(super) fn parse(text: &str) -> Result<Parsed> {
    let mut parsed = Parsed::default();
    let (layout, records) = match with_header(text)? {
        Some(found) => found,
        None => without_header(text, &mut parsed.notes)?,
    };
    check_decimal_marks(&layout, &records)?;
    let mut levels: BTreeMap<String, Vec<Row>> = BTreeMap::new();
    for (line, cells) in &records {
        let level = layout
            .level
            .and_then(|index| cells.get(index))
            .cloned()
            .unwrap_or_default();
        levels
            .entry(level)
            .or_default()
            .push(layout.row(*line, cells)?);
    }
    // Programs number their levels up or down; the one with fewer sections is the coarser.
    parsed.levels = levels.into_values().collect();
    parsed.levels.sort_by_key(Vec::len);
    Ok(parsed)
}

/// Lines with no content: empty, a comment, or the frequency range of an Audacity label.
fn is_blank(line: &str) -> bool {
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

/// Whether a line with no start ends where the next one starts, and so is a damaged row rather than a title.
fn ends_at_start_of(line: &str, next: &str) -> bool {
    let [words, next]: [Vec<&str>; 2] = [line, next].map(|line| {
        line.split(|c: char| c.is_whitespace() || ",;|".contains(c))
            .filter(|word| !word.is_empty())
            .collect()
    });
    words.len() > 2
        && next.first().is_some_and(|start| {
            parse_time_s(start).is_ok_and(|time_s| time_s > 0.0)
                && words[1..words.len() - 1].contains(start)
        })
}

fn starts_with_time(line: &str) -> bool {
    line.trim_start_matches(|c: char| c.is_whitespace() || "\"-+.".contains(c))
        .starts_with(|c: char| c.is_ascii_digit())
}

/// Splits the text from line `first` (counted from 0) on, by the rules of CSV.
fn quoted_records(text: &str, first: usize, delimiter: u8) -> Result<Vec<Record>> {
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
            return Err(broken(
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
            records.push((
                line,
                record.iter().map(|cell| unguard(cell.trim())).collect(),
            ));
        }
    }
    Ok(records)
}

fn with_header(text: &str) -> Result<Option<(Layout, Vec<Record>)>> {
    for (index, line) in text.lines().enumerate().take(MAX_TITLE_LINES) {
        // "# start end label" is a comment, but REAPER's first column is called "#".
        for delimiter in DELIMITERS
            .into_iter()
            .filter(|_| !line.trim_start().starts_with("# "))
        {
            let cells: Vec<&str> = line.split(char::from(delimiter)).collect();
            if let Some(layout) = Layout::from_header(&cells)
                .map_err(|cause| broken(&format!("line {}", index + 1), cause))?
            {
                let mut records = quoted_records(text, index + 1, delimiter)?;
                // Two exports pasted together have the header twice.
                records.retain(|(_, row)| {
                    row.get(layout.start)
                        .is_none_or(|cell| cell != cells[layout.start].trim())
                });
                return Ok(Some((layout, records)));
            }
        }
    }
    Ok(None)
}

fn without_header(text: &str, notes: &mut Vec<String>) -> Result<(Layout, Vec<Record>)> {
    let content = || text.lines().enumerate().filter(|(_, line)| !is_blank(line));
    let first_cell_is_time = |line: &str, delimiter: char| {
        line.split_once(delimiter)
            .is_some_and(|(cell, _)| parse_time_s(cell.trim_matches(['"', ' '])).is_ok())
    };
    let Some((first, sample)) = content().find(|(_, line)| starts_with_time(line)) else {
        return Err(Error::Annotation(
            "no sections were found: rows should be start, end and label, under a header or not"
                .into(),
        ));
    };
    let before = content().take_while(|(index, _)| *index < first).last();
    let first = before
        .filter(|(_, line)| ends_at_start_of(line, sample))
        .map_or(first, |(index, _)| index);
    if let Some((index, _)) = content()
        .next()
        .filter(|(index, line)| *index < first && !line.starts_with("sep="))
    {
        notes.push(format!(
            "the text from line {} to line {first} was taken for a title",
            index + 1
        ));
    }

    let sample = sample.trim_start();
    let is_spaced = sample
        .split_whitespace()
        .next()
        .is_some_and(|word| parse_time_s(word).is_ok() && !word.ends_with(','));
    let delimiter = DELIMITERS
        .into_iter()
        .find(|&delimiter| first_cell_is_time(sample, delimiter.into()));
    let (records, is_spaced): (Vec<Record>, bool) = match delimiter {
        Some(delimiter) if !is_spaced || delimiter == b';' => {
            (quoted_records(text, first, delimiter)?, false)
        }
        _ => (
            content()
                .filter(|(index, _)| *index >= first)
                .map(|(index, line)| (index + 1, spaced_cells(line)))
                .collect(),
            true,
        ),
    };

    let most = |test: &dyn Fn(&[String]) -> bool| {
        2 * records.iter().filter(|(_, cells)| test(cells)).count() >= records.len()
    };
    let time_at =
        |cells: &[String], index: usize| cells.get(index).and_then(|cell| parse_time_s(cell).ok());
    let has_ends = most(&|cells| {
        time_at(cells, 1).is_some_and(|end_s| cells.len() > 2 || Some(end_s) > time_at(cells, 0))
    });
    if !is_spaced
        && most(&|cells| {
            cells.len() > 3
                && !cells[3].is_empty()
                && time_at(cells, 1).and(time_at(cells, 2)).is_some()
        })
    {
        return sonic_visualiser(records);
    }
    let label = if has_ends { 2 } else { 1 };
    let mut records = records;
    for (_, cells) in records.iter_mut().filter(|(_, cells)| cells.len() > label) {
        // The label is the rest of the line.
        let rest: Vec<String> = cells
            .drain(label..)
            .filter(|cell| !cell.is_empty())
            .collect();
        cells.push(rest.join(if is_spaced { " " } else { ", " }));
    }
    Ok((
        Layout {
            end: has_ends.then_some(1),
            label: Some(label),
            ..Layout::default()
        },
        records,
    ))
}

/// Two words, then the rest of the line.
fn spaced_cells(line: &str) -> Vec<String> {
    let (mut cells, mut rest) = (Vec::new(), line.trim());
    while let Some((word, after)) = rest
        .split_once(char::is_whitespace)
        .filter(|_| cells.len() < 2)
    {
        cells.push(word.to_owned());
        rest = after.trim_start();
    }
    cells.push(rest.to_owned());
    cells
}

/// Three numbers and a label: time, value, duration, label, unless the rows themselves speak against that.
fn sonic_visualiser(records: Vec<Record>) -> Result<(Layout, Vec<Record>)> {
    let is_chained = records.len() > 1
        && records
            .windows(2)
            .all(|pair| pair[0].1.get(1) == pair[1].1.first());
    let has_split_decimals = records
        .iter()
        .any(|(_, cells)| cells.len() > 4 && parse_time_s(&cells[3]).is_ok());
    if is_chained || has_split_decimals {
        let cause = "it is unclear which numbers are the times: add a header such as start,end,label, and use decimal points";
        return Err(broken(&format!("line {}", records[0].0), cause));
    }
    Ok((
        Layout {
            duration: Some(2),
            label: Some(3),
            ..Layout::default()
        },
        records,
    ))
}

/// Beside decimal commas, 1.234 may be a thousand and more.
fn check_decimal_marks(layout: &Layout, records: &[Record]) -> Result<()> {
    let columns = [Some(layout.start), layout.end, layout.duration];
    let times = || {
        records.iter().flat_map(|(line, cells)| {
            columns
                .iter()
                .filter_map(move |index| Some((line, cells.get((*index)?)?)))
        })
    };
    let is_grouped = |cell: &str, mark: char| {
        cell.split_once(mark).is_some_and(|(whole, rest)| {
            rest.len() == 3 && !whole.contains(':') && !whole.starts_with('0')
        })
    };
    let is_mixed =
        times().any(|(_, cell)| cell.contains(',')) && times().any(|(_, cell)| cell.contains('.'));
    match times().find(|(_, cell)| is_mixed && (is_grouped(cell, '.') || is_grouped(cell, ','))) {
        Some((line, cell)) => Err(broken(
            &format!("line {line}"),
            format!("\"{cell}\" is ambiguous: the file mixes decimal commas and points"),
        )),
        None => Ok(()),
    }
}

impl Layout {
    fn from_header(cells: &[&str]) -> Result<Option<Self>, String> {
        let words = |cell: &&str| {
            cell.to_lowercase()
                .split(|c: char| !c.is_alphanumeric())
                .filter(|word| !word.is_empty())
                .map(String::from)
                .collect()
        };
        let cells: Vec<Vec<String>> = cells.iter().map(words).collect();
        let is_unit = |word: &&String| {
            ["s", "sec", "secs", "seconds", "ms", "milliseconds", "in"].contains(&word.as_str())
        };
        let names: Vec<String> = cells
            .iter()
            .map(|words| {
                words
                    .iter()
                    .filter(|word| !is_unit(word))
                    .cloned()
                    .collect()
            })
            .collect();
        let find = |choices: &[&str]| {
            let Some(name) = choices
                .iter()
                .find(|choice| names.iter().any(|name| name == *choice))
            else {
                return Ok(None);
            };
            match names
                .iter()
                .enumerate()
                .filter(|(_, other)| other == name)
                .collect::<Vec<_>>()[..]
            {
                [(index, _)] => Ok(Some(index)),
                _ => Err(format!("two columns are called \"{name}\"")),
            }
        };
        let Some(start) = find(&["start", "starttime", "begin", "onset", "from", "time"])? else {
            return Ok(None);
        };
        let layout = Self {
            start,
            end: find(&["end", "endtime", "stop", "offset", "to"])?,
            duration: find(&["duration", "length"])?,
            label: find(&[
                "label",
                "name",
                "section",
                "segment",
                "title",
                "text",
                "annotation",
                "value",
            ])?,
            level: find(&["level"])?,
            width: Some(names.len()),
            is_milliseconds: cells[start]
                .iter()
                .any(|word| word == "ms" || word == "milliseconds"),
        };
        match (layout.end.or(layout.duration), layout.label) {
            (None, None) => Ok(None),
            (_, None) if names.iter().filter(|name| !name.is_empty()).count() > 2 => {
                Err("no column is called \"label\"".into())
            }
            _ => Ok(Some(layout)),
        }
    }

    fn row(&self, line: usize, cells: &[String]) -> Result<Row> {
        let place = format!("line {line}");
        if self
            .width
            .is_some_and(|width| cells.iter().skip(width).any(|cell| !cell.is_empty()))
        {
            return Err(broken(
                &place,
                "there are more cells than in the header: put a label or a time that has a comma in quotes",
            ));
        } else if self.width.is_some() && self.label.is_some_and(|label| label >= cells.len()) {
            return Err(broken(&place, "there are fewer cells than in the header"));
        }
        let cell = |index: usize| cells.get(index).map_or("", String::as_str);
        let scale = if self.is_milliseconds { 1e-3 } else { 1.0 };
        let time_s = |index: usize| {
            parse_time_s(cell(index))
                .map(|time| time * scale)
                .map_err(|cause| broken(&place, cause))
        };
        // Under a header, a row with no end is a marker.
        let stated = |index: Option<usize>| {
            index
                .filter(|&index| self.width.is_none() || !cell(index).is_empty())
                .map(time_s)
                .transpose()
        };
        let start_s = time_s(self.start)?;
        let end_s = match stated(self.end)? {
            None => stated(self.duration)?.map(|duration_s| start_s + duration_s),
            end_s => end_s,
        };
        Ok(Row {
            start_s,
            end_s,
            label: self.label.map_or("", cell).to_owned(),
            place,
        })
    }
}
