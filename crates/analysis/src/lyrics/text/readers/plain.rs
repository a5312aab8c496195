//! Plain text, with or without headings, chords and repeat counts. This includes OnSong, and
//! whatever is copied from a lyrics or chord site.

use crate::lyrics::text::chord_rows::{ChordNames, is_barred_tablature, is_tablature};
use crate::lyrics::text::markup::{read_stamp_s, split_marked_up_rows, split_rows, without_tags};
use crate::lyrics::text::not_sung::split_glued_rows;
use crate::lyrics::text::row::{ChordAtColumn, SourceRow, TextRow};
use crate::lyrics::text::{Heuristics, PlacedChord, has_words, headings, spacing};

pub(super) const EXTENSIONS: &[&str] = &["crd", "onsong"];
/// What stands between the lines of lyrics that have lost their line ends.
const LINE_SEPARATORS: [&str; 6] = ["\\r\\n", "\\n", "•", " · ", " / ", " | "];
/// With fewer, they are punctuation.
const MIN_SEPARATORS: usize = 3;

pub(super) fn read(text: &str, heuristics: Heuristics) -> Vec<SourceRow> {
    let source_rows = match heuristics {
        Heuristics::On => {
            let rows = split_marked_up_rows(&with_line_ends(text));
            with_verse_headings(split_glued_rows(rows))
        }
        Heuristics::Off => split_rows(text),
    };
    let parser = RowParser::new(&source_rows, heuristics);
    let mut rows = Vec::new();
    for source_row in &source_rows {
        parser.push(source_row, &mut rows);
    }
    spacing::resolve(rows)
}

/// Some tags hold all their lyrics on one row.
fn with_line_ends(text: &str) -> String {
    let is_one_row = !text.trim().contains(['\n', '\r']);
    let is_used = |separator: &&str| text.matches(separator).count() >= MIN_SEPARATORS;
    match LINE_SEPARATORS.into_iter().find(is_used) {
        Some(separator) if is_one_row => text.replace(separator, "\n"),
        _ => text.into(),
    }
}

/// Hymnals number their verses: "1. Down by the harbour".
fn with_verse_headings(rows: Vec<String>) -> Vec<String> {
    let mut headed = Vec::new();
    let mut number = 1;
    for (index, row) in rows.iter().enumerate() {
        let starts_stanza = index == 0 || rows[index - 1].is_empty();
        let after_number = row.trim_start().strip_prefix(&number.to_string());
        let words = after_number.and_then(|rest| match rest {
            "" => Some(rest),
            _ => rest.strip_prefix(['.', ')']),
        });
        match words.filter(|words| starts_stanza && !words.starts_with(char::is_numeric)) {
            Some(words) => {
                headed.push(format!("[Verse {number}]"));
                headed.extend(has_words(words).then(|| words.to_owned()));
                number += 1;
            }
            None => headed.push(row.clone()),
        }
    }
    let verse_count = number - 1;
    if verse_count > 1 { headed } else { rows }
}

/// Classifies one row at a time, with what the whole text says about its conventions.
pub(super) struct RowParser {
    heuristics: Heuristics,
    names: ChordNames,
    /// "A" or "Am" alone is a word, unless the text has chords elsewhere.
    has_chord_rows: bool,
    has_headings: bool,
    /// Whether a row that starts with `#` is a comment, as in ChordPro.
    pub has_comments: bool,
}

impl RowParser {
    pub fn new(rows: &[String], heuristics: Heuristics) -> Self {
        let names = match heuristics {
            Heuristics::On => ChordNames::detect(rows),
            Heuristics::Off => ChordNames::STRICT_ENGLISH,
        };
        let is_chord_row = |row: &String| {
            let could_be_words =
                ["A", "Am"].contains(&row.trim()) || ChordNames::could_be_words(row);
            names.read_row(row).is_some() && !could_be_words
        };
        let mut parser = Self {
            heuristics,
            names,
            has_chord_rows: rows.iter().any(is_chord_row),
            has_headings: false,
            has_comments: rows.iter().any(|row| !names.split_inline(row).1.is_empty()),
        };
        let names_section = |row: &String| parser.parse(row).iter().any(SourceRow::names_section);
        parser.has_headings = rows.iter().any(names_section);
        parser
    }

