//! The chords in an annotation: JAMS, songmap's JSON, or a table whose labels are in Harte's
//! syntax.

use std::path::Path;

use super::{Row, broken, contents, jams, json, tables, text};
use crate::chords::{Label, TimedChord};
use crate::support::{Result, Span};

/// A message quotes so much of a label.
const QUOTED_CHARS: usize = 40;

#[derive(Default)]
pub(crate) struct ChordReading {
    /// One for each annotator, or what is wrong with it.
    pub annotations: Vec<Result<Vec<TimedChord>>>,
    /// It is JAMS with no segment annotation.
    pub lacks_sections: bool,
    /// It is a table, whose chords can also be read as sections.
    pub is_table: bool,
}

/// A file that cannot be read has no chords. Reading its sections says why.
pub(crate) fn read_chords(path: &Path) -> ChordReading {
    let read = || {
        let bytes = contents(path).ok()?;
        let (text, _) = text::decode(&bytes).ok()?;
        if json::is_json(&text) {
            in_json(&text)
        } else {
            in_table(&text)
        }
    };
    read().unwrap_or_default()
}

fn in_json(text: &str) -> Option<ChordReading> {
    let document = json::document(text).ok()?;
    let mut reading = ChordReading::default();
    if let Some(annotations) = document["annotations"].as_array() {
        reading.lacks_sections = !annotations.iter().any(jams::is_segmentation);
        reading.annotations = jams::chord_rows(annotations)
            .map(|rows| chords(&rows?))
            .collect();
    } else if document["chords"].is_array() {
        let rows = json::rows(&document["chords"], "chord");
        reading
            .annotations
            .push(rows.and_then(|rows| chords(&rows)));
    }
    Some(reading)
}

/// A, B and C are chords in Harte's syntax too, so some label must have a quality.
fn in_table(text: &str) -> Option<ChordReading> {
    let parsed = tables::parse(text).ok()?;
    let mut levels = std::iter::once(&parsed.main).chain(&parsed.levels);
    let rows = levels.find(|rows| !rows.is_empty())?;
    let is_chord = |row: &&Row| Label::read(row.label.trim()).is_some();
    let known: Vec<&Row> = rows.iter().filter(is_chord).collect();
    let has_quality = known.iter().any(|row| row.label.contains(':'));
    (has_quality && 2 * known.len() > rows.len()).then(|| ChordReading {
        annotations: vec![chords(rows)],
        lacks_sections: false,
        is_table: true,
    })
}

fn chords(rows: &[Row]) -> Result<Vec<TimedChord>> {
    let mut chords = Vec::new();
    for row in rows {
        let Some(label) = Label::read(row.label.trim()) else {
            let quoted: String = row.label.chars().take(QUOTED_CHARS).collect();
            let cause = format!("{quoted:?} is not a chord in Harte's syntax");
            return Err(broken(&row.place, cause));
        };
        let Some(end_s) = row.end_s else {
            return Err(broken(&row.place, "the chord has no end"));
        };
        let span = Span::new(row.start_s, end_s);
        chords.push(TimedChord { span, label });
    }
    chords.retain(|chord| chord.span.duration_s() > 0.0);
    chords.sort_by(|a, b| a.span.start_s.total_cmp(&b.span.start_s));
    Ok(chords)
}
