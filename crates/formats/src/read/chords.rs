//! The chords in an annotation: JAMS, songmap's JSON, or a table whose labels are in Harte's
//! syntax or chord symbols.

use std::collections::BTreeSet;
use std::path::Path;

use songmap_analysis::chords::{ChordLabel, TimedChord};
use songmap_audio::support::{Result, Span};

use super::{AnnotationRow, contents, jams, json, parse_error, tables, text};

/// The maximum length of a label quoted in a message.
const QUOTED_CHARS: usize = 40;

#[derive(Default)]
pub struct ChordAnnotations {
    /// One for each annotator, or what is wrong with it.
    pub annotations: Vec<Result<Vec<TimedChord>>>,
    /// Whether the file is JAMS with no segment annotation.
    pub lacks_sections: bool,
    /// Whether the file is a table, whose chords can also be read as sections.
    pub is_table: bool,
}

/// Returns no chords for an unreadable file. Reading its sections reports the error.
pub fn read_chords(path: &Path) -> ChordAnnotations {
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

fn in_json(text: &str) -> Option<ChordAnnotations> {
    let document = json::document(text).ok()?;
    let mut reading = ChordAnnotations::default();
    if let Some(annotations) = document["annotations"].as_array() {
        reading.lacks_sections = !annotations.iter().any(jams::is_segmentation);
        reading.annotations = jams::chord_rows(annotations)
            .map(|rows| chords(&rows?, ChordLabel::read))
            .collect();
    } else if document["chords"].is_array() {
        let rows = json::rows(&document["chords"], "chord");
        reading
            .annotations
            .push(rows.and_then(|rows| chords(&rows, ChordLabel::read)));
    }
    Some(reading)
}

fn in_table(text: &str) -> Option<ChordAnnotations> {
    let parsed = tables::parse(text).ok()?;
    let mut levels = std::iter::once(&parsed.main).chain(&parsed.levels);
    let rows = levels.find(|rows| !rows.is_empty())?;
    are_chords(rows).then(|| ChordAnnotations {
        annotations: vec![chords(rows, ChordLabel::read_any)],
        lacks_sections: false,
        is_table: true,
    })
}

/// Decides whether the labels are chords. A, B, C and A7 could also be section labels, so further
/// evidence is needed.
fn are_chords(rows: &[AnnotationRow]) -> bool {
    /// Sections last longer, and phrases hardly less.
    const LONGEST_MEAN_S: f64 = 5.0;
    let labels = rows.iter().map(|row| row.label.trim());
    let known: Vec<&str> = labels
        .filter(|label| ChordLabel::read_any(label).is_some())
        .collect();
    if known.iter().any(|label| label.contains(':')) {
        return 2 * known.len() > rows.len();
    }
    let could_name_a_section = |label: &&str| {
        let letter = label.trim_end_matches(|next: char| next.is_ascii_digit());
        letter.len() == 1 && letter != "N"
    };
    let is_brief =
        rows[rows.len() - 1].start_s - rows[0].start_s < LONGEST_MEAN_S * (rows.len() - 1) as f64;
    // Section letters are assigned from A onwards without gaps.
    let letters: BTreeSet<u8> = known.iter().map(|label| label.as_bytes()[0]).collect();
    let skips_letters = !letters.iter().copied().eq((b'A'..).take(letters.len()));
    let is_nearly_all = 10 * known.len() >= 9 * rows.len();
    is_nearly_all && (!known.iter().all(could_name_a_section) || (is_brief && skips_letters))
}

/// A chord with no end lasts until the next one, or indefinitely if it is the last.
fn chords(rows: &[AnnotationRow], read: fn(&str) -> Option<ChordLabel>) -> Result<Vec<TimedChord>> {
    let mut rows = Vec::from_iter(rows);
    rows.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    let mut chords = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        let Some(label) = read(row.label.trim()) else {
            let quoted: String = row.label.chars().take(QUOTED_CHARS).collect();
            let cause = format!("{quoted:?} is not a chord in Harte's syntax");
            return Err(parse_error(&row.location, cause));
        };
        let next_s = match rows.get(index + 1) {
            Some(next) => next.start_s,
            // This only marks the end.
            None if label == ChordLabel::NONE => row.start_s,
            None => f64::INFINITY,
        };
        let span = Span::new(row.start_s, row.end_s.unwrap_or(next_s));
        chords.push(TimedChord { span, label });
    }
    chords.retain(|chord| chord.span.duration_s() > 0.0);
    Ok(chords)
}
