//! The formats that list one level's sections as text. In each, a label can break neither a line nor a quotation.

use std::io;

use super::Export;
use crate::error::Result;
use crate::formats::is_formula;
use crate::picture::tint_colour;
use crate::structure::{Level, Section, clock};
use crate::words::{counted, name_of, one_line};

pub(super) fn lines(level: &Level, line: impl Fn(usize, &Section) -> String) -> String {
    level
        .sections
        .iter()
        .zip(1..)
        .map(|(section, number)| line(number, section) + "\n")
        .collect()
}

/// Milliseconds, or microseconds where the time has them.
pub(super) fn seconds(time_s: f64) -> String {
    let text = format!("{time_s:.6}");
    text.strip_suffix("000").map_or(text.clone(), String::from)
}

pub(super) fn table(export: &Export) -> String {
    let (analysis, level) = (export.analysis, export.sections());
    let facts = [
        Some(clock(analysis.details.duration_s, 0)),
        analysis.grid.tempo_bpm().map(|bpm| format!("{bpm:.0} bpm")),
        Some(
            format!("{} {}", name_of(&analysis.method), level.parameter)
                .trim()
                .into(),
        ),
        Some(format!(
            "{} of {}",
            counted(level.sections.len(), "section"),
            counted(level.kinds(), "kind")
        )),
    ];
    let rows = lines(level, |_, section| {
        let [start, end] = [section.start_s(), section.end_s()].map(|time_s| clock(time_s, 1));
        format!(
            "{start:>9}  {end:>9}  {:>7.1} s  {}",
            section.span.duration_s(),
            one_line(&section.title())
        )
    });
    let facts = facts.into_iter().flatten().collect::<Vec<_>>().join(", ");
    format!(
        "{} ({facts})\n    start        end     length  section\n{rows}",
        one_line(&analysis.title())
    )
}

pub(super) fn lab(level: &Level) -> String {
    lines(level, |_, s| {
        format!(
            "{}\t{}\t{}",
            seconds(s.start_s()),
            seconds(s.end_s()),
            one_line(&s.label).replace(char::is_whitespace, "_")
        )
    })
}

pub(super) fn audacity(level: &Level) -> String {
    lines(level, |_, s| {
        format!(
            "{:.6}\t{:.6}\t{}",
            s.start_s(),
            s.end_s(),
            one_line(&s.title())
        )
    })
}

fn spreadsheet<const N: usize>(
    header: [&str; N],
    level: &Level,
    row: impl Fn(usize, &Section) -> [String; N],
) -> Result<String> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(header).map_err(io::Error::from)?;
    for (section, number) in level.sections.iter().zip(1..) {
        let cells = row(number, section)
            .map(|cell| one_line(&cell))
            .map(|cell| {
                if is_formula(&cell) {
                    format!("'{cell}")
                } else {
                    cell
                }
            });
        writer.write_record(cells).map_err(io::Error::from)?;
    }
    Ok(String::from_utf8_lossy(
        &writer
            .into_inner()
            .map_err(|failure| failure.into_error())?,
    )
    .into_owned())
}

/// TiLiA wants a level, and counts from 1.
pub(super) fn csv(level: &Level) -> Result<String> {
    spreadsheet(["start", "end", "level", "label", "role"], level, |_, s| {
        [
            seconds(s.start_s()),
            seconds(s.end_s()),
            "1".into(),
            s.label.clone(),
            s.role.map_or("", |role| role.name()).into(),
        ]
    })
}

pub(super) fn reaper(level: &Level) -> Result<String> {
    spreadsheet(
        ["#", "Name", "Start", "End", "Length", "Color"],
        level,
        |number, s| {
            let [red, green, blue] = tint_colour(s.tint);
            let [start, end, length] =
                [s.start_s(), s.end_s(), s.span.duration_s()].map(|time_s| clock(time_s, 3));
            [
                format!("R{number}"),
                s.title(),
                start,
                end,
                length,
                format!("{red:02X}{green:02X}{blue:02X}"),
            ]
        },
    )
}

pub(super) fn ffmetadata(level: &Level) -> String {
    let chapters = lines(level, |_, section| {
        let [start_ms, end_ms] =
            [section.start_s(), section.end_s()].map(|time_s| (time_s * 1000.0).round());
        let escape = |c: char| "=;#\\".contains(c).then_some('\\').into_iter().chain([c]);
        let mut title: String = one_line(&section.title())
            .chars()
            .flat_map(escape)
            .collect();
        // ffmpeg takes even an escaped backslash at the end of a line for a continuation.
        title.extend(title.ends_with('\\').then_some(' '));
        format!("[CHAPTER]\nTIMEBASE=1/1000\nSTART={start_ms}\nEND={end_ms}\ntitle={title}")
    });
    format!(";FFMETADATA1\n{chapters}")
}
