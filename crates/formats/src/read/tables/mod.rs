//! Reads tabular annotations: lab, SALAMI, Audacity labels, CSV dialects and REAPER regions.

mod columns;
mod data_sets;
mod layout;
mod levels;
mod records;

use std::collections::BTreeMap;

use layout::TableLayout;
use records::{DELIMITERS, Record, is_blank, quoted_records, spaced_cells, starts_with_time};
use songmap_audio::support::{Error, Result};

use super::text::parse_time_s;
use super::{AnnotationRow, ParsedAnnotation, parse_error};

/// The number of lines that are searched for a header.
const MAX_TITLE_LINES: usize = 50;

pub(super) fn parse(text: &str) -> Result<ParsedAnnotation> {
    let mut notes = Vec::new();
    let (layout, records) = match with_header(text)? {
        Some(found) => found,
        None => without_header(text, &mut notes)?,
    };
    layout.check_decimal_marks(&records)?;
    let mut by_level: BTreeMap<&str, Vec<AnnotationRow>> = BTreeMap::new();
    for record in &records {
        let level = layout.level.map_or("", |index| record.cell(index));
        by_level.entry(level).or_default().push(layout.row(record)?);
    }
    let mut levels: Vec<Vec<AnnotationRow>> = by_level.into_values().collect();
    for rows in &mut levels {
        levels::mark_markers(rows, layout.is_reaper);
    }
    if let [rows] = &mut levels[..] {
        if let Some(levels) = data_sets::salami_levels(rows) {
            return Ok(ParsedAnnotation { notes, ..levels });
        }
        if layout.width.is_none() {
            notes.extend(data_sets::convert_aist(rows));
        }
    }
    Ok(ParsedAnnotation {
        notes,
        ..levels::arrange(levels)
    })
}

fn with_header(text: &str) -> Result<Option<(TableLayout, Vec<Record>)>> {
    for (index, line) in text.lines().enumerate().take(MAX_TITLE_LINES) {
        // "# start end label" is a comment, but REAPER's first column is called "#".
        let comment = line.trim_start().strip_prefix("# ");
        if comment.is_some_and(|rest| !rest.trim_start_matches(' ').starts_with(['\t', ';', ','])) {
            continue;
        }
        for delimiter in DELIMITERS {
            let cells: Vec<&str> = line.split(char::from(delimiter)).collect();
            let layout = TableLayout::from_header(&cells)
                .map_err(|cause| parse_error(&format!("line {}", index + 1), cause))?;
            let Some(layout) = layout else { continue };
            let mut records = quoted_records(text, index + 1, delimiter)?;
            // Two exports pasted together have the header twice.
            let start_name = cells[layout.start].trim().trim_matches('"');
            records.retain(|record| record.cell(layout.start) != start_name);
            return Ok(Some((layout, records)));
        }
    }
    Ok(None)
}

fn without_header(text: &str, notes: &mut Vec<String>) -> Result<(TableLayout, Vec<Record>)> {
    let content = || text.lines().enumerate().filter(|(_, line)| !is_blank(line));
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

    let delimiter = delimiter_of(sample.trim_start());
    let mut records = match delimiter {
        Some(delimiter) => quoted_records(text, first, delimiter)?,
        None => content()
            .filter(|(index, _)| *index >= first)
            .map(|(index, line)| Record {
                line: index + 1,
                cells: spaced_cells(line),
            })
            .collect(),
    };
    let layout = columns::choose(&records, delimiter.is_some(), notes)?;
    if let Some(label) = layout.label {
        let separator = if delimiter.is_some() { ", " } else { " " };
        for record in &mut records {
            record.join_from(label, separator);
        }
    }
    Ok((layout, records))
}

/// Detects a row's delimiter. `None` means white space.
fn delimiter_of(row: &str) -> Option<u8> {
    let is_spaced = row
        .split_whitespace()
        .next()
        .is_some_and(|word| parse_time_s(word).is_ok() && !word.ends_with(','));
    let follows_a_time = |delimiter: &u8| {
        row.split_once(char::from(*delimiter))
            .is_some_and(|(cell, _)| parse_time_s(cell.trim_matches(['"', ' '])).is_ok())
    };
    DELIMITERS
        .into_iter()
        .find(follows_a_time)
        .filter(|&delimiter| !is_spaced || delimiter == b';')
}

/// Whether a line with no start ends where the next one starts, and so is a damaged row rather than
/// a title.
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
