//! Writes the text formats that list one level's sections. Labels are escaped so that they cannot
//! break a line or a quotation.

use std::io;

use songmap_analysis::form::{Level, Note, Section};
use songmap_audio::support::text::{counted, name_of, one_line};
use songmap_audio::support::{Result, Span, clock};
use songmap_playback::encode::{self, Chapter};

use super::Export;
use crate::is_formula;
use crate::picture::tint_colour;

/// `line` gets each section with its number, from 1.
pub(super) fn lines(level: &Level, line: impl Fn(usize, &Section) -> String) -> String {
    let numbered = level.sections.iter().zip(1..);
    numbered
        .map(|(section, number)| line(number, section) + "\n")
        .collect()
}

/// Milliseconds, or microseconds where the time has them.
pub(super) fn seconds(time_s: f64) -> String {
    let text = format!("{time_s:.6}");
    text.strip_suffix("000").unwrap_or(&text).into()
}

pub(super) fn table(export: &Export) -> String {
    const HEADER: &str = "    start        end     length  section";
    let rows = lines(export.sections(), |_, section| {
        let start = clock(section.start_s(), 1);
        let end = clock(section.end_s(), 1);
        let length_s = section.span.duration_s();
        let title = one_line(&section.title());
        format!("{start:>9}  {end:>9}  {length_s:>7.1} s  {title}")
    });
    let title = one_line(&export.name());
    format!("{title} ({})\n{HEADER}\n{rows}", facts(export))
}

fn facts(export: &Export) -> String {
    let analysis = export.analysis;
    let level = export.sections();
    let mut facts = vec![clock(analysis.info.duration_s, 0)];
    facts.extend(analysis.grid.tempo_bpm().map(|bpm| format!("{bpm:.0} bpm")));
    let method = match export.user_sections {
        Some(_) => "my sections".into(),
        None => format!("{} {}", name_of(&analysis.method), level.parameter),
    };
    facts.push(method.trim().into());
    let sections = counted(level.sections.len(), "section");
    facts.push(format!("{sections} of {}", counted(level.kinds(), "kind")));
    facts.join(", ")
}

pub(super) fn lab(level: &Level) -> String {
    lines(level, |_, section| {
        let start = seconds(section.start_s());
        let end = seconds(section.end_s());
        let label = one_line(&section.label).replace(char::is_whitespace, "_");
        format!("{start}\t{end}\t{label}")
    })
}

/// Notes follow the sections, as point labels.
pub(super) fn audacity(export: &Export) -> String {
    let mut text = lines(export.sections(), |_, section| {
        let title = one_line(&section.title());
        format!("{:.6}\t{:.6}\t{title}", section.start_s(), section.end_s())
    });
    for (span, note) in export.placed_notes() {
        text += &format!("{0:.6}\t{0:.6}\t{1}\n", span.start_s, one_line(&note.text));
    }
    text
}

fn spreadsheet(header: &[&str], rows: impl Iterator<Item = Vec<String>>) -> Result<String> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(header).map_err(io::Error::from)?;
    for row in rows {
        let cells = row.iter().map(|cell| as_plain_text(cell));
        writer.write_record(cells).map_err(io::Error::from)?;
    }
    let bytes = writer
        .into_inner()
        .map_err(|failure| failure.into_error())?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// An apostrophe keeps a spreadsheet from running a cell.
fn as_plain_text(cell: &str) -> String {
    let cell = one_line(cell);
    if is_formula(&cell) {
        format!("'{cell}")
    } else {
        cell
    }
}

pub(super) fn csv(export: &Export) -> Result<String> {
    let notes = export.placed_notes();
    let mut header = vec!["start", "end", "level", "label", "role"];
    header.extend((!notes.is_empty()).then_some("comments"));
    let row = |section: &Section| {
        let in_section = notes
            .iter()
            .filter(|(span, _)| section.span.contains(span.start_s));
        let comments: Vec<&str> = in_section.map(|(_, note)| note.text.as_str()).collect();
        let mut cells = vec![
            seconds(section.start_s()),
            seconds(section.end_s()),
            // TiLiA wants a level, and counts from 1.
            "1".into(),
            section.label.clone(),
            section.role.map_or("", |role| role.name()).into(),
            comments.join("; "),
        ];
        cells.truncate(header.len());
        cells
    };
    spreadsheet(&header, export.sections().sections.iter().map(row))
}

/// Sections are regions, and notes are markers.
pub(super) fn reaper(export: &Export) -> Result<String> {
    let header = ["#", "Name", "Start", "End", "Length", "Color"];
    let region = |(section, number): (&Section, usize)| {
        let [red, green, blue] = tint_colour(section.tint);
        vec![
            format!("R{number}"),
            section.title(),
            clock(section.start_s(), 3),
            clock(section.end_s(), 3),
            clock(section.span.duration_s(), 3),
            format!("{red:02X}{green:02X}{blue:02X}"),
        ]
    };
    let marker = |((span, note), number): ((Span, &Note), usize)| {
        let mut cells = vec![
            format!("M{number}"),
            note.text.clone(),
            clock(span.start_s, 3),
        ];
        cells.resize(header.len(), String::new());
        cells
    };
    let regions = export.sections().sections.iter().zip(1..).map(region);
    let markers = export.placed_notes().into_iter().zip(1..).map(marker);
    spreadsheet(&header, regions.chain(markers))
}

pub(super) fn ffmetadata(level: &Level) -> String {
    let chapter = |section: &Section| Chapter {
        span: section.span,
        title: section.title(),
    };
    encode::ffmetadata(&[], &Vec::from_iter(level.sections.iter().map(chapter)))
}
