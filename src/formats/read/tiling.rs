//! From rows in any order, with gaps and overlaps, to levels that tile. Whatever is mended leaves a note.

use unicode_normalization::UnicodeNormalization;

use super::{Parsed, Reading, Row, broken};
use crate::audio::MAX_DURATION_S;
use crate::error::{Error, Result};
use crate::structure::{Hierarchy, Level, Section, Span, UNLABELLED, clock};
use crate::words::{counted, one_line};

/// Smaller gaps and overlaps come from rounding, and are closed without a word.
const ROUNDING_S: f64 = 0.02;
/// Decoders differ by this much about where a song ends.
const END_TOLERANCE_S: f64 = 0.25;
const MAX_LEVELS: usize = 2000;

pub(super) fn hierarchy(parsed: Parsed, duration_s: Option<f64>) -> Result<Reading> {
    let Parsed {
        main,
        levels,
        mut notes,
        annotators,
    } = parsed;
    if levels.len() > MAX_LEVELS {
        return Err(Error::Limit(format!(
            "it has {} levels; the limit is {MAX_LEVELS}",
            levels.len()
        )));
    }
    let mut is_open_ended = false;
    let mut tile = |rows: Vec<Row>| {
        let rows = usable(rows, &mut notes)?;
        is_open_ended |= duration_s.is_none() && open_end(&rows).is_some();
        level(&rows, duration_s, &mut notes)
    };
    let main = (!main.is_empty()).then(|| tile(main)).transpose()?;
    let levels = levels.into_iter().filter(|rows| !rows.is_empty());
    let mut levels: Vec<Level> = levels.map(tile).collect::<Result<_>>()?;
    let chosen = match main {
        Some(main) => levels
            .iter()
            .position(|level| *level == main)
            .unwrap_or_else(|| {
                let place = levels
                    .iter()
                    .take_while(|level| level.sections.len() <= main.sections.len())
                    .count();
                levels.insert(place, main);
                place
            }),
        None if levels.is_empty() => {
            return Err(Error::Annotation("no sections were found".into()));
        }
        None => levels
            .iter()
            .position(|level| level.sections.len() > 1)
            .unwrap_or(0),
    };
    let mut seen = std::collections::HashSet::new();
    notes.retain(|note| seen.insert(note.clone()));
    Ok(Reading {
        hierarchy: Hierarchy { levels, chosen },
        notes,
        annotators: annotators.names,
        annotator: annotators.chosen,
        is_open_ended,
    })
}

/// Checks the rows, leaves out those that cannot be sections, and sorts the rest.
fn usable(mut rows: Vec<Row>, notes: &mut Vec<String>) -> Result<Vec<Row>> {
    for row in &rows {
        let end_s = row.end_s.unwrap_or(row.start_s);
        if end_s < row.start_s - END_TOLERANCE_S {
            return Err(broken(
                &row.place,
                format!(
                    "the section ends at {end_s} s, before it starts at {} s",
                    row.start_s
                ),
            ));
        } else if end_s > MAX_DURATION_S + 1.0 {
            return Err(broken(
                &row.place,
                "the time is past the limit of 4 hours; times must be in seconds",
            ));
        }
    }
    // Data sets close with a silence up to the end of the file, which in another edition came a little sooner.
    let is_backwards = |row: &Row| row.end_s.is_some_and(|end_s| end_s < row.start_s);
    if let Some(row) = rows.iter().find(|row| is_backwards(row)) {
        notes.push(format!(
            "{}: a section that ends just before it starts was left out",
            row.place
        ));
    }
    rows.retain(|row| !is_backwards(row));

    // Point labels start sections only where there is nothing else; among sections they are marks.
    let is_point = |row: &Row| row.end_s.is_none_or(|end_s| end_s == row.start_s);
    if rows.iter().all(is_point) {
        for row in &mut rows {
            row.end_s = None;
        }
    }
    let count = rows.len();
    rows.retain(|row| row.end_s != Some(row.start_s));
    if rows.len() < count {
        notes.push(format!(
            "{} of no length left out",
            counted(count - rows.len(), "label")
        ));
    }
    // Of two that start together the shorter comes last, and so wins while it lasts.
    rows.sort_by(|a, b| {
        a.start_s
            .total_cmp(&b.start_s)
            .then(b.end_s.unwrap_or(0.0).total_cmp(&a.end_s.unwrap_or(0.0)))
    });
    // Some of SALAMI's files go on after their end, with a silence that never ends.
    if let [.., end, last] = &rows[..]
        && is_mark(end, "end")
        && is_mark(last, "silence")
    {
        rows.pop();
    }
    Ok(rows)
}