    /// Appends what a row of the text holds.
    pub fn push(&self, source_row: &str, rows: &mut Vec<SourceRow>) {
        let text = source_row.trim();
        if text.is_empty() {
            rows.push(SourceRow::Blank);
        } else if self.is_notation(text) {
            rows.push(SourceRow::Notation);
        } else if is_capo(text) {
            rows.push(SourceRow::not_sung(text));
        } else if !self.is_comment(text) {
            // Amid the lines of a text that has no other headings, brackets are part of the words.
            let is_amid_lines =
                matches!(rows.last(), Some(SourceRow::Text(_))) && !self.has_headings;
            let is_under_chords = matches!(rows.last(), Some(SourceRow::Chords(above)) if is_placed_over_words(above));
            match &self.parse(source_row)[..] {
                [SourceRow::Chords(_)]
                    if is_under_chords
                        && !text.contains(['[', '|'])
                        && ChordNames::could_be_words(text) =>
                {
                    rows.push(SourceRow::Text(TextRow::new(text)));
                }
                [SourceRow::Heading { .. }] if is_amid_lines => {
                    rows.push(SourceRow::Text(TextRow::new(text)))
                }
                parsed => rows.extend_from_slice(parsed),
            }
        }
    }

    fn is_notation(&self, text: &str) -> bool {
        is_barred_tablature(text) || (self.heuristics == Heuristics::On && is_tablature(text))
    }

    fn is_comment(&self, text: &str) -> bool {
        (self.has_comments && text.starts_with('#')) || super::lrc::is_id_tag(text)
    }

    /// A heading may share its row with words or chords.
    fn parse(&self, source_row: &str) -> Vec<SourceRow> {
        let without_stamps =
            without_tags(source_row, ['[', ']'], |tag| read_stamp_s(tag).is_some());
        let (row, inline_chords) = self.names.split_inline(&without_stamps);
        if ["(repeat)", "[repeat]"].contains(&row.trim().to_lowercase().as_str()) {
            return vec![SourceRow::Count(2)];
        }
        let (text, times) = headings::without_count(row.trim());
        if text.is_empty() && times > 1 && inline_chords.is_empty() {
            return vec![SourceRow::Count(times)];
        }
        let Some((name, rest)) = headings::split(&text) else {
            return Vec::from_iter(self.content(&row, &text, &inline_chords, times));
        };
        let content = self.content(&row, rest, &inline_chords, times);
        let (name, inner_times) = headings::without_count(name);
        let times = match content {
            Some(SourceRow::Text(_)) => inner_times,
            _ => inner_times.max(times),
        };
        let heading = SourceRow::Heading { name, times };
        [heading].into_iter().chain(content).collect()
    }

    /// The words or the chords in `text`, which is a part of `row`.
    fn content(
        &self,
        row: &str,
        text: &str,
        inline_chords: &[PlacedChord],
        times: usize,
    ) -> Option<SourceRow> {
        let start = row.rfind(text).unwrap_or(0);
        let indent = row[..start].chars().count();
        let chords = self.names.read_row(text);
        let chords =
            chords.filter(|chords| self.has_chord_rows || (chords.len() > 1 && text.contains(' ')));
        if let Some(mut chords) = chords {
            for chord in &mut chords {
                chord.column += indent;
            }
            return Some(SourceRow::Chords(chords));
        }
        if !has_words(text) {
            let at_margin = |placed: &PlacedChord| ChordAtColumn {
                column: 0,
                chord: placed.chord,
            };
            let chords: Vec<_> = inline_chords.iter().map(at_margin).collect();
            return (!chords.is_empty()).then_some(SourceRow::Chords(chords));
        }
        let within_text = |placed: &PlacedChord| PlacedChord {
            offset: text.floor_char_boundary(placed.offset.saturating_sub(start)),
            chord: placed.chord,
        };
        Some(SourceRow::Text(TextRow {
            indent,
            chords: inline_chords.iter().map(within_text).collect(),
            times,
            ..TextRow::new(text)
        }))
    }
}

/// The chords of an intro follow each other closely.
fn is_placed_over_words(chords: &[ChordAtColumn]) -> bool {
    const MIN_GAP_COLUMNS: usize = 6;
    let is_wide = |pair: &[ChordAtColumn]| pair[1].column - pair[0].column >= MIN_GAP_COLUMNS;
    chords.windows(2).any(is_wide)
}

/// "Capo 2" or "Capo: 4th fret".
fn is_capo(text: &str) -> bool {
    let lower = text.to_lowercase();
    let rest = lower.strip_prefix("capo");
    rest.is_some_and(|rest| rest.starts_with([' ', ':']) && rest.contains(char::is_numeric))
}