fn is_mark(row: &Row, word: &str) -> bool {
    row.end_s.is_none() && row.label.trim().eq_ignore_ascii_case(word)
}

/// The last row, if nothing says how long it lasts.
fn open_end(rows: &[Row]) -> Option<&Row> {
    rows.last()
        .filter(|row| row.end_s.is_none() && !is_mark(row, "end"))
}

fn level(rows: &[Row], duration_s: Option<f64>, notes: &mut Vec<String>) -> Result<Level> {
    let mut spans = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        let next_s = rows.get(index + 1).map(|next| next.start_s);
        if let Some(end_s) = row.end_s.or(next_s) {
            spans.push((Span::new(row.start_s, end_s), row));
        }
    }
    match (open_end(rows), duration_s) {
        // A label where the song ends marks that end, whatever it is called.
        (Some(row), Some(end_s)) if (end_s - row.start_s).abs() <= END_TOLERANCE_S => {}
        (Some(row), Some(end_s)) => spans.push((Span::new(row.start_s, end_s), row)),
        (Some(row), None) => notes.push(format!(
            "{}: the last label has no end, and was taken as the end",
            row.place
        )),
        (None, _) => {}
    }
    let mut sections = paint(&spans, notes);
    if let Some(duration_s) = duration_s {
        if sections
            .last()
            .is_some_and(|last| last.span.end_s > duration_s + END_TOLERANCE_S)
        {
            notes.push(format!(
                "times past the end of the song ({}) were cut off",
                clock(duration_s, 1)
            ));
        }
        sections.retain(|section| section.span.start_s < duration_s - 1e-3);
        sections
            .iter_mut()
            .for_each(|section| section.span.end_s = section.span.end_s.min(duration_s));
    }
    if sections.is_empty() {
        return Err(Error::Annotation(
            "no section has any length within the song".into(),
        ));
    }
    Ok(Level::named(sections))
}

/// Lays each span over the earlier ones. One that is covered in its middle goes on afterwards.
fn paint(spans: &[(Span, &Row)], notes: &mut Vec<String>) -> Vec<Section> {
    let (mut sections, mut open) = (Vec::<Section>::new(), Vec::<(f64, &Row)>::new());
    let (mut first_gap, mut first_overlap) = (None, None);
    let microseconds = |time_s: f64| (time_s * 1e6).round() / 1e6;
    let mut now_s = spans
        .first()
        .map_or(0.0, |first| microseconds(first.0.start_s));
    for next in spans.iter().map(Some).chain([None]) {
        let until_s = next.map_or(f64::INFINITY, |next| microseconds(next.0.start_s));
        let mut is_resumed = false;
        while let Some(&(end_s, row)) = open.last() {
            let stop_s = if end_s > until_s - ROUNDING_S {
                until_s
            } else {
                end_s
            };
            if stop_s > now_s + if is_resumed { ROUNDING_S } else { 0.0 } && end_s > now_s {
                // An accent can be stored in two ways, and macOS prefers the other one.
                let label = Some(one_line(&row.label).nfc().collect::<String>())
                    .filter(|label| !label.is_empty())
                    .unwrap_or("?".into());
                sections.push(Section::new(Span::new(now_s, stop_s), label));
                now_s = stop_s;
            }
            if end_s > until_s + ROUNDING_S {
                first_overlap = first_overlap.or(next);
                break;
            }
            open.pop();
            is_resumed = true;
        }
        let Some((span, row)) = next else { break };
        match sections.last_mut() {
            Some(last) if until_s - now_s <= ROUNDING_S => last.span.end_s = until_s,
            Some(_) => {
                first_gap = first_gap.or(next);
                sections.push(Section::new(Span::new(now_s, until_s), UNLABELLED));
            }
            None => {}
        }
        now_s = until_s;
        open.push((microseconds(span.end_s), row));
    }
    notes.extend(first_gap.map(|(_, row)| {
        format!(
            "{}: a gap comes before it; gaps are labelled {UNLABELLED}",
            row.place
        )
    }));
    notes.extend(first_overlap.map(|(_, row)| {
        format!(
            "{}: sections overlap; the one that starts later wins",
            row.place
        )
    }));
    sections
}
